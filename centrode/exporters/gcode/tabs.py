"""Tabs: low bridges across a slot, over which the cutter lifts."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import shapely

from centrode.exporters.gcode.machine import Machine
from centrode.exporters.gcode.paths import Loop
from centrode.geometry.contour import coordinates
from centrode.geometry.jet import Array

# In mm. A long contour gets a tab at least this often.
_LONGEST_SPAN = 150.0
# The run of each flank for its rise, so that the cutter never plunges behind a tab.
_FLANK = 1.5


class Tabs(NamedTuple):
    """The stretches of a loop along which the cutter is lifted by `height`. The last may run on past the start."""

    starts: Array
    ends: Array
    height: float

    @property
    def corners(self) -> Array:
        run = _FLANK * self.height
        return np.concatenate([self.starts - run, self.starts, self.ends, self.ends + run])

    def heights(self, stations: Array, length: float) -> Array:
        """Above the underside of the stock."""
        off_middle = (stations[:, None] - (self.starts + self.ends) / 2 + length / 2) % length - length / 2
        outside = (abs(off_middle) - (self.ends - self.starts) / 2).min(axis=1, initial=np.inf)
        return np.clip(self.height - outside / _FLANK, 0, self.height)


NO_TABS = Tabs(np.empty(0), np.empty(0), 0.0)


def place_tabs(loop: Loop, held: Sequence[shapely.Polygon], depth: float, machine: Machine) -> Tabs:
    """The cutter lifts wherever it would touch a bridge, even on another stretch of the loop, as across a tooth."""
    settings, radius = machine.settings, machine.cutter / 2
    stations = np.linspace(0, loop.length, int(loop.length / min(radius, settings.tab_width, 1) * 4) + 9)
    spacing, places = float(stations[1]), coordinates(loop.at(stations)[0])
    line = shapely.linestrings(places)
    bridges = shapely.MultiLineString([bridge for piece in held for bridge in _bridges(line, piece, machine)])
    zone = bridges.buffer(radius + settings.tab_width / 2)
    shapely.prepare(zone)
    changes = np.diff(shapely.contains_xy(zone, places).astype(int), prepend=0, append=0)
    starts, ends = stations[changes[:-1] > 0] - spacing, stations[changes[1:] < 0] + spacing
    return Tabs(starts, ends, min(settings.tab_height, depth / 2))


def _bridges(line: shapely.LineString, piece: shapely.Polygon, machine: Machine) -> Iterator[Array]:
    """Each runs from well inside a piece of waste, the shortest way across the slot, to the part's edge."""
    settings = machine.settings
    cores = [core for core in shapely.get_parts(piece.buffer(-settings.tab_width / 2)) if core.area]
    core = max(cores, key=lambda core: core.area, default=piece)
    # The stock is the one piece that lies round the loop.
    rim = core.interiors[0] if core.interiors else core.exterior
    room = int(line.length / (2 * (settings.tab_width + machine.cutter)))
    count = min(max(settings.tabs, int(rim.length / _LONGEST_SPAN) + 1), max(room, 1))
    for foot in shapely.line_interpolate_point(rim, (np.arange(count) + 0.5) / count, normalized=True):
        start, middle = shapely.get_coordinates(shapely.shortest_line(foot, line))
        yield np.array([start, middle + (middle - start) * machine.cutter / 2 / np.hypot(*(middle - start))])
