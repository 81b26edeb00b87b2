"""The `eccentric` kind: a round disc, turning off its centre, that drives a roller.

Its roller keeps the pitch radius from the disc's centre, so it moves as a slider-crank or a four-bar
does. The *line of centres*, from the disc's centre to the roller's, is their coupler.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable
from dataclasses import replace
from typing import Annotated, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from centrode.advice import advised, remedy
from centrode.errors import MechanismError
from centrode.fields import LONGEST_LENGTH, Degrees, Length, Number
from centrode.geometry import motion
from centrode.geometry.contour import Region
from centrode.geometry.jet import Array, Jet, arg, cis, values
from centrode.geometry.motion import Motion, Pose
from centrode.geometry.piecewise import Stretch
from centrode.geometry.roots import roots
from centrode.geometry.shapes import circle
from centrode.machine.features import usual_bore
from centrode.model import FRAME, Analysis, Check, Dimension, Figure, Mechanism, Part, Scheme, Series, Sketch, Slide
from centrode.profiles.cams.base import KIT_BASE, KIT_ROLLER, FollowerDesign
from centrode.profiles.cams.cam_pair import CamPair, Track
from centrode.profiles.cams.followers import USUAL_ROLLER, Rocker
from centrode.profiles.cams.lift import Lift, Stations
from centrode.profiles.cams.limits import Remedy, pressure_check
from centrode.profiles.cams.loads import Loading
from centrode.wording import rounded_down, rounded_up

# One smooth wave needs few stations, and a sweep asks for thousands of designs.
_STATIONS = 721


class Disc(NamedTuple):
    eccentricity: float
    pitch_radius: float


class Eccentric(FollowerDesign):
    """A round disc, turning off its centre, that drives a sliding or rocking roller."""

    kind: Literal["eccentric"] = "eccentric"
    stroke: Length | None = None
    """How far the roller travels; on a rocker, along its arc."""
    swing: Annotated[Degrees, Field(gt=0, lt=180)] | None = None
    """How far a rocker turns, in place of the stroke."""
    eccentricity: Length | None = None
    """From the shaft to the disc's centre, in place of the stroke."""
    pitch_radius: Length | None = None
    """From the disc's centre to the roller's. Without it, the least that keeps within max_pressure_angle."""
    radius_ratio: Annotated[Number, Field(gt=1, le=1e4)] | None = None
    """λ, the pitch radius over the eccentricity, in place of pitch_radius."""
    position: Degrees | None = None
    """An input angle at which to report the value of each curve as a figure."""
    fixed: Literal["frame", "eccentric", "roller", "follower"] = "frame"
    """The part that is held still. The input is always the eccentric's turn against the frame."""

    @model_validator(mode="after")
    def _sized_once(self) -> Self:
        self.one_of("stroke", "swing", "eccentricity")
        if self.pitch_radius or self.radius_ratio:
            self.one_of("pitch_radius", "radius_ratio")
        elif self.max_pressure_angle is None:
            raise ValueError("needs one of max_pressure_angle, pitch_radius or radius_ratio, to size the disc")
        if self.swing and not self.follower.rocks:
            raise ValueError(f'has swing = {self.swing:g}, but that is for follower.type = "rocker": give the stroke')
        if not self.follower.rolls:
            raise ValueError(
                f'has follower.type = "{self.follower.type}", but an eccentric drives a roller. '
                'Under a sliding face, kind = "cam" with a harmonic rise and fall of 180° each is the same disc'
            )
        if not self._follower_moves and self.load and self.load.mass:
            raise ValueError(f'has load.mass = {self.load.mass:g}, but with fixed = "{self.fixed}" it does not move')
        return self

    def _solved(self) -> tuple[CamPair, Analysis]:
        disc = self._disc()
        design = self._with_roller(disc)
        pair = design._pair(disc)
        return pair, design._analysis(disc, pair)

    @property
    def _follower_moves(self) -> bool:
        return self.fixed in ("frame", "eccentric")

    def assemble(self) -> Mechanism:
        disc = self._disc()
        design = self._with_roller(disc)
        return replace(design._assembled(disc), design={"follower.roller_radius": design.follower.radius / self.unit})

    def _with_roller(self, disc: Disc) -> Self:
        """A roller that is not given takes at most half of the way to the shaft, or in a kit what the shaft leaves."""
        nearest = disc.pitch_radius - disc.eccentricity
        fitting = min(USUAL_ROLLER, rounded_down(max(nearest - KIT_BASE, KIT_ROLLER) if self.kit else nearest / 2, 2))
        follower = self.follower.model_copy(update={"roller_radius": self.follower.roller_radius or fitting})
        return self.model_copy(update={"follower": follower})

    def _assembled(self, disc: Disc) -> Mechanism:
        pair, working = self._pair(disc), disc.pitch_radius - self.follower.radius
        analysis = self._analysis(disc, pair)
        if working <= disc.eccentricity:
            failures = [check for check in analysis.checks if check.status == "fail"]
            raise MechanismError("\n".join(map(str, failures)), change=failures[-1].change)
        usual, region = usual_bore(working - disc.eccentricity), Region(circle(working, disc.eccentricity))
        part = Part("eccentric", region, pair.cam, self.thickness("eccentric"), bore=usual)
        mechanism = self._with_blank(self._mechanism(pair, [part], analysis), part)
        coupler = _line_of_centres(pair, disc)
        center = complex(values(motion.path(coupler), 0.0))
        sizes = [
            Dimension(0j, center, "eccentricity"),
            Dimension(center, center + disc.pitch_radius * cmath.exp(-0.25j * math.pi), "pitch radius"),
        ]
        return self._inverted(replace(mechanism, dimensions=[*mechanism.dimensions, *sizes]), pair, disc)

    def _family(self, nearest: Array) -> tuple[Array, Array]:
        """Eccentricities and pitch radii of the discs that give the travel, by the roller's least distance."""
        if self.eccentricity:
            return np.full_like(nearest, self.eccentricity), nearest + self.eccentricity
        stroke = self.stroke or math.radians(self.swing or 0) * self.follower.lever
        farthest = self.follower.distance_at(self.follower.lift_at(nearest) + stroke)
        return (farthest - nearest) / 2, (farthest + nearest) / 2

    def _steepest_sine(self, eccentricity: Array, radius: Array) -> Array:
        """The sine of the greatest pressure angle; 1 or more where the disc cannot turn."""
        if not self.follower.rocks:
            return (eccentricity + abs(self.follower.aside)) / radius
        arm, frame = self.follower.lever, self.follower.pivot_distance or 0.0
        spans = (frame - eccentricity, frame + eccentricity)
        sine = np.maximum(*(abs(radius**2 + arm**2 - span**2) / (2 * radius * arm) for span in spans))
        return np.where(eccentricity < np.minimum(frame, radius), sine, np.inf)

    def _least(self, excess: Callable[[Array, Array], Array]) -> Disc | None:
        """The smallest disc of the family at which the excess changes sign."""
        with np.errstate(all="ignore"):
            found = roots(lambda power: excess(*self._family(np.exp(power))), math.log(1e-4), math.log(LONGEST_LENGTH))
            eccentricity, radius = self._family(np.exp(found))
            good = (abs(excess(eccentricity, radius)) < 1e-7) & (self._steepest_sine(eccentricity, radius) < 1)
        return Disc(float(eccentricity[good][0]), float(radius[good][0])) if good.any() else None

    def _disc_within(self, angle: float) -> Disc | None:
        return self._least(lambda r, big: self._steepest_sine(r, big) - math.sin(math.radians(angle)))

    def _disc(self) -> Disc:
        radius, ratio = self.pitch_radius, self.radius_ratio
        if self.eccentricity and (radius or ratio):
            disc: Disc | None = Disc(self.eccentricity, radius or self.eccentricity * (ratio or 0))
        elif radius or ratio:
            disc = self._least(lambda r, big: big / (radius or r * (ratio or 0)) - 1)
        else:
            disc = self._disc_within(self.max_pressure_angle or 0)
            nearest = KIT_BASE + (self.follower.roller_radius or KIT_ROLLER)
            if disc and self.kit and disc.pitch_radius - disc.eccentricity < nearest:
                disc = Disc(*map(float, self._family(np.array(nearest))))
        if disc is not None and self._steepest_sine(*np.array(disc)) < 1 - 1e-9:
            return disc
        text, change = self._remedy()
        if radius or ratio:
            given = f"pitch_radius = {radius / self.unit:g}" if radius else f"radius_ratio = {ratio:g}"
            raise MechanismError(f"{given}: the roller cannot follow this disc through a turn. {text}", change=change)
        raise MechanismError(f"max_pressure_angle = {self.max_pressure_angle:g}: {text}", change=change)

    def _remedy(self) -> Remedy:
        limit = self._pressure_limit.value
        if disc := self._disc_within(limit):
            key, unit = ("radius_ratio", disc.eccentricity) if self.radius_ratio else ("pitch_radius", self.unit)
            change = {key: rounded_up(disc.pitch_radius / unit, 4)}
            return Remedy(f"{remedy([change])} That keeps the pressure angle within {limit:g}°.", change)
        with np.errstate(all="ignore"):
            sines = self._steepest_sine(*self._family(np.geomspace(1e-4, LONGEST_LENGTH, 20001)))
        least = float(np.nan_to_num(sines, nan=np.inf).min())
        best = f"; the least possible is {rounded_up(math.degrees(math.asin(least)) + 0.1):g}°" if least < 1 else ""
        mend = "a longer follower.arm and follower.pivot_distance" if self.follower.rocks else "less offset"
        return Remedy(f"No disc keeps the pressure angle within {limit:g}°{best}. Use less travel, or {mend}.")

    def _pair(self, disc: Disc) -> CamPair:
        eccentricity, radius = disc
        nearest, farthest = self.follower.lift_at(radius + np.array([-eccentricity, eccentricity])).tolist()
        guide, tip = self.follower.guide(radius - eccentricity - self.follower.radius), self.follower.tip
        # The follower is lowest when the disc's centre lies straight across the shaft from the roller.
        phase = cmath.phase(-complex(guide.pose(Jet.variable(0.0)).place(self.follower.lever).value))

        def law(t: Jet) -> Jet:
            return guide.lift_on(cis(t * self._sense + phase) * eccentricity, radius)

        lift = Lift([Stretch(0, math.tau, law)], farthest - nearest)
        tracks = [Track("eccentric", tip, self._sense)]
        return CamPair(lift, guide, tracks, Stations(lift, per_turn=_STATIONS), self._sense, phase=phase)

    def _analysis(self, disc: Disc, pair: CamPair) -> Analysis:
        stations, stroke = pair.stations, pair.lift.stroke
        figures: dict[str, Figure] = {
            **self._stroke_figures(stroke),
            "eccentricity_mm": disc.eccentricity,
            "pitch_radius_mm": disc.pitch_radius,
            "working_radius_mm": disc.pitch_radius - self.follower.radius,
            "radius_ratio": disc.pitch_radius / disc.eccentricity,
            "pressure_angle_max_deg": math.degrees(math.asin(self._steepest_sine(*np.array(disc)))),
            "velocity_invariant_max": stations.highest(abs(stations.lift.d(1))).value / stroke,
            "acceleration_invariant_max": stations.highest(abs(stations.lift.d(2))).value / stroke,
        }
        if self.position is not None:
            figures |= self._figures_at(pair, disc, math.radians(self.position))
        if self.fixed != "frame":
            figures |= self._inversion_figures(pair, disc)
        checks = [self._shaft_check(disc), pressure_check(pair, self._pressure_limit, self._remedy)]
        return self._with_load(pair, Analysis(figures, checks))

    def _figures_at(self, pair: CamPair, disc: Disc, at: float) -> dict[str, Figure]:
        """Each curve's value at one input, but for the swing, whose name is taken by its whole range."""
        inputs = np.array([at])
        curves = [*self._curves(pair, inputs), *self._inversion_curves(pair, disc, inputs)]
        found = {curve.name: float(curve.values[0]) for curve in curves if curve.name != "swing_deg"}
        return {name: value if math.isfinite(value) else None for name, value in found.items()}

    def _shaft_check(self, disc: Disc) -> Check:
        nearest = disc.pitch_radius - disc.eccentricity
        room = nearest - self.follower.radius
        if room > 0:
            message = f"The shaft's centre lies {room:.4g} mm inside the disc's edge."
            return Check("shaft", "pass", message, room, 0, unit="mm")
        message = (
            f"The shaft's centre lies {-room:.3g} mm outside the disc: the roller, of radius "
            f"{self.follower.radius:g} mm, comes within {nearest:.3g} mm of it at input 0°."
        )
        smaller = {"follower.roller_radius": rounded_down(nearest / 2 / self.unit, 2)}
        return advised(Check("shaft", "fail", message, room, 0, input_deg=0.0, unit="mm"), smaller)

    def _rate_curves(self, pair: CamPair, lift: Jet) -> list[Series]:
        names = ("displacement_invariant", "velocity_invariant", "acceleration_invariant")
        return [Series(name, lift.d(order) / pair.lift.stroke) for order, name in enumerate(names)]

    def _loading(self, pair: CamPair) -> Loading | None:
        if self.load is None:
            return None
        lines = [self._contact_line("eccentric", "roller")]
        return Loading(self.load, pair, lines, self._own_mass, self._own_spring, whirling=self.fixed == "eccentric")

    def _output_angle(self, pair: CamPair, disc: Disc, t: Jet) -> Jet:
        """With the eccentric or the roller held, the turn between those two; else that of the line of centres."""
        other = pair.follower if self.fixed == "follower" else pair.cam
        return -self._sense * motion.relative(_line_of_centres(pair, disc), other)(t).angle

    def _inversion_figures(self, pair: CamPair, disc: Disc) -> dict[str, Figure]:
        stations = pair.stations
        ratio = self._output_angle(pair, disc, stations.input).d(1)
        return {"ratio_min": stations.lowest(ratio).value, "ratio_max": stations.highest(ratio).value}

    def _inversion_curves(self, pair: CamPair, disc: Disc, inputs: Array) -> list[Series]:
        if self.fixed == "frame":
            return []
        output = self._output_angle(pair, disc, Jet.variable(inputs, 2))
        return [Series("ratio", output.d(1)), Series("ratio_slope", output.d(2))]

    def _inverted(self, mechanism: Mechanism, pair: CamPair, disc: Disc) -> Mechanism:
        """The same mechanism, as seen from the part that is held where it lay at input 0."""
        coupler, inputs = _line_of_centres(pair, disc), mechanism.inputs
        held = {"frame": motion.fixed(), "eccentric": pair.cam, "roller": coupler, "follower": pair.follower}
        (position,), (angle,) = motion.poses(held[self.fixed], [0.0])

        def seen(body: Motion) -> Motion:
            return motion.carried(motion.relative(body, held[self.fixed]), motion.fixed(position, angle))

        points = {"shaft": (pair.cam, 0), "center": (coupler, 0), "pin": (coupler, disc.pitch_radius)}
        joints = {name: values(motion.path(seen(body), at), inputs) for name, (body, at) in points.items()}
        if self.fixed == "frame":
            return replace(mechanism, joints=joints)
        own = {"roller": motion.carried(motion.fixed(disc.pitch_radius), coupler)} if self.fixed == "roller" else {}
        paths = [Sketch("path", points) for points in joints.values() if abs(points - points[0]).max() > 1e-6]
        assert mechanism.scheme
        bodies = [replace(body, motion=seen(own.get(body.name, body.motion))) for body in mechanism.scheme.bodies]
        scheme = replace(mechanism.scheme, bodies=bodies, asked=None)
        return replace(
            mechanism,
            parts=[replace(p, motion=seen(own.get(p.name, p.motion))) if p.motion else p for p in mechanism.parts],
            scheme=_held(scheme, self.fixed, motion.fixed(position, angle)) if self.kit else scheme,
            joints=joints,
            curves=[*mechanism.curves, *self._inversion_curves(pair, disc, inputs)],
            sketches=[*mechanism.sketches, *paths],
        )


