"""`[parts.NAME]`: what one part has besides its working outline."""

from __future__ import annotations

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from centrode.fields import Count, Degrees, Length, LengthOrZero, Table, short_form
from centrode.settings.stock import NamedMaterial


class Keyway(Table):
    """A slot in the bore for a parallel key."""

    width: Length | None = None
    """Without it, the standard width for the bore."""
    depth: Length | None = None
    """The floor lies bore + depth from the far side of the bore. Without it, the standard one for the width."""
    angle: Degrees = 0
    """Its direction, counter-clockwise from the part's x axis."""
    standard: Literal["din", "ansi"] = "din"
    """Where the width comes from if it is not given: DIN 6885-1, or ANSI B17.1 for square keys in inches."""


def _standard_by_name(keyway: object) -> object:
    return {"standard": keyway.lower()} if isinstance(keyway, str) and keyway.isalpha() else keyway


class Square(Table):
    """Makes the bore a square hole, as for a wooden shaft. The bore is then the length of its side."""

    angle: Degrees = 0
    """The direction in which one side faces, counter-clockwise from the part's x axis."""


class Flat(Table):
    """A flat in the bore, for a D-shaped shaft."""

    depth: Length
    """The shaft's diameter less its size across the flat."""
    angle: Degrees | None = None
    """The direction in which the flat lies. Without it, opposite the keyway, or else 0."""


class BoltCircle(Table):
    """Equally spaced holes round the part's origin."""

    diameter: Length
    """Of the circle through the holes' centres."""
    hole: Length
    """The diameter of each hole."""
    count: Annotated[Count, Field(le=120)] = 4
    """How many holes."""
    angle: Degrees = 0
    """The direction of the first hole, counter-clockwise from the part's x axis."""


class Hub(Table):
    """A round boss about the bore. It is in the solids only."""

    diameter: Length | None = None
    """Without it, twice the bore."""
    length: Length | None = None
    """How far it stands out from the plate. Without it, as much as the bore."""
    side: Literal["top", "bottom"] = "top"
    """The face of the plate that it stands on."""


class PartOptions(Table):
    """What one part has besides its working outline."""

    bore: LengthOrZero | None = None
    """Diameter of the hole for the shaft; 0 for none."""
    keyway: Annotated[
        Keyway | None,
        short_form("width", Keyway | bool | float, switch=True),
        BeforeValidator(_standard_by_name, json_schema_input_type=Keyway | bool | float | Literal["din", "ansi"]),
    ] = None
    """`true` for the metric size, "ansi" for the inch size, a width, or a table."""
    flat: Annotated[Flat | None, short_form("depth", Flat | float)] = None
    """A depth, or a table."""
    square: Annotated[Square | None, short_form("angle", Square | bool | float, switch=True)] = None
    """`true` for a square bore, or its angle."""
    bolt_circle: Annotated[BoltCircle | None, short_form(None, BoltCircle)] = None
    """Holes for bolts."""
    hub: Annotated[Hub | None, short_form("diameter", Hub | bool | float, switch=True)] = None
    """`true` for the usual size, a diameter, or a table."""
    thickness: Length | None = None
    """Replaces the stock's thickness."""
    quantity: Annotated[Count, Field(le=1000)] | None = None
    """How many go on the sheet."""
    material: NamedMaterial = None
    """Replaces the stock's material."""
    balance: Literal["holes", "counterweight"] | None = None
    """Brings the centre of mass to the pivot, by holes in the plate or by a second plate on the same shaft."""
