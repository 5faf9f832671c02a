"""Calm markets: prices move only to their theoretical ex-values, so no holder gains or loses.

`run(seed, folder)` invents such a market and an index on it, and publishes in strides while some
news arrives late. Then it holds the ledger against the market's own books:

- the gross level ends where it began;
- nothing that has ceased to exist is held;
- a review by market cap gives each company its true size, from reference data given only once;
- no weight moves unless an action, a review or a decision explains it.

The folder keeps the input files, and `repeat.sh` with the same steps as commands.
"""

import csv
import shlex
from collections.abc import Collection
from pathlib import Path
from random import Random
from typing import Any

import projections
from ledger import Ledger, LedgerError

from .calm_books import Books, News, Row
from .calm_checks import Audit, check_levels
from .calm_market import HAPPENINGS, Market
from .calm_rules import DAYS, INDEX, Review, Rules, draw_rules

_REASON = "Invented"
_UNEXPLAINED_WEIGHT = "weight"


def run(seed: int, folder: Path, happenings: Collection[str] = HAPPENINGS) -> None:
    """Raise `AssertionError` if the ledger gets this market wrong. `happenings` narrows it."""
    random = Random(seed)
    rules = draw_rules(random)
    books = Market(random, rules, happenings).books
    strides = [*sorted(random.sample(range(2, len(DAYS) - 3), 4)), len(DAYS) - 1]
    folder.mkdir(parents=True, exist_ok=True)
    with Ledger.create(folder / "index.ledger", by="operations", single_operator=True) as ledger:
        desk = _Desk(ledger, folder)
        try:
            _operate(desk, random, rules, books, strides)
            _check(ledger, rules, books, _misinformed(rules, books.news, strides))
        except (AssertionError, LedgerError) as error:
            raise AssertionError(
                f"calm market {seed} ({rules.formula}, {rules.method}): {error}"
            ) from error
        finally:
            (folder / "repeat.sh").write_text("\n".join(desk.commands) + "\n")


class _Desk:
    """Works the ledger from Python, and notes the command that does the same."""

    def __init__(self, ledger: Ledger, folder: Path) -> None:
        self.ledger, self.folder = ledger, folder
        self.commands = ["set -e", "export INDEXLEDGER_DB=repeat.ledger"]
        self._note("init", "--single-operator")

    def define(self, text: str) -> None:
        (self.folder / "rulebook.toml").write_text(text)
        self._note("define", "rulebook.toml")
        self.ledger.define(self.folder / "rulebook.toml")

    def record(self, kind: Any, rows: list[Row], as_correction: bool = False) -> None:
        path = self.folder / f"{len(self.commands):02}-{kind}.csv"
        with path.open("w", newline="") as file:
            writer = csv.DictWriter(file, list({column: None for row in rows for column in row}))
            writer.writeheader()
            writer.writerows(rows)
        if as_correction:
            self._note("correct", kind, path.name, "--reason", _REASON)
            self._approve(self.ledger.correct(kind, path, reason=_REASON).id)
        else:
            self._note("import", kind, path.name)
            if held := self.ledger.import_facts(kind, path).correction:
                self._approve(held.id)

    def decide(self, day: int, kind: Any, **terms: Any) -> None:
        terms |= {"announced": DAYS[day - 1], "effective": DAYS[day], "reason": _REASON}
        self._note("decide", INDEX, kind, *(f"--{name}={value}" for name, value in terms.items()))
        self._approve(self.ledger.decide(INDEX, kind, **terms).id)

    def publish(self, day: int) -> None:
        self._note("publish", "--through", DAYS[day])
        self.ledger.publish(through=DAYS[day])

    def _approve(self, proposal: int) -> None:
        self._note("approve", proposal)
        self.ledger.approve(proposal)

    def _note(self, *arguments: object) -> None:
        self.commands.append(shlex.join(["indexledger", *map(str, arguments)]))


def _operate(desk: _Desk, random: Random, rules: Rules, books: Books, strides: list[int]) -> None:
    desk.define(rules.text([c.id for c in books.companies[0].values() if c.common]))
    for kind in ("securities", "prices", "fx", "reference", "composition"):
        if kind in books.facts:
            desk.record(kind, books.facts[kind])
    published = -1
    for through in strides:
        arrived = [news for news in books.news if published < news.arrives <= through]
        if rows := [row for news in arrived for row in news.actions]:
            random.shuffle(rows)
            late = any(news.day <= published for news in arrived)
            desk.record("actions", rows, as_correction=late and random.random() < 0.6)
        for news in arrived:
            for decision in news.decisions:
                desk.decide(news.day, **decision)
        desk.publish(through)
        published = through


def _misinformed(rules: Rules, all_news: list[News], strides: list[int]) -> set[Review]:
    """The reviews whose data was published while news of those days was still out."""
    return {
        review
        for review in rules.reviews
        for news in all_news
        if news.day <= review.weighting and not rules.imported
        if any(max(news.day, review.selection) <= through < news.arrives for through in strides)
    }


def _check(ledger: Ledger, rules: Rules, books: Books, misinformed: set[Review]) -> None:
    levels = projections.levels(ledger, INDEX).level
    check_levels([float(level) for level in levels], books.unpriced)
    Audit(rules, books, misinformed).run(
        lambda day: projections.composition(ledger, INDEX, DAYS[day]).to_dict("records")
    )
    for finding in projections.findings(ledger, INDEX).itertuples():
        assert finding.check != _UNEXPLAINED_WEIGHT, f"a false alarm: {finding.message}"
    verification = ledger.verify()
    assert verification.passed, f"verify fails: {verification.problems}"
