//! Pumps: a negative loss, scaled to the speed by the affinity laws.

use super::valve::WIDE_OPEN;
use super::{FOOT, Law, Loss, Water};
use crate::network::{Constants, Curve, Efficiency, Pump, PumpDrive, STANDARD_GRAVITY};

/// A constant-power pump that would have to lift more than this has nowhere to send its water.
const MAX_LIFT: f64 = 20_000.0;
/// The lift at which a constant-power pump is first tried.
const NOMINAL_LIFT: f64 = 100.0;
/// The ρg that follows from EPANET's h = 8.814·hp/Q in feet, with 745.7 W to the horsepower.
const EPANET_SPECIFIC_WEIGHT: f64 = 745.7 / (8.814 * FOOT * FOOT * FOOT * FOOT);

/// A pump at one speed.
#[derive(Debug, Clone, PartialEq)]
pub enum PumpLaw {
    /// H = shutoff − droop·Qⁿ
    Smooth { shutoff: f64, droop: f64, exponent: f64 },
    /// Straight lines between points, and no more head than the first point's.
    Table(Curve),
    /// H·Q is constant.
    Power { head_times_flow: f64 },
}

impl PumpLaw {
    pub fn new(drive: &PumpDrive, speed: f64, water: &Water) -> Self {
        let curve = match drive {
            PumpDrive::Curve(curve) => curve,
            PumpDrive::Power(watts) => {
                let weight = match water.constants {
                    Constants::Exact => water.specific_weight(),
                    Constants::Epanet => EPANET_SPECIFIC_WEIGHT,
                };
                return Self::Power { head_times_flow: watts * speed.powi(3) / weight };
            }
        };
        let scale = |&[flow, head]: &[f64; 2]| [flow * speed, head * speed * speed];
        let points: Vec<[f64; 2]> = curve.points.iter().map(scale).collect();
        match points[..] {
            [[flow, head]] => Self::through(1.333_34 * head, [flow, head], [2.0 * flow, 0.0]),
            [[0.0, shutoff], duty, runout] => Self::through(shutoff, duty, runout),
            _ => Self::Table(Curve::new(points)),
        }
    }

    fn through(shutoff: f64, [q1, h1]: [f64; 2], [q2, h2]: [f64; 2]) -> Self {
        let exponent = ((shutoff - h2) / (shutoff - h1)).ln() / (q2 / q1).ln();
        Self::Smooth { shutoff, droop: (shutoff - h1) / q1.powf(exponent), exponent }
    }

    /// The flows that its curve covers.
    pub fn range(&self) -> [f64; 2] {
        match self {
            Self::Smooth { shutoff, droop, exponent } => [0.0, (shutoff / droop).powf(1.0 / exponent)],
            Self::Table(curve) => [curve.first()[0], curve.last()[0]],
            Self::Power { head_times_flow } => [head_times_flow / MAX_LIFT, f64::INFINITY],
        }
    }

    pub fn nominal_flow(&self) -> f64 {
        match self {
            Self::Power { head_times_flow } => head_times_flow / NOMINAL_LIFT,
            _ => self.range().iter().sum::<f64>() / 2.0,
        }
    }
}

impl Law for PumpLaw {
    fn loss(&self, flow: f64, _: &Water) -> Loss {
        match self {
            Self::Smooth { shutoff, droop, exponent } => {
                // An exponent below 1 has an infinite slope at zero, so the last step is straight.
                let secant = droop * flow.abs().max(1e-9).powf(exponent - 1.0);
                Loss { head: secant * flow - shutoff, slope: exponent * secant }
            }
            Self::Table(curve) => match curve.first() {
                [least, shutoff] if flow < least && least > 0.0 => {
                    Loss { head: -shutoff, slope: 0.0 } + Loss::linear(WIDE_OPEN, flow - least)
                }
                _ => {
                    let (lift, slope) = curve.extended(flow);
                    Loss { head: -lift, slope: -slope }
                }
            },
            Self::Power { head_times_flow } => {
                // The hyperbola is continued by its tangent below the least flow.
                let touch = flow.max(self.range()[0]);
                let slope = head_times_flow / (touch * touch);
                Loss { head: slope * (flow - 2.0 * touch), slope }
            }
        }
    }
}

impl Pump {
    /// The watts that it draws, where `usual_efficiency` stands in for one that it does not state.
    pub(crate) fn input_power(&self, flow: f64, lift: f64, speed: f64, usual_efficiency: f64, water: &Water) -> f64 {
        let efficiency = match &self.efficiency {
            None => usual_efficiency,
            Some(Efficiency::Constant(efficiency)) => *efficiency,
            // Sarbu and Borza (1998): the losses grow a little as the speed falls.
            Some(Efficiency::ByFlow(curve)) => 1.0 - (1.0 - curve.clamped(flow / speed)) * speed.powf(-0.1),
        };
        let weight = match water.constants {
            Constants::Exact => water.specific_weight(),
            Constants::Epanet => EPANET_SPECIFIC_WEIGHT * water.specific_weight() / (1000.0 * STANDARD_GRAVITY),
        };
        weight * (flow * lift).abs() / efficiency.clamp(0.01, 1.0)
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::{assert_near, assert_slopes, water};
    use super::*;

    fn lift(pump: &Pump, speed: f64, flow: f64) -> f64 {
        -PumpLaw::new(&pump.drive, speed, &water()).loss(flow, &water()).head
    }

    #[test]
    fn one_point_gives_a_parabola() {
        let pump = Pump::with_curve(&[[0.02, 30.0]]);
        assert_near(lift(&pump, 1.0, 0.0), 40.0, 1e-5);
        assert_near(lift(&pump, 1.0, 0.03), 17.5, 1e-5);
    }

    #[test]
    fn three_points_give_the_power_law_through_them() {
        let pump = Pump::with_curve(&[[0.0, 50.0], [0.1, 49.0], [0.2, 42.0]]);
        assert_near(lift(&pump, 1.0, 0.3), 23.0, 1e-12);
    }

    #[test]
    fn a_table_is_level_below_its_first_point_and_extended_past_its_last() {
        let pump = Pump::with_curve(&[[0.1, 40.0], [0.2, 30.0]]);
        assert_near(lift(&pump, 1.0, 0.05), 40.0, 1e-7);
        assert_near(lift(&pump, 1.0, 0.3), 20.0, 1e-12);
    }

    #[test]
    fn constant_power_reaches_the_water() {
        assert_near(9810.0 * 0.03 * lift(&Pump::with_power(12_000.0), 1.0, 0.03), 12_000.0, 1e-12);
    }

    #[test]
    fn every_kind_obeys_the_affinity_laws_and_has_the_right_slope() {
        for pump in
            [Pump::with_curve(&[[0.1, 30.0]]), Pump::with_curve(&[[0.1, 40.0], [0.2, 30.0]]), Pump::with_power(5e4)]
        {
            assert_near(lift(&pump, 0.8, 0.8 * 0.15), 0.64 * lift(&pump, 1.0, 0.15), 1e-12);
            assert_slopes(&PumpLaw::new(&pump.drive, 0.8, &water()), &water(), &[0.09, 0.15, 0.4]);
        }
    }

    #[test]
    fn input_power_is_the_water_power_over_the_efficiency() {
        let pump = Pump::with_curve(&[[0.1, 30.0]]);
        assert_near(pump.input_power(0.1, 30.0, 1.0, 0.75, &water()), 39_240.0, 1e-12);
    }
}
