"""What eccentrics and cams share: their keys, and the way from a pair and its plates to a mechanism."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, PrivateAttr

from centrode.advice import Change
from centrode.design import Design
from centrode.errors import MechanismError
from centrode.fields import Degrees
from centrode.geometry.contour import Contour
from centrode.geometry.jet import Array, Jet, values
from centrode.geometry.linkage.forces import Effort
from centrode.geometry.motion import path, relative
from centrode.machine.blank import Blank, blank_part
from centrode.machine.holes import shaft_room
from centrode.machine.order import Order
from centrode.machine.shaking import shaking_force
from centrode.model import (
    FRAME,
    Analysis,
    Body,
    Contact,
    Dimension,
    Figure,
    Mechanism,
    Part,
    Pivot,
    Preload,
    Scheme,
    Series,
    Sketch,
    Slide,
    cycle,
)
from centrode.profiles.cams.as_built import built_spring, follower_mass
from centrode.profiles.cams.cam_pair import CamPair, Reading
from centrode.profiles.cams.contact_stress import contact_stresses
from centrode.profiles.cams.follower_parts import AXIAL_GAP, FollowerParts, tip_level
from centrode.profiles.cams.followers import USUAL_ROLLER, Follower, Rocker, Roller
from centrode.profiles.cams.limits import LOCKING_ANGLE, Limit
from centrode.profiles.cams.loads import ContactLine, Load, Loading
from centrode.profiles.cams.springs import ReturnSpring
from centrode.profiles.joint_strength import with_joint_stresses
from centrode.remedies.proposals import Fault
from centrode.settings import PartOptions, Plates
from centrode.wording import rounded_up

KIT_ROLLER, KIT_BASE = 5.0, 9.0
"""The least radii of a roller and of a cam that leave room for the smallest hardware of a kit."""


class FollowerDesign(Design):
    follower: Follower = Field(default_factory=Follower)
    direction: Literal["counter-clockwise", "clockwise"] = "counter-clockwise"
    """The way the shaft turns, with the follower above it."""
    max_pressure_angle: Annotated[Degrees, Field(ge=0.1, le=LOCKING_ANGLE)] | None = None
    """The limit through the whole cycle. Without it, there is a warning over 30°, or over 45° for a rocker."""
    load: Load | None = None
    blank: Blank | None = None

    # Of the machine as built. They are set only on a copy of the design, once the parts are known.
    _own_mass: float = PrivateAttr(0.0)
    _own_spring: ReturnSpring | None = PrivateAttr(None)

    def analyse(self) -> Analysis:
        if self.load is None or (self.load.mass and not self.kit):
            return self._solved()[1]
        # The loads then hang on the follower's own mass or on the kit's spring, so the parts are needed after all.
        try:
            built = self.constructed(self._sprung().assemble())
        except MechanismError:
            return self._solved()[1]
        return self._as_built(built)._solved()[1]

    def checked(self) -> Mechanism:
        return self.finish(self._sprung().assemble())

    def _remedies(self, fault: Fault) -> Iterator[Change]:
        if fault.moves and self.kit:
            yield from self._for_a_kit()
        yield from super()._remedies(fault)

    def _for_a_kit(self) -> Iterator[Change]:
        """A roller that was sized for a plain pin may be too small for a kit."""
        if 0 < (self.in_mm().follower.roller_radius or 0) < USUAL_ROLLER:
            yield {"follower.roller_radius": rounded_up(USUAL_ROLLER / self.unit, 2)}

    def measured(self, mechanism: Mechanism) -> Mechanism:
        """Works the loads out again for the machine as built, and adds the shaking force and the stresses."""
        if self.load is None:
            return mechanism
        design = self._as_built(mechanism)
        pair, analysis = design._solved()
        loading, codes = design._loading(pair), {check.code for check in analysis.checks}
        assert loading
        curves = {curve.name: curve for curve in design._curves(pair, mechanism.inputs)}
        turning = [part for part in mechanism.assembled if part.link == mechanism.part(loading.lines[0].cam).link]
        shaking = [Effort(part.name, 0j, shaking_force(part, mechanism.inputs, self.load.rpm)) for part in turning]
        figures = {} if pair.length else {"shaking_force_max_n": float(np.abs(sum(e.force for e in shaking)).max())}
        mechanism = replace(
            mechanism,
            figures={**mechanism.figures, **analysis.figures, **figures},
            checks=[*analysis.checks, *(check for check in mechanism.checks if check.code not in codes)],
            curves=[curves.get(curve.name, curve) for curve in mechanism.curves],
            stresses=[*mechanism.stresses, *contact_stresses(design, loading)],
        )
        return with_joint_stresses(self, mechanism, {"": [*loading.efforts(mechanism), *shaking]})

    def _sprung(self) -> Self:
        """A kit's spring is chosen for the follower's mass, which only a first construction tells."""
        if not (self.kit and self.load and self.load.spring_margin):
            return self
        design = self._as_built(self.constructed(self.assemble()))
        design._own_spring = None
        return design

    def _as_built(self, built: Mechanism) -> Self:
        design = self.model_copy()
        design._own_spring = built_spring(built)
        if self._follower_moves:
            design._own_mass = follower_mass(built, arm=self.follower.lever if self.follower.rocks else None)
        return design

    @property
    def _follower_moves(self) -> bool:
        return True

    def _solved(self) -> tuple[CamPair, Analysis]:
        raise NotImplementedError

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

    def _order(self) -> Order:
        """Without a kit, the follower's holes are the size of its pins."""
        order = super()._order()
        return order if self.kit else replace(order, plates=Plates.model_validate({"fit": 0, "gap": self._gap}))

    def _loading(self, pair: CamPair) -> Loading | None:
        raise NotImplementedError

    def _contact_line(self, cam: str, tip: str, *, depth: float | None = None) -> ContactLine:
        width = min(depth or self.thickness(cam), self.thickness(tip))
        return ContactLine(cam, tip, width, (self.material_of(cam), self.material_of(tip)))

    def _with_load(self, pair: CamPair, analysis: Analysis) -> Analysis:
        loading = self._loading(pair)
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

    def _mechanism(self, pair: CamPair, plates: Sequence[Part], analysis: Analysis) -> Mechanism:
        """Adds the follower to the cam's `plates`, with the scheme and the curves that need no outline."""
        inputs, named = cycle(), {plate.name: plate for plate in plates}
        readings = [r for r in pair.readings if r.track.side == pair.tracks[0].side]
        cams = [named[reading.track.part] for reading in readings]
        bore = self.bore(cams[0].name, cams[0].bore or 0.0) if not pair.length else 0.0
        hub = self._options(cams[0].name).hub
        shaft = shaft_room(PartOptions(hub=hub), bore)
        reach = max([pair.reach, *(p.region.outer.circle.radius for p in plates if p.body and p.region.outer.circle)])
        walls = [plate.z + plate.thickness + self._gap for plate in plates if plate.body]
        touches = not self.follower.rolls and len(cams) == 1
        level = cams[0].z if touches else max([self._follower_level(cams[0]), *walls])
        follower = FollowerParts(self, pair, readings, cams, reach, bore, shaft, level)
        return Mechanism(
            parts=[*plates, *follower.parts],
            inputs=inputs,
            scheme=self._scheme(pair, plates, follower),
            contacts=[Contact(cam.name, tip) for cam, tip in zip(cams, follower.tip_names, strict=True)],
            figures=analysis.figures,
            checks=[*analysis.checks, *follower.checks()],
            curves=self._curves(pair, inputs),
            sketches=_pitch_curves(pair, follower),
            dimensions=_dimensions(pair),
        )

    def _scheme(self, pair: CamPair, plates: Sequence[Part], follower: FollowerParts) -> Scheme:
        cam = plates[0].body or plates[0].name
        frame, *driven = follower.bodies()
        lever = self.follower.lever if self.follower.rocks else 1.0
        loading = self._loading(pair)
        force, rate = loading.spring if loading else (0.0, 0.0)
        return Scheme(
            bodies=[frame, Body(cam, pair.cam, plates), *driven],
            joints=[Slide(cam) if pair.length else Pivot(cam, {FRAME: 0j, cam: 0j}), *follower.joints()],
            input=cam,
            output="follower",
            asked=lambda at: values(pair.lift, at) / lever,
            preloads=[] if pair.tracks[1:] else [Preload("follower", cam, force=force or None, rate=rate or None)],
            level=[[plate.name for plate in plates if plate.z]] if plates[0].body else [],
            supply="pins",
        )

    def _curves(self, pair: CamPair, inputs: Array) -> list[Series]:
        t = Jet.variable(inputs, 2)
        lift = pair.lift(t)
        readings, limit = pair.read(t, lift), self._pressure_limit.value
        curves = [Series("lift_mm", lift.value)]
        if self.follower.rocks:
            curves.append(Series("swing_deg", np.degrees(lift.value / self.follower.lever)))
        curves += self._rate_curves(pair, lift)
        for prefix, reading in zip(("", "return_"), readings, strict=False):
            if reading.track.side == pair.tracks[0].side:
                angle = np.where(pair.lift.descends(inputs), np.nan, np.degrees(reading.pressure_angle))
                curves.append(Series(f"{prefix}pressure_angle_deg", angle, (-limit, limit)))
        curves += self._surface_curves(pair, readings[0])
        loading = self._loading(pair)
        return curves + (loading.curves(t, lift, readings) if loading else [])

    def _rate_curves(self, pair: CamPair, lift: Jet) -> list[Series]:
        raise NotImplementedError

    def _surface_curves(self, pair: CamPair, reading: Reading) -> list[Series]:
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


def _pitch_curves(pair: CamPair, follower: FollowerParts) -> list[Sketch]:
    """The theoretical profiles: each roller's centre as its cam sees it."""
    seen = relative(pair.follower, pair.cam)
    return [
        Sketch("pitch", values(path(seen, tip.center), cycle()), reading.track.part)
        for reading in follower.readings
        if isinstance(tip := reading.track.tip, Roller) and tip.radius
    ]


def _dimensions(pair: CamPair) -> list[Dimension]:
    guide, tip = pair.guide, pair.tracks[0].tip
    if not isinstance(guide, Rocker):
        return [Dimension(0j, complex(guide.offset), "offset")] if guide.offset else []
    found = [] if pair.length else [Dimension(0j, guide.pivot, "pivot distance")]
    if isinstance(tip, Roller):
        found.append(Dimension(guide.pivot, complex(values(path(pair.follower, tip.center), 0.0)), "arm"))
    return found
