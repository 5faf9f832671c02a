"""Rule books, random and shipped. A book is a dictionary of dotted keys, so it is easy to vary."""

import json
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from importlib.resources import files
from random import Random
from typing import Any

from scripts.simulation.invented.market import DAY, HOME

Book = dict[str, Any]

# Keys that go with any rule book. Each is given to some, and any may be `set` or amended later.
SWITCHES: dict[str, list[object]] = {
    "precision.level": [4, 6],
    "precision.shares": [4, 10],
    "precision.price": [1, 2],
    "precision.fx": [2],
    "special_dividends": ["net"],
    "withholding.US": [0, "15%"],
    "actions.extraordinary": ["freeze"],
    "actions.frozen_until": ["next-ordinary-adjustment"],
    "actions.insolvency": ["zero-without-close", "zero-on-trading-days", "remove"],
    "actions.bid_targets": ["stay"],
    "actions.late_dividends": ["zero"],
    "actions.spin_offs": ["leave", "stay-if-eligible"],
    "actions.outside_acquirer": ["replace-if-eligible"],
    "actions.share_change_threshold": ["10%"],
    "actions.true_up_countries": [["US", "DE"]],
    "disruption.publish_after": [2],
    "disruption.calendar": ["weekdays"],
    "committee.calendar": ["weekdays"],
    "committee.discretion": [False],
    "notice.decisions": ["2 trading days"],
}
POLICIES: dict[str, list[object]] = {
    "corrections.window_days": [3, 10],
    "corrections.threshold_bp": [20, 300],
}
_COUNTED = (
    "formula",
    "scope",
    "postpone",
    "scheme",
    "method",
    ".days",
    "side",
    "_days",
    "_bp",
    "reserve",
    "reinvest",
    "rights",
    "parent",
)
_ADJUSTMENTS: list[Book] = [
    {"day": "third Friday", "roll": -1},
    {"day": "last business day"},
    {"day": "first business day"},
    {"day": "15th day"},
    {"day": "third Monday", "roll": 1},
]
_STEPS: Book = {
    "one": {"by": "company", "trigger": "55%", "target": "50%"},
    "two": {"largest": 2, "trigger": "90%", "target": "85%"},
    "large": {"those_above": "30%", "trigger": "80%", "target": "75%"},
}
_OWN_FIELDS: list[Book] = [
    {"measure": "volatility", "months": 1},
    {"measure": "sessions_traded", "months": 1},
    {"measure": "age"},
    {"measure": "traded_value", "months": 1, "currency": "EUR"},
    {"measure": "market_cap", "months": 1},
    {"company_sum": "market_cap_usd"},
    {"ratio": ["score", "price"], "max_age": 10},
    {"inverse": "score"},
]


def text(book: Book) -> str:
    return "".join(f"{key} = {toml(value)}\n" for key, value in book.items())


def toml(value: object) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {entry}" for key, entry in value.items()) + " }"
    return json.dumps(value) if isinstance(value, str | bool | list) else str(value)


def shipped(name: str) -> Book:
    source = (files("ledger.rulebook") / "shipped" / f"{name}.toml").read_text(encoding="utf-8")
    return dict(_dotted(tomllib.loads(source, parse_float=Decimal)))


def selects(book: Book) -> bool:
    return any(key.startswith("reviews.") for key in book)


def calendars(book: Book) -> list[str]:
    return [book["calendar"]] if isinstance(book["calendar"], str) else book["calendar"]


def features(book: Book) -> Iterator[str]:
    """What a summary counts of a book."""
    if "identifiers" in text(book):
        yield book["id"]
        return
    yield "reviews" if selects(book) else "imported compositions"
    for key, value in book.items():
        if key.endswith(_COUNTED):
            yield f"{key.rpartition('.')[2]} = {value}"


