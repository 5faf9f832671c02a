"""The queries as DataFrames of Decimal figures, with their position in `attrs["position"]`.

`known_at` is a position, or a time, and dates may be ISO text.
"""

import pathlib
from decimal import Decimal
from os import PathLike
from typing import TYPE_CHECKING, Any, Protocol

from ledger.errors import BadInput
from ledger.facts.days import Day, as_day
from ledger.facts.kinds import Kind
from ledger.intake.delivery import Input, ReadOptions
from ledger.store.files.archive import Archive
from ledger.store.known_at import KnownAt
from ledger.store.proof.anchor import Anchor
from ledger.store.view import View
from projections.figures import findings as checked
from projections.figures import members, reconciliation, reviewing, series
from projections.figures.series import LevelBasis
from projections.recorded import facts, log_entries
from projections.restating import proposals

if TYPE_CHECKING:
    from pandas import DataFrame

    from projections.daily.files import Written
    from projections.evidence.checking import PackVerification

Path = str | PathLike[str]


class Readable(Protocol):
    """A `ledger.Ledger`."""

    archive: Archive | None

    def at(self, known_at: KnownAt | None = None) -> View: ...


def indices(ledger: Readable, *, known_at: KnownAt | None = None) -> "DataFrame":
    """Every index and variant, with its last level."""
    return log_entries.indices(ledger.at(known_at)).frame()


def levels(
    ledger: Readable,
    index: str,
    *,
    variant: str | None = None,
    start: Day | None = None,
    end: Day | None = None,
    reading: LevelBasis = "published",
    known_at: KnownAt | None = None,
) -> "DataFrame":
    """Levels as `published`, `first-published` or `recalculated`."""
    view = ledger.at(known_at)
    return series.levels(view, index, variant, as_day(start), as_day(end), reading).frame()


def composition(
    ledger: Readable,
    index: str,
    on: Day,
    *,
    variant: str | None = None,
    known_at: KnownAt | None = None,
) -> "DataFrame":
    """The members after a day's close."""
    return members.composition(ledger.at(known_at), index, as_day(on), variant).frame()


def show(
    ledger: Readable,
    kind: Kind,
    *,
    security: str | None = None,
    start: Day | None = None,
    end: Day | None = None,
    index: str | None = None,
    known_at: KnownAt | None = None,
) -> "DataFrame":
    """Recorded facts, in the columns that `import_facts` takes."""
    view = ledger.at(known_at)
    return facts.show(view, kind, security, as_day(start), as_day(end), index).frame()


def corrections(ledger: Readable, *, known_at: KnownAt | None = None) -> "DataFrame":
    return proposals.corrections(ledger.at(known_at)).frame()


def decisions(
    ledger: Readable, index: str | None = None, *, known_at: KnownAt | None = None
) -> "DataFrame":
    return proposals.decisions(ledger.at(known_at), index).frame()


def changes(ledger: Readable, id: int, *, known_at: KnownAt | None = None) -> "DataFrame":
    """The facts that a correction changes."""
    return proposals.changes(ledger.at(known_at), id).frame()


def impact(ledger: Readable, id: int, *, known_at: KnownAt | None = None) -> "DataFrame":
    """What a correction or decision does to each index and variant."""
    return proposals.impact(ledger.at(known_at), id).frame()


def restatements(
    ledger: Readable,
    index: str,
    *,
    variant: str | None = None,
    start: Day | None = None,
    end: Day | None = None,
    known_at: KnownAt | None = None,
) -> "DataFrame":
    view = ledger.at(known_at)
    return series.restatements(view, index, variant, as_day(start), as_day(end)).frame()


def gaps(
    ledger: Readable,
    index: str,
    *,
    start: Day | None = None,
    end: Day | None = None,
    known_at: KnownAt | None = None,
) -> "DataFrame":
    """Published levels that recalculate differently, and why they stand."""
    return series.gaps(ledger.at(known_at), index, as_day(start), as_day(end)).frame()


def findings(
    ledger: Readable,
    index: str,
    *,
    start: Day | None = None,
    end: Day | None = None,
    grouped: bool = False,
    known_at: KnownAt | None = None,
) -> "DataFrame":
    """What the checks before publishing found; with `grouped`, a row for each cause."""
    return checked.findings(ledger.at(known_at), index, as_day(start), as_day(end), grouped).frame()


def schedule(
    ledger: Readable, index: str, start: Day, end: Day, *, known_at: KnownAt | None = None
) -> "DataFrame":
    """The days of each review whose adjustment lies in a range."""
    return reviewing.schedule(ledger.at(known_at), index, as_day(start), as_day(end)).frame()


def review(
    ledger: Readable,
    index: str,
    on: Day,
    *,
    kind: str | None = None,
    known_at: KnownAt | None = None,
) -> "DataFrame":
    """Every candidate of a pro forma review."""
    return reviewing.review(ledger.at(known_at), index, as_day(on), kind).frame()


def reviews(
    ledger: Readable, index: str, on: Day | None = None, *, known_at: KnownAt | None = None
) -> "DataFrame":
    """The completed reviews; with a day, the candidates of the last one selected by then."""
    return reviewing.reviews(ledger.at(known_at), index, as_day(on)).frame()


