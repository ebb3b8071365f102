//! A solar design for programs: JSON and CSV.

use std::io::{self, Write};

use serde::Serialize;
use serde_json::{Map, Value, json};

use super::SolarDesign;
use crate::design::solar::{Installation, MONTHS, Weather, YEAR_DAYS, Year};
use crate::physics::JOULES_PER_KWH;
use crate::report::csv::write_records;

#[derive(Serialize)]
struct MonthRow {
    month: &'static str,
    level_kwh_per_m2: f64,
    tilted_kwh_per_m2: f64,
    cell_temperature_c: Option<f64>,
    energy_kwh: f64,
    volume_m3: f64,
}

#[derive(Serialize)]
struct DayRow {
    year: usize,
    month: usize,
    day: usize,
    tilted_kwh_per_m2: f64,
    volume_m3: f64,
    short_m3: f64,
    /// None where no storage is enough.
    drawn_from_storage_m3: Option<f64>,
}

impl SolarDesign<'_> {
    fn month_rows(&self) -> impl Iterator<Item = MonthRow> {
        MONTHS.iter().zip(&self.supply.months).map(|(month, day)| MonthRow {
            month: month.name,
            level_kwh_per_m2: day.level_light / JOULES_PER_KWH,
            tilted_kwh_per_m2: day.tilted_light / JOULES_PER_KWH,
            cell_temperature_c: day.cell_temperature,
            energy_kwh: day.energy / JOULES_PER_KWH,
            volume_m3: day.volume,
        })
    }

    fn day_rows(&self, year: &Year) -> impl Iterator<Item = DayRow> {
        year.days.iter().enumerate().map(|(index, day)| {
            let (month, day_of_month) = Weather::date(index);
            DayRow {
                year: index / YEAR_DAYS + 1,
                month: month + 1,
                day: day_of_month,
                tilted_kwh_per_m2: day.tilted_light / JOULES_PER_KWH,
                volume_m3: day.volume,
                short_m3: (self.installation.duty.daily_volume - day.volume).max(0.0),
                drawn_from_storage_m3: year.storage.and(Some(day.drawn)),
            }
        })
    }

    fn outcome(&self, year: &Year) -> Value {
        json!({
            "panels": year.panels,
            "days_short": year.days_short,
            "longest_run_days": year.longest_run.map_or(0, |run| run.0),
            "storage_m3": year.storage,
            "storage_per_household_m3": self.for_each_house(year.storage),
            "peak_flow_m3s": year.peak_flow,
        })
    }

    /// One object with the installation, the months and the year.
    pub fn json(&self) -> Value {
        let (Installation { duty, pump, panels, .. }, array) = (self.installation, &self.solar.array);
        let year = self.supply.year.as_ref().map(|year| {
            let mut outcome = self.outcome(year);
            outcome["weather"] = json!(self.solar.weather.as_ref().map(|weather| &weather.source));
            outcome["tilted_kwh_per_m2"] = json!(year.tilted_light() / JOULES_PER_KWH);
            outcome["with_more_panels"] = self.supply.enlarged.iter().map(|year| self.outcome(year)).collect();
            outcome["days"] = json!(self.day_rows(year).collect::<Vec<_>>());
            outcome
        });
        let assumptions = self.assumptions().into_iter().map(|(name, text)| (name.into(), text.into()));
        json!({
            "daily_volume_m3": duty.daily_volume,
            "design_flow_m3s": duty.flow,
            "head_m": duty.head,
            "pump": pump.name,
            "pump_power_w": pump.power(),
            "panels": panels,
            "array_power_w": f64::from(*panels) * array.panel.power,
            "tilt_deg": array.tilt,
            "azimuth_deg": array.azimuth,
            "worst_month": MONTHS[self.supply.worst_month].name,
            "currency": self.solar.currency,
            "pump_cost": pump.price,
            "panel_cost": self.installation.panel_cost,
            "other_cost": self.installation.other_cost,
            "cost": self.installation.cost(),
            "months": self.month_rows().collect::<Vec<_>>(),
            "year": year,
            "assumptions": assumptions.collect::<Map<_, _>>(),
        })
    }

    /// A row for each day of the weather, or without that for each month.
    pub(super) fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        match &self.supply.year {
            Some(year) => write_records(out, self.day_rows(year)),
            None => write_records(out, self.month_rows()),
        }
    }
}
