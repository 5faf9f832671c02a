"""The `Source` through which a view reads, and the sources that need no database.

`memory` holds an audit pack's log. The other two wrap any source: `overlay` adds a draft's staged
events to it, and `watch` notes which bodies are read from it. The database's source is in `sql`.
"""
