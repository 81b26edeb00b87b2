"""A cam's keys, and all that follows from them without any part: its size, its motion and the checks on them."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache, partial
from typing import Literal, NamedTuple, Self

import numpy as np
from pydantic import model_validator

from centrode.advice import Change, instruction, trials_allowed
from centrode.errors import MechanismError
from centrode.fields import LONGEST_LENGTH, Length, LengthOrZero
from centrode.geometry.jet import Jet
from centrode.machine.holes import shaft_room
from centrode.model import Analysis, Figure, Series
from centrode.profiles.cams.base import KIT_BASE
from centrode.profiles.cams.cam_pair import CamPair, Reading, Track
from centrode.profiles.cams.followers import USUAL_ROLLER, Follower, Guide, Rocker, Roller, Slider
from centrode.profiles.cams.lift import Lift
from centrode.profiles.cams.lift_source import LiftSource, require_stroke
from centrode.profiles.cams.limits import Limit, Remedy, curvature_checks, jump_checks, pressure_check
from centrode.profiles.cams.seating import from_lowest, seated_lift
from centrode.profiles.cams.sizing import Sizing, best_offset
from centrode.profiles.cams.steps import over_the_steps, step_checks
from centrode.settings import PartOptions
from centrode.wording import rounded_down, rounded_up

_USUAL_CLEARANCE = 0.05
# The customary least convex radius, as a share of the roller's radius or else of the stroke.
_USUAL_CURVATURE = 0.25
# The usual bore of a smaller cam has no standard keyway.
_LEAST_KEYED_BASE = 10.001
_RATE_FIGURES = ("velocity_max_mm_rad", "acceleration_max_mm_rad2")


class _Solution(NamedTuple):
    pair: CamPair
    size: float
    """The base radius, or the length of a linear cam."""
    notes: Analysis
    advice: Callable[[], Remedy]


class CamGeometry(LiftSource):
    form: Literal["disc", "groove", "conjugate", "linear"] = "disc"
    """A groove or a conjugate pair drives the follower both ways. A linear cam slides under it."""
    base_radius: Length | None = None
    """The least radius of the working surface. Without it, the least that meets the limits."""
    min_curvature_radius: Length | None = None
    """The limit for convex surfaces. Without it, a quarter of the roller's radius or else of the stroke."""
    clearance: LengthOrZero | None = None
    """How much wider a groove is than its roller. Without it, 0.05 mm, or a kit's running fit."""
    length: Length | None = None
    """The travel of a linear cam over which `lift` or `table` runs from 0 to 360°."""
    height: Length | None = None
    """Of a linear cam, from its foot to the lowest point of its surface. Without it, three roller radii."""

    @model_validator(mode="after")
    def _keys_fit_the_form(self) -> Self:
        source, linear = self._source, self.form == "linear"
        sized_by = "a linear cam's height" if linear else "the outline"
        unused = {
            "clearance": (self.form != "groove", 'that is for form = "groove"'),
            "height": (not linear, 'that is for form = "linear"'),
            "length": (not linear or source == "segments", "that is for a linear cam with a lift or a table"),
            "base_radius": (linear or source == "outline", f"{sized_by} gives its size"),
        }
        for key, (is_unused, reason) in unused.items():
            if is_unused and getattr(self, key) is not None:
                raise ValueError(f"has {key} = {getattr(self, key):g}, but {reason}")
        self._require_fitting_follower()
        if source == "outline" and self.form != "disc":
            raise ValueError(f'has form = "{self.form}", but an outline is read as a disc cam')
        if source == "outline" and self.follower.offset == "best":
            raise ValueError('has follower.offset = "best", but on a given outline the offset changes the motion')
        if self.load and self.load.spring_margin and self.form in ("groove", "conjugate"):
            raise ValueError(f"has load.spring_margin, but a {self.form} cam needs no spring")
        if linear:
            self._require_linear_keys(source)
        return self

    def _require_fitting_follower(self) -> None:
        follower = f'follower.type = "{self.follower.type}"'
        forms = {"flat": ("groove", "linear"), "flat-rocker": ("groove", "linear"), "knife": ("groove", "conjugate")}
        if self.form in forms.get(self.follower.type, ()):
            raise ValueError(f"has {follower}, but a {self.form} cam needs a roller")
        if any(segment.drop for segment in self.segments or ()):
            if self.form != "disc":
                raise ValueError(f"has a drop, but a {self.form} cam cannot have a step: use a short fall")
            if self.follower.flat:
                raise ValueError(f'has a drop, but with {follower} the face would bridge the step: use "knife"')

    def _require_linear_keys(self, source: str) -> None:
        if source != "segments" and self.length is None:
            raise ValueError(f"needs length, the travel over which the {source} runs from 0 to 360°")
        turning = {
            "follower.offset": self.follower.offset,
            "load.torque": self.load and self.load.torque,
            'direction = "clockwise"': self._sense < 0,
        }
        for key, given in turning.items():
            if given:
                raise ValueError(f"has {key}, but a linear cam has no shaft")

    @property
    def _closed(self) -> bool:
        return self.form != "linear"

    @property
    def _main(self) -> str:
        """The plate that the follower rests on."""
        return "island" if self.form == "groove" else "cam"

    def _options(self, part: str) -> PartOptions:
        """The island of a groove cam shares what is asked for the shaft of the whole cam, or of its back."""
        if part != "island":
            return super()._options(part)
        tables = [self.parts[name] for name in ("back", "cam", "island") if name in self.parts]
        return PartOptions().model_copy(update={key: value for t in tables for key, value in t if value is not None})

    def bore(self, part: str, default: float) -> float:
        asked = self._options(part).bore
        return default if asked is None else asked

    def _solved(self) -> tuple[CamPair, Analysis]:
        pair, size, notes, advice = self._given() if self._source == "outline" else self._designed()
        moving = over_the_steps(pair)
        checks = [
            *curvature_checks(pair, self._curvature_limit(pair.lift), advice),
            pressure_check(pair, self._pressure_limit, advice),
            *jump_checks(pair, is_smoothed=self.smooth is not None),
            *step_checks(moving, loaded=self.load is not None),
            *notes.checks,
        ]
        return moving, self._with_load(moving, Analysis({**self._figures(pair, size), **notes.figures}, checks))

    def _designed(self) -> _Solution:
        lift, notes = self._stated_lift()
        sizing = self._sizing(lift)
        size = self._size(sizing)
        return _Solution(sizing.pair(size), size, notes, cache(partial(self._remedy, sizing, size)))

    def _given(self) -> _Solution:
        contour, notes = self._given_outline()
        guide, tip = self.follower.unplaced_guide, self.follower.tip
        lift, guide = from_lowest(seated_lift(contour, guide, tip, self._sense), guide)
        require_stroke(lift, "outline")
        pair = CamPair(lift, guide, [Track("cam", tip, self._sense)], lift.stations, self._sense, outline=contour)
        advice = Remedy("The outline is as it was given: change it or the follower, or state the lift for a new cam.")
        return _Solution(pair, float(abs(contour.points(self.tolerance / 50)).min()), notes, lambda: advice)

    def _figures(self, pair: CamPair, size: float) -> dict[str, Figure]:
        radius, stations = pair.sharpest.value, pair.stations
        radius = max(0.0, radius) if pair.outline else radius
        figures: dict[str, Figure] = {
            "length_mm" if pair.length else "base_radius_mm": size,
            **self._stroke_figures(pair.lift.stroke),
            "pressure_angle_max_deg": pair.steepest.value,
            "curvature_radius_min_mm": radius if math.isfinite(radius) else None,
            "height_max_mm" if pair.length else "radius_max_mm": pair.reach,
        }
        if self.follower.offset == "best" and isinstance(pair.guide, Slider):
            figures["offset_mm"] = pair.guide.offset
        names = ("slope_max", "slope_rate_max_per_mm") if pair.length else _RATE_FIGURES
        rates = zip(names, self._rate_curves(pair, stations.lift), strict=True)
        return figures | {name: stations.highest(abs(rate.values)).value for name, rate in rates}

    def _curvature_limit(self, lift: Lift) -> Limit:
        usual = _USUAL_CURVATURE * (self.follower.radius or lift.stroke)
        return Limit(self.min_curvature_radius or usual, self.min_curvature_radius is not None)

    def _sizing(self, lift: Lift) -> Sizing:
        low, high = (0.0, math.inf) if self.form == "linear" else self.follower.base_range(lift.stroke)
        if not low < high:
            swing = math.degrees(lift.stroke / self.follower.lever)
            raise MechanismError(f"No cam can swing this rocker by {swing:.4g}°. Make the swing or its offset smaller.")
        low, high = max(low * (1 + 1e-4), 1e-3 * lift.stroke), min(high * (1 - 1e-4), LONGEST_LENGTH)
        limits = self._pressure_limit, self._curvature_limit(lift)
        blended = self.follower.type != "knife" or self.min_curvature_radius is not None
        return Sizing(partial(self._pair, lift), lift, *limits, low, high, self.tolerance, blended)

    def _least_base(self, sizing: Sizing) -> float:
        """The limits can be met by a cam that all but touches its own centre. This leaves room for a shaft."""
        options = self._options(self._main)
        bore = options.bore or 0.0
        keyed = _LEAST_KEYED_BASE if options.keyway and not bore else 0.0
        usual = self.follower.radius / 2 or min(sizing.curvature.value, _USUAL_CURVATURE * sizing.lift.stroke)
        return max(shaft_room(options, bore) + bore / 4, keyed, usual, KIT_BASE if self.kit else 0.0)

    def _size(self, sizing: Sizing) -> float:
        if self.form == "linear":
            return self.length or self.unit * sum(segment.duration for segment in self.segments or ())
        if self.base_radius is None:
            return sizing.least(sizing.excess, above=self._least_base(sizing))[0]
        if not sizing.low <= self.base_radius <= sizing.high:
            low, high = rounded_up(sizing.low / self.unit), rounded_down(sizing.high / self.unit)
            span = f"from {low:g} to {high:g}" if self.follower.rocks else f"from {low:g} up"
            remedy, change = self._remedy(sizing, self.base_radius)
            raise MechanismError(
                f"base_radius = {self.base_radius / self.unit:g}: the follower cannot stand on it and make its "
                f"stroke; it reaches base radii {span}. {remedy}",
                change=change,
            )
        return self.base_radius

    def _pair(self, unblended: Lift, size: float, lift: Lift) -> CamPair:
        tip, side, stations = self.follower.tip, self._sense, lift.stations
        if self.form == "linear":
            return CamPair(lift, self._linear_guide(lift.stroke), [Track("cam", tip, side)], stations, length=size)
        guide = self._placed_follower(unblended, size).guide(size)
        tracks = [Track("island" if self.form == "groove" else "cam", tip, side)]
        if self.form == "conjugate":
            tracks.append(Track("return-cam", tip.mirrored(guide, lift.stroke), side, -1))
        elif self.form == "groove" and isinstance(tip, Roller):
            tracks.append(Track("ring", Roller(tip.center, tip.radius + self._clearance), -side, -1))
        return CamPair(lift, guide, tracks, stations, side)

    def _placed_follower(self, lift: Lift, base: float) -> Follower:
        """With its best offset as a length. That of a flat face puts its stem amid the places where the cam pushes."""
        if self.follower.offset != "best":
            return self.follower
        height, velocity = lift.stations.lift.value, self._sense * lift.stations.lift.d(1)
        if self.form == "conjugate":
            height = np.minimum(height, lift.stroke - height)
        middle = float(velocity.max() + velocity.min()) / 2
        offset = middle if self.follower.flat else best_offset(velocity, height, base + self.follower.radius)
        return self.follower.model_copy(update={"offset": round(offset, 6) + 0.0})

    @property
    def _clearance(self) -> float:
        if self.clearance is not None:
            return self.clearance
        return self._order().fit if self.kit else _USUAL_CLEARANCE

    @property
    def _height(self) -> float:
        return self.height or 3 * (self.follower.radius or USUAL_ROLLER)

    def _linear_guide(self, stroke: float) -> Guide:
        radius, arm, above = self.follower.radius, self.follower.lever, self.follower.pivot_distance or 0.0
        if not self.follower.rocks:
            return Slider(0.0, self._height + radius)
        if not abs(radius - above) < arm or (low := math.asin((radius - above) / arm)) + stroke / arm >= math.pi / 2:
            level = rounded_up((radius + arm * math.sin(min(stroke / arm / 2, 1))) / self.unit)
            raise MechanismError(
                f"follower.pivot_distance = {above / self.unit:g}: the arm cannot reach the cam and make its swing. "
                f"Set it to {level:g}, and the arm lies level at mid-stroke.",
                change={"follower.pivot_distance": level},
            )
        return Rocker(complex(arm * math.cos(low), self._height + above), arm, low)

    def _remedy(self, sizing: Sizing, size: float) -> Remedy:
        """The size that meets both limits, and the one that clears an undercut if that is another."""
        noise = " A larger smooth irons out the noise, which bends the surface." if self._source == "table" else ""
        if not trials_allowed():
            return Remedy(f"Make the cam larger, or its law gentler.{noise}")
        advisable = partial(sizing.advisable, above=self._least_base(sizing), unit=self.unit)
        undercut = sizing.low <= size <= sizing.high and sizing.pair(size).undercut
        both, clear = advisable(sizing.excess), advisable(sizing.sharpness) if undercut else None
        if both:
            words, change = self._resized(both)
            alone = f"; {clear:g} clears the undercut alone" if clear not in (None, both) else ""
            return Remedy(f"To fix this, {words} to meet the limits{alone}.{noise}", change)
        rocker = ", or change follower.arm or follower.pivot_distance" if self.follower.rocks else ""
        words, change = self._resized(clear) if clear else ("", {})
        alone = f" To clear the undercut alone, {words}." if clear else ""
        return Remedy(f"No size meets both limits: use a gentler law{rocker}.{alone}{noise}", change)

    def _resized(self, size: float) -> tuple[str, Change]:
        """How to give the cam a size in the design's units, in words and as data."""
        if self.form == "linear" and self.segments:
            factor = size / sum(segment.duration for segment in self.segments)
            longer = [segment.lengthened(factor) for segment in self.segments]
            return f"lengthen the segments in proportion to a total of {size:g}", {"segments": longer}
        change = {"length" if self.form == "linear" else "base_radius": size}
        return instruction(change), change

    def _rate_curves(self, pair: CamPair, lift: Jet) -> list[Series]:
        if pair.length is None:
            return [Series("velocity_mm_rad", lift.d(1)), Series("acceleration_mm_rad2", lift.d(2))]
        rate = math.tau / pair.length
        return [Series("slope", lift.d(1) * rate), Series("slope_rate_per_mm", lift.d(2) * rate**2)]

    def _surface_curves(self, pair: CamPair, reading: Reading) -> list[Series]:
        """Positive where the surface is convex."""
        limit = 1 / self._curvature_limit(pair.lift).value
        return [Series("curvature_per_mm", reading.touch.curvature, (limit,))]
