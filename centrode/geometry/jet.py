"""Truncated Taylor series on arrays, which carry exact derivatives through any formula.

A `Jet` holds f, f', f''/2!, ... at many points at once. Arithmetic and numpy's own functions work on
it, so `np.sin(phi) * 3` is both a formula and its derivatives. A *law* is any function from a jet to
a jet: a real one is a lift or a ratio, a complex one is a plane curve.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[Any]
Operand: TypeAlias = "Jet | Array | complex"
Law: TypeAlias = Callable[["Jet"], "Jet"]
Curve: TypeAlias = Law


class Jet:
    """`terms[k]` is the k-th derivative over k!. Terms broadcast against each other; treat them as read-only."""

    __slots__ = ("is_variable", "terms")

    def __init__(self, terms: Iterable[Any], *, is_variable: bool = False) -> None:
        self.terms: list[Any] = list(terms)
        self.is_variable = is_variable

    @staticmethod
    def variable(at: ArrayLike, order: int = 0) -> Jet:
        """The independent variable at the given points, ready for `order` derivatives."""
        return Jet([np.asarray(at, dtype=float), 1.0, *[0.0] * order][: order + 1], is_variable=True)

    def constant(self, value: Operand) -> Jet:
        """`value` as a jet of this one's order and shape. A jet passes through."""
        if isinstance(value, Jet):
            return value
        return Jet([value + np.zeros(np.shape(self.terms[0])), *[0.0] * self.order])

    @property
    def order(self) -> int:
        return len(self.terms) - 1

    @property
    def value(self) -> Array:
        return np.asarray(self.terms[0])

    def d(self, k: int = 1) -> Array:
        """The k-th derivative, in the shape of the value."""
        term = np.asarray(self.terms[k] * math.factorial(k) if k > 1 else self.terms[k])
        shape = self.value.shape
        return term if term.shape == shape else term + np.zeros(shape)

    def derivative(self) -> Jet:
        """The derivative as a jet, one order shorter."""
        return Jet([self.d(1), *(k * term for k, term in enumerate(self.terms[2:], 2))])

    def integral(self, value: Any) -> Jet:
        """The jet, one order longer, that has this derivative and the given value."""
        return Jet([value, *(term / k for k, term in enumerate(self.terms, 1))])

    def truncated(self, order: int) -> Jet:
        return Jet(self.terms[: order + 1], is_variable=self.is_variable)

    def after(self, inner: Jet) -> Jet:
        """The chain rule: this series was taken about `inner.value`, and `inner` is put into it."""
        if inner.is_variable or inner.order == 0:
            return self.truncated(inner.order)
        if inner.order == 1:
            return Jet([self.terms[0], self.terms[1] * inner.terms[1]])
        step = Jet([0.0, *inner.terms[1:]])
        result = Jet([self.terms[inner.order], *[0.0] * inner.order])
        for term in reversed(self.terms[: inner.order]):
            result = result * step + term
        return result

    @property
    def real(self) -> Jet:
        return Jet([term.real for term in self.terms])

    @property
    def imag(self) -> Jet:
        return Jet([term.imag for term in self.terms])

    def conjugate(self) -> Jet:
        return Jet([term.conjugate() for term in self.terms])

    def __getitem__(self, index: Any) -> Jet:
        return Jet(np.broadcast_to(term, self.value.shape)[index] for term in self.terms)

    def __neg__(self) -> Jet:
        return Jet(-term for term in self.terms)

    def __pos__(self) -> Jet:
        return self

    def __add__(self, other: Operand) -> Jet:
        if isinstance(other, Jet):
            return Jet(map(operator.add, self.terms, other.terms))
        return Jet([self.terms[0] + other, *self.terms[1:]])

    __radd__ = __add__

    def __sub__(self, other: Operand) -> Jet:
        if isinstance(other, Jet):
            return Jet(map(operator.sub, self.terms, other.terms))
        return Jet([self.terms[0] - other, *self.terms[1:]])

    def __rsub__(self, other: Operand) -> Jet:
        return -self + other

    def __mul__(self, other: Operand) -> Jet:
        if not isinstance(other, Jet):
            return Jet([term * other for term in self.terms])
        a, b = self.terms, other.terms
        if len(b) >= len(a) > 1 and _stands_still(b):
            return self * b[0]
        return Jet([_convolve(a, b, k) for k in range(min(len(a), len(b)))])

    __rmul__ = __mul__

    def __truediv__(self, other: Operand) -> Jet:
        if not isinstance(other, Jet):
            return Jet(np.divide(term, other) for term in self.terms)
        terms = [self.terms[0] / other.value]
        for k in range(1, min(self.order, other.order) + 1):
            terms.append((self.terms[k] - _convolve(other.terms, terms, k, first=1)) / other.value)
        return Jet(terms)

    def __rtruediv__(self, other: Operand) -> Jet:
        return Jet([other, *[0.0] * self.order]) / self

    def __pow__(self, power: Operand) -> Jet:
        if isinstance(power, Jet):
            return exp(log(self) * power)
        # Each term is formed by itself, so that a whole power keeps its derivatives where the base is zero.
        terms = []
        binomial: Array = np.ones(np.shape(power))
        for k in range(self.order + 1):
            terms.append(binomial * self.value ** np.where(binomial == 0, 0, power - k))
            binomial = binomial * (power - k) / (k + 1)
        return Jet(terms).after(self)

    def __rpow__(self, base: Operand) -> Jet:
        return exp(self * np.log(np.asarray(base)))

    def __mod__(self, period: float) -> Jet:
        return Jet([self.value % period, *self.terms[1:]], is_variable=self.is_variable)

    def __abs__(self) -> Jet:
        if not np.iscomplexobj(self.value):
            return self * np.where(self.value < 0, -1.0, 1.0)
        return sqrt(dot(self, self)) if self.order else Jet([abs(self.value)])

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        function = _UFUNCS.get(ufunc.__name__)
        if function is None or method != "__call__" or options:
            return NotImplemented
        if ufunc.nin == 2 and not isinstance(inputs[0], Jet):
            return function(Jet([inputs[0], *[0.0] * self.order]), self)
        return function(*inputs)


