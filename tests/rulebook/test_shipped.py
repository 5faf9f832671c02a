import re
from pathlib import Path

import pytest

from ledger.errors import NotFound
from ledger.rulebook import catalogue
from ledger.rulebook.faults.book import faults
from ledger.rulebook.loader import parse
from tests.review.world import HEAD

ROOT = Path(__file__).parents[2]


def shipped(name):
    return parse(catalogue.text(name))


@pytest.mark.parametrize(
    ("name", "head", "places"),
    [
        ("brazil-mid-cap", "USD shares NTR 2010-05-31 100", {"level": 4, "price": 4}),
        ("brazil-infrastructure", "EUR shares NTR 2010-11-29 100", {"level": 2, "price": 4}),
        (
            "mlp-infrastructure",
            "USD divisor GTR NTR PR 2010-02-28 100",
            {"level": 4, "price": 6, "fx": 6},
        ),
        (
            "global-superdividend",
            "USD divisor NTR PR 2011-06-07 100",
            {"level": 4, "price": 6, "fx": 6},
        ),
        *(
            (
                name,
                "BRL divisor PR NTR 2013-12-31 1000",
                {"level": 2, "price": 4, "fx": 12, "free_float": 2, "cap_factor": 16},
            )
            for name in ("brazil-domestic-exposure", "brazil-global-exposure")
        ),
    ],
)
def test_a_shipped_rule_book_has_its_guidelines_parameters(name, head, places):
    book = shipped(name)
    values = (book.currency, book.formula, *book.variants, book.base_date, book.base_level)
    assert " ".join(map(str, values)) == head
    assert book.precision.model_dump(exclude_none=True) == {"shares": 6, "divisor": 6, **places}


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("brazil-mid-cap", "09:00:00 22:30:00 Europe/Berlin 15 trade 2010-06-07 WM"),
        ("brazil-infrastructure", "09:00:00 22:30:00 Europe/Berlin 60 trade 2010-11-29"),
        ("mlp-infrastructure", "09:30:00 16:50:00 America/New_York 15 trade 2020-03-06 WM"),
        ("global-superdividend", "09:00:00 23:00:00 Europe/Berlin 15 trade 2011-06-07 WM"),
        ("brazil-domestic-exposure", "01:00:00 22:40:00 Europe/Berlin 15 mid 2022-07-05 WM"),
    ],
)
def test_a_shipped_rule_book_has_its_guidelines_hours_and_launch(name, expected):
    book = shipped(name)
    values = (*book.intraday.model_dump().values(), book.live_date, *book.fx.sources)
    assert " ".join(map(str, values)) == expected


@pytest.mark.parametrize("name", catalogue.names())
def test_a_shipped_rule_book_has_no_fault(name):
    book = shipped(name)
    assert faults(book, {"XFRA", "XNYS", "XNAS", "XLON", "BVMF"}.__contains__) == []
    assert (book.id, book.selects, tuple(book.identifiers)) == (name, True, book.variants)
    assert "independent implementation" in catalogue.text(name)


def test_the_two_that_share_a_universe_differ_only_in_their_side():
    own = {"id": True, "name": True, "identifiers": True, "fields": {"exposure"}}
    own["selection"] = {"split": {"side"}}
    domestic, abroad = shipped("brazil-domestic-exposure"), shipped("brazil-global-exposure")
    assert domestic.model_dump(exclude=own) == abroad.model_dump(exclude=own)
    assert domestic.shared_universe == "brazil-exposure"


def test_a_rule_book_without_reviews_selects_nothing():
    assert not parse(HEAD).selects


def test_every_calendar_that_a_day_rule_names_is_known_to_the_rule_book():
    book = parse(HEAD + 'quarters = { months = [3], day = "last business day", calendar = "X" }')
    assert book.calendars == {"weekdays", "X"}


def test_an_unknown_name_is_refused_with_the_nearest():
    with pytest.raises(NotFound, match="did you mean 'brazil-mid-cap'"):
        catalogue.text("brazil-midcap")


def test_the_reference_names_every_key_of_the_schema():
    schema, page = catalogue.json_schema(), (ROOT / "docs/rulebook.md").read_text("utf-8")
    keys = {key for table in (schema, *schema["$defs"].values()) for key in table["properties"]}
    documented = set(re.findall(r"\w+", " ".join(re.findall(r"`([^`\n]+)`", page))))
    assert keys - documented == set()


def test_the_references_example_has_no_fault():
    page = (ROOT / "docs/rulebook.md").read_text("utf-8")
    example = re.search(r"```toml\n(.*?)```", page, re.DOTALL)[1]
    assert faults(parse(example), lambda name: name == "XNYS") == []


def test_every_test_that_a_guideline_page_cites_exists():
    pages = " ".join(page.read_text("utf-8") for page in ROOT.glob("docs/guidelines/*.md"))
    tests = " ".join(module.read_text("utf-8") for module in ROOT.glob("tests/**/test_*.py"))
    cited = set(re.findall(r"`(test_\w+)`", pages))
    assert cited
    assert cited - set(re.findall(r"def (test_\w+)", tests)) == set()
