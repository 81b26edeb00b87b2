"""Feeds every reader seeded random inputs, sound and damaged, and counts what becomes of them.

    python -m benchmarks.fuzz_readers --count 2000

A fault is a traceback, a sound input that is refused or misread, or a case that outlasts the time limit.
Its input is kept in out/fuzz/.
"""

import argparse
import math
import random
import signal
import sys
import tempfile
import time
import traceback
from collections import Counter
from pathlib import Path

from tests.inputs.fuzzing import READERS, outcome, spoiled

SOUND_SHARE = 0.15
CPU_LIMIT_S = 10


class Hang(BaseException):
    """Not an `Exception`, which a reader might catch and word as a refusal."""


def _give_up(*_):
    raise Hang(f"no answer within {CPU_LIMIT_S} s of CPU time")


def run_case(name, seed, file, kept):
    chance = random.Random(f"{name} {seed}")
    data, truth = READERS[name].draw(chance)
    sound = chance.random() < SOUND_SHARE
    file.write_bytes(data if sound else spoiled(name, data, chance))
    signal.setitimer(signal.ITIMER_PROF, CPU_LIMIT_S)
    try:
        found = outcome(name, file, truth, sound=sound)
    except (Exception, Hang) as fault:
        kept.mkdir(parents=True, exist_ok=True)
        (kept / f"{name}-{seed}").write_bytes(file.read_bytes())
        frame = traceback.extract_tb(fault.__traceback__)[-1]
        print(f"{name}-{seed}: {repr(fault)[:200]} at {Path(frame.filename).name}:{frame.lineno}", flush=True)
        return "faults"
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
    return "sound" if sound else found


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--reader", action="append", choices=list(READERS), help="default: all")
    parser.add_argument("--count", type=int, default=2000, help="cases a reader")
    parser.add_argument("--seconds", type=float, default=math.inf, help="of CPU time a reader, after which it stops")
    parser.add_argument("--seed", type=int, default=0, help="of the first case")
    parser.add_argument("--keep", type=Path, default=Path("out/fuzz"), help="folder for the inputs of faults")
    asked, faults = parser.parse_args(), 0
    signal.signal(signal.SIGPROF, _give_up)
    with tempfile.TemporaryDirectory() as scratch:
        for name in asked.reader or READERS:
            counts, slowest = Counter(sound=0, read=0, refused=0, faults=0), 0.0
            end = time.process_time() + asked.seconds
            for seed in range(asked.seed, asked.seed + asked.count):
                start = time.process_time()
                counts[run_case(name, seed, Path(scratch) / "input", asked.keep)] += 1
                slowest = max(slowest, time.process_time() - start)
                if time.process_time() > end:
                    break
            tally = ", ".join(f"{count} {what}" for what, count in counts.items())
            print(f"{name}, seeds {asked.seed} to {seed}: {tally}; slowest {slowest:.2f} s", flush=True)
            faults += counts["faults"]
    return int(faults > 0)


if __name__ == "__main__":
    sys.exit(main())
