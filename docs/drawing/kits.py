"""The pictures of kits, which are taken from their reports."""

from __future__ import annotations

import io
import shutil
import tempfile
from pathlib import Path

from PIL import Image

import centrode
from docs.drawing.gallery import BROWSER_FLAGS
from docs.drawing.pen import sample

KITS = ("gear-kit", "eccentric", "drag-link")
STEP = 5


def draw(folder: Path) -> None:
    from playwright.sync_api import sync_playwright

    program = shutil.which("chromium")
    if program is None:
        print("No chromium on PATH: the pictures of kits stay as they are.")
        return
    views = []
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=program, args=BROWSER_FLAGS).new_page()
        page.set_viewport_size({"width": 1240, "height": 900})
        for name in KITS:
            centrode.export(sample(name), scratch, to=["html"])
            page.goto(Path(scratch, "report.html").as_uri())
            page.locator("#solid").scroll_into_view_if_needed()
            page.wait_for_timeout(1500)
            views.append(Image.open(io.BytesIO(page.locator("#solid").screenshot())).convert("RGB"))
        page.locator(".step").nth(STEP).click()
        page.wait_for_timeout(1500)
        step = Image.open(io.BytesIO(page.locator("section:has(#solid)").screenshot())).convert("RGB")
    strip = Image.new("RGB", (sum(view.width for view in views), views[0].height))
    for number, view in enumerate(views):
        strip.paste(view, (number * view.width, 0))
    strip.thumbnail((1400, 1400))
    for picture, name in ((strip, "kits.png"), (step, "kit-steps.png")):
        picture.quantize(255, dither=Image.Dither.NONE).save(folder / name, optimize=True)
