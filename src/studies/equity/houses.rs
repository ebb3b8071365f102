//! The junctions at which people draw water.

use super::EquityCriteria;
use leat_core::network::{Junction, Network, NodeId, PatternId};
use leat_core::physics::OutflowLaw;
use leat_core::wording::{Quantity, Text, count, list, text};
use leat_core::{Code, Error, Result, Warning};

/// The flow of a tap where nothing else gives it: ten litres in a hundred seconds.
const USUAL_FLOW: f64 = 1e-4;
/// A half-inch tap gives about this at one metre of pressure.
const USUAL_TAP: f64 = 1.4e-4;
/// A larger flow is taken to have a larger outlet, which loses this many metres.
const MOST_TAP_LOSS: f64 = 5.0;
const MOST_TAPS: u64 = 20_000;

/// A junction with taps that are all alike.
#[derive(Debug, Clone)]
pub(crate) struct House {
    pub node: NodeId,
    pub taps: u32,
    /// What each tap should give while it is open.
    pub flow: f64,
    pub tap: OutflowLaw,
}

fn demand(junction: &Junction) -> f64 {
    junction.demands.iter().map(|demand| demand.flow).sum()
}

/// With each demand at the top of its pattern.
fn peak_demand(network: &Network, junction: &Junction) -> f64 {
    let top = |pattern: PatternId| network.patterns[pattern.index()].multipliers.iter().copied().fold(0.0, f64::max);
    junction.demands.iter().map(|demand| demand.flow * demand.pattern.map_or(1.0, top)).sum()
}

impl House {
    /// The head that the tap itself takes at the design flow.
    pub fn tap_loss(&self) -> f64 {
        self.tap.pressure_for(self.flow)
    }

    pub fn any_in(network: &Network) -> bool {
        network.nodes.iter().filter_map(|node| node.as_junction()).any(|junction| junction.taps > 0)
    }

    /// The junctions with taps; failing any, those with an emitter; failing that, those with a demand.
    pub fn all_in(network: &Network, criteria: &EquityCriteria, warnings: &mut Vec<Warning>) -> Result<Vec<Self>> {
        let with = |is_house: fn(&Junction) -> bool| -> Vec<(NodeId, &Junction)> {
            let junctions = network.nodes().filter_map(|(node, _)| Some((node, network[node].as_junction()?)));
            junctions.filter(|(_, junction)| is_house(junction)).collect()
        };
        let mut assume = |junctions: &[(NodeId, &Junction)], what: Text| {
            let ids: Vec<&str> = junctions.iter().map(|&(node, _)| network[node].id.as_str()).collect();
            let message = text!("{}: {}", list(&ids), what);
            warnings.extend((!ids.is_empty()).then(|| Warning::new(Code::AssumedTaps, message).naming(ids)));
        };
        let mut junctions = with(|junction| junction.taps > 0);
        if junctions.is_empty() {
            junctions = with(|junction| junction.open_emitter().is_some());
            assume(&junctions, "no junction has \"taps\", so each emitter is taken as one tap".into());
        }
        if junctions.is_empty() {
            junctions = with(|junction| demand(junction) > 0.0);
            assume(&junctions, "no junction has \"taps\", so each with a demand is taken as one tap".into());
        }
        let taps: u64 = junctions.iter().map(|(_, junction)| u64::from(junction.taps.max(1))).sum();
        match taps {
            0 => return Err(Error::input("the network has no houses. Give junctions \"taps\", or a demand")),
            1..=MOST_TAPS => {}
            _ => {
                return Err(Error::input(format!(
                    "there are {}, and the limit is {MOST_TAPS}",
                    count(taps as usize, "tap")
                )));
            }
        }
        let multiplier = network.options.demand_multiplier;
        let stated_flow =
            |junction: &Junction| Some(peak_demand(network, junction) * multiplier).filter(|&flow| flow > 0.0);
        if criteria.flow.is_none() {
            let unstated: Vec<_> = junctions.iter().copied().filter(|(_, at)| stated_flow(at).is_none()).collect();
            let flow = Quantity::Flow.of(USUAL_FLOW);
            assume(&unstated, text!("there is no demand and no \"flow\" is set, so a tap is to give {}", flow));
            let has_peak = |(_, at): &(NodeId, &Junction)| peak_demand(network, at) != demand(at);
            let patterned: Vec<_> = junctions.iter().copied().filter(has_peak).collect();
            assume(&patterned, "the demand has a pattern, so the taps are to give its peak".into());
        }
        let house = |(node, junction): (NodeId, &Junction)| {
            let taps = junction.taps.max(1);
            let each = |total: f64| total / f64::from(taps);
            let coefficient = criteria.tap.or(junction.open_emitter().map(each));
            let flow = criteria.flow.or(stated_flow(junction).map(each)).unwrap_or(USUAL_FLOW);
            let usual = USUAL_TAP.max(flow / MOST_TAP_LOSS.powf(network.options.emitter_exponent));
            let tap =
                OutflowLaw { min_flow: 0.0, ..OutflowLaw::emitter(coefficient.unwrap_or(usual), &network.options) };
            Self { node, taps, flow, tap }
        };
        Ok(junctions.into_iter().map(house).collect())
    }
}
