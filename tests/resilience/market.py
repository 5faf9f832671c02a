"""An invented market, of any size."""

from datetime import date, timedelta

from tests.ledger.pair import PRICES, rulebook

BASE = date(2024, 1, 2)


def weekdays(count):
    days = (BASE + timedelta(offset) for offset in range(2 * count + 2))
    return [day for day in days if day.weekday() < 5][:count]


def closes(days, securities):
    return PRICES + "\n".join(
        f"{day},S{security},{100 + security % 7 + day.toordinal() * (security + 1) % 97 / 100:.2f}"
        for day in days
        for security in range(securities)
    )


def open_market(desk, securities, indices, **keys):
    """Each index holds ten securities, the first from S0 on, the second from S1 on."""
    desk.run("init")
    desk.load(
        "securities",
        "security,currency\n" + "".join(f"S{security},USD\n" for security in range(securities)),
    )
    desk.load("prices", closes([BASE], securities))
    for number in range(indices):
        desk.define(rulebook(id=f"I{number}", **keys))
        weights = "".join(f"{BASE},S{number + security},10%\n" for security in range(10))
        desk.load("composition", "date,security,weight\n" + weights, "--index", f"I{number}")
    return desk
