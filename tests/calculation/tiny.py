"""A tiny invented index, X. Unless a test says otherwise it starts at 1000 with A and B at 100.

Equal weights are then 5 shares of each in `shares`, and 5,000,000 of each with a divisor of
1,000,000 in `divisor`. Days are numbered: 0 is the base date, and 3 the first of a month.
"""

from datetime import date, timedelta
from decimal import Decimal

import pytest

from projections.restating.proposals import all_proposals

_MONDAY = date(2024, 1, 29)
DAYS = [str(_MONDAY + timedelta(offset)) for offset in range(42) if offset % 7 < 5]
both_formulas = pytest.mark.parametrize("formula", ["shares", "divisor"])

COUNTS = "shares,free_float,cap_factor; A,1000,1,1; B,1000,1,1"
SOURCED = "base,quote,rate,source"


def table(header, rows):
    """Rows apart by semicolons, each starting with the number of its day."""
    cells = (row.strip().split(",", 1) for row in rows.split(";"))
    return "\n".join([header, *(f"{DAYS[int(day)]},{rest}" for day, rest in cells)])


def action_file(text):
    """From lines such as `1 A split new=2 old=1`, apart by semicolons."""
    rows = []
    for line in text.split(";"):
        day, security, kind, *terms = line.split()
        row = {"ex_date": DAYS[int(day)], "security": security, "type": kind}
        rows.append(row | dict(term.split("=") for term in terms))
    columns = list(dict.fromkeys(name for row in rows for name in row))
    lines = [[row.get(name, "") for name in columns] for row in rows]
    return "\n".join(map(",".join, [columns, *lines]))


class Tiny:
    """Set up through one open `Ledger`, which is quicker, and read through the command line."""

    def __init__(self, desk, ledger):
        self.desk, self.ledger = desk, ledger

    def load(self, kind, text):
        self.ledger.import_facts(kind, self.desk.file(text))

    def rulebook(self, formula="divisor", rules="", calendar="weekdays", variants="PR GTR"):
        return "\n".join(
            [
                f'id = "X"\nname = "Tiny"\ncurrency = "USD"\nformula = "{formula}"',
                f'variants = {variants.split()}\ncalendar = "{calendar}"',
                f"base_date = {DAYS[0]}\nbase_level = 1000",
                *(line.strip() for line in rules.splitlines()),
            ]
        )

    def start(self, closes, actions=None, members="weight; A,50%; B,50%", listed="", **book):
        """`closes` reads "A 100 - 90; B 100 100 100". A missing B stays at 100."""
        series = {name: rest for name, *rest in map(str.split, closes.split(";"))}
        series.setdefault("B", ["100"] * max(map(len, series.values())))
        details = dict.fromkeys(series, "USD,US")
        details |= dict(row.strip().split(",", 1) for row in listed.split(";") if row)
        self.ledger.define(self.desk.file(self.rulebook(**book), ".toml"))
        rows = (f"{name},{rest}" for name, rest in details.items())
        self.load("securities", "\n".join(["security,currency,country", *rows]))
        rows = (
            f"{day},{name},{close}"
            for name, prices in series.items()
            for day, close in enumerate(prices)
            if close != "-"
        )
        self.closes(";".join(rows))
        if members:
            self.compose(0, members)
        if actions:
            self.actions(actions)
        return self

    def closes(self, rows):
        self.load("prices", table("date,security,close", rows))

    def fixings(self, rows, columns="base,quote,rate"):
        self.load("fx", table(f"date,{columns}", rows))

    def reference(self, fields, rows):
        self.load("reference", table(f"date,security,{fields}", rows))

    def actions(self, text):
        self.load("actions", action_file(text))

    def compose(self, day, members):
        columns, *rows = members.split(";")
        rows = ";".join(f"{day},{row.strip()}" for row in rows)
        self.load("composition", table(f"date,security,{columns}", rows))

    def decide(self, day, text):
        """Propose and approve, as in `decide(1, "remove --security A")`."""
        kind, *terms = text.split()
        self.desk.run("decide", "X", kind, "--effective", DAYS[day], "--reason", "judged", *terms)
        self.approve_last()

    def approve_last(self):
        self.ledger.by("oversight").approve(len(all_proposals(self.ledger.at())))

    def refused(self, day, text):
        terms = ["--effective", DAYS[day], "--reason", "judgement"]
        return self.desk.refused("decide", "X", *text.split(), *terms)

    def levels(self, variant="GTR"):
        """Publish, and give the levels after the base date."""
        self.ledger.publish()
        return " ".join(list(self.desk.levels("X", "--variant", variant).values())[1:])

    def last(self):
        """Publish, and give each variant's last level."""
        self.ledger.publish()
        return {row["variant"]: row["level"] for row in self.desk.rows("levels", "X")}

    def stop(self, *options):
        """Why publishing stops, and the number of the last published day."""
        result = self.desk.attempt("publish", *options)
        assert result.code == 1, result.text
        days = [row["date"] for row in self.desk.rows("levels", "X")]
        return " ".join(result.text.split()), DAYS.index(days[-1]) if days else None

    def members(self, day, column="shares"):
        found = self.desk.members("X", DAYS[day], "--variant", "GTR", column=column)
        return {name: Decimal(figure) for name, figure in found.items()}

    def findings(self):
        self.ledger.publish()
        rows = self.desk.rows("findings", "X")
        return [(DAYS.index(row["date"]), row["check"], row["security"]) for row in rows]
