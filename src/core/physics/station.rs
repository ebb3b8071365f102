//! How a turbine station runs at the flow and head of its valve.
//!
//! With n units at a relative speed s, each passes q ≤ Q/n, and the bypass passes the rest. A runner whose curve is
//! h(q) at its rated speed takes s²·h(q/s), and its pipework loses r·q². These may not exceed the valve's head less
//! the residual head. The station's controller takes the n and s that deliver the most power.

use super::Water;
use crate::network::{Curve, TurbineStation};

/// The controller tries this many speeds, and then as many again around the best of them.
const SPEEDS_TRIED: u32 = 10;
const SPEED_ROUNDS: usize = 3;
/// Halvings of the range of flow in which a unit's head is met.
const BISECTIONS: usize = 24;

/// What a station's running units do together.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct StationOutput {
    /// Through the runners, in m³/s.
    pub flow: f64,
    /// Across each runner, in metres.
    pub head: f64,
    /// In watts.
    pub power: f64,
    /// How many run, and their speed relative to the rated one.
    pub units: u32,
    pub speed: f64,
}

impl StationOutput {
    /// Of one unit at its rated speed.
    pub fn of_unit(flow: f64, head: f64, power: f64) -> Self {
        Self { flow, head, power, units: 1, speed: 1.0 }
    }
}

fn better(best: StationOutput, other: StationOutput) -> StationOutput {
    if other.power > best.power { other } else { best }
}

impl TurbineStation {
    /// The station's output where its valve passes `flow` and loses `head`.
    #[doc(hidden)]
    pub fn output(&self, flow: f64, head: f64, water: &Water) -> StationOutput {
        let head = head - self.residual_head;
        if flow <= 0.0 || head <= 0.0 {
            return StationOutput::default();
        }
        let with_units = |units: u32| {
            let running = f64::from(units);
            let one = self.unit_output(flow / running, head, water);
            StationOutput { flow: running * one.flow, power: running * one.power, units, ..one }
        };
        let best = (1..=self.units).map(with_units).fold(StationOutput::default(), better);
        StationOutput { power: best.power.min(self.max_power), ..best }
    }

    fn unit_output(&self, flow: f64, head: f64, water: &Water) -> StationOutput {
        let Some(curve) = &self.curve else { return self.regulated_output(flow, head, water) };
        let Some(speeds) = &self.speeds else { return self.output_on_curve(curve, 1.0, flow, head, water) };
        let (mut range, mut best) = ([speeds.first()[0], speeds.last()[0]], (0.0, StationOutput::default()));
        for _ in 0..SPEED_ROUNDS {
            let step = (range[1] - range[0]) / f64::from(SPEEDS_TRIED);
            for speed in (0..=SPEEDS_TRIED).map(|index| range[0] + step * f64::from(index)) {
                let mut output = self.output_on_curve(curve, speed, flow, head, water);
                output.power *= speeds.clamped(speed);
                if output.power > best.1.power {
                    best = (speed, output);
                }
            }
            if best.1.power == 0.0 {
                break;
            }
            range = [(best.0 - step).max(range[0]), (best.0 + step).min(range[1])];
        }
        best.1
    }

    fn output_on_curve(&self, curve: &Curve, speed: f64, flow: f64, head: f64, water: &Water) -> StationOutput {
        // These are the flow and the head that correspond at the rated speed.
        let (most_flow, most_head) = ((flow / speed).min(self.max_flow), head / (speed * speed));
        let needed = |&[flow, head]: &[f64; 2]| head + self.pipework_resistance * flow * flow;
        let flow_at_head = match curve.points.partition_point(|point| needed(point) <= most_head) {
            0 => return StationOutput::default(),
            beyond if beyond == curve.points.len() => curve.last()[0],
            beyond => {
                let (low, high) = (&curve.points[beyond - 1], &curve.points[beyond]);
                // The root of r·x² + slope·x = spare, in a form that holds for r = 0 too.
                let slope = (high[1] - low[1]) / (high[0] - low[0]) + 2.0 * self.pipework_resistance * low[0];
                let spare = most_head - needed(low);
                low[0] + 2.0 * spare / (slope + (slope * slope + 4.0 * self.pipework_resistance * spare).sqrt())
            }
        };
        let rated_flow = most_flow.min(flow_at_head);
        let (flow, head) = (speed * rated_flow, speed * speed * curve.clamped(rated_flow));
        if rated_flow < curve.first()[0].max(self.min_flow) || head < self.min_head {
            return StationOutput::default();
        }
        let power = water.specific_weight() * flow * head * self.efficiency.at(rated_flow);
        StationOutput { speed, ..StationOutput::of_unit(flow, head, power) }
    }

