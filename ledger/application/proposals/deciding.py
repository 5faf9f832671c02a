"""`decide`: a committee decision is proposed, with any deviation from procedure."""

from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal

from pydantic import ValidationError

from ledger.aggregates.index import Index
from ledger.aggregates.methodology import DecisionProposed
from ledger.application.proposals.consequences import as_shown
from ledger.application.proposals.correcting import (
    Proposal,
    Proposer,
    notes_on,
    record_impacts,
    still_open,
)
from ledger.application.proposals.enacting import as_if_approved
from ledger.application.proposals.impact import assess
from ledger.arithmetic import exact
from ledger.calculation.checks.notice import short_notice
from ledger.calculation.prices.pricing import Pricing
from ledger.errors import BadInput, CannotCalculate, suggestion
from ledger.facts.decision import Decision
from ledger.market.feed import DAY
from ledger.replay.record.facts import current
from ledger.replay.record.indices import completed_reviews, load_index
from ledger.replay.record.proposals import next_id
from ledger.replay.replay import Replay
from ledger.replay.run import Run
from ledger.review.timing.implementation import adjustment_days
from ledger.review.timing.schedule import schedule
from ledger.rulebook.rules import Rules
from ledger.store.draft import Draft

# Nobody can give notice of a disruption or of a bad input.
_WITHOUT_NOTICE = ("disruption", "resumption", "postpone", "price", "disregard", "revoke")


def decide(draft: Draft, name: str, terms: Mapping[str, object], proposer: Proposer) -> Proposal:
    replay = Replay(as_if_approved(draft, proposer.includes))
    index = replay.index(name)
    decision = _decision(draft, index, {**terms, "reason": proposer.reason})
    if problems := [*decision.faults(), *_unknowns(replay, index, decision)]:
        raise BadInput.listing(problems)
    for earlier in index.proposals:
        same = earlier.decision == decision.model_copy(update={"id": earlier.decision.id})
        if same and earlier.includes == proposer.includes:
            return still_open(draft, earlier.decision.id)
    deviations = tuple(_deviations(replay, name, decision))
    event = DecisionProposed(
        decision=decision,
        proposer=proposer.author,
        deviations=deviations,
        includes=proposer.includes,
    )
    draft.save(load_index(draft, name), index.propose(event))
    probe = as_if_approved(draft, [*proposer.includes, decision.id])
    assessments = assess(probe, draft.position, proposer.workers)
    impacts = as_shown(probe, draft.position, assessments)
    # Even an impact of nothing is recorded: it marks a decision that reaches into published days.
    record_impacts(draft, decision.id, impacts)
    notes = [
        *(f"deviation: {deviation}" for deviation in deviations),
        *_membership_warnings(replay, index, decision),
        *_postponement_warnings(replay, index.id, decision),
        *_weight_warnings(replay.rules(index.id), decision),
    ]
    notes += notes_on(decision.id, proposer.includes, assessments)
    return Proposal(decision.id, impacts, notes=notes)


def _decision(draft: Draft, index: Index, terms: Mapping[str, object]) -> Decision:
    given = {name: value for name, value in terms.items() if value is not None}
    if isinstance(value := given.get("value"), int | float | Decimal | date):
        given["value"] = str(value).lower()  # as TOML writes it
    given.setdefault("announced", draft.overlay.pending.time.date())
    if given.get("kind") == "revoke":
        revoked = [taken for taken in index.decisions if taken.id == given.get("decision")]
        if not revoked or revoked[0].kind == "revoke":
            raise BadInput(
                f"name an approved decision of {index.id} to revoke, other than a revoke"
            )
        given["effective"] = revoked[0].effective
    if "effective" not in given:
        raise BadInput("a decision needs the day from which it counts; give it with --effective")
    try:
        return Decision.model_validate({**given, "id": next_id(draft)})
    except ValidationError as error:
        problems = [f"{fault['loc'][0]}: {fault['msg']}" for fault in error.errors()]
        raise BadInput.listing(problems) from None


