"""The `copier` kind: the template on which a stylus runs, so that a cutter produces the workpiece."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from centrode.design import Design
from centrode.errors import MechanismError
from centrode.fields import DataFile, Degrees, Length, LengthOrZero, Number, Point
from centrode.geometry.arcs import ArcPath, fit_arcs
from centrode.geometry.contour import Contour, Region
from centrode.geometry.jet import Array, values
from centrode.geometry.motion import Motion, carried, fixed, poses
from centrode.geometry.routes import route, tightest_bend
from centrode.geometry.shapes import circle
from centrode.mechanism import Check, Contact, Figure, Mechanism, Part, Series, Sketch
from centrode.profiles.blank import Blank, blank_part
from centrode.profiles.cams import rigs
from centrode.profiles.cams.copy_errors import NOTICEABLE, Copy, Flaws
from centrode.profiles.cams.datums import datum_holes, shaft_room
from centrode.profiles.cams.limits import Limit
from centrode.profiles.cams.rigs import Course, Machine
from centrode.profiles.cams.template import plate
from centrode.profiles.cams.workpiece import Workpiece, cutter_path
from centrode.settings import PartOptions
from centrode.shop.features import usual_bore
from centrode.wording import at_angle, rounded_down, rounded_up

_USUAL_PRESSURE_ANGLE = 45.0
# A shoulder that is square to within this many degrees does not overhang.
_SQUARE = 90.01


class Copier(Design):
    """The template that makes a cutter produce a workpiece."""

    kind: Literal["copier"] = "copier"
    workpiece: Workpiece
    motion: Literal["fixed", "sliding", "rotating", "compound"] = "fixed"
    """How the copier moves. A compound one rides on a link of a linkage design."""
    stylus_radius: Length
    """Of the roller or pin that runs on the copier."""
    cutter_radius: LengthOrZero = 0
    """Of the cutter or the tool's nose; 0 for a point."""
    scale: Annotated[Number, Field(ge=0.01, le=100)] = 1
    """A pantograph's ratio: how far the stylus moves for a unit of the cutter's travel."""
    travel: Length | None = None
    """How much of a sliding copier, or of a rotating one for an open profile, passes the stylus."""
    max_pressure_angle: Annotated[Degrees, Field(ge=0.1, le=90)] | None = None
    """The limit for a moving copier. Without it, there is a warning over 45°."""
    linkage: DataFile | None = None
    """The design file of the linkage that carries a compound copier."""
    link: str | None = None
    """The link that it rides on."""
    point: Point | None = None
    """Where the copier's origin lies, in that link's axes. Without it, at the link's own."""
    datums: Annotated[list[Point], Field(max_length=50)] | None = None
    """The centres of the datum holes, in the copier's axes. Without it, two are placed far apart."""
    datum_diameter: Length | None = None
    """Without it, a common size that fits."""
    blank: Blank | None = None

    @model_validator(mode="after")
    def _keys_fit_the_motion(self) -> Self:
        compound = self.motion == "compound"
        if compound and not (self.linkage and self.link):
            raise ValueError('has motion = "compound", which needs linkage, a design file, and link, a name in it')
        closed = not self.workpiece.length and self.workpiece.closed is not False
        unused = dict.fromkeys(["linkage", "link", "point"], not compound)
        unused["travel"] = self.motion != "sliding" and (self.motion != "rotating" or closed)
        unused["max_pressure_angle"] = self.motion == "fixed"
        for key, is_unused in unused.items():
            if is_unused and getattr(self, key) is not None:
                raise ValueError(f'has {key}, which has no effect on this workpiece with motion = "{self.motion}"')
        if self.datums == [] and self.datum_diameter:
            raise ValueError("has datum_diameter, but no datums")
        return self

    def assemble(self) -> Mechanism:
        profile = self.workpiece.profile(self)
        machine = self._machine(Course(cutter_path(profile, self.cutter_radius, self), self.tolerance))
        copy = Copy(machine, profile, self.cutter_radius, self.stylus_radius)
        region = self._region(copy)
        edge = self._edge(region)
        sinking = copy.sinking(edge)
        gouge, follows = copy.gouge(sinking), sinking.max() <= NOTICEABLE * self.tolerance
        by_feed = self.motion != "fixed" and machine.course.feeds_steadily
        timing = machine.course.timing(machine.inputs, by_feed=by_feed, backward=machine.backward)
        rows = values(timing, machine.inputs)
        carrier, tracer = machine.motions(timing)
        parts, datums, blank_figures = self._plates(region, carrier, machine.inputs, edge)
        stylus = Region(circle(self.stylus_radius))
        parts.insert(1, Part("stylus", stylus, tracer, self.thickness("stylus"), bore=usual_bore(self.stylus_radius)))
        return Mechanism(
            parts=parts,
            inputs=machine.inputs,
            contacts=[Contact("copier", "stylus")] if follows else [],
            figures=self._figures(copy, gouge, sinking) | blank_figures,
            checks=[*self._checks(copy, gouge, rows, follows=follows), *self._datum_checks(datums)],
            curves=self._curves(copy, gouge, rows),
            sketches=_sketches(copy, self.tolerance),
        )

    def _machine(self, course: Course) -> Machine:
        if self.motion == "fixed":
            return rigs.standing(course, self.scale)
        if abs(course.span) < 1e-3 or (course.closed and abs(course.points).min() < self.tolerance):
            raise MechanismError(
                f'motion = "{self.motion}": the cutter does not go round the origin, about which the workpiece turns. '
                'Set workpiece.pivot = "centroid", or use motion = "fixed".'
            )
        if self.motion != "compound":
            return (rigs.sliding if self.motion == "sliding" else rigs.rotating)(course, self.scale, self.travel)
        from centrode.profiles.linkages.link_motion import link_motion

        found = link_motion(self.path(self.linkage or ""), self.link or "")
        link = carried(fixed(complex(*self.point or (0, 0))), found.motion)
        turns = abs(rigs.turns_of(link, found.start, found.end))
        if course.closed and not found.closed:
            fault = "does not come back to its start, so the copier of a closed workpiece would not close"
        elif turns > course.closed:
            fault = f"turns fully {'twice or more' if course.closed else 'round'}, so the copier would overlap itself"
        else:
            return rigs.riding(course, self.scale, link, found.start, found.end)
        raise MechanismError(f"link = {self.link!r}: this link {fault}. Choose another link or linkage.")

    def _plate(self, copy: Copy, stylus: float) -> Region | None:
        sense = copy.profile.sense
        along = None if self.motion == "compound" else -sense
        return plate(copy.machine, stylus, sense=sense, turning=self.motion == "rotating", along=along)

    def _region(self, copy: Copy) -> Region:
        if region := self._plate(copy, self.stylus_radius):
            return region
        if self._plate(copy, 10 * self.tolerance):
            raise MechanismError(
                f"stylus_radius = {self.stylus_radius / self.unit:g}: the stylus cannot follow, because its "
                f"undercut leaves nothing of the copier. {self._stylus_remedy(copy)}"
            )
        slowest = copy.machine.course.points[copy.gain.argmin()]
        raise MechanismError(
            f'motion = "{self.motion}": the stylus\'s path doubles back or crosses itself on the copier, as for the '
            f"workpiece near ({slowest.real:.4g}, {slowest.imag:.4g}) mm. Use a larger scale or a calmer motion."
        )

    def _edge(self, region: Region) -> ArcPath:
        """The working edge as it will be written."""
        return fit_arcs(region.contours[-1], self.tolerance)

    def _plates(
        self, region: Region, motion: Motion, inputs: Array, edge: ArcPath
    ) -> tuple[list[Part], list[Contour], dict[str, Figure]]:
        """The copier with its bore and datum holes, and its blank."""
        position, angle = poses(motion, inputs)
        on_shaft = np.ptp(angle) > math.pi and abs(position - position[0]).max() < self.tolerance and not region.holes
        usual = usual_bore(float(abs(edge.points(self.tolerance)).min())) if on_shaft else None
        taken = shaft_room(self.parts.get("copier", PartOptions()), self.bore("copier", usual or 0.0))
        centers, diameter = datum_holes(region, taken=taken, diameter=self.datum_diameter)
        centers = centers if self.datums is None else [complex(*point) for point in self.datums]
        datums = [circle(diameter / 2, center) for center in centers]
        copier = Part("copier", region.with_holes(*datums), motion, self.thickness("copier"), bore=usual)
        if self.blank is None:
            return [copier], datums, {}
        thickness = self.parts.get("blank", PartOptions()).thickness or copier.thickness
        blank, figures = blank_part(self.blank, copier, thickness=thickness, tolerance=self.tolerance, datums=datums)
        return [copier, blank], datums, figures

    def _datum_checks(self, datums: list[Contour]) -> Iterator[Check]:
        if self.datums is None and not datums:
            remedy = "Use a smaller datum_diameter, give the datums yourself, or set datums = []."
            yield Check("datums", "warn", "The copier has no room for two datum holes.", 0, 2, remedy, part="copier")

    def _figures(self, copy: Copy, gouge: Flaws, sinking: Array) -> dict[str, Figure]:
        proud = float((-sinking / abs(copy.gain)).max())
        figures: dict[str, Figure] = {
            "gouge_max_mm": float(gouge.depth.max()),
            "stock_max_mm": max(float(copy.stock.depth.max()), proud),
            "path_length_mm": copy.machine.course.length,
        }
        if self.motion != "fixed":
            course = copy.machine.course
            reach = abs(course.points) if course.closed else course.points.imag
            figures["stroke_mm"] = self.scale * float(np.ptp(reach))
            figures["pressure_angle_max_deg"] = float(copy.pressure_angle.max())
        return figures | ({} if copy.profile.fit_error is None else {"fit_error_mm": copy.profile.fit_error})

    def _checks(self, copy: Copy, gouge: Flaws, rows: Array, *, follows: bool) -> Iterator[Check]:
        def input_at(station: float) -> float:
            return float(copy.machine.inputs[abs(rows - station).argmin()])

        yield self._undercut_check(copy, gouge, input_at(gouge.station[gouge.worst]), follows=follows)
        yield self._stock_check(copy, input_at(copy.stock.station[copy.stock.worst]))
        if self.motion != "fixed":
            steepest = copy.machine.course.stations[copy.pressure_angle.argmax()]
            yield self._pressure_check(float(copy.pressure_angle.max()), input_at(steepest))

    def _undercut_check(self, copy: Copy, gouge: Flaws, at: float, *, follows: bool) -> Check:
        depth, limit = float(gouge.depth.max()), NOTICEABLE * self.tolerance / abs(copy.gain[gouge.worst])
        if follows:
            return Check("undercut", "pass", "The stylus follows all of its path, so nothing is gouged.", depth, limit)
        message = (
            f"The stylus cannot follow at input {at_angle(at)}: it is larger than a bend of its path, so the copier is "
            f"undercut and the cutter would gouge the workpiece by {gouge.places(min(limit, depth / 2))}."
        )
        place = complex(values(copy.machine.seen, gouge.station[gouge.worst]))
        return Check(
            "undercut", "fail", message, depth, limit, self._stylus_remedy(copy), math.degrees(at), "copier", place
        )

    def _stylus_remedy(self, copy: Copy) -> str:
        """The tightest bend bounds the stylus, and a narrow neck may bound it further, so each value is tried."""
        radius = min(tightest_bend(copy.machine.stylus_path, 1, self.tolerance), 0.99 * self.stylus_radius)
        for _ in range(10 if radius > self.tolerance else 0):
            typed = rounded_down(radius * (1 + 1e-9) / self.unit)
            region, radius = self._plate(copy, typed * self.unit), 0.75 * radius
            trial = replace(copy, stylus=typed * self.unit)
            if region and trial.sinking(self._edge(region)).max() <= NOTICEABLE * self.tolerance:
                return f"Set stylus_radius = {typed:g} or less, or use a larger cutter_radius or scale."
        if not copy.machine.similar:
            return "No stylus can follow a sharp corner of its path: give the cutter a radius."
        matched = rounded_up(self.stylus_radius / self.scale / self.unit)
        return f"No stylus can follow a sharp corner of its path: set cutter_radius = {matched:g}."

    def _stock_check(self, copy: Copy, at: float) -> Check:
        depth, limit = float(copy.stock.depth.max()), NOTICEABLE * self.tolerance
        if depth <= limit:
            return Check("stock", "pass", "The cutter reaches all of the workpiece.", depth, limit)
        message = (
            "The cutter is larger than a hollow of the workpiece, and would gouge if it went in. "
            f"It is kept out, and leaves stock: {copy.stock.places(limit)}."
        )
        hollow = tightest_bend(copy.profile.chain, -1, self.tolerance)
        remedy = "Finish those places with a smaller tool, or round them in the workpiece."
        if self.tolerance < hollow < self.cutter_radius:
            remedy = f"With cutter_radius = {rounded_down(hollow / self.unit):g} or less it fits the tightest bend."
        place = complex(values(copy.machine.seen, copy.stock.station[copy.stock.worst]))
        return Check("stock", "warn", message, depth, limit, remedy, math.degrees(at), "copier", place)

    def _pressure_check(self, angle: float, at: float) -> Check:
        limit = Limit(self.max_pressure_angle or _USUAL_PRESSURE_ANGLE, self.max_pressure_angle is not None)
        status = "fail" if angle > _SQUARE else limit.status(min(angle, 90) / limit.value - 1)
        message = f"The pressure angle reaches {angle:.1f}° at input {at_angle(at)}; the limit is {limit.value:g}°."
        easier = "A longer travel eases the slope; with" if self.motion == "sliding" else "With"
        remedy = f'The feed must slow or pause there. {easier} motion = "fixed" there is no slide to jam.'
        if angle > _SQUARE:
            remedy = 'The edge overhangs there, so a stylus on a slide cannot follow it. Use motion = "fixed".'
        return Check("pressure-angle", status, message, angle, limit.value, remedy, math.degrees(at), "copier")

    def _curves(self, copy: Copy, gouge: Flaws, rows: Array) -> list[Series]:
        course = copy.machine.course
        cutter = values(route(course.chain), rows)
        curves = [Series("cutter_x_mm", cutter.real), Series("cutter_y_mm", cutter.imag)]
        curves += [Series("gouge_mm", gouge.by_row(rows)), Series("stock_mm", copy.stock.by_row(rows))]
        if self.motion != "fixed":
            limit = self.max_pressure_angle or _USUAL_PRESSURE_ANGLE
            curves.append(Series("pressure_angle_deg", np.interp(rows, course.stations, copy.pressure_angle), (limit,)))
        return curves


def _sketches(copy: Copy, tolerance: float) -> list[Sketch]:
    machine = copy.machine
    found = [Sketch("pitch", machine.stylus_path.points(tolerance), "copier")]
    if machine.similar:
        found.append(Sketch("construction", machine.scale * copy.profile.chain.points(tolerance), "copier"))
    return found
