//! A pump run as a turbine, by the curves of Derakhshan and Nourbakhsh (2008).
//!
//! They give the head and the power, relative to the best point's, at a relative flow x.
//! At a speed ratio r the best point's flow scales by r, its head by r² and its power by r³.
//! Away from the rated speed the efficiency falls too, as Fecarotta and others (2016) measured.

use serde::Serialize;

use super::{Build, Operation, pump_choice};
use crate::retrofit::cavitation::Outlet;
use leat_core::physics::pat::{HEAD, NO_LOAD_FLOW, POWER, polynomial};

/// The best efficiency against the speed ratio.
const BY_SPEED: [f64; 3] = [0.5606, 0.845, -0.4013];
/// It makes no power below the first, and the curves do not hold above the second.
const FLOWS: [f64; 2] = [NO_LOAD_FLOW, 1.4];
/// The speeds that an inverter may choose.
pub(crate) const SPEEDS: [f64; 2] = [0.5, 1.2];
/// The x that makes most of a given flow, where P/x³ peaks, and of a given head, where P/H^1.5 does.
const BEST_FOR_FLOW: f64 = 0.7404;
const BEST_FOR_HEAD: f64 = 1.086;

/// The larger root of a·x² + b·x + c, or NaN.
fn larger_root(a: f64, b: f64, c: f64) -> f64 {
    (-b + (b * b - 4.0 * a * c).sqrt()) / (2.0 * a)
}

/// One unit, by its best point as a turbine.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Pat {
    pub flow: f64,
    pub head: f64,
    pub efficiency: f64,
    pub has_inverter: bool,
    pub build: Build,
}

/// The best point of the pump to buy, by one correlation.
#[derive(Debug, Clone, Copy, Serialize)]
pub(crate) struct PumpPoint {
    pub method: &'static str,
    pub flow_m3s: f64,
    pub head_m: f64,
}

impl Pat {
    /// The pump that suits a best point. A stated `efficiency` replaces that of its size and specific speed.
    pub fn new(flow: f64, head: f64, has_inverter: bool, efficiency: Option<f64>, outlet: Option<Outlet>) -> Self {
        let (build, usual) = pump_choice::choose(flow, head, outlet);
        Self { flow, head, efficiency: efficiency.unwrap_or(usual), has_inverter, build }
    }

    /// The most that it makes of a flow and a head, behind pipework that loses `resistance`·Q². Valves take the rest.
    pub fn operate(&self, flow: f64, head: f64, resistance: f64) -> Operation {
        let (flow, head) = (flow / self.flow, head / self.head);
        let needed = [HEAD[0], HEAD[1], HEAD[2] + resistance * self.flow * self.flow / self.head];
        self.at_speed(if self.has_inverter { best_speed(needed, flow, head) } else { 1.0 }, needed, flow, head)
    }

    /// `flow` and `head` are relative to the best point at full speed. `needed` is the head's curve with the pipework.
    fn at_speed(&self, speed: f64, needed: [f64; 3], flow: f64, head: f64) -> Operation {
        let by_head = larger_root(needed[2], needed[1], needed[0] - head / (speed * speed));
        let x = (flow / speed).min(FLOWS[1]).min(by_head);
        if by_head.is_nan() || x <= FLOWS[0] {
            return Operation::STOPPED;
        }
        let power = speed.powi(3) * speed_factor(speed) * polynomial(&POWER, x).max(0.0);
        Operation {
            flow: self.flow * speed * x,
            head: self.head * speed * speed * polynomial(&HEAD, x),
            output: self.efficiency * self.flow * self.head * power,
            units: 1,
            speed,
        }
    }

    /// Its flow, head and efficiency at the rated speed, a share of the way through its range of flow.
    pub(super) fn test_point(&self, share: f64) -> [f64; 3] {
        let x = FLOWS[0] + share * (FLOWS[1] - FLOWS[0]);
        let head = polynomial(&HEAD, x);
        [self.flow * x, self.head * head, self.efficiency * polynomial(&POWER, x).max(0.0) / (x * head)]
    }

