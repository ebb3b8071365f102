//! Properties that hold on any network, tried on seeded random ones.
//!
//! `PROPTEST_CASES=100000 cargo test random_networks` tries more of them.

mod layout;
mod plain_check;
mod service;
mod strategies;

use std::f64::consts::FRAC_PI_4;

use leat::studies::Settings;
use leat::studies::surge::SurgeSettings;
use leat::{Component, Context, Friction, LinkId, Model, Observer, State, Status};
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{RngSeed, contextualize_config};

use layout::{Layout, PLACEHOLDER_BORE, Part, Point, TANK_HEIGHT};
use plain_check::Solution;
use strategies::{any_network, friction, monotone_network, pipework, valved_network};

fn seeded(cases: u32) -> ProptestConfig {
    contextualize_config(ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(2012),
        failure_persistence: None,
        ..ProptestConfig::default()
    })
}

fn solve(layout: &Layout, model: &mut Model) -> Solution {
    Solution::of(model.solve().unwrap_or_else(|error| panic!("{error}\n{}", layout.file())))
}

/// Each solution is within the solver's tolerance of the truth, which errors along a path can add to.
/// Heads are compared at the nodes that `is_compared` picks.
fn difference(
    first: &Solution,
    second: &Solution,
    flow_slack: f64,
    is_compared: impl Fn(usize) -> bool,
) -> Option<String> {
    for (node, (a, b)) in first.heads.iter().zip(&second.heads).enumerate().filter(|&(node, _)| is_compared(node)) {
        if !((a - b).abs() < 1e-3 || (a.is_nan() && b.is_nan())) {
            return Some(format!("node {node}: heads {a} and {b}"));
        }
    }
    let flows = first.flows.iter().zip(&second.flows).enumerate();
    let mut different = flows.filter(|(_, (a, b))| (*a - *b).abs() > flow_slack);
    different.next().map(|(link, (a, b))| format!("link {link}: flows {a} and {b}"))
}

/// A check valve opens only for 0.15 mm of head, which would drive about this flow through it.
const SWITCHING_FLOW: f64 = 1e-4;

/// The library's own residuals, if they are larger than its documentation promises.
fn excessive_residuals(state: State<'_>) -> Option<String> {
    let residuals = state.residuals();
    let is_converged = residuals.head_m <= 1.01e-4 && residuals.flow_m3s <= 1e-7;
    (!is_converged).then(|| format!("{residuals:?}"))
}

/// Checks each reported state, and keeps its own account of the water in each tank.
struct Auditor<'a> {
    layout: &'a Layout,
    /// For each node, the level that its inflows have brought it to.
    levels: Vec<f64>,
    /// Events fall on whole seconds, so each step may be out by the level that a second of flow makes.
    allowances: Vec<f64>,
    fault: Option<String>,
}

impl<'a> Auditor<'a> {
    fn new(layout: &'a Layout) -> Self {
        let level = |point: &Point| if let Point::Tank { level, .. } = *point { level } else { 0.0 };
        let levels = layout.points.iter().map(level).collect();
        Self { layout, levels, allowances: vec![1e-9; layout.points.len()], fault: None }
    }
}

impl Observer for Auditor<'_> {
    fn report(&mut self, state: State<'_>) {
        let solution = Solution::of(state);
        let mut fault = self.layout.fault(&solution).or(excessive_residuals(state));
        for (node, point) in self.layout.points.iter().enumerate() {
            let (level, by_flows) = (solution.heads[node] - point.elevation(), self.levels[node]);
            if matches!(point, Point::Tank { .. }) && (level - by_flows).abs() > self.allowances[node] {
                fault = Some(format!("tank {node} is at {level} m, and its flows give {by_flows} m"));
            }
        }
        self.fault = self.fault.take().or(fault.map(|fault| format!("at {} s, {fault}", state.time())));
    }

    fn interval(&mut self, state: State<'_>, seconds: u64) {
        let solution = Solution::of(state);
        self.fault = self.fault.take().or(excessive_residuals(state));
        if solution.demands.iter().sum::<f64>().abs() > 1e-6 {
            self.fault.get_or_insert(format!("at {} s, the outflows do not add up to the inflows", state.time()));
        }
        for (node, point) in self.layout.points.iter().enumerate() {
            if let Point::Tank { diameter, overflows, .. } = *point {
                let rate = solution.demands[node] / (FRAC_PI_4 * diameter * diameter);
                let level = self.levels[node] + rate * seconds as f64;
                self.levels[node] = if overflows { level.min(TANK_HEIGHT) } else { level };
                self.allowances[node] += rate.abs();
            }
        }
    }
}

