"""The demo's folder. A second run replaces a first one, but only if nobody has added to it."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from hashlib import sha256
from pathlib import Path

from ledger.errors import LedgerError, NotAllowed
from ledger.store.store import Store

LEDGER = "index.ledger"
_LEDGERS = (LEDGER, "signed.ledger")
_INVENTORY = ".demo.json"
_UNMARKED = (_INVENTORY, *(f"{name}-{part}" for name in _LEDGERS for part in ("wal", "shm")))


def check(folder: Path) -> None:
    """Refuse a folder that holds anything but what a demo left there."""
    if not folder.exists():
        return
    if not folder.is_dir():
        raise NotAllowed(f"{folder} is a file; name a new or empty folder for the demo")
    left = _recorded(folder)
    for path in sorted(folder.iterdir()):
        if left and path.name in _UNMARKED:
            continue
        if path.name in left and left[path.name] == _mark(path):
            continue
        what = "has changed since the last demo" if path.name in left else "is not the demo's"
        raise NotAllowed(
            f"{path} {what}, and the demo overwrites nobody's work; "
            "name a new or empty folder, as in `indexledger demo another-demo`"
        )


@contextmanager
def filled(folder: Path, files: Mapping[str, str]) -> Iterator[None]:
    """Write the files afresh. Whatever becomes of the tour, note what it leaves behind."""
    check(folder)
    folder.mkdir(parents=True, exist_ok=True)
    for path in list(folder.iterdir()):
        path.unlink()
    try:
        for name, text in files.items():
            (folder / name).write_bytes(text.encode())
        yield
    finally:
        ours = {name: _mark(folder / name) for name in (*files, *_LEDGERS)}
        (folder / _INVENTORY).write_text(json.dumps(ours, indent=2) + "\n", encoding="utf-8")


def _recorded(folder: Path) -> dict[str, str]:
    try:
        return dict(json.loads((folder / _INVENTORY).read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}


def _mark(path: Path) -> str:
    """What changes with a file's content."""
    if not path.is_file():
        return "no file"
    if path.name not in _LEDGERS:
        return sha256(path.read_bytes()).hexdigest()
    # A ledger's bytes also change when it is only read or tidied.
    try:
        with Store.open(path) as store:
            return store.view().commits()[-1].root.hex()
    except LedgerError:
        return "no ledger"
