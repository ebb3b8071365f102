//! The power that a turbine makes of the flow and head at its site.

use super::Water;
use crate::network::Turbine;

/// Lets a duty that sits on a limit of the range count as inside it.
const ROUNDING: f64 = 1e-9;

impl Turbine {
    /// The flow through the runner and the head across it, unless it stands still.
    #[doc(hidden)]
    pub fn duty(&self, flow: f64, head: f64) -> Option<[f64; 2]> {
        let least_flow = self.curve.as_ref().map_or(0.0, |curve| curve.first()[0]).max(self.min_flow);
        let [flow, used_head] = match (&self.curve, self.outlet_pressure) {
            (_, None) => [flow, head],
            (None, Some(_)) => [flow.min(self.max_flow), head],
            (Some(curve), Some(_)) => {
                let flow = flow.min(self.max_flow).min(curve.inverse(head));
                [flow, curve.clamped(flow)]
            }
        };
        let has_flow = flow > 0.0 && (least_flow - ROUNDING..=self.max_flow + ROUNDING).contains(&flow);
        let has_head = used_head > 0.0 && (self.min_head..=head + ROUNDING).contains(&used_head);
        (has_flow && has_head).then_some([flow, used_head])
    }

    /// In watts.
    pub(crate) fn power(&self, flow: f64, head: f64, water: &Water) -> f64 {
        self.duty(flow, head)
            .map_or(0.0, |[flow, head]| water.specific_weight() * flow * head * self.efficiency.at(flow))
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::{assert_near, water};
    use super::*;

    #[test]
    fn a_station_bypasses_excess_flow_and_stalls_outside_its_range() {
        let turbine = Turbine::holding(20.0, 0.65).with_range(0.01, 0.05, 5.0);
        assert_near(turbine.power(0.04, 30.0, &water()), 0.65 * 9810.0 * 0.04 * 30.0, 1e-12);
        assert_near(turbine.power(0.09, 30.0, &water()), 0.65 * 9810.0 * 0.05 * 30.0, 1e-12);
        for (flow, head) in [(0.005, 30.0), (0.04, 4.0), (0.04, -10.0), (-0.04, -30.0)] {
            assert_eq!(turbine.power(flow, head, &water()), 0.0);
        }
    }

    #[test]
    fn a_runner_takes_only_what_its_curve_allows() {
        let turbine =
            Turbine { outlet_pressure: Some(20.0), ..Turbine::with_curve(&[[0.02, 10.0], [0.04, 30.0]], 0.7) };
        let [flow, head] = turbine.duty(0.03, 50.0).unwrap();
        assert_near(flow, 0.03, 1e-12);
        assert_near(head, 20.0, 1e-12);
        assert_near(turbine.duty(0.04, 15.0).unwrap()[0], 0.025, 1e-12);
        assert_eq!(turbine.duty(0.04, 9.0), None);
    }
}
