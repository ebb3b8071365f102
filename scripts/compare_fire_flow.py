"""Compares `leat fireflow` with a bisection in EPANET, at every junction at time zero, and times both.

    python scripts/compare_fire_flow.py L-TOWN.inp

It fails if any flow differs by more than 1 % and 0.01 L/s. EPANET is timed in a second, cheaper bisection that
keeps the file's accuracy and its last statuses, and stops at 1 %.
Only the time inside its solver counts.
"""

from __future__ import annotations

import argparse
import json
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

from epanet import toolkit as en

from epanet_runs import MAX_TRIALS, decoded, opened, unit_sizes

SHARE, LEAST_M3S = 0.01, 1e-5
TIMED_RUNS = 5


class Bisection:
    """One open EPANET project, solved again and again at time zero."""

    def __init__(self, project: Any, min_pressure_m: float, max_flow_m3s: float, *, resets: bool) -> None:
        self.project, self.max_flow_m3s, self.solving_s = project, max_flow_m3s, 0.0
        self.resets = resets
        metre, self.flow_unit = unit_sizes(project)
        count = en.getcount(project, en.NODECOUNT)
        self.heads = en.doubleArray(count)
        self.junctions = [node for node in range(1, count + 1) if en.getnodetype(project, node) == en.JUNCTION]
        self.least_head = {
            node: en.getnodevalue(project, node, en.ELEVATION) + min_pressure_m / metre for node in self.junctions
        }
        en.addpattern(project, "fire-steady")
        self.solve()
        self.customers = [node for node in self.junctions if self.has_demand(node) and self.has_pressure(node)]

    def has_demand(self, node: int) -> bool:
        categories = range(1, en.getnumdemands(self.project, node) + 1)
        return any(en.getbasedemand(self.project, node, category) > 0 for category in categories)

    def has_pressure(self, node: int) -> bool:
        return bool(self.heads[node - 1] >= self.least_head[node])

    def solve(self) -> None:
        start = time.perf_counter()
        if self.resets:
            # This undoes what controls did in the last trial, and keeps its flows as a warm start.
            en.initH(self.project, en.NOSAVE)
        en.runH(self.project)
        self.solving_s += time.perf_counter() - start
        en.getnodevalues(self.project, en.HEAD, self.heads)

    def available_m3s(self, node: int, share: float) -> float:
        en.adddemand(self.project, node, 0, "fire-steady", "fire")
        category = en.getnumdemands(self.project, node)
        unit = self.flow_unit * en.getoption(self.project, en.DEMANDMULT)

        def passes(flow: float) -> bool:
            en.setbasedemand(self.project, node, category, flow / unit)
            self.solve()
            return self.has_pressure(node) and all(map(self.has_pressure, self.customers))

        low, high = (self.max_flow_m3s if passes(self.max_flow_m3s) else 0.0), self.max_flow_m3s
        while high - low > share * max(low, LEAST_M3S / SHARE):
            middle = (low + high) / 2
            low, high = (middle, high) if passes(middle) else (low, middle)
        en.deletedemand(self.project, node, category)
        return low


def in_epanet(path: Path, min_pressure_m: float, max_flow_m3s: float, *, tight: bool) -> tuple[dict[str, float], float]:
    """Each junction's available flow, and the seconds that the solver took."""
    with opened(path) as project:
        if tight:
            en.setoption(project, en.ACCURACY, 1e-6)
            en.setoption(project, en.TRIALS, MAX_TRIALS)
        search = Bisection(project, min_pressure_m, max_flow_m3s, resets=tight)
        share = SHARE / 20 if tight else SHARE
        flows = {decoded(en.getnodeid(project, node)): search.available_m3s(node, share) for node in search.junctions}
        return flows, search.solving_s


def in_leat(leat: Path, path: Path, min_pressure_m: float, max_flow_m3s: float) -> tuple[dict[str, float], float]:
    """Each junction's available flow, and the best time of the whole command."""
    limits = ["--min-pressure", f"{min_pressure_m}m", "--max-flow", f"{max_flow_m3s}m3/s"]
    times = []
    for _ in range(TIMED_RUNS):
        start = time.perf_counter()
        done = subprocess.run([leat, "fireflow", path, *limits, "--format", "json"], capture_output=True, check=True)
        times.append(time.perf_counter() - start)
    nodes = json.loads(done.stdout)["nodes"]
    return dict(zip(nodes["id"], nodes["available_flow_m3s"], strict=True)), min(times)


def agrees(leat: Path, path: Path, min_pressure_m: float, max_flow_m3s: float) -> bool:
    expected, _ = in_epanet(path, min_pressure_m, max_flow_m3s, tight=True)
    _, theirs = in_epanet(path, min_pressure_m, max_flow_m3s, tight=False)
    found, ours = in_leat(leat, path, min_pressure_m, max_flow_m3s)
    errors = {name: abs(found[name] - flow) / max(flow, LEAST_M3S / SHARE) for name, flow in expected.items()}
    worst = max(errors, key=lambda name: errors[name])
    within = sum(error <= SHARE for error in errors.values())
    print(
        f"{path.name}: {within} of {len(errors)} within 1 %; the worst is {errors[worst]:.2%} at {worst} "
        f"({1e3 * found[worst]:.2f} L/s, and {1e3 * expected[worst]:.2f} in EPANET); "
        f"EPANET {theirs:.3f} s, leat {ours:.3f} s, ratio {theirs / ours:.1f}",
        flush=True,
    )
    return within == len(errors)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("files", type=Path, nargs="+", help=".inp files whose demands do not depend on pressure")
    parser.add_argument("--leat", type=Path, default=Path("target/release/leat"), help="the program")
    parser.add_argument("--min-pressure", type=float, default=14.0, metavar="METRES")
    parser.add_argument("--max-flow", type=float, default=1.0, metavar="M3S")
    arguments = parser.parse_args()
    verdicts = [agrees(arguments.leat, path, arguments.min_pressure, arguments.max_flow) for path in arguments.files]
    sys.exit(0 if all(verdicts) else 1)


if __name__ == "__main__":
    main()
