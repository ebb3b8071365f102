"""Each study beside the command, and the forms of its result."""

import json
import math
import pickle
from collections.abc import Callable
from pathlib import Path
from typing import Any

import leat
import pandas as pd
import pytest
from conftest import NETWORKS, command_json

pytestmark = pytest.mark.filterwarnings("ignore::leat.LeatWarning")

TOWN, LOG = NETWORKS / "hill-town.json", NETWORKS / "valve-log.csv"
TRIP = NETWORKS / "hill-town-trip.json"
RIDGE, PRICES = NETWORKS / "ridge-villages.json", NETWORKS / "pe-prices.csv"
SURVEY, SMALL_PIPES = NETWORKS / "hillside.tpo", NETWORKS / "village-prices.csv"
LAYERS = [NETWORKS / "valley-pipes.geojson", NETWORKS / "valley-points.geojson"]
SOLAR, PICO = NETWORKS / "solar-pump.json", NETWORKS / "pico-hydro.json"

STUDIES: dict[str, tuple[Callable[[], leat.Study], list[object]]] = {
    "solve": (lambda: leat.solve(TOWN, duration=7200), ["solve", TOWN, "--duration=2h"]),
    "recover": (
        lambda: leat.recover(TOWN, duration="6 h", export_price=0.2, service_pressure=15, discount_rate="4 %"),
        ["recover", TOWN, "--duration=6h", "--export-price=0.2", "--service-pressure=15m", "--discount-rate=4%"],
    ),
    "age": (lambda: leat.solve(TOWN, quality="age"), ["solve", TOWN, "--quality=age"]),
    "fire flow": (
        lambda: leat.fire_flow(TOWN, at="peak", min_pressure=10, required_flow="25 L/s"),
        ["fireflow", TOWN, "--at=peak", "--min-pressure=10m", "--required=25L/s"],
    ),
    "surge": (
        lambda: leat.surge(TOWN, TRIP, duration=5, rating=120, record="Brow"),
        ["surge", TOWN, "--event", TRIP, "--duration=5s", "--rating=120m", "--record=Brow"],
    ),
    "log": (lambda: leat.recover(logs=LOG, gaps="hold"), ["recover", "--log", LOG, "--gaps=hold"]),
    "import": (lambda: leat.import_layers(LAYERS, tolerance="20 cm"), ["import", *LAYERS, "--tolerance=0.2m"]),
    "pipes": (
        lambda: leat.design_pipes(RIDGE, catalogue=PRICES, min_pressure=10, max_velocity=2),
        ["design", "pipes", RIDGE, "--catalog", PRICES, "--min-pressure=10m", "--max-velocity=2m/s"],
    ),
    "village": (
        lambda: leat.design_village(SURVEY, catalogue=SMALL_PIPES, open_share=1, yield_="2 L/s"),
        ["design", "village", SURVEY, "--catalog", SMALL_PIPES, "--open-share=1", "--yield=2L/s"],
    ),
    "solar": (
        lambda: leat.design_solar(SOLAR, head=18, tilt=12),
        ["design", "solar", SOLAR, "--set=head=18m", "--tilt=12"],
    ),
    "store": (lambda: leat.store(PICO), ["store", PICO]),
}


@pytest.mark.parametrize("name", STUDIES)
def test_a_study_gives_what_the_command_gives_in_every_form(name: str, tmp_path: Path) -> None:
    run, arguments = STUDIES[name]
    study, expected = run(), command_json(*arguments)
    assert study.to_dict() == expected
    assert [warning.code for warning in study.warnings] == [warning["code"] for warning in expected["warnings"]]
    for extension in ("json", "html", "csv"):
        study.save(tmp_path / f"study.{extension}")
    assert json.loads((tmp_path / "study.json").read_bytes()) == expected
    assert "<svg" in (tmp_path / "study.html").read_text(encoding="utf-8")
    assert not pd.read_csv(tmp_path / "study.csv").empty
    unpickled = pickle.loads(pickle.dumps(study))
    assert repr(unpickled) == repr(study)
    assert (
        unpickled.node["head"].equals(study.node["head"])
        if isinstance(study, leat.Results)
        else unpickled.to_dict() == expected
    )
    assert "<table>" in study._repr_html_()
    assert "<style" not in study._repr_html_()
    frames = [getattr(study, name) for name, member in vars(type(study)).items() if isinstance(member, property)]
    tables = [frame for frame in (*frames, *study.frames.values()) if isinstance(frame, pd.DataFrame)]
    assert any(len(table) for table in tables)


