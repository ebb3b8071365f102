"""Loading, building, editing and saving networks."""

import copy
import datetime
import pickle
from pathlib import Path
from typing import Any

import leat
import numpy as np
import pandas as pd
import pytest
from conftest import NETWORKS, hazen_williams_loss


def pressure(network: leat.Network, node: str) -> float:
    return float(leat.solve(network).node["pressure"][node].iloc[0])


def test_a_built_network_has_the_loss_of_the_formula(line: leat.Network) -> None:
    assert pressure(line, "village") == pytest.approx(50 - hazen_williams_loss(500, 0.1, 120, 0.007), abs=2e-3)
    line.get_link("main").diameter *= 1.5
    line.get_node("village").update(demand=0.02, elevation="20 ft")
    assert pressure(line, "village") == pytest.approx(53.904 - hazen_williams_loss(500, 0.15, 120, 0.02), abs=2e-3)


def test_a_bare_pressure_is_in_metres_wherever_it_stands(line: leat.Network) -> None:
    line.add_junction("lane", elevation=0, demand=0.001)
    valve = line.add_valve("PRV", "village", "lane", type="PRV", diameter=0.1, setting=25)
    assert [valve.setting, pressure(line, "lane")] == pytest.approx([25, 25])
    line.add_control("PRV", setting=15, node="village", above=30)
    assert pressure(line, "lane") == pytest.approx(15)
    line.controls[0].above = 45
    assert pressure(line, "lane") == pytest.approx(25)

    line.times.duration = datetime.timedelta(hours=1)
    condition = {"watch": "pressure", "of": "village", "is": "<", "value": 45}
    line.add_rule("low", if_=[condition], then=[{"link": "PRV", "setting": 12}])
    with pytest.warns(leat.LeatWarning, match="rule_true_at_start"):
        assert leat.solve(line).node["pressure"]["lane"].tolist() == pytest.approx([25, 12])
    line.options.pressure_limits = {"required": 48}
    assert (line.options.pressure_limits["required"], line.times.duration) == (48, 3600)


def test_a_demand_of_several_categories_is_scaled_as_a_whole(line: leat.Network) -> None:
    line.add_pattern("day", np.array([0.5, 2]))
    village = line.get_node("village")
    village.demands = [{"flow": 0.001, "category": "homes", "pattern": "day"}, {"flow": "3 L/s", "category": "mill"}]
    village.demand *= 0.5
    assert [(demand["category"], demand["flow"]) for demand in village.demands] == [("homes", 5e-4), ("mill", 15e-4)]
    assert leat.solve(line, duration="1 h").node["demand"]["village"].tolist() == pytest.approx([0.00175, 0.0025])


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"diameter": -1}, "pipe main has a diameter of -1 m"),
        ({"diameter": float("nan")}, "link main: diameter: nan is not a finite number"),
        ({"diameter": "3 L/s"}, "pipe main: diameter"),
        ({"diamter": 0.2}, 'Did you mean "diameter"'),
        ({"roughness": 130}, "give only one of"),
        ({"end_node": "vilage"}, '"vilage" is not a node'),
        ({"length": object()}, "not a number"),
        ({"id": "other", "length": 0}, "length"),
    ],
)
def test_a_bad_edit_names_its_cause_and_changes_nothing(line: leat.Network, changes: Any, cause: str) -> None:
    before = line.to_dict()
    with pytest.raises(leat.InputError, match=cause):
        line.get_link("main").update(**changes)
    assert line.to_dict() == before


def test_a_bad_addition_or_removal_changes_nothing(line: leat.Network) -> None:
    before = line.to_dict()
    with pytest.raises(leat.InputError, match="same id"):
        line.add_pipe("main", "spring", "village", length=1, diameter=1, manning=0.01)
    with pytest.raises(leat.InputError, match="tank T"):
        line.add_tank("T", elevation=0, level=5, max_level=4, diameter=10)
    with pytest.raises(leat.InputError, match="used by pipe main"):
        line.remove_node("village")
    with pytest.raises(TypeError):
        line.get_node("village").position[0] = 1
    with pytest.raises(AttributeError, match="It has: id"):
        _ = line.get_node("village").base_demand
    assert line.to_dict() == before


def test_a_slip_that_an_edit_makes_is_warned_of_until_it_is_mended(line: leat.Network) -> None:
    line.get_link("main").diameter = 150
    with pytest.warns(leat.LeatWarning, match="suspect_diameter: main") as caught:
        leat.solve(line)
    assert caught[0].filename == __file__
    line.get_link("main").diameter = 0.15
    assert leat.solve(line).warnings == []


