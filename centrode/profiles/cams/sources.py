"""Where a cam's lift or a workpiece's radius comes from: a formula that is checked, or a table that is fitted."""

from __future__ import annotations

import math

import numpy as np

from centrode.design import Design
from centrode.errors import InputError
from centrode.fields import MM_PER_INCH
from centrode.geometry.jet import Jet, Law
from centrode.geometry.roots import SCAN_POINTS
from centrode.inputs.formula import Formula, require_finite, require_periodic
from centrode.inputs.table import read_table
from centrode.wording import at_angle

_LENGTHS = {"mm": 1.0, "in": MM_PER_INCH}
_ANGLES = {"deg": 1.0, "rad": math.degrees(1)}
# A smaller step, as a share of the formula's greatest value, is rounding.
_LEAST_STEP = 1e-7


def require_cuttable(formula: Formula, key: str, *, closed: bool) -> None:
    require_finite(formula, 0, math.tau, key)
    if closed:
        require_periodic(formula, key)
    if step := _step(formula):
        raise InputError(
            f"{key} = {formula.text!r}: the formula jumps by {step[1]:.3g} at {at_angle(step[0])}. "
            "Make a ramp of it, as with min and max."
        )


def _step(law: Law) -> tuple[float, float] | None:
    """The place and size of a jump. Halving a cell does away with any change that its slopes explain, but no jump."""
    edges = np.linspace(0, math.tau, SCAN_POINTS)
    edges[1:-1] += 0.0137 * edges[1]  # Off the round angles, where jumps like to sit.
    low, high, least = edges[:-1], edges[1:], _LEAST_STEP * abs(law(Jet.variable(edges)).value).max()
    for _ in range(30):
        middle = (low + high) / 2
        low, high = np.append(low, middle), np.append(middle, high)
        first, last = law(Jet.variable(low, 1)), law(Jet.variable(high, 1))
        unexplained = abs(last.value - first.value - (high - low) * (first.d(1) + last.d(1)) / 2)
        kept = np.argsort(-unexplained)[: min(int((unexplained > least).sum()), SCAN_POINTS)]
        if not kept.size:
            return None
        low, high = low[kept], high[kept]
    return float(low[0]), float(unexplained[kept[0]])


def fitted_table(
    design: Design, key: str, name: str, quantity: str, unit: str, *, closed: bool, within: float | None
) -> tuple[Law, float]:
    """The law over 0 to 2π and its distance from the rows. Both are in `unit`, as is `within`."""
    table = read_table(design.path(name), key=key)
    sizes = _ANGLES if unit in _ANGLES else _LENGTHS
    if (table.value_unit or unit) not in sizes:
        raise InputError(f"{table.source}: the values are in {table.value_unit}, but this {quantity} is in {unit}.")
    if table.quantity not in (None, quantity, "motion" if quantity == "lift" else None):
        advice = " To make a template of a measured shape, use a copier." if table.quantity == "radius" else ""
        raise InputError(f"{table.source}: the values are headed {table.quantity}, but must be the {quantity}.{advice}")
    factor = sizes[table.value_unit or unit] / sizes[unit]
    if not closed:
        table.require_cover(0, math.tau)
    law, error = table.fit(period=math.tau if closed else None, within=within and within / factor)
    return lambda phi: law(phi) * factor, error * factor
