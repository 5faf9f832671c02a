"""What the readers know of vendors' files beyond their headings.

`action_terms` and `payouts` translate vendors' ways of writing corporate actions. `pitfalls` warns
of figures that can be read but are not what the ledger needs, such as adjusted closes.
"""
