//! How each device enters the Newton step under the present statuses, which is worked out when they change.

use super::Solver;
use super::device::Device;
use super::kernel::LossTable;
use crate::network::DarcyFormula;
use crate::physics::{LinkLaw, Resistance};

/// Where a device's energy residual comes from.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
enum Equation {
    /// It is closed or active, so its flow does not follow the heads.
    #[default]
    None,
    /// It is an open resistance between two core nodes, whose loss is in the table.
    Tabled,
    /// It has another law, or it meets the water level of a tank that throttles.
    Own,
}

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Coupling {
    equation: Equation,
    /// 1 at each end whose head is an unknown that drives its flow.
    driven: [f64; 2],
    /// 1 at the end whose head it holds. The unknown there is its flow, which goes to its other end.
    held: [f64; 2],
    /// It is open, and no head or flow could change that.
    pub stays_open: bool,
}

impl Coupling {
    /// The flow that it carries away from each end for one unit of the unknown there.
    #[inline(always)]
    pub fn jacobian_entries(&self, conductance: f64) -> [f64; 2] {
        [conductance * self.driven[0] + self.held[0], conductance * self.driven[1] + self.held[1]]
    }
}

/// One entry, and one row of the table, for each device.
#[derive(Debug, Clone)]
pub(super) struct Couplings {
    pub list: Vec<Coupling>,
    table: LossTable,
}

impl Couplings {
    pub fn new(devices: &[Device], formula: DarcyFormula) -> Self {
        let mut couplings =
            Self { list: vec![Coupling::default(); devices.len()], table: LossTable::new(devices.len(), formula) };
        devices.iter().enumerate().for_each(|(index, device)| couplings.set_law(index, &device.behaviour.law));
        couplings
    }

    pub fn set_law(&mut self, device: usize, law: &LinkLaw) {
        match law {
            LinkLaw::Passive(resistance) => self.table.set(device, resistance),
            _ => self.table.set(device, &Resistance::default()),
        }
    }
}

impl Solver {
    pub(super) fn couple_devices(&mut self) {
        for (device, coupling) in self.devices.iter().zip(&mut self.couplings.list) {
            *coupling = Coupling::default();
            if let Some(setting) = device.active_head_setting() {
                coupling.held[setting.end] = f64::from(!self.isolated.is_datum(device.ends[setting.end].core_node));
            } else if device.is_open() {
                let levels = self.fixed_grades.surface_heads(device);
                let is_passive = matches!(device.behaviour.law, LinkLaw::Passive(_));
                coupling.equation = if is_passive && levels == [None; 2] { Equation::Tabled } else { Equation::Own };
                for (end, driven) in coupling.driven.iter_mut().enumerate() {
                    let is_free = self.nodes.free_head_mask[device.ends[end].core_node as usize];
                    *driven = is_free * f64::from(levels[end].is_none());
                }
                let reverses_freely = device.reverses_freely(self.fixed_grades.gates(device));
                coupling.stays_open = is_passive && reverses_freely && device.behaviour.regulation.is_none();
            }
        }
    }

    /// Finds each device's energy residual, and puts its slope in the place of its conductance.
    pub(super) fn evaluate_devices(&mut self) {
        let (own, heads) = (self.reduced.chains.count()..self.reduced.edges.len(), self.nodes.heads.as_slice());
        let Couplings { list, table } = &mut self.couplings;
        let (edges, flows) = (&self.reduced.edges[own.clone()], &self.edges.flows[own.clone()]);
        table.flow.copy_from_slice(flows);
        table.evaluate();
        let results = self.edges.residuals[own.clone()].iter_mut().zip(&mut self.edges.conductances[own]);
        let inputs = list.iter().zip(edges).zip(table.loss.iter().zip(&table.slope));
        for (index, ((residual, slope), ((coupling, edge), tabled))) in results.zip(inputs).enumerate() {
            let [from, to] = [heads[edge.ends[0] as usize], heads[edge.ends[1] as usize]];
            (*residual, *slope) = match coupling.equation {
                Equation::None => (0.0, f64::INFINITY),
                Equation::Tabled => (from - to - tabled.0, *tabled.1),
                Equation::Own => {
                    let device = &self.devices[index];
                    let (levels, loss) =
                        (self.fixed_grades.surface_heads(device), device.loss(flows[index], &self.water));
                    (levels[0].unwrap_or(from) - levels[1].unwrap_or(to) - loss.head, loss.slope)
                }
            };
        }
    }
}