def imported(random: Random, name: str, base_date: date, exchanges: Sequence[str]) -> Book:
    """A book without reviews, whose compositions are imported."""
    book: Book = {
        "id": name,
        "name": f"Invented index {name}",
        "currency": random.choice(["USD", "USD", "EUR", "GBP"]),
        "formula": random.choice(["shares", "shares", "divisor", "divisor", "price-weighted"]),
        "variants": random.sample(["PR", "NTR", "GTR"], random.randint(1, 3)),
        "calendar": random.choice(["weekdays", HOME, HOME, *exchanges, [HOME, exchanges[0]]]),
        "base_date": base_date,
        "base_level": random.choice([100, 1000]),
        # Unranked sources count in the order of recording, which no other ledger would share.
        "fx.sources": ["WM", "ECB"],
    }
    if book["formula"] != "shares" and random.random() < 0.3:
        book["reinvest"] = "close"
    if book["formula"] == "divisor" and random.random() < 0.3:
        book["actions.rights"] = "hold-weight"
    if random.random() < 0.2:
        book["base_level"] = {name: random.randint(90, 900) + 0.125 for name in book["variants"]}
    return book | some(random, SWITCHES, 0.25)


def reviewed(random: Random, name: str, base_date: date, exchanges: Sequence[str]) -> Book:
    book = imported(random, name, base_date, exchanges) | _screens(random)
    book |= {
        "selection.rank_by": random.choice(["score", "score", "price", "market_cap_usd"]),
        "selection.count": random.randint(4, 5),
        "selection.buffer": random.choice([0, 0, 1]),
    }
    if book["formula"] != "price-weighted":
        book |= _weighting(random) | _implementation(random, book["formula"])
    scopes = ["full", "reweight", "replace"]
    if book.get("implementation.method") == "cap-factors":
        scopes += ["refresh"] * 2
    odd = random.randint(1, 2)
    book |= _review(random, "main", "full", range(odd, 13, 2))
    if random.random() < 0.8:
        book |= _review(random, "between", random.choice(scopes), range(3 - odd, 13, 2))
    return book | _places(random, book)


def sharing_a_universe(random: Random, base_date: date, exchanges: Sequence[str]) -> list[Book]:
    book = imported(random, "", base_date, exchanges) | _screens(random)
    book |= _review(random, "main", "full", range(1, 13)) | {"selection.minimum": 3}
    split = {
        "universe": "both",
        "field": "score",
        "entry": 50,
        "upper_keeps": 40,
        "lower_keeps": 60,
    }
    book |= dict(_dotted({"selection.split": split}))
    return [
        book | {"id": side.upper(), "selection.split.side": side} for side in ("upper", "lower")
    ]


def child_of(parent: Book) -> Book:
    """Its parent's members at equal weights, reviewed on the same days."""
    own = ("selection.", "screens.", "weighting.")
    book = {
        key: parent[key] for key in parent if not key.startswith(own) and ".replace." not in key
    }
    book |= {key: "full" for key in book if key.endswith(".scope")}
    return book | {"id": "CHILD", "name": "Invented child", "selection.parent": parent["id"]}


def some(random: Random, options: Mapping[str, list[object]], share: float) -> Book:
    return {
        key: random.choice(values) for key, values in options.items() if random.random() < share
    }


