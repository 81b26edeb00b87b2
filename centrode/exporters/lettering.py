"""Finds a font that has the letters of a user's text. Matplotlib's own lacks Chinese, Japanese and Korean."""

from __future__ import annotations

import warnings
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

from centrode.exporters.outlines import ExportWarning


class Lettering(NamedTuple):
    text: str
    font: Path


def lettered(words: str) -> Lettering:
    """A letter that no installed font has is written as its code point, with a warning."""
    from matplotlib import font_manager

    text = "".join(letter if letter.isprintable() else " " for letter in words)
    font = str(font_manager.findfont("DejaVu Sans"))
    if _missing(text, font):
        font = min([font, *sorted(font_manager.findSystemFonts())], key=lambda file: len(_missing(text, file)))
    if missing := _missing(text, font):
        message = f"No installed font has all the letters of {text!r}, so the PDF gives some by their Unicode numbers."
        warnings.warn(message, ExportWarning, stacklevel=2)
    return Lettering("".join(f"<U+{ord(c):04X}>" if c in missing else c for c in text), Path(font))


@cache
def _missing(text: str, file: str) -> set[str]:
    from matplotlib.ft2font import FT2Font

    with suppress(OSError, RuntimeError):  # A damaged font, or one of bitmaps.
        if (font := FT2Font(file)).scalable:
            return {letter for letter in text if not font.get_char_index(ord(letter))}
    return set(text)
