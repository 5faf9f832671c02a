"""A rebalance puts a new basket in place after a close, and leaves the level as it is.

A review or an imported composition gives a `plan`. `targets` brings the plan's members up to date,
by taking them as `pro_forma` holdings through all that has happened since. `rebalancing` then buys
that target at the day's prices. Two side jobs have modules of their own: the members that are
`set_aside`, and the share `counts` that the index remembers.
"""
