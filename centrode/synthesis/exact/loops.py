"""Periodic quantities as even samples of one turn, smoothed and differentiated by their harmonics."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from centrode.geometry.jet import Array, Jet, values
from centrode.geometry.routes import distances_to_polyline
from centrode.geometry.spline import Spline
from centrode.inputs.formula import Formula

SAMPLES = 4096
TURN = np.linspace(0, math.tau, SAMPLES, endpoint=False)


def filtered(samples: Array, harmonics: float = math.inf, derivative: int = 0) -> Array:
    """Along the last axis. The cut is soft, since a sharp one would ring all round the loop from one corner."""
    orders = np.fft.fftfreq(samples.shape[-1], 1 / samples.shape[-1])
    found = np.fft.ifft(np.fft.fft(samples) * np.exp(-((orders / harmonics) ** 6)) * (1j * orders) ** derivative)
    return found if np.iscomplexobj(samples) else found.real


def fewest_harmonics(suffices: Callable[[float], bool]) -> float:
    """To within a tenth. If none suffice, as many as the samples can hold."""
    low, high = 2.0, SAMPLES / 4
    while high > 1.1 * low:
        middle = math.sqrt(low * high)
        low, high = (low, middle) if suffices(middle) else (middle, high)
    return high


def smoothed(loop: Array, curve: Array, within: float) -> tuple[Array, float]:
    """The smoothest loop that stays within that of the polyline, and how many harmonics it has."""

    def suffices(harmonics: float) -> bool:
        return apart(filtered(loop, harmonics), curve) <= within

    harmonics = fewest_harmonics(suffices)
    return filtered(loop, harmonics), harmonics


def apart(loop: Array, curve: Array) -> float:
    """The farthest that either lies from the other."""
    if not np.isfinite(loop).all():
        return math.inf
    there, back = distances_to_polyline(loop[::2], curve), distances_to_polyline(curve, np.append(loop, loop[0]))
    return float(max(there[0].max(), back[0].max()))


def as_formula(samples: Array, name: str, *, advance: float = 0.0) -> Formula:
    """The law through the samples, plus `advance` in each turn, as a design's formula."""
    knots = np.linspace(0, math.tau, len(samples) + 1)
    terms = [np.resize(filtered(samples, derivative=order), len(knots)) / math.factorial(order) for order in range(3)]
    spline = replace(Spline.hermite(knots, Jet(terms)), periodic=True)

    def law(phi: Jet | float) -> Jet | float:
        return phi * (advance / math.tau) + (spline(phi) if isinstance(phi, Jet) else float(values(spline, phi)))

    law.__name__ = name
    return Formula(law)
