#!/usr/bin/env python3
"""Designs the pipe-sizing benchmarks with leat, then prices and solves each result in EPANET.

    python scripts/benchmark_pipe_design.py FOLDER [--seeds 5]

FOLDER holds NAME.inp and NAME-prices.csv for two-loop, hanoi and balerma, in metric units. Each network's
diameters are overwritten first. Random trees are timed too. The exit status is 1 if a design misses its mark.
"""

from __future__ import annotations

import argparse
import csv
import json
import random
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from epanet import toolkit as en

from epanet_runs import opened

PROJECT = Path(__file__).resolve().parent.parent
TREE_SIZES = (1_000, 10_000)
TREE_PRESSURE_M = 10
# Each tree's demands add up to about this, in L/s.
TREE_DEMAND = 80


@dataclass
class Benchmark:
    name: str
    pressure_m: float
    best_known: float
    allowed_excess: float
    # The millimetres in the unit of its price list's diameters.
    unit_mm: float


BENCHMARKS = (
    Benchmark("two-loop", 30, 419_000, 0, 25.4),
    Benchmark("hanoi", 30, 6_081_151, 0, 25.4),
    Benchmark("balerma", 20, 1_923_426, 0.03, 1),
)


def design(leat: Path, network: Path, prices: Path, sized: Path, flags: list[str]) -> tuple[float, float]:
    """The cost that leat reports, and the seconds that it takes."""
    command = [leat, "design", "pipes", network, "--catalog", prices, "-o", sized, "--format", "json", *flags]
    start = time.perf_counter()
    done = subprocess.run([str(word) for word in command], stdout=subprocess.PIPE, check=True)
    return json.loads(done.stdout)["pipe_cost"], time.perf_counter() - start


def without_diameters(text: str) -> str:
    lines, section = [], ""
    for line in text.splitlines():
        words = line.split(";")[0].split()
        if words and words[0].startswith("["):
            section = words[0].upper()
        elif words and section == "[PIPES]":
            line = " ".join([*words[:4], "100", *words[5:]])
        lines.append(line)
    return "\n".join(lines)


def in_epanet(sized: Path, prices: dict[float, float]) -> tuple[float, float]:
    """The cost of the pipes, from prices by bore in mm, and the least pressure at a junction."""
    with opened(sized) as project:
        en.runH(project)
        links = range(1, en.getcount(project, en.LINKCOUNT) + 1)
        nodes = range(1, en.getcount(project, en.NODECOUNT) + 1)
        cost = sum(
            en.getlinkvalue(project, link, en.LENGTH) * prices[round(en.getlinkvalue(project, link, en.DIAMETER), 1)]
            for link in links
        )
        junctions = [node for node in nodes if en.getnodetype(project, node) == en.JUNCTION]
        return cost, min(en.getnodevalue(project, node, en.PRESSURE) for node in junctions)


def read_prices(path: Path, unit_mm: float, first_column: int = 0) -> dict[float, float]:
    rows = list(csv.reader(path.read_text(encoding="utf-8-sig").splitlines()))[1:]
    return {round(float(row[first_column]) * unit_mm, 1): float(row[first_column + 1]) for row in rows if row}


def random_tree(nodes: int) -> str:
    chance = random.Random(nodes)
    lines = ["[OPTIONS]", "UNITS LPS", "[RESERVOIRS]", "N0 100", "[JUNCTIONS]"]
    demand = 2 * TREE_DEMAND / nodes
    lines += [f"N{node} {chance.uniform(20, 60):.1f} {chance.uniform(0, demand):.5f}" for node in range(1, nodes)]
    lines.append("[PIPES]")
    for node in range(1, nodes):
        lines.append(f"P{node} N{chance.randrange(node // 2, node)} N{node} {chance.randrange(50, 500)} 100 140")
    return "\n".join(lines)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--leat", type=Path, default=PROJECT / "target/release/leat")
    arguments = parser.parse_args()

    is_met = True
    print(f"{'':20}{'cost':>12}{'over best':>11}{'pressure m':>12}{'seconds':>9}")
    with tempfile.TemporaryDirectory() as scratch:
        network, sized = Path(scratch, "network.inp"), Path(scratch, "sized.inp")
        for case in BENCHMARKS:
            network.write_text(without_diameters((arguments.folder / f"{case.name}.inp").read_text("latin-1")))
            prices = arguments.folder / f"{case.name}-prices.csv"
            for seed in range(1, arguments.seeds + 1):
                flags = ["--min-pressure", f"{case.pressure_m}m", "--seed", str(seed)]
                reported, seconds = design(arguments.leat, network, prices, sized, flags)
                cost, pressure = in_epanet(sized, read_prices(prices, case.unit_mm))
                is_cheap = cost <= case.best_known * (1 + case.allowed_excess) + 1
                is_met &= is_cheap and abs(cost - reported) < 1 and pressure >= case.pressure_m
                name, excess = f"{case.name}, seed {seed}", cost / case.best_known - 1
                print(f"{name:20}{cost:12,.0f}{excess:z11.2%}{pressure:12.3f}{seconds:9.2f}")
        prices = PROJECT / "networks/pe-prices.csv"
        for nodes in TREE_SIZES:
            network.write_text(random_tree(nodes))
            reported, seconds = design(arguments.leat, network, prices, sized, [f"--min-pressure={TREE_PRESSURE_M}m"])
            cost, pressure = in_epanet(sized, read_prices(prices, 1, first_column=1))
            is_met &= abs(cost - reported) < 1 and pressure >= TREE_PRESSURE_M - 1e-3
            print(f"{f'tree of {nodes:,}':20}{cost:12,.0f}{'':11}{pressure:12.3f}{seconds:9.2f}")
    return 0 if is_met else 1


if __name__ == "__main__":
    sys.exit(main())
