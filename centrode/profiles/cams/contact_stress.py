"""A cam's contact stress beside what its materials bear, and the changes that would bring it within that."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

from centrode.advice import Change
from centrode.design import Design
from centrode.model import Stress
from centrode.profiles.cams.loads import ContactLine, Loading
from centrode.settings import Material, PartOptions
from centrode.verify.strength import material_cures
from centrode.wording import rounded_up

# Thicker stock gets stouter pins, so the follower grows a little faster than the thickness does.
_MASS_GROWTH = 1.25
_THICKEST = 8


def contact_stresses(design: Design, loading: Loading) -> Iterator[Stress]:
    """One for each working surface, against the weaker of its two materials."""
    for index, (line, reading) in enumerate(zip(loading.lines, loading.pair.readings, strict=True)):
        if named := [material for material in line.materials if material]:
            weaker = min(named, key=lambda material: material.flank_limit)
            at, value = loading.peak_stresses[index]
            place = complex(reading.touch.point[abs(loading.pair.stations.input.value - at).argmin()])
            cures = _cures(design, loading) if value > weaker.flank_limit else []
            where = f"the contact of {line.cam} and {line.tip}"
            yield Stress(where, value, weaker.flank_limit, line.cam, place, math.degrees(at), weaker.estimated, cures)


def _usage(loading: Loading) -> float:
    """The greatest stress as a share of its limit."""
    pairs = zip(loading.lines, loading.peak_stresses, strict=True)
    return max(peak.value / material.flank_limit for line, peak in pairs for material in line.materials if material)


def _cures(design: Design, loading: Loading) -> list[Change]:
    options = [design.parts.get(name, PartOptions()) for line in loading.lines for name in (line.cam, line.tip)]
    cures: list[Change] = []
    if not any(option.thickness for option in options) and (factor := _thickening(loading)):
        cures.append({"stock.thickness": rounded_up(design.stock.thickness * factor / design.unit, 2)})

    def will_do(material: Material) -> bool:
        lines = [_made_of(design, line, material) for line in loading.lines]
        heavier = material.density / (design.stock.material or design.stock).density
        return _usage(replace(loading, lines=lines, own_mass=loading.own_mass * max(heavier, 1))) <= 1

    return cures + material_cures("stock.material", will_do)


def _made_of(design: Design, line: ContactLine, material: Material) -> ContactLine:
    cam, tip = (design.parts.get(name, PartOptions()).material or material for name in (line.cam, line.tip))
    return line._replace(materials=(cam, tip))


def _thickening(loading: Loading) -> float | None:
    """A thicker follower is heavier too, so at speed no thickness may do."""
    factor, usage = 1.0, _usage(loading)
    while usage > 1:
        factor *= 1.01 * usage**2
        if factor > _THICKEST:
            return None
        lines = [line._replace(width=line.width * factor) for line in loading.lines]
        usage = _usage(replace(loading, lines=lines, own_mass=loading.own_mass * factor * _MASS_GROWTH))
    return factor
