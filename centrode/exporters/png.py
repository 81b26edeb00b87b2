"""A still of the assembled mechanism."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from centrode.exporters.raster import Painter
from centrode.exporters.scene import input_of
from centrode.mechanism import Mechanism

_PIXELS = 1600


def write(mechanism: Mechanism, folder: Path) -> None:
    """At the first input, or at the first fault that has an angle or a place."""
    located = (check for check in mechanism.failures if check.input_deg is not None or check.place is not None)
    fault = next(located, None)
    angle = input_of(fault, mechanism) if fault else None
    row = 0 if angle is None else int(abs(np.degrees(mechanism.inputs) - angle).argmin())
    Painter(mechanism, size=_PIXELS, rows=np.array([row])).picture(row, fault=fault).save(folder / "assembly.png")
