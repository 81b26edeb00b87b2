"""What gear pairs and friction pairs share: their fields, the figures of the centrodes, and the assembly."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Annotated, Self

import numpy as np
from pydantic import Field, PrivateAttr, model_validator

from centrode.advice import Change, deferred, remedy
from centrode.design import Design
from centrode.errors import CentrodeError, MechanismError
from centrode.fields import Count, Degrees, Length, LengthOrZero, Number
from centrode.geometry.jet import Array, values
from centrode.geometry.motion import Motion
from centrode.geometry.rolling import Meshing, RollingPair
from centrode.geometry.roots import maximum, minimum
from centrode.geometry.spline import integral
from centrode.machine.blank import Blank, blank_part
from centrode.model import (
    FRAME,
    Analysis,
    Body,
    Check,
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
)
from centrode.profiles.gears import wheels
from centrode.profiles.gears.advice import gentler
from centrode.profiles.gears.marks import Mark, mark_checks, with_marks_named
from centrode.profiles.gears.overlay import with_overlay
from centrode.profiles.gears.pitch import Pitch, Source, read_source
from centrode.profiles.gears.pitch_curves import Constraints, PitchCurves, lay_out
from centrode.profiles.teeth.form import CrampedError
from centrode.remedies.proposals import Fault, multiplied
from centrode.settings import PartOptions
from centrode.wording import rounded_up

Turns = Annotated[Count, Field(le=200)]
_LONGEST_RACK_DEG = 3600
FAULTS_OF_SHAPE = {"collision", "contact", "play", "drive", "one-piece", "tolerance", "pressure-angle"}
_LONGEST_EDGE_DEG = 340
# In mm: the least usual rim in a kit, which then has holes for screws of 3 mm.
_KIT_RIM = 10
# In mm: how far the thinnest shaft of a kit reaches from its axis, with its key or its corners.
_KIT_SHAFTS = {"flat": 3.0, "keyed": 4.2, "square": 4.3}
# A radius that the teeth scale by more than this, such as 1 + 0.1*cos(phi), was typed as a shape and not as a size.
_SHAPE_ONLY = 4


class Pair(Design):
    pitch: Pitch
    mesh: Meshing = "external"
    """What the driver works with: a wheel beside it, a ring round it, or a rack."""
    turns: tuple[Turns, Turns] | None = None
    """Turns of the driver, and of the driven part in the same time. Without it, what the rest implies, or [1, 1]."""
    span: tuple[Degrees, Degrees] | None = None
    """The driver's range, for open segments in place of whole wheels."""
    center_distance: Length | None = None
    """Without it, the distance at which the pair closes."""
    amplitude: Annotated[Number, Field(ge=0, le=10)] = 1
    """Multiplies the departure of the ratio, or of the radius, from its mean. Less makes the motion gentler."""
    timing_marks: LengthOrZero | None = None
    """The diameter of the two holes that face each other at the first input; 0 for none."""
    rim: wheels.Rim | None = None
    blank: Blank | None = None

    _trial_source: Source | None = PrivateAttr(None)

    @model_validator(mode="after")
    def _keys_suit_the_mesh(self) -> Self:
        if self.span and not 0.1 <= self.span[1] - self.span[0] <= _LONGEST_RACK_DEG:
            raise ValueError(f"has span = {list(self.span)}, which must rise by 0.1° to {_LONGEST_RACK_DEG}°")
        if self.rim and self.mesh == "external":
            raise ValueError('has [rim], which needs mesh = "internal" or "rack"')
        if self.pitch.spiral and not self.span and (self.mesh != "external" or self.turns not in (None, (1, 1))):
            raise ValueError("has a spiral of one full turn, which needs an external pair with equal turns")
        for key in ("turns", "center_distance"):
            if self.mesh == "rack" and getattr(self, key):
                raise ValueError(f"has {key}, which a rack does not have")
        return self

    @property
    def driver_span(self) -> tuple[float, float] | None:
        """In degrees. A spiral's is one turn, unless the design gives another."""
        return self.span or ((0, 360) if self.pitch.spiral else None)

    @property
    def open_span(self) -> tuple[float, float] | None:
        """The driver's range if it is a segment. One that drives a rack for a turn or more is a whole wheel."""
        span = self.driver_span
        if span is None or (self.mesh == "rack" and span[1] - span[0] >= 360):
            return None
        return math.radians(span[0]), math.radians(span[1])

    @property
    def stated_ratio(self) -> Fraction | None:
        if self.turns:
            return Fraction(self.turns[1], self.turns[0])
        return Fraction(1) if self.pitch.spiral and not self.span else None

    def _remedies(self, fault: Fault) -> Iterator[Change]:
        # Size does not help teeth that are too large for their curve, and for those the milder amplitudes were tried.
        is_cramped = isinstance(fault.error, CrampedError)
        if not is_cramped:
            yield from super()._remedies(fault)
        yield from gentler(self.amplitude, (0.08, 0.03) if is_cramped else (0.5, 0.2))

    def _enlarged(self, times: float) -> Change:
        """The size may come from a formula or a file, and the centre distance overrides those."""
        change = dict(super()._enlarged(times))
        if self.mesh == "rack":
            if law := multiplied(getattr(self.pitch, self.pitch.source), times):
                change[f"pitch.{self.pitch.source}"] = law
        elif not change.keys() & {"center_distance", "teeth.module"}:
            with suppress(CentrodeError), deferred():
                distance = self.analyse().figures["center_distance_mm"]
                change["center_distance"] = rounded_up(times * distance / self.unit)
        return change

    def finish(self, mechanism: Mechanism) -> Mechanism:
        return with_marks_named(super().finish(mechanism))

    def setting_for(self, ratio: Fraction) -> Change:
        """The change that gives a mean ratio."""
        return {"turns": [ratio.denominator, ratio.numerator]}

    def lay_out(self, mean_ratio: Fraction | None, length: float | None) -> PitchCurves:
        span, lap = self.open_span, math.tau * mean_ratio if mean_ratio else None
        constraints = Constraints(
            self.mesh,
            span,
            mean_ratio,
            self.center_distance,
            length,
            self.pitch.within,
            self.tolerance,
            self.setting_for,
            self.amplitude,
        )
        if self._trial_source is None and self.pitch.outline and self.pitch.smooth == "auto":
            return lay_out(self._least_changed(constraints), constraints)
        source = self._trial_source or read_source(self.pitch, self, span, rack=self.mesh == "rack", lap=lap)
        return lay_out(source, constraints)

    def _least_changed(self, constraints: Constraints) -> Source:
        from centrode.profiles.gears.silhouette import least_changed

        def trial(source: Source) -> Pair:
            design = self.model_copy(update={"kit": None, "blank": None})
            design._trial_source = source
            return design

        with deferred():
            return least_changed(
                self.pitch.read_outline(self, "pitch."),
                self.pitch.pivot,
                lambda source: trial(source)._meshes(),
                lambda source: trial(source)._runs(),
                slant=math.radians(self._steepest_slant),
                may_scale=bool(constraints.length or (constraints.distance and not constraints.span)),
            )

    @property
    def _steepest_slant(self) -> float:
        """In degrees: the obliquity that a drawn outline may keep."""
        return 55

    def _meshes(self) -> bool:
        """A first trial of the pitch curves, which a kind makes as quick as it can."""
        return self._runs()

    def _runs(self) -> bool:
        return self._has_sound_shape(self.assemble())

    def _has_sound_shape(self, assembled: Mechanism) -> bool:
        """Whether the build has none of the faults that a rounder pitch curve could mend."""
        return not any(check.code in FAULTS_OF_SHAPE for check in self.finish(assembled).failures)

    def input_range(self, curves: PitchCurves) -> tuple[float, float]:
        if span := self.driver_span:
            return math.radians(span[0]), math.radians(span[1])
        return 0.0, math.tau * max(1, float(1 / curves.mean_ratio))

    @property
    def _ratio_unit(self) -> str:
        return "_mm_rad" if self.mesh == "rack" else ""

    def rolling_analysis(self, curves: PitchCurves, pair: RollingPair) -> Analysis:
        figures: dict[str, Figure] = {} if self.mesh == "rack" else {"center_distance_mm": pair.distance}
        for name, extreme in (("min", minimum), ("max", maximum)):
            ratio = extreme(lambda phi: values(pair.ratio, phi), *curves.constraints.range).value
            figures[f"ratio_{name}{self._ratio_unit}"] = ratio
        travel = float(np.diff(values(pair.travel, self.input_range(curves)))[0])
        if self.mesh == "rack":
            figures["travel_mm"] = travel
        elif self.driver_span:
            figures["swing_deg"] = math.degrees(travel)
        if curves.fit_error is not None:
            figures["fit_error_mm"] = curves.fit_error
        return Analysis(figures, [*_closure_checks(curves), *_scale_checks(curves)])

    def put_together(
        self,
        curves: PitchCurves,
        pair: RollingPair,
        edges: Sequence[wheels.Edge],
        contact: Contact,
        inputs: Array,
        analysis: Analysis,
        *,
        mark: float,
        driven: Motion,
    ) -> Mechanism:
        """`mark` is the timing marks' diameter if the design names none."""
        mark = mark if self.timing_marks is None else self.timing_marks
        try:
            made = [self._plate(edge, mark) for edge in edges]
        except wheels.WindingError as error:
            raise self._shorter_span(pair, error) from None
        parts = [
            Part(edge.name, plate.marked, motion, self.thickness(edge.name), bore=plate.bore)
            for edge, plate, motion in zip(edges, made, (pair.driver, driven), strict=True)
        ]
        figures = dict(analysis.figures)
        for part, plate in zip(parts[:2], made, strict=True) if self.blank else ():
            blank, sizes = self._blank(part, plate)
            parts.append(blank)
            figures |= sizes
        checks = list(analysis.checks)
        for edge, plate in zip(edges, made, strict=True) if mark else ():
            checks += mark_checks(edge.name, plate.mark, self.timing_marks, self.units)
        mechanism = Mechanism(
            parts=parts,
            inputs=inputs,
            scheme=self._scheme(curves, pair, parts[:2], driven, plain=contact.rolls),
            contacts=[contact],
            figures=figures,
            checks=checks,
            curves=[Series(f"ratio{self._ratio_unit}", values(pair.ratio, inputs))],
            sketches=[Sketch("pitch", edge.pitch, edge.name) for edge in edges],
            dimensions=[Dimension(0j, pair.pivot, "centre distance")] if pair.pivot else [],
        )
        return with_overlay(mechanism, curves, self.pitch)

    def _shorter_span(self, pair: RollingPair, error: wheels.WindingError) -> CentrodeError:
        """Cuts the span where either wheel has turned as much less as the edge is too long."""
        first, last = self.driver_span or (0, 360)
        phi = np.radians(np.linspace(first, last, 361))
        turned = np.maximum(phi - phi[0], 0 if self.mesh == "rack" else values(pair.travel, phi))
        end = np.interp(turned[-1] * _LONGEST_EDGE_DEG / error.degrees, turned, phi)
        change = {"span": [first, math.floor(math.degrees(end))]}
        steps = "Gears that both make one full turn, with span = [0, 360] and turns = [1, 1], get steps instead."
        return MechanismError(f"{error} {remedy([change])} {steps}", change=change)

    def _scheme(
        self, curves: PitchCurves, pair: RollingPair, plates: Sequence[Part], driven: Motion, *, plain: bool
    ) -> Scheme:
        asked = pair.travel
        if curves.typed_ratio:
            asked = integral(curves.typed_ratio, *curves.constraints.range, periodic=pair.periodic)
        guide = Slide("driven") if self.mesh == "rack" else Pivot("driven", {FRAME: pair.pivot, "driven": 0j})
        return Scheme(
            bodies=[Body("driver", pair.driver, plates[:1]), Body("driven", driven, plates[1:])],
            joints=[Pivot("driver", {FRAME: 0j, "driver": 0j}), guide],
            input="driver",
            output="driven",
            asked=lambda phi: values(asked, phi),
            preloads=[Preload("driven", "driver")] if plain else [],
        )

    def _plate(self, edge: wheels.Edge, diameter: float) -> wheels.WheelPlate:
        options = self.parts.get(edge.name, PartOptions())
        mark = Mark(diameter, self._order().least_web(self.thickness(edge.name)))
        if edge.name == "driver" or self.mesh == "external":
            return wheels.wheel(edge, options, mark=mark, kit_shaft=_KIT_SHAFTS[self.kit.shaft] if self.kit else 0)
        rim = self.rim or wheels.Rim()
        if options.bolt_circle and rim.holes is None:
            rim = rim.model_copy(update={"holes": 0})
        return (wheels.rack if self.mesh == "rack" else wheels.ring)(
            edge, rim, mark=mark, narrowest=_KIT_RIM if self.kit else 0
        )

    def _blank(self, part: Part, plate: wheels.WheelPlate) -> tuple[Part, dict[str, Figure]]:
        assert self.blank
        name, datums = f"{part.name}-blank", plate.marked.holes[len(plate.region.holes) :]
        bare = replace(part, region=plate.region)
        return blank_part(
            self.blank, bare, name=name, thickness=self.thickness(name), tolerance=self.tolerance, datums=datums
        )


def _closure_checks(curves: PitchCurves) -> Iterator[Check]:
    if abs(curves.ratio_factor - 1) > 1e-7:
        message = (
            f"The ratio was multiplied by {curves.ratio_factor:.7g}, so that its mean is exactly {curves.mean_ratio}."
        )
        yield Check("closure", "warn", message, curves.ratio_factor, 1)


def _scale_checks(curves: PitchCurves) -> Iterator[Check]:
    if curves.scale and abs(curves.scale - 1) > 1e-6:
        sized_by = "the count and the module of the teeth" if curves.constraints.length else "center_distance"
        message = f"The radius was multiplied by {curves.scale:.6g}, to suit {sized_by}."
        if curves.constraints.mesh == "rack":
            message += " So was the rack's travel."
        remedy = f"To keep the size given, leave out {'teeth.module' if curves.constraints.length else sized_by}."
        is_shape = curves.constraints.length and not 1 / _SHAPE_ONLY < curves.scale < _SHAPE_ONLY
        yield Check("scale", "pass" if is_shape else "warn", message, curves.scale, 1, remedy)
