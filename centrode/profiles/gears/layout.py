"""From a pitch law to two centrodes of the right size: closes the pair, and says why when it cannot."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from centrode.errors import InputError, MechanismError
from centrode.fields import LONGEST_LENGTH
from centrode.geometry.curves import polar
from centrode.geometry.jet import Jet, Law, values
from centrode.geometry.rolling import Meshing, RollingPair, closing_distance, continued, radius_of, ratio_of
from centrode.geometry.roots import maximum, minimum
from centrode.geometry.spline import quadrature
from centrode.inputs.formula import require_finite, require_periodic
from centrode.profiles.gears.pitch import Source
from centrode.wording import at_angle, rounded_up

# A mean ratio this close to closing is taken as rounded, like 0.333 for a third, and made exact.
_ROUNDED_RATIO = 1.5e-3
_MOST_LOBES = 24


@dataclass(frozen=True)
class Demands:
    """What the design fixes besides the pitch law."""

    mesh: Meshing
    span: tuple[float, float] | None
    """The driver's range; None if it is a whole wheel."""
    mean_ratio: Fraction | None
    distance: float | None
    length: float | None
    """To be rolled in one turn, or over the span."""
    smooth: float | None
    tolerance: float
    advise: Callable[[Fraction], str]
    """The setting that would give a mean ratio."""

    @property
    def range(self) -> tuple[float, float]:
        return self.span or (0.0, math.tau)


@dataclass(frozen=True)
class Layout:
    """A pair at its finished size, in mm."""

    radius: Law
    distance: float
    demands: Demands
    mean_ratio: Fraction
    scale: float | None = None
    """What the given radius was multiplied by, if it had a size."""
    ratio_factor: float = 1.0
    """What the given ratio was multiplied by to close."""
    fit_error: float | None = None
    typed_ratio: Law | None = None
    """The ratio as the design states it, if it does."""

    @property
    def length(self) -> float:
        at, weights = quadrature(*self.demands.range)
        return float(abs(values(polar(self.radius), at, 1)) @ weights)

    def scaled(self, factor: float) -> Layout:
        radius = self.radius
        return replace(
            self,
            radius=lambda phi: radius(phi) * factor,
            distance=self.distance * factor,
            scale=self.scale and self.scale * factor,
        )

    def pair(self, run_out: float) -> RollingPair:
        """Open centrodes go on for the length `run_out` past each end of the span."""
        (start, end), mesh = self.demands.range, self.demands.mesh
        if self.demands.span is None:
            return RollingPair(self.radius, self.distance, mesh, start, end, start, periodic=True)
        before, after = run_out / (0.6 * values(self.radius, [start, end]))
        radius = continued(self.radius, start, end, self.distance if mesh == "external" else math.inf)
        return RollingPair(radius, self.distance, mesh, start - before, end + after, start, periodic=False)


def lay_out(source: Source, demands: Demands) -> Layout:
    """`smooth` is a length on the finished part, whose size depends on the fit, so the two are found in turns."""
    if demands.smooth is None:
        return _fitted(source, demands, None)
    within = demands.smooth / (1 if source.has_size else 100)
    for attempt in range(8):
        layout = _fitted(source, demands, within)
        wanted = demands.smooth / _mm_per_unit(source, layout)
        error = layout.fit_error or 0.0
        if error <= demands.smooth and (attempt >= 2 or abs(within / wanted - 1) < 0.02):
            return layout
        within = 0.995 * wanted if attempt < 2 else 0.95 * within * demands.smooth / error
    raise MechanismError(
        f"{source.key} cannot be fitted within smooth = {demands.smooth:g}. Set {rounded_up(error):g} or more."
    )


def with_swing(source: Source, swing: float, demands: Demands) -> Source:
    def fit(within: float | None) -> tuple[Law, float | None]:
        law, error = source.fit(within)
        mean = _mean(law, demands)
        return lambda phi: (law(phi) - mean) * swing + mean, error

    return replace(source, fit=fit)


def _fitted(source: Source, demands: Demands, within: float | None) -> Layout:
    law, error = source.fit(within)
    _require_usable(source, law, demands)
    layout = (_from_radius if source.quantity == "radius" or demands.mesh == "rack" else _from_ratio)(
        source, law, demands
    )
    if error is not None:
        layout = replace(layout, fit_error=error * _mm_per_unit(source, layout))
    if demands.span is None:
        layout = _repeating(source, layout)
    if source.quantity != "radius":
        layout = replace(layout, typed_ratio=law)
    largest = max(layout.distance, maximum(lambda phi: values(layout.radius, phi), *demands.range).value)
    if not 20 * demands.tolerance < largest <= LONGEST_LENGTH:
        limits = f"from 20 tolerances to {LONGEST_LENGTH:g} mm"
        raise InputError(f"{source.key} gives a pair {largest:.3g} mm in radius, outside the limits: {limits}.")
    return layout


