"""The output of a linkage: its stroke or swing, its dead points, and its speeds."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from centrode.geometry.jet import Array, Jet, Law, values
from centrode.geometry.linkage import FRAME, Chain, Movement
from centrode.geometry.linkage.forces import Drive
from centrode.geometry.linkage.travel import travel
from centrode.geometry.roots import Function, maximum, minimum
from centrode.model import Figure
from centrode.profiles.linkages.running import numbered

# Speeds and forces have no bound at a dead point, so they are measured only outside this much input round it.
DEAD_ZONE = math.radians(2)


class Driven(NamedTuple):
    """The link whose travel is measured, and the joint that does the work. A slotted rocker has no such joint."""

    link: str
    joint: str | None


def last_guided(chain: Chain) -> Driven:
    """The last link that turns or slides on the frame, or else the last of all."""
    guided = [link for link in chain.links if is_guided(chain, link)]
    link = (guided[1:] or list(chain.links))[-1]
    return Driven(link, working_joint(chain, link))


def working_joint(chain: Chain, link: str) -> str | None:
    return next((joint for joint in reversed(chain.links[link]) if joint not in chain.links[FRAME]), None)


def slides(chain: Chain, link: str) -> bool:
    return link in chain.guides and chain.guides[link].link == FRAME


def is_guided(chain: Chain, link: str) -> bool:
    """Whether a link turns or slides on the frame."""
    return slides(chain, link) or (link != FRAME and not chain.links[link].keys().isdisjoint(chain.links[FRAME]))


class Coordinate(NamedTuple):
    """A length or an angle of the linkage as a law of the input. Its `prefix` begins the names of its curves."""

    law: Law
    straight: bool
    prefix: str = ""

    def curves(self, inputs: Array, drive: Drive | None) -> dict[str, Array]:
        """Its derivatives by the input, and with a drive its real speed and acceleration."""
        jet = self.law(Jet.variable(inputs, 2))
        names = ("velocity_mm_rad", "acceleration_mm_rad2") if self.straight else ("ratio", "ratio_slope")
        found = {self.prefix + name: jet.d(order).copy() for order, name in enumerate(names, 1)}
        return found | {f"{name}_{unit}": real(inputs) for name, unit, real in (self._real(drive) if drive else ())}

    def peaks(self, movement: Movement, drive: Drive) -> dict[str, Figure]:
        """The greatest real speed and acceleration, either way."""

        def peak(real: Function) -> float:
            return maximum(lambda t: abs(real(t)), *inner_range(movement)).value

        return {f"{name}_max_{unit}": peak(real) for name, unit, real in self._real(drive)}

    def _real(self, drive: Drive) -> list[tuple[str, str, Function]]:
        prefix, unit, scale = (self.prefix, "m", 1e-3) if self.straight else (f"{self.prefix}angular_", "rad", 1.0)

        def acceleration(t: Array) -> Array:
            return drive.second_derivative(self.law(Jet.variable(t, 2))) * scale

        return [
            (f"{prefix}speed", f"{unit}_s", lambda t: values(self.law, t, 1) * drive.speed * scale),
            (f"{prefix}acceleration", f"{unit}_s2", acceleration),
        ]


def coordinate_of(movement: Movement, link: str) -> Coordinate:
    straight = slides(movement.chain, link)
    return Coordinate(movement.slide(link) if straight else movement.angle(link), straight)


def inner_range(movement: Movement) -> tuple[float, float]:
    """The range of the input, less the dead zone at each end that is a dead point."""
    zone = min(DEAD_ZONE, (movement.end - movement.start) / 10)
    start, end = (any(abs(limit.at - at) < 1e-6 for limit in movement.limits) for at in (movement.start, movement.end))
    return movement.start + (zone if start else 0), movement.end - (zone if end else 0)


def lengthwise(movement: Movement, joint: str) -> Coordinate:
    """How far a joint is along the line through the two points of its path that are farthest apart."""
    path = movement.path(joint)
    at = movement.fine_inputs[:: len(movement.fine_inputs) // 700 + 1]
    rows = [np.append(at, movement.end)] * 2
    for _ in range(4):
        chords = values(path, rows[0])[:, None] - values(path, rows[1])
        best = divmod(int(abs(chords).argmax()), chords.shape[1])
        rows = [
            np.linspace(row[max(i - 2, 0)], row[min(i + 2, len(row) - 1)], 65)
            for row, i in zip(rows, best, strict=True)
        ]
    axis = np.exp(1j * ((np.angle(chords[best]) + math.pi / 4) % math.pi - math.pi / 4))  # Rightward, or else upward.
    return Coordinate(lambda t: (path(t) / axis).real, True)


def travel_figures(movement: Movement, coordinate: Coordinate) -> dict[str, Figure]:
    law, straight, _ = coordinate
    found = travel(movement, law)
    figures: dict[str, Figure] = {}
    if not found.endless:
        figures |= {"stroke_mm": found.extent} if straight else {"swing_deg": math.degrees(found.extent)}
        figures |= {"time_ratio": found.time_ratio} if movement.closed else {}
    if not straight:
        inner = inner_range(movement)
        figures["ratio_min"] = minimum(lambda t: values(law, t, 1), *inner).value
        figures["ratio_max"] = maximum(lambda t: values(law, t, 1), *inner).value
    return figures | numbered("dead_point", found.dead_points)


def path_figures(movement: Movement, joint: str) -> dict[str, Figure]:
    """The size of the box round a joint's path."""

    def size(axis: complex) -> float:
        def along(t: Array) -> Array:
            return np.real(movement.state(t).joint(joint).value / axis)

        return maximum(along, movement.start, movement.end).value - minimum(along, movement.start, movement.end).value

    return {"path_width_mm": size(1), "path_height_mm": size(1j)}
