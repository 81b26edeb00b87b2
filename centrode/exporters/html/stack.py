"""How the page shows the stack: the heights of the exploded view, and a section through each joint."""

from __future__ import annotations

import cmath
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely

from centrode.exporters.html.tables import hardware, length_text
from centrode.exporters.scene import DrawnBody
from centrode.exporters.units import Units
from centrode.geometry.contour import coordinates
from centrode.model import Mechanism

# Of the mechanism's size: the air between two things in the exploded view.
_PLATE_GAP, _ITEM_GAP = 0.06, 0.012
# In pixels: the most that a section's drawing takes, the room for the labels beside it, and one line of those.
_WIDTH, _HEIGHT, _LEFT, _RIGHT, _LINE = 130, 250, 100, 215, 15
_MOST_SECTIONS = 60


class SectionCut(NamedTuple):
    """A rectangle in which the plane of a section meets a body. `left` and `right` are measured from the axis."""

    left: float
    right: float
    body: DrawnBody


def exploded(drawn: Sequence[DrawnBody], size: float) -> dict[str, float]:
    """How far each part and item is lifted. Plates of one level stay level, and a screw leaves on its head's side."""
    pieces: dict[str, list[DrawnBody]] = defaultdict(list)
    for body in drawn:
        pieces[body.name].append(body)
    lifts: dict[str, float] = {}
    levels: dict[float, float] = {}
    tops: dict[str, float] = {}
    floor = 0.0
    for name, bodies in sorted(pieces.items(), key=lambda pair: _rank(pair[1])):
        first, bottom, top = bodies[0], min(b.z for b in bodies), max(b.z + b.height for b in bodies)
        if first.item:
            lifts[name] = max(floor, tops.get(_axis(first), floor)) + _ITEM_GAP * size - bottom
            tops[_axis(first)] = top + lifts[name]
        else:
            clear = max(floor + _PLATE_GAP * size, max(tops.values(), default=0) + _ITEM_GAP * size)
            lifts[name] = levels.setdefault(round(bottom, 6), clear - bottom)
            floor = max(floor, top + lifts[name])
    return {name: round(lift, 3) for name, lift in lifts.items()}


def _rank(bodies: Sequence[DrawnBody]) -> float:
    widest = max(bodies, key=lambda body: body.radius)
    return widest.z + widest.height / 2 if widest.item else widest.z


def _axis(body: DrawnBody) -> str:
    """Items that name no joint are grouped by where they stand."""
    return body.item.joint if body.item and body.item.joint else str(np.round(body.position[0], 3) + 0)


def joint_sections(mechanism: Mechanism, drawn: Sequence[DrawnBody]) -> list[dict[str, Any]]:
    """One drawing for each joint, at the first input. Joints that are built alike share one."""
    joints: dict[str, list[DrawnBody]] = defaultdict(list)
    for body in drawn:
        if body.item and cmath.isfinite(body.position[0]):
            joints[_axis(body)].append(body)
    plates = [body for body in drawn if body.part and body.paths and body.part.polygon().is_valid]
    texts = {name: line.item for line in hardware(mechanism) for name in line.names}
    alike: dict[object, dict[str, Any]] = {}
    for items in joints.values():
        longest = max(items, key=lambda body: body.height)
        cuts, reach = _cuts(items, plates, complex(longest.position[0]))
        key = frozenset((texts[b.name] if b.item else b.name, round(b.z, 3), round(b.height, 3)) for *_, b in cuts)
        if key not in alike:
            alike[key] = _drawing(cuts, reach, texts, Units(mechanism.units)) | {"names": [], "shafts": []}
        alike[key]["names"].append((longest.item and longest.item.joint) or longest.name)
        alike[key]["shafts"].append(longest.name)
    return list(alike.values())[:_MOST_SECTIONS]


