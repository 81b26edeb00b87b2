"""Writes a table of numbers as text."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from centrode.geometry.jet import Array

# Fewer numbers than this are written sooner one at a time.
_WORTH_ARRAYS = 400
# A float holds every whole number of fifteen digits, and those fit into four groups of four.
_LARGEST, _DIGITS = 1e15, 16
_GROUPS = (np.arange(10_000)[:, None] // [1000, 100, 10, 1] % 10 + ord("0")).astype(np.uint8).view(np.uint32).ravel()


def rows_of(row: str, columns: Sequence[Array], decimals: int) -> str:
    """The ASCII text `row` once for each row of the columns, with no negative zero.

    In it, `%f` stands for a number with so many decimals, and `%d` for a whole number.
    """
    scaled = np.rint(np.column_stack(columns) * 10.0**decimals)
    if scaled.size < _WORTH_ARRAYS or not abs(scaled).max() < _LARGEST:
        numbers = (scaled / 10.0**decimals + 0.0).ravel().tolist()
        return row.replace("%f", f"%.{decimals}f") * len(scaled) % tuple(numbers)
    letters, pieces = _letters(scaled.T, decimals), re.split("(%[fd])", row)
    blocks = []
    for i, piece in enumerate(pieces):
        if i % 2:
            blocks.append(letters[i // 2] if piece == "%f" else letters[i // 2, :, : -decimals - 1])
        else:
            blocks.append(np.broadcast_to(np.frombuffer(piece.encode("ascii"), np.uint8), (len(scaled), len(piece))))
    return np.concatenate(blocks, axis=1).tobytes().translate(None, b"\0").decode("ascii")


def _letters(scaled: Array, decimals: int) -> Array:
    """The sign, digits and point of each number along a new last axis. A zero byte stands where there is no letter."""
    size = abs(scaled).astype(np.int64)
    high, low = (half.astype(np.uint32) for half in np.divmod(size, 10**8))
    groups = np.stack([*np.divmod(high, 10_000), *np.divmod(low, 10_000)], axis=-1)
    digits = np.ascontiguousarray(_GROUPS[groups]).view(np.uint8)
    whole = max(len(str(size.max())) - decimals, 1)
    letters = np.empty((*size.shape, whole + decimals + 2), np.uint8)
    letters[..., 0] = (scaled < 0) * np.uint8(ord("-"))
    letters[..., 1 : whole + 1] = digits[..., _DIGITS - decimals - whole : _DIGITS - decimals]
    for place in range(1, whole):
        letters[..., whole - place] *= size >= 10 ** (decimals + place)
    letters[..., whole + 1] = ord(".")
    letters[..., whole + 2 :] = digits[..., _DIGITS - decimals :]
    return letters
