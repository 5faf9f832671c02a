"""The people who work a ledger: they deliver facts, propose, approve and publish.

The desk knows the truth, and reads the rest from the ledger. Each of its moves asserts what the
manual promises of that command.
"""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from random import Random
from typing import NamedTuple

from scripts.simulation import facts
from scripts.simulation.facts import Fact, Key, Topic
from scripts.simulation.invented import rulebooks
from scripts.simulation.invented.decisions import Decision
from scripts.simulation.invented.rulebooks import Book
from scripts.simulation.invented.world import World
from scripts.simulation.terminal import Failure, Query, Result, Row, Terminal


class Level(NamedTuple):
    level: Decimal
    divisor: Decimal | None
    disrupted: bool


Levels = dict[tuple[str, str], Level]
"""By day and variant."""

OPTIONAL = (
    "undo",
    "with",
    "redo-reviews",
    "withdrawal-by-key",
    "future-close",
    "retirement",
    "signatures",
    "derived",
    "since",
)
"""Features that a run can do without, so that it can drive an earlier release."""


@dataclass
class Proposed:
    """What a correction of facts asks for, and what was on record under those keys then."""

    facts: Sequence[Fact]
    replaced: dict[Key, Fact | None]


@dataclass
class Desk:
    world: World
    terminal: Terminal
    random: Random
    used: Counter[str]
    """How often each feature was exercised."""
    without: Collection[str]
    today: date
    """All facts up to this day have been sent, though some went astray."""
    open_proposals: dict[int, Proposed | None] = field(default_factory=dict)
    decisions: dict[int, Decision] = field(default_factory=dict)
    in_force: list[int] = field(default_factory=list)
    """Decisions that are approved and not revoked, in the order of approval."""
    mistyped: dict[str, list[str]] = field(default_factory=dict)
    """Indices that may have a wrong rule book, each with lines that were surely on record."""
    family: dict[str, Book] = field(default_factory=dict)
    """The derived indices."""
    restating_approvals: int = 0
    history_touched: bool = False
    """An approval or a late fact may have moved a published day since the last recalculation."""
    official: dict[str, Levels] = field(default_factory=dict)
    first_published: dict[str, Levels] = field(default_factory=dict)
    answers: list[tuple[Query, list[Row]]] = field(default_factory=list)
    """Queries at earlier positions, with what they gave then."""

    def count(self, feature: str) -> None:
        self.used[feature] += 1

    def some_index(self) -> str:
        return self.random.choice(list(self.world.books))

    def published_through(self) -> dict[str, date]:
        return {
            row["index"]: date.fromisoformat(row["published_through"])
            for row in self.terminal.rows(Query("indices"))
            if row["published_through"] and row["index"] in self.world.books
        }

    def last_day(self, index: str) -> date:
        decided = (self.decisions[number] for number in self.in_force)
        ends = [
            decision.effective
            for decision in decided
            if (decision.of_index, decision.kind) == (index, "terminate")
        ]
        return min([self.world.last, *ends])

    def errors(self, topic: Topic) -> list[Fact]:
        """The rows that would make the record true up to today."""
        recorded, truth = facts.on_record(self.terminal, topic), self.world.truth
        return [
            *(fact.withdrawal() for key, fact in recorded.items() if key not in truth),
            *(
                fact
                for key, fact in truth.items()
                if key.topic == topic and recorded.get(key) != fact
                if key in recorded or self.world.due(fact) <= self.today
            ),
        ]

    def wrong_books(self) -> list[str]:
        return [
            index
            for index in sorted(self.mistyped)
            if self.terminal.must("rulebooks", "--index", index, "--on", "2000-01-01").printed
            != rulebooks.text(self.world.books[index])
        ]

    def book_file(self, book: Book) -> str:
        return self.terminal.workspace.file(f"{book['id']}.toml", rulebooks.text(book))

    def deliver(self, delivery: Sequence[Fact]) -> Result:
        """Import facts of one topic."""
        result = self.terminal.run("import", *self._file(delivery), "--skip-unknown")
        self.count(f"import {delivery[0].topic.kind}" if result.ok else "import refused")
        latest = max((day for levels in self.official.values() for day, _ in levels), default="")
        if any(str(fact.day) <= latest or fact.topic.kind == "holidays" for fact in delivery):
            self.history_touched = True
        if result.proposal:
            self.count("import held")
            self.open_proposals[result.proposal] = (
                self._proposed(delivery) if len(delivery) == 1 else None
            )
        return result

    def correct(self, right: Sequence[Fact], including: int | None = None) -> Result:
        result = self.propose(["correct", *self._file(right), "--reason", "Wrong"], including)
        if result.proposal:
            self.count(f"correct {right[0].topic.kind}")
            self.open_proposals[result.proposal] = None if including else self._proposed(right)
        return result

    def correct_book(self, book: Book, including: int | None = None) -> Result:
        words = ["rulebook", self.book_file(book), "--index", book["id"], "--reason", "Mistyped"]
        result = self.propose(["correct", *words], including)
        if result.proposal:
            self.count("correct rulebook")
        return result

    def decide(self, decision: Decision, including: int | None = None) -> Result:
        result = self.propose(decision.words(), including)
        if result.proposal:
            self.decisions[result.proposal] = decision
        return result

    def revoke(self, number: int, including: int | None = None) -> Result:
        revocation = self.decisions[number]._replace(kind="revoke", terms={"decision": number})
        return self.decide(revocation, including)

    def propose(self, words: Sequence[object], including: int | None = None) -> Result:
        result = self.terminal.run(*words, *(["--with", including] if including else []))
        if result.proposal:
            self.open_proposals.setdefault(result.proposal, None)
            if including:
                self.count("proposal with another")
        else:
            self.count("proposal refused")
        return result

    def approve(self, number: int, restate: str | None = None) -> Result:
        words: list[object] = ["approve", number]
        if restate:
            words += ["--restate", restate, "--reason", "Judgement"]
        if "redo-reviews" not in self.without and (
            self.world.back_tested or self.random.random() < 0.5
        ):
            words.append("--redo-reviews")
        proposed = self.open_proposals.get(number)
        overtaken = proposed is not None and self._overtaken(proposed)
        result = self.terminal.run(*words, by="oversight")
        if "approve again with --impact" in result.said:
            self.count("approve a changed impact")
            result = self.terminal.run(*words, *result.said.split()[-2:], by="oversight")
        self.count(
            f"approve, restating {restate or 'by policy'}" if result.ok else "approve refused"
        )
        if overtaken:
            self.count("approve an overtaken proposal")
            if result.ok:
                raise Failure("approval", f"a fact had changed under proposal {number}")
        if result.ok:
            self.restating_approvals += restate != "none"
            self.history_touched = True
            if proposed:
                self.expect_on_record(proposed.facts, "approval")
            self._note_resolved(number, "approved")
        return result

    def reject(self, number: int) -> None:
        self.terminal.must(
            "reject", number, "--reason", f"Turned down as number {number}", by="oversight"
        )
        self.count("reject")
        self._note_resolved(number, "rejected")

    def carry_through(self, proposal: Result) -> Result:
        """Approve a proposal, or reject it if that is refused."""
        if not proposal.proposal:
            return proposal
        result = self.approve(proposal.proposal)
        if not result.ok:
            self.reject(proposal.proposal)
        return result

    def expect_on_record(self, expected: Sequence[Fact], invariant: str) -> None:
        topic = expected[0].topic
        recorded = facts.on_record(self.terminal, topic)
        for fact in expected:
            if recorded.get(fact.key) != (None if fact.withdrawn else fact):
                query = Query("show", topic.kind, index=topic.of_index)
                message = f"expected {fact}, but the record has {recorded.get(fact.key)}"
                raise Failure(invariant, message, self.terminal.as_command(query))

    def _file(self, rows: Sequence[Fact]) -> list[str]:
        by_key = "withdrawal-by-key" not in self.without and self.random.random() < 0.5
        if any(fact.withdrawn for fact in rows):
            self.count("withdrawal by key" if by_key else "withdrawal")
        return facts.write(self.terminal, rows, by_key)

    def _proposed(self, rows: Sequence[Fact]) -> Proposed:
        recorded = facts.on_record(self.terminal, rows[0].topic)
        return Proposed(rows, {fact.key: recorded.get(fact.key) for fact in rows})

    def _overtaken(self, proposed: Proposed) -> bool:
        recorded = facts.on_record(self.terminal, proposed.facts[0].topic)
        for fact in proposed.facts:
            old, new = proposed.replaced[fact.key], None if fact.withdrawn else fact
            if old != new and recorded.get(fact.key) not in (old, new):
                return True
        return False

    def _note_resolved(self, resolved: int, status: str) -> None:
        statuses = {resolved: status}
        if len(self.open_proposals) > 1:
            # It may have taken others with it.
            for query in (Query("corrections"), Query("decisions")):
                statuses |= {int(row["id"]): row["status"] for row in self.terminal.rows(query)}
        for number in sorted(self.open_proposals):
            if statuses[number] == "proposed":
                continue
            del self.open_proposals[number]
            if statuses[number] == "approved" and (decision := self.decisions.get(number)):
                self.count(f"decide {decision.kind}")
                if decision.kind != "revoke":
                    self.in_force.append(number)
                self.in_force[:] = [
                    kept for kept in self.in_force if kept != decision.terms.get("decision")
                ]