    /// The output of a runner that takes whatever head its pipework leaves, up to its design head.
    fn regulated_output(&self, offered: f64, available: f64, water: &Water) -> StationOutput {
        let head_at = |flow: f64| {
            let left = (available - self.pipework_resistance * flow * flow).max(0.0);
            self.design_head.map_or(left, |design| left.min(design))
        };
        let head_share = |flow: f64| self.design_head.map_or(1.0, |design| head_at(flow) / design);
        let can_pass = |flow: f64| flow <= self.max_flow * head_share(flow).sqrt();
        let mut flow = offered.min(self.max_flow);
        if !can_pass(flow) {
            let mut too_much = std::mem::take(&mut flow);
            for _ in 0..BISECTIONS {
                let middle = flow.midpoint(too_much);
                *(if can_pass(middle) { &mut flow } else { &mut too_much }) = middle;
            }
        }
        let (head, share) = (head_at(flow), head_share(flow));
        if flow < self.min_flow || head <= 0.0 || head < self.min_head {
            return StationOutput::default();
        }
        let efficiency = self.efficiency.at(flow / share.sqrt()) * (1.0 - (1.0 - share).powi(2));
        StationOutput::of_unit(flow, head, water.specific_weight() * flow * head * efficiency)
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::{assert_near, water};
    use super::*;
    use crate::network::Efficiency;

    /// Its runner takes 1,000 m for each m³/s, from 10 to 40 L/s.
    fn station() -> TurbineStation {
        let curve = Some(Curve::new(vec![[0.01, 10.0], [0.04, 40.0]]));
        TurbineStation { curve, ..TurbineStation::new(Efficiency::Constant(0.5)) }
    }

    #[test]
    fn the_bypass_takes_the_flow_that_the_head_cannot_drive() {
        let output = TurbineStation { residual_head: 5.0, ..station() }.output(0.04, 30.0, &water());
        assert_near(output.flow, 0.025, 1e-12);
        assert_near(output.power, 0.5 * 9810.0 * 0.025 * 25.0, 1e-12);
        for (flow, head) in [(0.009, 30.0), (0.04, 9.0), (-0.04, -30.0)] {
            assert_eq!(station().output(flow, head, &water()).power, 0.0);
        }
    }

    #[test]
    fn a_second_unit_starts_only_where_two_make_more() {
        let two = TurbineStation { units: 2, ..station() };
        // One unit makes 30 × 30. Two make 2 × 20 × 20 of 40 L/s, and 2 × 25 × 25 of 50 L/s.
        assert_near(two.output(0.04, 30.0, &water()).head, 30.0, 1e-12);
        assert_near(two.output(0.05, 30.0, &water()).head, 25.0, 1e-12);
    }

    #[test]
    fn an_inverter_finds_the_speed_that_takes_both_flow_and_head() {
        // The head is s²·1000·(q/s), so 20 L/s takes 16 m at a speed of 0.8.
        let speeds = Some(Curve::new(vec![[0.5, 0.9], [1.2, 0.9]]));
        let output = TurbineStation { speeds, ..station() }.output(0.02, 16.0, &water());
        assert_near(output.power, 0.9 * 0.5 * 9810.0 * 0.02 * 16.0, 2e-3);
    }

    #[test]
    fn guide_vanes_pass_less_below_the_design_head() {
        // With q = 0.1·√(h/40) and h = 36 − 500·q², h is 32 m.
        let francis = TurbineStation {
            design_head: Some(40.0),
            max_flow: 0.1,
            pipework_resistance: 500.0,
            ..TurbineStation::new(Efficiency::Constant(0.8))
        };
        let output = francis.output(0.2, 36.0, &water());
        assert_near(output.head, 32.0, 1e-6);
        assert_near(output.power, 0.8 * 0.96 * 9810.0 * 0.1 * 0.8f64.sqrt() * 32.0, 1e-6);
    }
}
