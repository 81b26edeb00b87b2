"""The text of a program, in the words that both Grbl and LinuxCNC take. Z0 is the top of the stock."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from centrode.exporters.gcode.machine import Machine
from centrode.exporters.gcode.paths import ARC_RADII, FLAT_SHARE, Cut
from centrode.geometry.arcs import bulged
from centrode.geometry.contour import Arc

# In mm. A cutter comes down at speed to this height, and feeds from there.
_APPROACH = 1.0
# A plasma torch pierces this many times higher than it cuts, clear of the spatter.
_PLASMA_PIERCE = 2.5


def program(machine: Machine, notes: Sequence[str], thickness: float, cuts: Iterable[Cut]) -> Iterator[str]:
    words, settings = _Words(machine), machine.settings
    offset = f"a cut {machine.length(machine.tool)} wide" if machine.tool else "no tool offset"
    yield from map(_comment, notes)
    yield _comment(f"For a {machine.kind}, with {offset}.")
    yield _comment(f"The stock is {machine.length(thickness)} thick. Z0 is its top.")
    if machine.mills and not settings.tabs:
        yield _comment("There are no tabs. Hold down every part and slug.")
    # Without G61, LinuxCNC rounds off corners to keep up its speed.
    yield f"G17 {'G21' if machine.unit == 1 else 'G20'} G40 G61 G90 G91.1 G94"
    yield "M5"
    yield from words.retract()
    if machine.mills:
        yield f"M3 S{settings.spindle}"
        yield f"G4 P{settings.spindle_delay:.3f}"
    for cut in cuts:
        yield _comment(f"Cut {cut.label}")
        yield f"G0 {words.xy(cut.points[0])}"
        yield from words.mill(cut) if machine.mills else words.burn(cut)
        yield from words.retract()
    yield from ("M5", "M2")


def _comment(text: str) -> str:
    """Nothing that ends a comment, nor Grbl's ! ~ ?, which act even inside one. Grbl's lines hold 80 letters."""
    return f"({re.sub(r'[^A-Za-z0-9 _+.,:-]', '_', text)[:76]})"


class _Words:
    def __init__(self, machine: Machine) -> None:
        self.machine, self.settings, self.unit = machine, machine.settings, machine.unit
        self.decimals = max(4 + (self.unit > 1), math.ceil(math.log10(40 * self.unit / machine.tolerance)))
        self.pierce_height = (machine.cut_height or 0.0) * (_PLASMA_PIERCE if machine.kind == "plasma" else 1)

    def retract(self) -> Iterator[str]:
        if self.machine.mills or self.machine.cut_height:
            yield f"G0 Z{self._number(max(self.settings.safe_height, 0 if self.machine.mills else self.pierce_height))}"

    def mill(self, cut: Cut) -> Iterator[str]:
        if self.settings.safe_height > _APPROACH:
            yield f"G0 Z{self._number(_APPROACH)}"
        yield f"G1 Z{self._number(0)} F{self._number(self.settings.plunge)}"
        yield from self._moves(cut)

    def burn(self, cut: Cut) -> Iterator[str]:
        """In its laser mode, Grbl lights the beam only while a feed is the mode of motion. So G1 comes before M3."""
        height = f" Z{self._number(self.pierce_height)}" if self.machine.cut_height else ""
        yield f"G1 {self.xy(cut.points[0])}{height} F{self._number(self.settings.feed)}"
        yield f"M3 S{self.settings.spindle}"
        if self.machine.pierce_delay:
            yield f"G4 P{self.machine.pierce_delay:.3f}"
        if self.machine.cut_height and self.pierce_height > self.machine.cut_height:
            yield f"G1 Z{self._number(self.machine.cut_height)} F{self._number(self.settings.plunge)}"
        yield from self._moves(cut)
        yield "M5"

    def xy(self, point: complex) -> str:
        return f"X{self._number(point.real)} Y{self._number(point.imag)}"

    def _moves(self, cut: Cut) -> Iterator[str]:
        """A move that goes down is slowed until it sinks no faster than the plunge rate."""
        points = (np.round(cut.points / self.unit, self.decimals) * self.unit).tolist()
        heights = [0.0] * len(points) if cut.heights is None else cut.heights.tolist()
        start, z, feed = points[0], 0.0, 0.0
        for end, bulge, height in zip(points[1:], cut.bulges.tolist(), heights[1:], strict=True):
            if end == start:  # A controller would read such an arc as a full circle.
                continue
            line, rate = self._move(start, end, bulge), self.settings.feed
            if abs(height - z) > 1e-6:
                line += f" Z{self._number(height)}"
            if height < z - 1e-6:
                rate = min(rate, self.settings.plunge * math.hypot(abs(end - start), z - height) / (z - height))
            yield line if rate == feed else f"{line} F{self._number(rate)}"
            start, z, feed = end, height, rate

    def _move(self, start: complex, end: complex, bulge: float) -> str:
        """An arc is worked out from its rounded ends, so that its two radii agree in the controller."""
        if abs(bulge * (end - start)) / 2 > FLAT_SHARE * self.machine.tolerance:
            arc = bulged(start, end, bulge)
            if isinstance(arc, Arc) and ARC_RADII[0] <= arc.radius <= ARC_RADII[1]:
                offset = f"I{self._number((arc.center - start).real)} J{self._number((arc.center - start).imag)}"
                return f"{'G3' if bulge > 0 else 'G2'} {self.xy(end)} {offset}"
        return f"G1 {self.xy(end)}"

    def _number(self, length: float) -> str:
        return f"{round(length / self.unit, self.decimals) + 0:.{self.decimals}f}"
