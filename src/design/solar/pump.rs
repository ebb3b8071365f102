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

#[cfg(test)]
mod tests {
    use super::*;

    const SPECIFIC_WEIGHT: f64 = 1e4;

    fn pump() -> SolarPump {
        let output = Curve::new(vec![[100.0, 50.0], [1000.0, 500.0]]);
        SolarPump { name: "P".into(), price: 1.0, min_head: 0.0, max_head: 100.0, max_flow: f64::INFINITY, output }
    }

    fn duty(lift: f64) -> Duty {
        Duty { daily_volume: 1.0, flow: 1e-3, head: 20.0, lift, max_flow: f64::INFINITY }
    }

    #[test]
    fn the_flow_takes_up_the_power_at_the_head_that_it_needs() {
        let pump = pump();
        for lift in [0.0, 1e-6, 5.0, 20.0 - 1e-9, 20.0] {
            for power in [100.0, 400.0, 1000.0] {
                let flow = pump.on(duty(lift), SPECIFIC_WEIGHT).unwrap().flow(power);
                let head = lift + (20.0 - lift) * (flow / 1e-3).powi(2);
                assert!((SPECIFIC_WEIGHT * flow * head / (0.5 * power) - 1.0).abs() < 1e-9, "{lift} m, {power} W");
            }
        }
    }

    #[test]
    fn the_start_the_rating_and_the_greatest_head_bound_the_flow() {
        let flow = |pump: &SolarPump, lift, power| pump.on(duty(lift), SPECIFIC_WEIGHT).unwrap().flow(power);
        assert_eq!([99.0, 5000.0].map(|power| flow(&pump(), 20.0, power)), [0.0, 2.5e-3]);
        // 4 m + 16 m × 1.25² is 29 m.
        assert!((flow(&SolarPump { max_head: 29.0, ..pump() }, 4.0, 1000.0) - 1.25e-3).abs() < 1e-12);
    }
}
