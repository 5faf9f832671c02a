"""What must hold, whatever the desk has done.

1. `judge` and `pack`: the ledger verifies, and so does a pack for any range.
2. `earlier answers` and `published levels`: the past does not change.
3. `cache` and `strides`: the digits depend on neither.
4. `right from the start`: see `ending`.
5. `no traceback` and `way out`: see `terminal` and `remedies`.

`recalculation` and `plain index` hold the levels against the facts without the judge's help.
"""

import zipfile
from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any

from scripts.simulation import facts
from scripts.simulation.desk.desk import Desk, Level, Levels
from scripts.simulation.invented import plain
from scripts.simulation.terminal import Failure, Query, Terminal


def levels(terminal: Terminal, query: Query) -> Levels:
    return {
        (row["date"], row["variant"]): Level(
            Decimal(row["level"]), Decimal(row["divisor"] or 0) or None, row["disrupted"] == "true"
        )
        for row in terminal.rows(query)
    }


def expect_same(
    invariant: str, ours: Mapping[Any, object], theirs: Mapping[Any, object], *shown_by: str
) -> None:
    if ours != theirs:
        keys = sorted(key for key in {*ours, *theirs} if ours.get(key) != theirs.get(key))
        first = f"{keys[0]} is {ours.get(keys[0])} and {theirs.get(keys[0])}"
        raise Failure(invariant, f"{len(keys)} differ; {first}", *shown_by)


def expect_same_answer(invariant: str, query: Query, ours: Terminal, theirs: Terminal) -> None:
    found, expected = (dict(enumerate(terminal.read(query))) for terminal in (ours, theirs))
    expect_same(invariant, found, expected, ours.as_command(query), theirs.as_command(query))


def judge_passes(desk: Desk) -> None:
    desk.terminal.must("verify", invariant="judge")
    desk.count("check: judge")
    if "since" not in desk.without:
        desk.terminal.must("verify", "--since", desk.terminal.ledger.head() // 2, invariant="judge")
        desk.count("check: judge since a position")


def pack_passes(desk: Desk) -> None:
    through = desk.published_through()
    if not through:
        return
    random, index = desk.random, desk.random.choice([*through, *desk.family])
    days = sorted({day for day, _ in levels(desk.terminal, Query("levels", index))})
    if not days:
        return
    start, end = sorted(random.choices(days, k=2))
    span = random.choice([[], ["--from", start], ["--from", start, "--to", end]])
    file = desk.terminal.workspace.name("pack.zip")
    made = desk.terminal.must("audit", index, "--out", file, *span, invariant="pack")
    checked = desk.terminal.run("verify-pack", file)
    if not checked.ok:
        raise Failure("pack", checked.said, made.command, checked.command)
    if not span:
        with zipfile.ZipFile(desk.terminal.workspace.folder / file) as pack:
            report = pack.read("report.html").decode()
        for line in desk.mistyped.get(index, []):
            if line not in report:
                raise Failure("pack", f"no text of the rule book has {line}", made.command)
    desk.count("check: pack for a range" if span else "check: whole pack")


def earlier_answers_hold(desk: Desk) -> None:
    for query, then in desk.answers:
        now = dict(enumerate(desk.terminal.read(query)))
        expect_same("earlier answers", dict(enumerate(then)), now, desk.terminal.as_command(query))
        desk.count("check: earlier answer")


def published_levels_stay(desk: Desk, restated: bool) -> None:
    """What went out stays readable, and an official level moves only by a restatement."""
    terminal = desk.terminal
    for index in desk.world.books:
        query = Query("levels", index, reading="first-published")
        first, before = levels(terminal, query), desk.first_published.get(index, {})
        kept = {key: first.get(key) for key in before}
        expect_same("published levels", before, kept, terminal.as_command(query))
        query = Query("levels", index)
        official, earlier = levels(terminal, query), desk.official.get(index, {})
        if not restated:
            went_out = {key: level for key, level in first.items() if key not in before} | earlier
            # No policy keeps a level on a day that turns out to have none.
            expected = {key: went_out[key].level for key in went_out.keys() & official.keys()}
            found = {key: official[key].level for key in expected}
            expect_same("published levels", expected, found, terminal.as_command(query))
        desk.first_published[index], desk.official[index] = first, official


def levels_recalculate(desk: Desk) -> None:
    """From the base date and from the cache, to the official level or to a gap on record."""
    terminal = desk.terminal
    for index, official in desk.official.items():
        if not official:
            continue
        through = date.fromisoformat(max(day for day, _ in official))
        query = Query("levels", index, end=through, reading="recalculated")
        whole = levels(terminal, query)
        shown_by = terminal.as_command(Query("levels", index)), terminal.as_command(query)
        if desk.world.leaves_gaps and official != whole:
            figures = {key: found.level for key, found in whole.items()}
            expect_same("recalculation", _without_gaps(desk, index), figures, *shown_by)
        else:
            expect_same("recalculation", official, whole, *shown_by)
        if desk.random.random() < 0.4:
            _cache_agrees(desk, query, whole)
        if index == plain.INDEX:
            exact = {key: Fraction(found.level) for key, found in whole.items()}
            expect_same(
                "plain index", plain_levels(desk, through), exact, terminal.as_command(query)
            )
            desk.count("check: plain index")
        desk.count("check: recalculation")


def _without_gaps(desk: Desk, index: str) -> dict[tuple[str, str], Decimal]:
    """The official levels, had no correction left one to stand."""
    figures = {key: found.level for key, found in desk.official[index].items()}
    for gap in desk.terminal.rows(Query("gaps", index)):
        if gap["correction"]:
            figures[gap["date"], gap["variant"]] = Decimal(gap["recalculated"])
            desk.count("level left as a gap")
    return figures


def _cache_agrees(desk: Desk, from_base: Query, whole: Levels) -> None:
    """A run that starts late resumes from a snapshot in the cache."""
    start, _ = desk.random.choice(list(whole)[len(whole) // 2 :])
    resumed = Query("levels", *from_base.arguments, **from_base.options, start=start)
    tail = {(day, variant): level for (day, variant), level in whole.items() if day >= start}
    shown_by = map(desk.terminal.as_command, (from_base, resumed))
    expect_same("cache", tail, levels(desk.terminal, resumed), *shown_by)
    desk.count("check: cache")


def plain_levels(desk: Desk, through: date, *more: facts.Fact) -> dict[tuple[str, str], Fraction]:
    recorded = [facts.on_record(desk.terminal, topic).values() for topic in plain.TOPICS]
    known = [fact for group in (*recorded, more) for fact in group]
    return plain.levels(known, desk.world.start, through)
