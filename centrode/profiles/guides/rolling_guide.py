"""Two plates, cut to the centrodes of a motion."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from centrode.advice import Change, first_that_works, refusal, remedy
from centrode.design import Design
from centrode.errors import InputError, MechanismError
from centrode.fields import Degrees, Length, Point
from centrode.geometry.centrodes import Centrode, Centrodes, centrodes
from centrode.geometry.contour import Trace
from centrode.geometry.jet import Array, Jet, values
from centrode.geometry.motion import fixed, path, poses
from centrode.inputs.formula import Formula
from centrode.machine.features import usual_bore
from centrode.model import (
    FRAME,
    Analysis,
    Body,
    Contact,
    Figure,
    Mechanism,
    Mesh,
    Part,
    Preload,
    Scheme,
    Series,
    Sketch,
    cycle,
)
from centrode.profiles.guides import plates
from centrode.profiles.guides.checks import require_rollable, width_checks, with_advice, with_path_error
from centrode.profiles.guides.motions import Link, Pole, Segment, Wanted
from centrode.profiles.teeth.form import MOST_TEETH, CrampedError, ToothForm
from centrode.profiles.teeth.toothing import Toothing
from centrode.remedies.proposals import Fault, multiplied
from centrode.verify.interference import strikes
from centrode.verify.solids import Assembly
from centrode.wording import rounded_down, rounded_up

# A plain edge goes on for this share of its length, so that the ends of the motion do not roll on a corner.
_OVERRUN = 0.02
_SMALLEST_HOLE = 1.0
# In mm: room for the heads of a kit's screws.
_KIT_WIDTH = 14.0


@dataclass(frozen=True)
class _Rolling:
    wanted: Wanted
    centrodes: Centrodes
    toothing: Toothing | None

    @property
    def names(self) -> tuple[str, str]:
        """Of the plates to the left and to the right of the pole's travel."""
        return ("moving", "fixed") if self.centrodes.moving_is_left else ("fixed", "moving")


