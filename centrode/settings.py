"""The tables that every kind of design has: `[stock]`, `[parts.NAME]` and `[output]`."""

from __future__ import annotations

from centrode.fields import Length, LengthOrZero, Table

FINEST_TOLERANCE = 1e-4
COARSEST_TOLERANCE = 1.0


class Stock(Table):
    """The material that parts are cut from."""

    thickness: Length = 5
    """Thickness of every part that does not set its own."""


class PartOptions(Table):
    """What one part has besides its working outline."""

    bore: LengthOrZero | None = None
    """Diameter of the hole for the shaft; 0 for none."""
    thickness: Length | None = None
    """Replaces the stock's thickness."""


class Output(Table):
    """How the files are written."""

    tolerance: Length = 0.005
    """The largest distance between a written outline and the true one."""
