"""From a pitch law to two centrodes of the right size: closes the pair, and says why when it cannot."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from centrode.advice import Change, instruction, refusal
from centrode.errors import InputError, MechanismError
from centrode.fields import LONGEST_LENGTH
from centrode.geometry.curves import polar
from centrode.geometry.jet import Jet, Law, values
from centrode.geometry.rolling import Meshing, RollingPair, closing_distance, continued, radius_of, ratio_of
from centrode.geometry.roots import maximum, minimum
from centrode.geometry.spline import quadrature
from centrode.inputs.formula import require_finite, require_periodic
from centrode.profiles.gears.pitch import Drawn, Source
from centrode.wording import at_angle, rounded_down, rounded_up

# A mean ratio this close to closing is taken as rounded, like 0.333 for a third, and made exact.
_ROUNDED_RATIO = 1.5e-3
_MOST_LOBES = 24


@dataclass(frozen=True)
class Constraints:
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
    advise: Callable[[Fraction], Change]
    """The setting that would give a mean ratio."""
    amplitude: float

    @property
    def range(self) -> tuple[float, float]:
        return self.span or (0.0, math.tau)


@dataclass(frozen=True)
class PitchCurves:
    """A pair at its finished size, in mm."""

    radius: Law
    distance: float
    constraints: Constraints
    mean_ratio: Fraction
    scale: float | None = None
    """What the given radius was multiplied by, if it had a size."""
    ratio_factor: float = 1.0
    """What the given ratio was multiplied by to close."""
    fit_error: float | None = None
    typed_ratio: Law | None = None
    """The ratio as the design states it, if it does."""
    drawn: Drawn | None = None

    @cached_property
    def length(self) -> float:
        at, weights = quadrature(*self.constraints.range)
        return float(abs(values(polar(self.radius), at, 1)) @ weights)

    def scaled(self, factor: float) -> PitchCurves:
        radius = self.radius
        return replace(
            self,
            radius=lambda phi: radius(phi) * factor,
            distance=self.distance * factor,
            scale=self.scale and self.scale * factor,
        )

    def pair(self, run_out: float) -> RollingPair:
        """Open centrodes go on for the length `run_out` past each end of the span."""
        (start, end), mesh = self.constraints.range, self.constraints.mesh
        if self.constraints.span is None:
            return RollingPair(self.radius, self.distance, mesh, start, end, start, periodic=True)
        before, after = run_out / (0.6 * values(self.radius, [start, end]))
        radius = continued(self.radius, start, end, self.distance if mesh == "external" else math.inf)
        return RollingPair(radius, self.distance, mesh, start - before, end + after, start, periodic=False)


def lay_out(source: Source, constraints: Constraints) -> PitchCurves:
    """`smooth` is a length on the finished part, whose size depends on the fit, so the two are found in turns."""
    if constraints.amplitude != 1:
        source = _with_amplitude(source, constraints)
    if constraints.smooth is None:
        return _fitted(source, constraints, None)
    within = constraints.smooth / _likely_scale(source, constraints)
    for attempt in range(8):
        curves = _fitted(source, constraints, within)
        wanted = constraints.smooth / _mm_per_unit(source, curves)
        error = curves.fit_error or 0.0
        if error <= constraints.smooth and (attempt >= 2 or abs(within / wanted - 1) < 0.02):
            return curves
        within = 0.995 * wanted if attempt < 2 else 0.95 * within * constraints.smooth / error
    raise MechanismError(
        f"{source.key} cannot be fitted within pitch.smooth = {constraints.smooth:g}. "
        f"Set {rounded_up(error):g} or more."
    )


def _likely_scale(source: Source, constraints: Constraints) -> float:
    """About what `_mm_per_unit` will be. A drawing may be of any size, and too large a leeway wrecks it."""
    if source.drawn is None:
        return 1.0 if source.has_size else 100.0
    radius = float(abs(source.drawn.points).mean())
    if constraints.length:
        return constraints.length / float(np.ptp(constraints.range)) / radius
    return constraints.distance / 2 / radius if constraints.distance else 1.0


def _with_amplitude(source: Source, constraints: Constraints) -> Source:
    def fit(within: float | None) -> tuple[Law, float | None]:
        law, error = source.fit(within)
        mean = _mean(law, constraints)
        return lambda phi: (law(phi) - mean) * constraints.amplitude + mean, error

    return replace(source, fit=fit)


def _fitted(source: Source, constraints: Constraints, within: float | None) -> PitchCurves:
    law, error = source.fit(within)
    _require_usable(source, law, constraints)
    curves = (_from_radius if source.quantity == "radius" or constraints.mesh == "rack" else _from_ratio)(
        source, law, constraints
    )
    if error is not None:
        curves = replace(curves, fit_error=error * _mm_per_unit(source, curves))
    if constraints.span is None:
        curves = _repeating(source, curves)
    if source.quantity != "radius":
        curves = replace(curves, typed_ratio=law)
    curves = replace(curves, drawn=source.drawn)
    largest = max(curves.distance, maximum(lambda phi: values(curves.radius, phi), *constraints.range).value)
    if not 20 * constraints.tolerance < largest <= LONGEST_LENGTH:
        limits = f"from 20 tolerances to {LONGEST_LENGTH:g} mm"
        raise InputError(f"{source.key} gives a pair {largest:.3g} mm in radius, outside the limits: {limits}.")
    return curves


def _require_usable(source: Source, law: Law, constraints: Constraints) -> None:
    require_finite(law, *constraints.range, source.key)
    at, least = minimum(lambda phi: values(law, phi), *constraints.range)
    greatest = maximum(lambda phi: values(law, phi), *constraints.range).value
    if least <= 1e-9 * abs(greatest):
        more = rounded_up(0.2 * max(greatest - least, 1e-3) - least, 2)
        if source.quantity == "radius":
            cause = f"the radius falls to {least:.4g} at {at_angle(at)}, so the curve reaches its pivot"
        else:
            cause = f"the ratio falls to {least:.4g} at {at_angle(at)}, so the driven part would stop or reverse"
        term = f"{more:g}*phi" if source.quantity == "motion" else f"{more:g}"
        fault, mean = f"{source.key}: {cause}. It must stay above 0.", _mean(law, constraints)
        if mean <= max(least, 0):
            raise MechanismError(f"{fault} Add {term}.")
        share = math.floor(70 * mean / (mean - least)) / 100
        raise refusal(fault, {"amplitude": rounded_down(share * constraints.amplitude)})
    if constraints.span is None:
        require_periodic(law, f"{source.key} (its slope)" if source.quantity == "motion" else source.key)


def _mean(law: Law, constraints: Constraints) -> float:
    at, weights = quadrature(*constraints.range)
    return float(values(law, at) @ weights / weights.sum())


def _from_radius(source: Source, law: Law, constraints: Constraints) -> PitchCurves:
    radius = law if constraints.span else lambda phi: law(phi % math.tau)
    mean_ratio = constraints.mean_ratio or Fraction(1)
    if constraints.mesh == "rack":
        return _sized(source, PitchCurves(radius, 0.0, constraints, mean_ratio))
    if (
        constraints.span
        and constraints.distance
        and constraints.mean_ratio is None
        and (source.has_size or constraints.length)
    ):
        curves = _sized(source, PitchCurves(radius, 0.0, replace(constraints, distance=None), mean_ratio))
        at, largest = maximum(lambda phi: values(curves.radius, phi), *constraints.range)
        if constraints.mesh == "external" and largest >= constraints.distance:
            raise MechanismError(
                f"{source.key} reaches {largest:.4g} mm at {at_angle(at)}, past the driven pivot. "
                f"Set center_distance = {rounded_up(1.5 * largest):g} or more."
            )
        return replace(curves, distance=constraints.distance)
    if constraints.mesh == "internal" and mean_ratio >= 1:
        raise refusal("A ring turns more slowly than its driver.", constraints.advise(Fraction(1, 3)))
    distance = closing_distance(radius, *constraints.range, float(mean_ratio), constraints.mesh)
    return _sized(source, PitchCurves(radius, distance, constraints, mean_ratio))


def _from_ratio(source: Source, law: Law, constraints: Constraints) -> PitchCurves:
    mean, factor = _mean(law, constraints), 1.0
    closing = constraints.mean_ratio or _simplest(mean)
    if constraints.span is None or constraints.mean_ratio:
        factor = float(closing) / mean
        if abs(factor - 1) > (1e-8 if source.exact else _ROUNDED_RATIO):
            other = _simplest(mean)
            choice = f", or {instruction(constraints.advise(other))}" if abs(other / mean - 1) <= _ROUNDED_RATIO else ""
            miss = at_angle(abs(mean - closing) * np.ptp(constraints.range))
            raise MechanismError(
                f"{source.key}: the pair cannot close. The mean ratio is {mean:.6g} where {closing} is needed, "
                f"which leaves the driven wheel {miss} off at the end of the driver's range. "
                f"Multiply the {source.quantity} by {factor:.6g}{choice}."
            )
    at, greatest = maximum(lambda phi: values(law, phi) * factor, *constraints.range)
    if constraints.mesh == "internal" and greatest >= 1:
        raise MechanismError(
            f"{source.key}: the ratio reaches {greatest:.4g} at {at_angle(at)}, but a ring turns more slowly than its "
            'driver. Keep it under 0.7 or so, or set mesh = "external".'
        )

    def radius(phi: Jet) -> Jet:
        return radius_of(law(phi if constraints.span else phi % math.tau) * factor, 1.0, constraints.mesh)

    return _sized(source, PitchCurves(radius, 1.0, constraints, closing, ratio_factor=factor))


def _simplest(mean: float) -> Fraction:
    """The fraction with the least terms that the mean could be a rounding of, or else a near one."""
    small, flip = min(mean, 1 / mean), mean > 1
    guesses = [Fraction(top, max(round(top / small), 1)) for top in range(1, 201)]
    found = next((guess for guess in guesses if abs(guess / small - 1) < 1e-9), None)
    found = found or next((guess for guess in guesses[:6] if abs(guess / small - 1) <= _ROUNDED_RATIO), guesses[0])
    return 1 / found if flip else found


def _sized(source: Source, curves: PitchCurves) -> PitchCurves:
    distance, length = curves.constraints.distance, curves.constraints.length
    curves = replace(curves, scale=1.0 if source.has_size else None)
    if curves.constraints.mesh == "rack" and source.quantity != "radius":
        return curves  # Its size is the travel that was asked for, so the module gives way.
    if length:
        curves = curves.scaled(length / curves.length)
        if distance and abs(curves.distance - distance) > 1e-4:
            raise InputError(
                f"center_distance = {distance:g} is not the {curves.distance:.4f} mm that teeth.count and teeth.module "
                "give. Leave out one of the three, and it follows from the others."
            )
        return curves
    if distance:
        return curves.scaled(distance / curves.distance)
    if not source.has_size:
        if curves.constraints.mesh == "rack":
            raise InputError(
                f'{source.key} has no size. Give the shape as pitch.radius, such as "{source.formula}"; '
                "or, for gears, give both teeth.count and teeth.module.",
                change={source.key: None, "pitch.radius": source.formula},
            )
        raise InputError(
            f"center_distance: missing, and {source.key} has no size. "
            "Give it; or, for gears, give both teeth.count and teeth.module."
        )
    return curves


def _mm_per_unit(source: Source, curves: PitchCurves) -> float:
    """How far the finished outline moves for one unit of the source's quantity, at most."""
    mesh, radii = curves.constraints.mesh, values(curves.radius, np.linspace(*curves.constraints.range, 361))
    if curves.scale:
        return curves.scale
    driven = (radii / ratio_of(Jet([radii]), curves.distance, mesh).value).max()
    return float(driven if source.quantity == "motion" else driven**2 / curves.distance)


