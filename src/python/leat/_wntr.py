"""The passage of models to and from WNTR, which is imported only when a model goes to it."""

from __future__ import annotations

import json
import re
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING

from .errors import InputError, LeatWarning, _give, _listed

if TYPE_CHECKING:
    from wntr.network import WaterNetworkModel

    from .network import Network


def is_model(value: object) -> bool:
    return any(kind.__name__ == "WaterNetworkModel" for kind in type(value).__mro__)


def json_of(model: WaterNetworkModel) -> str:
    """WNTR's own JSON, which keeps every digit, as its `.inp` files do not."""
    return json.dumps(model.to_dict(), default=lambda value: value.tolist() if hasattr(value, "tolist") else str(value))


def model_of(network: Network) -> WaterNetworkModel:
    from wntr.network import WaterNetworkModel

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "network.inp"
        flow_units, found = network._native.save_for_wntr(path)
        try:
            model = WaterNetworkModel(str(path))
        except Exception as error:
            raise InputError.at("to_wntr", f"WNTR cannot hold this network: {error.__cause__ or error}") from error
        _set_mass_sources(model, path.read_text(encoding="utf-8"))
    model.name = network._native.name
    if flow_units not in (None, "CMS"):
        model.options.hydraulic.inpfile_units = flow_units
    _give(_listed(found) + _set_pressure_limits(model, network))
    return model


def _set_mass_sources(model: WaterNetworkModel, text: str) -> None:
    """WNTR 1.5 reads a mass for each minute as if it were a concentration, so each is set again from the file."""
    section = text.partition("\n[SOURCES]\n")[2].partition("\n[")[0]
    per_minute = dict(re.findall(r"^\s*(\S+)\s+MASS\s+(\S+)", section, re.MULTILINE))
    kilograms = 1e-9 if "ug" in model.options.quality.inpfile_units.lower() else 1e-6
    for _, source in model.sources():
        if source.node_name in per_minute:
            source.strength_timeseries.base_value = float(per_minute[source.node_name]) * kilograms / 60


def _set_pressure_limits(model: WaterNetworkModel, network: Network) -> list[LeatWarning]:
    """Sets the junctions' own limits, which an `.inp` file cannot hold, and warns of any that WNTR would not use."""
    nodes, lost = network.nodes, []
    is_pressure_driven = network.options.pressure_limits is not None
    for id, limits in nodes["pressure_limits"].dropna().items() if "pressure_limits" in nodes else ():
        if is_pressure_driven and id in model.nodes:
            junction = model.get_node(id)
            junction.minimum_pressure, junction.required_pressure = limits["minimum"], limits["required"]
            junction.pressure_exponent = limits["exponent"]
        else:
            lost.append(str(id))
    message = f"WNTR has no place for the own pressure limits of {len(lost)} of the junctions"
    return [LeatWarning("left_out", message, lost)] if lost else []
