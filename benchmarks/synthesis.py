"""Measures the synthesis: how many random coupler curves it recovers, and its time beside pylinkage's.

python -m benchmarks.synthesis [CURVES]
"""

from __future__ import annotations

import statistics
import sys
import time
from collections.abc import Callable, Iterator
from importlib.util import find_spec
from itertools import islice

import numpy as np

import centrode

# Of the curve's size.
RECOVERED = 1e-4
LIMITS = {"max_link": 400, "min_link": 8, "runners_up": 0}


def four_bars(seed: int) -> Iterator[centrode.FourBar]:
    """Crank-rockers and drag links that keep a transmission angle of 30°."""
    random = np.random.default_rng(seed)
    while True:
        frame, crank = (30, random.uniform(50, 150)) if random.random() < 0.25 else (100, random.uniform(15, 60))
        coupler, rocker = random.uniform(40, 200, 2)
        point = complex(coupler * random.uniform(-0.5, 1.5), coupler * random.uniform(-1, 1))
        cosines = (coupler**2 + rocker**2 - (frame + np.array([-crank, crank])) ** 2) / (2 * coupler * rocker)
        if abs(cosines).max() < np.cos(np.radians(30.1)) and min(abs(point), abs(point - coupler)) > 10:
            lengths = {"frame": frame, "crank": crank, "coupler": coupler, "rocker": rocker}
            yield centrode.FourBar(**lengths, point=(point.real, point.imag))


def timed(work: Callable[[], object]) -> tuple[object, float]:
    started = time.process_time()
    return work(), time.process_time() - started


def synthesised(**task: object) -> centrode.Mechanism:
    return centrode.Synthesis(**task, **LIMITS).build(force=True)


def listed(points: np.ndarray) -> list[list[float]]:
    return np.column_stack([points.real, points.imag]).tolist()


def recovery(count: int) -> None:
    """Each curve is moved and turned at random, and given as 24 points at random angles of the crank."""
    random, errors, times = np.random.default_rng(1), [], []
    for four_bar in islice(four_bars(0), count):
        points = four_bar.positions(np.sort(random.uniform(0, 360, 24)))["D"]
        points = points * np.exp(2j * np.pi * random.random()) + complex(*random.uniform(-100, 100, 2))
        mechanism, seconds = timed(lambda points=points: synthesised(path={"points": listed(points)}))
        size = max(np.ptp(points.real), np.ptp(points.imag))
        errors.append(np.inf if mechanism.failures else mechanism.figures["path_error_max_mm"] / size)
        times.append(seconds)
    print(
        f"Coupler curves recovered within {RECOVERED:.2%}: {sum(error < RECOVERED for error in errors)} of {count}; "
        f"median {statistics.median(times):.1f} s, slowest {max(times):.1f} s"
    )


def beside_pylinkage(count: int = 2) -> None:
    """Five points and five positions of a known four-bar, so that an exact answer exists."""
    from pylinkage.synthesis import Pose, motion_generation, path_generation

    for four_bar in islice(four_bars(2), count):
        joints = four_bar.positions([10, 80, 150, 220, 290])
        points, angles = listed(joints["D"]), np.angle(joints["B"] - joints["A"])
        poses = np.column_stack([points, angles]).tolist()
        tasks = {
            "points": (
                {"path": {"points": points}},
                lambda points=points: path_generation([tuple(point) for point in points]),
            ),
            "positions": (
                {"positions": {"poses": np.column_stack([points, np.degrees(angles)]).tolist()}},
                lambda poses=poses: motion_generation([Pose(*pose) for pose in poses]),
            ),
        }
        for name, (task, peer) in tasks.items():
            (ours, seconds), (theirs, peer_seconds) = timed(lambda task=task: synthesised(**task)), timed(peer)
            error = next(value for key, value in ours.figures.items() if key.endswith("_error_max_mm"))
            print(
                f"Five {name}: {seconds:.1f} s, built and checked, error {error:.1g} mm; "
                f"pylinkage {peer_seconds:.1f} s, {len(theirs.solutions)} solutions"
            )


def main() -> None:
    recovery(int(sys.argv[1]) if sys.argv[1:] else 100)
    if find_spec("pylinkage"):
        beside_pylinkage()


if __name__ == "__main__":
    main()
