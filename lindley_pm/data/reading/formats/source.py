"""Fetch a file's bytes and decode them."""

import codecs
import gzip
import os
import re
import sys
import zlib
from io import BytesIO
from pathlib import Path
from typing import IO, Any

from lindley_pm.data.checks import quote
from lindley_pm.data.reading import limits
from lindley_pm.data.reading.request import Request, flag
from lindley_pm.errors import DataError

Source = str | os.PathLike[str] | IO[Any]

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_OTHER_FORMATS = {
    b"\x1f\x8b": "compressed twice",
    b"BZh9": "compressed with bzip2",
    b"\xfd7zXZ": "compressed with xz",
    b"%PDF": "a PDF document",
}
_PLAIN = dict.fromkeys("\ufeff\u200b\u200e\u200f", "") | {
    chr(code + 0xFEE0): chr(code) for code in range(ord("!"), ord("~") + 1)
}
_DISGUISED = re.compile(f"[{''.join(_PLAIN)}]")
_SAVE_AS = "Save the table as CSV or as an unprotected .xlsx workbook."
_NOT_TEXT = f"The file is not text. {_SAVE_AS} If it is, give {flag('encoding')}."


def fetch(source: Source) -> tuple[bytes | str, str | None]:
    """Return the content of a path, of standard input ("-") or of a file object, and its name."""
    if isinstance(source, str) and source == "-":
        return _read(getattr(sys.stdin, "buffer", sys.stdin)), "standard input"
    if hasattr(source, "read"):
        name = getattr(source, "name", None)
        return _read(source), _printable(Path(name).name) if isinstance(name, str) else None
    if not isinstance(source, str | os.PathLike):
        raise TypeError(f"Expected a path, '-' or a file object, not {type(source).__name__}.")
    path = Path(os.path.expanduser(source))
    try:
        limits.check(path.stat().st_size, limits.MAX_FILE_BYTES, "bytes")
        with path.open("rb") as file:
            return _read(file), _printable(path.name)
    except OSError as error:
        raise DataError(f"Cannot read {str(path)[:200]!r}: {error.strerror}.") from error


def _printable(name: str) -> str:
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in name)


def _read(file: Any) -> bytes | str:
    try:
        content = file.read(limits.MAX_FILE_BYTES + 1)
    except UnicodeError as error:
        raise DataError(f"The file cannot be decoded ({error}). Open it in binary mode.") from None
    limits.check(len(content), limits.MAX_FILE_BYTES, "bytes")
    return _unpacked(content) if content[:2] == b"\x1f\x8b" else content


def _unpacked(content: bytes) -> bytes:
    try:
        with gzip.open(BytesIO(content)) as file:
            content = file.read(limits.MAX_FILE_BYTES + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise DataError(f"The file is a damaged gzip archive ({quote(error)}).") from None
    limits.check(len(content), limits.MAX_FILE_BYTES, "bytes when unpacked")
    return content


def decode(content: bytes | str, encoding: str | None, request: Request) -> str:
    """Return the text of a file, with LF line ends and without invisible marks."""
    text = content if isinstance(content, str) else _decode(content, encoding, request)
    text = text.rstrip("\x1a").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        raise DataError(_NOT_TEXT)
    return as_typed(text)


def as_typed(text: str) -> str:
    """Drop invisible marks, and turn full-width digits and punctuation into plain ones."""
    return text if text.isascii() else _DISGUISED.sub(lambda m: _PLAIN[m.group()], text)


def _decode(content: bytes, encoding: str | None, request: Request) -> str:
    for start, kind in _OTHER_FORMATS.items():
        if content.startswith(start):
            raise DataError(f"The file is {kind}. {_SAVE_AS}")
    encoding = encoding or next((e for mark, e in _MARKS.items() if content.startswith(mark)), None)
    if encoding is None:
        encoding = _detect(content)
        if encoding != "utf-8":
            request.note(f"Decoded as {encoding}; if names look wrong, give {flag('encoding')}.")
    try:
        return content.decode(encoding)
    except LookupError:
        raise DataError(f"{flag('encoding')} names no known encoding: {encoding!r}.") from None
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise DataError(
            f"line {line}: the file is not valid {encoding}. Give {flag('encoding')}."
        ) from None


def _detect(content: bytes) -> str:
    # A table is mostly digits, too little prose for a statistical detector to go first.
    start = content[:4096]
    even, odd = start[::2].count(0), start[1::2].count(0)
    usual = ["utf-8", "windows-1252"]
    if max(even, odd) > len(start) / 4:
        usual = ["utf-16-le" if odd > even else "utf-16-be"]
    for encoding in usual:
        try:
            content.decode(encoding)
        except UnicodeError:
            continue
        return encoding

    from charset_normalizer import from_bytes

    best = from_bytes(content[:100_000]).best()
    if best is None:
        raise DataError(_NOT_TEXT)
    return best.encoding
