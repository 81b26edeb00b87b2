"""Tables of a quantity against an angle, and the smooth laws through them."""

from __future__ import annotations

import math
import warnings
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Literal, NamedTuple, NoReturn, cast

import numpy as np

from centrode.errors import InputError
from centrode.geometry.jet import Array, values
from centrode.geometry.smoothing import misses, smooth_law
from centrode.geometry.spline import Spline
from centrode.inputs.cells import LARGEST_TABLE_MB
from centrode.inputs.columns import Column, blamed_on, read_columns, source_name
from centrode.inputs.headings import MM_PER_UNIT, RADIANS_PER_UNIT
from centrode.inputs.outliers import find_slip
from centrode.inputs.rounding import FINEST_SHARE, allowance, rounding
from centrode.inputs.text import read_bytes
from centrode.wording import at_angle, listing

Quantity = Literal["radius", "ratio", "motion", "lift"]
Unit = Literal["mm", "in", "deg", "rad"]

_QUANTITIES = ("radius", "ratio", "motion", "lift")
_LEAST_ROWS = 3
_SAME_ANGLE = 1e-7


class Fit(NamedTuple):
    """A smooth law, and its largest distance from the data."""

    law: Spline
    error: float


@dataclass(frozen=True, eq=False)
class Table:
    """Rows in rising order of `angles`, in radians. The `values` are in `value_unit` if the file names one."""

    angles: Array
    values: Array
    quantity: Quantity | None
    value_unit: Unit | None
    source: str
    """The key and the file, to begin a message with."""
    _rows: Array = field(repr=False)
    _rounding: Array = field(repr=False)
    _angle_rounding: float = field(repr=False)

    def fit(self, *, period: float | None, advance: float | None = 0.0, within: float | None = None) -> Fit:
        """The smoothest law within a distance of every row; by default, within the rounding of the data.

        With a `period` the law repeats, rising by `advance` each time. None reads that from the row a period on.
        """
        fit = _fitted(self, period, advance, within)
        self._warn_of_gaps(fit.law)
        self._warn_of_slip(within)
        return fit

    def require_cover(self, start: float, end: float) -> None:
        """Refuses a table that does not reach over the span, since a fit knows nothing beyond its rows."""
        low, high = sorted((start, end))
        slack = self._angle_rounding + _SAME_ANGLE
        if self.angles[0] > low + slack or self.angles[-1] < high - slack:
            self._refuse_cover(f"{at_angle(low)} to {at_angle(high)}")

    def _refuse(self, fault: str) -> NoReturn:
        raise InputError(f"{self.source}: {fault}")

    def _refuse_cover(self, needed: str) -> NoReturn:
        small = np.ptp(self.angles) < math.radians(7)
        advice = 'If they are radians, head the column "angle (rad)".' if small else "Add the missing rows."
        reach = f"{at_angle(self.angles[0])} to {at_angle(self.angles[-1])}"
        self._refuse(f"the angles cover {reach}, but {needed} is needed. {advice}")

    def _row(self, index: int) -> str:
        return f"row {self._rows[index]} ({self.values[index]:.9g} at {at_angle(self.angles[index])})"

    def _bounds(self, within: float | None) -> Array:
        if within is not None:
            return np.full(len(self.values), max(within, FINEST_SHARE * (abs(self.values).max() or 1.0)))
        slopes = abs(np.diff(self.values)) / np.maximum(np.diff(self.angles), _SAME_ANGLE)
        slopes = np.pad(slopes * (np.diff(self.angles) > _SAME_ANGLE), 1)
        return np.asarray(self._rounding + self._angle_rounding * np.maximum(slopes[1:], slopes[:-1]))

    def _folded(self, period: float) -> tuple[Array, Array]:
        """Each row's angle within the first period, and the whole periods taken off it."""
        slack = 2 * self._angle_rounding + _SAME_ANGLE
        laps = np.floor((self.angles - self.angles[0] + slack) / period)
        angles = self.angles - laps * period
        return np.where((laps > 0) & (angles < self.angles[0] + slack), self.angles[0], angles), laps

    def _require_whole_period(self, angles: Array, period: float) -> None:
        gaps = np.diff(np.append(np.unique(angles.round(7)), angles.min() + period))
        left = period - np.ptp(self.angles)
        if len(gaps) < _LEAST_ROWS or left > min(max(2.5 * gaps[:-1].max(), period / 72), period / 3 + 1e-6):
            self._refuse_cover(f"a whole period of {at_angle(period)}")

    def _advance(self, angles: Array, laps: Array, period: float) -> float:
        (again,) = np.nonzero((angles == angles[0]) & (laps == 1))
        if not again.size:
            self._refuse(f"add a row at {at_angle(angles[0] + period)}, to tell how far the motion has gone by then.")
        return float(self.values[again[0]] - self.values[0])

    def _require_agreement(self, angles: Array, level: Array, bounds: Array, laps: Array) -> None:
        order = np.argsort(angles, kind="stable")
        apart = abs(np.diff(level[order]))
        clash = (np.diff(angles[order]) < _SAME_ANGLE) & (apart > 1.001 * (bounds[order][1:] + bounds[order][:-1]))
        if clash.any():
            place = int(clash.argmax())
            first, second = sorted(order[place : place + 2])
            fault = "the table has two values at one angle" if laps[first] == laps[second] else "it does not close"
            self._refuse(
                f"{fault}: {self._row(first)} and {self._row(second)} disagree by {apart[place]:.3g}. "
                "Mend one of them, or allow for the difference with smooth."
            )

    def _warn_of_gaps(self, law: Spline) -> None:
        """Rows are often left out of a dwell, where a smooth curve does not keep still."""
        steps = np.diff(self.angles)
        for i in np.flatnonzero((steps > 5 * np.median(steps)) & (steps > np.ptp(self.angles) / 12)).tolist():
            between = values(law, np.linspace(self.angles[i], self.angles[i + 1], 33))
            stray = max(between.max() - max(between[[0, -1]]), min(between[[0, -1]]) - between.min())
            if stray > 1e-3 * np.ptp(self.values):
                warnings.warn(
                    f"{self.source}: there is nothing between {self._row(i)} and {self._row(i + 1)}, and the curve "
                    f"swings {stray:.3g} beyond them. Add rows if it should not.",
                    stacklevel=3,
                )

    def _warn_of_slip(self, within: float | None) -> None:
        (rows,) = np.nonzero(np.diff(self.angles, prepend=-np.inf) > _SAME_ANGLE)
        if slip := find_slip(self.angles[rows], self.values[rows], self._bounds(within)[rows]):
            warnings.warn(
                f"{self.source}: {self._row(rows[slip[0]])} stands apart from its neighbours, which suggest "
                f"{slip[1]:.5g}. The curve follows it. Mend the row if it is a slip.",
                stacklevel=3,
            )


