"""Reviews beyond those that a run conducts as they fall due.

`pro_forma` tries one on any day, and `revisiting` conducts completed ones again from later facts.
`later_actions` reads a completed one's ids and shares in the light of those facts. `partners` says
when two indices that share a universe wait for each other, and `parent` follows an index whose
members are another's universe.
"""
