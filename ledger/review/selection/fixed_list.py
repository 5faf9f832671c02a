"""A list of named members that only shrinks."""

from ledger.errors import CannotCalculate
from ledger.review.context import ReviewContext
from ledger.rulebook.schema.selection import Named


def on_the_list(context: ReviewContext, candidates: list[str]) -> list[str]:
    """Keep the named securities at the first review, and the members at any later one."""
    found = {key: _find(context, key, named) for key, named in context.book.selection.list.items()}
    if not context.members:
        _report_unlisted(context, [key for key, security in found.items() if security is None])
    kept = []
    for security in candidates:
        if reason := _why_not(context, security, security in found.values()):
            context.exclude(security, f"selection.list: {reason}")
        else:
            kept.append(security)
    return kept


def _why_not(context: ReviewContext, security: str, named: bool) -> str | None:
    if security not in context.members:
        if not named:
            return "is not named"
        return "has left for good" if context.members else None
    if security in context.frozen:
        return "its price is frozen after an extraordinary event"
    spun_off = context.field_values.history(security).spun_off_after(context.book.base_date)
    return "came as a spin-off, and is not named" if spun_off and not named else None


def _find(context: ReviewContext, key: str, named: Named) -> str | None:
    """The security that an entry stands for, under its latest name."""
    securities = context.pricing.market.securities
    scores = {}
    for security in context.verdicts:
        versions = securities.versions(security)
        by_isin = bool(named.isin) and any(version.isin == named.isin for version in versions)
        by_ticker = securities.on(security, context.book.base_date).ticker == key
        if by_isin or by_ticker or security == key:
            scores[security] = by_isin, security == key, by_ticker
    if not scores:
        return None
    found = max(scores, key=scores.__getitem__)
    # Another company may have had the id since. The list means the one of the base date.
    companies = map(context.field_values.history, context.verdicts)
    claims = {
        company.security: (company.name_on(context.book.base_date) == found, len(company.names))
        for company in companies
        if found in company.names
    }
    return max(claims, key=claims.__getitem__)


def _report_unlisted(context: ReviewContext, keys: list[str]) -> None:
    if not keys:
        return
    problem = f"selection.list: no listed security has the id, ticker or ISIN of {', '.join(keys)}"
    if context.dates.occasion == "base":
        raise CannotCalculate(f"{problem}; import them as securities, or import a composition")
    context.notes.append(problem)
