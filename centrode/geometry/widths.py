"""The narrowest strip of material, and the narrowest slot, of an outline.

A ray is cast square from each edge. It measures a width if it meets an edge that faces its own,
so the two sides of a tooth or a slot count, but not those of a blunt corner or a fillet.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from centrode.geometry.contour import coordinates, ragged
from centrode.geometry.jet import Array

# Sides that open wider than this form a corner. It takes in the flanks of teeth of up to 25°.
_WIDEST_WEDGE = math.radians(52)
_RAYS_A_BLOCK = 4096


class Narrow(NamedTuple):
    width: float
    middle: complex


def narrowest(loops: Sequence[Array], reach: float, *, in_material: bool) -> Narrow | None:
    """The least width under `reach`, for closed polygons with the material on their left."""
    start, end = np.concatenate(loops), np.concatenate([np.roll(loop, -1) for loop in loops])
    start, end = start[start != end], end[start != end]
    along = (end - start) / abs(end - start)
    tree = shapely.STRtree(shapely.linestrings(coordinates(np.column_stack([start, end]))))
    counts = np.clip(np.ceil(4 * abs(end - start) / reach), 1, 1000).astype(int)
    edges, step = ragged(counts)
    origins = start[edges] + (end - start)[edges] * (step + 0.5) / counts[edges]
    found = None
    for block in range(0, len(edges), _RAYS_A_BLOCK):
        own, origin = edges[block : block + _RAYS_A_BLOCK], origins[block : block + _RAYS_A_BLOCK]
        heading = along[own] * (1j if in_material else -1j)
        ends = np.column_stack([origin + 1e-7 * heading, origin + (found.width if found else reach) * heading])
        ray, met = tree.query(shapely.linestrings(coordinates(ends)), predicate="intersects")
        with np.errstate(all="ignore"):
            width = ((start[met] - origin[ray]) / along[met]).imag / (heading[ray] / along[met]).imag
        order = np.lexsort((width, ray))
        first = order[np.diff(ray[order], prepend=-1) != 0]
        facing = first[(along[own[ray[first]]] / along[met[first]]).real < -math.cos(_WIDEST_WEDGE)]
        if facing.size:
            best = facing[width[facing].argmin()]
            found = Narrow(float(width[best]), complex(origin[ray[best]] + heading[ray[best]] * width[best] / 2))
    return found
