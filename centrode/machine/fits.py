"""The size of each pin, and of the hole that each plate has for it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Literal

from centrode.errors import MechanismError
from centrode.machine.catalogue import MOTORS, Screw, Shaft, shafts
from centrode.machine.locating import material_round
from centrode.machine.plate import DRIVES, Hole, Pin, Plate, polygon_of
from centrode.machine.sizes import Sizes, stock_screws
from centrode.settings import PartOptions
from centrode.wording import listing

_SAME = 1e-6
_FINE = 1e-3  # In mm, the sagitta of a polygon to measure on.


def pin_of(
    sizes: Sizes,
    name: str,
    kind: Literal["pin", "dowel", "post", "guide", "latch", "knob"],
    *,
    diameter: float | None = None,
    screw: Screw | None = None,
) -> Pin:
    """A plain pin of that diameter, or in a kit that screw; without either, the usual one."""
    screw = screw or sizes.screw
    if screw is None or kind == "latch":
        diameter = screw.thread if screw else diameter or sizes.pin
        return Pin(name, kind, diameter, diameter / 2 if screw else sizes.spacer(diameter) / 2)
    clamps_only = kind in ("dowel", "post", "knob")
    radius = max((screw.washer if clamps_only else screw.retainer).outer, screw.nut.outer) / 2
    return Pin(name, kind, screw.thread, radius, screw)


def shaft_of(sizes: Sizes, name: str, plates: Sequence[Plate], *, bore: float | None) -> Pin:
    """The shaft that drives some plates: of the `bore` that the design asks for, or else of a size that suits them."""
    most = min((plate.given.bore for plate in plates if plate.given and plate.given.bore), default=math.inf)
    if sizes.screw is None:
        diameter = bore or (sizes.pin if math.isinf(most) else most)
        return Pin(name, "shaft", diameter, sizes.spacer(diameter) / 2)
    order, drive = sizes.order, _drive(sizes, plates)
    if drive and drive.square and order.kit and (sizes.ball or order.kit.drive in MOTORS):
        raise MechanismError(
            f"Joint {name}: a square wooden shaft takes neither ball bearings nor a motor. Leave out the square bore.",
            change={f"parts.{plate.name}.square": None for plate in plates if plate.options.square},
        )
    stock = [shaft for shaft in shafts(inch=order.inch) if shaft.bearing or not sizes.ball]
    if bore:
        either = [*stock, *(shaft for shaft in shafts(inch=not order.inch) if shaft.bearing or not sizes.ball)]
        shaft = next((shaft for shaft in either if abs(shaft.diameter - bore) < 0.002 * bore), None)
        if shaft is None:
            nearest = min(stock, key=lambda shaft: abs(shaft.diameter - bore))
            raise MechanismError(
                f"Joint {name}: a kit has no shaft, collars and bearings for a bore of {bore:g} mm. "
                f"Set that bore to {nearest.diameter:g} mm, or leave it out.",
                change=_bores_changed(plates, nearest.diameter),
            )
    else:
        keyed = [shaft for shaft in stock if shaft.diameter >= 6] if drive and drive.keyway else stock
        shaft = ([shaft for shaft in keyed if shaft.diameter <= min(sizes.pin, most) + _SAME] or keyed[:1])[-1]
    drive = drive or PartOptions.model_validate({"flat": shaft.flat})
    radius = square_collar(shaft) / 2 if drive.square else shaft.collar.outer / 2
    return Pin(name, "shaft", shaft.diameter, radius, shaft=shaft, drive=drive)


def asked_drive(plate: Plate) -> PartOptions | None:
    """The keyway, flat or square that the design gives a plate."""
    options = plate.options
    asked = {key: value for key in DRIVES if (value := getattr(options, key))}
    return PartOptions().model_copy(update=asked) if asked else None


def _drive(sizes: Sizes, plates: Sequence[Plate]) -> PartOptions | None:
    """None stands for the flat of a stock D-shaft."""
    kind = sizes.order.kit.shaft if sizes.order.kit else "flat"
    usual = {"keyed": {"keyway": "ansi" if sizes.order.inch else True}, "square": {"square": True}}.get(kind)
    return next(filter(None, map(asked_drive, plates)), PartOptions.model_validate(usual) if usual else None)


def screw_for_bore(sizes: Sizes, name: str, bore: float, plates: Sequence[Plate]) -> Screw:
    """For a pivot whose `bore` the design gives in some of its plates. That is taken as the sleeve's diameter."""
    stock = stock_screws(sizes.order)
    nearest = min(stock, key=lambda screw: abs(_journal(sizes, screw) - bore))
    if abs(_journal(sizes, nearest) - bore) < 0.002 * bore:
        return nearest
    journals = listing(dict.fromkeys(f"{_journal(sizes, screw):g} mm" for screw in reversed(stock)), "or")
    raise MechanismError(
        f"Joint {name}: a kit has no {'bearing' if sizes.ball else 'sleeve'} for a bore of {bore:g} mm. "
        f"Set that bore to {journals}, or leave it out.",
        change=_bores_changed(plates, _journal(sizes, nearest)),
    )


