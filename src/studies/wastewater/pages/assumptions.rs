//! Every assumption of a wastewater study, under the key that changes it.

use crate::economics::Tariff;
use crate::storage::pages::{Pairs, finance_in_words, water_assumption};
use crate::wastewater::Wastewater;
use crate::wastewater::inputs::{Release, WastewaterInputs};
use leat_core::wording::{Quantity, Text, clock, file_name, percent, rounded, text};

fn periods(tariff: &Tariff) -> Text {
    let periods = tariff
        .time_of_use
        .iter()
        .map(|period| format!("{} to {} × {}", clock(period.from), clock(period.to), period.factor));
    if tariff.time_of_use.is_empty() { "none".into() } else { Text::join(periods, ", ") }
}

impl Wastewater {
    pub(super) fn assumptions(&self) -> Pairs {
        let inputs = &self.inputs;
        let WastewaterInputs { building, demand, tank, stack, turbine, finance, map, currency, .. } = inputs;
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
        let [weekday, weekend] = tank.opens_above.map(|volume| Quantity::Volume.of(volume));
        let release = match inputs.release {
            Release::Level => "level: open above the day's level, shut when empty",
            Release::Peak => {
                "peak: empty the tank at the day's highest price, and keep it near the day's level otherwise"
            }
        };
        let length = |metres| Quantity::Length.of(metres);
        let occupancy =
            format!("{} units a floor from floor {}", rounded(building.units_per_floor), building.first_occupied_floor);
        let tank_costs = format!(
            "{} {currency}, and {} for cleaning every {} years",
            tank.cost, tank.cleaning_cost, tank.years_between_cleanings
        );
        let turbine_costs = format!("{} {currency}, and {} a year", turbine.cost, turbine.upkeep_cost);
        let scaling = format!(
            "the plant grows with its water, and costs with size to the power {} (turbine), {} (tank) and {} (upkeep)",
            map.turbine_cost_exponent, map.tank_cost_exponent, map.upkeep_exponent
        );
        let mut rows = vec![
            (
                "building",
                text!("{} floors of {}; {}", building.floors.to_string(), length(building.floor_height), occupancy),
            ),
            (
                "demand",
                text!(
                    "{} a day for each unit{}; {}; {} reaches the drains",
                    Quantity::SmallVolume.of(inputs.use_per_unit()),
                    source,
                    shape,
                    percent(inputs.return_share)
                ),
            ),
            (
                "tank",
                text!(
                    "{}, {} deep; levels of {} on weekdays and {} at weekends; {}",
                    Quantity::Volume.of(tank.volume),
                    length(tank.depth),
                    weekday,
                    weekend,
                    tank_costs
                ),
            ),
            ("release", release.into()),
            (
                "stack",
                text!(
                    "{}, roughness {}, minor loss {}; no cost for pipework, screens or floor space",
                    Quantity::Diameter.of(stack.diameter),
                    Quantity::Diameter.of(stack.roughness),
                    stack.minor_loss.to_string()
                ),
            ),
            (
                "turbine",
                text!(
                    "{} W at {}, on the ground floor; {}",
                    rounded(turbine.power),
                    percent(turbine.efficiency),
                    turbine_costs
                ),
            ),
            (
                "pump",
                text!("{}, lifting all the water {}", percent(inputs.pump_efficiency), length(inputs.pump_head())),
            ),
            ("electricity_price", format!("{} {currency} a kWh", inputs.tariffs[0].export_price).into()),
            ("years, discount_rate", finance_in_words(finance).into()),
            ("map", scaling.into()),
            water_assumption(&inputs.fluid),
        ];
        if inputs.tariffs.iter().any(|tariff| !tariff.time_of_use.is_empty()) {
            rows.extend(["time_of_use", "weekend_time_of_use"].into_iter().zip(inputs.tariffs.iter().map(periods)));
        }
        rows
    }
}
