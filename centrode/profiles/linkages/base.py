"""What every kind of linkage shares: from a chain to its figures, plates, stack and loads."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import model_validator

from centrode.design import Design
from centrode.errors import InputError
from centrode.fields import Degrees, usual
from centrode.geometry.jet import Array, values
from centrode.geometry.linkage import FRAME, Chain, Movement, solve
from centrode.geometry.linkage.grashof import tightest_loop
from centrode.geometry.motion import Motion
from centrode.model import Analysis, Figure, Mechanism, Series, cycle
from centrode.profiles.linkages import drawing
from centrode.profiles.linkages.bridge import with_bridge
from centrode.profiles.linkages.driven import (
    Coordinate,
    Driven,
    coordinate_of,
    is_guided,
    last_guided,
    path_figures,
    travel_figures,
)
from centrode.profiles.linkages.fit_checks import hole_checks, sweep_checks
from centrode.profiles.linkages.layout import Layout, lay_out
from centrode.profiles.linkages.levels import Levels, Sweeps, find_levels
from centrode.profiles.linkages.loads import Loaded, drive_of
from centrode.profiles.linkages.running import POOR_TRANSMISSION_DEG, rest_checks, running
from centrode.profiles.linkages.sizes import choose_sizes
from centrode.profiles.linkages.stack import Stack
from centrode.profiles.linkages.tables import Load, Plates
from centrode.wording import at_angle, nearest


@dataclass(frozen=True)
class LinkMotion:
    motion: Motion
    """In millimetres and in the axes of the link's part. Its angle does not jump."""
    start: float
    end: float
    closed: bool
    """Whether the motion from input `start` to `end` repeats."""
    points: Mapping[str, complex]
    """The link's joints, in its own axes."""


