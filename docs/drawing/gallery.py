"""The README's pictures, and the one of the report."""

from __future__ import annotations

import io
import shutil
import tempfile
import tomllib
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from PIL import Image

import centrode
from centrode.exporters.raster import Painter
from docs.drawing.pen import INK, SAMPLES, row_at, sample, save

# A kind's tile shows its sample at this input angle.
TILES = {
    "gear-pair": 40,
    "friction-pair": 40,
    "rolling-guide": 40,
    "eccentric": 70,
    "cam": 60,
    "copier": 20,
    "four-bar": 130,
    "slider-crank": 60,
    "slotted-link": 60,
    "linkage": 40,
    "variable-structure": 240,
    "dwell-linkage": 100,
}
BROWSER_FLAGS = [f"--disable-{name}" for name in ("gpu", "quic", "background-networking", "component-update", "sync")]


def draw(folder: Path) -> None:
    gears = sample("elliptical-gears")
    painted(gears, 40, 900).quantize(128).save(folder / "hero.png", optimize=True)
    draw_tiles(folder / "gallery.png")
    photograph_report(folder / "report.png")


def painted(mechanism: centrode.Mechanism, input_deg: float, size: int) -> Image.Image:
    row = row_at(mechanism, input_deg)
    return Painter(mechanism, size=size, rows=np.array([row])).picture(row)


def sample_of(kind: str) -> centrode.Mechanism:
    """The sample named after the kind, or else its first."""
    paths = sorted(SAMPLES.glob("*.toml"), key=lambda path: (path.stem != kind, path.stem))
    return sample(next(path.stem for path in paths if tomllib.loads(path.read_text("utf-8"))["kind"] == kind))


def draw_tiles(path: Path) -> None:
    figure = Figure(figsize=(8, 5.7), layout="constrained")
    for axes, (kind, input_deg) in zip(figure.subplots(3, 4).flat, TILES.items(), strict=True):
        tile = painted(sample_of(kind), input_deg, 400)
        axes.imshow(tile, extent=(-tile.width, tile.width, -tile.height, tile.height))
        zoom = max(tile.width / 8, tile.height / 7)
        axes.set(xlim=(-8 * zoom, 8 * zoom), ylim=(-7 * zoom, 7 * zoom))
        axes.axis("off")
        axes.set_title(kind, y=-0.1, fontsize=9, color=INK)
    save(figure, path)


def photograph_report(path: Path) -> None:
    """Of gears with few teeth, so that there is a warning to click."""
    from playwright.sync_api import sync_playwright

    program = shutil.which("chromium")
    if program is None:
        print(f"No chromium on PATH: {path.name} stays as it is.")
        return
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        centrode.export(sample("elliptical-gears", {"teeth.count": [17, 17]}), folder, to=["html"])
        browser = playwright.chromium.launch(executable_path=program, args=BROWSER_FLAGS)
        page = browser.new_page(viewport={"width": 1240, "height": 740})
        page.goto(Path(folder, "report.html").as_uri())
        page.locator(".warn button.check").first.click()
        page.mouse.move(0, 0)
        bottom = page.evaluate("document.querySelector('.chart').getBoundingClientRect().bottom")
        shot = page.screenshot(full_page=True, clip={"x": 0, "y": 0, "width": 1240, "height": bottom + 16})
    Image.open(io.BytesIO(shot)).convert("RGB").quantize(255, dither=Image.Dither.NONE).save(path, optimize=True)
