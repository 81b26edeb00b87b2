"""Teeth on two centrodes: their figures and checks."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from centrode.advice import Change, advised
from centrode.geometry.curves import curvature
from centrode.geometry.jet import Array, Curve, values
from centrode.geometry.roots import maximum
from centrode.geometry.teeth.flanks import Rack
from centrode.geometry.teeth.mesh import ToothedPair, Wheel, cut_pairs
from centrode.geometry.teeth.outline import ToothedEdge
from centrode.geometry.teeth.relief import relief_rounds
from centrode.model import Analysis, Check, Figure, Status
from centrode.profiles.teeth.form import CrampedError, ToothForm
from centrode.wording import at_angle, rounded_down, rounded_up

# A tip passes a corner of its mate in about a quarter of a pitch.
_POSES_PER_TOOTH = 6
_COMFORTABLE_CONTACT_RATIO = 1.1
# In modules: a thinner tip chips, and burns away under a laser.
_THIN_TIP = 0.2
# A root or a tip parallel to a tighter bend would fold over itself.
_TIGHTEST_BEND = 0.95
_PHASES = 8
# In modules: a smaller departure from the rack is not counted.
_UNNOTICED = 0.01


@dataclass(frozen=True, eq=False)
class Toothing:
    """Two pitch curves by arc length, as `cut_pairs` takes them, and what is to be cut on them."""

    names: tuple[str, str]
    curves: tuple[Curve, Curve]
    counts: tuple[int | None, int | None]
    form: ToothForm
    rack: Rack
    shifted: str
    """The wheel whose teeth a profile shift moves outward."""
    start: float
    end: float
    input_at: Callable[[float], float]
    """From the length rolled to the input angle."""
    period: int | None = None
    """The teeth after which both wheels repeat, if they do."""
    phase: float = 0.0
    settled: ToothedPair | None = None
    """The teeth, once their phase or their tips have been chosen."""
    is_crowded: bool = False
    """Whether tips touch the mate where no relief could prevent it, or none that leaves the contact ratio asked for."""

    @property
    def shift(self) -> float:
        """The first wheel's profile shift, in mm."""
        return self.form.profile_shift * self.rack.module * (1 if self.names[0] == self.shifted else -1)

    @property
    def backlash(self) -> float:
        return self.form.play(self.rack.module)

    @property
    def longest_step(self) -> float:
        """The most that may be rolled from one pose to the next."""
        return self.rack.pitch / _POSES_PER_TOOTH

    def worked_out(self, unit: float) -> dict[str, float]:
        return self.form.worked_out(self.rack, unit)

    @cached_property
    def cut(self) -> ToothedPair:
        return self.settled or self._cut_at([self.phase])[0]

    def _cut_at(self, phases: Sequence[float]) -> list[ToothedPair]:
        wheels = [
            Wheel(curve, self.rack.shifted(way * self.shift), count)
            for curve, count, way in zip(self.curves, self.counts, (1, -1), strict=True)
        ]
        for name, wheel, way in zip(self.names, wheels, (1, -1), strict=True):
            self._require_room(name, wheel, way)
        return cut_pairs(wheels[0], wheels[1], self.start, self.end, phases)

    def well_phased(self) -> Toothing:
        """Where the contact ratio is under 1, with the teeth slid along to where it is greatest."""
        ratios = self.cut.handovers(0)[1]
        if ratios.min() >= 1 or np.ptp(ratios[np.isfinite(ratios)]) < 1e-3:
            return self
        choices = [self.cut, *self._cut_at([step / _PHASES for step in range(1, _PHASES)])]
        return replace(self, settled=max(choices, key=lambda choice: round(choice.least_contact_ratio().value, 3)))

    def relieved(self, tolerance: float, *, least_ratio: float = -math.inf) -> Toothing:
        """With each tip lowered until it clears the mate. If that cannot be done the tips stay whole.

        A trial that needs a contact ratio of `least_ratio` gives up as soon as that is lost.
        """
        for cut, is_clear in relief_rounds(self.cut, self.backlash, tolerance, self.period):
            if cut.least_contact_ratio().value < least_ratio:
                break
            if is_clear:
                return replace(self, settled=cut)
        return replace(self, settled=self.cut, is_crowded=True)

    def _require_room(self, name: str, wheel: Wheel, way: int) -> None:
        def fold(rolled: Array) -> Array:
            bend = curvature(wheel.pitch, way * rolled)
            return np.maximum(bend * wheel.rack.dedendum, -bend * wheel.rack.addendum)

        at, worst = maximum(fold, self.start, self.end)
        if not worst < _TIGHTEST_BEND:
            radius = 1 / abs(float(curvature(wheel.pitch, way * at)))
            place, needed = at_angle(self.input_at(at)), rounded_up(worst / _TIGHTEST_BEND * radius)
            raise CrampedError(
                f"The {name} part's pitch curve bends at a radius of {radius:.3g} mm at input {place}, "
                f"too tightly for teeth of module {self.rack.module:.3g} mm: it needs {needed:g} mm."
            )

    def analysis(self, unit: float, finer: Callable[[float], Change]) -> Analysis:
        """`finer` gives the change to so many times the teeth."""
        at, contact_ratio = self.cut.least_contact_ratio()
        wheels = list(zip(self.names, self.cut.wheels, (1, -1), strict=True))
        figures: dict[str, Figure] = {
            "module_mm": self.rack.module,
            **{f"{name}_teeth": len(teeth.numbers) for name, teeth, _ in wheels},
            "contact_ratio_min": contact_ratio,
            "tip_thickness_min_mm": min(float(teeth.tips.widths.min()) for teeth in self.cut.wheels),
            "undercut_teeth": sum(_teeth_with(teeth.fillets.undercut) for teeth in self.cut.wheels),
            "shortened_teeth": sum(_teeth_with(_lowered(teeth)) for teeth in self.cut.wheels),
        }
        checks = [*self.form.module_checks(self.rack.module, unit), self._contact_ratio_check(at, contact_ratio)]
        for name, teeth, way in wheels:
            checks += [*self._wheel_checks(name, teeth, way, finer), *self._form_checks(name, teeth)]
        return Analysis(figures, checks)

    def _contact_ratio_check(self, at: float, ratio: float) -> Check:
        angle = self.input_at(at)
        message = f"The least contact ratio is {ratio:.3f}, at input {at_angle(angle)}."
        place = complex(values(self.curves[0], at))
        if ratio < 1:
            # Whether that is within the tolerance is measured on the outlines, by the `drive` check.
            message += " Under 1, the edge of a tooth carries the drive until the next flank takes over, and wears."
        status: Status = "pass" if ratio >= _COMFORTABLE_CONTACT_RATIO else "warn"
        remedy, where = "More teeth or a gentler motion raise it.", (math.degrees(angle), self.names[0], place)
        return Check("contact-ratio", status, message, ratio, _COMFORTABLE_CONTACT_RATIO, remedy, *where)

    def _wheel_checks(
        self, name: str, teeth: ToothedEdge, way: int, finer: Callable[[float], Change]
    ) -> Iterator[Check]:
        def input_deg(flank: int) -> float:
            rolled, lap = way * teeth.flanks.center[flank], len(teeth.numbers) * self.rack.pitch
            rolled = self.start + (rolled - self.start) % lap if teeth.closed else np.clip(rolled, self.start, self.end)
            return math.degrees(self.input_at(float(rolled)))

        if count := _teeth_with(teeth.fillets.undercut):
            worst = int(teeth.fillets.form.argmin())
            place = complex(teeth.flanks.frame(teeth.fillets.form)[0][worst])
            at, total = input_deg(worst), len(teeth.numbers)
            message = f"The {name} part has {count} of its {total} teeth undercut, most at input {at:.1f}°."
            check = Check("undercut", "warn", f"{message} That weakens their roots.", count, 0, "", at, name, place)
            yield advised(check, *self._against_undercut(finer))
        else:
            yield Check("undercut", "pass", f"No tooth of the {name} part is undercut.", 0, 0, part=name)
        thinnest, limit = int(teeth.tips.widths.argmin()), _THIN_TIP * self.rack.module
        width, place = float(teeth.tips.widths[thinnest]), complex(teeth.tips.corner[2 * thinnest])
        message = f"The {name} part's thinnest tip is {width:.3g} mm wide."
        remedy = "A shorter addendum, or less profile shift or pressure angle, widens it."
        status: Status = "pass" if width >= limit else "warn"
        yield Check("tip", status, message, width, limit, remedy, input_deg(2 * thinnest), name, place, unit="mm")

    def _form_checks(self, name: str, teeth: ToothedEdge) -> Iterator[Check]:
        """Says where the teeth depart from the rack. That warns only if the design gave the value that gives way."""
        rack, fillets = teeth.flanks.rack, teeth.fillets
        radii = abs(teeth.flanks.frame(fillets.form)[0] - fillets.center)
        departures = {
            "addendum": ("a lower tip", rack.addendum + teeth.tips.foot.depth),
            "dedendum": ("a shallower root", rack.dedendum - fillets.floor.depth),
            "fillet": ("a smaller fillet", np.nan_to_num(rack.fillet - radii)),
        }
        for key, (what, lost) in departures.items():
            if count := _teeth_with(lost > _UNNOTICED * rack.module):
                most = float(lost.max())
                message = (
                    f"{count} of the {name} part's teeth have {what} than teeth.{key} gives, by up to {most:.3g} mm, "
                    "since there is no room for more."
                )
                status: Status = "pass" if getattr(self.form, key) is None else "warn"
                remedy = f"Give a smaller teeth.{key}, or leave it out."
                place = complex(teeth.tips.corner[lost.argmax()])
                yield Check("tooth-form", status, message, most, 0, remedy, None, name, place, unit="mm")

    def _against_undercut(self, finer: Callable[[float], Change]) -> Iterator[Change]:
        """More teeth end every undercut, and so may a profile shift."""
        rack, first, second = self.rack, self._sound_depth(0), self._sound_depth(1)
        yield finer(max((rack.form - self.shift) / first, (rack.form + self.shift) / second))
        least, most = (rack.form - first) / rack.module, (second - rack.form) / rack.module
        shift = rounded_up(least, 2) if least * rack.module > self.shift else rounded_down(most, 2)
        if least <= shift <= most and abs(shift) <= 0.7:
            yield {"teeth.profile_shift": shift if self.names[0] == self.shifted else -shift}

    def _sound_depth(self, wheel: int) -> float:
        """How deep a rack can cut the wheel's flanks with no undercut."""
        beyond, way = 0 if self.counts[0] else 3 * self.rack.pitch, 1 - 2 * wheel
        bend = maximum(lambda s: curvature(self.curves[wheel], way * s), self.start - beyond, self.end + beyond).value
        return math.sin(self.rack.pressure_angle) ** 2 / bend if bend > 0 else math.inf

    def pitch_points(self, wheel: int) -> Array:
        """The pitch curve under a wheel's teeth, eight points a tooth or more."""
        teeth = self.cut.wheels[wheel]
        first, last = teeth.flanks.center[[0, -1]] + np.array([-0.5, 0.5]) * self.rack.pitch
        return values(self.curves[wheel], np.linspace(first, last, max(8 * len(teeth.numbers), 360) + 1))


def _lowered(teeth: ToothedEdge) -> Array:
    rack = teeth.flanks.rack
    return np.asarray(rack.addendum + teeth.tips.foot.depth > _UNNOTICED * rack.module)


def _teeth_with(flanks: Array) -> int:
    return int(flanks.reshape(-1, 2).any(axis=1).sum())
