"""Packs as dictionaries of their files, to read and to spoil."""

import csv
import json
from hashlib import sha256
from zipfile import ZIP_DEFLATED, ZipFile

from tests.support.desk import Desk


def audit(desk, *options, index="AB"):
    """The files of a pack that passes its check."""
    path = desk.folder / "pack.zip"
    desk.run("audit", index, "--out", path, *options)
    assert check(path).code == 0, check(path).text
    with ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def check(path, *options):
    """With no ledger at hand, and nothing written."""
    before = sorted(path.parent.rglob("*"))
    result = Desk(path.parent, path.parent / "absent.ledger").attempt("verify-pack", path, *options)
    assert sorted(path.parent.rglob("*")) == before
    return result


def zipped(path, files):
    with ZipFile(path, "w", ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return path


def relisted(files):
    """With a manifest that agrees with the files."""
    manifest = json.loads(files["manifest.json"])
    manifest["files"] = {
        name: {"size": len(content), "sha256": sha256(content).hexdigest()}
        for name, content in files.items()
        if name != "manifest.json"
    }
    return files | {"manifest.json": json.dumps(manifest, indent=1).encode() + b"\n"}


def rows(files, name):
    return list(csv.DictReader(files[name].decode().splitlines()))


def log_of(files):
    return [json.loads(line) for line in files["log.jsonl"].splitlines()]


def with_log(files, lines):
    texts = (json.dumps(line, separators=(",", ":"), ensure_ascii=False) for line in lines)
    return relisted(files | {"log.jsonl": "".join(f"{text}\n" for text in texts).encode()})
