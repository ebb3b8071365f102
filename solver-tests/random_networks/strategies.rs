//! Generators of random networks.

use leat::Friction;
use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::layout::{Junction, Layout, Options, PLACEHOLDER_BORE, Part, Pipe, Point, TANK_HEIGHT};

pub fn friction() -> impl Strategy<Value = Friction> {
    prop_oneof![
        (60.0..150.0).prop_map(Friction::HazenWilliams),
        (0.0..0.002).prop_map(Friction::Roughness),
        (0.009..0.02).prop_map(Friction::Manning),
        (0.01..0.05).prop_map(Friction::Factor),
    ]
}

/// Resistances span some fourteen orders of magnitude.
fn passive_part() -> BoxedStrategy<Part> {
    let pipe = (-0.5..4.0f64, -1.6..0.3f64, friction(), prop_oneof![Just(0.0), 0.0..10.0]).prop_map(
        |(length, bore, friction, minor_loss)| {
            Part::Pipe(Pipe {
                length: 10f64.powf(length),
                diameter: 10f64.powf(bore),
                friction,
                minor_loss,
                cracks: 0.0,
            })
        },
    );
    prop_oneof![9 => pipe, 1 => (1e-4..0.1).prop_map(|area| Part::Orifice { area })].boxed()
}

fn main_pipe(diameter: impl Strategy<Value = f64>, cracks: impl Strategy<Value = f64>) -> impl Strategy<Value = Part> {
    (50.0..2000.0, diameter, cracks).prop_map(|(length, diameter, cracks)| {
        Part::Pipe(Pipe { length, diameter, friction: Friction::HazenWilliams(120.0), minor_loss: 0.0, cracks })
    })
}

fn pipe_pump_or_valve() -> BoxedStrategy<Part> {
    prop_oneof![
        12 => main_pipe(0.08..0.4, Just(0.0)),
        1 => (10.0..1000.0).prop_map(|length| Part::CheckValve { length }),
        1 => (10.0..60.0, 0.005..0.05).prop_map(|(shutoff, most)| Part::Pump { shutoff, most }),
        2 => (20.0..90.0).prop_map(Part::Prv),
        1 => (20.0..90.0).prop_map(Part::Psv),
        1 => (0.0..0.02).prop_map(Part::Fcv),
    ]
    .boxed()
}

/// Parts whose loss rises with the flow, or that only throttle. They give a network one set of flows.
fn monotone_part() -> BoxedStrategy<Part> {
    prop_oneof![
        24 => pipe_pump_or_valve(),
        2 => main_pipe(0.08..0.4, 1e-9..1e-7),
        1 => main_pipe(Just(PLACEHOLDER_BORE), Just(0.0)),
        1 => Just(Part::ClosedPipe),
        1 => (1e-4..0.01).prop_map(|area| Part::Orifice { area }),
        1 => (1.0..500.0).prop_map(Part::Tcv),
        1 => (0.05..1.0).prop_map(Part::Pcv),
        1 => (100.0..5000.0).prop_map(|slope| Part::Gpv { slope }),
        1 => (100.0..5000.0).prop_map(|slope| Part::CurveTurbine { slope }),
    ]
    .boxed()
}

/// Parts that force a flow, a drop or a power, and a turbine that loses nothing when wide open.
/// A network gets one at most, laid beside a pipe, since otherwise it may have no solution.
fn forcing_part() -> BoxedStrategy<Part> {
    prop_oneof![
        (0.0..0.005).prop_map(Part::FlowController),
        (100.0..3000.0).prop_map(|watts| Part::PowerPump { watts }),
        (1.0..20.0).prop_map(Part::Pbv),
        (20.0..90.0).prop_map(Part::HoldingTurbine),
    ]
    .boxed()
}

fn demand() -> impl Strategy<Value = f64> {
    prop_oneof![1 => Just(0.0), 2 => 0.0..0.002]
}

