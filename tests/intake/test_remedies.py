"""Every option that a refusal or a warning advises is followed as printed, and must work."""

import ast
import json
import re
from datetime import date
from pathlib import Path

import pytest

import ledger.intake
from ledger.errors import BadInput

LONG = "date,security,close\n2020-01-02,"
ONE = "Date,Close\n2020-01-02,1"
FUND = "Holdings as of 2020-01-02\nTicker,Name,Shares\n"
BARS = (
    "Date,Avaus,Ylin,Alin,Päätös\n"
    "2020-01-02,10,12,9,11\n2020-01-03,11,14,11,13\n2020-01-06,13,15,12,14"
)
PAYMENT = {"corporateAction": "DIVIDENDO", "lastDatePriorEx": "15/01/2020", "valueCash": "1,5"}
CLASSES = json.dumps([{"typeStock": "ON", **PAYMENT}, {"typeStock": "PN", **PAYMENT}])
RECORDS = [{"date": "2020-01-02", "security": "A", "close": 1}]
USD, OF_A = {"currency": "USD"}, {"security": "A"}

# The kind, the file, the options given, and what the user knows to fill in.
REFUSED = [
    ("prices", "Date,Ticker,Fix,Note\n2020-01-02,A,1.5,ok", {}, {}),
    ("prices", "Date,Fix,Auction\n2020-01-02,1.5,1.6", OF_A, {"security": None, **USD}),
    ("prices", "Ticker,Close\nA,1", {}, {}),
    ("prices", "Ticker,Close,Updated\nA,1,2020-01-02", {}, {}),
    ("prices", "Start,End,Close\n2020-01-02,2020-01-03,1\n2020-01-06,2020-01-07,2", OF_A, {}),
    ("prices", "Date,Kennung,Close\n2020-01-02,X,1", USD, {"security": "X"}),
    ("prices", "Date,Kennung,Close\n2020-01-02,A,1\n2020-01-02,B,2", OF_A, {}),
    ("prices", "Date,Θ,Λ,Ω,Δ\n2020-01-02,10,12,9,11", OF_A, {}),
    ("prices", LONG + "X,1", {}, USD),
    ("prices", LONG + "X,1\n2020-01-02,E,1", {}, {}),
    ("prices", LONG + "X,1\n2020-01-02,E,1\n2020-01-02,A,1", {}, {}),
    ("prices", LONG + "B,1", OF_A, {}),
    ("prices", LONG + "E,1", USD, {}),
    ("prices", "date;security;close\n2020-01-02;A;1.234", {}, {}),
    ("prices", LONG + "A,1.5", {"decimal": ","}, {}),
    ("prices", "date,security,close\n01/02/2020,A,1", {}, {}),
    ("prices", "date,security,close\n01/22/2020,A,1", {"date_order": "dmy"}, {}),
    ("prices", "date,security,close,volume\n2020-01-02,A,1,$5", {}, {}),
    ("prices", "date,security,close,fator\n2020-01-02,A,1,0.5", {}, {}),
    ("prices", "As of 2020-01-02\nTicker,Price,Market Currency\nE,7,EUR\nA,8,USD", {}, {}),
    ("prices", json.dumps({"old": RECORDS, "new": RECORDS}), {}, {"sheet": "new"}),
    ("securities", "security,currency,name\nX,USD,Газпром нефть".encode("cp1251"), {}, {}),
    ("securities", "security\nX", {}, USD),
    ("securities", "Symbol,Country\nX,Norway", USD, {}),
    ("securities", "Kennung,Currency\nX,USD", {}, {}),
    ("fx", "Date,USD\n2020-01-02,1.1", {}, {"currency": "EUR"}),
    ("fx", ONE, {}, {"security": "EUR/USD"}),
    ("fx", "Date,XUDLUSS\n2020-01-02,1.3", {"security": "GBP/USD"}, {}),
    (
        "fx",
        "dataHoraCotacao,cotacaoVenda,paridadeVenda\n2020-01-02,4.5,1.1",
        {},
        {"currency": "EUR"},
    ),
    ("actions", "Date,Ticker,Paid\n2020-01-02,A,0.5", {}, {}),
    ("actions", "Date,Ticker,Amount\n2020-01-02,A,0.5", {}, {}),
    ("actions", "Date,Ticker,Ratio\n2020-01-02,A,2:1", {}, {}),
    ("actions", "Date,Ticker,What\n2020-01-02,A,Bonus 1:2", {}, {}),
    ("actions", "ex_date,security,type,dps\n2020-01-02,A,dividend,1", {}, {}),
    ("actions", "Ticker,Dividend,Record Date,Effective\nA,1,2020-01-03,2020-01-02", {}, {}),
    ("actions", CLASSES, {"security": "X", "currency": "BRL"}, {"security": "ABCD4"}),
    ("composition", "Date,Kennung,Weight\n2020-01-02,A,1", {}, {}),
    ("composition", "date,security,weight\n2020-01-02,A,0.5\n2020-01-02,X,0.5", {}, USD),
    ("composition", FUND + "A,One,1\nX,Two,2", {**OF_A, **USD}, {}),
    ("composition", FUND + "X,One Co,1\nX,Two Co,2", USD, {}),
    ("composition", "Date,Line No,Name,Shares\n2020-01-02,X1,Co,1\n2020-01-02,X2,Co,2", USD, {}),
    ("composition", f"{FUND}A,One,1\n\n{FUND}B,Two,2", {}, {}),
    ("taxes", "from,nation,rate\n2020-01-02,BR,0", {}, {}),
    ("holidays", "date,venue\n2020-01-02,XLON", {}, {}),
]
WARNED = [
    ("prices", "Date,Close,Auction Close\n2020-01-02,1,2", OF_A, {"close": "Auction Close"}),
    ("prices", "Date,Close,Raw Close,Volume\n2020-01-02,1,2,5", OF_A, {}),
    ("prices", BARS, OF_A, {"close": "Avaus"}),
    ("prices", "Date,Kurssi,Vaihto\n2020-01-02,1,2", USD, {"security": "X", "close": "Kurssi"}),
    ("actions", "Date,Kennung,Dividend\n2020-01-02,A,1\n2020-01-03,B,1", OF_A, {}),
    (
        "securities",
        "security,currency,name\nX,USD,Åsa".encode("cp1252"),
        {},
        {"encoding": "cp1252"},
    ),
    (
        "composition",
        "Date,Ticker,Price,Shares,Weight\n2020-01-02,A,1,1,0.8\n2020-01-02,B,1,1,0.2",
        {},
        {},
    ),
    ("composition", "Date,Ticker,Wgt\n2020-01-02,A,1", {}, {}),
]
NO_ADVICE = (
    "--column: ",
    "--column names",
    "; check --currency and --security",
    ", as --security says",
)
"""These name an option that was given, and say what became of it."""

