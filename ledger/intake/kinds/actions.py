"""Corporate actions: a row for each, or dividends and splits that sit beside closes."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator
from datetime import date
from decimal import Decimal
from functools import partial
from itertools import count
from typing import Any

import numpy as np

from ledger.facts.action import CASH, IN_KIND, Action
from ledger.facts.close import Column
from ledger.facts.fixing import MINOR_UNITS
from ledger.facts.record import trimmed
from ledger.intake.delivery import Row
from ledger.intake.kinds.reader import Reader
from ledger.intake.report import Unreadable, quoted
from ledger.intake.tables import columns
from ledger.intake.tables.columns import Values
from ledger.intake.tables.schema import Schema, is_in_cents, unit_of
from ledger.intake.tables.table import Table
from ledger.intake.values import action_terms, words
from ledger.intake.values.action_texts import Terms
from ledger.intake.values.numbers import shifted
from ledger.intake.values.vocabulary import folded
from ledger.intake.vendors import action_types, payouts, pitfalls

_MONEY = ("amount", "price", "confirmed_amount")
_JOINING = ("spin_off", "rename")
_NEED_A_RATIO = (
    "capital_reduction",
    "stock_dividend",
    "treasury_stock_dividend",
    "rights",
    "buyback",
)
_HOME_EXCHANGES = {"BRL": "BVMF"}
"""For a security with no exchange on record, where its currency leaves no doubt."""
_Steps = dict[str, Callable[[Terms], None]]


class ActionReader(Reader):
    schema = Schema(
        "actions",
        ("actions", "beside", "dated", "named", "priced", "stated"),
        needs=(("type", *payouts.COLUMNS, "amount", "new", "id", "label", "purpose"),),
        series=payouts.COLUMNS,
        stand_ins=("dividend", "split"),
    )

    def add(self, table: Table) -> None:
        """Two equal rows without an id are two actions, unless they come from two files."""
        seen: dict[Hashable, Iterator[int]] = defaultdict(count)
        self.keep(
            (row.fact.key or (row.fact, next(seen[row.fact, row.withdrawn])), row)
            for row in self.rows(table)
        )

    def rows(self, table: Table) -> Iterator[Row]:
        withdrawn = columns.withdrawals(table)
        ids = columns.texts(table, "id")
        needed = ~(withdrawn & ids.where())
        dated = table.first_of("ex_date", "cum_date", "date") or "ex_date"
        if dated not in table:  # No other remedy is of use without a day.
            columns.row_days(table, dated, needed)
        payouts.keep_share_class(table, self.options.security)
        payouts.take_label_and_rate(table)
        action_types.find_types(table)
        beside = "type" not in table and table.first_of(*payouts.COLUMNS)
        found = (
            payouts.beside_closes(table, needed)
            if beside
            else _terms_by_row(table, needed, withdrawn)
        )
        action_types.retype_dividends(table, found)
        if dated in table and not table.is_ours:
            undated = ~columns.parse(table, dated, str).where()
            if not undated.all():
                table.leave_out(undated & needed, "with no ex-date", warn=True)
        days = columns.row_days(table, dated, needed)
        if beside and table.unused:
            pitfalls.warn_of_periods(table, days)
        elif beside:
            pitfalls.warn_of_lone_dividends(table)
        securities = self.matcher.identify(table, days, needed)
        given: dict[str, Values[Any]] = {"id": ids, "ex_date": days, **_details(table)}
        by_row = {name: list(values) for name, values in given.items() if values.where().any()}
        steps, takes_back = self._steps(table, dated), withdrawn.tolist()
        for row in table.live_rows():
            if not needed[row]:
                blank = Action(id=ids.at(row), ex_date=date.min, security="", type="dividend")
                yield Row(blank, table.origin.of(row), withdrawn=True)
                continue
            for action in found[row]:
                action["security"] = securities[row]
                for name, values in by_row.items():
                    if values[row] is not None:
                        action[name] = values[row]
                if fact := _action(table, row, action, steps, checked=not takes_back[row]):
                    yield Row(fact, table.origin.of(row), takes_back[row])

    def _steps(self, table: Table, dated: str) -> _Steps:
        """What completes a row's terms, by the column that is at fault if it cannot."""
        paid_under = table.headings.get(table.first_of("amount", "dividend") or "", "")
        steps: _Steps = {
            "other": self._identify_other,
            "amount": partial(self._take_amounts, table, paid_under),
        }
        if dated == "cum_date":
            return {"cum_date": partial(self._move_to_ex_date, table), **steps}
        return steps

    def _move_to_ex_date(self, table: Table, action: Terms) -> None:
        security = self.directory.details(action["security"], action["ex_date"])
        exchange = security.exchange or _HOME_EXCHANGES.get(security.currency or "")
        if not exchange:
            raise Unreadable(
                f"the ex-date is the session after this day, but {security.security} has no "
                "exchange on record; import it with one"
            )
        action["ex_date"] = self.context.next_session(exchange, action["ex_date"])
        table.note(f"ex-date is the session of {exchange} after the last cum day")

    def _identify_other(self, action: Terms) -> None:
        if not (name := action.get("other")):
            return
        found = self.directory.find(name, action["ex_date"])
        in_kind = action["type"] in IN_KIND and action.get("new") and not action.get("amount")
        joins = action["type"] in _JOINING or in_kind
        if not found and joins and not self.matcher.list_new(name, self.options.currency):
            raise Unreadable(
                f"unknown security '{name}'; a {action['type']} can make it a member, "
                "so import it as a security first"
            )
        action["other"] = found or name

    def _take_amounts(self, table: Table, paid_under: str, action: Terms) -> None:
        """Plain amounts, and their currency where a sign or `--currency` names another one."""
        own, stated = (
            self.directory.currency(action["security"], action["ex_date"]),
            action.get("currency"),
        )
        expected = stated or self.options.currency or own
        named, is_paid = set[str](), False
        for name in _MONEY:
            if number := action.get(name):
                in_cents = name == "amount" and is_in_cents(paid_under)
                is_major = in_cents and expected not in MINOR_UNITS
                action[name] = trimmed(shifted(number.value, -2) if is_major else number.value)
                if sign := number.sign or unit_of(paid_under):
                    named.add(words.currency_of_sign(sign, expected))
                is_paid = True
        if named and len(named | {stated} - {None}) > 1:
            raise Unreadable(f"the row mixes {' and '.join(sorted(named | {expected}))}; use one")
        if is_paid and not stated and (paid := next(iter(named), expected)) != own:
            action["currency"] = paid
            table.warn(f"took amounts to be in {paid} for a security that is quoted in {own}")


