"""The log as a file of JSON Lines.

An `export` holds the whole log and can be restored. An `extract`, which goes into an audit pack,
holds every header but only the bodies that one index needs. Both use the format in `lines`.
"""
