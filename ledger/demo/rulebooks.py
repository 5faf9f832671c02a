"""The demo's rule books: the shipped rules, without what belongs to the real indices."""

import re

from ledger.demo.description import Description, InventedIndex
from ledger.rulebook import catalogue

_HEADING = """\
# An index on an invented market. None of its levels is real.
# Its rules are explained in the shipped rule book {rules_of}.

"""
_DECREMENT = """\
# An index on an invented market. None of its levels is real.

id = "invented-decrement"
name = "Invented Decrement 5%"
currency = "USD"
formula = "derived"
variants = ["PR"]
calendar = ["XNYS", "XNAS", "XLON"]
base_date = {base_date}
base_level = 1000

[derived]
index = "invented-pipelines"
variant = "GTR"
fee = "5%"
basis = 365
"""
_COMMENTS = re.compile(r"^#.*\n| +#.*", re.MULTILINE)
_IDENTITY = re.compile(r"^(id|name|base_date|live_date) = .*\n", re.MULTILINE)
_TABLE_START = re.compile(r"^(?=\[)", re.MULTILINE)


def rulebooks(description: Description) -> dict[str, str]:
    """Each file's text, by its name."""
    texts = {f"{index.id}.toml": _rulebook(index, description) for index in description.indices}
    return texts | {"invented-decrement.toml": _DECREMENT.format(base_date=description.base_date)}


def _rulebook(index: InventedIndex, description: Description) -> str:
    settings, *tables = _TABLE_START.split(_COMMENTS.sub("", catalogue.text(index.rules_of)))
    parts = [
        _HEADING.format(rules_of=index.rules_of),
        f'id = "{index.id}"\nname = "{index.name}"\nbase_date = {description.base_date}\n',
        _IDENTITY.sub("", settings).lstrip(),
    ]
    for table in tables:
        if table.startswith("[selection.list]"):
            [segment] = (found for found in description.segments if found.prefix == index.members)
            members = "".join(f"{security} = {{}}\n" for security in segment.securities)
            parts.append(f"[selection.list]\n{members}\n")
        elif not table.startswith("[identifiers"):
            parts.append(table)
    return re.sub(r"\n{3,}", "\n\n", "".join(parts))
