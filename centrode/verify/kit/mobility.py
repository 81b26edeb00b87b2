"""With the frame and the input held, nothing else can move in the plane.

What is fastened or keyed together is one rigid group, with three freedoms. A pin in a hole ties two groups both ways.
An edge only pushes, and a spring only pulls. The kit is located if no small motion of the groups suits all of these.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from centrode.geometry.interference import outline_of
from centrode.geometry.jet import Array
from centrode.model import Check, Kit
from centrode.verify.interference import MOST_LISTED
from centrode.verify.kit.fits import GUIDING_GAP
from centrode.verify.kit.groups import Groups
from centrode.verify.kit.top_view import TopView
from centrode.verify.seats import seats
from centrode.verify.solids import Assembly, Solid
from centrode.wording import at_angle, listing

# A linkage is slack for an instant at a change point, on which one pose may fall.
_POSES_OF_A_FAULT = 2
# Of a unit motion. Edges are polygons, so their normals are not exact.
_RIGID, _STILL = 1e-6, 1e-3


class _Tie(NamedTuple):
    """At a pose, the point of `second` cannot move against the normal, on `first`; nor along it, if `both_ways`."""

    first: str
    second: str
    point: complex
    normal: complex
    both_ways: bool


def mobility_checks(view: TopView, kit: Kit) -> list[Check]:
    freedoms = _Freedoms(view, kit)
    found = {pose: freedoms.loose_at(pose) for pose in range(1, len(view.inputs))}
    loose = [name for name in view.names if sum(name in names for names in found.values()) >= _POSES_OF_A_FAULT]
    if not loose:
        return [Check("mobility", "pass", f"With {kit.input} held, nothing else can move.")]
    angle = view.inputs[next(pose for pose, names in found.items() if loose[0] in names)]
    message = f"With {kit.input} held at input {at_angle(angle)}, nothing locates {listing(loose[:MOST_LISTED])}."
    part = loose[0] if loose[0] in view.assembly.plates else None
    remedy = "It needs another pivot or guide, or a spring to keep it in contact."
    return [Check("mobility", "fail", message, remedy=remedy, input_deg=math.degrees(angle), part=part)]


def spring_checks(assembly: Assembly) -> list[Check]:
    mechanism, checks = assembly.mechanism, []
    for spring in mechanism.springs:
        shortest, free = float(assembly.spring_lengths(spring).min()), spring.free_length
        message = f"{spring.name} is {shortest:.4g} mm long at its shortest, and {free:.4g} mm long when free."
        remedy = "It goes slack: use a shorter spring."
        checks.append(
            Check("preload", "pass" if shortest > free else "fail", message, shortest, free, remedy, unit="mm")
        )
    for preload in mechanism.scheme.preloads if mechanism.scheme and not mechanism.springs else ():
        message = f"No spring presses {preload.body} against {preload.against}."
        checks.append(Check("preload", "fail", message, remedy="Without one, the contact opens or slips."))
    return checks


class _Freedoms:
    def __init__(self, view: TopView, kit: Kit) -> None:
        self.view, self.assembly, self.kit = view, view.assembly, kit
        self.groups = self._rigid_groups()
        self.columns = {group: 3 * i for i, group in enumerate(dict.fromkeys(map(self.groups.of, view.names)))}
        self.size = max(solid.circle[1] for solid in view.solids)
        self.ties: list[list[_Tie]] = [[] for _ in view.inputs]
        for a, b in self.assembly.level_pairs:
            if "spring" not in (a.kind, b.kind) and self.groups.of(a.name) != self.groups.of(b.name):
                self._add_pair(a, b)
        self._add_springs_and_latches()
        self.idle = list(self._idle_groups())

    def _is_round_it(self, a: Solid, b: Solid) -> bool:
        """Whether the item a is a ring that fits round the item b."""
        fits = a.kind == b.kind == "item" and a.bore and abs(a.bore - b.circle[1]) < GUIDING_GAP
        return bool(fits) and self.assembly.are_coaxial(a, b)

    def _rigid_groups(self) -> Groups:
        """A loose washer or sleeve may spin, so it can be counted with the item that it lies on."""
        groups, assembly = Groups(), self.assembly
        for a, b in assembly.level_pairs:
            if assembly.are_joined(a, b) and not assembly.move_on_each_other(a, b):
                groups.join(a.name, b.name)
        placed = {name for pair in assembly.fastened | assembly.keyed for name in pair}
        for pair in assembly.level_pairs:
            for ring, inner in (pair, pair[::-1]):
                if ring.name not in placed and self._is_round_it(ring, inner):
                    placed.add(ring.name)
                    groups.join(ring.name, inner.name)
        return groups

    def _pin(self, first: str, second: str, places: Array) -> None:
        for ties, place in zip(self.ties, places.tolist(), strict=True):
            ties += [_Tie(first, second, place, way, True) for way in (1, 1j)]

    def _add_pair(self, a: Solid, b: Solid) -> None:
        view, assembly = self.view, self.assembly
        if a.kind == b.kind == "item":
            if assembly.are_joined(a, b) or self._is_round_it(a, b) or self._is_round_it(b, a):
                self._pin(a.name, b.name, view.centers(min(a, b, key=lambda solid: solid.circle[1])))
        elif b.kind != "item":
            self._add_edges(a, b)
        elif view.distance(b, a).min() <= b.circle[1] + GUIDING_GAP:
            if assembly.are_joined(a, b) or self._is_in_a_hole(b, a):
                self._pin(a.name, b.name, view.centers(b))
            else:
                self._add_edges(a, b)

    def _is_in_a_hole(self, item: Solid, plate: Solid) -> bool:
        """One that surrounds it closely, and that it never leaves."""
        axis = self.view.seen(item, plate).path(item.circle[0])[0]
        holes = outline_of(plate.shape).loops[1:] if abs(axis - axis[0]).max() < _STILL else ()
        return any(abs(loop - axis[0]).max() <= item.circle[1] + GUIDING_GAP for loop in holes)

    def _add_edges(self, a: Solid, b: Solid) -> None:
        contacts = [each for each in self.assembly.mechanism.contacts if {each.first, each.second} == {a.name, b.name}]
        gap = max((each.gap + (each.mesh.backlash / 2 if each.mesh else 0) for each in contacts), default=0.0)
        found = seats(a, b, self.view.seen(b, a), GUIDING_GAP + gap + a.slack + b.slack)
        shift, turn = (rows[0, found.pose] for rows in self.view.placing(a))
        points, normals = (shift + turn * found.point).tolist(), (turn * found.normal).tolist()
        for pose, point, normal in zip(found.pose, points, normals, strict=True):
            self.ties[pose].append(_Tie(a.name, b.name, point, normal, False))
        if any(each.rolls for each in contacts):
            found = found.where(np.argsort(-found.gap))
            for pose, at in {int(pose): i for i, pose in enumerate(found.pose)}.items():
                shift, turn = (rows[0, pose] for rows in self.view.placing(a))
                self.ties[pose].append(
                    _Tie(a.name, b.name, shift + turn * found.place[at], 1j * turn * found.normal[at], True)
                )

    def _add_springs_and_latches(self) -> None:
        plates, placing = self.assembly.plates, self.view.placing
        for spring in self.assembly.mechanism.springs:
            first, second = spring.anchors
            start, end = (placing(plates[hook.part]).path(hook.at)[0] for hook in spring.anchors)
            for ties, point, way in zip(self.ties, end, (start - end) / abs(start - end), strict=True):
                ties.append(_Tie(first.part, second.part, point, way, False))
        for item in self.assembly.items.values():
            if item.role == "latch" and item.on in plates:
                self._pin(self.kit.frame, item.on, placing(plates[item.on]).path(item.at)[0])

    def _idle_groups(self) -> Iterator[int]:
        """The columns of the groups that are round, such as a screw or a roller: whether they spin changes nothing."""
        mechanism = self.assembly.mechanism
        output = mechanism.scheme.output if mechanism.scheme else None
        members: dict[str, list[Solid]] = {group: [] for group in self.columns}
        for solid in self.view.solids:
            members[self.groups.of(solid.name)].append(solid)
        for column, solids in zip(self.columns.values(), members.values(), strict=True):
            plates = [solid for solid in solids if solid.kind == "plate"]
            is_round = all(plate.rim for plate in plates) and all(
                self.assembly.are_coaxial(solids[0], s) for s in solids
            )
            if is_round and not any(output and output == mechanism.part(plate.name).link for plate in plates):
                yield column

    def _rows(self, ties: list[_Tie]) -> Array:
        rows, numbers = np.zeros((len(ties), 3 * len(self.columns))), np.arange(len(ties))[:, None]
        middle = self.view.centers(self.assembly.plates[self.kit.frame])[0]
        point, normal = np.array([(tie.point, tie.normal) for tie in ties], dtype=complex).reshape(-1, 2).T
        effects = np.column_stack([normal.real, normal.imag, ((point - middle).conjugate() * normal).imag / self.size])
        for names, sign in (([tie.first for tie in ties], -1), ([tie.second for tie in ties], 1)):
            columns = np.array([self.columns[self.groups.of(name)] for name in names], dtype=int)
            rows[numbers, columns[:, None] + np.arange(3)] += sign * effects
        return rows

    def _held(self, pose: int) -> Array:
        """The rows that hold the frame, the input and the spin of whatever is round."""
        frame, driven = (self.columns[self.groups.of(name)] for name in (self.kit.frame, self.kit.input))
        unit, plate = np.eye(3 * len(self.columns)), self.assembly.plates[self.kit.input]
        shift, turn = self.view.placing(plate)
        if abs(turn - turn[0, 0]).max() > _RIGID:
            hand = unit[[driven + 2]]
        else:
            way = np.exp(1j * np.angle((shift - shift[0, 0]).flat[abs(shift - shift[0, 0]).argmax()]))
            hand = self._rows([_Tie(self.kit.frame, plate.name, self.view.centers(plate)[pose], way, True)])
        return np.vstack([unit[frame : frame + 3], hand, unit[[column + 2 for column in self.idle]]])

    def loose_at(self, pose: int) -> set[str]:
        ties = list(dict.fromkeys(self.ties[pose]))
        both, one = (self._rows([tie for tie in ties if tie.both_ways == way]) for way in (True, False))
        free = _null_space(np.vstack([both, self._held(pose)]))
        motions = free @ _free_motions(one @ free)
        size = np.linalg.norm(motions.reshape(len(self.columns), -1), axis=1) if motions.size else ()
        loose = {group for group, moved in zip(self.columns, size, strict=False) if moved > _STILL}
        return {name for name in self.view.names if self.groups.of(name) in loose}


def _null_space(rows: Array) -> Array:
    matrix, least = rows.T @ rows, _RIGID**2 * 100
    try:  # This succeeds only if every stiffness is above the least, and is far quicker than finding them.
        np.linalg.cholesky(matrix - least * np.eye(len(matrix)))
    except np.linalg.LinAlgError:
        stiffness, modes = np.linalg.eigh(matrix)
        return np.asarray(modes[:, stiffness < least])
    return np.zeros((len(matrix), 0))


def _free_motions(pushes: Array) -> Array:
    """Unit motions x, as columns, with `pushes @ x` nowhere negative. There are none if all the pushes can balance."""
    strength = np.linalg.norm(pushes, axis=1)
    pushes = pushes[strength > _STILL] / strength[strength > _STILL, None]
    if not pushes.size:
        return np.eye(pushes.shape[1])
    # Two pushes that are opposed tie both ways. That settles most kits, without the time that SciPy takes to load.
    opposed = (pushes @ pushes.T < _RIGID**2 - 1).any(axis=1)
    if opposed.any():
        free = _null_space(pushes[opposed])
        return np.asarray(free @ _free_motions(pushes[~opposed] @ free))
    from scipy.optimize import nnls

    # What is left when every edge pushes, and they balance as well as they can, is a motion that opens some of them.
    left = pushes.T @ (1 + nnls(pushes.T, -pushes.sum(axis=0), maxiter=100 * len(pushes))[0])
    size = np.linalg.norm(left)
    return np.column_stack([_null_space(pushes), *([left / size] if size > _STILL else [])])
