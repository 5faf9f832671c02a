"""A seeded simulator of a whole ledger. `docs/simulator.md` says how to use and extend it.

Start reading at `seed`, which runs these parts in order:

1. `invented` makes up a market and some rule books, and so the facts as they truly are.
2. The `desk` works a ledger at a `terminal`, and sends it `facts` as files.
3. Random `steps` make mistakes, correct them and take decisions.
4. The `checks` run on the way. In the end all is put right, and the levels are compared with
   those of a ledger that had the truth from the start.

`calm` is a second simulator, whose markets are built so that the right level is known beforehand.
"""
