"""The results of the studies: frames, the command's JSON, files and a notebook's display."""

from __future__ import annotations

import copy
import html
import json
from collections.abc import Mapping
from functools import cached_property
from typing import Any, Literal, NoReturn, TypeAlias

import pandas as pd

from . import _native
from ._values import Path
from .errors import LeatError, LeatWarning, _give, _listed
from .network import Network

Units: TypeAlias = Literal["si", "us"]

#: What a simulation keeps unless it is told otherwise.
USUAL_RESULTS = ("head", "pressure", "demand", "flowrate", "velocity", "headloss", "status", "setting", "quality")


def _is_table(value: object) -> bool:
    """Whether it is a list of rows, or an object of columns that have a value for each `id`."""
    if isinstance(value, dict) and isinstance(ids := value.get("id"), list):
        return all(isinstance(column, list) and len(column) == len(ids) for column in value.values())
    return isinstance(value, list) and bool(value) and isinstance(value[0], dict)


class Report:
    """A study's whole report with its charts and maps, as a notebook shows it. `html` is its text."""

    def __init__(self, html: str) -> None:
        self.html = html

    def _repr_html_(self) -> str:
        # A frame keeps the report's style and script apart from the notebook's.
        return f'<iframe srcdoc="{html.escape(self.html)}" style="width: 100%; height: 40em; border: 0"></iframe>'


class _Pickled:
    """What stands for a native result after pickling, which keeps only its summaries."""

    def __init__(self, outcome: _native.Outcome | _Pickled) -> None:
        self._texts: dict[str, str] = {units: outcome.summary_text(units) for units in ("si", "us")}
        self._html: str = outcome.summary_html()

    def summary_text(self, units: str) -> str:
        return self._texts[units.lower()]

    def summary_html(self) -> str:
        return self._html

    def _refuse(self, *arguments: object) -> NoReturn:
        raise LeatError("a result that was pickled keeps only its frames and its summary. Save it before pickling")

    json = report_html = network = save = _refuse


class Study:
    """The result of a study. `study["npv"]` reads one field of its JSON, and `study.frame("sites")` one table.

    Printed or shown in a notebook, it gives its main figures. `warnings` lists what its reader should know.
    """

    def __init__(self, outcome: _native.Outcome) -> None:
        self._outcome: _native.Outcome | _Pickled = outcome
        self.warnings: list[LeatWarning] = _listed(outcome.warnings())

    @cached_property
    def _json(self) -> str:
        return self._outcome.json()

    @cached_property
    def _fields(self) -> dict[str, Any]:
        return self.to_dict()

    def to_dict(self) -> dict[str, Any]:
        """Every result in SI units, as the command prints them with `--format json`."""
        return dict(json.loads(self._json))

    def __getitem__(self, key: str) -> Any:
        if key not in self._fields:
            raise KeyError(f"{key!r} is not a field. These are: {', '.join(self._fields)}")
        return copy.deepcopy(self._fields[key])

    def frame(self, *path: str) -> pd.DataFrame:
        """A table in its JSON as a new frame, such as `frame("sites")` or `frame("proof", "sites")`.

        The index is the `id` if the rows have one. A nested field has a column such as `design.speed_rpm`.
        """
        rows: Any = self
        for key in path:
            rows = rows[key] if rows else None
        frame = pd.DataFrame(rows) if isinstance(rows, dict) else pd.json_normalize(rows or [])
        return frame.set_index("id") if "id" in frame else frame

    @property
    def frames(self) -> dict[str, pd.DataFrame]:
        """Every table at the top of its JSON, by its name."""
        return {key: self.frame(key) for key, value in self._fields.items() if key != "warnings" and _is_table(value)}

    def summary(self, units: Units = "si") -> str:
        """Its main figures as text, as the command prints them."""
        return self._outcome.summary_text(units)

    def report(self, units: Units = "si") -> Report:
        """Its whole report, with charts and maps, to be shown in a notebook."""
        return Report(self._outcome.report_html(units))

    def save(self, path: Path, *, units: Units = "si") -> None:
        """Writes the report (`.html`), every result (`.json`) or the main table (`.csv`). Only a report has `units`.

        To `.inp`, `.geojson` and `.gpkg`, it writes the network or the layers that the command's `-o` would.
        """
        _give(_listed(self._outcome.save(path, units)))

    @cached_property
    def _network(self) -> Network | None:
        native = self._outcome.network()
        return None if native is None else Network._of(native)

    def __getstate__(self) -> dict[str, Any]:
        # A simulation's JSON would repeat its frames at several times their size.
        kept = {} if isinstance(self, Results) else {"_json": self._json, "_network": self._network}
        return {**vars(self), **kept, "_outcome": _Pickled(self._outcome)}

    def __repr__(self) -> str:
        return self.summary().rstrip()

    def _repr_html_(self) -> str:
        warnings = "".join(f"<li>{html.escape(str(warning))}</li>" for warning in self.warnings)
        page = self._outcome.summary_html().replace("h2>", "h4>").replace("h1>", "h3>")
        return page + (f"<h4>Warnings</h4><ul>{warnings}</ul>" if warnings else "")


