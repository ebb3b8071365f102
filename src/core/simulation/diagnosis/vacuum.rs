//! Flow at a pressure that water cannot have.

use super::log::NodeSet;
use crate::network::Network;
use crate::simulation::State;
use crate::wording::{Quantity, list, text};
use crate::{Code, Warning};

/// Less than this, in m³/s, is no flow.
const TRICKLE: f64 = 1e-7;

/// The junctions at which water flows below its vapour pressure. A dead end that is merely too high
/// is not among them, since it changes no flow.
#[derive(Debug, Clone, Default)]
pub(super) struct Vacuum {
    nodes: NodeSet,
    lowest: f64,
    vapour_pressure: f64,
}

impl Vacuum {
    /// `lowest` is the state's lowest pressure.
    pub fn examine(&mut self, state: State<'_>, lowest: f64) {
        let network = state.network();
        self.vapour_pressure = state.water().vapour_pressure_head(network.fluid.temperature);
        if lowest >= self.vapour_pressure {
            return;
        }
        for (link, _) in network.links() {
            for node in network[link].ends() {
                if let Some(pressure) = state.pressure(node).filter(|&pressure| pressure < self.vapour_pressure)
                    && network[node].as_junction().is_some()
                    && state.flow(link).abs() > TRICKLE
                {
                    self.nodes.add(node, state.time());
                    self.lowest = self.lowest.min(pressure);
                }
            }
        }
    }

    pub fn warning(&self, network: &Network) -> Option<Warning> {
        self.nodes.warning(network, Code::ColumnSeparation, |ids| {
            text!(
                "the flows at {} are not real: they need a pressure of {}, but water turns to vapour at {}, \
                 just short of a vacuum. The water column would break, and less water or none would pass",
                list(ids),
                Quantity::Pressure.of(self.lowest),
                Quantity::Pressure.of(self.vapour_pressure),
            )
        })
    }
}
