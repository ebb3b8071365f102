#!/usr/bin/env python3
"""Builds a turbine at every site of each .inp file in a folder, and checks the result.

EPANET must run the written model to its end wherever it runs the original, with the file's own options. The
stations in leat's own model must make what they were sized for.

Needs `pip install owa-epanet`, and `cargo build --release`.
"""

from __future__ import annotations

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path

from epanet import toolkit as en

import epanet_runs

# With these, every site that has a machine is built.
BUILD_EVERYTHING = ["--set", "capital_cost=0", "--set", "pipes_to_confirm=0"]
ENERGY_TOLERANCE = 0.03


def epanet_completes(path: Path) -> bool:
    try:
        with epanet_runs.opened(path) as project:
            last = max(epanet_runs.converged_times(project), default=-1)
            return bool(last >= en.gettimeparam(project, en.DURATION))
    except epanet_runs.RefusedError:
        return False


def recover(leat: Path, path: Path, flags: list[str]) -> subprocess.CompletedProcess[bytes]:
    return subprocess.run([str(leat), "recover", str(path), "--format", "json", *flags], capture_output=True)


def check(leat: Path, path: Path, written: Path) -> tuple[int, str | None]:
    """The number of sites that were built, and what went wrong."""
    flags = [*BUILD_EVERYTHING, "-o", str(written)]
    done = recover(leat, path, flags)
    if not done.returncode:
        sites = [site for site in json.loads(done.stdout)["sites"] if site["design"]]
        # A site whose pump should be changed instead is built only if it is named.
        if not all(site["in_total"] for site in sites):
            done = recover(leat, path, [*flags, "--set", f"sites={json.dumps([{'id': s['id']} for s in sites])}"])
    if done.returncode:
        return 0, f"leat exits with status {done.returncode}: {done.stderr.decode().strip()}"
    study = json.loads(done.stdout)
    if not study["proof"]:
        return 0, None
    built = len(study["proof"]["sites"])
    sized, made = study["total"]["energy_kwh_per_year"], study["proof"]["energy_kwh_per_year"]
    if not epanet_completes(written):
        return built, "EPANET does not complete the retrofit"
    if abs(made - sized) > ENERGY_TOLERANCE * sized:
        return built, f"the stations make {made:.0f} kWh a year, and were sized for {sized:.0f}"
    return built, None


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="searched with its subfolders")
    parser.add_argument("--leat", type=Path, default=Path(__file__).parent.parent / "target" / "release" / "leat")
    arguments = parser.parse_args()
    paths = sorted(path for path in arguments.folder.rglob("*") if path.suffix.lower() == ".inp")
    models = sites = failures = 0
    with tempfile.TemporaryDirectory() as scratch:
        for path in filter(epanet_completes, paths):
            built, fault = check(arguments.leat, path, Path(scratch) / "retrofit.inp")
            if built or fault:
                print(f"{path.relative_to(arguments.folder)}: {built} built, {fault or 'as sized'}", flush=True)
                models += 1
                sites += built
                failures += fault is not None
    print(f"{models - failures} of {models} models pass, with {sites} sites built")
    return 0 if models and not failures else 1


if __name__ == "__main__":
    sys.exit(main())
