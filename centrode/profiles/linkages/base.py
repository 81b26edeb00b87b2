"""What every kind of linkage shares: from a chain to its bodies and joints, its figures and its loads."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import model_validator

from centrode.advice import Change
from centrode.design import Design
from centrode.errors import InputError
from centrode.fields import Degrees, usual
from centrode.geometry.jet import Array, values
from centrode.geometry.linkage import Chain, Movement, solve
from centrode.geometry.linkage.grashof import tightest_loop
from centrode.geometry.motion import Motion
from centrode.machine.builder import bare_links
from centrode.model import Analysis, Figure, Mechanism, Part, Scheme, Series, cycle
from centrode.profiles.joint_strength import with_joint_stresses
from centrode.profiles.linkages import drawing
from centrode.profiles.linkages.driven import (
    Coordinate,
    Driven,
    coordinate_of,
    is_guided,
    last_guided,
    path_figures,
    travel_figures,
)
from centrode.profiles.linkages.loads import Loaded, drive_of
from centrode.profiles.linkages.running import POOR_TRANSMISSION_DEG, rest_checks, running
from centrode.profiles.linkages.scheme import scheme_of, stop_check, stopped_short, within
from centrode.profiles.linkages.tables import Load
from centrode.remedies.proposals import Fault
from centrode.settings import Plates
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
    """A kind writes `chain`, and may replace `measure`, `curves`, `driven` and `scheme`."""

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

    def scheme(self, movement: Movement) -> Scheme:
        return scheme_of(movement, self.driven(movement.chain).link)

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

    def link_motion(self, link: str) -> LinkMotion:
        movement = self.movement()
        links = movement.chain.links
        if link not in links:
            raise InputError(f"link = {link!r}: the linkage has no such link. {nearest(link, links)}")
        return LinkMotion(movement.motion(link), movement.start, movement.end, movement.closed, links[link])

    def analyse(self) -> Analysis:
        with np.errstate(all="ignore"):
            movement = self.movement()
            found = self._analysis(movement)
            if self.load is None:
                return found
            plates = bare_links(self.scheme(movement), cycle(movement.start, movement.end), self._order())
            loaded = self._loaded(movement, plates, self.load).analysis()
            return Analysis({**found.figures, **loaded.figures}, [*found.checks, *loaded.checks])

    def assemble(self) -> Mechanism:
        whole = self.movement()
        scheme = self.scheme(whole)
        movement = stopped_short(whole, scheme, self._order()) if self._may_stop_short(whole) else whole
        inputs, analysis = cycle(movement.start, movement.end), self._analysis(movement)
        stop = None if movement is whole else stop_check(whole, movement)
        transmission = np.degrees(movement.transmission_angle(inputs))
        return Mechanism(
            parts=[],
            inputs=inputs,
            scheme=scheme,
            figures=analysis.figures,
            checks=[stop if stop and check.code == stop.code else check for check in analysis.checks],
            curves=[
                *self.curves(movement, inputs),
                Series("transmission_angle_deg", transmission, (POOR_TRANSMISSION_DEG,)),
            ],
            joints=movement.positions(inputs, list(movement.chain.joints)),
            sketches=drawing.sketches(movement, self.tolerance),
            dimensions=drawing.dimensions(movement),
        )

    def measured(self, mechanism: Mechanism) -> Mechanism:
        """With the torque and the joint forces, which count the masses of the plates."""
        if self.load is None:
            return mechanism
        inputs = mechanism.inputs
        loaded = self._loaded(within(self.movement(), inputs[0], inputs[-1]), mechanism.assembled, self.load)
        analysis = loaded.analysis()
        return replace(
            with_joint_stresses(self, mechanism, loaded.efforts(inputs)),
            figures={**mechanism.figures, **analysis.figures},
            checks=[*mechanism.checks, *analysis.checks],
            curves=[*mechanism.curves, *loaded.curves(inputs)],
        )

    def _may_stop_short(self, movement: Movement) -> bool:
        return bool(movement.limits)

    def _loaded(self, movement: Movement, plates: Iterable[Part], load: Load) -> Loaded:
        return Loaded(movement, plates, load, self.driven(movement.chain))

    def _analysis(self, movement: Movement) -> Analysis:
        found = [self.measure(movement), running(movement)]
        found.append(Analysis(checks=rest_checks(movement, self.driven(movement.chain).link)))
        if self.load:
            found += [Analysis(c.peaks(movement, drive_of(self.load))) for c in self.coordinates(movement)]
        figures: dict[str, Figure] = {name: value for each in found for name, value in each.figures.items()}
        return Analysis(figures, [check for each in found for check in each.checks])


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

    def _may_stop_short(self, movement: Movement) -> bool:
        return bool(movement.limits) and self.span is None

    def _remedies(self, fault: Fault) -> Iterator[Change]:
        if self.span and not fault.moves:
            yield {"span": None}
        yield from super()._remedies(fault)