def _action(table: Table, row: int, action: Terms, steps: _Steps, checked: bool) -> Action | None:
    """Complete a row's terms and check them. None if the row is refused."""
    for column, step in steps.items():
        try:
            step(action)
        except Unreadable as error:
            table.fault(row, column, str(error))
            return None
    fact = Action.model_validate(action)
    for column, cause in fact.faults() if checked else ():
        table.fault(row, column, cause)
    unpaid = fact.type in CASH and fact.amount is None and not fact.gives_other_shares
    if checked and unpaid and not (fact.confirmed_on or fact.ex_price):
        table.warn("a dividend has no amount, and counts for nothing until it has", fact.subject)
    return None if table.bad[row] else fact


def _details(table: Table) -> dict[str, Values[Any]]:
    fractions = ("tax_rate", "untaxed_fraction", "free_float")
    return {
        "currency": columns.texts(table, "currency", words.currency),
        "special": columns.flags(table, "special"),
        "confirmed_amount": columns.amounts(table, "confirmed_amount"),
        "ex_price": columns.counts(table, "ex_price"),
        **{name: columns.texts(table, name) for name in ("other", "cause")},
        **{name: columns.days(table, name) for name in ("announced", "confirmed_on")},
        **{name: columns.fractions(table, name) for name in fractions},
    }


