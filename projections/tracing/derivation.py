"""One day of a derived index, taken apart: the terms of its formula."""

from collections.abc import Iterator

from ledger.arithmetic import rounded
from ledger.calculation.derived.calculator import DerivedCalculator, Terms
from projections.figures.members import shown
from projections.table import Cell
from projections.tracing.contributions import EXTRA_PLACES, ReplayedDay, named_row


def terms_of(day: ReplayedDay) -> Terms | None:
    """There are none on the base date."""
    return day.close.terms.get(day.variant) if isinstance(day.close, DerivedCalculator) else None


def summary(day: ReplayedDay) -> dict[str, Cell]:
    if (terms := terms_of(day)) is None:
        return {}
    move = terms.move
    return {
        "underlying": move.now.name if move else None,
        "underlying_variant": move.now.variant if move else None,
        "underlying_date": move.now.day if move else None,
        "underlying_level": move.now.value if move else None,
        "underlying_before": move.before.value if move else None,
        "underlying_split": shown(move.splits) if move and move.splits != 1 else None,
        "underlying_return": shown(move.ratio - 1) if move else None,
        "volatility": None if terms.volatility is None else shown(terms.volatility),
        "exposure": shown(terms.exposure),
        "cash": shown(terms.cash),
        "rate": terms.rate.rate if terms.rate else None,
        "days": terms.days,
        "chained_from": shown(terms.start),
    }


def contribution_rows(day: ReplayedDay) -> list[list[Cell]]:
    if (terms := terms_of(day)) is None:
        return []
    places = day.close.rules.on(day.close.state.day).precision.level + EXTRA_PLACES
    parts = terms.parts | {"floor at 0": terms.level - terms.start - sum(terms.parts.values())}
    rows = []
    for name, part in parts.items():
        points = rounded(part, places)
        if name == "underlying" and (move := terms.move):
            cells: dict[str, Cell] = {"price": move.now.value, "opening_price": move.before.value}
            cells |= {"currency": move.now.currency, "price_date": move.now.day}
            rows.append(named_row(move.now.name, points, **cells))
        elif points:
            rows.append(named_row(f"({name})", points))
    return rows


def notes(day: ReplayedDay) -> Iterator[str]:
    terms = terms_of(day)
    if terms and terms.move and (now := terms.move.now).variant:
        yield f"the underlying's level: `explain {now.name} --on {now.day} --variant {now.variant}`"