def mistyped(random: Random, book: Book) -> tuple[str, Book]:
    """The key that is wrong, and the book with it."""
    slips: Book = {
        "base_date": book["base_date"] + random.choice([-3, 4, 7]) * DAY,
        "base_level": 5 if isinstance(book["base_level"], dict) else book["base_level"] * 10,
        "variants": ["PR", "NTR", "GTR"] if len(book["variants"]) < 3 else ["PR"],
        "precision.level": 1,
    }
    if isinstance(book["base_level"], dict):
        del slips["variants"]  # Its bases would no longer fit.
    for key, value in book.items():
        # Two that share a universe must agree on these.
        if "selection.split.side" not in book:
            if key.startswith("reviews.") and key.endswith(".months") and len(value) > 1:
                slips[key] = random.sample(value, len(value) // 2)
            elif key == "selection.count":
                slips[key] = value + 1
    key = random.choice(list(slips))
    return key.rpartition(".")[2], book | {key: slips[key]}


def _places(random: Random, book: Book) -> Book:
    """Further rules, as far as they go with the rest of a book."""
    options: dict[str, list[object]] = {"selection.entry": [2]}
    if book.get("reviews.between.scope") != "replace":
        options["selection.unit"] = ["company"]
        if random.random() < 0.3:
            options |= {"selection.most_per.country": [3], "selection.coverage": ["99%"]}
    weighting = {key.split(".")[1] for key in book if key.startswith("weighting.")}
    simple = weighting <= {"scheme", "field", "cap", "redistribution", "market_caps"}
    if simple and "selection.coverage" not in options and "inherited" not in book.values():
        options["selection.reserve"] = [2]
    keys = some(random, options, 0.5)
    if "selection.coverage" in keys:
        keys["selection.coverage_by"] = "score"
    if "actions.share_change_threshold" in book:
        keys["actions.share_change_notice"] = 3
    return keys


def _screens(random: Random) -> Book:
    # The first keeps the plain index's members to itself.
    book: Book = {
        "fields.score.type": "number",
        "screens.domicile.field": "country",
        "screens.domicile.none_of": ["CH"],
    }
    if random.random() < 0.4:
        book |= {"screens.traded.field": "adv_3m_usd", "screens.traded.at_least": 1000}
    if random.random() < 0.3:
        book |= dict(_dotted({"fields.own": random.choice(_OWN_FIELDS)}))
        book |= {"screens.own.field": "own", "screens.own.at_least": 0, "fields.own.default": 0}
    return book


def _weighting(random: Random) -> Book:
    size = {"scheme": "field", "field": "free_float_market_cap_usd"}
    schemes: list[Book] = [
        {"scheme": "equal"},
        {"scheme": "inherited"},
        size,
        size | {"cap": "40%", "redistribution": random.choice(["pro-rata", "equal-parts"])},
        size | {"cap": "60%", "cap_by": "company", "floor": "5%", "market_caps": "at-close"},
        size | {"steps": _STEPS},
        size | {"group_caps": {"company": "70%"}},
        {"scheme": "equal", "equal_by": "country", "split_by": "market_cap_usd"},
        {"scheme": "blend", "blend": {"score": "30%", "market_cap_usd": "70%"}},
    ]
    return dict(_dotted({"weighting": random.choice(schemes)}))


def _implementation(random: Random, formula: str) -> Book:
    methods: list[Book] = [{}, {"days": 3}, {"days": 5}, {"method": "shares"}]
    if formula == "divisor":
        methods += [{"method": "cap-factors"}] * 3
    return dict(_dotted({"implementation": random.choice(methods)}))


def _review(random: Random, name: str, scope: str, months: range) -> Book:
    review: Book = {
        "scope": scope,
        "months": list(months),
        "adjustment": random.choice(_ADJUSTMENTS),
        "selection": {"day": "adjustment day", "offset": -random.choice([3, 5, 10])},
        "postpone": random.choice(["never", "until-all-trade"]),
    }
    if random.random() < 0.4:
        review["weighting"] = {"day": "adjustment day", "offset": -random.randint(1, 3)}
    if scope == "replace":
        review["replace"] = {"competes": {"field": "score", "below": 60}, "among": 9}
        review["replace"] |= {
            "weights": random.choice(["inherited", "shared", "scheme"]),
            "ranks_of": random.choice(["this-review", "last-full-review"]),
            "needs_leaver": random.random() < 0.5,
        }
    return dict(_dotted({f"reviews.{name}": review}))


def _dotted(table: Book, prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in table.items():
        if isinstance(value, dict):
            yield from _dotted(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value
