"""Holds a checked mechanism against the way it will be cut: the process, the kerf, the tool and the sheet.

A check fails when the parts, cut as written, would not go together or turn. It warns when care or a
second operation, such as drilling, mends it.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any, NamedTuple

from centrode.errors import InputError
from centrode.fields import MM_PER_INCH, rescaled
from centrode.geometry.arcs import fit_arcs
from centrode.geometry.jet import Array
from centrode.geometry.widths import Narrow, narrowest
from centrode.machine.mass import mass_properties
from centrode.model import Check, Figure, Mechanism, Part, Status
from centrode.settings import PROCESSES, Process
from centrode.shop.corners import corner_checks
from centrode.shop.kerf import lost_hole_checks, spot, tool_path
from centrode.shop.sheet import sheet_checks
from centrode.wording import as_typed, listing, rounded_down, rounded_up

# With no process to say how close is close enough, a corner may keep this much, in mm.
_UNNOTICED = 0.05


def read_process(name: str, data: Mapping[str, Any] | None = None) -> Process:
    """A preset, or the `data` of a process file, in millimetres."""
    limits = PROCESSES[name] if data is None else data
    process = Process(**limits)
    if not process.model_fields_set - {"units"}:
        raise InputError(f"the file sets no limit. Give some of {listing(list(Process.model_fields)[1:])}.")
    return rescaled(process, given=MM_PER_INCH) if process.units == "in" else process


def prepare(mechanism: Mechanism, process: Process | None) -> Mechanism:
    """The mechanism with its kerf applied, and the shop's checks and figures added."""
    output, parts = mechanism.output, mechanism.parts
    # That a part is in pieces says nothing new after a feature has broken through it.
    explained = {check.part for check in mechanism.failures if check.code == "feature"}
    checks = [c for c in mechanism.checks if (c.code, c.status) != ("one-piece", "fail") or c.part not in explained]
    if not faulty_outlines(mechanism):
        if output.kerf:
            parts, found = zip(*(_kerfed(part, output.kerf, mechanism.units) for part in parts), strict=True)
            checks += chain.from_iterable(found)
        checks += [*_tool_checks(mechanism), *_reach_checks(mechanism, process), *sheet_checks(mechanism)]
        checks += _process_checks(mechanism, process) if process else []
    if output.dxf == "r12":
        message = f"DXF R12 carries no unit. These files are in {'millimetres' if output.units == 'mm' else 'inches'}."
        checks.append(Check("dxf-unit", "warn", message, remedy="Tell the shop so."))
    figures: dict[str, Figure] = {"mass_kg": sum(mass_properties(part).mass for part in mechanism.assembled)}
    figures |= {"kerf_mm": output.kerf} if output.kerf else {}
    return replace(mechanism, parts=list(parts), checks=checks, figures={**mechanism.figures, **figures})


def faulty_outlines(mechanism: Mechanism) -> list[str]:
    """The parts from which no tool path or solid can be made."""
    failed = {check.part for check in mechanism.failures if check.code in ("one-piece", "tolerance", "feature")}
    return [part.name for part in mechanism.parts if part.name in failed]


def _kerfed(part: Part, kerf: float, units: str) -> tuple[Part, list[Check]]:
    region, lost = tool_path(part, kerf)
    error = max(fit_arcs(contour, part.tolerance).error for contour in region.contours)
    message = f"The cut files of {part.name} allow for a kerf of {kerf:g} mm, to within {error:.2g} mm."
    status: Status = "pass" if error <= part.tolerance else "fail"
    check = Check("kerf", status, message, error, part.tolerance, "Raise output.tolerance.", part=part.name, unit="mm")
    return replace(part, kerfed=region), [check, *lost_hole_checks(part, lost, kerf, "output.kerf", units)]


def _tool_checks(mechanism: Mechanism) -> Iterator[Check]:
    if tool := mechanism.output.gcode.tool:
        for part in mechanism.parts:
            yield from lost_hole_checks(part, tool_path(part, tool).lost, tool, "output.gcode.tool", mechanism.units)


