"""The chart of an index's levels, as coordinates that a template draws in SVG.

`level_chart` builds the lines and links, `marks` finds the rebalances and actions below them, and
`scales` turns days and levels into per cent of the width and height.
"""
