"""Calm markets: prices move only to their theoretical ex-values, so no holder gains or loses.

`scenario.run` draws the `rules` of an index and the `history` of a `market`, and publishes at a
`desk` while some news arrives late. The `checks` then compare the ledger with the market's own
`books`, and with the `holdings` that the rules allow:

- the gross level ends where it began;
- nothing that has ceased to exist is held;
- a review by market cap gives each company its true size, from reference data given only once;
- no weight moves unless an action, a review or a decision explains it.
"""
