"""The figures and checks of a dwell linkage."""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from centrode.geometry.dwell import longest_rest
from centrode.geometry.jet import Array, values
from centrode.geometry.linkage import unscanned
from centrode.geometry.linkage.groups import Group
from centrode.geometry.roots import Extreme, minimum
from centrode.model import Analysis, Check, Figure, Series
from centrode.profiles.linkages.running import transmission_check
from centrode.synthesis.dwell.dimensions import transmission_cosines
from centrode.synthesis.dwell.length_errors import ToleranceStudy
from centrode.synthesis.dwell.six_links import Resting

# Peak over mean speed. A harmonic stroke has 1.57 and a cycloidal one 2.
SLUGGISH_RATIO = 3.0
# The share of the dwell that length errors, or play, may take before it is worth a warning.
_TOLERABLE_LOSS = 0.25
# In the base's longest links. Beyond it the coupler is heavy and limp, and it magnifies the play of its pins.
_LONGEST_ARM = 5


class LazyFigures(Mapping[str, Figure]):
    """A figure may be given as a function, which is called when the figure is read. A sweep reads only one."""

    def __init__(self, entries: Mapping[str, Figure | Callable[[], Figure]]) -> None:
        self.entries = entries

    def __getitem__(self, name: str) -> Figure:
        entry = self.entries[name]
        with np.errstate(all="ignore"):
            return entry() if callable(entry) else entry

    def __contains__(self, name: object) -> bool:
        return name in self.entries

    def __iter__(self) -> Iterator[str]:
        return iter(self.entries)

    def __len__(self) -> int:
        return len(self.entries)


