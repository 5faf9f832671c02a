"""Files and standard input as bytes, and the files inside zip and gzip archives."""

import gzip
import re
import shutil
import sys
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from glob import glob
from io import BytesIO
from os import PathLike, fspath
from os.path import isdir, lexists
from pathlib import Path, PurePosixPath
from tempfile import SpooledTemporaryFile
from typing import IO
from zipfile import BadZipFile, ZipFile

from ledger.errors import BadInput
from ledger.intake import limits
from ledger.intake.limits import MIB
from ledger.intake.report import Report

ZIP = (b"PK\x03\x04", b"PK\x05\x06")
ARCHIVE_FAULTS = (BadZipFile, OSError, EOFError, RuntimeError, ValueError, zlib.error)

_GZIP = b"\x1f\x8b"
_ALWAYS_UNPACKED = 16 * MIB
_DOCUMENTATION = ("readme", "license", "licence", "leiame", "liesmich")


@dataclass(frozen=True)
class Source:
    name: str
    """For messages: the file's name, after those of the archives that hold it."""
    data: bytes

    @property
    def stem(self) -> str:
        path = PurePosixPath(self.name.removesuffix(".gz"))
        return path.stem if path.suffix[1:].isalpha() else path.name


def expanded(path: str | PathLike[str]) -> list[str | PathLike[str]]:
    """The files that a pattern such as `*.csv` stands for, where no shell has expanded it."""
    pattern = fspath(path)
    if not re.search(r"[*?]|\[.+\]", pattern) or lexists(pattern):
        return [path]
    # Brackets are more often part of a folder's name than of a pattern.
    for choice in (pattern.replace("[", "[[]"), pattern):
        if found := sorted(name for name in glob(choice) if not isdir(name)):
            return [*found]
    raise BadInput(f"{pattern}: no file has this name or matches this pattern; check the path")


def load(path: str | PathLike[str], limit: int | None = None) -> Source:
    limit = limit or limits.MAX_FILE_BYTES
    if fspath(path) == "-":
        return Source("standard input", _drain(sys.stdin.buffer, "standard input", limit))
    file = Path(path)
    name = file.name.encode(errors="replace").decode()
    try:
        if not file.is_file():
            with file.open("rb") as stream:
                return Source(name, _drain(stream, name, limit))
        check_size(name, file.stat().st_size, limit)
        return Source(name, file.read_bytes())
    except FileNotFoundError:
        raise BadInput(f"{file}: there is no such file; check the path") from None
    except IsADirectoryError:
        raise BadInput(f"{file} is a folder; name the files in it") from None
    except (OSError, ValueError) as error:
        raise BadInput(f"{file} cannot be read: {getattr(error, 'strerror', error)}") from None


def check_size(name: str, size: int, limit: int) -> None:
    if size > limit:
        raise BadInput(f"{name} is larger than the limit of {limit // MIB:,} MiB; split it")


def _drain(stream: IO[bytes], name: str, limit: int) -> bytes:
    """A pipe has no size to check first, so it waits on disk until it has ended."""
    with SpooledTemporaryFile(16 * MIB) as spool:
        while chunk := stream.read(MIB):
            spool.write(chunk)
            check_size(name, spool.tell(), limit)
        spool.seek(0)
        return spool.read()


class Unpacker:
    """Opens one file's archives, however nested, within one allowance of bytes."""

    def __init__(self, source: Source, report: Report) -> None:
        self._report = report
        self._name = source.name
        by_ratio = max(_ALWAYS_UNPACKED, len(source.data) * limits.MAX_PACKING_RATIO)
        self._left = min(limits.MAX_UNPACKED_BYTES, by_ratio)
        self._files = 0

    def files(self, source: Source, depth: int = 0) -> Iterator[Source]:
        if not source.data.startswith((_GZIP, *ZIP)):
            yield source
            return
        if depth == limits.MAX_ARCHIVE_DEPTH:
            raise BadInput(f"{source.name}: archives nest beyond the limit of {depth}; unpack it")
        try:
            if source.data.startswith(_GZIP):
                yield from self.files(self._gunzip(source), depth + 1)
            else:
                yield from self._unzip(source, depth)
        except ARCHIVE_FAULTS as error:
            raise BadInput(
                f"{source.name} is damaged, cut short or locked by a password ({error}); "
                "fetch it again"
            ) from None

    def _spend(self, size: int) -> None:
        self._left -= size
        if self._left < 0:
            raise BadInput(
                f"{self._name} unpacks to more than the limit of "
                f"{limits.MAX_UNPACKED_BYTES // MIB:,} MiB, or {limits.MAX_PACKING_RATIO} times "
                "its size; unpack or split it"
            )

    def _gunzip(self, source: Source) -> Source:
        # The size that a gzip file states cannot be trusted, so measure it before keeping any.
        with gzip.open(BytesIO(source.data)) as stream:
            while chunk := stream.read(MIB):
                self._spend(len(chunk))
        return Source(source.name, gzip.decompress(source.data))

    def _unzip(self, source: Source, depth: int) -> Iterator[Source]:
        archive = ZipFile(BytesIO(source.data))
        members = [member for member in archive.infolist() if not member.is_dir()]
        self._files += len(members)
        if self._files > limits.MAX_ARCHIVE_FILES:
            raise BadInput(
                f"{self._name} holds more than the limit of {limits.MAX_ARCHIVE_FILES:,} files"
            )
        self._spend(sum(member.file_size for member in members))
        if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
            yield source
            return
        wanted = [member for member in members if self._is_data(source, member.filename)]
        if not wanted:
            raise BadInput(f"{source.name} holds no data file")
        for member in wanted:
            content = BytesIO()
            shutil.copyfileobj(archive.open(member), content, MIB)
            inner = Source(f"{source.name}/{member.filename}", content.getvalue())
            yield from self.files(inner, depth + 1)

    def _is_data(self, archive: Source, member: str) -> bool:
        path = PurePosixPath(member.lower())
        if path.name.startswith(".") or "__macosx" in path.parts:
            return False
        if path.stem in _DOCUMENTATION or path.suffix in (".pdf", ".md"):
            self._report.notes.append(f"{archive.name}: left out {member}")
            return False
        return True
