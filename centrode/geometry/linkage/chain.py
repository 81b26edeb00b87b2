"""The description of a linkage: its links, their joints, and the groups that place them."""

from __future__ import annotations

import math
from collections.abc import Iterable
from itertools import combinations

import numpy as np

from centrode.errors import MechanismError
from centrode.geometry.linkage.groups import (
    AHEAD,
    FRAME,
    Crank,
    Crossing,
    Group,
    Guide,
    Latch,
    Pin,
    Slider,
    Slot,
    Yoke,
)


class Chain:
    """Built joint by joint. A link that turns on a fixed joint gets its origin there."""

    def __init__(self) -> None:
        self.links: dict[str, dict[str, complex]] = {FRAME: {}}
        """Each link's joints, in its own axes. A joint that several links have is a pin through them."""
        self.joints: dict[str, list[str]] = {}
        """The links at each joint, first the one that places it."""
        self.guides: dict[str, Guide] = {}
        """The line on which each sliding link's origin runs. Its x axis lies along that line."""
        self.groups: list[Group] = []
        self.group_of: dict[str, Group] = {}

    def fixed(self, joint: str, at: complex) -> None:
        self.point(joint, on=FRAME, at=at)

    def point(self, joint: str, *, on: str, at: complex) -> None:
        """A joint or a tracing point that is rigid with a link, in that link's axes."""
        self.links[on][joint] = at + 0j
        self.joints.setdefault(joint, []).append(on)

    def crank(self, link: str, *, pivot: str, phase: float = 0.0) -> None:
        """The driven link. Its x axis stands at the input angle plus `phase`."""
        self._add(Crank(pivot, (link,), self.links[FRAME][pivot], phase), pivot)

    def pin(
        self,
        joint: str,
        ends: tuple[str, str],
        lengths: tuple[float, float],
        *,
        side: int,
        links: tuple[str, str],
        rebound: bool = False,
    ) -> None:
        """RRR. Each link runs along its x axis from its end to `joint`, which is on `side` of first end → second."""
        self._add(Pin(joint, links, side, rebound, ends, lengths), *ends)
        for link, length in zip(links, lengths, strict=True):
            self.point(joint, on=link, at=length)

    def slider(
        self,
        joint: str,
        end: str,
        length: float,
        *,
        guide: Guide,
        links: tuple[str, str],
        side: int = AHEAD,
        rebound: bool = False,
    ) -> None:
        """RRP: a rod from `end` to `joint`, and a block there, ahead of `end` along the guide or behind it."""
        self._add(Slider(joint, links, side, rebound, end, length, guide), end, None)
        self.point(joint, on=links[0], at=length)
        self.point(joint, on=links[1], at=0)
        self.guides[links[1]] = guide

    def slot(self, pivot: str, *, through: str, links: tuple[str, str], offset: float = 0.0, side: int = AHEAD) -> None:
        """RPR: a link on `pivot` with a slot along y = `offset`, and a block at `through`, toward +x if ahead."""
        self._add(Slot(through, links, side, False, pivot, offset, self.size), pivot, through)
        self.guides[links[1]] = Guide(links[0], 1j * offset)

    def crossing(self, joint: str, guides: tuple[Guide, Guide], *, links: tuple[str, str]) -> None:
        """PRP: a block on each guide, pinned together at `joint`."""
        self._add(Crossing(joint, links, guides), joint, joint)
        self.guides.update(zip(links, guides, strict=True))

    def yoke(self, joint: str, *, through: str, guide: Guide, links: tuple[str, str], slot: complex = 1j) -> None:
        """RPP: a yoke on the guide, and a block at `through`. The slot, a unit vector, crosses the guide at `joint`."""
        self._add(Yoke(joint, links, through, guide, slot + 0j), joint, through)
        self.guides.update({links[0]: guide, links[1]: Guide(links[0], 0j, slot)})

    def latch(self, link: str, *, seat: Guide) -> None:
        """A link held fast on another, with its origin and x axis on the `seat`."""
        self._add(Latch(link, (link,), seat), None)

    def apex(self, joint: str, ends: tuple[str, str], lengths: tuple[float, float], *, side: int, on: str) -> None:
        """A rigid point, given by its distances from two joints of the link."""
        first, second = (self.links[on][end] for end in ends)
        (a, b), base = lengths, abs(second - first)
        if not base or not abs(a - b) - 1e-9 * base <= base <= a + b + 1e-9 * base:
            raise MechanismError(
                f"Joint {joint} cannot be assembled at any input: {' and '.join(ends)} are {base:.6g} mm apart on "
                f"{on}, and lengths of {a:.6g} and {b:.6g} mm close no triangle on that. Their sum must be at least "
                "that distance, and their difference at most."
            )
        along = (base**2 + a**2 - b**2) / (2 * base)
        height = math.sqrt(squared) if (squared := a**2 - along**2) > 1e-14 * a**2 else 0.0
        self.point(joint, on=on, at=first + (second - first) / base * complex(along, side * height))

    def link_with(self, joints: Iterable[str]) -> str | None:
        """The link that carries all these joints, if there is one."""
        wanted = set(joints)
        return next((link for link, points in self.links.items() if wanted <= points.keys()), None)

    def body(self, link: str) -> str:
        """The link itself, or the one that it is latched to."""
        group = self.group_of.get(link)
        return self.body(group.seat.link) if isinstance(group, Latch) else link

    @property
    def driver(self) -> Crank:
        return next(group for group in self.groups if isinstance(group, Crank))

    @property
    def size(self) -> float:
        """The greatest distance between two joints of one link."""
        pairs = (pair for points in self.links.values() for pair in combinations(points.values(), 2))
        return max((float(np.max(abs(a - b))) for a, b in pairs), default=0.0) or 1.0

    def _add(self, group: Group, *origins: str | None) -> None:
        self.groups.append(group)
        for link, origin in zip(group.links, origins, strict=True):
            self.links[link], self.group_of[link] = {}, group
            if origin is not None:
                self.point(origin, on=link, at=0)
