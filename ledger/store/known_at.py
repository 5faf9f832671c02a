"""Parses `--known-at`, which is a position or a time."""

import re
from contextlib import suppress
from datetime import UTC, date, datetime, time

from ledger.errors import BadInput

KnownAt = int | str | date | datetime


def moment(known_at: KnownAt) -> int | datetime:
    """Digits alone are a position, a time without an offset is UTC, and a date means its end."""
    try:
        value = _parsed(known_at.strip()) if isinstance(known_at, str) else known_at
        if isinstance(value, datetime):
            return value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC)
        if isinstance(value, date):
            return datetime.combine(value, time.max, UTC)
        return value.__index__()
    except (AttributeError, OverflowError, ValueError):
        raise BadInput(
            f"'{known_at}' is neither a position nor a time. "
            "Write it like 120, 2024-03-15 or 2024-03-15T18:30:00+01:00."
        ) from None


def _parsed(text: str) -> int | date:
    if re.fullmatch(r"[0-9]+", text):
        return int(text)
    with suppress(ValueError):
        return date.fromisoformat(text)
    return datetime.fromisoformat(text)
