"""Builds random designs, reads their files back, follows the advice of each refusal, and counts what goes wrong.

python -m benchmarks.random_designs [--kind KIND]... [--count N] [--first SEED] [--jobs N] [--refusals] [--log FILE]
"""

from __future__ import annotations

import argparse
import json
import os
import signal
import sys
import tempfile
import time
import traceback
from collections import Counter
from multiprocessing import Pool
from pathlib import Path
from typing import NamedTuple

from tests.robustness.trial import DRAWS, as_kit, drawn, trial

HANG_SECONDS = 120
# One seed in so many is also written as STEP and as a report, which take several times as long.
IN_FULL_EVERY = 50
KIT_EVERY = 3


class Result(NamedTuple):
    kind: str
    seed: int
    outcome: str
    """One of built, mended (refused, and built by its advice), refused and fault."""
    message: str
    seconds: float


def design_of(kind: str, seed: int) -> dict[str, object]:
    """There is no kit of a copier, so each other kind has a few more, to make a third of all."""
    is_kit = kind != "copier" and (seed % KIT_EVERY == 0 or seed % (KIT_EVERY * (len(DRAWS) - 1)) == 1)
    design = drawn(kind, seed)
    return as_kit(design, seed // KIT_EVERY) if is_kit else design


def run(case: tuple[str, int]) -> Result:
    def hang(*_: object) -> None:
        raise TimeoutError(f"still running after {HANG_SECONDS} s")

    signal.signal(signal.SIGVTALRM, hang)
    signal.setitimer(signal.ITIMER_VIRTUAL, HANG_SECONDS)
    start, formats = time.process_time(), "dxf" if case[1] % IN_FULL_EVERY else "dxf,step,html"
    try:
        with tempfile.TemporaryDirectory() as folder:
            found = trial(design_of(*case), folder, formats, thorough=True)
        outcome, message = "built" if found.built else "mended" if found.mended else "refused", found.message
    except Exception:
        outcome, message = "fault", traceback.format_exc(limit=-4)
    signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    return Result(*case, outcome, message, time.process_time() - start)


def summarise(results: list[Result], kinds: list[str]) -> None:
    print("| Kind | Designs | Built | Refused | Of those, built by the advice | Faults | Slowest (s) |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for kind in [*kinds, "all"]:
        some = [result for result in results if kind in (result.kind, "all")]
        counts, slowest = Counter(result.outcome for result in some), max(result.seconds for result in some)
        cells = [counts["built"], counts["mended"] + counts["refused"], counts["mended"], counts["fault"]]
        print(f"| {kind} | {len(some)} | {' | '.join(map(str, cells))} | {slowest:.1f} |")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--kind", action="append", choices=DRAWS)
    parser.add_argument("--count", type=int, default=200, help="designs of each kind")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--refusals", action="store_true", help="print each refusal whose advice does not build")
    parser.add_argument("--log", type=Path, help="keep the results in this file, and go on from those that it holds")
    options = parser.parse_args()
    kinds = options.kind or sorted(DRAWS)
    cases = [(kind, seed) for seed in range(options.first, options.first + options.count) for kind in kinds]
    lines = options.log.read_text().splitlines() if options.log and options.log.exists() else []
    done = {(result.kind, result.seed): result for result in (Result(*json.loads(line)) for line in lines)}
    with Pool(options.jobs) as pool, Path(options.log or os.devnull).open("a", buffering=1) as log:
        for result in pool.imap_unordered(run, [case for case in cases if case not in done]):
            done[result.kind, result.seed] = result
            print(json.dumps(result), file=log)
            if result.outcome == "fault" or (options.refusals and result.outcome == "refused"):
                design = json.dumps({key: value for key, value in design_of(*result[:2]).items() if key != "files"})
                print(f"{result.outcome} {result.seed}: {design}\n{result.message}\n", flush=True)
    results = [done[case] for case in cases]
    summarise(results, kinds)
    return int(any(result.outcome == "fault" for result in results))


if __name__ == "__main__":
    sys.exit(main())
