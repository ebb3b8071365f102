"""Time `leat surge` beside RTHYM-MOC and PTSNet, on the same network, time step, wave speed and number of steps.

usage: benchmark_surge.py TNET3.inp BWSN_F.inp --rthym PYTHON --ptsnet PYTHON [--leat BINARY]

Both networks come with PTSNet. The peers need environments of their own, on Python 3.11:

    pip install rthym-moc==0.4.1 wntr==1.5.0 numpy==2.4.6 six==1.17.0
    pip install ptsnet==0.1.10 numpy==1.23.5 wntr==1.1.0 pandas==2.0.3 scipy==1.15.3 numba==0.68.1 h5py==3.16.0 \\
        mpi4py==4.1.2 mpich==5.0.2 tqdm==4.70.2 six==1.17.0 setuptools==65.5.0

In each run one valve closes. A peer is timed over its steps alone, after it has loaded and compiled. leat is timed as a
whole command, from reading the file to printing its summary.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from dataclasses import asdict, dataclass
from pathlib import Path

FOOT = 0.3048


@dataclass
class Case:
    network: str
    valve: str
    wave_speed: float
    time_step: float
    duration: float


@dataclass
class Timing:
    seconds: float
    segments: int
    steps: int

    def rate(self) -> float:
        return self.segments * self.steps / self.seconds


def time_rthym(case: Case) -> Timing:
    import rthym_moc
    import wntr

    solver = rthym_moc.load_inp(case.network)
    solver.set_valve_schedule(f"_VALVE_{case.valve}", [(1.0, 100.0), (2.0, 0.0)])
    start = time.perf_counter()
    # With no unsteady friction, as in the others.
    results = solver.run(total_time=case.duration, dt=case.time_step, k_bru=0.0)
    seconds = time.perf_counter() - start
    # It does not report its grid, so this follows its rule, with 40 ft of pipe on each side of a valve or a pump.
    model = wntr.network.WaterNetworkModel(case.network)
    lengths = [pipe.length for _, pipe in model.pipes()] + [40 * FOOT] * 2 * (model.num_valves + model.num_pumps)
    segments = sum(max(1, round(length / (case.wave_speed * case.time_step))) for length in lengths)
    return Timing(seconds, segments, len(results["time"]))


def time_ptsnet(case: Case) -> Timing:
    from ptsnet.simulation.sim import PTSNETSimulation

    settings = {
        "time_step": case.time_step,
        "duration": case.duration,
        "default_wave_speed": case.wave_speed,
        "wave_speed_method": "user",
        "save_results": False,
    }
    simulation = PTSNETSimulation("benchmark", inpfile=case.network, settings=settings)
    simulation.define_valve_operation(case.valve, 1, 0, start_time=1, end_time=2)
    # The first steps compile its kernels.
    for _ in range(3):
        simulation.run_step()
    start, first = time.perf_counter(), simulation.t
    simulation.run()
    return Timing(time.perf_counter() - start, int(simulation.num_segments), simulation.t - first)


def time_peer(python: str, peer: str, case: Case) -> Timing:
    command = [python, str(Path(__file__).resolve()), "--as-peer", peer, json.dumps(asdict(case))]
    with tempfile.TemporaryDirectory() as folder:
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        sys.exit(f"{peer} failed:\n{done.stderr}")
    return Timing(**json.loads(done.stdout.splitlines()[-1]))


def time_leat(leat: str, case: Case, threads: str | None) -> Timing:
    command = [leat, "surge", case.network, "--close", f"{case.valve}=1s", "--duration", f"{case.duration}s"]
    command += ["--time-step", f"{case.time_step}s", "--wave-speed", f"{case.wave_speed}m/s"]
    environment = {"RAYON_NUM_THREADS": threads} if threads else {}
    start = time.perf_counter()
    subprocess.run(command, env=environment, capture_output=True, check=True)
    seconds = time.perf_counter() - start
    grid = json.loads(subprocess.run([*command, "--format", "json"], capture_output=True, check=True).stdout)["grid"]
    return Timing(seconds, grid["segments"], grid["steps"])


def compare(name: str, case: Case, options: argparse.Namespace, peer: str) -> None:
    runs: dict[str, list[Timing]] = {name: [], "leat, one thread": [], "leat": []}
    for _ in range(options.repeats):
        runs[name].append(time_peer(getattr(options, peer), peer, case))
        runs["leat, one thread"].append(time_leat(options.leat, case, "1"))
        runs["leat"].append(time_leat(options.leat, case, None))
    best = {program: max(timings, key=Timing.rate) for program, timings in runs.items()}
    print(f"{Path(case.network).name}, the best of {options.repeats}:")
    for program, timing in best.items():
        print(
            f"  {program:17} {timing.segments:7,} segments {timing.steps:6,} steps {timing.seconds:7.3f} s"
            f" {timing.rate():8.2e} a second {timing.rate() / best[name].rate():5.1f} times",
            flush=True,
        )


def main() -> None:
    if sys.argv[1:2] == ["--as-peer"]:
        timer = {"rthym": time_rthym, "ptsnet": time_ptsnet}[sys.argv[2]]
        print(json.dumps(asdict(timer(Case(**json.loads(sys.argv[3]))))))
        return
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("tnet3", type=Path)
    parser.add_argument("bwsn", type=Path)
    parser.add_argument("--rthym", required=True, help="the Python that has RTHYM-MOC")
    parser.add_argument("--ptsnet", required=True, help="the Python that has PTSNet")
    parser.add_argument("--leat", default="target/release/leat")
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    # RTHYM-MOC gives every pipe of an .inp file 4,720 ft/s. Each run is long enough for the wave to reach every pipe.
    compare("RTHYM-MOC", Case(str(options.tnet3.resolve()), "VALVE-179", 4720 * FOOT, 0.004, 60), options, "rthym")
    compare("PTSNet", Case(str(options.bwsn.resolve()), "VALVE-14826", 1200, 0.005, 40), options, "ptsnet")


if __name__ == "__main__":
    main()
