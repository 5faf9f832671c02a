"""Who of a ranked universe gets a place.

Places go first to all within the entry rank, then to the members within the buffer, and then to the
rest, each by rank. Whoever's group is full is passed over. With `unit = "company"`, the securities
of one company have one rank and take one place.
"""

from collections import Counter
from decimal import Decimal
from itertools import accumulate

from ledger.arithmetic import ZERO
from ledger.review.context import ReviewContext
from ledger.review.fields.parsing import per_cent


def take_the_best(context: ReviewContext, order: list[str]) -> None:
    rule, units = context.book.selection, dict(enumerate(context.by_unit(order), 1))
    count, key = rule.count or len(units), "selection.count"
    if rule.coverage and (covering := _covering(context, list(units.values()))) <= count:
        count, key = covering, "selection.coverage"
        context.notes.append(f"{key}: the best {count} reach {per_cent(rule.coverage)}")
    last, entry = count + rule.buffer, rule.entry or 0
    members = {rank for rank, lines in units.items() if context.is_incumbent(lines[0])}
    by_claim = sorted(units, key=lambda rank: (rank > entry, rank > last or rank not in members))
    chosen, crowded_out = _fill(context, {rank: units[rank][0] for rank in by_claim}, count)

    def reason(rank: int) -> str:
        buffered = rank in members and rule.buffer
        if rank in crowded_out:
            return crowded_out[rank]
        if rank in chosen and rank <= count:
            return f"{key}: rank {rank} is within {count}"
        if rank in chosen and buffered and rank <= last:
            return f"selection.buffer: rank {rank} is within {last}"
        if rank in chosen:
            return f"selection.most_per: rank {rank} moves up"
        if rank <= count:
            return f"selection.buffer: rank {rank} gives way to a member"
        if buffered and rank > last:
            return f"selection.buffer: rank {rank} is beyond {last}"
        if buffered and entry:
            return f"selection.entry: rank {rank} gives way to those within {entry}"
        return f"{key}: rank {rank} is beyond {count}"

    for rank, lines in units.items():
        for security in lines:
            (context.admit if rank in chosen else context.exclude)(security, reason(rank))
    if rule.reserve:
        _draw_up_reserve(context, [units[rank] for rank in units if rank not in chosen])


def _fill(
    context: ReviewContext, by_claim: dict[int, str], count: int
) -> tuple[set[int], dict[int, str]]:
    """The ranks that get a place, and those whose group was full, with the reason."""
    most_per = context.book.selection.most_per
    chosen, crowded_out, taken = set[int](), dict[int, str](), Counter[tuple[str, str]]()
    for rank, security in by_claim.items():
        if len(chosen) == count:
            break
        groups = [(field, name) for field in most_per for name in context.groups([security], field)]
        for field, name in groups:
            if taken[field, name] == most_per[field]:
                crowded_out[rank] = f"selection.most_per.{field}: {name} has its {most_per[field]}"
        if rank not in crowded_out:
            chosen.add(rank)
            taken.update(groups)
    return chosen, crowded_out


def _covering(context: ReviewContext, units: list[list[str]]) -> int:
    """How many of the best it takes to reach the coverage."""
    rule = context.book.selection
    field = rule.coverage_by or rule.rank_by or ""
    is_summed = field in context.book.fields and context.book.fields[field].company_sum

    def size(lines: list[str]) -> Decimal:
        values = (max(context.field_values.number(line, field), ZERO) for line in lines)
        return max(values) if is_summed else sum(values, ZERO)

    reached = list(accumulate(map(size, units)))
    needed = (rule.coverage or 0) * max(reached, default=ZERO)
    return next((count for count, total in enumerate(reached, 1) if total >= needed), 0)


def _draw_up_reserve(context: ReviewContext, others: list[list[str]]) -> None:
    listed = others[: context.book.selection.reserve]
    context.reserve = tuple(security for lines in listed for security in lines)
    for place, lines in enumerate(listed, 1):
        for security in lines:
            context.verdicts[security].reason += f"; number {place} on the reserve list"
