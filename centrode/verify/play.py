"""How far the play in pins, slides and contacts lets an output stray while the input is held.

By virtual work, that is the sum over the joints of each one's clearance times the force that a unit load on the output
puts on it. The clearances are measured on the holes, slots, pins and outlines as they are written.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from centrode.geometry.interference import Disc
from centrode.geometry.jet import Array
from centrode.geometry.motion import poses
from centrode.geometry.proximity import Placing
from centrode.geometry.sparse import NormalEquations, Row
from centrode.model import FRAME, Analysis, Contact, Pivot, Series, Slide
from centrode.verify.budget import FLUSH
from centrode.verify.motion import output_travel, plates_of
from centrode.verify.seats import seats
from centrode.verify.solids import Assembly, Solid, distances

# In mm: the widest clearance that is looked for at the side of a slide.
_WIDEST_GAP = 2.0
_DIRECTIONS = np.exp(1j * np.pi * np.arange(12) / 12)


class _Tie(NamedTuple):
    """At each input, the point of `body` cannot move along the normal, on `other`."""

    body: str
    other: str
    point: Array
    normal: Array


class Play:
    """Each method gives half the width of the band in which the output may lie, one value an input.

    That is NaN where the joints do not settle it, as at a dead point.
    """

    def __init__(self, assembly: Assembly) -> None:
        mechanism, scheme = assembly.mechanism, assembly.mechanism.scheme
        assert scheme
        self.assembly, self.scheme, self.count = assembly, scheme, len(mechanism.inputs)
        self.moving = [body.name for body in scheme.bodies if body.name != FRAME]
        self.poses = {FRAME: (np.zeros(self.count, dtype=complex), np.zeros(self.count))}
        self.poses |= {name: poses(scheme.body(name).motion, mechanism.inputs) for name in self.moving}
        self.body_of = {part.name: body for body in self.poses for part in plates_of(mechanism, scheme, body)}
        self.body_of |= {item.name: self.body_of[item.on] for item in mechanism.hardware if item.on in self.body_of}
        self.size = max(solid.circle[1] for solid in assembly.plates.values())
        self.ties: list[_Tie] = []
        self.clearances: list[tuple[float | Array, list[int], list[int]]] = []
        """Each with the ties whose forces it carries along x and along y."""
        for pivot in (pivot for pivot in scheme.pivots if not pivot.latch):
            self._add_pivot(pivot)
        for slide in scheme.slides:
            self._add_slide(slide)
        for contact in mechanism.contacts:
            self._add_contact(contact)

    def of_body(self, body: str) -> tuple[Array, bool]:
        """The body's angle in radians, or its travel if it slides, and whether it slides."""
        slides = output_travel(*self.poses[body])[1]
        return self._errors([self._advance(body)])[0] / (1 if slides else self.size), slides

    def of_point(self, body: str, at: complex) -> Array:
        """The place of a point of the body, in the direction in which it is least certain."""
        loads = [self._row(body, self._placed(body, at), np.full(self.count, way)) for way in _DIRECTIONS]
        return np.asarray(self._errors(loads).max(axis=0))

    def _errors(self, loads: Sequence[Row]) -> Array:
        """A row for each load."""
        rows, equations = self._equations
        left = np.zeros((3 * len(self.moving), len(loads), self.count))
        for number, load in enumerate(loads):
            for freedom, value in load.items():
                left[freedom, number] = value
        shifts, nothing = equations.solve(left), np.zeros(left.shape[1:])
        forces = [sum((value * shifts[freedom] for freedom, value in row.items()), nothing) for row in rows]
        for row, force in zip(rows, forces, strict=True):
            for freedom, value in row.items():
                left[freedom] -= value * force
        errors, total = nothing.copy(), np.zeros(self.count)
        for gap, *ties in self.clearances:
            x, y = (sum((forces[tie] for tie in along), nothing) for along in ties)
            errors += gap * np.sqrt(x * x + y * y)
            total += gap
        # Beyond this the links have turned so far in their play that the forces are no longer those of the drawn pose.
        small = errors <= 2 * np.sqrt(total * self.size)
        return np.where(small & (abs(left).max(axis=0) < 1e-3), errors, np.nan)

    @cached_property
    def _equations(self) -> tuple[list[Row], NormalEquations]:
        """One for each tie, and the last for the input that is held."""
        rows = [_less(self._row(t.body, t.point, t.normal), self._row(t.other, t.point, t.normal)) for t in self.ties]
        rows.append(self._advance(self.scheme.input))
        rows = [{freedom: np.where(np.isnan(value), 0, value) for freedom, value in row.items()} for row in rows]
        return rows, NormalEquations(rows, unknowns=3 * len(self.moving), systems=self.count, damping=1e-11)

    def _row(self, body: str, point: Array, normal: Array) -> Row:
        """How a point moves along a normal, for a small shift of its body along x and along y, and a small turn."""
        if body == FRAME:
            return {}
        lever = ((point - self.poses[body][0]).conjugate() * normal).imag
        return dict(enumerate((normal.real, normal.imag, lever / self.size), 3 * self.moving.index(body)))

    def _advance(self, body: str) -> Row:
        """The same for a body's own travel, or its turn."""
        position, angle = self.poses[body]
        if output_travel(position, angle)[1]:
            return self._row(body, position, np.full(self.count, _direction(position)))
        up = np.full(self.count, 1j)
        return _less(self._row(body, position + self.size, up), self._row(body, position, up))

    def _placed(self, body: str, at: complex) -> Array:
        return np.asarray(self.poses[body][0] + np.exp(1j * self.poses[body][1]) * at)

    def _tie(self, body: str, other: str, point: Array, normal: Array | complex) -> int:
        self.ties.append(_Tie(body, other, point, np.broadcast_to(normal + 0j, self.count)))
        return len(self.ties) - 1

    def _solids(self, body: str) -> list[Solid]:
        return [solid for solid in self.assembly.solids if self.body_of.get(solid.name) == body]

    def _add_pivot(self, pivot: Pivot) -> None:
        first, *others = pivot.at
        axis = self._placed(first, pivot.at[first])
        along_x, along_y = ([self._tie(body, first, axis, way) for body in others] for way in (1, 1j))
        self.clearances.append((self._round_pin(first, pivot.at[first]), along_x, along_y))
        for body, x, y in zip(others, along_x, along_y, strict=True):
            self.clearances.append((self._round_pin(body, pivot.at[body]), [x], [y]))

    def _round_pin(self, body: str, at: complex) -> float:
        """The radial clearance of the closest of a body's holes on an axis. In a kit, its own screws are tight."""
        assembly, gaps = self.assembly, []
        for plate in (solid for solid in self._solids(body) if solid.kind == "plate"):
            axis = replace(plate, shape=Disc(0.0, at + 0j))
            circles = (hole.circle for hole in assembly.mechanism.part(plate.name).region.holes if hole.circle)
            hole = next((circle.radius for circle in circles if abs(circle.center - at) < FLUSH), None)
            for item in (b for a, b in assembly.level_pairs if a is plate and b.kind == "item"):
                if assembly.are_coaxial(axis, item):
                    tight = assembly.mechanism.kit and not assembly.move_on_each_other(plate, item)
                    room = (hole or float(distances(plate.shape, np.array(at + 0j)))) - item.circle[1]
                    gaps.append(0.0 if tight or assembly.are_joined(plate, item) else max(room, 0.0))
        return min(gaps, default=0.0)

    def _add_slide(self, slide: Slide) -> None:
        """A runner bears on its guide at the two ends of the length over which they touch."""
        (origin, turn), (position, angle) = self.poses[slide.guide], self.poses[slide.runner]
        shift = (position - origin) * np.exp(-1j * turn)
        way = _direction(shift)
        travel = (shift / way).real
        row = int(abs(travel - (travel.min() + travel.max()) / 2).argmin())
        seen = Placing(np.array([[shift[row]]]), np.exp(1j * np.array([[angle[row] - turn[row]]])))
        found = sorted(self._side_seats(slide, seen, way), key=lambda seat: (seat[0] / way).real)
        if not found or ((found[-1][0] - found[0][0]) / way).real < FLUSH:
            gap = found[0][1] if found else 0.0
            found = [(shift[row] + end * way * self.size, gap, True) for end in (-1, 1)]
        for point, gap, travels in (found[0], found[-1]):
            place = origin + np.exp(1j * turn) * (point + (shift - shift[row] if travels else 0))
            self.clearances.append(
                (gap, [self._tie(slide.runner, slide.guide, place, 1j * way * np.exp(1j * turn))], [])
            )

    def _side_seats(self, slide: Slide, seen: Placing, way: complex) -> Iterator[tuple[complex, float, bool]]:
        """Each one's place in the guide, its clearance, and whether it travels with the runner."""
        for guide, runner in product(self._solids(slide.guide), self._solids(slide.runner)):
            if guide.is_level_with(runner) and "plate" in (guide.kind, runner.kind) and _may_bear(guide, runner, seen):
                found = seats(guide, runner, seen, _WIDEST_GAP)
                found = found.where(abs((found.normal / way).real) < 1e-3)
                found = found.where(found.gap <= found.gap.min(initial=np.inf) + FLUSH)
                for point, gap in zip(found.point, found.gap - guide.slack - runner.slack, strict=True):
                    yield complex(point), max(float(gap), 0.0), runner.circle[1] < guide.circle[1]

    def _add_contact(self, contact: Contact) -> None:
        """Two edges bear where they are nearest. Their clearance includes the error of their outlines."""
        bodies = self.body_of.get(contact.first), self.body_of.get(contact.second)
        if not (bodies[0] and bodies[1]) or any(
            {slide.runner, slide.guide} == {*bodies} for slide in self.scheme.slides
        ):
            return
        first, second = self.assembly.plates[contact.first], self.assembly.plates[contact.second]
        (origin, turn), (position, angle) = self.poses[bodies[0]], self.poses[bodies[1]]
        seen = Placing(((position - origin) * np.exp(-1j * turn))[None], np.exp(1j * (angle - turn))[None])
        reach = contact.gap + (contact.mesh.backlash / 2 if contact.mesh else 0) + 3 * (first.slack + second.slack)
        found = seats(first, second, seen, reach)
        found = found.where(np.argsort(-found.gap))
        point, normal, gap = np.zeros(self.count, complex), np.zeros(self.count, complex), np.zeros(self.count)
        point[found.pose], normal[found.pose], gap[found.pose] = found.point, found.normal, found.gap
        point, normal = origin + np.exp(1j * turn) * point, np.exp(1j * turn) * normal
        self.clearances.append((gap, [self._tie(bodies[1], bodies[0], point, normal)], []))
        if contact.rolls:
            place = np.zeros(self.count, complex)
            place[found.pose] = found.place
            self._tie(bodies[1], bodies[0], origin + np.exp(1j * turn) * place, 1j * normal)


