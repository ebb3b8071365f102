"""Threads, signals, forks and the command."""

import multiprocessing
import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import leat
import pytest
from conftest import COMMAND

YEAR = 365 * 86400


def last_level(network: leat.Network) -> float:
    return float(leat.solve(network, duration="3 h").node["head"].iloc[-1].sum())


@pytest.mark.skipif(sys.platform == "win32", reason="a process cannot signal itself")
def test_another_thread_runs_meanwhile_and_its_ctrl_c_ends_a_run_of_decades(town: leat.Network) -> None:
    town.times.update(duration=30 * YEAR, hydraulic_step=60, report_step=YEAR)
    # More runs than there are threads, so that none may be left running.
    for _ in range((os.cpu_count() or 1) + 1):
        with pytest.raises(KeyboardInterrupt):
            threading.Timer(0.05, os.kill, (os.getpid(), signal.SIGINT)).start()
            leat.solve(town)
    assert len(leat.solve(town, duration=0).node["head"]) == 1


def test_threads_share_a_network(town: leat.Network) -> None:
    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(last_level, [town] * 8)) == {last_level(town)}


@pytest.mark.skipif(sys.platform != "linux", reason="only there is forking usual")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_process_has_threads_of_its_own(town: leat.Network) -> None:
    expected = last_level(town)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(last_level, (town,)).get(timeout=600) == pytest.approx(expected)


def test_results_beyond_any_memory_are_refused(town: leat.Network) -> None:
    for number in range(20_000):
        town.add_junction(f"spare {number}")
    town.times.update(duration=30 * YEAR, report_step=60)
    with pytest.raises(leat.InputError, match="do not fit in memory"):
        leat.solve(town)


def test_the_command_has_its_exit_statuses_and_needs_no_pandas() -> None:
    statuses = [
        subprocess.run([COMMAND, *words], capture_output=True).returncode
        for words in (["example"], ["solve", "absent"], ["solve"])
    ]
    assert statuses == [0, 1, 2]
    probe = "import sys, leat.__main__; sys.exit('pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", probe]).returncode == 0


def test_everything_public_has_a_docstring() -> None:
    public = [getattr(leat, name) for name in leat.__all__ if not name.startswith("_")]
    assert [thing for thing in public if not thing.__doc__] == []
