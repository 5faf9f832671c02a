"""Two securities with one history: one was imported under the wrong name, or has two ids."""

from collections.abc import Iterable, Iterator
from datetime import date

import numpy as np

from ledger.market.closes import ClosePanel

_DAYS = 5
"""So many different closes in a row are never the same by chance."""
_MIX = np.sqrt([2, 3, 5, 7, 11]).reshape(_DAYS, 1)


def twins(
    panel: ClosePanel, securities: Iterable[str], start: date, end: date
) -> Iterator[tuple[list[str], str]]:
    """Each group of securities with the same closes, and a message."""
    names = sorted(name for name in securities if name in panel.column)
    last = panel.row(end) + 1
    first = last - (last - panel.row(start) - 1) // _DAYS * _DAYS
    if len(names) < 2 or first >= last:
        return
    cells = slice(first, last), [panel.column[name] for name in names]
    closes = panel.digits[cells].astype(float) / (10.0 ** np.arange(256))[panel.places[cells]]
    weeks = closes.reshape(-1, _DAYS, len(names))
    keys = np.where((weeks > 0).all(axis=1), (weeks * _MIX).sum(axis=1), np.nan)
    spans: dict[tuple[str, ...], list[int]] = {}
    for week in np.flatnonzero((np.diff(np.sort(keys, axis=1), axis=1) == 0).any(axis=1)).tolist():
        alike: dict[tuple[float, ...], list[str]] = {}
        ordered = np.sort(keys[week])
        for column in np.flatnonzero(np.isin(keys[week], ordered[1:][np.diff(ordered) == 0])):
            alike.setdefault(tuple(weeks[week, :, column].tolist()), []).append(names[column])
        for prices, group in alike.items():
            if len(group) > 1 and len(set(prices)) == _DAYS:
                spans.setdefault(tuple(group), []).append(first + week * _DAYS)
    for same, rows in spans.items():
        since, until = (
            date.fromordinal(panel.days[row]) for row in (rows[0], rows[-1] + _DAYS - 1)
        )
        named = " and ".join(same[:2]) + (f" and {len(same) - 2:,} more" if same[2:] else "")
        yield (
            list(same),
            f"{named} have the same closes from {since} to {until}; if they are one company, "
            "record its rename, and otherwise correct the closes",
        )
