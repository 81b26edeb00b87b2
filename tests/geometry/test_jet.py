import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

from centrode.geometry.jet import Jet, arg, cis, derivative, values

X = np.array([0.2, 0.5, 0.9])


def cauchy_derivative(function, x, k):
    """Cauchy's integral formula, which shares nothing with the jets."""
    ring = np.exp(2j * np.pi * np.arange(64) / 64)
    return (function(x[:, None] + 0.05 * ring) / ring**k).mean(axis=1) * math.factorial(k) / 0.05**k


@pytest.mark.parametrize(
    "function",
    [
        lambda x: np.sin(3 * x) * np.exp(-x) / (2 + np.cos(x)),
        lambda x: np.sqrt(1 + x**2) - np.log(1 + x) + np.tan(x),
        lambda x: np.arcsin(x / 2) + np.arccos(x / 3) * np.arctan(x),
        lambda x: (1 + x) ** x + 2**x + (1 + x) ** -1.5,
        lambda x: np.sinh(x) * np.cosh(x) + np.tanh(x) + np.float64(3) / (1 + x),
    ],
)
def test_derivatives_to_the_fifth(function):
    jet = function(Jet.variable(X, 5))
    for k in range(6):
        assert_allclose(jet.d(k), cauchy_derivative(function, X, k).real, rtol=1e-6, atol=1e-6)


def test_whole_powers_have_derivatives_at_zero():
    cube = Jet.variable(0.0, 5) ** 3
    assert [cube.d(k) for k in range(6)] == [0, 0, 0, 6, 0, 0]


def test_derivative_obeys_the_chain_rule():
    slope = derivative(np.sin)
    assert_allclose(values(lambda t: slope(t * t), X, 1), -2 * X * np.sin(X**2))


def test_direction_and_size_of_a_complex_jet():
    t = Jet.variable(X, 2)
    point = (1 + t) * cis(t * t)
    assert_allclose(arg(point).d(2), 2)
    assert_allclose(abs(point).d(1), 1)
