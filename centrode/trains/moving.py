"""Moves what a kind has stated to its place in a larger machine: elsewhere, mirrored, renamed and driven by a law."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TypeVar

import numpy as np

from centrode.geometry.jet import Array, Jet, Law, cis, values
from centrode.geometry.motion import Motion, Pose, poses
from centrode.geometry.transform import Transform
from centrode.model import FRAME, Body, Check, Contact, Mechanism, Part, Pivot, Scheme, Series, Sketch, Slide, Stress

Finding = TypeVar("Finding", Check, Stress)
_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False, kw_only=True)
class Move:
    """`result()` is the `mechanism`, as its kind assembled it, in the larger machine, with its scheme's plates."""

    mechanism: Mechanism
    inputs: Array
    """The larger machine's."""
    name: str = ""
    """Put before every name, as in NAME-PART."""
    place: Transform = field(default_factory=Transform)
    law: Law = lambda t: t
    """From the larger machine's input to the mechanism's own. Beyond its own cycle, the mechanism repeats."""
    names: Mapping[str, str] = field(default_factory=dict)
    """For the bodies that are to become one with a body of another mechanism."""
    axes: Mapping[str, Transform] = field(default_factory=dict)
    """For the same bodies: from their own axes to those that they will share. Mirrored if the `place` is."""
    pivots: Mapping[str, str] = field(default_factory=dict)
    """New names for the pivots that are to be shared."""

    @property
    def scheme(self) -> Scheme:
        assert self.mechanism.scheme
        return self.mechanism.scheme

    def result(self) -> Mechanism:
        own, scheme = self.mechanism, self._moved_scheme()
        blanks = [self._plate(part) for part in own.parts if part.motion is None]
        dotted = f"{self.name}." if self.name else ""
        return Mechanism(
            parts=[*(plate for body in scheme.bodies for plate in body.plates), *blanks],
            inputs=self.inputs,
            scheme=scheme,
            contacts=[self._contact(contact) for contact in own.contacts if self._carries(contact)],
            figures={dotted + name: value for name, value in own.figures.items()},
            checks=[self.check(check) for check in own.checks],
            stresses=[self.stress(stress) for stress in own.stresses],
            curves=[self.curve(replace(series, name=dotted + series.name)) for series in own.curves],
            joints=dict(self._joints()),
            sketches=[self._sketch(sketch) for sketch in own.sketches if self._body_of(sketch.part)],
            dimensions=[
                replace(each, start=self.place.point(each.start), end=self.place.point(each.end))
                for each in (own.dimensions if abs(self.own_inputs[0] - own.inputs[0]) < _ROUNDING else ())
            ],
            attachments={self.named(name): text for name, text in own.attachments.items()},
        )

    def named(self, name: str) -> str:
        return f"{self.name}-{name}" if self.name else name

    def body_name(self, body: str) -> str:
        return FRAME if body == FRAME else self.names.get(body, self.named(body))

    def axes_of(self, body: str) -> Transform:
        return self.place if body == FRAME else self.axes.get(body, Transform(mirrored=self.place.mirrored))

    @cached_property
    def own_inputs(self) -> Array:
        """The mechanism's own input, within its own cycle, at each of the larger machine's."""
        return self._within_cycle(values(self.law, self.inputs))

    def motion(self, body: Body) -> Motion:
        axes, place, span = self.axes_of(body.name), self.place, self.mechanism.inputs
        angles = poses(body.motion, span)[1]

        def moved(t: Jet) -> Pose:
            own = self.law(t)
            laps = self._laps(own.value)
            position, angle = body.motion(own - laps * (span[-1] - span[0]))
            angle = (angle + laps * (angles[-1] - angles[0])) * place.sense + (place.angle - axes.angle)
            return Pose(place.point(position + 0j) - cis(angle) * axes.shift, angle)

        return moved

    def check(self, check: Check) -> Check:
        return self._located(replace(check, message=f"{self.name}: {check.message}") if self.name else check)

    def stress(self, stress: Stress) -> Stress:
        return self._located(replace(stress, where=f"{stress.where} in {self.name}") if self.name else stress)

    def curve(self, series: Series) -> Series:
        """With its shading wherever the mechanism's own input is in a shaded stretch."""
        own, shaded = self.mechanism.inputs, np.zeros(len(self.inputs), dtype=int)
        for start, end in np.radians(series.spans_deg):
            shaded |= (self.own_inputs - start) % (own[-1] - own[0]) <= end - start
        edges = np.flatnonzero(np.diff(shaded, prepend=0, append=0)).reshape(-1, 2) - [0, 1]
        spans = tuple((start, end) for start, end in np.degrees(self.inputs[edges]).tolist())
        return replace(series, values=np.interp(self.own_inputs, own, series.values), spans_deg=spans)

    def _laps(self, own: Array) -> Array:
        start, end = self.mechanism.inputs[[0, -1]]
        return np.where((own < start - _ROUNDING) | (own > end + _ROUNDING), (own - start) // (end - start), 0)

    def _within_cycle(self, own: Array) -> Array:
        return np.asarray(own - self._laps(own) * (self.mechanism.inputs[-1] - self.mechanism.inputs[0]))

    @cached_property
    def _owners(self) -> dict[str, str]:
        return {plate.name: body.name for body in self.scheme.bodies for plate in body.plates}

    def _body_of(self, part: str | None) -> str | None:
        """The body of a working plate, or of the link that is named after it."""
        if part is None or part in self._owners:
            return self._owners[part] if part else FRAME
        return part if part == FRAME or any(body.name == part for body in self.scheme.bodies) else None

    def _part_name(self, part: str | None) -> str | None:
        """The part that has the same axes in the larger machine. None stands for the assembly's."""
        body = self._body_of(part)
        if part in self._owners:
            return self.named(part)
        if body is None or body == FRAME:
            return None
        plates = self.scheme.body(body).plates
        return self.named(plates[0].name) if plates else self.body_name(body)

    def _carries(self, contact: Contact) -> bool:
        return contact.first in self._owners and contact.second in self._owners

    def _moved_scheme(self) -> Scheme:
        scheme, name = self.scheme, self.body_name
        return replace(
            scheme,
            bodies=[self._body(body) for body in scheme.bodies],
            joints=[self._joint(joint) for joint in scheme.joints],
            input=name(scheme.input),
            output=name(scheme.output) if scheme.output else None,
            asked=None,
            preloads=[replace(each, body=name(each.body), against=name(each.against)) for each in scheme.preloads],
            level=[[self.named(plate) for plate in group] for group in scheme.level],
        )

    def _body(self, body: Body) -> Body:
        motion, axes = self.motion(body), self.axes_of(body.name)
        plates = [replace(self._plate(plate), motion=motion) for plate in body.plates]
        points = {self.named(name): axes.point(at + 0j) for name, at in body.points.items()}
        return replace(body, name=self.body_name(body.name), motion=motion, plates=plates, points=points)

    def _plate(self, part: Part) -> Part:
        model = self._owners.get(part.blank_of or part.name)
        axes = self.axes_of(model) if model else Transform(mirrored=self.place.mirrored)
        body, blank_of = (self.named(name) if name else None for name in (part.body, part.blank_of))
        region, bore = axes.region(part.region), None if abs(axes.shift) > _ROUNDING else part.bore
        return replace(part, name=self.named(part.name), region=region, bore=bore, body=body, blank_of=blank_of)

    def _joint(self, joint: Pivot | Slide) -> Pivot | Slide:
        if isinstance(joint, Slide):
            pins = {self.axes_of(joint.guide).point(at + 0j): size for at, size in joint.pins.items()}
            return replace(joint, runner=self.body_name(joint.runner), guide=self.body_name(joint.guide), pins=pins)
        at = {self.body_name(body): self.axes_of(body).point(at + 0j) for body, at in joint.at.items()}
        return replace(joint, name=self.pivots.get(joint.name, self.named(joint.name)), at=at)

    def _contact(self, contact: Contact) -> Contact:
        contact, axes, mesh = (
            replace(contact, first=self.named(contact.first), second=self.named(contact.second)),
            self.axes_of(self._owners[contact.first]),
            contact.mesh,
        )
        if mesh is None:
            return contact

        def tangent(inputs: Array) -> Array:
            return axes.vector(mesh.tangent(self._within_cycle(values(self.law, inputs))))

        return replace(contact, mesh=replace(mesh, tangent=tangent))

    def _joints(self) -> Iterator[tuple[str, Array]]:
        """Those of the mechanism's named points that are pivots or tracing points."""
        for body in self.scheme.bodies:
            pivots = {pivot.name: pivot.at[body.name] for pivot in self.scheme.pivots if body.name in pivot.at}
            points = {name: at for name, at in {**pivots, **body.points}.items() if name in self.mechanism.joints}
            pose = self.motion(body)(Jet.variable(self.inputs))
            for name, at in points.items():
                yield self.named(name), pose.place(self.axes_of(body.name).point(at + 0j)).value

    def _sketch(self, sketch: Sketch) -> Sketch:
        points = self.axes_of(self._body_of(sketch.part) or FRAME).point(sketch.points)
        return replace(sketch, points=points, part=self._part_name(sketch.part))

    def _located(self, finding: Finding) -> Finding:
        """Pointing at the same part, place and moment in the larger machine."""
        body, place, input_deg = self._body_of(finding.part), None, None
        if body and finding.place is not None:
            place = self.axes_of(body).point(finding.place + 0j)
        if finding.input_deg is not None:
            input_deg = math.degrees(self.inputs[abs(self.own_inputs - math.radians(finding.input_deg)).argmin()])
        return replace(finding, part=self._part_name(finding.part), place=place, input_deg=input_deg)
