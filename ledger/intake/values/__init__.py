"""From the text of a cell to a number, a date or a word.

These functions know nothing of files or rows. They raise `Unreadable` with the cause, and their
caller adds the place.
"""
