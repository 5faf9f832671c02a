import json

import pytest

HEAD = "ex_date,security,type,amount,new,old,other\n"
DIVIDEND = "2020-01-02,A,dividend,0.50,,,\n"


def test_every_term_is_read(desk):
    text = (
        "ex_date,security,type,amount,currency,id,announced,tax_rate,untaxed_fraction,special,"
        "confirmed_on,confirmed_amount,position,source_file\n"
        "2020-01-02,A,Cash Dividend,0.50,eur,d1,2019-12-01,15%,0.25,yes,2020-02-03,0.51,7,x.csv"
    )
    assert desk.facts("actions", text) == [
        "dividend of A ex 2020-01-02: amount 0.5, currency EUR, tax_rate 0.15, untaxed_fraction "
        "0.25, special True, confirmed_on 2020-02-03, confirmed_amount 0.51"
    ]
    fact = desk.delivery.rows[0].fact
    assert (fact.id, str(fact.announced)) == ("d1", "2019-12-01")


def test_equal_rows_count_within_a_file_but_not_across_files(desk):
    assert len(desk.facts("actions", HEAD + DIVIDEND, HEAD + DIVIDEND * 2, HEAD + DIVIDEND)) == 2


def test_one_id_cannot_have_two_contents(desk):
    text = "id,ex_date,security,type,amount\nx,2020-01-02,A,dividend,1\n"
    assert len(desk.facts("actions", text, text)) == 1
    assert "two different values" in desk.refusal("actions", text + "x,2020-01-02,A,dividend,2")


def test_a_refusal_shows_what_differs_under_one_id(desk):
    text = "id,ex_date,security,type,amount\nx,2020-01-02,A,dividend,1\nx,2020-01-03,A,dividend,1"
    assert (
        "the id 'x': the dividend of A ex 2020-01-03, amount 1 here, but the dividend of A ex "
        "2020-01-02, amount 1 in file.csv, row 2"
    ) in desk.refusal("actions", text)


def test_a_withdrawal_needs_only_its_id(desk):
    (row,) = desk.read("actions", "id,status\nd1,cancelled\n").rows
    assert (row.fact.id, row.withdrawn) == ("d1", True)


def test_a_withdrawal_without_an_id_keeps_its_content(desk):
    text = "ex_date,security,type,new,old,status\n2020-01-02,A,split,1,3,withdrawn"
    (row,) = desk.read("actions", text).rows
    assert (row.fact.content, row.withdrawn) == ("new 1, old 3", True)


@pytest.mark.parametrize(
    ("row", "problem"),
    [
        ("A,divident,1,,,", "column 'type': unknown action type 'divident' (did you mean 'divi"),
        ("A,dividend,-1,,,", "column 'amount': cannot be negative"),
        ("A,split,,2,,", "column 'old': a split needs its ratio"),
        ("A,reverse split,,10,1,", "a reverse split cannot give 10 for 1"),
        ("A,spin_off,,1,2,X", "column 'other': unknown security 'X'"),
        ("E,dividend,$1,,,", "the amount is in $, but the security is quoted in EUR"),
    ],
)
def test_impossible_terms_are_refused(desk, row, problem):
    assert problem in desk.refusal("actions", f"{HEAD}2020-01-02,{row}")


def test_an_acquirer_may_be_unknown(desk):
    facts = desk.facts("actions", HEAD + "2020-01-02,A,merger,,1,2,X")
    assert facts == ["merger of A ex 2020-01-02: new 1, old 2, other X"]


def test_a_sign_gives_the_currency_of_an_amount(desk):
    facts = desk.facts("actions", HEAD + "2020-01-02,A,dividend,$1,,,\n2020-01-03,A,dividend,€2,,,")
    assert [fact.split(": ")[1] for fact in facts] == ["amount 1", "amount 2, currency EUR"]


