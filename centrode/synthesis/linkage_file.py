"""A linkage that the search has found, as the keys of an ordinary `linkage` design and as a sketch."""

from __future__ import annotations

import cmath
import math
from typing import Any

import numpy as np

from centrode.model import Sketch
from centrode.synthesis.jobs import broken
from centrode.synthesis.topologies import JointRule, Linkages

# Of the task's size. Far finer than the margin that the search leaves to its limits.
_DIGITS = 8


def linkage_keys(found: Linkages, size: float, *, full_turn: bool) -> dict[str, Any]:
    """The `size` is the task's, in the unit in which the lengths are to be written."""
    topology, decimals = found.topology, _DIGITS - math.floor(math.log10(size))
    first = {name: size * complex(place[0]) for name, place in found.first.items()}

    def length(vector: complex) -> float:
        return round(abs(vector), decimals)

    def point(place: complex) -> list[float]:
        return [round(place.real, decimals) + 0.0, round(place.imag, decimals) + 0.0]

    def entry(joint: JointRule) -> dict[str, Any]:
        name, form, ends, links = joint
        if form == "fixed":
            return {form: point(first[name])}
        arm, chord = first[name] - first[ends[0]], first[ends[-1]] - first[ends[0]]
        if form == "crank":
            return {form: ends[0], "length": length(arm), "angle": _degrees(cmath.phase(arm))}
        if form == "on":
            return {form: list(ends), "at": point(arm / chord * abs(chord))}
        if form == "pin":
            side = "left" if (arm / chord).imag > 0 else "right"
            return {form: list(ends), "lengths": [length(arm), length(arm - chord)], "side": side, "links": list(links)}
        angle = float(found.setting("guide")[0])
        guide = {"through": point(first[name]), "angle": _degrees(math.remainder(angle, math.tau))}
        side = "ahead" if (arm / cmath.rect(1, angle)).real > 0 else "behind"
        return {form: ends[0], "length": length(arm), "guide": guide, "side": side, "links": list(links)}

    keys: dict[str, Any] = {"follow": topology.names[-1]}
    if not full_turn:
        # Rounded outward, so that the last point is within it.
        span = math.degrees(float(found.setting("span")[0]))
        keys["span"] = sorted([0.0, math.copysign(math.ceil(abs(span) * 1e6 - 1e-4) / 1e6, span)])
    return keys | {"joints": {joint.name: entry(joint) for joint in topology.joints}}


def _degrees(angle: float) -> float:
    return round(math.degrees(angle), _DIGITS - 1) + 0.0


def stick_figure(found: Linkages, size: float, *, full_turn: bool) -> list[Sketch]:
    """Its links in the first pose, and the path of its last joint."""
    first, span = found.first, math.tau if full_turn else found.setting("span")
    bars = size * np.array([[first[start][0], first[end][0]] for start, end in found.topology.bars])
    path = size * found.place(span * np.linspace(0, 1, 181))[0][found.topology.names[-1]]
    pivots = size * np.array([first[name] for name in found.topology.pivots])
    return [Sketch("construction", broken(bars)), Sketch("construction", broken(pivots)), Sketch("path", path)]
