"""A five-bar whose two arms are rocked by two cams on one shaft. It traces any path, corners and crossings included.

D is timed to slow down at tight bends, and all but stops at a corner, so that the cams' laws stay gentle. The search
is then for the smallest cams that keep a pressure angle and a radius of curvature.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from centrode.geometry.jet import Array
from centrode.geometry.transform import Transform
from centrode.model import FRAME, Mechanism, cycle
from centrode.profiles.cams.cam import Cam
from centrode.synthesis.exact.five_bar import ARMS, SEARCH_SHARE, Drive, FiveBar, best_rows, outside, pen_offset
from centrode.synthesis.exact.loops import SAMPLES, TURN, as_formula, fewest_harmonics, filtered, smoothed
from centrode.synthesis.limits import Limits
from centrode.synthesis.topologies import pinned, unit
from centrode.synthesis.wanted_path import share_of_length
from centrode.trains.merging import merged
from centrode.trains.moving import Move

_DRAWN = 700
_PRESSURE_ANGLE = math.radians(35)
# The pitch curve's least convex radius, in radii of the roller. The surface then keeps a third of that radius.
_LEAST_BEND = 1.4
# In mm: the least radius of a cam, and the room between a cam and the axis of a pivot.
_LEAST_BASE, _PIVOT_ROOM = 16.0, 14.0
# An arm magnifies the cam's errors, and the play of its roller, by no more than this.
_MAGNIFICATION = 2.5
# The radii of bend, in mm, under which D is slowed down. The search tries each timing.
_BENDS = (6.0, 20.0)
_MOST_STATIONS = 200_000


class _Arrangement(NamedTuple):
    bar: FiveBar
    shaft: Any
    radius: Any
    """Of the pitch curves, at the middle of the swing."""
    lever: Any
    """From a pivot to its roller."""
    angles: Array
    """The directions of the two arms."""


@dataclass(frozen=True, eq=False)
class CamSearch:
    curve: Array
    """The wanted path, as a closed polyline in mm."""
    timed: Array | None
    """Its places at the inputs `TURN`, if they are given."""
    size: float
    within: float
    """How far the laws of the cams may lead D from it."""
    limits: Limits
    roller: float

    def drives(self, shared: Mapping[str, Any], seed: int, effort: float) -> Iterator[Callable[[], Drive]]:
        """The best first. `shared` are keys for both cams."""
        found, stages = [], pairwise(np.linspace(0, SEARCH_SHARE, len(_BENDS) + 1))
        for (loop, harmonics), stage in zip(self._timings(), stages, strict=False):
            few = loop[:: max(2 ** int(math.log2(SAMPLES / (5 * harmonics))), 1)]
            rows = best_rows(partial(self._judged, loop=few), 9, math.ceil(effort * _DRAWN), seed, stage=stage)
            found += [(float(self._judged(row[None], few)[0][0]), row, loop) for row in rows]
        for _, row, loop in sorted(found, key=lambda each: each[0]):
            yield partial(self._drive, self._arranged(row[None], loop * (1 / self.size)), shared)

    def _timings(self) -> Iterator[tuple[Array, float]]:
        """D's places at the inputs `TURN`, and how many harmonics they have."""
        if (timed := self.timed) is not None:
            harmonics = fewest_harmonics(lambda count: abs(filtered(timed, count) - timed).max() <= self.within)
            yield filtered(timed, harmonics), harmonics
            return
        for bend in _BENDS:
            yield smoothed(paced(self.curve, bend, 4 * self.within), self.curve, self.within)

    def _arranged(self, rows: Array, loop: Array) -> _Arrangement:
        """In sizes. Each column of the rows sets one proportion, between two that are sensible."""
        bearing, radius, lever, arm, rod, spread, distance, lean, swap = rows.T[..., None]
        least, toward = (_LEAST_BASE + self.roller) / self.size, -unit(1.1 * math.tau * bearing)
        radius = least * (1 + 12 / least) ** radius
        lever = (radius + _PIVOT_ROOM / self.size) * (0.45 + lever)
        arm = lever * (0.7 + (_MAGNIFICATION - 0.7) * arm)
        reach, spread = arm * (0.8 + 1.2 * rod), np.where(swap < 0.5, 1, -1) * math.radians(35) * (1 + 1.57 * spread)
        shaft = loop.mean() - toward * (np.hypot(arm, reach) * (0.5 + distance) + 0.3 * radius) * unit(
            0.6 * (lean - 0.5)
        )
        pivots = shaft + toward * np.hypot(radius, lever) * unit(np.array([spread, -spread]))
        to_pin = reach - pen_offset(reach, self.limits.scaled(1 / self.size))
        a, first = pinned(pivots[0], loop, arm, reach, np.sign(spread))
        e, second = pinned(pivots[1], a + (loop - a) * to_pin / reach, arm, to_pin, -np.sign(spread))
        arms = np.where(np.maximum(abs(first), abs(second)) < 0.97, np.array([a, e]) - pivots, np.nan)
        angles = np.angle(arms[..., :1]) + np.angle(arms / arms[..., :1])
        side = np.sign(((loop - a) / (e - a))[:, :1].imag)
        return _Arrangement(
            FiveBar(pivots[0], pivots[1], arm, arm, to_pin, to_pin, reach, side), shaft, radius, lever, angles
        )

    def _judged(self, rows: Array, loop: Array) -> tuple[Array, Array]:
        """Small cams cost least, and then short links that magnify the play little."""
        limits, loop, step = self.limits.scaled(1 / self.size), loop / self.size, math.tau / len(loop)
        bar, shaft, radius, lever, angles = arrangement = self._arranged(rows, loop)
        arm = lever * unit(_roller_angles(arrangement))
        roller = np.hypot(radius, lever) + arm
        # The pitch curve's derivatives, turned back with the cam. The second cam is the mirror image of its own.
        spin = -1j * _senses(arrangement)
        slope, bend = (
            (np.roll(roller, -1, -1) - np.roll(roller, 1, -1)) / (2 * step),
            np.diff(roller, 2, prepend=roller[..., -1:], append=roller[..., :1]) / step**2,
        )
        tangent, turning = slope + spin * roller, bend + 2 * spin * slope - roller
        convex = (spin.imag * (turning / tangent).imag / abs(tangent)).max(axis=(0, 2))
        pressure = (abs((tangent / arm).imag) * lever / abs(tangent)).max(axis=(0, 2))
        largest, smallest, roller_radius = (
            abs(roller).max(axis=(0, 2)),
            abs(roller).min(axis=(0, 2)),
            self.roller / self.size,
        )
        over = [
            pressure - math.sin(_PRESSURE_ANGLE),
            (convex * _LEAST_BEND * roller_radius - 1) / 4,
            _LEAST_BASE / self.size + roller_radius - smallest,
            largest - roller_radius + _PIVOT_ROOM / self.size - np.hypot(radius, lever)[:, 0],
            # The cams stay clear of the path, so that there is room for the paper or the work.
            largest + roller_radius - abs(loop - shaft).min(axis=1),
            outside(shaft, limits)[:, 0],
        ]
        a, e = np.array(bar[:2]) + bar.first_arm * unit(angles)
        b = a + (loop - a) * bar.first_rod / bar.reach
        looseness = (1 + bar.first_arm / lever)[:, 0] / abs(bar.least_sine(a, b, e))
        cost = np.log(largest + 0.15 * (bar.first_arm + bar.reach + lever)[:, 0]) + 0.4 * np.log(looseness)
        return cost, bar.excess(a, b, e, limits) + np.maximum(over, 0).sum(axis=0)

    def _drive(self, arrangement: _Arrangement, shared: Mapping[str, Any]) -> Drive:
        bar = FiveBar(*(self.size * field for field in arrangement.bar))._replace(side=arrangement.bar.side).row(0)
        shaft, radius, lever = (self.size * each.item() for each in arrangement[1:4])
        distance, moved = math.hypot(radius, lever), []
        follower = {"type": "rocker", "arm": lever, "pivot_distance": distance, "roller_radius": self.roller}
        senses = _senses(arrangement).ravel().astype(int).tolist()
        for number, (angles, sense) in enumerate(zip(_roller_angles(arrangement)[:, 0], senses, strict=True)):
            lowest = float(angles.max())
            cam = Cam(
                lift=as_formula(np.degrees(lowest - angles), "the law of the path"),
                base_radius=abs(distance + cmath.rect(lever, lowest)) - self.roller,
                follower=follower,
                direction="counter-clockwise" if sense > 0 else "clockwise",
                **shared,
            ).assemble()
            moved.append(_in_place(cam, number, Transform(shaft, cmath.phase(bar[number] - shaft), sense < 0)))
        drive = merged(moved)
        found = {series.name: series.values for series in drive.curves}
        first, second = (-sense * found[f"cam-{n}.motion_error_mm"] / lever for n, sense in enumerate(senses, 1))
        return Drive(drive, bar, (arrangement.angles[0, 0, 0], arrangement.angles[1, 0, 0]), lambda _: (first, second))


