"""One ledger as a user has it: commands that write, and queries that read.

Commands run in this process. Those that change anything are noted in a script, so that a failure
can be repeated in a shell. Queries go through `projections`, which is quicker, and can be written
as commands too.
"""

import io
import re
import shlex
import sqlite3
import traceback
from collections.abc import Iterator
from contextlib import ExitStack, chdir, closing, contextmanager, redirect_stderr, redirect_stdout
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

import projections
from ledger import Ledger, LedgerError
from ledger.cli import run

Row = dict[str, str]

_FLAGS = {"start": "--from", "end": "--to", "known_at": "--known-at"}


class Failure(AssertionError):
    """A broken invariant. `shown_by` has the commands that show it once the script has run."""

    def __init__(self, invariant: str, message: str, *shown_by: str) -> None:
        super().__init__(f"{invariant}: {message}")
        self.invariant, self.shown_by = invariant, shown_by


class Result(NamedTuple):
    command: str
    ok: bool
    printed: str = ""
    notices: str = ""

    @property
    def said(self) -> str:
        return (self.printed + self.notices).strip()

    @property
    def proposal(self) -> int | None:
        found = re.search(r"^proposed \w+ (\d+)", self.said, re.MULTILINE)
        return int(found[1]) if found else None


class Query:
    """A function of `projections`, with its arguments."""

    def __init__(self, name: str, *arguments: object, **options: object) -> None:
        self.name, self.arguments, self.options = name, arguments, options

    def at(self, position: int) -> "Query":
        return Query(self.name, *self.arguments, **self.options, known_at=position)

    def words(self) -> Iterator[object]:
        yield from (self.name, *self.arguments)
        for option, value in self.options.items():
            if option == "reading":
                yield f"--{value}"
            elif value is not None:
                yield from (_FLAGS.get(option, f"--{option}"), value)


class Workspace(ExitStack):
    """What the ledgers of one seed share: a folder of files, and the script."""

    def __init__(self, folder: Path) -> None:
        super().__init__()
        self.folder, self.script, self._names = folder, list[str](), 0
        self.is_signed = False
        """Whether each author has a key, as `NAME.key`."""

    def name(self, ending: str) -> str:
        self._names += 1
        return f"{self._names:03}-{ending}"

    def file(self, ending: str, text: str) -> str:
        name = self.name(ending)
        (self.folder / name).write_text(text, encoding="utf-8")
        return name


class Terminal:
    def __init__(self, workspace: Workspace, name: str, *first_command: object) -> None:
        """The first command makes the ledger: `init` or `restore`."""
        self.workspace, self.db = workspace, workspace.name(f"{name}.ledger")
        made = self._call(first_command, "operations")
        if not made.ok:
            raise Failure("way out", made.said, made.command)
        workspace.script.append(made.command)
        self.ledger = workspace.enter_context(Ledger(workspace.folder / self.db))

    def run(self, *words: object, by: str = "operations") -> Result:
        """A command that may be refused."""
        before = self.ledger.head()
        result = self._call(words, by)
        recorded = self.ledger.head() > before
        if recorded and not result.ok and words[0] not in ("publish", "crosscheck"):
            raise Failure("refusal records nothing", result.said, result.command)
        if recorded or (result.ok and words[0] == "export"):
            self.workspace.script.append(result.command)
        return result

    def must(self, *words: object, by: str = "operations", invariant: str = "way out") -> Result:
        result = self.run(*words, by=by)
        if not result.ok:
            raise Failure(invariant, result.said, result.command)
        return result

    def read(self, query: Query) -> list[Row]:
        """The rows as text. A refusal is an answer too: one row, with the column `refused`."""
        with _no_traceback(self.as_command(query)):
            try:
                projection = getattr(projections, query.name)
                frame = projection(self.ledger, *query.arguments, **query.options)
            except LedgerError as refusal:
                return [{"refused": str(refusal)}]
        columns = list(frame.columns)
        cells = frame.to_numpy(dtype=object, na_value=None).tolist()
        return [dict(zip(columns, map(_text, row), strict=True)) for row in cells]

    def rows(self, query: Query) -> list[Row]:
        """The answer to a query that must not be refused."""
        rows = self.read(query)
        if rows and "refused" in rows[0]:
            raise Failure("way out", rows[0]["refused"], self.as_command(query))
        return rows

    def as_command(self, query: Query) -> str:
        words = ["indexledger", "--db", self.db, *query.words(), "--format", "csv"]
        return shlex.join(map(str, words))

    def drop_cache(self) -> None:
        with closing(sqlite3.connect(self.workspace.folder / self.db)) as connection:
            connection.executescript("DELETE FROM cache")
        code = f"import sqlite3; sqlite3.connect('{self.db}').executescript('DELETE FROM cache')"
        self.workspace.script.append(f'python3 -c "{code}"')

    def export(self) -> str:
        self.must("export", file := self.workspace.name("export.jsonl"))
        return file

    def restored(self, name: str) -> "Terminal":
        """A copy of the ledger, which starts without a cache."""
        return Terminal(self.workspace, name, "restore", self.export())

    def _call(self, words: tuple[object, ...], by: str) -> Result:
        identity = ["--identity", f"{by}.key"] if self.workspace.is_signed else []
        arguments = ["--db", self.db, "--by", by, *identity, *map(str, words)]
        command, out, err = shlex.join(["indexledger", *arguments]), io.StringIO(), io.StringIO()
        folder = self.workspace.folder
        with _no_traceback(command), chdir(folder), redirect_stdout(out), redirect_stderr(err):
            code = run(arguments)
        if code not in (0, 1):
            raise Failure("wrong call", err.getvalue(), command)
        return Result(command, code == 0, out.getvalue(), err.getvalue())


@contextmanager
def _no_traceback(command: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        raise Failure("no traceback", traceback.format_exc(limit=-6), command) from error


def _text(cell: object) -> str:
    match cell:
        case None:
            return ""
        case bool():
            return str(cell).lower()
        case Decimal():
            return f"{cell:f}"
        case date():
            return cell.isoformat()[:10]
    return str(cell)
