"""A shipped rule book in a real ledger, with an invented market."""

from datetime import date, timedelta
from decimal import Decimal

from tests.support.desk import Desk


class Scene(Desk):
    def __init__(self, folder, book, base_date):
        super().__init__(folder)
        self.run("init")
        self.run("define", book, "--base-date", base_date)
        self.index, self.base_date = book, base_date

    def list(self, names, currency, country, exchange):
        rows = [f"{name},{currency},{country},{exchange}" for name in names]
        self.load("securities", "\n".join(["security,currency,country,exchange", *rows]))

    def describe(self, names, since="2000-01-03", **fields):
        rows = [",".join(map(str, [since, name, *fields.values()])) for name in names]
        self.load("reference", "\n".join([",".join(["date", "security", *fields]), *rows]))

    def hold(self, **weights):
        rows = [f"{self.base_date},{name},{weight}" for name, weight in weights.items()]
        self.load("composition", "\n".join(["date,security,weight", *rows]), "--index", self.index)

    def trade(self, names, price, through, **moves):
        """A close on every weekday. A move is {day: price from then on}, and None ends trading."""
        rows, prices = ["date,security,close"], dict.fromkeys(names, price)
        day = date.fromisoformat(self.base_date)
        while str(day) <= through:
            for name in names:
                prices[name] = moves.get(name, {}).get(str(day), prices[name])
                if prices[name] and day.weekday() < 5:
                    rows.append(f"{day},{name},{prices[name]}")
            day += timedelta(1)
        self.load("prices", "\n".join(rows))

    def act(self, *rows, columns=""):
        self.load("actions", "\n".join([f"ex_date,security,type{columns}", *rows]))

    def series(self, variant, column="level", index=None):
        rows = self.rows("levels", index or self.index, "--variant", variant)
        return {row["date"]: Decimal(row[column]) for row in rows}

    def held(self, day, column="shares", index=None):
        members = self.members(index or self.index, day, column=column)
        return {name: Decimal(value) for name, value in members.items()}

    def per_cent(self, day, index=None):
        weights = self.held(day, "weight", index)
        return {name: float(round(weight * 100, 4)) for name, weight in weights.items()}
