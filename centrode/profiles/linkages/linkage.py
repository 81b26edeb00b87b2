"""Any linkage with one crank that splits into two-link groups, written joint by joint."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Literal

from pydantic import Field

from centrode.advice import Change
from centrode.errors import InputError, MechanismError
from centrode.geometry.linkage import FRAME, Chain, Movement
from centrode.model import Analysis, Check
from centrode.profiles.linkages.base import SpannedDesign
from centrode.profiles.linkages.driven import Coordinate, Driven, coordinate_of, is_guided, lengthwise, working_joint
from centrode.profiles.linkages.joints import Joint
from centrode.remedies.proposals import Fault
from centrode.wording import listing, nearest

_MOST_JOINTS = 40
_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_-]{0,59}")


class Linkage(SpannedDesign):
    """Any plane linkage of pins and slides that one crank drives, written joint by joint."""

    kind: Literal["linkage"] = "linkage"
    joints: dict[str, Joint] = Field(max_length=_MOST_JOINTS)
    """Each joint by its name, in any order."""
    follow: str | None = None
    """The joint or link whose travel is measured, and that `[load]` works on. Without it, the last joint that moves."""

    def chain(self) -> Chain:
        self._check_names()
        chain, waiting = Chain(), dict(self.joints)
        while waiting:
            name = next((name for name, joint in waiting.items() if _is_ready(joint, chain)), None)
            if name is None:
                raise self._unsolvable(chain, waiting)
            waiting.pop(name).add_to(chain, name)
        return chain

    def driven(self, chain: Chain) -> Driven:
        moving = [name for name in (*self.joints, *chain.links) if name != FRAME and name not in chain.links[FRAME]]
        name = self.follow if self.follow is not None else [name for name in moving if name in self.joints][-1]
        if name not in moving:
            raise InputError(f"follow = {name!r}: no joint or link of that name moves. {nearest(name, moving)}")
        if name in chain.links:
            return Driven(name, working_joint(chain, name))
        return Driven(
            next((link for link in chain.joints[name] if is_guided(chain, link)), chain.joints[name][0]), name
        )

    def coordinates(self, movement: Movement) -> list[Coordinate]:
        link, joint = self.driven(movement.chain)
        free = self.follow != link and not is_guided(movement.chain, link)
        return [lengthwise(movement, joint) if joint and free else coordinate_of(movement, link)]

    def measure(self, movement: Movement) -> Analysis:
        found = super().measure(movement)
        return Analysis(found.figures, [*found.checks, *self._idle_joints(movement.chain)])

    def _remedies(self, fault: Fault) -> Iterator[Change]:
        """A joint that is held by one link alone cannot move, but can once its guide or its pivot is on the frame."""
        yield from super()._remedies(fault)
        fixed = [name for name, joint in self.joints.items() if joint.fixed]
        for name, joint in self.joints.items() if not fault.moves else ():
            if joint.guide and joint.guide.on != FRAME:
                yield {f"joints.{name}.guide.on": FRAME}
            if joint.slot:
                runner = next((each for each in reversed(joint.slot) if each not in fixed), None)
                yield from ({f"joints.{name}.slot": [pivot, runner]} for pivot in fixed if pivot not in joint.slot)

    def _idle_joints(self, chain: Chain) -> Iterator[Check]:
        """A joint that hangs from two fixed ones cannot move, which is seldom meant."""
        frame = chain.links[FRAME]
        crank = next(name for name, joint in self.joints.items() if joint.crank is not None)
        for name, joint in self.joints.items():
            if joint.pin and name in frame:
                place, (first, second) = frame[name], joint.pin
                message = f"Joint {name} hangs from {first} and {second}, which are both fixed, so it never moves."
                remedy = (
                    f'Did you mean pin = ["{crank}", "{second}"]? If it is to stand still, write it as '
                    f"fixed = [{place.real / self.unit:.6g}, {place.imag / self.unit:.6g}]."
                )
                yield Check("idle-joint", "warn", message, remedy=remedy, place=place)

    def _check_names(self) -> None:
        """Names become files and columns, which must differ on every system."""
        cranks = [name for name, joint in self.joints.items() if joint.crank is not None]
        if len(cranks) != 1:
            found = f"{listing(cranks)} are both cranks. Make one a point `on` the other" if cranks else "there is none"
            raise InputError(f'joints: a linkage has one crank, as in A = {{ crank = "O", length = 30 }}; {found}.')
        named = [(name, f"joints.{name}") for name in self.joints]
        named += [
            (link, f"joints.{name}.links") for name, joint in self.joints.items() for link in joint.link_names(name)
        ]
        taken = {FRAME: "the frame"}
        for name, key in named:
            if not _NAME.fullmatch(name):
                raise InputError(f"{key}: {name!r} should be a letter, then up to 59 letters, digits, - or _.")
            if name.casefold() in taken:
                raise InputError(f"{key}: the name {name!r} is taken by {taken[name.casefold()]}. Case does not count.")
            taken[name.casefold()] = key

    def _unsolvable(self, chain: Chain, waiting: dict[str, Joint]) -> Exception:
        links = {*chain.links, *(link for name, joint in waiting.items() for link in joint.link_names(name))}
        for name, joint in waiting.items():
            for what, wanted, known in zip(("joint", "link"), joint.needs(), (set(self.joints), links), strict=True):
                for missing in (other for other in wanted if other not in known):
                    return InputError(f"joints.{name}: there is no {what} {missing!r}. {nearest(missing, known)}")
        return MechanismError(
            f"The linkage does not split into two-link groups: {listing(waiting)} cannot be placed one after another, "
            "because each needs one of them first. Drive it from another link, or change how they hang together."
        )


def _is_ready(joint: Joint, chain: Chain) -> bool:
    joints, links = joint.needs()
    return chain.joints.keys() >= set(joints) and chain.links.keys() >= set(links)
