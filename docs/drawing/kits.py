"""The pictures of kits, which are taken from their reports and their cutting files."""

from __future__ import annotations

import io
import re
import shutil
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from ezdxf.entities.text import Text
from ezdxf.filemanagement import readfile
from ezdxf.path import make_path
from matplotlib.axes import Axes
from PIL import Image

import centrode
from docs.drawing.gallery import BROWSER_FLAGS
from docs.drawing.pen import ACCENT, INK, label, page, sample, save

if TYPE_CHECKING:
    from playwright.sync_api import Page

KITS = ("gear-kit", "eccentric", "drag-link")
STEPS = 5
_WIDTH = 1400


def draw(folder: Path) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        files = Path(scratch)
        build_example(folder.parent / "kit.md", files)
        draw_strip(files, folder / "kit-strip.png")
        figure, (axes,) = page(width=7, height=4)
        plot_dxf(axes, files / "sheet.dxf")
        save(figure, folder / "kit-sheet.png")
        photograph(files, folder)


def build_example(manual: Path, files: Path) -> None:
    """The very design that the page gives."""
    text = re.findall(r"```toml\n(.*?)```", manual.read_text(encoding="utf-8"), re.DOTALL)[0]
    (files / "gears.toml").write_text(text, encoding="utf-8")
    centrode.export(centrode.load(files / "gears.toml").build(), files, to=["dxf", "html"])


def plot_dxf(axes: Axes, path: Path) -> None:
    for entity in readfile(path).modelspace():
        if isinstance(entity, Text):
            x, y, _ = entity.get_placement()[1]
            axes.text(x, y, entity.dxf.text, color=ACCENT, fontsize=8, ha="center", va="center")
        else:
            points = np.array([(point.x, point.y) for point in make_path(entity).flattening(0.02)])
            axes.plot(*points.T, color=INK, linewidth=0.7)


def draw_strip(files: Path, path: Path) -> None:
    figure, (axes,) = page(width=7, height=1.4)
    plot_dxf(axes, files / "fit-strip.dxf")
    holes = sorted(readfile(files / "fit-strip.dxf").modelspace().query("CIRCLE"), key=lambda hole: hole.dxf.radius)
    fits = re.findall(r"fit = ([\d.]+)", (files / "fit-strip.txt").read_text(encoding="utf-8"))
    below = axes.dataLim.y0 - 4
    for hole, fit in zip(holes, fits, strict=True):
        label(axes, fit, complex(hole.dxf.center.x, below))
    save(figure, path)


def photograph(files: Path, folder: Path) -> None:
    from playwright.sync_api import sync_playwright

    program = shutil.which("chromium")
    if program is None:
        print("No chromium on PATH: the 3D views of kits stay as they are.")
        return
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=BROWSER_FLAGS)
        tab = browser.new_page(viewport={"width": 1240, "height": 900}, reduced_motion="reduce")
        open_report(tab, files)
        finished, steps = view(tab), []
        tab.add_style_tag(content="#step-number { font-size: 28px }")
        for step in range(STEPS):
            tab.locator(".step").nth(step).click()
            steps.append(view(tab))
        tile([*steps, finished], folder / "kit-steps.png")
        kits = []
        for name in KITS:
            centrode.export(sample(name, {"kit": {}}), files, to=["html"])
            open_report(tab, files)
            kits.append(view(tab))
        tile(kits, folder / "kits.png")


def open_report(tab: Page, files: Path) -> None:
    tab.goto((files / "report.html").as_uri())
    tab.add_style_tag(content=".zoom { visibility: hidden }")
    tab.locator("#solid").scroll_into_view_if_needed()


def view(tab: Page) -> Image.Image:
    tab.wait_for_timeout(1500)  # The sharp picture follows a coarse one.
    return Image.open(io.BytesIO(tab.locator("#solid").screenshot())).convert("RGB")


def tile(views: list[Image.Image], path: Path) -> None:
    """In rows of three."""
    width, height = views[0].size
    sheet = Image.new("RGB", (3 * width, len(views) // 3 * height))
    for number, picture in enumerate(views):
        sheet.paste(picture, (number % 3 * width, number // 3 * height))
    sheet.thumbnail((_WIDTH, _WIDTH))
    sheet.quantize(255, dither=Image.Dither.NONE).save(path, optimize=True)
