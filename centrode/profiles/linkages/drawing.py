"""What is drawn on the assembly but not cut: the joints' paths, the links' centre lines and their dimensions."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from centrode.geometry.clipping import simplified
from centrode.geometry.jet import Array
from centrode.geometry.linkage import FRAME, Movement
from centrode.model import Dimension, Sketch

_MOST_HALVINGS = 16


def sketches(movement: Movement, tolerance: float) -> list[Sketch]:
    chain = movement.chain
    moving = [joint for joint, links in chain.joints.items() if links[0] != FRAME]
    paths = [Sketch("path", path) for path in _paths(movement, moving, tolerance)]
    lines = [
        Sketch("construction", np.array([chain.links[link][a], chain.links[link][b]]), link)
        for link, a, b in _spans(movement)
    ]
    return [*paths, *lines]


def dimensions(movement: Movement) -> list[Dimension]:
    """The distances that fix each link's joints, and each slot's distance from the origin of its link."""
    state = movement.state(movement.start)
    found = [
        Dimension(complex(state.joint(a).value), complex(state.joint(b).value), f"{a}-{b}")
        for _, a, b in _spans(movement)
    ]
    for link, through, direction in movement.chain.guides.values():
        foot = 1j * direction * (through / direction).imag
        if abs(foot) > 1e-9 and 0 in movement.chain.links[link].values():
            start, end = (complex(state.on_link(link, at).value) for at in (0j, foot))
            found.append(Dimension(start, end, "offset"))
    return list(dict.fromkeys(found))


def _spans(movement: Movement) -> Iterator[tuple[str, str, str]]:
    """On each link: its first two joints, and every other joint with each of those, or the nearer if in line."""
    for link, points in movement.chain.links.items():
        names = list(points)
        for number, joint in enumerate(names):
            spokes = {other: points[joint] - points[other] for other in names[: min(number, 2)]}
            others = sorted((other for other in spokes if spokes[other]), key=lambda other: abs(spokes[other]))
            in_line = len(others) == 2 and abs((spokes[others[0]] / spokes[others[1]]).imag) < 1e-9
            yield from ((link, other, joint) for other in others[: 1 if in_line else 2])


def _paths(movement: Movement, joints: Sequence[str], tolerance: float) -> list[Array]:
    """Polylines within the tolerance. All are found at the same inputs, since each joint needs those before it."""

    def places(at: Array) -> Array:
        return np.array(list(movement.positions(at, joints).values()))

    at = movement.fine_inputs
    paths, cells = places(at), np.arange(len(at) - 1)
    for _ in range(_MOST_HALVINGS):
        halfway = (at[cells] + at[cells + 1]) / 2
        middles = places(halfway)
        coarse = (abs(middles - (paths[:, cells] + paths[:, cells + 1]) / 2) > 0.4 * tolerance).any(axis=0)
        if not coarse.any():
            break
        cells = cells[coarse]
        at, paths = np.insert(at, cells + 1, halfway[coarse]), np.insert(paths, cells + 1, middles[:, coarse], axis=1)
        cells = ((cells + np.arange(len(cells)))[:, None] + np.arange(2)).ravel()
    # A closed line may lose its first point, so each path is thinned in two halves.
    half = len(at) // 2
    return [
        np.append(simplified(path[: half + 1], tolerance / 2)[:-1], simplified(path[half:], tolerance / 2))
        for path in paths
    ]
