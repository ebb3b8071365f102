//! Runs that the caller advances, states at any time, and owned results.

use std::f64::consts::FRAC_PI_4;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use leat::network::*;
use leat::{Context, Error, Model, Progress, Run};

use super::WEIGHT;
use crate::support::{assert_close, hazen_williams, project_file};

const HOUR: u64 = 3600;
const GRAVITY: f64 = 9.80665;

fn pipe() -> Conduit {
    Conduit::new(500.0, 0.1, Friction::HazenWilliams(120.0))
}

fn loss(flow: f64) -> f64 {
    hazen_williams(flow, 500.0, 0.1, 120.0)
}

/// A network with links `L0`, `L1` and so on, each between the nodes at two positions.
fn network<const N: usize, const L: usize>(
    nodes: [Node; N],
    links: [(usize, usize, Component); L],
) -> (Network, [NodeId; N], [LinkId; L]) {
    let mut network = Network::new();
    let nodes = nodes.map(|node| network.add_node(node).unwrap());
    let links = links.map(|(from, to, component)| {
        network.add_link(&format!("L{}", network.links().len()), nodes[from], nodes[to], component).unwrap()
    });
    (network, nodes, links)
}

fn town() -> [Node; 2] {
    [Node::reservoir("R", 50.0), Node::junction("J", 0.0, 0.01)]
}

fn frozen() -> Network {
    leat::load(project_file("solver-tests/version-1/network.json")).unwrap().network
}

#[test]
fn velocity_and_head_loss_do_not_depend_on_a_links_direction() {
    let nodes = [Node::reservoir("R", 50.0), Node::junction("A", 0.0, 0.0), Node::junction("B", 0.0, 0.01)];
    let links = [(0, 1, Pump::with_curve(&[[0.01, 30.0]]).into()), (2, 1, pipe().into()), (2, 0, pipe().into())];
    let (network, _, [pump, reversed, closed]) = network(nodes, links);
    let mut model = Model::new(network).unwrap();
    model.set_status(closed, Status::Closed).unwrap();
    let state = model.solve().unwrap();
    assert_close(state.velocity(reversed), 0.01 / (FRAC_PI_4 * 0.01), 1e-9);
    assert_close(state.head_loss(reversed), loss(0.01), 1e-3);
    assert_close(state.head_drop(reversed), -loss(0.01), 1e-3);
    assert_close(state.head_loss(pump), -30.0, 1e-3);
    assert_eq!([state.velocity(pump), state.velocity(closed), state.head_loss(closed)], [None, Some(0.0), Some(0.0)]);
}

#[test]
fn a_junctions_outflow_is_given_by_its_parts() {
    let links = [(0, 1, Valve::pressure_reducing(0.1, 16.0).into()), (1, 0, pipe().with_check_valve().into())];
    let (mut network, [_, tap], [valve, leaky]) = network(town(), links);
    network.options_mut().pressure_limits = Some(PressureLimits::new(0.0, 25.0));
    network.junction_mut(tap).unwrap().emitter = Some(0.001);
    network.pipe_mut(leaky).unwrap().set_leak(Some(Leak::new(1e-7, 0.0)));
    let state = Model::new(network).unwrap().solve().unwrap().snapshot();
    let leakage = 0.6 * 500.0 * 1e-7 * (2.0 * GRAVITY * 16.0).sqrt();
    assert_close(state.unmet_demand(tap), 0.002, 1e-7);
    assert_close(state.emitter_flow(tap), 0.004, 1e-7);
    assert_close(state.leakage(tap), leakage, 1e-7);
    assert_close(state.demand(tap), 0.008 + 0.004 + leakage, 2e-7);
    assert_eq!((state.setting(valve), state.setting(leaky)), (Some(16.0), None));
    assert_eq!((state.statuses(), state.heads()), (&[Status::Active, Status::Closed][..], &[50.0, 16.0][..]));
}

#[test]
fn steps_cover_a_draining_tank_to_any_second() {
    // Torricelli: the root of the level falls at a steady rate.
    let (area, opening) = (FRAC_PI_4 * 25.0, 0.002);
    let level = |time: f64| (2.0 - opening / area * (GRAVITY / 2.0).sqrt() * time).powi(2);
    let nodes = [Node::tank("T", 0.0, Tank::cylinder(5.0, 4.0, 5.0)), Node::reservoir("out", 0.0)];
    let (mut network, [tank, _], [outlet]) = network(nodes, [(0, 1, Orifice::new(opening, 1.0).into())]);
    network.set_duration(HOUR);
    let mut run = Run::new(Model::new(network).unwrap());
    let (mut clock, mut drained) = (0, 0.0);
    for until in [1234, HOUR] {
        while let Some(step) = run.advance_until(until).unwrap() {
            assert_eq!(step.state().time(), clock);
            clock += step.duration();
            drained += step.state().flow(outlet) * step.duration() as f64;
        }
        assert_eq!((clock, run.time(), run.is_report_time()), (until, until, until == HOUR));
        let state = run.solve().unwrap();
        assert_close(state.pressure(tank), level(until as f64), 2e-3);
        assert_close(state.tank_volume(tank), 4.0 * area - drained, 1e-6);
    }
    assert!(run.advance().unwrap().is_none() && run.is_finished() && run.advance().unwrap().is_none());
    assert_eq!(run.into_model().solve().unwrap().pressure(tank), Some(4.0));
}

