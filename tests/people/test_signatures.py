"""A ledger that requires signatures: who may do what, and what the judge makes of forgeries."""

import re
import zipfile

import pytest

from ledger import BadInput, Ledger, NotAllowed
from ledger.aggregates.market import TaxRatesRecorded
from ledger.aggregates.people import CommitSigned, Person, PersonChanged
from ledger.facts.tax import TaxRate
from ledger.store.proof.ssh import Identity, read_public_key
from ledger.store.store import Store
from tests.calculation.tiny import DAYS, table
from tests.people.office import Office
from tests.web.console import Console


def test_signed_correction_restates_and_its_pack_verifies(office, tmp_path):
    office.run("oversight", "approve", office.correct("1,A,102"))
    assert office.desk.levels("X", "--variant", "PR")[DAYS[1]] == "1010.00"
    office.desk.run("verify")
    office.desk.run("audit", "X", "--out", pack := tmp_path / "pack.zip")
    office.desk.run("verify-pack", pack)
    with zipfile.ZipFile(pack) as files:
        people = files.read("people.csv").decode()
    assert re.search(r"oversight,approve,1,.*,signed\n", people)
    assert re.search(r"operations,publish,1,.*,asserted\n", people)


def test_log_explain_and_the_console_tell_signed_names_from_asserted_ones(office):
    office.run("oversight", "approve", office.correct("1,A,102"))
    proofs = {row["command"]: row["author_is"] for row in office.desk.rows("log")}
    assert (proofs["publish"], proofs["approve 3"]) == ("asserted", "signed")
    explained = office.desk.run("explain", "X", "--on", DAYS[1]).out
    assert re.search(r"publisher is +asserted", explained)
    assert re.search(r"reissued +signed +signed", explained)
    with Console(office.desk) as console:
        assert "Approved by oversight signed" in console.text("/proposals/3")
        assert "operations asserted" in console.text(f"/indices/X/levels/{DAYS[1]}")
        assert "oversight signed" in console.text("/corrections")
        assert "oversight signed" in console.text("/indices/X/restatements")


def test_console_and_statement_do_not_call_an_earlier_decision_signed(tiny):
    office = Office(tiny.start("A 100 120"))
    tiny.decide(1, "price --security A --price 110")
    office.require()
    office.run("admin-1", "record", "X", "statement", "--summary", "published")
    assert "For 1 of them, no signatures prove" in tiny.desk.run("statement", "X").out
    with Console(tiny.desk) as console:
        assert "operations asserted oversight asserted" in console.text("/indices/X/decisions")
        assert "admin-1 signed" in console.text("/indices/X/records")


def test_second_admin_sees_whom_a_change_is_about(office, tmp_path):
    office.run("admin-1", "enrol", "oversight", "--role", "admin", "--reason", "a small thing")
    [key] = (row["fingerprint"] for row in office.desk.rows("people") if row["name"] == "oversight")
    row = office.desk.rows("corrections")[-1]
    assert (row["person"], row["roles"], row["fingerprint"]) == ("oversight", "admin", key)
    [change] = office.desk.rows("changes", 3)
    assert (change["old"], change["new"]) == tuple(
        f"{role}, with the key {key}" for role in ("approver", "admin")
    )
    said = office.run("admin-2", "approve", 3, "--dry-run").out
    assert f"oversight: admin, with the key {key}" in said
    office.desk.run("audit", "X", "--out", pack := tmp_path / "pack.zip")
    with zipfile.ZipFile(pack) as files:
        assert key in files.read("report.html").decode().partition("Changes of people")[2]


def test_a_typed_name_approves_nothing(office):
    number, key = office.correct("1,A,102"), office.key("operations")
    assert "requires signatures" in office.desk.refused("approve", number, by="oversight")
    forged = office.desk.refused("--identity", key, "approve", number, by="oversight")
    assert "this key is operations's, and cannot sign as oversight" in forged
    assert "nobody is enrolled with this key" in office.refused("stranger", "approve", number)


def test_each_role_does_only_its_own_work(office):
    number = office.correct("1,A,102")
    assert "takes an approver" in office.refused("admin-1", "approve", number)
    assert "takes an approver" in office.refused("operations", "reject", number, "--reason", "no")
    assert "takes an operator" in office.refused("oversight", "publish")
    assert "takes an admin" in office.refused("operations", "retire", "oversight")
    office.run("admin-1", "retire", "operations")
    assert "takes an admin" in office.refused("oversight", "approve", office.last_id)
    assert "a second person" in office.refused("admin-1", "approve", office.last_id)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("retire admin-2", "fewer than two admins"),
        ("enrol admin-2 --role operator", "fewer than two admins"),
        ("enrol double --public-key {operations} --role approver", "one key is one person"),
        ("enrol job --public-key {job} --role operator approver --service", "cannot approve"),
        ("enrol job --public-key {job} --role aprover", "did you mean 'approver'"),
        (
            "require-signatures --admin a={job} --admin b={operations}",
            "requires signatures already",
        ),
    ],
)
def test_rules_about_people(office, words, cause):
    keys = {name: office.key(name, ".pub") for name in ("operations", "job")}
    assert cause in office.refused("admin-1", *words.format(**keys).split())


