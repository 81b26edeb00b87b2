"""`[teeth]` of a gear pair, and the module and the counts that follow from what it gives."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Annotated, NamedTuple

from pydantic import Field

from centrode.advice import Change, refusal
from centrode.errors import InputError
from centrode.fields import Count
from centrode.profiles.gears.pitch_curves import PitchCurves
from centrode.profiles.teeth.form import MOST_TEETH, ToothForm

ToothCount = Annotated[Count, Field(ge=3, le=MOST_TEETH)]


class Teeth(ToothForm):
    """The teeth of a gear pair. Of `count`, `module` and `center_distance`, any two give the third."""

    count: ToothCount | tuple[ToothCount, ToothCount] | None = None
    """Of the driver and the driven wheel, or of the driver alone. For segments, the pitches in the span."""

    @property
    def driver_count(self) -> int | None:
        return self.count[0] if isinstance(self.count, tuple) else self.count

    def more(self, times: float, multiple: int) -> Change:
        """So many times the count. The driver's must be a `multiple` for the mate's to be whole."""
        if isinstance(self.count, tuple):
            common = math.gcd(*self.count)
            return {"teeth.count": [each // common * math.ceil(common * times) for each in self.count]}
        return {"teeth.count": math.ceil((self.count or 0) * times / multiple) * multiple}


class Sizes(NamedTuple):
    curves: PitchCurves
    module: float
    counts: tuple[int | None, int | None]
    """The teeth of each wheel that is whole."""


def sizes_of(teeth: Teeth, curves: PitchCurves, setting_for: Callable[[Fraction], Change]) -> Sizes:
    """`setting_for` gives the change that closes the pair at a mean ratio."""
    count, module, ratio, length = teeth.driver_count, teeth.given_module, curves.mean_ratio, curves.length
    is_open = curves.constraints.span is not None
    if count is None:
        assert module
        pitches = length / (math.pi * module)
        count = max(round(pitches / ratio.numerator), 1) * ratio.numerator
        if max(count, float(count / ratio)) > MOST_TEETH or (pitches < 2.5 and not is_open):
            raise InputError(
                f"teeth.module = {module:g} makes {pitches:.3g} teeth, outside the limits of 3 to {MOST_TEETH}. "
                f"Use a {'smaller' if pitches < 2.5 else 'larger'} module."
            )
        if is_open:
            return Sizes(curves, module, (None, None))
    if is_open:
        return Sizes(curves, length / (math.pi * count), (None, None))
    mate = count / ratio
    if mate > MOST_TEETH:
        raise InputError(f"teeth.count = {count} gives the mate {float(mate):.0f} teeth. Keep it to {MOST_TEETH}.")
    if mate.denominator != 1 or mate < 3:
        fault = f"teeth.count = {count} gives the mate {float(mate):.5g} teeth, so it cannot close."
        raise refusal(fault, setting_for(ratio))
    return Sizes(curves, length / (math.pi * count), (count, None if curves.constraints.mesh == "rack" else int(mate)))
