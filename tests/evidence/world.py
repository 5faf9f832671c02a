"""Two invented stocks at 100, in an index that starts at 1000 with equal weights."""

DAYS = ("2024-03-04", "2024-03-05", "2024-03-06", "2024-03-07")


def rulebook(index="AB", formula="divisor", variants='"PR"', extra=""):
    return (
        f'id = "{index}"\nname = "The {index} index"\ncurrency = "EUR"\nformula = "{formula}"\n'
        f'variants = [{variants}]\ncalendar = "weekdays"\nbase_date = {DAYS[0]}\n'
        f"base_level = 1000\n{extra}"
    )


def start(desk, a=(100, 110, 120), b=(100, 100, 100), text=None, **book):
    """Define AB and import its closes; None is a day without one. C stays at 50."""
    desk.define(text or rulebook(**book))
    desk.load("securities", "security,currency,country\nA,EUR,DE\nB,EUR,DE\nC,EUR,DE")
    rows = [
        f"{day},{name},{close}"
        for name, closes in {"A": a, "B": b, "C": [50] * len(b)}.items()
        for day, close in zip(DAYS, closes, strict=False)
        if close
    ]
    desk.load("prices", "\n".join(["date,security,close", *rows]))
    compose(desk, DAYS[0], A=0.5, B=0.5)


def compose(desk, day, index="AB", **weights):
    rows = [f"{day},{name},{weight}" for name, weight in weights.items()]
    desk.load("composition", "\n".join(["date,security,weight", *rows]), "--index", index)


def close(day, security, price):
    return f"date,security,close\n{day},{security},{price}"
