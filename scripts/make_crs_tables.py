#!/usr/bin/env python3
"""Writes leat's tables of coordinate systems and datum shifts, from the database that comes with PROJ.

Each system gets one point that PROJ has projected, by which leat checks its own projection before it uses it.

Needs `pip install pyproj`.
"""

from __future__ import annotations

import math
import re
import sqlite3
import warnings
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path

import pyproj

FOLDER = Path(__file__).resolve().parent.parent / "src/io/gis/crs"
DATABASE = sqlite3.connect(Path(pyproj.datadir.get_data_dir()) / "proj.db")
DATABASE.row_factory = sqlite3.Row
UNITS = dict(DATABASE.execute("SELECT code, conv_factor FROM unit_of_measure WHERE auth_name = 'EPSG'").fetchall())
ARC_SECOND = math.radians(1 / 3600)
WGS84 = 4326
# EPSG's codes of methods.
LONGITUDE_ROTATION, TRANSLATION, POSITION_VECTOR, COORDINATE_FRAME, MOLODENSKY_BADEKAS = 9601, 9603, 9606, 9607, 9636
ELLIPSOIDS = {"WGS84": "WGS84", "NAD83": "GRS80", "NAD27": "clrk66"}
# Terms that say nothing, and the shift, which is chosen by place.
DROPPED = re.compile(r"\+(no_defs|type=crs|wktext|units=m|(lat|lon|x|y)_0=0|towgs84=.*)")


def rows(table: str, condition: str = "1") -> list[sqlite3.Row]:
    query = f"SELECT * FROM {table} WHERE auth_name IN ('EPSG', 'ESRI') AND {condition} ORDER BY auth_name, code"
    return DATABASE.execute(query).fetchall()


def area(table: str, row: sqlite3.Row) -> list[float]:
    """West, south, east and north, in degrees."""
    query = """SELECT west_lon, south_lat, east_lon, north_lat FROM usage JOIN extent
               ON extent.auth_name = extent_auth_name AND extent.code = extent_code
               WHERE object_table_name = ? AND object_auth_name = ? AND object_code = ? AND west_lon IS NOT NULL"""
    return list(DATABASE.execute(query, (table, row["auth_name"], row["code"])).fetchone() or (-180, -90, 180, 90))


def names(table: str, row: sqlite3.Row) -> str:
    """Its own name and Esri's, in lower case and with only their letters and digits."""
    query = "SELECT alt_name FROM alias_name WHERE table_name = ? AND auth_name = ? AND code = ? AND source = 'ESRI'"
    found = [row["name"], *(alias[0] for alias in DATABASE.execute(query, (table, row["auth_name"], row["code"])))]
    return " ".join(dict.fromkeys(re.sub("[^a-z0-9]", "", name.lower()) for name in found))


def joined(numbers: Iterable[float], decimals: int) -> str:
    return ",".join(f"{round(number, decimals) + 0.0:.15g}" for number in numbers)


def check_point(crs: pyproj.CRS, bounds: list[float]) -> str:
    """A longitude from Greenwich and a latitude on the system's own datum, and their x and y."""
    west, south, east, north = bounds
    longitude = round((west + 0.4 * ((east - west) % 360 or 360) + 180) % 360 - 180, 1)
    latitude = round(south + 0.6 * (north - south), 1)
    base, meridian = crs.geodetic_crs, crs.prime_meridian
    unit = base.axis_info[0].unit_conversion_factor
    own = math.radians(longitude) - meridian.longitude * meridian.unit_conversion_factor
    project = pyproj.Transformer.from_crs(base, crs, always_xy=True).transform
    return joined((longitude, latitude, *project(own / unit, math.radians(latitude) / unit, errcheck=True)), 1)


def systems() -> Iterator[list[object]]:
    datums = {row["code"]: row["datum_code"] for row in rows("geodetic_crs")}
    query = "SELECT deprecated_code, replacement_code FROM deprecation WHERE deprecated_auth_name = 'ESRI'"
    replacements = dict(DATABASE.execute(query).fetchall())
    meanings: dict[int, tuple[str, object]] = {}
    found = [("geodetic_crs", row) for row in rows("geodetic_crs", "type LIKE 'geographic%'")]
    found += [("projected_crs", row) for row in rows("projected_crs")]
    # Of two systems with one name, the first is taken.
    for table, row in sorted(found, key=lambda entry: (entry[1]["auth_name"], entry[1]["deprecated"])):
        code, bounds = row["code"], area(table, row)
        if code in meanings or not isinstance(code, int):
            continue
        try:
            crs = pyproj.CRS.from_authority(row["auth_name"], code)
            terms = [term for term in crs.to_proj4().split() if not DROPPED.fullmatch(term)]
            point = check_point(crs, bounds) if crs.is_projected else ""
        except pyproj.exceptions.ProjError:
            continue
        definition = re.sub(r"\+datum=(\w+)", lambda datum: f"+ellps={ELLIPSOIDS[datum[1]]}", " ".join(terms))
        datum = datums.get(row["geodetic_crs_code"] if crs.is_projected else code, "")
        meanings[code] = (definition, datum)
        if row["auth_name"] == "ESRI" and meanings.get(replacements.get(code, 0)) == meanings[code]:
            yield [code, replacements[code]]
        else:
            yield [code, definition, datum, joined(bounds, 1), point, names(table, row)]
    for row in rows("compound_crs"):
        yield [row["code"], f"{row['horiz_crs_code']}+{row['vertical_crs_code']}"]
    for row in rows("vertical_crs"):
        unit = pyproj.CRS.from_authority(row["auth_name"], row["code"]).axis_info[0].unit_conversion_factor
        if row["code"] not in meanings:
            yield [row["code"], f"+vto_meter={unit:.10g}"]


