"""Cuts the pieces of a chain into spans short enough for a simple curve to stand in for each.

A *span* is a stretch of one piece. Its stand-in, a few arcs or a cubic, is made from a few points of the span and the
directions at its ends, and is then measured at points between them. Spans are placed along a piece's *effort*, which
runs from 0 to 1 and grows fastest where the curvature changes most. The first spans share the effort evenly, the next
are laid out by the errors measured, and those that still miss are halved.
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
_RESERVES = (1.02, 1.06, 1.12)
# Three arcs cross the curve five times, and each swell between is to be seen near its height.
_LEAST_PROBES = 16
# This share of the effort is spread evenly, so that no stretch of a piece goes without probes.
_EVEN_EFFORT = 0.1
# In radians, for one span.
_LARGEST_TURN = 2.4
_MOST_ATTEMPTS = 17
_MOST_SPANS = 1_000_000
# Of a span's effort. Three arcs miss least when the middle one is √2 times as long as the others.
_INNER = np.array([1 - 0.5**0.5, 0.5, 0.5**0.5])


class Spans(NamedTuple):
    """One entry a span: its piece, its ends, the unit tangents there, and three points between them."""

    piece: Array
    start: Array
    end: Array
    leaving: Array
    arriving: Array
    early: Array
    middle: Array
    late: Array


Miss: TypeAlias = Callable[[Spans, Array, Array], Array]
"""Given spans, and points with the span of each: how far each point lies from its span's stand-in.

Where there is a choice of stand-ins, it gives a row for each, the simplest first.
"""


class Subdivision(NamedTuple):
    spans: Spans
    errors: Array
    """As measured. A span that halving could not mend keeps its error."""
    choices: Array
    """The simplest stand-in that serves for each span."""


def subdivide(chain: Chain, tolerance: float, miss: Miss, *, reach: float = 1.0) -> Subdivision:
    """Spans in order. The stand-in is expected to cover `reach` times the length that a pair of arcs does."""
    looks = np.maximum(np.sqrt(chain.lengths / tolerance) / 2, chain.lengths / (100 * tolerance))
    looks = np.clip(looks, 8, 8192).astype(int)
    share_at, needs = _effort(chain, looks, tolerance * reach**3)
    piece, first, last = _even_spans(np.arange(len(chain)), np.zeros(len(chain)), needs)
    kept = []
    for attempt in range(_MOST_ATTEMPTS + 1):
        spans, errors = _measured(chain, share_at, looks, piece, first, last, miss)
        choice = np.maximum(errors, tolerance).argmin(axis=0)
        error = errors[choice, np.arange(len(piece))]
        done = ~(error > tolerance) | (attempt == _MOST_ATTEMPTS or len(piece) > _MOST_SPANS)
        if attempt < len(_RESERVES):
            done = ~np.isin(piece, piece[~done])
        kept.append([column[done] for column in (first, error, choice, *spans)])
        if done.all():
            break
        piece, first, last = piece[~done], first[~done], last[~done]
        if attempt < len(_RESERVES):
            needs = _RESERVES[attempt] * np.cbrt(errors.min(axis=0)[~done] / tolerance)
            piece, first, last = _even_spans(piece, first, np.minimum(needs, 50))
        else:
            middle = (first + last) / 2
            piece, first, last = np.tile(piece, 2), np.append(first, middle), np.append(middle, last)
    first, error, choice, *columns = (np.concatenate(column) for column in zip(*kept, strict=True))
    order = np.lexsort((first, columns[0]))
    return Subdivision(Spans(*(column[order] for column in columns)), error[order], choice[order])


_ShareAt: TypeAlias = Callable[[Array, Array], Array]
"""From pieces and efforts to shares of the pieces' own parameters."""


def _measured(
    chain: Chain, share_at: _ShareAt, looks: Array, piece: Array, first: Array, last: Array, miss: Miss
) -> tuple[Spans, Array]:
    """The spans between these efforts, and the error of each stand-in on each."""
    count, both = len(piece), np.tile(piece, 2)
    shares = share_at(both, np.append(first, last))
    ends = chain.at(both, shares, 1)
    counts = np.maximum(_LEAST_PROBES, np.ceil(looks[piece] * (shares[count:] - shares[:count]))).astype(int)
    span, step = ragged(counts)
    owner = np.append(np.tile(np.arange(count), 3), span)
    along = np.append(np.repeat(_INNER, count), (step + 0.5) / counts[span])
    points = chain.at(piece[owner], share_at(piece[owner], first[owner] + (last - first)[owner] * along)).value
    tangents = np.exp(1j * np.angle(ends.d(1)))
    spans = Spans(piece, *ends.value.reshape(2, -1), *tangents.reshape(2, -1), *points[: 3 * count].reshape(3, -1))
    misses = np.atleast_2d(miss(spans, span, points[3 * count :]))
    return spans, np.maximum.reduceat(misses, np.cumsum(counts) - counts, axis=1)


def _effort(chain: Chain, looks: Array, tolerance: float) -> tuple[_ShareAt, Array]:
    """The way from efforts to shares, and the spans that each piece is expected to need."""
    piece, step = ragged(looks + 1)
    share = step / looks[piece]
    jet = chain.at(piece, share, 1)
    inside = np.diff(piece) == 0
    length = np.maximum(abs(np.diff(jet.value)), 1e-300)
    turn = np.angle(jet.d(1)[1:] * jet.d(1)[:-1].conjugate()) * inside
    change = abs(np.diff(turn / length)) * (inside[1:] & inside[:-1])
    before, after = np.append(0, change), np.append(change, 0)
    change = np.where((before > 0) & (after > 0), (before + after) / 2, before + after)
    need = np.maximum(np.cbrt(_BIARC_ERROR * change * length**2 / tolerance), abs(turn) / _LARGEST_TURN)
    need, owner = np.clip(np.nan_to_num(need[inside]), 1e-6, 50), piece[1:][inside]
    needs = np.bincount(owner, need)
    efforts = np.append(0, np.cumsum((1 - _EVEN_EFFORT) * need / needs[owner] + _EVEN_EFFORT / looks[owner]))
    shares = np.append(0, (piece + share)[1:][inside])

    def share_at(pieces: Array, effort: Array) -> Array:
        share = np.clip(np.interp(pieces + effort, efforts, shares) - pieces, 0, 1)
        return np.where((effort == 0) | (effort == 1), effort, share)

    return share_at, needs


def _even_spans(piece: Array, first: Array, need: Array) -> tuple[Array, Array, Array]:
    """From cells that cover whole pieces and each `need` so many spans: spans that share each piece's need evenly."""
    total = np.append(0, np.cumsum(np.maximum(np.nan_to_num(need), 1e-6)))
    heads = np.flatnonzero(np.diff(piece, prepend=-1))
    low, high = total[heads], total[np.append(heads[1:], len(piece))]
    counts = np.ceil(high - low).astype(int)
    row, step = ragged(counts)
    shares = np.append(np.cumsum(first == 0) - 1 + first, len(heads))
    first = (np.interp(low[row] + (high - low)[row] * step / counts[row], total, shares) - row) * (step > 0)
    return piece[heads][row], first, np.where(step == counts[row] - 1, 1.0, np.roll(first, -1))
