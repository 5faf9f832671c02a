import pickle
from datetime import date
from itertools import product

import pytest

from ledger.aggregates.event import Event
from ledger.errors import Damaged, NotFound
from ledger.store.draft import dry_run_over
from ledger.store.sources.memory import MemorySource
from ledger.store.sources.watch import watched
from ledger.store.view import View
from tests.store.tally import Counted, Opened, Tally, count, march

#  position  stream  event       days
#  1         ledger  Opened
#  2         a       Counted 1   1 March
#  3         b       Counted 2   2 to 6 March
#  4         a       Opened
#  5         a       Counted 4   7 March
#  6         a       Counted 8
#  7         c       Counted 16  1 March
CHOICES = [
    ((), {}, [1, 2, 3, 4, 5, 6, 7]),
    ((Counted,), {}, [2, 3, 5, 6, 7]),
    ((Counted, Counted), {"limit": 2}, [2, 3]),
    ((Event,), {"after": 5}, [6, 7]),
    ((), {"stream": "a"}, [2, 4, 5, 6]),
    ((), {"stream": "a", "after": 4}, [5, 6]),
    ((), {"stream": "nobody"}, []),
    ((Opened,), {"stream": "a"}, [4]),
    ((Counted,), {"start": march(6)}, [3, 5]),
    ((Counted,), {"end": march(2)}, [2, 3, 7]),
    ((Counted,), {"start": march(3), "end": march(4)}, [3]),
    ((Counted,), {"start": march(1), "after": 3}, [5, 7]),
    ((Counted,), {"start": date.min, "end": date.max, "stream": "a"}, [2, 5]),
    ((Counted,), {"start": march(2), "newest_first": True, "limit": 1}, [5]),
    ((Counted, Opened), {"newest_first": True, "limit": 4}, [7, 6, 5, 4]),
    ((Counted, Opened), {"after": 2, "limit": 3}, [3, 4, 5]),
    ((), {"limit": 0}, []),
    ((), {"after": 10**30}, []),
    ((Opened,), {"limit": 10**30}, [1, 4]),
]


def in_memory(view, without=()):
    bodies = {
        header.position: body for header, body in view.bodies() if header.position not in without
    }
    return View(MemorySource(view.headers(), bodies, view.commits()), view.position)


def half_staged(view):
    draft = dry_run_over(view.at(4))
    for header, event in view.events(after=4):
        draft.append(header.stream, event)
    return draft


def forms(view):
    both = [view, half_staged(view)]
    return [*both, *pickle.loads(pickle.dumps(both)), in_memory(view)]


def test_database_draft_memory_and_pickle_choose_the_same_events(filled):
    for view, (types, filters, positions) in product(forms(filled.view()), CHOICES):
        headers = view.headers(*types, **filters)
        assert [header.position for header in headers] == positions, (view, types, filters)
        assert [header for header, _ in view.bodies(*types, **filters)] == headers
        assert [header for header, _ in view.events(*types, **filters)] == headers


def test_every_form_counts_lists_and_folds_alike(filled):
    for view in forms(filled.view()):
        assert (view.count(), view.count(Counted), view.count(Counted, stream="a")) == (7, 5, 3)
        assert view.streams(Counted) == ["a", "b", "c"]
        assert view.streams(Opened) == ["ledger", "a"]
        assert view.load(Tally, "a") == Tally(stream="a", version=4, total=13)
        assert view.at(5).load(Tally, "a").total == 5
        assert view.load(Tally, "nobody") == Tally(stream="nobody")
        assert view.event_at(5).header[:7] == (5, 3, "a", 3, "test.counted", march(7), march(7))
        assert [commit[:3] for commit in view.commits(after=1)] == [(2, 2, 4), (3, 5, 7)]
        assert [commit.number for commit in view.commits(newest_first=True, limit=2)] == [3, 2]
        assert [commit.number for commit in view.at(4).commits()] == [1, 2]


def test_a_body_is_sorted_compact_utf8_without_absent_fields(filled):
    bodies = [body for _, body in filled.view().bodies(stream="a", limit=2)]
    assert bodies == [b'{"amount":1,"first":"2024-03-01"}', '{"note":"é"}'.encode()]


def test_a_view_does_not_see_later_commits(filled):
    view = filled.view()
    count(filled, 100)
    assert view.load(Tally, "a").total == pickle.loads(pickle.dumps(view)).load(Tally, "a").total
    assert (view.load(Tally, "a").total, len(view.commits())) == (13, 3)
    assert filled.view().load(Tally, "a").total == 113


def test_what_lies_beyond_a_view_is_not_found(filled):
    view = filled.view(4)
    for ask, number in [(view.at, 5), (view.event_at, 5), (view.event_at, 0), (view.commit, 3)]:
        with pytest.raises(NotFound, match=str(number)):
            ask(number)


def test_a_body_that_was_left_out_is_named_when_it_is_needed(filled):
    pack = in_memory(filled.view(), without={3})
    assert pack.load(Tally, "a").total == 13
    assert len(pack.headers(Counted)) == 5
    with pytest.raises(Damaged, match="position 3"):
        pack.events(Counted, start=march(4))


def test_watching_gives_the_bodies_read_and_no_others(filled):
    view, read = watched(filled.view())
    view.headers()
    view.at(4).load(Tally, "a")
    dry_run_over(view).events(Counted, Opened, newest_first=True, limit=1)
    assert read == {2, 4, 7}
