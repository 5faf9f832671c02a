"""What the readers know of vendors' files beyond their headings.

`action_types` and `payouts` translate vendors' ways of writing corporate actions, and `quotations`
those of quoting exchange rates. `pitfalls` warns of figures that can be read but are not what the
ledger needs, such as adjusted closes. `self_checks` holds a file's figures against each other, and
`spare_columns` names the unread columns that could change their meaning.
"""
