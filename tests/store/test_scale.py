"""A daily run's work does not grow with history. It is counted in SQLite's steps, not timed."""

from datetime import UTC, datetime, timedelta

from sqlalchemy import event

from tests.store.tally import Counted, Opened, Tally, create, march

TODAY = march(1)


def steps_of_a_daily_run(path, days):
    steps = []
    with create(path) as store:
        with store.commit("operations", "import") as draft:
            for stream in "ab":
                history = [TODAY - timedelta(ago) for ago in reversed(range(days))]
                events = [Counted(amount=1, first=day) for day in history]
                draft.save(Tally(stream=stream), Opened(), *events)
                draft.save_calculator_snapshot("x", TODAY, b"state")

        @event.listens_for(store.database.engine, "checkout")
        def count_steps(connection, *_):
            connection.set_progress_handler(lambda: steps.append(1), 1)

        with store.commit("operations", "publish") as draft:
            recent = draft.position - 2
            for types in [(Counted,), (Opened,), (Counted, Opened)]:
                for stream in (None, "a", "b"):
                    draft.events(*types, stream=stream, start=TODAY, end=TODAY)
                    draft.events(*types, stream=stream, start=TODAY, limit=1)
                    draft.events(*types, stream=stream, after=recent, end=TODAY)
                    draft.events(*types, stream=stream, newest_first=True, limit=1)
            draft.events(stream="a", after=recent)
            draft.events(Opened, stream="a")
            draft.streams(Opened)
            draft.count(Opened)
            draft.event_at(2)
            list(draft.calculator_snapshots("x", TODAY))
            draft.save(draft.load(Tally, "a"), Counted(amount=1))
        store.view(datetime.now(UTC))
    return len(steps)


def test_twenty_times_the_history_costs_a_daily_run_no_more(tmp_path):
    short = steps_of_a_daily_run(tmp_path / "short.ledger", 50)
    assert 0 < steps_of_a_daily_run(tmp_path / "long.ledger", 1000) <= short * 1.05