def _width_of_cut(mechanism: Mechanism, process: Process | None) -> tuple[float, str | None]:
    """A kerf or a tool that the design states is known better than the process's usual one."""
    stated = {"output.kerf": mechanism.output.kerf, "output.gcode.tool": mechanism.output.gcode.tool or 0.0}
    key = max(stated, key=stated.__getitem__)
    return (stated[key], key) if stated[key] else (2 * process.inside_radius if process else 0.0, None)


def _reach_checks(mechanism: Mechanism, process: Process | None) -> Iterator[Check]:
    width, key = _width_of_cut(mechanism, process)
    if width:
        allowed = max(process.accuracy if process else 0.0, _UNNOTICED, 3 * mechanism.tolerance)
        yield from corner_checks(mechanism, width / 2, allowed, key)


def _process_checks(mechanism: Mechanism, process: Process) -> Iterator[Check]:
    name, cut = str(mechanism.output.process), _width_of_cut(mechanism, process)[0]
    hole = _Limit("least-hole", name, max(process.least_hole, cut), process.least_hole_per_thickness)
    web = _Limit("least-web", name, process.least_web, process.least_web_per_thickness)
    for part in mechanism.parts:
        # Holes that must be drilled anyway would hide a narrow tooth gap, which matters more.
        circles = [contour.circle if i else None for i, contour in enumerate(part.region.contours)]
        small = [circle for circle in circles if circle and 2 * circle.radius < hole.of(part) - 1e-9]
        loops = [loop for loop, circle in zip(part.boundary.loops, circles, strict=True) if circle not in small]
        if small:
            least = min(small, key=lambda circle: circle.radius)
            yield hole.warning(part, "round hole", Narrow(2 * least.radius, least.center), "Drill it afterward")
        yield hole.check(part, "gap", loops, in_material=False)
        yield web.check(part, "web", loops, in_material=True)
    for contact in mechanism.contacts:
        if contact.mesh:
            yield _backlash_check(mechanism, contact.mesh.backlash, f"{contact.first} and {contact.second}", process)


class _Limit(NamedTuple):
    """A least width, which may grow with the stock's thickness."""

    code: str
    process: str
    least: float
    per_thickness: float

    def of(self, part: Part) -> float:
        return max(self.least, self.per_thickness * part.thickness)

    def check(self, part: Part, noun: str, loops: Sequence[Array], *, in_material: bool) -> Check:
        reach = self.of(part) - 2 * part.tolerance
        if reach > 0 and (found := narrowest(loops, reach, in_material=in_material)):
            return self.warning(part, noun, found, "Make it wider")
        message = f"No {noun} of {part.name} is under {self.of(part):g} mm."
        return Check(self.code, "pass", message, limit=self.of(part), part=part.name, unit="mm")

    def warning(self, part: Part, noun: str, found: Narrow, remedy: str) -> Check:
        width, place = found
        message = (
            f"A {noun} of {part.name} at {spot(place)} is {width:.3g} mm wide; "
            f"the least for {self.process} in {part.thickness:g} mm stock is {self.of(part):g} mm."
        )
        if self.per_thickness and width >= self.least:
            remedy += f", use stock of {rounded_down(width / self.per_thickness, 2):g} mm or less"
        remedy += ", or choose a finer process."
        return Check(self.code, "warn", message, width, self.of(part), remedy, part=part.name, place=place, unit="mm")


def _backlash_check(mechanism: Mechanism, backlash: float, names: str, process: Process) -> Check:
    """A tooth of each wheel may come out thicker by the accuracy. That is the worst case, so it only warns."""
    name, limit = mechanism.output.process, 2 * process.accuracy
    message = f"{names} have a backlash of {backlash:g} mm; {name} may take up to {limit:g} mm of it."
    enough = rounded_up(limit - 1e-12)
    remedy = f"They may bind: set the backlash to {enough:g} mm or more."
    # Only a pair or a guide is known to keep its backlash under this key.
    known = mechanism.kind in ("gear-pair", "rolling-guide")
    change = {"teeth.backlash": as_typed(enough, mechanism.units, up=True)} if known else {}
    status: Status = "pass" if backlash >= limit - 1e-9 else "warn"
    return Check("backlash", status, message, backlash, limit, remedy, unit="mm", change=change)
