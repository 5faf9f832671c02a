"""The impacts as proposer and approver see them, which an approval is bound to.

Besides the levels that move, they say which of those the policy leaves to stand, and which imported
compositions come to override the rules.
"""

from collections.abc import Iterator, Sequence
from datetime import date

from ledger.aggregates.index import index_of
from ledger.aggregates.methodology import DecisionApproved, RuleBookCorrected
from ledger.aggregates.publication import Impact
from ledger.application.proposals.assessment import Assessment
from ledger.application.proposals.restating import foreseen
from ledger.replay.record.facts import current
from ledger.replay.replay import Replay
from ledger.store.view import View


def as_shown(view: View, before: int, assessments: Sequence[Assessment]) -> list[Impact]:
    """Of the events after a position. An index that they reach has one, even if it is empty."""
    impacts = {assessment.impact.index: assessment.impact for assessment in assessments}
    for name, day in _standing_through(view, assessments):
        impacts[name] = impacts[name].model_copy(update={"standing_through": day})
    for name, days in _newly_overriding(view, before):
        impact = impacts.get(name, Impact(index=name))
        impacts[name] = impact.model_copy(update={"overriding": days})
    return list(impacts.values())


def _standing_through(view: View, assessments: Sequence[Assessment]) -> Iterator[tuple[str, date]]:
    replay = Replay(view)
    for assessment in assessments:
        name = assessment.impact.index
        if assessment.impact.moved and _has_policy(replay, name):
            standing = foreseen(replay, assessment, None).standing
            if days := [level.day for level in standing if level.moves]:
                yield name, max(days)


def _has_policy(replay: Replay, name: str) -> bool:
    policies = (version.book.corrections for version in replay.rules(name).versions)
    return any((policy.window_days, policy.threshold_bp) != (None, None) for policy in policies)


def _newly_overriding(view: View, before: int) -> Iterator[tuple[str, tuple[date, ...]]]:
    revisions = view.headers(DecisionApproved, RuleBookCorrected, after=before)
    for name in dict.fromkeys(index_of(header.stream) for header in revisions):
        old, new = Replay(view.at(before)).rules(name), Replay(view).rules(name)
        if any(version.book.selects for version in new.versions):
            days = sorted(fact.day for fact in current(view, "composition", index=name))
            if found := [day for day in days if new.on(day).selects and not old.on(day).selects]:
                yield name, tuple(found)