@lru_cache(maxsize=16)
def _fitted(table: Table, period: float | None, advance: float | None, within: float | None) -> Fit:
    angles, laps = table._folded(period) if period else (table.angles, np.zeros(len(table.angles)))
    if period:
        table._require_whole_period(angles, period)
        advance = table._advance(angles, laps, period) if advance is None else advance
    level, bounds = table.values - laps * (advance or 0.0), table._bounds(within)
    table._require_agreement(angles, level, bounds, laps)
    # A value that ends in exactly 5 lies on its bound, which leaves no room inside.
    bounds = bounds * (1.002 if within is None else 1)
    law = smooth_law(angles, level, bounds, period=period, advance=advance or 0.0)
    missed = misses(law, angles, level)
    if (missed > 1.001 * bounds + 100 * FINEST_SHARE * abs(level).max()).any():
        worst = int((missed / bounds).argmax())
        table._refuse(f"the values jump at {table._row(worst)}. Mend the row, or allow for it with smooth.")
    return Fit(law, float(missed.max()))


def read_table(path: Path, *, key: str) -> Table:
    """Reads CSV, TSV, spaced text or a workbook. Errors name the `key`, the file and the row."""
    source = source_name(path, key)
    with blamed_on(source):
        return _table(read_bytes(path, megabytes=LARGEST_TABLE_MB), source)


@lru_cache(maxsize=4)
def _table(data: bytes, source: str) -> Table:
    """Remembered by content, because a sweep reads one file for every design."""
    columns = read_columns(data)
    if len(columns[0].rows) < _LEAST_ROWS:
        raise InputError(f"a table needs {_LEAST_ROWS} or more rows, one under another, with an angle in each.")
    angle, value = _chosen(columns)
    angles, angle_rounding = _angles(angle)
    if len(np.unique(angles.round(7))) < _LEAST_ROWS:
        raise InputError(f"a table needs {_LEAST_ROWS} or more rows at different angles.")
    _require_order(angles, angle)
    unit, factor = _value_unit(value)
    quantity = value.heading.quantity if value.heading.quantity in _QUANTITIES else None
    bounds = allowance(value.values, written_decimals=value.written_decimals)
    order = np.argsort(angles, kind="stable")
    return Table(
        angles[order],
        factor * value.values[order],
        cast(Quantity | None, quantity or ("motion" if value.heading.quantity == "angle" else None)),
        cast(Unit | None, unit),
        source,
        np.array([row.number for row in angle.rows])[order],
        factor * bounds[order],
        angle_rounding,
    )


