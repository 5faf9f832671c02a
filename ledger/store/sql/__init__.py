"""The log in SQLite or PostgreSQL.

An `address` names a ledger, `lifecycle` creates or opens it, and a `database` holds its connections
and its one write lock. Reads go through `database_source`, which runs the SQL of `statements`.
Commits go through `writer`. `schema` has the tables, `rows` converts to and from their columns, and
`dialects` has what differs between the two databases. A server's address is a `url`. A file is
opened by `sqlite_file`, as a `guest` where it cannot be written to.
"""
