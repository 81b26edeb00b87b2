"""CPU time and peak memory for ten times the teeth, and ten times the rows of a table.

python -m benchmarks.growth
"""

import math
import tempfile
import time
import tracemalloc
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import numpy as np

import centrode
from centrode.inputs.table import read_table

Work = Callable[[], object]


def gears(folder: Path, count: int, variant: int) -> Work:
    pitch = {"radius": f"1 + {0.08 + variant / 1e4}*cos(2*phi)"}
    return lambda: centrode.export(
        centrode.GearPair(pitch=pitch, teeth={"count": count, "module": 2}).build(), folder, to="dxf"
    )


def table(folder: Path, rows: int, variant: int, *, noise: float) -> Work:
    angles, file = np.arange(rows) * 360 / rows, folder / "table.csv"
    radii = 40 + variant + 12 * np.cos(np.radians(angles)) + np.random.default_rng(1).uniform(-noise, noise, rows)
    np.savetxt(file, np.column_stack([angles, radii]), "%.4f", ",", header="angle,radius", comments="")
    return lambda: read_table(file, key="table").fit(period=math.tau, within=1.5 * noise or None)


def cost(prepare: Callable[[int], Work]) -> np.ndarray:
    """Each run has a variant of its own, since what was read before is remembered."""
    seconds = []
    for variant in range(3):
        work, start = prepare(variant), time.process_time()
        work()
        seconds.append(time.process_time() - start)
    work = prepare(3)
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return np.array([min(seconds), peak / 1e6])


def report(title: str, case: Callable[[Path, int, int], Work], sizes: Sequence[int]) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        costs = np.array([cost(partial(case, Path(scratch), size)) for size in sizes])
    steps = ", ".join(
        f"{size:,}: {seconds:.2f} s {mb:.0f} MB" for size, (seconds, mb) in zip(sizes, costs, strict=True)
    )
    growth = "at most ×{:.1f} time and ×{:.1f} memory a step".format(*(costs[1:] / costs[:-1]).max(axis=0))
    print(f"{title}: {growth} ({steps})", flush=True)


def main() -> None:
    report("Teeth", gears, (40, 400, 4000))
    report("Rows, rounded", partial(table, noise=0), (200, 2_000, 20_000, 200_000))
    report("Rows, noisy", partial(table, noise=0.02), (200, 2_000, 20_000, 200_000))


if __name__ == "__main__":
    main()