def _require_usable(source: Source, law: Law, demands: Demands) -> None:
    require_finite(law, *demands.range, source.key)
    at, least = minimum(lambda phi: values(law, phi), *demands.range)
    greatest = maximum(lambda phi: values(law, phi), *demands.range).value
    if least <= 1e-9 * abs(greatest):
        more = rounded_up(0.2 * max(greatest - least, 1e-3) - least, 2)
        if source.quantity == "radius":
            cause = f"the radius falls to {least:.4g} at {at_angle(at)}, so the curve reaches its pivot"
        else:
            cause = f"the ratio falls to {least:.4g} at {at_angle(at)}, so the driven part would stop or reverse"
        term = f"{more:g}*phi" if source.quantity == "motion" else f"{more:g}"
        raise MechanismError(f"{source.key}: {cause}. It must stay above 0: {_flatter(law, demands, least, term)}.")
    if demands.span is None:
        require_periodic(law, source.key + " (its slope)" * (source.quantity == "motion"))


def _flatter(law: Law, demands: Demands, least: float, term: str) -> str:
    mean = _mean(law, demands)
    if mean <= max(least, 0):
        return f"add {term}"
    return f"keep its mean and multiply its swing by {math.floor(70 * mean / (mean - least)) / 100:g} or less"


def _mean(law: Law, demands: Demands) -> float:
    at, weights = quadrature(*demands.range)
    return float(values(law, at) @ weights / weights.sum())


def _from_radius(source: Source, law: Law, demands: Demands) -> Layout:
    radius = law if demands.span else lambda phi: law(phi % math.tau)
    mean_ratio = demands.mean_ratio or Fraction(1)
    if demands.mesh == "rack":
        return _sized(source, Layout(radius, 0.0, demands, mean_ratio))
    if demands.span and demands.distance and demands.mean_ratio is None and (source.has_size or demands.length):
        layout = _sized(source, Layout(radius, 0.0, replace(demands, distance=None), mean_ratio))
        at, largest = maximum(lambda phi: values(layout.radius, phi), *demands.range)
        if demands.mesh == "external" and largest >= demands.distance:
            raise MechanismError(
                f"{source.key} reaches {largest:.4g} mm at {at_angle(at)}, past the driven pivot. "
                f"Set center_distance = {rounded_up(1.5 * largest):g} or more."
            )
        return replace(layout, distance=demands.distance)
    if demands.mesh == "internal" and mean_ratio >= 1:
        raise MechanismError(f"A ring turns more slowly than its driver. Set {demands.advise(Fraction(1, 3))}.")
    distance = closing_distance(radius, *demands.range, float(mean_ratio), demands.mesh)
    return _sized(source, Layout(radius, distance, demands, mean_ratio))


def _from_ratio(source: Source, law: Law, demands: Demands) -> Layout:
    mean, factor = _mean(law, demands), 1.0
    closing = demands.mean_ratio or _simplest(mean)
    if demands.span is None or demands.mean_ratio:
        factor = float(closing) / mean
        if abs(factor - 1) > (1e-8 if source.exact else _ROUNDED_RATIO):
            other = _simplest(mean)
            choice = f", or set {demands.advise(other)}" if abs(other / mean - 1) <= _ROUNDED_RATIO else ""
            miss = at_angle(abs(mean - closing) * np.ptp(demands.range))
            raise MechanismError(
                f"{source.key}: the pair cannot close. The mean ratio is {mean:.6g} where {closing} is needed, "
                f"which leaves the driven wheel {miss} off at the end of the driver's range. "
                f"Multiply the {source.quantity} by {factor:.6g}{choice}."
            )
    at, greatest = maximum(lambda phi: values(law, phi) * factor, *demands.range)
    if demands.mesh == "internal" and greatest >= 1:
        raise MechanismError(
            f"{source.key}: the ratio reaches {greatest:.4g} at {at_angle(at)}, but a ring turns more slowly than its "
            'driver. Keep it under 0.7 or so, or set mesh = "external".'
        )

    def radius(phi: Jet) -> Jet:
        return radius_of(law(phi if demands.span else phi % math.tau) * factor, 1.0, demands.mesh)

    return _sized(source, Layout(radius, 1.0, demands, closing, ratio_factor=factor))


