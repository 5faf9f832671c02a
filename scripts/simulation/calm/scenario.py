"""One calm market, from its seed to its checks.

The folder keeps the input files, and `repeat.sh` with the same steps as commands.
"""

from dataclasses import replace
from pathlib import Path
from random import Random

import projections
from ledger import Ledger, LedgerError
from ledger.facts.action import DISTRIBUTIONS
from scripts.simulation.calm.books import Books, News
from scripts.simulation.calm.checks import CompositionCheck, check_levels
from scripts.simulation.calm.desk import Desk
from scripts.simulation.calm.history import invent
from scripts.simulation.calm.rules import DAYS, INDEX, Review, Rules, draw_rules

_UNEXPLAINED_WEIGHT = "weight"


def run(seed: int, folder: Path) -> None:
    """Raise `AssertionError` if the ledger gets this market wrong."""
    random = Random(seed)
    rules = draw_rules(random)
    books = invent(random, rules)
    if _pays_while_unpriced(books):
        rules = replace(rules, reinvest="open")
    strides = [*sorted(random.sample(range(2, len(DAYS) - 3), 4)), len(DAYS) - 1]
    folder.mkdir(parents=True, exist_ok=True)
    with Ledger.create(folder / "index.ledger", by="operations", single_operator=True) as ledger:
        desk = Desk(ledger, folder)
        try:
            _operate(desk, random, rules, books, strides)
            _check(ledger, rules, books, _misinformed(rules, books.news, strides))
        except (AssertionError, LedgerError) as error:
            raise AssertionError(
                f"calm market {seed} ({rules.formula}, {rules.method}): {error}"
            ) from error
        finally:
            (folder / "repeat.sh").write_text("\n".join(desk.commands) + "\n")


def _pays_while_unpriced(books: Books) -> bool:
    """A dividend that is reinvested at a close on which a spin-off counts as 0 buys too much."""
    rows = (row for news in books.news if news.day in books.unpriced for row in news.actions)
    return any(row["type"] in DISTRIBUTIONS for row in rows)


def _operate(desk: Desk, random: Random, rules: Rules, books: Books, strides: list[int]) -> None:
    desk.define(
        rules.text([company.id for company in books.companies[0].values() if company.common])
    )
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
    CompositionCheck(rules, books, misinformed).run(
        lambda day: projections.composition(ledger, INDEX, DAYS[day]).to_dict("records")
    )
    for finding in projections.findings(ledger, INDEX).itertuples():
        assert finding.check != _UNEXPLAINED_WEIGHT, f"a false alarm: {finding.message}"
    verification = ledger.verify()
    assert verification.passed, f"verify fails: {verification.problems}"
