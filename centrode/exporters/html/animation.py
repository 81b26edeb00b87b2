"""The data that the page's script draws from: outlines as arcs, poses, sketches and places of contact."""

from __future__ import annotations

import json
import math
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from centrode.exporters.html.packing import packed, thinned
from centrode.exporters.html.stack import exploded
from centrode.exporters.scene import LINE_COLOURS, DrawnBody, drawable, is_closed, runs, swept_box
from centrode.geometry.arcs import ArcPath
from centrode.geometry.clipping import simplified
from centrode.geometry.contour import coordinates
from centrode.geometry.jet import Array, Jet
from centrode.geometry.motion import fixed_centrode, poses, relative
from centrode.model import Contact, Mechanism, Sketch, Spring

# Shares of the tolerance: for straight lines between poses, and for the step to which numbers are rounded.
_POSE_SHARE = 1 / 8
_ROUNDING_SHARE = 1 / 32
_MOST_SAMPLES = 20_000
_CONTACT_SAMPLES = 181


def animation(mechanism: Mechanism, drawn: list[DrawnBody], *, room: int) -> dict[str, Any]:
    """At the design's tolerance, or where that takes more than `room` bytes, at the finest one that fits."""
    low, high = swept_box(mechanism, drawn)
    size = abs(high - low)
    first, last = (round(math.degrees(angle), 9) + 0.0 for angle in mechanism.inputs[[0, -1]])
    tolerance, lifts = mechanism.tolerance, exploded(drawn, size)
    while True:
        data = {
            "bodies": [_body(body, mechanism, tolerance) | {"lift": lifts[body.name]} for body in drawn],
            "sketches": [_sketch(sketch, tolerance, size) for sketch in mechanism.sketches],
            "joints": [
                {"name": name, "track": _track(mechanism.inputs, place, 0 * mechanism.inputs, 0, size / 5000)}
                for name, place in mechanism.joints.items()
            ],
        }
        if len(json.dumps(data)) <= room or tolerance > size / 1000:
            break
        tolerance *= 4
    named = {body.name: body for body in drawn if body.part and body.paths}
    contacts = [contact for contact in mechanism.contacts if {contact.first, contact.second} <= set(named)]
    return data | {
        "first": first,
        "last": last,
        "closed": is_closed(drawn),
        "box": [float(f"{edge:.9g}") for edge in (low.real, low.imag, high.real, high.imag)],
        "tolerance": tolerance,
        "stacked": len({round(part.z, 6) for part in mechanism.assembled}) > 1,
        "colours": LINE_COLOURS,
        "springs": [_spring(spring) for spring in mechanism.springs],
        "steps": [list(step.names) for step in mechanism.kit.steps] if mechanism.kit else [],
        "contacts": [
            _contact(contact, named[contact.first], named[contact.second], mechanism.inputs, size)
            for contact in contacts
        ],
    }


def _body(body: DrawnBody, mechanism: Mechanism, tolerance: float) -> dict[str, Any]:
    paths = body.paths
    if body.part and tolerance > 4 * body.part.tolerance:
        paths = drawable(replace(body.part, tolerance=tolerance).paths)
    slack = _POSE_SHARE * tolerance
    data = {
        "name": body.name,
        "fill": body.fill,
        "cut": body.part is not None,
        "breached": body.is_breached,
        "loops": [_loop(path, _ROUNDING_SHARE * tolerance) for path in paths],
        "z": round(body.z, 6),
        "height": round(body.height, 6),
    }
    if body.part and (hub := body.part.hub):
        data["hub"] = {
            "z": body.z + hub.z,
            "height": hub.length,
            "radii": [hub.diameter / 2, (body.part.bore or 0) / 2],
        }
    if body.item:
        data["item"] = body.item.item
        if body.item.on in mechanism.poses:
            return data | {"on": _anchor(body.item.on, body.item.at)}
    return data | {"track": _track(*_closely_sampled(body, mechanism.inputs, slack), body.radius, slack)}


def _anchor(part: str, at: complex) -> dict[str, Any]:
    return {"part": part, "place": [round(at.real, 6), round(at.imag, 6)]}


def _spring(spring: Spring) -> dict[str, Any]:
    return {
        "name": spring.name,
        "item": spring.item,
        "anchors": [_anchor(part, at) | {"post": post} for part, at, post in spring.anchors],
        "z": spring.z,
        "diameter": spring.diameter,
    }


def _loop(path: ArcPath, step: float) -> list[Any]:
    """An arc's height stands for its bulge, because it is a length and so can be rounded like the vertices."""
    heights = path.bulges * abs(path.chords) / 2
    return [packed(column, step) for column in (path.vertices.real, path.vertices.imag, heights)]


