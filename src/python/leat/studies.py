"""The studies. Each takes the keys of its settings file as keyword arguments, and gives a `Study`.

A setting is a number in SI units, with pressures in metres, or text with a unit. Where a setting names a table, such as
a catalogue, a data frame serves as well as a path.
"""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

import pandas as pd

from . import _native
from ._values import Array, Path, Quantity, Time, keywords, names, plain
from .errors import InputError, _give
from .network import Network, _as_network
from .results import (
    USUAL_RESULTS,
    FireFlow,
    Import,
    PipeDesign,
    Results,
    Retrofit,
    SolarDesign,
    Study,
    Surge,
    VillageDesign,
)

if TYPE_CHECKING:
    from wntr.network import WaterNetworkModel

#: A network, a file that `load` reads, or a WNTR model.
AnyNetwork: TypeAlias = "Network | Path | WaterNetworkModel"
#: A CSV file, a workbook, or a frame with the same columns.
Table: TypeAlias = Path | pd.DataFrame

_StudyT = TypeVar("_StudyT", bound=Study)


def _text_of(frame: pd.DataFrame, label: str) -> tuple[str, str]:
    """The extension and the text of a file that holds a frame. An index that only counts the rows is left out.

    `label` is the heading for an index of words that has none.
    """
    if isinstance(frame.index, pd.TimedeltaIndex):
        frame = frame.set_axis(frame.index.total_seconds().rename("time (s)"))
    if frame.index.names != [None] or not pd.api.types.is_integer_dtype(frame.index):
        name = "time" if isinstance(frame.index, pd.DatetimeIndex) else label
        frame = frame.reset_index(names=[given or name for given in frame.index.names], allow_duplicates=True)
    if not hasattr(type(frame), "geometry"):
        return "csv", frame.to_csv(index=False)
    layer: Any = frame
    collection = layer.to_geo_dict(drop_id=True) if hasattr(layer, "to_geo_dict") else layer.__geo_interface__
    if layer.crs is not None:
        code = layer.crs.to_authority(min_confidence=100)
        name = ":".join(code) if code and code[0] in ("EPSG", "ESRI") else layer.crs.to_wkt("WKT1_GDAL")
        collection["crs"] = {"type": "name", "properties": {"name": name}}
    return "geojson", json.dumps(collection, default=str)


class _Files:
    """The frames that a study is given, each as a file in memory."""

    def __init__(self) -> None:
        self.texts: dict[str, str] = {}

    def path_of(self, value: Any, name: str) -> Any:
        """A value with the name of a file in place of each frame."""
        if isinstance(value, Mapping):
            return {key: self.path_of(member, str(key)) for key, member in value.items()}
        if not isinstance(value, pd.DataFrame):
            return value
        extension, text = _text_of(value, "name" if name.endswith("catalogue") else "id")
        self.texts[f"{name}.{extension}"] = text
        return f"{name}.{extension}"


def _run(
    kind: type[_StudyT],
    name: str,
    settings: Mapping[str, object],
    *,
    network: Network | None = None,
    inputs: Iterable[tuple[str, Table]] = (),
    file: Path | Mapping[str, Any] | None = None,
    encoding: str | None = None,
) -> _StudyT:
    files = _Files()
    paths = [files.path_of(value, label) for label, value in inputs]
    changes = keywords(files.path_of(settings, name), "the settings")
    if isinstance(file, Mapping):
        files.texts["the dictionary"] = json.dumps(plain(files.path_of(file, name), "the dictionary"), indent=1)
        file = "the dictionary"
    native = None if network is None else network._native
    study = kind(_native.run_study(name, native, paths, file, changes, list(files.texts.items()), encoding))
    (_give if network is None else network._give_new)(study.warnings)
    return study


def _given(**values: object) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value is not None}


def _timed(network: Network, duration: Time | None, stepping: str | None) -> Network:
    """The network, or a copy with other times. The two share their record of the warnings that have been given."""
    if times := _given(duration=duration, stepping=stepping):
        given, network = network._given, network.copy()
        network._given = given
        network.times.update(**times)
    return network


def _several(given: Any, name: str) -> list[tuple[str, Table]]:
    """One input or several, each with a name for the file that it would make."""
    if isinstance(given, str | os.PathLike | pd.DataFrame):
        return [(name, given)]
    if isinstance(given, Mapping):
        return [(str(key), value) for key, value in given.items()]
    return [(f"{name}-{number}", value) for number, value in enumerate(given, 1)]


