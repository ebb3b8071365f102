#!/usr/bin/env python3
"""Counts the .inp files in a folder on which leat gives EPANET's heads and flows.

A file counts only where EPANET is a sound reference: for the first 72 reported hours, and for as long as it
converges, supplies every demand through open links, and agrees with a slightly perturbed run of itself.

Needs `pip install owa-epanet`, and `cargo build --release`.
"""

from __future__ import annotations

import argparse
import json
import math
import subprocess
import sys
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from epanet import toolkit as en

import epanet_runs

COMPARED_SECONDS = 72 * 3600
HEAD_TOLERANCE_M = 0.03
FLOW_TOLERANCE_M3S = 0.02e-3
FLOW_TOLERANCE_OF_LARGEST = 0.001
# EPANET must agree with itself within this share of the tolerances.
REPEATABILITY = 1 / 3
# Rounding keeps EPANET from the tightest accuracy on some networks.
ACCURACIES = (1e-6, 1e-5, 1e-4)
NEGLIGIBLE_FLOW_M3S = 1e-6
ONE_WAY_LINKS = {en.CVPIPE, en.PUMP, en.PRV, en.PSV, en.FCV}


@dataclass
class State:
    """One report time. A node whose head is undetermined has no entry."""

    head_m: dict[str, float]
    flow_m3s: dict[str, float]


def disagreement(reference: State, other: State, share: float = 1.0) -> str | None:
    """Describes the worst value of `other` that is further from `reference` than a share of its tolerance."""
    largest_flow = max(map(abs, reference.flow_m3s.values()), default=0.0)
    flow_tolerance = FLOW_TOLERANCE_M3S + FLOW_TOLERANCE_OF_LARGEST * largest_flow
    for quantity, unit, expected, found, tolerance in (
        ("head", "m", reference.head_m, other.head_m, HEAD_TOLERANCE_M),
        ("flow", "m³/s", reference.flow_m3s, other.flow_m3s, flow_tolerance),
    ):
        errors = ((abs(found.get(name, math.inf) - value), name) for name, value in expected.items())
        error, name = max(errors, default=(0.0, ""))
        if error > share * tolerance:
            return f"the {quantity} of {name} is {found.get(name, math.nan):.6g} {unit}, not {expected[name]:.6g}"
    return None


def connected_to(sources: Iterable[int], links: Iterable[tuple[int, int]]) -> set[int]:
    adjacent = defaultdict(set)
    for start, end in links:
        adjacent[start].add(end)
        adjacent[end].add(start)
    connected = set(sources)
    frontier = set(connected)
    while frontier:
        frontier = {neighbour for node in frontier for neighbour in adjacent[node]} - connected
        connected |= frontier
    return connected


def physical_state(project: Any) -> State | None:
    """EPANET's present state, unless it draws water through closed links."""
    metre, flow_unit = epanet_runs.unit_sizes(project)
    nodes = range(1, en.getcount(project, en.NODECOUNT) + 1)
    state, conducting = State({}, {}), []
    for link in range(1, en.getcount(project, en.LINKCOUNT) + 1):
        flow = flow_unit * en.getlinkvalue(project, link, en.FLOW)
        state.flow_m3s[epanet_runs.decoded(en.getlinkid(project, link))] = flow
        # A one-way link that passes no water fixes no head beyond it.
        is_idle = en.getlinktype(project, link) in ONE_WAY_LINKS and abs(flow) <= NEGLIGIBLE_FLOW_M3S
        if en.getlinkvalue(project, link, en.STATUS) > 0 and not is_idle:
            conducting.append(en.getlinknodes(project, link))
    supplied = connected_to((node for node in nodes if en.getnodetype(project, node) != en.JUNCTION), conducting)
    isolated_demand = 0.0
    for node in nodes:
        head = metre * en.getnodevalue(project, node, en.HEAD)
        if head - metre * en.getnodevalue(project, node, en.ELEVATION) < epanet_runs.ABSURD_PRESSURE_M:
            return None
        if node in supplied:
            state.head_m[epanet_runs.decoded(en.getnodeid(project, node))] = head
        else:
            isolated_demand += abs(flow_unit * en.getnodevalue(project, node, en.DEMAND))
    return state if isolated_demand <= NEGLIGIBLE_FLOW_M3S else None


