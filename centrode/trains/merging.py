"""Makes one mechanism of several that have been moved into place."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from centrode.model import Body, Mechanism, Pivot, Scheme


def merged(mechanisms: Sequence[Mechanism]) -> Mechanism:
    """Bodies of one name become one, as do pivots. The first mechanism has the input and the last the output."""
    schemes = [mechanism.scheme for mechanism in mechanisms if mechanism.scheme]
    bodies: dict[str, Body] = {}
    pivots: dict[str, Pivot] = {}
    for scheme in schemes:
        for body in scheme.bodies:
            bodies[body.name] = _one_body(bodies[body.name], body) if body.name in bodies else body
        for pivot in scheme.pivots:
            pivots[pivot.name] = replace(pivot, at={**pivot.at, **pivots.get(pivot.name, pivot).at})
    whole = Scheme(
        bodies=list(bodies.values()),
        joints=[*pivots.values(), *(slide for scheme in schemes for slide in scheme.slides)],
        input=schemes[0].input,
        output=schemes[-1].output,
        preloads=[preload for scheme in schemes for preload in scheme.preloads],
        level=[group for scheme in schemes for group in scheme.level],
        supply="linkage",
    )
    blanks = [part for each in mechanisms for part in each.parts if part.motion is None]
    return Mechanism(
        parts=[*(plate for body in whole.bodies for plate in body.plates), *blanks],
        inputs=mechanisms[0].inputs,
        scheme=whole,
        contacts=[contact for each in mechanisms for contact in each.contacts],
        figures={name: value for each in mechanisms for name, value in each.figures.items()},
        checks=[check for each in mechanisms for check in each.checks],
        stresses=[stress for each in mechanisms for stress in each.stresses],
        curves=[series for each in mechanisms for series in each.curves],
        joints={name: path for each in mechanisms for name, path in each.joints.items()},
        sketches=[sketch for each in mechanisms for sketch in each.sketches],
        dimensions=[dimension for each in mechanisms for dimension in each.dimensions],
        attachments={name: text for each in mechanisms for name, text in each.attachments.items()},
    )


def _one_body(body: Body, other: Body) -> Body:
    plates = [*body.plates, *(replace(plate, motion=body.motion) for plate in other.plates)]
    return replace(body, plates=plates, points={**body.points, **other.points}, width=body.width or other.width)
