"""The archive: a folder of source files and documents, each under its SHA-256 digest.

It lies outside the log, which has only the digests. So a file can be erased while the log verifies.
"""

import os
import secrets
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from hashlib import file_digest, sha256
from pathlib import Path

from ledger.errors import Damaged, StoreError
from ledger.store.files.opening import AnyPath


class Archive:
    def __init__(self, folder: AnyPath) -> None:
        self.folder = Path(folder)

    @classmethod
    def at(cls, folder: AnyPath | None) -> "Archive | None":
        """The one that is named, or else that of `INDEXLEDGER_ARCHIVE`."""
        folder = os.environ.get("INDEXLEDGER_ARCHIVE") if folder is None else folder
        return cls(folder) if folder else None

    @contextmanager
    def receiving(self) -> Iterator[Callable[[bytes], None]]:
        """Keep the files that are handed in, unless the block fails."""
        parts: dict[str, Path] = {}

        def keep(content: bytes) -> None:
            digest = sha256(content).hexdigest()
            if digest not in parts and self.fault(digest):
                with self._writing():
                    self.folder.mkdir(parents=True, exist_ok=True)
                    parts[digest] = self.folder / f".{secrets.token_hex(8)}.part"
                    with parts[digest].open("xb") as file:
                        file.write(content)
                        file.flush()
                        os.fsync(file.fileno())

        try:
            yield keep
            with self._writing():
                for digest, part in parts.items():
                    part.replace(self.folder / digest)
        finally:
            for part in parts.values():
                part.unlink(missing_ok=True)

    def read(self, digest: str, name: str) -> bytes:
        if fault := self.fault(digest):
            raise Damaged(f"{name} {fault}; put it back from a backup")
        return (self.folder / digest).read_bytes()

    def fault(self, digest: str) -> str | None:
        try:
            with (self.folder / digest).open("rb") as file:
                sound = file_digest(file, "sha256").hexdigest() == digest
        except (FileNotFoundError, NotADirectoryError):
            return f"is missing from the archive, as {self.folder / digest}"
        except OSError as error:
            return f"cannot be read from the archive, as {self.folder / digest}: {error.strerror}"
        return None if sound else f"was changed in the archive, as {self.folder / digest}"

    def holds(self, digest: str) -> bool:
        return (self.folder / digest).is_file()

    def erase(self, digest: str) -> None:
        with self._writing():
            (self.folder / digest).unlink(missing_ok=True)

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise StoreError(
                f"Cannot write to the archive {self.folder}: {error.strerror}."
            ) from None