    /// The flows over which it runs.
    pub fn flow_range(&self) -> [f64; 2] {
        let speeds = if self.has_inverter { SPEEDS } else { [1.0; 2] };
        [0, 1].map(|end| self.flow * FLOWS[end] * speeds[end])
    }

    /// The least head at which it passes a flow within its range.
    pub fn least_head(&self, flow: f64) -> f64 {
        let speed = if self.has_inverter { (flow / self.flow / FLOWS[1]).max(SPEEDS[0]) } else { 1.0 };
        self.head * speed * speed * polynomial(&HEAD, flow / (self.flow * speed))
    }

    /// Takes the pump's efficiency to be the turbine's.
    pub fn as_pump(&self) -> [PumpPoint; 2] {
        let e = self.efficiency;
        [
            PumpPoint { method: "Sharma", flow_m3s: self.flow * e.powf(0.8), head_m: self.head * e.powf(1.2) },
            PumpPoint {
                method: "Yang",
                flow_m3s: self.flow * e.powf(0.55) / 1.2,
                head_m: self.head * e.powf(1.1) / 1.2,
            },
        ]
    }
}

/// What multiplies the efficiency at a speed ratio.
pub(super) fn speed_factor(speed: f64) -> f64 {
    (polynomial(&BY_SPEED, speed) / polynomial(&BY_SPEED, 1.0)).min(1.0)
}

/// The speed that uses both the flow and the head, unless leaving some of one makes more power.
fn best_speed(needed: [f64; 3], flow: f64, head: f64) -> f64 {
    let using_both = larger_root(needed[0], needed[1] * flow, needed[2] * flow * flow - head);
    let by_head = (head / polynomial(&needed, BEST_FOR_HEAD)).sqrt();
    using_both.max(by_head).min(flow / BEST_FOR_FLOW).clamp(SPEEDS[0], SPEEDS[1])
}

#[cfg(test)]
mod tests {
    use super::*;

    const PAT: Pat =
        Pat { flow: 0.02, head: 30.0, efficiency: 0.75, has_inverter: false, build: Build { rpm: 1500.0, stages: 1 } };

    #[test]
    fn valves_take_what_a_fixed_speed_cannot() {
        // At x = 1 the published polynomials sum to 1.0129 and 0.9967.
        for (flow, head) in [(0.02, 50.0), (0.05, 30.0 * 1.0129)] {
            let operation = PAT.operate(flow, head, 0.0);
            assert!((operation.flow - 0.02).abs() < 1e-12 && (operation.head - 30.387).abs() < 1e-9);
            assert!((operation.output - 0.75 * 0.6 * 0.9967).abs() < 1e-9);
        }
        assert_eq!(
            [PAT.operate(0.0001, 50.0, 0.0), PAT.operate(0.007, 50.0, 0.0), PAT.operate(0.02, 10.0, 0.0)],
            [Operation::STOPPED; 3]
        );
        assert!((PAT.operate(1.0, 500.0, 0.0).flow - 0.028).abs() < 1e-12);
    }

    #[test]
    fn the_inverter_finds_what_a_sweep_of_speeds_does() {
        let pat = Pat { has_inverter: true, ..PAT };
        for (flow, head) in
            (2..20).flat_map(|flow| (2..25).map(move |head| (f64::from(flow) / 10.0, f64::from(head) / 10.0)))
        {
            let sweep = (500..=1200)
                .map(|speed| pat.at_speed(f64::from(speed) / 1000.0, HEAD, flow, head).output)
                .fold(0.0, f64::max);
            let chosen = pat.operate(flow * pat.flow, head * pat.head, 0.0).output;
            // The closed form leaves out how the efficiency falls with the speed.
            assert!(chosen >= sweep * (1.0 - 0.015), "{chosen} against {sweep} at {flow}, {head}");
        }
    }
}
