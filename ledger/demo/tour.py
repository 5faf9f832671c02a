"""The tour: each command is shown as a user would type it, and then run."""

import io
import shlex
from collections.abc import Callable, Sequence
from contextlib import chdir, redirect_stdout
from pathlib import Path

from ledger.demo import folder as demo_folder
from ledger.demo.description import Chapter, chapters, description
from ledger.demo.market import invent
from ledger.demo.rulebooks import rulebooks

Command = Callable[[Sequence[str]], int]

_AUTHOR = "operations"
_README = """\
These files are an invented market, written by `indexledger demo`. No company, price, dividend or
exchange rate in them is real, and neither is any level in index.ledger.
"""


def give(folder: Path, run: Command) -> int:
    """The exit code of the first command that fails, or 0."""
    demo_folder.check(folder)
    print(f"# Writing an invented market into {folder}. No company, price or level in it is real.")
    market = description()
    files = invent(market) | rulebooks(market) | {"README.txt": _README}
    tour = _Tour(run, folder / demo_folder.LEDGER, [index.id for index in market.indices])
    with demo_folder.filled(folder, files), chdir(folder):
        print(f"$ cd {shlex.quote(str(folder))}")
        return next(filter(None, map(tour.tell, chapters())), 0)


class _Tour:
    def __init__(self, run: Command, ledger: Path, indices: list[str]) -> None:
        self._run, self._ledger, self._indices = run, ledger, indices
        self._kept: dict[str, str] = {}

    def tell(self, chapter: Chapter) -> int:
        print(f"\n# {chapter.say}")
        for line in chapter.suggest:
            print(f"  indexledger --db {shlex.quote(str(self._ledger))} {line}")
        for index in self._indices if chapter.each_index else [""]:
            for line in chapter.run:
                if code := self._type(line.format(index=index, **self._kept), chapter.keep):
                    return code
        return 0

    def _type(self, line: str, keep: str | None) -> int:
        print(f"$ indexledger {line}", flush=True)
        # Both are named, so that the user's own INDEXLEDGER_DB and INDEXLEDGER_USER play no part.
        arguments = ["--db", demo_folder.LEDGER, "--by", _AUTHOR, *shlex.split(line)]
        if keep is None:
            return self._run(arguments)
        with redirect_stdout(io.StringIO()) as printed:
            code = self._run(arguments)
        print(printed.getvalue(), end="")
        self._kept[keep] = printed.getvalue().strip()
        return code
