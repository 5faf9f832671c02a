"""RFC 3161 time stamps: an authority's word that a message existed by a certain time."""

from datetime import datetime
from hashlib import sha256
from http.client import HTTPException
from urllib.parse import urlsplit
from urllib.request import Request, urlopen

import rfc3161_client as rfc3161
from cryptography import x509

from ledger.errors import BadInput, StoreError
from ledger.store.files.opening import AnyPath, open_to_read

_PATIENCE_SECONDS = 30
_MAX_BYTES = 50_000


def stamp(message: bytes, url: str) -> bytes:
    """The authority's whole answer, which `openssl ts -verify` reads."""
    if urlsplit(url).scheme not in ("http", "https") or not (host := urlsplit(url).hostname):
        raise BadInput("name the time-stamping authority by its http:// or https:// address")
    builder = rfc3161.TimestampRequestBuilder().hash_algorithm(rfc3161.HashAlgorithm.SHA256)
    query = builder.data(message).build()
    request = Request(url, query.as_bytes(), {"Content-Type": "application/timestamp-query"})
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


def stamped_at(message: bytes, content: bytes, certificates: AnyPath) -> datetime | str:
    """The time, or why the stamp is not good under any of the trusted certificates in a file."""
    with open_to_read(certificates) as file:
        try:
            trusted = x509.load_pem_x509_certificates(file.read(1_000_000))
        except ValueError:
            raise BadInput(f"{certificates} holds no certificate in PEM") from None
    try:
        response = rfc3161.decode_timestamp_response(content)
        rfc3161.VerifierBuilder(roots=trusted).build().verify_message(response, message)
    except (rfc3161.VerificationError, ValueError) as error:
        return f"the checkpoint's time stamp is not good under {certificates}: {error}"
    return response.tst_info.gen_time
