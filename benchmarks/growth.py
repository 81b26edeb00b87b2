"""CPU time and peak memory for ten times the teeth, the rows of a table, and the items of a kit.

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


def kit_design(loops: int, variant: int) -> centrode.Design:
    """A crank that rocks a row of rockers, each through a coupler from the one before."""
    joints: dict[str, object] = {"O": {"fixed": [0, 0]}, "B0": {"crank": "O", "length": 25 + variant / 10}}
    for n in range(1, loops + 1):
        joints[f"C{n}"] = {"fixed": [120 * n, -60]}
        joints[f"B{n}"] = {"pin": [f"B{n - 1}", f"C{n}"], "lengths": [120, 70], "side": "left"}
    return centrode.Linkage(joints=joints, kit={"drive": "shaft"})


def kit(loops: int, variant: int) -> Work:
    return kit_design(loops, variant).build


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


def report_kits() -> None:
    """A linkage has at most 40 joints, which is short of ten times the items, so the step is also scaled to that."""
    sizes = (1, 19)
    few, many = (len(kit_design(loops, 0).build().hardware) for loops in sizes)
    small, large = (cost(partial(kit, loops)) for loops in sizes)
    tenfold = (large / small) ** (1 / math.log10(many / few))
    print(
        "Kit items: ×{:.1f} time and ×{:.1f} memory for ten times as many".format(*tenfold),
        "({}: {:.2f} s {:.0f} MB, {}: {:.2f} s {:.0f} MB)".format(few, *small, many, *large),
        flush=True,
    )


def main() -> None:
    report("Teeth", gears, (40, 400, 4000))
    report("Rows, rounded", partial(table, noise=0), (200, 2_000, 20_000, 200_000))
    report("Rows, noisy", partial(table, noise=0.02), (200, 2_000, 20_000, 200_000))
    report_kits()


if __name__ == "__main__":
    main()
