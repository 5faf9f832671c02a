"""The use cases. Each loads what it needs, acts, and stages its events in one draft.

`ledger.Ledger` has a method for each. It takes the write lock, hands the use case a draft, and
stores what was staged as one commit. If the use case raises, nothing is stored.
"""
