"""The force with which unbalanced parts shake their frame."""

from __future__ import annotations

import math

import numpy as np

from centrode.geometry.jet import Array, values
from centrode.geometry.motion import path
from centrode.machine.mass import mass_properties
from centrode.model import Part


def shaking_force(part: Part, inputs: Array, rpm: float) -> Array:
    """The part's inertia force at a steady speed of the input: in N, as a complex number in the assembly's axes."""
    if part.motion is None:
        return np.zeros(len(inputs), dtype=complex)
    mass, center, _ = mass_properties(part)
    return np.asarray(-mass * values(path(part.motion, center), inputs, 2) * (rpm * math.tau / 60) ** 2 / 1000)