def _bores_changed(plates: Sequence[Plate], bore: float) -> dict[str, float]:
    return {f"parts.{p.name}.bore": round(bore / p.sizes.order.unit, 6) for p in plates if p.options.bore}


def screw_for_room(sizes: Sizes, name: str, places: Sequence[tuple[Plate, complex]]) -> Screw:
    """The largest, up to the usual one, for which some of a kind's plates have room at those places."""
    assert sizes.screw
    *larger, smallest = stock_screws(sizes.order)
    room = min((material_round(plate.shape, [at])[0] for plate, at in places), default=math.inf)
    for screw in larger:
        if screw.thread <= sizes.screw.thread and _room_needed(sizes, screw) <= room:
            return screw
    needed = _room_needed(sizes, smallest)
    for plate, at in places:
        # The plate's working polygon is too coarse to refuse it by.
        room = material_round(polygon_of(plate.outline.contours, _FINE), [at])[0] + _FINE
        if room < needed:
            other_cure = ', or set kit.bearings = "plain"' if sizes.ball else ""
            raise MechanismError(
                f"Joint {name}: {plate.name} has only {room:.3g} mm of material round the axis, and the smallest pivot "
                f"of a kit needs {needed:.3g} mm. Make that part larger{other_cure}."
            )
    return smallest


def _room_needed(sizes: Sizes, screw: Screw) -> float:
    """A washer must not reach over the edge of a roller, where it would rub on the cam."""
    return max(screw.retainer.outer / 2 + 0.4, _journal(sizes, screw) / 2 + 1.4)


def _journal(sizes: Sizes, screw: Screw) -> float:
    return screw.bearing.outer if sizes.ball and screw.bearing else screw.sleeve


def square_journal(shaft: Shaft) -> float:
    """The diameter of the disc on a square shaft that turns in the frame."""
    return math.ceil(shaft.diameter * math.sqrt(2) + 5)


def square_collar(shaft: Shaft) -> float:
    return square_journal(shaft) + 4


def hole_in(plate: Plate, pin: Pin, at: complex, *, fixed: bool) -> Hole:
    sizes = plate.sizes
    if sizes.screw is None:
        asked = None if at else plate.options.bore
        # A keyway or a flat says that the pin is to turn with this plate.
        keyed = not at and asked_drive(plate) is not None
        return Hole(pin.name, at, asked or pin.diameter + (0 if fixed else sizes.fit), fixed or keyed)
    stock = pin.screw or pin.shaft
    if fixed or stock is None:
        # A hole that drives is cut to size, since any clearance there is backlash. A printed one comes out small.
        snug = sizes.fit / 2 if sizes.order.printed and not (pin.drive and pin.drive.keyway) else 0.0
        diameter = pin.diameter + (snug if fixed and not pin.screw else sizes.fit)
    elif pin.shaft and pin.square:
        diameter = square_journal(pin.shaft) + sizes.fit
    elif sizes.ball and stock.bearing and plate.use != "spring" and pin.kind != "guide":
        diameter = stock.bearing.outer
    else:
        diameter = (pin.screw.sleeve if pin.screw else pin.diameter) + sizes.fit
    drive = pin.drive if fixed else None
    return Hole(pin.name, at, diameter, fixed, taken=pin.radius, drive=drive)
