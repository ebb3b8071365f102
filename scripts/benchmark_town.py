#!/usr/bin/env python3
"""Generates a looped town, and times one steady state of it in leat and in EPANET.

The town is a square street grid. Its pipes are a random spanning tree of the streets and 15 % of the other
streets, and it has a reservoir for every 2,500 junctions. The same size always gives the same town.

Needs `pip install owa-epanet`, `cargo build --release`, and Linux or macOS.
"""

from __future__ import annotations

import argparse
import math
import multiprocessing
import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

LOOP_SHARE = 0.15
# Each square district of this many junctions a side has a reservoir at its centre.
DISTRICT_SIDE = 50
DIAMETERS_MM = (100, 150, 150, 200, 250)
# EPANET runs in a process of its own, so that its memory can be measured. The process prints the library's time.
TIME_EPANET = """
import pathlib, sys, time, epanet_runs
start = time.perf_counter()
epanet_runs.run_silently(pathlib.Path(sys.argv[1]))
print(time.perf_counter() - start)
"""


class DisjointSets:
    """The groups of junctions that pipes have joined so far."""

    def __init__(self, size: int) -> None:
        self.leaders = list(range(size))

    def leader(self, member: int) -> int:
        leaders = self.leaders
        while (above := leaders[member]) != member:
            leaders[member], member = leaders[above], above
        return member

    def join(self, first: int, second: int) -> bool:
        """Returns whether the two were in different groups."""
        first, second = self.leader(first), self.leader(second)
        self.leaders[first] = second
        return first != second


def piped_streets(side: int, generator: random.Random) -> Iterator[tuple[int, int]]:
    """Kruskal's algorithm on the streets in random order, which also keeps some of those that close a loop."""
    streets = []
    for junction in range(side * side):
        row, column = divmod(junction, side)
        if column + 1 < side:
            streets.append((junction, junction + 1))
        if row + 1 < side:
            streets.append((junction, junction + side))
    generator.shuffle(streets)
    groups = DisjointSets(side * side)
    for street in streets:
        if groups.join(*street) or generator.random() < LOOP_SHARE:
            yield street


def town_lines(side: int) -> Iterator[str]:
    generator = random.Random(1)
    districts = max(1, round(side / DISTRICT_SIDE))
    centres = [int((district + 0.5) * side / districts) for district in range(districts)]
    fed = [row * side + column for row in centres for column in centres]
    yield "[OPTIONS]\nUNITS LPS\nHEADLOSS H-W\n[JUNCTIONS]"
    for junction in range(side * side):
        elevation_m, demand_lps = generator.uniform(0, 20), generator.uniform(0.005, 0.04)
        yield f"J{junction} {elevation_m:.2f} {demand_lps:.4f}"
    yield "[RESERVOIRS]"
    for junction in fed:
        yield f"R{junction} {generator.uniform(79, 81):.2f}"
    yield "[PIPES]"
    for junction in fed:
        yield f"Main{junction} R{junction} J{junction} 100 400 130"
    for number, (start, end) in enumerate(piped_streets(side, generator)):
        length_m, diameter_mm = generator.uniform(40, 120), generator.choice(DIAMETERS_MM)
        yield f"P{number} J{start} J{end} {length_m:.1f} {diameter_mm} {generator.randint(90, 140)}"
    yield "[END]"


def write_town(path: Path, side: int) -> None:
    with path.open("w", encoding="ascii") as file:
        file.writelines(f"{line}\n" for line in town_lines(side))


@dataclass
class Measurement:
    seconds: float
    peak_mb: float
    output: bytes


def measure(command: list[str]) -> Measurement:
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, cwd=Path(__file__).parent) as process:
        assert process.stdout is not None
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - start
    if status:
        sys.exit(f"{command[0]} failed with status {os.waitstatus_to_exitcode(status)}")
    peak_bytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Measurement(seconds, peak_bytes / 2**20, output)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("junctions", type=int, help="rounded down to a square number")
    parser.add_argument("--rounds", type=int, default=3, help="the best of this many runs counts (default: 3)")
    parser.add_argument("--keep", type=Path, metavar="FILE.inp", help="write the town here, and keep it")
    parser.add_argument("--leat", type=Path, default=Path(__file__).parent.parent / "target" / "release" / "leat")
    arguments = parser.parse_args()
    if arguments.junctions < 1 or arguments.rounds < 1:
        parser.error("the junctions and the rounds must be at least 1")
    side = math.isqrt(arguments.junctions)
    with tempfile.TemporaryDirectory() as folder:
        path = (arguments.keep or Path(folder, "town.inp")).resolve()
        # A child's peak memory starts from its parent's, so this process must stay small.
        with multiprocessing.Pool(1) as pool:
            pool.apply(write_town, (path, side))
        epanet, leat = [], []
        for _ in range(arguments.rounds):
            run = measure([sys.executable, "-B", "-c", TIME_EPANET, str(path)])
            run.seconds = float(run.output)
            epanet.append(run)
            leat.append(measure([str(arguments.leat.resolve()), "solve", str(path)]))
    print(f"{side * side:,} junctions, best of {arguments.rounds}")
    for name, runs in (("EPANET", epanet), ("leat", leat)):
        print(f"{name:8}{min(run.seconds for run in runs):9.3f} s{max(run.peak_mb for run in runs):7.0f} MB")


if __name__ == "__main__":
    main()
