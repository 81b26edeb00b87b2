"""The thickness, the module and the materials with which overloaded gears would hold."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from centrode.advice import Change
from centrode.model import Mechanism
from centrode.profiles.gears.loads import Variant
from centrode.profiles.teeth.toothing import Toothing
from centrode.settings import Material
from centrode.verify.strength import material_cures
from centrode.wording import rounded_up

if TYPE_CHECKING:
    from centrode.profiles.gears.gear_pair import GearPair

# Up to about ten times the thickness or the size.
_FACTORS = [1.04**power for power in range(1, 60)]
# Teeth of another size have other default backlash and bores, which moves their stresses by a little.
_RESERVE = 1.02

Holds = Callable[[Variant], bool]


def strength_cures(design: GearPair, toothing: Toothing, holds: Holds) -> list[Change]:
    return [*_thicker(design, toothing, holds), *_larger(design, toothing, holds), *_stronger(design, toothing, holds)]


def with_module_named(design: GearPair, mechanism: Mechanism, module: float) -> Mechanism:
    """Where a centre distance alone is advised, says what it makes of the `module`."""
    cures = (cure for stress in mechanism.stresses for cure in stress.cures if set(cure) == {"center_distance"})
    if not (cure := next(cures, None)) or not design.center_distance:
        return mechanism
    distance = cure["center_distance"]
    larger = module * distance * design.unit / design.center_distance
    said = f" A center_distance of {distance:g} gives a module of {larger:.4g} mm."
    checks = [
        replace(check, remedy=check.remedy + said) if (check.code, check.status) == ("strength", "fail") else check
        for check in mechanism.checks
    ]
    return replace(mechanism, checks=checks)


def _key(design: GearPair, part: str, field: str) -> str:
    return f"parts.{part}.{field}" if getattr(design.parts.get(part), field, None) else f"stock.{field}"


def _thicker(design: GearPair, toothing: Toothing, holds: Holds) -> Iterator[Change]:
    thinnest = min(map(design.thickness, toothing.names)) / design.unit
    for thickness in (rounded_up(thinnest * factor, 2) for factor in _FACTORS):
        if holds(Variant(thickness=thickness * design.unit)):
            thin = [name for name in toothing.names if design.thickness(name) < thickness * design.unit]
            yield {_key(design, name, "thickness"): thickness for name in thin}
            return


def _larger(design: GearPair, toothing: Toothing, holds: Holds) -> Iterator[Change]:
    """The whole pair scaled. That would change a rack's travel, and the law of segments at a given distance."""
    if design.mesh == "rack" or (design.open_span and design.center_distance):
        return
    factor = next((factor for factor in _FACTORS if holds(Variant(size=factor / _RESERVE))), None)
    if factor is None:
        return
    teeth, module = design.teeth, design.teeth.given_module or toothing.rack.module
    if design.center_distance and not teeth.given_module:
        yield {"center_distance": rounded_up(design.center_distance * factor / design.unit, 3)}
        return
    larger = rounded_up(max(module, toothing.rack.module) * factor / design.unit, 2) * design.unit
    change = dict(teeth.sized(larger, design.unit, digits=9))
    if design.center_distance:
        distance = design.center_distance * larger / module / design.unit
        if math.isclose(distance, round(distance, 3)):
            yield {**change, "center_distance": round(distance, 3)}
            return
        # A rounded distance would not agree with the module, so the teeth are left to give it.
        change["center_distance"] = None
    if teeth.count:
        yield change
    elif toothing.counts[0]:
        yield {**change, "teeth.count": toothing.counts[0]}


def _stronger(design: GearPair, toothing: Toothing, holds: Holds) -> Iterator[Change]:
    """One wheel's material or the stock's, and failing that both wheels'."""
    keys = [_key(design, name, "material") for name in toothing.names]

    def will_do(key: str) -> Callable[[Material], bool]:
        return lambda made: holds(
            Variant(materials=(made if key == keys[0] else None, made if key == keys[1] else None))
        )

    alone = [cure for key in dict.fromkeys(keys) for cure in material_cures(key, will_do(key))]
    together = material_cures(keys[0], lambda made: holds(Variant(materials=(made, made))))
    yield from alone or ({**cure, keys[1]: cure[keys[0]]} for cure in together)
