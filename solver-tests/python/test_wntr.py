"""Models and results beside WNTR, which runs EPANET."""

from pathlib import Path
from typing import Any

import leat
import pandas as pd
import pytest
import wntr
from wntr.network.controls import Control, ControlAction, ValueCondition

pytestmark = pytest.mark.filterwarnings("ignore::leat.LeatWarning")


def in_epanet(model: Any, folder: Path) -> Any:
    model.options.hydraulic.accuracy = 1e-6
    return wntr.sim.EpanetSimulator(model).run_sim(file_prefix=str(folder / "epanet"))


def largest_difference(ours: pd.DataFrame, theirs: pd.DataFrame) -> float:
    assert list(ours.index) == list(theirs.index)
    return float((ours[theirs.columns] - theirs).abs().to_numpy().max())


@pytest.fixture
def net3() -> Any:
    model = wntr.network.WaterNetworkModel("Net3")
    model.options.time.duration = 12 * 3600
    return model


def test_an_edited_model_gives_epanets_frames(net3: Any, tmp_path: Path) -> None:
    net3.get_link("101").diameter *= 0.8
    net3.get_node("123").add_demand(0.01, "1", "mill")
    net3.get_link("105").initial_status = wntr.network.LinkStatus.Closed
    theirs, ours = in_epanet(net3, tmp_path), leat.solve(leat.from_wntr(net3))
    for name, tolerance in {"head": 0.01, "pressure": 0.05, "demand": 1e-4}.items():
        assert largest_difference(ours.node[name], theirs.node[name]) < tolerance, name
    limits = {"flowrate": 1e-4, "velocity": 2e-3, "headloss": 2e-3, "status": 0.5}
    for name, tolerance in limits.items():
        assert largest_difference(ours.link[name], theirs.link[name]) < tolerance, name
    # EPANET reports a speed for a pump that has not yet been started.
    settings = [results.link["setting"] * results.link["status"] for results in (ours, theirs)]
    assert largest_difference(*settings) < 1e-6


def test_wntrs_metrics_and_plots_take_the_frames(net3: Any, tmp_path: Path) -> None:
    def measures(results: Any) -> pd.DataFrame:
        node, flows = results.node, results.link["flowrate"]
        todini = wntr.metrics.todini_index(node["head"], node["pressure"], node["demand"], flows, net3, 20)
        return pd.DataFrame(
            {"todini": todini, "MW": wntr.metrics.pump_power(flows, node["head"], net3).sum(axis=1) / 1e6}
        )

    ours = leat.solve(net3)
    assert largest_difference(measures(ours), measures(in_epanet(net3, tmp_path))) < 2e-3
    axes = wntr.graphics.plot_network(net3, node_attribute=ours.node["pressure"].loc[3600], show_plot=False)
    assert axes.collections


def test_what_only_wntrs_own_simulator_knows_is_carried() -> None:
    model = wntr.network.WaterNetworkModel("Net1")
    model.options.time.duration = 8 * 3600
    model.options.hydraulic.demand_model = "PDD"
    model.options.hydraulic.required_pressure = 20
    model.get_node("22").required_pressure = 150
    shut = ControlAction(model.get_link("111"), "status", wntr.network.LinkStatus.Closed)
    model.add_control("by head", Control(ValueCondition(model.get_node("2"), "head", ">=", 298), shut))
    network = leat.from_wntr(model)
    assert network.to_wntr().get_node("22").required_pressure == 150
    ours, theirs = leat.solve(network), wntr.sim.WNTRSimulator(model).run_sim()
    assert set(theirs.link["status"]["111"]) == {0, 1}
    assert largest_difference(ours.link["flowrate"], theirs.link["flowrate"]) < 2e-4


@pytest.mark.parametrize(
    ("parameter", "unit"), [("CHEMICAL", "mg/L"), ("CHEMICAL", "ug/L"), ("AGE", "mg/L"), ("TRACE", "mg/L")]
)
def test_water_quality_goes_both_ways_in_wntrs_units(parameter: str, unit: str, tmp_path: Path) -> None:
    model = wntr.network.WaterNetworkModel("Net1")
    model.options.time.quality_timestep = 10
    model.options.quality.tolerance = 1e-5
    model.options.quality.parameter = parameter
    model.options.quality.trace_node = "9" if parameter == "TRACE" else None
    model.get_link("11").wall_coeff = -0.3048 * 2 / 86400
    model.get_link("21").bulk_coeff = -3 / 86400
    model.get_node("2").mixing_model, model.get_node("2").mixing_fraction = "2COMP", 0.2
    model.add_source("booster", "22", "MASS", 1e-5, "1")
    model.add_source("doser", "13", "FLOWPACED", 2e-4)
    theirs = in_epanet(model, tmp_path).node["quality"]
    # The model is in kg/m³, so the unit of its file should change no result.
    model.options.quality.inpfile_units = unit
    network = leat.from_wntr(model)
    for ours in (leat.solve(network), leat.solve(network.to_wntr())):
        differences = (ours.node["quality"] - theirs).abs()
        assert differences.mean().max() < 0.005 * theirs.max().max()


def test_a_leak_is_left_out_with_a_warning(net3: Any) -> None:
    net3.get_node("123").add_leak(net3, area=0.01, start_time=3600, end_time=7200)
    with pytest.warns(leat.LeatWarning, match="leaks of 123"):
        leat.from_wntr(net3)


def test_a_model_comes_back_whole(net3: Any) -> None:
    net3.get_node("123").add_demand(0.01, "1", "mill")
    net3.get_link("101").tag = "lined"
    back = leat.from_wntr(net3).to_wntr()
    assert back.describe(2) == net3.describe(2)
    assert (back.title, back.options.hydraulic.inpfile_units) == (net3.title, "GPM")
    assert back.get_link("101").tag == "lined"
    assert back.get_node("123").demand_timeseries_list.category_list() == [None, "mill"]


def test_a_native_network_runs_in_wntr_as_it_does_here(town: leat.Network, tmp_path: Path) -> None:
    town.times.update(duration="12 h", stepping="epanet")
    town.add_control("Hill Road", status="closed", at_time="1 h", enabled=False)
    with pytest.warns(leat.LeatWarning, match="disabled"):
        theirs = in_epanet(town.to_wntr(), tmp_path).node["head"]
    ours = leat.solve(town).node["head"].rename(columns=lambda id: id.replace(" ", "_"))
    assert largest_difference(ours, theirs[ours.columns]) < 0.15


def test_tags_follow_a_new_id_and_go_with_their_element(net3: Any) -> None:
    net3.get_link("101").tag, net3.get_link("105").tag, net3.get_node("101").tag = "iron", "clay", "school"
    network = leat.from_wntr(net3)
    network.get_link("101").id = "trunk"
    network.remove_link("105")
    back = network.to_wntr()
    assert (back.get_link("trunk").tag, back.get_node("101").tag) == ("iron", "school")
