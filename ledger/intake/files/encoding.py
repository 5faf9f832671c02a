"""Text in any usual encoding, as UTF-8."""

import codecs
import re
from contextlib import suppress
from dataclasses import dataclass

from ledger.errors import BadInput
from ledger.intake.files.source import Source
from ledger.intake.limits import MIB
from ledger.intake.report import quoted
from ledger.intake.values.vocabulary import is_heading

_MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32"),
    (codecs.BOM_UTF32_BE, "UTF-32"),
    (codecs.BOM_UTF16_LE, "UTF-16"),
    (codecs.BOM_UTF16_BE, "UTF-16"),
    (codecs.BOM_UTF8, "UTF-8"),
)
_BINARY = re.compile(rb"[\x00-\x08\x0e-\x1a]")
_STRAY_CONTROLS = 8
_WESTERN = "Windows-1252"
_CODE_PAGES = ("cp932", "cp949", "cp950", "gbk", "cp1251")
_HEAD_BYTES = 4096
_UTF8_LETTER = re.compile(rb"[\xc2-\xc5][\x80-\xbf]|\xe2[\x80-\x84][\x80-\xbf]")
# Read as Western, other alphabets give long runs of accents, or rare signs inside words.
_NOT_WESTERN = re.compile(
    r"[\xc0-\xff]{4}|(?<![A-Za-z\xc0-\xff])[\xc0-\xff]{2,}(?![A-Za-z\xc0-\xff])"
    r"|[\u0192\u02c6\u02dc\u2020\u2021\u2030\ufffd\xa4\xa6\xa8\xac\xaf\xb6\xb8]"
    r"|[\xa1-\xa3\xa5\xb1-\xb3\xb9\xbc-\xbf][\xc0-\xff]|[a-z][\xa3\xa5\xb1\xb3\xb9\xbc-\xbf][a-z]"
)


@dataclass(frozen=True)
class Text:
    utf8: bytes
    encoding: str
    guessed_word: str | None = None
    """Where the encoding had to be guessed, a word by which to check it."""


def decode(source: Source, encoding: str | None = None, has_option: bool = True) -> Text:
    """A byte-order mark decides, then `--encoding`, then what the bytes allow.

    `has_option` says whether the command has an `--encoding` that a refusal can point to.
    """
    data = source.data
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if known := marked or encoding or _unmarked_utf16(data):
        return Text(_recoded(source, known).removeprefix(codecs.BOM_UTF8), known)
    if len(_BINARY.findall(data, 0, 1024)) > _STRAY_CONTROLS or data.startswith(b"%PDF"):
        raise BadInput(f"{source.name} is not text, xlsx, Parquet, zip or gzip; save it as CSV")
    if data.isascii() or _is_utf8(data):
        return Text(data, "UTF-8")
    return _code_page(source, has_option)


def _unmarked_utf16(data: bytes) -> str | None:
    even, odd = data[0:400:2], data[1:400:2]
    for zeros, letters, name in ((odd, even, "UTF-16-LE"), (even, odd, "UTF-16-BE")):
        if zeros.count(0) > len(zeros) / 2 and 0 not in letters:
            return name
    return None


def _is_utf8(data: bytes) -> bool:
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for start in range(0, len(data), MIB):
            decoder.decode(data[start : start + MIB], final=start + MIB >= len(data))
    except UnicodeDecodeError:
        return False
    return True


def _recoded(source: Source, encoding: str) -> bytes:
    if encoding == "UTF-8" and _is_utf8(source.data):
        return source.data
    try:
        return source.data.decode(encoding).encode()
    except UnicodeDecodeError as error:
        line = source.data.count(b"\n", 0, error.start) + 1
        raise BadInput(
            f"{source.name}, row {line}: byte 0x{source.data[error.start]:02X} is not {encoding}, "
            "so the file is damaged or mixes encodings; save it again as UTF-8"
        ) from None
    except (LookupError, ValueError):
        raise BadInput(
            f"{quoted(encoding)} is no encoding for {source.name}; try utf-8, utf-16 or cp1252"
        ) from None


def _code_page(source: Source, has_option: bool) -> Text:
    if has_option and (spelt_out := _by_headings(source.data)):
        return spelt_out
    if _UTF8_LETTER.search(source.data) and not _NOT_WESTERN.search(_without_utf8(source.data)):
        return Text(_recoded(source, "UTF-8"), "UTF-8")
    text = source.data.decode(_WESTERN, "replace")
    if odd := _NOT_WESTERN.search(text):
        option = f", or name its code page with --encoding{_guess(source.data)}"
        row = text.count("\n", 0, odd.start()) + 1
        raise BadInput(
            f"{source.name}, row {row}: the encoding is neither UTF-8 nor {_WESTERN}; save the "
            f"file as UTF-8{option if has_option else ''}"
        )
    first = re.search(r"[^\x00-\x7f]\w*", text)
    assert first, "the bytes are not ASCII"
    word = re.split(r"\W", text[max(0, first.start() - 20) : first.start()])[-1] + first[0]
    return Text(text.encode(), _WESTERN, word)


def _by_headings(data: bytes) -> Text | None:
    """A wrong code page never spells out headings that we know."""
    for page in _CODE_PAGES:
        cells = re.split(r'[",;|\t\r\n]', data[:_HEAD_BYTES].decode(page, "replace"))
        known = {
            cell for cell in cells if not re.search("[a-zA-Z\ufffd]", cell) and is_heading(cell)
        }
        if len(known) > 1:
            with suppress(UnicodeDecodeError):
                return Text(data.decode(page).encode(), page)
    return None


def _without_utf8(data: bytes) -> str:
    return _UTF8_LETTER.sub(b"x", data).decode(_WESTERN, "replace")


def _guess(data: bytes) -> str:
    from charset_normalizer import from_bytes

    pages = [*(f"cp{page}" for page in range(1250, 1259)), "cp932", "cp949", "cp950", "gbk"]
    best = from_bytes(data[:MIB], cp_isolation=pages).best()
    return f" (perhaps {best.encoding})" if best else ""
