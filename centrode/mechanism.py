"""What every design builds: parts, their motions, and what is known about them.

Checks and exporters work on this alone. Lengths are millimetres and points are complex numbers.
Angles are radians unless their name ends in `_deg`.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from importlib import import_module
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np
import shapely

from centrode.geometry.arcs import ArcPath, fit_arcs
from centrode.geometry.contour import Region
from centrode.geometry.jet import Array
from centrode.geometry.motion import Motion, poses
from centrode.geometry.proximity import Boundary
from centrode.geometry.shapes import circle
from centrode.settings import Output

if TYPE_CHECKING:
    import cadquery

Figure: TypeAlias = float | int | str | bool | None
Status: TypeAlias = Literal["pass", "warn", "fail"]

LONGEST_STEP = math.radians(0.5)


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

    def __str__(self) -> str:
        return f"{self.message} {self.remedy}".strip() if self.status != "pass" else self.message


@dataclass(frozen=True)
class Boss:
    """A hub about a part's origin. `z` is the height of its underside above the plate's."""

    diameter: float
    length: float
    z: float


@dataclass(frozen=True, eq=False)
class Part:
    """A flat region with a thickness. Its `region` is in its own axes, with the pivot at the origin."""

    name: str
    region: Region
    motion: Motion | None
    """None for a part that is not in the assembly, such as a blank."""
    thickness: float
    z: float = 0.0
    """The height of its underside in the stack."""
    bore: float | None = None
    """The shaft's diameter unless `[parts]` gives another. The build cuts it, so a kind leaves it out of `region`."""
    _: KW_ONLY
    blank_of: str | None = None
    """The part whose bore, keyway and bolt holes this one shares."""
    quantity: int = 1
    tolerance: float = 0.005
    body: str | None = None
    """Stacked plates that name one body, and have the same axes and motion, are also fused into one solid."""
    hub: Boss | None = None
    density: float = 7850.0
    """In kg/m³."""
    kerfed: Region | None = None
    """What the middle of the beam follows, if a kerf is set."""

    @cached_property
    def paths(self) -> tuple[ArcPath, ...]:
        """The outline as it is written: the outer contour, then the holes."""
        return tuple(fit_arcs(contour, self.tolerance) for contour in self.region.contours)

    @cached_property
    def boundary(self) -> Boundary:
        return Boundary([path.points(self.tolerance / 10) for path in self.paths], self.tolerance)

    def polygon(self) -> shapely.Polygon:
        """The written outline, flattened to a tenth of the tolerance."""
        return self.boundary.polygon

    def solid(self) -> cadquery.Solid:
        """A CadQuery solid in the part's own axes, with the plate standing on z = 0."""
        from centrode.geometry import solids

        plate = solids.extrude(self.region, self.thickness, self.tolerance)
        if self.hub is None:
            return plate
        boss = solids.extrude(self.hub_region(), self.hub.length, self.tolerance)
        return solids.fused([plate, boss.translate((0, 0, self.hub.z))])

    def hub_region(self) -> Region:
        """The hub's section: a disc with those of the part's holes that lie inside it."""
        radius = self.hub.diameter / 2 if self.hub else 0.0
        holes = zip(self.region.holes, self.boundary.loops[1:], strict=True)
        return Region(circle(radius), (hole for hole, loop in holes if abs(loop).max() < radius))


@dataclass(frozen=True, eq=False)
class Mesh:
    """Makes a contact a pair of toothed edges, whose play is measured."""

    backlash: float
    tangent: Callable[[Array], Array]
    """From input angles to the unit tangent of the pitch curve in the first part's axes."""


@dataclass(frozen=True, eq=False)
class Contact:
    """Two parts whose outlines touch or mesh all through the cycle, at most `gap` apart."""

    first: str
    second: str
    gap: float = 0.0
    mesh: Mesh | None = None


@dataclass(frozen=True, eq=False)
class Series:
    """A quantity through the cycle, one value an input. The unit ends its name, as in `lift_mm`."""

    name: str
    values: Array
    limits: tuple[float, ...] = ()
    """Levels to draw in."""
    spans_deg: tuple[tuple[float, float], ...] = ()
    """Stretches of the input to shade, such as a dwell."""
    span_label: str = ""
    """What the shading means, in a word or two."""


@dataclass(frozen=True, eq=False)
class Sketch:
    """A line that is drawn but not cut. It moves with `part`, or stands still if there is none."""

    layer: Literal["pitch", "centrode", "path", "construction"]
    points: Array
    part: str | None = None


@dataclass(frozen=True)
class Dimension:
    """A distance to dimension on the assembly sketch, between two points at the first input."""

    start: complex
    end: complex
    label: str = ""


@dataclass(frozen=True, eq=False)
class Hardware:
    """A round item that is bought or turned rather than cut, such as a pin or a spacer."""

    name: str
    role: str
    diameter: float
    length: float
    z: float
    motion: Motion
    inner_diameter: float = 0.0


@dataclass(frozen=True)
class Analysis:
    """The figures and checks of a design that need no outline."""

    figures: Mapping[str, Figure] = field(default_factory=dict)
    checks: Sequence[Check] = ()


@dataclass(frozen=True, eq=False, kw_only=True)
class Mechanism:
    """A kind fills the fields down to `attachments`; the build adds the rest, and its own checks."""

    parts: Sequence[Part]
    inputs: Array
    """Input angles through the cycle, both ends included. See `cycle`."""
    contacts: Sequence[Contact] = ()
    figures: Mapping[str, Figure] = field(default_factory=dict)
    checks: Sequence[Check] = ()
    curves: Sequence[Series] = ()
    joints: Mapping[str, Array] = field(default_factory=dict)
    """Named points of the assembly, one place an input."""
    sketches: Sequence[Sketch] = ()
    dimensions: Sequence[Dimension] = ()
    hardware: Sequence[Hardware] = ()
    attachments: Mapping[str, str] = field(default_factory=dict)
    """Text files to write beside the report, by name."""
    kind: str = ""
    name: str = ""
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
        from centrode.assembly import assemble

        return assemble(self, {part.name: part.solid() for part in self.assembled}, input_deg=input_deg)

    def _repr_html_(self) -> str:
        """A notebook shows the report. It is imported by name, because exporters build on this module."""
        return import_module("centrode.exporters.html").framed(self)

    def __repr__(self) -> str:
        return f"<Mechanism {self.name!r}: {self.kind} of {', '.join(part.name for part in self.parts)}>"


def cycle(start: float = 0.0, end: float = math.tau, *, step: float = LONGEST_STEP) -> Array:
    """Input angles at even steps no longer than `step`, which fall on the half degrees where the range allows."""
    step = LONGEST_STEP / math.ceil(LONGEST_STEP / step - 1e-9)
    return np.linspace(start, end, max(math.ceil(abs(end - start) / step - 1e-9), 8) + 1)
