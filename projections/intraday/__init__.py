"""Indicative levels through the day. They are not official, and nothing is stored.

`quotes` parses a stream of quotes. A `Session` passes each quote to the `Valuation` of the index's
opening composition, and gives out a level whenever one is due.
"""
