"""From the motion that is wanted of a train's last output to the angle that its last stages must be turned through.

Each way of stating the motion gives that angle as a function of the train's input, over one turn.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Annotated, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from centrode.errors import MechanismError
from centrode.fields import Number, Table
from centrode.geometry.dwell import KNOTS, Dwell, Travel
from centrode.geometry.jet import Array, Jet, Law, exp, values
from centrode.geometry.roots import Function, roots, solve
from centrode.geometry.spline import integral, quadrature
from centrode.inputs.formula import Formula, require_finite, require_periodic
from centrode.model import Check

Share = Annotated[Number, Field(gt=0, lt=360)]
# How quickly a blend lets go of the slopes at its ends. With a lower power it overshoots.
_RELEASE = 6
_TURN = np.linspace(0, math.tau, 1441)


class Steady(Table):
    """A stretch of a stroke that is made at constant speed, from input 0 on."""

    start: Annotated[Number, Field(ge=0)]
    """From the end of the stroke that is farthest toward -x or -y, or in degrees from the clockwise end of a swing."""
    end: Annotated[Number, Field(ge=0)]
    over: Share
    """The degrees of input that it takes."""


class WantedMotion(Table):
    """The motion of the last output. The law of the gear stage that has no `pitch` is solved for it."""

    law: Formula | None = None
    """Its travel, or its angle in radians, as a formula of the input `phi`."""
    ratio: Formula | None = None
    """The speed of an output that turns on, over that of the input."""
    steady: Steady | None = None
    dwell: Share | None = None
    """The degrees of input, from 0 on, for which it is to rest."""

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        self.one_of("law", "ratio", "steady", "dwell")
        return self


class LastOutput(NamedTuple):
    """The last output against the angle of the shaft that the solved gears drive."""

    law: Law
    slides: bool
    period: float
    accuracy: float
    """The share of its stroke within which it counts as resting."""

    @property
    def advance(self) -> float:
        return float(np.diff(values(self.law, [0, self.period]))[0])


class DriveAngle(NamedTuple):
    angle: Function
    asked: Function | None = None
    """The output itself, where all of it was stated."""
    checks: tuple[Check, ...] = ()


def solved(wanted: WantedMotion, output: LastOutput, *, unit: float, tolerance: float) -> DriveAngle:
    key, formula = ("motion.ratio", wanted.ratio) if wanted.ratio else ("motion.law", wanted.law)
    turns_on = abs(output.advance) > 1e-6
    if formula:
        require_finite(formula, 0, math.tau, key)
    if formula and turns_on:
        if wanted.ratio:
            require_periodic(formula, key)
        return _turning(integral(formula, 0, math.tau, periodic=True) if wanted.ratio else formula, output)
    if wanted.law:
        require_periodic(wanted.law, key)
        law, scale = wanted.law, unit if output.slides else 1.0
        return _reciprocating(lambda t: law(t) * scale, output, tolerance)
    if turns_on or wanted.ratio:
        does, needs = ("turns on", "law or motion.ratio") if turns_on else ("goes to and fro", "law, steady or dwell")
        raise MechanismError(f"The last output {does}, so state its motion by motion.{needs}.")
    if wanted.steady:
        return _steady(wanted.steady, output, unit if output.slides else math.radians(1))
    return _resting(math.radians(wanted.dwell or 0), output)


def _resting(over: float, output: LastOutput) -> DriveAngle:
    """The law of two ellipses, slowest in the middle of the rest. Its pitch curves are convex however steep it is."""
    rest, scale = longest_rest(output), output.period / math.tau
    slowest = math.tan(rest.length / scale / 4) / math.tan(over / 4)
    eccentricity = (1 - slowest) / (1 + slowest)

    def angle(t: Array) -> Array:
        lag = 2 * np.angle(1 + eccentricity * np.exp(1j * (t - over / 2)))
        return np.asarray(rest.start + rest.length / 2 + scale * (t - over / 2 - lag))

    return DriveAngle(angle)


def longest_rest(output: LastOutput) -> Dwell:
    """Wherever in the cycle it lies."""
    scale = output.period / math.tau
    travel = values(output.law, scale * KNOTS[:-1:2])
    windows = np.lib.stride_tricks.sliding_window_view(np.tile(travel, 2), len(travel))
    spread = np.maximum.accumulate(windows, axis=1) - np.minimum.accumulate(windows, axis=1)
    lengths = (spread <= output.accuracy * np.ptp(travel)).sum(axis=1)
    around = float(KNOTS[2] * (lengths.argmax() + (lengths.max() - 1) / 2))
    rest = Travel(around, output.law(Jet.variable(around + KNOTS, 2) * scale)).dwell(output.accuracy)
    return Dwell(rest.start * scale, rest.end * scale, rest.floor)


def inverse(function: Function, low: float, high: float) -> Function:
    """Of a function that rises over the range."""
    at = np.linspace(low, high, len(_TURN))
    table = function(at)

    def inverted(wanted: Array) -> Array:
        cell = np.clip(np.searchsorted(table, wanted) - 1, 0, len(at) - 2)
        return solve(lambda u: function(u) - np.clip(wanted, table[0], table[-1]), at[cell], at[cell + 1], within=1e-10)

    return inverted


def _turning(law: Law, output: LastOutput) -> DriveAngle:
    start, sense, whole = values(output.law, [0.0])[0], np.sign(output.advance), abs(output.advance)
    if (sense * values(output.law, _TURN / math.tau * output.period, 1)).min() <= 0:
        raise MechanismError("The last output stops or turns back within its cycle, which no gear before it can undo.")
    back = inverse(lambda u: sense * (values(output.law, u) - start), 0, output.period)
    first, last = values(law, [0, math.tau])

    def angle(t: Array) -> Array:
        laps, within = np.divmod((values(law, t) - first) * np.sign(last - first), whole)
        return np.asarray(back(within) + laps * output.period)

    return DriveAngle(angle, lambda t: values(law, t))


class _Strokes:
    """A motion with one stroke each way, as the phase of the cosine that has the same value."""

    def __init__(self, law: Law, period: float, what: str) -> None:
        turns = roots(lambda t: values(law, t, 1), -1e-3, period - 1e-3)
        if len(turns) != 2:
            raise MechanismError(f"{what} turns back {len(turns)} times in a cycle, but must make one stroke each way.")
        self.law, self.period = law, period
        self.start, top = turns[np.argsort(values(law, turns))]
        self.rise, (self.low, self.high) = (top - self.start) % period, values(law, [self.start, top])

    def phase(self, t: Array) -> Array:
        laps, within = np.divmod(t - self.start, self.period)
        share = np.clip((values(self.law, self.start + within) - self.low) / (self.high - self.low), 0, 1)
        half = 2 * np.arctan2(np.sqrt(share), np.sqrt(1 - share))
        return np.asarray(np.where(within <= self.rise, half, math.tau - half) + math.tau * laps)

    def at(self, phase: Array) -> Array:
        laps, within = np.divmod(phase, math.tau)
        return np.asarray(inverse(self.phase, self.start, self.start + self.period)(within) + laps * self.period)


def _reciprocating(law: Law, output: LastOutput, tolerance: float) -> DriveAngle:
    wanted, made = _Strokes(law, math.tau, "motion.law"), _Strokes(output.law, output.period, "The last output")
    shown, unit = (1.0, " mm") if output.slides else (math.degrees(1), "°")
    typed, stroke = wanted.high - wanted.low, made.high - made.low
    message = f"The stroke is {stroke * shown:.6g}{unit}, and motion.law asks for {typed * shown:.6g}{unit}."
    agrees = abs(typed - stroke) * shown <= tolerance
    remedy = "The law has been scaled to the stroke. To keep it, change the stage that sets the stroke."
    check = Check(
        "stroke", "pass" if agrees else "warn", message, stroke * shown, typed * shown, remedy, unit=unit.strip()
    )
    return DriveAngle(lambda t: made.at(wanted.phase(t)), lambda t: values(law, t) * (stroke / typed), (check,))


def _steady(steady: Steady, output: LastOutput, unit: float) -> DriveAngle:
    made, over = _Strokes(output.law, output.period, "The last output"), math.radians(steady.over)
    stroke = (made.high - made.low) / unit
    if steady.start == steady.end or not all(0 < end < stroke for end in (steady.start, steady.end)):
        raise MechanismError(
            f"motion.steady must run between two places inside the stroke, which goes from 0 to {stroke:.6g}: "
            "at its ends the output stops to turn back."
        )

    def angle(t: Array) -> Array:
        share = (steady.start + (steady.end - steady.start) * t / over) / stroke
        half = 2 * np.arcsin(np.sqrt(np.clip(share, 0, 1)))
        return made.at(half if steady.end > steady.start else math.tau - half)

    return DriveAngle(_blended(angle, over, output.period))


def _blended(stated: Function, over: float, whole: float) -> Function:
    """The stated angle up to the input `over`, and then a smooth return that makes it advance by `whole` in a turn."""
    step, length = 1e-3 * over, math.tau - over
    before, ends, after = stated(np.array([[-step], [0], [step]]) + np.array([over, 0]))
    rates = (after - before) / (2 * step)
    slopes = (after - 2 * ends + before) / step**2 / rates * length

    def rate(bulge: float) -> Callable[[Jet], Jet]:
        """Its logarithm is a polynomial, so that it stays positive."""

        def law(t: Jet) -> Jet:
            x = (t - over) / length
            level = math.log(rates[0]) + math.log(rates[1] / rates[0]) * x * x * (3 - 2 * x)
            leaving, arriving = x * (1 - x) ** _RELEASE * slopes[0], (x - 1) * x**_RELEASE * slopes[1]
            return exp(level + leaving + arriving + (x * (1 - x)) ** 2 * bulge)

        return law

    at, weights = quadrature(over, math.tau, 90)
    left = whole - (ends[0] - ends[1])
    bulge = solve(np.vectorize(lambda each: math.log(values(rate(each), at) @ weights / left)), -400.0, 400.0)
    back = integral(rate(float(bulge)), over, math.tau)
    return lambda t: np.where(t <= over, stated(np.minimum(t, over)), ends[0] + values(back, np.maximum(t, over)))
