"""Tables of a quantity against an angle, and the smooth laws through them."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Literal, NamedTuple, NoReturn, cast

import numpy as np

from centrode.errors import InputError
from centrode.geometry.jet import Array, values
from centrode.geometry.row_law import SAME_ANGLE, Rows, law_through
from centrode.geometry.smoothing import misses
from centrode.geometry.spline import Spline
from centrode.inputs.choice import NO_CHOICE, Choice, Label, Origin, opened
from centrode.inputs.columns import read_columns
from centrode.inputs.noise import estimate_noise, find_slip, noise_bound, noise_check, spikes
from centrode.inputs.notes import note
from centrode.inputs.rounding import FINEST_SHARE, allowance
from centrode.inputs.table_columns import QUANTITIES, angle_and_value, read_angles, value_unit
from centrode.model import Check
from centrode.wording import at_angle

Quantity = Literal["radius", "ratio", "motion", "lift"]
Unit = Literal["mm", "in", "deg", "rad"]

_LEAST_ROWS = 3
# Angles that cover less than this were most likely meant as radians.
_LEAST_COVER = math.radians(7)
# The ends of a lone lobe lie within this share of its height from its base.
_LOBE_ENDS = 0.02
# Scatter is noise only up to the first share of the range, or the second of the values. More is the shape itself.
_MOST_NOISE = 0.05, 0.001
# Scatter between these multiples of the rounding may be no more than rounding. It is noise if following it makes the
# law so many times as rough.
_NOISE_OR_ROUNDING, _ROUGHER = (0.7, 2.0), 3
# Smoothing by less than this share of the range is not worth a warning.
_SLIGHT_SMOOTHING = 1e-4


class FittedLaw(NamedTuple):
    """A smooth law, and its largest distance from the data."""

    law: Spline
    error: float


@dataclass(frozen=True, eq=False)
class DataTable:
    """Rows in rising order of `angles`, in radians. The `values` are in `value_unit` if the file names one."""

    angles: Array
    values: Array
    quantity: Quantity | None
    value_unit: Unit | None
    label: Label
    _rows: Array = field(repr=False)
    _rounding: Array = field(repr=False)
    _angle_rounding: float = field(repr=False)
    _choice: Choice = field(repr=False)

    def fit(self, *, period: float | None, advance: float | None = 0.0, within: float | None = None) -> FittedLaw:
        """The smoothest law within a distance of every row; by default, within their rounding or their noise.

        With a `period` the law repeats, rising by `advance` each time. None reads that from the row a period on.
        """
        fit, checks = _fitted(self, period, advance, within)
        note(*checks)
        return fit

    def require_cover(self, start: float, end: float) -> None:
        """Refuses a table that does not reach over the span, since a fit knows nothing beyond its rows."""
        low, high = sorted((start, end))
        slack = self._angle_rounding + SAME_ANGLE
        if self.angles[0] > low + slack or self.angles[-1] < high - slack:
            self._refuse_cover(f"{at_angle(low)} to {at_angle(high)}")

    def resting_outside(self, *, closed: bool) -> DataTable:
        """If the rows are those of one lobe, the same with rows that keep its ends at rest for the rest of a turn."""
        ends, reach = self.values[[0, -1]] - self.values.min(), self.angles[[0, -1]]
        if ends.max() > _LOBE_ENDS * np.ptp(self.values) or not _LEAST_COVER < np.ptp(reach) < math.tau:
            return self
        if closed:
            added = [] if self._covers(self.angles, math.tau) else [(0, reach[0] + math.tau)]
        else:
            added = [(row, at) for row, at in ((0, 0.0), (-1, math.tau)) if not reach[0] <= at <= reach[1]]
        if not added:
            return self
        message = f"{self.label}: the rows give one lobe, from {at_angle(reach[0])} to {at_angle(reach[1])} of the cam"
        first, last = reach / math.tau * (self._choice.period or 0)
        message += f", which is {first:.6g} to {last:.6g} in the table." if self._choice.period else "."
        remedy = "If that is meant, add a row a whole turn after the first."
        if abs(reach).max() > math.tau and not self._choice.period:
            remedy += f" If they are an engine's crank degrees, set {self.label.beside('period')} = 720."
        note(Check("table", "warn", f"{message} Outside it the lift rests.", remedy=remedy))
        return _with_rows(self, tuple(added))

    @cached_property
    def _distinct(self) -> Array:
        return np.flatnonzero(np.diff(self.angles, prepend=-np.inf) > SAME_ANGLE)

    @cached_property
    def _noise(self) -> float:
        most = max(_MOST_NOISE[0] * np.ptp(self.values), _MOST_NOISE[1] * abs(self.values).max())
        least, rows = _NOISE_OR_ROUNDING[0] * float(np.median(self._rounding_bounds)), self._distinct
        return estimate_noise(self.angles[rows], self.values[rows], least=least, most=most)

    @cached_property
    def _rounding_bounds(self) -> Array:
        slopes = abs(np.diff(self.values)) / np.maximum(np.diff(self.angles), SAME_ANGLE)
        slopes = np.pad(slopes * (np.diff(self.angles) > SAME_ANGLE), 1)
        # A value that ends in exactly 5 lies on its bound, which leaves no room inside.
        return np.asarray(1.002 * (self._rounding + self._angle_rounding * np.maximum(slopes[1:], slopes[:-1])))

    @cached_property
    def _noise_bounds(self) -> Array:
        # Real noise has stray rows, each of which would pull a bump into the curve.
        bound, rows = noise_bound(self._noise, len(self.values)), self._distinct
        stray = np.interp(self.angles, self.angles[rows], spikes(self.angles[rows], self.values[rows]))
        return np.asarray(np.maximum(np.clip(stray + 2 * self._noise, bound, 3 * bound), self._rounding_bounds))

    def _refuse(self, fault: str) -> NoReturn:
        raise InputError(f"{self.label}: {fault}")

    def _refuse_cover(self, needed: str) -> NoReturn:
        advice = f"Add the missing rows, or set {self.label.beside('period')} to the value that makes one turn."
        if np.ptp(self.angles) < _LEAST_COVER and not self._choice.period:
            advice = 'If they are radians, head the column "angle (rad)".'
        reach = f"{at_angle(self.angles[0])} to {at_angle(self.angles[-1])}"
        self._refuse(f"the angles cover {reach}, but {needed} is needed. {advice}")

    def _row(self, index: int) -> str:
        return f"row {self._rows[index]} ({self.values[index]:.9g} at {at_angle(self.angles[index])})"

    def _folded(self, period: float) -> tuple[Array, Array]:
        """Each row's angle within the first period, and the whole periods taken off it."""
        slack = 2 * self._angle_rounding + SAME_ANGLE
        laps = np.floor((self.angles - self.angles[0] + slack) / period)
        angles = self.angles - laps * period
        return np.where((laps > 0) & (angles < self.angles[0] + slack), self.angles[0], angles), laps

    def _covers(self, angles: Array, period: float) -> bool:
        gaps, left = np.diff(np.unique(angles.round(7))), period - np.ptp(self.angles)
        return len(gaps) >= _LEAST_ROWS - 1 and left <= min(max(2.5 * gaps.max(), period / 72), period / 3 + 1e-6)

    def _advance(self, angles: Array, laps: Array, period: float) -> float:
        (again,) = np.nonzero((angles == angles[0]) & (laps == 1))
        if not again.size:
            self._refuse(f"add a row at {at_angle(angles[0] + period)}, to tell how far the motion has gone by then.")
        return float(self.values[again[0]] - self.values[0])

    def _require_turns_alike(self, period: float, advance: float, bounds: Array) -> None:
        """Each row must lie within what the rows round the same angle of the turns before and after it allow."""
        gaps = Rows.merged(self.angles, self.values, bounds, None, 0.0).gaps
        for way in (-1, 1):
            at, value = self.angles + way * period, self.values + way * advance
            (rows,) = np.nonzero((at > self.angles[0] + SAME_ANGLE) & (at < self.angles[-1] - SAME_ANGLE))
            gap = np.searchsorted(gaps.start, at[rows]) - 1
            beyond = abs(value[rows] - gaps.middle[gap]) - (gaps.spread + gaps.peak)[gap] - 2 * bounds[rows]
            if rows.size and beyond.max() > 0.01 * np.ptp(self.values):
                row = rows[beyond.argmax()]
                self._refuse(
                    f"its turns contradict each other: {self._row(row)} does not fit the rows round "
                    f"{at_angle(at[row])}. {self._period_advice}"
                )

    @property
    def _period_advice(self) -> str:
        turns = math.ceil(np.ptp(self.angles) / math.tau - 0.05)
        if turns < 2:
            return f"Mend one of them, or allow for the difference with {self.label.beside('smooth')}."
        whole = turns * (self._choice.period or 360)
        return f"If all the rows make one turn, as crank degrees do, set {self.label.beside('period')} = {whole:g}."

    def _require_agreement(self, angles: Array, level: Array, bounds: Array, laps: Array) -> None:
        order = np.argsort(angles, kind="stable")
        apart = abs(np.diff(level[order]))
        clash = (np.diff(angles[order]) < SAME_ANGLE) & (apart > 1.001 * (bounds[order][1:] + bounds[order][:-1]))
        if clash.any():
            place = int(clash.argmax())
            first, second = sorted(order[place : place + 2])
            fault, advice = "it does not close", self._period_advice
            if laps[first] == laps[second]:
                fault = "the table has two values at one angle"
                advice = f"Mend one of them, or allow for the difference with {self.label.beside('smooth')}."
            self._refuse(
                f"{fault}: {self._row(first)} and {self._row(second)} disagree by {apart[place]:.3g}. {advice}"
            )

    def _gap_check(self, start: float) -> Check:
        """Rows are often left out of a dwell, whose ends may differ a little."""
        row = int(abs(np.remainder(self.angles - start + 1e-6, math.tau)).argmin())
        message = (
            f"{self.label}: there is nothing between {self._row(row)} and {self._row((row + 1) % len(self.angles))}, "
            "so the curve is kept between their values."
        )
        remedy = "Add rows if it should not be, or make the two equal if that is a dwell."
        return Check("table", "warn", message, remedy=remedy, input_deg=math.degrees(start) % 360)

    def _slip_checks(self, bounds: Array) -> list[Check]:
        rows = self._distinct
        if not (slip := find_slip(self.angles[rows], self.values[rows], bounds[rows])):
            return []
        row = rows[slip[0]]
        message = f"{self.label}: {self._row(row)} stands apart from its neighbours, which suggest {slip[1]:.5g}."
        remedy, at = "The curve follows it. Mend the row if it is a slip.", math.degrees(self.angles[row]) % 360
        return [Check("table", "warn", message, remedy=remedy, input_deg=at)]


