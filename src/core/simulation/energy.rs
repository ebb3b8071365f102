//! The energy that pumps use and turbines make, and what the pumping costs.

use serde::Serialize;

use super::State;
use crate::network::{Component, LinkId, Network};
use crate::physics::JOULES_PER_KWH;

#[derive(Debug, Clone, Serialize)]
#[doc(hidden)]
pub struct MachineEnergy {
    #[serde(skip)]
    pub link: LinkId,
    pub id: String,
    pub energy_kwh: f64,
    pub peak_kw: f64,
    pub running_hours: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cost: Option<f64>,
}

#[derive(Debug, Clone, Serialize)]
pub struct Energy {
    pub pumps: Vec<MachineEnergy>,
    pub turbines: Vec<MachineEnergy>,
    /// The highest combined load of the pumps.
    pub pumping_peak_kw: f64,
    pub demand_charge: f64,
}

impl MachineEnergy {
    /// Returns the power in kW and the energy in kWh.
    fn add(&mut self, state: State<'_>, seconds: u64) -> [f64; 2] {
        let watts = state.power(self.link);
        let [power, energy] = [watts / 1000.0, watts * seconds as f64 / JOULES_PER_KWH];
        self.energy_kwh += energy;
        self.peak_kw = self.peak_kw.max(power);
        self.running_hours += if power > 0.0 { seconds as f64 / 3600.0 } else { 0.0 };
        [power, energy]
    }
}

impl Energy {
    pub(super) fn new(network: &Network) -> Self {
        let mut energy = Self { pumps: Vec::new(), turbines: Vec::new(), pumping_peak_kw: 0.0, demand_charge: 0.0 };
        for (link, id) in network.links() {
            let idle =
                |cost| MachineEnergy { link, id: id.into(), energy_kwh: 0.0, peak_kw: 0.0, running_hours: 0.0, cost };
            match &network[link].component {
                Component::Pump(_) => energy.pumps.push(idle(Some(0.0))),
                component if component.generates() => energy.turbines.push(idle(None)),
                _ => {}
            }
        }
        energy
    }

    pub(super) fn machine(&self, link: LinkId) -> Option<&MachineEnergy> {
        self.pumps.iter().chain(&self.turbines).find(|machine| machine.link == link)
    }

    pub(super) fn add(&mut self, state: State<'_>, seconds: u64) {
        let network = state.network();
        let mut load = 0.0;
        for machine in &mut self.pumps {
            let [power, energy] = machine.add(state, seconds);
            load += power;
            if let (Component::Pump(pump), Some(cost)) = (&network[machine.link].component, &mut machine.cost) {
                let pattern = pump.price_pattern.or(network.energy.price_pattern);
                *cost +=
                    energy * pump.price.unwrap_or(network.energy.price) * network.multiplier(pattern, state.time());
            }
        }
        self.turbines.iter_mut().for_each(|machine| _ = machine.add(state, seconds));
        self.pumping_peak_kw = self.pumping_peak_kw.max(load);
        self.demand_charge = self.pumping_peak_kw * network.energy.demand_charge;
    }
}