def has_si_power_pump(project: Any) -> bool:
    """EPANET 2.3.5 makes a constant-power pump in an SI file 34 % too strong."""
    links = range(1, en.getcount(project, en.LINKCOUNT) + 1)
    pumps = (link for link in links if en.getlinktype(project, link) == en.PUMP)
    is_si = en.getflowunits(project) in epanet_runs.SI_FLOW_UNITS
    return is_si and any(en.getlinkvalue(project, pump, en.PUMP_POWER) for pump in pumps)


def epanet_states(path: Path, accuracy: float, is_perturbed: bool) -> dict[int, State]:
    """The states by report time, until EPANET first fails to converge or gives an unphysical answer."""
    states: dict[int, State] = {}
    with epanet_runs.opened(path) as project:
        if has_si_power_pump(project):
            return states
        en.setoption(project, en.ACCURACY, 3 * accuracy if is_perturbed else accuracy)
        en.setoption(project, en.TRIALS, epanet_runs.MAX_TRIALS)
        for option in (en.HEADERROR, en.FLOWCHANGE, en.UNBALANCED):
            en.setoption(project, option, 0)
        if is_perturbed:
            en.setoption(project, en.DEMANDMULT, 1.00002 * en.getoption(project, en.DEMANDMULT))
            en.setoption(project, en.CHECKFREQ, 3)
            en.setoption(project, en.MAXCHECK, 15)
        duration, start, step = (
            en.gettimeparam(project, code) for code in (en.DURATION, en.REPORTSTART, en.REPORTSTEP)
        )
        for now in epanet_runs.converged_times(project):
            if now > min(duration, start + COMPARED_SECONDS) or (state := physical_state(project)) is None:
                break
            if now >= start and now % step == 0:
                states[now] = state
    return states


def reference_states(path: Path) -> dict[int, State]:
    """The states that EPANET repeats when it is perturbed, at the tightest accuracy that gives any."""
    for accuracy in ACCURACIES:
        plain, perturbed = (epanet_states(path, accuracy, is_perturbed) for is_perturbed in (False, True))
        repeated = {}
        for now, state in plain.items():
            if now not in perturbed:
                break
            state.head_m = {name: head for name, head in state.head_m.items() if name in perturbed[now].head_m}
            if disagreement(state, perturbed[now], REPEATABILITY):
                break
            repeated[now] = state
        if repeated:
            return repeated
    return {}


def leat_fault(leat: Path, path: Path, reference: dict[int, State]) -> str | None:
    """Describes where leat first departs from the reference, if it does."""
    command = [str(leat), "solve", str(path), "--duration", f"{max(reference)}s", "--format", "json"]
    done = subprocess.run(command, capture_output=True)
    if done.returncode:
        return f"leat exits with status {done.returncode}: {done.stderr.decode().strip()}"
    results = json.loads(done.stdout)
    nodes, links = results["nodes"], results["links"]
    for now, expected in reference.items():
        if now not in results["times_s"]:
            return f"leat reports nothing at {now} s"
        row = results["times_s"].index(now)
        heads, flows = (
            {name: value for name, value in zip(table["id"], table[key][row], strict=True) if value is not None}
            for table, key in ((nodes, "head_m"), (links, "flow_m3s"))
        )
        if fault := disagreement(expected, State(heads, flows)):
            return f"at {now} s {fault}"
    return None


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="searched with its subfolders")
    parser.add_argument("--leat", type=Path, default=Path(__file__).parent.parent / "target" / "release" / "leat")
    arguments = parser.parse_args()
    paths = sorted(path for path in arguments.folder.rglob("*") if path.suffix.lower() == ".inp")
    if not paths:
        parser.error(f"there is no .inp file in {arguments.folder}")
    compared = agreed = 0
    for path in paths:
        try:
            reference = reference_states(path)
            verdict = "not compared: EPANET is no sound reference"
        except epanet_runs.RefusedError:
            reference, verdict = {}, "not compared: EPANET refuses it"
        if reference:
            fault = leat_fault(arguments.leat, path, reference)
            verdict = f"DIFFERS: {fault}" if fault else f"agrees for {max(reference) / 3600:g} h"
            compared += 1
            agreed += fault is None
        print(f"{path.relative_to(arguments.folder)}: {verdict}", flush=True)
    print(f"{agreed} of {compared} agree; {len(paths) - compared} of the {len(paths)} files were not compared")
    return 0 if 0 < agreed == compared else 1


if __name__ == "__main__":
    sys.exit(main())
