"""The manual against the product."""

import re
import subprocess
import sys
from pathlib import Path

import pytest
from typer.main import get_command

from ledger.aggregates.event import EVENT_TYPES
from ledger.cli.app import app

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def test_the_python_example_prints_what_it_says(tmp_path):
    [example] = re.findall(r"```python\n(.*?)```", page("reference/python.md"), re.DOTALL)
    done = subprocess.run(
        [sys.executable, "-c", example], cwd=tmp_path, capture_output=True, text=True
    )
    # Half the index is in A, which gains 1% once corrected and 2% as first delivered.
    assert done.stdout.split() == re.findall(r"# (\S+)\n", example) == ["1005.00", "1010.00"]


def test_every_command_is_in_the_help_and_the_manual(desk):
    commands = set(get_command(app).commands)
    assert commands <= set(re.findall(r"^  ([a-z-]+)  ", desk.run("--help").out, re.MULTILINE))
    assert commands <= set(re.findall(r"`([a-z-]+)[ `]", page("reference/commands.md")))


def test_every_event_is_in_the_manual():
    ours = {topic for topic, kind in EVENT_TYPES.items() if kind.__module__.startswith("ledger.")}
    assert "closes.recorded" in ours
    assert ours <= set(re.findall(r"`([a-z]+\.[a-z]+)`", page("architecture.md")))


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_links_lead_to_pages_and_headings_that_exist(path):
    for target, heading in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", path.read_text("utf-8")):
        linked = path.parent / target if target else path
        assert linked.exists(), target
        if heading:
            titles = re.findall(r"^#+ (.*)", linked.read_text("utf-8"), re.MULTILINE)
            assert heading in {re.sub(r"[^\w -]", "", t).lower().replace(" ", "-") for t in titles}


@pytest.mark.parametrize(
    ("term", "entry"),
    [("PR", "variant"), ("divisor", "divisor"), ("XNYS", "mic"), ("four eyes", "four-eyes")],
)
def test_a_page_that_uses_a_term_of_the_trade_links_to_the_glossary(term, entry):
    for path in PAGES:
        text = path.read_text("utf-8")
        prose = re.sub(r"```.*?```|^    .*?$|`[^`\n]*[a-z][^`\n]*`", "", text, flags=re.S | re.M)
        if path.name not in ("glossary.md", "architecture.md") and re.search(rf"\b{term}\b", prose):
            assert f"glossary.md#{entry})" in text, path


def test_the_tests_that_stand_for_the_promises_exist():
    sources = " ".join(path.read_text("utf-8") for path in ROOT.glob("tests/**/test_*.py"))
    named = set(re.findall(r"`(test_\w+)`", page("testing.md")))
    assert named
    assert named - set(re.findall(r"def (test_\w+)", sources)) == set()


def test_the_files_and_folders_that_the_manual_names_exist():
    manual = " ".join(path.read_text("utf-8") for path in PAGES)
    named = re.findall(r"[` ]((?:ledger|projections|scripts|tests)/[\w/.-]*\w)", manual)
    assert "scripts/crash-test" in named
    assert [path for path in named if not (ROOT / path).exists()] == []


def test_the_readme_leads_to_every_page():
    linked = re.findall(r"\]\((docs/[^)#]*\.md)", (ROOT / "README.md").read_text("utf-8"))
    pages = {path for path in PAGES[1:] if path.parent.name != "guidelines"}
    assert pages - {ROOT / target for target in linked} == set()


def test_the_first_index_of_the_readme_gives_its_levels(tmp_path):
    script = re.findall(r"```sh\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.DOTALL)[1]
    program = f'indexledger() {{ "{sys.executable}" -m ledger "$@"; }}'
    done = subprocess.run(
        ["bash", "-ec", f"{program}\n{script}"], cwd=tmp_path, capture_output=True, text=True
    )
    # Half the index is in A, which gains 20% as first delivered and 2% once corrected.
    levels = re.findall(r"2024-01-03:? +PR +(\S+)", done.stdout)
    assert levels == re.findall(r"# (\S+)\n", script) == ["1100.00", "1010.00", "1100.00"], done