def solve(
    network: AnyNetwork,
    *,
    duration: Time | None = None,
    stepping: str | None = None,
    quality: str | None = None,
    keep: str | Iterable[str] = USUAL_RESULTS,
) -> Results:
    """Simulates a network for its own duration, or for `duration`. Zero is one instant.

    `stepping` is `epanet` or `accurate`. `quality` is `none`, `age`, `chemical` or `trace:NODE`, in place of the
    network's own analysis. `keep` names the results to keep, and fewer take less time and memory:

    - at nodes, `head`, `pressure`, `demand`, `leak_demand` and `unmet_demand`;
    - in links, `flowrate`, `velocity`, `headloss`, `status`, `setting`, `friction_factor` and `power`;
    - in both, `quality`, if it is simulated. As in WNTR, it is in seconds, in kg/m³ or in per cent.

    Raises `NoSolutionError` if the run reaches a time at which no state satisfies the equations.
    """
    network = _timed(_as_network(network), duration, stepping)
    times, of_nodes, of_links, outcome = _native.simulate(network._native, quality, names(keep))
    index = pd.Index(times, dtype="int64")

    def frames(arrays: dict[str, Array], ids: list[str]) -> dict[str, pd.DataFrame]:
        columns, shape = pd.Index(ids, name="name"), (len(times), len(ids))
        return {
            name: pd.DataFrame(values.reshape(shape), index, columns, copy=False) for name, values in arrays.items()
        }

    results = Results(outcome, frames(of_nodes, network.node_ids), frames(of_links, network.link_ids))
    network._give_new(results.warnings)
    return results


def fire_flow(
    network: AnyNetwork,
    *,
    at: Time | None = None,
    hydrants: str | Iterable[str] | None = None,
    hydrant_list: Table | None = None,
    encoding: str | None = None,
    **settings: object,
) -> FireFlow:
    """Finds the flow that each junction can give to a fire, `at` a time of the run or at the `"peak"` of demand.

    `hydrants` or a `hydrant_list` name the junctions to test, in place of all. The other `settings` are `min_pressure`,
    `required_flow`, `max_velocity`, `max_flow` and `demand_factor`.
    """
    settings |= {"at_peak": True} if at == "peak" else _given(at=at)
    settings |= _given(hydrants=None if hydrants is None else names(hydrants), hydrant_list=hydrant_list)
    return _run(FireFlow, "fire_flow", settings, network=_as_network(network, encoding), encoding=encoding)


def surge(
    network: AnyNetwork,
    event: Path | Mapping[str, Any] | None = None,
    *,
    close: Mapping[str, Time] | None = None,
    open: Mapping[str, Time] | None = None,
    trip: str | Iterable[str] | None = None,
    record: str | Iterable[str] | None = None,
    encoding: str | None = None,
    **settings: object,
) -> Surge:
    """Simulates water hammer, after a valve moves or a pump or a turbine trips.

    `close` and `open` give the time that each valve takes, as in `{"V1": 10}`. `trip` names the machines that lose
    their power or their load, and `record` the nodes whose series are kept. The other `settings` are the keys of an
    event file, such as `at`, `duration`, `wave_speed`, `rating` and `air_vessels`. They override the file `event`.
    """
    lists = {key: names(ids) for key, ids in _given(trip=trip, record=record).items()}
    settings |= _given(close=close, open=open) | lists
    return _run(Surge, "surge", settings, network=_as_network(network, encoding), file=event, encoding=encoding)


def recover(
    source: AnyNetwork | pd.DataFrame | None = None,
    *,
    logs: Table | Sequence[Table] | None = None,
    columns: Mapping[str, str] | None = None,
    upstream: Quantity | None = None,
    downstream: Quantity | None = None,
    gaps: str | None = None,
    duration: Time | None = None,
    stepping: str | None = None,
    study: Path | Mapping[str, Any] | None = None,
    encoding: str | None = None,
    **settings: object,
) -> Retrofit:
    """Finds what turbines would earn in place of a network's valves and break-pressure tanks, or at one logged valve.

    `source` is a network, or a frame of readings. `logs` are one or more logger files or such frames. The times are in
    the index or in a column, and each heading names its unit, as `Flow (L/s)` does. `columns` names the others, as in
    `{"flow": "FT_112:m3/h"}`. `upstream` and `downstream` state a constant pressure, and `gaps` is `skip`, `hold` or
    `zero`.

    `settings` are the keys of a study file, such as `export_price`, `discount_rate`, `machine`, `catalogue`, `sites`,
    `service_pressure` and `budget`. They override the file `study`, which overrides the network's own settings.
    """
    if (source is None) == (logs is None):
        raise InputError.at("recover", "give either a network or readings")
    if isinstance(settings.get("sites"), str):
        settings["sites"] = [settings["sites"]]
    of_logs = _given(columns=columns, upstream=upstream, downstream=downstream, gaps=gaps)
    if logs is None and not isinstance(source, pd.DataFrame):
        if of_logs:
            raise InputError.at(", ".join(of_logs), "is for readings, and this study is of a network")
        network = _timed(_as_network(source, encoding), duration, stepping)
        return _run(Retrofit, "recover", settings, network=network, file=study, encoding=encoding)
    if of_network := _given(duration=duration, stepping=stepping):
        raise InputError.at(", ".join(of_network), "is for a network, and this study is of readings")
    inputs = _several(source if logs is None else logs, "readings")
    return _run(Retrofit, "recover", _within(settings, "log", of_logs), inputs=inputs, file=study, encoding=encoding)


