"""The entries of a linkage's `[joints]` table. Each adds itself to a chain that has the joints it needs."""

from __future__ import annotations

import math
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, model_validator

from centrode.errors import InputError
from centrode.fields import Coordinate, Degrees, Length, Point, Table
from centrode.geometry.linkage import AHEAD, BEHIND, FRAME, LEFT, RIGHT, Chain, Guide
from centrode.geometry.linkage.groups import LEAST_CROSSING, direction
from centrode.wording import listing

Pair = tuple[str, str]
_SIDES = {"left": LEFT, "right": RIGHT, "ahead": AHEAD, "behind": BEHIND}
# For each key that says what a joint is: the keys that it must have, and those that it may.
_FORMS: dict[str, tuple[set[str], set[str]]] = {
    "fixed": (set(), set()),
    "crank": ({"length"}, {"angle", "links"}),
    "on": ({"at"}, set()),
    "pin": ({"lengths", "side"}, {"links"}),
    "slider": ({"length", "guide"}, {"side", "links"}),
    "slot": ({"length"}, {"offset", "side", "links"}),
    "guides": (set(), {"links"}),
    "yoke": ({"guide"}, {"angle", "links"}),
}


class Line(Table):
    """A straight guide on a link. Two joints of one link, as `[P, Q]`, are short for the line from P through Q."""

    joints: Pair | None = None
    """Two joints of one link that it runs through."""
    on: str = FRAME
    """Instead of `joints`: the link that has it."""
    through: Point = (0, 0)
    """A point of it, in that link's axes."""
    angle: Degrees = 0
    """Its direction, in that link's axes."""

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if self.joints and (self.on, self.through, self.angle) != (FRAME, (0, 0), 0):
            raise ValueError("needs either joints, or on, through and angle")
        return self

    def guide(self, chain: Chain, key: str) -> Guide:
        if self.joints:
            return _axes(chain, self.joints, key)
        return Guide(self.on, complex(*self.through), direction(math.radians(self.angle)))


def _pair_as_table(value: object) -> object:
    return {"joints": value} if isinstance(value, list | tuple) else value


GuideLine = Annotated[Line, BeforeValidator(_pair_as_table, json_schema_input_type=Line | Pair)]


