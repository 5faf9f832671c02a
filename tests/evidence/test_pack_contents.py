import re
from decimal import Decimal

import projections
from ledger import Ledger
from ledger.calculation.calculator import Calculator
from tests.evidence.packs import audit, check, log_of, rows
from tests.evidence.world import DAYS, close, compose, rulebook, start
from tests.support.desk import Desk


def sections(files):
    parts = re.split(r"<h2>(.*?)</h2>", files["report.html"].decode())[1:]
    titles = (title[:3] if title.startswith("(") else title for title in parts[::2])
    return dict(zip(titles, parts[1::2], strict=True))


def test_the_pack_has_the_levels_the_restatements_and_every_header(desk):
    start(desk)
    desk.run("publish")
    before = desk.head
    desk.correct("prices", close(DAYS[1], "A", 112))
    files = audit(desk)
    assert [(row["level"], row["first_published"]) for row in rows(files, "levels.csv")] == [
        *(("1000.00", "1000.00"), ("1060.00", "1050.00"), ("1100.00", "1100.00"))
    ]
    assert [(row["old"], row["new"]) for row in rows(files, "restatements.csv")] == [
        ("1050.00", "1060.00")
    ]
    positions = [line["leaf"]["position"] for line in log_of(files) if "leaf" in line]
    assert positions == list(range(1, desk.head + 1))
    with Ledger(desk.db) as ledger:
        assert projections.audit(ledger, "AB") == (desk.folder / "pack.zip").read_bytes()
    assert projections.verify_pack(desk.folder / "pack.zip").passed
    one_day = audit(desk, "--from", DAYS[1], "--to", DAYS[1], "--known-at", before)
    assert [row["level"] for row in rows(one_day, "levels.csv")] == ["1050.00"]


def test_the_pack_holds_nothing_of_another_index(desk):
    start(desk)
    other = desk.folder / "secret-book.toml"
    other.write_text(rulebook("OTHER", extra="# secret rules").replace("1000", "7777"))
    desk.run("define", other)
    compose(desk, DAYS[0], "OTHER", B=0.2, C=0.8)
    desk.run("publish")
    for security, price, reason in ("C", 51, "secret vendor"), ("B", 101, "shared vendor"):
        desk.run(
            "correct", "prices", desk.file(close(DAYS[1], security, price)), "--reason", reason
        )
        desk.approve_last()
    desk.run("correct", "prices", desk.file(close(DAYS[2], "C", 52)), "--reason", "secret, open")
    desk.run(
        "record", "OTHER", "complaint", "--summary", "secret", "--party", "x", "--attach", other
    )
    terms = ("--security", "C", "--effective", DAYS[3], "--reason", "secret decision")
    desk.run("decide", "OTHER", "remove", *terms, by="secret committee")
    desk.approve_last("--reason", "secret approval")
    files = audit(desk)
    everything = b"".join(files.values()).decode()
    assert "shared vendor" in everything
    for private in ("secret", "The OTHER index", *desk.levels("OTHER").values()):
        assert private not in everything
    assert not [
        line for line in log_of(files) if "body" in line and "OTHER" in line["leaf"]["stream"]
    ]
    assert "closes go in whole" in everything


def test_the_report_follows_article_8(desk):
    start(desk, extra='[notice]\ndecisions = "2 trading days"')
    desk.load("prices", f"{close(DAYS[3], 'A', 99)}\n{DAYS[3]},UNLISTED,1", "--skip-unknown")
    desk.decide("AB", "disregard", DAYS[2], "--security", "A")
    desk.decide("AB", "remove", DAYS[3], "--security", "B", "--announced", DAYS[2])
    desk.run("publish")
    desk.run("correct", "prices", desk.file(close(DAYS[1], "A", 112)), "--reason", "typo")
    desk.approve_last("--restate", "none", "--reason", "funds have traded")
    desk.run("correct", "prices", desk.file(close(DAYS[1], "B", 9)), "--reason", "a rumour")
    desk.run("reject", 4, "--reason", "unfounded", by="oversight")
    note = desk.file("minutes", ".txt")
    for kind in ("complaint", "communication", "methodology-review"):
        desk.run("record", "AB", kind, "--summary", f"<i>{kind}", "--party", "x", "--attach", note)
    files = audit(desk)
    report = sections(files)
    expected = {
        "(a)": ["import prices", "typo"],
        "(b)": ["base_level = 1000", "&lt;i&gt;methodology-review"],
        "(c)": ["remove", "judgement"],
        "(d)": ["security A", f"close of A on {DAYS[1]}", "unfounded", "UNLISTED"],
        "(e)": ["funds have traded", "notice of 1 trading days", "1060.00"],
        "(f)": ["operations", "oversight"],
        "(g)": ["&lt;i&gt;complaint", f"documents/1-{note.name}"],
        "(h)": ["&lt;i&gt;communication"],
        "Overdue or missing": ["complaint 1, open", "Short notice: decision 2"],
    }
    assert {
        item: [text for text in texts if text in report[item]] for item, texts in expected.items()
    } == expected
    assert files[f"documents/1-{note.name}"] == b"minutes\n"
    assert not re.search(rb"<i>|<script|<link|src=|href=", files["report.html"])


