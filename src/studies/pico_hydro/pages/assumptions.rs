//! Every assumption of a pico hydro study, under the key that changes it.

use crate::pico_hydro::PicoHydro;
use crate::pico_hydro::inputs::{NozzleSizing, PicoInputs};
use crate::storage::pages::{Pairs, hours, kwh, water_assumption};
use leat_core::network::Friction;
use leat_core::wording::{Quantity, percent, rounded, text};
use leat_report::wheel::describe_wheel;

impl PicoHydro {
    pub(super) fn assumptions(&self) -> Pairs {
        let inputs @ PicoInputs { penstock, wheel, air, .. } = &self.inputs;
        let (length, diameter) = (|metres| Quantity::Length.of(metres), |metres| Quantity::Diameter.of(metres));
        let roughness = if let Friction::Roughness(height) = penstock.friction { height } else { 0.0 };
        let pipe =
            text!("{} of {}, roughness {}", length(penstock.length), diameter(penstock.diameter), diameter(roughness));
        let room = if inputs.max_area.is_finite() {
            text!("at most {}", Quantity::Area.of(inputs.max_area))
        } else {
            "any area".into()
        };
        let [night, fill_time] = [inputs.night, inputs.fill_time].map(|seconds| rounded(hours(seconds)));
        let min_pressure = Quantity::Stress.of(air.min_pressure);
        vec![
            ("head", text!("{} when half full", length(inputs.head))),
            match inputs.sizing {
                NozzleSizing::Power(watts) => ("power", text!("{} W when half full", rounded(watts))),
                NozzleSizing::Nozzle(bore) => ("nozzle", diameter(bore).into()),
            },
            ("load", inputs.load.map_or("the one that takes most power".into(), |ohms| text!("{} Ω", rounded(ohms)))),
            ("penstock", text!("{}, minor loss {}", pipe, penstock.minor_loss.to_string())),
            ("velocity_coefficient", rounded(inputs.velocity_coefficient).into()),
            ("wheel", text!("{}; no limit on speed or current", describe_wheel(wheel))),
            ("energy, night", text!("{} kWh, {} h", rounded(kwh(inputs.energy)), night)),
            ("reservoir", text!("{} deep, {}", length(inputs.depth), room)),
            ("pump", text!("{}, filling in {} h from the nozzle's level", percent(inputs.pump_efficiency), fill_time)),
            ("air", text!("exponent {}, down to {}; pressures are absolute", air.exponent.to_string(), min_pressure)),
            water_assumption(&inputs.fluid),
        ]
    }
}
