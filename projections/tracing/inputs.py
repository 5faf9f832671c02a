"""The inputs behind one level, each with its origin."""

from collections.abc import Iterator, Sequence
from datetime import date
from functools import cache, partial
from typing import NamedTuple

from ledger.aggregates.methodology import (
    DecisionApproved,
    IndexDefined,
    RuleBookCorrected,
)
from ledger.aggregates.publication import LevelKey
from ledger.facts.action import DISTRIBUTIONS, Action
from ledger.facts.change import AnyFact
from ledger.facts.decision import Decision
from ledger.facts.kinds import Kind
from ledger.market.feed import DAY
from ledger.replay.record.closes import close_history
from ledger.replay.record.facts import FactVersion, history, latest
from ledger.replay.record.indices import completed_reviews
from ledger.replay.record.inherited import whole_series
from ledger.replay.record.official import official_levels
from ledger.replay.record.proposals import proposal_header
from ledger.replay.replay import Replay
from ledger.review.timing.implementation import adjustment_days
from projections.figures.members import price_basis
from projections.table import Cell
from projections.tracing.contributions import ReplayedDay
from projections.tracing.derivation import terms_of
from projections.tracing.provenance import Origin, Origins, name_of

COLUMNS = ("kind", "name", "date", "input", "value", *Origin._fields)

Rows = Iterator[list[Cell]]


class _Rebalance(NamedTuple):
    day: date
    row: list[Cell]


