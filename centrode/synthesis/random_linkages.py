"""Linkages of random proportions that keep a transmission angle, as starts for a search.

Few linkages that are drawn blindly can turn at all. So each group is drawn after its ends have been moved through the
input's range, with lengths that suit the distances which they take on.
"""

from __future__ import annotations

import math

import numpy as np

from centrode.geometry.jet import Array
from centrode.synthesis.limits import Limits
from centrode.synthesis.topologies import Linkages, Places, Topology, pinned, unit

_SAMPLES = 16


def random_linkages(topology: Topology, limits: Limits, spans: Array, random: np.random.Generator) -> Linkages:
    """At most one for each of the column of `spans`, with O at the origin and no shares. Only proportions count."""
    shape = spans.shape
    inputs = np.linspace(0, 1, _SAMPLES) * (math.tau if limits.full_turn else spans)
    guide = random.uniform(0, math.tau, shape)
    places: Places = {"O": np.zeros(shape, complex), "C": np.ones(shape, complex)}
    for name, form, ends, _ in topology.joints:
        scatter = random.normal(size=shape) + 1j * random.normal(size=shape)
        if form == "fixed":
            places.setdefault(name, 0.5 + scatter)
        elif form == "crank":
            places[name] = np.exp(random.uniform(-2.3, 1.2, shape)) * unit(np.angle(scatter) + inputs)
        elif form == "on":
            places[name] = places[ends[0]] + (places[ends[1]] - places[ends[0]]) * (0.5 + scatter)
        elif form == "pin":
            places[name] = _pin(places[ends[0]], places[ends[1]], limits.transmission, random)
        else:
            places[name] = _slider(places[ends[0]], unit(guide), limits.transmission, random)
    first = {name: places[name][:, :1] for name in topology.names}
    rows = Linkages.of(topology, first, np.empty((len(spans), 0)), guide=guide, span=spans, sense=1).rows
    return Linkages(topology, rows[np.isfinite(rows).all(axis=1)])


def _pin(start: Array, end: Array, transmission: float, random: np.random.Generator) -> Array:
    """The transmission angle is given its two extremes, and those give the lengths. Not all pairs have any."""
    squares = abs(end - start) ** 2
    near, far = squares.min(axis=1, keepdims=True), squares.max(axis=1, keepdims=True)
    # The best linkages mostly reach the limit, on one side at least.
    inside = (math.pi - 2 * transmission) * random.uniform(0, 0.9, (2, *near.shape)) ** 2
    most, least = np.cos(transmission + inside[0]), -np.cos(transmission + inside[1])
    product = (far - near) / np.where(most > least, most - least, np.nan)
    total, difference = np.sqrt(near + product * (most + 1)), np.sqrt(near + product * (most - 1))
    longer, side = random.choice([-1.0, 1.0], (2, *near.shape))
    return pinned(start, end, (total + longer * difference) / 2, (total - longer * difference) / 2, side)[0]


def _slider(end: Array, along: Array, transmission: float, random: np.random.Generator) -> Array:
    seen = end / along
    low, high = seen.imag.min(axis=1, keepdims=True), seen.imag.max(axis=1, keepdims=True)
    height = low + (high - low) * random.normal(0.5, 0.7, low.shape)
    rod = np.maximum(high - height, height - low) / math.cos(transmission) * np.exp(random.exponential(0.4, low.shape))
    return along * (seen.real + np.sqrt(rod**2 - (seen.imag - height) ** 2) + 1j * height)
