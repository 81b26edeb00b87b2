"""Where each body is through the cycle, at inputs close enough to lay out slots and find free places."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np

from centrode.geometry.jet import Array, Jet
from centrode.geometry.motion import Motion, fixed
from centrode.model import FRAME, Body

_LARGEST_TURN = math.radians(1.5)


class Cycle:
    def __init__(self, bodies: Iterable[Body], inputs: Array) -> None:
        self.motions: dict[str, Motion] = {FRAME: fixed()} | {body.name: body.motion for body in bodies}
        self.inputs, poses = inputs, self._poses(inputs)
        for _ in range(16):
            (fast,) = np.nonzero((abs(np.diff(poses[:, 1])) > _LARGEST_TURN).any(axis=0))
            if not fast.size or len(self.inputs) > 20 * len(inputs):
                break
            added = np.linspace(self.inputs[fast], self.inputs[fast + 1], 4, endpoint=False)[1:].T.ravel()
            self.inputs, order = np.unique(np.append(self.inputs, added), return_index=True)
            poses = np.concatenate([poses, self._poses(added)], axis=-1)[..., order]
        self.origin, self.turn = (dict(zip(self.motions, poses[:, row], strict=True)) for row in (0, 1))

    def _poses(self, at: Array) -> Array:
        found = np.empty((len(self.motions), 2, len(at)), dtype=complex)
        for row, motion in zip(found, self.motions.values(), strict=True):
            position, angle = motion(Jet.variable(at))
            row[0], row[1] = position.value, np.exp(1j * angle.value)
        return found

    def path(self, body: str, at: Array | complex, *, seen_from: str | None = None, every: int = 1) -> Array:
        """The places of some points of a body, in another's axes or the world's. The last axis is the input."""
        origin, turn = self.origin[body][::every], self.turn[body][::every]
        path = origin + turn * np.asarray(at)[..., None]
        if seen_from is not None:
            path -= self.origin[seen_from][::every]
            path *= self.turn[seen_from][::every].conjugate()
        return np.asarray(path)
