//! A variable-speed pump that runs directly from the array, and the flow that it gives for a power.

use std::ops::RangeInclusive;

use leat_core::network::Curve;
use leat_core::wording::rounded;
use leat_io::pump_catalogue::PumpSpecification;

/// The rated electrical power of any pump, in W.
const WATTS: RangeInclusive<f64> = 10.0..=1e7;

/// What is asked of the pump.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Duty {
    /// The water needed, in m³ a day.
    pub daily_volume: f64,
    /// The design flow in m³/s, which the pump must be able to give.
    pub flow: f64,
    /// The total dynamic head at that flow, in m.
    pub head: f64,
    /// The static head, in m. The rest of `head` is friction, which varies with the square of the flow.
    pub lift: f64,
    /// The yield of the source in m³/s, if it is known.
    pub source_yield: Option<f64>,
}

impl Duty {
    /// The r in head = lift + r·Q².
    fn resistance(&self) -> f64 {
        (self.head - self.lift).max(0.0) / self.flow.powi(2)
    }
}

/// What is assumed where a pump's specification is silent.
#[derive(Debug, Clone, Copy)]
pub(super) struct PumpDefaults {
    /// The wire-to-water efficiency.
    pub efficiency: f64,
    /// The share of its rated power below which a pump stops.
    pub start: f64,
}

/// A pump of the catalogue. Heads are in m.
#[derive(Debug, Clone)]
pub(crate) struct SolarPump {
    pub name: String,
    pub price: f64,
    pub min_head: f64,
    pub max_head: f64,
    /// In m³/s.
    pub max_flow: Option<f64>,
    /// Hydraulic power against electrical power, in W. The pump stops below the first
    /// point, and takes no more than the last.
    pub output: Curve,
}

impl SolarPump {
    pub(super) fn new(specification: &PumpSpecification, defaults: PumpDefaults) -> Result<Self, String> {
        let PumpSpecification { ref name, price, max_head, .. } = *specification;
        let fault = |cause: &str| Err(format!("the pump \"{name}\" {cause}"));
        let output =
            |&(power, efficiency): &(f64, Option<f64>)| [power, power * efficiency.unwrap_or(defaults.efficiency)];
        let mut points: Vec<[f64; 2]> = specification.points.iter().map(output).collect();
        points.sort_by(|a, b| a[0].total_cmp(&b[0]));
        let (min_head, max_flow) = (specification.min_head.unwrap_or(0.0), specification.max_flow);
        let [power, best_output] = points.last().copied().unwrap_or_default();
        if !WATTS.contains(&power) || points[0][0] < 0.0 {
            return fault(&format!("takes {} W. Give its power with a unit, as in \"0.75 kW\"", rounded(power)));
        }
        if best_output <= 0.0 || points.iter().any(|[input, output]| !(0.0..=*input).contains(output)) {
            return fault("needs an efficiency above 0 and at most 100 %. For per cent, write the % sign");
        }
        if points.windows(2).any(|pair| pair[1][0] == pair[0][0] || pair[1][1] < pair[0][1]) {
            return fault("has several points, so they must differ in power, and more power must give the water more");
        }
        if !(0.0..=max_head).contains(&min_head) || max_head <= 0.0 || max_flow.is_some_and(|flow| flow <= 0.0) {
            return fault("needs a greatest head and flow above zero, and a least head from zero to the greatest");
        }
        if !(0.0..=1e15).contains(&price) {
            return fault("needs a price of zero or more");
        }
        if let [rating] = points[..] {
            points.insert(0, rating.map(|watts| defaults.start * watts));
        }
        Ok(Self { name: name.clone(), price, min_head, max_head, max_flow, output: Curve::new(points) })
    }

    /// The most electrical power that it takes, in W.
    pub fn power(&self) -> f64 {
        self.output.last()[0]
    }

    /// The pump at work on a duty, or why it cannot do it. Below its range of heads, a valve throttles it.
    pub(super) fn on(&self, duty: Duty, specific_weight: f64) -> Result<OperatingPump<'_>, Shortfall> {
        let duty = Duty { head: duty.head.max(self.min_head), ..duty };
        let rated_flow = self.max_flow.unwrap_or(f64::INFINITY);
        let greatest_flow = rated_flow.min(self.output.last()[1] / (specific_weight * duty.head));
        if duty.head > self.max_head {
            return Err(Shortfall::Head);
        }
        if duty.flow > greatest_flow {
            return Err(Shortfall::Flow(greatest_flow));
        }
        let resistance = duty.resistance();
        let at_max_head = if resistance > 0.0 { ((self.max_head - duty.lift) / resistance).sqrt() } else { f64::MAX };
        let max_flow = at_max_head.min(rated_flow).min(duty.source_yield.unwrap_or(f64::INFINITY));
        Ok(OperatingPump { pump: self, specific_weight, lift: duty.lift.min(duty.head), resistance, max_flow })
    }
}

/// Why a pump cannot do a duty.
#[derive(Debug, Clone, Copy)]
pub(super) enum Shortfall {
    Head,
    /// The greatest flow that it gives at the head, in m³/s.
    Flow(f64),
}

/// A pump on a system curve.
pub(super) struct OperatingPump<'a> {
    pump: &'a SolarPump,
    specific_weight: f64,
    lift: f64,
    resistance: f64,
    max_flow: f64,
}

impl OperatingPump<'_> {
    /// The flow in m³/s at an electrical power P in W. With wire-to-water efficiency η and the system curve
    /// h = lift + r·Q², the balance ρ·g·Q·h = η·P is a cubic in Q with one real root.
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
        SolarPump { name: "P".into(), price: 1.0, min_head: 0.0, max_head: 100.0, max_flow: None, output }
    }

    fn duty(lift: f64) -> Duty {
        Duty { daily_volume: 1.0, flow: 1e-3, head: 20.0, lift, source_yield: None }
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
