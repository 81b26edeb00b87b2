"""What is drawn on the assembly but not cut: the joints' paths, the links' centre lines and their dimensions."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from centrode.geometry.contour import Chain, Trace
from centrode.geometry.linkage import FRAME, Movement
from centrode.model import Dimension, Sketch


def sketches(movement: Movement, tolerance: float) -> list[Sketch]:
    chain = movement.chain
    moving = [joint for joint, links in chain.joints.items() if links[0] != FRAME]
    paths = [Sketch("path", _traced(movement, joint, tolerance)) for joint in moving]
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


def _traced(movement: Movement, joint: str, tolerance: float) -> np.ndarray:
    knots = movement.fine_inputs[:-1:16].tolist()
    path = movement.path(joint)
    return Chain(Trace(path, a, b) for a, b in zip(knots, [*knots[1:], movement.end], strict=True)).points(tolerance)
