"""`[kit]`: makes a design a whole machine."""

from __future__ import annotations

from typing import Literal

from centrode.fields import Table


class KitOptions(Table):
    """Adds a frame, fasteners and a drive, so that the cut files and the list of stock items make a whole machine."""

    drive: Literal["handle", "nema17", "nema23", "shaft"] = "handle"
    """A hand crank, a stepper motor of that size, or a plain input shaft."""
