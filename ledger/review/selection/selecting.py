"""A full review's choice of members: by rank, with a buffer, and with relaxations."""

from ledger.review.context import ReviewContext
from ledger.review.selection.fixed_list import on_the_list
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
    elif selection.count:
        _take_the_best(context, order, selection.count, selection.buffer)
    else:
        for security in order:
            context.admit(security, "selection: passes every screen")
    _relax(context, screening, [security for security in candidates if security not in order])
    if selection.minimum and 0 < (count := len(context.selected)) < selection.minimum:
        context.notes.append(f"selection.minimum: only {count} of {selection.minimum} qualify")


def eligible(context: ReviewContext, universe: list[str]) -> list[str]:
    """The securities that can be ranked and weighted, one for each company if need be."""
    book, split = context.book, context.book.selection.split
    needed = book.selection.rank_by, split.field if split else None
    universe = context.having(universe, "selection", *needed)
    universe = context.having(universe, "weighting", *book.weighting.factors)
    if not book.selection.list:
        # A security that has passed on defaults alone must at least have traded.
        unknown = [security for security in universe if not context.field_values.has_data(security)]
        untraded = set(unknown) - set(context.having(unknown, "selection", "price"))
        universe = [security for security in universe if security not in untraded]
    return one_per_company(context, universe)


def _take_the_best(context: ReviewContext, order: list[str], count: int, buffer: int) -> None:
    staying = [security for security in order[: count + buffer] if security in context.members][
        :count
    ]
    newcomers = [security for security in order if security not in context.members]
    chosen = {*staying, *newcomers[: count - len(staying)]}
    for rank, security in enumerate(order, 1):
        if security in chosen and rank <= count:
            context.admit(security, f"selection.count: rank {rank} is within {count}")
        elif security in chosen:
            context.admit(security, f"selection.buffer: rank {rank} is within {count + buffer}")
        elif rank <= count:
            context.exclude(security, f"selection.buffer: rank {rank} gives way to a member")
        elif buffer and security in context.members and rank > count + buffer:
            context.exclude(security, f"selection.buffer: rank {rank} is beyond {count + buffer}")
        else:
            context.exclude(security, f"selection.count: rank {rank} is beyond {count}")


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
