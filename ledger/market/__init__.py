"""The market's facts, arranged for looking up, apart from any index.

A `Feed` hands over the facts as they were known at one position of the log. A `Market` reads them
as they are needed, and answers questions about closes, fixings, corporate actions and trading days.
The `securities` package follows companies through renames and mergers.
"""
