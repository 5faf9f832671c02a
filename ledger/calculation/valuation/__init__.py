"""A basket's exact value at a close.

This is the calculator's hot loop. The `valuer` reads a day's `member_closes` as integers, and takes
their `dot_product` with the holdings. Only a member that is frozen or has no close is priced
singly.
"""
