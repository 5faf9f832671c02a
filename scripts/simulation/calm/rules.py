"""The rule book of a calm market's index, and the days of its reviews, drawn from a seed."""

from dataclasses import dataclass
from datetime import date, timedelta
from random import Random
from typing import NamedTuple

INDEX = "CALM"
BASE_LEVEL = 1000
LEVEL_PLACES = 8
_BASE_DATE = date(2024, 3, 11)
DAYS = [day for offset in range(54) if (day := _BASE_DATE + timedelta(offset)).weekday() < 5]

# Each formula with each way in which it can get its members.
_DESIGNS = [
    *[("divisor", "cap-factors")] * 5,
    *[(formula, "weights") for formula in ("divisor", "shares", "shares", "price-weighted")],
    *[
        (formula, method)
        for formula in ("divisor", "shares")
        for method in ("shares", "drift", "imported weights", "imported shares")
    ],
    ("price-weighted", "imported members"),
]


class Review(NamedTuple):
    """Days are positions in `DAYS`. An imported composition has all of them on one day."""

    selection: int
    weighting: int
    steps: range
    scope: str = "full"


@dataclass(frozen=True)
class Rules:
    formula: str
    method: str
    field: str | None  # None weights equally.
    all_shares: bool
    freeze: bool
    threshold: float | None
    spin_offs_leave: bool
    acquirer_replaces: bool
    reviews: tuple[Review, ...]
    reinvest: str

    @property
    def imported(self) -> bool:
        return self.method.startswith("imported")

    @property
    def follows_counts(self) -> bool:
        return self.formula == "divisor" and self.method in ("cap-factors", "imported shares")

    def text(self, first_members: list[str]) -> str:
        lines = [
            f'id = "{INDEX}"',
            'name = "An invented calm market"',
            'currency = "USD"',
            f'formula = "{self.formula}"',
            'variants = ["GTR"]',
            f'reinvest = "{self.reinvest}"',
            'calendar = "weekdays"',
            f"base_date = {DAYS[0]}",
            f"base_level = {BASE_LEVEL}",
            f"precision = {{ level = {LEVEL_PLACES}, shares = 14, divisor = 14 }}",
            "[actions]",
            f'extraordinary = "{"freeze" if self.freeze else "remove"}"',
            'insolvency = "remove"',
            f'spin_offs = "{"leave" if self.spin_offs_leave else "stay"}"',
        ]
        if self.threshold:
            lines.append(f"share_change_threshold = {self.threshold}")
        if self.acquirer_replaces:
            lines.append('outside_acquirer = "replace-if-eligible"')
        if not self.imported:
            lines += self._review_tables(first_members)
        return "\n".join(lines) + "\n"

    def _review_tables(self, first_members: list[str]) -> list[str]:
        lines = []
        for review in self.reviews:
            month = DAYS[review.steps[0]].month
            lines += [f"[reviews.month_{month}]", f"months = [{month}]"]
            lines += [
                f'scope = "{review.scope}"',
                f"selection = {_day_rule(review.selection)}",
                f"weighting = {_day_rule(review.weighting)}",
                f"adjustment = {_day_rule(review.steps[0])}",
            ]
        lines += ["[screens.traded]", 'field = "price"', "above = 0"]
        lines += ["[screens.common]", 'field = "security_type"', 'equals = "common"']
        if self.formula == "price-weighted":
            return lines
        if self.method == "drift":
            lines += ["[selection.list]"]
            lines += [f'{member} = {{ name = "{member}" }}' for member in first_members]
            lines += ["[weighting]", 'scheme = "inherited"', 'redistribution = "equal-parts"']
        elif self.field:
            lines += ["[weighting]", 'scheme = "field"', f'field = "{self.field}"']
        steps = len(self.reviews[0].steps)
        return [*lines, "[implementation]", f'method = "{self.method}"', f"days = {steps}"]


def draw_rules(random: Random) -> Rules:
    formula, method = random.choice(_DESIGNS)
    weighted = formula != "price-weighted" and method in ("weights", "shares", "cap-factors")
    fields = ["free_float_market_cap_usd", "free_float_market_cap_usd", "market_cap_usd", None]
    field = random.choice(fields) if weighted else None
    steps = random.choice([1, 3]) if weighted and method == "weights" else 1
    reviews = []
    for earliest, scopes in ((5, ["full"]), (20, ["full", "full", "refresh"])):
        selection = earliest + random.randrange(3)
        weighting = selection + random.choice([0, 0, 2])
        adjustment = weighting + random.choice([0, 2, 3, 4])
        if method.startswith("imported"):
            selection = weighting = adjustment
        scope = random.choice(scopes) if method == "cap-factors" else "full"
        reviews.append(Review(selection, weighting, range(adjustment, adjustment + steps), scope))
    # The last review meets no action, so it must give every company its true size.
    last = DAYS.index(date(2024, 5, 1))
    reviews.append(Review(last, last, range(last, last + steps)))
    counts = formula == "divisor" and method in ("cap-factors", "imported shares")
    return Rules(
        formula,
        method,
        field,
        all_shares=field is not None and random.random() < 0.6,
        freeze=random.random() < 0.25,
        threshold=0.1 if counts and random.random() < 0.5 else None,
        spin_offs_leave=random.random() < 0.2,
        acquirer_replaces=weighted and random.random() < 0.4,
        reviews=tuple(reviews),
        reinvest="open" if formula == "shares" else random.choice(["open", "close"]),
    )


def _day_rule(day: int) -> str:
    number = DAYS[day].day
    suffix = {1: "st", 2: "nd", 3: "rd", 21: "st", 22: "nd", 23: "rd"}.get(number, "th")
    return f'{{ day = "{number}{suffix} day" }}'
