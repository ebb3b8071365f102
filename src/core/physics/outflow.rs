//! Pressure-dependent outflows: emitters, leaks and pressure-driven demands.

use hashbrown::HashMap;

use super::Water;
use crate::network::{Component, Conduit, Network, Node, NodeId, Options, PressureLimits};

/// The discharge coefficient of a crack in a pipe wall.
const CRACK_COEFFICIENT: f64 = 0.6;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum OutflowKind {
    Demand,
    Emitter,
    Leak,
}

/// Q = coefficient·(p − onset)^exponent with the sign of p − onset, held within its bounds.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct OutflowLaw {
    pub kind: OutflowKind,
    pub coefficient: f64,
    /// The pressure head at which flow starts, in metres.
    pub onset: f64,
    pub exponent: f64,
    /// In m³/s: zero, or −∞ where backflow is allowed.
    pub min_flow: f64,
    /// In m³/s: the full demand, or ∞ for an open emitter or a leak.
    pub max_flow: f64,
}

/// The limits between which a junction's demand depends on its pressure, if it does.
pub fn pressure_limits<'a>(network: &'a Network, node: &'a Node) -> Option<&'a PressureLimits> {
    node.as_junction()?.pressure_limits.as_deref().or(network.options.pressure_limits.as_ref())
}

impl OutflowLaw {
    /// The pressure-dependent outflows of a network, in the order of its nodes. A pressure-driven demand is listed
    /// as a [unit demand](Self::unit_demand), and only at the nodes that `includes_demand` selects.
    pub fn of_network(
        network: &Network,
        water: &Water,
        includes_demand: impl Fn(usize) -> bool,
    ) -> Vec<(NodeId, Self)> {
        let leaks = Self::leaks_by_junction(network, water);
        let mut laws = Vec::new();
        for (index, node) in network.nodes.iter().enumerate() {
            let Some(junction) = node.as_junction() else { continue };
            let mut add = |law: Self| laws.push((NodeId::at(index), law));
            if includes_demand(index)
                && let Some(limits) = pressure_limits(network, node)
            {
                add(Self::unit_demand(limits));
            }
            if let Some(coefficient) = junction.emitter {
                add(Self::emitter(coefficient, &network.options));
            }
            if !leaks.is_empty() {
                leaks.get(&index).into_iter().flatten().copied().filter(|leak| leak.coefficient > 0.0).for_each(add);
            }
        }
        laws
    }

    /// Shares each pipe's leakage equally between those of its ends that are junctions.
    fn leaks_by_junction(network: &Network, water: &Water) -> HashMap<usize, [Self; 2]> {
        let mut leaks: HashMap<usize, [Self; 2]> = HashMap::new();
        for link in &network.links {
            let Component::Conduit(conduit) = &link.component else { continue };
            let Some(cracks) = Self::leaks(conduit, water) else { continue };
            let ends = link.ends().into_iter().map(|end| end.index());
            let junctions = ends.filter(|&end| network.nodes[end].as_junction().is_some());
            let share = 1.0 / junctions.clone().count() as f64;
            for node in junctions {
                let totals = leaks.entry(node).or_insert(cracks.map(|crack| Self { coefficient: 0.0, ..crack }));
                for (total, crack) in totals.iter_mut().zip(cracks) {
                    total.coefficient += share * crack.coefficient;
                }
            }
        }
        leaks
    }

    pub fn emitter(coefficient: f64, options: &Options) -> Self {
        let is_open = coefficient > 0.0;
        Self {
            kind: OutflowKind::Emitter,
            coefficient,
            onset: 0.0,
            exponent: options.emitter_exponent,
            min_flow: if is_open && options.emitter_backflow { f64::NEG_INFINITY } else { 0.0 },
            max_flow: if is_open { f64::INFINITY } else { 0.0 },
        }
    }

    /// Whether it draws water in under negative pressure.
    pub fn allows_backflow(&self) -> bool {
        self.min_flow < 0.0
    }

