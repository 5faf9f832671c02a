"""From the log at one position to facts, calculations and official levels. It never appends.

`Replay` gives the indices and the market as a view has them. A `Run` takes one index through its
days, and serves publishing, impacts, recalculation and the judge alike:

    run = Run(Replay(view), "AB", since, through)

`record` reads what the log says, `snapshots` and `dependencies` let a run resume from the cache,
and `reviews` has what a review needs beyond its own run.
"""

# An event can be decoded once its class is imported, and every reader of the log comes by here.
from ledger.aggregates import closes, crosscheck, governance, index, market, people  # noqa: F401
