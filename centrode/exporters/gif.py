"""An animation of one cycle, which repeats."""

from __future__ import annotations

import math
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from centrode.exporters.scene import is_closed
from centrode.model import Mechanism

if TYPE_CHECKING:
    from PIL.Image import Image

_PIXELS = 640
_MILLISECONDS_A_FRAME = 50
# Teeth seem to run backward once a step is over half their pitch: at this rate, beyond 45 teeth.
_FRAMES_A_TURN = 90
_FEWEST_FRAMES, _MOST_FRAMES = 40, 270
_FLAT_COLOURS, _EDGE_COLOURS = 32, 80


def write(mechanism: Mechanism, folder: Path) -> None:
    from PIL.Image import Dither, fromarray

    from centrode.exporters.raster import Painter

    painter = Painter(mechanism, size=_PIXELS, captioned=True)
    rows = _rows(mechanism, closed=is_closed(painter.bodies))
    survey = np.vstack([np.asarray(painter.picture(row))[::2, ::2] for row in rows[:: len(rows) // 3]])
    palette = _palette(fromarray(survey))
    frames = {row: painter.picture(row).quantize(palette=palette, dither=Dither.NONE) for row in set(rows)}
    first, *others = (frames[row] for row in rows)
    first.save(
        folder / "assembly.gif",
        save_all=True,
        append_images=others,
        duration=_MILLISECONDS_A_FRAME,
        loop=0,
    )


def _palette(survey: Image) -> Image:
    """One for all frames, or they would flicker: the commonest colours exactly, and a spread for the edges."""
    from PIL.Image import Quantize

    counted = sorted(survey.getcolors(survey.width * survey.height) or [], reverse=True)
    flat = np.array([colour for _, colour in counted[:_FLAT_COLOURS]])
    palette = survey.quantize(_EDGE_COLOURS, Quantize.MAXCOVERAGE)
    colours = [flat[0]]
    for colour in np.vstack([flat, np.reshape(palette.getpalette() or [], (-1, 3))]):
        # Pillow looks colours up coarsely, and would take a near twin for the exact one.
        if abs(colour - colours).max(axis=1).min() > 8:
            colours.append(colour)
    palette.putpalette(np.ravel(colours).tolist())
    return palette


def _rows(mechanism: Mechanism, *, closed: bool) -> list[int]:
    """A cycle that does not end where it began is played forward and then back."""
    turns = abs(mechanism.inputs[-1] - mechanism.inputs[0]) / math.tau
    steps = min(max(round(turns * _FRAMES_A_TURN), _FEWEST_FRAMES), _MOST_FRAMES)
    rows = np.round(np.linspace(0, len(mechanism.inputs) - 1, steps + 1)).astype(int).tolist()
    return rows[:-1] if closed else rows + rows[-2:0:-1]
