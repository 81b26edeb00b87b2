"""Which file or array to read, and which part of it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple, TypeAlias

from centrode.errors import InputError
from centrode.inputs.text import read_bytes

LARGEST_FILE_MB = 20

Origin: TypeAlias = Path | Sequence[Sequence[float]]
"""A file, or rows of numbers that stand in for one."""


class Choice(NamedTuple):
    """The keys beside a `table` or an `outline` that bear on reading it. See `FileKeys`."""

    layer: str | None = None
    inside: tuple[float, float] | None = None
    sheet: str | int | None = None
    columns: tuple[str | int, str | int] | None = None
    period: float | None = None
    is_noisy: bool = False
    """Whether the design asks for smoothing, so that noise is no surprise."""


NO_CHOICE = Choice()


class Label(NamedTuple):
    """How messages name a file and the keys beside it."""

    key: str
    name: str = ""

    def __str__(self) -> str:
        return f"{self.key} = {self.name!r}" if self.name else self.key

    def beside(self, key: str) -> str:
        """The dotted key of a neighbour, such as `pitch.smooth` beside `pitch.table`."""
        table, dot, _ = self.key.rpartition(".")
        return table + dot + key


@contextmanager
def opened(origin: Origin, key: str) -> Iterator[tuple[bytes, Label]]:
    """The contents and their label, which starts the message of each input error inside."""
    label = Label(key, origin.name if isinstance(origin, Path) else "")
    try:
        if isinstance(origin, Path):
            yield read_bytes(origin, megabytes=LARGEST_FILE_MB), label
        else:
            yield "\n".join(";".join(map(number_text, row)) for row in origin).encode(), label
    except InputError as error:
        error.args = (f"{label}: {error}",)
        raise


def number_text(number: float) -> str:
    """For a number that never was text. A fourth decimal keeps 1.125 from looking like thousands."""
    text = f"{number:.15g}"
    return f"{text}0" if text[-4:-3] == "." and "e" not in text else text
