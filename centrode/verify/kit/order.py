"""Finds an order in which a kit goes together, by taking it apart.

A joint is a spine, such as a screw or a shaft, with the items on it and the plates that it holds. It can be undone if
its spine can be drawn out along z past all that is still attached, in some pose. Undoing one never blocks another, so
if there is an order, taking any joint that is free finds it.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import shapely

from centrode.geometry.contour import coordinates
from centrode.geometry.interference import outline_of
from centrode.verify.budget import FLUSH
from centrode.verify.kit.groups import Groups
from centrode.verify.kit.top_view import TopView
from centrode.verify.solids import Solid


@dataclass(eq=False)
class AssemblyJoint:
    name: str
    spine: str
    items: list[str]
    """All that lie on the spine's axis and belong to no other joint, the spine among them."""
    members: list[str]
    """The plates that it holds, and any item that has joints of its own, such as a motor."""
    low: float
    high: float
    blockers: dict[bool, list[set[str]]] = field(default_factory=dict)
    """What is in the way of drawing the spine out, upward (True) and downward (False), in each of several poses."""
    from_below: bool = True
    """The side from which the spine goes in."""


def assembly_order(view: TopView) -> tuple[list[AssemblyJoint], list[AssemblyJoint]]:
    """The joints in the order in which they are made, and those that cannot be made in any order."""
    # Loose pins first and then from the top down, so that a kit is built up from its frame.
    joints, undone = list(_Joints(view).all()), []
    left = sorted(joints, key=lambda each: (len(each.items) <= 1, each.high, each.low))[::-1]
    while free := _next_free(left):
        joint, downward = free
        joint.from_below = downward
        left.remove(joint)
        undone.append(joint)
    return undone[::-1], [joint for joint in joints if joint in left]


def _next_free(left: Sequence[AssemblyJoint]) -> tuple[AssemblyJoint, bool] | None:
    """The first joint whose spine can be drawn out while the others hold, and whether it can be drawn downward."""
    attached = Groups()
    for joint in left:
        attached.join(*joint.items, *joint.members)
    for joint in left:
        own = attached.of(joint.spine)
        ways = [up for up, poses in joint.blockers.items() if any(own not in map(attached.of, each) for each in poses)]
        if ways:
            return joint, False in ways
    return None


class _Joints:
    def __init__(self, view: TopView) -> None:
        self.view, self.assembly = view, view.assembly
        self.solids = view.by_name
        self.carriers, self.columns = set(), Groups()
        touching = [(a, b) for a, b in self.assembly.level_pairs if a.kind == b.kind == "item"]
        for a, b in touching:
            if self.assembly.are_joined(a, b) and not self.assembly.are_coaxial(a, b):
                screwed = [each.name for each in (a, b) if self.assembly.items[each.name].role != "screw"]
                if len(screwed) == 1:
                    self.carriers.add(screwed[0])
                else:
                    self.columns.join(a.name, b.name)
        for a, b in touching:
            if self.assembly.are_coaxial(a, b) and not {a.name, b.name} & self.carriers:
                self.columns.join(a.name, b.name)

    def all(self) -> Iterator[AssemblyJoint]:
        columns: dict[str, list[str]] = {}
        for name in self.assembly.items:
            if name not in self.carriers:
                columns.setdefault(self.columns.of(name), []).append(name)
        for joint in map(self._joint, columns.values()):
            yield from self._couplings(joint)
            yield joint

    def _couplings(self, joint: AssemblyJoint) -> Iterator[AssemblyJoint]:
        """A coupling lets go of its motor as soon as it is loosened, so it is a joint of its own, with no spine."""
        for name in (name for name in joint.items if self.assembly.items[name].role == "coupling"):
            for motor in self.carriers.intersection(self.assembly.items[name].fastened_to, joint.members):
                joint.members.remove(motor)
                yield AssemblyJoint(joint.name, name, [], [name, motor], joint.low, joint.low, {False: [set()]})

    def _joint(self, items: list[str]) -> AssemblyJoint:
        spine = min((self.assembly.items[name] for name in items), key=lambda item: (item.inner_diameter, -item.length))
        solids = [solid for name in items for solid in self.solids[name]]
        others = [solid for solid in self.view.near(solids) if solid.name not in items]
        members = list(dict.fromkeys(other.name for other in others if self._holds(solids, other)))
        low, high = min(solid.low for solid in solids), max(solid.high for solid in solids)
        joint = AssemblyJoint(spine.joint or spine.name, spine.name, items, members, low, high)
        # A nut or a collar comes off sideways once the spine is out of it.
        loose = {name for name in items if frozenset((name, spine.name)) in self.assembly.fastened}
        joint.blockers = {up: self._blockers(self.solids[spine.name], loose, up=up) for up in (True, False)}
        return joint

    def _holds(self, column: Sequence[Solid], other: Solid) -> bool:
        """Whether the column is fixed to it, passes through it, or has its edge between two items."""
        level = [solid for solid in column if solid.is_level_with(other)]
        if not level or other.kind == "hub" or (other.kind == "item" and other.name not in self.carriers):
            return False
        if any(self.assembly.are_joined(solid, other) for solid in level):
            return True
        if other.kind == "item":
            return self.assembly.are_coaxial(level[0], other)
        lying = [solid for solid in column if not solid.is_level_with(other) and self.view.overlaps(solid, other)[0]]
        return len({solid.low > other.low for solid in lying}) == 2 or is_inside(self.view, level[0], other)

    def _blockers(self, spine: Sequence[Solid], loose: set[str], *, up: bool) -> list[set[str]]:
        over = [
            (other.name, self.view.overlaps(section, other).tolist())
            for section in spine
            for other in self.view.near([section])
            if other.name != section.name and other.name not in loose
            if (other.low - section.high if up else section.low - other.high) > -FLUSH
            if not self.assembly.are_joined(section, other) or section is not spine[0]
        ]
        return [{name for name, poses in over if poses[pose]} for pose in range(len(self.view.inputs))]


def is_inside(view: TopView, item: Solid, plate: Solid) -> bool:
    """Whether an item's axis lies within a plate's outer contour, at the first input."""
    axis = view.seen(item, plate).path(item.circle[0])[0, 0]
    return bool(
        shapely.contains_xy(shapely.Polygon(coordinates(outline_of(plate.shape).loops[0])), axis.real, axis.imag)
    )
