"""Works out the bodies and joints of a kind that states only parts and their motions."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from centrode.machine.cycle import Cycle
from centrode.machine.locating import round_holes
from centrode.model import FRAME, Body, Mechanism, Part, Pivot, Scheme, Slide

_SAME = 1e-6


def inferred_scheme(mechanism: Mechanism) -> Scheme:
    """The first part that moves is the input. A still part that touches none is a frame, which a kit replaces."""
    touching = {name for contact in mechanism.contacts for name in (contact.first, contact.second)}
    groups: dict[str, list[Part]] = {}
    for part in mechanism.assembled:
        pose = np.array(mechanism.poses[part.name])
        if abs(pose).max() < _SAME:
            groups.setdefault(FRAME, []).extend([part] if part.name in touching else [])
        else:
            twins = (
                name
                for name, parts in groups.items()
                if parts and abs(pose - mechanism.poses[parts[0].name]).max() < _SAME
            )
            groups.setdefault(next(twins, part.name), []).append(part)
    bodies = [Body(name, parts[0].motion, parts) for name, parts in groups.items() if parts and parts[0].motion]
    moving = [body for body in bodies if body.name != FRAME]
    joints = list(_joints(moving, Cycle(bodies, mechanism.inputs)))
    return Scheme(bodies=bodies, joints=joints, input=moving[0].name if moving else FRAME)


def _joints(moving: list[Body], cycle: Cycle) -> Iterator[Pivot | Slide]:
    holes = {body.name: [0j, *(at for plate in body.plates for at in round_holes(plate.region))] for body in moving}
    for name, places in holes.items():
        paths, turn = cycle.path(name, np.array(places)), cycle.turn[name]
        still = abs(paths - paths[:, :1]).max(axis=1) < _SAME
        chord = paths[0][abs(paths[0] - paths[0, 0]).argmax()] - paths[0, 0]
        if still.any():
            yield Pivot(name, {FRAME: complex(paths[still.argmax(), 0]), name: places[still.argmax()]})
        elif abs(turn - turn[0]).max() < _SAME and abs(((paths[0] - paths[0, 0]) / chord).imag).max() < _SAME:
            yield Slide(name)
    for one, other in combinations(holes, 2):
        paths, others = (cycle.path(name, np.array(holes[name]), every=8) for name in (one, other))
        for i, j in np.argwhere(abs(paths[:, None] - others).max(axis=-1) < _SAME)[:1]:
            yield Pivot(f"{one}-{other}", {one: holes[one][i], other: holes[other][j]})