class Results(Study):
    """A simulation. `node` and `link` hold a frame for each result, with WNTR's names and units.

    Each frame has a row for each report time, in seconds, and a column for each id.
    """

    def __init__(
        self, outcome: _native.Outcome, node: Mapping[str, pd.DataFrame], link: Mapping[str, pd.DataFrame]
    ) -> None:
        super().__init__(outcome)
        self.node = dict(node)
        self.link = dict(link)

    @property
    def frames(self) -> dict[str, pd.DataFrame]:
        """The frames of `node` and `link`, by such names as `node.pressure`."""
        groups = {"node": self.node, "link": self.link}
        return {f"{group}.{name}": frame for group, frames in groups.items() for name, frame in frames.items()}


class Retrofit(Study):
    """What turbines would earn in place of valves and break-pressure tanks."""

    @property
    def sites(self) -> pd.DataFrame:
        """Each site with its machine, its energy and its money, the best first."""
        return self.frame("sites")

    @property
    def total(self) -> pd.Series[Any]:
        """The chosen sites together."""
        return pd.Series(self["total"], name="total")

    @property
    def nodes(self) -> pd.DataFrame:
        """Each junction's lowest pressure, and the head and power that it has to spare."""
        return self.frame("nodes")

    @property
    def sensitivity(self) -> pd.DataFrame:
        """The net present value with each assumption lowered and raised."""
        return self.frame("sensitivity")

    @property
    def scenarios(self) -> pd.DataFrame:
        """The results under each scenario of the settings."""
        return self.frame("scenarios")

    @property
    def network(self) -> Network | None:
        """The network with the chosen machines built in. It is `None` if there are none, or the study is of a log."""
        return self._network


class _WithNetwork(Study):
    @property
    def network(self) -> Network:
        """The network that it made."""
        assert self._network is not None
        return self._network


class Import(_WithNetwork):
    """A network that was made from GIS layers, with every assumption and repair that this took."""

    @property
    def is_complete(self) -> bool:
        """Whether the network can be solved. If not, `network.needs` says what it lacks."""
        return bool(self["complete"])

    @property
    def layers(self) -> pd.DataFrame:
        """Each layer's role, how sure that is, and how its columns were read."""
        return self.frame("layers")

    @property
    def notes(self) -> pd.DataFrame:
        """The number of assumptions and repairs of each kind. `save` to a `.csv` file lists each with its place."""
        return self.frame("notes")


class PipeDesign(_WithNetwork):
    """A network with its pipes sized at least cost."""

    @property
    def pipes(self) -> pd.DataFrame:
        """Each pipe's size, cost and greatest flow."""
        return self.frame("pipes")

    @property
    def junctions(self) -> pd.DataFrame:
        """Each junction's lowest pressure, beside the one that it needs."""
        return self.frame("junctions")

    @property
    def bill(self) -> pd.DataFrame:
        """The length of each size to buy."""
        return self.frame("bill")


class VillageDesign(_WithNetwork):
    """A village supply that gives every house its share."""

    @property
    def houses(self) -> pd.DataFrame:
        """Each house's restrictor, its flow before and after, and its share of the cost."""
        return self.frame("houses")

    @property
    def pipes(self) -> pd.DataFrame:
        """Each pipe's size, cost and greatest static pressure."""
        return self.frame("pipes")

    @property
    def bill(self) -> pd.DataFrame:
        """The bill of materials."""
        return self.frame("bill")


class SolarDesign(Study):
    """A pump with its solar panels and their tilt."""

    @property
    def months(self) -> pd.DataFrame:
        """The sunlight, the energy and the water of a mean day in each month."""
        return self.frame("months")


class FireFlow(Study):
    """The flow that each junction can give to a fire."""

    @property
    def nodes(self) -> pd.DataFrame:
        """Each junction's `available_flow_m3s`, what it is `limited_by`, and its pressures."""
        return self.frame("nodes")


class Surge(Study):
    """The water hammer of one event. Each series has a row for each step, in seconds."""

    @property
    def nodes(self) -> pd.DataFrame:
        """Each node's steady, highest and lowest head."""
        return self.frame("nodes")

    @property
    def pipes(self) -> pd.DataFrame:
        """Each pipe's wave speed, its rating, and its highest and lowest pressure."""
        return self.frame("pipes")

    def _of_links(self, key: str) -> pd.DataFrame:
        series = {link["id"]: link[key] for link in self._fields["links"] if link.get(key)}
        return pd.DataFrame(series, self._fields["times_s"], dtype=float)

    @property
    def head(self) -> pd.DataFrame:
        """The head at each recorded node, in metres."""
        series = self._fields["series"]
        return pd.DataFrame(series["head_m"] or None, self._fields["times_s"], series["id"], dtype=float)

    @property
    def flowrate(self) -> pd.DataFrame:
        """The flow in each valve and machine of the event, in m³/s."""
        return self._of_links("flow_m3s")

    @property
    def speed(self) -> pd.DataFrame:
        """The relative speed of each machine of the event."""
        return self._of_links("speed_ratio")
