"""An index of three stocks, and a calculator for it in fractions that shares no code with ours.

The other indices are only compared with themselves. This one says what the digits must be. Its
members have dividends and splits alone, and no other index holds them.
"""

from collections.abc import Iterable, Iterator
from datetime import date
from fractions import Fraction
from math import floor
from random import Random

from scripts.simulation.facts import Fact, Topic, fact, fact_of
from scripts.simulation.invented.market import HOME, weekdays
from scripts.simulation.invented.rulebooks import Book

INDEX = "PLAIN"
CURRENCIES = {"P1": "USD", "P2": "CHF", "P3": "USD"}
TOPICS = (*map(Topic, ("holidays", "fx", "prices", "actions")), Topic("composition", INDEX))


def book(base_date: date) -> Book:
    return {
        "id": INDEX,
        "name": "Three invented shares",
        "currency": "USD",
        "formula": "shares",
        "variants": ["PR", "GTR"],
        "calendar": HOME,
        "base_date": base_date,
        "base_level": 1000,
    }


def market(random: Random, first: date, base_date: date, last: date) -> Iterator[Fact]:
    for security, currency in CURRENCIES.items():
        yield fact("securities", security=security, currency=currency, country="CH")
    for day in weekdays(first, last):
        for security in CURRENCIES:
            if day == first or random.random() < 0.7:
                close = random.choice([80, 95, 100, 125])
                yield fact("prices", date=day, security=security, close=close, volume=1000)
        if day == first or random.random() < 0.2:
            rate = random.choice([1.1, 1.25])
            yield fact("fx", date=day, base="CHF", quote="USD", source="WM", rate=rate)
        if day > base_date and random.random() < 0.1:
            yield action(random, f"p{day:%m%d}", day)


def action(random: Random, name: str, day: date) -> Fact:
    size, security = random.randint(2, 3), random.choice(list(CURRENCIES))
    kinds = [{"type": "dividend", "amount": size}, {"type": "split", "new": size, "old": 1}]
    return fact("actions", id=name, ex_date=day, security=security, **random.choice(kinds))


def composition(random: Random, day: date) -> Fact:
    weights = zip(CURRENCIES, random.sample([0.5, 0.3, 0.2], 3), strict=True)
    rows = [{"date": day, "security": name, "weight": weight} for name, weight in weights]
    return fact_of(Topic("composition", INDEX), rows)


def levels(
    facts: Iterable[Fact], base_date: date, through: date
) -> dict[tuple[str, str], Fraction]:
    """By day and variant."""
    by_day: dict[tuple[date, str], list[dict[str, str]]] = {}
    for known in facts:
        for row in known.records:
            if row.get("security") in CURRENCIES or HOME in row.values() or "CHF" in row.values():
                by_day.setdefault((known.day, known.topic.kind), []).append(row)
    found = {}
    for variant in ("PR", "GTR"):
        for day, level in _series(by_day, variant, base_date, through):
            found[str(day), variant] = _half_up(level, 2)
    return found


def _series(
    by_day: dict[tuple[date, str], list[dict[str, str]]], variant: str, base: date, through: date
) -> Iterator[tuple[date, Fraction]]:
    level, rates = Fraction(1000), {"USD": Fraction(1)}
    prices: dict[str, Fraction] = {}
    shares: dict[str, Fraction] = {}

    def value(security: str) -> Fraction:
        return prices[security] * rates[CURRENCIES[security]]

    for day in weekdays(min(day for day, _ in by_day), through):
        for row in sorted(by_day.get((day, "actions"), []), key=lambda row: row["type"]):
            security, is_split = row["security"], row["type"] == "split"
            before = prices[security]
            after = before / int(row["new"]) if is_split else before - Fraction(row["amount"])
            prices[security] = after
            if security in shares and (is_split or variant == "GTR"):
                shares[security] *= before / after
        prices |= {
            row["security"]: Fraction(row["close"]) for row in by_day.get((day, "prices"), [])
        }
        rates |= {row["base"]: Fraction(row["rate"]) for row in by_day.get((day, "fx"), [])}
        closed = any(row["open"] == "false" for row in by_day.get((day, "holidays"), []))
        if day < base or (closed and day > base):
            continue
        if shares:
            shares = {security: _half_up(count, 6) for security, count in shares.items()}
            level = sum((count * value(name) for name, count in shares.items()), Fraction(0))
        yield day, level
        for row in by_day.get((day, "composition"), []):
            name = row["security"]
            shares[name] = _half_up(Fraction(row["weight"]) * level / value(name), 6)


def _half_up(number: Fraction, places: int) -> Fraction:
    return Fraction(floor(number * 10**places + Fraction(1, 2)), 10**places)
