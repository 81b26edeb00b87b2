"""The kinematic scheme: bodies, the joints between them, the input and the output.

A kind states this and no more. It knows no pin, height or frame plate: the builder adds those.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Literal

from centrode.geometry.jet import Array
from centrode.geometry.motion import Motion
from centrode.model.part import Part

FRAME = "frame"
"""The name of the body that stands still."""


@dataclass(frozen=True, eq=False)
class Body:
    """A rigid body. Its plates, joints and points are all given in its own axes.

    The builder shapes a link, named after the body, for whatever its plates cannot carry.
    """

    name: str
    motion: Motion
    plates: Sequence[Part] = ()
    """Those that have a working edge, such as teeth."""
    _: KW_ONLY
    points: Mapping[str, complex] = field(default_factory=dict)
    """Tracing points, each of which gets a hole."""
    width: float | None = None
    """Of the link that the builder shapes for it, where the usual one will not do."""


@dataclass(frozen=True, eq=False)
class Pivot:
    """Bodies that turn on one axis."""

    name: str
    at: Mapping[str, complex]
    """The axis in each body."""
    _: KW_ONLY
    latch: bool = False
    """A pin that is pushed home by hand in one pose, to lock two of the bodies, and so joins nothing for good."""


@dataclass(frozen=True, eq=False)
class Slide:
    """The body `runner` moves along a straight line of the body `guide`, without turning on it."""

    runner: str
    guide: str = FRAME
    _: KW_ONLY
    pins: Mapping[complex, float] = field(default_factory=dict)
    """For a runner that is supplied with a slot: the place in the guide and the diameter of each pin in that slot."""


@dataclass(frozen=True, eq=False)
class Mesh:
    """Makes a contact a pair of toothed edges, whose play is measured."""

    backlash: float
    tangent: Callable[[Array], Array]
    """From input angles to the unit tangent of the pitch curve in the first part's axes."""


@dataclass(frozen=True, eq=False)
class Contact:
    """Two parts whose outlines touch or mesh all through the cycle, at most `gap` apart."""

    first: str
    second: str
    gap: float = 0.0
    mesh: Mesh | None = None
    _: KW_ONLY
    rolls: bool = False
    """Whether plain edges drive each other by friction, without slip."""


@dataclass(frozen=True, eq=False)
class Preload:
    """A contact that only a force keeps closed: `body` must be pressed toward the body `against`."""

    body: str
    against: str
    _: KW_ONLY
    force: float | None = None
    """In N along the body's travel, where the spring is shortest. Without it, enough to run by hand."""
    rate: float | None = None
    """In N/mm of that travel."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Scheme:
    """Contacts name plates, and stand in `Mechanism.contacts`. A frame with no plates need not be among the bodies."""

    bodies: Sequence[Body]
    joints: Sequence[Pivot | Slide] = ()
    input: str
    """The body that is driven."""
    output: str | None = None
    asked: Callable[[Array], Array] | None = None
    """From input angles to the output's angle or travel as the user stated it, but for a constant and its sense."""
    preloads: Sequence[Preload] = ()
    level: Sequence[Sequence[str]] = ()
    """Groups of plates that must lie in one plane although they are not always in contact."""
    supply: Literal["plates", "pins", "linkage"] = "plates"
    """What is made without `[kit]`: only the parts that the kind lists; those, stacked on pins and a frame; or a whole
    linkage, with a link for each body."""

    def body(self, name: str) -> Body:
        return next(body for body in self.bodies if body.name == name)

    @property
    def pivots(self) -> list[Pivot]:
        return [joint for joint in self.joints if isinstance(joint, Pivot)]

    @property
    def slides(self) -> list[Slide]:
        return [joint for joint in self.joints if isinstance(joint, Slide)]