class Inputs:
    def __init__(self, replay: Replay, index: str, replayed: ReplayedDay) -> None:
        self._replay, self._view, self._index, self._replayed = replay, replay.view, index, replayed
        self._stream, self._origins = replay.index(index).stream, Origins(replay.view)
        state, self._pricing = replayed.close.state, replayed.close.pricing
        self._day = state.day
        self._quotes = {
            name: state.quote(self._pricing, name, state.day) for name in sorted(state.members)
        }
        self._history = cache(partial(history, replay.view, index=index))

    def rows(self) -> list[list[Cell]]:
        decisions = map(self._decision, self.decisions())
        facts = map(self._fact, dict.fromkeys([*self._actions(), *self._fixings()]))
        rules = [*self._rulebook(), *self._members(), *decisions]
        return [*rules, *facts, *self._corrected_listings(), *self._closes(), *self._terms()]

    def decisions(self) -> list[Decision]:
        """The decisions that have shaped the members since the last rebalance, or still hold."""
        since, rules = self._last_rebalance().day, self._pricing.rules
        return [
            decision
            for decision in rules.decisions
            if decision.effective <= self._day
            and (decision.effective > since or self._lasts(decision))
        ]

    def _lasts(self, decision: Decision) -> bool:
        if decision.kind == "disruption":
            return self._pricing.rules.disrupted_since(self._day) == decision.effective
        if decision.kind in ("price", "disregard"):
            quote = self._quotes.get(decision.security or "")
            return decision.last_day >= (quote.day if quote else self._day)
        return decision.kind == "exchange-rate" and (decision.until or date.max) >= self._day

    def _rulebook(self) -> Rows:
        version = self._pricing.rules.version(self._day)
        if version.decision is None:
            defined = self._view.headers(IndexDefined, stream=self._stream)[0]
            origin = self._origins.of_event(defined)
        else:
            origin = self._approval(version.decision)
        for header, event in self._view.events(RuleBookCorrected, stream=self._stream):
            if event.amendment == version.decision:
                replaced = f"the text at position {origin.position}"
                origin = self._origins.of_correction(header, event.correction, replaced)
        since = max(version.since, version.book.base_date)
        yield ["rulebook", self._index, since, "rule book", f"version {version.number}", *origin]

    def _members(self) -> Rows:
        if row := self._last_rebalance().row:
            yield row

    def _last_rebalance(self) -> _Rebalance:
        """The imported composition or the review that chose this day's members."""
        end = max(self._day - DAY, self._pricing.rules.first.base_date)
        rebalances: list[_Rebalance] = []
        imported = latest(self._view, "composition", end=end, index=self._index)
        if last := max(
            (version.fact for version in imported if version.fact), key=_day, default=None
        ):
            rebalances.append(_Rebalance(_day(last), self._fact(last)))
        for header, event in reversed(completed_reviews(self._view, self._index, end=end)):
            review, day = event.review, adjustment_days(event.review, self._pricing, end)[0]
            if day <= end and review.method != "unchanged":
                value = f"{len(review.selected)} members from the close of {day}"
                what = "review", self._index, review.dates.selection_day, review.dates.label
                rebalances.append(_Rebalance(day, [*what, value, *self._origins.of_event(header)]))
                break
        return max(
            rebalances, key=lambda rebalance: rebalance.day, default=_Rebalance(date.min, [])
        )

    def _decision(self, decision: Decision) -> list[Cell]:
        what = "decision", str(decision.id), decision.effective, f"decision: {decision.kind}"
        return [*what, decision.terms or None, *self._approval(decision.id)]

    def _approval(self, number: int) -> Origin:
        approvals = self._view.events(DecisionApproved, stream=self._stream)
        header = next(header for header, event in approvals if event.id == number)
        return self._origins.of_event(header, proposal_header(self._view, number), number)

    def _actions(self) -> Iterator[AnyFact]:
        """The actions of the open with their tax rates, and those that adjust a carried close."""
        market, opening = self._pricing.market, self._replayed.close.opening
        book, variant = self._pricing.rules.on(self._day), self._replayed.variant
        for cause, _ in opening.applied if opening else ():
            if not isinstance(cause, Action):
                continue
            yield cause
            country = market.securities.on(cause.security, cause.ex_date).country
            net_special = variant == "PR" and cause.is_special and book.special_dividends == "net"
            taxed = cause.type in DISTRIBUTIONS and (variant == "NTR" or net_special)
            by_table = taxed and cause.tax_rate is None and country not in book.withholding
            if by_table and (rate := market.tax_rate(country or "", cause.type, cause.ex_date)):
                yield rate
        for security, quote in self._quotes.items():
            if quote.basis != "close":
                after = quote.day if quote.basis == "adjusted" else quote.day - DAY
                yield from market.actions_of(security, after, self._day)

    def _fixings(self) -> Iterator[AnyFact]:
        target = self._pricing.rules.first.currency
        opening, variant = self._replayed.close.opening, self._replayed.variant
        paid_in = opening.dividends.get(variant, ()) if opening else ()
        for currency in sorted({*paid_in, *(quote.currency for quote in self._quotes.values())}):
            if route := self._pricing.converter.route(currency, target, self._day):
                yield from route.fixings

    def _corrected_listings(self) -> Rows:
        for versions in self._history("securities").values():
            fact, _, correction = versions[-1]
            if fact and correction and not self._quotes.keys().isdisjoint(fact.about or ()):
                yield self._row(fact, versions)

    def _closes(self) -> Rows:
        closes = cache(partial(close_history, self._view))
        for security, quote in self._quotes.items():
            versions = closes(quote.day).get(security)
            if versions and versions[-1].fact:
                row = self._row(versions[-1].fact, versions)
                if price_basis(self._replayed.close, security) == "judged":
                    row[COLUMNS.index("value")] = f"{versions[-1].fact.content} (set aside)"
                yield row

    def _terms(self) -> Rows:
        """What a derived index reads, of this calculation day and the one before."""
        terms, previous = terms_of(self._replayed), self._replayed.previous
        if terms is None or previous is None:
            return
        if terms.rate:
            yield self._fact(terms.rate)
        if terms.move is None:
            return
        if terms.rules.security:
            moved = self._pricing.market.actions_of(
                terms.move.before.name, previous.state.day, self._day
            )
            yield from map(self._fact, moved)
        readings = {previous.state.day: terms.move.before, self._day: terms.move.now}
        for name, variant, day in dict.fromkeys(
            (one.name, one.variant, one.day) for one in readings.values()
        ):
            if variant:
                yield level_row(self._replay, name, LevelKey(day, variant))
            elif (versions := close_history(self._view, day).get(name)) and versions[-1].fact:
                yield self._row(versions[-1].fact, versions)
        for day, reading in readings.items():
            route = self._pricing.converter.route(
                reading.currency, self._pricing.rules.first.currency, day
            )
            yield from map(self._fact, route.fixings if route else ())

    def _fact(self, fact: AnyFact) -> list[Cell]:
        kind: Kind = fact.kind
        versions = self._history(kind, *fact.days)[fact.key]
        if kind == "actions" and versions[-1].correction:
            # The correction may have moved it from another day.
            versions = self._history(kind)[fact.key]
        return self._row(fact, versions)

    def _row(self, fact: AnyFact, versions: Sequence[FactVersion]) -> list[Cell]:
        value = f"{len(fact.securities)} members" if fact.kind == "composition" else fact.content
        day = None if _day(fact) == date.min else _day(fact)
        what: list[Cell] = [fact.kind, name_of(fact, self._index), day, fact.subject, value or None]
        return [*what, *self._origins.of_fact(versions)]


def level_row(replay: Replay, index: str, key: LevelKey) -> list[Cell]:
    """An index's official or inherited level, as an input."""
    view, origins = replay.view, Origins(replay.view)
    level = whole_series(view, replay.rules(index).first, key.day, key.day)[key]
    if level.inherited:
        origin = origins.of_fact(history(view, "levels", key.day, key.day, index)[key])
        kind, subject = "levels", f"inherited {key.variant} level of {key.day}"
    else:
        header, first = (
            view.event_at(level.position).header,
            official_levels(view, index, key.day, key.day, True)[key],
        )
        kind, subject, origin = (
            "index",
            f"{key.variant} of {index} on {key.day}",
            origins.of_event(header),
        )
        if number := level.restated_by:
            origin = origins.of_event(
                header, proposal_header(view, number), number, f"{first.level:f}"
            )
    return [kind, index, key.day, subject, f"{level.level:f}", *origin]


def _day(fact: AnyFact) -> date:
    return fact.days[0]
