"""What the calculator asks of the rule book between two reviews."""

from collections.abc import Callable, Sequence, Set
from datetime import date
from decimal import Decimal

from ledger.arithmetic import exact
from ledger.calculation.prices.pricing import Pricing
from ledger.errors import CannotCalculate
from ledger.review.fields.conditions import Conditions
from ledger.review.fields.field_values import FROM_HISTORY, FieldValues
from ledger.review.fields.history import MissingValue
from ledger.review.selection.screening import failure_of
from ledger.review.timing.dates import ReviewDates
from ledger.review.timing.schedule import pro_forma
from ledger.rulebook.schema.days import add_months
from ledger.rulebook.schema.screens import Screen

Outsiders = Callable[[Set[str], date], dict[str, Decimal | None]]


class ScreenEligibility:
    def __init__(self, pricing: Pricing, outsiders: Outsiders | None = None) -> None:
        self._pricing, self._outsiders = pricing, outsiders

    def outsiders(self, securities: Set[str], day: date) -> dict[str, Decimal | None]:
        return self._outsiders(securities, day) if self._outsiders else {}

    @exact
    def eligible(self, security: str, day: date) -> bool:
        """Whether a spin-off or an outside acquirer passes the screens for newcomers.

        A test is left out where the security is too young to have a history for it.
        """
        field_values = self._field_values(day)
        conditions = Conditions(field_values)
        screens = (
            _as_far_as_known(screen, security, field_values)
            for screen in field_values.book.screens.values()
        )
        return not any(
            failure_of(screen, security, False, conditions) for screen in screens if screen
        )

    @exact
    def size(self, security: str, day: date, field: str = "free_float_market_cap_usd") -> Decimal:
        try:
            return self._field_values(day).number(security, field)
        except MissingValue as missing:
            raise CannotCalculate(
                f"a joiner's weight needs the size of {security}, which {missing} on {day}; "
                "import it as reference data"
            ) from None

    def companies(self, securities: Sequence[str], day: date) -> list[str]:
        field_values = self._field_values(day)
        return [str(field_values.value(security, "company")) for security in securities]

    def _field_values(self, day: date) -> FieldValues:
        # Unlike a pro forma review, this decides levels, so a missing fixing must stop it.
        dates: ReviewDates = pro_forma(self._pricing.rules, day).model_copy(
            update={"occasion": "committee"}
        )
        return FieldValues(dates, self._pricing)


def _as_far_as_known(screen: Screen, security: str, field_values: FieldValues) -> Screen | None:
    """Fit a screen to a security that has under a year of closes; None if it cannot apply.

    A measure of the past then counts only if it was supplied, and past quarters are not tested.
    """
    day, history = field_values.dates.selection_day, field_values.history(security)
    own = (name for name, rule in field_values.book.fields.items() if rule.months)
    measures = {*FROM_HISTORY, *own}
    past = [test for test in screen.conditions if test.field in measures or test.quarters]
    if not past or history.closes(add_months(day, -13), add_months(day, -12)):
        return screen
    if any(test.field in measures and not history.reference(test.field, day) for test in past):
        return None
    today = {"quarters": None, "passes": None}
    any_of = {name: condition.model_copy(update=today) for name, condition in screen.any_of.items()}
    return screen.model_copy(update={**today, "any_of": any_of})
