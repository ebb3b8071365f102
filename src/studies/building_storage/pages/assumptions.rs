//! Every assumption of a study of storage in a building, under the key that changes it.

use crate::building_storage::BuildingStorage;
use crate::building_storage::inputs::{Alternative, AlternativeKind, BuildingInputs, Scheme, Upkeep};
use crate::storage::pages::{Pairs, finance_in_words, hours, water_assumption};
use leat_core::wording::{Quantity, Text, percent, rounded, text};

fn upkeep(Upkeep { per_kw, per_kwh }: Upkeep) -> String {
    format!("upkeep of {} a kW each year and {} a kWh", rounded(per_kw), rounded(per_kwh))
}

fn scheme(scheme: &Scheme) -> (&'static str, Text) {
    match *scheme {
        Scheme::RoofTank { volume, price_each } => (
            "roof_tank",
            text!("{} on the roof and at the foot, at {} each", Quantity::Volume.of(volume), rounded(price_each)),
        ),
        Scheme::Piston { piston, .. } => (
            "piston",
            text!(
                "{} wide and {} high, of {} kg/m³ at {} a kg; a column at {}; the seal takes {} off the turbine's \
                 efficiency",
                Quantity::Length.of(piston.diameter),
                Quantity::Length.of(piston.height),
                rounded(piston.density),
                rounded(piston.price_per_kg),
                Quantity::PerLength.of(piston.column_price_per_length),
                percent(piston.seal_loss)
            ),
        ),
    }
}

fn alternative(alternative: &Alternative) -> (&'static str, Text) {
    let terms = match alternative.kind {
        AlternativeKind::Battery { price_per_kwh, efficiency } => {
            format!("{} a kWh, a round trip of {}", rounded(price_per_kwh), percent(efficiency))
        }
        AlternativeKind::GasPeaker { price_per_kw, fuel_per_kwh } => {
            format!("{} a kW, fuel at {} a kWh", rounded(price_per_kw), rounded(fuel_per_kwh))
        }
    };
    (
        alternative.key(),
        format!("{terms}, bought every {} years; {}", alternative.life, upkeep(alternative.upkeep)).into(),
    )
}

impl BuildingStorage {
    pub(super) fn assumptions(&self) -> Pairs {
        let inputs @ BuildingInputs { pump, turbine, .. } = &self.inputs;
        let [price, per_speed, speed, per_kwh] =
            [pump.price, pump.price_per_specific_speed, pump.speed_rpm, pump.upkeep_per_kwh].map(rounded);
        let pump_cost = format!("costs {price} + {per_speed} Ns at {speed} rpm; upkeep of {per_kwh} a kWh");
        let turbine_cost =
            format!("costs {} (kW / H^0.2)^0.56; {}", rounded(turbine.price_factor), upkeep(turbine.upkeep));
        let roughness = Quantity::Diameter.of(inputs.roughness);
        let mut pairs: Pairs = inputs.schemes.iter().map(scheme).collect();
        pairs.dedup();
        pairs.extend([
            ("pump", text!("{}; {}", percent(pump.efficiency), pump_cost)),
            ("turbine", text!("{}; {}", percent(turbine.efficiency), turbine_cost)),
            (
                "stroke_time",
                text!("{} h each way, for the tank or for each column", rounded(hours(inputs.stroke_time))),
            ),
            ("cycles_per_day", rounded(inputs.cycles_per_day).into()),
            ("max_velocity", Quantity::Velocity.of(inputs.max_velocity).into()),
            ("roughness", text!("{}, in a penstock as long as the building is high", roughness)),
            ("minor_loss", text!("{} velocity heads", rounded(inputs.minor_loss))),
            water_assumption(&inputs.fluid),
            ("electricity_price", text!("{} {} a kWh", rounded(inputs.electricity_price), &inputs.currency)),
            ("years, discount_rate", finance_in_words(&inputs.finance).into()),
        ]);
        pairs.extend(inputs.alternatives.iter().map(alternative));
        pairs
    }
}
