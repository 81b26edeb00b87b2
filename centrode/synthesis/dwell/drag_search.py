"""Finds the drag link that stretches a dwell the most.

It needs to know nothing of the six links but the crank angle for which they rest, so the two searches are separate.
"""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np

from centrode.geometry.jet import Array
from centrode.synthesis.descent import descend
from centrode.synthesis.dwell.dimensions import Drag, transmission_cosines
from centrode.synthesis.dwell.problem import SearchLimits
from centrode.synthesis.dwell.tables import USUAL_DRAG_FRAME

_DRAWN = 20_000
_STARTS = 6
_TURN = np.linspace(0, math.tau, 36, endpoint=False)


def best_drag_link(
    limits: SearchLimits,
    held: Mapping[str, float],
    seed: int,
    *,
    crank: float | None = None,
    input: float | None = None,
) -> tuple[Drag, float] | None:
    """The drag link, in base frames, and the angle of the base crank that it is to spend the most input on.

    Give that angle as `crank` to get the longest `input`, or give the `input` to get the least angle.
    """
    lengths = [(held[name],) * 2 if name in held else (limits.shortest, limits.longest) for name in Drag._fields]
    bounds = [*lengths, (-math.inf, math.inf), *((span, span) if span else (1e-3, math.tau) for span in (crank, input))]
    cost = np.array([0, 0, 0, 0, 0, 1, -1.0])

    def slacks(rows: Array) -> Array:
        *sizes, start, swept, spent = rows.T
        drag, steepest = Drag(*sizes), math.cos(limits.transmission)
        near, far = transmission_cosines(*drag)
        lasts = drag.input_at(start + swept) - drag.input_at(start)
        return np.nan_to_num(np.transpose([lasts - spent, steepest - near, steepest + far]), nan=-1)

    starts = _starts(lengths, limits, np.random.default_rng(seed), crank or input or 0)
    ends = [descend(slacks, cost, start, bounds, steps=100) for start in starts]
    kept = [row for row in ends if slacks(row[None]).min() > -1e-7 and row[0] < row[1:4].min()]
    if not kept:
        return None
    best = min(kept, key=lambda row: round(float(cost @ row), 6))
    return Drag(*(best[:4] * (1 if held else _to_usual_size(best[:4], limits))).tolist()), float(best[5])


def _starts(
    lengths: list[tuple[float, float]], limits: SearchLimits, random: np.random.Generator, span: float
) -> Array:
    low, high = np.log(lengths).T
    sizes = np.exp(random.uniform(low, high, (_DRAWN, 4)))
    steepest = np.abs(transmission_cosines(*sizes.T)).max(axis=0) + (sizes[:, 0] >= sizes[:, 1])
    sizes = sizes[np.argsort(np.maximum(steepest, math.cos(limits.transmission)), kind="stable")[:_STARTS]]
    drag = Drag(*sizes.T[:, :, None])
    slowest = _TURN[np.argmax(drag.input_at(_TURN + span) - drag.input_at(_TURN), axis=1)]
    return np.column_stack([sizes, slowest, np.full((_STARTS, 2), span)])


def _to_usual_size(sizes: Array, limits: SearchLimits) -> float:
    """Only its proportions matter, so it is scaled to the customary frame as far as the limits allow."""
    return float(np.clip(USUAL_DRAG_FRAME / sizes[0], limits.shortest / sizes[0], limits.longest / sizes.max()))