OPTION = re.compile(
    r"leave out --(?P<dropped>[a-z-]+)"
    r"|choose among (?P<among>'.*') with --column (?P<ours>\w+)=HEADING"
    r'|--column (?:"(?P<quoted>[^"]+)"|(?P<column>\S+))'
    r"|--(?P<name>[a-z-]+)(?: (?:\(perhaps )?(?P<value>\"[^\"]+\"|[.,]|[A-Z]{3}|[dmy]{3}|cp\d+))?"
)


def followed(advice, given, known):
    """The options after one piece of advice, once for each heading that it offers."""
    options, chosen = dict(given), [{}]
    for found in OPTION.finditer(advice):
        name = (found["dropped"] or found["name"] or "").replace("-", "_")
        if found["dropped"]:
            options.pop(name)
            options |= known if known.get(name, "") is None else {}
        elif found["among"]:
            chosen = [{found["ours"]: name} for name in re.findall("'(.*?)'", found["among"])]
        elif not name:
            ours, theirs = (found["quoted"] or found["column"]).rstrip(",;)").split("=")
            chosen = [{ours: known[ours] if theirs == "HEADING" else theirs}]
        elif name == "date":
            options["day"] = date(2020, 1, 2)
        else:
            options[name] = name == "skip_unknown" or (found["value"] or known[name]).strip('"')
    return [{**options, "columns": columns} for columns in chosen]


def advice_in(message):
    remedies = " ".join(line.partition("; ")[2] or line for line in message.splitlines())
    return [part for part in re.split(r",? or (?=--|choose|pass|give)", remedies) if "--" in part]


def said(desk, kind, text, given):
    try:
        return "\n".join(line for line in desk.read(kind, text, **given).warnings if "--" in line)
    except BadInput as error:
        return str(error)


@pytest.mark.parametrize(("kind", "text", "given", "known"), REFUSED)
def test_a_remedy_that_a_refusal_names_works(desk, kind, text, given, known):
    pieces = advice_in(desk.refusal(kind, text, **given))
    assert pieces
    for options in (each for advice in pieces for each in followed(advice, given, known)):
        delivery = desk.read(kind, text, **options)
        assert delivery.rows or delivery.closes or delivery.unknown


@pytest.mark.parametrize(("kind", "text", "given", "known"), WARNED)
def test_a_remedy_that_a_warning_names_ends_it(desk, kind, text, given, known):
    desk.read(kind, text, **given)
    pieces = advice_in(warning := said(desk, kind, text, given))
    assert pieces
    for options in (each for advice in pieces for each in followed(advice, given, known)):
        assert warning not in desk.read(kind, text, **options).warnings


def texts_that_name_options():
    for path in Path(ledger.intake.__file__).parent.rglob("*.py"):
        nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
        docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
        for node in nodes:
            text = node.value if isinstance(node, ast.Constant) and node not in docstrings else ""
            if isinstance(text, str) and " " in text and re.search("--[a-z]", text):
                yield text


def test_every_message_that_names_an_option_is_tried_above(desk):
    messages = "\n".join(said(desk, *case[:3]) for case in (*REFUSED, *WARNED))
    untried = [text for text in texts_that_name_options() if text not in messages]
    assert [text for text in untried if not any(part in text for part in NO_ADVICE)] == []


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        ("prices", "Date,Ticker,Note\n2020-01-02,A,ok"),
        ("actions", "Ticker,Dividend,Record Date\nA,1,2020-01-03"),
        ("actions", "Date,Ticker,Close\n2020-01-02,A,7"),
    ],
)
def test_no_option_is_advised_where_none_would_work(desk, kind, text):
    assert "--" not in desk.refusal(kind, text)


@pytest.mark.parametrize("kind", ["prices", "composition", "reference"])
def test_rows_of_a_missed_id_column_are_not_called_repeats(desk, kind):
    text = "Date,Kennung,Name,Close,Shares\n2020-01-02,X1,Co,1,1\n2020-01-02,X2,Co,2,2"
    refusal = desk.refusal(kind, text, currency="USD")
    assert "--column security=Kennung" in refusal
    assert "keep one" not in refusal
