//! A plant as the tables that a network holds, like those of a supplier's test sheet.

use super::pat::speed_factor;
use super::runner::LEAST_HEAD;
use super::{Plant, SPEEDS, Unit};
use leat_core::network::{Curve, Efficiency, TurbineStation};
use leat_io::catalogue::StockMachine;

/// Evenly spaced shares from 0 to 1.
fn shares(steps: u32) -> impl Iterator<Item = f64> + Clone {
    (0..=steps).map(move |step| f64::from(step) / f64::from(steps))
}

impl Plant {
    pub fn station(&self) -> TurbineStation {
        const STEPS: u32 = 24;
        let by_flow = |points: &mut dyn Iterator<Item = [f64; 2]>| {
            let to_the_wire = points.map(|[flow, share]| [flow, (share * self.electrical_efficiency).clamp(0.0, 1.0)]);
            TurbineStation::new(Efficiency::ByFlow(Curve::new(to_the_wire.collect())))
        };
        // From points of flow, head and efficiency.
        let on_curve = |points: Vec<[f64; 3]>| {
            let mut station = by_flow(&mut points.iter().map(|&[flow, _, share]| [flow, share]));
            station.curve = Some(Curve::new(points.iter().map(|&[flow, head, _]| [flow, head]).collect()));
            station
        };
        let mut station = match &self.machine.unit {
            Unit::Constant { efficiency, .. } => TurbineStation::new(Efficiency::Constant(*efficiency)),
            Unit::Pat(pat) => {
                let mut station = on_curve(shares(STEPS).map(|share| pat.test_point(share)).collect());
                let speeds = shares(7).map(|share| SPEEDS[0] + share * (SPEEDS[1] - SPEEDS[0]));
                station.speeds =
                    pat.has_inverter.then(|| Curve::new(speeds.map(|speed| [speed, speed_factor(speed)]).collect()));
                station
            }
            Unit::Runner(runner) => {
                let mut station =
                    by_flow(&mut shares(STEPS).map(|share| [share * runner.flow, runner.efficiency(share)]));
                station.design_head = Some(runner.head);
                station.max_flow = runner.flow;
                station.min_head = LEAST_HEAD * runner.head;
                station
            }
            Unit::Pico(set) => {
                let point = |share: f64| {
                    let flow = (0.1 + 2.4 * share) * set.jet.flow();
                    let head = set.head_at(flow);
                    [flow, head, set.operate(flow, head).output / (flow * head)]
                };
                on_curve(shares(2 * STEPS).map(point).collect())
            }
            Unit::Stock(StockMachine { turbine, .. }) | Unit::Modelled(turbine) => {
                let mut station = TurbineStation::new(turbine.efficiency.clone());
                station.curve = turbine.curve.clone();
                station.min_flow = turbine.min_flow;
                station.max_flow = turbine.max_flow;
                station.min_head = turbine.min_head;
                station
            }
        };
        station.units = self.machine.count;
        station.pipework_resistance = self.machine.resistance;
        station.max_power = self.terms.capacity_cap.unwrap_or(f64::INFINITY);
        station
    }
}
