"""Holds a file's figures against each other.

Volume times close must come near the turnover, and shares times price must give the weights. Where
they do not, a unit or a factor has been missed.
"""

from collections.abc import Sequence

import numpy as np

from ledger.facts.close import Column
from ledger.intake.files.cells import Cells
from ledger.intake.report import Gravity, quoted
from ledger.intake.tables.table import Table
from ledger.intake.values.numbers import rough_values
from ledger.intake.values.vocabulary import folded, words

_SAMPLE_ROWS = 500
_NEAR = np.log10(1.3)
"""A day's average price may lie this far from its close."""
_MOSTLY = 0.8
_SCALES_OF_TURNOVER = (0, -3, -4, -5, -6, -7, -8, -9)
"""Turnover comes in units, thousands, ten thousands, lakhs, millions, crores and so on."""
_LOTS_OF_A_HUNDRED = (2, -1)
"""With the turnover in units or in thousands."""
_WEIGHT_TOLERANCE = 0.02


def sampled_rows(table: Table) -> Column:
    rows = np.flatnonzero(table.live)
    return rows[:: len(rows) // _SAMPLE_ROWS + 1]


def figures(table: Table, cells: Cells, rows: Column) -> Column:
    """Rough values, with NaN for what is no number."""
    mark = table.options.decimal or ("," if "decimal comma" in table.notes else ".")
    return np.array(rough_values([cells[row] for row in rows.tolist()], mark), float)


def spare_column(table: Table, group: str) -> tuple[str, Cells] | None:
    """The first spare column with one of a group of headings, whatever unit follows it."""
    wanted = words(group)
    return next((pair for pair in table.spare() if folded(pair[0].split("(")[0]) in wanted), None)


def volume_power(table: Table, rows: Column, traded: Column, in_hundredths: bool) -> int:
    """2 if the turnover shows that volumes count lots of 100. `traded` is volume times close."""
    sure = spare_column(table, "turnover")
    found = sure or spare_column(table, "perhaps_turnover")
    if found is None or table.wide_names is not None:
        return 0
    turnover = figures(table, found[1], rows)
    known = (traded > 0) & (turnover > 0)
    if not known.any():
        return 0
    powers = np.log10(turnover[known] / traded[known])

    def share(near: Sequence[int]) -> float:
        return max(float(np.mean(np.abs(powers - power) < _NEAR)) for power in near)

    plain = (*_SCALES_OF_TURNOVER, -2) if in_hundredths else _SCALES_OF_TURNOVER
    if share(plain) >= _MOSTLY:
        return 0
    if share(_LOTS_OF_A_HUNDRED) >= _MOSTLY:
        cause = "by the turnover, volumes count lots of 100 shares, and were multiplied"
        table.warn(cause, quoted(found[0]))
        return 2
    if sure or share((-2, 3)) >= _MOSTLY:
        factor = 10 ** powers[np.abs(powers[:, None] - np.array(plain)).min(axis=1).argmax()]
        table.warn(
            "volume times close is far from the turnover, so closes or volumes may be adjusted, "
            "or in other units or lots",
            f"{quoted(found[0])} is {factor:.3g} times that in one row",
            Gravity.WRONG,
        )
    return 0


def give_the_weights(values: Column, weights: Column, groups: Column) -> bool:
    """Whether members' values are as their weights, within each day and currency."""
    known = (values > 0) & (weights > 0)
    values, weights, groups = values[known], weights[known], groups[known]
    value_sums, weight_sums = np.bincount(groups, values), np.bincount(groups, weights)
    implied = values / value_sums[groups] * weight_sums[groups]
    # Weights are rounded, which matters for the small ones of a large index.
    unit = next((10.0**-n for n in range(9) if np.allclose(weights, weights.round(n), 0, 1e-12)), 0)
    slack = np.minimum(unit, weight_sums[groups] / 200)
    excess = np.maximum(np.abs(implied - weights) - slack, 0)
    return bool((np.bincount(groups, excess) <= _WEIGHT_TOLERANCE * weight_sums).all())
