"""Times Centrode beside its peers, in one run and with all its checks on. `make bench` installs the peers.

python -m benchmarks.speed [commands] [pairs] [verdicts] [four-bar] [dwell] [samples] [growth]
"""

import contextlib
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

PROGRAMS = Path(sys.executable).parent
SAMPLES = Path(__file__).parent.parent / "samples"
MOTION = "phi - 0.08*sin(2*phi)"
MODULE = 2.0
# The driver's radius, and its teeth. The last three are concave.
PAIRS = [
    ("1 + 0.08*cos(2*phi)", 32),
    ("1/(1 - 0.3*cos(phi))", 48),
    ("1 + 0.25*cos(phi) + 0.15*cos(2*phi)", 60),
    ("1 + 0.1*cos(4*phi)", 64),
    ("1 + 0.06*cos(5*phi)", 100),
]
WAVY = "1 + 0.18*cos(2*phi) - 0.14*sin(3*phi) + 0.12*cos(5*phi) - 0.08*sin(7*phi)"
# Each warns of its contact ratio, or fails.
FAULTY_PAIRS: list[dict[str, Any]] = [
    {"pitch": {"ellipse": {"eccentricity": 0.3}}, "teeth": {"count": 8, "module": MODULE}},
    {"pitch": {"motion": "phi - (2 - sqrt(2))*sin(phi)"}, "teeth": {"count": 14, "module": MODULE}},
    {"pitch": {"ratio": "1 + 0.45*cos(5*phi)"}, "teeth": {"count": 50, "module": MODULE}},
    {"pitch": {"ratio": WAVY}, "teeth": {"count": 56, "module": MODULE}},
    {"pitch": {"radius": "1"}, "mesh": "internal", "teeth": {"count": [60, 62], "module": MODULE}},
]


def median_time(work: Callable[[], object], runs: int) -> float:
    """Wall time, after one run that fills the caches of the disk and of any compiler."""
    seconds = []
    for _ in range(runs + 1):
        start = time.perf_counter()
        work()
        seconds.append(time.perf_counter() - start)
    return statistics.median(seconds[1:])


def command(folder: Path, program: str, *arguments: object, runs: int = 7) -> tuple[float, float]:
    """Seconds, and the peak of resident memory in MB."""
    peaks = []

    def run() -> None:
        line = [PROGRAMS / program, *map(str, arguments)]
        with subprocess.Popen(line, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
            _, status, usage = os.wait4(process.pid, 0)
        if status:
            raise SystemExit(f"This fails: {' '.join(map(str, line))}")
        peaks.append(usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3))

    return median_time(run, runs), max(peaks)


def commands(folder: Path) -> None:
    (folder / "pair.toml").write_text(
        f'kind = "gear-pair"\npitch.motion = "{MOTION}"\nteeth = {{count = 24, module = 1.5}}'
    )
    ours, memory = command(folder, "centrode", "build", "pair.toml", "--to", "dxf")
    peer, peer_memory = command(folder, "ncgears", MOTION, "--teeth", 24, "--module", 1.5, "--dxf", "a.dxf", runs=3)
    print(
        f"Command to DXF: {ours:.2f} s, {memory:.0f} MB; ncgears {peer:.2f} s, {peer_memory:.0f} MB; ×{peer / ours:.1f}"
    )
    solid = command(folder, "centrode", "build", "pair.toml", "--to", "dxf,step")[0]
    kernel = command(folder, "python", "-c", "import cadquery")[0]
    print(f"Command to DXF and STEP: {solid:.2f} s; import cadquery {kernel:.2f} s; ×{solid / kernel:.2f} as long")
    print(f"centrode --help: {command(folder, 'centrode', '--help')[0]:.2f} s")


def pair_times(folder: Path, radius: str, count: int) -> tuple[float, float | None]:
    import ncgears

    import centrode

    def ours() -> None:
        teeth, output = {"count": count, "module": MODULE}, {"tolerance": MODULE / 1000}
        centrode.export(
            centrode.GearPair(pitch={"radius": radius}, teeth=teeth, output=output).build(), folder, to="dxf"
        )

    def peer() -> None:
        pair = ncgears.generate_from_centrode(radius, teeth=count, module=MODULE, output_directory=folder / "peer")
        pair.export_dxf(folder / "peer.dxf", max_error=0.001)

    seconds = median_time(ours, 9)
    try:
        return seconds, median_time(peer, 1)
    except Exception as error:
        print(f"  ncgears refuses {radius}: {str(error)[:100]}")
        return seconds, None


def pairs(folder: Path) -> None:
    factors = []
    for radius, count in PAIRS:
        ours, peer = pair_times(folder, radius, count)
        factors += [peer / ours] if peer else []
        print(
            f"  {radius}, {count} teeth: {ours:.3f} s" + (f"; ncgears {peer:.1f} s; ×{peer / ours:.0f}" if peer else "")
        )
    print(f"In process to DXF: a median of ×{statistics.median(factors):.0f}")


def verdicts(_: Path) -> None:
    import centrode
    from centrode.advice import deferred

    def build(design: centrode.Design) -> None:
        with contextlib.suppress(centrode.MechanismError):
            design.build()

    for keys in FAULTY_PAIRS:
        work = partial(build, centrode.GearPair(**keys))
        with deferred():
            verdict = median_time(work, 3)
        print(f"  {keys['pitch']}: the verdict in {verdict:.2f} s, and with the advice {median_time(work, 1):.1f} s")


def four_bar(_: Path) -> None:
    import numpy as np
    from pylinkage.mechanism.factories import fourbar

    import centrode

    count = 1_000_000
    angles, design = np.arange(count) * 360 / count, centrode.FourBar(frame=100, crank=35, coupler=90, rocker=70)
    linkage = fourbar(35, 90, 70, 100, omega=2 * np.pi / count)
    ours = count / 1e6 / median_time(lambda: design.positions(angles), 9)
    peer = count / 1e6 / median_time(lambda: linkage.step_fast(iterations=count), 9)
    print(f"Four-bar positions: {ours:.1f} million a second; pylinkage {peer:.1f}; ×{ours / peer:.1f}")


def dwell(folder: Path) -> None:
    ranges = ("--vary", "coupler=50:150:100", "--vary", "rocker=60:160:100", "--figure", "dwell_deg")
    seconds = command(folder, "centrode", "sweep", SAMPLES / "dwell-linkage.toml", *ranges, runs=3)[0]
    print(f"Map of 100 × 100 dwells: {seconds:.1f} s")
    for links in (6, 8):
        search = (SAMPLES / "slow" / "longest-dwell.toml", "--set", f"optimize.links={links}")
        print(f"Search for {links} links: {command(folder, 'centrode', 'check', *search, runs=1)[0]:.1f} s")


def samples(_: Path) -> None:
    from benchmarks import samples

    samples.main()


def growth(_: Path) -> None:
    from benchmarks import growth

    growth.main()


def main() -> None:
    # The commands come first: a child's peak memory counts what its parent held when it started.
    order = (commands, dwell, pairs, verdicts, four_bar, samples, growth)
    parts = {part.__name__.replace("_", "-"): part for part in order}
    for name in sys.argv[1:] or parts:
        with tempfile.TemporaryDirectory() as scratch:
            parts[name](Path(scratch))
        sys.stdout.flush()


if __name__ == "__main__":
    main()
