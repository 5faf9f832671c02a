"""The daily files on disk: all of them, or none."""

import io
import os
import secrets
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import NamedTuple

from ledger.errors import NotAllowed, StoreError
from ledger.store.view import View
from projections.daily.tables import NoCalculationDay, daily_tables
from projections.daily.workbook import workbook


class Written(NamedTuple):
    paths: list[Path]
    notes: list[str]


def write_daily(view: View, indices: Sequence[str], day: date, folder: Path) -> Written:
    """An index that is not calculated on the day is left out. If none is, that is an error."""
    files: dict[Path, bytes] = {}
    notes: list[str] = []
    for index in dict.fromkeys(indices):
        try:
            tables = daily_tables(view, index, day)
        except NoCalculationDay as closed:
            notes.append(str(closed))
            continue
        for name, table in tables.items():
            table.write_csv(text := io.StringIO())
            files[folder / f"{index}_{day}_{name}.csv"] = text.getvalue().encode()
            notes += table.notes
        files[folder / f"{index}_{day}.xlsx"] = workbook(tables)
    if not files:
        raise NoCalculationDay("; ".join(notes))
    _write_all(files, folder)
    return Written(list(files), notes)


def _write_all(files: Mapping[Path, bytes], folder: Path) -> None:
    """No file gets its name until every one is on disk."""
    for path in files:
        if path.exists() and not path.is_file():
            raise NotAllowed(f"{path} exists and is no file; move it, or name another folder")
    parts = {path: path.with_name(f".{path.name}.{secrets.token_hex(4)}.part") for path in files}
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for path, part in parts.items():
            with part.open("xb") as file:
                file.write(files[path])
                file.flush()
                os.fsync(file.fileno())
        for path, part in parts.items():
            part.replace(path)
    except OSError as error:
        raise StoreError(
            f"cannot write into {folder}: {error.strerror}; put that right, or name another folder"
        ) from None
    finally:
        for part in parts.values():
            with suppress(OSError):
                part.unlink()
