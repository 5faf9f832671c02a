"""A full review's choice of members: screened, ranked, and topped up by relaxations."""

from ledger.review.context import ReviewContext
from ledger.review.selection.fixed_list import on_the_list
from ledger.review.selection.ranking import take_the_best
from ledger.review.selection.screening import Screening
from ledger.review.selection.share_classes import one_per_company
from ledger.review.selection.shared_universe import share_out
from ledger.rulebook.schema.screens import Condition


def select(context: ReviewContext) -> None:
    selection, screening = context.book.selection, Screening(context)
    candidates = context.candidates()
    if selection.list:
        candidates = on_the_list(context, candidates)
    order = context.rank(eligible(context, screening.universe(candidates)))
    if selection.split:
        share_out(context, selection.split, order)
    elif selection.count or selection.coverage or selection.most_per:
        take_the_best(context, order)
    else:
        for security in order:
            context.admit(security, "selection: passes every screen")
    _relax(context, screening, [security for security in candidates if security not in order])
    if selection.minimum and 0 < (count := len(context.selected)) < selection.minimum:
        context.notes.append(f"selection.minimum: only {count} of {selection.minimum} qualify")


def eligible(context: ReviewContext, universe: list[str]) -> list[str]:
    """The securities that can be ranked and weighted, one for each company if need be."""
    book, split = context.book, context.book.selection.split
    rule = book.selection
    needed = rule.rank_by, split.field if split else None, rule.coverage_by, *rule.most_per
    universe = context.having(universe, "selection", *needed)
    universe = context.having(universe, "weighting", *book.weighting.needs)
    if not book.selection.list:
        # A security that has passed on defaults alone must at least have traded.
        unknown = [security for security in universe if not context.field_values.has_data(security)]
        untraded = set(unknown) - set(context.having(unknown, "selection", "price"))
        universe = [security for security in universe if security not in untraded]
    return one_per_company(context, universe)


def _relax(context: ReviewContext, screening: Screening, outside: list[str]) -> None:
    """Each relaxation adds its best new candidates, until the minimum is reached."""
    book, minimum = context.book, context.book.selection.minimum or 0
    limits: dict[str, Condition] = {}
    for name, relaxation in book.selection.relaxations.items():
        selected = context.selected
        if len(selected) >= minimum:
            return
        terms = relaxation.model_dump(exclude={"screen"})
        limits[relaxation.screen] = Condition(field=book.screens[relaxation.screen].field, **terms)
        taken = (
            {context.company(security) for security in selected} if book.share_classes else set()
        )
        rest = [security for security in outside if security not in selected]
        rest = [
            security for security in rest if not taken or context.company(security) not in taken
        ]
        order = context.rank(eligible(context, screening.relaxed(rest, limits)), len(selected) + 1)
        key, places = f"selection.relaxations.{name}", minimum - len(selected)
        for security in order[:places]:
            context.admit(security, f"{key}: added to reach {minimum}")
        for security in order[places:]:
            context.exclude(security, f"{key}: passes, but {minimum} were reached without it")
        context.notes.append(f"{key}: added {len(order[:places])} to {len(selected)}")
