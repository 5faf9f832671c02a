"""Signed checkpoints: a log's size and root, kept where its operator cannot change them."""

import os
from datetime import timedelta
from pathlib import Path
from typing import Annotated, Final, Literal, NamedTuple

from cryptography.exceptions import InvalidSignature, UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization as pem
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey
from pydantic import Field, ValidationError

from ledger.errors import BadInput, Damaged, LedgerError, NotAllowed
from ledger.facts.record import Record
from ledger.store.files.opening import AnyPath, create_new, open_to_read, open_to_replace
from ledger.store.paging import last_commit, rebuilt_root
from ledger.store.proof.canonical import time_text
from ledger.store.view import View

KIND: Final = "indexledger checkpoint"

_MAX_FILE_BYTES = 100_000
_CLOCKS_DIFFER = timedelta(minutes=5)

_Hex32 = Annotated[str, Field(pattern="^[0-9a-f]{64}$")]


class SignedCheckpoint(Record):
    format: Literal["indexledger checkpoint"]
    version: Literal[1]
    size: Annotated[int, Field(strict=True, gt=0)]
    root: _Hex32
    public_key: _Hex32
    signature: Annotated[str, Field(pattern="^[0-9a-f]{128}$")]
    timestamp: Annotated[str, Field(pattern="^(?:[0-9a-f]{2})+$")] | None = None
    """An RFC 3161 authority's answer on the signed message, in hexadecimal."""


def keygen(path: AnyPath) -> Path:
    """Write a new private key, and return the path of the public key beside it."""
    key, public_path = Ed25519PrivateKey.generate(), Path(f"{os.fspath(path)}.pub")
    private = key.private_bytes(pem.Encoding.PEM, pem.PrivateFormat.PKCS8, pem.NoEncryption())
    public = key.public_key().public_bytes(pem.Encoding.PEM, pem.PublicFormat.SubjectPublicKeyInfo)
    create_new(path, private, 0o600)
    try:
        create_new(public_path, public, 0o644)
    except LedgerError:
        os.unlink(path)
        raise
    return public_path


def sign(view: View, key_path: AnyPath) -> SignedCheckpoint:
    key, root = _private_key(key_path), rebuilt_root(view)
    if root != last_commit(view).root:
        raise Damaged(
            f"The log does not give the root stored at position {view.position}, "
            "so it is not signed. Run `verify`."
        )
    return SignedCheckpoint(
        format=KIND,
        version=1,
        size=view.position,
        root=root.hex(),
        public_key=key.public_key().public_bytes_raw().hex(),
        signature=key.sign(_message(view.position, root.hex())).hex(),
    )


def stamped(checkpoint: SignedCheckpoint, authority: str) -> SignedCheckpoint:
    from ledger.store.proof.timestamps import stamp

    answer = stamp(_message(checkpoint.size, checkpoint.root), authority)
    return checkpoint.model_copy(update={"timestamp": answer.hex()})


def write_checkpoint(checkpoint: SignedCheckpoint, path: AnyPath, log: View) -> SignedCheckpoint:
    """Give it as written. It never takes the place of evidence that it lacks itself."""
    with open_to_replace(path, KIND) as file:
        if os.path.exists(path) and os.path.getsize(path):
            checkpoint = _in_place_of(read_checkpoint(path), checkpoint, path, log)
        file.write(checkpoint.model_dump_json(indent=2, exclude_none=True).encode() + b"\n")
    return checkpoint


def _in_place_of(
    old: SignedCheckpoint, new: SignedCheckpoint, path: AnyPath, log: View
) -> SignedCheckpoint:
    way_out = "write the new checkpoint under another name."
    for problem in check_checkpoint(log, old):
        raise NotAllowed(
            f"{path} contradicts this ledger, so it is kept: {problem}. Find out why, and {way_out}"
        )
    if old.size > new.size:
        raise NotAllowed(f"{path} covers more, up to position {old.size}, so it is kept; {way_out}")
    if new.timestamp or not old.timestamp:
        return new
    if old.size < new.size:
        raise NotAllowed(f"{path} has a time stamp, so it is kept; give --tsa, or {way_out}")
    return new.model_copy(update={"timestamp": old.timestamp})


def read_checkpoint(path: AnyPath) -> SignedCheckpoint:
    try:
        return SignedCheckpoint.model_validate_json(_contents(path))
    except ValidationError:
        raise BadInput(
            f"{path} is not a checkpoint of version 1. Give a file that `checkpoint` wrote."
        ) from None


class CheckpointVerdict(NamedTuple):
    problems: list[str]
    notices: list[str]
    """What the checkpoint leaves unproved."""


