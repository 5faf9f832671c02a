"""Corrections and decisions, from the proposal to the restatement.

`correcting`, `undoing` and `deciding` make a proposal. To show its `impact`, they stage its events
(`enacting`) in a dry run. `resolving` approves or rejects it. Approval stages the same events for
good, works the impact out again, and restates the levels by each index's policy (`restating`).
"""
