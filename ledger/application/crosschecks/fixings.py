"""A second source's fixings against those on record, whichever way round they are quoted."""

from collections.abc import Sequence
from decimal import Decimal

from ledger.aggregates.crosscheck import Discrepancy
from ledger.application.crosschecks.outcome import LOOK_AHEAD, Crosscheck
from ledger.facts.fixing import Fixing
from ledger.facts.record import plain
from ledger.market.fixings import Fixings
from ledger.market.market import Market


def compare(result: Crosscheck, market: Market, theirs: Sequence[Fixing]) -> None:
    if not theirs:
        return
    last = max(fixing.day for fixing in theirs) + LOOK_AHEAD
    recorded = market.feed.fixings(min(fixing.day for fixing in theirs), last)
    book, beyond = Fixings(recorded), 0
    sources = [
        book.of(name) for name in sorted({fixing.source or "" for fixing in recorded}) if name
    ]
    for their in theirs:
        pair = f"{their.base}/{their.quote}"
        routes = [source.route(their.base, their.quote, their.day) for source in (book, *sources)]
        current = [route for route in dict.fromkeys(routes) if route and route.oldest == their.day]
        result.compared += bool(current)
        for route in current:
            rate, allowed = route.rate(None), result.tolerance
            if route.fixings[0].base != their.base or route.fixings[1:]:
                # An inverse or a cross is only as exact as the figures that it comes from.
                allowed += sum(_rounding(fixing.rate) for fixing in (their, *route.fixings))
            if abs(their.rate / rate - 1) > allowed:
                inverted = abs(their.rate * rate - 1) * 4 < abs(their.rate / rate - 1)
                source = route.fixings[0].source
                message = f"theirs differs by {their.rate / rate - 1:+.2%}"
                message += f" from {source}" if source else ""
                message += "; is one upside down?" if inverted else ""
                values = f"{float(rate):.10g}", plain(their.rate)
                result.discrepancies.append(
                    Discrepancy(their.day, pair, "fixing", *values, message)
                )
        latest = book.route(their.base, their.quote, last)
        if not current and routes[0] and latest and latest.oldest > their.day:
            found = "missing-fixing", None, plain(their.rate), "no fixing is on record"
            result.discrepancies.append(Discrepancy(their.day, pair, *found))
        elif not current:
            beyond += 1
    if beyond:
        result.notes.append(f"{beyond:,} fixings are of other pairs or days than those on record")


def _rounding(rate: Decimal) -> Decimal:
    """Trailing zeros are not kept, so a rate is taken to have four digits at least."""
    return min(Decimal(5).scaleb(int(rate.as_tuple().exponent) - 1) / rate, Decimal("0.0005"))
