"""The `cam` kind: disc, groove, conjugate and linear cams."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from centrode.errors import InputError, MechanismError
from centrode.fields import LONGEST_LENGTH, DataFile, Length, LengthOrZero, Number
from centrode.geometry.contour import Region
from centrode.geometry.jet import Jet
from centrode.geometry.motion import carried, fixed
from centrode.inputs.formula import Formula
from centrode.machine.features import usual_bore
from centrode.model import Analysis, Check, Figure, Hardware, Mechanism, Part, Series
from centrode.profiles.cams import plates
from centrode.profiles.cams.base import FollowerDesign
from centrode.profiles.cams.datums import shaft_room
from centrode.profiles.cams.follower_motion import with_recovered_motion
from centrode.profiles.cams.followers import Guide, Rocker, Roller, Slide
from centrode.profiles.cams.layout import Layout, Reading, Track
from centrode.profiles.cams.lift import Lift, Segment, Stations, from_law, from_segments
from centrode.profiles.cams.limits import Limit, Sizing, curvature_checks, jump_checks, pressure_check
from centrode.profiles.cams.loads import Loading
from centrode.profiles.cams.plates import Plates
from centrode.profiles.cams.sources import fitted_table, require_cuttable
from centrode.settings import PartOptions
from centrode.wording import rounded_down, rounded_up

_USUAL_CLEARANCE = 0.05
# The customary least convex radius, as a share of the roller's radius or of a flat follower's stroke.
_USUAL_CURVATURE = 0.25
# The usual bore of a smaller cam has no standard keyway.
_LEAST_KEYED_BASE = 10.001


class Cam(FollowerDesign):
    """A disc, groove, conjugate or linear cam that gives its follower a wanted lift."""

    kind: Literal["cam"] = "cam"
    form: Literal["disc", "groove", "conjugate", "linear"] = "disc"
    """A groove or a conjugate pair drives the follower both ways. A linear cam slides under it."""
    segments: Annotated[list[Segment], Field(min_length=1, max_length=360)] | None = None
    """Rises, falls and dwells, from input 0."""
    lift: Formula | None = None
    """The lift as a formula of phi, which runs from 0 to 2π: a length, or degrees for a rocker."""
    table: DataFile | None = None
    """A file of measured lifts against the angle."""
    smooth: Annotated[Number, Field(gt=0)] | None = None
    """How far the law may pass from the table's values. Without it, their rounding."""
    base_radius: Length | None = None
    """The least radius of the working surface. Without it, the least that meets the limits."""
    min_curvature_radius: Length | None = None
    """The limit for convex surfaces. Without it, a quarter of the roller's radius or of a flat follower's stroke."""
    clearance: LengthOrZero | None = None
    """How much wider a groove is than its roller. Without it, 0.05 mm."""
    length: Length | None = None
    """The travel of a linear cam over which `lift` or `table` runs from 0 to 360°."""
    height: Length | None = None
    """Of a linear cam, from its foot to the lowest point of its surface. Without it, three roller radii."""

    @model_validator(mode="after")
    def _keys_fit_the_form(self) -> Self:
        source, linear = self.one_of("segments", "lift", "table"), self.form == "linear"
        unused = {
            "smooth": (source != "table", "only a table is smoothed"),
            "clearance": (self.form != "groove", 'that is for form = "groove"'),
            "height": (not linear, 'that is for form = "linear"'),
            "length": (not linear or source == "segments", "that is for a linear cam with a lift or a table"),
            "base_radius": (linear, "a linear cam has a height instead"),
        }
        for key, (is_unused, reason) in unused.items():
            if is_unused and getattr(self, key) is not None:
                raise ValueError(f"has {key} = {getattr(self, key):g}, but {reason}")
        if self.follower.flat and self.form in ("groove", "linear"):
            raise ValueError(f'has follower.type = "{self.follower.type}", but a {self.form} cam needs a roller')
        if linear:
            self._require_linear_keys(source)
        return self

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

    @model_validator(mode="after")
    def _segments_close(self) -> Self:
        if not self.segments:
            return self
        turn = sum(segment.duration for segment in self.segments)
        rises, falls = (sum(max(side * segment.change, 0) for segment in self.segments) for side in (1, -1))
        if not rises + falls:
            raise ValueError("has segments that only dwell: add a rise and a fall")
        if self.form != "linear" and abs(turn - 360) > 1e-3:
            change = f"add {360 - turn:g}°" if turn < 360 else f"take away {turn - 360:g}°"
            raise ValueError(f"has segments that take {turn:g}°, but a turn is 360°: {change}")
        if self.form != "linear" and not math.isclose(rises, falls, rel_tol=1e-9):
            raise ValueError(f"has segments that rise by {rises:.9g} and fall by {falls:.9g}: make the two equal")
        return self

    def analyse(self) -> Analysis:
        return self._solved()[1]

    def assemble(self) -> Mechanism:
        layout, analysis = self._solved()
        shaped = self._plates(layout)
        parts = self._stacked(layout, shaped)
        mechanism = self._mechanism(layout, parts, analysis)
        checks = [*mechanism.checks, *self._datum_checks(shaped)]
        mechanism = replace(mechanism, checks=checks, design=self._worked_out(analysis))
        if self.form == "groove":
            back, top = parts[0], max(part.z + part.thickness for part in parts)
            mechanism = replace(mechanism, hardware=[*mechanism.hardware, *_dowels(layout, shaped, back.z, top)])
            parts = [replace(back, thickness=top - back.z)]
        if layout.sharpest.value <= 0:
            # The undercut is the cause; that the follower then leaves the surface is no news.
            return replace(mechanism, contacts=())
        mechanism = with_recovered_motion(mechanism, layout)
        for part, name in zip(parts, ("blank", "return-blank"), strict=False):
            mechanism = self._with_blank(mechanism, part, shaped.datum_contours, name=name)
        return mechanism

    def _worked_out(self, analysis: Analysis) -> dict[str, float]:
        """The lengths that were left out, for the report's copy of the design."""
        found = {
            "base_radius": analysis.figures.get("base_radius_mm"),
            "height": self._height if self.form == "linear" else None,
            "clearance": self._clearance if self.form == "groove" else None,
            "follower.roller_radius": self.follower.radius or None,
        }
        return {key: value / self.unit for key, value in found.items() if isinstance(value, float)}

    def _datum_checks(self, shaped: Plates) -> list[Check]:
        """Two plates on one shaft must be set in step, by datum holes or by what keys them to it."""
        options = self._options(self._main)
        if self.form == "disc" or shaped.regions[self._main].holes or options.keyway or options.flat:
            return []
        remedy = "Use a greater height."
        if self.form != "linear":
            remedy = "Use a larger base_radius, or set it in step by a keyway or a flat in parts.cam."
        return [
            Check("datums", "warn", f"{self._main} has no room for two datum holes.", 0, 2, remedy, part=self._main)
        ]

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

    def _law(self) -> tuple[Lift, dict[str, Figure]]:
        scale = math.radians(self.follower.lever) if self.follower.rocks else self.unit
        closed = self.form != "linear"
        if self.segments:
            return from_segments(self.segments, scale=scale, closed=closed), {}
        if self.lift:
            require_cuttable(self.lift, "lift", closed=closed)
            lift, figures = from_law(self.lift, scale=scale, closed=closed), {}
        else:
            unit = "deg" if self.follower.rocks else self.units
            law, error = fitted_table(self, "table", self.table or "", "lift", unit, closed=closed, within=self.smooth)
            lift = from_law(law, scale=scale, closed=closed)
            figures = {"fit_error_deg": error} if self.follower.rocks else {"fit_error_mm": error * self.unit}
        if not 1e-6 < lift.stroke < LONGEST_LENGTH:
            key = f"lift = {self.lift.text!r}" if self.lift else f"table = {self.table!r}"
            raise InputError(f"{key}: the stroke is {lift.stroke:.3g} mm. The lift must vary, by less than 100 m.")
        return lift, {**figures}

    def _solved(self) -> tuple[Layout, Analysis]:
        lift, fit_figures = self._law()
        sizing = self._sizing(lift)
        size = self._size(sizing)
        layout = sizing.layout(size)
        remedy = cache(partial(self._remedy, sizing, size))
        checks = [*curvature_checks(layout, sizing.curvature, remedy), pressure_check(layout, sizing.pressure, remedy)]
        radius, stations = layout.sharpest.value, layout.stations
        rates = self._rate_curves(layout, stations.lift)
        figures: dict[str, Figure] = {
            "length_mm" if layout.length else "base_radius_mm": size,
            **self._stroke_figures(lift.stroke),
            "pressure_angle_max_deg": layout.steepest.value,
            "curvature_radius_min_mm": radius if math.isfinite(radius) else None,
            "height_max_mm" if layout.length else "radius_max_mm": layout.reach,
        }
        names = ("slope_max", "slope_rate_max_per_mm") if layout.length else _RATE_FIGURES
        figures |= {name: stations.highest(abs(rate.values)).value for name, rate in zip(names, rates, strict=True)}
        return layout, self._with_load(layout, Analysis(figures | fit_figures, [*checks, *jump_checks(layout)]))

    def _curvature_limit(self, lift: Lift) -> Limit:
        usual = _USUAL_CURVATURE * (self.follower.radius or lift.stroke)
        return Limit(self.min_curvature_radius or usual, self.min_curvature_radius is not None)

    def _sizing(self, lift: Lift) -> Sizing:
        low, high = (0.0, math.inf) if self.form == "linear" else self.follower.base_range(lift.stroke)
        if not low < high:
            swing = math.degrees(lift.stroke / self.follower.lever)
            raise MechanismError(f"No cam can swing this rocker by {swing:.4g}°. Make the swing or its offset smaller.")
        low, high = max(low * (1 + 1e-4), 1e-3 * lift.stroke), min(high * (1 - 1e-4), LONGEST_LENGTH)
        return Sizing(self._lay_out, lift, self._pressure_limit, self._curvature_limit(lift), low, high, self.tolerance)

    def _least_base(self, sizing: Sizing) -> float:
        """The limits can be met by a cam that all but touches its own centre. This leaves room for a shaft."""
        options = self._options(self._main)
        bore = options.bore or 0.0
        keyed = _LEAST_KEYED_BASE if options.keyway and not bore else 0.0
        usual = self.follower.radius / 2 or min(sizing.curvature.value, _USUAL_CURVATURE * sizing.lift.stroke)
        return max(shaft_room(options, bore) + bore / 4, keyed, usual)

    def _size(self, sizing: Sizing) -> float:
        if self.form == "linear":
            return self.length or self.unit * sum(segment.duration for segment in self.segments or ())
        if self.base_radius is None:
            return sizing.least(sizing.excess, above=self._least_base(sizing))[0]
        if not sizing.low <= self.base_radius <= sizing.high:
            low, high = rounded_up(sizing.low / self.unit), rounded_down(sizing.high / self.unit)
            span = f"from {low:g} to {high:g}" if self.follower.rocks else f"from {low:g} up"
            raise MechanismError(
                f"base_radius = {self.base_radius / self.unit:g}: the follower cannot stand on it and make its "
                f"stroke; it reaches base radii {span}. {self._remedy(sizing, self.base_radius)}"
            )
        return self.base_radius

    def _lay_out(self, size: float, lift: Lift, stations: Stations) -> Layout:
        tip, side = self.follower.tip, self._sense
        if self.form == "linear":
            return Layout(lift, self._linear_guide(lift.stroke), [Track("cam", tip, side)], stations, length=size)
        guide = self.follower.guide(size)
        tracks = [Track("island" if self.form == "groove" else "cam", tip, side)]
        if self.form == "conjugate":
            tracks.append(Track("return-cam", tip.mirrored(guide, lift.stroke), side, -1))
        elif self.form == "groove" and isinstance(tip, Roller):
            tracks.append(Track("ring", Roller(tip.center, tip.radius + self._clearance), -side, -1))
        return Layout(lift, guide, tracks, stations, side)

    @property
    def _clearance(self) -> float:
        return _USUAL_CLEARANCE if self.clearance is None else self.clearance

    @property
    def _height(self) -> float:
        return self.height or 3 * self.follower.radius

    def _linear_guide(self, stroke: float) -> Guide:
        radius, arm, above = self.follower.radius, self.follower.lever, self.follower.pivot_distance or 0.0
        if not self.follower.rocks:
            return Slide(0.0, self._height + radius)
        if not abs(radius - above) < arm or (low := math.asin((radius - above) / arm)) + stroke / arm >= math.pi / 2:
            level = rounded_up((radius + arm * math.sin(min(stroke / arm / 2, 1))) / self.unit)
            raise MechanismError(
                f"follower.pivot_distance = {above / self.unit:g}: the arm cannot reach the cam and make its swing. "
                f"Set it to {level:g}, and the arm lies level at mid-stroke."
            )
        return Rocker(complex(arm * math.cos(low), self._height + above), arm, low)

    def _remedy(self, sizing: Sizing, size: float) -> str:
        """The size that meets both limits, and the one that clears an undercut if that is another."""
        both = self._advisable(sizing, sizing.excess)
        undercut = sizing.low <= size <= sizing.high and sizing.layout(size).sharpest.value <= 0
        clear = self._advisable(sizing, sizing.sharpness) if undercut else None
        key = "length" if self.form == "linear" else "base_radius"
        verb = "Lengthen the segments in proportion, to" if key == "length" and self.segments else f"Set {key} ="
        noise = " A larger smooth irons out a table's noise, which bends the surface." if self.table else ""
        if both and clear not in (None, both):
            return f"{verb} {both:g} to meet the limits; {clear:g} clears the undercut alone.{noise}"
        if both:
            return f"{verb} {both:g} to meet the limits.{noise}"
        rocker = ", or change follower.arm or follower.pivot_distance" if self.follower.rocks else ""
        part_way = f" {verb} {clear:g} to clear the undercut alone." if clear else ""
        return f"No {key} meets both limits: use a gentler law{rocker}.{part_way}{noise}"

    def _advisable(self, sizing: Sizing, excess: Callable[[float], float]) -> float | None:
        """The least size without excess, in the design's units and with as few digits as still work."""
        least, met = sizing.least(excess, above=self._least_base(sizing))
        rounded = (rounded_up(least / self.unit, digits) for digits in (3, 4, 6))
        return next((value for value in rounded if met and excess(value * self.unit) <= 0), None)

    def _rate_curves(self, layout: Layout, lift: Jet) -> list[Series]:
        if layout.length is None:
            return [Series("velocity_mm_rad", lift.d(1)), Series("acceleration_mm_rad2", lift.d(2))]
        rate = math.tau / layout.length
        return [Series("slope", lift.d(1) * rate), Series("slope_rate_per_mm", lift.d(2) * rate**2)]

    def _surface_curves(self, layout: Layout, reading: Reading) -> list[Series]:
        """Positive where the surface is convex."""
        own = 1 / self.follower.radius if self.follower.radius else 0.0
        limit = 1 / self._curvature_limit(layout.lift).value
        return [Series("curvature_per_mm", reading.touch.crowding - own, (limit,))]

    def _loading(self, layout: Layout) -> Loading | None:
        if self.load is None:
            return None
        tip = "roller" if not self.follower.flat else "shoe" if self.form == "conjugate" else "follower"
        widths = [min(self.thickness(self._main), self.thickness(tip))]
        if self.form == "groove":
            depth = self.thickness(self._main)
            widths = 2 * [min(depth - 0.1 * min(depth, self.stock.thickness), self.thickness(tip))]
        elif self.form == "conjugate":
            widths.append(min(self.thickness("return-cam"), self.thickness(f"return-{tip}")))
        return Loading(self.load, layout, widths)

    def _usual_bore(self, layout: Layout) -> float:
        return usual_bore(max(float(abs(layout.readings[0].touch.point).min()), self.tolerance))

    def _plates(self, layout: Layout) -> Plates:
        usual = 0.0 if layout.length else self._usual_bore(layout)
        taken = shaft_room(self._options(self._main), self.bore(self._main, usual))
        if self.form == "linear":
            return plates.bar(
                layout, self.tolerance, lead=min(1.5 * self.follower.radius, self._height / 2), taken=taken
            )
        if self.form == "groove":
            return plates.groove(layout, self.tolerance, roller=self.follower.radius, taken=taken)
        if self.form == "conjugate":
            return plates.pair(layout, self.tolerance, taken=taken)
        return plates.discs(layout, self.tolerance)

    def _stacked(self, layout: Layout, shaped: Plates) -> list[Part]:
        main, usual = self._main, None if layout.length else self._usual_bore(layout)
        bore = self.bore(main, usual or 0.0)
        floor = self._floor(main, bore)

        def plate(name: str, region: Region, z: float, thickness: float | None = None) -> Part:
            twin = main if name == "return-cam" else None
            body = "cam" if self.form == "groove" else None
            part = Part(name, region, layout.cam, thickness or self.thickness(name), z, blank_of=twin, body=body)
            return replace(part, bore=None if name == "ring" else usual, tolerance=self.tolerance)

        regions = shaped.regions
        if self.form == "groove":
            z, depth = floor + self.thickness("back"), self._options("ring").thickness or self.thickness(main)
            return [
                plate("back", regions["back"], floor),
                plate(main, regions[main], z),
                plate("ring", regions["ring"], z, depth),
            ]
        cam = plate(main, regions[main], floor)
        if self.form != "conjugate":
            return [cam]
        over_follower = self._follower_level(cam) + self.thickness("follower") + self._gap
        z = max(over_follower, floor + cam.thickness + self._hub_length(main, bore, "top"))
        return [cam, plate("return-cam", regions["return-cam"], z)]


_RATE_FIGURES = ("velocity_max_mm_rad", "acceleration_max_mm_rad2")


def _dowels(layout: Layout, shaped: Plates, bottom: float, top: float) -> list[Hardware]:
    return [
        Hardware(f"dowel-{i}", "pin", diameter, top - bottom, bottom, carried(fixed(center), layout.cam))
        for i, (center, diameter) in enumerate(shaped.datums.items(), 1)
    ]