class RollingGuide(Design):
    """Two plates whose rolling reproduces a motion, in place of guides or links."""

    kind: Literal["rolling-guide"] = "rolling-guide"
    span: tuple[Degrees, Degrees] | None = None
    """The range of the input. Without it, one turn, or the linkage's whole cycle."""
    pole: Pole | None = None
    segment: Segment | None = None
    link: Link | None = None
    points: list[Point] = Field(default_factory=list, max_length=20)
    """More tracing points, in the moving plate's axes."""
    teeth: ToothForm | None = None
    """Teeth on both edges, against slip."""
    width: Length | None = None
    """Of the material behind each edge. Without it, in proportion to the plates."""
    hole_diameter: Length | None = None
    """Of the tracing and fixing holes. Without it, about a third of the width."""

    @model_validator(mode="after")
    def _one_motion(self) -> Self:
        self.one_of("pole", "segment", "link")
        if self.span and not 0.1 <= self.span[1] - self.span[0] <= 3600:
            raise ValueError(f"has span = {list(self.span)}, which must rise by 0.1° to 3600°")
        if self.teeth and not self.teeth.given_module:
            raise ValueError("has [teeth], which needs teeth.module")
        return self

    def analyse(self) -> Analysis:
        return self._analysis(self._rolling())

    def assemble(self) -> Mechanism:
        rolling = self._rolling()
        return self._assembled(rolling, self._plates(rolling), stacked=False)

    def checked(self) -> Mechanism:
        try:
            rolling = self._rolling()
        except CrampedError as error:
            cures = self._cures()
            advice = remedy(cures) if cures else "Use a smaller teeth.module, or a span that ends short of there."
            raise MechanismError(f"{error} {advice}", change=cures[0] if cures else None) from None
        mechanism = self._finished(rolling)
        if not mechanism.failures:
            return with_path_error(mechanism, rolling.centrodes, self._points(rolling.wanted), self.unit)
        return with_advice(mechanism, lambda: self._cures(rolling.wanted.span))

    def _remedies(self, fault: Fault) -> Iterator[Change]:
        if not fault.moves:
            # Between two parallel lines a segment only slides.
            if self.segment and self.segment.end.line is not None:
                yield {"segment.end.angle": (self.segment.start.angle or 0) + 90}
            return
        if self.kit and self.teeth and any(check.code == "mobility" for check in fault.failures):
            yield {"teeth": None}  # A plain edge gets slots and a spring to hold it.
        if self.kit and self.width is None:
            yield {"width": rounded_up(_KIT_WIDTH / self.unit, 2)}
        yield from super()._remedies(fault)
        yield from ({"span": span} for span in _shorter(self.span or (0, 360)))

    def _enlarged(self, times: float) -> Change:
        """A table, an outline or another design's link is sized by its own file."""
        if self.link or (self.pole and not self.pole.radius):
            return {}
        laws = {key: multiplied(law, times) for key, law in self._dimensions().items() if isinstance(law, Formula)}
        return {} if None in laws.values() else {**super()._enlarged(times), **laws}

    def _finished(self, rolling: _Rolling) -> Mechanism:
        """Tracing holes go into the moving plate if they can, and else into a carrier stacked on it."""
        made = self._plates(rolling)
        flat = self._assembled(rolling, made, stacked=False)
        # Arms that strike the other plate are found without building and checking the whole machine.
        if not any(strikes(Assembly(replace(flat, output=self.output)))) and not (built := self.finish(flat)).failures:
            return built
        return self.finish(self._assembled(rolling, made, stacked=True))

    def _width(self, rolling: _Rolling) -> float:
        teeth = 4 * rolling.toothing.rack.module if rolling.toothing else 0
        return self.width or rounded_up(max(rolling.wanted.size / 8, teeth), 2)

    def _cures(self, span: tuple[float, float] | None = None) -> list[Change]:
        """Finer teeth keep the whole motion, so they are tried before a shorter span."""

        def works(change: Change) -> bool:
            design = self.with_changes(change).in_mm()
            return not design._finished(design._rolling()).failures

        found = None
        if teeth := self.teeth:
            finer = (teeth.sized((teeth.given_module or 0) / times, self.unit) for times in (1.5, 2.5, 4, 7))
            found = first_that_works(finer, works)
        if span and not found:
            spans = _shorter((math.degrees(span[0]), math.degrees(span[1])))
            found = first_that_works(({"span": each} for each in spans), works)
        return [found] if found else []

    def _rolling(self) -> _Rolling:
        source: Pole | Segment | Link = getattr(self, self.one_of("pole", "segment", "link"))
        wanted = source.wanted(self, self.span and (math.radians(self.span[0]), math.radians(self.span[1])))
        require_rollable(wanted)
        rolling = _Rolling(wanted, centrodes(wanted.motion, *wanted.span), None)
        if self.teeth is None:
            return rolling
        return replace(rolling, toothing=self._toothing(rolling, self.teeth).well_phased().relieved(self.tolerance))

    def _toothing(self, rolling: _Rolling, teeth: ToothForm) -> Toothing:
        left, right, module = rolling.centrodes.left, rolling.centrodes.right, teeth.given_module or 0
        if not 1 <= (pitches := rolling.centrodes.length / (math.pi * module)) <= MOST_TEETH:
            fault = f"teeth.module = {module:g} makes {pitches:.3g} teeth, outside the limits of 1 to {MOST_TEETH}."
            count = 6 if pitches < 1 else MOST_TEETH / 2
            raise refusal(fault, teeth.sized(module * pitches / count, self.unit), error=InputError)
        # A closed edge needs whole teeth, so the module gives way.
        if lap := left.lap or right.lap:
            multiple = Fraction(lap / (right.lap or lap)).limit_denominator(100).numerator
            module = lap / (math.pi * multiple * max(round(lap / (math.pi * module * multiple)), 1))
        first, second = (round(side.lap / (math.pi * module)) if side.lap else None for side in (left, right))
        rack, curves = teeth.rack(module, self.tolerance, self.unit), (left.curve, right.curve)
        return Toothing(
            rolling.names, curves, (first, second), teeth, rack, "moving", 0, left.end, rolling.centrodes.input_at
        )

    def _points(self, wanted: Wanted) -> dict[str, complex]:
        return {**wanted.points, **{f"point{i}": complex(*point) for i, point in enumerate(self.points, 1)}}

    def _analysis(self, rolling: _Rolling) -> Analysis:
        turned = np.unwrap(rolling.wanted.motion(Jet.variable(cycle(*rolling.wanted.span))).angle.value)
        figures: dict[str, Figure] = {
            "rolled_length_mm": rolling.centrodes.length,
            "swing_deg": math.degrees(np.ptp(turned)),
        }
        if rolling.wanted.fit_error is not None:
            figures["fit_error_mm"] = rolling.wanted.fit_error
        if rolling.toothing is None:
            return Analysis(figures)
        form, module = rolling.toothing.form, rolling.toothing.rack.module
        # A closed edge may round the module up again, by as much as one tooth in its count.
        teeth = rolling.toothing.analysis(self.unit, lambda times: form.sized(module / times / 1.05, self.unit))
        return Analysis({**figures, **teeth.figures}, teeth.checks)

    def _assembled(self, rolling: _Rolling, made: Mapping[str, plates.GuidePlate], *, stacked: bool) -> Mechanism:
        wanted, both, toothing = rolling.wanted, rolling.centrodes, rolling.toothing
        width = self._width(rolling)
        points, contact, step = self._points(wanted), Contact(*rolling.names, rolls=toothing is None), math.inf
        if toothing:
            mesh = Mesh(toothing.backlash, lambda t: values(both.left.curve, values(both.rolled, t), 1))
            contact = replace(contact, mesh=mesh)
            step = toothing.longest_step / values(both.rolled, both.rolled.knots, 1).max()
        inputs = cycle(*wanted.span, step=min(step, 1))
        joints = {name: values(path(wanted.motion, point), inputs) for name, point in points.items()}
        rolled, analysis = values(both.rolled, inputs), self._analysis(rolling)
        edges = zip(rolling.names, (both.left, both.right), strict=True)
        parts = self._parts(made, wanted, points, self.hole_diameter or usual_bore(0.6 * width), stacked=stacked)
        return Mechanism(
            parts=parts,
            scheme=_scheme(parts, wanted, points, plain=toothing is None),
            inputs=inputs,
            contacts=[contact],
            figures=analysis.figures,
            checks=[*analysis.checks, *width_checks(made, self.width)],
            curves=[Series("rolled_mm", rolled)],
            joints=joints,
            sketches=[
                *(Sketch("centrode", _drawn(side), name) for name, side in edges),
                *(Sketch("path", place) for place in joints.values()),
            ],
            design=toothing.worked_out(self.unit) if toothing else {},
        )

    def _plates(self, rolling: _Rolling) -> dict[str, plates.GuidePlate]:
        return {name: self._plate(rolling, i, self._width(rolling)) for i, name in enumerate(rolling.names)}

    def _plate(self, rolling: _Rolling, index: int, width: float) -> plates.GuidePlate:
        side = (rolling.centrodes.left, rolling.centrodes.right)[index]
        if rolling.toothing is None:
            overrun = _OVERRUN * (side.end - side.start)
            extent = (side.start, side.start + side.lap) if side.lap else (side.start - overrun, side.end + overrun)
            return plates.backed(
                [Trace(side.curve, *extent)], side.curve, extent, closed=bool(side.lap), depth=0, width=width
            )
        teeth = rolling.toothing.cut.wheels[index]
        first, last = teeth.fillets.floor.along[[0, -1]]
        extent, depth = (first, first + side.lap if side.lap else last), teeth.flanks.rack.dedendum
        return plates.backed(teeth.pieces, side.curve, extent, closed=teeth.closed, depth=depth, width=width)

    def _parts(
        self,
        made: Mapping[str, plates.GuidePlate],
        wanted: Wanted,
        named: Mapping[str, complex],
        diameter: float,
        *,
        stacked: bool,
    ) -> list[Part]:
        points = _distinct(named, diameter, self.unit)
        base = plates.drilled(made["fixed"].region, plates.fixing_places(made["fixed"], diameter, 3), diameter)
        parts = [Part("fixed", base, fixed(), self.thickness("fixed"))]
        if not stacked:
            region = plates.drilled(
                plates.with_arms(made["moving"], points, diameter, self.tolerance), points, diameter
            )
            return [*parts, Part("moving", region, wanted.motion, self.thickness("moving"))]
        dowels = plates.fixing_places(made["moving"], diameter, 2, points)
        if len(dowels) < 2:
            if self.hole_diameter is None and diameter > _SMALLEST_HOLE:
                return self._parts(made, wanted, named, usual_bore(diameter), stacked=True)
            fault = f"The moving plate has no room for two dowels of {diameter:g} mm to hold the tracing carrier."
            raise refusal(fault, {"hole_diameter": rounded_down(diameter / 2 / self.unit, 1)})
        top = max(self.thickness("fixed"), self.thickness("moving"))
        return [
            *parts,
            Part(
                "moving",
                plates.drilled(made["moving"].region, dowels, diameter),
                wanted.motion,
                self.thickness("moving"),
            ),
            Part(
                "carrier", plates.carrier([*points, *dowels], diameter), wanted.motion, self.thickness("carrier"), top
            ),
        ]