@dataclass(frozen=True, eq=False)
class Study:
    six: Resting
    whole: Resting
    """The same as `six`, unless there is a drag link."""
    accuracy: float
    speed_share: float
    length_error: float

    @property
    def slides(self) -> bool:
        return self.whole.dimensions.takeoff.pivot is None

    def figures(self) -> dict[str, Figure | Callable[[], Figure]]:
        dimensions, travel, dwell = self.whole
        gain = {
            "six_link_dwell_deg": math.degrees(self.six.dwell.length),
            "dwell_gain": dwell.length / self.six.dwell.length,
        }
        return {
            "dwell_deg": math.degrees(dwell.length),
            "dwell_start_deg": math.degrees(dwell.start) % 360,
            **(gain if dimensions.drag else {}),
            "dwell_with_errors_deg": lambda: math.degrees(self.dwell_with_errors),
            "dwell_by_speed_deg": lambda: math.degrees(travel.slow_length(self.speed_share)),
            **({"stroke_mm": travel.stroke} if self.slides else {"swing_deg": math.degrees(travel.stroke)}),
            "peak_over_mean_speed": self.peak_over_mean_speed,
            "acceleration_max_mm_rad2" if self.slides else "ratio_slope_max": lambda: travel.peak(2),
            "transmission_angle_min_deg": math.degrees(self.least_transmission[0].value),
            **self._dimensions(),
        }

    def _dimensions(self) -> dict[str, Figure]:
        dimensions = self.whole.dimensions
        arm, takeoff = dimensions.point - dimensions.base.coupler, dimensions.takeoff
        found = {
            "point_x_mm": dimensions.point.real,
            "point_y_mm": dimensions.point.imag,
            "point_arm_mm": abs(arm),
            "point_angle_deg": (180 - math.degrees(cmath.phase(arm))) % 360,
            "position_deg": math.degrees(dimensions.position) % 360,
            "phase_deg": math.degrees(dimensions.phase) if dimensions.drag else None,
            "link_mm": None if takeoff.link is None else abs(takeoff.link),
            "pivot_mm": takeoff.pivot,
        }
        return {name: float(value) for name, value in found.items() if value is not None}

    @cached_property
    def peak_over_mean_speed(self) -> float:
        return self.whole.travel.peak_over_mean_speed(self.whole.dwell)

    @cached_property
    def dwell_with_errors(self) -> float:
        if not self.length_error:
            return self.whole.dwell.length
        return ToleranceStudy(self.whole, self.length_error).dwell(self.accuracy)

    @cached_property
    def least_transmission(self) -> tuple[Extreme, Group]:
        """A four-bar's is where its crank lies along its frame; only an output link's must be searched for."""
        dimensions, at = self.whole.dimensions, np.array([0, math.pi])
        if dimensions.drag is None and dimensions.takeoff.link is None:
            near, far = map(abs, transmission_cosines(*dimensions.base))
            return Extreme(math.pi * (far > near), math.acos(max(near, far))), dimensions.base.chain().group_of[
                "coupler"
            ]
        movement = unscanned(dimensions.chain())
        if dimensions.drag:
            at = np.append(at, dimensions.drag.input_at(at - dimensions.phase) % math.tau)
        if dimensions.takeoff.link is not None:
            at = np.append(at, minimum(movement.transmission_angle, 0, math.tau).at)
        state, groups = movement.state(at), movement.chain.groups
        sines = np.array([group.transmission(state) + 0 * at for group in groups])
        worst, where = divmod(int(sines.argmin()), len(at))
        return Extreme(float(at[where]), math.asin(sines[worst, where])), groups[worst]

    def transmission_check(self) -> Check:
        return transmission_check(*self.least_transmission)

    def exit_check(self) -> Check:
        travel, ratio = self.whole.travel, self.peak_over_mean_speed
        drag_to_blame = ratio > SLUGGISH_RATIO >= self.six.travel.peak_over_mean_speed(self.six.dwell)
        fastest = float(travel.law.knots[abs(travel.jet.d(1)).argmax()])
        return Check(
            "sluggish-exit",
            "pass" if ratio <= SLUGGISH_RATIO else "warn",
            f"Outside the dwell the output's peak speed is {ratio:.2f} times its mean; over "
            f"{SLUGGISH_RATIO:g}, it leaves the dwell sluggishly and rushes the rest of the stroke.",
            ratio,
            SLUGGISH_RATIO,
            "Shorten drag_link.frame, which gives up some dwell."
            if drag_to_blame
            else "Try another position or point.",
            math.degrees(fastest) % 360,
        )

    def arm_check(self) -> Check:
        dimensions = self.whole.dimensions
        arm, limit = float(abs(dimensions.point)), _LONGEST_ARM * max(dimensions.base)
        return Check(
            "coupler-arm",
            "pass" if arm <= limit else "warn",
            f"The coupler point is {arm:.4g} mm from A; beyond {limit:.4g} mm the coupler is unwieldy.",
            arm,
            limit,
            "Move the position away from where the coupler's angle stands still, or take another point.",
            part="coupler",
            place=complex(dimensions.point),
            unit="mm",
        )

    def length_error_check(self) -> Check:
        left, whole = math.degrees(self.dwell_with_errors), math.degrees(self.whole.dwell.length)
        found = f"as little as {left:.1f}° of the dwell of {whole:.1f}° is left" if left else "the linkage may jam"
        return Check(
            "length-error",
            "pass" if left >= (1 - _TOLERABLE_LOSS) * whole else "warn",
            f"With each length off by {self.length_error:g} mm, {found}.",
            left,
            (1 - _TOLERABLE_LOSS) * whole,
            "Build it larger, ask for a coarser accuracy, or search with optimize.robust = true.",
            unit="°",
        )

    def with_play(self, inputs: Array, play: Array, fit_key: str) -> Analysis:
        """`play` is how far the output may lie to either side at each input of the turn, as it slides or turns."""
        _, travel, dwell = self.whole
        output, play = values(travel.law, inputs[:-1]), np.nan_to_num(play[:-1], nan=np.inf)
        around = int(np.cos(inputs[:-1] - dwell.middle).argmax())
        steps = longest_rest(output - play, output + play, self.accuracy * travel.stroke, around)
        left, whole = math.degrees(steps * (inputs[1] - inputs[0])), math.degrees(dwell.length)
        resting = (inputs[:-1] - dwell.start) % math.tau <= dwell.length
        share = 2 * float(play[resting].max(initial=play[around])) / travel.stroke
        check = Check(
            "dwell-play",
            "pass" if left >= (1 - _TOLERABLE_LOSS) * whole else "warn",
            f"The play in the pins lets the resting output move by {share:.2g} of its stroke, which leaves "
            f"{left:.1f}° of the dwell of {whole:.1f}°.",
            left,
            (1 - _TOLERABLE_LOSS) * whole,
            f"Load the output one way with a spring or a weight, which takes up the play. Or set a smaller {fit_key}, "
            "build it larger, or ask for a coarser accuracy.",
            unit="°",
        )
        return Analysis({"dwell_with_play_deg": left}, [check])

    def travel_curve(self, inputs: Array) -> Series:
        """The output from its design position, with the dwell and its band."""
        dimensions, travel, dwell = self.whole
        unit, scale = ("mm", 1.0) if self.slides else ("deg", math.degrees(1))
        within_turn = travel.around + (inputs - travel.around) % math.tau
        order = np.argsort(within_turn)
        output = np.empty(len(inputs))
        output[order] = scale * dimensions.takeoff.travel(dimensions.state(within_turn[order])).value
        band = (scale * dwell.floor, scale * (dwell.floor + self.accuracy * travel.stroke))
        start = math.degrees(dwell.start) % 360
        end = start + math.degrees(dwell.length)
        spans = ((start, end),) if end <= 360 else ((0.0, end - 360), (start, 360.0))
        return Series(f"travel_{unit}", output, band, spans, "dwell")
