"""The annexes of a pack. Each is a table in a CSV file, and the report shows them too."""

from collections.abc import Callable, Container, Iterator, Sequence
from datetime import date
from typing import cast

from ledger.aggregates.correction import CorrectionProposed
from ledger.aggregates.methodology import (
    DecisionApproved,
    DecisionProposed,
    IndexDefined,
    RuleBookCorrected,
)
from ledger.aggregates.publication import LevelKey, LevelsPublished
from ledger.facts.decision import Decision
from ledger.replay.record.inherited import whole_series
from projections.evidence.contents import PackContents
from projections.figures import reviewing, series
from projections.recorded import signers
from projections.restating.proposals import PEOPLE, PERSON, ProposalRecord, change_table
from projections.table import Cell, Table

Rows = Iterator[Sequence[Cell]]


def annexes(contents: PackContents, names: Container[str] | None = None) -> dict[str, Table]:
    """All tables, or only those that a stored pack has, since a later one may need more events.

    A stored pack is held against these, so a table or a column is never renamed or dropped.
    """

    def table_of(
        columns: Sequence[str], rows: Callable[[PackContents], Rows]
    ) -> Callable[[], Table]:
        return lambda: Table(columns, list(rows(contents)), contents.view.position)

    view, index = contents.view, contents.index.id
    tables: dict[str, Callable[[], Table]] = {
        "levels": lambda: _levels(contents),
        "restatements": lambda: series.restatements(
            view, index, None, contents.start, contents.end
        ),
        "gaps": lambda: contents.gaps,
        "findings": lambda: contents.findings,
        "causes": lambda: contents.causes,
        "acceptances": lambda: contents.acceptances,
        "crosschecks": lambda: contents.crosschecks,
        "reviews": lambda: _reviews(contents),
        "records": lambda: contents.records,
        "deliveries": table_of(_DELIVERIES, _deliveries),
        "corrections": table_of(_CORRECTIONS, _corrections),
        "changes": table_of(("correction", "status", "fact", "old", "new"), _changes),
        "decisions": table_of(_DECISIONS, _decisions),
        "disregarded": table_of(("commit", "kind", "security", "rows", "reason"), _disregarded),
        "people": table_of(("author", "command", "commits", "first", "last", "author_is"), _people),
        "keys": lambda: signers.people(view),
        "publications": table_of(_PUBLICATIONS, _publications),
        "overrides": table_of(_OVERRIDES, _overrides),
        "articles": lambda: contents.articles,
        "annulments": table_of(
            ("selection_day", "adjustment_day", "proposal", "position"), _annulments
        ),
        "rulebooks": table_of(("position", "amendment", "correction", "text"), _rulebooks),
    }
    return {name: table() for name, table in tables.items() if names is None or name in names}


def _levels(contents: PackContents) -> Table:
    """A level that was withdrawn keeps its row, with only what was first published."""
    view, index, days = contents.view, contents.index.id, (contents.start, contents.end)
    official = series.levels(view, index, None, *days)
    current = {(row["date"], row["variant"]): row for row in official.records()}
    went_out = whole_series(view, contents.rules.first, *days, first=True)
    commits = {
        header.position: header.commit for header in view.headers(stream=contents.index.stream)
    }
    rows = []
    for day, variant, first, *_ in series.levels(view, index, None, *days, "first-published").rows:
        row = current.get(
            (day, variant),
            {
                "date": day,
                "variant": variant,
                "inherited": went_out[cast(LevelKey, (day, variant))].inherited,
            },
        )
        level = went_out[cast(LevelKey, (day, variant))]
        time = None if level.inherited else contents.disclosure.commit(commits[level.position]).time
        rows.append((*map(row.get, official.columns), first, time))
    return Table((*official.columns, "first_published", "published_at"), rows, view.position)


_PUBLICATIONS = (
    "first_day",
    "last_day",
    "time",
    "days_after_first",
    "author",
    "author_is",
    "commit",
)


def _publications(contents: PackContents) -> Rows:
    """When the levels really went out."""
    stream, start, end = contents.index.stream, contents.start, contents.end
    for header in contents.view.headers(LevelsPublished, stream=stream, start=start, end=end):
        commit, first = contents.disclosure.commit(header.commit), header.first_day or start
        who = commit.author, contents.signatures.proof(commit.number), commit.number
        yield first, header.last_day, commit.time, (commit.time.date() - first).days, *who


