"""A job is a table of the design, put as a task for the search, with the means to judge a linkage by it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

import numpy as np

from centrode.advice import Change, instruction
from centrode.geometry.jet import Array
from centrode.model import Check, Figure, Mechanism, Series, Sketch
from centrode.profiles.linkages.linkage import Linkage
from centrode.synthesis.limits import Limits
from centrode.synthesis.tasks import Task
from centrode.synthesis.topologies import Linkages
from centrode.wording import rounded_up

# Without an accuracy, an error of this share of the task's size or swing is worth a warning.
TOLERABLE = 0.02
# An allowance that is advised lies this far above the error.
_MARGIN = 1.05
_OTHER_SEARCH = "Ease the limits of the search, or use another kind of mechanism with `by`."


class Allowance(NamedTuple):
    """How large an error may be."""

    limit: float
    binding: bool
    """Whether a larger one fails the build, or only warns."""
    key: str = "accuracy"
    """The key that sets it. There is none if it only follows from another allowance."""

    @staticmethod
    def of(asked: float | None, size: float, key: str = "accuracy") -> Allowance:
        return Allowance(asked or TOLERABLE * size, asked is not None, key)


class Deviation(NamedTuple):
    """The greatest error in one thing that was asked for."""

    subject: str
    """Begins a sentence that goes on "by", such as "D misses the path"."""
    value: float
    unit: str
    allowance: Allowance
    input: float | None = None
    place: complex | None = None

    @property
    def fails(self) -> bool:
        return self.allowance.binding and not self.value <= self.allowance.limit

    def typed(self, value: float, design_unit: float) -> float:
        """A value of this error's kind, in the design's units."""
        return value / design_unit if self.unit == "mm" else value

    def check(self, accepted: Change, design_unit: float, *, remedy: str = _OTHER_SEARCH) -> Check:
        """`accepted` is the change that accepts all the errors that fail."""
        limit, binding, key = self.allowance
        if not binding:
            accepted = {key: rounded_up(self.typed(_MARGIN * self.value, design_unit), 2)}
        unit = f" {self.unit}" if self.unit == "mm" else self.unit
        bound = f"{limit:.3g}{unit} is allowed" if binding else f"over {limit:.3g}{unit} is a poor fit"
        return Check(
            "accuracy",
            "pass" if self.value <= limit else "fail" if binding else "warn",
            f"{self.subject} by up to {round(self.value, 7):.3g}{unit}; {bound}.",
            self.value,
            limit,
            f"{remedy} To ask for no more than was reached, {instruction(accepted)}." if accepted else remedy,
            None if self.input is None else math.degrees(self.input),
            place=self.place,
            unit=self.unit,
            change=accepted,
        )


def acceptance(deviations: Sequence[Deviation], design_unit: float) -> Change:
    """Larger allowances, with which no error fails.

    All grow by one factor. The errors then weigh as they did, so that the search finds the same linkages again.
    """
    binding = [each for each in deviations if each.allowance.binding]
    factor = _MARGIN * max((each.value / each.allowance.limit for each in binding if each.fails), default=math.nan)
    if not math.isfinite(factor):
        return {}
    limits = {each.allowance.key: each.typed(each.allowance.limit, design_unit) for each in binding}
    limits.pop("", None)
    if len(limits) == 1:
        return {key: rounded_up(factor * limit, 2) for key, limit in limits.items()}
    return {key: float(f"{rounded_up(factor, 2) * limit:.10g}") for key, limit in limits.items()}


@dataclass(frozen=True, eq=False)
class Result:
    deviations: Sequence[Deviation]
    figures: dict[str, Figure] = field(default_factory=dict)

    @property
    def fails(self) -> bool:
        return any(deviation.fails for deviation in self.deviations)


class Job:
    task: Task
    within: float = math.inf
    """The greatest weighted error of the task that a least-squares fit may leave."""
    needs_full_turn: bool = False
    checks: Sequence[Check] = ()

    def measure(self, design: Linkage, found: Linkages) -> Result:
        """From the design as it is written. The search's own row gives only the inputs at which to look."""
        raise NotImplementedError

    def accepted(self, result: Result, design_unit: float) -> Change:
        """The change after which the task asks no more than this linkage does."""
        return acceptance(result.deviations, design_unit)

    def sketches(self) -> list[Sketch]:
        return []

    def curves(self, design: Linkage, found: Linkages, inputs: Array) -> list[Series]:
        return []


class Solution(Protocol):
    """What a search has settled on."""

    @property
    def limits(self) -> Limits: ...

    def assembled(self) -> Mechanism: ...

    def measured(self, built: Mechanism) -> Mechanism: ...


def weight(usual: float, allowed: float) -> float:
    """Of an error with its own allowance. Without the noise of the division, equal ratios are one task."""
    return float(f"{usual / allowed:.12g}")


def error_figures(name: str, errors: Array) -> dict[str, Figure]:
    return {f"{name}_error_max_mm": float(errors.max()), f"{name}_error_rms_mm": float(np.sqrt(np.mean(errors**2)))}


def broken(runs: Array) -> Array:
    """Each row as a line of its own, in one sketch."""
    return np.pad(runs + 0j, ((0, 0), (0, 1)), constant_values=np.nan).ravel()
