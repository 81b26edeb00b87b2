"""Plain wheels, cut to their centrodes."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from centrode.advice import Change, first_that_works
from centrode.geometry.contour import Arc, Piece, traces
from centrode.geometry.jet import Curve, values
from centrode.geometry.rolling import RollingPair
from centrode.geometry.roots import maximum, solve, spans
from centrode.model import Analysis, Check, Contact, Figure, Mechanism, Series, cycle
from centrode.profiles.gears import advice
from centrode.profiles.gears.pair import Pair
from centrode.profiles.gears.pitch_curves import PitchCurves
from centrode.profiles.gears.wheels import Edge
from centrode.wording import at_angle, listing

# An open edge goes on for this share of the span, so that the ends of the motion do not roll on a corner.
_OVERRUN = 0.02
_USUAL_MARK = 3.0
_MOST_LISTED = 6


class FrictionPair(Pair):
    """Plain wheels of any shape that roll on each other."""

    kind: Literal["friction-pair"] = "friction-pair"

    @model_validator(mode="after")
    def _has_no_step(self) -> Self:
        if self.pitch.spiral and not self.span:
            raise ValueError("has a spiral, which needs a span of less than a turn unless it is a gear-pair")
        return self

    def analyse(self) -> Analysis:
        return self._analysis(*self._rolling())

    def assemble(self) -> Mechanism:
        curves, pair = self._rolling()
        start, end = self.input_range(curves)
        overrun = _OVERRUN * (curves.constraints.range[1] - curves.constraints.range[0])
        extended = (start - overrun, end + overrun)
        driver = _edge(
            "driver", pair.driver_curve, (0, math.tau) if pair.periodic else extended, start, closed=pair.periodic
        )
        closed = pair.periodic and self.mesh != "rack"
        driven = _edge(
            "driven",
            pair.driven_curve,
            (math.tau / curves.mean_ratio, 0) if closed else extended[::-1],
            start,
            closed=closed,
        )
        inputs, analysis = cycle(start, end), self._analysis(curves, pair)
        mechanism = self.put_together(
            curves,
            pair,
            [driver, driven],
            Contact("driver", "driven", rolls=True),
            inputs,
            analysis,
            mark=_USUAL_MARK,
            driven=pair.driven,
        )
        pushing = tuple((math.degrees(a), math.degrees(b)) for a, b in _pushing(curves, pair, start, end))
        radius = Series("radius_mm", values(pair.radius, inputs), spans_deg=pushing, span_label="pushes")
        return replace(mechanism, curves=[*mechanism.curves, radius])

    def checked(self) -> Mechanism:
        def works(change: Change) -> bool:
            design = self.with_changes(change).in_mm()
            return not any(map(_is_collision, design.finish(design.assemble()).checks))

        def cures() -> list[Change]:
            found = first_that_works([*advice.smoother(self.pitch), *advice.gentler(self.amplitude)], works)
            return [found] if found else []

        return advice.with_cures(self.finish(self.assemble()), _is_collision, cures)

    def _rolling(self) -> tuple[PitchCurves, RollingPair]:
        curves = self.lay_out(self.stated_ratio, None)
        return curves, curves.pair(0.1 * curves.length)

    def _analysis(self, curves: PitchCurves, pair: RollingPair) -> Analysis:
        start, end = curves.constraints.range
        pushing = _pushing(curves, pair, start, end)
        edges = [start, *(edge for stretch in pushing for edge in stretch), end]
        slipping = [(a, b) for a, b in zip(edges[::2], edges[1::2], strict=True) if b - a > 1e-4]
        pushed = math.degrees(sum(b - a for a, b in pushing))
        shared, relying = self.rolling_analysis(curves, pair), math.degrees(end - start) - pushed
        figures: dict[str, Figure] = {
            **shared.figures,
            "push_deg": pushed,
            "friction_deg": relying,
            "obliquity_max_deg": math.degrees(maximum(lambda phi: abs(pair.obliquity(phi)), start, end).value),
        }
        message = f"The driver pushes {_stretches(pushing)}, and relies on friction {_stretches(slipping)}."
        remedy = "Press the wheels together, or cut teeth on them as a gear-pair."
        where = math.degrees(slipping[0][0]) if slipping else None
        check = Check("friction", "warn" if slipping else "pass", message, relying, 0, remedy, where, unit="°")
        return Analysis(figures, [*shared.checks, check])


def _is_collision(check: Check) -> bool:
    return check.code == "collision" and check.status == "fail"


def _pushing(curves: PitchCurves, pair: RollingPair, start: float, end: float) -> list[tuple[float, float]]:
    """Plain wheels push only while the driver's radius in contact grows, and by more than the outline may err."""
    noise = curves.fit_error or 0.0
    ends = np.array(spans(lambda phi: pair.obliquity(phi) - 1e-12, start, end)).reshape(-1, 2)
    radii = values(pair.radius, ends)
    grows = radii[:, 1] - radii[:, 0] > max(curves.constraints.tolerance, 3 * noise)
    ends, levels = ends[grows], radii[grows] + [noise, -noise]
    if noise:
        # Fitted data creeps on into a dwell by as much as it errs.
        ends = solve(lambda phi: values(pair.radius, phi) - levels, ends[:, [0, 0]], ends[:, [1, 1]])
    return [(first, last) for first, last in ends.tolist()]


def _stretches(found: list[tuple[float, float]]) -> str:
    named = [f"from {at_angle(a)} to {at_angle(b)}" for a, b in found[:_MOST_LISTED]]
    if more := len(found) - len(named):
        named.append(f"in {more} more stretches")
    return listing(named) if named else "nowhere"


def _edge(name: str, curve: Curve, extent: tuple[float, float], start: float, *, closed: bool) -> Edge:
    points = values(curve, np.linspace(*extent, 720 * math.ceil(abs(extent[1] - extent[0]) / math.tau) + 1))
    pieces: list[Piece] = [*traces(curve, *extent)]
    if np.ptp(abs(points)) < 1e-10 * abs(points[0]):
        angles = np.unwrap(np.angle(points))
        pieces = [Arc(0j, float(abs(points[0])), float(angles[0]), float(angles[-1] - angles[0]))]
    return Edge(name, pieces, closed, points, 0.0, complex(values(curve, start)))