_OVERRIDES = ("composition", "members", "time", "author", "author_is", "correction", "commit")


def _overrides(contents: PackContents) -> Rows:
    for composition, header, correction, _ in contents.overrides:
        commit = contents.disclosure.commit(header.commit)
        who = commit.time, commit.author, contents.signatures.proof(commit.number)
        yield composition.day, len(composition.securities), *who, correction, commit.number


def _reviews(contents: PackContents) -> Table:
    reviews = reviewing.reviews(contents.view, contents.index.id)
    return reviews.where("selection_day", lambda day: isinstance(day, date) and day <= contents.end)


def _rulebooks(contents: PackContents) -> Rows:
    """Each text that the rule book has had, also those corrected or revoked since."""
    amendments: dict[int, Decision] = {}
    for header, event in contents.view.events(stream=contents.index.stream):
        match event:
            case IndexDefined():
                yield header.position, None, None, event.rulebook
            case RuleBookCorrected():
                yield header.position, event.amendment, event.correction, event.rulebook
            case DecisionProposed() if event.decision.rulebook is not None:
                amendments[event.decision.id] = event.decision
            case DecisionApproved() if event.id in amendments:
                yield header.position, event.id, None, amendments[event.id].rulebook


_DELIVERIES = (
    *("commit", "time", "author", "command", "first_day", "last_day", "file", "sha256"),
    *("vendor", "command_line"),
)


def _deliveries(contents: PackContents) -> Rows:
    for commit in contents.deliveries:
        headers = contents.disclosure.headers(commit.number)
        days = [
            day
            for header in headers
            for day in (header.first_day, header.last_day)
            if day and day > date.min
        ]
        what = commit.number, commit.time, commit.author, commit.verb
        how = commit.option("vendor"), commit.command if commit.options else None
        span = min(days, default=None), max(days, default=None)
        files: list[tuple[Cell, Cell]] = [(source.name, source.sha256) for source in commit.sources]
        yield from ((*what, *span, *file, *how) for file in files or [(None, None)])


_CORRECTIONS = ("id", "status", "kind", *PEOPLE, "reason", "includes", "undoes_commit", *PERSON)


def _corrections(contents: PackContents) -> Rows:
    for record in contents.corrections:
        assert isinstance(record.proposal, CorrectionProposed)
        links = _included(record), record.proposal.undoes, *record.person
        yield record.id, record.status, record.kind, *record.people, record.reason, *links


def _included(record: ProposalRecord) -> str | None:
    return ", ".join(map(str, record.proposal.includes)) or None


def _annulments(contents: PackContents) -> Rows:
    for header, event in contents.annulments:
        dates = event.dates
        yield dates.selection_day, dates.adjustment_day, event.proposal, header.position


def _changes(contents: PackContents) -> Rows:
    for record in contents.corrections:
        assert isinstance(record.proposal, CorrectionProposed)
        changes = [change for change in record.proposal.changes if change.days[0] <= contents.end]
        yield from ((record.id, record.status, *row) for row in change_table(changes, 0).rows)


_DECISIONS = (
    "id",
    "status",
    "kind",
    "announced",
    "effective",
    "terms",
    *PEOPLE,
    "reason",
    "includes",
)


def _decisions(contents: PackContents) -> Rows:
    for record in contents.decisions:
        assert isinstance(record.proposal, DecisionProposed)
        decision = record.proposal.decision
        what = record.kind, decision.announced, decision.effective, decision.terms or None
        yield record.id, record.status, *what, *record.people, record.reason, _included(record)


def _disregarded(contents: PackContents) -> Rows:
    for header, event in contents.left_out:
        for security, rows in event.unknown.items():
            yield header.commit, event.kind, security, rows, "the security is not listed"


def _people(contents: PackContents) -> Rows:
    times: dict[tuple[str, str, str], list[date]] = {}
    for _, commit in sorted(contents.disclosure.commits.items()):
        command = commit.command.partition(" ")[0]
        proof = contents.signatures.proof(commit.number)
        times.setdefault((commit.author, command, proof), []).append(commit.time.date())
    for (author, command, proved), days in sorted(times.items()):
        yield author, command, len(days), days[0], days[-1], proved
