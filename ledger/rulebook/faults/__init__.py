"""What can be wrong with a rule book that has the right shape.

`book.faults` runs every check. A check yields the dotted key and the cause of each fault, so that
the author learns of all faults at once.
"""
