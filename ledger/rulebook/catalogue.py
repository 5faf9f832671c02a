"""The rule books that come with the product, and the language's schema."""

from importlib.resources import files
from typing import Any

from ledger.errors import NotFound, suggestion
from ledger.rulebook.schema.book import RuleBook

_SHIPPED = files(__package__) / "shipped"


def names() -> list[str]:
    found = (file.name for file in _SHIPPED.iterdir())
    return sorted(name.removesuffix(".toml") for name in found if name.endswith(".toml"))


def text(name: str) -> str:
    if name not in names():
        raise NotFound(
            f"no rule book is shipped as '{name}'{suggestion(name, names())}; "
            f"there are {', '.join(names())}"
        )
    return (_SHIPPED / f"{name}.toml").read_text(encoding="utf-8")


def json_schema() -> dict[str, Any]:
    """A JSON Schema with which editors complete and check a rule book."""
    dialect = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    return dialect | RuleBook.model_json_schema()