def verify_checkpoint(
    view: View, path: AnyPath | None, key: AnyPath | None, certificate: AnyPath | None
) -> CheckpointVerdict:
    """The step that `verify` and `verify-pack` take when given a checkpoint or a public key."""
    if path is None:
        raise BadInput("a public key or certificate checks a checkpoint; give that too")
    signed, notices = read_checkpoint(path), []
    if key is None:
        notices.append(
            "the checkpoint was checked against the key that it names itself; "
            "give the signer's public key to prove who signed it"
        )
    if signed.size < view.position:
        notices.append(
            f"the checkpoint covers the log up to position {signed.size}, "
            f"and nothing of what follows up to {view.position}"
        )
    verdict = CheckpointVerdict(check_checkpoint(view, signed, key), notices)
    if certificate is not None and not verdict.problems:
        _check_time(verdict, view, signed, certificate)
    elif signed.timestamp and certificate is None:
        notices.append("its time stamp was not checked; give the authority's certificate for that")
    return verdict


def _check_time(
    verdict: CheckpointVerdict, view: View, signed: SignedCheckpoint, certificate: AnyPath
) -> None:
    from ledger.store.proof.timestamps import stamped_at

    if signed.timestamp is None:
        verdict.problems.append("the checkpoint has no time stamp")
        return
    message = _message(signed.size, signed.root)
    time = stamped_at(message, bytes.fromhex(signed.timestamp), certificate)
    if isinstance(time, str):
        verdict.problems.append(time)
        return
    last, stamp = last_commit(view.at(signed.size)), f"{time:%Y-%m-%d %H:%M:%S} UTC"
    verdict.notices.append(f"the time stamp proves that position {signed.size} existed by {stamp}")
    if last.time > time + _CLOCKS_DIFFER and not last.withheld:
        verdict.problems.append(
            f"position {last.first}: commit {last.number} is dated {time_text(last.time)}, after "
            "the time stamp that covers it; the writer's clock was wrong"
        )
    for later in view.commits(after=last.number, limit=1):
        if later.time < time - _CLOCKS_DIFFER and not later.withheld:
            verdict.notices.append(
                f"commit {later.number} is dated before that, but not covered: either the "
                "checkpoint was made for an earlier position, or the commit was backdated"
            )


def check_checkpoint(
    view: View, checkpoint: SignedCheckpoint, trusted_key: AnyPath | None = None
) -> list[str]:
    """Why the log does not continue the one that was signed. `integrity.check` covers the bodies.

    Without a trusted public key, a checkpoint is worth as much as the place where it was kept.
    """
    signer, size = bytes.fromhex(checkpoint.public_key), checkpoint.size
    if trusted_key is not None and _public_key(trusted_key).public_bytes_raw() != signer:
        return [f"the checkpoint was not signed with the key in {trusted_key}"]
    try:
        signature, message = bytes.fromhex(checkpoint.signature), _message(size, checkpoint.root)
        Ed25519PublicKey.from_public_bytes(signer).verify(signature, message)
    except InvalidSignature:
        return ["the checkpoint's signature is false: the file was changed after it was signed"]
    if view.position < size:
        return [
            f"the log ends at position {view.position}, but was signed at position {size}: "
            "it was cut off or rolled back"
        ]
    try:
        if rebuilt_root(view.at(size)).hex() == checkpoint.root:
            return []
    except Damaged as error:
        return [str(error)]
    return [
        f"the log up to position {size} is not the one that was signed: "
        "it was rewritten, or is another ledger"
    ]


def _message(size: int, root: str) -> bytes:
    return f"{KIND} 1\n{size}\n{root}\n".encode()


def _contents(path: AnyPath) -> bytes:
    with open_to_read(path) as file:
        return file.read(_MAX_FILE_BYTES)


def _private_key(path: AnyPath) -> Ed25519PrivateKey:
    try:
        key = pem.load_pem_private_key(_contents(path), password=None)
    except (TypeError, UnsupportedAlgorithm, ValueError):
        key = None
    if not isinstance(key, Ed25519PrivateKey):
        raise BadInput(f"{path} is not an unencrypted Ed25519 private key. Make one with `keygen`.")
    return key


def _public_key(path: AnyPath) -> Ed25519PublicKey:
    try:
        key = pem.load_pem_public_key(_contents(path))
    except (UnsupportedAlgorithm, ValueError):
        key = None
    if not isinstance(key, Ed25519PublicKey):
        raise BadInput(f"{path} is not an Ed25519 public key. Give the .pub file from `keygen`.")
    return key
