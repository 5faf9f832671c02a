"""The rules that the `Index` aggregate keeps, whichever use case asks."""

from datetime import date

import pytest

from ledger.aggregates.publication import LevelsPublished
from ledger.aggregates.settings import LedgerCreated
from ledger.errors import NotAllowed
from ledger.replay.replay import Replay
from tests.calculation.tiny import DAYS


def index_of(tiny):
    return Replay(tiny.ledger.at()).index("X")


def publication(first, last):
    days = {
        "first_day": date.fromisoformat(DAYS[first]),
        "last_day": date.fromisoformat(DAYS[last]),
    }
    return LevelsPublished(inputs=1, calculator="1", levels=(), findings=(), joined=(), **days)


def test_publication_lies_between_the_last_one_and_termination(tiny):
    tiny.start("A 100 102").levels()
    tiny.decide(3, "terminate")
    index = index_of(tiny)
    with pytest.raises(NotAllowed, match="already published"):
        index.publish(publication(1, 2))
    with pytest.raises(NotAllowed, match="nothing follows"):
        index.publish(publication(2, 4))
    assert str(index.apply(index.publish(publication(2, 3))).published_through) == DAYS[3]


def test_proposer_approves_only_in_a_single_operators_ledger(tiny):
    tiny.start("A 100").desk.run(
        "decide", "X", "terminate", "--effective", DAYS[3], "--reason", "-"
    )
    index = index_of(tiny)
    with pytest.raises(NotAllowed):
        index.approve(1, LedgerCreated(single_operator=False), "operations")
    approved = index.apply(index.approve(1, LedgerCreated(single_operator=True), "operations"))
    assert str(approved.rules().last_day) == DAYS[3]
