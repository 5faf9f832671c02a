"""Working a ledger: the `desk` makes single moves, and `remedies` combine them into a way out."""
