"""Where an input came from: every version, who recorded it, and who approved a change."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime
from functools import cache
from typing import NamedTuple

from ledger.aggregates.correction import correction_stream
from ledger.errors import BadInput, NotFound, suggestion
from ledger.facts.change import AnyFact
from ledger.facts.kinds import KINDS, Kind
from ledger.judge.signatures import Proof, Signatures
from ledger.replay.record.closes import close_history
from ledger.replay.record.facts import FactVersion, history
from ledger.store.entry import Header
from ledger.store.view import View
from projections.table import Cell, Table


class Origin(NamedTuple):
    """The columns that say where an input came from."""

    position: int
    commit: int
    time: datetime
    author: str
    source_file: str | None
    sha256: str | None
    replaced: str | None
    correction: int | None = None
    approver: str | None = None
    reason: str | None = None
    author_is: Proof | None = None
    approver_is: Proof | None = None


class Origins:
    """Looks up origins. What was approved has the author and the files of its proposal."""

    def __init__(self, view: View) -> None:
        self._view, self._commit = view, cache(view.commit)
        self._correction, self._proof = cache(self._proposal), Signatures(view).proof

    def of_event(
        self,
        header: Header,
        proposal: Header | None = None,
        number: int | None = None,
        replaced: str | None = None,
    ) -> Origin:
        commit = self._commit(header.commit)
        submitted = self._commit(proposal.commit) if proposal else commit
        files = ", ".join(source.name for source in submitted.sources) or None
        digests = ", ".join(source.sha256 for source in submitted.sources) or None
        origin = Origin(
            header.position, commit.number, commit.time, submitted.author, files, digests, replaced
        )
        origin = origin._replace(author_is=self._proof(submitted.number))
        if proposal is None:
            return origin
        origin = origin._replace(approver_is=self._proof(commit.number))
        reason = submitted.reason or "held on import"
        return origin._replace(correction=number, approver=commit.author, reason=reason)

    def of_correction(self, header: Header, number: int, replaced: str | None) -> Origin:
        return self.of_event(header, self._correction(number), number, replaced)

    def of_fact(self, versions: Sequence[FactVersion]) -> Origin:
        """The origin of the last of a fact's versions."""
        fact, header, correction = versions[-1]
        replaced = _value(versions[-2].fact, fact) if len(versions) > 1 else None
        if correction:
            return self.of_correction(header, correction, replaced)
        return self.of_event(header, replaced=replaced)

    def _proposal(self, number: int) -> Header:
        return self._view.headers(stream=correction_stream(number), limit=1)[0]


_NAMES = {
    "fx": "a pair as it is quoted, such as EUR/USD",
    "actions": "an action by the id that `show actions` prints",
    "taxes": "a country",
    "holidays": "a calendar",
    "composition": "an index",
    "rates": "a series",
    "levels": "an index",
}


def fact_history(view: View, kind: Kind, name: str, day: date | None = None) -> Table:
    """Every version of an input, oldest first. `name` is as `name_of` gives it."""
    if kind not in KINDS:
        raise BadInput(f"'{kind}' is no kind of fact{suggestion(kind, KINDS)}: {', '.join(KINDS)}")
    origins = Origins(view)
    rows: list[list[Cell]] = []
    for versions in _matching(view, kind, name, day):
        subject = None
        for count, (fact, _, _) in enumerate(versions, 1):
            subject = fact.subject if fact else subject
            rows.append([subject, count, _value(fact), *origins.of_fact(versions[:count])])
    if not rows:
        about = f" on {day}" if day else ""
        raise NotFound(
            f"nothing of '{name}'{about} is among the {kind} at position {view.position}; "
            f"name {_NAMES.get(kind, 'a security by its id')}"
        )
    return Table(("input", "version", "value", *Origin._fields), rows, view.position)


def name_of(fact: AnyFact, index: str) -> str:
    """A security, a pair such as EUR/USD, an action's id, a country, a calendar or an index."""
    match fact.kind:
        case "fx":
            return f"{fact.base}/{fact.quote}"
        case "actions":
            return fact.id
        case "taxes":
            return fact.country
        case "holidays":
            return fact.calendar
        case "rates":
            return fact.name
        case "composition" | "levels":
            return index
        case _:
            return fact.security


def _matching(view: View, kind: Kind, name: str, day: date | None) -> Iterator[list[FactVersion]]:
    if kind == "prices":
        if day is None:
            raise BadInput("a close is known by its security and its day; name the day")
        yield close_history(view, day).get(name, [])
        return
    # An action can move to another day, so its versions are sought on all days.
    span = (day, day) if day and kind not in ("actions", "securities") else (date.min, date.max)
    for versions in history(view, kind, *span, index=name).values():
        facts = [version.fact for version in versions if version.fact]
        if any(
            name in {name_of(fact, name), *(fact.about or ())} and day in (None, fact.days[0])
            for fact in facts
        ):
            yield versions


def _value(fact: AnyFact | None, successor: AnyFact | None = None) -> str:
    if fact is None:
        return "withdrawn"
    if successor and successor.subject != fact.subject:
        return f"{fact.subject}: {fact.content}"
    return fact.content or "on record"