def _within(settings: Mapping[str, Any], key: str, more: Mapping[str, object]) -> Mapping[str, object]:
    """The settings, with more keys in one of their sections."""
    return {**settings, key: {**(settings.get(key) or {}), **more}} if more else settings


def import_layers(
    layers: Table | Sequence[Table] | Mapping[str, Table],
    /,
    *,
    mapping: Path | Mapping[str, Any] | None = None,
    encoding: str | None = None,
    **settings: object,
) -> Import:
    """Makes a network from GIS layers, which are files or GeoDataFrames.

    Give frames in a dictionary, such as `{"pipes": mains, "valves": valves}`, since a layer's name is evidence of its
    role. `settings` are the keys of a mapping file, such as `crs`, `terrain`, `elevation`, `total_demand`, `sources`
    and `layers`. They override the file `mapping`. Whatever is left out is guessed, and the result shows each guess.
    """
    given = _several(layers, "layer")
    inputs = [(name, layer) for name, layer in given if not (isinstance(layer, pd.DataFrame) and layer.empty)]
    return _run(Import, "import", settings, inputs=inputs, file=mapping, encoding=encoding)


def design_pipes(
    network: AnyNetwork,
    *,
    catalogue: Table | None = None,
    pressure_at: Mapping[str, Quantity] | None = None,
    duration: Time | None = None,
    stepping: str | None = None,
    study: Path | Mapping[str, Any] | None = None,
    encoding: str | None = None,
    **settings: object,
) -> PipeDesign:
    """Chooses the least-cost pipe sizes from a `catalogue`, with such columns as `bore (mm)` and `price per m`.

    `pressure_at` gives single junctions their least pressures. The other `settings` are `min_pressure`,
    `transit_pressure`, `max_pressure`, `max_velocity`, `max_loss`, `keep`, `double`, `only`, `stock_length`,
    `one_size`, `add_tanks`, `seed` and `effort`. Raises `InfeasibleError` if no design keeps the limits.
    """
    listed = pressure_at and [{"junction": id, "pressure": pressure} for id, pressure in pressure_at.items()]
    settings |= _given(catalogue=catalogue, pressure_at=listed or None)
    network = _timed(_as_network(network, encoding), duration, stepping)
    return _run(PipeDesign, "pipes", settings, network=network, file=study, encoding=encoding)


def design_village(
    network: AnyNetwork,
    *,
    catalogue: Table | None = None,
    weather: Table | None = None,
    study: Path | Mapping[str, Any] | None = None,
    encoding: str | None = None,
    **settings: object,
) -> VillageDesign:
    """Chooses the pipes, the restrictors and any solar pump that give every house its share, from a network or survey.

    `settings` are the keys of a network's `village` section, such as `people`, `per_person`, `yield_`, `spread`,
    `max_pressure` and `add_tanks`. Raises `InfeasibleError` if no design gives every house its share.
    """
    changes = _within(settings | _given(catalogue=catalogue), "solar", _given(weather=weather))
    network = _as_network(network, encoding)
    return _run(VillageDesign, "village", changes, network=network, file=study, encoding=encoding)


def design_solar(
    study: Path | Mapping[str, Any] | None = None,
    *,
    weather: Table | None = None,
    catalogue: Table | None = None,
    tilt: float | None = None,
    panels: int | None = None,
    encoding: str | None = None,
    **settings: object,
) -> SolarDesign:
    """Chooses a pump, its solar panels and their tilt in degrees, and runs them through a year's `weather`.

    `settings` are the keys of a solar study, such as `demand`, `head`, `lift`, `households` and `solar`. They override
    the file `study`. A `catalogue` of pumps takes the place of the study's.
    """
    pumps = {} if catalogue is None else {"pump_catalogue": catalogue, "pumps": None}
    changes = _within(settings, "solar", _given(weather=weather, tilt=tilt, panels=panels) | pumps)
    return _run(SolarDesign, "solar", changes, file=study, encoding=encoding)


def store(study: Path | Mapping[str, Any], *, encoding: str | None = None, **settings: object) -> Study:
    """Finds whether storing or recovering energy with water pays, and at what size.

    `study` is a file of pumped storage, building storage, building wastewater or pico hydro, or its content as a
    dictionary. `settings` change any of its keys. The result's `frames` has its tables.
    """
    return _run(Study, "storage", settings, file=study, encoding=encoding)
