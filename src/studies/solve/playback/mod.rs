//! Records a run for the interactive map.

mod inputs;
mod results;

use std::sync::Arc;

pub(super) use inputs::setting_of;
use leat_core::Warning;
use leat_core::network::{Analysis, Link, LinkId, Network, Node, NodeId};
use leat_core::quality::Transport;
use leat_core::simulation::{Model, Observer, State};
use leat_core::wording::Quantity;
use leat_report::playback::{Classes, Elements, Layout, Playback, Role, Thinning, Unit, Variable};
use results::Recorded;

/// The positions of the nodes that pass a test.
fn nodes_where(network: &Network, test: impl Fn(&Node) -> bool) -> Arc<[u32]> {
    (0..).zip(&network.nodes).filter(|(_, node)| test(node)).map(|(index, _)| index).collect()
}

fn links_where(network: &Network, test: impl Fn(&Link) -> bool) -> Arc<[u32]> {
    (0..).zip(&network.links).filter(|(_, link)| test(link)).map(|(index, _)| index).collect()
}

/// The hydraulics at the report times that fit in memory, and their extremes over the whole run.
pub(super) struct Recorder {
    thinning: Thinning,
    reports: u64,
    times: Vec<u64>,
    results: Vec<Recorded>,
    /// For each node or link. They are NaN until it has one.
    highest_pressures: Vec<f64>,
    highest_velocities: Vec<f64>,
    was_isolated: Vec<bool>,
}

impl Recorder {
    /// Its results and those of the water's quality take at most `bytes` together, unless one time needs more.
    pub fn new(network: &Network, bytes: usize) -> (Self, Option<QualityRecorder>) {
        let (results, qualities) = (results::of(network), quality_variables(network));
        let variables = results.iter().map(|result| &result.variable).chain(qualities.iter().flatten());
        // A frame also has a pointer to it, and two counts of references.
        let bytes_per_time = variables.map(|variable| variable.frame_bytes() + 4 * size_of::<usize>()).sum();
        let thinning = Thinning::to_fit(&network.times, bytes_per_time, bytes);
        let recorder = Self {
            thinning,
            reports: 0,
            times: Vec::new(),
            results,
            highest_pressures: vec![f64::NAN; network.nodes.len()],
            highest_velocities: vec![f64::NAN; network.links.len()],
            was_isolated: vec![false; network.nodes.len()],
        };
        (recorder, qualities.map(|variables| QualityRecorder { thinning, reports: 0, variables }))
    }

    fn note_extremes(&mut self, state: State<'_>) {
        for (node, (highest, was_isolated)) in self.highest_pressures.iter_mut().zip(&mut self.was_isolated).enumerate()
        {
            match state.pressure(NodeId::at(node)) {
                Some(pressure) => *highest = highest.max(pressure),
                None => *was_isolated = true,
            }
        }
        for (link, highest) in self.highest_velocities.iter_mut().enumerate() {
            *highest = highest.max(state.velocity(LinkId::at(link)).unwrap_or(f64::NAN));
        }
    }

    fn extremes(&self, model: &Model) -> [Variable; 4] {
        let network = model.network();
        let extreme = |key, name, of, quantity, members, classes, values: &[f64]| {
            let mut variable = Variable::new(key, name, of, Role::Extreme, Unit::Of(quantity), members).mapped(classes);
            variable.push(|index| Some(values[index]).filter(|value| value.is_finite()).unwrap_or(f64::NAN));
            variable
        };
        let pressure = |key, name, values| {
            let junctions = nodes_where(network, |node| node.as_junction().is_some());
            extreme(key, name, Elements::Nodes, Quantity::Pressure, junctions, Classes::Pressure, values)
        };
        // The extremes of such a node are of the other times, so the map must not show them as if all were well.
        let isolated = (0..).zip(&self.was_isolated).filter(|(_, was)| **was).map(|(node, _)| node).collect();
        let words = Unit::Words(vec!["isolated at times".into()]);
        let mut supply = Variable::new("worst_supply", "Supply", Elements::Nodes, Role::Extreme, words, isolated);
        supply.push(|_| 0.0);
        [
            supply,
            pressure("lowest_pressure", "Lowest pressure", &model.pressures().lowest_at),
            pressure("highest_pressure", "Highest pressure", &self.highest_pressures),
            extreme(
                "highest_velocity",
                "Highest velocity",
                Elements::Links,
                Quantity::Velocity,
                links_where(network, |link| link.component.diameter().is_some()),
                Classes::Quantiles,
                &self.highest_velocities,
            ),
        ]
    }

    /// What has been recorded of the run of `model`, with the network's own properties. A run that stopped early has
    /// no extremes, since they would be taken for those of the whole.
    pub fn playback(
        &self,
        model: &Model,
        quality: Option<&QualityRecorder>,
        layout: Arc<Layout>,
        warnings: &[Warning],
        is_complete: bool,
    ) -> Playback {
        let network = model.network();
        let mut variables: Vec<Variable> = self.results.iter().map(|result| result.variable.clone()).collect();
        variables.extend(quality.into_iter().flat_map(|quality| quality.variables.clone()));
        if network.times.duration > 0 && is_complete {
            variables.extend(self.extremes(model));
        }
        variables.extend(inputs::of(network));
        Playback::new(network, layout, self.times.clone(), self.thinning, variables, warnings)
    }
}

impl Observer for Recorder {
    fn report(&mut self, state: State<'_>) {
        self.note_extremes(state);
        if self.thinning.keeps(self.reports) {
            self.times.push(state.time());
            self.results.iter_mut().for_each(|result| result.record(state));
        }
        self.reports += 1;
    }

    fn interval(&mut self, state: State<'_>, _: u64) {
        self.note_extremes(state);
    }
}

/// The water's quality at the same times. It is recorded apart, since another thread may find it.
pub(super) struct QualityRecorder {
    thinning: Thinning,
    reports: u64,
    /// At the nodes, and in the links.
    variables: [Variable; 2],
}

fn quality_variables(network: &Network) -> Option<[Variable; 2]> {
    let name = match network.quality.analysis? {
        Analysis::Age => "Water age".into(),
        Analysis::Trace(node) => format!("Water from {}", network[node].id),
        _ => network.quality.chemical.clone(),
    };
    let variable = |key, of, members| {
        let unit = Unit::Fixed(network.quality.result_unit().into());
        Variable::new(key, &name, of, Role::Result, unit, members).mapped(Classes::Even)
    };
    Some([
        variable("node_quality", Elements::Nodes, nodes_where(network, |_| true)),
        variable("link_quality", Elements::Links, links_where(network, |_| true)),
    ])
}

impl QualityRecorder {
    /// Takes in the present values as those of a report time.
    pub fn report(&mut self, transport: &Transport) {
        if self.thinning.keeps(self.reports) {
            let [nodes, links] = &mut self.variables;
            nodes.push(|node| transport.node(NodeId::at(node)).unwrap_or(f64::NAN));
            links.push(|link| transport.link(LinkId::at(link)).unwrap_or(f64::NAN));
        }
        self.reports += 1;
    }
}
