"""Pictures of what a synthesis finds, laid over what was asked."""

from __future__ import annotations

from pathlib import Path

from docs.drawing.pen import INK, page, sample, save, show


def draw(folder: Path) -> None:
    figure, panels = page(2, width=9, height=4)
    for axes, name, input_deg in zip(panels, ("walking-foot", "lid-hinge"), (0, 0), strict=True):
        mechanism = sample(name)
        show(axes, mechanism, input_deg=input_deg, sketches=False)
        for sketch in mechanism.sketches:
            if sketch.layer == "wanted":
                dots = len(sketch.points) > 1 and bool((sketch.points[1::2] != sketch.points[1::2]).all())
                axes.plot(sketch.points.real, sketch.points.imag, "." if dots else "-", color="#d9620f", linewidth=1)
        axes.plot(mechanism.joints["D"].real, mechanism.joints["D"].imag, color=INK, linewidth=0.8)
    save(figure, folder / "synthesis.png")
