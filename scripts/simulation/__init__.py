"""A seeded simulator of a whole ledger. `docs/simulator.md` says how to use and extend it.

A seed invents a `world`: a `market`, some `rulebooks`, and so the facts as they truly are. A `desk`
then works a ledger at a `terminal`, in random `steps`, with `mistakes` and `decisions`. The
`invariants` are checked on the way. In the `ending` all is put right, and the levels are held
against those of a ledger that had the truth from the start.
"""
