"""A draft of the benchmark statement that Article 27 asks for."""

from collections import Counter
from datetime import date
from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined, Template

from ledger.aggregates.settings import same_person
from ledger.judge.signatures import Signatures, settings
from ledger.replay.record.governance import filed
from ledger.replay.record.overrides import overrides
from ledger.replay.replay import Replay
from ledger.store.view import View
from projections.restating.proposals import all_proposals


def statement(view: View, index: str, today: date) -> str:
    """It says what the rule book and the records settle, and marks all else as still to write."""
    rules, signatures = Replay(view).rules(index), Signatures(view)
    ids = {decision.id for decision in rules.decisions}
    taken = [
        (record.proposed, record.resolved)
        for record in all_proposals(view)
        if record.id in ids and record.resolved
    ]
    records = sorted((event for _, event in filed(view, index)), key=lambda event: event.day)
    return _template().render(
        book=rules.on(today),
        rules=rules,
        version=rules.version(today).number,
        today=today,
        position=view.position,
        latest={event.kind: event for event in records},
        decisions=Counter(decision.kind for decision in rules.decisions),
        overrides=sorted({override.composition.day for override in overrides(view, index)}),
        signed_since=signatures.since,
        is_forged=any(signatures.breaches()),
        unproved=sum({signatures.proof(one.number) for one in two} != {"signed"} for two in taken),
        self_approved=sum(same_person(one.author, other.author) for one, other in taken),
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
