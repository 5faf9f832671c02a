import json
from decimal import Decimal
from hashlib import sha256
from pathlib import Path
from random import Random
from zipfile import ZIP_BZIP2, ZipFile

import pytest

from ledger.calculation.calculator import Calculator
from projections.evidence import archive
from tests.evidence.packs import audit, check, log_of, relisted, with_log, zipped
from tests.evidence.world import DAYS, close, rulebook, start
from tests.support.desk import Desk


def corrected_ledger(folder, price=112):
    desk = Desk(folder)
    desk.run("init")
    start(desk)
    desk.run("publish")
    desk.correct("prices", close(DAYS[1], "A", price))
    letter = desk.file("Dear administrator", ".txt")
    desk.run("record", "AB", "complaint", "--summary", "x", "--party", "y", "--attach", letter)
    return desk


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    return corrected_ledger(tmp_path_factory.mktemp("source"))


@pytest.fixture(scope="module")
def files(source):
    return audit(source)


@pytest.fixture
def refusal(tmp_path):
    def of(files):
        result = check(zipped(tmp_path / "spoilt.zip", files))
        assert result.code == 1, result.text
        return result.text

    return of


def test_a_pack_that_is_only_zipped_again_passes(files, tmp_path):
    again = relisted(dict(files)) | {"documents/": b""}
    assert "verified 4 levels of AB" in check(zipped(tmp_path / "again.zip", again)).out


def test_any_changed_file_fails_even_with_a_manifest_to_match(files, refusal):
    for name in files.keys() - {"manifest.json"}:
        changed = files | {name: files[name] + b" "}
        assert f"{name} was changed" in refusal(changed)
        assert f"{name} was changed" in refusal(relisted(changed))
    levels = files["levels.csv"].replace(b"1060.00", b"1050.00")
    assert "levels.csv was changed" in refusal(files | {"levels.csv": levels})


@pytest.mark.parametrize(
    "change",
    [
        {"root": "00" * 32},
        {"release": "0.9"},
        {"time": "2020-01-01T00:00:00Z"},
        {"first_day": DAYS[2]},
        {"size": 3},
        {"index": "BA"},
        {"version": 1},
        {"version": 3},
    ],
)
def test_a_changed_manifest_fails(files, refusal, change):
    manifest = json.dumps(json.loads(files["manifest.json"]) | change, indent=1) + "\n"
    assert refusal(files | {"manifest.json": manifest})


def of_another_build(files):
    manifest = json.loads(files["manifest.json"]) | {"build": "0" * 64}
    return relisted(files | {"manifest.json": json.dumps(manifest).encode()})


def edited(files, name, old, new):
    assert old in files[name]
    return relisted(files | {name: files[name].replace(old, new)})


@pytest.fixture(scope="module")
def format_1():
    with ZipFile(Path(__file__).parents[1] / "fixtures" / "format-1.zip") as stored:
        return {name: stored.read(name) for name in stored.namelist()}


def test_a_pack_in_other_words_passes_and_is_told_what_was_not_compared(files, tmp_path):
    reworded = edited(files, "report.html", b"Overdue or missing", b"Outstanding")
    reworded = edited(reworded, "changes.csv", b"close of A", b"closing price of A")
    result = check(zipped(tmp_path / "other.zip", of_another_build(reworded)))
    assert (result.code, "verified 4 levels of AB" in result.out) == (0, True)
    assert "the sentences of report.html are not compared" in result.err
    assert "changes.csv is worded otherwise" in result.err


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("levels.csv", b"1050.00", b"1051.00"),
        ("levels.csv", b"first_published", b"first"),
        ("restatements.csv", b"oversight", b"operations"),
        ("changes.csv", b",110", b",111"),
        ("corrections.csv", b"rejected", b"approved"),
        ("report.html", b">1050.00<", b">1051.00<"),
        ("report.html", b"base_level = 1000", b"base_level = 100"),
    ],
)
def test_an_edited_pack_in_format_1_fails(format_1, refusal, name, old, new):
    assert f"{name} was changed" in refusal(edited(format_1, name, old, new))


