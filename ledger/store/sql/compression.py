"""Bodies are stored as Zstandard frames with a checksum, so that rot shows when they are read."""

import threading

from zstandard import ZstdCompressor, ZstdDecompressor, ZstdError, frame_content_size

from ledger.store.proof.canonical import MAX_BODY_BYTES


class _Codecs(threading.local):
    """A pair for each thread: they are costly to make and cannot be shared."""

    def __init__(self) -> None:
        # Level 1 would save a third of the space, and take twice as long to read.
        self.compress = ZstdCompressor(level=-1, write_checksum=True).compress
        self.decompress = ZstdDecompressor().decompress


_CODECS = _Codecs()


def compress(data: bytes) -> bytes:
    return _CODECS.compress(data)


def decompress(frame: bytes) -> bytes:
    """Raises ValueError for anything that `compress` did not make of a body."""
    try:
        if frame_content_size(frame) <= MAX_BODY_BYTES:
            return _CODECS.decompress(frame, allow_extra_data=False)
    except (ZstdError, TypeError):
        pass
    raise ValueError("not a compressed body")
