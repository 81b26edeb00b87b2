"""Lays out one chart a curve. Places are per cent of the plot from its top left, so the page can stretch it."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from centrode.exporters.html.packing import packed, thinned
from centrode.exporters.html.text import number, with_unit
from centrode.exporters.scene import runs
from centrode.exporters.units import Units
from centrode.geometry.jet import Array
from centrode.model import Mechanism, Series
from centrode.wording import label_and_unit

_POINTS_A_PAGE = 16_000
_POINTS_A_CHART = 2_000
# A limit this many times the curve's own range away is named but not drawn, as it would flatten the curve.
_FARTHEST_LIMIT = 8
# A band narrower than this share of the range gets a chart of its own.
_NARROW_BAND = 0.08
_TIMING = "timing."


class Tick(NamedTuple):
    at: float
    text: str


class Scale(NamedTuple):
    start: float
    end: float

    def __call__(self, value: Any) -> Any:
        return np.round(np.clip(100 * (value - self.start) / (self.end - self.start), -1000, 1000), 2) + 0.0


@dataclass(frozen=True, kw_only=True)
class Chart:
    title: str
    unit: str
    summary: str
    line: str
    across: list[Tick]
    up: list[Tick]
    limits: list[Tick]
    spans: list[tuple[float, float]]
    span_label: str
    is_lane: bool
    """Whether it is one lane of the timing diagram."""
    data: dict[str, Any]
    """What the cursor needs."""


def charts(mechanism: Mechanism) -> list[Chart]:
    order = np.argsort(mechanism.inputs, kind="stable")
    inputs = np.degrees(mechanism.inputs[order])
    most = min(_POINTS_A_CHART, _POINTS_A_PAGE // max(len(mechanism.curves), 1))
    found = []
    for series in sorted(mechanism.curves, key=lambda series: not series.name.startswith(_TIMING)):
        series, unit = _in_units(series, Units(mechanism.units))
        values = np.asarray(series.values, float)[order]
        if np.isfinite(values).any():
            for suffix, low, high in _views(series, values[np.isfinite(values)]):
                found.append(_chart(series, unit, suffix, inputs, values, Scale(high, low), most))
    return found


def _in_units(series: Series, units: Units) -> tuple[Series, str]:
    factor, unit = units.quantity(1.0, label_and_unit(series.name)[1])
    limits = tuple(factor * limit for limit in series.limits)
    return replace(series, values=factor * np.asarray(series.values, float), limits=limits), unit


def _views(series: Series, values: Array) -> Iterator[tuple[str, float, float]]:
    """The range of the whole curve, and of the band that it dwells in where that would be too thin to see."""
    low, high = _without_spikes(values)
    reach = _FARTHEST_LIMIT * (high - low) if not _is_flat(low, high) else math.inf
    limits = [limit for limit in series.limits if math.isfinite(limit)]
    levels = [low, high, *(limit for limit in limits if low - reach <= limit <= high + reach)]
    low, high = min(levels), max(levels)
    margin = max(abs(high) / 10, 0.01) if _is_flat(low, high) else (high - low) * 0.08
    yield "", low - margin, high + margin
    if series.spans_deg and len(limits) == 2 and 0 < (band := max(limits) - min(limits)) < _NARROW_BAND * (high - low):
        yield ", band enlarged", min(limits) - 0.8 * band, max(limits) + 0.8 * band


def _is_flat(low: float, high: float) -> bool:
    return high - low <= 1e-7 * max(abs(low), abs(high), 0.01)


def _without_spikes(values: Array) -> tuple[float, float]:
    """A radius of curvature runs to infinity at an inflection, which would leave the rest a flat line."""
    return -_top(-values), _top(values)


def _top(values: Array) -> float:
    """The greatest value, unless it is a needle: far above even its neighbours, as a true peak is not."""
    low, lower, upper, high, greatest = np.percentile(values, [2, 10, 90, 98, 100]).tolist()
    needle = greatest - upper > 20 * (upper - lower) and greatest - high > 3 * (high - low)
    return 2 * upper - lower if needle and not _is_flat(lower, upper) else greatest


def _chart(series: Series, unit: str, suffix: str, inputs: Array, values: Array, up: Scale, most: int) -> Chart:
    label = label_and_unit(series.name.removeprefix(_TIMING))[0]
    across, height = Scale(float(inputs[0]), float(inputs[-1])), up.start - up.end
    stretches = _stretches(inputs, values, height * 1e-5, most)
    limits = [limit for limit in series.limits if math.isfinite(limit)]
    places = max(0, 3 - math.floor(math.log10(height)))
    return Chart(
        title=label + suffix,
        unit=unit,
        summary=_summary(values[np.isfinite(values)], limits, unit, up, enlarged=bool(suffix)),
        line="".join(_line(across(inputs[rows]), up(values[rows])) for rows in stretches),
        across=[Tick(across(tick), f"{number(tick)}°") for tick in _angle_ticks(*across)],
        up=[Tick(up(tick), number(tick, digits=10)) for tick in _ticks(up.end, up.start)],
        limits=[] if _crowd(limits, up) else [Tick(up(x), number(x)) for x in limits if 0 <= up(x) <= 100],
        spans=[(across(start), across(end)) for start, end in _spans(series, *across)],
        span_label=series.span_label,
        is_lane=series.name.startswith(_TIMING),
        data={
            "name": series.name,
            "top": up.start,
            "bottom": up.end,
            "places": min(places, 12),
            "track": [[packed(inputs[rows], 1e-6), packed(values[rows], height * 1e-6)] for rows in stretches],
        },
    )


def _crowd(limits: list[float], up: Scale) -> bool:
    return len(limits) == 2 and abs(up(limits[0]) - up(limits[1])) < 1


def _summary(values: Array, limits: list[float], unit: str, up: Scale, *, enlarged: bool) -> str:
    if enlarged:
        return f"The band is {with_unit(number(max(limits) - min(limits), digits=4), unit)} wide"
    places = 6 - math.floor(math.log10(up.start - up.end))
    low, high = (number(round(float(value), places), digits=4) for value in (values.min(), values.max()))
    words = [f"Constant at {with_unit(low, unit)}" if low == high else f"{low} to {with_unit(high, unit)}"]
    if values.max() > up.start or values.min() < up.end:
        words.append("peaks run off the chart")
    words += [f"limit {with_unit(number(x, digits=4), unit)} is off the chart" for x in limits if not 0 <= up(x) <= 100]
    return "; ".join(words)


def _stretches(inputs: Array, values: Array, slack: float, most: int) -> list[Array]:
    """The rows to keep from each unbroken stretch. With too many, each group of rows keeps its extremes."""
    sound = np.isfinite(values)
    stretches = runs(sound)
    if len(stretches) <= most // 20:
        kept = [run.start + thinned(inputs[run], [values[run]], slack) for run in stretches]
        if sum(map(len, kept)) <= most:
            return kept
    groups = [rows[sound[rows]] for rows in np.array_split(np.arange(len(values)), max(most // 2, 8))]
    return [
        np.unique([(rows[values[rows].argmin()], rows[values[rows].argmax()]) for rows in groups[run]])
        for run in runs(np.array([rows.size > 0 for rows in groups]))
    ]


def _line(x: Array, y: Array) -> str:
    rows = thinned(np.arange(len(x)), [x, y], 0.06)
    return "M" + " ".join(f"{a:g},{b:g}" for a, b in zip(x[rows].tolist(), y[rows].tolist(), strict=True)) + "h0"


def _spans(series: Series, low: float, high: float) -> Iterator[tuple[float, float]]:
    """A span that runs over an end of a cycle of whole turns comes back in at the other end."""
    period = high - low
    shifts = (-period, 0.0, period) if abs(math.remainder(period, 360)) < 1e-6 else (0.0,)
    for start, end in series.spans_deg:
        ends = (start, end + period) if end < start and len(shifts) > 1 else sorted((start, end))
        clipped = ((max(ends[0] + shift, low), min(ends[1] + shift, high)) for shift in shifts)
        yield from ((a, b) for a, b in clipped if a < b)


def _ticks(low: float, high: float) -> list[float]:
    decade = 10.0 ** math.floor(math.log10((high - low) / 5.5))
    return _multiples(next(n * decade for n in (1, 2, 5, 10, 20) if (high - low) / (n * decade) <= 5.5), low, high)


def _angle_ticks(low: float, high: float) -> list[float]:
    if high - low < 60:
        return _ticks(low, high)
    if high - low > 2160:
        return [360 * turn for turn in _ticks(low / 360, high / 360)]
    return _multiples(next(step for step in (15, 30, 45, 90, 180, 360) if (high - low) / step <= 6 + 1e-9), low, high)


def _multiples(step: float, low: float, high: float) -> list[float]:
    return [step * i for i in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)]
