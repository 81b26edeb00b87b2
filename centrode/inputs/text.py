"""Reads a user's file, whichever program saved it and in whatever encoding."""

from __future__ import annotations

import codecs
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from centrode.errors import InputError
from centrode.wording import nearest

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_CODE_PAGES = ["cp1251", "cp1252", "cp1253", "cp866", "koi8_r", "cp932", "gb18030", "cp949", "cp950"]
_SUPPLIER: ContextVar[Callable[[Path], bytes | None]] = ContextVar("supplier", default=lambda path: None)


@contextmanager
def supplied(supplier: Callable[[Path], bytes | None]) -> Iterator[None]:
    """Inside it, `supplier` is asked for each file first. It may give the contents, or refuse with InputError."""
    token = _SUPPLIER.set(supplier)
    try:
        yield
    finally:
        _SUPPLIER.reset(token)


def read_bytes(path: Path, *, megabytes: int) -> bytes:
    """The whole file. Errors do not name it: the caller does, with its key."""
    if (data := _SUPPLIER.get()(path)) is not None:
        return data
    try:
        if path.is_dir():
            raise InputError("this is a folder, not a file.")
        if not path.exists():
            raise InputError(f"there is no such file. {_similar_file(path)}".strip())
        if not path.is_file():
            raise InputError("this is not an ordinary file.")
        if (size := path.stat().st_size) > megabytes * 1e6:
            raise InputError(f"the file has {size / 1e6:.1f} MB; the limit is {megabytes} MB.")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"the file cannot be read: {error.strerror}.") from error


def _similar_file(path: Path) -> str:
    names = [entry.name for entry in path.parent.iterdir() if entry.is_file()] if path.parent.is_dir() else []
    advice = nearest(path.name, [name for name in names if path.suffix.lower() in name.lower()])
    return advice if advice.startswith("Did") else f"It was looked for in {path.parent.absolute()}."


def decoded(data: bytes) -> tuple[str, str | None]:
    """The text with plain line ends, and its code page if that had to be guessed."""
    encoding = _unicode_encoding(data)
    guess = None if encoding else _code_page(data)
    text = data.decode(encoding or guess or "", errors="replace").replace("\ufeff", "").rstrip("\x1a\0")
    if "\0" in text:
        raise InputError("this is not a text file.")
    return re.sub("\r\r?\n|\r", "\n", text), guess


def _unicode_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    even, odd = data[0:4000:2], data[1:4000:2]
    if even.count(0) + odd.count(0) > len(even) / 2:
        return "utf-16-le" if odd.count(0) > even.count(0) else "utf-16-be"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return None
    return "utf-8"


def _code_page(data: bytes) -> str:
    """Lone accents and signs are Western. Whole words outside ASCII are enough to tell another alphabet by."""
    letters = re.sub("[\0-\x7f]+", "", data.decode("utf-8", errors="replace"))
    if letters.count("\ufffd") < len(letters) / 3:  # UTF-8 after all, with a stray byte.
        return "utf-8"
    if not re.search(rb"[\x80-\xff]{3}", data):
        return "cp1252"
    # Two words of a heading are too few for statistics, but small Cyrillic letters have a range to themselves.
    if len(re.findall(rb"[\xe0-\xff]", data)) > 0.7 * len(re.findall(rb"[\x80-\xff]", data)):
        return "cp1251"
    from charset_normalizer import from_bytes

    words = b"\n".join(line for line in data.splitlines() if not line.isascii())[:20_000]
    match = from_bytes(words, cp_isolation=_CODE_PAGES).best()
    return match.encoding if match else "cp1251"
