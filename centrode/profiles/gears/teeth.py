"""`[teeth]`: the size and shape of the teeth, for gears and for toothed guides."""

from __future__ import annotations

import math
from typing import Annotated

from pydantic import Field

from centrode.errors import InputError, MechanismError
from centrode.fields import Count, Length, LengthOrZero, Number, Table
from centrode.geometry.teeth.flanks import Rack
from centrode.wording import rounded_down

MOST_TEETH = 5000
_MODULES = (0.05, 200)
ToothCount = Annotated[Count, Field(ge=3, le=MOST_TEETH)]


class ToothForm(Table):
    """The basic rack. Heights and the fillet are in modules."""

    module: Length | None = None
    """The pitch along the pitch curve, over pi."""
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

    def play(self, module: float) -> float:
        return round(min(0.1 + 0.04 * module, 0.15 * module), 3) if self.backlash is None else self.backlash

    def rack(self, module: float, tolerance: float) -> Rack:
        """With no profile shift."""
        if not _MODULES[0] <= module <= _MODULES[1]:
            raise InputError(
                f"teeth.module comes to {module:.4g} mm, outside the limits of {_MODULES[0]} to {_MODULES[1]}."
            )
        if tolerance > module / 20:
            finer = rounded_down(module / 40, 1)
            raise InputError(
                f"output.tolerance = {tolerance:g} mm is too coarse for a module of {module:.4g}. Set {finer:g}."
            )
        if self.play(module) > module:
            raise MechanismError(
                f"teeth.backlash = {self.backlash:g} leaves too little tooth. Set {module / 2:.2g} or less."
            )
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
            raise MechanismError(
                f"At a pressure angle of {self.pressure_angle:g}° the flanks meet {pointed:.3g} modules deep, above "
                f"the root. Set teeth.dedendum = {rounded_down(0.97 * pointed):g} and "
                f"teeth.addendum = {rounded_down(0.85 * pointed, 2):g}, or less."
            )
        if addendum >= dedendum:
            raise MechanismError(
                f"teeth.dedendum = {dedendum:g} leaves the mate's tips no room. Set {addendum + 0.1:g} or more."
            )
        largest = rounded_down(0.98 * (pointed - dedendum) * math.tan(alpha) / math.tan(math.pi / 4 - alpha / 2))
        if self.fillet is not None and self.fillet > largest:
            raise MechanismError(f"teeth.fillet = {self.fillet:g} does not fit in the root. Set {largest:g} or less.")
        # A larger fillet would reach up to where the mate's tip works.
        clear = rounded_down(1.001 * (dedendum - addendum) / (1 - math.sin(alpha)))
        return addendum, dedendum, min(0.38, largest, clear) if self.fillet is None else self.fillet


class Teeth(ToothForm):
    """The teeth of a gear pair. Of `count`, `module` and `center_distance`, any two give the third."""

    count: ToothCount | tuple[ToothCount, ToothCount] | None = None
    """Of the driver and the driven wheel, or of the driver alone. For segments, the pitches in the span."""
