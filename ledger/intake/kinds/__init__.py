"""From a table to facts, with a module for each kind that `import` takes.

Each holds a subclass of `reader.Reader`, and `member_sizes` serves that of compositions. `levels`
reads someone else's levels for `reconcile`, and `wrong_kind` gives a hint when a file was imported
as a kind that it is not.
"""
