//! A solar design for programs: JSON and CSV.

use std::io::{self, Write};

use serde::Serialize;
use serde_json::{Map, Value, json};

use super::SolarPages;
use crate::solar::climate::{MONTHS, Weather};
use crate::solar::sizing::Installation;
use crate::solar::supply::WeatherRun;
use leat_core::physics::JOULES_PER_KWH;
use leat_io::weather::YEAR_DAYS;
use leat_report::csv::write_records;

#[derive(Serialize)]
struct MonthRow {
    month: &'static str,
    /// Global horizontal irradiation.
    level_kwh_per_m2: f64,
    /// Plane-of-array irradiation.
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
    /// Plane-of-array irradiation.
    tilted_kwh_per_m2: f64,
    volume_m3: f64,
    short_m3: f64,
    /// None where no storage is enough.
    drawn_from_storage_m3: Option<f64>,
}

impl SolarPages<'_> {
    fn month_rows(&self) -> impl Iterator<Item = MonthRow> {
        MONTHS.iter().zip(&self.supply.months).map(|(month, day)| MonthRow {
            month: month.name,
            level_kwh_per_m2: day.ghi / JOULES_PER_KWH,
            tilted_kwh_per_m2: day.poa / JOULES_PER_KWH,
            cell_temperature_c: day.cell_temperature,
            energy_kwh: day.energy / JOULES_PER_KWH,
            volume_m3: day.volume,
        })
    }

    fn day_rows(run: &WeatherRun) -> impl Iterator<Item = DayRow> {
        run.days.iter().enumerate().map(|(index, day)| {
            let (month, day_of_month) = Weather::date(index);
            DayRow {
                year: index / YEAR_DAYS + 1,
                month: month + 1,
                day: day_of_month,
                tilted_kwh_per_m2: day.poa / JOULES_PER_KWH,
                volume_m3: day.volume,
                short_m3: day.deficit,
                drawn_from_storage_m3: run.storage.and(Some(day.drawdown)),
            }
        })
    }

    fn run_summary(run: &WeatherRun) -> Value {
        json!({
            "panels": run.panels,
            "days_short": run.days_short,
            "longest_run_days": run.longest_shortage_days(),
            "storage_m3": run.storage,
            "storage_per_household_m3": run.storage_per_household,
            "peak_flow_m3s": run.peak_flow,
        })
    }

    /// One object with the installation, the months and the year.
    pub fn json(&self) -> Value {
        let (Installation { duty, pump, panels, .. }, array) = (self.installation, &self.site.array);
        let year = self.supply.run.as_ref().map(|run| {
            let mut summary = Self::run_summary(run);
            summary["weather"] = json!(self.site.weather.as_ref().map(|weather| &weather.source));
            summary["tilted_kwh_per_m2"] = json!(run.annual_poa / JOULES_PER_KWH);
            summary["with_more_panels"] = self.supply.enlarged.iter().map(Self::run_summary).collect();
            summary["days"] = json!(Self::day_rows(run).collect::<Vec<_>>());
            summary
        });
        let assumptions = self.assumptions().into_iter().map(|(name, text)| (name.into(), text.to_string().into()));
        json!({
            "daily_volume_m3": duty.daily_volume,
            "design_flow_m3s": duty.flow,
            "head_m": duty.head,
            "pump": pump.name,
            "pump_power_w": pump.power(),
            "panels": panels,
            "array_power_w": self.installation.array_power,
            "tilt_deg": array.tilt,
            "azimuth_deg": array.azimuth,
            "worst_month": MONTHS[self.supply.worst_month].name,
            "currency": self.site.currency,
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
    pub fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        match &self.supply.run {
            Some(run) => write_records(out, Self::day_rows(run)),
            None => write_records(out, self.month_rows()),
        }
    }
}
