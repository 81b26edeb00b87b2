"""The keys that stand beside any `table` and any `outline`, for every kind that reads one."""

from __future__ import annotations

import json
import os
import re
from typing import TYPE_CHECKING, Annotated, Literal, Self, TypeAlias

import numpy as np
from pydantic import BeforeValidator, Field, PlainSerializer, PlainValidator, model_validator

from centrode.fields import Count, FileName, Length, Number, Point, Table
from centrode.inputs.choice import Choice, Origin
from centrode.wording import listing

if TYPE_CHECKING:
    from centrode.design import Design
    from centrode.inputs.outline import Outline
    from centrode.inputs.table import DataTable

Numbers: TypeAlias = tuple[tuple[float, ...], ...]


def _file_or_numbers(value: object) -> FileName | Numbers:
    if isinstance(value, str | os.PathLike) and str(value):
        return FileName(value)
    try:
        rows = np.asarray(value)
        rows = np.column_stack([rows.real, rows.imag]) if rows.ndim == 1 and np.iscomplexobj(rows) else rows
        is_sound = rows.dtype.kind in "iuf" and rows.ndim == 2 and rows.shape[1] > 1 and np.isfinite(rows).all()
    except (TypeError, ValueError):
        is_sound = False
    if not is_sound:
        raise ValueError("should be the name of a file, or rows of finite numbers such as [[0, 40], [90, 52], …]")
    if len(rows) == 2 < rows.shape[1]:
        raise ValueError("should have a row for each point, but has two long rows: transpose it")
    return tuple(map(tuple, rows.astype(float).tolist()))


Data = Annotated[
    str | Numbers,
    PlainValidator(_file_or_numbers, json_schema_input_type=str | list[list[float]]),
    PlainSerializer(lambda value: value if isinstance(value, str) else list(map(list, value))),
]
"""The name of a data file, or the rows that it would hold: a list of lists, or an array."""


def _words(expected: str, *words: str) -> BeforeValidator:
    """Otherwise a misspelt word would only be told that it is no number."""

    def known(value: object) -> object:
        if isinstance(value, str) and value not in words and not re.fullmatch(r"[-+.\deE]+", value):
            raise ValueError(f"should be {listing([expected, *map(json.dumps, words)], 'or')}")
        return value

    return BeforeValidator(known)


PivotKey = Annotated[Point | Literal["centroid", "best"] | None, _words("a point [x, y]", "centroid", "best")]
Smooth = Annotated[
    Length | Literal["auto"],
    _words("a length", "auto"),
    PlainSerializer(lambda value: value if value == "auto" else float(value)),
]
Place = Annotated[str | Count, Field(union_mode="left_to_right")]
"""A name, or a place that counts from 1."""

_NEEDS = {
    **dict.fromkeys(["layer", "inside", "pivot"], ("outline",)),
    **dict.fromkeys(["sheet", "columns", "smooth"], ("table", "outline")),
    "period": ("table",),
}


class FileKeys(Table):
    """A base for a table of a design, or for a kind. It may describe `table`, `outline` and `smooth` more closely."""

    table: Data | None = None
    """A file of values against the angle, or those rows."""
    outline: Data | None = None
    """A drawing (DXF or SVG) or a file of x, y points, or those points."""
    pivot: PivotKey = None
    """Where the outline turns, in its own coordinates. Without it, at their origin."""
    smooth: Smooth | None = None
    """How far the curve may pass from the data; or "auto", the least that lets the design work."""
    layer: Annotated[str, Field(min_length=1, coerce_numbers_to_str=True)] | None = None
    """The DXF layer, or the SVG layer or id, to read."""
    inside: Point | None = None
    """A point inside the loop to read, if the drawing has several."""
    sheet: Place | None = None
    """The workbook's sheet to read, by its name or its place from 1."""
    columns: tuple[Place, Place] | None = None
    """The two columns to read, each by its heading, its letter or its place from 1."""
    period: Annotated[Number, Field(ge=1e-9)] | None = None
    """The value of the table's first column that makes one turn, such as 720 for crank degrees."""

    @model_validator(mode="after")
    def _keys_have_their_file(self) -> Self:
        for key, sources in _NEEDS.items():
            if getattr(self, key) is not None and all(getattr(self, source) is None for source in sources):
                raise ValueError(f"has {key}, which needs {listing(sources, 'or')}")
        return self

    @property
    def within(self) -> float | None:
        """`smooth`, if it is a number."""
        return None if isinstance(self.smooth, str) else self.smooth

    def read_table(self, design: Design, prefix: str = "") -> DataTable:
        """`prefix` is what stands before these keys in the design, such as "pitch."."""
        from centrode.inputs.table import read_table

        return read_table(_origin(self.table, design), key=f"{prefix}table", choice=self._choice)

    def read_outline(self, design: Design, prefix: str = "", *, closed: bool = True) -> Outline:
        from centrode.inputs.outline_file import read_outline

        origin = _origin(self.outline, design)
        return read_outline(origin, key=f"{prefix}outline", unit=design.unit, closed=closed, choice=self._choice)

    @property
    def _choice(self) -> Choice:
        return Choice(self.layer, self.inside, self.sheet, self.columns, self.period, self.smooth == "auto")


def _origin(data: str | Numbers | None, design: Design) -> Origin:
    return design.path(data) if isinstance(data, str) else data or ()
