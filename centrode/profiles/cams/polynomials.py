"""The lowest polynomials that meet given conditions and join their neighbours up to the acceleration.

Where two polynomials meet and neither says what the velocity or the acceleration is there, it is chosen as a
spline's would be: so that the next derivatives agree too. All polynomials are therefore solved in one system.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.polynomial import chebyshev

from centrode.errors import InputError
from centrode.geometry.jet import Array, Jet, Law

Conditions: TypeAlias = dict[tuple[float, int], float]
"""Values by the time from a span's start and the order of the derivative."""

# An acceleration without a velocity, at the middle of a span, cannot be met at the usual degree.
_SPARE_DEGREES = 2


class Span(NamedTuple):
    duration: float
    conditions: Conditions
    unknown: bool
    """Whether it is a polynomial that has to be found."""


class _Term(NamedTuple):
    span: int
    at: float
    order: int
    sign: int = 1


_Equation: TypeAlias = tuple[list[_Term], float]


def joined_polynomials(spans: Sequence[Span], *, closed: bool) -> dict[int, Law]:
    """The law of each unknown span by its index, as a function of a time that runs from 0 to 1."""
    equations = list(_equations(spans, closed))
    if not equations:
        return {}
    wanted = np.array([value for _, value in equations])
    # Each equation pays for one coefficient, in the span of its first term.
    counts = np.bincount([terms[0].span for terms, _ in equations], minlength=len(spans))
    for spare in range(_SPARE_DEGREES + 1):
        starts = np.cumsum([0, *(counts + spare * (counts > 0))])
        matrix = np.array([sum(_row(term, spans, starts) for term in terms) for terms, _ in equations])
        sizes = np.maximum(abs(matrix).max(axis=1), 1e-300)
        found = np.linalg.lstsq(matrix / sizes[:, None], wanted / sizes, rcond=1e-11)[0]
        if abs((matrix @ found - wanted) / sizes).max() <= 1e-9 * abs(wanted / sizes).max():
            return {i: _law(found[starts[i] : starts[i + 1]]) for i, span in enumerate(spans) if span.unknown}
    raise InputError("segments: no polynomial passes through these points. Move them apart, or split the segment.")


def _equations(spans: Sequence[Span], closed: bool) -> Iterator[_Equation]:
    for i, span in enumerate(spans):
        if span.unknown:
            yield from (([_Term(i, at, order)], value) for (at, order), value in span.conditions.items())
    for i in range(0 if closed else 1, len(spans)):
        yield from _joint(spans, (i - 1) % len(spans), i)


def _joint(spans: Sequence[Span], before: int, after: int) -> Iterator[_Equation]:
    sides, higher = [(before, spans[before].duration), (after, 0.0)], 3
    for order in (1, 2):
        given = [spans[i].conditions[at, order] for i, at in sides if (at, order) in spans[i].conditions]
        free = [(i, at) for i, at in sides if spans[i].unknown and (at, order) not in spans[i].conditions]
        if given:
            yield from (([_Term(i, at, order)], given[0]) for i, at in free)
        elif len(free) == 2:
            yield [_Term(*free[0], order), _Term(*free[1], order, -1)], 0.0
            yield [_Term(*free[1], higher), _Term(*free[0], higher, -1)], 0.0
            higher += 1


def _row(term: _Term, spans: Sequence[Span], starts: Array) -> Array:
    """Chebyshev's polynomials keep the system well conditioned at degrees where plain powers do not."""
    first, last, duration = starts[term.span], starts[term.span + 1], spans[term.span].duration
    row, basis = np.zeros(starts[-1]), chebyshev.chebder(np.eye(last - first), term.order, 2 / duration)
    row[first:last] = term.sign * chebyshev.chebval(2 * term.at / duration - 1, basis)
    return row


def _law(coefficients: Array) -> Law:
    @cache
    def term(order: int) -> Array:
        return np.asarray(chebyshev.chebder(coefficients, order, 2) / math.factorial(order))

    return lambda x: Jet(chebyshev.chebval(2 * x.value - 1, term(k)) for k in range(x.order + 1)).after(x)
