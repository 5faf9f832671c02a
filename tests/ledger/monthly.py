"""Invented shares over some months of weekdays, in an index that holds the dearest of them."""

from datetime import date, timedelta

from tests.ledger.pair import PRICES, rulebook

DEAREST = """
[selection]
rank_by = "price"
count = {count}
[reviews.monthly]
months = {months}
selection = {{ day = "adjustment day", offset = -2 }}
adjustment = {{ day = "{day}" }}
"""


def dearest(months=(2,), day="15th day", count=1, more="", **keys):
    """`more` continues the table of the review."""
    return rulebook(DEAREST.format(months=list(months), day=day, count=count) + more, **keys)


def steps(through, **series):
    """Closes on each weekday from 2 January 2024. A series is {"MM-DD": the close from then on}."""
    last = date.fromisoformat(f"2024-{through}")
    days = (date(2024, 1, 2) + timedelta(n) for n in range((last - date(2024, 1, 1)).days))
    return PRICES + "\n".join(
        f"{day},{security},{closes[max(since for since in closes if since <= f'{day:%m-%d}')]}"
        for day in days
        if day.weekday() < 5
        for security, closes in series.items()
    )


def level(desk, day, *options, index="AB"):
    return float(desk.levels(index, *options)[f"2024-{day}"])


def reviews(desk, index="AB"):
    return [row["review"] for row in desk.rows("reviews", index)]
