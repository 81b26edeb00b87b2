"""Reads a formula, as people type it, into steps for a stack machine.

Python's own parser cannot read `2φ`, `sin²φ` or `|x|`, so this is a small recursive-descent one. A step is a number,
the variable, or one of the functions listed here: there is no way to name anything else. A form that people read in
two ways, such as `1/2phi`, is refused.
"""

from __future__ import annotations

import math
import operator
import re
import unicodedata
from collections.abc import Callable
from typing import Any, NamedTuple, NoReturn, TypeAlias

import numpy as np

from centrode.errors import InputError
from centrode.wording import nearest

LONGEST_FORMULA = 10_000
DEEPEST_FORMULA = 50


class Call(NamedTuple):
    function: Callable[..., Any]
    arguments: int


Step: TypeAlias = float | Call | None
"""Push a number, apply a function to the top of the stack, or (None) push the variable."""

_UNARY: dict[str, Any] = {
    name: function
    for names, function in {
        "sin": np.sin,
        "cos": np.cos,
        "tan tg": np.tan,
        "cot ctg cotg": lambda x: np.cos(x) / np.sin(x),
        "sec": lambda x: 1 / np.cos(x),
        "csc cosec": lambda x: 1 / np.sin(x),
        "asin arcsin": np.arcsin,
        "acos arccos": np.arccos,
        "atan arctan arctg": np.arctan,
        "sinh sh": np.sinh,
        "cosh ch": np.cosh,
        "tanh th": np.tanh,
        "exp": np.exp,
        "ln log": np.log,
        "lg log10": np.log10,
        "log2": np.log2,
        "sqrt": np.sqrt,
        "abs": np.abs,
        "radians": np.radians,
        "degrees": np.degrees,
    }.items()
    for name in names.split()
}
_BINARY: dict[str, Callable[[Any, Any], Any]] = {
    "min": np.minimum,
    "max": np.maximum,
    "atan2": np.arctan2,
    "hypot": np.hypot,
    "pow": operator.pow,
}
_FUNCTIONS = {*_UNARY, *_BINARY}
_CONSTANTS = {"pi": math.pi, "tau": math.tau, "e": math.e}
_VARIABLES = {"phi", "theta", "t", "x"}
_VALUES = {*_CONSTANTS, *_VARIABLES}
_CLOSERS = {"(": ")", "[": "]", "{": "}"}

