"""Gears: two centrodes with conjugate teeth."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from centrode.advice import Change, trials_allowed
from centrode.errors import MechanismError
from centrode.geometry.curves import find_corners
from centrode.geometry.jet import Array, values
from centrode.geometry.rolling import RollingPair
from centrode.geometry.roots import maximum
from centrode.geometry.teeth.mesh import RUN_OUT_MODULES
from centrode.model import Analysis, Check, Contact, Mechanism, Mesh, Series, Status, cycle
from centrode.profiles.gears import advice
from centrode.profiles.gears.loads import GearLoad, LoadedPair
from centrode.profiles.gears.pair import FAULTS_OF_SHAPE, Pair
from centrode.profiles.gears.pitch_curves import PitchCurves
from centrode.profiles.gears.sizes import Sizes, Teeth, sizes_of
from centrode.profiles.gears.steps import Steps, has_steps
from centrode.profiles.gears.stronger import strength_cures, with_module_named
from centrode.profiles.gears.wheels import Edge
from centrode.profiles.teeth.form import CrampedError
from centrode.profiles.teeth.toothing import Toothing
from centrode.wording import at_angle

# Fewer teeth than this seldom drive.
_FEWEST_ADVISED = 12
_STEEP_DEG = 50
# Beyond this, friction alone locks even oiled flanks.
_JAMMING_DEG = 85
# A trial with more teeth takes seconds.
_LARGEST_TRIAL = 600
_FEW_TEETH = 60


@dataclass(frozen=True)
class Gearing:
    curves: PitchCurves
    pair: RollingPair
    toothing: Toothing
    steps: Steps | None


@dataclass(frozen=True, eq=False)
class _GearMesh(Mesh):
    """Keeps the teeth until the parts are built, when their loads can be worked out."""

    gearing: Gearing


class GearPair(Pair):
    """Non-circular gears with conjugate teeth: external, internal or with a rack."""

    kind: Literal["gear-pair"] = "gear-pair"
    teeth: Teeth = Field(default_factory=Teeth)
    load: GearLoad | None = None

    @model_validator(mode="after")
    def _teeth_suit_the_pair(self) -> Self:
        count, span = self.teeth.count, self.driver_span
        if count is None and self.teeth.given_module is None:
            raise ValueError("needs teeth.count or teeth.module")
        if isinstance(count, tuple) and (self.mesh == "rack" or (span and count[0] != count[1])):
            raise ValueError(f"has teeth.count = {list(count)}, where a rack or a segment takes one number")
        if isinstance(count, tuple) and self.turns and not span and Fraction(*count) != self.stated_ratio:
            raise ValueError(
                f"has turns = {list(self.turns)}, which teeth.count = {list(count)} contradicts; leave turns out"
            )
        return self

    def analyse(self) -> Analysis:
        return self._analysis(self._phased(self._gearing(self._sizes())))

    def assemble(self) -> Mechanism:
        return self._assembled(self._finished(self._sizes()))

    def checked(self) -> Mechanism:
        sizes = self._sizes()
        try:
            mechanism = self.finish(self._assembled(self._finished(sizes)))
        except CrampedError as error:
            if not trials_allowed():
                raise
            cures = self._cures(sizes.curves, set())
            raise CrampedError(f"{error} {advice.sentence(cures)}", change=cures[0] if cures else None) from None
        mechanism = with_module_named(self, mechanism, sizes.module)
        others = {check.code for check in mechanism.failures if not _is_fault(check)}
        return advice.with_cures(mechanism, _is_fault, lambda: self._cures(sizes.curves, others))

    def measured(self, mechanism: Mechanism) -> Mechanism:
        if self.load is None:
            return mechanism
        gearing = next(each.mesh.gearing for each in mechanism.contacts if isinstance(each.mesh, _GearMesh))
        parts = mechanism.part("driver"), mechanism.part("driven")
        first, second = (
            [each for each in mechanism.assembled if each.link == part.name and each is not part] for part in parts
        )
        loaded = LoadedPair(self.load, gearing.pair, gearing.toothing, parts, (first, second))
        mechanism = loaded.with_loads(mechanism, partial(strength_cures, self, gearing.toothing))
        if not mechanism.hardware:
            return mechanism
        # Imported only for a kit, since every module costs start-up time.
        from centrode.profiles.gears.shafts import with_shaft_stresses

        return with_shaft_stresses(self, mechanism, loaded)

    def _enlarged(self, times: float) -> Change:
        """A wheel with few teeth has no room round its shaft at any module, so it gets more of them."""
        count = (self.teeth.driver_count or math.inf) * math.ceil(times)
        module = self.in_mm().teeth.given_module or 0
        if self.mesh == "rack" or self.center_distance or not module:
            return super()._enlarged(times)
        if module >= 1 and count <= _FEW_TEETH:
            return self.teeth.more(math.ceil(times), 1)
        return super()._enlarged(times) if self.teeth.module else self.teeth.sized(times * module, self.unit)

    def _cures(self, curves: PitchCurves, excused: set[str]) -> list[Change]:
        """A trial may fail the `excused` checks, which the design fails for reasons of their own."""

        def works(change: Change) -> bool | None:
            design = self.with_changes(change).in_mm()
            if design.model_dump() == self.model_dump():
                return None
            gearing = design._gearing(design._sizes())
            toothing = gearing.toothing
            if toothing.cut.least_contact_ratio().value < 1:
                return None
            if max(len(teeth.numbers) for teeth in toothing.cut.wheels) > _LARGEST_TRIAL:
                return False
            toothing = toothing.relieved(design.tolerance, least_ratio=1)
            if toothing.is_crowded:
                return False
            built = design.finish(design._assembled(replace(gearing, toothing=toothing)))
            return all(check.code in excused for check in built.failures)

        finer = partial(self._finer, curves)
        varies = bool(np.ptp(values(curves.radius, np.linspace(*curves.constraints.range, 97))) > self.tolerance)
        return advice.tooth_cures(self, finer, self.teeth.usual_form(), works, varies=varies)

    @property
    def _steepest_slant(self) -> float:
        return _JAMMING_DEG - 10 - self.teeth.pressure_angle

    def _meshes(self) -> bool:
        return self._gearing(self._sizes()).toothing.cut.least_contact_ratio().value >= 1

    def _runs(self) -> bool:
        gearing = self._phased(self._gearing(self._sizes()))
        toothing = gearing.toothing.relieved(self.tolerance, least_ratio=1)
        return not toothing.is_crowded and self._has_sound_shape(self._assembled(replace(gearing, toothing=toothing)))

    def _finer(self, curves: PitchCurves, times: float) -> Change:
        """So many times the teeth on the same shapes."""
        if self.teeth.count is None:
            return self.teeth.sized((self.teeth.given_module or 0) / times, self.unit)
        change = self.teeth.more(times, 1 if self.open_span else curves.mean_ratio.numerator)
        is_held = self.center_distance or (self.mesh == "rack" and curves.typed_ratio)
        return {**change, self.teeth.size_key: None} if is_held and self.teeth.given_module else change

    def _sizes(self) -> Sizes:
        count, module, mean_ratio = self.teeth.driver_count, self.teeth.given_module, self.stated_ratio
        if isinstance(self.teeth.count, tuple) and not self.driver_span:
            mean_ratio = Fraction(*self.teeth.count)
        curves = self.lay_out(mean_ratio, math.pi * module * count if module and count else None)
        return sizes_of(self.teeth, curves, self.setting_for)

    def setting_for(self, ratio: Fraction) -> Change:
        count = self.teeth.driver_count
        if count is None or self.driver_span:
            return super().setting_for(ratio)
        least = math.ceil(_FEWEST_ADVISED / min(ratio.numerator, ratio.denominator))
        times = max(round(count / ratio.numerator), least)
        change: Change = {"teeth.count": [times * ratio.numerator, times * ratio.denominator]}
        return {**change, "turns": None} if self.turns else change

    def _gearing(self, sizes: Sizes) -> Gearing:
        curves, module, counts = sizes
        rack = self.teeth.rack(module, self.tolerance, self.unit)
        pair = curves.pair(RUN_OUT_MODULES * module)
        _require_smooth(pair, curves)
        start, end = pair.lengths_at(np.array(self.input_range(curves))).tolist()
        period = math.gcd(counts[0], counts[1]) if counts[0] and counts[1] else None
        toothing = Toothing(
            ("driver", "driven"), pair.by_length, counts, self.teeth, rack, "driver", start, end, pair.input_at, period
        )
        if not has_steps(pair, self.open_span):
            return Gearing(curves, pair, toothing, None)
        steps = Steps(pair, curves.constraints.range)
        return Gearing(curves, pair, steps.kept_clear(toothing), steps)

    def _phased(self, gearing: Gearing) -> Gearing:
        return gearing if gearing.steps else replace(gearing, toothing=gearing.toothing.well_phased())

    def _finished(self, sizes: Sizes) -> Gearing:
        gearing = self._phased(self._gearing(sizes))
        return replace(gearing, toothing=gearing.toothing.relieved(self.tolerance))

    def _analysis(self, gearing: Gearing) -> Analysis:
        curves, toothing = gearing.curves, gearing.toothing
        rolling = self.rolling_analysis(curves, gearing.pair)
        teeth = toothing.analysis(self.unit, partial(self._finer, curves))
        at, obliquity = maximum(lambda phi: abs(gearing.pair.obliquity(phi)), *curves.constraints.range)
        steepest = self.teeth.pressure_angle + math.degrees(obliquity)
        figures = {
            **rolling.figures,
            **teeth.figures,
            "pressure_angle_max_deg": steepest,
            "backlash_mm": toothing.backlash,
        }
        checks = [*rolling.checks, *teeth.checks, _pressure_angle_check(at, steepest)]
        if curves.drawn and curves.drawn.is_rounded:
            checks = list(map(advice.on_rounded_outline, checks))
        if gearing.steps:
            count = math.ceil((toothing.end - toothing.start) / toothing.rack.pitch)
            figures |= {"driver_teeth": count, "driven_teeth": count}
            checks.append(gearing.steps.check(toothing))
            figures["step_clearance_mm"] = gearing.steps.clearance(toothing)
        return Analysis(figures, checks)

    def _assembled(self, gearing: Gearing) -> Mechanism:
        curves, pair, toothing, steps = gearing.curves, gearing.pair, gearing.toothing, gearing.steps
        fastest = maximum(lambda phi: abs(values(pair.driver_curve, phi, 1)), *curves.constraints.range).value
        inputs = cycle(*self.input_range(curves), step=toothing.longest_step / fastest)
        mechanism = self.put_together(
            curves,
            pair,
            [steps.edge(toothing, wheel) if steps else _edge(toothing, wheel) for wheel in (0, 1)],
            Contact("driver", "driven", mesh=_GearMesh(toothing.backlash, _tangent(gearing), gearing)),
            inputs,
            self._analysis(gearing),
            mark=max(round(toothing.rack.module, 1), 2.0),
            driven=steps.driven() if steps else pair.driven,
        )
        angles = _pressure_angles(self.teeth.pressure_angle, pair.obliquity(inputs))
        return replace(mechanism, curves=[*mechanism.curves, *angles], design=toothing.worked_out(self.unit))


def _edge(toothing: Toothing, wheel: int) -> Edge:
    teeth = toothing.cut.wheels[wheel]
    start = complex(values(teeth.flanks.pitch, (1 - 2 * wheel) * toothing.start))
    pitch, depth = toothing.pitch_points(wheel), teeth.flanks.rack.dedendum
    return Edge(toothing.names[wheel], teeth.pieces, teeth.closed, pitch, depth, start)


def _tangent(gearing: Gearing) -> Callable[[Array], Array]:
    """Of the driver's pitch curve at each input, or NaN where no teeth are in mesh."""
    first, last = gearing.steps.in_mesh(gearing.toothing) if gearing.steps else (-math.inf, math.inf)

    def tangent(phi: Array) -> Array:
        return np.where((phi >= first) & (phi <= last), 1j * np.exp(1j * (phi - gearing.pair.obliquity(phi))), np.nan)

    return tangent


