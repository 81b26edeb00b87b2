"""The `dwell-linkage` kind."""

from __future__ import annotations

import cmath
import math
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from centrode.advice import Change
from centrode.fields import Coordinate, Degrees, Length, LengthOrZero, Number, rescaled, usual
from centrode.geometry.jet import Array
from centrode.geometry.linkage import Chain, Movement
from centrode.machine.order import Order
from centrode.model import Analysis, Figure, Mechanism, Series, Sketch
from centrode.profiles.linkages.base import LinkageDesign
from centrode.profiles.linkages.driven import Driven
from centrode.remedies.proposals import Fault
from centrode.synthesis.design_text import design_text
from centrode.synthesis.dwell.dimensions import Base, Dimensions, Drag, OutputType
from centrode.synthesis.dwell.eight_links import eight_links
from centrode.synthesis.dwell.optimum import optimum
from centrode.synthesis.dwell.search_limits import found_keys, request_of, require_searchable
from centrode.synthesis.dwell.six_links import PointChoice, seen_from_rest, six_links
from centrode.synthesis.dwell.study import LazyFigures, Study
from centrode.synthesis.dwell.tables import (
    COARSEST_ACCURACY,
    FINEST_ACCURACY,
    USUAL_DRAG_FRAME,
    ArmAndAngle,
    CouplerPoint,
    DragLink,
    DwellOutput,
    Optimize,
    OutputOrType,
)
from centrode.verify.play import Play
from centrode.verify.solids import Assembly
from centrode.wording import listing

FOUND_DESIGN = "optimized.toml"


