"""A cut list: each part's quantity, thickness and length of cut, for a quotation."""

import csv
from pathlib import Path

from centrode import Mechanism


def write(mechanism: Mechanism, folder: Path) -> None:
    with (folder / "cutlist.csv").open("w", encoding="utf-8", newline="") as file:
        table = csv.writer(file)
        table.writerow(["part", "quantity", "thickness_mm", "cut_length_mm"])
        for part in mechanism.parts:
            table.writerow([part.name, part.quantity, f"{part.thickness:g}", f"{part.polygon().length:.1f}"])
