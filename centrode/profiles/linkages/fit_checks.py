"""Whether the plates and pins can be put together, and then turn."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import combinations

from centrode.model import Check
from centrode.profiles.linkages.layout import Layout
from centrode.profiles.linkages.levels import Foul, Levels, disc_of
from centrode.profiles.linkages.sizes import closest_pins
from centrode.wording import at_angle, listing, rounded_down

_LEAST_WEB = 0.1  # Between two holes, in diameters of the smaller.


def sweep_checks(levels: Levels, *, bridge_helps: bool) -> list[Check]:
    """One warning for each plate that sweeps across a pin."""
    if not levels.fouls:
        return [Check("pin-sweep", "pass", "No plate sweeps across a pin or a shaft.", 0, 0)]
    return [_foul_check(levels.layout, foul, bridge_helps) for foul in levels.fouls]


def _foul_check(layout: Layout, foul: Foul, bridge_helps: bool) -> Check:
    pin, disc = layout.pins[foul.pin], disc_of(layout, foul.pin)
    joined = listing(plate.name for plate, _ in layout.on(pin.name))
    message = (
        f"{foul.plate} sweeps across {pin.kind} {pin.name}, which joins {joined}, at input {at_angle(foul.input)}. "
        "No order of the plates frees every pin, so as drawn the linkage cannot move through its whole cycle."
    )
    remedy = "Try a smaller plates.width and plates.pin, or a shorter range of the input, or bend that plate round it."
    if bridge_helps:
        remedy = "Set plates.bridge = true: a second frame plate then carries a pivot from the other side."
    place = complex(layout.movement.state(foul.input).on_link(disc.link, disc.at).value)
    return Check("pin-sweep", "warn", message, remedy=remedy, input_deg=math.degrees(foul.input), place=place)


def hole_checks(layout: Layout) -> list[Check]:
    found = [*_crowded_holes(layout), *_misfits(layout)]
    return found or [Check("pin-fit", "pass", "Every hole fits its pin, and has material round it.")]


def _crowded_holes(layout: Layout) -> Iterator[Check]:
    most = rounded_down(closest_pins(layout.movement.chain) / 2, 2)
    for plate in layout.plates.values():
        for one, other in combinations(plate.holes, 2):
            apart, least = abs(one.at - other.at), _LEAST_WEB * min(one.diameter, other.diameter)
            web = apart - (one.diameter + other.diameter) / 2
            if web < least:
                message = (
                    f"The holes for {one.pin} and {other.pin} in {plate.name} are {apart:.4g} mm apart, too close "
                    f"for diameters of {one.diameter:.4g} and {other.diameter:.4g} mm."
                )
                remedy = f"Keep plates.pin and the bores to {most:g} mm or less, and plates.fit to a tenth of that."
                yield Check("pin-fit", "fail", message, web, least, remedy, part=plate.name, place=one.at)


def _misfits(layout: Layout) -> Iterator[Check]:
    """Bores that `[parts]` asks for, on a pin that another part has sized."""
    for plate in layout.plates.values():
        bore = layout.sizes.options(plate.name).bore
        if bore is None or not plate.bore or plate.bore.pin not in layout.pins:
            continue
        pin = layout.pins[plate.bore.pin]
        message = f"The bore of {plate.name} is {bore:g} mm, and {pin.kind} {pin.name} in it is {pin.diameter:g} mm."
        same = f"parts.{plate.name}.bore to {pin.diameter:g} mm"
        if not bore:
            message = f"{plate.name} has no bore, so {pin.kind} {pin.name} cannot pass through it."
            remedy = f"Drill it after cutting, or set {same}."
            yield Check("pin-fit", "warn", message, 0, pin.diameter, remedy, part=plate.name, place=0j)
        elif bore < pin.diameter:
            yield Check("pin-fit", "fail", message, bore, pin.diameter, f"Set {same}.", part=plate.name, place=0j)
        elif bore > (most := pin.diameter + layout.sizes.fit) * (1 + 1e-9):
            yield Check(
                "pin-fit", "warn", message, bore, most, f"Fit a bush, or set {same}.", part=plate.name, place=0j
            )
