"""Cuts the pieces of a chain into spans short enough for a simple curve to stand in for each.

A *span* is a stretch of one piece. Its stand-in, a pair of arcs or a cubic, is made from the points
and directions at the span's two ends alone, and is then measured at points between them. The first
spans are laid out by how fast the curvature changes, the next by the errors measured, and those that
still miss are halved.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from centrode.geometry.contour import Chain, ragged
from centrode.geometry.jet import Array

# A pair of arcs misses a span of length h by about this times h^3 times the slope of the curvature.
_BIARC_ERROR = 1 / 324
# A piece that misses is laid out afresh this often, with so much reserve. Halving at once wastes a third of the arcs.
_RESERVES = (1.0, 1.04, 1.1)
_LEAST_PROBES = 7
_MOST_ATTEMPTS = 17
_MOST_SPANS = 1_000_000


class Spans(NamedTuple):
    """One entry a span: its piece, its ends and the unit tangents there."""

    piece: Array
    start: Array
    end: Array
    leaving: Array
    arriving: Array


Miss: TypeAlias = Callable[[Spans, Array, Array], Array]
"""Given spans, and points with the span of each: how far each point lies from its span's stand-in."""


def subdivide(chain: Chain, tolerance: float, miss: Miss) -> tuple[Spans, Array]:
    """Spans in order, and the measured error of each. One that halving could not mend keeps its error."""
    looks = np.maximum(np.sqrt(chain.lengths / tolerance) / 2, chain.lengths / (100 * tolerance))
    looks = np.clip(looks, 8, 8192).astype(int)
    piece, first, last = _first_spans(chain, looks, tolerance)
    kept = []
    for attempt in range(_MOST_ATTEMPTS + 1):
        spans = _spans(chain, piece, first, last)
        counts = np.maximum(_LEAST_PROBES, np.ceil(looks[piece] * (last - first))).astype(int)
        span, step = ragged(counts)
        probes = chain.at(piece[span], first[span] + (last - first)[span] * (step + 0.5) / counts[span]).value
        error = np.maximum.reduceat(miss(spans, span, probes), np.cumsum(counts) - counts)
        done = ~(error > tolerance) | (attempt == _MOST_ATTEMPTS or len(piece) > _MOST_SPANS)
        if attempt < len(_RESERVES):
            done = ~np.isin(piece, piece[~done])
        kept.append([column[done] for column in (first, error, *spans)])
        if done.all():
            break
        piece, first, last = piece[~done], first[~done], last[~done]
        if attempt < len(_RESERVES):
            piece, first, last = _even_spans(piece, first, _RESERVES[attempt] * np.cbrt(error[~done] / tolerance))
        else:
            middle = (first + last) / 2
            piece, first, last = np.tile(piece, 2), np.append(first, middle), np.append(middle, last)
    first, error, *columns = (np.concatenate(column) for column in zip(*kept, strict=True))
    order = np.lexsort((first, columns[0]))
    return Spans(*(column[order] for column in columns)), error[order]


def _spans(chain: Chain, piece: Array, first: Array, last: Array) -> Spans:
    ends = chain.at(np.tile(piece, 2), np.append(first, last), 1)
    return Spans(piece, *np.split(ends.value, 2), *np.split(np.exp(1j * np.angle(ends.d(1))), 2))


def _first_spans(chain: Chain, looks: Array, tolerance: float) -> tuple[Array, Array, Array]:
    """Piece, first share and last share of spans that each hold an equal part of the expected error."""
    piece, step = ragged(looks + 1)
    share = step / looks[piece]
    jet = chain.at(piece, share, 1)
    inside = np.diff(piece) == 0
    length = np.maximum(abs(np.diff(jet.value)), 1e-300)
    turn = np.angle(jet.d(1)[1:] * jet.d(1)[:-1].conjugate()) * inside
    change = abs(np.diff(turn / length)) * (inside[1:] & inside[:-1])
    change = np.maximum(np.append(0, change), np.append(change, 0))
    need = np.maximum(np.cbrt(_BIARC_ERROR * change * length**2 / tolerance), abs(turn) / 2)
    return _even_spans(piece[1:][inside], share[:-1][inside], need[inside])


def _even_spans(piece: Array, first: Array, need: Array) -> tuple[Array, Array, Array]:
    """From cells that cover whole pieces and each `need` so many spans: spans that share each piece's need evenly."""
    total = np.append(0, np.cumsum(np.clip(np.nan_to_num(need), 1e-6, 50)))
    heads = np.flatnonzero(np.diff(piece, prepend=-1))
    low, high = total[heads], total[np.append(heads[1:], len(piece))]
    counts = np.ceil(high - low).astype(int)
    row, step = ragged(counts)
    shares = np.append(np.cumsum(first == 0) - 1 + first, len(heads))
    first = (np.interp(low[row] + (high - low)[row] * step / counts[row], total, shares) - row) * (step > 0)
    return piece[heads][row], first, np.where(step == counts[row] - 1, 1.0, np.roll(first, -1))
