from decimal import Decimal

import pandas as pd
import pytest

import projections
from ledger import BadInput, Ledger
from tests.licensees.pair import MONDAY, TUESDAY, start


def test_daily_writes_the_files_of_the_command(desk):
    start(desk)
    desk.run("daily", "PAIR", "--on", MONDAY, "--out", desk.folder / "command")
    with Ledger(desk.db) as ledger:
        paths = projections.daily(ledger, "PAIR", on=MONDAY, out=str(desk.folder / "twin")).paths
        with pytest.raises(BadInput, match="name each index"):
            projections.daily(ledger, on=MONDAY, out=desk.folder)
    theirs = {path.name: path.read_text() for path in desk.folder.glob("command/*.csv")}
    assert theirs
    assert {path.name: path.read_text() for path in paths if path.suffix == ".csv"} == theirs


def test_intraday_takes_a_file_or_a_frame(desk):
    start(
        desk, rules='[intraday]\nopens = 09:00:00\ncloses = 10:00:00\ntime_zone = "Europe/Berlin"'
    )
    file = desk.file(f"time,security,price\n{TUESDAY}T08:00:00Z,A,102\n{TUESDAY}T08:00:00Z,B,-1")
    frame = pd.read_csv(file, parse_dates=["time"])
    with Ledger(desk.db) as ledger:
        for quotes in (file, frame, frame.set_index("time")):
            levels = projections.intraday(ledger, "PAIR", quotes)
            assert list(levels.level) == [Decimal(1010)] * 3
            assert levels.time[0].isoformat() == f"{TUESDAY}T09:00:00+01:00"
            assert levels.attrs["notes"][-1] == "quotes: 1 taken, 1 bad"
        with pytest.raises(BadInput, match="cannot read"):
            projections.intraday(ledger, "PAIR", desk.folder / "absent.csv")


def test_intraday_takes_a_small_float_from_a_frame(desk):
    start(desk, rules='[intraday]\nopens = 09:00:00\ncloses = 10:00:00\ntime_zone = "UTC"')
    frame = pd.DataFrame({"time": [f"{TUESDAY}T09:00:00Z"], "security": ["A"], "price": [6.2e-05]})
    with Ledger(desk.db) as ledger:
        levels = projections.intraday(ledger, "PAIR", frame)
    assert set(levels.level) == {Decimal(500)}  # 5 x (0.000062 + 100), to the cent
