"""`bom.csv`: what to cut, what to make and what to buy."""

from __future__ import annotations

import csv
from collections import Counter, defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from centrode.exporters.units import Units
from centrode.model import Hardware, Mechanism, Part
from centrode.wording import shown


class BomLine(NamedTuple):
    """The `action` is cut, print, make or buy."""

    action: str
    quantity: int
    item: str
    stock: str
    """What a part is cut from, and how large it is."""
    names: tuple[str, ...]
    """Those that it has in the assembly."""


def bill_of_materials(mechanism: Mechanism) -> list[BomLine]:
    """The parts, then the hardware with equal items on one line, then the springs and supplies."""
    units, printed = Units.of(mechanism), mechanism.output.process == "print"
    lines = [
        BomLine("print" if printed else "cut", part.quantity, part.name, _stock(part, units), (part.name,))
        for part in mechanism.parts
    ]
    groups: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)
    for item in sorted(mechanism.hardware, key=lambda item: (not is_made(item), item.role, item.diameter, item.length)):
        action = "buy" if not is_made(item) else "print" if printed else "make"
        groups[action, item.item or units.text(_described(item))][item.name] += 1
    for spring in mechanism.springs:
        groups["buy", spring.item][spring.name] += 1
    for supply in mechanism.kit.supplies if mechanism.kit else ():
        groups["buy", supply.item][supply.name] += supply.quantity
    return lines + [BomLine(action, names.total(), item, "", tuple(names)) for (action, item), names in groups.items()]


def is_made(item: Hardware) -> bool:
    """What names no stock item cannot be bought."""
    return not item.item


def write_bom(mechanism: Mechanism, folder: Path) -> None:
    # Without the byte-order mark, Excel misreads signs such as ×.
    with (folder / "bom.csv").open("w", encoding="utf-8-sig", errors="backslashreplace", newline="") as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerow(BomLine._fields)
        for action, quantity, item, stock, names in bill_of_materials(mechanism):
            table.writerow([action, quantity, *_as_text([item, stock, ", ".join(names)])])


def _stock(part: Part, units: Units) -> str:
    outline = part.boundary.loops[0]
    size = f"{round(np.ptp(outline.real), 2):g} × {round(np.ptp(outline.imag), 2):g} mm"
    sizes = units.text(f"{shown(part.thickness)} mm thick, {size}")
    return f"{part.material.name}, {sizes}" if part.material else sizes


def _described(item: Hardware) -> str:
    bore = f" with a bore of {shown(item.inner_diameter)} mm" if item.inner_diameter else ""
    return f"{item.role}, {shown(item.diameter)} × {shown(item.length)} mm{bore}"


def _as_text(cells: Iterable[str]) -> list[str]:
    """A spreadsheet would run a cell that begins like a formula. Some also begin a new cell at a semicolon or a tab."""
    plain = ("".join(letter if letter.isprintable() else " " for letter in cell).replace(";", ",") for cell in cells)
    return [f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) else cell for cell in plain]
