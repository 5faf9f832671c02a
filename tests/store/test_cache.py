import pytest
from sqlalchemy import text

from ledger.aggregates.event import Aggregate
from ledger.store.draft import dry_run_over
from ledger.store.proof import integrity
from tests.store.tally import Counted, Tally, count, march, sql


def kept(view, end=31):
    return [
        (snapshot.day.day, snapshot.position, snapshot.state)
        for snapshot in view.calculator_snapshots("x", march(end))
    ]


@pytest.fixture
def warm(store):
    """Amounts 1 to 45 at positions 2 to 46; calculator snapshots for 1 to 3 March at 11, 21, 31."""
    with store.commit("operations", "count") as draft:
        state = draft.load(Tally, "a")
        for amount in range(1, 46):
            state = draft.save(state, Counted(amount=amount))
            if amount in (10, 20, 30):
                draft.save_calculator_snapshot("x", march(amount // 10), b"%d" % amount)
    return store


@pytest.fixture
def folded(monkeypatch):
    amounts, changes = [], Tally.changes
    monkeypatch.setattr(Tally, "changes", lambda *args: amounts.append(1) or changes(*args))
    return amounts


def test_loading_folds_only_what_follows_the_last_snapshot(warm, folded):
    view = warm.view()
    for viewed, total, folds in [
        (view, 1035, 5),
        (view.at(40), 780, 19),
        (view.at(20), 190, 19),
        (view.uncached(), 1035, 45),
        (dry_run_over(view.uncached().at(46)), 1035, 45),
    ]:
        folded.clear()
        assert (viewed.load(Tally, "a").total, len(folded)) == (total, folds)


def test_a_snapshot_is_not_used_once_its_class_has_gained_a_field(warm):
    class Later(Aggregate):
        total: int = 0
        smallest: int = 99

        def changes(self, event):
            return {"smallest": min(self.smallest, event.amount)}

    Later.__name__ = "Tally"
    assert warm.view().load(Later, "a").smallest == 1


def snapshots(store):
    found = store.database.rows(text("SELECT key, slot FROM cache WHERE key LIKE 'snapshot:%'"))
    return sorted((key.rpartition(":")[2], slot) for key, slot in found)


def test_the_last_two_snapshots_are_kept_and_one_in_250_events(warm):
    for versions in [(100, 240), (260, 280, 500), (520,), (540,), (560,)]:
        with warm.commit("operations", "count") as draft:
            state = draft.load(Tally, "b")
            for version in versions:
                state = draft.save(state, *[Counted(amount=1)] * (version - state.version))
    assert snapshots(warm) == [("a", 20), ("a", 40), ("b", 260), ("b", 500), ("b", 540), ("b", 560)]
    assert warm.view().at(46 + 250).load(Tally, "b").total == 250
    assert len(kept(warm.view())) == 3


def test_snapshots_of_another_shape_of_the_class_are_pruned(warm):
    for shape, stream in ("Tally-00000000", "c"), ("Tally-ffffffff", "d"), ("TallyHo-0", "e"):
        key = f"snapshot:{shape}:{stream}"
        sql(warm, f"INSERT INTO cache VALUES ('{key}', 20, 21, '', '')")
    with warm.commit("operations", "count") as draft:
        draft.save(Tally(stream="b"), *[Counted(amount=1)] * 20)
    assert snapshots(warm) == [("a", 20), ("a", 40), ("b", 20), ("e", 20)]


def test_a_state_that_json_would_alter_is_never_a_snapshot(store):
    class Loose(Aggregate):
        seen: object = ()

        def changes(self, event):
            return {"seen": (event.amount,)}

    with store.commit("operations", "count") as draft:
        draft.save(Loose(stream="a"), *[Counted(amount=1)] * 20)
    assert store.view().load(Loose, "a").seen == (1,)


def test_calculator_snapshots_come_latest_first_and_never_from_the_future(warm):
    view = warm.view()
    assert kept(view) == [(3, 31, b"30"), (2, 21, b"20"), (1, 11, b"10")]
    assert kept(view, end=2) == kept(view.at(30)) == [(2, 21, b"20"), (1, 11, b"10")]
    assert kept(view.uncached()) == list(view.calculator_snapshots("y", march(31))) == []


def test_a_calculator_snapshot_is_replaced_or_dropped_with_the_commit(warm):
    expected = [(2, 47, b"new"), (1, 11, b"10")]
    with warm.commit("operations", "approve") as draft:
        draft.append("b", Counted(amount=1))
        draft.drop_calculator_snapshots("x", [march(2), march(3)])
        draft.save_calculator_snapshot("x", march(2), b"new")
        assert kept(draft) == expected
        assert len(kept(warm.view())) == 3
    assert kept(warm.view()) == expected


@pytest.mark.parametrize(
    "damage",
    [
        "DROP TABLE cache",
        "DELETE FROM cache",
        "UPDATE cache SET state = checksum",
        "UPDATE cache SET position = 1",
        "UPDATE cache SET slot = slot - 7",
        "UPDATE cache SET state = 'text'",
    ],
)
def test_losing_or_spoiling_the_cache_changes_no_answer(warm, damage):
    sql(warm, damage)
    assert [warm.view().at(position).load(Tally, "a").total for position in (5, 46)] == [10, 1035]
    assert kept(warm.view()) == integrity.check(warm.view()) == []
    count(warm, 1)
    with warm.commit("operations", "publish") as draft:
        draft.save_calculator_snapshot("x", march(1), b"again")
    assert kept(warm.view()) == [(1, 47, b"again")]
