"""Formulas of one angle, as laws with exact derivatives."""

from __future__ import annotations

import ast
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from pydantic_core import CoreSchema, core_schema

from centrode.geometry.jet import Jet

_OPERATORS: dict[type, Any] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
    ast.USub: operator.neg,
}
_FUNCTIONS: dict[str, Any] = {
    "sin": np.sin,
    "cos": np.cos,
    "tan": np.tan,
    "log": np.log,
    "exp": np.exp,
    "sqrt": np.sqrt,
    "abs": np.abs,
}


class Formula:
    """A law of `phi`, in radians, from text, a number or a Python callable. It is a field type too."""

    def __init__(self, source: str | float | Callable[[Any], Any]) -> None:
        self.text = getattr(source, "__name__", "callable") if callable(source) else str(source)
        self._function = source if callable(source) else _compile(ast.parse(self.text, mode="eval").body)

    def __call__(self, phi: Jet) -> Jet:
        return phi.constant(self._function(phi))

    @classmethod
    def __get_pydantic_core_schema__(cls, *_: object) -> CoreSchema:
        return core_schema.no_info_plain_validator_function(
            lambda source: source if isinstance(source, cls) else cls(source),
            json_schema_input_schema=core_schema.union_schema([core_schema.str_schema(), core_schema.float_schema()]),
            serialization=core_schema.plain_serializer_function_ser_schema(lambda formula: formula.text),
        )


def _compile(node: ast.expr) -> Callable[[Any], Any]:
    match node:
        case ast.Constant(value=int() | float() as number):
            return lambda phi: np.float64(number)
        case ast.Name(id="phi"):
            return lambda phi: phi
        case ast.Name(id="pi"):
            return lambda phi: np.float64(np.pi)
        case ast.UnaryOp(op, operand) if type(op) in _OPERATORS:
            inner = _compile(operand)
            return lambda phi: _OPERATORS[type(op)](inner(phi))
        case ast.BinOp(left, op, right) if type(op) in _OPERATORS:
            a, b = _compile(left), _compile(right)
            return lambda phi: _OPERATORS[type(op)](a(phi), b(phi))
        case ast.Call(ast.Name(name), [argument], []) if name in _FUNCTIONS:
            inner = _compile(argument)
            return lambda phi: _FUNCTIONS[name](inner(phi))
    raise ValueError(f"a formula cannot hold {ast.unparse(node)}")
