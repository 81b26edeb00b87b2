"""`[stock]`, and the materials that parts are made of."""

from __future__ import annotations

from functools import cache
from typing import Annotated

from pydantic import BeforeValidator, Field

from centrode.fields import Length, Number, Table
from centrode.wording import nearest

Density = Annotated[Number, Field(ge=25, le=25000)]
Megapascals = Annotated[Number, Field(gt=0, le=2e6)]

# In MPa: a little under polyethylene, and a little over diamond.
_SOFTEST, _STIFFEST = 500, 1.3e6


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
        "case-hardened-steel": (7850, 206000, 0.3, 850, 1500, False),
        "aluminium": (2700, 70000, 0.33, 90, 150, True),
        "brass": (8500, 100000, 0.34, 110, 200, True),
        "pom": (1410, 2800, 0.4, 35, 45, False),
        "acrylic": (1190, 3300, 0.37, 10, 30, True),
        "plywood": (680, 8000, 0.3, 15, 25, True),
        "pla": (1240, 3000, 0.36, 15, 30, True),
    }.items()
}


@cache
def materials() -> dict[str, Material]:
    """The table's materials by name."""
    return {name: Material.model_validate(values) for name, values in MATERIALS.items()}


def contact_modulus(first: Material, second: Material) -> float:
    """Hertz's E*, the stiffness of two materials that are pressed together, in MPa."""
    return 1 / sum((1 - material.poisson**2) / material.modulus for material in (first, second))


def mistaken_modulus(modulus: float) -> tuple[str, float] | None:
    """The unit that a modulus outside the range of all solids was probably typed in, and its value in MPa."""
    if _SOFTEST <= modulus <= _STIFFEST:
        return None
    unit, factor = ("GPa", 1e3) if modulus < _SOFTEST else ("psi", 6.894757e-3) if modulus < 2e8 else ("Pa", 1e-6)
    return unit, float(f"{modulus * factor:.4g}")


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
