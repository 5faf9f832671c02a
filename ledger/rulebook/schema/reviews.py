"""The kinds of review that an index has, and their days."""

from datetime import date
from typing import Literal

from ledger.errors import BadInput
from ledger.rulebook.schema.days import DayFinder, DayRule, Months
from ledger.rulebook.schema.screens import Condition
from ledger.rulebook.schema.table import Count, Names, Table

Scope = Literal["full", "reweight", "replace", "refresh"]
STEPS = ("selection", "weighting", "announcement", "adjustment")


class Replacement(Table):
    """Who loses a place at a `replace` review, and who may take it."""

    leaves: Condition | None = None
    """A member that meets this leaves."""
    competes: Condition | None = None
    """A member that meets this competes with the candidates."""
    among: Count | None = None
    """Candidates come from this many top ranks of the universe."""
    ranks_of: Literal["this-review", "last-full-review"] = "this-review"
    """Whose ranks `among` goes by. With the last full review's, former members count too."""
    needs_leaver: bool = False
    """Whether earlier vacancies stay open at a review at which no member leaves."""
    weights: Literal["inherited", "shared", "scheme"] | None = None
    """`inherited`, the default, gives each entrant a leaver's part or else 1/count. `shared`
    divides the leavers' weight among all entrants. `scheme` weights them by `weighting.scheme`."""
    exempt: Names = ()
    """Screens that candidates need not pass."""
    rank_by: str | None = None
    """Orders the competition; by default `selection.rank_by`."""


class ReviewKind(Table):
    """A kind of review, and when it is held."""

    scope: Scope = "full"
    """`full` selects and weights. `reweight` keeps the members. `replace` swaps only some.
    `refresh` takes in new shares and free floats, with cap factors that hold the weights."""
    months: Months
    since: date | None = None
    """No adjustment comes before this day."""
    adjustment: DayRule
    """The index changes after this day's close, or that of the next calculation day."""
    selection: DayRule = DayRule.model_construct(day="adjustment day")
    weighting: DayRule = DayRule.model_construct(day="selection day")
    announcement: DayRule = DayRule.model_construct(day="weighting day")
    postpone: Literal["never", "until-all-trade"] = "never"
    """Whether each adjustment waits for a full day at every old and new member's exchange."""
    replace: Replacement | None = None

    def day(self, step: str, month: date, finder: DayFinder) -> date:
        """The day of one of the `STEPS` for the review of a month."""
        day = None
        for name in reversed(self.chain(step)):
            day = finder.find(getattr(self, name), month, day)
            day = finder.rolled(day, 1) if name == "adjustment" else day
        assert day is not None
        return day

    def chain(self, step: str) -> list[str]:
        """A step, the step that its day is counted from, and so on."""
        steps = [step]
        while follows := getattr(self, steps[-1]).follows:
            if follows in steps:
                raise BadInput(f"the {follows} day is counted from itself; tie it to the month")
            steps.append(follows)
        return steps
