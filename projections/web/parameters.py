"""The parameters of an address. An unknown one is refused: a misspelt `known_at` would mislead."""

from datetime import date
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from ledger.errors import BadInput
from ledger.facts.days import as_day
from projections.figures import series


def _day(text: str) -> date:
    try:
        return as_day(text)
    except BadInput as error:
        raise ValueError(str(error)) from None


Day = Annotated[date, BeforeValidator(_day)]
Count = Annotated[int, Field(ge=1, le=10**9)]


class Known(BaseModel):
    model_config = ConfigDict(extra="forbid")

    known_at: str | None = Field(None, description="A position or a time; by default, now.")

    @model_validator(mode="before")
    @classmethod
    def _without_blanks(cls, given: dict[str, Any]) -> dict[str, Any]:
        """A form sends its empty fields too."""
        return {name: value for name, value in given.items() if value not in ("", None)}


class Span(Known):
    start: Day | None = Field(None, alias="from", description="The first day.")
    end: Day | None = Field(None, alias="to", description="The last day.")


class OfVariant(Known):
    variant: str | None = Field(None, description="PR, NTR or GTR.")


class OnDay(Known):
    on: Day | None = Field(None, description="The day.")


class OfInput(OnDay):
    name: str = Field(description="A security, pair, action id, country, calendar or index.")


class OfLog(Span):
    author: str | None = Field(None, description="Who made the commit.")
    topic: str | None = Field(None, description="Such as levels.restated.")
    index: str | None = Field(None, description="An index's id.")


class Searched(Known):
    find: str | None = Field(None, description="Part of an id or a name.")


class Verifying(Known):
    again: bool = Field(False, description="Run it anew.")


class Paged(Known):
    page: Count = 1


class Rows(Known):
    """What every list of the API takes."""

    offset: int = Field(0, ge=0, le=10**9, description="How many rows to skip.")
    limit: Count | None = Field(None, description="The most rows to give; by default, all.")
    format: Literal["json", "csv"] = Field("json", description="json or csv.")

    @property
    def window(self) -> slice:
        return slice(self.offset, self.limit and self.offset + self.limit)


class IndexRows(Rows, Searched): ...


class SpanRows(Rows, Span): ...


class SeriesRows(SpanRows, OfVariant): ...


class LevelRows(SeriesRows):
    reading: series.LevelBasis = Field(
        "published", description="published, first-published or recalculated."
    )


class MemberRows(Rows, OfVariant, OnDay): ...


class InputRows(Rows, OfInput): ...


class LogRows(Rows, OfLog): ...


class ListPage(Paged, Searched): ...


class SpanPage(Paged, Span): ...


class SeriesPage(SpanPage, OfVariant): ...


class MembersPage(ListPage, OfVariant, OnDay): ...


class LevelPage(ListPage, OfVariant):
    inputs_page: Count = 1
    corrected_page: Count = 1


class MovesPage(Paged):
    levels_page: Count = 1


class RuleBookPage(Known):
    version: Count | None = None


class InputPage(Paged, OfInput): ...


class LogPage(Paged, OfLog): ...


class CorrectionsPage(Paged):
    status: Literal["proposed", "approved", "rejected"] | None = None