def _senses(arrangement: _Arrangement) -> Array:
    """-1 for the cam that is mirrored. Both rollers then stand on the far side of the shaft from each other's pivot."""
    first, second = np.array(arrangement.bar[:2]) - arrangement.shaft
    return np.array([1, -1])[:, None, None] * np.sign((first / second).imag)


def _roller_angles(arrangement: _Arrangement) -> Array:
    """From each pivot to its roller, in the axes of its cam's own design. At mid-swing it is square to the radius."""
    angles = arrangement.angles
    middle = (angles.max(axis=-1, keepdims=True) + angles.min(axis=-1, keepdims=True)) / 2
    return math.pi - np.arctan2(arrangement.radius, arrangement.lever) + _senses(arrangement) * (angles - middle)


def _in_place(cam: Mechanism, number: int, place: Transform) -> Mechanism:
    scheme = cam.scheme
    assert scheme
    assert scheme.output
    on_frame = {body: pivot.name for pivot in scheme.pivots if FRAME in pivot.at for body in pivot.at}
    return Move(
        mechanism=cam,
        inputs=cycle(),
        name=f"cam-{number + 1}",
        place=place,
        names={scheme.input: "camshaft", scheme.output: ARMS[number]},
        axes={scheme.input: Transform(0j, place.angle, place.mirrored)},
        pivots={on_frame[scheme.input]: "S", on_frame[scheme.output]: "OC"[number]},
    ).result()


def paced(curve: Array, bend: float, step: float) -> Array:
    """The places at the inputs `TURN` of a point that goes round the loop as fast as an acceleration lets it.

    It keeps its full speed wherever the radius is over `bend`. A corner counts as a bend within one `step`.
    """
    count = int(np.clip(abs(np.diff(curve)).sum() / step, SAMPLES, _MOST_STATIONS))
    points = np.interp(np.arange(count) / count, share_of_length(curve), curve)
    step = abs(np.diff(curve)).sum() / count
    curvature = abs(np.roll(points, 1) - 2 * points + np.roll(points, -1)) / step**2
    # The square of the speed can rise and fall by only so much in each step. Three laps carry that round the loop.
    squares, gain = np.tile(1 / np.maximum(bend * curvature, 1), 3), 2 * step / bend * np.arange(3 * count)
    squares = np.minimum.accumulate(squares - gain) + gain
    speeds = np.sqrt(np.minimum.accumulate((squares + gain)[::-1])[::-1] - gain)[count : 2 * count + 1]
    times = np.append(0, np.cumsum(2 / (speeds[1:] + speeds[:-1])))
    return np.interp(TURN, math.tau * times / times[-1], np.append(points, points[0]))
