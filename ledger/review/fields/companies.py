"""Which securities are listings of one share class, and what a company's classes add up to."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import TYPE_CHECKING

from ledger.arithmetic import ZERO

if TYPE_CHECKING:
    from ledger.review.fields.field_values import FieldValues

_RECEIPTS = ("adr", "bdr", "gdr")


def same_class(field_values: "FieldValues", first: str, second: str) -> bool:
    """By `share_class`, else by ISIN, else where one type of security trades on two exchanges."""
    if first == second:
        return True
    securities, day = field_values.pricing.market.securities, field_values.dates.selection_day
    listings = [securities.on(security, day) for security in (first, second)]
    classes = [field_values.find(security, "share_class") for security in (first, second)]
    if all(classes):
        return classes[0] == classes[1]
    if all(listing.isin for listing in listings):
        return listings[0].isin == listings[1].isin
    types = {field_values.find(security, "security_type") for security in (first, second)}
    return len(types) == 1 and len({listing.exchange for listing in listings} - {None}) == 2


def company_sum(
    field_values: "FieldValues", lines: Iterable[str], field: str, day: date
) -> Decimal:
    """Each class counts once, by its largest listing.

    A depositary receipt stands for shares that are counted already, unless there is nothing else.
    """
    found = ((line, field_values.find(line, field, day)) for line in lines)
    values = {line: value for line, value in found if isinstance(value, Decimal)}
    largest_first = sorted(values, key=values.__getitem__, reverse=True)
    classes: list[str] = []
    for line in largest_first:
        is_receipt = str(field_values.find(line, "security_type")).casefold() in _RECEIPTS
        if not is_receipt and not any(same_class(field_values, line, other) for other in classes):
            classes.append(line)
    return sum((values[line] for line in classes or largest_first[:1]), ZERO)
