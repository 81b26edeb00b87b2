"""Pictures of what a synthesis finds, laid over what was asked."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from docs.drawing.pen import ACCENT, INK, page, sample, save, show


def draw(folder: Path) -> None:
    for picture, names in {
        "synthesis": ("walking-foot", "lid-hinge"),
        "writing-machine": ("slow/writing-machine",),
    }.items():
        figure, panels = page(len(names), width=3 + 3 * len(names), height=4)
        for axes, name in zip(panels, names, strict=True):
            mechanism = sample(name)
            show(axes, mechanism, sketches=False)
            for points in (sketch.points for sketch in mechanism.sketches if sketch.layer == "wanted"):
                axes.plot(
                    points.real, points.imag, "." if np.isnan(points[1::2]).all() else "-", color=ACCENT, linewidth=1
                )
            axes.plot(mechanism.joints["D"].real, mechanism.joints["D"].imag, color=INK, linewidth=0.8)
        save(figure, folder / f"{picture}.png")
