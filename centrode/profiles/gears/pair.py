"""What gear pairs and friction pairs share: their fields, the figures of the centrodes, and the assembly."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Annotated, Self

import numpy as np
from pydantic import Field, PrivateAttr, model_validator

from centrode.design import Design
from centrode.fields import Count, Degrees, Length, LengthOrZero
from centrode.geometry.contour import Region
from centrode.geometry.jet import Array, values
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
from centrode.profiles.gears import bodies
from centrode.profiles.gears.layout import Demands, Layout, lay_out, with_swing
from centrode.profiles.gears.pitch import Pitch, read_source

Turns = Annotated[Count, Field(le=200)]
_LONGEST_RACK_DEG = 3600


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
    timing_marks: LengthOrZero | None = None
    """The diameter of the two holes that face each other at the first input; 0 for none."""
    rim: bodies.Rim | None = None
    blank: Blank | None = None

    _swing: float = PrivateAttr(1.0)

    @model_validator(mode="after")
    def _keys_suit_the_mesh(self) -> Self:
        if self.span and not 0.1 <= self.span[1] - self.span[0] <= _LONGEST_RACK_DEG:
            raise ValueError(f"has span = {list(self.span)}, which must rise by 0.1° to {_LONGEST_RACK_DEG}°")
        if self.rim and self.mesh == "external":
            raise ValueError('has [rim], which needs mesh = "internal" or "rack"')
        for key in ("turns", "center_distance"):
            if self.mesh == "rack" and getattr(self, key):
                raise ValueError(f"has {key}, which a rack does not have")
        return self

    @property
    def open_span(self) -> tuple[float, float] | None:
        """The driver's range if it is a segment. One that drives a rack for a turn or more is a whole wheel."""
        if self.span is None or (self.mesh == "rack" and self.span[1] - self.span[0] >= 360):
            return None
        return math.radians(self.span[0]), math.radians(self.span[1])

    def lay_out(self, mean_ratio: Fraction | None, length: float | None, advise: Callable[[Fraction], str]) -> Layout:
        span, lap = self.open_span, math.tau * mean_ratio if mean_ratio else None
        demands = Demands(
            self.mesh, span, mean_ratio, self.center_distance, length, self.pitch.smooth, self.tolerance, advise
        )
        source = read_source(self.pitch, self, span, rack=self.mesh == "rack", lap=lap)
        return lay_out(source if self._swing == 1 else with_swing(source, self._swing, demands), demands)

    def gentler(self, swing: float) -> Self:
        """The same pair with the swing of its pitch law about the mean multiplied, to try for advice."""
        design = self.model_copy()
        design._swing = swing
        return design

    def input_range(self, layout: Layout) -> tuple[float, float]:
        if self.span:
            return math.radians(self.span[0]), math.radians(self.span[1])
        return 0.0, math.tau * max(1, float(1 / layout.mean_ratio))

    def rolling_analysis(self, layout: Layout, pair: RollingPair) -> Analysis:
        figures: dict[str, Figure] = {} if self.mesh == "rack" else {"center_distance_mm": pair.distance}
        for name, extreme in (("min", minimum), ("max", maximum)):
            ratio = extreme(lambda phi: values(pair.ratio, phi), *layout.demands.range).value
            figures[f"ratio_{name}{'_mm_rad' * (self.mesh == 'rack')}"] = ratio
        travel = float(np.diff(values(pair.travel, self.input_range(layout)))[0])
        if self.mesh == "rack":
            figures["travel_mm"] = travel
        elif self.span:
            figures["swing_deg"] = math.degrees(travel)
        if layout.fit_error is not None:
            figures["fit_error_mm"] = layout.fit_error
        return Analysis(figures, list(_closure_checks(layout)))

    def put_together(
        self,
        layout: Layout,
        pair: RollingPair,
        edges: Sequence[bodies.Edge],
        contact: Contact,
        inputs: Array,
        analysis: Analysis,
        *,
        mark: float,
    ) -> Mechanism:
        """`mark` is the timing marks' diameter if the design names none."""
        mark = mark if self.timing_marks is None else self.timing_marks
        made = [self._body(edge, mark) for edge in edges]
        parts = [
            Part(edge.name, body.marked, motion, self.thickness(edge.name), bore=body.bore)
            for edge, body, motion in zip(edges, made, (pair.driver, pair.driven), strict=True)
        ]
        figures = dict(analysis.figures)
        for part, body in zip(parts[:2], made, strict=True) if self.blank else ():
            blank, sizes = self._blank(replace(part, region=body.region), body)
            parts.append(blank)
            figures |= sizes
        unmarked = [edge.name for edge, body in zip(edges, made, strict=True) if mark and not body.mark]
        return Mechanism(
            parts=parts,
            inputs=inputs,
            scheme=self._scheme(layout, pair, parts[:2], plain=contact.rolls),
            contacts=[contact],
            figures=figures,
            checks=[*analysis.checks, *map(_unmarked, unmarked)],
            curves=[Series("ratio" + "_mm_rad" * (self.mesh == "rack"), values(pair.ratio, inputs))],
            sketches=[Sketch("pitch", edge.pitch, edge.name) for edge in edges],
            dimensions=[Dimension(0j, pair.pivot, "centre distance")] if pair.pivot else [],
        )

    def _scheme(self, layout: Layout, pair: RollingPair, plates: Sequence[Part], *, plain: bool) -> Scheme:
        asked = pair.travel
        if layout.typed_ratio:
            asked = integral(layout.typed_ratio, *layout.demands.range, periodic=pair.periodic)
        guide = Slide("driven") if self.mesh == "rack" else Pivot("driven", {FRAME: pair.pivot, "driven": 0j})
        return Scheme(
            bodies=[Body("driver", pair.driver, plates[:1]), Body("driven", pair.driven, plates[1:])],
            joints=[Pivot("driver", {FRAME: 0j, "driver": 0j}), guide],
            input="driver",
            output="driven",
            asked=lambda phi: values(asked, phi),
            preloads=[Preload("driven", "driver")] if plain else [],
        )

    def _body(self, edge: bodies.Edge, mark: float) -> bodies.Body:
        options = self.parts.get(edge.name)
        if edge.name == "driver" or self.mesh == "external":
            return bodies.wheel(edge, bore=options.bore if options else None, mark=mark)
        rim = self.rim or bodies.Rim()
        if options and options.bolt_circle and rim.holes is None:
            rim = rim.model_copy(update={"holes": 0})
        return (bodies.rack if self.mesh == "rack" else bodies.ring)(edge, rim, mark=mark)

    def _blank(self, part: Part, body: bodies.Body) -> tuple[Part, dict[str, Figure]]:
        assert self.blank
        name, datums = f"{part.name}-blank", body.marked.holes[len(body.region.holes) :]
        bare = replace(part, region=Region(body.region.outer, body.region.holes))
        return blank_part(
            self.blank, bare, name=name, thickness=self.thickness(name), tolerance=self.tolerance, datums=datums
        )


def _closure_checks(layout: Layout) -> Iterator[Check]:
    if abs(layout.ratio_factor - 1) > 1e-7:
        message = (
            f"The ratio was multiplied by {layout.ratio_factor:.7g}, so that its mean is exactly {layout.mean_ratio}."
        )
        yield Check("closure", "warn", message, layout.ratio_factor, 1)


def _unmarked(name: str) -> Check:
    message = f"The {name} part has no room for a timing mark."
    return Check(
        "timing-mark", "warn", message, remedy="Use a smaller bore, or assemble it by assembly.dxf.", part=name
    )
