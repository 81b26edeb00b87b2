"""The sizes that all plates of a linkage share, with defaults that suit its links."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from centrode.geometry.linkage import Chain, Movement
from centrode.machine.features import usual_bore
from centrode.profiles.linkages.tables import Plates
from centrode.settings import PartOptions

# Joints closer than this share of the chain's size are one pin.
COINCIDENT = 1e-9


@dataclass(frozen=True, eq=False)
class Sizes:
    pin: float
    width: float
    fit: float
    gap: float
    extent: float
    """The diagonal of the box round all that the joints trace."""
    tolerance: float
    thickness: float
    parts: Mapping[str, PartOptions]

    @property
    def wall(self) -> float:
        """The material round a pin."""
        return (self.width - self.pin) / 2

    @property
    def clearance(self) -> float:
        """How far apart things stay that pass each other."""
        return min(0.5, self.pin / 8) + self.fit

    def spacer(self, pin: float) -> float:
        """The outer diameter of the spacers on a pin."""
        return pin + self.fit + 0.8 * (self.wall - self.fit / 2)

    def options(self, plate: str) -> PartOptions:
        return self.parts.get(plate) or PartOptions()


def choose_sizes(
    movement: Movement, asked: Plates, parts: Mapping[str, PartOptions], *, thickness: float, tolerance: float
) -> Sizes:
    chain, state = movement.chain, movement.state(np.linspace(movement.start, movement.end, 91))
    places = np.concatenate([state.joint(joint).value for joint, links in chain.joints.items() if links != ["frame"]])
    extent = abs(complex(np.ptp(places.real), np.ptp(places.imag))) or chain.size
    room = min(closest_pins(chain) / 2.999, extent / 9, chain.size / 3)
    if asked.width:
        room = min(room, (asked.width - (asked.fit or 0)) / 1.5)
    pin = asked.pin or usual_bore(room)
    fit = min(0.1, pin / 20, ((asked.width or np.inf) - pin) / 4) if asked.fit is None else asked.fit
    width = asked.width or max(2.5 * pin, 1.5 * (pin + fit))
    gap = min(1.0, pin / 2) if asked.gap is None else asked.gap
    return Sizes(float(pin), float(width), float(fit), float(gap), extent, tolerance, thickness, parts)


def closest_pins(chain: Chain) -> float:
    """The least distance between two pins of one link."""
    distances = [
        abs(points[a] - points[b])
        for points in chain.links.values()
        for a, b in combinations([joint for joint in points if len(chain.joints[joint]) > 1], 2)
    ]
    least = COINCIDENT * chain.size
    return min((distance for distance in distances if distance > least), default=np.inf)
