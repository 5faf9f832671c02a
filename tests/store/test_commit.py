import pickle
from datetime import UTC, date, datetime, timedelta, timezone

import pytest

from ledger.errors import BadInput, NotAllowed, NotFound
from ledger.store.draft import dry_run_over
from ledger.store.entry import SourceFile
from ledger.store.proof import integrity
from ledger.store.sql import writer
from tests.store.tally import Counted, Tally, count, create, fill


@pytest.fixture
def clock(monkeypatch):
    """Set it with `clock(day, hour)`, in March 2024."""

    def set_to(day, hour):
        time = datetime(2024, 3, day, hour, tzinfo=UTC)
        monkeypatch.setattr(writer, "now", lambda: time)
        return time

    return set_to


def test_a_commit_records_who_did_what_why_and_from_which_files(store):
    prices = SourceFile(name="prices.csv", sha256="ab" * 32)
    with store.commit("operations", "import prices", "daily run") as draft:
        draft.cite(prices, prices)
        draft.append("a", Counted(amount=1), Counted(amount=2))
    commit = store.view().commit(2)
    assert commit[:3] == (2, 2, 3)
    assert commit[4:8] == ("operations", "import prices", "daily run", (prices,))
    assert abs(datetime.now(UTC) - commit.time) < timedelta(minutes=5)
    assert store.view().commit(1).command == "init"


def test_a_failed_command_records_nothing_and_leaves_no_gap(store):
    def command():
        with store.commit("operations", "count") as draft:
            draft.append("a", Counted(amount=1))
            raise BadInput("row 2")

    with pytest.raises(BadInput):
        command()
    count(store, 5)
    assert [header[:4] for header in store.view().headers(after=1)] == [(2, 2, "a", 1)]


def test_nothing_staged_is_no_commit(store):
    with store.commit("operations", "publish") as draft:
        draft.append("a")
    assert len(store.view().commits()) == 1


def test_a_draft_sees_its_events_and_readers_do_not(filled):
    with filled.commit("committee", "decide") as draft:
        state = draft.save(draft.load(Tally, "a"), Counted(amount=100), Counted(amount=200))
        assert (state.total, state.version, draft.position) == (313, 6, 9)
        totals = [draft.at(position).load(Tally, "a").total for position in (2, 8, 9)]
        assert totals == [1, 113, 313]
        assert pickle.loads(pickle.dumps(draft)).load(Tally, "a") == state
        assert draft.commit(draft.event_at(9).header.commit).author == "committee"
        assert filled.view().position == 7
        foreseen = draft.headers()
    assert filled.view().headers() == foreseen


def test_a_dry_run_is_never_stored_and_leaves_its_base_alone(store):
    with store.commit("operations", "correct") as draft:
        draft.append("a", Counted(amount=1))
        what_if = dry_run_over(draft)
        what_if.append("a", Counted(amount=10))
        draft.append("a", Counted(amount=2))
        assert (what_if.load(Tally, "a").total, draft.load(Tally, "a").total) == (11, 3)
    assert store.view().load(Tally, "a").total == 3


def test_a_stale_aggregate_is_not_saved(store):
    stale = store.view().load(Tally, "a")
    count(store, 1)
    with store.commit("operations", "count") as draft:
        with pytest.raises(NotAllowed, match="'a' has changed since it was read at version 0"):
            draft.save(stale, Counted(amount=2), Counted(amount=3))
        assert draft.position == 2


def test_an_author_that_is_not_unicode_is_refused(store):
    with pytest.raises(BadInput, match="not valid Unicode"), store.commit("\udcff", "x") as draft:
        draft.append("a", Counted(amount=1))


def test_time_stands_still_when_the_clock_is_set_back(database, clock):
    noon = clock(2, 12)
    with create(database) as store:
        clock(1, 9)
        count(store, 1)
        assert [commit.time for commit in store.view().commits()] == [noon, noon]
        assert store.view(noon).position == 2
        assert integrity.check(store.view()) == []


def test_known_at_resolves_to_the_last_commit_complete_by_then(database, clock):
    clock(1, 9)
    with create(database) as store:
        clock(2, 12)
        count(store, 1, 2)
        clock(3, 0)
        count(store, 3)
        berlin = timezone(timedelta(hours=1))
        for known_at, position in [
            *[(None, 4), (4, 4), ("3", 3), (2, 1), (1, 1)],
            *[("2024-03-02", 3), (date(2024, 3, 1), 1), ("9999-12-31", 4)],
            *[("2024-03-02T12:00", 3), ("2024-03-02 11:59:59.999999", 1)],
            *[("2024-03-02T12:30+01:00", 1), (datetime(2024, 3, 2, 13, tzinfo=berlin), 3)],
        ]:
            assert store.view(known_at).position == position, known_at


def test_known_at_outside_the_log_is_refused(filled):
    for known_at, error, words in [
        (8, NotFound, "no position 8: the log ends at 7"),
        ("20240302", NotFound, "no position 20240302"),
        ("9" * 30, NotFound, "the log ends at 7"),
        (0, NotFound, "first commit ends at position 1"),
        ("0999-01-01", NotFound, "Nothing was known at 0999-01-01"),
        ("yesterday", BadInput, "neither a position nor a time"),
        ("-1", BadInput, "neither a position nor a time"),
        (1.5, BadInput, "neither a position nor a time"),
    ]:
        with pytest.raises(error, match=words):
            filled.view(known_at)


def test_two_ledgers_in_one_process_stay_apart(store, tmp_path):
    with create(tmp_path / "other.ledger") as other:
        with store.commit("operations", "count") as draft:
            draft.append("a", Counted(amount=100))
            fill(other)
        assert [opened.view().load(Tally, "a").total for opened in (store, other)] == [100, 13]