def test_an_untouched_pack_of_an_earlier_calculator_is_not_called_changed(
    desk, monkeypatch, refusal
):
    start(desk)
    with monkeypatch.context() as earlier:
        earlier.setattr("ledger.calculation.calculator.VERSION", "1")
        level = Calculator.level
        earlier.setattr(Calculator, "level", lambda *args: level(*args) + Decimal("0.01"))
        desk.run("publish")
        desk.run("correct", "prices", desk.file(close(DAYS[1], "A", 112)), "--reason", "a typo")
        desk.approve_last("--restate", "none", "--reason", "funds have traded")
        files = of_another_build(audit(desk))
    assert b"1050.01,1060.01" in files["gaps.csv"]
    problems = refusal(files)
    assert "AB was published by calculator 1" in problems
    assert "was changed" not in problems
    assert "levels.csv was changed" in refusal(edited(files, "levels.csv", b"1050.01", b"1050.00"))


def test_an_older_pack_need_not_hold_what_is_only_read_ahead(desk, refusal):
    rules = '[selection]\nrank_by = "market_cap_usd"\ncount = 1\n[weighting]\nscheme = "equal"'
    desk.define(rulebook(extra=rules))
    desk.load("securities", "security,currency\nA,EUR")
    desk.load("prices", f"date,A\n{DAYS[0]},100\n{DAYS[1]},110")
    for day in ("2024-01-02", DAYS[1]):
        desk.load("reference", f"date,security,market_cap_usd\n{day},A,2")
    desk.run("publish")
    files = of_another_build(audit(desk))

    def without_reference(number):
        lines = log_of(files)
        leaves = [
            line for line in lines if line.get("leaf", {}).get("topic") == "reference.recorded"
        ]
        del leaves[number]["body"]
        return with_log(files, lines)

    assert "(reference.recorded) is needed" in refusal(without_reference(0))
    # The only review is on the first day. The later delivery is merely still listed.
    problems = refusal(without_reference(1))
    assert "is needed" not in problems
    assert "deliveries.csv was changed" in problems


def test_no_file_of_an_older_pack_can_be_extended_added_or_dropped(files, format_1, refusal):
    for older in (format_1, of_another_build(files)):
        for name in older.keys() - {"manifest.json", "log.jsonl"}:
            fewer = {other: content for other, content in older.items() if other != name}
            assert f"{name} is missing" in refusal(relisted(fewer))
            if name != "report.html":
                longer = relisted(older | {name: older[name] + b"1\n"})
                assert f"{name} was changed" in refusal(longer)
        assert "'opinion.csv' was added" in refusal(relisted(older | {"opinion.csv": b"well"}))


def test_a_file_that_is_added_or_missing_fails(files, refusal):
    for name in files:
        fewer = {other: content for other, content in files.items() if other != name}
        assert name in refusal(fewer)
        assert name == "manifest.json" or f"{name} is missing" in refusal(relisted(fewer))
    more = files | {"opinion.txt": b"all is well"}
    assert "'opinion.txt' was added" in refusal(more)
    assert "'opinion.txt' was added" in refusal(relisted(more))


def test_every_body_that_is_left_out_fails_by_its_position(files, refusal):
    lines = log_of(files)
    needed = [number for number, line in enumerate(lines) if "body" in line]
    assert "facts.corrected" in {lines[number]["leaf"]["topic"] for number in needed}
    for number in needed:
        leaf = lines[number]["leaf"]
        spoilt = with_log(files, [*lines[:number], {"leaf": leaf}, *lines[number + 1 :]])
        assert f"position {leaf['position']} ({leaf['topic']}) is needed" in refusal(spoilt)


def test_an_open_correction_cannot_be_left_out_of_a_pack(desk, refusal):
    start(desk)
    desk.run("publish", "--through", DAYS[1])
    desk.load("prices", close(DAYS[2], "A", 121))
    files = audit(desk)
    for topic in ("correction.proposed", "correction.outlined"):
        lines = log_of(files)
        [line] = [line for line in lines if line.get("leaf", {}).get("topic") == topic]
        del line["body"]
        for spoilt in (with_log(files, lines), of_another_build(with_log(files, lines))):
            assert f"({topic}) is needed" in refusal(spoilt)