def _unknowns(replay: Replay, index: Index, decision: Decision) -> Iterator[str]:
    book, securities = replay.rules(index.id).on(decision.effective), replay.market.securities
    for security in filter(None, (decision.security, decision.successor)):
        if security not in securities:
            yield f"unknown security '{security}'{suggestion(security, securities)}"
    if decision.screen and decision.screen not in book.screens:
        screens = ", ".join(book.screens) or "none"
        yield f"{index.id} has no screen '{decision.screen}'; it has {screens}"
    if decision.field and book.field_type(decision.field) is None:
        yield f"{index.id} reads no field '{decision.field}'"
    if decision.action:
        ids = {action.id: action for action in current(replay.view, "actions")}
        if decision.action not in ids:
            yield f"no action has the id '{decision.action}'{suggestion(decision.action, ids)}"
        elif decision.effective > (ex_date := ids[decision.action].ex_date):
            yield f"to disregard {decision.action}, take effect on its ex-date {ex_date} or before"
    if decision.pair and not (
        len(pair := decision.pair) == 7 and pair[3] == "/" and pair.isupper()
    ):
        yield f"write the pair as in EUR/USD, not '{decision.pair}'"
    if decision.source:
        sources = {fixing.source for fixing in current(replay.view, "fx")} - {None}
        if decision.source not in sources:
            hint = suggestion(decision.source, sources)
            yield f"no fixing has the source '{decision.source}'{hint}"


@exact
def _membership_warnings(replay: Replay, index: Index, decision: Decision) -> list[str]:
    """Members can still change before the decision takes effect, so these refuse nothing."""
    if decision.kind not in ("remove", "successor", "adjust") or not index.published_through:
        return []
    day = min(index.published_through, decision.effective - DAY)
    try:
        members = Run(replay, index.id, day, day).constituents(day).basket
    except CannotCalculate:
        return []
    warnings = []
    if decision.security and decision.security not in members:
        warnings.append(f"{decision.security} is no member after the close of {day}")
    if decision.successor in members:
        warnings.append(f"{decision.successor} is a member already after the close of {day}")
    return [f"warning: {warning}" for warning in warnings]


@exact
def _postponement_warnings(replay: Replay, name: str, decision: Decision) -> list[str]:
    if decision.kind != "postpone":
        return []
    rules, first, last = replay.rules(name), decision.effective, decision.last_day
    pricing = Pricing(rules, replay.market)
    reviews = (event.review for _, event in completed_reviews(replay.view, name, end=last))
    steps = (day for review in reviews for day in adjustment_days(review, pricing, last))
    if schedule(rules, replay.market, first, last) or any(first <= day <= last for day in steps):
        return []
    return [f"warning: no review comes in from {first} through {last}, so nothing is postponed"]


def _weight_warnings(rules: Rules, decision: Decision) -> Iterator[str]:
    if (decision.weight or decision.by_size) and rules.first.formula == "price-weighted":
        yield (
            f"warning: in a price-weighted index {decision.successor} joins with one share, so "
            "its price alone sets its weight"
        )


def _deviations(replay: Replay, name: str, decision: Decision) -> Iterator[str]:
    rules = replay.rules(name)
    book = rules.on(decision.effective)
    notice = book.notice
    period = notice.decisions
    if decision.kind in ("amend", "set", "terminate"):
        period = notice.rule_changes or period
    elif decision.kind in ("remove", "successor", "adjust"):
        period = period or notice.actions
    if decision.kind in ("waive", "successor") and not book.committee.discretion:
        yield "the rule book leaves the choice of members to its rules alone"
    if decision.kind not in _WITHOUT_NOTICE:
        pricing = Pricing(rules, replay.market)
        if short := short_notice(pricing, period, decision.announced, decision.effective):
            yield short
