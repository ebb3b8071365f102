//! Hourly weather: EPW, TMY3, the CSV files of PVGIS and the NSRDB, and plain tables like them.

mod calendar;
mod columns;
mod headings;
mod layout;
mod site;

use std::f64::consts::TAU;

use self::columns::Columns;
use self::layout::Layout;
use super::table::Table;
use super::units::DAY;
use leat_core::wording::rounded;
use leat_core::{Code, Error, Result, Warning};

/// A year has no leap day here, as in a typical meteorological year.
pub const YEAR_DAYS: usize = 365;
/// The air temperature in °C that is assumed where none is given.
pub const DEFAULT_AIR_TEMPERATURE: f64 = 25.0;
/// The annual mean GHI of any place on Earth, in W/m².
const MEAN_GHI: std::ops::RangeInclusive<f64> = 40.0..=400.0;

/// One row of a weather file.
#[derive(Debug, Clone, Copy)]
pub struct Observation {
    /// Global horizontal irradiance, in W/m².
    pub ghi: f64,
    /// Direct normal irradiance, in W/m².
    pub dni: Option<f64>,
    /// Diffuse horizontal irradiance, in W/m².
    pub dhi: Option<f64>,
    /// In °C.
    pub air_temperature: f64,
}

/// One or more whole years of weather, at even steps.
#[derive(Debug, Clone)]
pub struct WeatherRecord {
    /// The file's name and format.
    pub source: String,
    /// In degrees north.
    pub latitude: f64,
    pub observations: Vec<Observation>,
    /// The seconds from the start of a year to the first observation, in local mean solar time.
    pub start: f64,
    /// The seconds between observations.
    pub step: f64,
}

/// `latitude` is for a file that states none.
pub fn read(name: &str, text: &str, latitude: Option<f64>) -> Result<(WeatherRecord, Vec<Warning>)> {
    let needs = "a time and the global horizontal irradiance (GHI), as in an EPW, TMY3, PVGIS or NSRDB file";
    let mut table =
        Table::read(name, text, needs, |cells| layout::is_last_of_epw_header(cells) || columns::is_header(cells))?;
    let layout = Layout::of(&mut table).map_err(|message| Error::at(name, message))?;
    let latitude = layout
        .latitude
        .or(latitude)
        .ok_or_else(|| Error::at(name, "does not state its latitude. Give the site's as the setting solar.latitude"))?;
    let mut warnings = Vec::new();
    let columns = Columns::find(&table, &layout, &mut warnings)?;
    table.set_clock_columns(&columns.of_clock());
    table.trim_rows(|row| columns.is_remark(row));
    if layout.is_standard {
        table.expect_footer();
    }

    let observations = table.map_rows(|row| columns.observation(&table, row))?;
    let moments = columns.moments(&table, &mut warnings)?;
    let offset = moments[0].offset;
    let times = moments.iter().map(|moment| moment.universal() + offset);
    let years = calendar::whole_years(&table, times.collect(), layout.stamp, &mut warnings)?;
    let record: Vec<Observation> = years.rows.iter().map(|&row| observations[row]).collect();
    columns.check_step(&table, years.step)?;
    let mean = record.iter().map(|observation| observation.ghi).sum::<f64>() / record.len() as f64;
    if !MEAN_GHI.contains(&mean) {
        let mean = rounded(mean);
        return Err(Error::at(name, format!("has a mean irradiance of {mean} W/m², as no place has. Check its unit")));
    }

    let zone = if offset == 0 { layout.zone } else { Some(offset as f64) };
    let stated_lead = layout.longitude.zip(zone).map(|(longitude, zone)| longitude / 360.0 * DAY - zone);
    let middle = middle_of_daylight(&record, years.start, years.step);
    // A plain table's times may be the starts, the middles or the ends of its hours.
    let tolerance = if layout.is_standard { 1800.0 } else { 600.0 };
    let lead = solar_lead(stated_lead, middle, tolerance, &mut warnings);
    let source = format!("{name} ({})", layout.name);
    let record = WeatherRecord { source, latitude, observations: record, start: years.start + lead, step: years.step };
    Ok((record, table.warnings_with(warnings)))
}

/// The seconds after midnight, by the file's clock, around which its daylight is centred: a circular mean.
fn middle_of_daylight(record: &[Observation], start: f64, step: f64) -> f64 {
    /// A higher GHI, in W/m², has no more weight. Otherwise cloudy afternoons would move the middle.
    const DAYLIGHT: f64 = 150.0;
    let (mut sine, mut cosine) = (0.0, 0.0);
    for (row, observation) in record.iter().enumerate() {
        let angle = TAU * (start + row as f64 * step) / DAY;
        let weight = observation.ghi.min(DAYLIGHT);
        sine += weight * angle.sin();
        cosine += weight * angle.cos();
    }
    f64::atan2(sine, cosine).rem_euclid(TAU) / TAU * DAY
}

/// The seconds by which mean solar time is ahead of the file's clock, whose daylight is centred on `middle`.
/// What the file states is believed if the daylight is within `tolerance` of where that puts it.
fn solar_lead(stated: Option<f64>, middle: f64, tolerance: f64, warnings: &mut Vec<Warning>) -> f64 {
    let within_half_a_day = |seconds: f64| (seconds + DAY / 2.0).rem_euclid(DAY) - DAY / 2.0;
    let seen = DAY / 2.0 - middle;
    let cause = match stated.map(within_half_a_day) {
        Some(stated) if within_half_a_day(stated - seen).abs() <= tolerance => return stated,
        Some(_) => "its light does not fit its longitude and time zone",
        None => "it does not state both its longitude and its time zone",
    };
    let noon = leat_core::wording::clock((middle / 60.0).round() as u64 * 60);
    warnings.push(Warning::new(
        Code::WeatherClock,
        format!("{cause}, so noon is taken at {noon}, the middle of its light"),
    ));
    seen
}
