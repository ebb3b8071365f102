#!/usr/bin/env python3
"""Times the two large sweeps of `leat store`: the search of a parts catalogue, and the map of buildings.

Needs `cargo build --release`. Each time is that of the whole command, with its JSON written.
"""

from __future__ import annotations

import argparse
import json
import statistics
import subprocess
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

PROJECT = Path(__file__).resolve().parent.parent
ROUNDS = 5

# A study, what it sweeps, and how to count those in its results.
SWEEPS: list[tuple[str, str, Callable[[Any], int]]] = [
    ("pumped-storage-search.json", "combinations", lambda results: results["combinations"]),
    ("wastewater.json", "buildings", lambda results: len(results["map"]["buildings"])),
]


def run(leat: Path, study: str) -> tuple[float, bytes]:
    """Returns the seconds taken and the output."""
    command = [str(leat), "store", str(PROJECT / "networks" / study), "--format", "json"]
    start = time.perf_counter()
    done = subprocess.run(command, capture_output=True, check=False)
    seconds = time.perf_counter() - start
    if done.returncode:
        raise SystemExit(done.stderr.decode())
    return seconds, done.stdout


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--leat", type=Path, default=PROJECT / "target" / "release" / "leat")
    leat = parser.parse_args().leat
    print(f"{'':28} {'size':>22} {'best s':>8} {'median s':>9}")
    for study, noun, count in SWEEPS:
        times, outputs = zip(*(run(leat, study) for _ in range(ROUNDS)), strict=True)
        size = f"{count(json.loads(outputs[0])):,} {noun}"
        print(f"{study:28} {size:>22} {min(times):8.3f} {statistics.median(times):9.3f}")


if __name__ == "__main__":
    main()