def _is_fault(check: Check) -> bool:
    """Whether other teeth might mend it, and it has no tried remedy yet."""
    if check.code == "contact-ratio":
        return (check.value or 0) < 1
    return check.status == "fail" and check.code in FAULTS_OF_SHAPE and not check.change


def _require_smooth(pair: RollingPair, curves: PitchCurves) -> None:
    start, end = curves.constraints.range
    beyond = 0.1 if pair.periodic else 0.0
    corners = find_corners(pair.driver_curve, start + beyond, end + beyond)
    if corners.size:
        place = at_angle((corners[0] + 1e-9) % math.tau if beyond else corners[0])
        raise MechanismError(
            f"pitch: the curve has a corner at {place}, where no tooth can be cut. "
            "Round it off, for example by giving it as a table with smooth."
        )


def _pressure_angles(rack_angle: float, obliquity: Array) -> Iterator[Series]:
    """A growing radius leans the driving flank's normal toward the direction of travel."""
    for flank, way in (("driving", -1), ("coasting", 1)):
        yield Series(f"{flank}_pressure_angle_deg", abs(rack_angle + way * np.degrees(obliquity)), (_STEEP_DEG,))


def _pressure_angle_check(at: float, steepest: float) -> Check:
    limit = _JAMMING_DEG if steepest >= _JAMMING_DEG else _STEEP_DEG
    message = f"The pressure angle reaches {steepest:.1f}° at input {at_angle(at)}."
    harm = "jam" if limit == _JAMMING_DEG else "push the shafts apart hard"
    remedy = f"Over {limit}° the teeth {harm}: let the ratio change more slowly there. {advice.TRAIN}"
    status: Status = "fail" if limit == _JAMMING_DEG else "warn" if steepest > limit else "pass"
    return Check("pressure-angle", status, message, steepest, limit, remedy, math.degrees(at), unit="°")
