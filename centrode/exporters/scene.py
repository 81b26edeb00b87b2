"""What the report, the still and the animation share: colours, the order of drawing and the space that is swept."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import cycle

import numpy as np
import shapely

from centrode.exporters.turned import item_poses
from centrode.geometry.arcs import ArcPath
from centrode.geometry.clipping import simplified
from centrode.geometry.contour import coordinates
from centrode.geometry.jet import Array
from centrode.geometry.motion import Motion
from centrode.model import Check, Hardware, Mechanism, Part

INK = "#22303c"
FAULT = "#b42318"
LINE_COLOURS = {
    "pitch": "#b3402a",
    "centrode": "#7a3fa0",
    "path": "#0b7a62",
    "construction": "#66737f",
    "wanted": "#d9620f",
}
_FILLS = ("#9cc3e6", "#f2c48d", "#a9d3b0", "#d7b5dd", "#e8a9a2", "#d9d49a", "#9fd6d8", "#b4b9ea", "#d2b9a0")
_STILL_FILL = "#dde2e7"
_HARDWARE_FILL = "#8794a1"
# Neighbours on one axis must be told apart, in a section above all.
_ROLE_FILLS = {
    **dict.fromkeys(("washer", "shim"), "#c9d1d9"),
    **dict.fromkeys(("sleeve", "spacer"), "#cdb26b"),
    **dict.fromkeys(("bearing", "roller"), "#6f93b8"),
    **dict.fromkeys(("nut", "collar"), "#a7b1bb"),
    **dict.fromkeys(("motor", "knob"), "#5b6672"),
}
# Traced paths may widen the picture by this share of the parts' own size; a centrode can run to infinity.
_LONGEST_REACH = 0.6
# A pose is clear enough if the plates cover this share of the most area that they ever do.
_CLEAR_ENOUGH = 0.85


@dataclass(frozen=True, eq=False)
class DrawnBody:
    """A part, or one cylinder of an item of hardware, with one pose for each input."""

    name: str
    paths: tuple[ArcPath, ...]
    motion: Motion
    position: Array
    angle: Array
    fill: str
    z: float
    height: float
    part: Part | None = None
    item: Hardware | None = None

    @property
    def is_breached(self) -> bool:
        """Whether a hole may reach outside the outline, where it must not be filled in as if it were material."""
        return self.part is not None and len(self.paths) > 1 and not self.part.polygon().is_valid

    @property
    def radius(self) -> float:
        """No point of the outline is further from the origin."""
        if self.item:
            return float(abs(self.paths[0].vertices[0]))
        reaches = (abs(path.vertices) + abs(path.bulges * path.chords) / 2 for path in self.paths)
        return max((float(reach.max()) for reach in reaches), default=0.0)


def drawable(paths: tuple[ArcPath, ...]) -> tuple[ArcPath, ...]:
    """The contours without any vertex that is not a number, which a failed part may have."""
    kept = [(path, np.isfinite(path.vertices)) for path in paths]
    return tuple(
        ArcPath(path.vertices[sound], np.nan_to_num(path.bulges[sound], posinf=0, neginf=0))
        for path, sound in kept
        if sound.sum() > 1
    )


def fills(mechanism: Mechanism) -> dict[str, str]:
    """Parts that move take the colours in turn, and the others are grey. A body's lower plates are in its shade."""
    moving = [part for part in mechanism.assembled if not all(map(_is_constant, mechanism.poses[part.name]))]
    colours = dict(zip(dict.fromkeys(part.body or part.name for part in moving), cycle(_FILLS)))
    found = {part.name: colours.get(part.body or part.name, _STILL_FILL) for part in mechanism.parts}
    for plates in mechanism.bodies.values():
        top = max(plate.z for plate in plates)
        found |= {plate.name: _shaded(found[plate.name]) for plate in plates if plate.z < top}
    return found


def bodies(mechanism: Mechanism) -> list[DrawnBody]:
    """In the order of drawing: by the height of their top faces, and hardware after a part that is level with it."""
    colours, drawn = fills(mechanism), []
    for part in mechanism.parts:
        if part.motion is not None:
            paths, pose = drawable(part.paths), mechanism.poses[part.name]
            drawn.append(
                DrawnBody(part.name, paths, part.motion, *pose, colours[part.name], part.z, part.thickness, part)
            )
    for item in mechanism.hardware:
        pose, fill = item_poses(item, mechanism), _ROLE_FILLS.get(item.role, _HARDWARE_FILL)
        for z, length, diameter, bore in item.sections:
            outer = _hexagon(diameter) if item.role == "nut" else _ring(diameter)
            paths = (outer, _ring(-bore)) if bore else (outer,)
            drawn.append(DrawnBody(item.name, paths, item.motion, *pose, fill, z, length, item=item))
    return sorted(drawn, key=lambda body: round(body.z + body.height, 6))


