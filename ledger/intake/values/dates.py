"""Dates as people write them, and the order of day and month that a column of them uses."""

import re
from collections.abc import Iterable
from datetime import date, timedelta
from typing import NamedTuple

from ledger.intake.report import Unreadable, quoted
from ledger.intake.values.vocabulary import folded

ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}

_YEARS = range(1800, 2200)
_CENTURY_TURNS = 50
"""A two-digit year below this lies in this century."""
_SPREADSHEET_EPOCH = date(1899, 12, 30)
_TAIWAN_EPOCH = 1911
"""Taiwan counts its years from the next one, so 113/03/14 lies in 2024."""
_UNIX_EPOCH = date(1970, 1, 1)
_SECONDS_A_DAY = 86_400

_MONTH_NAMES = (
    "january february march april may june july august september october november december",
    "janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro",
    "januar februar marz april mai juni juli august september oktober november dezember",
)
_MONTHS = {"sept": 9, "mrz": 3, "maerz": 3} | {
    spelling: month
    for language in _MONTH_NAMES
    for month, name in enumerate(language.split(), 1)
    for spelling in (name, name[:3])
}
_TIME = re.compile(
    r"(?:T|,? +)\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]m)?"
    r" ?(?:[a-z]{1,4})? ?(?:[+-]\d\d(?::?\d\d)?)?$",
    re.IGNORECASE,
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +", re.IGNORECASE)
_NUMERIC = re.compile(r"(\d{1,4})([-/.]) ?(\d{1,2})\2 ?(\d{1,4})\.?", re.ASCII)
_EASTERN = re.compile(r"(\d{3,4}) ?[年년] ?(\d\d?) ?[月월] ?(\d\d?) ?[日일]", re.ASCII)
_DAY, _NAME, _GAP = r"(?P<d>\d{1,2})(?:st|nd|rd|th)?", r"(?P<m>[^\W\d]{3,9})", r"(?: de |[-/., ]*)"
_NAMED = (
    re.compile(rf"{_DAY}{_GAP}{_NAME}{_GAP}(?P<y>\d{{4}}|\d\d)"),
    re.compile(rf"{_NAME}{_GAP}{_DAY}[-/., ]+(?P<y>\d{{4}}|\d\d)"),
    re.compile(rf"(?P<y>\d{{4}}){_GAP}{_NAME}{_GAP}{_DAY}"),
)
_MONTH_ALONE = re.compile(rf"{_NAME}{_GAP}(?:\d\d){{1,2}}")
_IN_TEXT = re.compile(
    r"\b(?:\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}|\d{1,2}(?: de |[-/. ]+)[^\W\d]{3,9}(?: de |[-/., ]*)"
    r"\d{2,4}|[^\W\d]{3,9}[-/. ]+\d{1,2}[-/, ]+\d{4})\b"
)


class InferredOrder(NamedTuple):
    orders: list[str]
    """Those that fit the column best. There are none if no date needs one."""
    ambiguous: str | None = None
    """A value that they read differently."""


def _date(year: str, month: str | int, day: str) -> date | None:
    number = int(year)
    if len(year) == 2:
        number += 2000 if number < _CENTURY_TURNS else 1900
    try:
        return date(number, int(month), int(day)) if number in _YEARS else None
    except ValueError:
        return None


def _dates_by_order(text: str) -> dict[str, date | None]:
    """The date that a text means under each order, or under "" if the order does not matter.

    None is a date that does not exist. The result is empty for a text that is no date at all.
    """
    if len(text) > 60:
        return {}
    text = _TIME.sub("", _WEEKDAY.sub("", " ".join(text.split())))
    if eastern := _EASTERN.fullmatch(text):
        text = "/".join(eastern.groups())
    if numeric := _NUMERIC.fullmatch(text):
        first, _, second, third = numeric.groups()
        if len(first) == 3 and first[0] == "1" and len(third) == 2 and numeric[2] == "/":
            first = str(int(first) + _TAIWAN_EPOCH)
        if len(first) == 4:
            return {"": _date(first, second, third)}
        year_first = (
            _date(first, second, third) if len(first) == len(second) == len(third) == 2 else None
        )
        return {
            "dmy": _date(third, second, first),
            "mdy": _date(third, first, second),
            "ymd": year_first,
        }
    if len(text) == 8 and text.isdecimal():
        if found := _date(text[:4], text[4:6], text[6:]):
            return {"": found}
        first, second, third = text[:2], text[2:4], text[4:]
        return {"dmy": _date(third, second, first), "mdy": _date(third, first, second)}
    for pattern in _NAMED:
        if (named := pattern.fullmatch(text)) and folded(named["m"]) in _MONTHS:
            return {"": _date(named["y"], _MONTHS[folded(named["m"])], named["d"])}
    return {}


def _serial_date(text: str) -> date | None:
    """A spreadsheet's serial number, or Unix time in seconds or finer."""
    if re.fullmatch(r"[1-7]\d{4}([.,]\d+)?", text):
        return _SPREADSHEET_EPOCH + timedelta(int(text[:5]))
    if re.fullmatch(r"\d{9,19}", text):
        for unit in (1, 10**3, 10**6, 10**9):
            days, rest = divmod(int(text), _SECONDS_A_DAY * unit)
            if 1000 < days < 50_000 and not rest:
                return _UNIX_EPOCH + timedelta(days)
    return None


def looks_like_date(text: str) -> bool:
    """Written as a date, which no heading, name or number is."""
    return not text.isdigit() and any(_dates_by_order(text).values())


def is_plain_date(text: str) -> bool:
    """Written as a date, or as eight digits that begin with a year of recent times."""
    compact = len(text) == 8 and text.startswith(("19", "20"))
    return looks_like_date(text) or (compact and bool(_dates_by_order(text).get("")))


def is_day(text: str) -> bool:
    """Plainly a date, or a Unix time at midnight."""
    return is_plain_date(text) or (len(text) > 9 and bool(_serial_date(text)))


def could_be_date(text: str) -> bool:
    return bool(_dates_by_order(text) or _serial_date(text))


def dates_in(text: str) -> list[str]:
    return [found for found in _IN_TEXT.findall(text) if looks_like_date(found)]


def infer_order(texts: Iterable[str]) -> InferredOrder:
    """The orders that make dates of the most values."""
    undecided = {
        text: by_order
        for text in texts
        if (by_order := _dates_by_order(text)) and "" not in by_order
    }
    days = {
        order: [found for by_order in undecided.values() if (found := by_order.get(order))]
        for order in ORDERS
    }
    most = max(map(len, days.values()))
    orders = [order for order in ORDERS if most and len(days[order]) == most]
    if "ymd" in orders[1:] and not _year_may_lead(days, orders[0], next(iter(undecided))):
        orders.remove("ymd")
    if orders == ["dmy", "mdy"] and all("." in text[:3] for text in undecided):
        orders.remove("mdy")  # Nobody who writes dates with points puts the month first.
    differing = (
        text
        for text, by_order in undecided.items()
        if len({by_order.get(order) for order in orders}) > 1
    )
    return InferredOrder(orders, next(differing, None))


def _year_may_lead(days: dict[str, list[date]], rival: str, sample: str) -> bool:
    """Most dates like 15/12/23 could also begin with their year. That is rare, and is taken
    seriously only if it brings the dates closer together, or if they are written like ISO dates."""
    span, rival_span = (max(days[order]) - min(days[order]) for order in ("ymd", rival))
    return span < rival_span or (span == rival_span and "-" in sample[:3])


def day(text: str, order: str | None) -> date:
    """The date as written: a time and an offset after it change nothing."""
    by_order = _dates_by_order(text)
    if found := by_order.get("") or by_order.get(order or "") or _serial_date(text):
        return found
    if order and any(by_order.values()):
        raise Unreadable(
            f"{quoted(text)} is not a date with the {ORDERS[order]}, as this column is read; "
            "write all its dates one way"
        )
    if by_order:
        raise Unreadable(f"{quoted(text)} is not a day of the calendar")
    if re.fullmatch(r"\d{10}|\d{13}", text):
        raise Unreadable(f"{quoted(text)} is a Unix time, whose day depends on the time zone")
    if (month := _MONTH_ALONE.fullmatch(text)) and folded(month["m"]) in _MONTHS:
        raise Unreadable(f"{quoted(text)} is not a date; if it is a month, fetch daily data")
    raise Unreadable(f"{quoted(text)} is not a date; write it like 2024-01-31")
