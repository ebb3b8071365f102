//! The network's nodes, with their outflows and the event's devices.

use leat_core::network::NodeId;
use leat_core::physics::OutflowLaw;

use super::Builder;
use crate::Device;
use crate::lumped::branch::{Branch, Owner, Throttle};
use crate::lumped::gas::Gas;
use crate::lumped::outlet::{PowerOutlet, ReliefValve};
use crate::steady::{STILL, is_fixed};

/// A demand that is drawn at a lower steady pressure than this, in metres, stays fixed.
const LEAST_PRESSURE: f64 = 1e-3;

impl Builder<'_> {
    /// The point of a node, which is added when it is first asked for.
    pub(super) fn point_of(&mut self, node: NodeId) -> u32 {
        if let Some(position) = self.layout.points_of_nodes[node.index()] {
            return position;
        }
        let (network, steady) = (self.network, self.steady);
        let position = self.add_point(steady.heads[node.index()], network[node].elevation);
        self.layout.points_of_nodes[node.index()] = Some(position);
        let (point, demand) = (self.point(position), steady.demands[node.index()]);
        point.node = Some(node);
        point.is_fixed = is_fixed(network, node);
        // A tank's level follows only the change in its inflow, since its steady filling is no part of the event.
        point.capacity = network[node].as_tank().map_or(0.0, |tank| tank.area_at(point.pressure()));
        if demand > STILL && point.pressure() > LEAST_PRESSURE {
            point.orifice_flow = demand;
        }
        position
    }

    /// Emitters and leaks keep their laws, but draw nothing in.
    pub(super) fn add_outflows(&mut self) {
        for (node, law) in OutflowLaw::of_network(self.network, &self.steady.water, |_| false) {
            let Some(position) = self.layout.points_of_nodes[node.index()].filter(|_| law.coefficient > 0.0) else {
                continue;
            };
            let pressure = self.point(position).pressure();
            let flow = law.flow_at(pressure).max(0.0);
            let outlet = Branch::new(Owner::Outflow(node), [Some(position), None], flow, pressure).one_way(true);
            match law.exponent {
                0.5 if pressure > LEAST_PRESSURE => self.point(position).orifice_flow += flow,
                0.5 => self.layout.branches.push(outlet.with_throttle(Throttle::held(law.coefficient.powi(-2)))),
                _ => self.layout.branches.push(outlet.with_element(PowerOutlet(law))),
            }
        }
    }

    pub(super) fn add_devices(&mut self) {
        let water = &self.steady.water;
        for (index, (node, device)) in self.event.devices.iter().enumerate() {
            let Some(position) = self.layout.points_of_nodes[node.index()] else { continue };
            let (point, branches) = (&mut self.layout.points[position as usize], &mut self.layout.branches);
            let pressure = point.pressure();
            let outlet = Branch::new(Owner::Device(index), [Some(position), None], 0.0, pressure).one_way(true);
            match *device {
                Device::Burst(ref law) => branches.push(outlet.with_throttle(Throttle::opening_by(law.clone(), 1.0))),
                Device::SurgeTank { area } => point.capacity += area,
                Device::AirVessel { gas_volume, polytropic } => {
                    point.gases.push(Gas::vessel(index, gas_volume, polytropic, pressure, water));
                }
                Device::ReliefValve { set_pressure, diameter } => {
                    branches.push(outlet.with_element(ReliefValve::new(set_pressure, diameter, water)));
                }
                Device::AirValve { inlet_diameter, outlet_diameter } => {
                    point.gases.push(Gas::air_valve(index, [inlet_diameter, outlet_diameter], pressure, water));
                }
            }
        }
    }
}
