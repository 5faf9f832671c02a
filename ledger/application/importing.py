"""`import`: record what is new, and hold what contradicts the record or changes a level."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date

from ledger.aggregates.market import RowsDisregarded, SecuritiesListed, stream_of
from ledger.application.comparison import Comparison
from ledger.application.correcting import Proposal, propose_changes
from ledger.application.lateness import record_harmless
from ledger.application.matching import check_size, compare
from ledger.application.plausibility import check_facts
from ledger.application.recording import record_changes
from ledger.application.workers import Workers
from ledger.errors import BadInput, suggestion
from ledger.facts.change import KINDS, Change, Kind
from ledger.facts.security import Security
from ledger.intake import read
from ledger.intake.delivery import Context, Delivery, Input, ReadOptions
from ledger.replay.replay import Replay
from ledger.store.draft import Draft, trial
from ledger.store.entry import SourceFile


@dataclass(frozen=True)
class Request:
    kind: Kind
    inputs: Sequence[Input]
    index: str | None
    options: ReadOptions
    progress: Callable[[str], None]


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


def import_facts(draft: Draft, request: Request, author: str, workers: Workers) -> Imported:
    delivery, found, index = _take_in(draft, request, correcting=False)
    kind, rows = request.kind, len(found.new) + len(found.closes)
    if kind == "securities":
        _list_new(draft, found)
    request.progress("recording")
    late, warnings = record_harmless(draft, kind, found, index, workers)
    changes = [*found.contradictions, *found.as_changes(late)]
    correction = None
    if changes:
        files = ", ".join(name for name, _ in delivery.digests)
        reason = f"held on import of {files}: contradicts the record or changes a published level"
        correction = propose_changes(draft, kind, changes, index, reason, author, workers)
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
        warnings=delivery.warnings + warnings,
    )


def correct_facts(
    draft: Draft, request: Request, reason: str, author: str, workers: Workers
) -> Proposal:
    """`correct`: every row that is not on record as it stands becomes part of one proposal."""
    delivery, found, index = _take_in(draft, request, correcting=True)
    check_size(len(found.closes) + len(found.contradictions))
    changes = [*found.contradictions, *found.as_changes([*found.new, *found.closes.facts()])]
    if not changes:
        raise BadInput("every row agrees with the record, so there is nothing to correct")
    proposal = propose_changes(draft, request.kind, changes, index, reason, author, workers)
    if delivery.unknown:
        _disregard(draft, request.kind, delivery)
    proposal.notes += delivery.notes + found.notes + delivery.warnings
    return proposal


def _take_in(
    draft: Draft, request: Request, correcting: bool
) -> tuple[Delivery, Comparison, str | None]:
    kind, replay = request.kind, Replay(draft)
    if kind not in KINDS:
        raise BadInput(f"'{kind}' is no kind of fact{suggestion(kind, KINDS)}: {', '.join(KINDS)}")
    index = _index_for(replay, request)

    def next_session(exchange: str, day: date) -> date:
        return replay.market.calendars.shift([exchange], day, 1)

    context = Context(replay.market.securities, next_session, request.progress)
    delivery = read(kind, request.inputs, request.options, context)
    draft.cite(*(SourceFile(name=name, sha256=digest) for name, digest in delivery.digests))
    if delivery.listed:
        draft.append(stream_of("securities"), SecuritiesListed(facts=tuple(delivery.listed)))
    request.progress("comparing with the record")
    found = compare(draft, kind, delivery, index, correcting)
    if kind in ("actions", "composition", "securities"):
        changes = [*found.contradictions, *found.as_changes(found.new)]
        delivery.warnings += _check(draft, kind, changes, index)
    return delivery, found, index


def _check(draft: Draft, kind: Kind, changes: Sequence[Change], index: str | None) -> list[str]:
    if not changes:
        return []
    probe = trial(draft)
    record_changes(probe, kind, changes, index, correction=0)
    facts = [change.fact for change in changes if change.new or kind == "securities"]
    return check_facts(probe, facts, index)


def _index_for(replay: Replay, request: Request) -> str | None:
    if request.kind != "composition":
        return None
    if request.index:
        return replay.index(request.index).id
    if len(defined := replay.ids()) != 1:
        remedy = "name it with --index" if defined else "define the index first"
        raise BadInput(f"a composition belongs to one index; {remedy}")
    return defined[0]


def _list_new(draft: Draft, found: Comparison) -> None:
    listed = Replay(draft).market.securities
    new = [fact for fact in found.new if isinstance(fact, Security) and fact.security not in listed]
    if new:
        new.sort(key=lambda security: security.key)
        draft.append(stream_of("securities"), SecuritiesListed(facts=tuple(new)))
        found.new = [f for f in found.new if isinstance(f, Security) and f.security in listed]


def _disregard(draft: Draft, kind: Kind, delivery: Delivery) -> None:
    """Once for a delivery, so that importing it again records nothing."""
    event = RowsDisregarded(
        kind=kind, unknown=delivery.unknown, files=tuple(digest for _, digest in delivery.digests)
    )
    stream = f"disregarded:{event.files[0][:16]}"
    if all(recorded.event != event for recorded in draft.events(RowsDisregarded, stream=stream)):
        draft.append(stream, event)
