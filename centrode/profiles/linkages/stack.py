"""The plates at their heights, with the pins and spacers that hold them there."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise

from centrode.geometry.jet import Jet
from centrode.geometry.linkage import FRAME
from centrode.geometry.motion import Motion, Pose
from centrode.model import Contact, Hardware, Part
from centrode.profiles.linkages.levels import Levels, disc_of
from centrode.profiles.linkages.plate import Pin, Plate

_DRIVE_END = 3.0  # The input shaft stands out under the base by this many diameters.


class Stack:
    def __init__(self, levels: Levels) -> None:
        self.levels, self.layout, self.sizes = levels.of, levels.layout, levels.layout.sizes

    @cached_property
    def floors(self) -> list[float]:
        """The height of the underside of each level's plates."""
        floors: list[float] = []
        ceiling = 0.0
        for level in range(max(self.levels.values()) + 1):
            plates = [plate for plate in self.layout.plates.values() if self.levels[plate.name] == level]
            floors.append(ceiling + self.sizes.gap + max(plate.hub[0] for plate in plates) if level else 0.0)
            ceiling = floors[-1] + max(plate.thickness + plate.hub[1] for plate in plates)
        return floors

    @property
    def height(self) -> float:
        return max(self._faces(plate)[1] for plate in self.layout.plates.values())

    def parts(self) -> list[Part]:
        motion = self.layout.movement.motion
        return [plate.part(motion(plate.link), self._z(plate)) for plate in self.layout.plates.values()]

    def contacts(self) -> list[Contact]:
        """A block touches its slot only if the fit leaves it no play."""
        blocks = self.layout.plates.values() if self.sizes.fit <= self.sizes.tolerance else ()
        return [Contact(block.runs_in, block.name, self.sizes.fit / 2) for block in blocks if block.runs_in]

    def hardware(self) -> list[Hardware]:
        return [item for pin in self.layout.pins.values() for item in self._along(pin)]

    def _z(self, plate: Plate) -> float:
        return self.floors[self.levels[plate.name]]

    def _faces(self, plate: Plate, *, at_hub: bool = True) -> tuple[float, float]:
        below, above = plate.hub if at_hub else (0.0, 0.0)
        return self._z(plate) - below, self._z(plate) + plate.thickness + above

    def _along(self, pin: Pin) -> Iterator[Hardware]:
        """A pin, and a spacer between each plate on it and the next."""
        faces = sorted(self._faces(plate, at_hub=not hole.at) for plate, hole in self.layout.on(pin.name))
        low, high, motion = faces[0][0], faces[-1][1], self._axis(pin)
        if pin.kind == "latch":
            high = faces[-1][0] - self.sizes.gap / 2  # Drawn in its lower seat, just clear of the upper one.
        if pin.kind == "shaft" and any(plate.name == FRAME for plate, _ in self.layout.on(pin.name)):
            low -= _DRIVE_END * pin.diameter
        yield Hardware(f"{pin.kind}-{pin.name}", pin.kind, pin.diameter, high - low, low, motion)
        spaces = [(under[1], over[0]) for under, over in pairwise(faces) if over[0] - under[1] > 1e-9]
        outer, inner = self.sizes.spacer(pin.diameter), pin.diameter + self.sizes.fit
        for number, (bottom, top) in enumerate(spaces if pin.kind != "latch" else (), 1):
            yield Hardware(f"spacer-{pin.name}-{number}", "spacer", outer, top - bottom, bottom, motion, inner)

    def _axis(self, pin: Pin) -> Motion:
        disc = disc_of(self.layout, pin.name)
        carrier = self.layout.movement.motion(disc.link)

        def motion(t: Jet) -> Pose:
            pose = carrier(t)
            return Pose(pose.place(disc.at), pose.angle)

        return motion
