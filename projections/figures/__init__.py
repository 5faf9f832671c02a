"""An index's own figures: its levels, its members and its reviews.

A level has one of three bases. It is `published` with all restatements, `first-published` as it
went out, or `recalculated` from the facts known at the view's position. `series` gives all three,
and `reconciliation` compares one of them with somebody else's levels.
"""
