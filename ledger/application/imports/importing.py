"""`import`: record what is new, and hold what contradicts the record or changes a level."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

from ledger.aggregates.correction import CorrectionProposed
from ledger.aggregates.market import RowsDisregarded, SecuritiesListed, stream_of
from ledger.application.imports import oddities
from ledger.application.imports.comparison import Comparison, check_size
from ledger.application.imports.late_facts import record_harmless
from ledger.application.imports.matching import compare
from ledger.application.imports.plausibility import check_facts, keep_before_base
from ledger.application.parallel.workers import Workers
from ledger.application.proposals.correcting import Proposal, Proposer, propose_changes
from ledger.application.proposals.enacting import as_if_approved, included, proposed
from ledger.application.recording import record_changes, record_facts
from ledger.errors import SHOWN_PROBLEMS, BadInput, suggestion
from ledger.facts.change import Change
from ledger.facts.fixing import Fixing
from ledger.facts.kinds import KINDS, Kind
from ledger.facts.security import Security
from ledger.intake import read
from ledger.intake.delivery import Context, Delivery, Input, ReadOptions
from ledger.judge.signatures import required_since
from ledger.replay.record.proposals import open_corrections
from ledger.replay.replay import Replay
from ledger.store.draft import Draft, dry_run_over
from ledger.store.entry import SourceFile


@dataclass(frozen=True)
class Request:
    kind: Kind
    inputs: Sequence[Input]
    index: str | None
    options: ReadOptions
    progress: Callable[[str], None]

    @property
    def as_typed(self) -> dict[str, Any]:
        """The options that say how the files were read, by their names on the command line."""
        names = {"day": "date", "columns": "column"}
        options = {names.get(name, name): value for name, value in vars(self.options).items()}
        return {"index": self.index, **options}


@dataclass
class Imported:
    """What became of a delivery's rows."""

    recorded: int
    known: int
    held: int
    skipped: list[str]
    """Rows that repeat a superseded or proposed value."""
    disregarded: dict[str, int]
    """Rows left out for each unknown security."""
    listed: list[str]
    correction: Proposal | None
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


@dataclass
class _Received:
    delivery: Delivery
    found: Comparison
    index: str | None
    includes: tuple[int, ...]
    """The open proposals without which its rows make no sense."""
    checked: Draft | None
    """The dry run in which they were checked, if one holds just the new facts."""


def import_facts(draft: Draft, request: Request, workers: Workers) -> Imported:
    received = _take_in(draft, request, correcting=False)
    delivery, found, index = received.delivery, received.found, received.index
    kind, rows = request.kind, len(found.new) + len(found.closes)
    if kind == "securities":
        _list_new(draft, found)
    request.progress("recording")
    late, warnings = found.new, list[str]()
    overriding = _overriding(draft, found, index)
    held_as_judgement = overriding and required_since(draft)
    if not (received.includes or held_as_judgement):
        late, warnings = record_harmless(draft, kind, found, index, workers, received.checked)
    changes = [*found.contradictions, *found.as_changes(late)]
    correction = None
    if changes:
        files = ", ".join(name for name, _ in delivery.digests)
        why = "contradicts the record or changes a published level"
        reason = f"held on import of {files}: {'overrides the rules' if held_as_judgement else why}"
        proposer = Proposer(draft.author, reason, workers, received.includes)
        correction = propose_changes(draft, kind, changes, index, proposer)
    if delivery.unknown:
        _disregard(draft, kind, delivery)
    return Imported(
        recorded=rows - len(late),
        known=found.known,
        held=len(changes),
        skipped=found.skipped,
        disregarded=delivery.unknown,
        listed=[security.security for security in delivery.listed],
        correction=correction,
        notes=delivery.notes + (found.notes if changes else []),
        warnings=overriding + delivery.warnings + warnings,
    )


def _overriding(draft: Draft, found: Comparison, index: str | None) -> list[str]:
    """A warning if new compositions take the place of what the rules would select."""
    days = [fact.day for fact in found.new if fact.kind == "composition"]
    if index and any(Replay(draft).rules(index).on(day).selects for day in days):
        return [f"{index} selects by rule, so this composition goes on record as judgement"]
    return []


def correct_facts(draft: Draft, request: Request, proposer: Proposer) -> Proposal:
    """`correct`: every row that is not on record as it stands becomes part of one proposal."""
    received = _take_in(draft, request, correcting=True, includes=proposer.includes)
    delivery, found = received.delivery, received.found
    check_size(len(found.closes) + len(found.contradictions))
    changes = [*found.contradictions, *found.as_changes([*found.new, *found.closes.facts()])]
    if not changes:
        raise BadInput("every row agrees with the record, so there is nothing to correct")
    if proposer.includes:
        changes += (Change(new=security) for security in delivery.listed)
    proposer = replace(proposer, includes=received.includes)
    proposal = propose_changes(draft, request.kind, changes, received.index, proposer)
    if delivery.unknown:
        _disregard(draft, request.kind, delivery)
    proposal.notes += delivery.warnings + delivery.notes + found.notes
    return proposal


