"""Makes long arrays small enough for a page. `unpack.js` reads them back."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from centrode.geometry.jet import Array

_DIGITS = np.frombuffer(b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_", np.uint8)
# A script's numbers hold whole numbers exactly up to 2**53.
_MOST_STEPS = 2.0**48


def packed(values: Array, step: float) -> list[Any]:
    """The step, and the values as text: differences in whole steps, five bits a letter with a sixth for "more"."""
    step = max(float(f"{step:.2g}"), float(abs(values).max(initial=0)) / _MOST_STEPS, 1e-300)
    changes = np.diff(np.round(values / step).astype(np.int64), prepend=0)
    folded: Array = 2 * abs(changes) - (changes < 0)
    groups = folded[:, None] >> np.arange(0, 55, 5)
    used = groups > 0
    used[:, 0] = True
    return [step, _DIGITS[(groups & 31 | (groups > 31) * 32)[used]].tobytes().decode("ascii")]


def thinned(inputs: Array, columns: Sequence[Array], slack: float) -> Array:
    """Rows between which straight lines miss no row by more than `slack`, all the columns' misses added."""
    kept = np.zeros(len(inputs), bool)
    kept[[0, -1]] = True
    while True:
        (rows,) = np.nonzero(kept)
        miss = sum(abs(np.interp(inputs, inputs[rows], column[rows]) - column) for column in columns)
        worst = np.maximum.reduceat(np.asarray(miss), rows)[:-1]
        split = (worst > slack) & (np.diff(rows) > 1)
        if not split.any():
            return rows
        kept[(rows[:-1] + rows[1:])[split] // 2] = True
