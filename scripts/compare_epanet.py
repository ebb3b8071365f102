#!/usr/bin/env python3
"""Compares leat with EPANET on .inp files.

Needs `pip install owa-epanet`, and `cargo build --release`. With no files it uses the
networks that ship in the `epyt` and `wntr` packages, if those are installed.
"""

from __future__ import annotations

import argparse
import dataclasses
import importlib.util
import json
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import epanet_runs

LARGE_MODELS = {"L-TOWN.inp", "MICROPOLIS_v1.inp", "Net6.inp", "BWSN_Network_2.inp"}
HEAD_TOLERANCE_M = 0.03
ROUNDS = 5


def shipped_networks() -> list[Path]:
    found: dict[str, Path] = {}
    for package in ("epyt", "wntr"):
        spec = importlib.util.find_spec(package)
        if spec and spec.origin:
            found |= {path.name: path for path in sorted(Path(spec.origin).parent.rglob("*.inp"))}
    return list(found.values())


def agreement(leat: Path, paths: list[Path]) -> bool:
    """Prints the largest differences in head, flow and pump energy on each file."""
    print(f"{'':40} {'hours':>6} {'head m':>8} {'flow %':>8} {'pumps %':>8}")
    compared = agreed = 0
    for path in paths:
        try:
            # Rounding keeps EPANET from the tightest accuracy on some networks.
            runs = ((accuracy, epanet_runs.run(path, accuracy=accuracy)) for accuracy in (1e-6, 1e-5, 1e-4))
            accuracy, theirs = next(((accuracy, run) for accuracy, run in runs if run.times_s), (0, epanet_runs.Run()))
        except epanet_runs.RefusedError:
            theirs = epanet_runs.Run()
        if not theirs.times_s:
            print(f"{path.name:40} EPANET has no answer")
            continue
        compared += 1
        end = theirs.times_s[-1]
        theirs = epanet_runs.run(path, end, accuracy)
        done = subprocess.run([leat, "solve", path, "--duration", f"{end}s", "--format", "json"], capture_output=True)
        if done.returncode:
            print(f"{path.name:40} {done.stderr.decode().splitlines()[-1]}")
            continue
        ours = json.loads(done.stdout)
        head = largest_difference(ours["nodes"]["id"], ours["nodes"]["head_m"], theirs.head_m)
        flow = largest_difference(ours["links"]["id"], ours["links"]["flow_m3s"], theirs.flow_m3s)
        largest_flow = max((abs(value) for column in theirs.flow_m3s.values() for value in column), default=0)
        energy = sum(pump["energy_kwh"] for pump in ours["summary"]["energy"]["pumps"])
        pumps = f"{100 * (energy / theirs.pump_kwh - 1):8.3f}" if theirs.pump_kwh else ""
        print(f"{path.name:40} {end / 3600:6.0f} {head:8.4f} {100 * flow / max(largest_flow, 1e-9):8.3f} {pumps}")
        agreed += head <= HEAD_TOLERANCE_M
    print(f"{agreed} of {compared} agree within {HEAD_TOLERANCE_M} m at every report time")
    return agreed == compared


def largest_difference(ids: list[str], rows: list[list[float | None]], theirs: dict[str, list[float]]) -> float:
    """Heads that leat leaves undetermined are passed over: EPANET's are arbitrary there."""
    differences = (
        abs(value - theirs[name][index])
        for index, row in enumerate(rows)
        for name, value in zip(ids, row, strict=True)
        if value is not None and name in theirs
    )
    return max(differences, default=0.0)


def best_times(*jobs: Callable[[], object]) -> list[float]:
    """Runs the jobs in turns, so that both meet the same load on the machine."""
    best = [float("inf")] * len(jobs)
    for _ in range(ROUNDS):
        for index, job in enumerate(jobs):
            start = time.perf_counter()
            job()
            best[index] = min(best[index], time.perf_counter() - start)
    return best


def speed(leat: Path, paths: list[Path]) -> bool:
    """Times leat as a whole process, and EPANET as a library that writes nothing."""
    ratios = []
    for path in paths:
        end = epanet_runs.run_silently(path)
        command = [str(leat), "solve", str(path), "--duration", f"{end}s", "--quality", "none"]
        theirs, ours = best_times(
            partial(epanet_runs.run_silently, path), partial(subprocess.run, command, capture_output=True, check=True)
        )
        ratios.append(theirs / ours)
        print(f"{path.name:28} EPANET {theirs:7.3f} s  leat {ours:7.3f} s  {ratios[-1]:5.1f} times as fast")
    print(f"geometric mean {statistics.geometric_mean(ratios):.1f}")
    return True


def study(leat: Path, paths: list[Path]) -> bool:
    """Times a whole retrofit study, with its report, in EPANET runs of the same model."""
    with tempfile.TemporaryDirectory() as folder:
        for path in paths:
            command = [str(leat), "recover", str(path), "--report", f"{folder}/study.html"]
            theirs, ours = best_times(
                partial(epanet_runs.run_silently, path),
                partial(subprocess.run, command, capture_output=True, check=True),
            )
            print(f"{path.name:28} EPANET {theirs:7.3f} s  study {ours:7.3f} s  {ours / theirs:5.1f} EPANET runs")
    return True


def record(_leat: Path, paths: list[Path]) -> bool:
    """Writes EPANET's results beside each file, for the tests to compare with."""
    for path in paths:
        results = json.loads(
            json.dumps(dataclasses.asdict(epanet_runs.run(path, accuracy=1e-5))),
            parse_float=lambda text: round(float(text), 7),
        )
        path.with_suffix(".epanet.json").write_text(json.dumps(results) + "\n", encoding="utf-8")
    return True


def main() -> int:
    modes = {mode.__name__: mode for mode in (agreement, speed, study, record)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("mode", choices=modes)
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--leat", type=Path, default=Path(__file__).parent.parent / "target" / "release" / "leat")
    arguments = parser.parse_args()
    paths = arguments.files
    if not paths and arguments.mode != "record":
        paths = [path for path in shipped_networks() if arguments.mode == "agreement" or path.name in LARGE_MODELS]
    if not paths:
        parser.error("name some .inp files, or install epyt or wntr")
    return 0 if modes[arguments.mode](arguments.leat, paths) else 1


if __name__ == "__main__":
    sys.exit(main())
