"""Indices that are worked out from another series: leveraged, decrement, risk control and the like.

`calculator` has the one formula for all of them. It reads the series through `underlying`, and
`checks` looks at each new day.
"""
