"""Lays a drawn outline over the pitch curve that was made of it, and shows where the two differ."""

from __future__ import annotations

import cmath
import math
from dataclasses import replace

import numpy as np

from centrode.geometry.curves import polar
from centrode.geometry.jet import Array, values
from centrode.geometry.routes import distances_to_polyline
from centrode.model import Mechanism, Series, Sketch
from centrode.profiles.gears.pitch import Pitch
from centrode.profiles.gears.pitch_curves import PitchCurves

_CURVE_POINTS = 4000


def with_overlay(mechanism: Mechanism, curves: PitchCurves, pitch: Pitch) -> Mechanism:
    if curves.drawn is None:
        return mechanism
    (outline, pivot, points, _), scale = curves.drawn, curves.scale or 1.0
    curve = values(polar(curves.radius), np.linspace(0, math.tau, _CURVE_POINTS))
    distances = distances_to_polyline(points * scale, curve)[0]
    checks = list(mechanism.checks)
    if pitch.smooth == "auto" or pitch.pivot == "best":
        place = complex(points[distances.argmax()])
        check = outline.change_check(curves.fit_error or 0.0, pivot + place, scale=scale, pivot=pivot)
        others = "" if pitch.pivot == "best" else ' It may change less with pitch.pivot = "best".'
        check = replace(check, remedy=check.remedy + others, input_deg=math.degrees(cmath.phase(place)) % 360)
        checks.append(replace(check, part="driver", place=place * scale))
    series = Series("drawing_distance_mm", _at_inputs(np.angle(points), distances, mechanism.inputs))
    sketch = Sketch("wanted", (outline.polyline - pivot) * scale, "driver")
    return replace(mechanism, checks=checks, curves=[*mechanism.curves, series], sketches=[*mechanism.sketches, sketch])


def _at_inputs(angles: Array, distances: Array, inputs: Array) -> Array:
    """The greatest distance about each input, at which the point of that polar angle is in contact."""
    step = inputs[1] - inputs[0]
    cells, cell = np.unique(np.round((angles - inputs[0]) % math.tau / step), return_inverse=True)
    greatest = np.zeros(len(cells))
    np.maximum.at(greatest, cell, distances)
    return np.asarray(np.interp(inputs, inputs[0] + cells * step, greatest, period=math.tau))
