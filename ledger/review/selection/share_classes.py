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
        if any(_same_class(context, listing, member) for member in members)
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
            (listing for listing in listings if _same_class(context, listing, security)), ""
        ):
            context.exclude(security, f"share_classes: {better} is the more liquid listing")
        else:
            listings.append(security)
    return listings


def _same_class(context: ReviewContext, first: str, second: str) -> bool:
    """By `share_class`, else by ISIN, else where one type of security trades on two exchanges."""
    if first == second:
        return True
    listings = [
        context.pricing.market.securities.on(security, context.day) for security in (first, second)
    ]
    classes = [context.field_values.find(security, "share_class") for security in (first, second)]
    if all(classes):
        return classes[0] == classes[1]
    if all(listing.isin for listing in listings):
        return listings[0].isin == listings[1].isin
    types = {context.field_values.find(security, "security_type") for security in (first, second)}
    return len(types) == 1 and len({listing.exchange for listing in listings} - {None}) == 2


def _number(context: ReviewContext, security: str, field: str) -> Decimal:
    value = context.field_values.find(security, field)
    return value if isinstance(value, Decimal) else ZERO


def _prefer(context: ReviewContext, chosen: str, securities: list[str], why: str) -> str:
    for security in securities:
        if security != chosen:
            context.exclude(security, f"share_classes: {why}")
    return chosen
