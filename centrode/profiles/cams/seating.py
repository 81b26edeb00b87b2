"""The motion that a given outline gives its follower.

Each point of the outline, with its normal, fixes the lift and the input at which the follower would touch it; a
convex corner does so for every normal that it spans. A *run* is a row of such points through which the input
advances. Where runs overlap, the follower rests on the highest, which is how it bridges hollows and leaves steps.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from centrode.errors import MechanismError
from centrode.geometry.contour import Contour, ragged
from centrode.geometry.jet import Array, Jet, arg, cis, values
from centrode.geometry.piecewise import Stretch
from centrode.geometry.roots import SCAN_POINTS, maximum, minimum, solve
from centrode.geometry.spline import Spline
from centrode.profiles.cams.followers import Guide, Tip
from centrode.profiles.cams.lift import Lift
from centrode.wording import at_angle

# A roller leaves a corner at most this far before it is clear of it, and so overlaps it by 10⁻⁴ of its radius.
_NORMAL_STEP = math.radians(0.25)
# Slopes of the lift, over the cam's radius. Beyond the first a flank is a wall. A fall that passes the second is the
# descent from a step, for as long as it stays beyond the third.
_WALL, _STEP, _FALLING = 200.0, math.tan(math.radians(70)), 0.02
# In radians: the shortest step of the input that counts, and all that walls and kinks may leave between the runs.
_SHORTEST, _GAPS = 1e-7, 0.01


class _Run(NamedTuple):
    start: float
    end: float
    law: Spline


def seated_lift(outline: Contour, guide: Guide, tip: Tip, sense: int) -> Lift:
    """Measured from the guide's own zero. The outline is in the cam's axes at input 0."""
    outline = outline.reversed() if outline.counter_clockwise == (sense > 0) else outline
    edge, point, normal = _samples(outline, sense)
    with np.errstate(all="ignore"):
        lift, turn = tip.seat(point, normal, guide)
        radius = float(abs(point.value).max()) + tip.radius
        runs = list(_runs(edge, arg(turn) * sense, lift, _WALL * radius))
    edges, law = _joined(*_highest(runs))
    stroke = maximum(lambda t: values(law, t), 0, math.tau - _SHORTEST, scan=8 * SCAN_POINTS).value
    return Lift([Stretch(a, b, law) for a, b in pairwise(edges)], stroke, descents=_descents(law, radius))


def from_lowest(lift: Lift, guide: Guide) -> tuple[Lift, Guide]:
    """The same motion, measured from the follower's lowest position."""
    starts = np.array([stretch.start for stretch in lift.stretches])
    low = min(minimum(lambda t: values(lift.law, t), 0, math.tau).value, float(values(lift.law, starts).min()))
    spline = lift.stretches[0].law

    def lowered(t: Jet) -> Jet:
        return spline(t) - low

    stretches = [stretch._replace(law=lowered) for stretch in lift.stretches]
    return replace(lift, stretches=stretches, stroke=lift.stroke - low), guide.raised(low)


def _samples(outline: Contour, sense: int) -> tuple[Array, Jet, Jet]:
    """Each sample's piece or corner, its place and its outward normal, with two derivatives along the outline."""
    along = outline.grid(np.linspace(0, 1, 33), 1).d(1)
    bends = abs(np.angle(along[:, 1:] * along[:, :-1].conjugate())).sum(axis=1)
    counts = 5 + np.maximum(SCAN_POINTS * outline.lengths / outline.lengths.sum(), bends / _NORMAL_STEP).astype(int)
    piece, step = ragged(counts)
    point = outline.at(piece, step / (counts[piece] - 1), 3)
    normal = point.derivative() * (1j * sense) / abs(point.derivative())
    (convex,) = np.nonzero(outline.corners * sense < 0)
    turns, first = outline.corners[convex], (np.cumsum(counts) - counts)[convex]
    counts = 3 + (abs(turns) / _NORMAL_STEP).astype(int)
    corner, step = ragged(counts)
    share = Jet.variable(step / (counts[corner] - 1), 2)
    fan = cis((share - 1) * turns[corner]) * normal.value[first][corner]
    still = share.constant(point.value[first][corner])
    return np.append(piece, len(outline) + corner), _in_a_row(point, still), _in_a_row(normal, fan)


def _in_a_row(first: Jet, second: Jet) -> Jet:
    return Jet(np.append(first.d(k), second.d(k)) / math.factorial(k) for k in range(3))


