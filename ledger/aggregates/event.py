"""What all events and aggregates share."""

from datetime import date
from typing import Any, ClassVar, Self

from pydantic import Field

from ledger.facts.record import Record

EVENT_TYPES: dict[str, type["Event"]] = {}
"""Every event by its topic: the name under which it is stored, whatever module holds it."""


def added_later(default: Any) -> Any:
    """A field that is stored only where it says something, so older bodies keep their bytes."""
    return Field(default, exclude_if=lambda value: value == default)


class Event(Record):
    """The body of an event. Its stream, version and position stand in its header."""

    TOPIC: ClassVar[str]

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if topic := cls.__dict__.get("TOPIC"):
            assert topic not in EVENT_TYPES, f"two events are called {topic}"
            EVENT_TYPES[topic] = cls

    @property
    def days(self) -> tuple[date, date] | None:
        """The first and last day that the event is about, if it is about any."""
        return None


class Aggregate(Record):
    """One stream's state. Commands check the rules and return events; folding never refuses."""

    stream: str
    version: int = 0
    """How many events have been folded."""

    def apply(self, event: Event) -> Self:
        """The state after one more event."""
        return self.model_copy(update={**self.changes(event), "version": self.version + 1})

    def changes(self, event: Event) -> dict[str, Any]:
        """The fields that an event sets."""
        raise NotImplementedError
