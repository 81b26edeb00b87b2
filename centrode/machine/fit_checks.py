"""Whether each hole suits its pin, and has material round it."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations

from centrode.machine.plan import Plan
from centrode.model import Check
from centrode.wording import rounded_down

_LEAST_WEB = 0.1  # Between two holes, in diameters of the smaller.


def hole_checks(plan: Plan) -> list[Check]:
    found = [*_crowded_holes(plan), *(() if plan.sizes.screw else _misfits(plan))]
    return found or [Check("pin-fit", "pass", "Every hole fits its pin, and has material round it.")]


def _crowded_holes(plan: Plan) -> Iterator[Check]:
    most = rounded_down(plan.sizes.proportions.closest / 2, 2)
    remedy = f"Keep plates.pin and the bores to {most:g} mm or less, and plates.fit to a tenth of that."
    if plan.sizes.screw:
        remedy = "Make the machine larger: the screws of a kit are too large for it."
    for plate in (plate for plate in plan.plates.values() if not plate.given):
        for one, other in combinations([hole for hole in plate.holes if hole.cut], 2):
            apart, least = abs(one.at - other.at), _LEAST_WEB * min(one.diameter, other.diameter)
            web = apart - (one.diameter + other.diameter) / 2
            if web < least:
                message = (
                    f"The holes for {one.pin} and {other.pin} in {plate.name} are {apart:.4g} mm apart, too close "
                    f"for diameters of {one.diameter:.4g} mm and {other.diameter:.4g} mm."
                )
                yield Check("pin-fit", "fail", message, web, least, remedy, part=plate.name, place=one.at, unit="mm")


def _misfits(plan: Plan) -> Iterator[Check]:
    """Bores that `[parts]` asks for, on a pin that another part has sized."""
    for plate in plan.plates.values():
        bore = plate.options.bore
        if bore is None or not plate.bore or plate.bore.pin not in plan.pins:
            continue
        pin, key = plan.pins[plate.bore.pin], f"parts.{plate.name}.bore"
        message = f"The bore of {plate.name} is {bore:g} mm, and {pin.kind} {pin.name} in it is {pin.diameter:g} mm."
        same, limit, status = f"{key} to {pin.diameter:g} mm", pin.diameter, "warn"
        if not bore:
            message = f"{plate.name} has no bore, so {pin.kind} {pin.name} cannot pass through it."
            remedy = f"Drill it after cutting, or set {same}."
        elif bore < pin.diameter:
            remedy, status = f"Set {same}.", "fail"
        elif bore > (limit := pin.diameter + plan.sizes.fit) * (1 + 1e-9):
            remedy = f"Fit a bush, or set {same}."
        else:
            continue
        change = {key: round(pin.diameter / plan.sizes.order.unit, 6)}
        yield Check(
            "pin-fit",
            "fail" if status == "fail" else "warn",
            message,
            bore,
            limit,
            remedy,
            part=plate.name,
            place=0j,
            unit="mm",
            change=change,
        )