class Joint(Table):
    """One joint, placed by one of fixed, crank, on, pin, slider, slot, guides or yoke."""

    fixed: Point | None = None
    """Its place on the frame."""
    crank: str | None = None
    """The fixed joint about which the input turns it, at `length`."""
    on: str | Pair | None = None
    """A link, or two joints of one, that it is rigid with."""
    pin: Pair | None = None
    """The two joints from which it hangs on links of the `lengths`."""
    slider: str | None = None
    """The joint from which a rod of `length` pushes it along the `guide`."""
    slot: Pair | None = None
    """The pivot of a slotted link, and the joint that runs in its slot. It lies `length` along that link."""
    guides: tuple[GuideLine, GuideLine] | None = None
    """Two guides at whose crossing it slides."""
    yoke: str | None = None
    """The joint that runs in the slot of a yoke. It lies where that slot crosses the yoke's `guide`."""
    length: Length | None = None
    """Of the crank, the rod or the slotted link."""
    lengths: tuple[Length, Length] | None = None
    """Its distances from the two joints of `pin`."""
    side: Literal["left", "right", "ahead", "behind"] | None = None
    """The branch: left or right of P→Q for `pin = [P, Q]`; ahead (the default) or behind along a guide or slot."""
    at: Point | None = None
    """Its place in the axes of `on`. Those of two joints have their origin at the first, and x toward the second."""
    guide: GuideLine | None = None
    """The line that a slider or a yoke runs on."""
    angle: Degrees | None = None
    """The crank's angle at input 0 (default 0), or that from a yoke's guide to its slot (default 90)."""
    offset: Coordinate | None = None
    """How far the slot passes to the left of its pivot."""
    links: tuple[str] | Pair | None = None
    """Names for the links that it brings, which are also those of their parts."""

    @property
    def form(self) -> str:
        return self.one_of(*_FORMS)

    @model_validator(mode="after")
    def _keys_suit_the_form(self) -> Self:
        form, given = self.form, {key for key, value in vars(self).items() if value is not None}
        needed, allowed = _FORMS[form]
        if missing := needed - given:
            raise ValueError(f"needs {listing(sorted(missing))} beside {form}")
        if idle := given - needed - allowed - {form}:
            raise ValueError(f"has {listing(sorted(idle))}, which a joint placed by {form} does not take")
        sides = ("left", "right") if form == "pin" else ("ahead", "behind")
        if self.side not in (None, *sides):
            raise ValueError(f"has side = {self.side!r}, which should be {listing(sides, 'or')} beside {form}")
        if self.links and len(self.links) != (count := 1 if form == "crank" else 2):
            raise ValueError(f"has links = {list(self.links)}, but brings {count}")
        if self.yoke and self.angle is not None and abs(direction(math.radians(self.angle)).imag) < LEAST_CROSSING:
            raise ValueError(f"has angle = {self.angle:g}, but a yoke's slot must be more than 5° off its guide")
        return self

    def needs(self) -> tuple[list[str], list[str]]:
        """The joints and the links that must be placed before this one."""
        lines = [line for line in (self.guide, *(self.guides or ())) if line]
        joints = [self.crank, self.slider, self.yoke, *(self.pin or ()), *(self.slot or ())]
        joints += [
            joint for pair in (self.on, *(line.joints for line in lines)) if isinstance(pair, tuple) for joint in pair
        ]
        links = [line.on for line in lines] + ([self.on] if isinstance(self.on, str) else [])
        return [joint for joint in joints if joint is not None], links

    def link_names(self, name: str) -> tuple[str, ...]:
        """Those that the user gave, or else names made from the joints."""
        usual = {
            "crank": ("crank",),
            "pin": tuple(f"{end}-{name}" for end in self.pin or ()),
            "slider": (f"{self.slider}-{name}", f"slider-{name}"),
            "slot": (f"slot-{name}", f"block-{name}"),
            "guides": (f"block-{name}-1", f"block-{name}-2"),
            "yoke": (f"yoke-{name}", f"block-{name}"),
        }
        return self.links or usual.get(self.form, ())

    def add_to(self, chain: Chain, name: str) -> None:
        key = f"joints.{name}.{self.form}"
        if self.fixed:
            chain.fixed(name, complex(*self.fixed))
        elif self.on is not None and self.at:
            axes = Guide(self.on) if isinstance(self.on, str) else _axes(chain, self.on, key)
            chain.point(name, on=axes.link, at=axes.through + axes.direction * complex(*self.at))
        elif self.crank is not None:
            self._add_crank(chain, name, self.crank)
        elif self.pin and self.lengths and (link := chain.link_with(self.pin)):
            if self.links:
                raise InputError(f"joints.{name}.links: {name} is rigid with {link} and brings no links. Leave it out.")
            _axes(chain, self.pin, key)
            chain.apex(name, self.pin, self.lengths, side=_SIDES[self.side or "left"], on=link)
        else:
            self._add_group(chain, name, key)

    def _add_crank(self, chain: Chain, name: str, pivot: str) -> None:
        if pivot not in chain.links[FRAME]:
            raise InputError(f"joints.{name}.crank = {pivot!r}: the crank must turn about a fixed joint.")
        (link,) = self.link_names(name)
        chain.crank(link, pivot=pivot, phase=math.radians(self.angle or 0))
        chain.point(name, on=link, at=self.length or 0)

    def _add_group(self, chain: Chain, name: str, key: str) -> None:
        first, second = self.link_names(name)
        links, side, length = (first, second), _SIDES[self.side or "ahead"], self.length or 0.0
        guides = [line.guide(chain, key) for line in (self.guide, *(self.guides or ())) if line]
        held = [joint for joint in (self.slider, self.yoke, *(self.slot or ())) if joint is not None]
        for link in (link for link, points in chain.links.items() if points.keys() >= set(held)):
            if not self.pin and all(guide.link == link for guide in guides):
                raise InputError(f"{key}: all that holds {name} is on {link}, so it cannot move. Place it with `on`.")
        if self.pin and self.lengths:
            chain.pin(name, self.pin, self.lengths, side=side, links=links)
        elif self.slider is not None:
            chain.slider(name, self.slider, length, guide=guides[0], links=links, side=side)
        elif self.slot:
            chain.slot(self.slot[0], through=self.slot[1], links=links, offset=self.offset or 0.0, side=side)
            chain.point(name, on=first, at=length)
        elif self.yoke is not None:
            slot = direction(math.radians(90 if self.angle is None else self.angle))
            chain.yoke(name, through=self.yoke, guide=guides[0], links=links, slot=slot)
        else:
            chain.crossing(name, (guides[0], guides[1]), links=links)


def _axes(chain: Chain, joints: Pair, key: str) -> Guide:
    """The line from one joint through another of the same link."""
    link = chain.link_with(joints)
    if link is None:
        raise InputError(f"{key}: {listing(joints)} are not on one link, so they fix no line.")
    start, end = (chain.links[link][joint] for joint in joints)
    if start == end:
        raise InputError(f"{key}: {listing(joints)} are at one place, so they fix no line.")
    return Guide(link, start, (end - start) / abs(end - start))
