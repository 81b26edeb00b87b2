"""The machine that a program is written for, with every setting filled in. Lengths are millimetres."""

from __future__ import annotations

import warnings
from dataclasses import dataclass

from centrode.errors import ExportError
from centrode.exporters.outlines import ExportWarning, output_unit
from centrode.model import Mechanism
from centrode.settings import PROCESSES, Output
from centrode.settings.output import Gcode

# The seconds that piercing takes, and the height of the nozzle while it cuts. A laser keeps its focus.
_BEAMS = {"laser": (0.3, None), "plasma": (0.8, 1.5), "waterjet": (5.0, 3.0)}
_USUAL_CUTTER = 2 * PROCESSES["mill"]["inside_radius"]
_REFUSALS = {
    "wire-edm": "wire EDM needs threading holes and its maker's own cycles. Give the DXF files to its CAM program",
    "print": "a printer's program comes from a slicer. Give it the files of --to 3mf",
}


@dataclass(frozen=True)
class Machine:
    kind: str
    settings: Gcode
    tool: float
    """The width of the cut that the paths allow for."""
    lead_in: float
    pierce_delay: float
    cut_height: float | None
    unit: float
    tolerance: float

    @property
    def mills(self) -> bool:
        return self.kind == "mill"

    @property
    def cutter(self) -> float:
        """The diameter that tabs allow for. Even a path with no offset is cut by a real tool."""
        return self.tool or _USUAL_CUTTER

    def length(self, length: float) -> str:
        return f"{length / self.unit:.5g} {'mm' if self.unit == 1 else 'in'}"


def machine_for(mechanism: Mechanism) -> Machine:
    output, kind = mechanism.output, _kind(mechanism.output)
    settings = output.gcode
    delay, height = _BEAMS.get(kind, (0.0, None))
    # On a sheet, the lead-ins of two neighbours must leave stock between them.
    lead_in = settings.lead_in if kind == "mill" else min(settings.lead_in, output.sheet.gap / 3)
    return Machine(
        kind,
        settings,
        _tool(output, kind),
        lead_in,
        delay if settings.pierce_delay is None else settings.pierce_delay,
        settings.cut_height or height,
        output_unit(mechanism),
        mechanism.tolerance,
    )


def _kind(output: Output) -> str:
    if output.gcode.machine:
        return output.gcode.machine
    if output.process in _REFUSALS:
        raise ExportError(f"No G-code is written for output.process = {output.process!r}: {_REFUSALS[output.process]}.")
    if output.process and output.process not in PROCESSES:
        raise ExportError(
            f"No G-code is written, because {output.process!r} does not say what kind of machine cuts. "
            'Set output.gcode.machine to "mill", "laser", "plasma" or "waterjet".'
        )
    if output.process is None and output.kerf and output.gcode.tool is None:
        message = (
            "The G-code is for a mill, with the kerf as its cutter, and goes down into the plate. "
            "For a laser, a plasma torch or a waterjet, set output.process."
        )
        warnings.warn(message, ExportWarning, stacklevel=2)
    return output.process or "mill"


def _tool(output: Output, kind: str) -> float:
    if output.gcode.tool is not None:
        return output.gcode.tool
    if output.kerf:
        return output.kerf
    # The process's checks have held the parts against this cutter.
    if kind == output.process == "mill":
        message = f"The G-code is for a cutter of {_USUAL_CUTTER:g} mm. Set output.gcode.tool to your own."
        warnings.warn(message, ExportWarning, stacklevel=2)
        return _USUAL_CUTTER
    what = "cutter's diameter" if kind == "mill" else "width of the cut"
    message = (
        f"The G-code runs on the outline itself, and is for a {kind}. Set output.gcode.tool to the {what}, or to 0."
    )
    warnings.warn(message, ExportWarning, stacklevel=2)
    return 0.0