def test_a_needed_commit_cannot_be_withheld(files, refusal):
    lines = log_of(files)
    [line] = [line for line in lines if line.get("commit", {}).get("author") == "oversight"]
    record = line.pop("commit")
    digest = sha256(json.dumps(record, separators=(",", ":")).encode()).hexdigest()
    line["withheld"] = {"digest": digest} | {
        key: record[key] for key in ("first", "last", "number")
    }
    assert f"commit {record['number']} (from position" in refusal(with_log(files, lines))


def test_an_event_cannot_be_changed_hidden_or_dropped(files, refusal):
    lines = log_of(files)
    topics = [line.get("leaf", {}).get("topic") for line in lines]
    [at] = [number for number, topic in enumerate(topics) if topic == "facts.corrected"]
    leaf = lines[at]["leaf"]
    changed = json.loads(json.dumps(lines[at]).replace('"112"', '"113"'))
    hidden = {"leaf": leaf | {"topic": "decision.rejected"}}
    for instead, cause in ([changed], "was changed"), ([hidden], "root"), ([], "is due here"):
        assert cause in refusal(with_log(files, [*lines[:at], *instead, *lines[at + 1 :]]))


@pytest.mark.parametrize("path", ["../up.txt", "/top.txt", "a/../../up.txt", "..\\up.txt", "C:x"])
def test_a_path_that_leaves_the_folder_is_refused(files, refusal, path):
    assert f"the path {path!a} leaves the pack's folder" in refusal(relisted(files | {path: b"x"}))


def test_a_pack_that_unpacks_too_large_is_refused(files, refusal, monkeypatch):
    large = files | {"levels.csv": bytes(2**21)}
    assert "oversized when unpacked" in refusal(large)
    monkeypatch.setattr(archive, "MAX_UNPACKED_BYTES", 2**20)
    assert "a pack has at most 1,048,576 bytes, and 'levels.csv'" in refusal(relisted(large))


def test_a_compression_without_bounds_is_refused(files, tmp_path):
    with ZipFile(path := tmp_path / "other.zip", "w", ZIP_BZIP2) as other:
        other.writestr("manifest.json", files["manifest.json"])
    assert "method that no pack uses" in check(path).err


def test_a_pack_cut_short_or_damaged_is_refused_in_a_sentence(source, files, tmp_path):
    whole, path, random = (source.folder / "pack.zip").read_bytes(), tmp_path / "p.zip", Random(5)
    for size in (0, 100, len(whole) // 2, len(whole) - 1):
        path.write_bytes(whole[:size])
        assert "p.zip: it is cut short" in check(path).err
    for _ in range(60):
        spoilt = bytearray(whole)
        spoilt[random.randrange(len(whole))] ^= 1 << random.randrange(8)
        path.write_bytes(spoilt)
        # A zip has fields that no file's content depends on.
        if check(path).code == 0:
            with ZipFile(path) as intact:
                assert {name: intact.read(name) for name in intact.namelist()} == files


def test_only_a_checkpoint_exposes_a_pack_of_another_or_an_earlier_log(source, files, tmp_path):
    key, other_key, signed = (tmp_path / name for name in ("key", "other", "signed.json"))
    source.run("keygen", key)
    source.run("keygen", other_key)
    source.run("checkpoint", "--key", key, "--out", signed)
    own, options = zipped(tmp_path / "own.zip", files), ("--checkpoint", signed, "--public-key")
    assert "continues the signed checkpoint" in check(own, *options, f"{key}.pub").out
    assert "not signed with the key" in check(own, *options, f"{other_key}.pub").out
    source.run("audit", "AB", "--out", early := tmp_path / "early.zip", "--known-at", 8)
    rewritten = zipped(tmp_path / "rewritten.zip", audit(corrected_ledger(tmp_path, price=111)))
    for path, cause in (early, "cut off"), (rewritten, "rewritten"):
        result = check(path, *options, f"{key}.pub")
        assert (check(path).code, result.code, cause in result.out) == (0, 1, True)
