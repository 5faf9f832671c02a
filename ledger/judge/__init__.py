"""The judge, which `verify`, `audit` and `verify-pack` share. It reads no cache.

    verdict = Judge(view).verify("AB")

For one index it proves three things:

- Every publication, rebalance, restatement and review comes out again from the inputs at its own
  position.
- Every official level equals the recalculation from today's facts, or is a gap on record with that
  very value. This run starts on the base date, so it owes nothing to the code that chose what to
  restate.
- The index's events keep the ledger's rules; see `log_rules`.

For the whole log, `signatures` proves who made each commit, and `sources` checks the archive.

A mismatch is a problem, unless an earlier calculator made it and `restate` has settled it since;
see `versions`.
"""
