"""What a new rule book must pass besides its shape. A recorded one is never checked again."""

from collections.abc import Callable
from zoneinfo import available_timezones

from stdnum import isin

from ledger.errors import suggestion
from ledger.rulebook.faults.derived import derived_faults
from ledger.rulebook.faults.fields import Faults, field_faults
from ledger.rulebook.faults.reviews import review_faults
from ledger.rulebook.faults.weights import weight_faults
from ledger.rulebook.schema.book import RuleBook


def faults(book: RuleBook, is_calendar: Callable[[str], bool]) -> list[str]:
    """Everything that is wrong with a rule book, each as "key: cause"."""
    found = [
        *_base(book),
        *derived_faults(book),
        *_calendars(book, is_calendar),
        *_identifiers(book),
        *_countries(book),
        *_hours(book),
        *_actions(book),
        *field_faults(book),
        *review_faults(book),
        *weight_faults(book),
    ]
    return [f"{key}: {cause}" for key, cause in found]


def _base(book: RuleBook) -> Faults:
    if (book.base_level is None) == (book.base_divisor is None):
        yield "base_level", "give either a base_level or a base_divisor"
    if book.base_divisor and book.formula == "shares":
        yield "base_divisor", "the shares formula has no divisor; give a base_level"
    for key, base in (("base_level", book.base_level), ("base_divisor", book.base_divisor)):
        if isinstance(base, dict) and base.keys() != set(book.variants):
            yield key, f"give one for each of {', '.join(book.variants)}, and for no other variant"
    if book.reinvest == "close" and book.formula == "shares":
        yield "reinvest", 'the shares formula reinvests in the payer at the open; use "divisor"'
    if book.base_selection_day and book.base_selection_day > book.base_date:
        yield "base_selection_day", f"lies after the base date {book.base_date}"
    for variant in sorted(set(book.variants)):
        if book.variants.count(variant) > 1:
            yield "variants", f"{variant} is named twice"


def _calendars(book: RuleBook, is_calendar: Callable[[str], bool]) -> Faults:
    for key, calendars in book.named_calendars():
        for name in calendars:
            if name != "weekdays" and not is_calendar(name):
                yield (
                    key,
                    (
                        f"unknown calendar '{name}'; name an exchange's MIC or \"weekdays\", "
                        "or import its holidays first"
                    ),
                )


def _identifiers(book: RuleBook) -> Faults:
    codes = {f"identifiers.{name}.isin": variant.isin for name, variant in book.identifiers.items()}
    codes |= {
        f"selection.list.{key}.isin": named.isin for key, named in book.selection.list.items()
    }
    for key, code in codes.items():
        if code is not None and not isin.is_valid(code):
            yield key, f"'{code}' is no ISIN, or fails its check digit"


def _countries(book: RuleBook) -> Faults:
    named = {
        "withholding": book.withholding,
        "actions.true_up_countries": book.actions.true_up_countries,
    }
    for key, countries in named.items():
        for country in countries:
            if not (len(country) == 2 and country.isalpha() and country.isupper()):
                yield key, f"'{country}' is no country code of two capitals, such as US"


def _actions(book: RuleBook) -> Faults:
    actions = book.actions
    if actions.late_dividends == "zero" and actions.unknown_amount != "zero":
        yield "actions.late_dividends", 'needs unknown_amount = "zero"'
    if actions.rights == "hold-weight" and book.formula == "price-weighted":
        yield "actions.rights", "a price-weighted index holds one share of each member"
    if actions.share_change_notice and actions.share_change_threshold is None:
        yield "actions.share_change_notice", "needs a share_change_threshold"


def _hours(book: RuleBook) -> Faults:
    zone = book.intraday.time_zone
    if zone != "UTC" and zone not in (zones := available_timezones()):
        yield "intraday.time_zone", f"unknown time zone '{zone}'{suggestion(zone, zones)}"
    if book.intraday.closes <= book.intraday.opens:
        yield "intraday.closes", f"is not after the opening at {book.intraday.opens}"
