//! Outflows that depend on pressure: emitters, leaks and pressure-driven demands.

use super::Water;
use crate::network::{Conduit, Options, PressureLimits};

/// The discharge coefficient of a crack in a pipe wall.
const CRACK_COEFFICIENT: f64 = 0.6;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum OutflowKind {
    Demand,
    Emitter,
    Leak,
}

/// Q = coefficient·(p − onset)^exponent with the sign of p − onset, held within its bounds.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct OutflowLaw {
    pub kind: OutflowKind,
    pub coefficient: f64,
    pub onset: f64,
    pub exponent: f64,
    pub min_flow: f64,
    pub max_flow: f64,
}

impl OutflowLaw {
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

    /// Wagner's relation for a demand of 1 m³/s. Its coefficient and its most scale with the demand.
    pub fn unit_demand(limits: &PressureLimits) -> Self {
        let PressureLimits { minimum, required, exponent } = *limits;
        let coefficient = (required - minimum).powf(-exponent);
        Self { kind: OutflowKind::Demand, coefficient, onset: minimum, exponent, min_flow: 0.0, max_flow: 1.0 }
    }

    /// A pipe's cracks, Q = Cd·(A + m·p)·√(2g·p): one outlet for the fixed area A and one for its growth.
    pub fn leaks(conduit: &Conduit, water: &Water) -> Option<[Self; 2]> {
        let leak = conduit.leak.as_ref()?;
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
        pipe.leak = Some(Box::new(Leak { area: 1e-8, expansion: 1e-10 }));
        let flow: f64 = OutflowLaw::leaks(&pipe, &water()).unwrap().iter().map(|outlet| outlet.flow_at(40.0)).sum();
        assert_near(flow, 0.6 * 200.0 * 1.4e-8 * (19.62 * 40.0f64).sqrt(), 1e-12);
    }
}
