"""A five-bar whose two arms are cranks, joined by a pair of non-circular gears.

A crank and a rod reach every point of a loop once a turn if the loop's distance from their pivot has one greatest value
and one least: the crank is half their difference, and the rod half their sum. Both cranks follow so from their pivots,
and the second one's angle against the first is the law of the gears. The search is for the two pivots.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from centrode.geometry.jet import Array
from centrode.geometry.transform import Transform
from centrode.model import Mechanism
from centrode.profiles.gears.gear_pair import GearPair
from centrode.synthesis.exact.five_bar import ARMS, SEARCH_SHARE, Drive, FiveBar, best_rows, pen_offset
from centrode.synthesis.exact.loops import SAMPLES, TURN, apart, as_formula, fewest_harmonics, filtered, smoothed
from centrode.synthesis.limits import Limits
from centrode.synthesis.topologies import unit
from centrode.synthesis.wanted_path import share_of_length
from centrode.trains.moving import Move
from centrode.verify.contacts import meeting

_DRAWN = 3000
# Every so many samples serve the search, which sees no finer waves in the law than these.
_THINNED, _HARMONICS = 16, 40
# Beyond these a wheel has no room for its shaft, or its teeth jam.
_STEEPEST_RATIO, _STEEPEST_OBLIQUITY = 4.0, math.radians(45)
# In mm: the least radius of a wheel, which leaves room for a hub and its teeth.
_LEAST_RADIUS = 18.0
_TOOTH_COUNTS = (48, 72, 108)


class _Crank(NamedTuple):
    length: Array
    rod: Array
    angle: Array
    """Without jumps. NaN if the loop has more than one greatest distance."""


@dataclass(frozen=True, eq=False)
class GearSearch:
    curve: Array
    """The wanted path, as a closed polyline in mm."""
    size: float
    within: float
    """How far the law of the gears may lead D from it."""
    limits: Limits
    """In mm."""

    def drives(
        self, teeth: Mapping[str, Any], shared: Mapping[str, Any], seed: int, effort: float
    ) -> Iterator[Callable[[], Drive]]:
        """The best first. `shared` are keys for the gear pair."""
        even = np.interp(TURN / math.tau, share_of_length(self.curve), self.curve)
        loop = smoothed(even, self.curve, self.within / 2)[0]
        rows = best_rows(
            lambda rows: self._judged(rows, loop[::_THINNED]),
            4,
            math.ceil(effort * _DRAWN),
            seed,
            stage=(0, SEARCH_SHARE),
        )
        sized = {"count", "module", "diametral_pitch"} & set(teeth)
        for counts in [{}] if sized else [{"count": count} for count in _TOOTH_COUNTS]:
            for row in rows[:2]:
                bar, first, second = self._arranged(row[None], loop, self.limits, 1.0)
                if np.isfinite(first + second).all():
                    yield partial(
                        self._drive, bar.row(0), first[0], second[0], {**shared, "teeth": {**counts, **teeth}}
                    )

    def _arranged(self, rows: Array, loop: Array, limits: Limits, scale: float) -> tuple[FiveBar, Array, Array]:
        """The five-bars and their cranks' angles, with lengths multiplied by the scale."""
        bearing, distance, aside, spacing = rows.T[..., None]
        least = 2.2 * _LEAST_RADIUS / self.size
        first_pivot = scale * (
            loop.mean() + self.size * (0.7 + (2.3 + least) * distance) * unit(1.1 * math.tau * bearing)
        )
        second_pivot = first_pivot + scale * self.size * (least + 2.5 * spacing) * unit(
            math.tau * (1.1 * bearing + aside)
        )
        first = _crank(scale * loop - first_pivot, 1)
        a, to_pin = first_pivot + first.length * unit(first.angle), first.rod - pen_offset(first.rod, limits)
        b = a + (scale * loop - a) * to_pin / first.rod
        second = _crank(b - second_pivot, -1)
        side = np.sign(((b - a) / (second_pivot + second.length * unit(second.angle) - a))[:, :1].imag)
        bar = FiveBar(first_pivot, second_pivot, first.length, second.length, to_pin, second.rod, first.rod, side)
        return bar, first.angle, second.angle

    def _judged(self, rows: Array, loop: Array) -> tuple[Array, Array]:
        """Gentle gears cost least: those of an even ratio and little obliquity, not hollow, and not large."""
        limits = self.limits.scaled(1 / self.size)
        bar, first, second = self._arranged(rows, loop, limits, 1 / self.size)
        along = TURN[::_THINNED]
        speed, other = 1 + filtered(first - along, _HARMONICS, 1), 1 - filtered(second + along, _HARMONICS, 1)
        share, centres = other / (speed + other), abs(bar.second_pivot - bar.first_pivot)
        pitch = share * unit(-first), (1 - share) * unit(-second)
        tangents = [filtered(curve, _HARMONICS, 1) for curve in pitch]
        obliquity = np.arcsin(abs((tangents[0] / pitch[0]).real * share / tangents[0]).clip(0, 1)).max(axis=1)
        bends = [
            sense * (filtered(each, _HARMONICS, 1) / each).imag / abs(each)
            for sense, each in zip((-1, 1), tangents, strict=True)
        ]
        ratio = abs(np.log(other / speed)).max(axis=1)
        hollow, sharp = np.maximum(-np.min(bends, axis=(0, 2)), 0), np.max(bends, axis=(0, 2))
        cost = (
            ratio
            + 1.5 * obliquity
            + 0.15 * hollow
            + 0.05 * sharp
            + 0.15 * (3 * centres + bar.reach + bar.second_rod)[:, 0]
        )
        a, e = bar.first_pivot + bar.first_arm * unit(first), bar.second_pivot + bar.second_arm * unit(second)
        radii = centres * np.array([share, 1 - share])
        over = [
            ratio - math.log(_STEEPEST_RATIO),
            obliquity - _STEEPEST_OBLIQUITY,
            _LEAST_RADIUS / self.size - radii.min(axis=(0, 2)),
            # The wheels stay clear of the path, so that there is room for the paper or the work.
            *(1.1 * radii.max(axis=2) - abs(loop / self.size - np.array(bar[:2])).min(axis=2)),
        ]
        b = a + (loop / self.size - a) * bar.first_rod / bar.reach
        return cost + 0.3 / abs(bar.least_sine(a, b, e)), bar.excess(a, b, e, limits) + np.maximum(over, 0).sum(axis=0)

    def _drive(self, bar: FiveBar, first: Array, second: Array, keys: Mapping[str, Any]) -> Drive:
        from scipy.interpolate import CubicSpline

        lead = np.resize(second + first - first[0], SAMPLES + 1)
        lead = CubicSpline(np.append(first - first[0], math.tau), lead, bc_type="periodic")(TURN)

        def suffices(harmonics: float) -> bool:
            return apart(bar.path(first[0] + TURN, filtered(lead, harmonics) - TURN), self.curve) <= self.within

        lead, centres = filtered(lead, fewest_harmonics(suffices)), bar.second_pivot - bar.first_pivot
        motion = as_formula(lead[0] - lead[::4], "the law of the path", advance=math.tau)
        pair = GearPair(pitch={"motion": motion}, center_distance=abs(centres), **keys).assemble()
        moved = Move(
            mechanism=pair,
            inputs=pair.inputs,
            name="gears",
            # A gear pair's driver turns clockwise.
            place=Transform(bar.first_pivot, cmath.phase(centres), mirrored=True),
            names=dict(zip(("driver", "driven"), ARMS, strict=True)),
            pivots={"driver": "O", "driven": "C"},
        ).result()
        return Drive(moved, bar, (float(first[0]), float(lead[0])), lambda built: _errors(built, centres))


