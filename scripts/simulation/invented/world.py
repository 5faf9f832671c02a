"""What a seed invents: the rule books and the facts as they truly are."""

import tomllib
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from random import Random
from typing import Any

from scripts.simulation.facts import KINDS, Fact, Key, Topic, fact_of
from scripts.simulation.invented import plain, rulebooks
from scripts.simulation.invented.market import DAY, HOME, VENUES, Market, weekdays
from scripts.simulation.invented.rulebooks import Book

_SHIPPED = tomllib.loads(Path(__file__).with_name("shipped.toml").read_text())["groups"]
_NOT_YET_LIVE = date(2099, 1, 1)


class World:
    def __init__(self, random: Random, may_back_test: bool) -> None:
        group = random.choice(_SHIPPED) if random.random() < 0.1 else None
        long_closure = not group and random.random() < 0.06
        month = group["month"] - 1 if group else random.choice([*range(1, 13), 12, 12])
        self.start = weekdays(
            day := date(2023, month, random.randint(20 if group else 1, 25)), day + 3 * DAY
        )[0]
        """The earliest base date."""
        self.days = weekdays(self.start, self.start + DAY * (140 if long_closure else 48))
        self.last = self.days[-1]
        self.market = Market(random, weekdays(self.start - 7 * DAY, self.start)[0], self.last)
        self.back_tested = random.random() < 0.5 and may_back_test
        """No index is live, so every review can be conducted again."""
        self.leaves_gaps = random.random() < 0.3
        """Policies and approvers may let a wrong level stand."""
        self.unreliable = random.sample(KINDS, 2) + random.choices(
            ["actions", "prices", "holidays"]
        )
        """The kinds of fact that go wrong. A few at a time go deeper than all at once."""
        self.sources = ["WM"] if group else ["WM", "ECB"]
        self.books: dict[str, Book] = {}
        self._close_calendars(random, long_closure)
        for book in self._shipped(group) if group else self._invented(random, long_closure):
            self.books[book["id"]] = book | self._operation(random)
        price_weighted = any(book["formula"] == "price-weighted" for book in self.books.values())
        self.market.run(self.start + 7 * DAY, self.sources, price_weighted)
        facts = self.market.facts
        if random.random() < 0.2:
            self.books[plain.INDEX] = plain.book(self.start)
            facts += plain.market(random, self.market.first, self.start, self.last)
        imported = [name for name, book in self.books.items() if not rulebooks.selects(book)]
        for name in imported:
            days = [self.books[name]["base_date"], *random.sample(self.open_days(name), 2)]
            facts += [self.composition(random, name, day) for day in days]
        self.truth: dict[Key, Fact] = {fact.key: fact for fact in facts}
        self.topics = [*map(Topic, KINDS[:-1]), *(Topic("composition", name) for name in imported)]

    def due(self, fact: Fact) -> date:
        """The day by which a fact should have come."""
        if fact.topic.kind == "securities":
            return self.market.listed_on.get(fact.cells["security"], date.min)
        return fact.day

    def open_days(self, index: str) -> list[date]:
        """Calculation days that follow even a mistyped base date."""
        book = self.books[index]
        days = (day for day in self.days if day > book["base_date"] + 7 * DAY)
        return [day for day in days if self.market.is_open(rulebooks.calendars(book), day)]

    def composition(self, random: Random, index: str, day: date) -> Fact:
        if index == plain.INDEX:
            return plain.composition(random, day)
        founders = [
            company
            for company in self.market.trading(day)
            if company.first_day == self.market.first
        ]
        members = random.sample(founders, min(4, len(founders)))
        sizes: list[dict[str, object]] = [{}] * len(members)
        if self.books[index]["formula"] != "price-weighted":
            weights = [0.3, 0.2, 0.1][: len(members) - 1]
            sizes = random.choice(
                [
                    [{"weight": weight} for weight in (*weights, 1 - sum(weights))],
                    [{"shares": round(member.shares)} for member in members],
                ]
            )
        pairs = zip(members, sizes, strict=True)
        rows = [{"date": day, "security": member.security, **size} for member, size in pairs]
        return fact_of(Topic("composition", index), rows)

    def _close_calendars(self, random: Random, long_closure: bool) -> None:
        self.market.close(HOME, date(2022, 12, 26), 1)
        for calendar in (HOME, HOME, *random.choices(list(VENUES), k=3)):
            self.market.close(calendar, random.choice(self.days[8:-5]), random.choice([1, 1, 2, 5]))
        if long_closure:
            self.market.close("XLON", self.days[8], 115)

    def _shipped(self, group: dict[str, Any]) -> list[Book]:
        books = [rulebooks.shipped(name) | {"base_date": self.start} for name in group["rulebooks"]]
        named = [key.split(".")[2] for key in books[0] if key.startswith("selection.list.")]
        names = iter([*dict.fromkeys(named), *(f"S{number:02}" for number in range(99))])
        for segment in group["segments"]:
            reference = {key: segment[key] for key in segment if key not in ("count", "exchange")}
            for _ in range(segment["count"]):
                self.market.list(next(names), VENUES[segment["exchange"]], reference)
        return books

    def _invented(self, random: Random, long_closure: bool) -> Iterator[Book]:
        for number in range(9):
            venue = VENUES["XLON"] if number < 2 else random.choice(list(VENUES.values()))
            self.market.list(f"S{number:02}", venue, {})
        exchanges = random.sample(
            [name for name in VENUES if name != "XLON" or not long_closure], 2
        )
        if random.random() < 0.12:
            yield from rulebooks.sharing_a_universe(random, self.start, exchanges)
            return
        for name in random.choice([["ONE"], ["ONE"], ["ONE"], ["ONE", "TWO"]]):
            kind = rulebooks.reviewed if random.random() < 0.75 else rulebooks.imported
            book = kind(random, name, self.start + random.choice([0, 0, 1, 4]) * DAY, exchanges)
            yield book
        if rulebooks.selects(book) and random.random() < 0.12:
            yield rulebooks.child_of(book)

    def _operation(self, random: Random) -> Book:
        live = random.choice([self.start, random.choice(self.days)])
        policies = rulebooks.some(random, rulebooks.POLICIES, 0.5 if self.leaves_gaps else 0)
        return {"live_date": _NOT_YET_LIVE if self.back_tested else live, **policies}