def _closely_sampled(body: DrawnBody, inputs: Array, slack: float) -> tuple[Array, Array, Array]:
    """The cycle's poses, and more between them where straight lines would stray from the motion."""
    bend = abs(np.diff(body.position, 2)) + body.radius * abs(np.diff(body.angle, 2))
    wanted = math.sqrt(float(bend.max(initial=0)) / 8 / slack) if np.isfinite(bend).all() else 1
    count = min(math.ceil(wanted), _MOST_SAMPLES // len(inputs))
    if count > 1:
        closer = np.interp(np.arange((len(inputs) - 1) * count + 1) / count, np.arange(len(inputs)), inputs)
        position, angle = poses(body.motion, closer)
        if np.isfinite(position + angle).all():
            return closer, position, angle
    return inputs, body.position, body.angle


def _track(inputs: Array, position: Array, angle: Array, radius: float, slack: float) -> list[Any]:
    """Runs of input, x, y and angle, with a gap wherever there is no pose."""
    if inputs[0] > inputs[-1]:
        inputs, position, angle = inputs[::-1], position[::-1], angle[::-1]
    track = []
    for run in runs(np.isfinite(position + angle)):
        rows = run.start + thinned(inputs[run], [position[run], radius * angle[run]], slack)
        track.append(
            [
                packed(np.degrees(inputs[rows]), 1e-8),
                packed(position[rows].real, slack / 4),
                packed(position[rows].imag, slack / 4),
                packed(angle[rows], slack / 4 / max(radius, slack)),
            ]
        )
    return track


def _sketch(sketch: Sketch, tolerance: float, size: float) -> dict[str, Any]:
    points = np.asarray(sketch.points, complex)
    sound = np.isfinite(points) & (abs(points) < 1e4 * size)
    lines = [simplified(points[run], tolerance) for run in runs(sound) if run.stop - run.start > 1]
    dots = points[[run.start for run in runs(sound) if run.stop - run.start == 1]]
    return {
        "layer": sketch.layer,
        "part": sketch.part,
        "lines": [[packed(line.real, tolerance / 4), packed(line.imag, tolerance / 4)] for line in lines],
        "dots": [packed(dots.real, tolerance / 4), packed(dots.imag, tolerance / 4)],
    }


def _contact(contact: Contact, first: DrawnBody, second: DrawnBody, inputs: Array, size: float) -> dict[str, Any]:
    """Where a close-up looks, and how much it takes in: the pitch point of teeth, else the place of touch."""
    most = 8 * _CONTACT_SAMPLES if contact.mesh else _CONTACT_SAMPLES
    rows = np.unique(np.linspace(0, len(inputs) - 1, most).astype(int))
    if contact.mesh:
        place = fixed_centrode(relative(second.motion, first.motion))(Jet.variable(inputs[rows])).value
        width = 2.5 * _tooth_pitch(first)
    else:
        place, width = _nearest_places(first, second, rows, size), size / 12
    place = first.position[rows] + np.exp(1j * first.angle[rows]) * place
    return {
        "parts": [contact.first, contact.second],
        "width": float(f"{min(width, size / 4):.3g}"),
        "track": _track(inputs[rows], place, 0 * inputs[rows], 0, width / 50),
    }


def _tooth_pitch(body: DrawnBody) -> float:
    """Roughly: a tooth and its gap turn an outline through about 280°, and are twice the pitch long."""
    chords = body.paths[0].chords
    turning = abs(np.angle(chords * np.roll(chords, 1).conjugate())).sum()
    return float(abs(chords).sum() / 2 / max(turning / math.radians(280), 1))


def _nearest_places(first: DrawnBody, second: DrawnBody, rows: Array, size: float) -> Array:
    """The points of the first outline that are nearest the second, in the first's axes."""
    held, moving = ([path.points(size * 1e-5) for path in body.paths] for body in (first, second))
    outline = shapely.MultiLineString([coordinates(np.append(loop, loop[0])) for loop in held])
    shapely.prepare(outline)
    back = np.exp(-1j * first.angle[rows])
    shift, turn = (second.position[rows] - first.position[rows]) * back, np.exp(1j * second.angle[rows]) * back
    places = np.full(len(rows), complex("nan"))
    for i in np.flatnonzero(np.isfinite(shift + turn)):
        other = shapely.linearrings(coordinates(shift[i] + turn[i] * np.append(moving[0], moving[0][:2])))
        places[i] = complex(*shapely.get_coordinates(shapely.shortest_line(outline, other))[0])
    return places