def _crank(seen: Array, sense: int) -> _Crank:
    """For each row of a loop as its pivot sees it: the crank that turns once in that sense, and its rod."""
    distance = abs(seen)
    far, near = _peak(distance), -_peak(-distance)
    length, rod = (far - near) / 2, (far + near) / 2
    slope = np.roll(distance, -1, axis=1) - np.roll(distance, 1, axis=1)
    opening = np.arccos(np.clip((distance**2 + length**2 - rod**2) / (2 * distance * length), -1, 1))
    angle = np.unwrap(np.angle(seen) - sense * np.sign(slope) * opening)
    once = ((slope > 0) != np.roll(slope > 0, 1, axis=1)).sum(axis=1, keepdims=True) == 2
    return _Crank(length, rod, np.where(once & (sense * np.diff(angle) > 0).all(axis=1, keepdims=True), angle, np.nan))


def _peak(loops: Array) -> Array:
    """The greatest value of each row, by the parabola through its best three."""
    before, best, after = np.take_along_axis(loops, (loops.argmax(axis=1)[:, None] + [-1, 0, 1]) % loops.shape[1], 1).T
    return (best + (after - before) ** 2 / (8 * (2 * best - before - after)))[:, None]


def _errors(built: Mechanism, centres: complex) -> tuple[Array, Array]:
    """The driven wheel is taken to stand in the middle of its play."""
    (contact,) = (contact for contact in built.contacts if contact.mesh)
    assert contact.mesh
    ahead, behind = meeting(built, contact).travel
    along = contact.mesh.tangent(built.inputs) * unit(built.poses[contact.first][1])
    ratio = abs(np.gradient(built.poses[contact.second][1], built.inputs))
    # A tooth that is out of reach is the verifier's to report.
    shift = np.nan_to_num((ahead - behind) / 2, posinf=0, neginf=0)
    return np.zeros(len(shift)), (shift * along / (-centres / (1 + ratio))).imag
