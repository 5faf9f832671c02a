"""How much of each member a composition holds: shares with their factors, or else weights."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import reduce

import numpy as np

from ledger.errors import BadInput
from ledger.facts.close import Column
from ledger.facts.composition import Composition
from ledger.facts.record import trimmed
from ledger.intake.files.cells import EncodedCells
from ledger.intake.report import Gravity, abridged, quoted
from ledger.intake.tables import columns
from ledger.intake.tables.columns import Values
from ledger.intake.tables.table import Table
from ledger.intake.values import vocabulary
from ledger.intake.values.numbers import shifted
from ledger.intake.vendors.self_checks import figures, give_the_weights, spare_column

_TOLERANCE = Fraction(1, 100)
_SCALED_PLACES = 12
_PROVIDERS_FACTORS = {"free_float": "float_factor", "cap_factor": "weight_factor"}


class MemberSizes:
    def __init__(self, table: Table, withdrawn: Column, days: Values[date]) -> None:
        self._table, self._days, self._withdrawn = table, days, withdrawn
        self._shares = columns.counts(table, "shares")
        complete = (self._shares.where() | withdrawn | table.ignored).all()
        self._weights = columns.fractions(table, "" if complete else "weight")
        _choose_factors(table, days, by_shares=bool(complete))
        self._floats = _free_floats(table)
        self._caps = columns.counts(table, "cap_factor")
        for column, values in (("shares", self._shares), ("weight", self._weights)):
            table.fault(values.where(lambda size: size < 0), column, "cannot be negative")
        outside = self._floats.where(lambda factor: not 0 < factor <= 1)
        table.fault(outside, "free_float", "must lie above 0 and not above 1 (or 100%)")
        table.fault(self._caps.where(lambda factor: factor <= 0), "cap_factor", "must be above 0")
        nothing = self._shares.where(Decimal.is_zero) | (
            self._weights.where(Decimal.is_zero) & ~self._shares.where()
        )
        table.leave_out(nothing & ~withdrawn, "with a holding of zero", warn=True)
        if not table.first_of("shares", "weight") and table.unused and not withdrawn.all():
            unused = abridged([heading for heading, _ in table.unused])
            remedy = table.remedy("weight", "shares")
            table.warn(
                f"found neither 'weight' nor 'shares' among {unused}; read only the members"
                + (remedy and f"; for more, {remedy}")
            )

    def composition(self, day: date, members: dict[str, int]) -> Composition | None:
        rows = list(members.values())
        fact = Composition(day=day, securities=tuple(members))
        factors = {
            "free_floats": _or_one(self._floats, rows),
            "cap_factors": _or_one(self._caps, rows),
        }
        if shares := _all(self._shares, rows):
            return fact.model_copy(update={"shares": shares, **factors})
        if weights := _all(self._weights, rows):
            if any(self._shares[row] for row in rows):
                self._table.warn("took the weights, as not every member has shares", str(day))
            if any(factor != 1 for given in factors.values() for factor in given or ()):
                self._table.warn(
                    "free_float and cap_factor do not count beside weights; give shares in place "
                    "of the weights, or leave them out",
                    str(day),
                )
            weights = self._summing_to_one(day, rows[0], weights)
            return fact.model_copy(update={"weights": weights}) if weights else None
        for column, values in (("shares", self._shares), ("weight", self._weights)):
            if any(values[row] for row in rows):
                for row in (row for row in rows if values[row] is None):
                    self._table.fault(row, column, "is missing, though other members have it")
                return None
        return fact.model_copy(update=factors)

    def _summing_to_one(
        self, day: date, row: int, weights: tuple[Decimal, ...]
    ) -> tuple[Decimal, ...] | None:
        table, total = self._table, sum(map(Fraction, weights), Fraction())
        left_out = table.ignored & ~self._withdrawn & self._days.where(day.__eq__)
        rest = (self._weights[other] or 0 for other in np.flatnonzero(left_out).tolist())
        whole = total + sum(map(Fraction, rest))
        # Under a heading with a % sign, a spreadsheet's percentages are fractions already.
        powers = (0, 2) if "%" in table.headings["weight"] else (0, -2)
        for power in powers:
            if abs(total * Fraction(10) ** power - 1) <= _TOLERANCE:
                if power < 0:
                    table.note("weights in percent, as they add up to 100")
                return tuple(trimmed(shifted(weight, power)) for weight in weights)
        if any(abs(whole * Fraction(10) ** power - 1) <= _TOLERANCE for power in powers):
            cause = "scaled the members' weights to a whole, without the rows that were left out"
            table.warn(cause, f"those had {float(1 - total / whole):.2%} on {day}")
            scaled = (round(Fraction(weight) / total * 10**_SCALED_PLACES) for weight in weights)
            return tuple(trimmed(shifted(Decimal(digits), -_SCALED_PLACES)) for digits in scaled)
        cause = f"the weights of {day} add up to {sum(weights)}, not to 1 within 1%"
        table.fault(row, "weight", f"{cause}; check the members")
        return None


def _free_floats(table: Table) -> Values[Decimal]:
    floats = columns.fractions(table, "free_float")
    given = [factor for factor in floats.distinct if factor]
    if table.is_ours or not _in_percent(given):
        return floats
    table.note("free floats in percent, as all lie above 1")
    return Values(
        [factor and trimmed(shifted(factor, -2)) for factor in floats.distinct], floats.codes
    )


def _choose_factors(table: Table, days: Values[date], by_shares: bool) -> None:
    """Settle which columns multiply the shares. The file's own weights decide, if it has prices."""
    theirs = {
        ours: table.headings[column]
        for ours, column in _PROVIDERS_FACTORS.items()
        if column in table and ours not in table and ours not in table.options.columns
        if _are_factors(table, column)
    }
    if "weight" in table and not by_shares:
        table.explained.update(theirs.values())
        return
    stated = {ours: table.headings[ours] for ours in _PROVIDERS_FACTORS if ours in table}
    net = vocabulary.folded(table.headings.get("shares", "")) in vocabulary.words("net_shares")
    chosen = stated if net else stated | theirs
    if (checked := _by_the_weights(table, days, chosen, stated | theirs)) is not None:
        chosen = checked
    elif net and stated:
        cause = "multiplied index shares by factors that they may include already"
        table.warn(cause, ", ".join(map(quoted, stated.values())))
    for ours in stated.keys() - chosen.keys():
        table.warn("by the weights, the shares include a factor already", quoted(stated[ours]))
        table.set_aside(ours)
    for ours, heading in chosen.items():
        if ours not in table:
            table.adopt(ours, heading)


