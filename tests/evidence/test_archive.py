"""Inputs as they were received, and the options with which they were read."""

from hashlib import sha256

import pandas as pd
import pytest

import projections
from ledger import Ledger

PRICES = "date,security,last,auction\n2024-01-29,A,101,100"


@pytest.fixture
def archive(desk, monkeypatch):
    monkeypatch.setenv("INDEXLEDGER_ARCHIVE", str(folder := desk.folder / "archive"))
    return folder


def deliver(desk):
    file, options = desk.file(PRICES), ["--currency", "USD", "--column", "close=auction"]
    desk.run("import", "prices", file, *options, "--vendor", "An invented vendor")
    return file, sha256(file.read_bytes()).hexdigest()


def test_commit_records_its_options_and_its_vendor(desk):
    deliver(desk)
    commit = desk.rows("log")[-1]
    options = "--vendor='An invented vendor' --currency=USD --column=close=auction"
    assert (commit["command"], commit["command_line"]) == (
        "import prices",
        f"import prices {options}",
    )


def test_source_file_is_written_back_and_verify_names_one_that_is_changed_or_gone(desk, archive):
    file, digest = deliver(desk)
    desk.run("source", digest[:8], "--out", copy := desk.folder / "copy")
    assert copy.read_bytes() == file.read_bytes()
    (archive / digest).write_text("other")
    assert f"{file.name} of commit 2 was changed" in desk.attempt("verify").out
    (archive / digest).unlink()
    assert f"{file.name} of commit 2 is missing" in desk.attempt("verify").out
    deliver(desk)
    desk.run("verify")


def test_nothing_is_kept_of_a_dry_run_or_a_refusal(desk, archive):
    desk.run("import", "securities", desk.file("security,currency\nA,USD"), "--dry-run")
    desk.refused("import", "prices", desk.file(PRICES))
    assert list(archive.glob("*")) == []


def test_nothing_is_recorded_if_the_file_cannot_be_kept(desk, archive):
    archive.write_text("a file is in the way")
    file = desk.file("security,currency\nA,USD")
    assert "Cannot write to the archive" in desk.refused("import", "securities", file)


def test_dataframe_is_kept_as_csv(desk):
    with Ledger(desk.db, archive=desk.folder / "archive") as ledger:
        ledger.import_facts("securities", pd.DataFrame({"security": ["A"], "currency": "USD"}))
        digest = projections.log(ledger).sha256.iloc[-1]
        assert (b"A,USD" in projections.source(ledger, digest), ledger.verify().passed) == (
            True,
            True,
        )


def test_document_is_erased_on_the_record_and_the_log_still_verifies(tiny, archive, tmp_path):
    desk, letter = tiny.start("A 100").desk, tiny.desk.file("my private address", ".txt")
    desk.run(
        "record", "X", "complaint", "--party", "case 1", "--summary", "late", "--attach", letter
    )
    desk.run("document", "X", 1, letter.name, "--out", copy := tmp_path / "copy")
    assert copy.read_bytes() == letter.read_bytes()
    desk.run("erase", "X", 1, letter.name, "--reason", "asked for")
    assert list(archive.iterdir()) == []
    assert "was erased" in desk.refused(
        "document", "X", 1, letter.name, "--out", tmp_path / "again"
    )
    assert "erased by commit" in desk.rows("records", "X")[0]["archived"]
    desk.run("verify")
    desk.run("audit", "X", "--out", pack := tmp_path / "pack.zip")
    desk.run("verify-pack", pack)

    (archive / sha256(letter.read_bytes()).hexdigest()).write_bytes(letter.read_bytes())
    assert "run `erase` again" in desk.attempt("verify").out
    desk.run("erase", "X", 1, letter.name, "--reason", "came back with a backup")
    assert desk.rows("log")[-1]["reason"] == "came back with a backup"
    desk.run("verify")


@pytest.fixture
def letter(archive, tiny):
    """It is attached to record 1."""
    letter = tiny.start("A 100").desk.file("my private address", ".txt")
    tiny.desk.run("record", "X", "statement", "--summary", "one", "--attach", letter)
    return letter


def test_erasure_leaves_the_same_document_of_another_record(desk, archive, letter, tmp_path):
    desk.run("record", "X", "statement", "--summary", "two", "--attach", letter)
    first, second = (("erase", "X", record, letter.name, "--reason", "asked") for record in (1, 2))
    assert "record 2 of X keeps the same content" in desk.run(*first).err
    assert "already erased from record 1" in desk.refused(*first)
    assert ["erased" in row["archived"] for row in desk.rows("records", "X")] == [True, False]
    desk.run("document", "X", 2, letter.name, "--out", tmp_path / "copy")
    desk.run("verify")
    desk.run(*second)
    assert not (archive / sha256(letter.read_bytes()).hexdigest()).exists()


def test_erasure_needs_the_right_folder_but_not_the_file(desk, archive, letter, tmp_path):
    words = "erase", "X", 1, letter.name, "--reason", "asked"
    assert "check --archive" in desk.refused("--archive", tmp_path, *words)
    (archive / sha256(letter.read_bytes()).hexdigest()).unlink()
    assert "missing from this archive already" in desk.run(*words).err
    desk.run("verify")


def test_earlier_position_knows_of_a_later_erasure(desk, letter, tmp_path):
    then = "--known-at", desk.head
    desk.run("erase", "X", 1, letter.name, "--reason", "asked")
    desk.run("verify", *then)
    for words in (["document", "X", 1], ["source"]):
        assert "was erased" in desk.refused(*words, letter.name, *then, "--out", tmp_path / "copy")


def test_audit_names_a_changed_file_of_its_index(desk, archive, letter, tmp_path):
    (archive / sha256(letter.read_bytes()).hexdigest()).write_text("other")
    result = desk.attempt("audit", "X", "--out", tmp_path / "pack.zip")
    assert (result.code, "was changed in the archive" in result.out) == (1, True)


@pytest.mark.parametrize("vendor", ["https://me:word@v.example/", "https://v.example/?key=word"])
def test_vendor_with_a_secret_is_refused_and_not_repeated(desk, vendor):
    said = desk.refused("import", "prices", desk.file(PRICES), "--vendor", vendor)
    assert ("goes on record for good" in said, vendor in said) == (True, False)
