"""Index maintenance: what changes a basket between two closes, without moving the level.

`opening` is the way in. It creates a `maintenance`, and passes each action or decision to the
module that knows its kind: `extraordinary`, `share_changes`, `committee`, `true_up`, or the
neighbouring `ledger.calculation.actions`. They all book their changes in a `divisor_adjustment`.
"""
