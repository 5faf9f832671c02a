import re
from datetime import date, timedelta
from decimal import Decimal
from pathlib import Path

from projections.web.chart.scales import DayScale, ValueScale, line
from projections.web.pages.cells import grid
from tests.support.desk import Desk
from tests.web.console import PAIR, Console, pair

MARKUP = "<b>x</b>&/?#'ü"


def crawl(console, start):
    """Every address that links lead to from a page, but for other positions and audit packs."""
    seen, todo = {start}, [start]
    while todo:
        path = todo.pop()
        if path.startswith("/api/v1"):
            console.get(path)
            continue
        pin = start.partition("?")[2]
        links = {link for link in console.links(path) if re.search(rf"[?&]{pin}(&|$)", link)}
        new = {link for link in links - seen if not re.search("audit-pack|verification", link)}
        seen |= new
        todo += new
    return seen


def test_every_link_leads_somewhere_and_reading_changes_nothing(console, corrected):
    before = Path(corrected.db).read_bytes(), corrected.head
    seen = crawl(console, f"/?known_at={corrected.head}")
    assert f"/inputs/prices?name=A&on=2024-01-03&known_at={corrected.head}" in seen
    assert (Path(corrected.db).read_bytes(), corrected.head) == before


def test_links_keep_the_position_and_a_time_becomes_one(console, corrected):
    links = console.links("/indices/PAIR?known_at=2199-01-01")
    elsewhere = {link for link in links if f"known_at={corrected.head}" not in link}
    # The steps to the latest state and to the commit before.
    assert {link.partition("?")[0] for link in elsewhere} == {"/indices/PAIR"}
    assert len(elsewhere) == 2


def test_the_chart_marks_what_happened(console):
    text = console.text("/indices/PAIR")
    assert "2024-01-02: rebalance" in text
    assert "2024-01-04: dividend of B" in text
    assert "OUT" not in text
    assert "2024-01-03 PR: 110.00 to 105.00, -454.55 bp" in text
    html = console.get("/indices/PAIR?variant=PR").text
    # The scale runs from 100 to 110, and the index went live on the last of three days.
    assert 'class="line first" points="0,100 50,0 100,50"' in html
    assert 'class="line PR" points="0,100 50,50 100,50"' in html
    assert 'class="back-tested" width="100.0%"' in html


def test_a_thinned_line_keeps_its_spike():
    points = [
        (date(2000, 1, 1) + timedelta(day), 9.0 if day == 4321 else 1.0) for day in range(9000)
    ]
    drawn = line(points, DayScale(points[0][0], points[-1][0]), ValueScale(0, 10, 1)).split()
    assert len(drawn) <= 802
    assert "48.02,10" in drawn


def test_decimal_points_line_up_and_no_digit_is_lost():
    rows = [{"rate": Decimal(text)} for text in ("1", "0.125", "12.5")]
    [column] = grid(rows, "rate", str, {})
    assert [(cell.text, cell.padding) for cell in column.cells] == [
        ("1.00", "0"),
        ("0.125", ""),
        ("12.50", "0"),
    ]


def test_the_front_page_names_what_needs_attention(desk):
    pair(desk, PAIR + "checks = { stale_days = 2 }")
    desk.load("prices", "date,security,close\n2024-01-05,A,12\n2024-01-08,A,13")
    desk.run("publish")
    desk.run("correct", "prices", desk.file("date,security,close\n2024-01-03,A,11"), "--reason=x")
    with Console(desk) as console:
        text = console.text("/")
        # 5 x 13 + 2.5 x 18 = 110, after 105.
        assert "PR 110.00 +5.00 +4.76%" in text
        assert "No. 1 awaits approval 1 stale price" in text
        desk.approve_last()
        desk.load("prices", "date,security,close\n2024-01-09,A,13\n2024-01-09,B,18")
        desk.run("publish")
        assert {(row["pending"], row["stale"]) for row in console.rows("/indices")} == {(0, 0)}


def test_many_indices_are_paged_and_found(desk):
    for number in range(21):
        desk.define(PAIR.replace("Two shares", f"Basket {number}"), "--id", f"I{number:02}")
    with Console(desk) as console:
        assert "1 to 20 of 21" in console.text("/")
        assert re.findall(r"Basket \d+", console.text("/?page=2")) == ["Basket 20"]
        assert re.findall(r"Basket \d+", console.text("/?find=ET+17")) == ["Basket 17"]
        assert "Nothing is published" in console.text("/indices/I00")
        assert "No index is defined" in console.text("/?known_at=1")


def test_users_text_stays_text_on_every_page(desk):
    desk.define(PAIR.replace("Two shares", MARKUP).replace(', "GTR"', ""))
    desk.load("securities", f"security,currency,name\n{MARKUP},EUR,{MARKUP}")
    desk.load("prices", f"date,security,close\n2024-01-02,{MARKUP},10\n2024-01-03,{MARKUP},11")
    desk.load("composition", f"date,security,weight\n2024-01-02,{MARKUP},1")
    desk.run("publish")
    file = desk.file(f"date,security,close\n2024-01-03,{MARKUP},12")
    desk.run("correct", "prices", file, "--reason", MARKUP, by=MARKUP)
    desk.approve_last()
    with Console(desk) as console:
        pages = [path for path in crawl(console, f"/?known_at={desk.head}") if "/v1/" not in path]
        assert not [path for path in pages if "<b>" in console.get(path).text]
        [close] = [path for path in pages if re.match("/inputs/prices.*01-03", path)]
        assert f"Close of {MARKUP} on 2024-01-03" in console.text(close)
        assert "<b>" not in console.request("/indices/<b>?known_at=<b>").text


def test_a_level_left_to_stand_shows_its_gap(desk):
    pair(desk, PAIR + "corrections = { window_days = 1 }")
    desk.correct("prices", "date,security,close\n2024-01-03,A,11")
    with Console(desk) as console:
        assert "2024-01-03 PR 110.00 105.00 -5.00" in console.text("/indices/PAIR/restatements")
        assert "-454.55 stands" in console.text("/proposals/1")


def test_a_decision_makes_a_version_of_the_rule_book(desk):
    pair(desk)
    desk.decide("PAIR", "set", "2024-02-01", "--key", "checks.jump", "--value", "0.3")
    with Console(desk) as console:
        assert "1 approved set" in console.text("/indices/PAIR/decisions")
        assert "Decision 1 approved" in console.text("/proposals/1")
        assert "checks.jump" not in console.text("/indices/PAIR/rulebook")
        assert "+checks.jump = 0.3" in console.text("/indices/PAIR/rulebook?version=2")


def test_the_log_is_filtered(console):
    text = console.text("/log?topic=levels.restated&index=PAIR&author=oversight&from=")
    table = text.partition("Time (UTC)")[2]
    assert "approve 1" in table
    assert "publish" not in table


def test_the_pages_read_either_database(database, tmp_path):
    desk = Desk(tmp_path, database)
    desk.run("init")
    pair(desk)
    with Console(desk) as console:
        # B's dividend of 2 is reinvested: 5 x 12 + 2.5 x 20 = 110.
        assert "GTR on 2024-01-04 110.00" in console.text("/indices/PAIR")
        assert "A 57.1429%" in console.text("/indices/PAIR/composition")
