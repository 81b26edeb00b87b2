"""What eccentrics and cams share: their keys, and the way from a layout and its plates to a mechanism."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from centrode.design import Design
from centrode.fields import Degrees
from centrode.geometry.contour import Contour
from centrode.geometry.jet import Array, Jet, values
from centrode.geometry.motion import path, relative
from centrode.machine.blank import Blank, blank_part
from centrode.model import Analysis, Contact, Dimension, Figure, Mechanism, Part, Series, Sketch, cycle
from centrode.profiles.cams.datums import shaft_room
from centrode.profiles.cams.follower_parts import AXIAL_GAP, FollowerParts, tip_level
from centrode.profiles.cams.followers import Follower, Rocker, Roller
from centrode.profiles.cams.layout import Layout, Reading
from centrode.profiles.cams.limits import LOCKING_ANGLE, Limit
from centrode.profiles.cams.loads import Load, Loading
from centrode.settings import PartOptions


class FollowerDesign(Design):
    follower: Follower = Field(default_factory=Follower)
    direction: Literal["counter-clockwise", "clockwise"] = "counter-clockwise"
    """The way the shaft turns, with the follower above it."""
    max_pressure_angle: Annotated[Degrees, Field(ge=0.1, le=LOCKING_ANGLE)] | None = None
    """The limit through the whole cycle. Without it, there is a warning over 30°, or over 45° for a rocker."""
    load: Load | None = None
    blank: Blank | None = None

    @property
    def _sense(self) -> int:
        return 1 if self.direction == "counter-clockwise" else -1

    @property
    def _pressure_limit(self) -> Limit:
        return Limit(self.max_pressure_angle or self.follower.usual_pressure_angle, self.max_pressure_angle is not None)

    @property
    def _gap(self) -> float:
        return AXIAL_GAP * self.stock.thickness

    def _options(self, part: str) -> PartOptions:
        return self.parts.get(part, PartOptions())

    def _hub_length(self, part: str, bore: float, side: str) -> float:
        hub = self._options(part).hub
        return (hub.length or bore) if hub and hub.side == side else 0.0

    def _floor(self, part: str, bore: float) -> float:
        """The height of the lowest plate on the shaft."""
        return self.thickness("frame") + self._gap + self._hub_length(part, bore, "bottom")

    def _loading(self, layout: Layout) -> Loading | None:
        raise NotImplementedError

    def _with_load(self, layout: Layout, analysis: Analysis) -> Analysis:
        loading = self._loading(layout)
        if loading is None:
            return analysis
        loaded = loading.analysis()
        return Analysis({**analysis.figures, **loaded.figures}, [*analysis.checks, *loaded.checks])

    def _stroke_figures(self, stroke: float) -> dict[str, Figure]:
        swing = {"swing_deg": math.degrees(stroke / self.follower.lever)} if self.follower.rocks else {}
        return {**swing, "stroke_mm": stroke}

    def _follower_level(self, cam: Part) -> float:
        """Above the cam and its roller."""
        tip = "shoe" if self.follower.flat else "roller"
        return max(cam.z + cam.thickness, tip_level(self, cam) + self.thickness(tip)) + self._gap

    def _mechanism(self, layout: Layout, plates: Sequence[Part], analysis: Analysis) -> Mechanism:
        """Adds the follower and frame to the cam's `plates`, and the curves that need no outline."""
        inputs, named = cycle(), {plate.name: plate for plate in plates}
        readings = [r for r in layout.readings if r.track.side == layout.tracks[0].side]
        cams = [named[reading.track.part] for reading in readings]
        bore = self.bore(cams[0].name, cams[0].bore or 0.0) if not layout.length else 0.0
        hub = self._options(cams[0].name).hub
        shaft = shaft_room(PartOptions(hub=hub), bore)
        reach = max([layout.reach, *(p.region.outer.circle.radius for p in plates if p.body and p.region.outer.circle)])
        walls = [plate.z + plate.thickness + self._gap for plate in plates if plate.body]
        level = cams[0].z if self.follower.flat and len(cams) == 1 else max([self._follower_level(cams[0]), *walls])
        follower = FollowerParts(self, layout, readings, cams, reach, bore, shaft, level)
        parts = [*plates, *follower.parts()]
        return Mechanism(
            parts=parts,
            inputs=inputs,
            contacts=[Contact(cam.name, tip) for cam, tip in zip(cams, follower.tip_names, strict=True)],
            figures=analysis.figures,
            checks=[*analysis.checks, *follower.checks(parts[-2], inputs)],
            curves=self._curves(layout, inputs),
            sketches=_pitch_curves(layout, follower),
            dimensions=_dimensions(layout),
            hardware=follower.hardware(parts),
        )

    def _curves(self, layout: Layout, inputs: Array) -> list[Series]:
        t = Jet.variable(inputs, 2)
        lift = layout.lift(t)
        readings, limit = layout.read(t, lift), self._pressure_limit.value
        curves = [Series("lift_mm", lift.value)]
        if self.follower.rocks:
            curves.append(Series("swing_deg", np.degrees(lift.value / self.follower.lever)))
        curves += self._rate_curves(layout, lift)
        for prefix, reading in zip(("", "return_"), readings, strict=False):
            if reading.track.side == layout.tracks[0].side:
                curves.append(
                    Series(f"{prefix}pressure_angle_deg", np.degrees(reading.pressure_angle), (-limit, limit))
                )
        curves += self._surface_curves(layout, readings[0])
        loading = self._loading(layout)
        return curves + (loading.curves(t, lift, readings) if loading else [])

    def _rate_curves(self, layout: Layout, lift: Jet) -> list[Series]:
        raise NotImplementedError

    def _surface_curves(self, layout: Layout, reading: Reading) -> list[Series]:
        return []

    def _with_blank(
        self, mechanism: Mechanism, part: Part, datums: Sequence[Contour] = (), *, name: str = "blank"
    ) -> Mechanism:
        if self.blank is None:
            return mechanism
        thickness = self._options(name).thickness or part.thickness
        blank, figures = blank_part(
            self.blank, part, name=name, thickness=thickness, tolerance=self.tolerance, datums=datums
        )
        blank = replace(blank, blank_of=part.blank_of or part.name)
        return replace(mechanism, parts=[*mechanism.parts, blank], figures={**mechanism.figures, **figures})


def _pitch_curves(layout: Layout, follower: FollowerParts) -> list[Sketch]:
    """The theoretical profiles: each roller's centre as its cam sees it."""
    seen = relative(layout.follower, layout.cam)
    return [
        Sketch("pitch", values(path(seen, tip.center), cycle()), reading.track.part)
        for reading in follower.readings
        if isinstance(tip := reading.track.tip, Roller)
    ]


def _dimensions(layout: Layout) -> list[Dimension]:
    guide, tip = layout.guide, layout.tracks[0].tip
    if not isinstance(guide, Rocker):
        return [Dimension(0j, complex(guide.offset), "offset")] if guide.offset else []
    found = [] if layout.length else [Dimension(0j, guide.pivot, "pivot distance")]
    if isinstance(tip, Roller):
        found.append(Dimension(guide.pivot, complex(values(path(layout.follower, tip.center), 0.0)), "arm"))
    return found