@lru_cache(maxsize=4)
def _with_rows(table: DataTable, added: tuple[tuple[int, float], ...]) -> DataTable:
    """With copies of rows at other angles."""
    angles = np.append(table.angles, [at for _, at in added])
    order = np.argsort(angles, kind="stable")
    rows = np.append(np.arange(len(table.angles)), [row for row, _ in added])[order]
    copied = {name: getattr(table, name)[rows] for name in ("values", "_rows", "_rounding")}
    return replace(table, angles=angles[order], **copied)


@lru_cache(maxsize=16)
def _fitted(
    table: DataTable, period: float | None, advance: float | None, within: float | None
) -> tuple[FittedLaw, list[Check]]:
    noise, rounding = 0.0 if within is not None else table._noise, table._rounding_bounds
    bounds = table._noise_bounds if noise else rounding
    if within is not None:
        bounds = np.full(len(bounds), max(within, FINEST_SHARE * (abs(table.values).max() or 1.0)))
    fit, checks = _fit_within(table, period, advance, bounds)
    if 0 < noise < _NOISE_OR_ROUNDING[1] * np.median(rounding):
        with suppress(InputError):
            close, close_checks = _fit_within(table, period, advance, rounding)
            if _roughness(close.law) < _ROUGHER * _roughness(fit.law):
                return close, close_checks
    if noise:
        is_expected = table._choice.is_noisy or fit.error < _SLIGHT_SMOOTHING * np.ptp(table.values)
        checks.append(noise_check(table.label, noise, fit.error, table.value_unit or "", is_expected=is_expected))
    return fit, checks