_SIGNS = str.maketrans(
    dict.fromkeys("·⋅∙•×∗", "*")
    | dict.fromkeys("−–—‐‑", "-")
    | dict.fromkeys("÷∕⁄", "/")
    | {"φ": "phi", "θ": "theta", "π": "pi", "τ": "tau", "ˆ": "^"}
)
_LEFT_SIDE = re.compile(r"\s*(?:[^\W\d]\w*\s*(?:\(\s*\w+\s*\)\s*)?)?=(?!=)")
_TOKEN = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]+)?|(?:log10|log2|atan2)(?=\s*\()|[a-z_]+|\*\*|\S")
_COMMA_NUMBER = re.compile(r"[0-9]+,[0-9]+(?:e[-+]?[0-9]+)?")
_GLUED = re.compile(f"({'|'.join(_UNARY)})?(pi)?({'|'.join(_VARIABLES)})?")


class Token(NamedTuple):
    text: str
    start: int
    end: int

    @property
    def is_number(self) -> bool:
        return bool(re.match(r"\.?[0-9]", self.text))


def parse(text: str) -> list[Step]:
    if len(text) > LONGEST_FORMULA:
        raise InputError(f"the formula has {len(text):,} characters; the limit is {LONGEST_FORMULA:,}")
    return _Parser(plain_text(text)).formula()


def plain_text(text: str) -> str:
    """Lower-case ASCII for each sign that has it, without a leading `r =`."""
    # Raised digits and fractions go first, because normalising would make 2² into 22.
    text = re.sub("[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+", r"^(\g<0>)", text.replace("º", "°").replace("˚", "°"))
    text = re.sub("(?<![0-9])([0-9]*)([¼-¾⅐-⅞])", lambda found: f"({found[1] or 0}+{found[2]})", text)
    text = "".join(letter for letter in text if unicodedata.category(letter) != "Cf")
    text = unicodedata.normalize("NFKC", text).lower().translate(_SIGNS)
    text = re.sub(r"(?<![a-z_])(?:math|numpy|np)\.(?=[a-z])", "", text).replace("pi()", "pi")
    left = _LEFT_SIDE.match(text)
    return text[left.end() if left else 0 :].strip()


def tokens_of(text: str) -> list[Token]:
    """A comma between digits is a decimal mark, except in the brackets of a function that takes a list."""
    tokens: list[Token] = []
    in_list, at = [False], 0
    marks: dict[bool, str] = {}
    while found := _TOKEN.search(text, at):
        if comma := _COMMA_NUMBER.match(text, found.start()):
            separates = in_list[-1] and ";" not in text
            marks[separates] = comma[0]
            if len(marks) == 2 or (not separates and re.fullmatch("[1-9][0-9]{0,2},[0-9]{3}", comma[0])):
                raise InputError(f"the formula is ambiguous at {comma[0]!r}: use a point as the decimal mark")
            found = found if separates else comma
        word, at = found[0], found.end()
        if word in _CLOSERS:
            in_list.append(bool(tokens) and tokens[-1].text in _BINARY)
        elif word in _CLOSERS.values() and len(in_list) > 1:
            in_list.pop()
        glued = None if word in _FUNCTIONS else _GLUED.fullmatch(word)
        words = filter(None, glued.groups()) if glued else [{"**": "^", ";": ",", "deg": "°"}.get(word, word)]
        tokens += [Token(part, found.start(), at) for part in words]
    return [*tokens, Token("", len(text), len(text))]


class _Parser:
    """One method a level of precedence. Each appends the steps of what it reads."""

    def __init__(self, text: str) -> None:
        self.text, self.tokens = text, tokens_of(text)
        self.at = self.depth = 0
        self.steps: list[Step] = []
        self.variable = ""
        self.in_bars = False

    @property
    def next(self) -> Token:
        return self.tokens[self.at]

    @property
    def last(self) -> Token:
        return self.tokens[self.at - 1]

    def take(self, *texts: str) -> str:
        if self.next.text not in texts:
            return ""
        self.at += 1
        return self.last.text

    def refuse(self, fault: str, advice: str = "") -> NoReturn:
        near = self.text[max(self.next.start - 12, 0) : self.next.end + 8].strip()[:40]
        raise InputError(f"the formula {fault} near {near!r}{advice}")

    def ambiguous(self, first: str, second: str) -> NoReturn:
        self.refuse("can be read in two ways", f": use brackets, as in {first} or {second}")

    def apply(self, function: Callable[..., Any], arguments: int) -> None:
        """Numbers are worked out at once, in floating point, so that no power can take long."""
        operands = self.steps[-arguments:]
        if not all(isinstance(operand, float) for operand in operands):
            self.steps.append(Call(function, arguments))
            return
        with np.errstate(all="ignore"):
            self.steps[-arguments:] = [self.finite(float(function(*np.array(operands))))]

    def finite(self, number: float) -> float:
        return number if math.isfinite(number) else self.refuse("has a value that is undefined or too large")

    def formula(self) -> list[Step]:
        if not self.text:
            raise InputError("the formula is empty")
        self.sum()
        if self.next.text:
            self.unexpected()
        return self.steps

    def unexpected(self) -> NoReturn:
        word = self.next.text
        if not word:
            self.refuse("ends too early")
        if re.match("[a-z_]", word):
            known = nearest(word[:40], _FUNCTIONS | _VALUES)
            advice = known if known.startswith("Did") else "Write numbers for constants, and phi for the angle."
            raise InputError(f"the formula has the unknown name {word[:40]!r}. {advice}")
        self.refuse("lacks a sign" if self.next.is_number else f"cannot have {word!r}")

    def sum(self) -> None:
        self.product()
        while sign := self.take("+", "-"):
            self.product()
            self.apply(operator.add if sign == "+" else operator.sub, 2)

    def product(self) -> None:
        self.signed()
        sign = ""
        while self.next.text in ("*", "/") or self.factor_follows():
            if sign == "/" and self.factor_follows():
                self.ambiguous("(1/2)*phi", "1/(2*phi)")
            sign = self.take("*", "/")
            self.signed()
            self.apply(operator.truediv if sign == "/" else operator.mul, 2)

    def factor_follows(self) -> bool:
        word = self.next.text
        return word in _VALUES or word in _FUNCTIONS or word in (*_CLOSERS, "√") or (word == "|" and not self.in_bars)

    def signed(self) -> None:
        """Every way of nesting passes through here, so this is where the depth is counted."""
        self.depth += 1
        if self.depth > DEEPEST_FORMULA:
            raise InputError(f"the formula is nested more than {DEEPEST_FORMULA} deep")
        if sign := self.take("+", "-"):
            self.signed()
            self.apply(operator.neg if sign == "-" else operator.pos, 1)
        else:
            self.power()
        self.depth -= 1

    def power(self) -> None:
        self.atom()
        if self.take("^"):
            self.signed()
            if self.last.text not in _CLOSERS.values() and self.next.text in _VALUES and self.touching():
                self.ambiguous("e^(2*phi)", "(e^2)*phi")
            self.apply(operator.pow, 2)

    def touching(self) -> bool:
        return self.next.start <= self.last.end

    def atom(self) -> None:
        if self.next.is_number:
            self.number()
        elif word := self.take(*_VALUES):
            self.value(word)
        elif word := self.take(*_FUNCTIONS):
            self.call(word)
        elif self.next.text in _CLOSERS or self.next.text == "|":
            if self.bracketed() > 1:
                self.refuse("has a list where one value belongs")
        elif self.take("√"):
            self.root()
        else:
            self.unexpected()

    def number(self) -> None:
        number = self.finite(float(self.next.text.replace(",", ".")))
        self.at += 1
        self.steps.append(math.radians(number) if self.take("°") else number)

    def value(self, word: str) -> None:
        if word in _VARIABLES:
            if self.variable not in ("", word):
                raise InputError(f"the formula has two variables, {self.variable} and {word}: use one, and * for times")
            self.variable = word
        self.steps.append(_CONSTANTS.get(word))

    def root(self) -> None:
        if self.next.text == "√":
            self.refuse("needs brackets")
        self.atom()
        if self.last.text not in _CLOSERS.values() and self.next.text in _VALUES:
            self.ambiguous("√(2*phi)", "√(2)*phi")
        self.apply(np.sqrt, 1)

    def bracketed(self) -> int:
        """Reads a list in brackets or bars, and returns its length."""
        opener = self.take(*_CLOSERS, "|")
        closer, count = _CLOSERS.get(opener, "|"), 1
        outside, self.in_bars = self.in_bars, opener == "|"
        self.sum()
        while self.take(","):
            self.sum()
            count += 1
        if not self.take(closer):
            if self.next.text in ("", *_CLOSERS.values()):
                self.refuse(f"lacks a closing {closer}")
            self.unexpected()
        if opener == "|":
            self.apply(np.abs, 1)
        self.in_bars = outside
        return count

    def call(self, name: str) -> None:
        exponent = self.exponent_of_function() if self.take("^") else None
        count = self.bracketed() if self.next.text in _CLOSERS else self.bare_argument(name)
        wanted = 1 if name in _UNARY else max(count, 2) if name in ("min", "max") else 2
        if count != wanted:
            self.refuse(f"gives {name} {count} value{'s' if count > 1 else ''} in place of {wanted}")
        for _ in range(max(count - 1, 1)):
            self.apply(_UNARY.get(name) or _BINARY[name], min(count, 2))
        if exponent:
            self.steps.append(exponent)
            self.apply(operator.pow, 2)

    def exponent_of_function(self) -> float:
        """The 2 of sin²φ."""
        exponent = None
        if self.next.is_number or self.next.text in _CLOSERS:
            self.atom()
            exponent = self.steps.pop()
        if not isinstance(exponent, float) or exponent <= 0:
            self.ambiguous("asin(phi)", "sin(phi)^(-1)")
        return exponent

    def bare_argument(self, name: str) -> int:
        """The 2φ of cos 2φ: a number and names, up to the next sign or function."""
        first, glued = len(self.steps), self.touching()
        if self.next.text == "|":
            self.bracketed()
        elif self.next.is_number or self.next.text in _VALUES:
            self.atom()
        else:
            self.refuse(f"needs brackets after {name}")
        while self.next.text in _VALUES or (self.next.text in _CLOSERS and self.last.is_number and not glued):
            self.atom()
            self.apply(operator.mul, 2)
        if self.next.text in ("/", "^", *_CLOSERS):
            self.ambiguous(f"{name}(phi/2)", f"{name}(phi)/2")
        if self.next.text == "*":
            following = self.tokens[self.at + 1].text
            varies = None in self.steps[first:]
            if following not in _FUNCTIONS and not (following in _CLOSERS and varies):
                self.ambiguous(f"{name}(2*phi)", f"{name}(2)*phi")
        return 1
