"""From the selected securities to weights and holdings.

`weights` applies the weighting scheme, and `caps` cuts the result down to the caps. If the rule
book fixes shares or cap factors on the weighting day, `holdings` works them out from those weights.
"""
