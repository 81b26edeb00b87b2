"""The crank and the five two-link groups: each places its links from those placed before it.

R is a pin and P a slide. A group's *slack* is a pure number that is positive where the group can be
assembled. Where the group has two branches, they differ by the sign of the slack's square root.
"""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from centrode.geometry.jet import Array, Jet, cis, cross
from centrode.wording import rounded_down, rounded_up

if TYPE_CHECKING:
    from centrode.geometry.linkage.state import State

FRAME = "frame"
LEFT, RIGHT = 1, -1
AHEAD, BEHIND = 1, -1

# The crossing of two guides runs off to infinity as they turn parallel; at this angle it is 11 times their distance.
LEAST_CROSSING = math.radians(5)


class Placement(NamedTuple):
    """A link's origin, and the unit vector of its x axis."""

    origin: Jet
    turn: Jet


class Guide(NamedTuple):
    """A straight line on a link, in that link's axes. `direction` is a unit vector."""

    link: str
    through: complex = 0j
    direction: complex = 1


@dataclass(frozen=True, eq=False)
class Group:
    joint: str
    """The joint by which messages name the group."""
    links: tuple[str, ...]

    def place(self, state: State) -> tuple[Placement, ...]:
        raise NotImplementedError

    def transmission(self, state: State) -> Array | float:
        """The sine of the transmission angle: 1 where all of the force drives, 0 at a dead point."""
        return 1.0


@dataclass(frozen=True, eq=False)
class Crank(Group):
    pivot: complex
    phase: float

    def place(self, state: State) -> tuple[Placement, ...]:
        return (Placement(state.constant(self.pivot), cis(state.input + self.phase)),)


@dataclass(frozen=True, eq=False)
class Latch(Group):
    """A link that is held fast on another."""

    seat: Guide

    def place(self, state: State) -> tuple[Placement, ...]:
        return (state.line(self.seat),)


@dataclass(frozen=True, eq=False)
class Yoke(Group):
    """RPP: a yoke on a guide, and the block that a joint drives along its slot."""

    through: str
    guide: Guide
    slot: complex

    def place(self, state: State) -> tuple[Placement, ...]:
        (start, along), pin = state.line(self.guide), state.point(self.through)
        across = along * self.slot
        travel = cross(pin - start, across) * (1 / self.slot.imag)
        return Placement(start + along * travel, along), Placement(pin, across)

    def transmission(self, state: State) -> float:
        return abs(self.slot.imag)


@dataclass(frozen=True, eq=False)
class Closing(Group):
    """A group that may be out of reach at some inputs."""

    def slack(self, state: State) -> Jet:
        raise NotImplementedError

    def obstacle(self, state: State) -> str:
        """Why the group does not close in a state of one input."""
        raise NotImplementedError

    def advice(self, state: State) -> str:
        """What would let it close at all the inputs of the state."""
        raise NotImplementedError


@dataclass(frozen=True, eq=False)
class Crossing(Closing):
    """PRP: two blocks on two guides, pinned together."""

    guides: tuple[Guide, Guide]

    def slack(self, state: State) -> Jet:
        sine = self._sine(state)
        return sine * sine - math.sin(LEAST_CROSSING) ** 2

    def place(self, state: State) -> tuple[Placement, ...]:
        first, second = map(state.line, self.guides)
        pin = first.origin + first.turn * (cross(second.origin - first.origin, second.turn) / self._sine(state))
        return Placement(pin, first.turn), Placement(pin, second.turn)

    def transmission(self, state: State) -> Array:
        return abs(self._sine(state).value)

    def obstacle(self, state: State) -> str:
        return f"its guides are within {math.degrees(LEAST_CROSSING):g}° of parallel"

    def advice(self, state: State) -> str:
        return f"Keep the guides of {self.joint} at a wider angle to each other."

    def _sine(self, state: State) -> Jet:
        return cross(state.line(self.guides[0]).turn, state.line(self.guides[1]).turn)


@dataclass(frozen=True, eq=False)
class Forked(Closing):
    """A group with two branches. It starts on `side`; at a change point it passes to the other, or rebounds."""

    side: int
    rebound: bool

    def heading(self, state: State, root: Jet) -> tuple[Jet, Jet]:
        """The first link's direction as a fraction, given the slack's signed root. Both terms may vanish at once."""
        raise NotImplementedError

    def transmission(self, state: State) -> Array:
        return np.sqrt(np.clip(self.slack(state).value, 0, 1))


