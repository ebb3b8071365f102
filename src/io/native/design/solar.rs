//! The `solar` section, which a solar pump study and a network's `village` section both hold.

use std::path::Path;

use crate::files::beside;
use crate::native::entry;
use crate::native::values::{Flow, Id, Length, Power, Share, Temperature};
use crate::pump_catalogue::PumpSpecification;

entry! {
    #[derive(Default)]
    SolarPanel {
        ;
        /// The rated power at standard test conditions. Default 300 W.
        power: Power,
        /// The price of one panel with its mounting. Default: an illustrative 1 USD a watt.
        price: f64,
        /// The power lost for each kelvin, with either sign. Default 0.4 %.
        temperature_coefficient: Share,
        /// The data sheet's NOCT. Default 45 °C.
        nominal_cell_temperature: Temperature,
        /// The share of the power that is left after soiling, wiring, mismatch and ageing. Default 85 %.
        derating: Share,
    }

    PumpOnOffer {
        name: Id,
        /// The most electrical power that it takes.
        power: Power,
        max_head: Length,
        price: f64;
        /// Below this head the pump is throttled. Default 0.
        min_head: Length,
        /// Default: what its power allows.
        max_flow: Flow,
        /// The wire-to-water efficiency at `power`. Default: `pump_efficiency`.
        efficiency: Share,
        /// Points of [power, efficiency] at less than full power. The pump stops below the lowest.
        part_load: Vec<(Power, Share)>,
    }

    /// A site's solar resource, and the panels and pumps on offer. It needs monthly figures, a weather file or both.
    #[derive(Default)]
    SolarSection {
        ;
        /// In degrees, negative in the south. Default: the weather file's.
        latitude: f64,
        /// Monthly mean global horizontal irradiation (GHI) in kWh/m² a day, from January to December.
        sun_kwh_per_m2_day: Vec<f64>,
        /// Each month's clearness index: its GHI as a share of the extraterrestrial irradiation.
        clearness: Vec<Share>,
        /// Monthly mean air temperature, over day and night. Default 25 °C.
        air_temperature: Vec<Temperature>,
        /// An EPW, TMY3, PVGIS or NSRDB file to run the year on. Without monthly figures it sizes the design too.
        /// Its path is relative to this file.
        weather: String,
        /// In degrees from horizontal. Default: the best for the worst month.
        tilt: f64,
        /// Where the panels face, in degrees clockwise from north. Default: due south or north.
        azimuth: f64,
        /// The share of the light that the ground reflects. Default 20 %.
        albedo: Share,
        panel: SolarPanel,
        /// The number of panels is a multiple of this. Default 1.
        panels_in_series: u32,
        /// A number of panels to check. Default: the fewest that are enough.
        panels: u32,
        /// Default, where there is no `pump_catalogue` either: the Gufu study's, at its prices in USD of 2014.
        pumps: Vec<PumpOnOffer>,
        /// A CSV file of pumps. Its path is relative to this file.
        pump_catalogue: String,
        /// The wire-to-water efficiency of a pump that states none. Default 45 %.
        pump_efficiency: Share,
        /// The share of its power that a pump with no `part_load` needs to run at all. Default 10 %.
        pump_start: Share,
        /// The controller, cables and works. Default 0.
        other_cost: f64,
        /// A code such as "INR". Prices are never converted.
        currency: String,
    }
}

impl SolarSection {
    /// Makes its paths, which are relative to `file`, relative to where `file` was named from.
    pub fn anchor_paths(&mut self, file: &Path) {
        for path in [&mut self.weather, &mut self.pump_catalogue].into_iter().flatten() {
            *path = beside(file, path);
        }
    }
}

impl From<&PumpOnOffer> for PumpSpecification {
    fn from(pump: &PumpOnOffer) -> Self {
        let part_load = pump.part_load.iter().flatten().map(|(power, efficiency)| (power.0, Some(efficiency.0)));
        Self {
            name: pump.name.0.clone(),
            price: pump.price,
            min_head: pump.min_head.map(Into::into),
            max_head: pump.max_head.0,
            max_flow: pump.max_flow.map(Into::into),
            points: part_load.chain([(pump.power.0, pump.efficiency.map(Into::into))]).collect(),
        }
    }
}
