//! Hourly weather: EPW, TMY3, the CSV files of PVGIS and the NSRDB, and plain tables like them.

mod calendar;
mod columns;
mod headings;
mod layout;
mod site;

use self::columns::Columns;
use self::layout::Layout;
use super::table::Table;
use super::units::DAY;
use crate::design::solar::{Observation, Weather};
use crate::wording::rounded;
use crate::{Error, Result, Warning};

/// The °C that is taken where nothing gives the air's temperature.
pub(crate) const USUAL_AIR_TEMPERATURE: f64 = 25.0;
/// The year's mean W/m² on the level, anywhere on Earth.
const MEAN_LIGHT: std::ops::RangeInclusive<f64> = 40.0..=400.0;

/// `latitude` is for a file that states none.
pub(crate) fn read(name: &str, text: &str, latitude: Option<f64>) -> Result<(Weather, Vec<Warning>)> {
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
    let mean = record.iter().map(|observation| observation.global).sum::<f64>() / record.len() as f64;
    if !MEAN_LIGHT.contains(&mean) {
        let mean = rounded(mean);
        return Err(Error::at(name, format!("has a mean irradiance of {mean} W/m², as no place has. Check its unit")));
    }

    let zone = if offset == 0 { layout.zone } else { Some(offset as f64) };
    let stated_lead = layout.longitude.zip(zone).map(|(longitude, zone)| longitude / 360.0 * DAY - zone);
    let middle = Observation::middle_of_light(&record, years.start, years.step);
    // A plain table's times may be the starts, the middles or the ends of its hours.
    let tolerance = if layout.is_standard { 1800.0 } else { 600.0 };
    let lead = solar_lead(stated_lead, middle, tolerance, &mut warnings);
    let source = format!("{name} ({})", layout.name);
    Ok((Weather::new(source, latitude, &record, years.start + lead, years.step), table.warnings_with(warnings)))
}

/// The seconds by which mean solar time is ahead of the file's clock, whose light is centred on `middle`.
/// What the file states is believed if the light is within `tolerance` of where that puts it.
fn solar_lead(stated: Option<f64>, middle: f64, tolerance: f64, warnings: &mut Vec<Warning>) -> f64 {
    let within_half_a_day = |seconds: f64| (seconds + DAY / 2.0).rem_euclid(DAY) - DAY / 2.0;
    let seen = DAY / 2.0 - middle;
    let cause = match stated.map(within_half_a_day) {
        Some(stated) if within_half_a_day(stated - seen).abs() <= tolerance => return stated,
        Some(_) => "its light does not fit its longitude and time zone",
        None => "it does not state both its longitude and its time zone",
    };
    let noon = crate::wording::clock((middle / 60.0).round() as u64 * 60);
    warnings
        .push(Warning::new("weather_clock", format!("{cause}, so noon is taken at {noon}, the middle of its light")));
    seen
}
