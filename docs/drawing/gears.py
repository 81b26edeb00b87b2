"""Pictures of gear pairs, friction wheels and rolling guides."""

from __future__ import annotations

from pathlib import Path

import numpy as np

import centrode
from docs.drawing.pen import dimension, joint, label, page, placed, row_at, sample, save, show


def draw(folder: Path) -> None:
    draw_pair(folder / "gear-pair.png")
    draw_forms(folder / "gear-forms.png")
    draw_spirals(folder / "spiral-gears.png")
    draw_wheels(folder / "friction-pair.png")
    draw_guides(folder / "rolling-guide.png")


def draw_pair(path: Path) -> None:
    gears = sample("elliptical-gears", {"teeth.backlash": 0.3})
    figure, (whole, close) = page(2, width=9, height=4, widths=[1.7, 1])
    distance, ratio = gears.figures["center_distance_mm"], gears.curves[0].values[row_at(gears, 35)]
    contact = complex(distance * ratio / (1 + ratio))
    for axes in (whole, close):
        show(axes, gears, input_deg=35)
    dimension(whole, "center_distance", 0j, complex(distance), aside=-46)
    dimension(whole, "radius", 0j, contact, aside=6)
    label(whole, "driver, clockwise", 6 - 18j)
    label(whole, "driven", distance + 18j)
    mark = placed(gears, "driver", gears.part("driver").boundary.loops[1].mean(), row_at(gears, 35))
    label(whole, "timing mark", complex(mark), 22 - 12j)
    label(close, "pitch curves", contact, -4.5 + 0.6j)
    close.set(xlim=contact.real + np.array([-7, 7]), ylim=(-8, 8))
    save(figure, path)


def draw_forms(path: Path) -> None:
    titles = {
        "concave-gears": "concave",
        "internal-gears": 'mesh = "internal"',
        "rack-and-pinion": 'mesh = "rack"',
        "gear-segments": "span",
    }
    figure, panels = page(4, width=10, height=3, widths=[1.5, 1.2, 0.6, 1.3])
    for axes, (name, title) in zip(panels, titles.items(), strict=True):
        show(axes, sample(name), input_deg=75, sketches=False)
        axes.set_title(title, fontsize=9)
    save(figure, path)


def draw_spirals(path: Path) -> None:
    gears = sample("spiral-gears")
    figure, panels = page(2, width=10, height=3.4)
    for axes, input_deg in zip(panels, (0, 350), strict=True):
        show(axes, gears, input_deg=input_deg, sketches=False)
        axes.set_title(f"input {input_deg}°", fontsize=9)
    save(figure, path)


def draw_wheels(path: Path) -> None:
    wheels = sample("friction-wheels")
    figure, (axes,) = page(width=6, height=4.6)
    show(axes, wheels, input_deg=270, sketches=False)
    distance = wheels.figures["center_distance_mm"]
    dimension(axes, "center_distance", 0j, complex(distance), aside=-48)
    dimension(axes, "radius", 0j, 30 + 0j, aside=10)
    label(axes, "driver", -14 + 20j)
    label(axes, "driven", distance + 28j)
    save(figure, path)


def draw_guides(path: Path) -> None:
    figure, (left, middle, right) = page(3, width=10, height=3.8)
    pole = centrode.RollingGuide(pole={"radius": "28 + 6*cos(phi)", "circle": 90}, span=[0, 330]).build()
    for axes, guide, input_deg, title in (
        (left, pole, 110, "[pole]"),
        (middle, sample("rolling-guide"), 18, "[segment] on a circle and a line"),
        (right, sample("cardan-circles"), 40, "[segment] on two lines, with [teeth]"),
    ):
        show(axes, guide, input_deg=input_deg)
        axes.set_title(title, fontsize=9)
        if guide is pole:
            dimension(axes, "circle", 0j, joint(guide, "pole", input_deg))
            label(axes, "pole", joint(guide, "pole", input_deg), 10 + 12j)
        else:
            ends = [joint(guide, name, input_deg) for name in ("start", "end")]
            dimension(axes, "length", *ends)
            label(axes, "start", ends[0], -12 + 12j)
            label(axes, "end", ends[1], -16 + 12j)
    save(figure, path)
