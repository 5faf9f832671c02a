"""Nothing that the demo shows or writes can be taken for a provider's index."""

import csv
import re
import tomllib
from io import BytesIO
from zipfile import ZipFile

import openpyxl
import pytest

from ledger.demo.description import description
from ledger.rulebook import catalogue
from projections.web.pages import index_routes, ledger_routes
from tests.web.console import PAIR, Console, pair

INDICES = {index.id: index for index in description().indices}
BANNER = "This is a demo on an invented market."
DAY = "2025-01-31"


def real_names():
    """Of the shipped indices and their listed members: every name, ISIN and ticker."""
    for name in catalogue.names():
        book = tomllib.loads(catalogue.text(name))
        yield book["name"]
        for identifiers in book["identifiers"].values():
            yield from identifiers.values()
        for ticker, member in book["selection"].get("list", {}).items():
            yield from (ticker, *member.values())


REAL = re.compile(
    "|".join([*(rf"(?<!\w){re.escape(name)}(?!\w)" for name in real_names()), "Solactive"])
)


@pytest.fixture(scope="module")
def demo_console(demo):
    with Console(demo.desk) as console:
        yield console


def test_the_demo_copies_every_shipped_rule_book():
    assert sorted(index.rules_of for index in INDICES.values()) == catalogue.names()


@pytest.mark.parametrize("index", INDICES)
def test_a_copy_keeps_the_rules_and_drops_the_identity(demo, index):
    copy = tomllib.loads((demo.folder / f"{index}.toml").read_text())
    shipped = tomllib.loads(catalogue.text(INDICES[index].rules_of))
    assert not copy.keys() & {"identifiers", "live_date"}
    assert len(copy["selection"].pop("list", ())) == len(shipped["selection"].pop("list", ()))
    changed = {key for key in shipped | copy if shipped.get(key) != copy.get(key)}
    assert changed == {"id", "name", "base_date", "live_date", "identifiers"}


def test_no_input_holds_a_real_name_isin_or_ticker(demo):
    for name in ["securities.csv", *(f"{index}.toml" for index in INDICES)]:
        assert not REAL.findall((demo.folder / name).read_text()), name
    heading = (demo.folder / "securities.csv").read_text().partition("\n")[0]
    assert heading == "security,name,country,exchange,currency"


@pytest.mark.parametrize("index", INDICES)
def test_every_page_of_an_index_says_invented(demo_console, index):
    for route in index_routes.router.routes:
        text = demo_console.text(route.path.format(index=index, day=DAY, number=1))
        assert BANNER in text, route.path
        assert "live since" not in text
        assert not REAL.findall(text), route.path


def test_every_page_of_the_ledger_says_invented(demo):
    queries = {"/inputs/{kind}": "?name=MLP01&on=2025-01-14", "/verification": "?known_at=1"}
    with Console(demo.desk) as console:
        for route in ledger_routes.router.routes:
            path = route.path.format(kind="prices", id=3, number=1) + queries.get(route.path, "")
            text = console.text(path)
            assert BANNER in text, path
            assert not REAL.findall(text), path


@pytest.mark.parametrize("path", ["/nowhere", "/?known_at=never"])
def test_a_refusal_says_invented(demo_console, path):
    response = demo_console.request(path)
    assert response.is_client_error
    assert BANNER in response.text


def test_another_ledger_does_not_say_invented(console):
    assert "invented" not in console.get("/").text


@pytest.mark.parametrize("index", INDICES)
def test_every_daily_file_says_invented_in_its_name_and_in_each_row(demo, tmp_path, index):
    demo.desk.run("daily", index, "--on", DAY, "--out", tmp_path)
    files = list(tmp_path.iterdir())
    assert len(files) == 7
    for path in files:
        if path.suffix == ".csv":
            tables = [list(csv.reader(path.read_text().splitlines()))]
        else:
            tables = [list(sheet.values) for sheet in openpyxl.load_workbook(path)]
        assert "invented" in path.name
        assert all("invented" in row[0] for table in tables for row in table[1:]), path.name
        assert not REAL.findall(str(tables)), path.name


def test_the_audit_report_and_the_notice_say_invented(demo, demo_console):
    pack = demo_console.get("/api/v1/indices/invented-pipelines/audit-pack?from=2025-01-13")
    report = ZipFile(BytesIO(pack.content)).read("report.html").decode()
    notice = demo.desk.run("notice", 3).out
    assert "<h1>Invented Pipelines</h1>" in report
    assert "## Invented Pipelines (invented-pipelines)" in notice
    assert not REAL.findall(report + notice)


@pytest.mark.parametrize(
    ("live_date", "shown"), [("2020-03-06", "2024-01-02"), ("2024-01-04", "2024-01-04")]
)
def test_no_index_is_live_before_its_base_date(desk, live_date, shown):
    pair(desk, PAIR + f"live_date = {live_date}")
    with Console(desk) as console:
        assert f"base date 2024-01-02 · live since {shown}" in console.text("/indices/PAIR")


def test_a_review_page_names_who_leaves(demo_console):
    path = "/indices/invented-pipelines/reviews"
    reviews = demo_console.rows(path)
    number = next(number for number, row in enumerate(reviews, 1) if int(row["leavers"]) == 1)
    candidates = demo_console.rows(f"{path}/{number}")
    [leaver] = [row["security"] for row in candidates if row["change"] == "leaves"]
    assert f"Leavers: {leaver}." in demo_console.text(f"{path}/{number}")
