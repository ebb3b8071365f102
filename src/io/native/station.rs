//! The JSON form of a valve's turbine station.

use leat_core::network::{Curve, TurbineStation};

use super::entry;
use super::links::{read_efficiency, write_efficiency};
use super::values::{Flow, Length, Points, Power, Share};

entry! {
    /// Turbines that recover the head which the valve would dissipate. They change no head or flow. Give `efficiency`
    /// or `efficiency_curve`. Flows and heads are those of one unit at its rated speed.
    Station {
        ;
        /// Like units in parallel. Default 1.
        units: u32,
        /// From the water at the runner to the wire.
        efficiency: Share,
        efficiency_curve: Points<Flow, Share>,
        /// The head that a runner with no guide vanes takes.
        curve: Points<Flow, Length>,
        /// The most head that a runner with guide vanes takes.
        design_head: Length,
        /// The relative speeds that an inverter may choose, each with a factor on the efficiency.
        speeds: Vec<[f64; 2]>,
        min_flow: Flow,
        max_flow: Flow,
        /// A unit stops with less head than this.
        min_head: Length,
        /// The r of the loss r·Q² in a unit's own valves and pipework, in s²/m⁵. Default 0.
        pipework_resistance: f64,
        /// Always left to the control valve. Default 0.
        residual_head: Length,
        /// Of the whole station. Default: no limit.
        max_power: Power,
    }
}

impl Station {
    pub(super) fn read(self) -> Result<TurbineStation, String> {
        let efficiency = read_efficiency(self.efficiency, self.efficiency_curve)?;
        let mut station = TurbineStation::new(efficiency.ok_or("the station's \"efficiency\" is missing")?);
        station.units = self.units.unwrap_or(station.units);
        station.curve = self.curve.map(Into::into);
        station.design_head = self.design_head.map(Into::into);
        station.speeds = self.speeds.map(Curve::new);
        station.min_flow = self.min_flow.map_or(station.min_flow, Into::into);
        station.max_flow = self.max_flow.map_or(station.max_flow, Into::into);
        station.min_head = self.min_head.map_or(station.min_head, Into::into);
        station.pipework_resistance = self.pipework_resistance.unwrap_or(station.pipework_resistance);
        station.residual_head = self.residual_head.map_or(station.residual_head, Into::into);
        station.max_power = self.max_power.map_or(station.max_power, Into::into);
        Ok(station)
    }

    pub(super) fn of(station: &TurbineStation) -> Self {
        let (efficiency, efficiency_curve) = write_efficiency(Some(&station.efficiency));
        let if_it_limits = |value: f64| (value != 0.0 && value.is_finite()).then_some(value);
        Self {
            units: Some(station.units),
            efficiency,
            efficiency_curve,
            curve: station.curve.as_ref().map(Into::into),
            design_head: station.design_head.map(Length),
            speeds: station.speeds.as_ref().map(|speeds| speeds.points.clone()),
            min_flow: if_it_limits(station.min_flow).map(Flow),
            max_flow: if_it_limits(station.max_flow).map(Flow),
            min_head: if_it_limits(station.min_head).map(Length),
            pipework_resistance: if_it_limits(station.pipework_resistance),
            residual_head: if_it_limits(station.residual_head).map(Length),
            max_power: if_it_limits(station.max_power).map(Power),
        }
    }
}
