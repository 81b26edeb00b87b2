"""Pictures of eccentrics, cams, copiers and blanks."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from centrode import Cam
from docs.drawing.pen import ACCENT, INK, dimension, joint, label, page, row_at, sample, save, show


def draw(folder: Path) -> None:
    draw_eccentric(folder / "eccentric.png")
    draw_cams(folder / "cam.png")
    draw_cam_forms(folder / "cam-forms.png")
    draw_snails(folder / "snails.png")
    draw_copiers(folder / "copier.png")
    draw_blanks(folder / "blank.png")


def origin(mechanism, part, input_deg):
    return complex(mechanism.poses[part][0][row_at(mechanism, input_deg)])


def draw_eccentric(path: Path) -> None:
    figure, (slide, rocker) = page(2, width=9, height=5.2, widths=[1, 1.5])
    offset = sample("eccentric", {"follower.offset": 14, "max_pressure_angle": 35})
    show(slide, offset, input_deg=290)
    center, pin = (joint(offset, name, 290) for name in ("center", "pin"))
    dimension(slide, "eccentricity", 0j, center, aside=18)
    dimension(slide, "pitch_radius", center, pin)
    dimension(slide, "offset", -8j, 14 - 8j, aside=-56)
    label(slide, "roller_radius", pin - 9, -30 + 14j)
    arm = {"type": "rocker", "roller_radius": 9, "arm": 110, "pivot_distance": 125}
    rocking = sample("eccentric", {"follower": arm, "max_pressure_angle": 30})
    show(rocker, rocking, input_deg=100)
    dimension(rocker, "pivot_distance", 0j, 125 + 0j, aside=-25)
    dimension(rocker, "arm", joint(rocking, "pin", 100), 125 + 0j, aside=16)
    save(figure, path)


def draw_cams(path: Path) -> None:
    figure, (left, right) = page(2, width=9, height=4.8, widths=[1, 1.3])
    cam = sample("cam", {"follower.offset": 6, "max_pressure_angle": 35, "base_radius": 30})
    show(left, cam, input_deg=60)
    circle = 30 * np.exp(1j * np.linspace(0, 2 * np.pi, 200))
    left.plot(circle.real, circle.imag, color=INK, linewidth=0.5, linestyle="--")
    dimension(left, "base_radius", 0j, 30 * np.exp(-2.4j))
    dimension(left, "offset", 0j, 6 + 0j, aside=-52)
    label(left, "roller_radius", origin(cam, "roller", 60) - 8, -28 + 16j)
    right.set_aspect("auto")
    right.axis("on")
    right.plot(np.degrees(cam.inputs), cam.curves[0].values, color=ACCENT)
    right.set(xlabel="input (°)", ylabel="lift (mm)", xticks=[0, 100, 150, 270, 360], xlim=(0, 360), ylim=(-1, 23))
    right.grid(axis="x")
    for text, at in {
        "rise = 18\nover = 100": 50,
        "dwell\n= 50": 125,
        "fall = 18\nover = 120": 210,
        "dwell = 90": 315,
    }.items():
        label(right, text, at + 21j)
    save(figure, path)


def draw_cam_forms(path: Path) -> None:
    figure, panels = page(4, width=10, height=3.2, widths=[0.6, 1.2, 1.2, 1.1])
    conjugate = {"form": "conjugate", "clearance": None, "base_radius": 38}
    forms = {
        'follower.type = "flat"': sample("cam", {"follower": {"type": "flat"}}),
        'form = "groove"': sample("groove-cam"),
        'form = "conjugate"': sample("groove-cam", conjugate),
        'form = "linear"': sample("linear-cam"),
    }
    for axes, (title, cam) in zip(panels, forms.items(), strict=True):
        show(axes, cam, input_deg=110, sketches=False)
        axes.set_title(title, fontsize=9)
    save(figure, path)


def draw_snails(path: Path) -> None:
    figure, panels = page(3, width=7.5, height=3.2)
    snail = [{"rise": 12, "over": 360, "law": "constant-velocity"}, {"drop": 12}]
    heart = [{key: 12, "over": 180, "law": "constant-velocity"} for key in ("rise", "fall")]
    cams = {
        "A knife drops at once": (snail, "knife", 3),
        "A roller rolls over the corner": (snail, "roller", 10),
        "A knife follows sharp corners": (heart, "knife", 0),
    }
    for axes, (title, (segments, tip, at)) in zip(panels, cams.items(), strict=True):
        show(axes, Cam(segments=segments, base_radius=25, follower={"type": tip}).build(), input_deg=at, sketches=False)
        axes.set_title(title, fontsize=9)
    save(figure, path)


def draw_copiers(path: Path) -> None:
    figure, (left, right) = page(2, width=10, height=4, widths=[1, 1.2])
    copier = sample("copier")
    show(left, copier, input_deg=0)
    label(left, "stylus_radius", origin(copier, "stylus", 0) + 10j, 6 + 36j)
    label(left, "stylus's path", 67.5 * np.exp(2j * np.pi / 3), 48 + 18j)
    label(left, "workpiece × scale", 61.5 * np.exp(-2j * np.pi / 3), 62 - 20j)
    label(left, "datum", copier.part("copier").boundary.loops[1].mean(), 4 - 14j)
    left.set_title('motion = "rotating"', fontsize=9)
    lathe = sample("lathe-copier", {"stylus_radius": 4, "cutter_radius": 4})
    show(right, lathe, input_deg=130)
    start = origin(lathe, "copier", 130)
    dimension(right, "workpiece.length", start, start + 120, aside=-22)
    label(right, "stylus", origin(lathe, "stylus", 130), 14 + 14j)
    right.set_title('motion = "sliding", with an open profile', fontsize=9)
    save(figure, path)


def draw_blanks(path: Path) -> None:
    figure, panels = page(3, width=8, height=2.9)
    for axes, shape in zip(panels, ("outline", "bar", "plate"), strict=True):
        copier = sample("copier", {"blank.shape": shape, "blank.allowance": 5})
        for name, color in (("copier", ACCENT), ("blank", INK)):
            for loop in copier.part(name).boundary.loops:
                axes.fill(loop.real, loop.imag, fill=False, edgecolor=color, linewidth=0.8)
        axes.set_title(f'shape = "{shape}"', fontsize=9)
    save(figure, path)
