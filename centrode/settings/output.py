"""`[output]`: how the files are written."""

from __future__ import annotations

import os
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from centrode.fields import Count, FileName, Length, LengthOrZero, Number, Table, short_form
from centrode.settings.process import PROCESSES
from centrode.wording import listing

FINEST_TOLERANCE = 1e-4
COARSEST_TOLERANCE = 1.0

COLORS = {"red": 1, "yellow": 2, "green": 3, "cyan": 4, "blue": 5, "magenta": 6, "black": 7, "white": 7, "gray": 8}
"""Numbers of the DXF palette. Number 7 shows black on a light ground and white on a dark one."""

Seconds = Annotated[Number, Field(ge=0, le=600)]


class Sheet(Table):
    """How the parts are laid out in `sheet.dxf`."""

    size: tuple[Length, Length] | None = None
    """Width and height of the stock. Without it, one sheet as large as is needed."""
    gap: Length = 5
    """Between parts, and from a part to the sheet's edge."""
    labels: bool = False
    """Puts each part's name on the marking layer."""


class Layer(Table):
    """A layer of the cut files."""

    name: str | None = None
    """As the shop wants it."""
    color: Annotated[Count, Field(le=255)] | None = None
    """A number of the DXF palette, or red, yellow, green, cyan, blue, magenta, black, white or gray."""

    @field_validator("name")
    @classmethod
    def _fit_for_dxf(cls, name: str | None) -> str | None:
        if name is not None and not (0 < len(name) <= 31 and name.isprintable() and name == name.strip()):
            raise ValueError("should be 1 to 31 printable characters, with no space at either end")
        if set(name or "") & set('<>/\\":;?*|=`,^'):
            raise ValueError('should have none of < > / \\ " : ; ? * | = ` , ^')
        return name

    @field_validator("color", mode="before", json_schema_input_type=int | str)
    @classmethod
    def _by_name(cls, color: object) -> object:
        if isinstance(color, str) and color.lower() not in COLORS:
            raise ValueError(f"should be a number from 1 to 255, or {listing(COLORS, 'or')}")
        return COLORS[color.lower()] if isinstance(color, str) else color


NamedLayer = Annotated[Layer | None, short_form("name", Layer | str)]


class Layers(Table):
    """Names and colours for the cut files. Each is a name, or a table of `name` and `color`."""

    cut: NamedLayer = None
    """The contours. Without it, CUT in black."""
    holes: NamedLayer = None
    """The inner contours, if they are to have a layer of their own."""
    mark: NamedLayer = None
    """The labels on the sheet. Without it, MARK in blue."""

    def resolved(self) -> dict[str, tuple[str, int]]:
        """The name and colour for each use, with the frames of several sheets among them."""
        usual = {"cut": ("CUT", 7), "holes": ("HOLES", 1), "mark": ("MARK", 5)}
        given = {use: getattr(self, use) or Layer() for use in usual}
        found = {use: (given[use].name or name, given[use].color or color) for use, (name, color) in usual.items()}
        return found | {"holes": found["holes" if self.holes else "cut"], "sheet": ("SHEET", 8)}

    @model_validator(mode="after")
    def _distinct(self) -> Self:
        names = [name.casefold() for use, (name, _) in self.resolved().items() if use != "holes" or self.holes]
        if len(set(names)) < len(names):
            raise ValueError("needs a different name for each layer, and SHEET is taken")
        return self


class Gcode(Table):
    """The machine's settings for `--to gcode`."""

    machine: Literal["mill", "laser", "plasma", "waterjet"] | None = None
    """What the program is for. Without it, the process, or else a mill."""
    tool: LengthOrZero | None = None
    """The cutter's diameter, or the width of a beam's cut. Without it, the kerf."""
    feed: Length = 300
    """Along the contour, in lengths a minute."""
    plunge: Length = 100
    """Downward, in lengths a minute."""
    pass_depth: Length = 1
    """The most that one pass of a mill takes."""
    lead_in: LengthOrZero = 2
    """The radius of the arc on which a beam leads in, or the length along which a cutter rises out; 0 for none."""
    safe_height: Length = 5
    """Above the stock, for moves between contours."""
    spindle: Annotated[Count, Field(le=200000)] = 10000
    """The S word: turns a minute, or a laser's power."""
    spindle_delay: Seconds = 3
    """The seconds that a mill's spindle takes to come up to speed."""
    climb: bool = True
    """Keeps the part on the right, as climb milling and plasma need; `false` for conventional milling."""
    tabs: Annotated[int, Field(ge=0, le=100, strict=True)] = 3
    """How many tabs hold each milled part and large slug, with more on a long contour; 0 for none."""
    tab_width: Length = 3
    """Along the contour."""
    tab_height: Length = 1
    """At most half the thickness counts."""
    pierce_delay: Seconds | None = None
    """The seconds that a beam or jet waits before it moves. Without it, a usual time for the machine."""
    cut_height: Length | None = None
    """Of the nozzle above the stock. Without it, a usual height; and a laser's Z is never moved."""


class Output(Table):
    """How the files are written."""

    tolerance: Length = 0.005
    """The largest distance between a written outline and the true one."""
    kerf: LengthOrZero = 0
    """The full width of the cut. Outlines grow by half of it and holes shrink by half, in DXF and SVG."""
    process: str | None = None
    """The limits to check: laser, waterjet, plasma, wire-edm, mill, print, or a TOML file of your own."""
    units: Literal["mm", "in"] = "mm"
    """The unit of DXF, G-code and point files."""
    dxf: Literal["arcs", "lines", "splines", "r12"] = "arcs"
    """How contours are written in DXF."""
    paper: Literal["a4", "a3", "letter", "tabloid"] = "a4"
    """The pages of `--to pdf`."""
    sheet: Sheet = Field(default_factory=Sheet)
    layers: Layers = Field(default_factory=Layers)
    gcode: Gcode = Field(default_factory=Gcode)

    @field_validator("dxf", "paper", "process", mode="before")
    @classmethod
    def _in_any_case(cls, value: object) -> object:
        value = os.fspath(value) if isinstance(value, os.PathLike) else value
        return value.lower() if isinstance(value, str) and "." not in value else value

    @field_validator("process")
    @classmethod
    def _preset_or_file(cls, process: str | None) -> str | None:
        if process is None or process in PROCESSES:
            return process
        if not process.lower().endswith(".toml"):
            raise ValueError(f"should be {listing([*PROCESSES, 'the name of a .toml file'], 'or')}")
        return FileName(process)

    @model_validator(mode="after")
    def _mark_has_labels(self) -> Self:
        if self.layers.mark and not self.sheet.labels:
            raise ValueError("has layers.mark, but nothing is marked without sheet.labels = true")
        return self