def _roughness(law: Spline) -> float:
    return float(np.sqrt(values(law, (law.knots[:-1] + law.knots[1:]) / 2, 3) ** 2 @ np.diff(law.knots)))


def _fit_within(
    table: DataTable, period: float | None, advance: float | None, bounds: Array
) -> tuple[FittedLaw, list[Check]]:
    angles, laps = table._folded(period) if period else (table.angles, np.zeros(len(table.angles)))
    if period:
        if not table._covers(angles, period):
            table._refuse_cover(f"a whole period of {at_angle(period)}")
        advance = table._advance(angles, laps, period) if advance is None else advance
        table._require_turns_alike(period, advance, bounds)
    level = table.values - laps * (advance or 0.0)
    table._require_agreement(angles, level, bounds, laps)
    law, held = law_through(Rows.merged(angles, level, bounds, period, advance or 0.0))
    missed = misses(law, angles, level)
    if (missed > 1.002 * bounds + 100 * FINEST_SHARE * abs(level).max()).any():
        worst, smooth = int((missed / bounds).argmax()), table.label.beside("smooth")
        table._refuse(f"the values jump at {table._row(worst)}. Mend the row, or allow for it with {smooth}.")
    return FittedLaw(law, float(missed.max())), [*map(table._gap_check, held[:3]), *table._slip_checks(bounds)]


def read_table(origin: Origin, *, key: str, choice: Choice = NO_CHOICE) -> DataTable:
    """Reads CSV, TSV, spaced text, a workbook or rows of numbers. Errors name the `key`, the file and the row."""
    with opened(origin, key) as (data, label):
        return _table(data, label, choice)


@lru_cache(maxsize=4)
def _table(data: bytes, label: Label, choice: Choice) -> DataTable:
    """Remembered by content, because a sweep reads one file for every design."""
    columns = read_columns(data, choice)
    if len(columns[0].rows) < _LEAST_ROWS:
        raise InputError(f"a table needs {_LEAST_ROWS} or more rows, one under another, with an angle in each.")
    angle, value = columns if choice.columns else angle_and_value(columns, has_period=bool(choice.period))
    angles, angle_rounding = read_angles(angle, choice.period)
    if len(np.unique(angles.round(7))) < _LEAST_ROWS:
        raise InputError(f"a table needs {_LEAST_ROWS} or more rows at different angles.")
    unit, factor = value_unit(value)
    quantity = value.heading.quantity if value.heading.quantity in QUANTITIES else None
    bounds = allowance(value.values, written_decimals=value.written_decimals)
    order = np.argsort(angles, kind="stable")
    return DataTable(
        angles[order],
        factor * value.values[order],
        cast(Quantity | None, quantity or ("motion" if value.heading.quantity == "angle" else None)),
        cast(Unit | None, unit),
        label,
        np.array([row.number for row in angle.rows])[order],
        factor * bounds[order],
        angle_rounding,
        choice,
    )
