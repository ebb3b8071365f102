//! Water quality and fire flow on random networks.

use leat::network::{Analysis, Demand, Mixing, QualitySource, SourceKind, WallOrder};
use leat::studies::fire_flow::{FireFlowSettings, Limit};
use leat::{Context, Document, Model, Network, NodeId};
use proptest::prelude::*;
use proptest::sample::Index;

use super::seeded;
use super::strategies::{any_network, monotone_network};

const MIXINGS: [Mixing; 4] =
    [Mixing::Complete, Mixing::TwoCompartments { inlet_share: 0.3 }, Mixing::FirstInFirstOut, Mixing::LastInFirstOut];

fn nodes(network: &Network) -> Vec<NodeId> {
    network.nodes().map(|(node, _)| node).collect()
}

/// Asks for an analysis in which no value can pass the one returned.
fn add_quality(network: &mut Network, kind: usize, place: Index, mixing: usize) -> f64 {
    let all = nodes(network);
    for &node in &all {
        if let Ok(tank) = network.tank_mut(node) {
            tank.mixing = MIXINGS[(mixing + node.index()) % MIXINGS.len()];
        }
        network.edit_node(node, |edited| edited.initial_quality = (node.index() % 3) as f64).unwrap();
    }
    let (&place, day) = (place.get(&all), network.pattern("day").unwrap());
    let peak = network.multipliers(day).unwrap().iter().copied().fold(0.0, f64::max);
    let source = QualitySource::new(SourceKind::Setpoint, 3.0 / peak).with_pattern(day);
    network.edit_node(place, |node| node.set_quality_source(Some(source))).unwrap();
    let quality = network.quality_mut();
    (quality.reactions.bulk_coefficient, quality.reactions.wall_coefficient) = (-1e-4, -1e-6);
    if kind == 3 {
        (quality.reactions.bulk_order, quality.reactions.wall_order) = (2.0, WallOrder::Zero);
    }
    let (analysis, most) = match kind {
        0 => (Analysis::Age, 2.0 + 4.0),
        1 => (Analysis::Trace(place), 100.0),
        _ => (Analysis::Chemical, 3.0),
    };
    quality.analysis = Some(analysis);
    most
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn mass_is_conserved_and_no_new_extreme_is_made(layout in any_network(), kind in 0..4usize, place: Index, mixing in 0..4usize) {
        let mut network = layout.model().into_network();
        let most = add_quality(&mut network, kind, place, mixing);
        let results = Model::new(network).unwrap().simulate().unwrap();
        let balance = results.mass_balance().unwrap();
        // Flows within the solver's tolerance of none are taken as still, which loses up to a litre.
        let allowed = 1e-6 * (balance.initial + balance.supplied + balance.formed.abs()) + 1e-3 * most * if kind > 1 { 1e3 } else { 1.0 };
        let gain = balance.stored + balance.withdrawn - balance.initial - balance.supplied - balance.formed;
        prop_assert!(gain.abs() <= allowed, "{balance:?}\n{}", layout.file());
        for snapshot in results.snapshots() {
            let mut values = snapshot.node_qualities().iter().chain(snapshot.link_qualities());
            prop_assert_eq!(values.find(|value| !(0.0..=1.001 * most).contains(*value)), None, "{}", layout.file());
        }
    }

    #[test]
    fn a_fresh_model_confirms_each_fire_flow(layout in monotone_network(), pick: Index) {
        let network = layout.model().into_network();
        prop_assume!(nodes(&network).iter().any(|&node| network.junction(node).is_ok()));
        let study = FireFlowSettings::default().with_min_pressure(5.0).run(&Document::from(network.clone()), &Context::default()).unwrap();
        let hydrant = pick.get(study.hydrants());
        let junction = network.junction(hydrant.junction).unwrap();
        // A demand that is added to such a junction would depend on its pressure too.
        if hydrant.limit == Limit::Pressure && hydrant.available_flow_m3s > 0.0 && junction.pressure_limits().is_none() {
            let limiting = network.node(&hydrant.limited_by).unwrap();
            let pressure_with = |flow: f64| {
                let mut burning = network.clone();
                burning.junction_mut(hydrant.junction).unwrap().set_demands([junction.demands(), &[Demand::steady(flow)]].concat());
                Model::new(burning).unwrap().solve().unwrap().pressure(limiting).unwrap_or(f64::NEG_INFINITY)
            };
            let [at, above] = [hydrant.available_flow_m3s, 1.003 * hydrant.available_flow_m3s + 2e-6].map(pressure_with);
            prop_assert!(at > 4.998 && above < 5.002, "{at} and {above} m for {hydrant:?}\n{}", layout.file());
        }
    }
}
