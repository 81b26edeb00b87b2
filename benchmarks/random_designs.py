"""Builds random designs, reads their files back, and counts what builds, what is refused and what goes wrong.

python -m benchmarks.random_designs [--kind KIND]... [--count N] [--first SEED] [--jobs N] [--refusals]
"""

from __future__ import annotations

import argparse
import json
import signal
import sys
import tempfile
import time
import traceback
from collections import Counter
from multiprocessing import Pool
from typing import NamedTuple

from tests.robustness.trial import DRAWS, as_kit, drawn, trial

HANG_SECONDS = 120
# One seed in so many is also written as STEP and as a report, which take several times as long.
IN_FULL_EVERY = 10
KIT_EVERY = 3


class Result(NamedTuple):
    kind: str
    seed: int
    outcome: str
    message: str
    seconds: float


def design_of(kind: str, seed: int) -> dict[str, object]:
    design = drawn(kind, seed)
    return as_kit(design, seed // KIT_EVERY) if seed % KIT_EVERY == 0 and kind != "copier" else design


def run(case: tuple[str, int]) -> Result:
    def hang(*_: object) -> None:
        raise TimeoutError(f"still running after {HANG_SECONDS} s")

    signal.signal(signal.SIGVTALRM, hang)
    signal.setitimer(signal.ITIMER_VIRTUAL, HANG_SECONDS)
    start = time.process_time()
    try:
        with tempfile.TemporaryDirectory() as folder:
            built, message = trial(design_of(*case), folder, "dxf" if case[1] % IN_FULL_EVERY else "dxf,step,html")
        outcome = "built" if built else "refused"
    except Exception:
        outcome, message = "fault", traceback.format_exc(limit=-4)
    signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    return Result(*case, outcome, message, time.process_time() - start)


def summarise(results: list[Result], kinds: list[str]) -> None:
    print("| Kind | Designs | Built | Refused | Faults | Slowest (s) |\n|---|--:|--:|--:|--:|--:|")
    for kind in [*kinds, "all"]:
        some = [result for result in results if kind in (result.kind, "all")]
        counts, slowest = Counter(result.outcome for result in some), max(result.seconds for result in some)
        print(f"| {kind} | {len(some)} | {counts['built']} | {counts['refused']} | {counts['fault']} | {slowest:.1f} |")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--kind", action="append", choices=DRAWS)
    parser.add_argument("--count", type=int, default=200, help="designs of each kind")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--refusals", action="store_true", help="print each refusal too")
    options = parser.parse_args()
    kinds = options.kind or sorted(DRAWS)
    cases = [(kind, seed) for seed in range(options.first, options.first + options.count) for kind in kinds]
    results = []
    with Pool(options.jobs) as pool:
        for result in pool.imap_unordered(run, cases):
            results.append(result)
            if result.outcome == "fault" or (options.refusals and result.outcome == "refused"):
                design = json.dumps({key: value for key, value in design_of(*result[:2]).items() if key != "files"})
                print(
                    f"{result.outcome} {result.seed} ({result.seconds:.1f} s): {design}\n{result.message}\n", flush=True
                )
    summarise(results, kinds)
    return int(any(result.outcome == "fault" for result in results))


if __name__ == "__main__":
    sys.exit(main())
