"""From a formula or a table to a law, for every kind."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, TypeAlias

import numpy as np

from centrode.errors import InputError
from centrode.fields import MM_PER_INCH
from centrode.geometry.jet import Jet, Law
from centrode.inputs.file_keys import FileKeys
from centrode.inputs.formula import Formula, require_finite, require_no_jump, require_periodic
from centrode.inputs.notes import note
from centrode.model import Check

if TYPE_CHECKING:
    from centrode.design import Design
    from centrode.inputs.table import DataTable

Span: TypeAlias = tuple[float, float]
Unit: TypeAlias = Literal["mm", "in", "deg", "rad", ""]

_LENGTHS = {"mm": 1.0, "in": MM_PER_INCH}
_ANGLES = {"deg": math.radians(1), "rad": 1.0}


@dataclass(frozen=True)
class GivenLaw:
    """A law in millimetres, in radians or of a plain ratio, which may still have to be fitted."""

    key: str
    fit: Callable[[float | None], tuple[Law, float | None]]
    """From the distance that it may keep from a table's rows, to the law and the distance that it does keep."""
    span: Span | None
    formula: Formula | None = None

    def cuttable(self, within: float | None) -> tuple[Law, float | None]:
        """The fit. A formula must be finite, have no jump, and come back to its value if it is for a whole turn."""
        if self.formula:
            start, end = self.span or (0, math.tau)
            require_finite(self.formula, start, end, self.key)
            if self.span is None:
                require_periodic(self.formula, self.key)
            require_no_jump(self.formula, start, end, self.key)
        return self.fit(within)


def read_law(
    keys: FileKeys,
    design: Design,
    *,
    formula: Formula | None,
    key: str,
    quantity: str,
    unit: Unit,
    span: Span | None,
    lap: float | None = None,
    any_heading: bool = False,
) -> GivenLaw:
    """The `formula` at the dotted `key` if there is one, or else the table beside it.

    Numbers are in `unit`, unless the table names its own. `span` is None for a whole turn, in which a "motion"
    advances by `lap` if its table stops short of telling. With `any_heading`, its heading may name another quantity.
    """
    sizes = _ANGLES if unit in _ANGLES else _LENGTHS if unit else {"": 1.0}
    if formula:
        return GivenLaw(key, lambda _: (_scaled(formula, sizes[unit]), None), span, formula)
    table = keys.read_table(design, key.removesuffix(key.rpartition(".")[2]))
    if unit and (table.value_unit or unit) not in sizes:
        raise InputError(f"{table.label}: the values are in {table.value_unit}, but this {quantity} is in {unit}.")
    size = sizes.get(table.value_unit or unit, 1.0)
    if not any_heading:
        _require_quantity(table, quantity)
    if quantity == "lift":
        _note_base(table)
        table = table.resting_outside(closed=span is None)
    if span:
        table.require_cover(*span)
    is_whole = np.ptp(table.angles) >= math.tau * (1 - 1e-4)
    advance = 0.0 if quantity != "motion" else None if is_whole or lap is None else lap / size

    def fit(within: float | None) -> tuple[Law, float]:
        law, error = table.fit(period=None if span else math.tau, advance=advance, within=within and within / size)
        return _scaled(law, size), error * size

    return GivenLaw(table.label.key, fit, span)


def _scaled(law: Law, size: float) -> Law:
    def scaled(phi: Jet) -> Jet:
        return law(phi) * size

    return scaled


def _require_quantity(table: DataTable, quantity: str) -> None:
    if table.quantity not in (None, quantity, "motion" if quantity == "lift" else None):
        advice = " Give a measured shape as an outline, or use a copier." if table.quantity == "radius" else ""
        raise InputError(f"{table.label}: the values are headed {table.quantity}, but must be the {quantity}.{advice}")


def _note_base(table: DataTable) -> None:
    """The radii of a cam look like its lift, but a roller on them moves otherwise, and they fix its size."""
    least, stroke = float(table.values.min()), float(np.ptp(table.values))
    if table.quantity is None and table.value_unit not in _ANGLES and least > 0.1 * stroke > 0:
        message = f"{table.label}: the values never fall under {least:.6g}, which was taken as a lift of zero."
        remedy = (
            "If they are the radii of a cam, give its points as an outline, or use a copier. "
            'If they are the lift, head the column "lift".'
        )
        note(Check("table", "warn", message, least, remedy=remedy))
