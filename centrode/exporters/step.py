"""STEP: each part as one solid, and the named and coloured assembly."""

from __future__ import annotations

from pathlib import Path

from centrode.exporters.cad.components import body_shapes, components, plate_shape
from centrode.exporters.cad.kernel import StepJob, making, step_texts
from centrode.exporters.outlines import subfolder, whole_parts
from centrode.model import Mechanism


def write(mechanism: Mechanism, folder: Path) -> None:
    plates = {}
    for part in whole_parts(mechanism, "solid"):
        with making(part.name):
            plates[part.name] = plate_shape(part)
    bodies = body_shapes(mechanism, plates)
    layers = {name: [part.name for part in members] for name, members in mechanism.bodies.items()}
    job = StepJob(mechanism.name or "assembly", bodies | plates, components(mechanism, plates | bodies), layers)
    solids, assembly = step_texts(job)
    for name, text in solids.items():
        (subfolder(folder, "step") / f"{name}.step").write_bytes(text.encode("ascii"))
    if assembly:
        (folder / "assembly.step").write_bytes(assembly.encode("ascii"))
