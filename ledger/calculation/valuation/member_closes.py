"""The closes of an index's members, read a day at a time without a Decimal for each."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable
from datetime import date

import numpy as np

from ledger.facts.close import Column
from ledger.facts.security import Securities
from ledger.market.closes import ClosePanel


class MemberCloses:
    """Members are grouped by currency. A close of 0 says that a member needs a quote."""

    def __init__(
        self, securities: Iterable[str], listed: Securities, panel: ClosePanel, places: int | None
    ) -> None:
        self._listed = listed
        self.panel = panel
        self._closes, scales, self.largest = panel.grid(places)
        by_currency = defaultdict(list)
        for security in securities:
            by_currency[listed.currency(security, date.min)].append(security)
        self.names: list[str] = []
        self.currencies: dict[str, slice] = {}
        for currency, names in by_currency.items():
            self.currencies[currency] = slice(len(self.names), len(self.names) + len(names))
            self.names += names
        # A security that has changed its currency reads the empty column, and so gets a quote.
        column, redenominated = panel.column.get, listed.redenominated
        columns = [-1 if name in redenominated else column(name, -1) for name in self.names]
        self._columns = np.array(columns, dtype=np.intp)
        self.places = [scales[column] for column in columns]
        self._exchanges: dict[int, dict[str | None, list[str]]] = {}

    def by_exchange(self, day: date) -> dict[str | None, list[str]]:
        changes = bisect_right(self._listed.change_days, day)
        if changes not in self._exchanges:
            self._exchanges = {changes: defaultdict(list)}
            for name in sorted(self.names):
                self._exchanges[changes][self._listed.on(name, day).exchange].append(name)
        return self._exchanges[changes]

    def currencies_on(self, day: date) -> list[str]:
        """Those that the members are quoted in on a day."""
        if self._listed.redenominated.isdisjoint(self.names):
            return list(self.currencies)
        return list(dict.fromkeys(self._listed.currency(name, day) for name in self.names))

    def closes(self, day: date) -> Column:
        """The closes of this very day, each scaled by its `places`."""
        closes: Column = self._closes[self.panel.own_row(day)].take(self._columns)
        return closes