def test_a_fault_in_a_file_has_its_line(tmp_path: Path) -> None:
    path = tmp_path / "bad.inp"
    path.write_text("[JUNCTIONS]\nA 0 1\n[RESERVOIRS]\nR 9\n[PIPES]\nP R B 10 100 100\n")
    with pytest.raises(leat.InputError) as caught:
        leat.load(path)
    assert [problem.place for problem in pickle.loads(pickle.dumps(caught.value)).problems] == [f"{path}:6"]


def test_frames_go_back_as_edits_or_not_at_all(town: leat.Network) -> None:
    before, nodes, links = town.to_dict(), town.nodes, town.links
    town.update_nodes(nodes)
    town.update_links(links)
    assert town.to_dict() == before

    links.loc[links["kind"] == "pipe", "length"] += 1
    town.update_links(links)
    assert town.get_link("Hill Road").length == links.loc["Hill Road", "length"]
    before = town.to_dict()
    with pytest.raises(leat.InputError, match="Hill Road"):
        town.update_links(pd.DataFrame({"diameter": [0.5, -1]}, index=[links.index[0], "Hill Road"]))
    assert town.to_dict() == before


def test_copies_and_pickles_keep_the_order_and_are_edited_alone(line: leat.Network) -> None:
    line.add_junction("lane", elevation=0)
    line.add_valve("gate", "village", "lane", type="TCV", diameter=0.1, setting=2)
    line.add_pipe("spur", "spring", "lane", length=900, diameter=0.05, hazen_williams=100)
    line.add_control("gate", status="closed", node="village", below=49)
    expected = leat.solve(line).link["flowrate"]
    for other in (copy.deepcopy(line), pickle.loads(pickle.dumps(line))):
        assert (other.node_ids, other.link_ids) == (["spring", "village", "lane"], ["main", "gate", "spur"])
        pd.testing.assert_frame_equal(leat.solve(other).link["flowrate"], expected)
        other.remove_link("spur")
    assert "spur" in line.link_ids


@pytest.mark.parametrize("name", ["line.json", "line.inp"])
def test_a_saved_network_reads_back(line: leat.Network, tmp_path: Path, name: str) -> None:
    line.save(tmp_path / name)
    assert pressure(leat.load(tmp_path / name), "village") == pytest.approx(pressure(line, "village"), abs=1e-3)
    assert leat.Network.from_dict(line.to_dict()).to_dict() == line.to_dict()


def test_layers_have_the_networks_places(line: leat.Network) -> None:
    line.crs = "EPSG:27700"
    line.get_link("main").vertices = [(400_000, 300_375)]
    nodes, links = line.to_gis()
    assert (nodes.crs.to_epsg(), nodes.geometry["village"].x) == (27700, 400_500)
    assert links.length["main"] == 375 + 625
    with pytest.warns(leat.LeatWarning, match="length_differs"):
        back = leat.import_layers({"nodes": nodes, "links": links}).network
    assert pressure(back, "village") == pytest.approx(pressure(line, "village"))


@pytest.mark.filterwarnings("ignore::leat.LeatWarning")
def test_geodataframes_import_as_their_files_do() -> None:
    import geopandas

    paths = {name: NETWORKS / f"valley-{name}.geojson" for name in ("pipes", "points")}
    frames = {f"valley-{name}": geopandas.read_file(path).to_crs(3857) for name, path in paths.items()}
    of_files, of_frames = leat.import_layers(list(paths.values())), leat.import_layers(frames)
    assert of_frames.is_complete
    assert of_frames.network.crs == "EPSG:3857"
    assert of_frames["pipe_length_m"] == pytest.approx(of_files["pipe_length_m"], rel=1e-6)
    heads = [leat.solve(made.network).node["head"] for made in (of_files, of_frames)]
    pd.testing.assert_frame_equal(heads[0], heads[1], atol=1e-3)


@pytest.mark.filterwarnings("ignore::leat.LeatWarning")
def test_an_incomplete_import_is_solved_only_once_its_needs_are_met() -> None:
    network = leat.import_layers(NETWORKS / "valley-pipes.geojson", elevation=100, total_demand="2 L/s").network
    with pytest.raises(leat.InputError, match="needs a source"):
        leat.solve(network)
    network.add_reservoir("well", head=150)
    network.add_pipe("feed", "well", network.node_ids[0], length=10, diameter=0.2, hazen_williams=140)
    network.clear_needs()
    assert leat.solve(network).link["flowrate"]["feed"].iloc[0] == pytest.approx(0.002)


def test_the_quality_of_a_built_network_decays_over_its_travel_time(line: leat.Network) -> None:
    line.quality.update(analysis="chemical", bulk_per_day=-24)
    line.get_node("spring").initial_quality = 2
    hours = 500 * np.pi * 0.05**2 / 0.007 / 3600
    quality = leat.solve(line, duration="2 h").node["quality"]["village"]
    assert quality.iloc[-1] == pytest.approx(2e-3 * np.exp(-hours), rel=2e-3)