def test_two_retirements_that_are_each_allowed_do_not_leave_one_admin(office):
    office.enrol("admin-3", "admin")
    office.run("admin-1", "retire", "admin-2")
    first = office.last_id
    office.change("retire", "admin-3")
    assert "fewer than two admins" in office.refused("admin-2", "approve", first)


def test_old_signatures_stay_good_after_a_key_is_replaced_or_retired(office):
    office.run("operations", "publish")
    office.change("enrol", "operations", "--public-key", office.key("new", ".pub"))
    assert "has another one now" in office.refused("operations", "publish")
    office.change("retire", "operations")
    office.desk.run("verify")
    people = {row["name"]: (row["roles"], row["status"]) for row in office.desk.rows("people")}
    assert (people["operations"], people["admin-1"]) == (("", "retired"), ("admin", "enrolled"))


def test_impact_that_has_changed_is_shown_again_before_it_is_approved(office):
    number = office.correct("0,A,50")
    office.run("operations", "publish", "--through", DAYS[2])
    result = office.desk.attempt(
        "--identity", office.key("oversight"), "approve", number, by="oversight"
    )
    # A's half of the index now goes from 50 to 130, and not from 100: 1800 for 1150.
    assert (result.code, "650.00" in result.out) == (1, True)
    office.run("oversight", "approve", number, *result.err.split()[-2:])
    assert office.desk.levels("X", "--variant", "PR")[DAYS[2]] == "1800.00"


@pytest.mark.parametrize("window", [False, True])
def test_approval_is_bound_to_which_levels_stand(tiny, window):
    """Either the policy changes after the dry run, or the window moves past the day."""
    ledger = tiny.start("A 100 120 130", rules="corrections.window_days = 1").ledger
    ledger.publish(through=DAYS[1])
    ledger.correct("prices", tiny.desk.file(table("date,security,close", "1,A,102")), reason="typo")
    seen = ledger.by("oversight").approve(1, dry_run=True).digest
    if window:
        ledger.publish()
    else:
        tiny.decide(1, "set --key corrections.threshold_bp --value 5000")
    result = tiny.desk.attempt("approve", 1, "--impact", seen, by="oversight")
    assert (result.code, f"through {DAYS[1]} are left to stand" in result.out) == (1, True)
    with pytest.raises(BadInput, match="is the digest"):
        ledger.by("oversight").approve(1, impact=3)


def test_proposal_from_before_signatures_is_proposed_again(tiny):
    office = Office(tiny.start("A 100 120"))
    tiny.desk.run(
        "correct",
        "prices",
        tiny.desk.file(table("date,security,close", "1,A,102")),
        "--reason",
        "reissued",
    )
    office.require()
    office.enrol("operations", "operator")
    office.enrol("oversight", "approver")
    assert "nobody signed 1" in office.refused("oversight", "approve", 1)
    office.run("oversight", "reject", 1, "--reason", "unsigned")
    office.run("oversight", "approve", office.correct("1,A,102"))


def test_python_signs_with_the_key_that_it_is_given(office):
    with Ledger(office.desk.db, identity=office.key("operations")) as ledger:
        ledger.publish()
        with pytest.raises(NotAllowed, match="takes an operator"):
            ledger.by("oversight", office.key("oversight")).restate(reason="none")
    assert office.desk.rows("log")[-1]["author"] == "operations"


TAX = "market:taxes", TaxRatesRecorded(facts=(TaxRate(country="FR", since=DAYS[0], rate=0),))


def written_directly(office, author, event, signer=None, replayed=None):
    """A commit with all its hashes right, which no command has checked."""
    with Store.open(office.desk.db) as store, store.commit(author, "import") as draft:
        draft.append(*event)

        def sign(message):
            signature = replayed or Identity(office.key(signer), None).sign(message)
            draft.append("signatures", CommitSigned(signer=author, signature=signature))

        draft.signer = sign if signer or replayed else None
        return draft.position


