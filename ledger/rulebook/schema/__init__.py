"""The tables and keys of a rule book: a class for each table, starting from `book.RuleBook`.

The docstrings of these classes and their attributes are published as the descriptions of the JSON
Schema. A new key needs a default that keeps the meaning of the rule books on record.
"""