def _simplest(mean: float) -> Fraction:
    """The fraction with the least terms that the mean could be a rounding of, or else a near one."""
    small, flip = min(mean, 1 / mean), mean > 1
    guesses = [Fraction(top, max(round(top / small), 1)) for top in range(1, 201)]
    found = next((guess for guess in guesses if abs(guess / small - 1) < 1e-9), None)
    found = found or next((guess for guess in guesses[:6] if abs(guess / small - 1) <= _ROUNDED_RATIO), guesses[0])
    return 1 / found if flip else found


def _sized(source: Source, layout: Layout) -> Layout:
    distance, length = layout.demands.distance, layout.demands.length
    layout = replace(layout, scale=1.0 if source.has_size else None)
    if layout.demands.mesh == "rack" and source.quantity != "radius":
        return layout  # Its size is the travel that was asked for, so the module gives way.
    if length:
        layout = layout.scaled(length / layout.length)
        if distance and abs(layout.distance - distance) > 1e-4:
            raise InputError(
                f"center_distance = {distance:g} is not the {layout.distance:.4f} mm that teeth.count and teeth.module "
                "give. Leave out one of the three, and it follows from the others."
            )
        return layout
    if distance:
        return layout.scaled(distance / layout.distance)
    if not source.has_size:
        if layout.demands.mesh == "rack":
            raise InputError(
                f'{source.key} has no size. Give the shape as pitch.radius, such as "30/(1 - 0.2*cos(phi))"; '
                "or, for gears, give both teeth.count and teeth.module."
            )
        raise InputError(
            f"center_distance: missing, and {source.key} has no size. "
            "Give it; or, for gears, give both teeth.count and teeth.module."
        )
    return layout


def _mm_per_unit(source: Source, layout: Layout) -> float:
    """How far the finished outline moves for one unit of the source's quantity, at most."""
    mesh, radii = layout.demands.mesh, values(layout.radius, np.linspace(*layout.demands.range, 361))
    if layout.scale:
        return layout.scale
    driven = (radii / ratio_of(Jet([radii]), layout.distance, mesh).value).max()
    return float(driven if source.quantity == "motion" else driven**2 / layout.distance)


def _repeating(source: Source, layout: Layout) -> Layout:
    """A closed mate needs a driver that repeats once for each of its own turns. Data is evened out to do so."""
    at, radius, needed = np.linspace(0, math.tau, 1001), layout.radius, layout.mean_ratio.numerator
    noise = layout.fit_error is not None
    leeway = (layout.demands.smooth or 2 * (layout.fit_error or 0)) + layout.demands.tolerance * (1 if noise else 0.01)

    def misfit(lobes: int) -> np.ndarray:
        return abs(values(radius, at + math.tau / lobes) - values(radius, at))

    if needed == 1 or (misfit(needed).max() <= leeway and not noise):
        return layout
    if misfit(needed).max() > leeway:
        lobes = max(n for n in range(1, _MOST_LOBES + 1) if misfit(n).max() <= leeway)
        near = Fraction(lobes, max(round(lobes / layout.mean_ratio), 1 + lobes * (layout.demands.mesh == "internal")))
        rescale = f" and multiply the {source.quantity} by {near / layout.mean_ratio}" * (source.quantity != "radius")
        raise MechanismError(
            f"{source.key}: the pair cannot close. For a mean ratio of {layout.mean_ratio} the driver must repeat "
            f"every {360 / needed:.4g}°, but its radius at {at_angle(at[misfit(needed).argmax()])} differs from the "
            f"next repeat by {misfit(needed).max():.3g} mm. Set {layout.demands.advise(near)}{rescale}."
        )
    return _evened(source, layout, needed)


def _evened(source: Source, layout: Layout, lobes: int) -> Layout:
    def even(phi: Jet) -> Jet:
        return sum((layout.radius(phi + math.tau * k / lobes) for k in range(1, lobes)), layout.radius(phi)) / lobes

    at = np.linspace(0, math.tau, 1001)
    moved = float(abs(values(even, at) - values(layout.radius, at)).max())
    closed = _from_radius(replace(source, has_size=True), even, replace(layout.demands, mean_ratio=layout.mean_ratio))
    return replace(closed, scale=layout.scale, fit_error=(layout.fit_error or 0) + moved)
