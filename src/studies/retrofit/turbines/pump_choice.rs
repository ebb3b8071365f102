//! The speed, the stages and the efficiency of a pump that is to run as a turbine.
//!
//! The efficiency is the least that Regulation (EU) 547/2012 lets a water pump have at its best point (MEI 0.4). That
//! formula was fitted to the pumps on the European market, by their flow and their specific speed. The turbine is taken
//! to be as efficient as the pump.

use std::ops::RangeInclusive;

use crate::retrofit::cavitation::{Outlet, required_npsh};

/// The synchronous speeds of four-pole and two-pole generators at 50 Hz, with the regulation's constant for an
/// end-suction pump at each.
const SPEEDS: [(f64, f64); 2] = [(1500.0, 128.07), (3000.0, 130.27)];
/// Its constant for a vertical multistage pump.
const MULTISTAGE: f64 = 133.95;
const STAGES: [u32; 9] = [1, 2, 3, 4, 5, 6, 8, 10, 12];
/// The specific speeds, in rpm, m³/s and m, that the formula covers and that radial pumps are made for.
pub(crate) const SPECIFIC_SPEEDS: RangeInclusive<f64> = 6.0..=80.0;
/// Each further stage must gain this much efficiency to be worth its cost.
const WORTH_A_STAGE: f64 = 0.006;
/// The efficiency that is given up to avoid each metre by which a runner would lack suction head.
const WORTH_A_METRE_OF_NPSH: f64 = 0.05;

/// How a runner is built.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Build {
    pub rpm: f64,
    pub stages: u32,
}

impl Build {
    /// n·√Q / H^¾ of one stage, in rpm, m³/s and m.
    pub fn specific_speed(self, flow: f64, head: f64) -> f64 {
        self.rpm * flow.sqrt() / (head / f64::from(self.stages)).powf(0.75)
    }
}

/// The regulation's formula, from the logarithms of the specific speed and of the flow in m³/h.
fn regulation_efficiency(x: f64, y: f64, constant: f64) -> f64 {
    let (x, y) = (x.min(120f64.ln()), y.min(1000f64.ln()));
    let percent = 88.59 * x + 13.46 * y - 11.48 * x * x - 0.85 * y * y - 0.38 * x * y - constant;
    (percent / 100.0).clamp(0.05, 0.88)
}

/// The best build for a turbine's best point, and its efficiency there.
pub(super) fn choose(flow: f64, head: f64, outlet: Option<Outlet>) -> (Build, f64) {
    let (ln_flow, ln_head) = (flow.ln(), head.ln());
    let mut best = (f64::MIN, Build { rpm: SPEEDS[0].0, stages: 1 }, 0.0);
    for (rpm, end_suction) in SPEEDS {
        let lacking_npsh = outlet.map_or(0.0, |outlet| (required_npsh(rpm, flow) - outlet.available_npsh()).max(0.0));
        for stages in STAGES {
            let constant = if stages == 1 { end_suction } else { MULTISTAGE };
            // The pump's best point follows from the turbine's by Yang's relations, which need the efficiency.
            let mut efficiency: f64 = 0.7;
            for _ in 0..3 {
                let pump_flow = ln_flow + 0.55 * efficiency.ln() - 1.2f64.ln();
                let stage_head = ln_head + 1.1 * efficiency.ln() - (1.2 * f64::from(stages)).ln();
                let specific_speed = rpm.ln() + 0.5 * pump_flow - 0.75 * stage_head;
                efficiency = regulation_efficiency(specific_speed, pump_flow + 3600f64.ln(), constant);
            }
            let score = efficiency - WORTH_A_STAGE * f64::from(stages) - WORTH_A_METRE_OF_NPSH * lacking_npsh;
            if score > best.0 {
                best = (score, Build { rpm, stages }, efficiency);
            }
        }
    }
    (best.1, best.2)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_measured_pump_is_matched_within_three_points() {
        // Kramer (2018) measured 75 % at the shaft of a single stage, at 31.4 L/s and 37.1 m.
        let (build, efficiency) = choose(0.0314, 37.1, None);
        assert_eq!(build, Build { rpm: 3000.0, stages: 1 });
        assert!((efficiency - 0.75).abs() < 0.03, "{efficiency}");
    }

    #[test]
    fn a_high_head_takes_stages_and_a_low_outlet_pressure_a_slow_runner() {
        let (build, efficiency) = choose(0.003, 300.0, None);
        assert!(build.stages >= 6 && efficiency < 0.6, "{build:?} {efficiency}");
        let at = |pressure| choose(0.1, 90.0, Some(Outlet { pressure, elevation: 0.0 })).0.rpm;
        assert_eq!([at(30.0), at(0.0)], [3000.0, 1500.0]);
    }
}
