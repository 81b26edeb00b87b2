"""The five-bar that carries the tracing point.

The arms O–A and C–E turn on the frame. The first rod runs from A through B to the tracing point D, and the second from
E to B. D lies beyond the pin B so that it has a hole of its own, for a pen or a tool.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from centrode.geometry.jet import Array, Jet, acos, arg, cis
from centrode.geometry.motion import Motion, Pose, poses
from centrode.model import Body, Mechanism, Pivot, Scheme, Series, Sketch
from centrode.progress import tracked
from centrode.synthesis.limits import Limits, depth
from centrode.synthesis.search import Round, search

ARMS = ("arm-1", "arm-2")
RODS = ("rod-1", "rod-2")
SEARCH_SHARE = 0.5
"""Of the progress bar. The rest is for the builds."""
# A missed limit outweighs any gain in the proportions.
_PENALTY = 100.0
# Each round tries this many variations of each entrant, ever nearer to it.
_ENTRANTS, _VARIATIONS, _SPREADS = 8, 16, (0.12, 0.08, 0.05, 0.03, 0.02)


class FiveBar(NamedTuple):
    """Any field may be a column, so that one evaluation serves many linkages."""

    first_pivot: Any
    second_pivot: Any
    first_arm: Any
    second_arm: Any
    first_rod: Any
    """From A to B."""
    second_rod: Any
    reach: Any
    """From A to D."""
    side: Any
    """1 if B is on the left of A→E."""

    def row(self, number: int) -> FiveBar:
        return FiveBar(*(np.ravel(field)[number % np.size(field)].item() for field in self))

    def joints(self, first: Jet, second: Jet) -> dict[str, Jet]:
        """From the directions of the two arms."""
        a, e = cis(first) * self.first_arm + self.first_pivot, cis(second) * self.second_arm + self.second_pivot
        span = abs(e - a)
        opening = acos((span * span + (self.first_rod**2 - self.second_rod**2)) / (span * (2 * self.first_rod)))
        along = (e - a) / span * cis(opening * self.side)
        return {"A": a, "B": a + along * self.first_rod, "D": a + along * self.reach, "E": e}

    def path(self, first: Array, second: Array) -> Array:
        return self.joints(Jet([first]), Jet([second]))["D"].value

    def least_sine(self, a: Array, b: Array, e: Array) -> Array:
        """Of the transmission angle at B. It is below zero if B changes sides. Play is magnified by its inverse."""
        return (self.side * ((e - b) * (a - b).conj()).imag / (self.first_rod * self.second_rod)).min(axis=1)

    def excess(self, a: Array, b: Array, e: Array, limits: Limits) -> Array:
        """How far each linkage is outside the limits, in sizes and sines, given its joints through the cycle."""
        lengths = np.hstack([*self[2:7], self.reach - self.first_rod, abs(self.second_pivot - self.first_pivot)])
        over = [
            math.sin(limits.transmission) + 1e-3 - self.least_sine(a, b, e)[:, None],
            1.001 * limits.shortest - lengths,
            lengths - 0.999 * limits.longest,
            outside(np.hstack(self[:2]), limits),
        ]
        if limits.keep_out is not None:
            bars = ((self.first_pivot, a), (a, b), (b, e), (e, self.second_pivot))
            points = np.hstack(
                [(start + share * (end - start))[:, ::32] for start, end in bars for share in (0, 0.5, 1)]
            )
            over.append(depth(points, limits.keep_out).max(axis=1, keepdims=True) + 1.5 * limits.clearance)
        return np.maximum(np.hstack(over), 0).sum(axis=1)


def outside(pivots: Array, limits: Limits) -> Array:
    return np.zeros(pivots.shape) if limits.pivots is None else 1e-4 - depth(pivots, limits.pivots)


def pen_offset(reach: Array, limits: Limits) -> Array:
    """From B to D."""
    return np.maximum(0.15 * reach, 1.3 * limits.shortest)


def best_rows(
    judge: Callable[[Array], tuple[Array, Array]], width: int, count: int, seed: int, *, stage: tuple[float, float]
) -> Array:
    """Different rows of numbers from 0 to 1 that keep the limits, the best first.

    `judge` gives their costs and excesses, and the `stage` is this search's stretch of the progress bar.
    """
    random = np.random.default_rng(seed)

    def ranked(rows: Array) -> Array:
        found = np.hstack([judge(block) for block in np.array_split(rows, len(rows) // 64 + 1)])
        return rows[np.argsort(np.nan_to_num(found[0] + _PENALTY * found[1], nan=np.inf), kind="stable")]

    def varied(spread: float) -> Callable[[Array], Array]:
        def improve(rows: Array) -> Array:
            next(ticks, None)
            others = np.repeat(rows, _VARIATIONS, axis=0)
            return ranked(np.vstack([rows, np.clip(random.normal(others, spread), 0, 1)]))

        return improve

    ticks = tracked(range(len(_SPREADS) + 1), *stage)
    next(ticks)
    rounds = [Round(_ENTRANTS, varied(spread), alike=0.3) for spread in _SPREADS]
    rows = search(ranked(random.random((count, width))), rounds, lambda rows: rows)[:_ENTRANTS]
    costs, excesses = judge(rows)
    return rows[np.isfinite(costs) & (excesses == 0)]


@dataclass(frozen=True, eq=False)
class Drive:
    """The gears or cams, in place. Their scheme has the bodies `ARMS`."""

    mechanism: Mechanism
    bar: FiveBar
    starts: tuple[float, float]
    """The directions of the arms at input 0."""
    errors: Callable[[Mechanism], tuple[Array, Array]]
    """From the machine as built to each arm's error of angle at each input, that of the outlines as written."""

    def _arm(self, number: int) -> tuple[Motion, float]:
        """Its body's motion, and its direction in that body's axes."""
        assert self.mechanism.scheme
        motion = self.mechanism.scheme.body(ARMS[number]).motion
        return motion, self.starts[number] - float(poses(motion, [0.0])[1][0])

    def directions(self, t: Jet) -> list[Jet]:
        return [motion(t).angle + offset for motion, offset in self._arms]

    @cached_property
    def _arms(self) -> list[tuple[Motion, float]]:
        return [self._arm(0), self._arm(1)]

    def _rod(self, start: str) -> Motion:
        def chord(t: Jet) -> tuple[Jet, Jet]:
            joints = self.bar.joints(*self.directions(t))
            return joints[start], joints["B"] - joints[start]

        # A rod never turns fully, so its angle is taken from the middle of its swing, and does not jump.
        swing = np.unwrap(np.angle(chord(Jet.variable(self.mechanism.inputs))[1].value))
        middle = float(swing.max() + swing.min()) / 2

        def pose(t: Jet) -> Pose:
            origin, along = chord(t)
            return Pose(origin, arg(along * np.exp(-1j * middle)) + middle)

        return pose

    def linkage(self) -> Mechanism:
        """The rods and their pins, to be merged with the gears or cams."""
        bar, inputs = self.bar, self.mechanism.inputs
        (first, first_offset), (second, second_offset) = self._arms
        scheme = Scheme(
            bodies=[
                Body(ARMS[0], first),
                Body(ARMS[1], second),
                Body(RODS[0], self._rod("A"), points={"D": complex(bar.reach)}),
                Body(RODS[1], self._rod("E")),
            ],
            joints=[
                Pivot("A", {ARMS[0]: cmath.rect(bar.first_arm, first_offset), RODS[0]: 0j}),
                Pivot("E", {ARMS[1]: cmath.rect(bar.second_arm, second_offset), RODS[1]: 0j}),
                Pivot("B", {RODS[0]: complex(bar.first_rod), RODS[1]: complex(bar.second_rod)}),
            ],
            input=ARMS[0],
        )
        joints = {name: jet.value for name, jet in bar.joints(*self.directions(Jet.variable(inputs))).items()}
        between = abs(np.angle((joints["A"] - joints["B"]) / (joints["E"] - joints["B"]), deg=True))
        transmission = np.minimum(between, 180 - between)
        pivots = {"O": np.full(len(inputs), bar.first_pivot), "C": np.full(len(inputs), bar.second_pivot)}
        names = ("arm_1", "arm_2", "rod_1", "rod_2", "rod_1_to_point")
        return Mechanism(
            parts=[],
            inputs=inputs,
            scheme=scheme,
            figures={
                **{f"{name}_mm": length for name, length in zip(names, bar[2:7], strict=True)},
                "transmission_angle_min_deg": float(transmission.min()),
            },
            curves=[Series("transmission_angle_deg", transmission)],
            joints=pivots | joints,
            sketches=[Sketch("path", joints["D"])],
        )
