"""Reviews beyond those that a run conducts as they fall due.

`pro_forma` tries one on any day, `revisiting` conducts completed ones again from later facts, and
`partners` says when two indices that share a universe wait for each other.
"""
