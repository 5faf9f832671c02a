"""A draft of the benchmark statement that Article 27 asks for."""

from collections import Counter
from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined, Template

from ledger.judge.signatures import required_since, settings
from ledger.replay.record.governance import filed
from ledger.replay.replay import Replay
from ledger.store.paging import last_commit
from ledger.store.view import View


def statement(view: View, index: str) -> str:
    """It says what the rule book and the records settle, and marks all else as still to write."""
    rules, today = Replay(view).rules(index), last_commit(view).time.date()
    records = sorted((event for _, event in filed(view, index)), key=lambda event: event.day)
    return _template().render(
        book=rules.on(today),
        rules=rules,
        version=rules.version(today).number,
        today=today,
        position=view.position,
        latest={event.kind: event for event in records},
        decisions=Counter(decision.kind for decision in rules.decisions),
        is_signed=bool(required_since(view)),
        single_operator=settings(view).single_operator,
    )


@cache
def _template() -> Template:
    environment = Environment(
        loader=PackageLoader(__package__, "."),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["percent"] = lambda part: f"{(part * 100).normalize():f}%"
    return environment.get_template("statement.md")