def read_files(draft: Draft, replay: Replay, request: Request, adjusted: bool = False) -> Delivery:
    """Read them by the securities of `replay`, and cite them in the draft's commit."""

    def next_session(exchange: str, day: date) -> date:
        return replay.market.calendars.shift([exchange], day, 1)

    index = replay.owner_of(request.kind, request.index)
    variants = replay.rules(index).first.variants if index else ()
    context = Context(
        replay.market.securities, next_session, request.progress, adjusted, draft.archive, variants
    )
    delivery = read(request.kind, request.inputs, request.options, context)
    _refuse_the_future(request.kind, delivery, draft.overlay.pending.today)
    draft.cite(*(SourceFile(name=name, sha256=digest) for name, digest in delivery.digests))
    return delivery


def _take_in(
    draft: Draft, request: Request, correcting: bool, includes: tuple[int, ...] = ()
) -> _Received:
    """Read the files, and hold them against the record as it will be with `includes` approved."""
    kind, record = request.kind, as_if_approved(draft, includes) if includes else draft
    if kind not in KINDS:
        raise BadInput(f"'{kind}' is no kind of fact{suggestion(kind, KINDS)}: {', '.join(KINDS)}")
    replay = Replay(record)
    index = replay.owner_of(request.kind, request.index)
    delivery = read_files(draft, replay, request)
    if index and kind == "levels":
        keep_before_base(delivery, replay.rules(index).first)
    if delivery.listed:
        record.append(stream_of("securities"), SecuritiesListed(facts=tuple(delivery.listed)))
    request.progress("comparing with the record")
    found = compare(record, kind, delivery, index, correcting)
    probe = None
    if kind in ("actions", "composition", "securities"):
        try:
            delivery.warnings[:0] = _check(probe := dry_run_over(record), kind, found, index)
        except BadInput:
            # Its first members and an earlier base date need each other.
            if includes or not (includes := _open_rulebook_correction(draft, index)):
                raise
            delivery.warnings[:0] = _check(as_if_approved(draft, includes), kind, found, index)
    fixings = [fact for fact in found.new if isinstance(fact, Fixing)]
    delivery.warnings[:0] = [
        *oddities.of_fixings(replay.market, fixings),
        *oddities.of_closes(replay.market, found.closes),
    ]
    reusable = kind == "actions" and not (includes or found.contradictions)
    return _Received(delivery, found, index, includes, probe if reusable else None)


def _refuse_the_future(kind: Kind, delivery: Delivery, today: date) -> None:
    """A mistyped year would otherwise become the last day with closes."""
    early = [row.fact for row in delivery.rows if kind in ("fx", "rates") and not row.withdrawn]
    early = [fact for fact in early if fact.days[0] > today]
    count = len(early)
    if (table := delivery.closes) is not None:
        table = table.take(table.day > today.toordinal())
        early, count = [*table.take(slice(SHOWN_PROBLEMS)).facts()], len(table)
    if early:
        cause = f"lies in the future: nowhere is it later than {today}; check its date"
        raise BadInput.listing([f"the {fact.subject} {cause}" for fact in early], count)


def _check(probe: Draft, kind: Kind, found: Comparison, index: str | None) -> list[str]:
    changes = found.contradictions
    if not (changes or found.new):
        return []
    record_changes(probe, changes, index, correction=0)
    record_facts(probe, kind, found.new, index)
    facts = [change.fact for change in changes if change.new or kind == "securities"]
    return check_facts(probe, [*facts, *found.new], index)


def _open_rulebook_correction(draft: Draft, index: str | None) -> tuple[int, ...]:
    for number in reversed(open_corrections(draft) if index else []):
        event = proposed(draft, number).event
        if isinstance(event, CorrectionProposed) and event.rulebook and event.index == index:
            return included(draft, number)
    return ()


def _list_new(draft: Draft, found: Comparison) -> None:
    listed = Replay(draft).market.securities
    new = [fact for fact in found.new if isinstance(fact, Security) and fact.security not in listed]
    if new:
        new.sort(key=lambda security: security.key)
        draft.append(stream_of("securities"), SecuritiesListed(facts=tuple(new)))
        found.new = [
            fact for fact in found.new if isinstance(fact, Security) and fact.security in listed
        ]


def _disregard(draft: Draft, kind: Kind, delivery: Delivery) -> None:
    """Once for a delivery, so that importing it again records nothing."""
    event = RowsDisregarded(
        kind=kind, unknown=delivery.unknown, files=tuple(digest for _, digest in delivery.digests)
    )
    stream = f"disregarded:{event.files[0][:16]}"
    if all(recorded.event != event for recorded in draft.events(RowsDisregarded, stream=stream)):
        draft.append(stream, event)
