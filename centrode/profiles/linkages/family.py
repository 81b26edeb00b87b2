"""The family of four-bars for impact machines: the rocker is longest, and crank + rocker = coupler + frame."""

from __future__ import annotations

import math
from typing import NamedTuple

from centrode.errors import MechanismError
from centrode.fields import Distance
from centrode.wording import rounded_down, rounded_up

_ROUNDING = 1e-12


class Member(NamedTuple):
    crank: float
    coupler: float
    rocker: float

    @property
    def frame(self) -> float:
        return self.crank + (self.rocker - self.coupler)

    @property
    def a(self) -> float:
        return self.rocker / self.crank

    @property
    def mu(self) -> float:
        return self.rocker / (self.frame + self.crank)

    @property
    def kite(self) -> bool:
        """Whether the crank pin passes over the rocker's pivot, so that the fast ratio is infinite."""
        return abs(self.frame - self.crank) < 1e-4 * self.crank

    def special_ratios(self) -> tuple[float | None, float]:
        """The rocker's speed over the crank's in the special position, without sign: the fast one and the slow."""
        root = 1 + math.sqrt(self.frame * self.coupler / (self.crank * self.rocker))
        apart = abs(self.crank - self.frame)
        # The two multiply to a simple fraction, which gives the slow one without cancellation.
        slow = (self.coupler - self.crank) / (self.rocker * root)
        return self.crank * root / apart if apart > _ROUNDING * self.crank else None, slow

    def shifted(self, shift: float) -> Member:
        """The four-bar whose rocker is pivoted `shift` nearer the crank."""
        return self._replace(rocker=self.rocker - shift)


def member(crank: float, coupler: float, key: str, value: float) -> Member:
    """The member with this `rocker`, `a` or `mu`."""
    if coupler < crank:
        raise MechanismError(
            f"coupler = {coupler:g} mm is outside the family: the frame would be longer than the rocker. "
            f"It must be at least as long as the crank, {crank:g} mm.",
            change={"coupler": Distance(crank)},
        )
    k = coupler / crank
    a = {"rocker": value / crank, "a": value}[key] if key != "mu" else _a_from_mu(k, value)
    if a < k * (1 - _ROUNDING):
        least = f"{rounded_up(coupler, 9):.9g} mm" if key == "rocker" else f"{rounded_up(k, 9):.9g}"
        raise MechanismError(
            f"{key} = {value:g} is outside the family, whose rocker is its longest link. "
            f"With this crank and coupler, {key} must be {least} or more.",
            change={key: Distance(coupler) if key == "rocker" else rounded_up(k, 9)},
        )
    return Member(crank, coupler, max(value if key == "rocker" else a * crank, coupler))


def _a_from_mu(k: float, mu: float) -> float:
    if math.isclose(k, 2, rel_tol=_ROUNDING):
        raise MechanismError(
            f"mu = {mu:g} does not fix the design: with a coupler twice the crank, mu is 1 for every rocker. "
            "Give a, of 2 or more, or rocker instead.",
            change={"mu": None, "a": 3},
        )
    if not 0 < (mu - 1) / (k / 2 - 1) <= 1 + 1e-9:
        allowed = (
            f"above 1 and at most {rounded_down(k / 2, 9):.9g}"
            if k > 2
            else f"at least {rounded_up(k / 2, 9):.9g} and below 1"
        )
        raise MechanismError(f"mu = {mu:g} is outside the family. With this crank and coupler, mu must be {allowed}.")
    return max((k - 2) / (1 - 1 / mu), k)