def _runs(edge: Array, at: Jet, lift: Jet, steepest: float) -> Iterator[_Run]:
    """Each run, and its copy a turn earlier if it passes the end of the turn."""
    slope = lift.d(1) / at.d(1)
    law = Jet([lift.value, slope, (lift.d(2) - slope * at.d(2)) / at.d(1) ** 2 / 2])
    good = (at.d(1) > 0) & (abs(slope) < steepest)
    steps = (np.diff(at.value) + math.pi) % math.tau - math.pi
    linked = good[1:] & good[:-1] & (np.diff(edge) == 0) & (steps > 1e-10)
    for first, last in np.flatnonzero(np.diff(linked, prepend=False, append=False)).reshape(-1, 2):
        knots = at.value[first] % math.tau + np.cumsum([0, *steps[first:last]])
        # One cell more carries the follower on over the slight gaps that a wall or a kink leaves between runs.
        kept = 3 if abs(slope[last]) < steepest / 20 else 1
        onward = [*(term[last] for term in law.terms[:kept]), *[0.0] * (6 - kept)]
        cells = np.column_stack([Spline.hermite(knots, law[first : last + 1]).coefficients, onward])
        for shift in (0.0, -math.tau):
            yield _Run(knots[0] + shift, knots[-1] + shift, Spline(np.append(knots, np.inf) + shift, cells))


def _highest(runs: list[_Run]) -> tuple[list[float], list[_Run]]:
    """The runs that the follower rests on in turn, and the inputs at which it passes from one to the next."""
    knots = np.unique(np.concatenate([[0, math.tau], *(run.law.knots[:-1] for run in runs)]))
    knots = knots[(knots >= 0) & (knots <= math.tau)]
    wide = np.diff(knots) > _SHORTEST
    middles = ((knots[1:] + knots[:-1]) / 2)[wide]
    height, owner = np.full(len(middles), -np.inf), np.zeros(len(middles), dtype=int)
    for i, run in enumerate(runs):
        (cells,) = np.nonzero((middles > run.start) & (middles < run.end))
        found = values(run.law, middles[cells]) if cells.size else height[cells]
        higher = found > height[cells]
        height[cells[higher]], owner[cells[higher]] = found[higher], i
    (held,) = np.nonzero(np.isfinite(height))
    if np.diff(knots)[wide][held].sum() < math.tau - _GAPS:
        raise MechanismError(
            f"The follower cannot reach the cam at input {at_angle(middles[np.isfinite(height).argmin()])}. "
            "Change its offset, its arm or its pivot_distance."
        )
    middles, owner = middles[held], owner[held]
    (changes,) = np.nonzero(np.diff(owner))
    inner = [_handover(runs[owner[i]], runs[owner[i + 1]], middles[i], middles[i + 1]) for i in changes]
    edges, chosen = [0.0, *inner, math.tau], [runs[i] for i in (*owner[changes], owner[-1])]
    if chosen[0].start > _SHORTEST:
        edges.insert(1, chosen[0].start)
        chosen.insert(0, max((run for run in runs if run.end <= edges[1]), key=lambda run: run.end))
    return edges, chosen


def _handover(before: _Run, after: _Run, early: float, late: float) -> float:
    def lead(t: Array) -> Array:
        return values(after.law, t) - values(before.law, t)

    low, high = max(early, after.start), min(late, before.end)
    if low >= high or lead(np.array(low)) >= 0:
        return low
    return high if lead(np.array(high)) <= 0 else float(solve(lead, low, high))


def _joined(edges: list[float], runs: list[_Run]) -> tuple[list[float], Spline]:
    """One spline of the parts of the runs that hold, so that a drawing of many arcs is evaluated in one step."""
    knots, cells = [], []
    for (start, end), run in zip(pairwise(edges), runs, strict=True):
        (inside,) = np.nonzero((run.law.knots > start + _SHORTEST / 10) & (run.law.knots < end - _SHORTEST / 10))
        knots += [[start], run.law.knots[inside]]
        cells += [np.array(run.law(Jet.variable([start], 5)).terms), run.law.coefficients[:, inside]]
    return edges, Spline(np.concatenate([*knots, [math.tau]]), np.hstack(cells))


def _descents(law: Spline, radius: float) -> list[tuple[float, float]]:
    """Found over two turns, so that a descent that passes input 0 is one."""
    slopes = np.tile(values(law, (law.knots[1:] + law.knots[:-1]) / 2, 1) / radius, 2)
    knots = np.append(law.knots[:-1], law.knots + math.tau)
    falls = np.flatnonzero(np.diff(slopes < -_FALLING, prepend=False, append=False)).reshape(-1, 2)
    cells = len(slopes) // 2
    return [
        (float(knots[first]) % math.tau, float(knots[first]) % math.tau + float(knots[last] - knots[first]))
        for first, last in falls
        if 0 < first <= cells and slopes[first:last].min() < -_STEP
    ]