@pytest.mark.parametrize(
    "times", [pd.date_range("2026-03-01", periods=48, freq="h"), pd.timedelta_range(0, periods=48, freq="h")]
)
def test_a_frame_of_readings_gives_the_energy_of_its_flow_and_head(times: "pd.Index[Any]") -> None:
    readings = pd.DataFrame({"FT1": 72.0, "Upstream pressure (m)": 80.0}, index=times)
    study = leat.recover(readings, columns={"flow": "FT1:m3/h"}, downstream=30, gaps="hold")
    kilowatts = 9.789 * 0.02 * 50
    assert study.sites["available_kwh_per_year"].iloc[0] == pytest.approx(kilowatts * 8760, rel=2e-3)
    assert study.network is None


def test_a_frame_serves_as_a_catalogue_and_the_design_keeps_its_limit() -> None:
    catalogue = pd.DataFrame({"bore (mm)": [25, 50, 100, 200], "price per m": [1, 3, 9, 27]}, index=list("SMLX"))
    design = leat.design_pipes(leat.example("ridge-villages"), catalogue=catalogue, min_pressure=10)
    assert "M" in design.bill.to_numpy()
    assert design.bill["cost"].sum() == pytest.approx(design["pipe_cost"])
    pressures = leat.solve(design.network).node["pressure"][design.junctions.index]
    assert 10 <= pressures.min().min() < 11
    with pytest.raises(leat.InfeasibleError):
        leat.design_pipes(RIDGE, catalogue=catalogue, min_pressure=900)


def test_a_retrofit_of_named_sites_has_their_machines_in_its_network(tmp_path: Path) -> None:
    scheme = leat.example("loch-turret")
    site = leat.recover(scheme).sites.index[0]
    study = leat.recover(scheme, sites=[site])
    assert list(study.sites.index) == [site]
    assert study.network is not None
    assert leat.solve(study.network, keep="power").link["power"].to_numpy().max() > 0
    study.save(tmp_path / "retrofit.inp")
    assert leat.load(tmp_path / "retrofit.inp").link_ids


def test_a_sudden_closure_gives_joukowskys_rise() -> None:
    network = leat.Network()
    network.add_reservoir("R", head=200)
    network.add_junction("J", elevation=0)
    network.add_junction("tap", elevation=0, demand=0.02)
    network.add_pipe("P", "R", "J", length=1000, diameter=0.3, roughness="0.01 mm")
    network.add_valve("V", "J", "tap", type="TCV", diameter=0.3, setting=1)
    surge = leat.surge(network, close={"V": "0.1 s"}, wave_speed=1000, duration=2.5, record="J")
    rise = 1000 * 0.02 / (math.pi * 0.15**2) / 9.80665
    assert surge.head["J"].max() - surge.head["J"].iloc[0] == pytest.approx(rise, rel=0.02)
    assert surge.flowrate["V"].iloc[[0, -1]].tolist() == pytest.approx([0.02, 0], abs=1e-6)


def test_a_dictionary_serves_as_a_study_file() -> None:
    assert leat.store(json.loads(PICO.read_bytes()))["design"] == leat.store(PICO)["design"]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: leat.recover(TOWN, export_prise=1), 'Did you mean "export_price"'),
        (lambda: leat.recover(TOWN, export_price=float("nan")), "export_price: nan"),
        (lambda: leat.recover(TOWN, capacity_cap="3 m"), "capacity_cap"),
        (lambda: leat.recover(TOWN, upstream=50), "is for readings"),
        (lambda: leat.recover(), "either a network or readings"),
        (lambda: leat.recover(pd.DataFrame()), "readings.csv"),
        (lambda: leat.solve(leat.Network()), "no nodes"),
        (lambda: leat.solve("absent.inp"), "absent.inp: cannot be read"),
        (lambda: leat.store(PICO).save("pico.inp"), "makes no network"),
        (lambda: leat.store(PICO).save("pico.pdf"), "saved as .html"),
        (lambda: leat.design_solar(), "no demand"),
    ],
)
def test_a_bad_setting_names_its_cause(call: Callable[[], object], cause: str) -> None:
    with pytest.raises(leat.InputError, match=cause):
        call()
