"""A ledger that requires signatures, and attempts to get round them."""

from ledger.store.proof.ssh import new_key
from scripts.simulation.desk.desk import Desk
from scripts.simulation.terminal import Failure

_ADMINS = ("admin-1", "admin-2")
_ROLES = {"operations": "operator", "oversight": "approver"}


def require_signatures(desk: Desk) -> None:
    terminal = desk.terminal
    for name in (*_ADMINS, *_ROLES):
        for suffix, content in zip(("key", "key.pub"), new_key(), strict=True):
            (terminal.workspace.folder / f"{name}.{suffix}").write_bytes(content)
    terminal.must("require-signatures", *(f"--admin={name}={name}.key.pub" for name in _ADMINS))
    terminal.workspace.is_signed = True
    for name, role in _ROLES.items():
        words = "enrol", name, "--public-key", f"{name}.key.pub", "--role", role
        terminal.must("approve", terminal.must(*words, by=_ADMINS[0]).proposal, by=_ADMINS[1])
    desk.count("signed ledger")


def try_to_forge(desk: Desk, number: int) -> None:
    """Neither the proposer's key under another name, nor an admin, can approve."""
    by, words = desk.random.choice(
        [("oversight", ["--identity", "operations.key"]), ("admin-1", [])]
    )
    if (result := desk.terminal.run(*words, "approve", number, by=by)).ok:
        raise Failure("approval", f"{number} was approved without an approver", result.command)
    desk.count("forgery refused")