def _shorter(span: tuple[float, float]) -> Iterator[list[float]]:
    middle, half = sum(span) / 2, (span[1] - span[0]) / 2
    return ([round(middle + way * share * half, 1) for way in (-1, 1)] for share in (0.8, 0.5, 0.25))


def _scheme(parts: list[Part], wanted: Wanted, points: Mapping[str, complex], *, plain: bool) -> Scheme:
    return Scheme(
        bodies=[Body(FRAME, fixed(), parts[:1]), Body("moving", wanted.motion, parts[1:], points=points)],
        input="moving",
        output="moving",
        asked=lambda inputs: poses(wanted.motion, inputs)[1],
        preloads=[Preload("moving", FRAME)] if plain else [],
    )


def _drawn(side: Centrode) -> Array:
    return values(side.curve, np.linspace(side.start, side.start + side.lap if side.lap else side.end, 721))


def _distinct(points: Mapping[str, complex], diameter: float, unit: float) -> list[complex]:
    kept: dict[str, complex] = {}
    for name, point in points.items():
        for other, place in kept.items():
            if 1e-9 < (apart := abs(point - place)) <= 1.2 * diameter:
                fault = f"The tracing holes {other} and {name} are {apart:.3g} mm apart, and run together."
                raise refusal(fault, {"hole_diameter": rounded_down(apart / 1.5 / unit, 2)})
        if all(abs(point - place) > 1e-9 for place in kept.values()):
            kept[name] = point
    return list(kept.values())
