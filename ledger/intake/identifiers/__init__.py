"""Says which security each row of a table is about.

`names` finds what the file calls the security, and `directory` looks that name up in the ledger.
Readers call the `matcher`, which does both and lists, skips or refuses an unknown security.
"""
