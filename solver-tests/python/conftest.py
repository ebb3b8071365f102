"""What the tests of the Python package share."""

import json
import math
import subprocess
import sys
from pathlib import Path
from typing import Any

import leat
import pytest

ROOT = Path(__file__).resolve().parents[2]
NETWORKS = ROOT / "networks"
COMMAND = Path(sys.executable).with_name("leat")


def command_json(*arguments: object) -> Any:
    """What the installed command prints with `--format json`."""
    printed = subprocess.run([COMMAND, *map(str, arguments), "--format", "json"], capture_output=True, check=True)
    return json.loads(printed.stdout)


def hazen_williams_loss(length: float, diameter: float, c: float, flow: float) -> float:
    """The textbook formula in metres."""
    return 10.667 * length * math.pow(flow / c, 1.852) / math.pow(diameter, 4.871)


@pytest.fixture
def line() -> leat.Network:
    """A spring at 60 m that feeds a village at 10 m with 7 L/s, through 500 m of 100 mm pipe."""
    network = leat.Network()
    network.add_reservoir("spring", head=60, position=(400_000, 300_000))
    network.add_junction("village", elevation=10, demand="7 L/s", position=(400_500, 300_000))
    network.add_pipe("main", "spring", "village", length=500, diameter="100 mm", hazen_williams=120)
    return network


@pytest.fixture
def town() -> leat.Network:
    return leat.example("hill-town")
