"""A job is a table of the design, put as a task for the search, with the means to judge a linkage by it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

import numpy as np

from centrode.geometry.jet import Array
from centrode.model import Check, Figure, Mechanism, Series, Sketch
from centrode.profiles.linkages.linkage import Linkage
from centrode.synthesis.limits import Limits
from centrode.synthesis.tasks import Task
from centrode.synthesis.topologies import Linkages
from centrode.wording import rounded_up

# Without an accuracy, an error of this share of the task's size or swing is worth a warning.
TOLERABLE = 0.02


class Allowance(NamedTuple):
    """How large an error may be."""

    limit: float
    binding: bool
    """Whether a larger one fails the build, or only warns."""
    key: str = "accuracy"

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

    def check(self, design_unit: float) -> Check:
        limit, binding, key = self.allowance
        # A new allowance shifts the balance between the errors a little, so the advice leaves a margin.
        unit, enough = f" {self.unit}" if self.unit == "mm" else self.unit, rounded_up(1.05 * self.value, 2)
        bound = f"{limit:.3g}{unit} is allowed" if binding else f"over {limit:.3g}{unit} is a poor fit"
        accept = f"To accept this error, set {key} to {enough:g}{unit}." if key else ""
        return Check(
            "accuracy",
            "pass" if self.value <= limit else "fail" if binding else "warn",
            f"{self.subject} by up to {round(self.value, 7):.3g}{unit}; {bound}.",
            self.value,
            limit,
            f"Ease the limits of the search, or use another kind of mechanism with `by`. {accept}".strip(),
            None if self.input is None else math.degrees(self.input),
            place=self.place,
            unit=self.unit,
            change={key: rounded_up(enough / (design_unit if self.unit == "mm" else 1))} if key else {},
        )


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

    def sketches(self) -> list[Sketch]:
        return []

    def curves(self, design: Linkage, found: Linkages, inputs: Array) -> list[Series]:
        return []


class Solution(Protocol):
    """What a search has settled on."""

    @property
    def limits(self) -> Limits: ...

    @property
    def works(self) -> bool:
        """Whether it has been built, and has passed every check and met the accuracy."""

    def assembled(self) -> Mechanism: ...

    def measured(self, built: Mechanism) -> Mechanism: ...


def error_figures(name: str, errors: Array) -> dict[str, Figure]:
    return {f"{name}_error_max_mm": float(errors.max()), f"{name}_error_rms_mm": float(np.sqrt(np.mean(errors**2)))}


def broken(runs: Array) -> Array:
    """Each row as a line of its own, in one sketch."""
    return np.pad(runs + 0j, ((0, 0), (0, 1)), constant_values=np.nan).ravel()
