"""Where a cam's lift comes from: a formula that is checked, or a table that is fitted."""

from __future__ import annotations

import math

from centrode.design import Design
from centrode.fields import MM_PER_INCH
from centrode.geometry.jet import Law
from centrode.inputs.file_keys import FileKeys
from centrode.inputs.formula import Formula
from centrode.inputs.laws import GivenLaw, Unit, read_law


def require_cuttable(formula: Formula, key: str, *, closed: bool) -> None:
    GivenLaw(key, lambda _: (formula, None), None if closed else (0, math.tau), formula).cuttable(None)


def fitted_table(
    design: Design, key: str, name: str, quantity: str, unit: Unit, *, closed: bool, within: float | None
) -> tuple[Law, float]:
    """The law over 0 to 2π and its distance from the rows. Both are in `unit`, as is `within`."""
    size, span = {"in": MM_PER_INCH, "deg": math.radians(1)}.get(unit, 1.0), None if closed else (0, math.tau)
    given = read_law(FileKeys(table=name), design, formula=None, key=key, quantity=quantity, unit=unit, span=span)
    law, error = given.fit(within and within * size)
    return lambda phi: law(phi) / size, (error or 0.0) / size