def reconcile(
    ledger: Readable,
    index: str,
    file: Input,
    *,
    tolerance: Decimal | float | str = 0,
    variant: str | None = None,
    reading: LevelBasis = "published",
    known_at: KnownAt | None = None,
    **options: Any,
) -> "DataFrame":
    """Our levels beside those of a file or DataFrame. The options are those of `import`."""
    view, within = ledger.at(known_at), Decimal(str(tolerance))
    table = reconciliation.reconcile(
        view, index, file, within, variant, reading, ReadOptions(**options)
    )
    return table.frame()


def log(
    ledger: Readable,
    *,
    events: bool = False,
    author: str | None = None,
    topic: str | None = None,
    index: str | None = None,
    commit: int | None = None,
    start: Day | None = None,
    end: Day | None = None,
    limit: int | None = None,
    known_at: KnownAt | None = None,
) -> "DataFrame":
    """Commits, or their events."""
    return log_entries.log(
        ledger.at(known_at),
        events=events,
        author=author,
        topic=topic,
        index=index,
        commit=commit,
        start=as_day(start),
        end=as_day(end),
        limit=limit,
    ).frame()


def explain(
    ledger: Readable,
    index: str,
    on: Day,
    *,
    variant: str | None = None,
    known_at: KnownAt | None = None,
) -> dict[str, "DataFrame"]:
    """One level's `summary`, `members`, `events` and `inputs`."""
    from projections.tracing import explanation

    explained = explanation.explain(ledger.at(known_at), index, as_day(on), variant)
    return {name: table.frame() for name, table in vars(explained).items()}


def history(
    ledger: Readable,
    kind: Kind,
    name: str,
    on: Day | None = None,
    *,
    known_at: KnownAt | None = None,
) -> "DataFrame":
    """Every version of one input."""
    from projections.tracing import provenance

    return provenance.fact_history(ledger.at(known_at), kind, name, as_day(on)).frame()


def diff(ledger: Readable, before: KnownAt, after: KnownAt | None = None) -> "DataFrame":
    """The facts that changed between two positions or times, and the levels that moved."""
    from projections.restating import comparison

    return comparison.diff(ledger.at(before), ledger.at(after)).frame()


def notice(
    ledger: Readable, id: int, *, index: str | None = None, known_at: KnownAt | None = None
) -> str:
    """The restatement notice for clients, as Markdown."""
    from projections.restating import notices

    return notices.notice(ledger.at(known_at), id, index).markdown


def records(ledger: Readable, index: str, *, known_at: KnownAt | None = None) -> "DataFrame":
    """Complaints, audits and the other governance records."""
    from projections.recorded import governance

    return governance.records(ledger.at(known_at), index).frame()


def document(
    ledger: Readable, index: str, record: int, name: str, *, known_at: KnownAt | None = None
) -> bytes:
    """A document that is attached to a record."""
    from projections.recorded import governance

    return governance.document(
        ledger.at(known_at), index, record, name, ledger.archive, ledger.at()
    )


def audit(
    ledger: Readable,
    index: str,
    *,
    start: Day | None = None,
    end: Day | None = None,
    known_at: KnownAt | None = None,
) -> bytes:
    """An audit pack, as the bytes of its zip file."""
    from projections.evidence.pack import build_pack

    return build_pack(ledger.at(known_at), index, as_day(start), as_day(end)).zipped()


def verify_pack(
    file: Path,
    *,
    checkpoint: Path | None = None,
    public_key: Path | None = None,
    tsa_certificate: Path | None = None,
) -> "PackVerification":
    """Check an audit pack with no ledger at hand."""
    from projections.evidence import checking

    return checking.verify_pack(file, Anchor(checkpoint, public_key, tsa_certificate))


def people(ledger: Readable, *, known_at: KnownAt | None = None) -> "DataFrame":
    """Everybody who is or was enrolled, with their roles and keys."""
    from projections.recorded import signers

    return signers.people(ledger.at(known_at)).frame()


def signature(ledger: Readable, commit: int) -> dict[str, bytes]:
    """A commit's `message`, `signature` and `allowed_signers`, for `ssh-keygen -Y verify`."""
    from projections.recorded import signers

    return signers.signature(ledger.at(), commit)


def source(ledger: Readable, name: str, *, known_at: KnownAt | None = None) -> bytes:
    """A source file from the ledger's archive, by its digest or name."""
    from projections.recorded import sources

    return sources.source(ledger.at(known_at), name, ledger.archive, ledger.at())


def statement(ledger: Readable, index: str, *, known_at: KnownAt | None = None) -> str:
    """A draft of the benchmark statement, as Markdown."""
    from projections.regulation import articles, benchmark_statement

    view = ledger.at(known_at)
    return benchmark_statement.statement(view, index, articles.as_of(view, known_at))


def daily(
    ledger: Readable, *indices: str, on: Day, out: Path, known_at: KnownAt | None = None
) -> "Written":
    """Write a day's files for licensees into a folder, and give their `paths` and any `notes`."""
    from projections.daily.files import write_daily

    if not indices or not all(isinstance(name, str) for name in indices):
        raise BadInput('name each index by its id, as in daily(ledger, "A", "B", ...)')
    return write_daily(ledger.at(known_at), indices, as_day(on), pathlib.Path(out))


def intraday(
    ledger: Readable,
    index: str,
    quotes: "Path | DataFrame",
    *,
    on: Day | None = None,
    known_at: KnownAt | None = None,
) -> "DataFrame":
    """Indicative levels from a day's quotes. They are not official, and nothing is stored."""
    from projections.intraday.replaying import replayed

    return replayed(ledger.at(known_at), index, quotes, as_day(on)).frame()