    /// Wagner's relation for a demand of 1 m³/s. Its coefficient and its maximum flow scale with the demand.
    pub fn unit_demand(limits: &PressureLimits) -> Self {
        let PressureLimits { minimum, required, exponent } = *limits;
        let coefficient = (required - minimum).powf(-exponent);
        Self { kind: OutflowKind::Demand, coefficient, onset: minimum, exponent, min_flow: 0.0, max_flow: 1.0 }
    }

    /// Scales a unit demand to `demand` m³/s. A negative demand is an injection, which does not depend on pressure.
    pub fn for_demand(self, demand: f64) -> Self {
        Self { coefficient: demand.max(0.0) * self.coefficient, max_flow: demand.max(0.0), ..self }
    }

    /// A pipe's cracks, Q = Cd·(A + m·p)·√(2g·p): one outflow for the fixed area A and one for its growth.
    pub fn leaks(conduit: &Conduit, water: &Water) -> Option<[Self; 2]> {
        let leak = conduit.leak()?;
        let per_area = CRACK_COEFFICIENT * conduit.length * (2.0 * water.gravity).sqrt();
        Some([(leak.area, 0.5), (leak.expansion, 1.5)].map(|(area, exponent)| Self {
            kind: OutflowKind::Leak,
            coefficient: per_area * area,
            onset: 0.0,
            exponent,
            min_flow: 0.0,
            max_flow: f64::INFINITY,
        }))
    }

    pub fn flow_at(&self, pressure: f64) -> f64 {
        let excess = pressure - self.onset;
        (self.coefficient * power(excess.abs(), self.exponent)).copysign(excess).clamp(self.min_flow, self.max_flow)
    }

    /// The derivative of the flow with respect to pressure, in m²/s. It is taken as zero at zero flow and at a bound.
    pub fn slope_at(&self, pressure: f64) -> f64 {
        let flow = self.flow_at(pressure);
        if flow == 0.0 || flow == self.max_flow { 0.0 } else { self.exponent * flow / (pressure - self.onset) }
    }

    /// The pressure at which it gives `flow`, bounds aside.
    #[inline]
    pub fn pressure_for(&self, flow: f64) -> f64 {
        let ratio = flow.abs() / self.coefficient;
        self.onset + if self.exponent == 0.5 { ratio * ratio } else { power(ratio, 1.0 / self.exponent) }.copysign(flow)
    }
}

/// `powf`, with the usual exponents done the quick way.
fn power(base: f64, exponent: f64) -> f64 {
    match exponent {
        0.5 => base.sqrt(),
        1.5 => base * base.sqrt(),
        2.0 => base * base,
        _ => base.powf(exponent),
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::{assert_near, water};
    use super::*;
    use crate::network::{Friction, Leak};

    #[test]
    fn demand_follows_wagner_between_its_limits() {
        let outlet = OutflowLaw::unit_demand(&PressureLimits { minimum: 4.0, required: 20.0, exponent: 0.5 });
        assert_eq!([0.0, 8.0, 50.0].map(|pressure| outlet.flow_at(pressure)), [0.0, 0.5, 1.0]);
        assert_near(outlet.pressure_for(0.5), 8.0, 1e-12);
    }

    #[test]
    fn an_emitter_draws_water_in_only_when_allowed() {
        let options = Options { emitter_exponent: 0.75, ..Options::default() };
        assert_near(OutflowLaw::emitter(0.001, &options).flow_at(16.0), 0.008, 1e-12);
        assert_eq!(OutflowLaw::emitter(0.001, &options).flow_at(-16.0), 0.0);
        assert_near(
            OutflowLaw::emitter(0.001, &Options { emitter_backflow: true, ..options }).flow_at(-16.0),
            -0.008,
            1e-12,
        );
    }

    #[test]
    fn a_leak_is_an_orifice_that_widens_with_pressure() {
        let mut pipe = Conduit::new(200.0, 0.1, Friction::Factor(0.02));
        pipe.set_leak(Some(Leak::new(1e-8, 1e-10)));
        let flow: f64 = OutflowLaw::leaks(&pipe, &water()).unwrap().iter().map(|outlet| outlet.flow_at(40.0)).sum();
        assert_near(flow, 0.6 * 200.0 * 1.4e-8 * (19.62 * 40.0f64).sqrt(), 1e-12);
    }
}
