"""Invented, seeded markets as clean files, and ledgers made from them."""

from dataclasses import dataclass
from pathlib import Path

import exchange_calendars
import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv

from ledger import Ledger

SECURITIES, DAYS = 500, 2520
"""The base workload."""
LAST_DAY = "2024-12-20"
RATES = {"USD": 1.0, "EUR": 0.9, "GBP": 0.8, "JPY": 110.0, "CHF": 0.95}
KINDS = ("securities", "prices", "fx", "taxes", "actions", "reference")

RULEBOOK = """
id = "{id}"
name = "Invented shares, weighted each quarter"
currency = "USD"
formula = "divisor"
variants = {variants}
calendar = "XNYS"
base_date = {base_date}
base_level = 1000

[precision]
level = 6
"""

SELECTION = """
[reviews.quarterly]
months = [3, 6, 9, 12]
selection = {{ day = "last business day", month = -1 }}
adjustment = {{ day = "third Friday" }}

[selection]
rank_by = "market_cap_usd"
count = {count}

[weighting]
scheme = "field"
field = "market_cap_usd"
"""


@dataclass
class Market:
    folder: Path
    closes: pd.DataFrame
    """A row per day and a column per security. The last `spare` days are not in the files."""
    spare: int
    variants: list[str]

    @property
    def days(self) -> pd.DatetimeIndex:
        return self.closes.index[: len(self.closes) - self.spare]

    def write_closes(
        self, days: pd.DatetimeIndex, name: str, securities: int | None = None
    ) -> Path:
        rows = self.closes.loc[days].iloc[:, :securities].stack().rename("close").reset_index()
        table = pa.table({**rows, "date": pa.array(rows.date).cast(pa.date32())})
        # pandas would take most of the benchmark's time to write these.
        with (self.folder / name).open("wb") as file:
            file.write(b"date,security,close\n")
            csv.write_csv(table, file, csv.WriteOptions(include_header=False, quoting_style="none"))
        return self.folder / name

    def write_index(self, name: str, members: pd.Index, random: np.random.Generator) -> None:
        """A rule book, and new weights on the first day of each quarter."""
        text = RULEBOOK.format(id=name, variants=self.variants, base_date=self.days[0].date())
        (self.folder / f"{name}.toml").write_text(text)
        days = self.days[~self.days.to_period("Q").duplicated()]
        sizes = random.uniform(1, 5, (len(days), len(members)))
        weights = pd.DataFrame(sizes / sizes.sum(axis=1, keepdims=True), days, members)
        rows = weights.stack().rename("weight")
        rows.to_csv(self.folder / f"{name}.csv", float_format="%.10f")

    def write_selecting_index(self, name: str, count: int, start: int, rules: str = "") -> None:
        """The largest companies, from the day with this number on, and every share count."""
        text = RULEBOOK.format(id=name, variants=self.variants, base_date=self.days[start].date())
        (self.folder / f"{name}.toml").write_text(text + SELECTION.format(count=count) + rules)
        counts = np.random.default_rng(count).integers(10**7, 10**9, self.closes.shape[1])
        rows = pd.DataFrame(
            {"date": self.days[0], "shares_outstanding": counts}, self.closes.columns
        )
        rows.to_csv(self.folder / "reference.csv")

    def dividends(self, every: int) -> pd.DataFrame:
        """Half a percent on every stock, so many days apart."""
        days = self.days.date
        rows = [
            (days[row], name, "dividend", round(closes[row - 1] * 0.005, 4))
            for number, (name, closes) in enumerate(
                zip(self.closes, self.closes.to_numpy().T, strict=True)
            )
            for row in range(1 + number % (every - 1), len(days), every)
        ]
        return pd.DataFrame(rows, columns=["ex_date", "security", "type", "amount"])

    def write_indices(self, count: int) -> list[str]:
        """Each of a tenth of the stocks. None holds the last one."""
        random, names = np.random.default_rng(1000), [f"I{number:05}" for number in range(count)]
        stocks = self.closes.columns
        for name in names:
            members = np.sort(random.choice(stocks[:-1], len(stocks) // 10, replace=False))
            self.write_index(name, pd.Index(members, name="security"), random)
        return names

    def ledger(self, *indices: str, name: str = "index.ledger") -> Path:
        self.fill(self.folder / name, *indices)
        return self.folder / name

    def fill(self, db: Path | str, *indices: str) -> None:
        with Ledger.create(db, by="operations") as ledger:
            for kind in KINDS:
                if (path := self.folder / f"{kind}.csv").exists():
                    ledger.import_facts(kind, path)
            for index in indices:
                ledger.define(self.folder / f"{index}.toml")
                if (path := self.folder / f"{index}.csv").exists():
                    ledger.import_facts("composition", path, index=index)


def invent(
    folder: Path, securities: int, days: int, *, rich: bool = False, spare: int = 0
) -> Market:
    """`rich` adds three variants, five currencies and a quarterly dividend on every stock."""
    folder.mkdir()
    random = np.random.default_rng(2520)
    sessions = exchange_calendars.get_calendar("XNYS", start="2000-01-01", end=LAST_DAY).sessions
    if days % 252 == 0 and not spare:
        # Start a quarter, as some peers count their quarters from the first day.
        sessions = sessions[sessions >= f"{2024 - days // 252}-01-01"][:days]
    dates = sessions[-days - spare :].rename("date")
    names = pd.Index([f"S{number:04}" for number in range(securities)], name="security")
    walks = random.normal(0.0003, 0.015, (len(dates), securities)).cumsum(axis=0)
    closes = np.maximum(np.round(random.uniform(20, 200, securities) * np.exp(walks), 2), 0.5)
    variants = ["PR", "NTR", "GTR"] if rich else ["PR"]
    market = Market(folder, pd.DataFrame(closes, dates, names), spare, variants)
    currencies = np.resize(list(RATES) if rich else ["USD"], securities)
    details = {"currency": currencies, "country": "US", "exchange": "XNYS"}
    pd.DataFrame(details, names).to_csv(folder / "securities.csv")
    market.write_closes(market.days, "prices.csv")
    market.write_index("BENCH", names, random)
    if rich:
        _write_income(market, random)
    return market


def _write_income(market: Market, random: np.random.Generator) -> None:
    days, folder = market.days, market.folder
    walks = np.exp(random.normal(0, 0.004, (len(days), len(RATES))).cumsum(axis=0))
    rates = pd.DataFrame(walks * list(RATES.values()), days, pd.Index(RATES, name="quote"))
    fixings = rates.drop(columns="USD").stack().round(6).rename("rate").to_frame()
    fixings.assign(base="USD").to_csv(folder / "fx.csv")
    (folder / "taxes.csv").write_text("from,country,rate\n2000-01-01,US,0.3\n")
    market.dividends(63).to_csv(folder / "actions.csv", index=False)


def published(db: Path) -> Path:
    with Ledger(db, by="operations") as ledger:
        ledger.publish()
    return db
