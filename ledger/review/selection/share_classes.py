"""One share class and one listing for each company."""

from collections import defaultdict
from datetime import date
from decimal import Decimal

from ledger.arithmetic import ZERO
from ledger.review.context import ReviewContext
from ledger.review.fields.parsing import per_cent
from ledger.rulebook.schema.screens import ShareClasses


def one_per_company(context: ReviewContext, universe: list[str]) -> list[str]:
    rule = context.book.share_classes
    if rule is None:
        return universe
    lines: dict[str, list[str]] = defaultdict(list)
    for security in universe:
        lines[context.company(security)].append(security)
    chosen = {_choose(context, rule, each) if each[1:] else each[0] for each in lines.values()}
    return [security for security in universe if security in chosen]


def _choose(context: ReviewContext, rule: ShareClasses, lines: list[str]) -> str:
    for decision in reversed(context.decided("keep-class")):
        lasts = decision.effective <= context.day <= (decision.until or date.max)
        if lasts and decision.security and decision.security in lines:
            why = f"decision {decision.id} keeps {decision.security} for the company"
            return _prefer(context, decision.security, lines, why)
    listings = _most_liquid(context, rule, lines)
    size = {security: _number(context, security, rule.by) for security in listings}
    largest = max(listings, key=size.__getitem__)
    members = [security for security in lines if security in context.incumbents]
    held = [each for each in listings if any(_same_class(context, each, one) for one in members)]
    current = max(held, key=size.__getitem__, default=largest)
    if current == largest or rule.margin is None:
        return _prefer(context, largest, listings, f"{largest} is the company's largest class")
    margin = per_cent(rule.margin)
    if size[largest] >= size[current] * (1 + rule.margin):
        return _prefer(context, largest, listings, f"{largest} is at least {margin} larger")
    return _prefer(context, current, listings, f"not {margin} larger than the member {current}")


def _most_liquid(context: ReviewContext, rule: ShareClasses, lines: list[str]) -> list[str]:
    """One listing of each class, the most liquid first."""
    order = sorted(lines, key=lambda each: each not in context.incumbents)
    order.sort(key=lambda each: _number(context, each, rule.listing_by), reverse=True)
    listings: list[str] = []
    for security in order:
        if better := next((each for each in listings if _same_class(context, each, security)), ""):
            context.exclude(security, f"share_classes: {better} is the more liquid listing")
        else:
            listings.append(security)
    return listings


def _same_class(context: ReviewContext, one: str, other: str) -> bool:
    """By `share_class`, else by ISIN, else where one type of share trades on two exchanges."""
    if one == other:
        return True
    listings = [context.pricing.market.securities.on(each, context.day) for each in (one, other)]
    classes = [context.field_values.find(each, "share_class") for each in (one, other)]
    if all(classes):
        return classes[0] == classes[1]
    if all(listing.isin for listing in listings):
        return listings[0].isin == listings[1].isin
    types = {context.field_values.find(each, "security_type") for each in (one, other)}
    return len(types) == 1 and len({listing.exchange for listing in listings} - {None}) == 2


def _number(context: ReviewContext, security: str, field: str) -> Decimal:
    value = context.field_values.find(security, field)
    return value if isinstance(value, Decimal) else ZERO


def _prefer(context: ReviewContext, chosen: str, lines: list[str], why: str) -> str:
    for security in lines:
        if security != chosen:
            context.exclude(security, f"share_classes: {why}")
    return chosen
