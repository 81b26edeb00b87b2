"""`[teeth]`: the size and shape of the teeth, for gears and for toothed guides."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Annotated, Self

from pydantic import Field, model_validator

from centrode.advice import Change, advised, refusal
from centrode.errors import InputError, MechanismError
from centrode.fields import MM_PER_INCH, Length, LengthOrZero, Number, Table
from centrode.geometry.teeth.flanks import Rack
from centrode.model import Check
from centrode.wording import rounded_down, rounded_up

MOST_TEETH = 5000
_MODULES = (0.05, 200)
_PROPORTIONS = ("addendum", "dedendum", "fillet", "backlash")
# In inches. Such teeth are rarer than a metric module that is typed into an inch design.
_LIKELY_METRIC = 0.4


class CrampedError(MechanismError):
    """The teeth are too large for the shape that is to carry them."""


class ToothForm(Table):
    """The basic rack. Heights and the fillet are in modules."""

    module: Length | None = None
    """The pitch along the pitch curve, over pi."""
    diametral_pitch: Annotated[Number, Field(gt=0)] | None = None
    """In place of the module: teeth per inch of pitch diameter, whatever the design's units."""
    pressure_angle: Annotated[Number, Field(ge=10, le=40)] = 20
    addendum: Annotated[Number, Field(ge=0.3, le=2)] | None = None
    """Without it 1, or less where the dedendum must be."""
    dedendum: Annotated[Number, Field(ge=0.3, le=2.5)] | None = None
    """Without it the addendum and a quarter module, or as much as the pressure angle allows."""
    fillet: Annotated[Number, Field(ge=0, le=1)] | None = None
    """The radius of the rack's corners. Without it 0.38, or as much as fits."""
    backlash: LengthOrZero | None = None
    """The pair's whole play along the pitch curve. Without it, 0.1 mm and 0.04 modules, but at most 0.15 modules."""
    profile_shift: Annotated[Number, Field(ge=-1, le=1)] = 0
    """Moves the driver's teeth outward by so many modules, and the mate's inward."""

    @model_validator(mode="after")
    def _one_size(self) -> Self:
        if self.module and self.diametral_pitch:
            raise ValueError("has module and diametral_pitch, of which each gives the other; keep one")
        return self

    @property
    def given_module(self) -> float | None:
        return MM_PER_INCH / self.diametral_pitch if self.diametral_pitch else self.module

    @property
    def size_key(self) -> str:
        return "teeth.diametral_pitch" if self.diametral_pitch else "teeth.module"

    def sized(self, module: float, unit: float, *, digits: int = 2) -> Change:
        """The change to a module in mm, or to a round one just below it, in the way that the design gives it."""
        if self.diametral_pitch:
            return {self.size_key: rounded_up(MM_PER_INCH / module * (1 - 1e-12), digits)}
        return {self.size_key: rounded_down(module / unit * (1 + 1e-12), digits)}

    def usual_form(self) -> Change:
        return {f"teeth.{key}": None for key in _PROPORTIONS if getattr(self, key) is not None}

    def module_checks(self, module: float, unit: float) -> Iterator[Check]:
        """Whether the module that was cut is the one that was meant."""
        given = self.given_module
        if given and abs(module / given - 1) > 1e-6:
            message = (
                f"The module is {module:.5g} mm in place of {given:.5g} mm, so that whole teeth fit the pitch curve."
            )
            remedy = "Cut the teeth from the files, and not with a stock cutter of the module that was given."
            yield Check("module", "warn", message, module, given, remedy, unit="mm")
        if self.module and unit != 1 and (typed := self.module / unit) >= _LIKELY_METRIC:
            message = (
                f"teeth.module = {typed:g} is read in inches, like every length of this design, which makes the teeth "
                f"25.4 times as large as those of metric module {typed:g}. That was probably meant."
            )
            check = Check("module-unit", "warn", message, self.module, _LIKELY_METRIC * unit, unit="mm")
            yield advised(check, {"teeth.module": None, "teeth.diametral_pitch": float(f"{unit / typed:.6g}")})

    def play(self, module: float) -> float:
        return round(min(0.1 + 0.04 * module, 0.15 * module), 3) if self.backlash is None else self.backlash

    def rack(self, module: float, tolerance: float, unit: float) -> Rack:
        """With no profile shift."""
        if not _MODULES[0] <= module <= _MODULES[1]:
            fault = f"teeth.module comes to {module:.4g} mm, outside the limits of {_MODULES[0]} to {_MODULES[1]} mm."
            if self.module and unit != 1:
                fault += " It is read in inches here: for teeth per inch, give teeth.diametral_pitch."
            raise InputError(f"{fault} Use {'fewer' if module < _MODULES[0] else 'more'} teeth, or change the size.")
        if tolerance > module / 20:
            fault = f"output.tolerance, at {tolerance:g} mm, is too coarse for a module of {module:.4g} mm."
            raise refusal(fault, error=InputError, change={"output.tolerance": rounded_down(module / 40 / unit, 1)})
        if self.play(module) > module:
            fault = f"teeth.backlash, at {self.backlash:g} mm, leaves too little tooth."
            raise refusal(fault, change={"teeth.backlash": rounded_down(module / 2 / unit, 2)})
        alpha, thickness = math.radians(self.pressure_angle), math.pi / 2 - self.play(module) / module / 2
        addendum, dedendum, fillet = self._proportions(alpha, math.pi - thickness)
        return Rack(module, alpha, addendum * module, dedendum * module, fillet * module, thickness * module)

    def worked_out(self, rack: Rack, unit: float) -> dict[str, float]:
        """The values that stand in for keys left out, as a design file would give them."""
        heights = {key: round(getattr(rack, key) / rack.module, 9) for key in ("addendum", "dedendum", "fillet")}
        found = heights | {"backlash": self.play(rack.module) / unit}
        return {f"teeth.{key}": value for key, value in found.items() if getattr(self, key) is None}

    def _proportions(self, alpha: float, gap: float) -> tuple[float, float, float]:
        pointed = gap / 2 / math.tan(alpha)
        usual = min((self.addendum or 1) + 0.25, rounded_down(0.97 * pointed))
        dedendum = self.dedendum or usual
        addendum = self.addendum or min(1.0, round(dedendum - 0.12, 3))
        if dedendum > 0.99 * pointed or addendum >= usual > (self.dedendum or 0):
            fault = f"At {self.pressure_angle:g}° the flanks meet {pointed:.3g} modules deep, above the root."
            heights = {
                "teeth.dedendum": rounded_down(0.97 * pointed),
                "teeth.addendum": rounded_down(0.85 * pointed, 2),
            }
            raise refusal(fault, change=heights)
        if addendum >= dedendum:
            fault = f"teeth.dedendum = {dedendum:g} leaves the mate's tips no room."
            raise refusal(fault, change={"teeth.dedendum": round(addendum + 0.1, 6)})
        largest = rounded_down(0.98 * (pointed - dedendum) * math.tan(alpha) / math.tan(math.pi / 4 - alpha / 2))
        if self.fillet is not None and self.fillet > largest:
            fault = f"teeth.fillet = {self.fillet:g} does not fit in the root."
            raise refusal(fault, change={"teeth.fillet": largest})
        # A larger fillet would reach up to where the mate's tip works.
        clear = rounded_down(1.001 * (dedendum - addendum) / (1 - math.sin(alpha)))
        return addendum, dedendum, min(0.38, largest, clear) if self.fillet is None else self.fillet