#[derive(Debug, Clone, Copy)]
enum Edit {
    Diameter(Index, f64),
    Demand(Index, f64),
    Emitter(Index, f64),
    Roughness(Index, Friction),
    /// With a share of the range of a valve's setting.
    Setting(Index, f64),
    Closed(Index, bool),
    /// With a share of the range of a reservoir's head or a tank's level.
    Level(Index, f64),
    Solve,
    Run,
    /// A run that closes a link, and is then dropped.
    AbandonedRun(Index),
}

fn link_id(model: &Model, link: usize) -> LinkId {
    model.network().link(&format!("l{link}")).unwrap()
}

/// `Active` puts any link into service.
fn status(is_closed: bool) -> Status {
    if is_closed { Status::Closed } else { Status::Active }
}

/// One of the positions that `is_wanted` picks, if there is any.
fn pick<T>(index: Index, items: &[T], is_wanted: impl Fn(&T) -> bool) -> Option<usize> {
    let wanted: Vec<usize> = (0..items.len()).filter(|&at| is_wanted(&items[at])).collect();
    (!wanted.is_empty()).then(|| *index.get(&wanted))
}

fn pick_valve(index: Index, layout: &Layout) -> Option<usize> {
    pick(index, &layout.parts, |(_, part)| {
        matches!(part, Part::Prv(_) | Part::Psv(_) | Part::Fcv(_) | Part::Tcv(_) | Part::Pcv(_))
    })
}

impl Edit {
    fn any() -> impl Strategy<Value = Self> {
        let or_else = |special: f64, usual| (any::<Index>(), prop_oneof![1 => Just(special), 2 => usual]);
        prop_oneof![
            3 => or_else(PLACEHOLDER_BORE, 0.05..0.5).prop_map(|(link, diameter)| Self::Diameter(link, diameter)),
            3 => or_else(0.0, 0.0..0.01).prop_map(|(node, flow)| Self::Demand(node, flow)),
            3 => or_else(0.0, 1e-5..1e-3).prop_map(|(node, coefficient)| Self::Emitter(node, coefficient)),
            2 => (any::<Index>(), friction()).prop_map(|(link, friction)| Self::Roughness(link, friction)),
            2 => (any::<Index>(), 0.0..1.0).prop_map(|(link, share)| Self::Setting(link, share)),
            4 => any::<(Index, bool)>().prop_map(|(link, is_closed)| Self::Closed(link, is_closed)),
            3 => or_else(0.0, 0.0..1.0).prop_map(|(node, share)| Self::Level(node, share)),
            8 => Just(Self::Solve),
            2 => Just(Self::Run),
            1 => any::<Index>().prop_map(Self::AbandonedRun),
        ]
    }

