"""The order of assembly, in words for someone who holds the parts."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise, product

import numpy as np

from centrode.model import Check, Kit, Step
from centrode.verify.interference import MOST_LISTED
from centrode.verify.kit.axial import LEAST_END_PLAY
from centrode.verify.kit.fits import GUIDING_GAP
from centrode.verify.kit.groups import Groups
from centrode.verify.kit.order import AssemblyJoint, assembly_order, is_inside
from centrode.verify.kit.top_view import TopView
from centrode.verify.solids import Solid
from centrode.wording import at_angle, listing

_SIDE_UP = (
    "Lay out the plates as they are drawn, and keep that side up throughout. Where a plate has a small L-shaped hole, "
    "it reads as an L from above."
)
_MOVE_ASIDE = "If a link is in the way of a screw, turn it aside for that step."
_SIZES = (
    "The three sizes of a washer, spacer, collar or bearing are its bore, its outside diameter and its length, "
    "in millimetres unless inches are named."
)


def assembly_steps(view: TopView, kit: Kit) -> tuple[list[Step], Check]:
    order, stuck = assembly_order(view)
    if stuck:
        blockers = min((sorted(names) for poses in stuck[0].blockers.values() for names in poses), key=len)[
            :MOST_LISTED
        ]
        message = (
            f"There is no order in which to make joint {listing(joint.name for joint in stuck[:MOST_LISTED])}: "
            f"{stuck[0].spine} cannot be put in past {listing(blockers)}."
        )
        return [], Check("assembly", "fail", message, remedy="Move that joint clear, or give it a hole for access.")
    steps = list(_Writer(view, kit).steps(order))
    return steps, Check("assembly", "pass", f"The kit goes together in {len(steps)} steps.")


class _Writer:
    def __init__(self, view: TopView, kit: Kit) -> None:
        self.view, self.kit, self.assembly, self.mechanism = view, kit, view.assembly, view.assembly.mechanism
        self.items, self.plates = view.assembly.items, view.assembly.plates
        self.solid = {name: solids[0] for name, solids in view.by_name.items()}
        self.supplies = {supply.name: supply for supply in kit.supplies}
        self.attached, self.placed = Groups(), set[str]()
        self.untimed = [contact for contact in self.mechanism.contacts if contact.mesh or contact.rolls]

    def steps(self, order: Sequence[AssemblyJoint]) -> Iterator[Step]:
        start = at_angle(self.mechanism.inputs[0])
        yield Step(f"{_SIDE_UP} Set each one as the pictures show it at input {start}. {_MOVE_ASIDE} {_SIZES}")
        # Joints that are alike, such as the feet, make one step.
        for text, alike in groupby(((self._instruction(joint), joint) for joint in order), key=lambda pair: pair[0]):
            joints = [joint for _, joint in alike]
            title = f'Joint "{joints[0].name}"'
            if len(joints) > 1:
                title = f"Each of the {len(joints)} joints at {listing(dict.fromkeys(joint.name for joint in joints))}"
            names = self._new([name for joint in joints for name in (*joint.members, *joint.items)])
            yield Step(f"{title}: {text}", names)
        if rest := self._new(self.view.names):
            self.attached.join(self.kit.frame, *rest)
            yield Step(" ".join([f"Lay {listing(map(self._called, rest))} in place.", *self._timing()]), rest)
        for spring in self.mechanism.springs:
            ends = (f"{hook.post} on {hook.part}" for hook in spring.anchors)
            yield Step(f"Hook {spring.name} ({spring.item}) between {listing(ends)}.", [spring.name])
        yield from self._mounting()
        yield self._trial()

    def _mounting(self) -> Iterator[Step]:
        if "stand-off" not in self.supplies:
            return
        foot, screw, washer = (self.supplies[name] for name in ("stand-off", "mounting-screw", "mounting-washer"))
        depth = self.plates[self.kit.frame].low - min(solid.low for solid in self.view.solids)
        legs = f"one {foot.item}"
        if extension := self.supplies.get("stand-off-extension"):
            legs += f", with {extension.quantity // foot.quantity} × {extension.item} screwed onto it"
        yield Step(
            f"The machine reaches {math.ceil(depth)} mm behind {self.kit.frame}, so it stands on {foot.quantity} legs. "
            f"Each leg is {legs}. Fix a leg behind each hole at the corners of {self.kit.frame}, from the front, with "
            f"one {screw.item} and one {washer.item}."
        )

    def _trial(self) -> Step:
        first, last = self.mechanism.inputs[[0, -1]]
        way = f"from input {at_angle(first)} to {at_angle(last)}"
        driven = self.mechanism.part(self.kit.input)
        handles = (part for part in self.mechanism.assembled if part.name == "handle" and part.link == driven.link)
        held = next(handles, driven)
        if math.isclose(last - first, math.tau):
            way = "once round"
        turned = np.diff(np.unwrap(self.mechanism.poses[held.name][1]))
        if (turned > 0).all() or (turned < 0).all():
            way += f", {'counter-clockwise' if turned[0] > 0 else 'clockwise'} as seen from the front"
        text = f"Move {held.name} slowly by hand, {way}. It must run freely before any motor drives it."
        if held.z < self.plates[self.kit.frame].low:
            text = f"Stand {self.kit.frame} upright, since {held.name} is behind it. {text}"
        return Step(text)

    def _new(self, names: Sequence[str]) -> list[str]:
        new = [name for name in dict.fromkeys(names) if name not in self.placed]
        self.placed.update(new)
        return new

    def _called(self, name: str) -> str:
        """A plate by its name, and an item by what the list of parts calls it."""
        return self.items[name].item or name if name in self.items else name

    def _instruction(self, joint: AssemblyJoint) -> str:
        self.attached.join(*joint.items, *joint.members)
        if not joint.items:
            return "with the motor's shaft in the coupling, tighten the coupling on both shafts."
        pressed = [
            f"press the {self._called(name)} into {plate}, until it stands equally far from both faces."
            for name in joint.items
            for plate in self.items[name].fastened_to
            if plate in self.plates and self.items[name].role == "bearing"
        ]
        side, way = ("below", "bottom up") if joint.from_below else ("above", "top down")
        layers = "; ".join(f"({number}) {layer}" for number, layer in enumerate(self._layers(joint), 1))
        threading = f"from {side}, put in the {self._called(joint.spine)}."
        threading += f" It goes through these, from the {way}: {layers}." if layers else ""
        sentences = [*pressed, threading, *self._securing(joint), *self._timing()]
        return " ".join([sentences[0], *(text[0].upper() + text[1:] for text in sentences[1:])])

    def _layers(self, joint: AssemblyJoint) -> Iterator[str]:
        """What lies at one height is named together, from the inside out. Like items in a row are counted."""
        names = [name for name in (*joint.items, *joint.members) if name != joint.spine]
        around: dict[str, list[str]] = {name: [] for name in names}
        for name in sorted(names, key=lambda name: self.solid[name].circle[1]):
            inner = [other for other in around if other != name and self._surrounds(name, other)]
            # A plate sits on its bearing, even if the rings beside that reach into its hole.
            if host := max(
                inner, key=lambda other: self.assembly.are_joined(self.solid[name], self.solid[other]), default=None
            ):
                around[host] += [name, *around.pop(name)]
        ordered = sorted(around, key=lambda name: self.solid[name].low, reverse=not joint.from_below)
        texts = [self._layer(joint, name, around[name]) for name in ordered]
        # A nut draws its stack together, but collars stay wherever they are set.
        if self.items[joint.spine].role != "screw":
            texts[1:] = [text + self._gap(*pair) for text, pair in zip(texts[1:], pairwise(ordered), strict=True)]
        for text, same in groupby(texts):
            count = len(list(same))
            yield text if count == 1 else f"{count} × {text}"

    def _gap(self, before: str, after: str) -> str:
        sections = (self.view.by_name[name] for name in (before, after))
        gap = min(max(other.low - one.high, one.low - other.high) for one, other in product(*sections))
        return f", after a gap of {gap:.3g} mm" if gap >= LEAST_END_PLAY else ""

    def _surrounds(self, name: str, inner: str) -> bool:
        solid, other = self.solid[name], self.solid[inner]
        return solid.is_level_with(other) and solid.circle[1] > other.circle[1]

    def _layer(self, joint: AssemblyJoint, name: str, around: Sequence[str]) -> str:
        spine = self.solid[joint.spine]
        words = [self._called(name) + (", which turns with it" if name in self.items[joint.spine].keyed_to else "")]
        for other in sorted(around, key=lambda other: (other in self.plates, self.solid[other].low)):
            if other in self.plates and not is_inside(self.view, spine, self.solid[other]):
                words.append(f"the edge of {other} beside it")
            elif other in self.plates and self._slides_in(spine, self.solid[other]):
                words.append(f"the slot of {other} round it")
            else:
                words.append(f"{self._called(other)} round it")
        return f"{words[0]}, with {listing(words[1:])}" if around else words[0]

    def _slides_in(self, spine: Solid, plate: Solid) -> bool:
        axis = self.view.seen(spine, plate).path(spine.circle[0])
        return bool(abs(axis - axis[0, 0]).max() > GUIDING_GAP)

    def _securing(self, joint: AssemblyJoint) -> Iterator[str]:
        roles = {self.items[name].role for name in joint.items}
        spine = self.solid[joint.spine]
        if "collar" in roles:
            yield "Keep the gaps as you tighten the set screws."
        fast = [name for name in self.items[joint.spine].fastened_to if name in self.plates]
        if fast and "latch" in roles:
            yield f"It is a push fit in {listing(fast)}, and must still slide by hand."
        elif fast:
            yield f"Keep the gaps, and glue {listing(fast)} to it. Let no glue reach a plate that it turns in."
        if "screw" in roles:
            yield "Tighten the nut." if "nut" in roles else "Tighten the screw."
        plates = [self.plates[name] for name in joint.members if name in self.plates]
        journals = ("sleeve", "bearing") if "screw" in roles else ()
        sleeves = [self.solid[name] for name in joint.items if self.items[name].role in journals]
        on_sleeves = (plate for plate in plates if any(map(plate.is_level_with, sleeves)))
        running = [plate.name for plate in on_sleeves if not self._slides_in(spine, plate)]
        bearing = [p.name for p in plates if p.name not in running and self.assembly.move_on_each_other(p, spine)]
        if running:
            yield f"Check that {listing(running)} can still move freely."
        if bearing:
            what = "shaft" if self.items[joint.spine].role == "shaft" else "joint"
            yield f"Check that the {what} can still move freely in {listing(bearing)}."

    def _timing(self) -> Iterator[str]:
        """Two wheels are timed by the joint that first ties them together."""
        for contact in list(self.untimed):
            if self.attached.of(contact.first) == self.attached.of(contact.second):
                self.untimed.remove(contact)
                wheels = f"{contact.first} and {contact.second}"
                yield f"As you do, turn {wheels} so that their timing marks, two small round holes, face each other."
                yield "Wheels without such marks are set as the pictures show."
