"""A fact of any kind is withdrawn by its key alone."""

import pytest

from tests.evidence.world import rulebook
from tests.support.desk import Desk

DAY = "2024-03-04"
RECORDED = {
    "securities": f"security,currency,name,from\nA,,Alpha,{DAY}\nB,,Beta,{DAY}",
    "prices": f"date,security,close\n{DAY},A,100\n{DAY},B,50",
    "fx": f"date,base,quote,rate\n{DAY},EUR,USD,1.1\n{DAY},EUR,JPY,160",
    "actions": f"id,ex_date,security,type,new,old\nx,{DAY},A,split,2,1\ny,{DAY},B,split,3,1",
    "taxes": f"from,country,type,rate\n{DAY},DE,,0.25\n{DAY},DE,dividend,0.15",
    "holidays": f"calendar,date,open,short\nXLON,{DAY},true,true\nXNYS,{DAY},,",
    "reference": f"date,security,free_float,company\n{DAY},A,0.5,Alpha\n{DAY},B,0.7,",
    "composition": f"date,security,weight\n{DAY},A,0.5\n{DAY},B,0.5\n2024-03-05,A,1",
}
CLOSE, FLOAT = f"close of A on {DAY}", f"free_float of A from {DAY}"
FIXING, SPLIT = f"EUR/USD on {DAY}", f"split of A ex {DAY}"


@pytest.fixture
def desk(tmp_path):
    desk = Desk(tmp_path)
    desk.run("init")
    desk.define(rulebook())
    desk.load("securities", "security,currency,ticker\nA,EUR,AAA\nB,EUR,\nC,EUR,")
    return desk


@pytest.mark.parametrize(
    ("kind", "heading", "key", "options", "facts"),
    [
        ("securities", "security,from", f"A,{DAY}", (), [f"details of A from {DAY}"]),
        ("securities", "security", "C", (), ["details of C"]),
        ("prices", "date,security", f"{DAY},A", (), [CLOSE]),
        ("prices", "date,ticker", f"{DAY},AAA", (), [CLOSE]),
        ("prices", "date,security,close,volume,currency", f"{DAY},A,,,", (), [CLOSE]),
        ("prices", "date,security,currency", f"{DAY},A,EUR", (), [CLOSE]),
        ("prices", "date,A", f"{DAY},", (), [CLOSE]),
        ("prices", "date", DAY, ("--security", "A"), [CLOSE]),
        ("prices", "security", "A", ("--date", DAY), [CLOSE]),
        ("fx", "date,base,quote", f"{DAY},EUR,USD", (), [FIXING]),
        ("fx", "date,pair", f"{DAY},EUR/USD", (), [FIXING]),
        ("fx", "date,EURUSD", f"{DAY},", (), [FIXING]),
        ("fx", "date,USD", f"{DAY},", ("--currency", "EUR"), [FIXING]),
        ("fx", "date", DAY, ("--security", "EUR/USD"), [FIXING]),
        ("actions", "id", "x", (), [SPLIT]),
        ("actions", "id,security", "x,A", (), [SPLIT]),
        ("actions", "id,ex_date,security,type", "x,,,", (), [SPLIT]),
        ("actions", "id,ex_date,security,type", f"x,{DAY},A,split", (), [SPLIT]),
        ("actions", "id,date,security,dividend", "x,,,", (), [SPLIT]),
        ("actions", "id,amount", "x,", (), [SPLIT]),
        ("actions", "ex_date,security,type", f"{DAY},A,split", (), [SPLIT]),
        ("taxes", "from,country", f"{DAY},DE", (), [f"tax on payments in DE from {DAY}"]),
        ("holidays", "calendar,date", f"XLON,{DAY}", (), [f"XLON on {DAY}"]),
        ("reference", "date,security,field", f"{DAY},A,free_float", (), [FLOAT]),
        ("reference", "date,security,field,value", f"{DAY},A,free_float,", (), [FLOAT]),
        ("reference", "date,security,free_float", f"{DAY},A,", (), [FLOAT]),
        ("reference", "date,security,free_float,company", f"{DAY},A,0.5,", (), [FLOAT]),
        ("composition", "date", DAY, (), [f"composition of {DAY}"]),
        ("composition", "date,security,weight", f"{DAY},,", (), [f"composition of {DAY}"]),
    ],
)
def test_a_row_with_only_the_key_withdraws_the_fact(desk, kind, heading, key, options, facts):
    desk.load(kind, RECORDED[kind])
    withdrawal = desk.file(f"{heading},status\n{key},withdrawn")
    desk.run("correct", kind, withdrawal, "--reason", "never was", *options)
    before = desk.head
    desk.run("approve", 1, by="oversight")
    changed = [(row["fact"], row["new"]) for row in desk.rows("diff", before)]
    assert changed == [(fact, "withdrawn") for fact in facts]


def test_one_of_two_dividends_of_a_day_is_not_withdrawn_by_guess(desk):
    heading, key = "ex_date,security,type,amount,status", f"{DAY},A,dividend"
    desk.load("actions", f"{heading}\n{key},1,\n{key},2,")
    refusal = desk.refused("import", "actions", desk.file(f"{heading}\n{key},,withdrawn"))
    assert f"A-{DAY}-dividend or A-{DAY}-dividend-2" in refusal
    desk.correct("actions", f"{heading}\n{key},2,withdrawn")
    assert [row["amount"] for row in desk.rows("show", "actions")] == ["1"]


@pytest.mark.parametrize(
    ("kind", "text", "fact"),
    [
        ("prices", f"date,security,status\n{DAY},C,withdrawn", f"close of C on {DAY}"),
        ("fx", f"date,pair,source,status\n{DAY},EUR/USD,bank,withdrawn", f"{FIXING} from bank"),
        ("actions", "id,status\nz,withdrawn", "action z"),
    ],
)
def test_a_withdrawal_of_what_is_not_on_record_is_reported(desk, kind, text, fact):
    desk.load(kind, RECORDED[kind])
    assert f"nothing is on record to withdraw as the {fact}" in desk.load(kind, text).text


def test_a_row_in_force_still_needs_its_close(desk):
    rows = desk.file(f"date,security,status\n{DAY},A,withdrawn\n{DAY},B,")
    assert "has no 'close' column" in desk.refused("import", "prices", rows)
