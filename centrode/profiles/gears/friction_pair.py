"""Plain wheels, cut to their centrodes."""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction
from typing import Literal

import numpy as np

from centrode.geometry.contour import Arc, Piece, traces
from centrode.geometry.jet import Curve, values
from centrode.geometry.rolling import RollingPair
from centrode.geometry.roots import maximum, spans
from centrode.model import Analysis, Check, Contact, Figure, Mechanism, Series, cycle
from centrode.profiles.gears.advice import GENTLER, gentler_by
from centrode.profiles.gears.bodies import Edge
from centrode.profiles.gears.layout import Layout
from centrode.profiles.gears.pair import Pair
from centrode.wording import at_angle, listing

# An open edge goes on for this share of the span, so that the ends of the motion do not roll on a corner.
_OVERRUN = 0.02
_USUAL_MARK = 3.0
_MOST_LISTED = 6


class FrictionPair(Pair):
    """Plain wheels of any shape that roll on each other."""

    kind: Literal["friction-pair"] = "friction-pair"

    def analyse(self) -> Analysis:
        return self._analysis(*self._rolling())

    def assemble(self) -> Mechanism:
        layout, pair = self._rolling()
        start, end = self.input_range(layout)
        overrun = _OVERRUN * (layout.demands.range[1] - layout.demands.range[0])
        extended = (start - overrun, end + overrun)
        driver = _edge(
            "driver", pair.driver_curve, (0, math.tau) if pair.periodic else extended, start, closed=pair.periodic
        )
        closed = pair.periodic and self.mesh != "rack"
        driven = _edge(
            "driven",
            pair.driven_curve,
            (math.tau / layout.mean_ratio, 0) if closed else extended[::-1],
            start,
            closed=closed,
        )
        inputs, analysis = cycle(start, end), self._analysis(layout, pair)
        mechanism = self.put_together(
            layout, pair, [driver, driven], Contact("driver", "driven", rolls=True), inputs, analysis, mark=_USUAL_MARK
        )
        pushing = tuple((math.degrees(a), math.degrees(b)) for a, b in _pushing(pair, start, end))
        radius = Series("radius_mm", values(pair.radius, inputs), spans_deg=pushing, span_label="pushes")
        return replace(mechanism, curves=[*mechanism.curves, radius])

    def checked(self) -> Mechanism:
        mechanism = self.finish(self.assemble())
        if not _collides(mechanism):
            return mechanism
        trials = ((swing, self.gentler(swing)) for swing in GENTLER)
        swing = next((swing for swing, design in trials if not _collides(design.finish(design.assemble()))), None)
        remedy = f"That ends with {gentler_by(swing)}." if swing else "No gentler motion helps: change turns or span."
        checks = [replace(check, remedy=remedy) if check.code == "collision" else check for check in mechanism.checks]
        return replace(mechanism, checks=checks)

    def _rolling(self) -> tuple[Layout, RollingPair]:
        mean_ratio = Fraction(self.turns[1], self.turns[0]) if self.turns else None
        layout = self.lay_out(mean_ratio, None, lambda ratio: f"turns = [{ratio.denominator}, {ratio.numerator}]")
        return layout, layout.pair(0.1 * layout.length)

    def _analysis(self, layout: Layout, pair: RollingPair) -> Analysis:
        start, end = layout.demands.range
        pushing = _pushing(pair, start, end)
        edges = [start, *(edge for stretch in pushing for edge in stretch), end]
        slipping = [(a, b) for a, b in zip(edges[::2], edges[1::2], strict=True) if b - a > 1e-4]
        pushed = math.degrees(sum(b - a for a, b in pushing))
        shared, relying = self.rolling_analysis(layout, pair), math.degrees(end - start) - pushed
        figures: dict[str, Figure] = {
            **shared.figures,
            "push_deg": pushed,
            "friction_deg": relying,
            "obliquity_max_deg": math.degrees(maximum(lambda phi: abs(pair.obliquity(phi)), start, end).value),
        }
        message = f"The driver pushes {_stretches(pushing)}, and relies on friction {_stretches(slipping)}."
        remedy = "Press the wheels together, or cut teeth on them as a gear-pair."
        where = math.degrees(slipping[0][0]) if slipping else None
        checks = [*shared.checks, Check("friction", "warn" if slipping else "pass", message, relying, 0, remedy, where)]
        if layout.scale and abs(layout.scale - 1) > 1e-6:
            message = f"The radius was multiplied by {layout.scale:.6g}, so that the pair closes at center_distance."
            checks.append(
                Check("scale", "warn", message, layout.scale, 1, "Leave center_distance out to keep the size given.")
            )
        return Analysis(figures, checks)


def _collides(mechanism: Mechanism) -> bool:
    return any(check.code == "collision" for check in mechanism.failures)


def _pushing(pair: RollingPair, start: float, end: float) -> list[tuple[float, float]]:
    """Plain wheels push only while the driver's radius in contact grows."""
    return spans(lambda phi: pair.obliquity(phi) - 1e-12, start, end)


def _stretches(found: list[tuple[float, float]]) -> str:
    named = [f"from {at_angle(a)} to {at_angle(b)}" for a, b in found[:_MOST_LISTED]]
    return (
        listing([*named, *[f"in {len(found) - len(named)} more stretches"] * (len(found) > len(named))])
        if found
        else "nowhere"
    )


def _edge(name: str, curve: Curve, extent: tuple[float, float], start: float, *, closed: bool) -> Edge:
    points = values(curve, np.linspace(*extent, 720 * math.ceil(abs(extent[1] - extent[0]) / math.tau) + 1))
    pieces: list[Piece] = [*traces(curve, *extent)]
    if np.ptp(abs(points)) < 1e-10 * abs(points[0]):
        angles = np.unwrap(np.angle(points))
        pieces = [Arc(0j, float(abs(points[0])), float(angles[0]), float(angles[-1] - angles[0]))]
    return Edge(name, pieces, closed, points, 0.0, complex(values(curve, start)))
