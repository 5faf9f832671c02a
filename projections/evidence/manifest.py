"""A pack's first file: what it is about, and the digest of every other file."""

import json
from datetime import date
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Annotated, Final, Literal

from pydantic import AwareDatetime, Field, ValidationError

from ledger.errors import BadInput, Damaged
from ledger.facts.record import Record

KIND: Final = "indexledger audit pack"
VERSION: Final = 2
MANIFEST, LOG = "manifest.json", "log.jsonl"


class FileDigest(Record):
    size: int
    sha256: str


class Manifest(Record):
    format: Literal["indexledger audit pack"] = KIND
    version: Literal[1, 2] = VERSION
    release: str
    build: str | None = None
    """The digest of the code that wrote the pack. Format 1 has none."""
    index: str
    first_day: date | None = None
    last_day: date | None = None
    size: Annotated[int, Field(gt=0)]
    root: str
    time: AwareDatetime
    files: dict[str, FileDigest]

    def scope(self, levels: int) -> str:
        days = f" from {self.first_day}" if self.first_day else ""
        days += f" to {self.last_day}" if self.last_day else ""
        return f"{levels:,} levels of {self.index}{days}, as known at {self.size}"

    def encoded(self) -> bytes:
        return self.model_dump_json(indent=1, exclude_none=True).encode() + b"\n"


@cache
def this_build() -> str:
    """A digest of all the code, so that no change of wording needs a new version by hand."""
    digest = sha256()
    for package in ("ledger", "projections"):
        for path in sorted((Path(__file__).parents[2] / package).rglob("*")):
            if path.suffix in (".py", ".html") and path.is_file():
                digest.update(path.read_bytes())
    return digest.hexdigest()


def decoded(content: bytes, pack: str) -> Manifest:
    try:
        version = json.loads(content)["version"]
        if isinstance(version, int) and version > VERSION:
            raise BadInput(
                f"{pack} is an audit pack in format {version}, and this version of indexledger "
                f"knows formats up to {VERSION}. Upgrade indexledger."
            )
        return Manifest.model_validate_json(content)
    except (KeyError, RecursionError, TypeError, ValidationError, ValueError):
        raise Damaged(f"{pack}: {MANIFEST} is damaged. Get a sound copy.") from None