def _terms_by_row(table: Table, needed: Column, withdrawn: Column) -> dict[int, list[Terms]]:
    """The type and the figures of the action in each row."""
    if "type" in table or not (implied := payouts.implied_type(table)):
        _require_type(table, needed)
        cells = action_types.described(table, needed)
    else:
        cells = Values([action_types.Described(implied)], table.cells("type").encoded().codes)
    types = Values([cell and cell.type for cell in cells.distinct], cells.codes)
    paid = table.first_of("amount", "dividend") or "amount"
    in_words = cells.where(lambda cell: not cell.type).any()
    if not table.first_of("confirmed_amount", "ex_price") and not in_words:
        table.require(paid, types.where(CASH.__contains__) & ~withdrawn & ~_in_kind(table))
    amounts = payouts.per_share(table, columns.amounts(table, paid))
    prices = columns.amounts(table, "price")
    ratios = _ratios(table, types)
    found: dict[int, list[Terms]] = {}
    unread = np.zeros(len(table), bool)
    is_ours = table.is_ours
    rows = zip(cells, amounts, prices, ratios, strict=True)
    for row, (cell, amount, price, (new, old)) in enumerate(rows):
        kind = cell and cell.type
        if kind == action_terms.REVERSE_SPLIT and new and old and new > old:
            table.fault(row, "new", f"a reverse split cannot give {new} for {old}; swap them")
        terms = {"type": kind, "amount": amount, "price": price, "new": new, "old": old}
        if kind and not is_ours and not withdrawn[row]:
            unread[row] = not _completed(table, terms, paid)
        if kind == action_terms.REVERSE_SPLIT:
            terms["type"] = "split"
        found[row] = [dict(action) for action in cell.actions] if cell and cell.actions else [terms]
    action_types.list_unread(table, unread, "type")
    return found


def _require_type(table: Table, needed: Column) -> None:
    """Amounts with no type beside them are dividends only if the user says so."""
    if "type" not in table:
        for column in ("amount", "ratio"):
            table.set_aside(column)
    table.require("type", needed, "dividend", "split")


def _completed(table: Table, terms: Terms, paid: str) -> bool:
    """Whether a vendor's row gives the terms that its type needs, in a way that is plain."""
    kind, amount = terms["type"], terms["amount"]
    if terms["new"] or terms["old"] or "type" not in table:
        return True
    if kind in action_types.SPLITS:
        if amount:
            table.note(f"splits have their factor in {quoted(table.headings[paid])}")
        return action_types.take_factor(terms, kind)
    if kind in CASH:
        return paid in table or "confirmed_amount" in table
    vague = amount and folded(table.headings[paid]) in ("value", "dividend", "dividendamount")
    # Beside the new company's ticker, a spin-off's "value" is its ratio as likely as not.
    contra = any(folded(heading).startswith("contra") for heading, _ in table.unused)
    if kind == "spin_off" and (not amount or (vague and (contra or paid == "dividend"))):
        return False
    if vague and kind not in _NEED_A_RATIO:
        heading = quoted(table.headings[paid])
        table.warn(f"took {heading} for the cash per share of an action that is no dividend", kind)
    return kind not in _NEED_A_RATIO


def _in_kind(table: Table) -> Column:
    """The rows that name another company, whose stock a dividend may be paid in."""
    return columns.texts(table, "other").where()


def _ratios(table: Table, types: Values[str]) -> list[tuple[Decimal | None, Decimal | None]]:
    pairs = list(zip(columns.counts(table, "new"), columns.counts(table, "old"), strict=True))
    column = table.first_of("ratio", "split")
    if column is None or "new" in table:
        return pairs
    in_kind = _in_kind(table)
    splits = ("split", action_terms.REVERSE_SPLIT, "capital_reduction")
    for row, ratio in enumerate(payouts.ratios(table, column)):
        if ratio and (types[row] not in CASH or in_kind[row]):
            pairs[row] = ratio
            backwards = types[row] == "split" and ":" in table.cells(column)[row]
            if backwards and ratio.new < ratio.old and not table.is_ours:
                cause = "took a ratio for new:old, and so for a reverse split; some write old:new"
                table.warn(cause, f"{table.origin.noun} {table.origin.rows[row]}")
            if types[row] not in splits and not action_terms.is_pair(table.cells(column)[row]):
                table.fault(row, column, "a bare factor leaves the terms open; write new:old")
    return pairs
