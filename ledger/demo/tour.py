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
from ledger.store.proof.ssh import new_key

Command = Callable[[Sequence[str]], int]

_AUTHOR = "operations"
_SIGNERS = ("admin-1", "admin-2", "operations", "oversight")
_README = """\
These files are an invented market, written by `indexledger demo`. No company, price, dividend or
exchange rate in them is real, and neither is any level in index.ledger. The keys are for
signed.ledger alone.
"""


def give(folder: Path, run: Command) -> int:
    """The exit code of the first command that fails, or 0."""
    demo_folder.check(folder)
    print(f"# Writing an invented market into {folder}. No company, price or level in it is real.")
    market = description()
    files = invent(market) | rulebooks(market) | _keys() | {"README.txt": _README}
    tour = _Tour(run, folder / demo_folder.LEDGER, [index.id for index in market.indices])
    with demo_folder.filled(folder, files), chdir(folder):
        print(f"$ cd {shlex.quote(str(folder))}")
        return next(filter(None, map(tour.tell, chapters())), 0)


def _keys() -> dict[str, str]:
    files = {}
    for name in _SIGNERS:
        files[f"{name}.key"], files[f"{name}.key.pub"] = (part.decode() for part in new_key())
    return files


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
                code = self._type(line.format(index=index, **self._kept), chapter.keep)
                if code != chapter.refused:
                    return code or 1
        return 0

    def _type(self, line: str, keep: str | None) -> int:
        print(f"$ indexledger {line}", flush=True)
        # All are named, so that none of the user's own INDEXLEDGER variables plays a part.
        author = [] if "--identity" in line else ["--by", _AUTHOR]
        arguments = ["--db", demo_folder.LEDGER, "--archive=", *author, *shlex.split(line)]
        if keep is None:
            return self._run(arguments)
        with redirect_stdout(io.StringIO()) as printed:
            code = self._run(arguments)
        print(printed.getvalue(), end="")
        self._kept[keep] = printed.getvalue().strip()
        return code
