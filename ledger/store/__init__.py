"""The append-only log: events in commits, under one Merkle tree.

A `Store` is an open ledger. It gives out a `View` to read the log as it stood at one position, and
a `Draft` to add one commit:

    with Store.open("index.ledger") as store:
        index = store.view(known_at="2024-03-15").load(Index, "index:DEMO")
        with store.commit("operations", "publish") as draft:
            draft.append(stream, event)

Most callers need only those three and the records in `entry`. The subpackages lie beneath them:

- `sources` defines `Source`, the few queries through which a view reads. It also holds the sources
  that need no database, such as a draft's staged events and an audit pack's contents.
- `sql` is the source for SQLite and PostgreSQL, and the only code that writes to a database.
- `repository` turns events into bytes and back, and folds them into aggregates, over any source.
- `proof` says which bytes are hashed, checks a log against its hashes, and signs checkpoints.
- `files` writes a view out as JSON Lines, for an export or an audit pack, and reads it back.
"""
