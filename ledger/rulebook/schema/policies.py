"""The switches on which guidelines differ in calculation, and the limits of daily operation."""

from datetime import time
from decimal import Decimal
from typing import Annotated, Literal

from pydantic import Field

from ledger.rulebook.schema.table import Figure, Names, Table

Places = Annotated[int, Field(ge=0, le=24)]
Fraction = Annotated[Figure, Field(ge=0, le=1)]
Period = Annotated[str, Field(pattern=r"^\d{1,3} (trading )?days?$")]


class Precision(Table):
    """Decimal places. A figure for which none are given is not rounded."""

    level: Places = 2
    price: Places | None = None
    fx: Places | None = None
    shares: Places = 6
    divisor: Places = 6
    free_float: Places | None = None
    cap_factor: Places | None = None


class Actions(Table):
    """How corporate actions and extraordinary events are treated."""

    extraordinary: Literal["remove", "freeze"] = "remove"
    """After a merger, delisting or nationalisation the member leaves, or stays at a frozen price.
    A takeover bid freezes too, but never removes."""
    frozen_until: Literal["next-composition", "next-ordinary-adjustment"] = "next-composition"
    bid_targets: Literal["leave", "stay"] = "leave"
    """Whether a member that a takeover bid has frozen may stay when the freeze ends."""
    insolvency: Literal["carry", "zero-without-close", "zero-on-trading-days", "remove"] = "carry"
    spin_offs: Literal["stay", "leave", "stay-if-eligible"] = "stay"
    spin_off_days: Annotated[int, Field(ge=1)] = 2
    """A spin-off that does not stay leaves after the close of this many days of trading."""
    outside_acquirer: Literal["ignore", "replace-if-eligible"] = "ignore"
    """Whether an acquirer that is no member takes the place of its target."""
    rights: Literal["subscribe", "hold-weight"] = "subscribe"
    """Under `divisor`, the index buys the new shares, or as many as keep the member's value."""
    share_change_threshold: Fraction | None = None
    """A larger change comes in on the first day of the next month, a smaller one at a review.
    Without it, every change comes in on its ex-date."""
    share_change_notice: Annotated[int, Field(ge=0, le=60)] = 0
    """Calculation days of notice that a larger change needs, or it waits a month more."""
    unknown_amount: Literal["zero", "stop"] = "zero"
    late_dividends: Literal["count", "zero"] = "count"
    """Whether a dividend that was announced after its ex-date counts."""
    true_up_countries: Names = ()
    """Where dividends are estimated, and the difference is added in index points once confirmed."""

    @property
    def reviews_drop_frozen(self) -> bool:
        """Whether an ordinary review leaves out a member that a takeover bid has frozen."""
        return self.frozen_until == "next-ordinary-adjustment" and self.bid_targets == "leave"


class ExchangeRates(Table):
    sources: Names = ()
    """Sources of fixings, the best first."""


class Disruption(Table):
    publish_after: Annotated[int, Field(ge=0)] = 0
    """Days without a level before one is published from the last prices."""
    calendar: Names = ()
    """Whose trading days those are; by default the index's."""


class Notice(Table):
    """Time from announcement to effect, as "2 trading days" or "30 days"."""

    decisions: Period | None = None
    actions: Period | None = None
    rule_changes: Period | None = None


class Committee(Table):
    extraordinary_rebalance: bool = True
    """Whether the committee may order one."""
    successor_below: Annotated[int, Field(ge=1)] | None = None
    """A removal that leaves fewer members than this calls for a successor."""
    calendar: Names = ()
    """A successor is sized on the day before the announcement by this calendar, or the index's."""
    discretion: bool = True
    """Without it, a waiver or a successor is recorded as a deviation."""


class Checks(Table):
    """Limits of the checks before publishing."""

    jump: Annotated[Figure, Field(gt=0)] = Decimal("0.4")
    """The largest move in a day that needs no corporate action to explain it."""
    stale_days: Annotated[int, Field(ge=1)] = 14
    """Calendar days for which a close may be carried."""
    stale_fixing_days: Annotated[int, Field(ge=1)] = 5
    """Calendar days for which a fixing may be carried. Easter takes four."""
    fixing_jump: Annotated[Figure, Field(gt=0)] = Decimal("0.1")
    """The largest move of an exchange rate in a day."""
    priced: Fraction = Decimal("0.8")
    """The least part of the index that has a close, of the part whose exchanges are open."""
    level_gap: Annotated[Figure, Field(gt=0)] = Decimal("0.05")
    """How far the level's move may lie from that of its middle member."""
    reference_days: Annotated[int, Field(ge=1)] = 450
    """Calendar days after which a figure that a review reads is old."""


class Corrections(Table):
    """Which errors are restated: all, unless a limit is set. An error must pass each limit."""

    window_days: Annotated[int, Field(ge=0)] | None = None
    """Only this many of the latest published days are restated."""
    threshold_bp: Annotated[Figure, Field(ge=0)] | None = None
    """Only errors whose largest effect is above this many basis points are restated."""


class Identifiers(Table):
    isin: str | None = None
    ric: str | None = None
    bloomberg: str | None = None


class Intraday(Table):
    opens: time = time(0, 0)
    closes: time = time(23, 59, 59)
    time_zone: str = "UTC"
    interval: Annotated[int, Field(ge=1)] = 15
    """Seconds between two levels."""
    price: Literal["trade", "mid"] = "trade"
