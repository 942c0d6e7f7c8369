"""From a file to its text, however it was saved, and what is said of it."""

import codecs
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@contextmanager
def about(place: object) -> Iterator[None]:
    """Put the file's name, or a place in it, in front of any complaint about it."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{place}: {error}") from None


def printable(text: str) -> str:
    """The text without the control characters that a terminal would obey."""
    return "".join(c if c.isprintable() or c == "\n" else " " for c in text)


def read_bytes(path: Path, limit: int) -> bytes:
    try:
        if path.stat().st_size <= limit:
            with path.open("rb") as file:  # a pipe has no size
                raw = file.read(path.stat().st_size + 1 if path.is_file() else limit + 1)
            if len(raw) <= limit:
                return raw
    except OSError as error:
        raise ValueError(f"{error.strerror}. Check the file's name and folder.") from None
    raise ValueError(f"the file is larger than the limit of {limit // 10**6} MB.")


def guess_encoding(raw: bytes) -> str:
    for mark, name in _MARKS:
        if raw.startswith(mark):
            return name
    even, odd = raw[:2000:2].count(0), raw[1:2000:2].count(0)
    if max(even, odd) > len(raw[:2000]) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def decode(raw: bytes, name: str, encoding: str | None = None, quietly: bool = False) -> str:
    """Unicode by its mark or its pattern, else Windows-1252. Lines end in a line feed."""
    chosen = encoding or guess_encoding(raw)
    try:
        text = raw.decode(chosen)
    except LookupError:
        raise ValueError(f"unknown encoding {encoding!r}: use a name such as cp1251 or shift_jis.") from None
    except UnicodeError:
        if encoding or chosen != "utf-8":
            raise ValueError(f"the file is not {chosen} text: save it as UTF-8.") from None
        # Bytes that Windows-1252 leaves undefined stay distinct, so that different levels never merge.
        text = (
            raw.removeprefix(codecs.BOM_UTF8)
            .decode("cp1252", "surrogateescape")
            .translate({0xDC00 + b: b for b in range(128, 256)})
        )
        if not quietly:
            logging.getLogger("ripplelife").warning("%s is not UTF-8, and is read as Windows-1252.", name)
    text = text.replace("\ufeff", "").rstrip("\x1a\0").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        raise ValueError("this is not a text file: save it as UTF-8 text.")
    return text
