"""All of a DXF file but its plain entities: header, tables, objects and dimensions, as ezdxf writes them.

ezdxf takes ten times as long for this as the contours take, so files with the same layers share it.
"""

from __future__ import annotations

import io
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import NamedTuple

import ezdxf
from ezdxf.document import Drawing
from ezdxf.layouts import Modelspace

_INCHES, _MILLIMETRES = 1, 4
# Numbers that stand in for what differs between files.
_STAND_INS = {
    name: float(f"{i}.25e+30") for i, name in enumerate(("left", "low", "right", "high", "x", "y", "span"), 1)
}
_ENTITIES = "  2\nENTITIES\n"


class Measure(NamedTuple):
    """A dimension in the file's unit, drawn `aside` to the left of its two points."""

    start: tuple[float, float]
    end: tuple[float, float]
    label: str
    aside: float
    height: float
    layer: str


class Frame(NamedTuple):
    head: str
    tail: str
    owner: str
    """The handle of the model space."""
    next_handle: int

    def filled(self, entities: str, count: int, low: complex, high: complex) -> str:
        """The file with `count` more handles in use, and a view that shows everything from `low` to `high`."""
        middle, texts = (low + high) / 2, [self.head, self.tail]
        values = (low.real, low.imag, high.real, high.imag, middle.real, middle.imag, abs(high - low) or 1)
        for stand_in, value in zip(_STAND_INS.values(), values, strict=True):
            texts = [text.replace(f"\n{stand_in}\n", f"\n{round(value, 4) + 0:.4f}\n") for text in texts]
        seed = "$HANDSEED\n  5\n{:X}\n".format
        return texts[0].replace(seed(self.next_handle), seed(self.next_handle + count)) + entities + texts[1]


@lru_cache(maxsize=8)
def frame(layers: tuple[tuple[str, int], ...], measures: tuple[Measure, ...], *, r12: bool, inches: bool) -> Frame:
    """`layers` are names and colours."""
    with _timeless():
        document = Drawing.new("R12" if r12 else "R2000")
        document.header["$INSUNITS"] = _INCHES if inches else _MILLIMETRES
        document.header["$MEASUREMENT"] = int(not inches)
        for name, color in layers:
            (document.layers.get(name) if name in document.layers else document.layers.add(name)).color = color
        space, (left, low, right, high, x, y, span) = document.modelspace(), _STAND_INS.values()
        space.dxf.extmin, space.dxf.extmax = (left, low, 0), (right, high, 0)
        document.set_modelspace_vport(span, (x, y))
        for measure in measures:
            _add_dimension(space, measure, decimals=4 if inches else 3)
        # Registered here because ezdxf would list them in the order of a set, which differs from run to run.
        for name in sorted(document.entitydb.dxf_types_in_use()):
            document.classes.add_class(name)
        stream = io.StringIO()
        document.write(stream)
    head, _, tail = stream.getvalue().partition(_ENTITIES)
    return Frame(head + _ENTITIES, tail, space.layout_key, int(document.header["$HANDSEED"], 16))


def _add_dimension(space: Modelspace, measure: Measure, *, decimals: int) -> None:
    start, end, label, aside, size, layer = measure
    style = {"dimtxt": size, "dimasz": size, "dimexe": size / 2, "dimexo": size / 2, "dimgap": size / 3}
    style |= {"dimdec": decimals, "dimzin": 8, "dimtad": 1, "dimdsep": ord(".")}
    space.add_aligned_dim(start, end, aside, f"{label} <>".strip(), "Standard", style, {"layer": layer}).render()


@contextmanager
def _timeless() -> Iterator[None]:
    """Without this, ezdxf stamps each file with the time and a random number."""
    before, ezdxf.options.write_fixed_meta_data_for_testing = ezdxf.options.write_fixed_meta_data_for_testing, True
    try:
        yield
    finally:
        ezdxf.options.write_fixed_meta_data_for_testing = before
