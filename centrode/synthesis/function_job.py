"""The jobs of `[function]`: an output that follows a formula, and one with a given extent and time ratio."""

from __future__ import annotations

import math

import numpy as np

from centrode.advice import Change
from centrode.errors import InputError
from centrode.geometry.jet import Array
from centrode.inputs.formula import Formula
from centrode.model import Figure, Series
from centrode.profiles.linkages.linkage import Linkage
from centrode.synthesis.jobs import Allowance, Deviation, Job, Result
from centrode.synthesis.tables import Function
from centrode.synthesis.tasks import QuickReturn, Transmission, output
from centrode.synthesis.topologies import Linkages
from centrode.synthesis.wanted_path import sampled
from centrode.wording import rounded_down

USUAL_FRAME = 100.0
_SHARES = np.linspace(0, 1, 1441)
_SENSES = {"same": (1.0,), "opposite": (-1.0,), None: (1.0, -1.0)}
# A swing or stroke, and a time ratio, count as met within these shares of themselves.
_EXTENT_SHARE, _RATIO_SHARE = 1e-4, 1e-3
# Of the quick return that was reached, this share is advised.
_RESERVE = 0.85


def function_job(table: Function, accuracy: float | None, design_unit: float) -> Job:
    """The `accuracy` is as typed: degrees, or a length in the design's units."""
    if table.y:
        return FunctionJob(table, table.y, accuracy and accuracy * (design_unit if table.stroke else 1))
    return QuickReturnJob(table, table.time_ratio or 1)


class _OutputJob(Job):
    def __init__(self, table: Function) -> None:
        self.size = table.stroke or table.frame or USUAL_FRAME
        self.extent = table.stroke or table.output_swing or 0.0
        self.unit, self.suffix = ("mm", "mm") if table.stroke else ("°", "deg")
        # From the output as the task has it, in sizes or radians, to the user's unit.
        self.scale = self.size if table.stroke else math.degrees(1)
        # A linkage that is turned half round drives its slider the other way.
        self.senses = (1.0,) if table.stroke else _SENSES[table.sense]


class FunctionJob(_OutputJob):
    within = 0.0

    def __init__(self, table: Function, formula: Formula, accuracy: float | None) -> None:
        super().__init__(table)
        first, last = table.x or (0, 1)
        y = sampled(formula, first + (last - first) * _SHARES, "function.y")
        if np.ptp(y) <= 1e-12 * abs(y).max():
            raise InputError(f"function.y = {formula.text!r}: it is the same at every x. Give a formula of x.")
        self.allowance, self.span = Allowance.of(accuracy, self.extent), math.radians(table.input_swing or 0)
        self.task = Transmission(
            size=self.size,
            wanted=(y - y[0]) / np.ptp(y) * self.extent / self.scale,
            shares=_SHARES,
            untimed=_SHARES < 0,
            weights=np.ones(len(y)),
            span=self.span,
            senses=self.senses,
        )

    def _errors(self, design: Linkage, found: Linkages) -> Array:
        """About the middle of their band."""
        places = {name: place / self.size for name, place in design.positions(np.degrees(self.span * _SHARES)).items()}
        errors = self.scale * (output(found.topology, places) - found.setting("sense") * self.task.wanted)
        return errors - (errors.max() + errors.min()) / 2

    def measure(self, design: Linkage, found: Linkages) -> Result:
        errors = abs(self._errors(design, found))
        figures: dict[str, Figure] = {
            f"function_error_{self.suffix}": float(errors.max()),
            f"function_error_rms_{self.suffix}": float(np.sqrt(np.mean(errors**2))),
        }
        if not found.topology.slides:
            figures["output_sense"] = "same" if found.setting("sense")[0] > 0 else "opposite"
        at = self.span * float(_SHARES[errors.argmax()])
        return Result([Deviation("The output misses y", float(errors.max()), self.unit, self.allowance, at)], figures)

    def curves(self, design: Linkage, found: Linkages, inputs: Array) -> list[Series]:
        errors, wanted = self._errors(design, found), self.scale * found.setting("sense") * self.task.wanted
        errors, wanted = (
            np.interp(inputs, (self.span + 1e-12) * _SHARES, each, right=np.nan) for each in (errors, wanted)
        )
        band = (-self.allowance.limit, self.allowance.limit) if self.allowance.binding else ()
        return [Series(f"wanted_travel_{self.suffix}", wanted), Series(f"function_error_{self.suffix}", errors, band)]


class QuickReturnJob(_OutputJob):
    needs_full_turn = True

    def __init__(self, table: Function, time_ratio: float) -> None:
        super().__init__(table)
        self.time_ratio, self.noun = time_ratio, "stroke" if table.stroke else "swing"
        self.task = QuickReturn.of(self.size, self.extent / self.scale, time_ratio, self.senses)

    def measure(self, design: Linkage, found: Linkages) -> Result:
        figures, name = design.in_mm().analyse().figures, f"{self.noun}_{self.suffix}"
        extent, ratio = (float(figures.get(each) or 0) for each in (name, "time_ratio"))

        def deviation(subject: str, value: float, wanted: float, unit: str, share: float) -> Deviation:
            missed = f"The {subject} misses {wanted:g}{' mm' if unit == 'mm' else unit}"
            return Deviation(missed, abs(value - wanted), unit, Allowance(share * wanted, True, ""))

        # Where no linkage is exact, its dead points are not where they were asked to be, and the error is of both.
        deviations = [
            deviation(self.noun, extent, self.extent, self.unit, _EXTENT_SHARE),
            deviation("time ratio", ratio, self.time_ratio, "", _RATIO_SHARE),
        ]
        return Result(deviations, {name: extent, "time_ratio": ratio})

    def accepted(self, result: Result, design_unit: float) -> Change:
        """A little less than was reached, since both are to be met exactly."""
        extent, ratio = (float(value or 0) for value in result.figures.values())
        if not result.fails or not extent or ratio < 1:
            return {}
        change = {"function.time_ratio": round(1 + _RESERVE * (min(ratio, self.time_ratio) - 1), 2)}
        if extent < (1 - _EXTENT_SHARE) * self.extent:
            key, unit = ("stroke", design_unit) if self.noun == "stroke" else ("output_swing", 1)
            change[f"function.{key}"] = rounded_down(extent / unit, 2)
        return change
