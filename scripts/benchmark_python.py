#!/usr/bin/env python3
"""Times a design loop and a batch in leat's Python package, beside the same loop on EPANET's toolkit.

Each design gives every pipe a random bore, from 1 to 1.6 times its own, and is judged by the mean of all heads.
The three run in turn, and the best round of each counts.

Needs `pip install . owa-epanet`, and a network of pipes in SI units, such as Balerma.
"""

from __future__ import annotations

import argparse
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import leat
import numpy as np
from epanet import toolkit

#: Takes a row of bores in metres for each design, and gives each design's mean head.
Method = Callable[[Any], Any]


def epanet_loop(path: str, report: Path) -> tuple[list[str], Any, Method]:
    """The ids of the pipes, their bores, and the loop."""
    project = toolkit.createproject()
    toolkit.open(project, path, str(report), "")
    toolkit.setstatusreport(project, 0)
    toolkit.openH(project)
    links, nodes = (range(1, toolkit.getcount(project, kind) + 1) for kind in (toolkit.LINKCOUNT, toolkit.NODECOUNT))

    def loop(designs: Any) -> Any:
        means = []
        for design in (1000 * designs).tolist():
            for link, bore in zip(links, design, strict=True):
                toolkit.setlinkvalue(project, link, toolkit.DIAMETER, bore)
            toolkit.initH(project, 0)
            toolkit.runH(project)
            means.append(sum(toolkit.getnodevalue(project, node, toolkit.HEAD) for node in nodes) / len(nodes))
        return np.array(means)

    bores = np.array([toolkit.getlinkvalue(project, link, toolkit.DIAMETER) for link in links]) / 1000
    return [toolkit.getlinkid(project, link) for link in links], bores, loop


def leat_methods(path: str, ids: list[str]) -> dict[str, Method]:
    model = leat.Model(path)

    def loop(designs: Any) -> Any:
        means = []
        for design in designs:
            model.set_diameters(ids, design)
            means.append(model.solve().head.mean())
        return np.array(means)

    def batch(designs: Any) -> Any:
        return model.solve_batch(diameters=(ids, designs), keep="head").head.mean(axis=1)

    return {"leat, a loop": loop, "leat, a batch": batch}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("network")
    parser.add_argument("--designs", type=int, default=2000)
    parser.add_argument("--rounds", type=int, default=5)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        ids, bores, reference = epanet_loop(arguments.network, Path(folder) / "report.txt")
        designs = bores * np.random.default_rng(1).choice([1, 1.25, 1.6], (arguments.designs, len(ids)))
        methods = {"EPANET's toolkit, a loop": reference, **leat_methods(arguments.network, ids)}
        expected, best = reference(designs), dict.fromkeys(methods, np.inf)
        for _ in range(arguments.rounds):
            for name, method in methods.items():
                start = time.perf_counter()
                means = method(designs)
                best[name] = min(best[name], time.perf_counter() - start)
                if not np.abs(means - expected).max() < 0.05:
                    raise SystemExit(f"{name} differs from EPANET by over 5 cm")
    print("| Method | Microseconds a design | Speed ratio |\n|---|---|---|")
    for name, seconds in best.items():
        print(f"| {name} | {1e6 * seconds / len(designs):.0f} | {next(iter(best.values())) / seconds:.1f} |")


if __name__ == "__main__":
    main()
