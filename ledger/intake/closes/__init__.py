"""The steps by which the reader of prices handles closes, a whole column at a time.

A file may hold millions of closes, so they never become Python objects. They are parsed into a
`decimal_column` and brought into each security's own `currency`. `merging` joins the closes of all
files, and `jumps` looks through the result for a change of unit.
"""
