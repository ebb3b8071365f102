//! Finds what a reader of the results should know, and words the reason when there are none.

mod links;
mod log;
mod stepping;
mod supply;
mod vacuum;

use super::{Pressures, State};
use crate::hydraulics::{FailureCause, SolveFailure};
use crate::network::{LinkId, Network};
use crate::wording::{Quantity, list, litres_per_second, text};
use crate::{Code, Error, NoSolution, Warning};
use log::{Log, NodeSet};
use supply::{NEGLIGIBLE, Shortages};
use vacuum::Vacuum;

/// Pressures above this, in metres, are zero as far as any gauge can tell.
const SUCTION: f64 = -0.01;

#[derive(Debug, Clone, Default)]
pub(super) struct Diagnosis {
    pub log: Log,
    pub pressures: Pressures,
    /// Pumps whose patterns have just overridden a command.
    pub undone: Vec<LinkId>,
    watched: Vec<LinkId>,
    shortages: Shortages,
    /// The first and last time of negative pressure.
    suction: Option<[u64; 2]>,
    vacuum: Vacuum,
    backflow: NodeSet,
    underserved: NodeSet,
    /// The most demand that low pressure has left unmet at one time.
    worst_deficit: f64,
    /// For each tank, its last level, how far it moved to get there, and how often it has turned.
    swings: Vec<Option<(f64, f64, u32)>>,
    water_balance: Option<Warning>,
}

impl Diagnosis {
    pub fn new(network: &Network) -> Self {
        let watched = network.links().map(|(link, _)| link).filter(|&link| links::is_watched(&network[link].component));
        Self { pressures: Pressures::new(network), watched: watched.collect(), ..Self::default() }
    }

    pub fn clear(&mut self) {
        self.log.clear();
        self.pressures.clear();
        let Self { log, pressures, watched, .. } = std::mem::take(self);
        *self = Self { log, pressures, watched, ..Self::default() };
    }

    pub fn examine(&mut self, state: State<'_>) {
        let time = state.time();
        let lowest = self.pressures.record(state);
        if lowest < SUCTION {
            self.suction.get_or_insert([time; 2])[1] = time;
            self.vacuum.examine(state, lowest);
        }
        self.shortages.examine(state);
        self.watched.iter().for_each(|&link| links::examine(state, link, &mut self.log));

        if lowest < 0.0 {
            state.engine.solver.backflows(NEGLIGIBLE).for_each(|node| self.backflow.add(node, time));
        }
        let mut deficit = 0.0;
        for (node, own) in state.engine.solver.deficits(NEGLIGIBLE).filter(|&(node, _)| state.head(node).is_some()) {
            self.underserved.add(node, time);
            deficit += own;
        }
        self.worst_deficit = self.worst_deficit.max(deficit);

        for tank in &state.engine.tanks {
            let node = &state.network[tank.node];
            let mut warn = |code, predicate| {
                self.log.note(code, tank.node.index(), time, 0.0, || {
                    Warning::new(code, format!("{} {predicate}", node.label())).naming([node.id.as_str()])
                });
            };
            if tank.spill() > NEGLIGIBLE {
                warn(Code::TankOverflows, "overflows");
            } else if tank.is_empty() && tank.inflow <= NEGLIGIBLE {
                warn(Code::TankEmpty, "is empty");
            }
        }
    }

    pub fn warnings(&self, network: &Network) -> Vec<Warning> {
        let underserved = self.underserved.warning(network, Code::LowPressure, |ids| {
            text!(
                "low pressure leaves up to {} of demand unmet at {}",
                Quantity::Flow.of(self.worst_deficit),
                list(ids)
            )
        });
        let backflow = self.backflow.warning(network, Code::EmitterBackflow, |ids| {
            text!(
                "negative pressure draws water in through the emitter at {}, which a leak in air would not do",
                list(ids)
            )
        });
        let suction = self.suction.zip(self.pressures.lowest).map(|([first, last], lowest)| {
            let nodes = network.nodes().zip(&self.pressures.lowest_at).filter(|(_, lowest)| **lowest < SUCTION);
            let ids: Vec<&str> = nodes.map(|((_, id), _)| id).collect();
            let message =
                text!("the pressure is negative at {}, down to {}", list(&ids), Quantity::Pressure.of(lowest.pressure));
            Warning::new(Code::NegativePressure, message).naming(ids).during(first, last)
        });
        self.shortages
            .warnings(network)
            .chain(underserved)
            .chain(suction)
            .chain(self.vacuum.warning(network))
            .chain(backflow)
            .chain(self.water_balance.clone())
            .chain(self.log.warnings())
            .collect()
    }
}

pub(super) fn no_solution(network: &Network, time: u64, failure: &SolveFailure) -> Error {
    let links: Vec<String> = failure.links.iter().map(|&link| network[link].label()).collect();
    let nodes: Vec<&str> = failure.nodes.iter().map(|&node| network[node].id.as_str()).collect();
    let message = match failure.cause {
        FailureCause::StatusCycling => {
            let tanks = failure.nodes.iter().map(|&node| network[node].label());
            let all: Vec<String> = links.into_iter().chain(tanks).collect();
            format!("no state of {} agrees with the heads and flows that it causes", list(&all))
        }
        FailureCause::Diverged => {
            format!("the flows did not converge; they are furthest out in {}, between {}", list(&links), list(&nodes))
        }
        FailureCause::ForcedFlow(flow) => format!(
            "the settings of {} force {} {} {}, which nothing can balance",
            list(&links),
            litres_per_second(flow.abs()),
            if flow > 0.0 { "into" } else { "out of" },
            list(&nodes)
        ),
    };
    let link_ids = failure.links.iter().map(|&link| network[link].id.as_str());
    Error::NoSolution(NoSolution { time, message, ids: link_ids.chain(nodes).map(String::from).collect() })
}
