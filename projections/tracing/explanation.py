"""One level traced to its members, the day's events, and every input behind it."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ledger.aggregates.publication import LevelKey, LevelsRestated
from ledger.arithmetic import ZERO, exact, rounded
from ledger.calculation.calculator import Calculator
from ledger.errors import NotFound
from ledger.facts.action import Action
from ledger.judge.signatures import Signatures
from ledger.market.feed import DAY
from ledger.replay.record.inherited import inherited_levels
from ledger.replay.record.official import OfficialLevel, official_levels
from ledger.replay.replay import Replay
from ledger.rulebook.schema.book import Variant
from ledger.store.entry import Recorded
from ledger.store.view import View
from projections import arguments
from projections.figures import series
from projections.figures.members import shown
from projections.table import Cell, Table
from projections.tracing import contributions, derivation, inputs
from projections.tracing.contributions import ReplayedDay, named_row

_SUMMARY = (
    *("index", "variant", "date", "level", "previous_date", "previous_level", "change"),
    *("published", "first_published", "recalculated", "restated_by", "value", "divisor"),
    *("previous_divisor", "currency", "formula", "rulebook_version", "published_by"),
    *("published_at", "position", "publisher_is", "inherited"),
)
_EVENTS = ("when", "event", "security", "terms", "effect", "divisor_before", "divisor_after")


@dataclass
class Explanation:
    summary: Table
    """One row. Its notes say where the published level is not the recalculated one, and why."""
    members: Table
    """Its contributions add up to the summary's change. A row in brackets is no security."""
    events: Table
    """Rebalances, actions and decisions, from the previous close to just after this one."""
    inputs: Table
    """`kind`, `name` and `date` lead to a fact's `provenance.fact_history`."""


@exact
def explain(view: View, index: str, day: date, variant: str | None = None) -> Explanation:
    """Explain one day's level, by default in the index's first variant."""
    replay = Replay(view)
    try:
        chosen = arguments.variants(replay.rules(index).first, variant)[0]
        if inherited := _inherited(replay, index, day, chosen):
            return inherited
        replayed = contributions.replay_day(replay, index, day, chosen)
    except NotFound as error:
        if withdrawal := series.withdrawal(view, index, day, variant):
            raise NotFound(f"{error}; {withdrawal}") from None
        raise
    levels, traced = _Levels(replay, index, replayed), inputs.Inputs(replay, index, replayed)
    summary: dict[str, Cell] = dict.fromkeys(_SUMMARY)
    summary |= {"index": index, "variant": chosen, "date": day, **levels.summary()}
    return Explanation(
        Table(list(summary), [list(summary.values())], view.position, list(levels.notes())),
        Table(contributions.COLUMNS, levels.member_rows(), view.position),
        Table(_EVENTS, list(_events(replayed, traced)), view.position),
        Table(inputs.COLUMNS, traced.rows(), view.position),
    )


def _inherited(replay: Replay, index: str, day: date, variant: Variant) -> Explanation | None:
    """A level from before the base date has an origin, and nothing else."""
    view, book = replay.view, replay.rules(index).first
    level = inherited_levels(view, book, day, day).get(LevelKey(day, variant))
    if level is None:
        return None
    summary: dict[str, Cell] = dict.fromkeys(_SUMMARY)
    summary |= {"index": index, "variant": variant, "date": day, "level": level.level}
    summary |= {"currency": book.currency, "restated_by": level.restated_by}
    summary |= {"inherited": True, "position": view.position}
    note = "the level is inherited: it was calculated elsewhere, and nothing here verifies it"
    origin = inputs.level_row(replay, index, LevelKey(day, variant))
    return Explanation(
        Table(list(summary), [list(summary.values())], view.position, [note]),
        Table(contributions.COLUMNS, [], view.position),
        Table(_EVENTS, [], view.position),
        Table(inputs.COLUMNS, [origin], view.position),
    )


class _DatedLevel(NamedTuple):
    day: date
    level: Decimal