def helmert(row: sqlite3.Row) -> list[float]:
    """The seven numbers of PROJ's `towgs84`."""
    shift = [row[key] * UNITS[row["translation_uom_code"]] for key in ("tx", "ty", "tz")]
    if row["method_code"] == TRANSLATION:
        return [*shift, 0, 0, 0, 0]
    sign = 1 if row["method_code"] == POSITION_VECTOR else -1
    rx, ry, rz = (sign * row[key] * UNITS[row["rotation_uom_code"]] for key in ("rx", "ry", "rz"))
    scale = row["scale_difference"] * UNITS[row["scale_difference_uom_code"]]
    if row["method_code"] == MOLODENSKY_BADEKAS:
        # It turns and scales about a pivot, which is the same as doing so about the centre with another shift.
        x, y, z = (row[key] * UNITS[row["pivot_uom_code"]] for key in ("px", "py", "pz"))
        moved = (scale * x - rz * y + ry * z, rz * x + scale * y - rx * z, -ry * x + rx * y + scale * z)
        shift = [whole - part for whole, part in zip(shift, moved, strict=True)]
    return [*shift, rx / ARC_SECOND, ry / ARC_SECOND, rz / ARC_SECOND, scale * 1e6]


def turn_about_the_axis(rotation: sqlite3.Row) -> float:
    """The arc-seconds of a rotation of longitudes that the change of prime meridian does not account for."""
    operation = pyproj.crs.CoordinateOperation.from_authority(rotation["auth_name"], rotation["code"])
    offset = operation.params[0]
    source, target = (pyproj.CRS(rotation[key]).prime_meridian for key in ("source_crs_code", "target_crs_code"))
    meridians = source.longitude * source.unit_conversion_factor - target.longitude * target.unit_conversion_factor
    return float(offset.value * offset.unit_conversion_factor - meridians) / ARC_SECOND


def shifts() -> Iterator[list[object]]:
    datums = {row["code"]: row["datum_code"] for row in rows("geodetic_crs")}
    published = rows(
        "helmert_transformation",
        f"""NOT deprecated AND accuracy < 999
        AND method_code IN ({TRANSLATION}, {POSITION_VECTOR}, {COORDINATE_FRAME}, {MOLODENSKY_BADEKAS})
        AND code NOT IN (SELECT superseded_code FROM supersession WHERE same_source_target_crs
                         AND replacement_table_name = 'helmert_transformation')""",
    )
    # A modern frame such as ETRS89 is WGS 84 to a metre or two, so a shift to it serves as well.
    modern = {WGS84} | {
        row["source_crs_code"]
        for row in published
        if row["target_crs_code"] == WGS84 and row["accuracy"] <= 2 and not any(helmert(row))
    }
    by_datum = defaultdict(list)
    for row in sorted(published, key=lambda row: (row["accuracy"], row["target_crs_code"] != WGS84)):
        source, target = row["source_crs_code"], row["target_crs_code"]
        if source != WGS84 and (target == WGS84 or (target in modern and source not in modern)):
            bounds = area("helmert_transformation", row)
            by_datum[datums[source]].append((row["accuracy"], bounds, helmert(row)))
    for row in rows("other_transformation", f"method_code = {LONGITUDE_ROTATION} AND NOT deprecated"):
        own, turn = datums[row["source_crs_code"]], turn_about_the_axis(row)
        by_datum[own] = by_datum[own] or [
            (accuracy, bounds, [*numbers[:5], numbers[5] + turn, numbers[6]])
            for accuracy, bounds, numbers in by_datum[datums[row["target_crs_code"]]]
        ]
    for row in rows("geodetic_datum"):
        if by_datum[row["code"]]:
            cells = (
                f"{accuracy:g};{joined(bounds, 2)};{joined(numbers, 4)}"
                for accuracy, bounds, numbers in by_datum[row["code"]]
            )
            yield [row["code"], names("geodetic_datum", row), " ".join(dict.fromkeys(cells))]


def write(name: str, columns: str, table: Iterable[list[object]]) -> None:
    about = dict(DATABASE.execute("SELECT * FROM metadata").fetchall())
    lines = [
        f"# Made by scripts/make_crs_tables.py from the database of PROJ {about['PROJ.VERSION']} (MIT licence).",
        f"# It derives from the EPSG Dataset {about['EPSG.VERSION']}, owned by IOGP "
        "(https://epsg.org/terms-of-use.html),",
        f"# and from Esri's projection engine data for {about['ESRI.VERSION']} (Apache-2.0). "
        "It is not the EPSG Dataset.",
        f"# {columns}",
        *("\t".join(map(str, row)) for row in table),
    ]
    (FOLDER / name).write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    write(
        "systems.tsv", "Code; PROJ string, or the codes that it stands for; datum; area; check point; names", systems()
    )
    write(
        "datums.tsv", "Code; names; shifts, each as accuracy in metres;area;towgs84, the most accurate first", shifts()
    )