def _held(scheme: Scheme, held: str, still: Motion) -> Scheme:
    """A kit stands on the body that is held, and what was the frame becomes an arm."""
    if held == "roller":
        raise MechanismError(
            "fixed = \"roller\" holds the line from the disc's centre to the roller's, and no part of a kit lies along "
            'that line. Set fixed = "eccentric" or "follower", or leave out [kit].',
            change={"fixed": "follower"},
        )
    names = {body.name: body.name for body in scheme.bodies} | {FRAME: "arm", held: FRAME}
    bodies = [
        replace(body, name=names[body.name], motion=still if body.name == held else body.motion, width=None)
        for body in scheme.bodies
    ]
    pivots = [replace(pivot, at={names[body]: at for body, at in pivot.at.items()}) for pivot in scheme.pivots]
    (preload,), turned = scheme.preloads, held == "eccentric"
    slides = [Slide("follower", "arm") if turned else Slide("arm") for _ in scheme.slides]
    return replace(
        scheme,
        bodies=bodies,
        joints=[*pivots, *slides],
        input="arm" if turned else "eccentric",
        output="follower" if turned else "arm",
        preloads=[replace(preload, against=FRAME) if turned else replace(preload, body="arm", against="roller")],
    )


def _line_of_centres(pair: CamPair, disc: Disc) -> Motion:
    arm = pair.guide.arm if isinstance(pair.guide, Rocker) else 0.0

    def pose(t: Jet) -> Pose:
        center = pair.cam(t).place(disc.eccentricity)
        return Pose(center, arg(pair.follower(t).place(arm) - center))

    return pose
