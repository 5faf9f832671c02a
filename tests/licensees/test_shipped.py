"""Each shipped rule book in the demo, over a day on which its shares change."""

from decimal import ROUND_HALF_UP, Decimal
from operator import itemgetter

import pytest

from tests.licensees.pair import daily, published

DAYS = [
    ("invented-exporters", "2022-10-31", "2022-11-01"),  # a deferred share change
    ("invented-exporters", "2023-04-17", "2023-04-18"),  # a spin-off
    ("invented-domestic", "2024-09-20", "2024-09-23"),  # new cap factors
    ("invented-builders", "2022-04-11", "2022-04-12"),  # a split
    ("invented-mid-cap", "2024-05-31", "2024-06-03"),  # a rebalance by weights
    ("invented-high-yield", "2024-03-01", "2024-03-04"),  # the second day of five
    ("invented-pipelines", "2023-05-10", "2023-05-11"),  # shares that were fixed earlier
]


@pytest.mark.parametrize(("index", "day", "next_day"), DAYS)
def test_opening_file_and_intraday_both_give_the_next_close(demo, tmp_path, index, day, next_day):
    desk, span = demo.desk, ("--from", next_day, "--to", next_day)
    closes = {row["security"]: row["close"] for row in desk.rows("show", "prices", *span)}
    dollar = {row["quote"]: row["rate"] for row in desk.rows("show", "fx", *span)}
    official, files = published(desk, next_day, index), daily(desk, day, index=index, out=tmp_path)
    held = itemgetter("shares", "cap_factor")
    assert list(map(held, files["opening"])) != list(map(held, files["closing"]))

    buys = {name: Decimal(rate) for name, rate in (dollar | {"USD": 1}).items()}
    buys["GBX"] = 100 * buys["GBP"]
    levels = dict.fromkeys(official, 0)
    for row in files["opening"]:
        assert row["date"] == next_day
        units = Decimal(row["shares"]) * Decimal(row["free_float"]) * Decimal(row["cap_factor"])
        rate = buys[files["levels"][0]["currency"]] / buys[row["currency"]]
        value = units * Decimal(closes[row["security"]]) * rate
        levels[row["variant"]] += value / Decimal(row["divisor"])
    assert {
        variant: str(level.quantize(Decimal(official[variant]), ROUND_HALF_UP))
        for variant, level in levels.items()
    } == official

    prices = closes | {f"USD/{currency}": rate for currency, rate in dollar.items()}
    lines = (
        f"{next_day}T18:00:00Z,{name},{price},{price},{price}\n" for name, price in prices.items()
    )
    (quotes := tmp_path / "quotes.csv").write_text("time,security,price,bid,ask\n" + "".join(lines))
    indicative = desk.rows("intraday", index, "--quotes", quotes)
    assert {row["variant"]: row["level"] for row in indicative} == official


def test_share_change_that_waits_for_the_next_month_is_announced(demo, tmp_path):
    files = daily(demo.desk, "2022-10-20", index="invented-exporters", out=tmp_path)
    [row] = files["announcements"]
    assert (row["kind"], row["security"], row["effective"]) == (
        "share change",
        "BIG05",
        "2022-11-01",
    )
