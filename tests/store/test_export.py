import re
import subprocess
import sys
from pathlib import Path

import pytest

from ledger.errors import BadInput, Damaged, NotAllowed, StoreError
from ledger.store.files import lines
from ledger.store.files.export import export, restore
from ledger.store.proof import integrity
from ledger.store.store import Store
from tests.store.tally import Opened, Tally, count, create, drop_triggers, fill, sql

FORMAT_PAGE = Path(__file__).parents[2] / "docs" / "storage-format.md"


@pytest.fixture
def exported(tmp_path):
    """Line 1 is the title; commits stand on lines 2, 4 and 8, each before its events."""
    with fill(create(tmp_path / "source.ledger")) as source:
        export(source.view(), tmp_path / "log.jsonl")
    return tmp_path / "log.jsonl"


def test_a_restored_ledger_has_the_same_root_and_goes_on(exported, database, tmp_path):
    head = restore(exported, database)
    with Store.open(database) as store, Store.open(tmp_path / "source.ledger") as source:
        assert head == source.view().commit(3)
        assert store.view().bodies() == source.view().bodies()
        export(store.view(), tmp_path / "again.jsonl")
        assert (tmp_path / "again.jsonl").read_bytes() == exported.read_bytes()
        count(store, 100)
        assert store.view().load(Tally, "a").total == 113
        assert integrity.check(store.view()) == integrity.notices(store.view()) == []


def test_any_text_survives_the_round_trip(store, tmp_path):
    note = 'a "quote", \\, \n\r\t\x00\x7f, \u2028 and 𝄞'
    with store.commit(note, note, note) as draft:
        draft.append("a", Opened(note=note))
    export(store.view(), tmp_path / "log.jsonl")
    assert restore(tmp_path / "log.jsonl", tmp_path / "copy").reason == note
    with Store.open(tmp_path / "copy") as copy:
        assert copy.view().event_at(2).event.note == note


def test_the_documented_script_rebuilds_the_root(exported, tmp_path):
    (script,) = re.findall(r"```python\n(.*?)```", FORMAT_PAGE.read_text(), re.DOTALL)
    printed = subprocess.check_output([sys.executable, "-I", "-c", script, exported], text=True)
    assert printed.split() == ["7", restore(exported, tmp_path / "copy").root.hex()]


def test_the_documented_export_restores_under_its_root(tmp_path):
    (text,) = re.findall(r"```jsonl\n(.*?)```", FORMAT_PAGE.read_text(), re.DOTALL)
    (tmp_path / "log.jsonl").write_text(text)
    assert restore(tmp_path / "log.jsonl", tmp_path / "copy").root.hex() in text.split("\n")[0]


def test_a_damaged_export_is_refused_by_name_and_nothing_is_written(exported, database):
    text = exported.read_text()
    rows = text.splitlines(keepends=True)
    for damaged, words in [
        (text.replace('"amount":8', '"amount":9'), "line 10: the body of the event at position 6"),
        (text.replace("oversight", "committee"), "line 9: .* does not belong to commit 3"),
        (text.replace('"stream":"c"', '"stream":"d"'), "positions 5 to 7 do not give"),
        (text.replace('"stream":"c"', '"stream":"b"'), "repeats a version"),
        (text.replace('"size":7', '"size":4'), "not those on line 1"),
        (text.replace(',"body":{"amount":8}', ""), "position 6 has no body"),
        ("".join(rows[:4] + rows[5:]), "line 5: it is damaged: the event at position 2"),
        ("".join([*rows[:4], "[" * 100_000 + "\n"]), "line 5: it is damaged"),
        ("".join(rows[:7]), "line 8: it is cut short where commit 3 is due"),
        (text[:-30], "line 11: it is cut short"),
        (text + rows[-1], "line 12: it is oversized"),
        ("", "line 1: it is cut short"),
    ]:
        exported.write_text(damaged)
        with pytest.raises(Damaged, match=rf"log\.jsonl.*{words}"):
            restore(exported, database)
        with pytest.raises(StoreError, match="There is no ledger"):
            Store.open(database)
        assert not list(exported.parent.glob("index.ledger*"))


def test_an_oversized_line_is_refused(exported, tmp_path, monkeypatch):
    monkeypatch.setattr(lines, "MAX_LINE_BYTES", 200)
    with pytest.raises(Damaged, match="line 2: it is oversized"):
        restore(exported, tmp_path / "copy")


def test_an_export_of_a_newer_format_is_named(exported, tmp_path):
    exported.write_text(exported.read_text().replace('"version":1}\n', '"version":2}\n', 1))
    with pytest.raises(BadInput, match="export in format 2"):
        restore(exported, tmp_path / "copy")


def test_neither_export_nor_restore_overwrites_a_ledger(exported, tmp_path):
    path = tmp_path / "source.ledger"
    with Store.open(path) as source:
        with pytest.raises(NotAllowed, match="is no indexledger export"):
            export(source.view(), path)
        with pytest.raises(NotAllowed, match="There is a ledger"):
            restore(exported, path)
        assert export(source.view(4), exported).number == 2


def test_a_damaged_log_does_not_replace_a_sound_export(filled, exported):
    before = exported.read_bytes()
    drop_triggers(filled)
    sql(filled, "DELETE FROM events WHERE position = 3")
    with pytest.raises(Damaged, match="positions 2 to 4"):
        export(filled.view(), exported)
    assert exported.read_bytes() == before
    assert not list(exported.parent.glob(".*"))
