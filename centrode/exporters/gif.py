"""An animation of one cycle, which repeats."""

from __future__ import annotations

import math
from pathlib import Path

import numpy as np

from centrode.exporters.raster import Painter
from centrode.exporters.scene import is_closed
from centrode.mechanism import Mechanism

_PIXELS = 640
_MILLISECONDS_A_FRAME = 50
# Teeth seem to run backward once a step is over half their pitch: at this rate, beyond 45 teeth.
_FRAMES_A_TURN = 90
_FEWEST_FRAMES, _MOST_FRAMES = 40, 270
_COLOURS = 96


def write(mechanism: Mechanism, folder: Path) -> None:
    from PIL import Image

    painter = Painter(mechanism, size=_PIXELS)
    rows = _rows(mechanism, closed=is_closed(painter.bodies))
    # One palette for all frames, or the colours would flicker.
    survey = np.vstack([np.asarray(painter.picture(row))[::2, ::2] for row in rows[:: len(rows) // 3]])
    palette = Image.fromarray(survey).quantize(_COLOURS, Image.Quantize.MAXCOVERAGE)
    frames = {row: painter.picture(row).quantize(palette=palette, dither=Image.Dither.NONE) for row in set(rows)}
    first, *others = (frames[row] for row in rows)
    first.save(
        folder / "assembly.gif",
        save_all=True,
        append_images=others,
        duration=_MILLISECONDS_A_FRAME,
        loop=0,
        optimize=False,
    )


def _rows(mechanism: Mechanism, *, closed: bool) -> list[int]:
    """A cycle that does not end where it began is played forward and then back."""
    turns = abs(mechanism.inputs[-1] - mechanism.inputs[0]) / math.tau
    steps = min(max(round(turns * _FRAMES_A_TURN), _FEWEST_FRAMES), _MOST_FRAMES)
    rows = np.round(np.linspace(0, len(mechanism.inputs) - 1, steps + 1)).astype(int).tolist()
    return rows[:-1] if closed else rows + rows[-2:0:-1]
