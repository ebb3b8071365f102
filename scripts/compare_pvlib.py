#!/usr/bin/env python3
"""Compares the light that leat puts on a tilted panel in a year with pvlib's isotropic model.

Needs `pip install pvlib`, and `cargo build --release`. With no files it uses the TMY3 files that
pvlib ships. It also takes EPW files, and the CSV files of PVGIS (a TMY) and the NSRDB.
"""

from __future__ import annotations

import argparse
import dataclasses
import json
import subprocess
import sys
from pathlib import Path
from typing import Any

import pandas
import pvlib

TOLERANCE = 0.02
ALBEDO = 0.2
# Tilt and azimuth. A plane that faces east or west shows an error in the clock, which a southern one hides.
PLANES = [(0, 180), (30, 180), (60, 180), (90, 180), (45, 90), (45, 270)]


@dataclasses.dataclass
class Weather:
    """`table` is indexed by the instant that each row's light stands for."""

    table: Any
    latitude: float
    longitude: float


def read(path: Path) -> Weather:
    start = path.read_text(errors="replace")[:2000]
    if path.suffix.lower() == ".epw":
        table, site = pvlib.iotools.read_epw(path)
        minutes = 30.0
    elif start.startswith("Latitude"):
        table, meta = pvlib.iotools.read_pvgis_tmy(path)
        site = meta["inputs"]
        minutes = 60 * site.get("irradiance time offset", 0)
    elif start.startswith("Source"):
        table, site = pvlib.iotools.read_nsrdb_psm4(path)
        minutes = 0
    else:
        table, site = pvlib.iotools.read_tmy3(path)
        minutes = -30
    table.index += pandas.Timedelta(minutes=minutes)
    return Weather(table, site["latitude"], site["longitude"])


def by_pvlib(weather: Weather, tilt: float, azimuth: float) -> float:
    table = weather.table
    sun = pvlib.solarposition.get_solarposition(table.index, weather.latitude, weather.longitude)
    light = pvlib.irradiance.get_total_irradiance(
        tilt,
        azimuth,
        sun.apparent_zenith,
        sun.azimuth,
        table.dni,
        table.ghi,
        table.dhi,
        albedo=ALBEDO,
        model="isotropic",
    )
    return float(light.poa_global.mean()) * 8760 / 1000


def by_leat(leat: Path, path: Path, tilt: float, azimuth: float) -> float:
    duty = ["--demand", "5m3/d", "--head", "10m", "--panels", "4"]
    plane = ["--tilt", str(tilt), "--set", f"solar.azimuth={azimuth}", "--set", f"solar.albedo={ALBEDO}"]
    command = [str(leat.resolve()), "design", "solar", "--weather", str(path), *duty, *plane, "--format", "json"]
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr)
    return float(json.loads(done.stdout)["year"]["tilted_kwh_per_m2"])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--leat", type=Path, default=Path(__file__).parent.parent / "target/release/leat")
    arguments = parser.parse_args()
    shipped = [Path(pvlib.__file__).parent / "data" / name for name in ("723170TYA.CSV", "703165TY.csv")]

    print(f"{'kWh/m² a year':34} {'tilt':>5} {'azimuth':>8} {'pvlib':>8} {'leat':>8} {'%':>6}")
    largest = 0.0
    for path in arguments.files or shipped:
        weather = read(path)
        for tilt, azimuth in PLANES:
            theirs, ours = by_pvlib(weather, tilt, azimuth), by_leat(arguments.leat, path, tilt, azimuth)
            difference = ours / theirs - 1
            largest = max(largest, abs(difference))
            print(f"{path.name:34} {tilt:5} {azimuth:8} {theirs:8.1f} {ours:8.1f} {100 * difference:6.2f}")
    print(f"The largest difference from pvlib {pvlib.__version__} is {100 * largest:.2f} %")
    return int(largest > TOLERANCE)


if __name__ == "__main__":
    sys.exit(main())
