#!/usr/bin/env python3
"""Opens a village design's taps at random in EPANET, and prints the spread of their mean flows.

leat design village survey.tpo --catalog prices.csv -o design.inp
python scripts/check_village.py design.inp --open-share 0.36
"""

from __future__ import annotations

import argparse
import random
import statistics
import warnings
from pathlib import Path

from epanet import toolkit as en

from epanet_runs import SI_FLOW_UNITS, opened


def mean_flows(path: Path, open_share: float, draws: int, seed: int) -> dict[str, float]:
    """Each emitter's mean flow while it is open, in L/s."""
    chance = random.Random(seed)
    with opened(path) as project, warnings.catch_warnings():
        # EPANET warns of negative pressures, which some draws have.
        warnings.simplefilter("ignore")
        litres = 1e3 * SI_FLOW_UNITS[en.getflowunits(project)]
        nodes = range(1, en.getcount(project, en.NODECOUNT) + 1)
        taps = {node: size for node in nodes if (size := en.getnodevalue(project, node, en.EMITTER)) > 0}
        flows: dict[int, list[float]] = {node: [] for node in taps}
        en.openH(project)
        for _ in range(draws):
            open_taps = {node for node in taps if chance.random() < open_share}
            for node, size in taps.items():
                en.setnodevalue(project, node, en.EMITTER, size if node in open_taps else 0)
            en.initH(project, en.INITFLOW)
            en.runH(project)
            for node in open_taps:
                flows[node].append(litres * max(0, en.getnodevalue(project, node, en.DEMAND)))
        en.closeH(project)
        return {en.getnodeid(project, node): statistics.fmean(seen) for node, seen in flows.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("design", type=Path)
    parser.add_argument("--open-share", type=float, default=1.0)
    parser.add_argument("--draws", type=int, default=3000)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    flows = list(mean_flows(arguments.design, arguments.open_share, arguments.draws, arguments.seed).values())
    spread = (max(flows) - min(flows)) / statistics.fmean(flows)
    print(f"{len(flows)} taps give {min(flows):.4f} to {max(flows):.4f} L/s; the spread is {spread:.3f}")


if __name__ == "__main__":
    main()