fn reservoir_or_junction() -> BoxedStrategy<Point> {
    prop_oneof![
        1 => (40.0..100.0).prop_map(|head| Point::Reservoir { head }),
        12 => demand().prop_map(|demand| Point::Junction(Junction { demand, ..Junction::default() })),
    ]
    .boxed()
}

/// Many junctions stand above the grade line, and many tanks start at a limit or a millimetre from one.
fn any_point() -> BoxedStrategy<Point> {
    let junction = (0.0..110.0, demand(), any::<bool>(), prop::option::weighted(0.4, 1e-5..1e-3)).prop_map(
        |(elevation, demand, is_pressure_driven, emitter)| {
            Point::Junction(Junction { elevation, demand, is_pressure_driven, emitter })
        },
    );
    let level = prop_oneof![0.0..TANK_HEIGHT, select(vec![0.0, 0.001, TANK_HEIGHT - 0.001, TANK_HEIGHT])];
    let tank = (30.0..100.0, level, 4.0..15.0, prop::bool::weighted(0.25))
        .prop_map(|(floor, level, diameter, overflows)| Point::Tank { floor, level, diameter, overflows });
    prop_oneof![
        8 => reservoir_or_junction(),
        12 => junction,
        3 => tank,
        1 => (30.0..90.0).prop_map(|head| Point::BreakPressureTank { head }),
    ]
    .boxed()
}

/// A random tree from a reservoir, with more links that close loops or run in parallel.
fn layout(point: BoxedStrategy<Point>, part: BoxedStrategy<Part>, size: usize) -> impl Strategy<Value = Layout> {
    let branches = prop::collection::vec((point, any::<Index>(), part.clone()), 1..size);
    (branches, prop::collection::vec((any::<[Index; 2]>(), part), 0..size * 5 / 8)).prop_map(|(branches, loops)| {
        let mut layout = Layout { points: vec![Point::Reservoir { head: 100.0 }], ..Layout::default() };
        for (point, parent, part) in branches {
            layout.parts.push(([parent.index(layout.points.len()), layout.points.len()], part));
            layout.points.push(point);
        }
        let loops = loops.into_iter().map(|(ends, part)| (ends.map(|end| end.index(layout.points.len())), part));
        layout.parts.extend(loops.filter(|([from, to], _)| from != to));
        layout
    })
}

/// Pipes and orifices, with fixed demands.
pub fn pipework() -> impl Strategy<Value = Layout> {
    layout(reservoir_or_junction(), passive_part(), 40)
}

/// Pipes, pumps and control valves, with fixed demands.
pub fn valved_network() -> impl Strategy<Value = Layout> {
    layout(reservoir_or_junction(), pipe_pump_or_valve(), 40)
}

/// Every kind of node and outflow, with the parts that leave no choice of flows.
pub fn monotone_network() -> impl Strategy<Value = Layout> {
    let options = (select(vec![0.5, 0.5, 0.8, 1.0, 1.5]), any::<bool>(), select(vec!["epanet", "accurate"]));
    (layout(any_point(), monotone_part(), 14), options).prop_map(
        |(layout, (emitter_exponent, emitter_backflow, stepping))| Layout {
            options: Options { emitter_exponent, emitter_backflow, stepping },
            ..layout
        },
    )
}

/// Every kind of node, outflow and link.
pub fn any_network() -> impl Strategy<Value = Layout> {
    (monotone_network(), prop::collection::vec((any::<Index>(), forcing_part()), 0..2)).prop_map(
        |(mut layout, forcing)| {
            let is_junction = |&end: &usize| matches!(layout.points[end], Point::Junction(_));
            let mains: Vec<[usize; 2]> = (layout.parts.iter())
                .filter(|(ends, part)| {
                    matches!(part, Part::Pipe(pipe) if pipe.diameter > PLACEHOLDER_BORE) && ends.iter().all(is_junction)
                })
                .map(|&(ends, _)| ends)
                .collect();
            if !mains.is_empty() {
                layout.parts.extend(forcing.into_iter().map(|(main, part)| (*main.get(&mains), part)));
            }
            layout
        },
    )
}
