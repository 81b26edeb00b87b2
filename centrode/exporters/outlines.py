"""What the formats share: contours as they are cut, as arcs or as straight lines, and the parts fit to write."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from centrode.errors import ExportError
from centrode.geometry.arcs import ArcPath, fit_arcs
from centrode.geometry.contour import Contour
from centrode.geometry.jet import Array
from centrode.model import Mechanism, Part
from centrode.shop.cutting import faulty_outlines
from centrode.shop.fit_strip import fit_strip
from centrode.shop.sheet import Layout
from centrode.wording import unit_length


class ExportWarning(UserWarning):
    """Files were written, but there is something to know before using them."""


def cut_paths(part: Part) -> Sequence[ArcPath]:
    """With the kerf, if one is set. The outer contour is first."""
    return [fit_arcs(contour, part.tolerance) for contour in part.kerfed.contours] if part.kerfed else part.paths


def polyline(contour: Contour, tolerance: float) -> Array:
    """Corners of a polygon within the tolerance of the true contour. Arcs and chords each take a share of it."""
    path = fit_arcs(contour, tolerance / 3)
    if not path.error < 0.9 * tolerance:
        raise ExportError(f"No polygon follows this outline within {tolerance:g} mm. Raise output.tolerance.")
    return path.points(0.95 * tolerance - path.error)


def straight_path(contour: Contour, tolerance: float) -> ArcPath:
    corners = polyline(contour, tolerance)
    return ArcPath(corners, np.zeros(len(corners)))


def moved(path: ArcPath, shift: complex, turn: complex) -> ArcPath:
    """Each point p goes to p * turn + shift, so `turn` also scales unless it is a unit vector."""
    circle = Contour([path.circle]).moved(shift, turn).circle if path.circle else None
    return replace(path, vertices=path.vertices * turn + shift, circle=circle)


def output_unit(mechanism: Mechanism) -> float:
    """Millimetres in one unit of the DXF, G-code and point files."""
    return unit_length(mechanism.output.units)


def whole_parts(mechanism: Mechanism, product: str) -> list[Part]:
    """The parts that are one valid piece. Only a forced build has others, and they are left out with a warning."""
    broken = faulty_outlines(mechanism)
    for name in broken:
        warnings.warn(f"{name} has a faulty outline, so it gets no {product}.", ExportWarning, stacklevel=2)
    return [part for part in mechanism.parts if part.name not in broken]


def part_files(
    mechanism: Mechanism, folder: Path, name: str, parts: Sequence[Part] | None = None, *, ending: str = ""
) -> Iterator[tuple[Part, Path]]:
    """Each part with its file in the subfolder `name`; then a kit's test strip, whose file lies beside the report."""
    for part in mechanism.parts if parts is None else parts:
        yield part, subfolder(folder, name) / f"{part.name}.{ending or name}"
    if strip := fit_strip(mechanism):
        yield strip.part, folder / f"{strip.part.name}.{ending or name}"


def sheet_names(layouts: Sequence[Layout]) -> list[str]:
    """For their files: the thickness, and a number among those of that thickness."""
    thicknesses = [layout.thickness for layout in layouts]
    return [f"{each:.9g}mm-{thicknesses[: i + 1].count(each)}" for i, each in enumerate(thicknesses)]


def subfolder(folder: Path, name: str) -> Path:
    (folder / name).mkdir(exist_ok=True)
    return folder / name
