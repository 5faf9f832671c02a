"""RFC 3161 time stamps: an authority's word that a message existed by a certain time."""

from base64 import b64encode
from datetime import datetime
from hashlib import sha256
from http.client import HTTPException
from urllib.parse import unquote_to_bytes, urlsplit
from urllib.request import Request, urlopen

import rfc3161_client as rfc3161
from cryptography import x509

from ledger.errors import BadInput, StoreError
from ledger.store.files.opening import AnyPath, open_to_read

_PATIENCE_SECONDS = 30
_MAX_BYTES = 50_000


def stamp(message: bytes, url: str) -> bytes:
    """The authority's whole answer, which `openssl ts -verify` reads."""
    builder = rfc3161.TimestampRequestBuilder().hash_algorithm(rfc3161.HashAlgorithm.SHA256)
    query = builder.data(message).build()
    host, request = _request(url, query.as_bytes())
    try:
        with urlopen(request, timeout=_PATIENCE_SECONDS) as answer:
            content: bytes = answer.read(_MAX_BYTES)
    except (HTTPException, OSError, ValueError) as error:
        cause = getattr(error, "reason", type(error).__name__)
        raise StoreError(f"{host} gave no time stamp ({cause}), so nothing was written") from None
    try:
        token = rfc3161.decode_timestamp_response(content).tst_info
        if (token.nonce, token.message_imprint.message) == (query.nonce, sha256(message).digest()):
            return content
    except ValueError:
        pass
    raise StoreError(f"the answer of {host} is no stamp of this checkpoint, so nothing was written")


def _request(url: str, query: bytes) -> tuple[str, Request]:
    """With the host, which is all of the address that a message may repeat."""
    try:
        parts = urlsplit(url)
        host = parts.hostname if parts.scheme in ("http", "https") and parts.port != 0 else None
    except ValueError:
        host = None
    if not host:
        raise BadInput("name the time-stamping authority by its http:// or https:// address")
    address = parts._replace(netloc=parts.netloc.rpartition("@")[2]).geturl()
    request = Request(address, query, {"Content-Type": "application/timestamp-query"})
    if parts.username:
        login = unquote_to_bytes(f"{parts.username}:{parts.password or ''}")
        request.add_unredirected_header("Authorization", f"Basic {b64encode(login).decode()}")
    return host, request


def stamped_at(message: bytes, content: bytes, certificates: AnyPath) -> datetime | str:
    """The time, or why the stamp is not good under any of the trusted certificates in a file."""
    with open_to_read(certificates) as file:
        try:
            trusted = x509.load_pem_x509_certificates(file.read(1_000_000))
        except ValueError:
            raise BadInput(f"{certificates} holds no certificate in PEM") from None
    why = "it cannot be read"
    try:
        response = rfc3161.decode_timestamp_response(content)
        ours = response.tst_info.message_imprint.message == sha256(message).digest()
        why = (
            "no authority that those certificates vouch for has signed it"
            if ours
            else "it was made for something else"
        )
        rfc3161.VerifierBuilder(roots=trusted).build().verify_message(response, message)
    except (rfc3161.VerificationError, ValueError):
        return f"the checkpoint's time stamp is not good under {certificates}: {why}"
    return response.tst_info.gen_time
