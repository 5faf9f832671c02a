"""Files of evidence: written whole or not at all, and never over something else."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from ledger.errors import BadInput, NotAllowed, StoreError

AnyPath = str | os.PathLike[str]


@contextmanager
def open_to_read(path: AnyPath) -> Iterator[BinaryIO]:
    try:
        with open(path, "rb") as file:
            yield file
    except OSError as error:
        raise BadInput(f"Cannot read {path}: {error.strerror}. Check the path.") from None


@contextmanager
def open_to_replace(path: AnyPath, kind: str) -> Iterator[BinaryIO]:
    """Write a file. It may take the place only of an empty one, or one of the same `kind`."""
    target = Path(os.path.realpath(path))
    partial = target.parent / f".{target.name}.{secrets.token_hex(4)}.part"
    try:
        if target.exists() and not _is_of_kind(target, kind):
            raise NotAllowed(f"{path} exists and is no {kind}. Choose another name.")
        with partial.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        partial.replace(target)
    except OSError as error:
        raise StoreError(f"Cannot write {path}: {error.strerror}. Nothing was written.") from None
    finally:
        with suppress(OSError):
            partial.unlink()


def create_new(path: AnyPath, content: bytes, mode: int) -> None:
    try:
        descriptor = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, mode)
        try:
            with open(descriptor, "wb") as file:
                file.write(content)
        except OSError:
            os.unlink(path)
            raise
    except FileExistsError:
        raise NotAllowed(f"{path} exists and is never overwritten. Choose another name.") from None
    except OSError as error:
        raise StoreError(f"Cannot write {path}: {error.strerror}. Nothing was written.") from None


def _is_of_kind(path: Path, kind: str) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        start = file.read(100)
    return not start or (start.startswith((b"{", b"PK")) and f'"{kind}"'.encode() in start)
