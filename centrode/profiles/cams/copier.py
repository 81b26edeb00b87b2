"""The `copier` kind: the template on which a stylus runs, so that a cutter produces the workpiece."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Literal, Self

import numpy as np
import shapely
from pydantic import Field, model_validator

from centrode.advice import Change, advised, first_that_works, refusal
from centrode.design import Design
from centrode.errors import MechanismError
from centrode.fields import DataFile, Degrees, Length, LengthOrZero, Number, Point
from centrode.geometry.arcs import ArcPath, fit_arcs
from centrode.geometry.contour import Region, coordinates
from centrode.geometry.jet import Array, values
from centrode.geometry.motion import Motion, carried, fixed, path, poses
from centrode.geometry.routes import route, tightest_bend
from centrode.geometry.shapes import circle
from centrode.machine.blank import Blank, blank_part
from centrode.machine.features import usual_bore
from centrode.machine.holes import shaft_room
from centrode.machine.locating import datum_holes, datum_walls
from centrode.model import Check, Contact, Figure, Mechanism, Part, Series, Sketch
from centrode.profiles.cams import copy_motions
from centrode.profiles.cams.copy_checks import CopierChecks, general_remedy
from centrode.profiles.cams.copy_errors import NOTICEABLE, Copy
from centrode.profiles.cams.copy_motions import CopyingMachine, Toolpath
from centrode.profiles.cams.limits import Limit
from centrode.profiles.cams.template import plate
from centrode.profiles.cams.workpiece import Profile, Workpiece, cutter_centres, rounded
from centrode.settings import PartOptions
from centrode.wording import rounded_down, rounded_up

_USUAL_PRESSURE_ANGLE = 45.0
# A stylus of a smaller radius, in mm, is a pin and has no bore.
_LEAST_ROLLER = 1.0
# The bends to try for the cutter's path, in stylus radii. A moving copier may squeeze a bend, and so need a wider one.
_GROWTHS = (1, 1.2, 1.5, 2, 2.5, 4, 8)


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
        if self.kit is not None:
            raise ValueError("has [kit], but a copier is a template for a machine tool, and no machine itself")
        compound = self.motion == "compound"
        if compound and not (self.linkage and self.link):
            raise ValueError('has motion = "compound", which needs linkage, a design file, and link, a name in it')
        unused = dict.fromkeys(["linkage", "link", "point"], not compound)
        unused["travel"] = self.motion != "sliding" and (self.motion != "rotating" or self.workpiece.is_closed)
        unused["max_pressure_angle"] = self.motion == "fixed"
        for key, is_unused in unused.items():
            if is_unused and getattr(self, key) is not None:
                raise ValueError(f'has {key}, which has no effect on this workpiece with motion = "{self.motion}"')
        if self.datums == [] and self.datum_diameter:
            raise ValueError("has datum_diameter, but no datums")
        return self

    def assemble(self) -> Mechanism:
        copy = self._copy()
        machine, region = copy.machine, self._region(copy)
        edge = self._edge(region)
        sinking = copy.sinking(edge)
        by_feed = self.motion != "fixed" and machine.toolpath.feeds_steadily
        timing = machine.toolpath.timing(machine.inputs, by_feed=by_feed, backward=machine.backward)
        rows = values(timing, machine.inputs)
        carrier, tracer = machine.motions(timing)
        parts, datum_checks, blank_figures = self._plates(region, carrier, machine.inputs, edge)
        return Mechanism(
            parts=[parts[0], self._stylus(tracer), *parts[1:]],
            inputs=machine.inputs,
            contacts=[Contact("copier", "stylus")] if self._follows(sinking) else [],
            figures=self._figures(copy, sinking) | blank_figures,
            checks=[*copy.profile.checks, *self._checks(copy, sinking, rows), *datum_checks],
            curves=self._curves(copy, sinking, rows),
            joints={name: values(path(carrier, at), machine.inputs) for name, at in machine.link_joints.items()},
            sketches=_sketches(copy, self.tolerance),
        )

    def _copy(self) -> Copy:
        profile = self.workpiece.profile(self, turns=self.workpiece.is_closed and self.motion != "fixed")
        copy = self._copy_of(profile)
        if self.workpiece.smooth != "auto" or profile.outline is None or self._works(copy):
            return copy
        for growth in _GROWTHS:
            radius = growth * self.stylus_radius / self.scale - self.cutter_radius + self.tolerance
            if radius > self.tolerance and (found := rounded(profile, radius, self.tolerance)):
                shape, place = found
                check = profile.outline.change_check(shape.fit_error or 0.0, place + profile.pivot)
                if self._works(trial := self._copy_of(shape._replace(checks=[*shape.checks, check]))):
                    return trial
        return copy

    def _copy_of(self, profile: Profile) -> Copy:
        machine = self._machine(Toolpath(cutter_centres(profile, self.cutter_radius, self), self.tolerance))
        return Copy(machine, profile, self.cutter_radius, self.stylus_radius)

    def _follows(self, sinking: Array) -> bool:
        return bool(sinking.max() <= NOTICEABLE * self.tolerance)

    def _stylus(self, motion: Motion) -> Part:
        bore = usual_bore(self.stylus_radius) if self.stylus_radius >= _LEAST_ROLLER else None
        return Part("stylus", Region(circle(self.stylus_radius)), motion, self.thickness("stylus"), bore=bore)

    @property
    def _pressure_limit(self) -> Limit:
        return Limit(self.max_pressure_angle or _USUAL_PRESSURE_ANGLE, self.max_pressure_angle is not None)

    def _machine(self, toolpath: Toolpath) -> CopyingMachine:
        if self.motion == "fixed":
            return copy_motions.standing(toolpath, self.scale)
        if abs(toolpath.span) < 1e-3 or (toolpath.closed and abs(toolpath.points).min() < self.tolerance):
            raise MechanismError(
                f'motion = "{self.motion}": the cutter does not go round the origin, about which the workpiece turns. '
                'Set workpiece.pivot = "centroid", or use motion = "fixed".'
            )
        if self.motion != "compound":
            return (copy_motions.sliding if self.motion == "sliding" else copy_motions.rotating)(
                toolpath, self.scale, self.travel
            )
        return self._riding(toolpath)

    def _riding(self, toolpath: Toolpath) -> CopyingMachine:
        # Loading the linkages takes time that the other motions need not spend.
        from centrode.profiles.linkages.link_motion import link_motion

        found, origin = link_motion(self.path(self.linkage or ""), self.link or ""), complex(*self.point or (0, 0))
        link = carried(fixed(origin), found.motion)
        turns = abs(copy_motions.turns_of(link, found.start, found.end))
        if toolpath.closed and not found.closed:
            fault = "does not come back to its start, so the copier of a closed workpiece would not close"
        elif turns > toolpath.closed:
            fault = f"turns fully {'twice or more' if toolpath.closed else 'round'}, so the copier would overlap itself"
        else:
            joints = {name: point - origin for name, point in found.points.items()}
            return replace(copy_motions.riding(toolpath, self.scale, link, found.start, found.end), link_joints=joints)
        raise MechanismError(f"link = {self.link!r}: this link {fault}. Choose another link or linkage.")

    def _plate(self, copy: Copy, stylus: float) -> Region | None:
        sense = copy.profile.sense
        along = None if self.motion == "compound" else -sense
        return plate(copy.machine, stylus, sense=sense, turning=self.motion == "rotating", along=along)

    def _region(self, copy: Copy) -> Region:
        if region := self._plate(copy, self.stylus_radius):
            return region
        if self._plate(copy, 10 * self.tolerance):
            fault = (
                f"stylus_radius = {self.stylus_radius / self.unit:g}: the stylus cannot follow, because its "
                "undercut leaves nothing of the copier."
            )
            cures = self._cures(copy)
            raise refusal(fault, cures[0]) if cures else MechanismError(f"{fault} {general_remedy(copy)}")
        place = copy.tangle()
        raise MechanismError(
            f'motion = "{self.motion}": the stylus\'s path doubles back or crosses itself on the copier, as for the '
            f"workpiece near ({place.real:.4g}, {place.imag:.4g}) mm. Use a larger scale or a calmer motion."
        )

    def _edge(self, region: Region) -> ArcPath:
        """The working edge as it will be written."""
        return fit_arcs(region.contours[-1], self.tolerance)

    def _plates(
        self, region: Region, motion: Motion, inputs: Array, edge: ArcPath
    ) -> tuple[list[Part], list[Check], dict[str, Figure]]:
        """The copier with its bore and datum holes, and its blank."""
        position, angle = poses(motion, inputs)
        on_shaft = np.ptp(angle) > math.pi and abs(position - position[0]).max() < self.tolerance and not region.holes
        rim = edge.points(self.tolerance)
        on_shaft = on_shaft and shapely.contains_xy(shapely.Polygon(coordinates(rim)), 0, 0)
        usual = usual_bore(float(abs(rim).min())) if on_shaft else None
        taken = shaft_room(self.parts.get("copier", PartOptions()), self.bore("copier", usual or 0.0))
        centers, diameter = datum_holes(region, taken=taken, diameter=self.datum_diameter)
        checks: list[Check] = []
        if self.datums is not None:
            centers, checks = self._given_datums(region, diameter, centers)
        elif not centers:
            remedy = "Use a smaller datum_diameter, give the datums yourself, or set datums = []."
            checks = [
                Check("datums", "warn", "The copier has no room for two datum holes.", 0, 2, remedy, part="copier")
            ]
        datums = [circle(diameter / 2, center) for center in centers]
        copier = Part("copier", region.with_holes(*datums), motion, self.thickness("copier"), bore=usual)
        if self.blank is None:
            return [copier], checks, {}
        thickness = self.parts.get("blank", PartOptions()).thickness or copier.thickness
        blank, figures = blank_part(self.blank, copier, thickness=thickness, tolerance=self.tolerance, datums=datums)
        return [copier, blank], checks, figures

    def _given_datums(self, region: Region, diameter: float, free: list[complex]) -> tuple[list[complex], list[Check]]:
        """Those that lie in the plate and apart, and a failed check for each of the others."""
        centers = [complex(*point) for point in self.datums or ()]
        walls = datum_walls(region, centers, diameter, self.tolerance)
        places = ", ".join(f"[{center.real / self.unit:.5g}, {center.imag / self.unit:.5g}]" for center in free)
        remedy = f"Move it: datums = [{places}] would fit." if free else "Move it, or use a smaller datum_diameter."
        checks = []
        for number, (center, wall) in enumerate(zip(centers, walls, strict=True), 1):
            if wall <= self.tolerance:
                message = (
                    f"datums[{number}] = [{center.real / self.unit:g}, {center.imag / self.unit:g}]: a hole of "
                    f"{diameter:g} mm there breaks out of the copier, or into another hole, by {abs(wall):.3g} mm."
                )
                checks.append(Check("datums", "fail", message, wall, 0, remedy, part="copier", place=center, unit="mm"))
        return [center for center, wall in zip(centers, walls, strict=True) if wall > self.tolerance], checks

    def _figures(self, copy: Copy, sinking: Array) -> dict[str, Figure]:
        machine, proud = copy.machine, float((-sinking / abs(copy.gain)).max())
        figures: dict[str, Figure] = {
            "gouge_max_mm": copy.gouge(sinking).deepest,
            "stock_max_mm": max(copy.stock.deepest, proud),
            "path_length_mm": machine.toolpath.length,
        }
        if self.motion != "fixed":
            reach = abs(machine.toolpath.points) if machine.toolpath.closed else machine.toolpath.points.imag
            figures["stroke_mm"] = self.scale * float(np.ptp(reach))
            figures["pressure_angle_max_deg"] = float(copy.pressure_angle.max())
        if machine.travel is not None:
            figures["travel_mm"] = machine.travel
        if machine.origin is not None:
            figures |= {"origin_x_mm": machine.origin.real, "origin_y_mm": machine.origin.imag}
        return figures | ({} if copy.profile.fit_error is None else {"fit_error_mm": copy.profile.fit_error})

    def _checks(self, copy: Copy, sinking: Array, rows: Array) -> Iterator[Check]:
        checks, follows = CopierChecks(copy, rows, self.unit), self._follows(sinking)
        undercut = checks.undercut(copy.gouge(sinking), follows=follows)
        yield undercut if follows else advised(undercut, *self._cures(copy))
        yield checks.stock()
        if follows:
            yield checks.magnification(sinking)
        if self.motion != "fixed":
            yield checks.pressure(self._pressure_limit)

    def _cures(self, copy: Copy) -> list[Change]:
        """For a stylus that cannot follow. The tightest bend bounds it, and a narrow neck may bound it further."""
        largest = min(tightest_bend(copy.machine.stylus_path, 1, self.tolerance), 0.99 * self.stylus_radius)
        radii = largest * (1 + 1e-9) * 0.75 ** np.arange(10 if largest > self.tolerance else 0)
        smaller = ({"stylus_radius": rounded_down(float(radius) / self.unit)} for radius in radii)
        larger = ({"cutter_radius": rounded_up(k * self.stylus_radius / self.scale / self.unit)} for k in _GROWTHS)

        def works(change: Change) -> bool:
            design = self.with_changes(change).in_mm()
            return design._works(design._copy())

        cures: list[Change | None] = [first_that_works(smaller, works) or first_that_works(larger, works)]
        if copy.profile.outline and self.workpiece.smooth is None:
            cures.append(first_that_works([{"workpiece.smooth": "auto"}], works))
        return [change for change in cures if change]

    def _works(self, copy: Copy) -> bool:
        region = self._plate(copy, copy.stylus)
        return region is not None and self._follows(copy.sinking(self._edge(region)))

    def _curves(self, copy: Copy, sinking: Array, rows: Array) -> list[Series]:
        toolpath = copy.machine.toolpath
        cutter = values(route(toolpath.chain), rows)
        curves = [Series("cutter_x_mm", cutter.real), Series("cutter_y_mm", cutter.imag)]
        curves += [Series("gouge_mm", copy.gouge(sinking).by_row(rows)), Series("stock_mm", copy.stock.by_row(rows))]
        if self.motion != "fixed":
            angles = np.interp(rows, toolpath.stations, copy.pressure_angle)
            curves.append(Series("pressure_angle_deg", angles, (self._pressure_limit.value,)))
        return curves


def _sketches(copy: Copy, tolerance: float) -> list[Sketch]:
    machine = copy.machine
    found = [Sketch("pitch", machine.stylus_path.points(tolerance), "copier")]
    if machine.similar:
        found.append(Sketch("construction", machine.scale * copy.profile.chain.points(tolerance), "copier"))
    if machine.similar and (outline := copy.profile.outline) and (copy.profile.fit_error or 0) > tolerance:
        found.append(Sketch("wanted", machine.scale * (outline.polyline - copy.profile.pivot), "copier"))
    if len(joints := list(machine.link_joints.values())) > 1:
        found.append(Sketch("construction", np.array([*joints, joints[0]]), "copier"))
    return found
