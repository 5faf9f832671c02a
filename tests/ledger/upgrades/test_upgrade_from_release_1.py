"""A ledger that met faults of calculator 1 opens, says so, and comes right through `restate`.

tests/fixtures/make_calculator_1.py holds its invented market. It is published through 8 January.

RENAMED is half A and half B, both at 100. On the 4th, four A become five C at 80, so the level is
500 + 6.25 x C. Release 1 left out the ratio and published 500 + 5 x C.

REVIEWED holds all shares of D and E, a million each at 100. D has three million from the 4th,
between a review's selection and its adjustment, so the level is 250 + 7.5 x D. Release 1 put the
million back and published 500 + 5 x D.

SOUND is 500 + 5 x F, with F counted double after its split.
"""

import gzip
from pathlib import Path

import pytest

from tests.ledger.pair import series
from tests.support.desk import Desk

FIXTURE = Path(__file__).parents[2] / "fixtures/calculator-1.ledger.gz"
PUBLISHED = {
    "RENAMED": [1000, 1000, 900, 940, 940],
    "REVIEWED": [1000, 1000, 1000, 1000, 1050],
    "SOUND": [1000, 1010, 1020, 1030, 1040],
}
RIGHT = {
    "RENAMED": [1000, 1000, 1000, 1050, 1050],
    "REVIEWED": [1000, 1000, 1000, 1000, 1075],
    "SOUND": [1000, 1010, 1020, 1030, 1040],
}


@pytest.fixture
def old(tmp_path):
    desk = Desk(tmp_path)
    Path(desk.db).write_bytes(gzip.decompress(FIXTURE.read_bytes()))
    return desk


@pytest.fixture
def restated(old):
    old.run("restate", "--reason", "faults of calculator 1")
    old.approve_last()
    return old


def levels(desk, *options):
    return {index: series(desk, *options, index=index) for index in PUBLISHED}


def about(index, text):
    return " ".join(line for line in text.splitlines() if index in line)


def test_it_opens_with_the_levels_that_went_out(old):
    assert levels(old) == PUBLISHED


def test_a_recalculation_does_not_go_on_from_the_old_checkpoints(old):
    assert levels(old, "--recalculated", "--to", "2024-01-08") == RIGHT
    last = levels(old, "--recalculated", "--from", "2024-01-08", "--to", "2024-01-08")
    assert last == {index: right[-1:] for index, right in RIGHT.items()}


def test_verify_names_the_calculators_the_indices_the_days_and_the_remedy(old):
    result = old.attempt("verify")
    assert result.code == 1
    for index, day in (("RENAMED", "2024-01-04"), ("REVIEWED", "2024-01-08")):
        said = about(index, result.text)
        for words in ("calculator 1", "calculator 2", day, "restate"):
            assert words in said
    assert "SOUND" not in result.text


def test_strict_publishing_stops_for_the_faulty_indices_only(old):
    result = old.attempt("publish", "--strict")
    assert result.code == 1
    assert levels(old) == PUBLISHED | {"SOUND": [*PUBLISHED["SOUND"], 1050]}
    for index in ("RENAMED", "REVIEWED"):
        assert "restate" in about(index, result.text)


def test_restating_puts_the_levels_right_and_keeps_what_went_out(restated):
    assert levels(restated) == RIGHT
    assert levels(restated, "--first-published") == PUBLISHED
    assert restated.rows("restatements", "SOUND") == []
    assert float(restated.members("REVIEWED", "2024-01-05")["D"]) == 3_000_000
    restated.run("verify")


def test_strict_publishing_goes_on_after_restating(restated):
    restated.run("publish", "--strict")
    # C closes at 96, D at 120 and F at 55.
    last = levels(restated, "--from", "2024-01-09")
    assert last == {"RENAMED": [1100], "REVIEWED": [1150], "SOUND": [1050]}
    restated.run("verify")


@pytest.mark.parametrize("index", PUBLISHED)
def test_an_audit_pack_passes_after_restating(restated, index, tmp_path):
    restated.run("audit", index, "--out", tmp_path / "pack.zip")
    restated.run("verify-pack", tmp_path / "pack.zip")
