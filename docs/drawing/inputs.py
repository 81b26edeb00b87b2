"""A silhouette, and the gears that are made of it."""

from __future__ import annotations

from pathlib import Path

from docs.drawing.pen import ACCENT, page, placed, sample, save, show


def draw(folder: Path) -> None:
    gears = sample("heart-gears")
    figure, (axes,) = page(width=7, height=4.6)
    show(axes, gears, sketches=False)
    for sketch in gears.sketches:
        if sketch.layer == "wanted":
            points = placed(gears, sketch.part, sketch.points, 0)
            axes.plot(points.real, points.imag, color=ACCENT, linewidth=1)
    save(figure, folder / "silhouette.png")
