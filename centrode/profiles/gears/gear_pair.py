"""Gears: two centrodes with conjugate teeth."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from centrode.errors import InputError, MechanismError
from centrode.geometry.curves import find_corners
from centrode.geometry.jet import values
from centrode.geometry.rolling import RollingPair
from centrode.geometry.roots import maximum
from centrode.geometry.teeth.mesh import RUN_OUT_MODULES
from centrode.model import Analysis, Check, Contact, Mechanism, Mesh, Series, Status, cycle
from centrode.profiles.gears.advice import Advisor, Trial
from centrode.profiles.gears.bodies import CrampedError, Edge
from centrode.profiles.gears.layout import Layout
from centrode.profiles.gears.pair import Pair
from centrode.profiles.gears.relief import RELIEF_STEPS, with_tips_relieved
from centrode.profiles.gears.teeth import MOST_TEETH, Teeth
from centrode.profiles.gears.toothing import POSES_A_TOOTH, Toothing
from centrode.wording import at_angle

# Fewer teeth than this seldom drive.
_FEWEST_ADVISED = 12
_STEEP_DEG = 50
# Beyond this, friction alone locks even oiled flanks.
_JAMMING_DEG = 85


class Sizes(NamedTuple):
    layout: Layout
    module: float
    counts: tuple[int | None, int | None]
    """The teeth of each wheel that is whole."""


@dataclass(frozen=True)
class Gearing:
    layout: Layout
    pair: RollingPair
    toothing: Toothing


class GearPair(Pair):
    """Non-circular gears with conjugate teeth: external, internal or with a rack."""

    kind: Literal["gear-pair"] = "gear-pair"
    teeth: Teeth = Field(default_factory=Teeth)

    @model_validator(mode="after")
    def _teeth_suit_the_pair(self) -> Self:
        count = self.teeth.count
        if count is None and self.teeth.module is None:
            raise ValueError("needs teeth.count or teeth.module")
        if isinstance(count, tuple) and (self.mesh == "rack" or (self.span and count[0] != count[1])):
            raise ValueError(f"has teeth.count = {list(count)}, where a rack or a segment takes one number")
        if (
            isinstance(count, tuple)
            and self.turns
            and not self.span
            and Fraction(*count) != Fraction(*self.turns[::-1])
        ):
            raise ValueError(
                f"has turns = {list(self.turns)}, which teeth.count = {list(count)} contradicts; leave turns out"
            )
        return self

    def analyse(self) -> Analysis:
        return self._analysis(self._gearing(self._sizes()))

    def assemble(self) -> Mechanism:
        return self._assembled(self._gearing(self._sizes()))

    def checked(self) -> Mechanism:
        sizes = self._sizes()
        advisor = Advisor(self.teeth, 1 if self.open_span else sizes.layout.mean_ratio.numerator, self._trial)
        try:
            gearing = self._gearing(sizes)
            mechanism = self._relieved(gearing, RELIEF_STEPS)
        except CrampedError as error:
            raise MechanismError(f"{error} {advisor.cure()}") from None
        return advisor.advised(mechanism, gearing.toothing)

    def _relieved(self, gearing: Gearing, steps: Sequence[float]) -> Mechanism:
        def build(toothing: Toothing) -> Mechanism:
            return self.finish(self._assembled(replace(gearing, toothing=toothing)))

        return with_tips_relieved(gearing.toothing, build, steps)

    def _trial(self, teeth: Teeth, swing: float) -> Trial | None:
        design = self.gentler(swing).model_copy(update={"teeth": teeth})
        gearing = design._gearing(design._sizes(), phased=False)
        if gearing.toothing.cut.least_contact_ratio().value < 1:
            return None
        # The first steps are those of a real build, so what passes here passes there.
        return Trial(
            max(len(each.numbers) for each in gearing.toothing.cut.wheels),
            lambda: design._relieved(gearing, RELIEF_STEPS[:3]),
        )

    def _gearing(self, sizes: Sizes, *, phased: bool = True) -> Gearing:
        layout, module, counts = sizes
        rack = self.teeth.rack(module, self.tolerance)
        pair = layout.pair(RUN_OUT_MODULES * module)
        _require_smooth(pair, layout)
        first, last = self.input_range(layout)
        laps = np.floor(np.array([first, last]) / math.tau) * pair.periodic
        start, end = values(pair.rolled, np.array([first, last]) - laps * math.tau) + laps * pair.length
        shift = self.teeth.profile_shift * module
        toothing = Toothing(("driver", "driven"), pair.by_length, counts, rack, shift, start, end, pair.input_at)
        return Gearing(layout, pair, toothing.well_phased() if phased else toothing)

    def _sizes(self) -> Sizes:
        given, module = self.teeth.count, self.teeth.module
        count = given[0] if isinstance(given, tuple) else given
        mean_ratio = Fraction(*self.turns[::-1]) if self.turns else None
        if isinstance(given, tuple) and not self.span:
            mean_ratio = Fraction(*given)
        layout = self.lay_out(mean_ratio, math.pi * module * count if module and count else None, self._setting_for)
        ratio = layout.mean_ratio
        if count is None:
            assert module
            pitches = layout.length / (math.pi * module)
            count = max(round(pitches / ratio.numerator), 1) * ratio.numerator
            if max(count, float(count / ratio)) > MOST_TEETH or (pitches < 2.5 and not self.open_span):
                raise InputError(
                    f"teeth.module = {module:g} makes {pitches:.3g} teeth, outside the limits of 3 to {MOST_TEETH}."
                )
        if self.open_span:
            return Sizes(layout, module or layout.length / (math.pi * count), (None, None))
        mate = count / ratio
        if mate > MOST_TEETH:
            raise InputError(f"teeth.count = {count} gives the mate {float(mate):.0f} teeth. Keep it to {MOST_TEETH}.")
        if mate.denominator != 1 or mate < 3:
            fault = f"teeth.count = {count} gives the mate {float(mate):.5g} teeth, so it cannot close."
            raise MechanismError(f"{fault} Set {self._setting_for(ratio)}.")
        return Sizes(layout, layout.length / (math.pi * count), (count, None if self.mesh == "rack" else int(mate)))

    def _setting_for(self, ratio: Fraction) -> str:
        count = self.teeth.count
        if count is None or self.span:
            return f"turns = [{ratio.denominator}, {ratio.numerator}]"
        least = math.ceil(_FEWEST_ADVISED / min(ratio.numerator, ratio.denominator))
        times = max(round((count[0] if isinstance(count, tuple) else count) / ratio.numerator), least)
        setting = f"teeth.count = [{times * ratio.numerator}, {times * ratio.denominator}]"
        return f"{setting} without turns" if self.turns else setting

    def _analysis(self, gearing: Gearing) -> Analysis:
        rolling, teeth = self.rolling_analysis(gearing.layout, gearing.pair), gearing.toothing.analysis()
        at, obliquity = maximum(lambda phi: abs(gearing.pair.obliquity(phi)), *gearing.layout.demands.range)
        steepest, module = self.teeth.pressure_angle + math.degrees(obliquity), gearing.toothing.rack.module
        figures = {
            **rolling.figures,
            **teeth.figures,
            "pressure_angle_max_deg": steepest,
            "backlash_mm": self.teeth.play(module),
        }
        return Analysis(
            figures, [*rolling.checks, *self._module_checks(module), *teeth.checks, _pressure_angle_check(at, steepest)]
        )

    def _module_checks(self, module: float) -> Iterator[Check]:
        if self.teeth.module and abs(module / self.teeth.module - 1) > 1e-6:
            message = f"The module is {module:.5g} in place of {self.teeth.module:g}, so that whole teeth go round."
            remedy = "Give teeth.count to keep the module and scale the pair."
            yield Check("module", "warn", message, module, self.teeth.module, remedy)

    def _assembled(self, gearing: Gearing) -> Mechanism:
        pair, toothing, rack = gearing.pair, gearing.toothing, gearing.toothing.rack
        analysis = self._analysis(gearing)
        edges = [
            Edge(
                name,
                teeth.pieces(),
                teeth.closed,
                toothing.pitch_points(i),
                teeth.flanks.rack.dedendum,
                complex(values(teeth.flanks.pitch, way * toothing.start)),
            )
            for i, (name, teeth, way) in enumerate(zip(toothing.names, toothing.cut.wheels, (1, -1), strict=True))
        ]
        fastest = maximum(lambda phi: abs(values(pair.driver_curve, phi, 1)), *gearing.layout.demands.range).value
        inputs = cycle(*self.input_range(gearing.layout), step=rack.pitch / POSES_A_TOOTH / fastest)
        mesh = Mesh(self.teeth.play(rack.module), lambda phi: 1j * np.exp(1j * (phi - pair.obliquity(phi))))
        mechanism = self.put_together(
            gearing.layout,
            pair,
            edges,
            Contact("driver", "driven", mesh=mesh),
            inputs,
            analysis,
            mark=max(round(rack.module, 1), 2.0),
        )
        obliquity = np.degrees(pair.obliquity(inputs))
        angles = [
            Series(f"{flank}_pressure_angle_deg", abs(self.teeth.pressure_angle + way * obliquity), (_STEEP_DEG,))
            for flank, way in (("driving", 1), ("coasting", -1))
        ]
        return replace(mechanism, curves=[*mechanism.curves, *angles], design=self.teeth.worked_out(rack, self.unit))


def _require_smooth(pair: RollingPair, layout: Layout) -> None:
    start, end = layout.demands.range
    beyond = 0.1 * pair.periodic
    corners = find_corners(pair.driver_curve, start + beyond, end + beyond)
    if corners.size:
        place = at_angle((corners[0] + 1e-9) % math.tau if beyond else corners[0])
        raise MechanismError(
            f"pitch: the curve has a corner at {place}, where no tooth can be cut. "
            "Round it off, for example by giving it as a table with smooth."
        )


def _pressure_angle_check(at: float, steepest: float) -> Check:
    limit = _JAMMING_DEG if steepest >= _JAMMING_DEG else _STEEP_DEG
    message = f"The pressure angle reaches {steepest:.1f}° at input {at_angle(at)}."
    harm = "jam" if limit == _JAMMING_DEG else "push the shafts apart hard"
    remedy = f"Over {limit}° the teeth {harm}: let the ratio change more slowly there."
    status: Status = "fail" if limit == _JAMMING_DEG else "warn" if steepest > limit else "pass"
    return Check("pressure-angle", status, message, steepest, limit, remedy, math.degrees(at))
