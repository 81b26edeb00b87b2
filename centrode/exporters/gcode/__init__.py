"""G-code for Grbl and LinuxCNC, written for a mill, a laser, a plasma torch or a waterjet."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np
import shapely

from centrode.exporters.gcode.beam import beam_cuts
from centrode.exporters.gcode.machine import Machine, machine_for
from centrode.exporters.gcode.milling import through_cuts
from centrode.exporters.gcode.paths import Cut, offset_paths
from centrode.exporters.gcode.pockets import block_of
from centrode.exporters.gcode.program import program
from centrode.exporters.outlines import ExportWarning, part_files, sheet_names, subfolder, whole_parts
from centrode.geometry.contour import coordinates
from centrode.model import Mechanism, Part
from centrode.shop.sheet import Layout, lay_out

# In mm. The stock that a mill leaves between the slots round two parts, which is what their tabs hang on.
_SKELETON = 3.0
_ORIGIN = "X0 Y0 is the pivot."


def write(mechanism: Mechanism, folder: Path) -> None:
    machine, whole = machine_for(mechanism), whole_parts(mechanism, "G-code")
    cuts = {}
    for part, file in part_files(mechanism, folder, "gcode", whole, ending="nc"):
        paths = offset_paths(part, machine)
        cuts[part] = list(through_cuts(paths, part.thickness, machine) if machine.mills else beam_cuts(paths, machine))
        _save(file, program(machine, [f"Part {part.name}", _ORIGIN], part.thickness, cuts[part]))
    if len(whole) == len(mechanism.parts):
        _write_sheets(mechanism, machine, cuts, subfolder(folder, "gcode"))
        if machine.mills and machine.tool:
            _write_blocks(mechanism, machine, subfolder(folder, "gcode"))


def _write_blocks(mechanism: Mechanism, machine: Machine, folder: Path) -> None:
    """A body of stacked plates, such as a groove cam, can also be milled from one block."""
    taken = {part.name for part in mechanism.parts}
    for name, plates in mechanism.bodies.items():
        if name not in taken and (block := block_of(name, plates, machine)):
            side = "Its underside faces up." if block.turned_over else "Its top faces up."
            notes = [f"Body {name}", "From one block, in place of its plates.", side, _ORIGIN]
            _save(folder / f"{name}.nc", program(machine, notes, block.thickness, block.cuts))


def _write_sheets(mechanism: Mechanism, machine: Machine, cuts: Mapping[Part, Sequence[Cut]], folder: Path) -> None:
    """The parts lie as in the DXF of the sheet, unless the tool needs a wider gap between them."""
    settings = mechanism.output.sheet
    needed = 2 * machine.cutter + _SKELETON if machine.mills else 3 * machine.tool
    gap = max(settings.gap, needed)
    layouts = lay_out(mechanism, gap=gap)
    if settings.size and any(layout.size != complex(*settings.size) for layout in layouts):
        message = f"No program for a whole sheet is written: with a gap of {gap:g} mm, a part does not fit on one."
        warnings.warn(message, ExportWarning, stacklevel=2)
        return
    if gap > settings.gap and "gap" in settings.model_fields_set:
        message = (
            "The programs for whole sheets have a layout of their own, because the tool needs a wider gap. "
            f"To make the DXF agree, set output.sheet.gap to {gap:g} mm or more."
        )
        warnings.warn(message, ExportWarning, stacklevel=2)
    for name, layout in zip(sheet_names(layouts), layouts, strict=True):
        size = f"{machine.length(layout.size.real)} by {machine.length(layout.size.imag)}"
        notes = [f"Sheet of {size}, with gaps of {machine.length(gap)}.", "X0 Y0 is its lower left corner."]
        notes += ["The gaps are wider than in the DXF, so the layout differs."] if gap > settings.gap else []
        placed = _placed(layout, cuts, machine)
        _save(subfolder(folder, "sheets") / f"{name}.nc", program(machine, notes, layout.thickness, placed))


def _placed(layout: Layout, cuts: Mapping[Part, Sequence[Cut]], machine: Machine) -> Iterator[Cut]:
    """A slug that has another part in it must not be milled away, however small it is."""
    marks = np.array([part.boundary.loops[0][0] * turn + shift for part, shift, turn in layout.placements])
    for i, (part, shift, turn) in enumerate(layout.placements):
        own: Iterable[Cut] = cuts[part]
        others = coordinates((np.delete(marks, i) - shift) / turn)
        if machine.mills and shapely.contains_xy(part.polygon().convex_hull, others).any():
            own = through_cuts(offset_paths(part, machine), part.thickness, machine, spare=layout.gap - machine.tool)
        yield from (cut.moved(shift, turn, f"{part.name}: {cut.label}") for cut in own)


def _save(file: Path, lines: Iterator[str]) -> None:
    file.write_text("\n".join(lines) + "\n", "ascii", newline="\n")
