"""Starts an editor in an empty folder, sends it seeded odd requests, and counts what becomes of them.

    python -m benchmarks.fuzz_editor --count 2000

A fault is a server error, a refusal without a reason, or a build that crashes, hangs or meets a traceback.
Its seed is printed, and `--seed SEED --count 1` sends that request again.
"""

import argparse
import sys
import tempfile
from collections import Counter
from pathlib import Path

from tests.editor.fuzzing import odd_request, outcome
from tests.editor.serving import started


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--count", type=int, default=2000, help="of requests")
    parser.add_argument("--seed", type=int, default=0, help="of the first request")
    asked, counts = parser.parse_args(), Counter(answered=0, refused=0, faults=0)
    with tempfile.TemporaryDirectory() as folder, started(Path(folder)) as server:
        for seed in range(asked.seed, asked.seed + asked.count):
            route, body = odd_request(seed)
            try:
                counts[outcome(server, route, body)] += 1
            except AssertionError as fault:
                counts["faults"] += 1
                print(f"{seed}: {route[:40]}: {str(fault)[:200]}", flush=True)
    print(", ".join(f"{count} {what}" for what, count in counts.items()))
    return int(counts["faults"] > 0)


if __name__ == "__main__":
    sys.exit(main())
