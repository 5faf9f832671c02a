"""Works a calm market's ledger from Python, and notes the commands that do the same."""

import csv
import shlex
from pathlib import Path
from typing import Any

from ledger import Ledger
from scripts.simulation.calm.books import Row
from scripts.simulation.calm.rules import DAYS, INDEX

_REASON = "Invented"


class Desk:
    def __init__(self, ledger: Ledger, folder: Path) -> None:
        self.ledger, self.folder = ledger, folder
        self.commands = ["set -e", "export INDEXLEDGER_DB=repeat.ledger"]
        self._note("init", "--single-operator")

    def define(self, text: str) -> None:
        (self.folder / "rulebook.toml").write_text(text)
        self._note("define", "rulebook.toml")
        self.ledger.define(self.folder / "rulebook.toml")

    def record(self, kind: Any, rows: list[Row], as_correction: bool = False) -> None:
        path = self.folder / f"{len(self.commands):02}-{kind}.csv"
        with path.open("w", newline="") as file:
            writer = csv.DictWriter(file, list({column: None for row in rows for column in row}))
            writer.writeheader()
            writer.writerows(rows)
        if as_correction:
            self._note("correct", kind, path.name, "--reason", _REASON)
            self._approve(self.ledger.correct(kind, path, reason=_REASON).id)
        else:
            self._note("import", kind, path.name)
            if held := self.ledger.import_facts(kind, path).correction:
                self._approve(held.id)

    def decide(self, day: int, kind: Any, **terms: Any) -> None:
        terms |= {"announced": DAYS[day - 1], "effective": DAYS[day], "reason": _REASON}
        self._note("decide", INDEX, kind, *(f"--{name}={value}" for name, value in terms.items()))
        self._approve(self.ledger.decide(INDEX, kind, **terms).id)

    def publish(self, day: int) -> None:
        self._note("publish", "--through", DAYS[day])
        self.ledger.publish(through=DAYS[day])

    def _approve(self, proposal: int) -> None:
        self._note("approve", proposal)
        self.ledger.approve(proposal)

    def _note(self, *arguments: object) -> None:
        self.commands.append(shlex.join(["indexledger", *map(str, arguments)]))
