"""STEP: each part as one solid, and the named and coloured assembly."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from centrode.errors import ExportError
from centrode.exporters.outlines import subfolder, whole_parts
from centrode.model import Mechanism


def write(mechanism: Mechanism, folder: Path) -> None:
    # In this order, because the first says what to install if the kernel does not load.
    from centrode.exporters.cad.components import body_solid, components, plate_solid
    from centrode.exporters.cad.step_text import assembly_text, solid_text

    plates = {}
    for part in whole_parts(mechanism, "solid"):
        with _making(part.name):
            plates[part.name] = plate_solid(part)
            _save(subfolder(folder, "step") / f"{part.name}.step", solid_text(plates[part.name], part.name))
    plate_names = {name: [part.name for part in members] for name, members in mechanism.bodies.items()}
    for name, members in mechanism.bodies.items():
        if name not in plates and set(plate_names[name]) <= set(plates):
            with _making(name):
                _save(folder / "step" / f"{name}.step", solid_text(body_solid(members, plates), name))
    with _making("assembly"):
        if placed := components(mechanism, plates):
            _save(folder / "assembly.step", assembly_text(placed, mechanism.name or "assembly", plate_names))


@contextmanager
def _making(name: str) -> Iterator[None]:
    """Says which solid the kernel gave up on. Its exceptions share no base but `Exception`."""
    try:
        yield
    except OSError:
        raise
    except Exception as error:
        cause = error if isinstance(error, ExportError) else f"The CAD kernel fails with {error!r}."
        raise ExportError(f"{name}.step: {cause} Other formats, such as --to dxf, do not need it.") from error


def _save(path: Path, text: str) -> None:
    path.write_bytes(text.encode("ascii"))
