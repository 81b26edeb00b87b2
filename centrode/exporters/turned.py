"""Where hardware lies, and its shapes as sections to be turned about an axis."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterable, Sequence

import numpy as np
import shapely

from centrode.geometry.jet import Array
from centrode.geometry.motion import poses
from centrode.model import Hardware, Mechanism, Section, Spring


def item_poses(item: Hardware, mechanism: Mechanism) -> tuple[Array, Array]:
    """A kit has hundreds of items, so the poses of the part that carries one are used again."""
    if item.on not in mechanism.poses:
        return poses(item.motion, mechanism.inputs)
    position, angle = mechanism.poses[item.on]
    return position + np.exp(1j * angle) * item.at, angle


def own_sections(item: Hardware) -> tuple[Section, ...]:
    """With heights from the item's own `z`, and rounded so that equal items have equal sections."""
    raised = (section._replace(z=section.z - item.z) for section in item.sections)
    return tuple(Section(*(round(size, 6) + 0.0 for size in section)) for section in raised)


def half_sections(sections: Iterable[Section]) -> list[Array]:
    """One counter-clockwise loop of radius + height·i for each separate piece of the cylinders together."""
    boxes = [shapely.box(s.inner_diameter / 2, s.z, s.diameter / 2, s.top) for s in sections]
    pieces = shapely.get_parts(shapely.orient_polygons(shapely.union_all(boxes, grid_size=1e-5).simplify(1e-7)))
    return [shapely.get_coordinates(piece.exterior)[:-1] @ np.array([1, 1j]) for piece in pieces if piece.area]


def coil_ends(mechanism: Mechanism, spring: Spring, at: float) -> Sequence[complex]:
    """Where a spring's coil begins and ends at the input `at`. A hook takes up about one diameter at each end."""
    anchors = []
    for anchor in spring.anchors:
        motion = mechanism.part(anchor.part).motion
        (position,), (angle,) = poses(motion, [at]) if motion else ([0j], [0.0])
        anchors.append(complex(position + anchor.at * cmath.rect(1, angle)))
    first, last = anchors
    hook = (last - first) * min(spring.diameter / max(abs(last - first), math.ulp(1)), 0.3)
    return first + hook, last - hook
