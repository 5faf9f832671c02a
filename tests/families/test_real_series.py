"""Official series, from the data beside the project."""

import csv
from decimal import Decimal

import pytest


@pytest.mark.parametrize(
    ("folder", "index", "tolerance", "count"),
    [
        ("mcftr", "IMOEX", "0.01", 216),
        ("sp500-risk-control-10", "RC10", "0", 460),
        ("sofr-index", "CASH", "0", 1250),
        ("nikkei-double-inverse", "N225DI", "0", 3),
    ],
)
def test_an_official_series_comes_out(desk, shared_data, folder, index, tolerance, count):
    folder = shared_data / folder
    for kind in ("holidays", "rates"):
        if (folder / f"{kind}.csv").exists():
            desk.run("import", kind, folder / f"{kind}.csv")
    desk.load_folder(folder)
    desk.run("publish")
    ours = {(row["date"], row["variant"]): row["level"] for row in desk.rows("levels", index)}
    theirs = list(csv.DictReader((folder / "official.csv").read_text().splitlines()))
    gaps = [Decimal(ours[row["date"], row["variant"]]) - Decimal(row["level"]) for row in theirs]
    assert len(gaps) == count
    assert max(map(abs, gaps)) <= Decimal(tolerance)
    desk.run("verify")
