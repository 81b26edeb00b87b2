"""Turns each stage about its input shaft, so that the train is compact and no stage sweeps over another's shafts."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
import shapely

from centrode.geometry.contour import coordinates
from centrode.geometry.jet import Array, Jet
from centrode.model import FRAME, Body, Scheme
from centrode.trains.chain import StageChain
from centrode.trains.moving import Move

# Square ones first, since the first of equals is taken.
_ORIENTATIONS_DEG = sorted(range(0, 360, 15), key=lambda angle: (angle % 90 != 0, angle % 45 != 0))
# In mm: the room that a shaft with its collars needs round its axis, and a link beside its joints.
_SHAFT_ROOM, _LINK_ROOM = 14.0, 8.0
_POSES = 48


class _Footprint(NamedTuple):
    swept: shapely.Geometry
    """All that a stage's bodies pass over."""
    shafts: shapely.Geometry
    """What it needs in the frame: room round its pivots, and under its slides."""


def orient_stages(chain: StageChain) -> list[float]:
    """Gives every stage its place, and returns the orientations in degrees."""
    chosen, placed = [], list[_Footprint]()
    for index, stage in enumerate(chain.stages):
        chain.orient(index, 0.0)
        shaft = stage.shaft(stage.scheme.input)
        pivot = chain.moves[index].place.point(shaft.at[FRAME] + 0j) if shaft else 0j
        own = _footprint(chain.moves[index])
        angle = stage.table.orientation
        if angle is None:
            angle = min(_ORIENTATIONS_DEG, key=lambda a: _cost(_turned(own, a, pivot), placed, pivot)) if index else 0
        chain.orient(index, math.radians(angle))
        chosen.append(float(angle))
        placed.append(_turned(own, angle, pivot))
    return chosen


def _cost(own: _Footprint, placed: list[_Footprint], pivot: complex) -> tuple[int, int]:
    """First how much of any shaft's room is swept, but for the shared one; then the area of the whole."""
    shared = shapely.Point(pivot.real, pivot.imag).buffer(1.01 * _SHAFT_ROOM)
    crossings = [a.shafts.intersection(b.swept) for other in placed for a, b in ((own, other), (other, own))]
    whole = shapely.GeometryCollection([each.swept for each in (own, *placed)]).convex_hull
    return round(sum(each.difference(shared).area for each in crossings) / 10), round(100 * math.log(whole.area))


def _turned(footprint: _Footprint, angle_deg: float, pivot: complex) -> _Footprint:
    turn = np.exp(1j * math.radians(angle_deg))
    return _Footprint(*shapely.transform(footprint, lambda xy: coordinates((xy @ [1, 1j] - pivot) * turn + pivot)))


def _footprint(move: Move) -> _Footprint:
    scheme, at = move.scheme, Jet.variable(np.linspace(move.inputs[0], move.inputs[-1], _POSES))
    runners, swept, shafts = {slide.runner for slide in scheme.slides if slide.guide == FRAME}, [], []
    for body in scheme.bodies:
        position, angle = (jet.value[:, None] for jet in move.motion(body)(at))
        points = position + np.exp(1j * angle) * move.axes_of(body.name).point(_extremities(scheme, body))
        swept.append(
            shapely.multipoints(coordinates(points.ravel())).convex_hull.buffer(0.1 if body.plates else _LINK_ROOM)
        )
        if body.name in runners:
            shafts.append(swept[-1])
    places = np.array([move.place.point(pivot.at[FRAME] + 0j) for pivot in scheme.pivots if FRAME in pivot.at])
    shafts += list(shapely.buffer(shapely.points(coordinates(places)), _SHAFT_ROOM))
    return _Footprint(shapely.union_all([*swept, *shafts]), shapely.union_all(shafts))


def _extremities(scheme: Scheme, body: Body) -> Array:
    joints = [pivot.at[body.name] for pivot in scheme.pivots if body.name in pivot.at]
    edges = [plate.region.outer.grid(np.linspace(0, 1, 9)).value.ravel() for plate in body.plates]
    points = np.concatenate([[0j, *joints, *body.points.values()], *edges])
    return np.asarray(shapely.get_coordinates(shapely.multipoints(coordinates(points)).convex_hull) @ [1, 1j])
