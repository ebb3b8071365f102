#!/usr/bin/env python3
"""Generates a layer of pipes, and times its import beside `ogr2ogr` reading the same file.

The pipes are the streets of a square grid in UTM, each with a bend. leat joins them and writes a network file.
`ogr2ogr` only copies the layer into memory.

Needs GDAL's programs, `cargo build --release`, and Linux.
"""

from __future__ import annotations

import argparse
import json
import math
import os
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

BLOCK_M = 80
CORNER = (480_000, 8_980_000)
FORMATS = {"geojson": "GeoJSON", "shp": "ESRI Shapefile", "gpkg": "GPKG"}
Line = list[tuple[float, float]]


def streets(count: int) -> Iterator[Line]:
    side = math.isqrt(count // 2) + 1
    for number in range(count):
        row, column = divmod(number // 2, side)
        x, y = CORNER[0] + BLOCK_M * column, CORNER[1] + BLOCK_M * row
        dx, dy = (BLOCK_M, 0) if number % 2 else (0, BLOCK_M)
        yield [(x, y), (x + dx / 2 + 1.25, y + dy / 2 + 1.25), (x + dx, y + dy)]


def overlapping(count: int) -> Iterator[Line]:
    """Pipes along one straight line, each of which lies over most of the others."""
    for number in range(count):
        x = CORNER[0] + number * 0.25
        yield [(x, CORNER[1]), (x + count * 0.25, CORNER[1])]


def write_layer(path: Path, lines: Iterator[Line]) -> None:
    with path.open("w") as out:
        out.write('{"type": "FeatureCollection", "crs": {"type": "name", "properties": {"name": "EPSG:32736"}},')
        out.write('"features": [\n')
        for number, line in enumerate(lines):
            properties = {"id": f"P{number}", "diameter_mm": (100, 150, 200)[number % 3], "material": "PVC"}
            geometry = {"type": "LineString", "coordinates": line}
            feature = {"type": "Feature", "properties": properties, "geometry": geometry}
            out.write("," * (number > 0) + json.dumps(feature))
            out.write("\n")
        out.write("]}\n")


def measure(command: list[str]) -> str:
    """The wall time, the processor time and the peak memory of a command, as cells of a table."""
    start = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{' '.join(command)} failed")
    return f"{time.perf_counter() - start:.1f} | {usage.ru_utime + usage.ru_stime:.1f} | {usage.ru_maxrss / 1024:.0f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pipes", type=int, default=1_000_000)
    parser.add_argument("--overlapping", action="store_true", help="draw the pipes over each other")
    parser.add_argument("--leat", default="target/release/leat")
    arguments = parser.parse_args()
    print("| Format | leat, s | CPU s | MiB | ogr2ogr, s | CPU s | MiB |\n|---|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        first = Path(folder) / "pipes.geojson"
        write_layer(first, (overlapping if arguments.overlapping else streets)(arguments.pipes))
        for extension, driver in FORMATS.items():
            layer = first.with_suffix(f".{extension}")
            if layer != first:
                subprocess.run(["ogr2ogr", "-f", driver, layer, first], check=True, stderr=subprocess.DEVNULL)
            leat = measure([arguments.leat, "import", str(layer), "--elevation", "0m", "-o", f"{folder}/town.json"])
            print(f"| {driver} | {leat} | {measure(['ogr2ogr', '-f', 'Memory', 'copy', str(layer)])} |", flush=True)


if __name__ == "__main__":
    main()
