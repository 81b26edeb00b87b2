"""The animation of the editor, and the picture of a step of assembly. Both are taken in Chromium, with the mouse."""

from __future__ import annotations

import io
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw
from playwright.sync_api import Locator, Page, sync_playwright

import centrode
from docs.drawing.gallery import BROWSER_FLAGS
from docs.drawing.pen import INK, sample

SIZE = {"width": 1180, "height": 660}
MILLISECONDS, DEGREES = 110, 5  # From one frame to the next.
ARROW = np.array([0, 17j, 4 + 13j, 7 + 19j, 10 + 18j, 7 + 12j, 12 + 12j])


def draw(folder: Path) -> None:
    program = shutil.which("chromium")
    if program is None:
        print("No chromium on PATH: the pictures of the editor stay as they are.")
        return
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=BROWSER_FLAGS)
        page = browser.new_page(viewport=SIZE, reduced_motion="reduce")
        page.set_default_timeout(180_000)
        photograph_step(page, Path(scratch), folder / "assembly.png")
        command = [Path(sys.executable).with_name("centrode"), "edit", "--no-open"]
        with subprocess.Popen(command, cwd=scratch, stdout=subprocess.PIPE, text=True) as server:
            try:
                page.goto(server.stdout.readline().strip())
                act(film := Film(page))
            finally:
                server.terminate()
    film.save(folder / "editor.gif")


def photograph_step(page: Page, scratch: Path, path: Path) -> None:
    centrode.export(sample("gear-kit"), scratch / "kit", to=["html"])
    page.set_viewport_size(SIZE | {"height": 860})
    page.goto((scratch / "kit/report.html").as_uri())
    page.locator(".step").nth(-3).click()
    page.wait_for_timeout(1000)
    shot = Image.open(io.BytesIO(page.locator(".with-steps").screenshot())).convert("RGB")
    shot.quantize(255, dither=Image.Dither.NONE).save(path, optimize=True)
    page.set_viewport_size(SIZE)


class Film:
    """Frames are taken one by one, with the input stepped on between them, so a slow machine makes the same film."""

    def __init__(self, page: Page) -> None:
        self.page, self.pointer, self.angle = page, 600 + 330j, 0
        self.frames: list[tuple[Image.Image, int]] = []

    def take(self, count: int = 1, *, running: bool = True, hold: int = 1) -> None:
        for _ in range(count):
            if self.page.is_visible("#bench"):
                self.page.locator('#bench[aria-busy="false"]').wait_for()
                self.angle = (self.angle + DEGREES * running) % 360
                self.page.eval_on_selector(
                    "#slider", f"s => {{ s.value = {self.angle}; s.dispatchEvent(new Event('input')) }}"
                )
            frame = Image.open(io.BytesIO(self.page.screenshot())).convert("RGB")
            ImageDraw.Draw(frame).polygon([(p.real, p.imag) for p in self.pointer + ARROW], fill=INK, outline="white")
            self.frames.append((frame, hold * MILLISECONDS))

    def move(self, to: complex) -> None:
        self.pointer = to
        self.page.mouse.move(to.real, to.imag)

    def click(self, target: Locator) -> None:
        self.move(middle(target))
        self.take(running=False, hold=6)
        self.page.mouse.click(self.pointer.real, self.pointer.imag)

    def drag(self, way: np.ndarray, *, every: int = 1, running: bool = True) -> None:
        self.move(way[0])
        self.page.mouse.down()
        for i, place in enumerate(way[1:], 1):
            self.move(place)
            self.take(int(i % every == 0), running=running)
        self.page.mouse.up()

    def open(self, name: str) -> None:
        """Only the first time is the gallery filmed."""
        card = self.page.locator(f'[data-sample="{name}"]')
        if self.frames:
            self.page.click("#to-gallery")
            card.click()
            self.page.click("text=Discard them")
        else:
            self.page.locator(".card").nth(11).locator("path").first.wait_for(state="attached")
            self.click(card)
            self.frames[-1] = (self.frames[-1][0], 12 * MILLISECONDS)
        self.page.locator("#bench").wait_for()

    def save(self, path: Path) -> None:
        """One palette for all frames, so that what does not change is not stored again."""
        images = [image for image, _ in self.frames]
        survey = Image.fromarray(np.vstack([np.asarray(image)[::2, ::2] for image in images[::6]]))
        palette = survey.quantize(96, Image.Quantize.MAXCOVERAGE, kmeans=1)
        first, *others = (image.quantize(palette=palette, dither=Image.Dither.NONE) for image in images)
        first.save(path, save_all=True, append_images=others, duration=[time for _, time in self.frames], loop=0)


def middle(target: Locator) -> complex:
    target.scroll_into_view_if_needed()
    box = target.bounding_box()
    return complex(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)


def act(film: Film) -> None:
    page, turn = film.page, np.linspace(0, 2 * np.pi, 37)
    film.open("elliptical-gears")
    film.take(3)
    film.drag(middle(page.get_by_label("Eccentricity, slider")) + np.linspace(-42, -8, 8))
    film.take(4)
    film.open("cam")
    film.take(2)
    film.drag(middle(page.get_by_label("End of segment 3")) + np.linspace(0, 40, 7))
    film.take(4)
    film.open("walking-foot")
    film.take(5)
    way = middle(page.get_by_label("Point 4")) + 70 * np.cos(turn) + 24j * np.sin(turn) + 6j * np.cos(2 * turn) - 8j
    film.click(page.locator("#draw"))
    film.drag(way, every=4, running=False)
    film.move(film.pointer + 70 + 20j)
    film.take(12)
    film.open("elliptical-gears")
    film.take()
    film.click(page.locator("#in-space"))
    film.take(5)
    film.drag(middle(page.locator("#explode")) + np.linspace(-48, 10, 7))
    film.take(hold=12)