def test_what_is_overdue_is_listed_until_it_is_done(tmp_path):
    desk = Desk(tmp_path)
    desk.run("init", "--single-operator")
    start(desk)
    desk.run("publish")

    def overdue():
        return re.findall("<li>(.*)</li>", sections(audit(desk))["Overdue or missing"])

    def articles():
        return [line.split()[1].rstrip(",") for line in overdue()]

    assert articles() == ["5", "5(3)(a)", "7", "11(2)(c)", "27(1)", "28(1)"]
    desk.run("crosscheck", "prices", desk.file(close(DAYS[1], "A", 110)), "--record")
    for kind in ("oversight-meeting", "audit", "statement", "cessation-plan"):
        desk.run("record", "AB", kind, "--summary", "done", "--party", "somebody")
    review = ("record", "AB", "methodology-review", "--summary", "no change")
    desk.run(*review, "--on", "2020-01-31")
    [line] = overdue()
    assert line.endswith("overdue: 1, the last on 2020-01-31; the next was due by 2021-01-31.")
    desk.run(*review)
    assert overdue() == []
    desk.run("correct", "prices", desk.file(close(DAYS[1], "A", 112)), "--reason", "typo")
    assert overdue() == ["Correction 1 is neither approved nor rejected."]
    desk.run("approve", 1)
    assert overdue() == ["Correction 1 was self-approved by operations."]


def test_a_level_that_its_inputs_do_not_give_fails_until_it_is_restated(desk, monkeypatch):
    start(desk)
    with monkeypatch.context() as fault:
        fault.setattr("ledger.calculation.calculator.VERSION", "1")
        level = Calculator.level
        fault.setattr(Calculator, "level", lambda *args: level(*args) + Decimal("0.01"))
        desk.run("publish")
    made = desk.attempt("audit", "AB", "--out", path := desk.folder / "pack.zip")
    checked = check(path)
    assert (made.code, checked.code) == (1, 1)
    assert "is on record as 1050.01" in checked.out
    [verdict, _] = desk.attempt("verify").out.splitlines()
    assert (verdict in made.out, verdict in checked.out) == (True, True)
    desk.run("restate", "--reason", "a cent too much")
    desk.approve_last()
    assert "restated a fault in the calculator" in sections(audit(desk))["(e)"]


def test_a_review_is_traced_and_its_inputs_go_into_the_pack(desk):
    rules = '[selection]\nrank_by = "market_cap_usd"\ncount = 1\n[weighting]\nscheme = "equal"'
    desk.define(rulebook(extra=rules))
    desk.load("securities", "security,currency\nA,EUR\nB,EUR")
    closes = (f"{day},{name},100" for day in DAYS[:2] for name in "AB")
    desk.load("prices", "\n".join(["date,security,close", *closes]))
    sizes = "date,security,market_cap_usd\n2024-01-02,A,2\n2024-01-02,B,"
    desk.load("reference", sizes + "1")
    desk.run("publish")
    assert f"first review of {DAYS[0]}" in desk.run("explain", "AB", "--on", DAYS[1]).out
    desk.correct("reference", sizes + "3")
    files = audit(desk)
    assert "reference.recorded" in {
        line["leaf"]["topic"] for line in log_of(files) if "body" in line
    }
    assert "B would have been selected" in sections(files)["(e)"]


def test_open_and_rejected_corrections_of_any_input_are_in_the_pack(desk):
    start(desk)
    desk.load("securities", "security,currency\nD,EUR\nE,EUR")
    desk.run("publish", "--through", DAYS[1])
    desk.load("actions", f"ex_date,security,type,new,old,other\n{DAYS[3]},A,spin_off,1,1,D")
    compose(desk, DAYS[3], A=0.5, C=0.5)
    for reason, kind, text in (
        ("member", "prices", close(DAYS[2], "A", 121)),
        ("entrant", "prices", close(DAYS[2], "C", 51)),
        ("spun off", "prices", close(DAYS[3], "D", 5)),
        ("stranger", "prices", close(DAYS[3], "E", 5)),
        ("tax", "taxes", "from,country,rate\n2025-01-01,DE,0.25"),
        ("weights", "composition", f"date,security,weight\n{DAYS[3]},B,1"),
    ):
        desk.run("correct", kind, desk.file(text), "--reason", reason)
    desk.run("reject", 1, "--reason", "the first close stands")
    assert [(row["reason"], row["status"]) for row in rows(audit(desk), "corrections.csv")] == [
        ("member", "rejected"),
        *((reason, "proposed") for reason in ("entrant", "spun off", "tax", "weights")),
    ]


def test_an_open_correction_of_another_composition_stays_out(desk):
    start(desk)
    desk.define(rulebook("OTHER"))
    weights = desk.file(f"date,security,weight\n{DAYS[0]},A,0.777\n{DAYS[0]},B,0.223")
    desk.run("correct", "composition", weights, "--index", "OTHER", "--reason", "secret")
    everything = b"".join(audit(desk).values())
    assert b"secret" not in everything
    assert b"0.777" not in everything


def test_the_pack_shows_each_text_that_the_rule_book_has_had(desk):
    start(desk, extra="# first")
    desk.run("publish")
    desk.correct("rulebook", rulebook(extra="# corrected"), "--index", "AB")
    desk.decide("AB", "amend", DAYS[3], "--rulebook", desk.file(rulebook(extra="# gone"), ".toml"))
    desk.decide("AB", "revoke", DAYS[3], "--decision", 2)
    files, marks = audit(desk), ["# first", "# corrected", "# gone"]
    assert re.findall("# [a-z]+", files["rulebooks.csv"].decode()) == marks
    assert sorted(re.findall("# [a-z]+", sections(files)["(b)"])) == sorted(marks)
