"""Reviews between the full ones: they keep the members, or exchange only some."""

from ledger.review.context import ReviewContext
from ledger.review.selection.screening import Screening
from ledger.review.selection.selecting import eligible
from ledger.rulebook.schema.reviews import Replacement


def keep_members(context: ReviewContext, fixed: bool) -> None:
    """Nobody joins. If the members are `fixed`, not even one that has gone is dropped."""
    key = f"reviews.{context.dates.kind}"
    for security in context.verdicts:
        context.exclude(security, f"{key}: nobody joins at this review")
    staying = sorted(context.members)
    if not fixed:
        staying = [each for each in context.candidates() if each in context.members]
        staying = context.rank(
            context.having(staying, "weighting", *context.book.weighting.factors)
        )
    for security in staying:
        context.admit(security, f"{key}: members stay at this review")


def replace_members(context: ReviewContext, rule: Replacement) -> list[str]:
    """Fill the places of members who leave or must compete. Returns the entrants, best first."""
    key = f"reviews.{context.dates.kind}.replace"
    candidates = context.candidates()
    members = [security for security in candidates if security in context.members]
    leaving, competing = _at_risk(context, rule, members)
    safe = [security for security in members if security not in (*leaving, *competing)]
    pool = []
    if len(safe) < len(context.members):
        pool = _challengers(context, rule, candidates)
    else:
        for security in candidates:
            context.exclude(security, f"{key}: no member has to leave or compete")
    for security in safe:
        context.admit(security, f"{key}: a member that need not leave or compete")
    for security in leaving:
        context.exclude(security, f"{key}.leaves: {_seen(context, security, rule, 'leaves')}")
    field = rule.rank_by or context.book.selection.rank_by
    order = context.ranked([*competing, *pool], field)
    places = max((context.book.selection.count or len(context.members)) - len(safe), 0)
    for place, security in enumerate(order, 1):
        cause = f"{_seen(context, security, rule, 'competes')}; " if security in competing else ""
        reason = f"{key}: {cause}number {place} by {field} for {places} open places"
        (context.admit if place <= places else context.exclude)(security, reason)
    return [security for security in order[:places] if security not in context.members]


def _at_risk(
    context: ReviewContext, rule: Replacement, members: list[str]
) -> tuple[list[str], list[str]]:
    leaving, competing = (
        [each for each in members if test and context.conditions.holds(test, each, member=True)]
        for test in (rule.leaves, rule.competes)
    )
    return leaving, [security for security in competing if security not in leaving]


def _challengers(context: ReviewContext, rule: Replacement, candidates: list[str]) -> list[str]:
    order = context.rank(eligible(context, Screening(context, rule.exempt).universe(candidates)))
    among = rule.among or len(order)
    for rank, security in enumerate(order[among:], among + 1):
        key = f"reviews.{context.dates.kind}.replace.among"
        context.exclude(security, f"{key}: rank {rank} is beyond {among}")
    return [security for security in order[:among] if security not in context.members]


def _seen(context: ReviewContext, security: str, rule: Replacement, test: str) -> str:
    field = getattr(rule, test).field
    return f"{field} is {context.field_values.seen[security].get(field, 'within its limits')}"
