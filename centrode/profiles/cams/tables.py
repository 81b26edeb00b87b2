"""A cam's or workpiece's table as a law, in the unit that a formula in its place would have."""

from __future__ import annotations

import math

from centrode.design import Design
from centrode.errors import InputError
from centrode.fields import MM_PER_INCH
from centrode.geometry.jet import Law
from centrode.inputs.table import read_table

_LENGTHS = {"mm": 1.0, "in": MM_PER_INCH}
_ANGLES = {"deg": 1.0, "rad": math.degrees(1)}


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
