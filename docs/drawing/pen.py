"""What the manual's pictures share: a blank page, a mechanism at one pose, labels and dimensions."""

from __future__ import annotations

import io
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path as Outline
from PIL import Image

import centrode
from centrode.geometry.contour import coordinates

SAMPLES = Path(__file__).parents[2] / "samples"
INK, ACCENT = "#22303c", "#b3402a"
FILLS = ["#9cc3e6", "#f2c48d", "#a9d3b0", "#d7b5dd", "#e8a9a2", "#d9d49a", "#9fd6d8", "#c5cad3"]


def sample(name: str, changes: dict[str, object] | None = None) -> centrode.Mechanism:
    return centrode.load(SAMPLES / f"{name}.toml", changes=changes).build()


def page(
    columns: int = 1, *, width: float, height: float, widths: list[float] | None = None
) -> tuple[Figure, list[Axes]]:
    figure = Figure(figsize=(width, height), layout="constrained")
    panels = list(figure.subplots(1, columns, squeeze=False, width_ratios=widths)[0])
    for axes in panels:
        axes.set_aspect("equal")
        axes.axis("off")
    return figure, panels


def row_at(mechanism: centrode.Mechanism, input_deg: float) -> int:
    return int(abs(np.degrees(mechanism.inputs) - input_deg).argmin())


def joint(mechanism: centrode.Mechanism, name: str, input_deg: float) -> complex:
    return complex(mechanism.joints[name][row_at(mechanism, input_deg)])


def placed(mechanism: centrode.Mechanism, part: str | None, points: np.ndarray | complex, row: int) -> np.ndarray:
    """Points in a part's own axes, where they are at one row of the cycle."""
    if part is None:
        return np.asarray(points)
    position, angle = mechanism.poses[part]
    return position[row] + np.exp(1j * angle[row]) * points


def show(axes: Axes, mechanism: centrode.Mechanism, *, input_deg: float = 0, sketches: bool = True) -> None:
    row = row_at(mechanism, input_deg)
    for i, part in sorted(enumerate(mechanism.assembled), key=lambda pair: pair[1].z):
        loops = [placed(mechanism, part.name, np.append(loop, loop[0]), row) for loop in part.boundary.loops]
        outline = Outline.make_compound_path(*(Outline(coordinates(loop), closed=True) for loop in loops))
        axes.add_patch(PathPatch(outline, facecolor=FILLS[i % len(FILLS)], edgecolor=INK, linewidth=0.7, alpha=0.92))
    for sketch in mechanism.sketches if sketches else ():
        points = placed(mechanism, sketch.part, sketch.points, row)
        axes.plot(points.real, points.imag, color=ACCENT, linewidth=0.7, linestyle="-.")
    axes.autoscale_view()


def label(axes: Axes, text: str, at: complex, offset: complex = 0j) -> None:
    """Text at `at + offset`, with a leader back to `at` if it stands apart."""
    leader = {"arrowstyle": "-", "color": INK, "linewidth": 0.6} if offset else None
    spot = at + offset
    axes.update_datalim([(spot.real, spot.imag)])
    box = {"boxstyle": "round,pad=0.15", "facecolor": "white", "edgecolor": "none", "alpha": 0.85}
    style = {"ha": "center", "va": "center", "fontsize": 9, "color": INK, "bbox": box, "arrowprops": leader}
    axes.annotate(text, (at.real, at.imag), (spot.real, spot.imag), **style)
    axes.autoscale_view()


def dimension(axes: Axes, text: str, start: complex, end: complex, *, aside: float = 0) -> None:
    """A double arrow between two points, drawn `aside` to the left of them."""
    shift = 1j * aside * (end - start) / abs(end - start)
    for point in (start, end):
        axes.plot([point.real, (point + shift).real], [point.imag, (point + shift).imag], color=INK, linewidth=0.4)
    a, b = start + shift, end + shift
    arrow = {"arrowstyle": "<|-|>", "color": INK, "linewidth": 0.6, "shrinkA": 0, "shrinkB": 0}
    axes.annotate("", (a.real, a.imag), (b.real, b.imag), arrowprops=arrow)
    short = abs(end - start) <= 2 * abs(aside)  # The text would hide the arrow.
    label(axes, text, (a + b) / 2 + (6 * shift / abs(shift) if short else 0))


def save(figure: Figure, path: Path) -> None:
    """With a palette, which makes the file a third of the size."""
    buffer = io.BytesIO()
    figure.savefig(buffer, dpi=120, facecolor="white")
    Image.open(buffer).convert("RGB").quantize(128).save(path, optimize=True)
