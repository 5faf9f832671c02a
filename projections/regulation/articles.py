"""Article by article: what is on record, what is overdue, and what is missing."""

from collections.abc import Iterator, Sequence
from datetime import UTC, date, datetime
from typing import Literal, NamedTuple

from ledger.aggregates.governance import ComplaintClosed, ComplaintOpened, RecordFiled, RecordKind
from ledger.aggregates.settings import same_person
from ledger.judge.signatures import required_since
from ledger.replay.record.governance import filed
from ledger.replay.replay import Replay
from ledger.rulebook.schema.days import add_months
from ledger.store.known_at import KnownAt
from ledger.store.paging import last_commit
from ledger.store.view import View
from projections.regulation.rule_changes import rule_changes
from projections.table import Table

Status = Literal["on record", "overdue", "missing", "open", "flagged", "none"]


class _Item(NamedTuple):
    article: str
    subject: str
    status: Status
    detail: str


def as_of(view: View, known_at: KnownAt | None) -> date:
    """Things fall due in a quiet ledger too. Only an earlier position keeps its own day."""
    last = last_commit(view).time.date()
    return max(last, datetime.now(UTC).date()) if known_at is None else last


def articles(
    view: View, index: str, today: date, crosschecks: Table, breaches: Sequence[str]
) -> Table:
    """`breaches` are the judge's, of signatures. `none` marks what need not ever happen."""
    items = list(_Review(view, index, today).items(crosschecks, breaches))
    return Table(_Item._fields, items, view.position, [f"this holds as of {today}"])


def outstanding(table: Table) -> Iterator[str]:
    """A line for each row of `articles` that wants attention."""
    for article, subject, status, detail in table.rows:
        if status not in ("on record", "none"):
            yield f"Article {article}, {subject}, {status}: {detail}."


def _partial_inquiries(view: View, index: str) -> Iterator[str]:
    """The complaints that were closed, or looked into, by the person whom they concern."""
    records = filed(view, index)
    for header, event in records:
        complaint = (
            records[event.complaint - 1].event if isinstance(event, ComplaintClosed) else None
        )
        if isinstance(event, ComplaintClosed) and isinstance(complaint, ComplaintOpened):
            names = {"closed": view.commit(header.commit).author, "looked into": event.investigator}
            for verb, name in names.items():
                if name and complaint.concerns and same_person(name, complaint.concerns):
                    yield f"complaint {complaint.number} was {verb} by {name}, whom it concerns"


class _Review:
    def __init__(self, view: View, index: str, today: date) -> None:
        self._view, self._rules = view, Replay(view).rules(index)
        self._index, self._today = index, today
        self._filed, self._changes = filed(view, index), rule_changes(view, index, self._rules)
        self._records = [event for _, event in self._filed]
        replies = (event for event in self._records if isinstance(event, RecordFiled))
        self._answered = {reply.answers for reply in replies}

    def items(self, crosschecks: Table, breaches: Sequence[str]) -> Iterator[_Item]:
        yield self._kept("4", "conflicts of interest", "conflict-of-interest")
        yield self._kept("5", "oversight meetings", "oversight-meeting", due=True)
        yield self._kept("5(3)(a)", "yearly review of the methodology", "methodology-review", 12)
        yield self._kept("7", "audits and reviews of compliance", "audit", due=True)
        yield self._identities(breaches)
        yield self._kept("8(1)(h)", "communications with contributors", "communication")
        yield from self._complaints()
        yield self._kept("10", "outsourcing", "outsourcing")
        last = max(map(str, crosschecks.cells("last_day")), default=None)
        detail = (
            f"{len(crosschecks.rows)}, on inputs through {last}"
            if last
            else "no `crosscheck` is on record"
        )
        yield _Item("11(2)(c)", "validation of inputs", "on record" if last else "missing", detail)
        versions = len(self._rules.versions)
        yield _Item("12", "the methodology", "on record", f"the rule book, in version {versions}")
        yield from self._consultations()
        yield self._kept("14", "suspected manipulation", "suspected-manipulation")
        yield self._statement()
        yield self._kept("28(1)", "procedure for changes and cessation", "cessation-plan", due=True)

    def _days(self, kind: RecordKind) -> list[date]:
        return sorted(event.day for event in self._records if event.kind == kind)

    def _kept(
        self, article: str, subject: str, kind: RecordKind, months: int = 0, due: bool = False
    ) -> _Item:
        if not (days := self._days(kind)):
            status: Status = "missing" if due or months else "none"
            return _Item(article, subject, status, f"no `{kind}` is on record")
        detail = f"{len(days)}, the last on {days[-1]}"
        if months and (next_day := add_months(days[-1], months)) < self._today:
            return _Item(article, subject, "overdue", f"{detail}; the next was due by {next_day}")
        return _Item(article, subject, "on record", detail)

    def _identities(self, breaches: Sequence[str]) -> _Item:
        since = required_since(self._view)
        detail = f"signed after commit {since}" if since else "names are asserted, not signed"
        if breaches:
            more = f", and {len(breaches) - 1:,} more" if breaches[1:] else ""
            detail = f"not every name is proved; see {breaches[0].partition(':')[0]}{more}"
        status: Status = "flagged" if breaches else "on record"
        return _Item("8(1)(f)", "who submitted and who determined", status, detail)

    def _complaints(self) -> Iterator[_Item]:
        yield self._kept("9", "complaints", "complaint")
        closed = {
            event.complaint: event for event in self._records if isinstance(event, ComplaintClosed)
        }
        for event in (event for event in self._records if event.kind == "complaint"):
            subject, resolution = f"complaint {event.number}", closed.get(event.number)
            if resolution is None:
                yield _Item("9(2)(b)", subject, "open", f"received on {event.day}")
                continue
            if event.number not in self._answered:
                yield _Item("9(2)(b)", subject, "missing", "no `reply` is on record")
            if not resolution.investigator:
                yield _Item("9(2)(c)", subject, "missing", "nothing says who looked into it")
        for line in _partial_inquiries(self._view, self._index):
            yield _Item("9(2)(c)", "independence of the inquiry", "flagged", line)

    def _consultations(self) -> Iterator[_Item]:
        yield self._kept("13", "consultations", "consultation")
        for event in self._records:
            if event.kind == "consultation" and event.number not in self._answered:
                subject = f"consultation {event.number}"
                yield _Item("13(2)(b)", subject, "open", "no `reply` is on record")
        # A record's day is its author's word, so the order of recording counts too.
        since = date.min
        for change in (change for change in self._changes if change.needs_consultation):
            held = [
                (header.position, event.number)
                for header, event in self._filed
                if event.kind == "consultation" and since <= event.day <= change.effective
            ]
            if not held:
                detail = "no consultation came before it; one is due if the change is material"
                yield _Item("13(1)(c)", change.name, "missing", detail)
            elif held[0][0] > change.position:
                detail = f"consultation {held[0][1]} is dated before it, but was recorded after it"
                yield _Item("13(1)(c)", change.name, "flagged", detail)
            since = change.announced

    def _statement(self) -> _Item:
        item = self._kept("27(1)", "benchmark statement", "statement", 24)
        for change in self._changes if item.status == "on record" else ():
            if change.effective <= self._today and not any(
                header.position > change.position and event.day >= change.announced
                for header, event in self._filed
                if event.kind == "statement"
            ):
                detail = f"{change.name} has changed the rules since it was reviewed"
                return item._replace(status="overdue", detail=detail)
        return item