class DwellLinkage(LinkageDesign):
    """Six or eight links whose output rests while a four-bar's coupler point runs nearly straight or round."""

    kind: Literal["dwell-linkage"] = "dwell-linkage"
    frame: Length
    """From the base crank's pivot O, at the origin, to the rocker's pivot C on the x axis."""
    crank: Length | None = None
    """From O to the crank pin A."""
    coupler: Length | None = None
    """From A to the rocker pin B."""
    rocker: Length | None = None
    """From C to B."""
    position: Degrees | None = None
    """The base crank's angle at which the point is found and the output rests. Chebyshev's point finds its own."""
    point: CouplerPoint | None = None
    """The coupler point D: a special point by name, `[x, y]` in the coupler's axes, or `{ arm, angle }` from B."""
    output: OutputOrType = usual(DwellOutput)
    """`yoke`, `slotted-rocker` or `link`; or the usual `[output]` table, with that word as its `type`."""
    pivot: Coordinate | None = None
    """How far the output's pivot lies ahead of the resting joint, along D's motion. It makes a link drive a rocker."""
    link: Length | None = None
    """The length of the output's link. Without it, the radius of D's path in the design position."""
    accuracy: Annotated[Number, Field(ge=FINEST_ACCURACY, le=COARSEST_ACCURACY)] = 0.01
    """The share of its stroke by which the output may move while it dwells."""
    speed_share: Annotated[Number, Field(ge=1e-6, lt=1)] = 0.05
    """The share of its peak speed under which the output counts as resting, by the speed measure."""
    length_error: LengthOrZero = 0.02
    """How far each length may be off, either way."""
    drag_link: DragLink | None = None
    optimize: Optimize | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.optimize:
            require_searchable(self, self.optimize)
        elif missing := self._missing_keys():
            raise ValueError(f"needs {listing(missing)}, or an [optimize] table to find what is left out")
        if self.pivot is not None and self.output_type == "yoke":
            raise ValueError(f'has pivot = {self.pivot:g}, but a yoke slides. Set output = "slotted-rocker"')
        if self.pivot == 0:
            raise ValueError("has pivot = 0, which would put the output's pivot on the joint that drives it")
        if self.link is not None and self.output_type != "link":
            raise ValueError(f'has link = {self.link:g}, but a {self.output_type} has none. Set output = "link"')
        return self

    def _missing_keys(self) -> list[str]:
        keys = ["crank", "coupler", "rocker", "point", *([] if self.point == "chebyshev" else ["position"])]
        drag = [f"drag_link.{key}" for key in Drag._fields[1:] if self.drag_link and not getattr(self.drag_link, key)]
        return [key for key in keys if getattr(self, key) is None] + drag

    @property
    def output_type(self) -> OutputType:
        return self.output.type or ("link" if self.point == "burmester" else "yoke")

    def analyse(self) -> Analysis:
        with np.errstate(all="ignore"):
            design = self._dimensioned()
            study = design._study()
            # Without a load, the study knows all that the general analysis would take far longer to find.
            shared = LinkageDesign.analyse(design) if self.load else Analysis({}, [study.transmission_check()])
            return Analysis(
                self._figures(design, study, shared.figures), [study.exit_check(), study.arm_check(), *shared.checks]
            )

    def assemble(self) -> Mechanism:
        design = self._dimensioned()
        study, mechanism = design._study(), LinkageDesign.assemble(design)
        dimensions, _, dwell = study.whole
        resting = dimensions.state(np.linspace(dwell.start, dwell.end, 181)).joint("D").value
        return replace(
            mechanism,
            figures=dict(self._figures(design, study, mechanism.figures)),
            checks=[study.exit_check(), study.arm_check(), study.length_error_check(), *mechanism.checks],
            sketches=[*mechanism.sketches, Sketch("pitch", resting)],
            attachments={FOUND_DESIGN: self._found_text()} if self.optimize else {},
            design={**mechanism.design, **self._worked_out(dimensions)},
        )

    def measured(self, mechanism: Mechanism) -> Mechanism:
        """With the dwell that is left when the output may lie anywhere within the play of the pins."""
        design = self._dimensioned()
        mechanism = LinkageDesign.measured(design, mechanism)
        play = Play(Assembly(mechanism)).of_body("output")[0]
        found = design._study().with_play(mechanism.inputs, play, "kit.fit" if self.kit else "plates.fit")
        return replace(
            mechanism, figures={**mechanism.figures, **found.figures}, checks=[*mechanism.checks, *found.checks]
        )

    def chain(self) -> Chain:
        dimensions = self._dimensioned()._study().whole.dimensions
        if self.output_type == "yoke":
            # The guide goes under the middle of the block's travel, where the block can tilt the yoke least.
            along, takeoff = seen_from_rest(dimensions).real, dimensions.takeoff
            middle = takeoff.place + takeoff.along * (along.min() + along.max()) / 2
            dimensions = dimensions._replace(takeoff=takeoff._replace(place=middle))
        return dimensions.chain()

    def driven(self, chain: Chain) -> Driven:
        return Driven("output", {"yoke": "Y", "link": "F"}.get(self.output_type))

    def _remedies(self, fault: Fault) -> Iterator[Change]:
        yield from super()._remedies(fault)
        if not fault.moves:
            yield from ({key: None} for key in ("link", "pivot") if getattr(self, key))

    def _dimensions(self) -> dict[str, Any]:
        """Each trial of a design with `[optimize]` would be a whole search."""
        return {} if self.optimize else super()._dimensions()

    def _order(self) -> Order:
        """No drag link can be built without a bridge, so one is preferred to smaller pins."""
        plates = self.plates.model_copy(update={"bridge": self.plates.bridge is not False})
        return replace(super()._order(), plates=plates)

    def measure(self, movement: Movement) -> Analysis:
        """Nothing here: `analyse` and `assemble` add the study, whose figures are computed on first use."""
        return Analysis()

    def travel_curve(self, movement: Movement, inputs: Array) -> Series:
        return self._study().travel_curve(inputs)

    def _figures(self, dimensioned: Self, study: Study, shared: Mapping[str, Figure]) -> LazyFigures:
        own = study.figures() | (dimensioned._dimension_figures() if self.optimize else {})
        return LazyFigures(own | {name: value for name, value in shared.items() if name not in own})

    def _worked_out(self, dimensions: Dimensions) -> dict[str, Any]:
        """The defaults that depend on the design. Those of a search are in the file that it writes."""
        takeoff, drag = dimensions.takeoff, dimensions.drag
        lengths = {
            "link": takeoff.link and abs(takeoff.link),
            "pivot": takeoff.pivot,
            "drag_link.frame": drag and drag.frame,
        }
        found = {key: float(length) / self.unit for key, length in lengths.items() if length}
        found |= {"drag_link.phase": math.degrees(dimensions.phase)} if drag else {}
        return {"output.type": self.output_type, **({} if self.optimize else found)}

    def _study(self) -> Study:
        """Of a design that has all its dimensions."""
        base = Base(*(float(getattr(self, key)) for key in Base._fields))
        point: Any = self.point
        if isinstance(point, ArmAndAngle):
            point = base.coupler - cmath.rect(point.arm, -math.radians(point.angle))
        elif isinstance(point, tuple):
            point = complex(*point)
        position = None if self.position is None else math.radians(self.position % 360)
        whole = six = six_links(
            PointChoice(base, point, position, self.output_type, self.link, self.pivot, self.accuracy)
        )
        if table := self.drag_link:
            drag = Drag(table.frame or USUAL_DRAG_FRAME * self.frame, table.crank, table.coupler, table.follower)
            whole = eight_links(six, drag, None if table.phase is None else math.radians(table.phase), self.accuracy)
        return Study(six, whole, self.accuracy, self.speed_share, self.length_error)

    def _dimensioned(self) -> Self:
        """With `[optimize]`, the design that the search has written: what is built is then just what that file says."""
        if not self.optimize:
            return self
        found = type(self)(**tomllib.loads(self._found_text()))
        found._file = self._file
        return found.in_mm()

    def _found_text(self) -> str:
        typed = rescaled(self, given=1 / self.unit if self._in_mm else 1, default=1 / self.unit)
        given = typed.model_dump(mode="json", exclude_unset=True, exclude_none=True, exclude={"optimize"})
        data = {"kind": self.kind, "frame": typed.frame, **found_keys(optimum(request_of(typed)))}
        data |= {key: value for key, value in given.items() if key not in data}
        data["output"] = self.output_type
        if settings := {key: value for key, value in given.get("output", {}).items() if key != "type"}:
            data["output"] = {"type": self.output_type, **settings}
        return f"# A dwell linkage with the dimensions that [optimize] found.\n{design_text(data)}"

    def _dimension_figures(self) -> dict[str, Figure]:
        base = {f"{key}_mm": float(getattr(self, key)) for key in Base._fields[1:]}
        drag = {f"drag_link_{key}_mm": float(getattr(self.drag_link, key)) for key in Drag._fields if self.drag_link}
        return {"accuracy": self.accuracy, **base, **drag}