def _may_bear(guide: Solid, runner: Solid, seen: Placing) -> bool:
    """Most pins in the two bodies are far from the slide."""
    for item, plate, placing in ((runner, guide, seen), (guide, runner, seen.inverse())):
        if item.kind == "item":
            center, radius = item.circle
            return bool(distances(plate.shape, placing.path(center)).min() <= radius + _WIDEST_GAP)
    return True


def _less(row: Row, other: Row) -> Row:
    return {freedom: np.subtract(row.get(freedom, 0), other.get(freedom, 0)) for freedom in (*row, *other)}


def _direction(path: Array) -> complex:
    return complex(np.exp(1j * np.angle((path - path[0])[abs(path - path[0]).argmax()])))


def play_findings(assembly: Assembly) -> tuple[Analysis, list[Series]]:
    """For a whole linkage: the figure and the curve of its output's error, and a figure for each tracing point."""
    scheme = assembly.mechanism.scheme
    if not (scheme and scheme.output and scheme.supply == "linkage") or any(pivot.latch for pivot in scheme.pivots):
        return Analysis(), []
    play = Play(assembly)
    errors, slides = play.of_body(scheme.output)
    curve = Series("play_error_mm", errors) if slides else Series("play_error_deg", np.degrees(errors))
    if not np.isfinite(errors).any():
        return Analysis(), []
    found = {curve.name: curve.values}
    points = [
        play.of_point(body.name, at) for body in scheme.bodies if body.name != FRAME for at in body.points.values()
    ]
    if points:
        found["path_play_error_mm"] = np.max(points, axis=0)
    figures = {name: float(each.max()) if np.isfinite(each).all() else None for name, each in found.items()}
    return Analysis(figures), [curve]