#[test]
fn a_run_of_no_duration_has_one_step() {
    let (network, _, [main]) = network(town(), [(0, 1, pipe().into())]);
    let mut model = Model::new(network).unwrap();
    let mut run = model.start();
    let step = run.advance().unwrap().unwrap();
    assert_eq!((step.duration(), step.state().flow(main)), (0, 0.01));
    assert!(run.advance().unwrap().is_none());
}

#[test]
fn a_plain_pipe_can_be_closed_and_opened_between_steps() {
    let (mut network, [_, tap], [first, second]) = network(town(), [(0, 1, pipe().into()), (0, 1, pipe().into())]);
    network.set_duration(5 * HOUR);
    let mut model = Model::new(network).unwrap();
    let mut run = model.start();
    for (link, status, head) in [
        (first, Status::Closed, Some(50.0 - loss(0.01))),
        (second, Status::Closed, None),
        (first, Status::Open, Some(50.0 - loss(0.01))),
    ] {
        run.advance().unwrap();
        run.solve().unwrap();
        run.set_status(link, status).unwrap();
        let state = run.solve().unwrap();
        assert_eq!((state.status(link), state.head(tap).is_some()), (status, head.is_some()));
        assert_close(state.head(tap).unwrap_or(0.0), head.unwrap_or(0.0), 1e-3);
    }
    assert!(run.set_setting(first, 1.0).is_err());
    assert_eq!(run.warnings()[0].first_time_s, Some(2 * HOUR));
    assert_close(model.solve().unwrap().head(tap), 50.0 - loss(0.005), 1e-3);
}

#[test]
fn a_change_that_was_never_solved_is_forgotten() {
    let (network, _, [first, _]) = network(town(), [(0, 1, pipe().into()), (0, 1, pipe().into())]);
    let mut model = Model::new(network).unwrap();
    model.start().set_status(first, Status::Closed).unwrap();
    model.set_status(first, Status::Closed).unwrap();
    let mut run = model.start();
    run.set_status(first, Status::Open).unwrap();
    assert_close(run.solve().unwrap().flow(first), 0.005, 1e-6);
    assert_eq!(model.solve().unwrap().flow(first), 0.0);
}

#[test]
fn a_callers_change_acts_as_a_timed_control_does() {
    for stepping in [Stepping::Epanet, Stepping::Accurate] {
        let mut network = frozen();
        network.set_stepping(stepping);
        let changes = [
            (0, "TCV", Action::Setting(40.0)),
            (2, "Link", Action::Status(Status::Closed)),
            (2, "PSV", Action::Status(Status::Open)),
            (4, "FCV", Action::Setting(0.001)),
            (6, "Link", Action::Status(Status::Open)),
            (8, "Jockey", Action::Setting(0.8)),
            (10, "PRV", Action::Setting(12.0)),
            (12, "GPV", Action::Status(Status::Closed)),
        ]
        .map(|(hour, id, action)| (hour * HOUR, network.link(id).unwrap(), action));
        let mut run = Run::new(Model::new(network.clone()).unwrap());
        let controls = changes.map(|(time, link, action)| Control::new(link, action, Trigger::Time(time)));
        network.controls_mut().extend(controls);
        for expected in Model::new(network).unwrap().simulate().unwrap().snapshots() {
            while run.advance_until(expected.time()).unwrap().is_some() {}
            for (_, link, action) in changes.into_iter().filter(|(time, ..)| *time == expected.time()) {
                match action {
                    Action::Status(status) => run.set_status(link, status).unwrap(),
                    Action::Setting(setting) => run.set_setting(link, setting).unwrap(),
                    _ => unreachable!(),
                }
            }
            let found = run.solve().unwrap().snapshot();
            assert_eq!(found.statuses(), expected.statuses());
            for (found, expected) in found.flows().iter().zip(expected.flows()) {
                assert_close(*found, *expected, 1e-5);
            }
        }
    }
}

#[test]
fn a_run_can_go_on_after_a_time_with_no_solution() {
    let (network, _, [forced]) = network(town(), [(0, 1, FlowController::new(0.03).into())]);
    let mut model = Model::new(network).unwrap();
    let mut run = model.start();
    assert!(matches!(run.advance(), Err(Error::NoSolution(_))));
    assert!(run.set_setting(forced, f64::NAN).is_err());
    run.set_setting(forced, 0.01).unwrap();
    assert_close(run.advance().unwrap().unwrap().state().flow(forced), 0.01, 1e-12);
}