def _are_factors(table: Table, column: str) -> bool:
    """Whether a provider's column can be read as one. If not, it is left to the spare ones."""
    aside = table.aside()
    try:
        given = [
            factor for factor in columns.fractions(aside, column).distinct if factor is not None
        ]
    except BadInput:
        return False
    whole = column != "float_factor" or all(factor <= 1 for factor in given) or _in_percent(given)
    return bool(given) and not aside.report.count and min(given) > 0 and whole


def _in_percent(floats: Sequence[Decimal]) -> bool:
    return bool(floats) and min(floats) > 1 and max(floats) <= 100


def _by_the_weights(
    table: Table, days: Values[date], likeliest: dict[str, str], named: dict[str, str]
) -> dict[str, str] | None:
    """The factors with which shares times price give the weights. None if that cannot be told."""
    price = spare_column(table, "member_price")
    if not price or "shares" not in table or "weight" not in table:
        return None
    rows = np.flatnonzero(table.live)
    cells = {table.headings[ours]: own for ours, own in table.columns.items()} | dict(table.unused)
    values = figures(table, table.columns["shares"], rows) * figures(table, price[1], rows)
    weights = figures(table, table.columns["weight"], rows)
    currencies = table.columns.get("currency", EncodedCells.filled("", len(table))).encoded()
    keys = days.codes.astype(np.int64) * len(currencies.texts) + currencies.codes
    groups = np.unique(keys[rows], return_inverse=True)[1]

    def fits(factors: dict[str, str]) -> bool:
        each = (
            np.nan_to_num(figures(table, cells[name], rows), nan=1) for name in factors.values()
        )
        return give_the_weights(reduce(np.multiply, each, values), weights, groups)

    choices = [likeliest, named, {}, *({ours: heading} for ours, heading in named.items())]
    if (found := next(filter(fits, choices), None)) is not None:
        table.explained.update(cells)
        return found
    for heading, spare in table.unused if len(named) < len(_PROVIDERS_FACTORS) else ():
        factors = figures(table, spare, rows)
        ours = next(ours for ours in _PROVIDERS_FACTORS if ours not in named)
        is_factor = ((factors > 0) & (factors <= 1)).all() and not vocabulary.mentions(
            heading, "rates"
        )
        if is_factor and fits(found := named | {ours: heading}):
            table.warn("by the weights, took a column for a factor of the shares", quoted(heading))
            return found
    table.warn(
        "shares times price do not give the file's own weights, so a factor or a currency may be "
        "missing; --column shares= takes the weights instead",
        f"{quoted(table.headings['shares'])} times {quoted(price[0])}",
        Gravity.WRONG,
    )
    return None


def _all(values: Values[Decimal], rows: Sequence[int]) -> tuple[Decimal, ...] | None:
    found = tuple(value for row in rows if (value := values[row]) is not None)
    return found if len(found) == len(rows) else None


def _or_one(values: Values[Decimal], rows: Sequence[int]) -> tuple[Decimal, ...] | None:
    found = [values[row] for row in rows]
    return tuple(value or Decimal(1) for value in found) if any(found) else None