def _stands_still(terms: list[Any]) -> bool:
    """Whether every derivative is a plain zero, so that a product need not multiply arrays by them."""
    return all(type(term) in (float, complex) and not term for term in terms[1:])


def _convolve(a: list[Any], b: list[Any], k: int, first: int = 0) -> Any:
    total = a[first] * b[k - first]
    for j in range(first + 1, k + 1):
        total = total + a[j] * b[k - j]
    return total


def _with_slope(x: Jet, value: Array, slope: Law) -> Jet:
    """f(x), from its value and the law of f'."""
    if x.order == 0:
        return Jet([value])
    return (x.derivative() * slope(x.truncated(x.order - 1))).integral(value)


def _exponential(x: Jet, value: Array) -> Jet:
    terms, rates = [value], [k * term if k else 0.0 for k, term in enumerate(x.terms)]
    for k in range(1, x.order + 1):
        total = _convolve(rates, terms, k, first=1)
        terms.append(total * (1 / k) if k > 1 else total)
    return Jet(terms)


def exp(x: Jet) -> Jet:
    return _exponential(x, np.exp(x.value))


def cis(angle: Jet) -> Jet:
    """The unit vector e^(i angle)."""
    value = np.empty(angle.value.shape, dtype=complex)
    np.cos(angle.value, out=value.real)
    np.sin(angle.value, out=value.imag)
    return _exponential(Jet([0.0, *(1j * term for term in angle.terms[1:])]), value)


def log(x: Jet) -> Jet:
    return _with_slope(x, np.log(x.value), lambda x: 1 / x)


def sqrt(x: Jet) -> Jet:
    terms = [np.sqrt(x.value)]
    for k in range(1, x.order + 1):
        known = sum(terms[j] * terms[k - j] for j in range(1, k))
        terms.append((x.terms[k] - known) / (2 * terms[0]))
    return Jet(terms)


def sin(x: Jet) -> Jet:
    return cis(x).imag if x.order else Jet([np.sin(x.value)])


def cos(x: Jet) -> Jet:
    return cis(x).real if x.order else Jet([np.cos(x.value)])


def tan(x: Jet) -> Jet:
    turn = cis(x)
    return turn.imag / turn.real


def tanh(x: Jet) -> Jet:
    return _with_slope(x, np.tanh(x.value), lambda x: 1 - tanh(x) ** 2)


def asin(x: Jet) -> Jet:
    return _with_slope(x, np.arcsin(x.value), lambda x: 1 / sqrt(1 - x * x))


def acos(x: Jet) -> Jet:
    return math.pi / 2 - asin(x)


def atan(x: Jet) -> Jet:
    return _with_slope(x, np.arctan(x.value), lambda x: 1 / (1 + x * x))


def arg(z: Jet) -> Jet:
    """The direction of a complex jet, within half a turn of zero."""
    if z.order == 0:
        return Jet([np.angle(z.value)])
    return (z.derivative() / z).imag.integral(np.angle(z.value))


def dot(a: Jet, b: Jet) -> Jet:
    return (a.conjugate() * b).real


def cross(a: Jet, b: Jet) -> Jet:
    """Positive where `b` points to the left of `a`."""
    return (a.conjugate() * b).imag


def where(condition: Array, a: Jet, b: Jet) -> Jet:
    return Jet(np.where(condition, p, q) for p, q in zip(a.terms, b.terms, strict=False))


def derivative(law: Law) -> Law:
    """The law of a law's first derivative."""
    return lambda t: law(Jet.variable(t.value, t.order + 1)).derivative().after(t)


def values(law: Law, at: ArrayLike, k: int = 0) -> Array:
    """A law's values at plain numbers, or those of its k-th derivative."""
    return law(Jet.variable(at, k)).d(k)


_UFUNCS: dict[str, Callable[..., Jet]] = {
    "add": Jet.__add__,
    "subtract": Jet.__sub__,
    "multiply": Jet.__mul__,
    "divide": Jet.__truediv__,
    "power": Jet.__pow__,
    "remainder": Jet.__mod__,
    "negative": Jet.__neg__,
    "absolute": Jet.__abs__,
    "conjugate": Jet.conjugate,
    "square": lambda x: x * x,
    "sqrt": sqrt,
    "exp": exp,
    "log": log,
    "log10": lambda x: log(x) / math.log(10),
    "log2": lambda x: log(x) / math.log(2),
    "sin": sin,
    "cos": cos,
    "tan": tan,
    "arcsin": asin,
    "arccos": acos,
    "arctan": atan,
    "arctan2": lambda y, x: arg(1j * y + x),
    "hypot": lambda x, y: abs(1j * y + x),
    "sinh": lambda x: (exp(x) - exp(-x)) / 2,
    "cosh": lambda x: (exp(x) + exp(-x)) / 2,
    "tanh": tanh,
    "radians": lambda x: x * (math.pi / 180),
    "degrees": lambda x: x * (180 / math.pi),
    "maximum": lambda a, b: where((a - b).value >= 0, a, a.constant(b)),
    "minimum": lambda a, b: where((a - b).value <= 0, a, a.constant(b)),
}
