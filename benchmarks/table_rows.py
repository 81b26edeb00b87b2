"""CPU time and peak memory of reading and fitting a table, for ten times the rows at each step.

python -m benchmarks.table_rows
"""

import math
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np

from centrode.inputs.table import read_table

ROWS = (200, 2_000, 20_000, 200_000)
CASES = {"rounded to 4 decimals": (0.0, None), "noise of 0.02, smooth = 0.03": (0.02, 0.03)}


def write_table(file, rows, noise, size):
    angles = np.arange(rows) * 360 / rows
    radii = size + 12 * np.cos(np.radians(angles)) + np.random.default_rng(1).uniform(-noise, noise, rows)
    np.savetxt(file, np.column_stack([angles, radii]), "%.4f", ",", header="angle,radius", comments="")


def cost(file, rows, noise, within):
    """Each is measured on a table of its own, since a table that was read before is remembered."""
    write_table(file, rows, noise, 40)
    start = time.process_time()
    read_table(file, key="table").fit(period=math.tau, within=within)
    seconds = time.process_time() - start
    write_table(file, rows, noise, 41)
    tracemalloc.start()
    read_table(file, key="table").fit(period=math.tau, within=within)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return np.array([seconds, peak / 1e6])


def main():
    with tempfile.TemporaryDirectory() as scratch:
        file = Path(scratch) / "table.csv"
        cost(file, 36, 0, None)  # Loads the solver.
        for title, (noise, within) in CASES.items():
            print(title)
            before = None
            for rows in ROWS:
                found = cost(file, rows, noise, within)
                growth = "" if before is None else "  ×{:.1f} time, ×{:.1f} memory".format(*found / before)
                print(f"  {rows:7,} rows {found[0]:6.2f} s {found[1]:6.1f} MB{growth}", flush=True)
                before = found


if __name__ == "__main__":
    main()
