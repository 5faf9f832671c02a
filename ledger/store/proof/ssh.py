"""Ed25519 SSH keys, and signatures in OpenSSH's SSHSIG format, which `ssh-keygen -Y` checks."""

import subprocess
from base64 import b64decode, b64encode
from collections.abc import Callable
from contextlib import suppress
from hashlib import sha512
from textwrap import wrap

from cryptography.exceptions import InvalidSignature, UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization as openssh
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey

from ledger.errors import BadInput
from ledger.store.files.opening import AnyPath, open_to_read

NAMESPACE = "indexledger"

_MAX_FILE_BYTES = 20_000
_ARMOUR = "-----BEGIN SSH SIGNATURE-----", "-----END SSH SIGNATURE-----"
_KEY_BYTES, _SIGNATURE_BYTES = 32, 64
_HOW = "make one with `ssh-keygen -t ed25519`"


class Identity:
    """A private key in a file, or in ssh-agent if the file holds only the public one."""

    def __init__(self, path: AnyPath, passphrase: Callable[[], str | None]) -> None:
        self._path, self._private = path, None
        if b"PRIVATE KEY" in (content := _read(path)):
            self._private = _private_key(content, path, passphrase)
        self.key = _text(self._private.public_key()) if self._private else read_public_key(path)

    def sign(self, message: bytes) -> str:
        if self._private is None:
            return self._ask_agent(message)
        blob = _blob(self.key, self._private.sign(_signed_data(message)))
        return "\n".join([_ARMOUR[0], *wrap(b64encode(blob).decode(), 70), _ARMOUR[1], ""])

    def _ask_agent(self, message: bytes) -> str:
        command = ["ssh-keygen", "-Y", "sign", "-n", NAMESPACE, "-f", str(self._path)]
        try:
            done = subprocess.run(command, input=message, capture_output=True, timeout=120)
        except (OSError, subprocess.TimeoutExpired) as error:
            raise BadInput(f"OpenSSH's ssh-keygen must ask ssh-agent to sign: {error}") from None
        signature = done.stdout.decode(errors="replace").replace("\r", "")
        if not is_signed(message, signature, self.key):
            raise BadInput(
                f"{self._path} is a public key, and ssh-agent does not sign with it; add its "
                "private key with ssh-add, or give that file as --identity"
            )
        return signature


def is_signed(message: bytes, signature: str, key: str) -> bool:
    try:
        blob = b64decode("".join(signature.strip().splitlines()[1:-1]), validate=True)
        raw, public = blob[-_SIGNATURE_BYTES:], openssh.load_ssh_public_key(key.encode())
        if not isinstance(public, Ed25519PublicKey) or blob != _blob(key, raw):
            return False
        public.verify(raw, _signed_data(message))
    except (InvalidSignature, UnsupportedAlgorithm, ValueError):
        return False
    return True


def read_public_key(path: AnyPath) -> str:
    content = _read(path)
    if b"PRIVATE KEY" in content:
        raise BadInput(f"{path} is a private key; give the .pub file beside it")
    try:
        key = openssh.load_ssh_public_key(content.removeprefix(b"\xef\xbb\xbf").strip())
    except (UnsupportedAlgorithm, ValueError):
        key = None
    # A key on a hardware token loads as a plain one, but signs in another way.
    if not isinstance(key, Ed25519PublicKey) or b"sk-ssh-" in content.split()[0]:
        raise BadInput(f"{path} is no Ed25519 SSH key; {_HOW}")
    return _text(key)


def public_half(path: AnyPath) -> str:
    """Of either file of a key. A private one has it in the clear, so it needs no passphrase."""
    if b"PRIVATE KEY" not in (content := _read(path)):
        return read_public_key(path)
    with suppress(ValueError):
        blob = b64decode(b"".join(content.strip().splitlines()[1:-1]))
        start = blob.index(prefix := _strings(b"ssh-ed25519")) + len(prefix) + 4
        return _text(Ed25519PublicKey.from_public_bytes(blob[start : start + _KEY_BYTES]))
    raise BadInput(f"{path} is no Ed25519 SSH key; {_HOW}")


def new_key() -> tuple[bytes, bytes]:
    """The two files of a key without a passphrase."""
    key, plain = Ed25519PrivateKey.generate(), openssh.NoEncryption()
    private = key.private_bytes(openssh.Encoding.PEM, openssh.PrivateFormat.OpenSSH, plain)
    return private, f"{_text(key.public_key())}\n".encode()


def _private_key(
    content: bytes, path: AnyPath, passphrase: Callable[[], str | None]
) -> Ed25519PrivateKey:
    key: object
    try:
        key = openssh.load_ssh_private_key(content, None)
    except (TypeError, ValueError) as error:
        key = _unlocked(content, path, passphrase()) if "password" in str(error).lower() else None
    except UnsupportedAlgorithm:
        key = None
    if not isinstance(key, Ed25519PrivateKey):
        raise BadInput(f"{path} is no Ed25519 SSH key; {_HOW}")
    return key


def _unlocked(content: bytes, path: AnyPath, passphrase: str | None) -> openssh.SSHPrivateKeyTypes:
    if not passphrase:
        raise BadInput(
            f"{path} has a passphrase; set INDEXLEDGER_PASSPHRASE, or add the key to ssh-agent "
            "and give its .pub file as --identity"
        )
    try:
        return openssh.load_ssh_private_key(content, passphrase.encode())
    except (UnsupportedAlgorithm, ValueError):
        raise BadInput(f"the passphrase does not open {path}") from None


def _read(path: AnyPath) -> bytes:
    with open_to_read(path) as file:
        return file.read(_MAX_FILE_BYTES)


def _text(key: Ed25519PublicKey) -> str:
    return key.public_bytes(openssh.Encoding.OpenSSH, openssh.PublicFormat.OpenSSH).decode()


def _wire(key: str) -> bytes:
    return b64decode(key.partition(" ")[2])


def _strings(*values: bytes) -> bytes:
    return b"".join(len(value).to_bytes(4, "big") + value for value in values)


def _signed_data(message: bytes) -> bytes:
    return b"SSHSIG" + _strings(NAMESPACE.encode(), b"", b"sha512", sha512(message).digest())


def _blob(key: str, raw: bytes) -> bytes:
    fields = _wire(key), NAMESPACE.encode(), b"", b"sha512", _strings(b"ssh-ed25519", raw)
    return b"SSHSIG" + (1).to_bytes(4, "big") + _strings(*fields)
