"""Indices that are derived from one of the world's, with their rates and an inherited history.

They stay outside the world's books. Whatever happens to the underlying, their levels must be those
that a separate calculator gets from its official levels and the rates on record.
"""

from collections.abc import Iterator
from datetime import date
from decimal import ROUND_HALF_UP, Decimal, localcontext
from itertools import pairwise

from scripts.simulation.checks import invariants
from scripts.simulation.desk.desk import Desk
from scripts.simulation.invented import rulebooks
from scripts.simulation.invented.market import DAY, weekdays
from scripts.simulation.invented.rulebooks import Book
from scripts.simulation.steps.choices import perhaps_resolve
from scripts.simulation.terminal import Query, Result

_TERMS: list[Book] = [
    {"exposure": 2, "rate": "R"},
    {"exposure": -1, "rate": "R", "chain": "rounded"},
    {"points": 50, "basis": 365},
    {"fee": Decimal("0.05")},
    {"rate": "R", "cash": -1},
    {
        "rate": "R",
        "risk_control.target": Decimal("0.1"),
        "risk_control.windows": [2, 3],
        "risk_control.lag": 1,
    },
]

Series = dict[date, Decimal]


def define(desk: Desk) -> None:
    """One follows an index of the world, and a second follows the first."""
    random, world, parent = desk.random, desk.world, desk.some_index()
    rates = [(day, random.randint(-1, 9)) for day in world.days if random.random() < 0.9]
    _send(desk, "import", "rates", "date,name,rate", [f"{day},R,{rate}%" for day, rate in rates])
    underlying, variant = parent, random.choice(world.books[parent]["variants"])
    for name in ("FIRST", "SECOND"):
        terms = random.choice(_TERMS) | {"index": underlying, "variant": variant}
        desk.family[name] = book = {
            "id": name,
            "name": f"Invented index {name}",
            "currency": world.books[parent]["currency"],
            "formula": "derived",
            "variants": ["PR"],
            "calendar": "weekdays",
            "base_date": world.days[10],
            "base_level": 1000,
            # A live one would rightly hold up a correction that takes its underlying away.
            "live_date": date(2099, 1, 1),
            **{f"derived.{key}": value for key, value in terms.items()},
            **rulebooks.some(random, rulebooks.POLICIES, 0.5 if world.leaves_gaps else 0),
        }
        desk.terminal.must("define", desk.book_file(book))
        underlying, variant = name, "PR"
    history = [f"{day},{random.randint(980, 1020)}" for day in world.days[:10]]
    _send(desk, "import", "levels", "date,level", history, "--index", "FIRST")
    desk.count("derived indices")


def change_a_fact(desk: Desk) -> None:
    """Another rate or inherited level, as an import or as a correction."""
    if not desk.family:
        return
    random, verb = desk.random, desk.random.choice(["import", "correct"])
    if random.random() < 0.7:
        day = random.choice([day for day in desk.world.days if day <= desk.today])
        result = _send(
            desk, verb, "rates", "date,name,rate", [f"{day},R,{random.randint(20, 90)}%"]
        )
    else:
        row = f"{random.choice(desk.world.days[5:10])},{random.randint(900, 979)}"
        result = _send(desk, verb, "levels", "date,level", [row], "--index", "FIRST")
    if result.proposal:
        desk.open_proposals.setdefault(result.proposal, None)
        desk.count("correct a rate or an inherited level")
    perhaps_resolve(desk, result)


def levels_follow(desk: Desk) -> None:
    """Each official level is the formula's, or a gap on record with that very value."""
    terminal = desk.terminal
    for name, book in desk.family.items() if not desk.wrong_books() else ():
        query = Query("levels", name)
        ours = {
            day: level for day, level in _series(desk, query).items() if day >= book["base_date"]
        }
        for gap in terminal.rows(Query("gaps", name)):
            day = date.fromisoformat(gap["date"])
            if gap["correction"] and gap["recalculated"]:
                ours[day] = Decimal(gap["recalculated"])
            elif gap["correction"]:
                del ours[day]
        if ours:
            followed = Query("levels", book["derived.index"], variant=book["derived.variant"])
            rows = terminal.rows(Query("show", "rates"))
            rates = {date.fromisoformat(row["date"]): Decimal(row["rate"]) for row in rows}
            with localcontext(prec=50):
                due = dict(_levels(book, _series(desk, followed), rates, max(ours)))
            expected = {day: due[day] for day in ours}
            shown_by = map(terminal.as_command, (query, followed))
            invariants.expect_same("derived", ours, expected, *shown_by)
            desk.count("check: derived index")


def _send(desk: Desk, verb: str, kind: str, heading: str, rows: list[str], *more: str) -> Result:
    file = desk.terminal.workspace.file(f"{kind}.csv", "\n".join([heading, *rows]) + "\n")
    reason = ["--reason", "Wrong"] if verb == "correct" else []
    return desk.terminal.run(verb, kind, file, *more, *reason)


def _series(desk: Desk, query: Query) -> Series:
    rows = desk.terminal.rows(query)
    return {date.fromisoformat(row["date"]): Decimal(row["level"]) for row in rows}


def _levels(
    book: Book, underlying: Series, rates: Series, through: date
) -> Iterator[tuple[date, Decimal]]:
    terms = {key.rpartition(".")[2]: value for key, value in book.items()}

    def last(series: Series, day: date) -> Decimal:
        return series[max(known for known in series if known <= day)]

    def ratio(eve: date, day: date) -> Decimal:
        return last(underlying, day) / was if (was := last(underlying, eve)) else Decimal(1)

    level = Decimal(1000)
    yield book["base_date"], level
    for eve, day in pairwise(weekdays(book["base_date"], through)):
        exposure = terms.get("exposure", 1)
        if "target" in terms:
            squares = [
                ratio(*days).ln() ** 2 for days in pairwise(weekdays(eve - 9 * DAY, eve)[-4:])
            ]
            volatility = max(
                (252 * sum(squares[-count:], Decimal(0)) / count).sqrt() for count in (2, 3)
            )
            exposure = min(1, terms["target"] / volatility) if volatility else 1
        years = Decimal((day - eve).days) / terms.get("basis", 360)
        interest = terms.get("cash", 1 - exposure) * last(rates, eve) if "rate" in terms else 0
        growth = 1 + exposure * (ratio(eve, day) - 1) + (interest - terms.get("fee", 0)) * years
        level = max(Decimal(0), level * growth - terms.get("points", 0) * years)
        cents = round(level, 30).quantize(Decimal("0.01"), ROUND_HALF_UP)
        level = cents if "chain" in terms else level
        yield day, cents
