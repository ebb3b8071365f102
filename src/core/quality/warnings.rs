//! What in a network makes its water quality other than its reader may expect.

use crate::network::{Analysis, Conduit, Demand, Network, Node, SourceKind, Stepping, Tank, WallOrder};
use crate::wording::{Quantity, list, text};
use crate::{Code, Warning};

/// Less water than this, in m³, changes no travel time that matters.
const NEGLIGIBLE_VOLUME: f64 = 0.1;

/// Whether a pipe is taken to hold no water. EPANET gives none to a pipe with a check valve.
pub(super) fn is_taken_as_empty(network: &Network, pipe: &Conduit) -> bool {
    pipe.check_valve && network.times.stepping == Stepping::Epanet
}

/// The warnings about the network's analysis, which are known before it is run.
pub fn warnings(network: &Network) -> Vec<Warning> {
    let Some(analysis) = network.quality.analysis else { return Vec::new() };
    let of_chemical = (analysis == Analysis::Chemical).then(|| [idle_sources(network), unlimited_growth(network)]);
    of_chemical.into_iter().flatten().flatten().chain(empty_pipes(network)).collect()
}

/// Growth of the first order or above has no end unless it has a limit, so it is usually a decay that lacks its sign.
fn unlimited_growth(network: &Network) -> Option<Warning> {
    let reactions = &network.quality.reactions;
    let grows = |own: Option<f64>, order: f64| {
        order >= 1.0 && reactions.limit == 0.0 && own.unwrap_or(reactions.bulk_coefficient) > 0.0
    };
    let in_pipe = |pipe: &Conduit| {
        grows(pipe.reactions().bulk, reactions.bulk_order)
            || (reactions.wall_order == WallOrder::First && reactions.wall_coefficient_of(pipe) > 0.0)
    };
    let in_tank = |tank: &Tank| grows(tank.bulk_coefficient, reactions.tank_order);
    let pipes = network.links.iter().filter(|link| link.component.as_conduit().is_some_and(in_pipe));
    let tanks = network.nodes.iter().filter(|node| node.as_tank().is_some_and(in_tank));
    let ids: Vec<&str> = pipes.map(|pipe| pipe.id.as_str()).chain(tanks.map(|tank| tank.id.as_str())).collect();
    (!ids.is_empty()).then(|| {
        let message = format!("the chemical grows without limit in {}. A coefficient of decay is negative", list(&ids));
        Warning::new(Code::UnlimitedGrowth, message).naming(ids)
    })
}

/// People often give a concentration where they mean a setpoint.
fn idle_sources(network: &Network) -> Option<Warning> {
    let may_inject = |demand: &Demand| {
        let multipliers = demand.pattern.map_or(&[1.0][..], |pattern| &network.patterns[pattern.index()].multipliers);
        multipliers.iter().any(|multiplier| multiplier * demand.flow < 0.0)
    };
    let is_idle = |node: &&Node| {
        node.quality_source().is_some_and(|source| source.kind == SourceKind::Concentration && source.strength > 0.0)
            && node.as_junction().is_some_and(|junction| !junction.demands.iter().any(may_inject))
    };
    let ids: Vec<&str> = network.nodes.iter().filter(is_idle).map(|node| node.id.as_str()).collect();
    (!ids.is_empty()).then(|| {
        let message = format!(
            "no water enters the network at {}, so a source of concentration adds nothing there. A booster is a \
             setpoint, flow-paced or mass source",
            list(&ids)
        );
        Warning::new(Code::IdleSource, message).naming(ids)
    })
}

fn empty_pipes(network: &Network) -> Option<Warning> {
    let pipes = network.links.iter().filter_map(|link| {
        let pipe = link.component.as_conduit().filter(|pipe| is_taken_as_empty(network, pipe))?;
        Some((link.id.as_str(), pipe.area() * pipe.length)).filter(|&(_, volume)| volume > NEGLIGIBLE_VOLUME)
    });
    let (ids, volumes): (Vec<&str>, Vec<f64>) = pipes.unzip();
    (!ids.is_empty()).then(|| {
        let message = text!(
            "as in EPANET, water passes a pipe with a check valve in no time, which leaves out the {} in {}. \
             Accurate stepping counts that water",
            Quantity::Volume.of(volumes.iter().sum()),
            list(&ids)
        );
        Warning::new(Code::CheckValveVolume, message).naming(ids)
    })
}
