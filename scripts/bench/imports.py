"""Imports of other facts than closes: many at once, one among many, and late ones."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from market import DAYS, SECURITIES, Market, invent, published
from timing import Result, best_in_turns, fresh_copy, in_process, indexledger, ratio, scaled

from ledger import Ledger

PAYERS, MONTH = 1375, 21
"""So many stocks that pay every month give 165,000 dividends in ten years."""


def many_facts(work: Path, scale: float) -> Iterator[Result]:
    market, securities = (
        invent(work / "facts", scaled(PAYERS, scale), DAYS),
        scaled(SECURITIES, scale),
    )
    closes = market.write_closes(market.days, "base.csv", securities)
    priced, empty = market.ledger(), work / "empty.ledger"
    with Ledger.create(empty) as ledger:
        ledger.import_facts("securities", market.folder / "securities.csv")
    rows, dividends, values = market.dividends(MONTH), work / "paid.csv", work / "values.csv"
    rows.to_csv(dividends, index=False)
    counts = np.random.default_rng(165).integers(10**7, 10**9, len(rows))
    facts = {"date": rows.ex_date, "security": rows.security, "shares_outstanding": counts}
    pd.DataFrame(facts).to_csv(values, index=False)
    of_closes, of_values, of_dividends = best_in_turns(
        partial(_import, empty, "prices", closes),
        partial(_import, priced, "reference", values),
        partial(_import, priced, "actions", dividends),
        repeats=2,
    )
    against = f"{securities * DAYS:,} closes"
    yield ratio(f"importing {len(rows):,} dividends", of_dividends, of_closes, against, 3)
    yield ratio(f"importing {len(rows):,} reference values", of_values, of_closes, against, 3)

    # The last task left its copy with all the dividends.
    paid, one = priced.with_suffix(".copy").rename(work / "paid.ledger"), work / "one.csv"
    one.write_text(f"ex_date,security,type,new,old\n{market.days[-1].date()},S0000,split,2,1\n")
    times = best_in_turns(
        *(partial(_import, db, "actions", one) for db in (paid, priced)), repeats=5
    )
    yield ratio(f"importing one action with {len(rows):,} on record", *times, "with none", 1.3)


def late_actions(work: Path, scale: float) -> Iterator[Result]:
    market = invent(work / "late", scaled(150, scale), 13 * 252, rich=True)
    market.write_selecting_index("LARGE", scaled(75, scale), start=0)
    unpublished, late = market.ledger("LARGE"), _late_actions(market, scaled(250, scale))
    db = published(fresh_copy(unpublished).rename(work / "published.ledger"))

    def hold(ledger: Ledger) -> None:
        assert ledger.import_facts("actions", late).correction.impacts

    times = best_in_turns(
        lambda: in_process(fresh_copy(db), hold),
        lambda: in_process(fresh_copy(unpublished), Ledger.publish),
        repeats=2,
    )
    measure = f"importing {len(late)} late actions into 13 published years, impact included"
    yield ratio(measure, *times, "publishing them all", 3)


def _late_actions(market: Market, count: int) -> pd.DataFrame:
    """Splits, and a delisting for every nine of them."""
    random = np.random.default_rng(250)
    ends = np.arange(count) % 10 == 0
    stocks = random.permutation(market.closes.columns)
    leaving, staying = stocks[: ends.sum()], stocks[ends.sum() :]
    splits = {"security": random.choice(staying, count - len(leaving)), "new": 2, "old": 1}
    rows = pd.concat(
        [
            pd.DataFrame({**splits, "type": "split"}),
            pd.DataFrame({"security": leaving, "type": "delisting"}),
        ],
        ignore_index=True,
    )
    return rows.assign(ex_date=random.choice(market.days[1:], count, replace=False))


def _import(db: Path, kind: str, file: Path) -> float:
    return indexledger(fresh_copy(db), "import", kind, file).seconds
