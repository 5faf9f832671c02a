"""Compositions: an index's members by day, or a fund's holdings."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date

import numpy as np

from ledger.errors import BadInput
from ledger.facts.close import Column
from ledger.facts.composition import Composition
from ledger.intake.delivery import Context, ReadOptions, Row
from ledger.intake.files.cells import Cells, EncodedCells
from ledger.intake.kinds.member_sizes import MemberSizes
from ledger.intake.kinds.reader import Reader
from ledger.intake.report import KEEP_ONE, Report, quoted
from ledger.intake.tables import columns
from ledger.intake.tables.schema import IDENTIFIERS, Schema
from ledger.intake.tables.table import Table
from ledger.intake.values import vocabulary, words
from ledger.intake.vendors import pitfalls

_NO_TICKER = re.compile(
    r"-+|CASH_[A-Z]{3}|[A-Z]{3}[_ ]CASH|_CURRENCY[A-Z]{3}|Unassigned|(?i:cash ?(&|and) ?others?)"
)


class CompositionReader(Reader):
    schema = Schema(
        "compositions",
        ("composition", "dated", "named", "priced", "stated"),
        needs=((*IDENTIFIERS, "status"),),
    )

    def __init__(self, options: ReadOptions, context: Context, report: Report) -> None:
        super().__init__(options, context, report)
        self._parts: dict[tuple[str, date], tuple[str, Composition]] = {}

    def rows(self, table: Table) -> Iterator[Row]:
        withdrawn = columns.withdrawals(table)
        self._keep_equities(table, withdrawn)
        days = columns.row_days(table)
        sizes = MemberSizes(table, withdrawn, days)
        currencies = columns.texts(table, "currency", words.currency)
        securities = self.matcher.identify(table, days, ~withdrawn, currencies, whole=True)
        pitfalls.check_fund_currencies(table, days, securities, currencies, self.directory)
        faulty = {days[row] for row in table.bad_rows()}
        by_day: dict[date, list[int]] = defaultdict(list)
        for row in table.live_rows():
            by_day[days.at(row)].append(row)
        for day, rows in sorted(by_day.items()):
            origin = table.origin.of(rows[0])
            members = _members(table, securities, [row for row in rows if not withdrawn[row]])
            if not members:
                yield Row(Composition(day=day, securities=()), origin, withdrawn=True)
            elif not faulty & {day, None} and (fact := sizes.composition(day, members)):
                self._check_one_table(table, fact)
                yield Row(fact, origin)

    def _check_one_table(self, table: Table, fact: Composition) -> None:
        """A fund of funds lists what it holds, and below that what its holdings hold."""
        part, first = self._parts.setdefault((table.name, fact.day), (table.part, fact))
        if part != table.part and first != fact:
            raise BadInput(
                f"{table.name} holds two tables for {fact.day}, the second from row "
                f'{table.origin.rows[0]}; pick one with --sheet "{part}" or --sheet "{table.part}"'
                ", or if they are one list, remove the titles between them"
            )

    def _keep_equities(self, table: Table, withdrawn: Column) -> None:
        """A fund also holds cash and derivatives, and lines that have no ticker."""
        for column in ("asset_class", "holding_type", "sector"):
            classes = columns.texts(table, column, vocabulary.folded)
            others = classes.where(vocabulary.words("not_equity").__contains__)
            table.leave_out(others, "of cash, derivatives and bonds")
        if "money_market" in table:
            table.leave_out(
                columns.flags(table, "money_market").where(bool), "of money market funds"
            )
        named = self.matcher.naming_column(table) or "security"
        names = table.cells(named).encoded()
        strange = names.where([not self.directory.knows(name) for name in names.texts])
        if "identifier" in table and named != "identifier":
            titles = table.columns["identifier"].encoded()
            cash = titles.where([vocabulary.mentions(text, "cash") for text in titles.texts])
            coded = names.where([words.is_currency(name) for name in names.texts])
            table.leave_out(cash & coded & strange & _is_short(titles), "of cash", warn=True)
        totals = [vocabulary.folded(name) in vocabulary.words("totals") for name in names.texts]
        worded = names.where([not name.isupper() for name in names.texts])
        table.leave_out(names.where(totals) & worded & strange, "of totals")
        lacking = names.where([bool(_NO_TICKER.fullmatch(name)) for name in names.texts]) & strange
        # In a bare list of members, an empty ticker is a mistake, and is refused.
        detailed = table.unused or len(table.columns.keys() & IDENTIFIERS) > 1
        if detailed and table.headings.get(named, named) != "security" and any(names.texts):
            lacking |= names.where([*map(words.is_missing_word, names.texts)]) & ~withdrawn
        table.leave_out(lacking, "with no ticker", warn=True)
        if (
            not table.is_ours
            and table.first_of("shares", "weight")
            and worded.sum() < len(table) / 2
        ):
            filled = np.sum([~cells.blank() for _, cells in _all_columns(table)], axis=0)
            if filled.max(initial=0) > 2:
                table.leave_out((filled == 1) & worded & strange, "of subheadings", warn=True)


def _all_columns(table: Table) -> list[tuple[str, Cells]]:
    return [*table.columns.items(), *table.unused]


def _is_short(titles: EncodedCells) -> Column:
    """ "US Dollar" is cash, but "Ultra Dollar Index Fund" may have a ticker such as USD."""
    return titles.where([len(text.split()) < 4 for text in titles.texts])


def _members(table: Table, securities: EncodedCells, rows: Sequence[int]) -> dict[str, int]:
    members: dict[str, int] = {}
    for row in rows:
        first = members.setdefault(securities[row], row)
        if first != row:
            column = table.named_by or "security"
            table.fault(row, column, _duplicate_cause(table, securities[row], row, first))
    return dict(sorted(members.items()))


def _duplicate_cause(table: Table, security: str, row: int, first: int) -> str:
    """A fund that holds many markets has different companies under one ticker."""
    there, remedy = f"in row {table.origin.rows[first]}", table.report.remedy_for_repeats
    for column in ("isin", "identifier"):
        if column in table and (cells := table.columns[column])[row] != cells[first]:
            remedy = "" if remedy == KEEP_ONE else f"; {remedy}"
            return (
                f"{security} stands for {quoted(cells[row])} here and for {quoted(cells[first])} "
                f"{there}, and each needs a name of its own{remedy}"
            )
    return f"{security} stands twice on one day, here and {there}; {remedy}"
