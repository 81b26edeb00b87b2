"""A kind of design: its fields, and how it becomes parts and motions."""

from typing import Literal

import numpy as np

from centrode import Design, Mechanism, Part
from centrode.fields import Length
from centrode.geometry.contour import Region
from centrode.geometry.motion import sliding, turning
from centrode.geometry.shapes import circle, rounded_hull
from centrode.mechanism import Contact, Series, cycle


class ScotchYoke(Design):
    """An eccentric disc in a slot, which slides to and fro in simple harmonic motion."""

    kind: Literal["scotch-yoke"] = "scotch-yoke"
    stroke: Length
    """How far the yoke travels."""
    rim: Length = 8
    """The width of the yoke round its slot, and of the disc beyond the shaft's centre."""

    def assemble(self) -> Mechanism:
        throw = self.stroke / 2
        radius = throw + self.rim
        ends = [-1j * (throw + 1), 1j * (throw + 1)]
        disc = Region(circle(radius, throw))
        yoke = Region(rounded_hull(ends, radius + self.rim), [rounded_hull(ends, radius)])
        inputs = cycle()
        return Mechanism(
            parts=[
                Part("disc", disc, turning(lambda phi: phi), self.thickness("disc"), bore=self.rim / 2),
                Part("yoke", yoke, sliding(lambda phi: throw * np.cos(phi)), self.thickness("yoke")),
            ],
            inputs=inputs,
            contacts=[Contact("disc", "yoke")],
            figures={"disc_diameter_mm": 2 * radius},
            curves=[Series("travel_mm", throw * np.cos(inputs))],
        )
