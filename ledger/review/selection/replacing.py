"""Reviews between the full ones: they keep the members, or replace only some."""

from ledger.review.context import ReviewContext
from ledger.review.selection.screening import Screening
from ledger.review.selection.selecting import eligible
from ledger.rulebook.schema.reviews import Replacement
from ledger.rulebook.schema.screens import Condition


def keep_members(context: ReviewContext, fixed: bool) -> None:
    """Nobody joins. If the members are `fixed`, not even one that has gone is dropped."""
    key = f"reviews.{context.dates.kind}"
    for security in context.verdicts:
        context.exclude(security, f"{key}: nobody joins at this review")
    staying = sorted(context.members)
    if not fixed:
        staying = [security for security in context.candidates() if security in context.members]
        staying = context.rank(context.having(staying, "weighting", *context.book.weighting.needs))
    for security in staying:
        context.admit(security, f"{key}: members stay at this review")


def replace_members(context: ReviewContext, rule: Replacement) -> list[str]:
    """Fill the places of members who leave or must compete. Returns the entrants, best first."""
    key = f"reviews.{context.dates.kind}.replace"
    candidates = context.candidates()
    members = [security for security in candidates if security in context.members]
    leaving, competing = _leaving_and_competing(context, rule, members)
    safe = [security for security in members if security not in (*leaving, *competing)]
    challengers = []
    if len(safe) < len(context.members):
        challengers = _challengers(context, rule, candidates)
    else:
        for security in candidates:
            context.exclude(security, f"{key}: no member has to leave or compete")
    for security in safe:
        context.admit(security, f"{key}: a member that need not leave or compete")
    for security in leaving:
        context.exclude(security, f"{key}.leaves: {_found(context, security, rule.leaves)}")
    field = rule.rank_by or context.book.selection.rank_by
    order = context.ranked([*competing, *challengers], field)
    places = max((context.book.selection.count or len(context.members)) - len(safe), 0)
    if rule.needs_leaver and context.members <= {*safe, *order[:places]}:
        for security in challengers:
            context.exclude(security, f"{key}.needs_leaver: no member leaves")
        for security in competing:
            cause = _found(context, security, rule.competes)
            context.admit(security, f"{key}: {cause}, but it keeps its place by {field}")
        return []
    for place, security in enumerate(order, 1):
        cause = f"{_found(context, security, rule.competes)}; " if security in competing else ""
        reason = f"{key}: {cause}number {place} by {field} for {places} open places"
        (context.admit if place <= places else context.exclude)(security, reason)
    return [security for security in order[:places] if security not in context.members]


def _leaving_and_competing(
    context: ReviewContext, rule: Replacement, members: list[str]
) -> tuple[list[str], list[str]]:
    def meeting(condition: Condition | None) -> list[str]:
        holds = context.conditions.holds
        return [member for member in members if condition and holds(condition, member, True)]

    leaving = meeting(rule.leaves)
    return leaving, [member for member in meeting(rule.competes) if member not in leaving]


def _challengers(context: ReviewContext, rule: Replacement, candidates: list[str]) -> list[str]:
    order = context.rank(eligible(context, Screening(context, rule.exempt).universe(candidates)))
    key, among = f"reviews.{context.dates.kind}.replace.among", rule.among or len(order)
    pool = _last_pool(context, among) if rule.ranks_of == "last-full-review" else None
    challengers = []
    for rank, security in enumerate(order, 1):
        if pool is None and rank > among:
            context.exclude(security, f"{key}: rank {rank} is beyond {among}")
        elif pool is not None and security not in pool:
            context.exclude(security, f"{key}: it was not within {among} at the last full review")
        elif not context.is_incumbent(security):
            challengers.append(security)
        elif security not in context.members:
            context.exclude(security, f"{key}: its company is a member already")
    return challengers


def _last_pool(context: ReviewContext, among: int) -> set[str] | None:
    """The best of the last full review, and all that have been selected since."""
    reviews = context.earlier
    full = [review for review in reviews if context.book.scope(review.dates.kind) == "full"]
    if not full:
        context.notes.append(
            "replace.ranks_of: no full review is on record, so today's ranks count"
        )
        return None
    best = {found.security for found in full[-1].candidates if (found.rank or among + 1) <= among}
    named = [(full[-1].dates.selection_day, best)]
    named += [
        (review.dates.weighting_day, set(review.weights))
        for review in reviews[reviews.index(full[-1]) :]
    ]
    return {new for day, ids in named for new, old in context.former_ids(day).items() if old in ids}


def _found(context: ReviewContext, security: str, condition: Condition | None) -> str:
    """The value by which a member met a condition, in words."""
    assert condition is not None
    field = condition.field
    return f"{field} is {context.field_values.seen[security].get(field, 'within its limits')}"