#[test]
fn a_state_at_any_time_follows_patterns_and_timed_controls_but_not_tanks() {
    let nodes = [Node::tank("T", 50.0, Tank::cylinder(5.0, 4.0, 5.0)), Node::junction("J", 0.0, 0.01)];
    let (mut network, [tank, tap], [valve]) = network(nodes, [(0, 1, Valve::pressure_reducing(0.1, 30.0).into())]);
    let pattern = network.add_pattern("day", [1.0, 2.0, 3.0]).unwrap();
    network.junction_mut(tap).unwrap().demands_mut()[0].pattern = Some(pattern);
    network.times_mut().start_clock = 6 * HOUR;
    network.controls_mut().extend([
        Control::new(valve, Action::Setting(20.0), Trigger::Time(10 * HOUR)),
        Control::new(valve, Action::Setting(25.0), Trigger::ClockTime(8 * HOUR)),
        Control::new(valve, Action::Setting(5.0), Trigger::Below(tank, 1.0)),
    ]);
    let mut model = Model::new(network).unwrap();
    for (hour, pressure) in [(26, 25.0), (0, 30.0), (1, 30.0), (2, 25.0), (9, 25.0), (10, 20.0), (25, 20.0), (40, 25.0)]
    {
        let state = model.solve_at(hour * HOUR).unwrap();
        assert_eq!((state.time(), state.pressure(tank)), (hour * HOUR, Some(4.0)));
        assert_close(state.pressure(tap), pressure, 1e-9);
        assert_close(state.demand(tap), 0.01 * (1 + hour % 3) as f64, 1e-12);
    }
    assert!(model.set_tank_level(tank, 5.1).is_err());
    model.set_tank_level(tank, 0.5).unwrap();
    assert_close(model.solve_at(9 * HOUR).unwrap().pressure(tap), 5.0, 1e-9);
}

#[test]
fn a_valve_can_be_fixed_open_and_made_active_again() {
    let valve = Valve::pressure_reducing(0.1, 30.0).with_minor_loss(2.0);
    let (network, [_, tap], [valve]) = network(town(), [(0, 1, valve.into())]);
    let mut model = Model::new(network).unwrap();
    let open = 50.0 - (0.01 / (FRAC_PI_4 * 0.01)).powi(2) / GRAVITY;
    model.set_setting(valve, 20.0).unwrap();
    for (status, pressure) in [(Status::Open, open), (Status::Active, 20.0)] {
        model.set_status(valve, status).unwrap();
        assert_close(model.solve().unwrap().pressure(tap), pressure, 1e-4);
    }
    assert!(
        model.set_setting(valve, f64::NAN).is_err() && model.set_roughness(valve, Friction::Manning(0.01)).is_err()
    );
    assert!(model.set_reservoir_head(tap, 1.0).is_err());
    assert_close(model.solve().unwrap().pressure(tap), 20.0, 1e-4);
}

#[test]
fn results_are_owned_and_count_energy_over_every_step() {
    let (mut network, _, [pump]) = network(town(), [(0, 1, Pump::with_curve(&[[0.01, 30.0]]).into())]);
    network.set_duration(3 * HOUR);
    network.controls_mut().push(Control::new(pump, Action::Setting(0.0), Trigger::Time(HOUR + 1800)));
    let prices = network.energy_prices_mut();
    (prices.price, prices.demand_charge) = (0.2, 10.0);
    let results = std::thread::spawn(|| Model::new(network).unwrap().simulate().unwrap()).join().unwrap();
    let kilowatts = WEIGHT * 0.01 * 30.0 / 0.75 / 1000.0;
    assert_close(results.energy_kwh(pump), 1.5 * kilowatts, 1e-3);
    assert_close(results.energy_cost(pump), 0.2 * 1.5 * kilowatts, 1e-3);
    assert_close(results.demand_charge(), 10.0 * kilowatts, 1e-2);
    assert_close(results.at(HOUR).unwrap().power(pump), 1000.0 * kilowatts, 0.5);
    assert_eq!(results.at(2 * HOUR).unwrap().setting(pump), Some(0.0));
    assert!(results.snapshots().len() == 4 && results.at(1800).is_none());
    assert_eq!(results.warnings()[0].first_time_s, Some(HOUR + 1800));
}

#[test]
fn a_simulation_reports_progress_and_can_be_cancelled() {
    let (cancel, reached) = (AtomicBool::new(false), AtomicU64::new(0));
    let watch = |progress: Progress| {
        assert_eq!(progress.total, 30 * HOUR);
        reached.store(progress.done, Ordering::Relaxed);
        cancel.store(progress.done >= 4 * HOUR, Ordering::Relaxed);
    };
    let (context, mut model) = (Context::default().with_progress(&watch), Model::new(frozen()).unwrap());
    assert!(matches!(context.with_cancel(&cancel).simulate(&mut model), Err(Error::Cancelled)));
    assert_eq!(reached.load(Ordering::Relaxed), 4 * HOUR);
    assert_eq!(context.simulate(&mut model).unwrap().snapshots().len(), 16);
    assert_eq!(reached.load(Ordering::Relaxed), 30 * HOUR);
}