def _cuts(items: Sequence[DrawnBody], plates: Sequence[DrawnBody], axis: complex) -> tuple[list[SectionCut], float]:
    """In the order of drawing, with the section's half-width. The plane goes through a key, if there is one."""
    aside = max((complex(body.position[0]) - axis for body in items), key=abs)
    along = aside / abs(aside) if abs(aside) > 1e-6 else 1
    reach = 1.25 * max(abs(body.position[0] - axis) + body.radius for body in items) + 3
    bottom, top = min(body.z for body in items), max(body.z + body.height for body in items)
    pierced = [plate for plate in plates if plate.z < top and plate.z + plate.height > bottom]
    cuts = [cut for plate in pierced for cut in _plate_cuts(plate, axis, along, reach)]
    for body in sorted(items, key=lambda body: -body.radius):
        middle, outer = ((body.position[0] - axis) / along).real, body.radius
        bore = float(abs(body.paths[1].vertices[0])) if len(body.paths) > 1 else 0.0
        edges = [(-outer, -bore), (bore, outer)] if bore else [(-outer, outer)]
        cuts += [SectionCut(middle + left, middle + right, body) for left, right in edges]
    return cuts, reach


def _plate_cuts(plate: DrawnBody, axis: complex, along: complex, reach: float) -> Iterator[SectionCut]:
    """A plate that only passes near the joint is left out."""
    back = cmath.exp(-1j * plate.angle[0])
    centre, along = (axis - plate.position[0]) * back, along * back
    if not (plate.part and cmath.isfinite(centre)):
        return
    polygon = plate.part.polygon()
    if not shapely.dwithin(shapely.Polygon(polygon.exterior), shapely.Point(centre.real, centre.imag), reach - 3):
        return
    line = shapely.LineString(coordinates(centre + along * np.array([-reach, reach])))
    for piece in shapely.get_parts(polygon.intersection(line)):
        if piece.length:
            ends = ((shapely.get_coordinates(piece) @ [1, 1j] - centre) / along).real
            yield SectionCut(ends.min(), ends.max(), plate)


def _drawing(cuts: Sequence[SectionCut], reach: float, texts: Mapping[str, str], units: Units) -> dict[str, Any]:
    """In pixels from the top left. The plates are named on the left, and the items on the right."""
    bottom, top = min(cut.body.z for cut in cuts), max(cut.body.z + cut.body.height for cut in cuts)
    scale, middle = min(_WIDTH / 2 / reach, _HEIGHT / (top - bottom)), _LEFT + _WIDTH / 2
    boxes = [
        (middle + scale * left, _LINE + scale * (top - b.z - b.height), scale * (right - left), scale * b.height, b)
        for left, right, b in cuts
    ]
    # A leader ends in the outermost cut of its plate or item.
    ends = {b.name: (x + min(w / 2, 4), y + h / 2, b.name) for x, y, w, h, b in reversed(boxes) if b.part}
    labels = _labels(list(ends.values()), middle - scale * reach - 12)
    ends = {
        b.name: (x + w - min(w / 2, 3), y + h / 2, texts[b.name])
        for x, y, w, h, b in sorted(boxes, key=lambda box: box[0] + box[2])
        if b.item
    }
    labels += _labels(list(ends.values()), middle + scale * reach + 12)
    return {
        "size": (
            _LEFT + _WIDTH + _RIGHT,
            round(max(scale * (top - bottom) + _LINE, *(x["y"] for x in labels)) + _LINE),
        ),
        "axis": (middle, round(scale * (top - bottom) + 1.5 * _LINE)),
        "boxes": [{"box": [round(n, 2) for n in box], "fill": b.fill, "name": b.name} for *box, b in boxes],
        "labels": labels,
        "height": length_text(top - bottom, units, with_symbol=True),
    }


def _labels(ends: list[tuple[float, float, str]], x: float) -> list[dict[str, Any]]:
    """In the order of their heights, and a line apart at least."""
    labels, y = [], 0.0
    for end_x, end_y, text in sorted(ends, key=lambda end: end[1]):
        y = round(max(end_y, y + _LINE), 1)
        labels.append({"text": text, "x": round(x, 1), "y": y, "end": (round(end_x, 1), round(end_y, 1))})
    return labels
