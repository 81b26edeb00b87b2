"""What every kind of linkage shares."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from centrode.design import Design
from centrode.errors import InputError
from centrode.geometry.linkage import Chain, Movement, solve
from centrode.geometry.motion import Motion
from centrode.wording import nearest


@dataclass(frozen=True)
class LinkMotion:
    motion: Motion
    """In millimetres and in the axes of the link's part. Its angle does not jump."""
    start: float
    end: float
    closed: bool
    """Whether the motion from input `start` to `end` repeats."""
    points: Mapping[str, complex]
    """The link's joints, in its own axes."""


class LinkageDesign(Design):
    def chain(self) -> Chain:
        raise NotImplementedError

    def movement(self) -> Movement:
        return solve(self.chain())

    def link_motion(self, link: str) -> LinkMotion:
        movement = self.movement()
        links = movement.chain.links
        if link not in links:
            raise InputError(f"link = {link!r}: the linkage has no such link. {nearest(link, links)}")
        return LinkMotion(movement.motion(link), movement.start, movement.end, movement.closed, links[link])