@pytest.mark.parametrize(
    ("author", "signer", "fault"),
    [
        ("operations", None, "is not signed"),
        ("operations", "stranger", "has a signature that operations did not make"),
        ("operations", "oversight", "has a signature that operations did not make"),
        ("stranger", "stranger", "who was not enrolled then"),
        ("oversight", "oversight", "beyond its signer's roles"),
    ],
)
def test_row_written_straight_into_the_database_fails_by_position(office, author, signer, fault):
    position = written_directly(office, author, TAX, signer)
    office.run("operations", "publish")
    pack = office.desk.folder / "pack.zip"
    for words in (["verify"], ["audit", "X", "--out", pack], ["verify-pack", pack]):
        result = office.desk.attempt(*words)
        assert result.code == 1
        assert re.search(rf"position {position}: commit \d+ .*{fault}", result.out), result.text
    assert office.desk.rows("log")[-2]["author_is"] == "forged"


def test_report_and_statement_claim_no_signature_that_fails(office, tmp_path):
    written_directly(office, "operations", TAX)
    office.desk.attempt("audit", "X", "--out", pack := tmp_path / "pack.zip")
    with zipfile.ZipFile(pack) as files:
        assert "must be signed, but the check" in files.read("report.html").decode()
        assert re.search(r"8\(1\)\(f\),[^,]*,flagged", files.read("articles.csv").decode())
    assert "not every name on record is proved" in office.desk.run("statement", "X").out


def test_signature_cannot_be_replayed(office):
    written_directly(office, "operations", TAX, "operations")
    office.desk.run("verify")
    signature = office.tiny.ledger.at().events(CommitSigned)[-1].event.signature
    position = written_directly(office, "operations", TAX, replayed=signature)
    assert f"position {position}: commit" in office.desk.attempt("verify").out


def test_enrolment_that_one_admin_writes_alone_lets_nobody_in(office):
    person = Person(
        name="friend", key=read_public_key(office.key("friend", ".pub")), roles=("operator",)
    )
    change = "people", PersonChanged(correction=1, person=person)
    position = written_directly(office, "admin-1", change, "admin-1")
    assert f"position {position}: changes friend without" in office.desk.attempt("verify").out
    assert "nobody is enrolled" in office.refused("friend", "publish")


@pytest.mark.parametrize("signed", [False, True])
def test_composition_that_overrides_the_rules(tiny, signed, tmp_path):
    office = Office(
        tiny.start(
            "A 100 100 120", members=None, rules='[screens.priced]\nfield = "price"\nabove = 0'
        )
    )
    if signed:
        office.require()
        office.enrol("operations", "operator")
        office.enrol("oversight", "approver")
    file = tiny.desk.file(table("date,security,weight", "1,A,1"))
    said = office.run("operations", "import", "composition", file)
    assert ("1 held" in said.out, "as judgement" in said.err) == (signed, True)
    if signed:
        office.run("oversight", "approve", office.last_id)
    assert "PR 1200.00" in office.run("operations", "publish").out
    tiny.desk.run("audit", "X", "--out", pack := tmp_path / "pack.zip")
    with zipfile.ZipFile(pack) as files:
        assert f"\n{DAYS[1]},1," in files.read("overrides.csv").decode()


def test_composition_that_comes_to_override_the_rules_is_shown_and_listed(office, tmp_path):
    def compose(day):
        file = office.desk.file(table("date,security,weight", f"{day},A,1"))
        office.run("operations", "import", "composition", file)

    compose(3)
    rules = office.tiny.rulebook(rules='[screens.priced]\nfield = "price"\nabove = 0')
    terms = "--rulebook", office.desk.file(rules, ".toml"), "--effective", DAYS[2], "--reason", "r"
    said = office.run("operations", "decide", "X", "amend", *terms).out
    assert f"imported for {DAYS[3]} overrides" in said
    compose(4)
    words = "--identity", office.key("oversight"), "approve", 3
    result = office.desk.attempt(*words, by="oversight")
    assert (result.code, f"2 days from {DAYS[3]} to {DAYS[4]}" in result.out) == (1, True)
    office.run("oversight", "approve", 3, *result.err.split()[-2:])
    office.desk.run("audit", "X", "--out", pack := tmp_path / "pack.zip")
    office.desk.run("verify-pack", pack)
    with zipfile.ZipFile(pack) as files:
        assert re.findall(r"\n([\d-]+),", files.read("overrides.csv").decode()) == DAYS[3:5]
    assert f"would select on {DAYS[3]}, {DAYS[4]}." in office.desk.run("statement", "X").out


def test_one_name_in_two_encodings_is_one_person(tiny):
    file = tiny.start("A 100").desk.file(table("date,security,close", "0,A,99"))
    tiny.desk.run("correct", "prices", file, "--reason", "reissued", by="op\u00e9rations")
    assert "a second person" in tiny.desk.refused("approve", 1, by="ope\u0301ra\u200btions")
