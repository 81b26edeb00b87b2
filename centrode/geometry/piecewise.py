"""A law made of stretches laid end to end, as the segments of a cam or of a pair of wheels give it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from centrode.geometry.jet import Jet, Law

# Keeps a point at the end of a stretch on its own side of a jump.
NUDGE = 1e-11


class Stretch(NamedTuple):
    start: float
    end: float
    law: Law
    still: bool = False
    """Whether the law is constant in it."""


def boundaries(durations: Sequence[float], start: float, end: float) -> list[float]:
    """The ends of stretches that share a range in proportion to their durations."""
    times = np.cumsum([0, *durations])
    return list((start + (end - start) * (times / times[-1])).tolist())


def piecewise(stretches: Sequence[Stretch], *, closed: bool) -> Law:
    """A `closed` law repeats beyond its stretches. Any other keeps the values and derivatives of its ends."""
    first, period = stretches[0].start, stretches[-1].end - stretches[0].start
    starts, ends = np.array([stretch[:2] for stretch in stretches]).T
    # Stretches that share a law are evaluated together, since a drawn outline has hundreds.
    laws = list({id(stretch.law): stretch.law for stretch in stretches}.values())
    groups = np.array([next(i for i, law in enumerate(laws) if law is stretch.law) for stretch in stretches])

    def joined(t: Jet) -> Jet:
        at = np.ravel((t.value - first) % period + first if closed else t.value)
        index = np.searchsorted(starts[1:], at, side="right")
        at, group = np.clip(at, starts[index] + NUDGE, ends[index] - NUDGE), groups[index]
        terms = np.zeros((t.order + 1, at.size))
        for i in np.flatnonzero(np.bincount(group)):
            (chosen,) = np.nonzero(group == i)
            found = laws[i](Jet.variable(at[chosen], t.order))
            for row, term in zip(terms, found.terms, strict=True):
                row[chosen] = term
        return Jet(row.reshape(t.value.shape) for row in terms).after(t)

    return joined
