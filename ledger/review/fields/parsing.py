"""Reference values, from their text and back."""

from datetime import date
from decimal import Decimal, InvalidOperation

from ledger.arithmetic import rounded
from ledger.facts.record import plain, trimmed
from ledger.facts.reference import FieldType

Value = Decimal | bool | str | date

_FLAGS = {
    **dict.fromkeys(("true", "yes", "y", "1"), True),
    **dict.fromkeys(("false", "no", "n", "0"), False),
}
_SHOWN_PLACES = 12


def parsed(text: str, kind: FieldType) -> Value | None:
    """None if the text is no value of that type."""
    try:
        if kind == "number":
            number = Decimal(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
            return number if number.is_finite() else None
        if kind == "date":
            return date.fromisoformat(text)
    except (InvalidOperation, ValueError):
        return None
    return _FLAGS.get(text.lower()) if kind == "flag" else text


def shown(value: Value) -> str:
    if isinstance(value, Decimal):
        return plain(trimmed(rounded(value, _SHOWN_PLACES)))
    return str(value).lower() if isinstance(value, bool) else str(value)


def per_cent(weight: Decimal) -> str:
    return f"{shown(rounded(weight * 100, 4))}%"
