"""`[stock]`, and the materials that parts are made of."""

from __future__ import annotations

from typing import Annotated

from pydantic import BeforeValidator, Field

from centrode.fields import Length, Number, Table
from centrode.wording import nearest

Density = Annotated[Number, Field(ge=25, le=25000)]
Megapascals = Annotated[Number, Field(gt=0, le=2e6)]


class Material(Table):
    """The values that masses and stresses are worked out from."""

    name: str = Field("own material", max_length=60)
    """For the report."""
    density: Density
    """In kg/m³."""
    modulus: Megapascals
    """Young's modulus, in MPa."""
    poisson: Annotated[Number, Field(ge=0, le=0.5)] = 0.3
    """Poisson's ratio."""
    root_limit: Megapascals
    """The bending stress that it bears for ever, as at the root of a tooth, in MPa."""
    flank_limit: Megapascals
    """The contact stress that it bears for ever, as on the flank of a tooth, in MPa."""
    estimated: bool = False
    """Whether the limits are only estimates."""


_FIELDS = ("density", "modulus", "poisson", "root_limit", "flank_limit", "estimated")
MATERIALS = {
    name: {"name": name, **dict(zip(_FIELDS, values, strict=True))}
    for name, values in {
        "steel": (7850, 206000, 0.3, 250, 310, False),
        "hardened-steel": (7850, 206000, 0.3, 630, 770, False),
        "aluminium": (2700, 70000, 0.33, 90, 150, True),
        "brass": (8500, 100000, 0.34, 110, 200, True),
        "pom": (1410, 2800, 0.4, 35, 45, False),
        "acrylic": (1190, 3300, 0.37, 10, 30, True),
        "plywood": (680, 8000, 0.3, 15, 25, True),
        "pla": (1240, 3000, 0.36, 15, 30, True),
    }.items()
}


def _by_name(material: object) -> object:
    if not isinstance(material, str):
        return material
    if material.lower() not in MATERIALS:
        raise ValueError(f"is not a known material. {nearest(material, MATERIALS)}".rstrip("."))
    return MATERIALS[material.lower()]


NamedMaterial = Annotated[Material | None, BeforeValidator(_by_name, json_schema_input_type=Material | str)]


class Stock(Table):
    """The material that parts are cut from."""

    thickness: Length = 5
    """Thickness of every part that does not set its own."""
    density: Density = 7850
    """In kg/m³, for masses and moments of inertia. Without it, the material's, or else steel's."""
    material: NamedMaterial = None
    """A name such as "steel" or "plywood", or a table of your own values. Without it, strength is not judged."""
