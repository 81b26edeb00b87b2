"""The CPU time of the slowest samples that search for nothing, in process and with all checks: plain, and as kits.

python -m benchmarks.samples
"""

import time
import tomllib
from pathlib import Path
from typing import Any

import centrode

SAMPLES = Path(__file__).parent.parent / "samples"
RUNS = 3


def searches(keys: dict[str, Any]) -> bool:
    """For a linkage, for the longest dwell, or for the least smoothing that lets a drawn outline work."""
    tables = [value for value in keys.values() if isinstance(value, dict)]
    return keys["kind"] == "synthesis" or "optimize" in keys or any(t.get("smooth") == "auto" for t in (keys, *tables))


def seconds(file: Path, changes: dict[str, Any]) -> float:
    """The least of a few builds, each of a design that was read anew."""
    found = []
    for _ in range(RUNS):
        design, start = centrode.load(file, changes=changes), time.process_time()
        design.build(force=True)
        found.append(time.process_time() - start)
    return min(found)


def main() -> None:
    designs = {file: tomllib.loads(file.read_text(encoding="utf-8")) for file in sorted(SAMPLES.glob("*.toml"))}
    designs = {file: keys for file, keys in designs.items() if not searches(keys)}
    plain = {file: seconds(file, {}) for file, keys in designs.items() if "kit" not in keys}
    kits = {
        file: seconds(file, {} if "kit" in keys else {"kit": {}})
        for file, keys in designs.items()
        if keys["kind"] != "copier"
    }
    for title, times in (("Slowest samples", plain), ("Slowest samples as kits", kits)):
        slowest = sorted(times, key=times.__getitem__, reverse=True)[:3]
        print(f"{title}: " + ", ".join(f"{file.stem} {times[file]:.2f} s" for file in slowest), flush=True)


if __name__ == "__main__":
    main()
