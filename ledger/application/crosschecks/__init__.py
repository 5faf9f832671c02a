"""`crosscheck`: a second vendor's closes, fixings or actions against the record.

`crosschecking` is the use case. It changes no fact. `closes`, `fixings` and `actions` compare like
with like, and `adjusted` reads the actions that a vendor's adjusted closes imply.
"""
