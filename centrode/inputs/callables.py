"""Python functions of one angle, as laws."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from centrode.errors import InputError
from centrode.geometry.jet import Jet, Law
from centrode.geometry.tabulating import tabulated


def law_of(function: Callable[[Any], Any]) -> Law:
    """A function written with numpy takes jets. One that uses `math` or `if` is tabulated from its plain values."""

    def exact(phi: Jet) -> Jet:
        return phi.constant(function(phi))

    def plain(phi: float) -> float:
        try:
            value = function(phi)
            return math.nan if value is None or isinstance(value, complex) else float(value)
        except (ArithmeticError, ValueError, LookupError):
            return math.nan
        except TypeError as error:
            raise InputError(f"as a formula, a function must take one angle and return one number: {error}") from error

    probes = np.array([0.3, 1.1, 2.9, 5.3])
    with np.errstate(all="ignore"):
        try:
            found = exact(Jet.variable(probes, 2)).value
        except Exception:  # Whatever the function does that a jet cannot, plain numbers will show a real fault.
            found = np.empty(0)
        expected = [plain(phi) for phi in probes.tolist()]
    takes_jets = found.dtype == float and found.shape == probes.shape and np.allclose(found, expected, equal_nan=True)
    return exact if takes_jets else tabulated(plain)
