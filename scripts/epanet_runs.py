"""Runs EPANET through the `owa-epanet` package, and gives its results in SI units."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from epanet import toolkit as en

US_GALLON = 0.003785411784
FOOT = 0.3048
DAY = 86400
US_FLOW_UNITS: dict[int, float] = {
    en.CFS: FOOT**3,
    en.GPM: US_GALLON / 60,
    en.MGD: 1e6 * US_GALLON / DAY,
    en.IMGD: 4546.09 / DAY,
    en.AFD: 43560 * FOOT**3 / DAY,
}
SI_FLOW_UNITS: dict[int, float] = {
    en.LPS: 1e-3,
    en.LPM: 1e-3 / 60,
    en.MLD: 1e3 / DAY,
    en.CMH: 1 / 3600,
    en.CMD: 1 / DAY,
    en.CMS: 1.0,
}
# EPANET pulls water through a closed link with a head of minus thousands of metres.
ABSURD_PRESSURE_M = -1000
MAX_TRIALS = 200


class RefusedError(Exception):
    """EPANET cannot read the file."""


@dataclass
class Run:
    """Heads and flows by id at each report time, for as long as EPANET has an answer."""

    times_s: list[int] = field(default_factory=list)
    head_m: dict[str, list[float]] = field(default_factory=dict)
    flow_m3s: dict[str, list[float]] = field(default_factory=dict)
    pump_kwh: float = 0.0


@contextmanager
def opened(path: Path) -> Iterator[Any]:
    project = en.createproject()
    try:
        try:
            en.open(project, str(path), os.devnull, "")
        except Exception as error:
            raise RefusedError(str(error)) from error
        en.setstatusreport(project, en.NO_REPORT)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            try:
                en.openH(project)
            except Exception as error:
                raise RefusedError(str(error)) from error
            en.initH(project, en.NOSAVE)
            yield project
    finally:
        en.deleteproject(project)


def unit_sizes(project: Any) -> tuple[float, float]:
    """The sizes of the file's units of head and flow, in m and m³/s."""
    units = en.getflowunits(project)
    return (FOOT, US_FLOW_UNITS[units]) if units in US_FLOW_UNITS else (1.0, SI_FLOW_UNITS[units])


def decoded(name: str) -> str:
    """An id from the toolkit, which escapes bytes that are not UTF-8. They are taken as Windows-1252."""
    raw = name.encode(errors="surrogateescape")
    try:
        return raw.decode()
    except UnicodeDecodeError:
        return raw.decode("cp1252", errors="replace")


def converged_times(project: Any) -> Iterator[int]:
    """Solves each time step and yields its time, until the run ends or EPANET fails to converge."""
    while True:
        try:
            now = en.runH(project)
        except Exception:  # The toolkit has no narrower class for equations that it cannot solve.
            return
        if en.getstatistic(project, en.RELATIVEERROR) > en.getoption(project, en.ACCURACY):
            return
        yield now
        if en.nextH(project) <= 0:
            return


def run_silently(path: Path) -> int:
    """Runs the hydraulics at the file's own accuracy, and returns the last time reached."""
    with opened(path) as project:
        while True:
            now: int = en.runH(project)
            if en.nextH(project) <= 0:
                return now


def run(path: Path, last_time_s: int | None = None, accuracy: float = 1e-6) -> Run:
    """Runs the hydraulics to a tight accuracy."""
    with opened(path) as project:
        en.setoption(project, en.ACCURACY, accuracy)
        en.setoption(project, en.TRIALS, MAX_TRIALS)
        metre, flow = unit_sizes(project)
        nodes = range(1, en.getcount(project, en.NODECOUNT) + 1)
        links = range(1, en.getcount(project, en.LINKCOUNT) + 1)
        pumps = [link for link in links if en.getlinktype(project, link) == en.PUMP]
        elevations = [metre * en.getnodevalue(project, node, en.ELEVATION) for node in nodes]
        start, step = (en.gettimeparam(project, code) for code in (en.REPORTSTART, en.REPORTSTEP))
        result = Run(
            head_m={en.getnodeid(project, node): [] for node in nodes},
            flow_m3s={en.getlinkid(project, link): [] for link in links},
        )
        while True:
            now = en.runH(project)
            heads = [metre * en.getnodevalue(project, node, en.HEAD) for node in nodes]
            is_absurd = any(head - low < ABSURD_PRESSURE_M for head, low in zip(heads, elevations, strict=True))
            if is_absurd or en.getstatistic(project, en.ITERATIONS) > MAX_TRIALS:
                return result
            if now >= start and now % step == 0:
                result.times_s.append(now)
                for column, head in zip(result.head_m.values(), heads, strict=True):
                    column.append(head)
                for column, link in zip(result.flow_m3s.values(), links, strict=True):
                    column.append(flow * en.getlinkvalue(project, link, en.FLOW))
            if last_time_s is not None and now >= last_time_s:
                return result
            kilowatts = sum(en.getlinkvalue(project, pump, en.ENERGY) for pump in pumps)
            seconds = en.nextH(project)
            result.pump_kwh += kilowatts * seconds / 3600
            if seconds <= 0:
                return result
