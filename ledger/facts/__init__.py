"""Immutable records of what the ledger has learned.

There is a module for each kind of fact: a close, a fixing, a corporate action and so on. `record`
holds what they share, and `change` says how one is corrected. A committee's `decision` is a record
too. Records are stored, so their fields keep their names and their meaning.
"""