def swept_box(mechanism: Mechanism, drawn: list[DrawnBody], rows: Array | None = None) -> tuple[complex, complex]:
    """Opposite corners of the space that the bodies pass through, with the paths and pitch curves near them."""
    if rows is None:
        rows = np.linspace(0, len(mechanism.inputs) - 1, 241).astype(int)
    clouds = [
        _swept(_outline(body), body.position[rows], body.angle[rows]) for body in drawn if body.part and body.paths
    ]
    clouds += [body.position[rows] + side * body.radius * (1 + 1j) for body in drawn if body.item for side in (-1, 1)]
    low, high = box(np.concatenate([np.zeros(0), *clouds]))
    lines = [np.array([low, high])]
    for sketch in mechanism.sketches:
        if sketch.layer in ("path", "pitch", "wanted") and sketch.part is None:
            lines.append(sketch.points)
        elif sketch.layer == "pitch" and sketch.part in mechanism.poses:
            lines.append(_swept(sketch.points, *(column[rows] for column in mechanism.poses[sketch.part])))
    points = np.concatenate(lines)
    return box(points[abs(points - (low + high) / 2) <= (0.5 + _LONGEST_REACH) * abs(high - low)])


def box(points: Array) -> tuple[complex, complex]:
    """Opposite corners round the points that are numbers. The box always has an area."""
    points = points[np.isfinite(points)]
    if not points.size:
        return -1 - 1j, 1 + 1j
    low, high = complex(points.real.min(), points.imag.min()), complex(points.real.max(), points.imag.max())
    least = (abs(high - low) or 1) * 1e-9 * (1 + 1j)
    return low - least, high + least


def flattened(paths: tuple[ArcPath, ...], sagitta: float) -> list[Array]:
    """Closed polygons within twice `sagitta` of the contours, with no more corners than that needs."""
    loops = (path.points(sagitta) for path in paths)
    return [simplified(np.append(loop, loop[0]), sagitta) for loop in loops]


def runs(sound: Array) -> list[slice]:
    """The stretches in which `sound` is true."""
    edges = np.flatnonzero(np.diff(sound, prepend=False, append=False))
    return [slice(start, stop) for start, stop in edges.reshape(-1, 2).tolist()]


def is_closed(drawn: list[DrawnBody]) -> bool:
    """Whether the cycle ends where it began, so that an animation can go round and not back and forth."""
    size = max((body.radius for body in drawn), default=0.0)
    return all(
        abs(body.position[-1] - body.position[0]) < 1e-4 * size
        and (_is_round(body) or abs(math.remainder(np.nan_to_num(body.angle[-1] - body.angle[0]), math.tau)) < 1e-4)
        for body in drawn
    )


def clear_row(drawn: list[DrawnBody]) -> int:
    """An early row at which stacked plates do not hide each other, as they do when all links line up."""
    plates = [body for body in drawn if body.part and body.paths]
    if len({body.part.z for body in plates if body.part}) < 2:
        return 0
    outlines = [flattened(body.paths[:1], max(body.radius, 1e-9) / 100)[0] for body in plates]
    rows = np.linspace(0, len(plates[0].angle) - 1, 25).astype(int)[:-1]
    areas = np.zeros(len(rows))
    for i, row in enumerate(rows):
        placed = (b.position[row] + np.exp(1j * b.angle[row]) * o for b, o in zip(plates, outlines, strict=True))
        shapes = [shapely.Polygon(coordinates(loop)) for loop in placed if len(loop) > 3 and np.isfinite(loop).all()]
        areas[i] = shapely.union_all(shapely.make_valid(shapes)).area
    return int(rows[np.argmax(areas >= _CLEAR_ENOUGH * areas.max())])


def input_of(check: Check, mechanism: Mechanism) -> float | None:
    """A check's angle in degrees, brought into the cycle by whole turns where it lies outside."""
    if check.input_deg is None or not math.isfinite(check.input_deg):
        return None
    low, high = sorted(np.degrees(mechanism.inputs[[0, -1]]).tolist())
    turned = low + (check.input_deg - low) % 360
    angle = turned if turned <= high and not low - 1e-6 <= check.input_deg <= high + 1e-6 else check.input_deg
    return float(min(max(angle, low), high))


def _shaded(colour: str) -> str:
    return "#" + bytes(round(0.8 * level) for level in bytes.fromhex(colour[1:])).hex()


def _is_constant(values: Array) -> bool:
    return bool((abs(values - values[0]) < 1e-9).all())


def _is_round(body: DrawnBody) -> bool:
    """A roller looks the same however far it has spun."""
    return body.part is None or all(path.circle and abs(path.circle.center) < 1e-9 for path in body.part.paths)


def _ring(diameter: float) -> ArcPath:
    """Clockwise, as a hole is, for a negative diameter."""
    sense = math.copysign(1, diameter)
    return ArcPath(abs(diameter) / 2 * (sense * 1j) ** np.arange(4), np.full(4, sense * math.tan(math.pi / 8)))


def _hexagon(diameter: float) -> ArcPath:
    return ArcPath(diameter / 2 * np.exp(1j * math.tau / 6 * np.arange(6)), np.zeros(6))


def _outline(body: DrawnBody) -> Array:
    return body.paths[0].points(max(body.radius, 1e-9) / 500)


def _swept(points: Array, position: Array, angle: Array) -> Array:
    """The corners of the points' hull at every pose."""
    hull = shapely.multipoints(coordinates(points[np.isfinite(points)])).convex_hull
    corners = shapely.get_coordinates(hull.simplify(hull.length / 3000)) @ np.array([1, 1j])
    return (position[:, None] + np.exp(1j * angle[:, None]) * corners).ravel()
