"""Check `leat surge` on EPANET models: nothing may move with no event, and no common event may fail.

usage: check_surge.py [--leat BINARY] [--events N] FILE_OR_FOLDER ...

Each model that solves is run for ten seconds with no event, and every head must stay within a centimetre. Then up to N
of its pumps are tripped, N each of its valves and its busiest pipes closed, and N of its PRVs tripped as turbines,
one at a time.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

DRIFT_LIMIT_M = 0.01
BAD_INPUT = 1


def run(leat: str, *arguments: str) -> tuple[int, Any, str]:
    done = subprocess.run([leat, *arguments, "--format", "json"], capture_output=True, text=True, check=False)
    return done.returncode, json.loads(done.stdout) if done.returncode == 0 else None, done.stderr.strip()


def drift(result: Any) -> float:
    nodes, pipes = result["nodes"], result["pipes"]
    ranges = [
        high - low for high, low in zip(nodes["max_head_m"], nodes["min_head_m"], strict=True) if high is not None
    ]
    for highs, lows in zip(pipes["max_head_m"], pipes["min_head_m"], strict=True):
        ranges += [high - low for high, low in zip(highs, lows, strict=True)]
    return float(max(ranges, default=0.0))


def events(leat: str, file: Path, solution: Any, most: int) -> list[list[str]]:
    with tempfile.TemporaryDirectory() as folder:
        native = Path(folder) / "network.json"
        run(leat, "convert", str(file), str(native))
        network = json.loads(native.read_text(encoding="utf-8"))
    flows = dict(zip(solution["links"]["id"], solution["links"]["flow_m3s"][0], strict=True))
    pumps, valves, pipes = (
        [link for link in network.get(kind, []) if flows[link["id"]] > 1e-6] for kind in ("pumps", "valves", "pipes")
    )
    largest = sorted(pipes, key=lambda pipe: -flows[pipe["id"]])
    return (
        [["--trip", pump["id"]] for pump in pumps][:most]
        + [["--close", f"{valve['id']}=2s"] for valve in valves][:most]
        + [["--trip", valve["id"]] for valve in valves if valve["type"] == "PRV"][:most]
        + [["--close", f"{pipe['id']}=0.1s"] for pipe in largest][:most]
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("paths", nargs="+", type=Path)
    parser.add_argument("--leat", default="target/release/leat")
    parser.add_argument("--events", type=int, default=2)
    options = parser.parse_args()
    files = [file for path in options.paths for file in (sorted(path.rglob("*.inp")) if path.is_dir() else [path])]
    models = simulated = refused = failures = 0
    worst = 0.0
    for file in files:
        status, solution, _ = run(options.leat, "solve", str(file), "--duration", "0s")
        if status != 0:
            continue
        models += 1
        for event in [[], *events(options.leat, file, solution, options.events)]:
            status, result, said = run(options.leat, "surge", str(file), "--duration", "10s", *event)
            moved = drift(result) if status == 0 and not event else 0.0
            worst = max(worst, moved)
            if status == 0 and moved <= DRIFT_LIMIT_M:
                simulated += bool(event)
            elif event and status == BAD_INPUT:
                refused += 1
                print(f"refused: {file.name} {' '.join(event)}: {said}")
            else:
                failures += 1
                print(f"FAILED: {file.name} {' '.join(event)}: {said or f'moves by {moved:.3f} m'}", flush=True)
    print(f"{models} models move by at most {worst:.4f} m with no event.")
    print(f"Of the events, {simulated} were simulated and {refused} refused. {failures} runs failed.")
    return 1 if failures or not models else 0


if __name__ == "__main__":
    sys.exit(main())
