"""Finds the formulas of a design that are sound, but most likely not what was meant: degrees where radians belong."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
from pydantic import BaseModel

from centrode.geometry.jet import Jet
from centrode.inputs.formula import Formula, evaluate
from centrode.inputs.notation import Call, Token, parse, plain_text, tokens_of
from centrode.model import Check
from centrode.wording import listing

_WAVES = {"sin", "cos", "tan", "tg", "cot", "ctg", "cotg", "sec", "csc", "cosec"}
_OPENERS, _CLOSERS, _SIGNS = ("(", "[", "{"), (")", "]", "}"), ("+", "-")
_MOST_WAVES = 12


def formula_checks(design: BaseModel) -> list[Check]:
    return [check for key, formula in _formulas(design, "") for check in _checks(key, formula.text)]


def _formulas(value: object, key: str) -> Iterator[tuple[str, Formula]]:
    """Each formula that was given as text, with its dotted key."""
    if isinstance(value, Formula) and value.is_text:
        yield key.lstrip("."), value
    elif isinstance(value, BaseModel | dict):
        for name, item in (value if isinstance(value, dict) else vars(value)).items():
            yield from _formulas(item, f"{key}.{name}")
    elif isinstance(value, list):
        for place, item in enumerate(value, 1):
            yield from _formulas(item, f"{key}[{place}]")


def _checks(key: str, typed: str) -> Iterator[Check]:
    text = plain_text(typed)
    tokens, named = tokens_of(text), f"{key} = {typed!r}" if len(typed) <= 80 else key
    phases = [token for i, token in enumerate(tokens) if _is_degrees(token) and _is_phase(tokens, i)]
    for token in reversed(phases):
        text = f"{text[: token.end]}°{text[token.end :]}"
    if phases:
        sizes = [f"{token.text} radians, or {math.degrees(_number(token)):.0f}°" for token in phases[:3]]
        message = f"{named}: angles in a formula are radians, so this has {listing(sizes)}."
        remedy = f'If degrees are meant, set {key} = "{text}". The word deg does as well as the sign.'
        yield Check("formula", "warn", message, remedy=remedy, change={key: text})
    if {"phi", "theta"} & {token.text for token in tokens} and _converts_the_angle(typed):
        message = f"{named}: the angle is in radians already, but the formula converts it as if it were in degrees."
        yield Check("formula", "warn", message, remedy="Leave out the factor pi/180, or the call of radians.")


def _number(token: Token) -> float:
    return float(token.text.replace(",", "."))


def _is_degrees(token: Token) -> bool:
    """Nobody shifts a wave by more than a whole turn, least of all by a round number of radians."""
    return token.is_number and math.tau < _number(token) <= 720 and not 4 * _number(token) % 1


def _is_phase(tokens: list[Token], place: int) -> bool:
    """Whether a number is a term of a wave's argument, or of a bracket in it that a number multiplies."""
    words = [token.text for token in tokens]
    first = last = place
    while first and words[first - 1] in (*_OPENERS, *_SIGNS) and words[last + 1] in (*_CLOSERS, *_SIGNS):
        first, last = _bracket(words, first, -1), _bracket(words, last, 1)
        if first <= 0 or words[first - 1] in _WAVES:
            return first > 0
        if first >= 3 and words[first - 2] == "^" and words[first - 3] in _WAVES:
            return True
        factor = first - 1 - (words[first - 1] == "*")
        if tokens[factor].is_number and _number(tokens[factor]) >= 1:
            first = factor
    return False


def _bracket(words: list[str], place: int, way: int) -> int:
    """The place of the nearest bracket round a word, on one side of it; -1 if there is none."""
    depth = 0
    for i in range(place + way, len(words) if way > 0 else -1, way):
        depth += way * ((words[i] in _OPENERS) - (words[i] in _CLOSERS))
        if depth < 0:
            return i
    return -1


def _converts_the_angle(text: str) -> bool:
    """Whether a sine or a cosine is taken of a small multiple of the angle times pi/180."""
    steps, probes = parse(text), Jet.variable(np.array([0.3, 1.1]), 1)
    waves = [i for i, step in enumerate(steps) if isinstance(step, Call) and step.function in (np.sin, np.cos)]
    with np.errstate(all="ignore"):
        rates = [np.degrees(abs(evaluate(steps[:i], probes).d(1))) for i in waves[:_MOST_WAVES]]
    return any(0.4 < rate[0] <= _MOST_WAVES and np.allclose(rate, np.round(2 * rate[0]) / 2) for rate in rates)
