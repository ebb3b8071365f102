//! Every assumption of a wastewater study, under the key that changes it.

use super::WastewaterReport;
use crate::economics::Tariff;
use crate::report::store::cycle::{Pairs, finance_in_words, water_assumption};
use crate::storage::wastewater::study::{Release, Study};
use crate::wording::{clock, file_name, percent, rounded};

fn periods(tariff: &Tariff) -> String {
    let periods = tariff
        .time_of_use
        .iter()
        .map(|period| format!("{} to {} × {}", clock(period.from), clock(period.to), period.factor));
    Some(periods.collect::<Vec<_>>().join(", ")).filter(|text| !text.is_empty()).unwrap_or_else(|| "none".into())
}

impl WastewaterReport {
    pub(super) fn assumptions(&self) -> Pairs {
        let study = &self.study;
        let Study { building, demand, tank, stack, turbine, finance, map, currency, .. } = study;
        let source = demand.meter.as_ref().map_or(String::new(), |meter| format!(", by {}", file_name(meter)));
        let shape = match demand.is_shaped() {
            true => {
                let [weekday, weekend] = demand.profiles.map(|hours| rounded(hours.into_iter().fold(0.0, f64::max)));
                format!(
                    "hourly profiles that peak at {weekday} times the mean on weekdays and {weekend} at weekends, \
                     weekend factor {}",
                    demand.weekend_factor
                )
            }
            false => "as metered through the day".into(),
        };
        let [weekday, weekend] = tank.opens_above.map(rounded);
        let release = match study.release {
            Release::Level => "level: open above the day's level, shut when empty",
            Release::Peak => {
                "peak: empty the tank at the day's highest price, and keep it near the day's level otherwise"
            }
        };
        let mut rows = vec![
            (
                "building",
                format!(
                    "{} floors of {} m; {} units a floor from floor {}",
                    building.floors,
                    rounded(building.floor_height),
                    rounded(building.units_per_floor),
                    building.first_occupied_floor
                ),
            ),
            (
                "demand",
                format!(
                    "{} litres a day for each unit{source}; {shape}; {} reaches the drains",
                    rounded(1e3 * study.use_per_unit()),
                    percent(study.return_share)
                ),
            ),
            (
                "tank",
                format!(
                    "{} m³, {} m deep; levels of {weekday} m³ on weekdays and {weekend} m³ at weekends; {} {currency}, and {} \
                 for cleaning every {} years",
                    rounded(tank.volume),
                    rounded(tank.depth),
                    tank.cost,
                    tank.cleaning_cost,
                    tank.years_between_cleanings
                ),
            ),
            ("release", release.into()),
            (
                "stack",
                format!(
                    "{} mm, roughness {} mm, minor loss {}; no cost for pipework, screens or floor space",
                    rounded(1e3 * stack.diameter),
                    rounded(1e3 * stack.roughness),
                    stack.minor_loss
                ),
            ),
            (
                "turbine",
                format!(
                    "{} W at {}, on the ground floor; {} {currency}, and {} a year",
                    rounded(turbine.power),
                    percent(turbine.efficiency),
                    turbine.cost,
                    turbine.upkeep_cost
                ),
            ),
            (
                "pump",
                format!("{}, lifting all the water {} m", percent(study.pump_efficiency), rounded(study.pump_head())),
            ),
            ("electricity_price", format!("{} {currency} a kWh", study.tariffs[0].export_price)),
            ("years, discount_rate", finance_in_words(finance)),
            (
                "map",
                format!(
                    "the plant grows with its water, and costs with size to the power {} (turbine), {} (tank) and {} (upkeep)",
                    map.turbine_cost_exponent, map.tank_cost_exponent, map.upkeep_exponent
                ),
            ),
            water_assumption(&study.fluid),
        ];
        if study.tariffs.iter().any(|tariff| !tariff.time_of_use.is_empty()) {
            rows.extend(["time_of_use", "weekend_time_of_use"].into_iter().zip(study.tariffs.iter().map(periods)));
        }
        rows
    }
}
