"""What a seed makes up.

A `world` is the truth: a `market`, some `rulebooks`, and sometimes the `plain` index, whose digits
are known. The steps draw `mistakes` and `decisions` to fit that world.
"""
