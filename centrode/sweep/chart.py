"""Draws a sweep: curves for one key, a family of curves if a second has few values, and else a contour map."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path as Outline
from matplotlib.ticker import MaxNLocator

from centrode.geometry.jet import Array
from centrode.sweep.compute import Results
from centrode.sweep.marks import Mark, marks_of
from centrode.wording import label_and_unit

MOST_CURVES = 9
_DASHES: list[Any] = ["-", "--", "-.", ":"]
_COLOURS = ["#1f5fa8", "#d9771c", "#2c8a4b", "#8a4fa3", "#5b6770"]
# No date and no random names, so that a chart has the same bytes each time; and users' text is never mathematics.
_METADATA: dict[str, Any] = {".png": {}, ".svg": {"Date": None}, ".pdf": {"CreationDate": None}}
_STYLE = {"svg.hashsalt": "centrode", "text.parse_math": False, "hatch.linewidth": 0.5, "font.size": 9.5}


def write_chart(results: Results, path: Path, *, title: str) -> None:
    with matplotlib.style.context(["default", _STYLE, {"axes.formatter.useoffset": False}]):
        chart(results, title=title).savefig(path, dpi=130, metadata=_METADATA[path.suffix.lower()])


def chart(results: Results, *, title: str) -> Figure:
    ranges, marks = results.sweep.ranges, marks_of(results)
    is_map = len(ranges) == 2 and len(ranges[1].values) > MOST_CURVES
    panels = _panels(results, is_map)
    height = 1.2 + (4.2 if is_map else 3.6) * len(panels) ** 0.8 + 0.2 * len(marks)
    figure = Figure(figsize=(8, height), layout="constrained")
    rows = figure.subplots(len(panels), sharex=True, squeeze=False)[:, 0]
    for axes, names in zip(rows, panels, strict=True):
        (_draw_map if is_map else _draw_curves)(axes, results, names, marks)
    rows[0].set_title("".join(filter(str.isprintable, title))[:90], loc="left", fontweight="bold")
    rows[-1].set_xlabel(ranges[0].key)
    if marks:
        keys = [_swatch(mark) if is_map else Line2D([], [], **_marker(mark)) for mark in marks]
        figure.legend(keys, [mark.label for mark in marks], loc="outside lower left", frameon=False, handleheight=1.2)
    return figure


def _panels(results: Results, is_map: bool) -> list[list[str]]:
    """Curves of one unit share a panel. A map shares its own only with a figure that is one level all over."""
    panels: list[list[str]] = []
    for name in results.sweep.figures:
        alike = [panel for panel in panels if label_and_unit(panel[0])[1] == label_and_unit(name)[1]]
        if alike and (not is_map or _level(results.grid(name)) is not None):
            alike[0].append(name)
        else:
            panels.append([name])
    return panels


def _level(grid: Array) -> float | None:
    known = grid[np.isfinite(grid)]
    return float(known[0]) if known.size and np.ptp(known) <= 1e-9 * abs(known).max() else None


def _caption(names: list[str]) -> str:
    labels, units = zip(*map(label_and_unit, names), strict=True)
    return (", ".join(labels) if len(labels) < 3 else labels[0] + " and others") + (
        f" ({units[0]})" if units[0] else ""
    )


def _marker(mark: Mark) -> dict[str, Any]:
    style = {"linestyle": "none", "markersize": 4.5, "markerfacecolor": "none", "markeredgewidth": 0.8}
    return style | {"marker": mark.marker, "color": mark.colour}


def _swatch(mark: Mark) -> Patch:
    return Patch(facecolor="none", edgecolor=mark.colour, hatch=mark.hatch, linewidth=0.5)


def _draw_curves(axes: Axes, results: Results, names: list[str], marks: list[Mark]) -> None:
    first, *second = results.sweep.ranges
    x = np.array(first.values, dtype=float)
    members = second[0].values if second else ()
    shades = colormaps["viridis"](np.linspace(0, 0.85, len(members)))
    keys: dict[str, Artist] = {}
    for i, name in enumerate(names):
        colour, dashes = "#22303c" if second else _COLOURS[i % len(_COLOURS)], _DASHES[i % len(_DASHES)]
        rows = _distinct_curves(results.grid(name))
        for j, y in enumerate(rows):
            known = np.pad(np.isfinite(y), 1)
            alone = (known[1:-1] & ~known[:-2] & ~known[2:]) | (len(x) < 16)
            axes.plot(x, y, dashes, color=shades[j] if len(rows) > 1 else colour, marker=".", markevery=alone.tolist())
        if len(names) > 1:
            keys[label_and_unit(name)[0]] = Line2D([], [], linestyle=dashes, color=colour)
    for value, shade in zip(members, shades, strict=True):
        keys[f"{second[0].key} = {value:g}"] = Line2D([], [], color=shade)
    _mark_curves(axes, x, results.grid(names[0]), marks)
    axes.set_xlim(x[0] - np.ptp(x) / 50, x[-1] + np.ptp(x) / 50)
    axes.set_ylabel(_caption(names))
    axes.grid(alpha=0.3)
    if keys:
        axes.legend(keys.values(), keys, loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False)


def _distinct_curves(grid: Array) -> Array:
    """One for each value of the second key; or one for all, where that key makes no difference."""
    high, low = np.fmax.reduce(grid, axis=1), np.fmin.reduce(grid, axis=1)
    alike = np.isfinite(grid).sum(axis=1).max() > 1 and np.allclose(high, low, rtol=1e-9, equal_nan=True)
    return high[None] if alike else grid.T


def _mark_curves(axes: Axes, x: Array, grid: Array, marks: list[Mark]) -> None:
    """A design that has no value is marked in a strip under the curves, which has a row for each curve."""
    blank = ~np.isfinite(grid)
    for mark in marks:
        row, column = np.nonzero(mark.where & ~blank)
        axes.plot(x[row], grid[row, column], **_marker(mark))
        row, column = np.nonzero(mark.where & blank)
        axes.plot(x[row], 0.02 * (1 + column), transform=axes.get_xaxis_transform(), **_marker(mark))
    if blank.any():
        low, high = axes.get_ylim()
        axes.set_ylim(low - (high - low) * 0.025 * (1 + np.nonzero(blank)[1].max()), high)


def _draw_map(axes: Axes, results: Results, names: list[str], marks: list[Mark]) -> None:
    x, y = (np.array(values, dtype=float) for _, values in results.sweep.ranges)
    grid = np.ma.masked_invalid(results.grid(names[0]).T)
    if grid.count():
        _draw_contours(axes, x, y, grid, names[0])
    for name in names[1:]:
        level = _level(results.grid(name)) or 0.0
        if grid.count() and grid.min() < level < grid.max():
            axes.contour(x, y, grid, [level], colors="white", linewidths=2)
        axes.set_title(f"White line: {_caption([name])} = {level:.4g}", loc="right", fontsize=9)
    across, up = _edges(x), _edges(y)
    for mark in marks:
        style = {"facecolor": "#ffffff90" if mark.fails else "none", "edgecolor": mark.colour, "linewidth": 0}
        axes.add_patch(PathPatch(_cells(mark.where, across, up), hatch=mark.hatch, zorder=3, **style))
    axes.set(xlim=across[[0, -1]], ylim=up[[0, -1]], ylabel=results.sweep.ranges[1].key)


def _draw_contours(axes: Axes, x: Array, y: Array, grid: Any, name: str) -> None:
    low, high = float(grid.min()), float(grid.max())
    margin = 0.0 if _level(grid.compressed()) is None else abs(low) / 100 or 1.0
    levels = np.asarray(MaxNLocator(12).tick_values(low - margin, high + margin))
    shades = ListedColormap(colormaps["viridis"](np.linspace(0.25, 1, len(levels) - 1)))
    norm = BoundaryNorm(levels.tolist(), shades.N, clip=True)
    # Contours need four good neighbours, so each design's own cell is painted under them.
    cells = axes.pcolormesh(_edges(x), _edges(y), grid, cmap=shades, norm=norm, rasterized=True)
    axes.figure.colorbar(cells, ax=axes, label=_caption([name]))
    if not margin:
        axes.contourf(x, y, grid, levels, cmap=shades, norm=norm)
        lines = axes.contour(x, y, grid, levels, colors="#22303c", linewidths=0.4, linestyles="solid")
        axes.clabel(lines, fmt="%g", fontsize=7.5)


def _edges(values: Array) -> Array:
    """Halfway between the values, and at the two ends."""
    return np.concatenate([values[:1], (values[1:] + values[:-1]) / 2, values[-1:]])


def _cells(where: Array, across: Array, up: Array) -> Outline:
    """One rectangle for each run of marked designs in a column."""
    boxes = []
    for column, flags in enumerate(where):
        left, right = across[column : column + 2]
        for low, high in up[np.flatnonzero(np.diff(np.pad(flags, 1)))].reshape(-1, 2):
            boxes.append([(left, low), (right, low), (right, high), (left, high)])
    return Outline.make_compound_path_from_polys(np.array(boxes))
