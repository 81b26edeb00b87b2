"""The variable-structure four-bar of impact machines, which switches from working to idling while its crank turns."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from centrode.errors import MechanismError
from centrode.fields import LONGEST_LENGTH, Length, Number
from centrode.geometry.jet import Array
from centrode.geometry.linkage import FRAME, LEFT, RIGHT, Chain, Guide, Movement, solve
from centrode.geometry.linkage.switching import switching
from centrode.geometry.linkage.travel import travel
from centrode.model import Analysis, Check, Figure, Scheme, Series
from centrode.profiles.linkages.base import LinkageDesign
from centrode.profiles.linkages.driven import Driven, travel_figures
from centrode.profiles.linkages.family import Member, member
from centrode.profiles.linkages.four_bar import crank_chain
from centrode.profiles.linkages.scheme import scheme_of
from centrode.wording import rounded_down

Positive = Annotated[Number, Field(gt=0)]


class VariableStructure(LinkageDesign):
    """An impact machine's four-bar whose links line up once a turn, with a converter link that lets it idle."""

    kind: Literal["variable-structure"] = "variable-structure"
    crank: Length
    """From the pivot O, at the origin, to the crank pin A."""
    coupler: Length
    """From A to the rocker pin B. At least as long as the crank."""
    rocker: Length | None = None
    """From its pivot C to B. The frame follows from it: crank + rocker - coupler."""
    a: Positive | None = None
    """Instead of `rocker`: the rocker over the crank."""
    mu: Positive | None = None
    """Instead of `rocker`: the rocker over the sum of frame and crank."""
    pivot_shift: Length | None = None
    """How much nearer the crank the converter's pivot E is than C. Without it, there is only the working mode."""
    special_position: Literal["rebound", "pass"] = "rebound"
    """Whether the rocker strikes there and stays on its side, or passes through and repeats after two turns."""

    @model_validator(mode="after")
    def _one_rocker(self) -> Self:
        self.one_of("rocker", "a", "mu")
        return self

    def members(self) -> tuple[Member, Member | None]:
        """The four-bars of the working mode and the idle one."""
        key = self.one_of("rocker", "a", "mu")
        working = member(self.crank, self.coupler, key, getattr(self, key))
        if working.rocker > LONGEST_LENGTH:
            most = f"{LONGEST_LENGTH:g} mm, which is a = {rounded_down(LONGEST_LENGTH / self.crank):g}"
            raise MechanismError(
                f"{key} = {getattr(self, key)} needs a rocker of {working.rocker:g} mm; the most is {most}."
            )
        if self.pivot_shift and self.pivot_shift >= working.frame * (1 - 1e-6):
            raise MechanismError(
                f"pivot_shift = {self.pivot_shift:g} mm is outside the family: the converter's pivot must lie between "
                f"the crank's and the rocker's. It must be above 0 and below the frame, {working.frame:.6g} mm.",
                change={"pivot_shift": rounded_down(working.frame / 2 / self.unit)},
            )
        return working, working.shifted(self.pivot_shift) if self.pivot_shift else None

    def chain(self) -> Chain:
        """The working mode, in which the converter rests on the frame."""
        working, idle = self.members()
        chain = crank_chain(self.crank, {"O": 0, "E" if idle else "C": (idle or working).frame})
        if idle:
            chain.latch("converter", seat=Guide(FRAME, idle.frame))
            chain.point("E", on="converter", at=0)
            chain.point("C", on="converter", at=working.frame - idle.frame)
        # On the right, the rocker leaves the special position at the slow ratio.
        lengths, rebound = (self.coupler, working.rocker), self._rebounds(working)
        chain.pin("B", ("A", "C"), lengths, side=RIGHT, links=("coupler", "rocker"), rebound=rebound)
        return chain

    def movement(self) -> Movement:
        first, idle = solve(self.chain()), self.members()[1]
        if idle is None:
            return first
        second = solve(self._idle_chain(idle, RIGHT))
        if first.period < second.period:  # It takes over half way through its own cycle, where it has changed sides.
            second = solve(self._idle_chain(idle, LEFT))
        return switching(self._chain_with_latch(), first, second)

    def _idle_chain(self, idle: Member, side: int) -> Chain:
        """Rocker and converter are latched, and turn about E as one link."""
        chain, shift = crank_chain(self.crank, {"O": 0, "E": idle.frame}), self.pivot_shift or 0.0
        lengths, rebound = (self.coupler, idle.rocker), self._rebounds(idle)
        chain.pin("B", ("A", "E"), lengths, side=side, links=("coupler", "latched"), rebound=rebound)
        chain.latch("converter", seat=Guide("latched", 0j, -1))
        chain.latch("rocker", seat=Guide("latched", -shift))
        return chain

    def _chain_with_latch(self) -> Chain:
        """Frame, converter and rocker have holes at L, behind C, that line up in the special position."""
        chain = self.chain()
        shift = chain.links["converter"]["C"].real
        tail = min(shift, self.crank)
        chain.point("L", on="converter", at=shift + tail)
        chain.point("L", on=FRAME, at=chain.links[FRAME]["E"] + shift + tail)
        chain.point("L", on="rocker", at=-tail)
        return chain

    def _rebounds(self, four_bar: Member) -> bool:
        return self.special_position == "rebound" and not four_bar.kite

    def driven(self, chain: Chain) -> Driven:
        return Driven("rocker", "B")

    def scheme(self, movement: Movement) -> Scheme:
        return scheme_of(movement, "rocker", latches=["L"])

    def analyse(self) -> Analysis:
        """Without a load, the family's closed forms alone, so that a chart of the family takes no time."""
        return super().analyse() if self.load else self._family()

    def measure(self, movement: Movement) -> Analysis:
        family, (working, *idle) = self._family(), (mode for mode, _ in movement.modes(movement.fine_inputs[:1]))
        figures = {**family.figures, **travel_figures(working, self.coordinates(working)[0])}
        for mode in idle:
            swing = travel(mode, mode.angle("rocker"))
            figures["idle_swing_deg"] = None if swing.endless else math.degrees(swing.extent)
            figures["switch_deg"] = math.degrees(working.end)
        return Analysis(figures, family.checks)

    def curves(self, movement: Movement, inputs: Array) -> list[Series]:
        """With the idle mode shaded."""
        working = movement.modes(inputs)[0][0]
        idling = ((math.degrees(working.end), math.degrees(movement.end)),) if self.pivot_shift else ()
        return [replace(series, spans_deg=idling, span_label="idle") for series in super().curves(movement, inputs)]

    def _family(self) -> Analysis:
        working, idle = self.members()
        figures: dict[str, Figure] = {"a": working.a, "mu": working.mu}
        figures |= {"mu_min": working.a / (working.a + 1), "mu_max": working.a / 2}
        checks = []
        for prefix, four_bar in (("", working), ("idle_", idle)):
            if four_bar is None:
                continue
            fast, slow = four_bar.special_ratios()
            figures |= {f"{prefix}rocker_mm": four_bar.rocker, f"{prefix}frame_mm": four_bar.frame}
            figures |= {f"{prefix}special_ratio_fast": fast, f"{prefix}special_ratio_slow": slow}
            if self.special_position == "rebound" and four_bar.kite:
                checks.append(_no_rebound("idle" if prefix else "working"))
        return Analysis(figures, checks)


def _no_rebound(mode: str) -> Check:
    message = (
        f"In the {mode} mode the frame is as long as the crank, so the rocker would strike at an infinite speed. "
        "It is shown passing through instead."
    )
    remedy = "Change pivot_shift." if mode == "idle" else "Make the rocker longer than the coupler."
    return Check("rebound", "warn", message, remedy=remedy, input_deg=0.0)
