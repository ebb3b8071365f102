//! A pump whose speed follows the sun, and the flow that it gives for a power.

use crate::network::Curve;

/// What is asked of the pump.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Duty {
    /// m³ a day.
    pub daily_volume: f64,
    /// The design flow, which the pump must be able to give.
    pub flow: f64,
    /// The head at that flow.
    pub head: f64,
    /// The head at no flow. The rest of `head` goes with the square of the flow.
    pub lift: f64,
    /// What the source can give; infinite if nothing is known.
    pub max_flow: f64,
}

impl Duty {
    /// The r in head = lift + r·Q².
    fn resistance(&self) -> f64 {
        (self.head - self.lift).max(0.0) / self.flow.powi(2)
    }
}

#[derive(Debug, Clone)]
pub(crate) struct SolarPump {
    pub name: String,
    pub price: f64,
    pub min_head: f64,
    pub max_head: f64,
    /// Infinite if it is not stated.
    pub max_flow: f64,
    /// The watts given to the water against the electrical watts. It stands still below the first
    /// point, and takes no more than the last.
    pub output: Curve,
}

impl SolarPump {
    /// The most electrical power that it takes.
    pub fn power(&self) -> f64 {
        self.output.last()[0]
    }

    /// The pump at work on a duty, or why it cannot do it. Below its range of heads, a valve throttles it.
    pub(super) fn on(&self, duty: Duty, specific_weight: f64) -> Result<Running<'_>, Shortfall> {
        let duty = Duty { head: duty.head.max(self.min_head), ..duty };
        let strongest = self.output.last()[1] / (specific_weight * duty.head);
        if duty.head > self.max_head {
            return Err(Shortfall::Head);
        }
        if duty.flow > strongest.min(self.max_flow) {
            return Err(Shortfall::Flow(strongest.min(self.max_flow)));
        }
        let resistance = duty.resistance();
        let at_max_head = if resistance > 0.0 { ((self.max_head - duty.lift) / resistance).sqrt() } else { f64::MAX };
        let max_flow = at_max_head.min(self.max_flow).min(duty.max_flow);
        Ok(Running { pump: self, specific_weight, lift: duty.lift.min(duty.head), resistance, max_flow })
    }
}

/// Why a pump cannot do a duty.
#[derive(Debug, Clone, Copy)]
pub(super) enum Shortfall {
    Head,
    /// The most that it gives at the head.
    Flow(f64),
}

pub(super) struct Running<'a> {
    pump: &'a SolarPump,
    specific_weight: f64,
    lift: f64,
    resistance: f64,
    max_flow: f64,
}

impl Running<'_> {
    /// Q = P·ε / (ρ·g·h), where h = lift + r·Q²: a cubic with one real root.
    pub fn flow(&self, power: f64) -> f64 {
        if power <= 0.0 || power < self.pump.output.first()[0] {
            return 0.0;
        }
        let flow_by_head = self.pump.output.clamped(power) / self.specific_weight;
        let flow = if self.resistance == 0.0 {
            flow_by_head / self.lift
        } else if self.lift < 1e-9 {
            (flow_by_head / self.resistance).cbrt()
        } else {
            let scale = (self.lift / (3.0 * self.resistance)).sqrt();
            2.0 * scale * ((1.5 * flow_by_head / (self.lift * scale)).asinh() / 3.0).sinh()
        };
        flow.min(self.max_flow)
    }
}