class _Levels:
    """The day's level and the one before: as published where they are, else as recalculated."""

    def __init__(self, replay: Replay, index: str, replayed: ReplayedDay) -> None:
        self._view, self._index, self._replayed = replay.view, replay.index(index), replayed
        self._day, self._variant = replayed.close.state.day, replayed.variant
        self._published = self._official(self._day)
        self._recalculated = replayed.close.rounded_level(self._variant)
        self._level = self._published.level if self._published else self._recalculated
        self._before = self._previous(replayed.previous) if replayed.previous else None

    def summary(self) -> dict[str, Cell]:
        replayed, variant, first = self._replayed, self._variant, self._official(self._day, True)
        version = replayed.close.rules.version(self._day)
        commit = first and self._view.at(first.position).commits(newest_first=True, limit=1)[0]
        return {
            "level": self._level,
            "previous_date": self._before.day if self._before else None,
            "previous_level": self._before.level if self._before else None,
            "change": self._level - self._before.level if self._before else None,
            "published": self._published.level if self._published else None,
            "first_published": first.level if first else None,
            "recalculated": self._recalculated,
            "restated_by": self._published.restated_by if self._published else None,
            "value": shown(replayed.close.value(variant)) if replayed.close.state.members else None,
            "divisor": _divisor(replayed.close, variant),
            "previous_divisor": _divisor(replayed.previous, variant),
            "currency": version.book.currency,
            "formula": version.book.formula,
            "rulebook_version": version.number,
            "published_by": commit.author if commit else None,
            "published_at": commit.time if commit else None,
            "position": self._view.position,
            "publisher_is": Signatures(self._view).proof(commit.number) if commit else None,
            **derivation.summary(replayed),
        }

    def member_rows(self) -> list[list[Cell]]:
        rows, true_up, dividends, drift = contributions.breakdown(self._replayed)
        rows += derivation.contribution_rows(self._replayed)
        previous = self._replayed.previous
        if previous is None or self._before is None:
            return rows
        day, level = self._before
        gap_before = level - previous.rounded_level(self._variant)
        held_back = day != previous.state.day
        others = {
            "(true-up of dividends)": true_up,
            "(dividends reinvested at the close)": dividends,
            "(rounding of shares and divisor)": drift,
            "(days without a level)": -gap_before if held_back else ZERO,
            "(gap left standing)": (
                self._level - self._recalculated - (ZERO if held_back else gap_before)
            ),
        }
        column = contributions.COLUMNS.index("contribution")
        members = sum(cell for row in rows if isinstance(cell := row[column], Decimal))
        others["(rounding of levels)"] = self._level - level - members - sum(others.values())
        return rows + [named_row(name, points) for name, points in others.items() if points]

    def notes(self) -> Iterator[str]:
        yield from derivation.notes(self._replayed)
        if self._published is None:
            held = not self._replayed.close.levels()
            why = "a market disruption holds this level back" if held else "it is not published"
            yield f"the level is recalculated: {why}"
        elif self._published.level != self._recalculated:
            yield (
                f"the published level {self._level:f} differs from the recalculated "
                f"{self._recalculated:f}: {self._why_it_stands()}"
            )
        for header, event in self._restatements():
            for difference in event.restated:
                if difference.key == (self._day, self._variant) and difference.moves:
                    old, new = _in_words(difference.old), _in_words(difference.new)
                    by = self._view.commit(header.commit).author
                    yield f"restated from {old} to {new} when {by} approved {event.proposal}"

    def _why_it_stands(self) -> str:
        for _, event in reversed(self._restatements()):
            if any(gap.key == (self._day, self._variant) for gap in event.standing):
                return f"correction {event.proposal} left it to stand, as {event.grounds}"
        return "no correction explains this; run verify"

    def _restatements(self) -> list[Recorded[LevelsRestated]]:
        stream = self._index.stream
        return self._view.events(LevelsRestated, stream=stream, start=self._day, end=self._day)

    def _previous(self, previous: Calculator) -> _DatedLevel:
        day = previous.state.day
        if official := self._official(day):
            return _DatedLevel(day, official.level)
        if since := previous.rules.disrupted_since(day):
            earlier = official_levels(self._view, self._index.id, since - 30 * DAY, day)
            if last := max((key for key in earlier if key.variant == self._variant), default=None):
                return _DatedLevel(last.day, earlier[last].level)
        return _DatedLevel(day, previous.rounded_level(self._variant))

    def _official(self, day: date, first: bool = False) -> OfficialLevel | None:
        levels = official_levels(self._view, self._index.id, day, day, first)
        return levels.get(LevelKey(day, self._variant))


def _in_words(level: Decimal | None) -> str:
    return "no level" if level is None else f"{level:f}"


def _divisor(calculator: Calculator | None, variant: Variant) -> Decimal | None:
    return calculator.state.divisors.get(variant) if calculator else None


def _events(replayed: ReplayedDay, traced: inputs.Inputs) -> Iterator[list[Cell]]:
    """The divisor changes once for all the events of an open, so each of them shows that change."""
    close, variant, day = replayed.close, replayed.variant, replayed.close.state.day
    if replayed.previous and replayed.rebalanced:
        label = replayed.plan.label if replayed.plan else None
        if replayed.previous.state.day > close.rules.first.base_date:
            yield from _after_close(
                "previous close", label, replayed.previous, replayed.rebalanced, variant
            )
    applied = close.opening.applied if close.opening else []
    divisors = [_divisor(replayed.rebalanced, variant), _divisor(close, variant)]
    if close.dividends(variant):
        divisors[1] = rounded(replayed.opening_divisor, close.rules.on(day).precision.divisor)
    for cause, effect in applied:
        if isinstance(cause, Action):
            yield ["open", cause.type, cause.security, cause.content or None, effect, *divisors]
        else:
            name = f"decision {cause.id}: {cause.kind}"
            yield ["open", name, cause.security, cause.terms or None, effect, *divisors]
    for security in close.opening.left_with_parent if close.opening else ():
        yield ["open", "parent index", security, None, "removed", *divisors]
    for security in close.opening.from_reserve if close.opening else ():
        yield ["open", "reserve list", security, None, "joins", *divisors]
    for decision in traced.decisions():
        holds = decision.effective == day or (decision.until or date.min) >= day
        if holds and all(decision != cause for cause, _ in applied):
            name = f"decision {decision.id}: {decision.kind}"
            yield ["day", name, decision.security, decision.terms or None, "in force", None, None]
    if cash := close.dividends(variant):
        terms = f"{shown(cash):f} {close.rules.first.currency}"
        yield [
            "close",
            "dividends",
            None,
            terms,
            "reinvested",
            divisors[1],
            _divisor(close, variant),
        ]
    if replayed.previous:
        after = close.fork()
        plan = after.end_day()
        yield from _after_close("close", plan.label if plan else None, close, after, variant)


def _after_close(
    when: str, label: str | None, before: Calculator, after: Calculator, variant: Variant
) -> Iterator[list[Cell]]:
    old, new = before.state.members.keys(), after.state.members.keys()
    moves = [
        f"{verb}: {', '.join(sorted(names))}"
        for verb, names in (("joins", new - old), ("leaves", old - new))
        if names
    ]
    if label or moves:
        what = [label or "release of spin-offs", None, "; ".join(moves) or None]
        divisors = [_divisor(before, variant), _divisor(after, variant)]
        yield [f"after the {when}", *what, "rebalanced" if label else "removed", *divisors]
