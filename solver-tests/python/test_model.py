"""Loops, runs, batches and matrices."""

from collections.abc import Callable
from typing import Any

import leat
import numpy as np
import pandas as pd
import pytest
from conftest import hazen_williams_loss
from scipy.sparse.linalg import spsolve


def test_each_change_gives_the_loss_of_the_formula(line: leat.Network) -> None:
    model = leat.Model(line)
    first = model.solve()
    model.set_diameters(["main"], np.array([0.15]))
    model.set_roughnesses("main", 100)
    model.set_demands({"village": 0.02})
    model.set_reservoir_heads(pd.Series({"spring": 70}))
    assert model.solve().head == pytest.approx([70, 70 - hazen_williams_loss(500, 0.15, 100, 0.02)], abs=2e-3)
    assert first.flowrate == pytest.approx([0.007])
    assert (model.network.get_link("main").diameter, line.get_link("main").diameter) == (0.15, 0.1)


def test_a_series_is_matched_by_its_ids(town: leat.Network) -> None:
    model, pipes = leat.Model(town), town.links.query("kind == 'pipe'")["diameter"]
    model.set_diameters(list(pipes.index), 2 * pipes[::-1])
    assert model.network.links["diameter"][pipes.index].tolist() == pytest.approx((2 * pipes).tolist())


def test_ids_that_change_in_place_are_looked_up_again(town: leat.Network) -> None:
    model, ids = leat.Model(town), ["Hill Road"]
    model.set_diameters(ids, 0.3)
    ids[0] = "Strand"
    model.set_diameters(ids, 0.4)
    assert model.network.links["diameter"][["Hill Road", "Strand"]].tolist() == [0.3, 0.4]


def test_a_demand_keeps_its_categories_shares_whatever_was_set_before(line: leat.Network) -> None:
    line.add_pattern("day", [0.5, 2])
    line.get_node("village").demands = [{"flow": 0.001, "pattern": "day"}, {"flow": 0.003}]
    model = leat.Model(line)
    for total in (0, 0.008):
        model.set_demands("village", total)
    assert [model.solve(time).flowrate[0] for time in (0, "1 h")] == pytest.approx([0.001 + 0.006, 0.004 + 0.006])


@pytest.mark.parametrize(
    "values",
    [[0.2, np.nan], [0.2, -1], [0.2, np.inf], [0.2], [[0.2, 0.2]], ["wide", "wider"], [0.2, 1j], [0.2, None], None],
)
def test_bad_values_raise_and_set_none(town: leat.Network, values: Any) -> None:
    model = leat.Model(town)
    with pytest.raises(leat.InputError):
        model.set_diameters([town.link_ids[0], "Hill Road"], values)
    assert model.network.to_dict() == town.to_dict()


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda model: model.set_diameters("man", 1), 'Did you mean "main"'),
        (lambda model: model.set_settings("main", 1), "pipe main has no setting"),
        (lambda model: model.set_demands("spring", 1), "not a junction"),
        (lambda model: model.set_statuses("main", "ajar"), "not a status"),
        (lambda model: model.solve(-1), "time"),
        (lambda model: model.solve(float("nan")), "time"),
        (lambda model: model.solve(10**30), "time"),
        (lambda model: model.solve(keep="heads"), "not a result"),
        (lambda model: model.solve_batch(), "one or more changes"),
        (lambda model: model.solve_batch(diameters=(["main"], [0.1, 0.2])), "shape"),
        (lambda model: model.solve_batch(diameters=("main", [0.1, np.nan])), "case 1"),
        (lambda model: model.solve_batch(diameters=("main", [0.1]), demands=("village", [1, 2])), "as many cases"),
        (lambda model: model.start().set_setting("main", 1), "no setting"),
    ],
)
def test_a_bad_call_names_its_cause(line: leat.Network, call: Callable[[leat.Model], object], cause: str) -> None:
    with pytest.raises(leat.InputError, match=cause):
        call(leat.Model(line))


def test_a_loop_gives_each_kind_of_warning_once(line: leat.Network) -> None:
    model = leat.Model(line)
    with pytest.warns(leat.LeatWarning, match="negative_pressure") as caught:
        for head in (12, 13, 14):
            model.set_reservoir_heads("spring", head)
            assert [warning.ids for warning in model.solve().warnings] == [["village"]]
    assert len(caught) == 1
    with pytest.warns(leat.LeatWarning, match="suspect_diameter"):
        model.set_diameters("main", 150)


def test_a_batch_gives_the_formula_for_every_case(line: leat.Network) -> None:
    diameters, flows = np.linspace(0.1, 0.3, 300), np.linspace(0.01, 0.001, 300)
    model = leat.Model(line)
    batch = model.solve_batch(diameters=pd.DataFrame({"main": diameters}), demands=(["village"], flows[:, None]))
    losses = [hazen_williams_loss(500, diameter, 120, flow) for diameter, flow in zip(diameters, flows, strict=True)]
    assert batch.solved.all()
    assert 60 - batch.head[:, 1] == pytest.approx(losses, rel=2e-4)
    assert model.solve().flowrate == pytest.approx([0.007])


def test_a_case_with_no_solution_is_nan_and_spoils_no_other(line: leat.Network) -> None:
    line.add_junction("end")
    line.add_flow_controller("forced", "village", "end", flow=0)
    model = leat.Model(line)
    with pytest.warns(leat.LeatWarning) as caught:
        batch = model.solve_batch(settings=("forced", [0, 0.001, 0]))
    assert any(str(warning.message).startswith("no_solution: in case 1") for warning in caught)
    assert batch.solved.tolist() == [True, False, True]
    assert batch.flowrate[:, 0] == pytest.approx([0.007, np.nan, 0.007], nan_ok=True)
    model.set_settings("forced", 0.001)
    with pytest.raises(leat.NoSolutionError) as failure:
        model.solve()
    assert "forced" in failure.value.ids


@pytest.mark.filterwarnings("ignore:cut_off")
def test_a_run_obeys_changes_between_its_steps() -> None:
    network = leat.Network()
    network.add_tank("tank", elevation=30, level=3, max_level=4, diameter=10)
    network.add_junction("village", demand=0.005)
    network.add_pipe("main", "tank", "village", length=500, diameter=0.1, hazen_williams=120)
    network.times.duration = "6 h"
    model = leat.Model(network)

    run = model.start()
    for state in run:
        if state.time == 7200:
            run.set_status("main", "closed")
    assert (state.time, state.pressure[0]) == (21600, pytest.approx(3 - 0.005 * 7200 / (25 * np.pi)))

    run = model.start()
    assert run.advance_to("1:30").pressure[0] == pytest.approx(3 - 0.005 * 5400 / (25 * np.pi))
    assert sum(step.flowrate[0] * step.duration for step in iter(run.advance, None)) == pytest.approx(0.005 * 16200)


def test_the_matrices_give_continuity_and_sensitivities(line: leat.Network) -> None:
    model = leat.Model(line)
    state = model.solve()
    assert model.incidence_matrix().T @ state.flowrate == pytest.approx(-state.demand)
    # A loss that goes as Q^1.852 has the slope 1.852 h / Q.
    by_demand = spsolve(model.jacobian().tocsc(), -np.array([0.0, 0, 1]))
    assert by_demand == pytest.approx([1, 0, -1.852 * hazen_williams_loss(500, 0.1, 120, 0.007) / 0.007], rel=1e-3)