def test_a_dividend_may_lack_its_amount_but_a_file_may_not_lack_the_column(desk):
    desk.read("actions", HEAD + "2020-01-02,A,dividend,,,,")
    assert "has no amount" in desk.warnings
    refusal = desk.refusal("actions", "ex_date,security,type,dps\n2020-01-02,A,dividend,1")
    assert "choose among 'dps' with --column amount=HEADING" in refusal


def test_dividends_and_splits_beside_closes_are_actions(desk):
    text = (
        "Date,Close,Dividends,Stock Splits\n"
        "2020-01-02,9,0.0,0.0\n2020-01-03,9,0.2,1\n2020-01-06,9,0,2.0\n"
    )
    assert desk.facts("actions", text, security="A") == [
        "dividend of A ex 2020-01-03: amount 0.2",
        "split of A ex 2020-01-06: new 2, old 1",
    ]
    assert "adjust dividends for later splits" in desk.warnings


@pytest.mark.parametrize(
    ("written", "new", "old"),
    [
        *(("4:1", 4, 1), ("3-for-2", 3, 2), ("1.5", 3, 2), ("0.1", 1, 10), ("0.333333", 1, 3)),
        *(("0.14285714285714285", 1, 7), ("1.046", 523, 500), ("1.0473", 1.0473, 1)),
    ],
)
def test_a_split_factor_becomes_a_ratio(desk, written, new, old):
    facts = desk.facts("actions", f"Date,Stock Splits\n2020-01-02,{written}", security="A")
    assert facts == [f"split of A ex 2020-01-02: new {new}, old {old}"]


def test_a_last_cum_day_needs_an_exchange(desk):
    text = "Data COM;Tipo;Valor\n17/12/2021;JCP;0,47"
    assert "no exchange on record" in desk.refusal("actions", text, security="A")
    desk.lists("X", exchange="XNYS")
    facts = desk.facts("actions", text, security="X")
    assert facts == ["interest_on_capital of X ex 2021-12-20: amount 0.47"]


@pytest.mark.parametrize("lot", ["ratio", "quotedPerShares"])
def test_a_companys_payments_are_taken_for_one_class_and_per_share(desk, lot):
    common = {"corporateAction": "DIVIDENDO", "lastDatePriorEx": "01/02/2005", lot: "1000"}
    results = [
        {"typeStock": "ON", "valueCash": "1,5", **common},
        {"typeStock": "PN", "valueCash": "2,5", **common},
    ]
    text = json.dumps({"results": results})
    facts = desk.facts("actions", text, security="ABCD4", currency="BRL")
    assert facts == ["dividend of ABCD4 ex 2005-02-02: amount 0.0025"]
    assert "'ON', 'PN' shares" in desk.refusal("actions", text, security="X", currency="BRL")


def test_a_split_with_a_slash_may_point_either_way(desk):
    text = "Date,Stock Splits\n2020-01-02,"
    assert "write new:old, 3:1 or 1:3" in desk.refusal("actions", text + "1/3", security="A")
    facts = desk.facts("actions", text + "3/1", security="A")
    assert facts == ["split of A ex 2020-01-02: new 3, old 1"]
    assert "old/new" in desk.warnings
    facts = desk.facts("actions", text + "1.000000/3.000000", security="A", decimal=".")
    assert facts == ["split of A ex 2020-01-02: new 1, old 3"]


@pytest.mark.parametrize(
    "record",
    [
        {"exOrEffDate": "01/15/2020", "type": "Cash", "amount": "$0.6"},
        {"date": "2020-01-15", "value": 0.3, "unadjustedValue": 0.6},
        {"lastDatePrior": "14/01/2020", "label": "DIVIDENDO", "rate": "0,60"},
        {"date": "2020-01-15", "label": "January 15, 20", "rate": 9, "dividend": 0.6},
    ],
)
def test_a_dividend_is_found_under_a_vendors_keys(desk, record):
    desk.lists("X", exchange="XNYS")
    facts = desk.facts("actions", json.dumps([record]), security="X")
    assert facts == ["dividend of X ex 2020-01-15: amount 0.6"]
