"""The calculator turns a rule book and the market's facts into index levels.

Start at `calculator`, which takes a `state` through one day after another. On each day:

1. `maintenance` and `actions` apply corporate actions and decisions at the open.
2. `valuation` values the basket at the close, with the quotes of `prices`.
3. `checks` looks for what seems wrong, before the level is published.
4. `rebalance` puts a new basket in place after the close, if one is due.

Publishing, previews and recalculation all use this one calculator. It knows no database, file or
clock, so the same facts always give the same digits.
"""
