"""Which of a table's columns are the angle and the value, and in what units."""

from __future__ import annotations

import math

import numpy as np

from centrode.errors import InputError
from centrode.geometry.jet import Array
from centrode.inputs.columns import Column
from centrode.inputs.headings import MM_PER_UNIT, RADIANS_PER_UNIT
from centrode.inputs.rounding import rounding
from centrode.wording import listing

QUANTITIES = ("radius", "ratio", "motion", "lift")


def value_unit(column: Column) -> tuple[str | None, float]:
    """One of the four units that a design knows, or none, and the factor that brings the values to it."""
    unit = column.unit or (column.noted_unit if column.heading.quantity in (None, "radius", "lift") else None)
    if unit in (None, "mm", "in", "deg", "rad"):
        return unit, 1.0
    if unit in MM_PER_UNIT:
        return "mm", MM_PER_UNIT[unit]
    if unit in RADIANS_PER_UNIT:
        return "rad", RADIANS_PER_UNIT[unit]
    raise InputError(f"the values of {column} are in {unit}. Give them as plain ratios, lengths or angles.")


def angle_and_value(columns: list[Column], *, has_period: bool) -> tuple[Column, Column]:
    """The angle and the value: by their headings, or else the first and the second."""
    named = [column for column in columns if column.heading.quantity == "angle"]
    by_unit = [c for c in columns if c.heading.unit in RADIANS_PER_UNIT and not c.heading.quantity]
    angle = (named or (by_unit if columns[0].heading[1:] != (None, None) else []) or columns)[0]
    others = [column for column in columns if column is not angle]
    if len(others) > 1 and others[0].heading.quantity == "minutes" and not (others[0].values % 1).any():
        raise InputError(f"{others[0]} seems to hold minutes of arc. Write each angle in one column, as in 12°30'.")
    known = [column for column in others if column.heading.quantity in QUANTITIES] or others
    if len(known) > 1:
        raise InputError(
            f"the values could be {listing(known[:6], 'or')}. Name the angle and the value, as in "
            f"columns = [{angle.place + 1}, {known[0].place + 1}]. "
            "If commas mark the decimals, separate the columns with semicolons."
        )
    if (angle.heading.quantity, known[0].heading.quantity) in (("x", "y"), ("y", "x")):
        raise InputError("the columns are x and y, not an angle and a value. Give such points as an outline.")
    is_other = angle.unit not in (None, *RADIANS_PER_UNIT) or angle.heading.quantity in (
        "radius",
        "lift",
        "ratio",
        "time",
    )
    if is_other and not has_period:
        raise InputError(
            f"no column is headed angle, and the first, {angle}, is something else. "
            "If it stands for the angle, set period to the value that makes one turn."
        )
    if known[0].heading.quantity in ("diameter", "rate"):
        raise InputError(f"the values are headed {known[0]}, but must be a {listing(QUANTITIES, 'or')}.")
    return angle, known[0]


def read_angles(column: Column, period: float | None) -> tuple[Array, float]:
    """In radians, with their rounding. Round degrees are exact, also when they were written as radians."""
    _require_order(column)
    if not period and column.unit not in (None, *RADIANS_PER_UNIT):
        raise InputError(f"{column} is in {column.unit}. Set period to the value that makes one turn.")
    to_radians = math.tau / period if period else RADIANS_PER_UNIT[column.unit or "deg"]
    if (
        not period
        and column.unit == "deg"
        and "grad" in column.heading.text.lower()
        and 375 < np.ptp(column.values) <= 400
    ):
        raise InputError(f'{column} may be degrees, or 400 to the turn. Head it "angle (deg)" or "angle (gon)".')
    if column.has_minutes:
        return column.values * to_radians, 0.0
    angles, error = column.values * to_radians, float(rounding(column.values).max()) * to_radians
    if np.ptp(np.diff(angles)) < error / 100 and len(angles) > 50:  # Rounding would have made the steps uneven.
        return angles, 0.0
    halves = np.radians(np.round(2 * np.degrees(angles)) / 2)
    if not period and error < math.radians(0.04) and abs(halves - angles).max() <= 1.001 * error:
        return halves, 0.0
    return angles, error if error < (0.01 if column.unit == "rad" else math.radians(0.01)) else 0.0


def _require_order(column: Column) -> None:
    """Any order will do, but one row astray in an ordered table is a slip of the finger."""
    steps = np.diff(column.values) * np.sign(np.median(np.diff(column.values)))
    (back,) = np.nonzero(steps < 0)
    if len(back) == 1 and 0 < (i := int(back[0])) < len(steps) - 1:
        too_far, too_short = steps[i - 1] + steps[i] > 0, steps[i] + steps[i + 1] > 0
        if too_far != too_short:
            raise InputError(f"the angle of {column.rows[i + int(too_short)]} is out of order. Mend or move the row.")
