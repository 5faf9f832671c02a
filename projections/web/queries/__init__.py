"""The queries that only the console needs, shared by its pages and its API.

Each takes a `View` and hashable arguments, so that the query cache can keep its result.
"""