def _repeating(source: Source, curves: PitchCurves) -> PitchCurves:
    """A closed mate needs a driver that repeats once for each of its own turns. Data is evened out to do so."""
    at, radius, needed = np.linspace(0, math.tau, 1001), curves.radius, curves.mean_ratio.numerator
    noise = curves.fit_error is not None
    leeway = (curves.constraints.smooth or 2 * (curves.fit_error or 0)) + curves.constraints.tolerance * (
        1 if noise else 0.01
    )

    def misfit(lobes: int) -> np.ndarray:
        return abs(values(radius, at + math.tau / lobes) - values(radius, at))

    if needed == 1 or (misfit(needed).max() <= leeway and not noise):
        return curves
    if misfit(needed).max() > leeway:
        lobes = max(n for n in range(1, _MOST_LOBES + 1) if misfit(n).max() <= leeway)
        near = Fraction(
            lobes, max(round(lobes / curves.mean_ratio), lobes + 1 if curves.constraints.mesh == "internal" else 1)
        )
        change, rescale = curves.constraints.advise(near), ""
        if source.quantity != "radius":
            rescale = f" and multiply the {source.quantity} by {near / curves.mean_ratio}"
        raise MechanismError(
            f"{source.key}: the pair cannot close. For a mean ratio of {curves.mean_ratio} the driver must repeat "
            f"every {360 / needed:.4g}°, but its radius at {at_angle(at[misfit(needed).argmax()])} differs from the "
            f"next repeat by {misfit(needed).max():.3g} mm. To fix this, {instruction(change)}{rescale}.",
            change=None if rescale else change,
        )
    return _evened(source, curves, needed)


def _evened(source: Source, curves: PitchCurves, lobes: int) -> PitchCurves:
    def even(phi: Jet) -> Jet:
        return sum((curves.radius(phi + math.tau * k / lobes) for k in range(1, lobes)), curves.radius(phi)) / lobes

    at = np.linspace(0, math.tau, 1001)
    moved = float(abs(values(even, at) - values(curves.radius, at)).max())
    closed = _from_radius(
        replace(source, has_size=True), even, replace(curves.constraints, mean_ratio=curves.mean_ratio)
    )
    return replace(closed, scale=curves.scale, fit_error=(curves.fit_error or 0) + moved)