    /// Makes the same change to a layout and to its model.
    fn apply(self, layout: &mut Layout, model: &mut Model) {
        match self {
            Self::Diameter(link, diameter) => {
                let link = link.index(layout.parts.len());
                if let Part::Pipe(pipe) = &mut layout.parts[link].1 {
                    pipe.diameter = diameter;
                    model.set_diameter(link_id(model, link), diameter).unwrap();
                }
            }
            Self::Demand(node, value) | Self::Emitter(node, value) => {
                let node = node.index(layout.points.len());
                let id = model.network().node(&format!("n{node}")).unwrap();
                let Point::Junction(junction) = &mut layout.points[node] else { return };
                if let Self::Demand(..) = self {
                    junction.demand = value;
                    model.set_demand(id, value).unwrap();
                } else {
                    junction.emitter = Some(value);
                    model.set_emitter(id, value).unwrap();
                }
            }
            Self::Roughness(link, friction) => {
                let link = link.index(layout.parts.len());
                if let Part::Pipe(pipe) = &mut layout.parts[link].1 {
                    pipe.friction = friction;
                    model.set_roughness(link_id(model, link), friction).unwrap();
                }
            }
            Self::Setting(link, share) => {
                let Some(link) = pick_valve(link, layout) else { return };
                model.set_setting(link_id(model, link), layout.set_setting(link, share).unwrap()).unwrap();
            }
            Self::Closed(link, is_closed) => {
                // Closed links are opened first, since few others would be.
                let link =
                    layout.closed.first().copied().filter(|_| !is_closed).unwrap_or(link.index(layout.parts.len()));
                layout.set_closed(link, is_closed);
                model.set_status(link_id(model, link), status(is_closed)).unwrap();
            }
            Self::Level(node, share) => {
                let has_level = |point: &Point| matches!(point, Point::Reservoir { .. } | Point::Tank { .. });
                let node = pick(node, &layout.points, has_level).unwrap();
                let id = model.network().node(&format!("n{node}")).unwrap();
                if let Point::Reservoir { head } = &mut layout.points[node] {
                    *head = 40.0 + 60.0 * share;
                    model.set_reservoir_head(id, *head).unwrap();
                } else if let Point::Tank { level, .. } = &mut layout.points[node] {
                    *level = TANK_HEIGHT * share;
                    model.set_tank_level(id, *level).unwrap();
                }
            }
            Self::AbandonedRun(link) => {
                let link = link_id(model, link.index(layout.parts.len()));
                let mut run = model.start();
                run.set_status(link, Status::Closed).unwrap();
                assert_eq!(run.advance().unwrap().unwrap().state().flow(link), 0.0);
            }
            Self::Solve => assert_eq!(layout.fault(&solve(layout, model)), None, "{}", layout.file()),
            Self::Run => model.run(&mut |_: State<'_>| {}).unwrap_or_else(|error| panic!("{error}\n{}", layout.file())),
        }
    }
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn looped_pipework_meets_its_equations(layout in pipework()) {
        let solution = solve(&layout, &mut layout.model());
        prop_assert!(solution.heads.iter().all(|head| head.is_finite()));
        prop_assert_eq!(layout.fault(&solution), None);
    }

    #[test]
    fn valves_and_pumps_settle_in_lawful_states(layout in valved_network()) {
        prop_assert_eq!(layout.fault(&solve(&layout, &mut layout.model())), None);
    }

    #[test]
    fn every_component_settles_in_a_lawful_state(layout in any_network()) {
        prop_assert_eq!(layout.fault(&solve(&layout, &mut layout.model())), None, "{}", layout.file());
    }

    #[test]
    fn renumbering_and_reversing_change_nothing(layout in pipework(), shift: Index, reversed: u64) {
        let count = layout.points.len();
        // This renumbering is its own inverse.
        let mirror = |node: usize| (count + shift.index(count) - node) % count;
        let sign = |link: usize| if reversed >> link & 1 == 1 { -1.0 } else { 1.0 };
        let parts = layout.parts.iter().enumerate().map(|(link, &([from, to], part))| {
            (if sign(link) < 0.0 { [to, from] } else { [from, to] }.map(mirror), part)
        });
        let points = (0..count).map(|node| layout.points[mirror(node)]).collect();
        let other = Layout { points, parts: parts.rev().collect(), ..layout.clone() };
        let mut found = solve(&other, &mut other.model());
        found.heads = (0..count).map(|node| found.heads[mirror(node)]).collect();
        found.flows = found.flows.iter().rev().enumerate().map(|(link, flow)| sign(link) * flow).collect();
        let largest_flow = found.flows.iter().fold(0.0, |most: f64, flow| most.max(flow.abs()));
        let flow_slack = (5e-4 * largest_flow).clamp(1e-8, 4e-5);
        prop_assert_eq!(difference(&solve(&layout, &mut layout.model()), &found, flow_slack, |_| true), None);
    }

    #[test]
    fn a_changed_valved_network_meets_its_new_equations(mut layout in valved_network(), edits in prop::collection::vec(Edit::any(), 1..6)) {
        let mut model = layout.model();
        for edit in edits.into_iter().flat_map(|edit| [Edit::Solve, edit]).chain([Edit::Solve]) {
            edit.apply(&mut layout, &mut model);
        }
    }
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn a_surge_starts_only_with_an_event(layout in any_network(), moved: Index) {
        let document = leat::Document::from(layout.model().into_network());
        let (settings, context) = (SurgeSettings::default().with_duration(2.0).with("time_step", 0.02).unwrap(), Context::default());
        let still = settings.run(&document, &context).unwrap_or_else(|error| panic!("{error}\n{}", layout.file()));
        for (node, _) in document.network.nodes() {
            let range = still.max_head(node).zip(still.min_head(node)).map_or(0.0, |(highest, lowest)| highest - lowest);
            prop_assert!(range < 1e-3, "{}", layout.file());
        }
        // The event may be refused, as for a pump that is off. It goes unstable only if it traps a forced flow.
        let (link, id) = document.network.links().nth(moved.index(document.network.links().len())).unwrap();
        let is_pump = matches!(document.network[link].component(), Component::Pump(_));
        let event = if is_pump { settings.tripping(id) } else { settings.closing(id, 0.3) };
        if let Err(leat::Error::NoSolution(failure)) = event.run(&document, &context) {
            prop_assert!(still.highest().pressure_m.is_nan(), "{}: {}\n{}", id, failure, layout.file());
        }
    }

    #[test]
    fn water_is_conserved_over_a_run(layout in any_network()) {
        let mut auditor = Auditor::new(&layout);
        prop_assert_eq!(layout.model().run(&mut auditor).err().map(|error| error.to_string()), None, "{}", layout.file());
        prop_assert_eq!(auditor.fault, None, "{}", layout.file());
    }

    #[test]
    fn links_that_are_operated_during_a_run_meet_their_new_equations(mut layout in monotone_network(), changes in prop::collection::vec((any::<[Index; 2]>(), 0.0..1.0), 4)) {
        let mut run = leat::Run::new(layout.model());
        for (hour, ([link, valve], share)) in (0..).zip(changes) {
            let link = link.index(layout.parts.len());
            let is_closed = !layout.closed.contains(&link) && !matches!(layout.parts[link].1, Part::ClosedPipe);
            layout.set_closed(link, is_closed);
            run.set_status(link_id(run.model(), link), status(is_closed)).unwrap();
            if let Some(valve) = pick_valve(valve, &layout) {
                layout.set_closed(valve, false);
                run.set_setting(link_id(run.model(), valve), layout.set_setting(valve, share).unwrap()).unwrap();
            }
            prop_assert_eq!(layout.fault(&Solution::of(run.solve().unwrap())), None, "{}", layout.file());
            while run.advance_until(3600 * (hour + 1)).unwrap().is_some() {}
            prop_assert_eq!(layout.fault(&Solution::of(run.solve().unwrap())), None, "{}", layout.file());
        }
    }

    #[test]
    fn any_series_of_edits_gives_what_a_fresh_model_gives(mut layout in monotone_network(), edits in prop::collection::vec(Edit::any(), 1..16)) {
        let mut model = layout.model();
        for edit in edits {
            edit.apply(&mut layout, &mut model);
        }
        let (edited, fresh) = (solve(&layout, &mut model), solve(&layout, &mut layout.model()));
        // Still water between shut valves may stand at any head that keeps them shut.
        let is_drawn_on = |node: usize| fresh.demands[node].abs() > 1e-6;
        prop_assert_eq!(difference(&edited, &fresh, SWITCHING_FLOW, is_drawn_on), None, "{}", layout.file());
    }
}
