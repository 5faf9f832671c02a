"""From a level to its inputs, and from an input to its source.

`explanation.explain` replays one day of one variant. It takes what each member added to the level
from `contributions`, and the facts behind the level from `inputs`. `provenance` says who recorded
each version of a fact, and from which file.
"""