def _value_unit(column: Column) -> tuple[str | None, float]:
    """One of the four units that a design knows, or none, and the factor that brings the values to it."""
    unit = column.unit or (column.noted_unit if column.heading.quantity in (None, "radius", "lift") else None)
    if unit in (None, "mm", "in", "deg", "rad"):
        return unit, 1.0
    if unit in MM_PER_UNIT:
        return "mm", MM_PER_UNIT[unit]
    if unit in RADIANS_PER_UNIT:
        return "rad", RADIANS_PER_UNIT[unit]
    raise InputError(f"the values of {column} are in {unit}. Give them as plain ratios, lengths or angles.")


def _chosen(columns: list[Column]) -> tuple[Column, Column]:
    """The angle and the value: by their headings, or else the first and the second."""
    named = [column for column in columns if column.heading.quantity == "angle"]
    by_unit = [c for c in columns if c.heading.unit in RADIANS_PER_UNIT and not c.heading.quantity]
    angle = (named or (by_unit if columns[0].heading[1:] != (None, None) else []) or columns)[0]
    others = [column for column in columns if column is not angle]
    if len(others) > 1 and others[0].heading.quantity == "minutes" and not (others[0].values % 1).any():
        raise InputError(f"{others[0]} seems to hold minutes of arc. Write each angle in one column, as in 12°30'.")
    known = [column for column in others if column.heading.quantity in _QUANTITIES] or others
    if len(known) > 1:
        raise InputError(
            f"the values could be {listing(known[:6], 'or')}. Keep two columns, or head one angle and just one other "
            f"{listing(_QUANTITIES, 'or')}. If commas mark the decimals, separate the columns with semicolons."
        )
    if (angle.heading.quantity, known[0].heading.quantity) in (("x", "y"), ("y", "x")):
        raise InputError("the columns are x and y, not an angle and a value. Give such points as an outline.")
    if angle.unit not in (None, *RADIANS_PER_UNIT) or angle.heading.quantity in ("radius", "lift", "ratio", "time"):
        raise InputError(f"no column is headed angle, and the first, {angle}, is something else.")
    if known[0].heading.quantity in ("diameter", "rate"):
        raise InputError(f"the values are headed {known[0]}, but must be a {listing(_QUANTITIES, 'or')}.")
    return angle, known[0]


def _angles(column: Column) -> tuple[Array, float]:
    """In radians, with their rounding. Round degrees are exact, also when they were written as radians."""
    to_radians = RADIANS_PER_UNIT[column.unit or "deg"]
    if column.unit == "deg" and "grad" in column.heading.text.lower() and 375 < np.ptp(column.values) <= 400:
        raise InputError(f'{column} may be degrees, or 400 to the turn. Head it "angle (deg)" or "angle (gon)".')
    if column.has_minutes:
        return column.values * to_radians, 0.0
    angles, error = column.values * to_radians, float(rounding(column.values).max()) * to_radians
    if np.ptp(np.diff(angles)) < error / 100 and len(angles) > 50:  # Rounding would have made the steps uneven.
        return angles, 0.0
    halves = np.radians(np.round(2 * np.degrees(angles)) / 2)
    if error < math.radians(0.04) and abs(halves - angles).max() <= 1.001 * error:
        return halves, 0.0
    return angles, error if error < (0.01 if column.unit == "rad" else math.radians(0.01)) else 0.0


def _require_order(angles: Array, column: Column) -> None:
    """Any order will do, but one row astray in an ordered table is a slip of the finger."""
    steps = np.diff(angles) * np.sign(np.median(np.diff(angles)))
    (back,) = np.nonzero(steps < 0)
    if len(back) == 1 and 0 < (i := int(back[0])) < len(steps) - 1:
        too_far, too_short = steps[i - 1] + steps[i] > 0, steps[i] + steps[i + 1] > 0
        if too_far != too_short:
            raise InputError(f"the angle of {column.rows[i + int(too_short)]} is out of order. Mend or move the row.")