@dataclass(frozen=True, eq=False)
class Pin(Forked):
    """RRR: two links from two joints, pinned together."""

    ends: tuple[str, str]
    lengths: tuple[float, float]

    def slack(self, state: State) -> Jet:
        (a, b), (_, squared) = self.lengths, state.chord(*self.ends)
        return (squared - (a + b) ** 2) * (squared - (a - b) ** 2) * (-1 / (2 * a * b) ** 2)

    def heading(self, state: State, root: Jet) -> tuple[Jet, Jet]:
        (a, b), (chord, squared) = self.lengths, state.chord(*self.ends)
        return chord * (root * (1j * b) + (squared + (a - b) * (a + b)) * (0.5 / a)), squared

    def place(self, state: State) -> tuple[Placement, ...]:
        (a, b), (chord, _), turn = self.lengths, state.chord(*self.ends), state.heading(self)
        first, second = map(state.point, self.ends)
        return Placement(first, turn), Placement(second, (turn * a - chord) * (1 / b))

    def obstacle(self, state: State) -> str:
        (a, b), apart = self.lengths, float(abs(state.chord(*self.ends)[0].value))
        reach = f"reach only {a + b:.6g}" if apart > max(a, b) else f"reach no closer than {abs(a - b):.6g}"
        return f"{' and '.join(self.ends)} are {apart:.6g} mm apart, and {' and '.join(self.links)} {reach} mm"

    def advice(self, state: State) -> str:
        apart = abs(state.chord(*self.ends)[0].value)
        near, far = float(apart.min()), float(apart.max())
        for link, other in zip(self.links, reversed(self.lengths), strict=True):
            low, high = rounded_up(1.001 * max(far - other, other - near), 4), rounded_down(0.999 * (other + near), 4)
            if 0 < low < high:
                return f"Make {link} between {low:g} and {high:g} mm long."
        return f"Make {' and '.join(self.links)} each {rounded_up(0.6 * far):g} mm long."


@dataclass(frozen=True, eq=False)
class Slider(Forked):
    """RRP: a rod from a joint to a block on a guide."""

    end: str
    length: float
    guide: Guide

    def slack(self, state: State) -> Jet:
        sine = self._height(state) * (1 / self.length)
        return (1 - sine) * (1 + sine)

    def heading(self, state: State, root: Jet) -> tuple[Jet, Jet]:
        return state.line(self.guide).turn * (root - self._height(state) * (1j / self.length)), state.constant(1.0)

    def place(self, state: State) -> tuple[Placement, ...]:
        end, turn = state.point(self.end), state.heading(self)
        return Placement(end, turn), Placement(end + turn * self.length, state.line(self.guide).turn)

    def obstacle(self, state: State) -> str:
        height = float(abs(self._height(state).value))
        return f"{self.end} is {height:.6g} mm from the guide, and {self.links[0]} reaches only {self.length:.6g} mm"

    def advice(self, state: State) -> str:
        least = rounded_up(1.001 * float(abs(self._height(state).value).max()))
        return f"Make {self.links[0]} at least {least:g} mm long."

    def _height(self, state: State) -> Jet:
        start, along = state.line(self.guide)
        return cross(along, state.point(self.end) - start)


@dataclass(frozen=True, eq=False)
class Slot(Forked):
    """RPR: a slotted link on a pivot, and the block that a joint drives along its slot."""

    pivot: str
    offset: float
    size: float
    """A length typical of the chain, which makes the slack a pure number."""

    def slack(self, state: State) -> Jet:
        return (state.chord(self.pivot, self.joint)[1] - self.offset**2) * self.size**-2

    def heading(self, state: State, root: Jet) -> tuple[Jet, Jet]:
        chord, squared = state.chord(self.pivot, self.joint)
        return chord * (root * self.size - 1j * self.offset), squared

    def place(self, state: State) -> tuple[Placement, ...]:
        turn = state.heading(self)
        return Placement(state.point(self.pivot), turn), Placement(state.point(self.joint), turn)

    def transmission(self, state: State) -> Array:
        squared = np.maximum(state.chord(self.pivot, self.joint)[1].value, 1e-300)
        return np.sqrt(np.clip(1 - self.offset**2 / squared, 0, 1))

    def obstacle(self, state: State) -> str:
        apart = float(abs(state.chord(self.pivot, self.joint)[0].value))
        return f"it is {apart:.6g} mm from {self.pivot}, and the slot reaches no closer than {abs(self.offset):.6g} mm"

    def advice(self, state: State) -> str:
        most = rounded_down(0.999 * float(abs(state.chord(self.pivot, self.joint)[0].value).min()))
        return f"Keep the offset of {self.links[0]} within {most:g} mm."


def direction(angle: float) -> complex:
    """A unit vector that is exact at the right angles."""
    turn = cmath.rect(1, angle)
    return complex(round(turn.real, 15), round(turn.imag, 15))
