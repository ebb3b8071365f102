//! Every assumption of a study of storage in a building, under the key that changes it.

use super::BuildingReport;
use crate::report::store::cycle::{Pairs, finance_in_words, hours, water_assumption};
use crate::storage::building::study::{Piston, Rival, RivalKind, Scheme, Study, Upkeep};
use crate::wording::{percent, rounded};

fn upkeep(Upkeep { per_kw, per_kwh }: Upkeep) -> String {
    format!("upkeep of {} a kW each year and {} a kWh", rounded(per_kw), rounded(per_kwh))
}

fn scheme(scheme: &Scheme) -> (&'static str, String) {
    match *scheme {
        Scheme::RoofTank { volume, price_each } => (
            "roof_tank",
            format!("{} m³ on the roof and at the foot, at {} each", rounded(volume), rounded(price_each)),
        ),
        Scheme::Piston { piston, .. } => {
            let Piston { diameter, height, density, price_per_kg, column_price_per_length, seal_loss } = piston;
            let [diameter, height, density, price, column] =
                [diameter, height, density, price_per_kg, column_price_per_length].map(rounded);
            let text = format!(
                "{diameter} m wide and {height} m high, of {density} kg/m³ at {price} a kg; a column at {column} a \
                 metre; the seal takes {} off the turbine's efficiency",
                percent(seal_loss)
            );
            ("piston", text)
        }
    }
}

fn rival(rival: &Rival) -> (&'static str, String) {
    let terms = match rival.kind {
        RivalKind::Battery { price_per_kwh, efficiency } => {
            format!("{} a kWh, a round trip of {}", rounded(price_per_kwh), percent(efficiency))
        }
        RivalKind::GasPeaker { price_per_kw, fuel_per_kwh } => {
            format!("{} a kW, fuel at {} a kWh", rounded(price_per_kw), rounded(fuel_per_kwh))
        }
    };
    (rival.key(), format!("{terms}, bought every {} years; {}", rival.life, upkeep(rival.upkeep)))
}

impl BuildingReport {
    pub(super) fn assumptions(&self) -> Pairs {
        let Study { pump, turbine, .. } = self.study;
        let [price, per_speed, speed, per_kwh] =
            [pump.price, pump.price_per_specific_speed, pump.speed_rpm, pump.upkeep_per_kwh].map(rounded);
        let mut pairs: Pairs = self.study.schemes.iter().map(scheme).collect();
        pairs.dedup();
        pairs.extend([
            (
                "pump",
                format!(
                    "{}; costs {price} + {per_speed} Ns at {speed} rpm; upkeep of {per_kwh} a kWh",
                    percent(pump.efficiency)
                ),
            ),
            (
                "turbine",
                format!(
                    "{}; costs {} (kW / H^0.2)^0.56; {}",
                    percent(turbine.efficiency),
                    rounded(turbine.price_factor),
                    upkeep(turbine.upkeep)
                ),
            ),
            (
                "stroke_time",
                format!("{} h each way, for the tank or for each column", rounded(hours(self.study.stroke_time))),
            ),
            ("cycles_per_day", rounded(self.study.cycles_per_day)),
            ("max_velocity", format!("{} m/s", rounded(self.study.max_velocity))),
            (
                "roughness",
                format!("{} mm, in a penstock as long as the building is high", rounded(1e3 * self.study.roughness)),
            ),
            ("minor_loss", format!("{} velocity heads", rounded(self.study.minor_loss))),
            water_assumption(&self.study.fluid),
            ("electricity_price", format!("{} {} a kWh", rounded(self.study.electricity_price), self.study.currency)),
            ("years, discount_rate", finance_in_words(&self.study.finance)),
        ]);
        pairs.extend(self.study.rivals.iter().map(rival));
        pairs
    }
}
