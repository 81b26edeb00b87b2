"""What is known about a mechanism: its figures, its stresses and the verdicts on it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Literal, TypeAlias

Figure: TypeAlias = float | int | str | bool | None
Status: TypeAlias = Literal["pass", "warn", "fail"]


@dataclass(frozen=True)
class Check:
    """One verdict. The `message` says what was found and the `remedy` what to change."""

    code: str
    status: Status
    message: str
    value: float | None = None
    limit: float | None = None
    remedy: str = ""
    input_deg: float | None = None
    """Where in the cycle to look."""
    part: str | None = None
    place: complex | None = None
    """The spot to mark: in the axes of `part`, or of the assembly if there is none."""
    _: KW_ONLY
    unit: str = ""
    """Of the value and the limit, such as "mm" or "°"."""
    change: Mapping[str, Any] = field(default_factory=dict)
    """The remedy as data, where it is one that a program can apply: new values by dotted key, in the design's units."""

    def __str__(self) -> str:
        return f"{self.message} {self.remedy}".strip() if self.status != "pass" else self.message


@dataclass(frozen=True)
class Stress:
    """A nominal stress at one place, beside what the material bears there. Both are in MPa."""

    where: str
    """For a sentence, such as "the root of tooth 7 of driver"."""
    value: float
    limit: float
    part: str | None = None
    place: complex | None = None
    input_deg: float | None = None
    estimated: bool = False
    """Whether the limit is only an estimate."""
    cures: Sequence[Mapping[str, Any]] = ()
    """Changes by dotted key, each of which alone would bring the stress within the limit."""


@dataclass(frozen=True)
class Analysis:
    """The figures and checks of a design that need no outline."""

    figures: Mapping[str, Any] = field(default_factory=dict)
    checks: Sequence[Check] = ()
