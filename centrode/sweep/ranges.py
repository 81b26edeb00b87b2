"""The keys that a sweep varies, and their values."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from centrode.errors import InputError

MOST_DESIGNS = 250_000


class Range(NamedTuple):
    key: str
    values: tuple[float, ...]
    """Whole numbers are ints, so that they also fit a key that counts."""


def parse_ranges(texts: Sequence[str]) -> tuple[Range, ...]:
    """From `key=from:to:count`, or a list such as `key=2,3,5`."""
    if not 1 <= len(texts) <= 2:
        raise InputError(f"--vary is given {len(texts)} times, but a chart has room for one key or two.")
    ranges = tuple(map(_parse_range, texts))
    if len({key for key, _ in ranges}) < len(ranges):
        raise InputError(f"--vary names {ranges[0].key} twice.")
    _require_few(math.prod(len(values) for _, values in ranges))
    return ranges


def _require_few(count: float) -> None:
    if count > MOST_DESIGNS:
        raise InputError(f"--vary asks for {count:,.0f} designs; the limit is {MOST_DESIGNS:,}.")


def _parse_range(text: str) -> Range:
    key, _, given = (part.strip() for part in text.partition("="))
    is_list = ":" not in given
    try:
        numbers = [float(part) for part in given.split("," if is_list else ":")]
    except ValueError:
        numbers = []
    if (
        not key
        or not all(abs(number) <= 1e12 for number in numbers)
        or len(numbers) < 2
        or (not is_list and len(numbers) != 3)
    ):
        raise InputError(
            f"--vary {text}: write key=from:to:count, such as crank=20:40:21, or a list, as crank=20,25,40."
        )
    if not is_list:
        start, end, count = numbers
        if count < 2 or not count.is_integer():
            raise InputError(
                f"--vary {text}: the last number is the count of values, so it must be whole and 2 or more."
            )
        _require_few(count)
        # Twelve digits of the range make 0.30000000000000004 the 0.3 that was meant.
        places = 11 - math.floor(math.log10(max(abs(start), abs(end), 1e-12)))
        numbers = [round(number, places) for number in np.linspace(start, end, int(count)).tolist()]
    if len(set(numbers)) < len(numbers):
        raise InputError(f"--vary {text}: the values must all differ.")
    return Range(key, tuple(int(number) if number.is_integer() else number for number in sorted(numbers)))
