"""From candidates to the universe: screens, waivers and the fast track.

The screens apply in the order of the rule book, and the first that a security fails is its reason.
A new listing on the fast track meets other screens, and the committee may waive a screen for one
security or for all.
"""

from collections.abc import Collection, Iterable, Mapping
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ledger.errors import CannotCalculate
from ledger.facts.decision import Decision
from ledger.review.context import ReviewContext
from ledger.review.fields.conditions import Conditions
from ledger.review.fields.history import MissingValue
from ledger.review.fields.parsing import Value, shown
from ledger.rulebook.schema.days import months_before
from ledger.rulebook.schema.screens import Alert, Condition, Screen


def failure_of(screen: Screen, security: str, member: bool, conditions: Conditions) -> str | None:
    """Why a security fails a screen; None if it passes, or if the screen is not for it."""
    if screen.applies_to == ("newcomers" if member else "members"):
        return None
    failures = []
    for condition in screen.conditions:
        failure = conditions.failure(condition, security, member)
        if failure is None:
            return None
        failures.append(failure)
    return "; and ".join(failures)


class _ListingWindow(NamedTuple):
    """A listing is on the fast track if it first traded within these days."""

    after: date
    through: date


class Screening:
    def __init__(self, context: ReviewContext, exempt: Collection[str] = ()) -> None:
        """Newcomers need not pass the screens named in `exempt`."""
        self._context, self._exempt = context, exempt
        self._waivers = [waiver for waiver in context.decided("waive") if self._in_force(waiver)]
        self._window = self._fast_track_window()

    def universe(self, candidates: Iterable[str]) -> list[str]:
        passing = list(candidates)
        for name, screen in self._context.book.screens.items():
            if screen.alert:
                self._alert(name, screen, screen.alert, passing)
            passing = [security for security in passing if self._passes(security, name, None)]
        return passing

    def relaxed(self, candidates: Iterable[str], limits: Mapping[str, Condition]) -> list[str]:
        """The candidates that pass each screen, with either its own or its relaxed limits."""
        screens = self._context.book.screens
        return [
            security
            for security in candidates
            if all(self._passes(security, name, limits.get(name)) for name in screens)
        ]

    def _passes(self, security: str, name: str, relaxed: Condition | None) -> bool:
        context = self._context
        member, verdict = self._counts_as_member(security), context.verdicts[security]
        key, screen = f"screens.{name}", context.book.screens[name]
        if (name in self._exempt and not member) or self._spared_at_start(screen, security):
            return True
        fast_track, too_new = context.book.fast_track, None
        if fast_track and name in fast_track.screens and not member:
            too_new = self._too_new(security)
            if self._is_new(security):
                key, screen = f"fast_track.{key}", fast_track.screens[name]
                verdict.remark = "on the fast track"
        failure = too_new or failure_of(screen, security, member, context.conditions)
        if failure and relaxed and not too_new:
            failure = context.conditions.failure(relaxed, security, member)
        if failure is None:
            return True
        for waiver in self._waivers:
            if waiver.screen == name and waiver.security in (None, security):
                verdict.remark = f"{key} waived by decision {waiver.id}"
                return True
        if screen.if_missing == "stop":
            self._require_values(key, screen, security)
        context.exclude(security, f"{key}: {failure}")
        return False

    def _counts_as_member(self, security: str) -> bool:
        """A spin-off that is a member already can have to take the fast track like a newcomer."""
        fast_track = self._context.book.fast_track
        if not self._context.is_incumbent(security):
            return False
        history = self._context.field_values.history(security)
        tracked = fast_track and fast_track.applies_to == "all" and history.spun_off_on
        return not (tracked and (self._is_new(security) or self._too_new(security)))

    def _require_values(self, key: str, screen: Screen, security: str) -> None:
        context = self._context
        if (
            not context.pricing.market.last_close(security, context.day)
            and security not in context.members
        ):
            return  # It has yet to trade.
        for condition in screen.conditions:
            try:
                context.field_values.value(security, condition.field)
            except MissingValue as missing:
                problem = f"{key}: {security} {missing} on {context.day}"
                if not context.dates.is_pro_forma:
                    raise CannotCalculate(
                        f"{problem}; import it as reference data, or waive the screen"
                    ) from None
                context.notes.append(f"{problem}, which would stop a real review")

    def _spared_at_start(self, screen: Screen, security: str) -> bool:
        """The first members skip such a screen; a pro forma review applies it where it can."""
        context = self._context
        if screen.at_start or context.day > context.book.base_date:
            return False
        values = (
            context.field_values.find(security, condition.field) for condition in screen.conditions
        )
        return context.dates.occasion == "base" or all(value is None for value in values)

    def _in_force(self, waiver: Decision) -> bool:
        """A waiver without an end is used up by the first review that screens."""
        context = self._context
        if waiver.until or waiver.effective > context.day:
            return waiver.effective <= context.day <= waiver.last_day
        return not any(
            review.dates.selection_day >= waiver.effective
            and context.book.scope(review.dates.kind) in ("full", "replace")
            for review in context.earlier
        )

    def _fast_track_window(self) -> _ListingWindow | None:
        book, field_values = self._context.book, self._context.field_values
        if book.fast_track is None or book.scope(self._context.dates.kind) != "full":
            return None
        full = [kind for kind in book.reviews.values() if kind.scope == "full"]
        months = [month for kind in full for month in kind.months] or range(1, 13)
        before, rule = next(months_before(field_values.month, months)), book.fast_track.listed_by
        find = field_values.finder.find
        return _ListingWindow(after=find(rule, before), through=find(rule, field_values.month))

    def _first_traded(self, security: str) -> Value | None:
        field_values, fast_track = self._context.field_values, self._context.book.fast_track
        first = field_values.find(security, "first_traded")
        if first is None and fast_track and fast_track.applies_to == "all":
            return field_values.history(security).spun_off_on
        return first

    def _is_new(self, security: str) -> bool:
        first = self._first_traded(security)
        if self._window is None or not isinstance(first, date):
            return False
        return self._window.after < first <= self._window.through

    def _too_new(self, security: str) -> str | None:
        """Whatever measures are supplied for it, a later listing waits for the next full review."""
        first = self._first_traded(security)
        if self._window and isinstance(first, date) and first > self._window.through:
            return f"first_traded is {first}, after the fast track's {self._window.through}"
        return None

    def _alert(self, name: str, screen: Screen, alert: Alert, pool: list[str]) -> None:
        upper = screen.below if screen.below is not None else screen.at_most
        lower = screen.above if screen.above is not None else screen.at_least
        units = self._context.by_unit(pool)
        values = [self._context.field_values.find(lines[0], screen.field) for lines in units]
        numbers = [value for value in values if isinstance(value, Decimal)]
        if upper is not None:
            count, beyond = sum(number > upper for number in numbers), f"above {shown(upper)}"
        elif lower is not None:
            count, beyond = sum(number < lower for number in numbers), f"below {shown(lower)}"
        else:
            return
        if alert.fewer_than and count < alert.fewer_than:
            breach = f"fewer than {alert.fewer_than}"
        elif alert.more_than and count > alert.more_than:
            breach = f"more than {alert.more_than}"
        else:
            return
        self._context.notes.append(
            f"screens.{name}: {count} of the pool have a {screen.field} {beyond}, which is "
            f"{breach}; the committee may move the threshold"
        )
