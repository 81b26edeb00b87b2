"""What is bought or turned rather than cut, and how a kit goes together."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import NamedTuple

from centrode.geometry.motion import Motion


class Section(NamedTuple):
    """One cylinder of an item's envelope. `z` is the height of its underside in the stack."""

    z: float
    length: float
    diameter: float
    inner_diameter: float = 0.0

    @property
    def top(self) -> float:
        return self.z + self.length


@dataclass(frozen=True, eq=False)
class Hardware:
    """A round item, such as a pin, a screw or a spacer. The `motion` carries its axis at the origin.

    The `role` is one of pin, shaft, dowel, post, latch, spacer, screw, nut, washer, shim, sleeve, collar, key,
    coupling, bearing, roller and motor. The last three turn within themselves.
    """

    name: str
    role: str
    diameter: float
    length: float
    z: float
    motion: Motion
    inner_diameter: float = 0.0
    _: KW_ONLY
    head: Sequence[Section] = ()
    """Its other cylinders, such as a screw's head or a motor's case."""
    on: str | None = None
    """The part that it travels with."""
    at: complex = 0j
    """Its axis, in that part's axes."""
    fastened_to: Sequence[str] = ()
    """The items or parts that it is threaded, pressed or set-screwed to."""
    keyed_to: Sequence[str] = ()
    """Those that it only drives, through a key or a flat."""
    item: str = ""
    """What to buy or make."""
    joint: str = ""
    """The name of the axis that it lies on, which all the items of one joint share."""

    @property
    def sections(self) -> list[Section]:
        return [Section(self.z, self.length, self.diameter, self.inner_diameter), *self.head]


class Anchor(NamedTuple):
    """Where one end of a spring is hooked."""

    part: str
    at: complex
    """In that part's axes."""
    post: str
    """The item that it is hooked round."""


@dataclass(frozen=True)
class Spring:
    """An extension spring, whose axis lies level at the height `z`. Lengths are between the anchors."""

    name: str
    anchors: tuple[Anchor, Anchor]
    z: float
    diameter: float
    rate: float
    """In N/mm."""
    free_length: float
    item: str


@dataclass(frozen=True)
class Step:
    """One step of assembly."""

    text: str
    names: Sequence[str] = ()
    """The parts, items and springs that it adds."""


class Supply(NamedTuple):
    """Something to buy that a step uses, but that has no place in the mechanism, such as a stand-off or glue."""

    name: str
    quantity: int
    item: str


@dataclass(frozen=True)
class Kit:
    frame: str
    """The part that is mounted."""
    input: str
    """The part that is driven."""
    steps: Sequence[Step] = ()
    """The verifier finds them."""
    supplies: Sequence[Supply] = ()
