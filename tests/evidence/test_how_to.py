"""The guide in docs/guide: its commands on the demo's files, and its figures for the Dow."""

import csv
import os
import re
import shlex
from contextlib import redirect_stdout
from decimal import Decimal
from io import StringIO
from pathlib import Path
from string import Template

from ledger.cli import run
from ledger.demo.description import description
from ledger.demo.market import invent
from ledger.demo.rulebooks import rulebooks
from tests.evidence.packs import audit, check

PAGES = sorted((Path(__file__).parents[2] / "docs" / "guide").glob("*.md"))
GUIDE = "".join(page.read_text("utf-8") for page in PAGES)


def shell(line, monkeypatch):
    """The little of a shell that the guide uses, in this process."""
    if line.startswith("export "):
        for assignment in line.split()[1:]:
            monkeypatch.setenv(*assignment.split("="))
        return ""
    if kept := re.fullmatch(r"(\w+)=\$\((.*)\)", line):
        monkeypatch.setenv(kept[1], shell(kept[2], monkeypatch).strip())
        return ""
    command, _, file = Template(line).substitute(os.environ).partition(" > ")
    program, *arguments = shlex.split(command)
    with redirect_stdout(out := StringIO()):
        assert (program, run(arguments)) == ("indexledger", 0), line
    if file:
        Path(file).write_text(out.getvalue())
    return out.getvalue()


def test_the_guides_commands_print_what_it_shows(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in invent(description()).items():
        # The other markets would only slow the test down.
        header, *rows = text.splitlines(keepends=True)
        kept = [row for row in rows if "MLP" in row or "security" not in header]
        Path(name).write_text("".join([header, *kept]))
    for name, text in rulebooks(description()).items():
        Path(name).write_text(text)
    printed = []
    for language, block in re.findall(r"```(\w+)\n(.*?)```", GUIDE, re.S):
        if language == "sh":
            printed = "".join(shell(line, monkeypatch) for line in block.splitlines()).splitlines()
        else:
            assert [line for line in block.splitlines() if line not in printed] == [], printed
    assert printed[0].startswith("verified")


def test_the_dows_corrections_from_import_to_verified_pack(desk, shared_data):
    dow = shared_data / "dow"
    with (dow / "official.csv").open() as file:
        official = {row["date"]: Decimal(row["level"]) for row in csv.DictReader(file)}

    def misses():
        levels = desk.levels("DOW")
        return [miss for day in official if (miss := abs(Decimal(levels[day]) - official[day]))]

    desk.load_folder(dow)
    desk.run("publish")
    assert (len(official), len(official) - len(misses())) == (2801, 2760)
    assert "38 held" in desk.run("import", "prices", dow / "corrected-prices.csv").out
    desk.approve_last()
    # The least is on 2016-06-07: the closes over the official divisor give 17938.31, not 17938.28.
    left = misses()
    assert (len(left), min(left), max(left)) == (35, Decimal("0.03"), Decimal("3.06"))

    files = audit(desk, index="DOW")
    restated = [
        (row["date"], row["old"], row["new"], row["basis_points"])
        for row in csv.DictReader(files["restatements.csv"].decode().splitlines())
    ]
    assert restated == re.findall(r"^\| (20\S+) \| (\S+) \| (\S+) \| (\S+) \|$", GUIDE, re.M)
    assert (len(restated), restated[0][:3], restated[-1][:3]) == (
        7,
        ("2017-08-22", "21882.84", "21899.89"),
        ("2026-02-04", "49325.22", "49501.30"),
    )
    assert "verified 2,808 levels" in check(desk.folder / "pack.zip").out

    # Three members were replaced and one split on this day.
    rows = desk.rows("explain", "DOW", "--on", "2020-08-31")
    change = official["2020-08-31"] - official["2020-08-28"]
    assert sum(Decimal(row["contribution"]) for row in rows[:30]).quantize(change) == change
    assert sum(Decimal(row["contribution"]) for row in rows) == change
