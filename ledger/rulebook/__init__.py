"""A rule book is an index's methodology, written as TOML. Nothing in it is executed.

`schema` declares its tables and keys, and `loader.parse` reads a text into a `RuleBook`. A new rule
book must also be free of `faults`, such as weights that cannot add up. One on record is only
parsed, so a stricter check never makes history unreadable.

`rules.Rules` says which version of the rule book was in force on a day. `catalogue` lists the rule
books in `shipped`.
"""
