"""What every design builds. The verifier and the exporters work on this alone."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from centrode import views
from centrode.geometry.jet import Array
from centrode.geometry.motion import poses
from centrode.model.check import Check, Stress
from centrode.model.drawing import Dimension, Series, Sketch
from centrode.model.hardware import Hardware, Kit, Spring
from centrode.model.part import Part
from centrode.model.scheme import Contact, Scheme
from centrode.settings import Output

if TYPE_CHECKING:
    import cadquery

LONGEST_STEP = math.radians(0.5)


@dataclass(frozen=True, eq=False, kw_only=True)
class Mechanism:
    """A kind fills the fields down to `attachments`; the build adds the rest, and its own checks."""

    parts: Sequence[Part]
    inputs: Array
    """Input angles through the cycle, both ends included. See `cycle`."""
    scheme: Scheme | None = None
    """The bodies and joints. Without it, the build works them out from the parts' motions."""
    contacts: Sequence[Contact] = ()
    figures: Mapping[str, Any] = field(default_factory=dict)
    """Numbers, but for a few words and truth values, and None where there is no such figure."""
    checks: Sequence[Check] = ()
    stresses: Sequence[Stress] = ()
    """Of the parts whose material is named. The `strength` check is made from them."""
    curves: Sequence[Series] = ()
    joints: Mapping[str, Array] = field(default_factory=dict)
    """Named points of the assembly, one place an input."""
    sketches: Sequence[Sketch] = ()
    dimensions: Sequence[Dimension] = ()
    hardware: Sequence[Hardware] = ()
    attachments: Mapping[str, str] = field(default_factory=dict)
    """Text files to write beside the report, by name."""
    springs: Sequence[Spring] = ()
    kit: Kit | None = None
    """Set if the design has `[kit]`."""
    kind: str = ""
    name: str = ""
    units: Literal["mm", "in"] = "mm"
    """The design's, in which lengths are shown to the user."""
    design: Mapping[str, Any] = field(default_factory=dict)
    """The design with its defaults filled in. A kind may give those that it works out, by dotted key."""
    output: Output = field(default_factory=Output)

    @property
    def tolerance(self) -> float:
        return self.output.tolerance

    @property
    def assembled(self) -> list[Part]:
        return [part for part in self.parts if part.motion is not None]

    @property
    def failures(self) -> list[Check]:
        return [check for check in self.checks if check.status == "fail"]

    @cached_property
    def poses(self) -> dict[str, tuple[Array, Array]]:
        """Each assembled part's positions and angles, one an input."""
        return {part.name: poses(part.motion, self.inputs) for part in self.parts if part.motion is not None}

    def part(self, name: str) -> Part:
        for part in self.parts:
            if part.name == name:
                return part
        raise KeyError(f"There is no part {name!r}; there are {', '.join(part.name for part in self.parts)}.")

    @property
    def bodies(self) -> dict[str, list[Part]]:
        """The plates of each body."""
        names = dict.fromkeys(part.body for part in self.parts if part.body)
        return {name: [part for part in self.parts if part.body == name] for name in names}

    def assembly(self, *, input_deg: float | None = None) -> cadquery.Assembly:
        """Parts, bodies and hardware as a named and coloured CadQuery assembly, at the first input or at another."""
        return views.assembly(self, input_deg)

    def _repr_html_(self) -> str:
        """A notebook shows the report."""
        return views.page(self)

    def __repr__(self) -> str:
        return f"<Mechanism {self.name!r}: {self.kind} of {', '.join(part.name for part in self.parts)}>"


def cycle(start: float = 0.0, end: float = math.tau, *, step: float = LONGEST_STEP) -> Array:
    """Input angles at even steps no longer than `step`, which fall on the half degrees where the range allows."""
    step = LONGEST_STEP / math.ceil(LONGEST_STEP / step - 1e-9)
    return np.linspace(start, end, max(math.ceil(abs(end - start) / step - 1e-9), 8) + 1)
