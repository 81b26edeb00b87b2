"""Gives each part what `[parts.NAME]` asks for, and checks that material is left round it."""

from __future__ import annotations

from collections.abc import Container, Iterator, Mapping
from dataclasses import replace

import numpy as np

from centrode.errors import InputError
from centrode.machine.holes import features, walls_in_bore
from centrode.machine.naming import check_names
from centrode.machine.walls import BarePlate, wall_checks
from centrode.model import Boss, Check, Mechanism, Part
from centrode.settings import PartOptions, Stock
from centrode.wording import nearest, rounded_down

_SHAFTS = (0.5, 1, 1.5, 2, 3, 4, 5, 6, 8, 10, 12, 15, 20, 25, 30, 40, 50, 60, 80, 100)
# What must line up between a part and its blank, and between the plates of one body.
_SHARED = ("bore", "keyway", "flat", "square", "bolt_circle")
_NOTHING = PartOptions.model_construct()


def usual_bore(room: float) -> float:
    """A common shaft size for a part whose nearest edge is `room` from its pivot."""
    return float(max((size for size in _SHAFTS if size <= 0.6 * room), default=rounded_down(0.8 * room, 1)))


def density_of(asked: PartOptions, stock: Stock) -> float:
    stated = None if "density" in stock.model_fields_set else stock.material
    return (asked.material or stated or stock).density


def fit_out(
    mechanism: Mechanism, options: Mapping[str, PartOptions], stock: Stock, *, chosen: Container[str] | None = None
) -> Mechanism:
    """Of a kit's options, only those of the `chosen` tables are the user's, who is then warned of their thin walls."""
    check_names(mechanism)
    _check_tables(mechanism, options)
    parts, checks = [], list(mechanism.checks)
    for part in mechanism.parts:
        key, asked, bore = _request(mechanism, part, options)
        fitted = replace(_fitted(part, asked, bore, key), tolerance=mechanism.tolerance)
        fitted = replace(fitted, material=asked.material or stock.material, density=density_of(asked, stock))
        parts.append(fitted)
        own = chosen is None or key.removeprefix("parts.") in chosen or part.name in chosen
        checks += (c for c in _checks(part, fitted, asked, bore, key, mechanism.units) if own or c.status != "warn")
    return replace(mechanism, parts=parts, checks=checks)


def _fitted(part: Part, asked: PartOptions, bore: float | None, key: str) -> Part:
    cut, thickness, hub = features(asked, bore, key), asked.thickness or part.thickness, None
    if any(wall.width <= 0 for wall in walls_in_bore(cut)):
        cut = replace(cut, keyway=None, flat=None)  # They fail their check, and cannot even be drawn.
    if asked.hub:
        length = asked.hub.length or cut.bore
        hub = Boss(cut.hub, length, thickness if asked.hub.side == "top" else -length)
    region = part.region.with_holes(*cut.contours())
    quantity = asked.quantity or part.quantity
    return replace(part, region=region, bore=cut.bore or None, thickness=thickness, hub=hub, quantity=quantity)


def _checks(bare: Part, fitted: Part, asked: PartOptions, bore: float | None, key: str, units: str) -> Iterator[Check]:
    if len(fitted.region.holes) > len(bare.region.holes) and all(np.isfinite(p.error) for p in fitted.paths):
        loops = fitted.boundary.loops[: len(bare.region.contours)]
        yield from wall_checks(BarePlate(bare.name, loops, fitted.tolerance, units), asked, bore, key)


def _family(mechanism: Mechanism, part: Part) -> tuple[list[str], float | None]:
    """The tables that may set a part's shared features, and the bore that the kind gave it."""
    model = part.blank_of or part.name
    if model not in mechanism.bodies and not mechanism.part(model).body:
        return [model], mechanism.part(model).bore
    body = model if model in mechanism.bodies else str(mechanism.part(model).body)
    bored = [plate for plate in mechanism.bodies[body] if plate.bore]
    if not part.blank_of and not part.bore:
        return [part.name], None
    return list(dict.fromkeys([body, *(plate.name for plate in bored)])), bored[0].bore if bored else None


def _request(
    mechanism: Mechanism, part: Part, options: Mapping[str, PartOptions]
) -> tuple[str, PartOptions, float | None]:
    """The table that a part's features come from, all that is asked of it, and the kind's bore."""
    names, bore = _family(mechanism, part)
    shared, source = {}, part.name if part.name in names else names[0]
    for field in _SHARED:
        given = [name for name in names if getattr(options.get(name, _NOTHING), field) is not None]
        if len({getattr(options[name], field) for name in given}) > 1:
            raise InputError(f"parts.{given[1]}.{field}: differs from parts.{given[0]}.{field}, on the same shaft.")
        if given:
            shared[field], source = getattr(options[given[0]], field), given[0]
    return f"parts.{source}", options.get(part.name, _NOTHING).model_copy(update=shared), bore


def _check_tables(mechanism: Mechanism, options: Mapping[str, PartOptions]) -> None:
    """Refuses a table or a key that would change nothing."""
    parts = {part.name: part for part in mechanism.parts}
    for name, asked in options.items():
        given = [field for field, value in asked if value is not None]
        if name in parts:
            model = parts[name].blank_of
            for field in given if model else ():
                if field in _SHARED:
                    raise InputError(f"parts.{name}.{field}: a blank shares this. Set parts.{model}.{field} instead.")
        elif name in mechanism.bodies:
            for field in given:
                if field not in _SHARED:
                    plates = ", ".join(part.name for part in mechanism.bodies[name])
                    raise InputError(f"parts.{name}.{field}: set this for one of its plates: {plates}.")
        else:
            raise InputError(f"parts.{name}: this design has no such part. {nearest(name, parts)}")