class LinkageDesign(Design):
    """A kind writes `chain`, and may replace `measure`, `curves`, `driven` and `bridged`."""

    plates: Plates = usual(Plates)
    load: Load | None = None

    def positions(self, input_deg: ArrayLike) -> dict[str, Array]:
        """Each joint's places at the given input angles, as x + iy in millimetres. No plates are made."""
        with np.errstate(all="ignore"):
            movement = self.in_mm().movement()
            at = _reachable(movement, input_deg)
            found = movement.positions(at.ravel(), list(movement.chain.joints))
        return {joint: places.reshape(at.shape) for joint, places in found.items()}

    def chain(self) -> Chain:
        raise NotImplementedError

    def movement(self) -> Movement:
        return solve(self.chain())

    def driven(self, chain: Chain) -> Driven:
        return last_guided(chain)

    def bridged(self) -> bool:
        return bool(self.plates.bridge)

    def measure(self, movement: Movement) -> Analysis:
        """The kind's own figures and checks. These are Grashof's, the output's travel and a free joint's path."""
        joint, loop = self.driven(movement.chain).joint, tightest_loop(movement.chain)
        figures: dict[str, Figure] = {"grashof_class": loop.name, "grashof_margin_mm": loop.margin} if loop else {}
        figures |= travel_figures(movement, self.coordinates(movement)[0])
        if joint and not any(is_guided(movement.chain, link) for link in movement.chain.joints[joint]):
            figures |= path_figures(movement, joint)
        return Analysis(figures)

    def coordinates(self, movement: Movement) -> list[Coordinate]:
        """The lengths and angles whose speeds are reported, the output first."""
        return [coordinate_of(movement, self.driven(movement.chain).link)]

    def curves(self, movement: Movement, inputs: Array) -> list[Series]:
        """The kind's own curves. These are the output's travel, and the derivatives and speeds of its coordinates."""
        drive = drive_of(self.load) if self.load else None
        found = [Series(*pair) for each in self.coordinates(movement) for pair in each.curves(inputs, drive).items()]
        for series in found:  # What is computed at the dead point that ends a range is rounding, not a speed.
            for limit in movement.limits:
                series.values[abs(inputs - limit.at) < 1e-9] = np.nan
        return [self.travel_curve(movement, inputs), *found]

    def travel_curve(self, movement: Movement, inputs: Array) -> Series:
        """How far the output has slid or turned since the first input."""
        law, straight, _ = self.coordinates(movement)[0]
        places = values(law, inputs)
        travel = places - places[0]
        return Series("travel_mm", travel) if straight else Series("travel_deg", np.degrees(travel))

    def layout(self, movement: Movement) -> Layout:
        thickness, tolerance = self.stock.thickness, self.tolerance
        return lay_out(
            movement, choose_sizes(movement, self.plates, self.parts, thickness=thickness, tolerance=tolerance)
        )

    def link_motion(self, link: str) -> LinkMotion:
        movement = self.movement()
        links = movement.chain.links
        if link not in links:
            raise InputError(f"link = {link!r}: the linkage has no such link. {nearest(link, links)}")
        return LinkMotion(movement.motion(link), movement.start, movement.end, movement.closed, links[link])

    def analyse(self) -> Analysis:
        with np.errstate(all="ignore"):
            movement = self.movement()
            return self._analysis(movement, self._loaded(self.layout(movement)) if self.load else None)

    def assemble(self) -> Mechanism:
        movement = self.movement()
        inputs, layout = cycle(movement.start, movement.end), self.layout(movement)
        loaded, (levels, bridge_helps) = self._loaded(layout), self._levels(layout)
        analysis, stack, sizes = self._analysis(movement, loaded), Stack(levels), layout.sizes
        transmission = np.degrees(movement.transmission_angle(inputs))
        return Mechanism(
            parts=stack.parts(),
            inputs=inputs,
            contacts=stack.contacts(),
            figures={**analysis.figures, "levels": len(stack.floors), "stack_height_mm": stack.height},
            checks=[*analysis.checks, *hole_checks(levels.layout), *sweep_checks(levels, bridge_helps=bridge_helps)],
            curves=[
                *self.curves(movement, inputs),
                Series("transmission_angle_deg", transmission, (POOR_TRANSMISSION_DEG,)),
                *(loaded.curves(inputs) if loaded else ()),
            ],
            joints=movement.positions(inputs, list(movement.chain.joints)),
            sketches=drawing.sketches(levels.layout),
            dimensions=drawing.dimensions(movement),
            hardware=stack.hardware(),
            design={f"plates.{key}": getattr(sizes, key) / self.unit for key in ("width", "pin", "fit", "gap")},
        )

    def _loaded(self, layout: Layout) -> Loaded | None:
        return Loaded(layout, self.load, self.driven(layout.movement.chain), self.stock.density) if self.load else None

    def _analysis(self, movement: Movement, loaded: Loaded | None) -> Analysis:
        found = [self.measure(movement), running(movement)]
        found.append(Analysis(checks=rest_checks(movement, self.driven(movement.chain).link)))
        if loaded:
            found += [Analysis(c.peaks(movement, drive_of(loaded.load))) for c in self.coordinates(movement)]
            found.append(loaded.analysis())
        figures: dict[str, Figure] = {name: value for each in found for name, value in each.figures.items()}
        return Analysis(figures, [check for each in found for check in each.checks])

    def _levels(self, layout: Layout) -> tuple[Levels, bool]:
        """The stack, and whether a bridge that was not asked for would free every pin."""
        sweeps = Sweeps(layout.movement, layout.sizes)
        plain = find_levels(layout, sweeps)
        if not any(plate.link == FRAME for foul in plain.fouls for plate, _ in layout.on(foul.pin)):
            return plain, False
        bridged = with_bridge(plain, sweeps)
        return (bridged, False) if self.bridged() else (plain, not bridged.fouls)


def _reachable(movement: Movement, input_deg: ArrayLike) -> Array:
    """The angles in radians. An input that rocks, or that has a span, takes only those of its range."""
    try:
        at = np.asarray(np.asarray(input_deg, dtype=float) * (np.pi / 180))
    except (TypeError, ValueError):
        raise InputError("input_deg: should be an angle in degrees, or an array of them.") from None
    for extreme in (at.min(), at.max()) if at.size else ():
        if not np.isfinite(extreme):
            raise InputError(f"input_deg = {extreme}: every angle should be a finite number.")
        if not movement.closed and not movement.start - 1e-10 <= extreme <= movement.end + 1e-10:
            reach = f"{at_angle(movement.start)} to {at_angle(movement.end)}"
            raise InputError(
                f"input_deg = {np.degrees(extreme):g}: the input goes only from {reach}. Keep within that."
            )
    return at


class SpannedDesign(LinkageDesign):
    """A linkage whose input may be given a range."""

    span: tuple[Degrees, Degrees] | None = None
    """The first and the last input angle. Without it, the whole cycle, or all that a rocking input can reach."""

    @model_validator(mode="after")
    def _span_rises(self) -> Self:
        if self.span and not 0.001 <= self.span[1] - self.span[0] <= 3600:
            raise ValueError(f"has span = {list(self.span)}, which should rise by 0.001° to 3600°")
        return self

    def movement(self) -> Movement:
        return solve(self.chain(), span=(np.radians(self.span[0]), np.radians(self.span[1])) if self.span else None)
