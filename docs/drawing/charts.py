"""The reference charts, drawn by the very commands that the page on sweeps gives."""

from __future__ import annotations

import re
import shlex
import tempfile
from contextlib import chdir
from pathlib import Path

from PIL import Image

from centrode.cli.main import app
from docs.drawing.pen import SAMPLES


def draw(folder: Path) -> None:
    page = (folder.parent / "sweep.md").read_text(encoding="utf-8").replace("\\\n", "")
    for line, name in re.findall(r"^centrode (sweep .*) -o (\S+\.png)$", page, re.MULTILINE):
        with tempfile.TemporaryDirectory() as scratch, chdir(SAMPLES.parent):
            app([*shlex.split(line), "-o", f"{scratch}/{name}"], standalone_mode=False)
            Image.open(f"{scratch}/{name}").convert("RGB").quantize(128).save(folder / name, optimize=True)
