"""The tables of format 1."""

from sqlalchemy import BigInteger, Column, Index, Integer, LargeBinary, MetaData, Table, Text

PRODUCT = "indexledger"
FORMAT_VERSION = 1

LAST_POSITION = 2**63 - 1
"""Above any position that a database can hold."""

# In SQLite only an INTEGER primary key is the row's own id, which needs no index.
_NUMBER = BigInteger().with_variant(Integer(), "sqlite")
# Compared by bytes on both databases: days and times then sort as they should in any locale.
_TEXT = Text().with_variant(Text(collation="C"), "postgresql")

TABLES = MetaData()

FORMAT = Table(
    "format",
    TABLES,
    Column("product", _TEXT, nullable=False),
    Column("version", _NUMBER, nullable=False),
)

COMMITS = Table(
    "commits",
    TABLES,
    Column("number", _NUMBER, primary_key=True, autoincrement=False),
    Column("first_position", _NUMBER, nullable=False),
    Column("last_position", _NUMBER, nullable=False),
    Column("time", _TEXT, nullable=False),
    Column("record", _TEXT, nullable=False),
    Column("root", LargeBinary, nullable=False),
    Column("frontier", LargeBinary, nullable=False),
    Index("commits_by_position", "last_position"),
    Index("commits_by_time", "time", "last_position"),
)

EVENTS = Table(
    "events",
    TABLES,
    Column("position", _NUMBER, primary_key=True, autoincrement=False),
    Column("commit_number", _NUMBER, nullable=False),
    Column("stream", _TEXT, nullable=False),
    Column("version", _NUMBER, nullable=False),
    Column("topic", _TEXT, nullable=False),
    Column("first_day", _TEXT),
    Column("last_day", _TEXT),
    Column("body_digest", LargeBinary, nullable=False),
    Column("leaf", LargeBinary, nullable=False),
    # Last, so that reading a header never walks through a body's overflow pages.
    Column("body", LargeBinary, nullable=False),
    Index("events_by_version", "stream", "version", unique=True),
    Index("events_by_stream", "stream", "position"),
    Index("events_by_topic", "topic", "position"),
    Index("events_by_topic_day", "topic", "last_day", "first_day"),
    Index("events_by_stream_topic", "stream", "topic", "position"),
    Index("events_by_stream_topic_day", "stream", "topic", "last_day", "first_day"),
)

CACHE = Table(
    "cache",
    TABLES,
    Column("key", _TEXT, primary_key=True),
    Column("slot", _NUMBER, primary_key=True),
    Column("position", _NUMBER, nullable=False),
    Column("checksum", LargeBinary, nullable=False),
    Column("state", LargeBinary, nullable=False),
)
