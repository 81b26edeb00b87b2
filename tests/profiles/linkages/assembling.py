"""Puts a linkage together from its parts and hardware with shapely alone, and says what is wrong with it."""

import numpy as np
import shapely

from centrode.geometry.motion import poses


def _seen_from(mechanism, part, points, rows):
    position, angle = mechanism.poses[part.name]
    local = (points - position[rows]) * np.exp(-1j * angle[rows])
    return shapely.points(local.real, local.imag), local


def _share_height(part, item):
    return min(part.z + part.thickness, item.z + item.length) - max(part.z, item.z) > 1e-9


def struck(mechanism, *, step=4):
    """The pins and spacers that run into a plate's material, each as (pin's name, plate's name).

    A block counts as the plate that it runs in.
    """
    rows, found = slice(None, None, step), set()
    for item in (item for item in mechanism.hardware if item.role != "latch"):
        centers = poses(item.motion, mechanism.inputs[rows])[0]
        pin = item.name.split("-", 1)[1].rsplit("-", 1)[0] if item.role == "spacer" else item.name.split("-", 1)[1]
        for part in (part for part in mechanism.assembled if _share_height(part, item)):
            points, _ = _seen_from(mechanism, part, centers, rows)
            if shapely.distance(part.polygon(), points).min() < item.diameter / 2 - 1.2 * mechanism.tolerance:
                found.add((pin, slot_of(mechanism, part) or part.name))
    return found


def warned(mechanism):
    """The same pairs, as the warnings name them."""
    messages = (check.message.split() for check in mechanism.checks if check.code == "pin-sweep" and check.remedy)
    return {(words[4].rstrip(","), words[0]) for words in messages}


def held_by(mechanism, item):
    """The parts that have a hole round a pin all through the cycle."""
    rows, names = slice(None, None, 8), []
    centers = poses(item.motion, mechanism.inputs[rows])[0]
    for part in (part for part in mechanism.assembled if _share_height(part, item)):
        _, local = _seen_from(mechanism, part, centers, rows)
        holes = [(path.circle.center, path.circle.radius) for path in part.paths[1:] if path.circle]
        holes += [(0j, part.bore / 2)] if part.bore else []
        if any(abs(local - center).max() < 1e-6 and radius > item.diameter / 2 - 1e-9 for center, radius in holes):
            names.append(part.name)
    return names


def slot_of(mechanism, block):
    """The part at a block's height whose slot holds it all through the cycle, or None."""
    rows = slice(None, None, 8)
    position, angle = mechanism.poses[block.name]
    corners = position[rows] + np.exp(1j * angle[rows]) * block.boundary.loops[0][::3, None]
    for part in (part for part in mechanism.assembled if part.z == block.z and part is not block):
        points, _ = _seen_from(mechanism, part, corners, rows)
        for hole in part.polygon().interiors:
            if shapely.dwithin(shapely.Polygon(hole), points, 1.2 * mechanism.tolerance).all():
                return part.name
    return None


def assert_assembles(mechanism):
    """Every pin joins plates, every plate hangs on the frame, and no pin is struck without a warning."""
    assert struck(mechanism) <= warned(mechanism)
    groups = [held_by(mechanism, item) for item in mechanism.hardware if item.role not in ("spacer", "latch")]
    assert all(len(group) >= 2 for group in groups)
    groups += [[part.name, slot] for part in mechanism.assembled if (slot := slot_of(mechanism, part))]
    reached = {"frame"}
    for _ in groups:
        reached |= {name for group in groups if reached & set(group) for name in group}
    assert reached == {part.name for part in mechanism.assembled}
