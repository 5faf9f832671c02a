"""One share class and one listing for each company."""

from collections import defaultdict
from datetime import date
from decimal import Decimal

from ledger.arithmetic import ZERO
from ledger.review.context import ReviewContext
from ledger.review.fields.companies import same_class
from ledger.review.fields.parsing import per_cent
from ledger.rulebook.schema.screens import ShareClasses


def one_per_company(context: ReviewContext, universe: list[str]) -> list[str]:
    rule = context.book.share_classes
    if rule is None:
        return universe
    by_company: dict[str, list[str]] = defaultdict(list)
    for security in universe:
        by_company[context.company(security)].append(security)
    chosen = {
        _choose(context, rule, listings) if len(listings) > 1 else listings[0]
        for listings in by_company.values()
    }
    return [security for security in universe if security in chosen]


def _choose(context: ReviewContext, rule: ShareClasses, securities: list[str]) -> str:
    for decision in reversed(context.decided("keep-class")):
        lasts = decision.effective <= context.day <= (decision.until or date.max)
        if lasts and decision.security and decision.security in securities:
            why = f"decision {decision.id} keeps {decision.security} for the company"
            return _prefer(context, decision.security, securities, why)
    listings = _most_liquid(context, rule, securities)
    size = {security: _number(context, security, rule.by) for security in listings}
    largest = max(listings, key=size.__getitem__)
    members = [security for security in securities if security in context.incumbents]
    held = [
        listing
        for listing in listings
        if any(same_class(context.field_values, listing, member) for member in members)
    ]
    current = max(held, key=size.__getitem__, default=largest)
    if current == largest or rule.margin is None:
        return _prefer(context, largest, listings, f"{largest} is the company's largest class")
    margin = per_cent(rule.margin)
    if size[largest] >= size[current] * (1 + rule.margin):
        return _prefer(context, largest, listings, f"{largest} is at least {margin} larger")
    return _prefer(context, current, listings, f"not {margin} larger than the member {current}")


def _most_liquid(context: ReviewContext, rule: ShareClasses, securities: list[str]) -> list[str]:
    """One listing of each class, the most liquid first."""
    order = sorted(securities, key=lambda listing: listing not in context.incumbents)
    order.sort(key=lambda listing: _number(context, listing, rule.listing_by), reverse=True)
    listings: list[str] = []
    for security in order:
        if better := next(
            (
                listing
                for listing in listings
                if same_class(context.field_values, listing, security)
            ),
            "",
        ):
            context.exclude(security, f"share_classes: {better} is the more liquid listing")
        else:
            listings.append(security)
    return listings


def _number(context: ReviewContext, security: str, field: str) -> Decimal:
    value = context.field_values.find(security, field)
    return value if isinstance(value, Decimal) else ZERO


def _prefer(context: ReviewContext, chosen: str, securities: list[str], why: str) -> str:
    for security in securities:
        if security != chosen:
            context.exclude(security, f"share_classes: {why}")
    return chosen
