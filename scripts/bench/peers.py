"""The float tools on the base workload, with their data in memory. Runs in their own environment.

For each tool named on standard input, it prints one run's time and levels as a line of JSON.
"""

import json
import logging
import sys
from collections.abc import Callable
from time import process_time

import pandas as pd
from floats import read

Calculation = Callable[[], pd.Series]


def with_vectorbt(closes: pd.DataFrame, weights: pd.DataFrame) -> Calculation:
    import vectorbt

    targets = weights.reindex(closes.index)
    return lambda: vectorbt.Portfolio.from_orders(
        closes,
        targets,
        size_type="targetpercent",
        group_by=True,
        cash_sharing=True,
        call_seq="auto",
        init_cash=1e9,
    ).value()


def with_beacon(closes: pd.DataFrame, weights: pd.DataFrame) -> Calculation:
    from beacon.data import DataFetcher, MarketData, ReferenceData
    from beacon.index import EqualWeighted, IndexCalculator, IndexDefinition

    class Given(EqualWeighted):
        def calculate_weights(self, constituents, current_date, *_, **__):
            row = weights.loc[current_date].to_dict()
            return {asset: row[asset.asset_id] for asset in constituents}

    logging.getLogger("beacon").setLevel(logging.ERROR)
    names, (first, last) = list(closes), closes.index[[0, -1]].strftime("%Y-%m-%d")
    rows = closes.stack().rename("CLOSE").rename_axis(["DATE", "IDENTIFIER"]).reset_index()
    details = {"NAME": names, "CURRENCY": "USD", "EXCHANGE": "XNYS", "DATE_FROM": "2000-01-01"}
    data = DataFetcher(
        MarketData.from_dataframe(rows.assign(SHARES_OUTSTANDING=1e6)),
        ReferenceData.from_dataframe(pd.DataFrame({"IDENTIFIER": names, **details})),
    )
    index = IndexDefinition(
        "BENCH", "BENCH", first, 1000.0, "USD", [], Given(), "QUARTERLY", "XNYS", None, names
    )
    return lambda: IndexCalculator(index, data).run(end_date=last).index_levels


def with_bt(closes: pd.DataFrame, weights: pd.DataFrame) -> Calculation:
    import bt

    def calculate() -> pd.Series:
        strategy = bt.Strategy("BENCH", [bt.algos.WeighTarget(weights), bt.algos.Rebalance()])
        test = bt.Backtest(strategy, closes, integer_positions=False, progress_bar=False)
        test.run()
        return test.strategy.prices[closes.index]

    return calculate


def main(folder: str) -> None:
    closes, weights = read(folder)
    tools = {"vectorbt": with_vectorbt, "py-beacon-kit": with_beacon, "bt": with_bt}
    calculations = {name: prepare(closes, weights) for name, prepare in tools.items()}
    for name in sys.stdin:
        start = process_time()
        levels = calculations[name.strip()]()
        seconds = process_time() - start
        print(json.dumps([seconds, list(1000 * levels / levels.iloc[0])]), flush=True)


if __name__ == "__main__":
    main(sys.argv[1])
