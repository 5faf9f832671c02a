"""Saves events and folds aggregates, with the `eventsourcing` library.

The library's `application` is given three parts of ours. The `mapper` turns an event into bytes and
back, the `recorder` reads those bytes from a source or stages them in a draft, and `snapshots` lets
an aggregate be folded from a cached state in place of its first event.
"""
