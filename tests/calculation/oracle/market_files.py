"""An invented market as the files that a user would import."""

from dataclasses import astuple, fields
from decimal import Context
from fractions import Fraction
from random import Random

from ledger import Ledger
from tests.calculation.oracle.plain_market import DAY, Action

VARIANTS = ("PR", "NTR", "GTR")


def cell(value):
    if isinstance(value, Fraction):
        return f"{Context(prec=60).divide(value.numerator, value.denominator):f}"
    return "" if value is None else "true" if value is True else str(value)


def rulebook(market, book):
    return "\n".join(
        [
            f'id = "X"\nname = "Invented"\ncurrency = "{book.currency}"',
            f'formula = "{book.formula}"\nvariants = {list(VARIANTS)}',
            f'calendar = "{"OWN" if market.holidays else "weekdays"}"',
            f"base_date = {book.base_date}\nbase_level = {book.base_level}",
            f'special_dividends = "{book.special_dividends}"',
            *(f"withholding.{key} = {cell(rate)}" for key, rate in book.withholding.items()),
            *(f"precision.{key} = {places}" for key, places in market.places.items() if places),
        ]
    )


def tables(market, book):
    """(kind, header, rows) for each file."""
    listed = [
        (security, currency, market.country[security])
        for security, currency in market.currency.items()
    ]
    yield "securities", "security,currency,country", listed
    closes = [
        (day, security, close)
        for security, by_day in market.closes.items()
        for day, close in by_day.items()
    ]
    yield "prices", "date,security,close", closes
    rates = [
        (day, *pair, rate)
        for pair, by_day in market.fixings.items()
        for day, rate in by_day.items()
    ]
    yield "fx", "date,base,quote,rate", rates
    yield "taxes", "from,country,rate,type", market.taxes
    yield (
        "actions",
        ",".join(field.name for field in fields(Action)),
        list(map(astuple, market.actions)),
    )
    for day, members in book.compositions.items():
        rows = [
            (day, security, *(row if isinstance(row, tuple) else [row]))
            for security, row in members.items()
        ]
        columns = "weight" if len(rows[0]) == 3 else "shares,free_float,cap_factor"
        yield "composition", f"date,security,{columns}", rows


def publish(desk, market, book, shuffle=0):
    """Import everything, with the rows in an order that `shuffle` seeds, and publish.

    That happens in two parts, so that the second resumes from what the first has kept.
    """
    with Ledger(desk.db, by="operations") as ledger:
        holidays = "calendar,date\n" + "".join(f"OWN,{day}\n" for day in market.holidays)
        if market.holidays:
            ledger.import_facts("holidays", desk.file(holidays))
        ledger.define(desk.file(rulebook(market, book), ".toml"))
        for kind, header, rows in tables(market, book):
            lines = [",".join(map(cell, row)) for row in rows]
            Random(shuffle).shuffle(lines)
            ledger.import_facts(kind, desk.file("\n".join([header, *lines])))
        ledger.publish(through=book.base_date + Random(len(market.actions)).randrange(35) * DAY)
        ledger.publish()
