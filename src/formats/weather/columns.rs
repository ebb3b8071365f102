//! Which column of a weather table holds what, and the values of a row.

use chrono::NaiveDate;

use super::USUAL_AIR_TEMPERATURE;
use super::layout::Layout;
use crate::design::solar::Observation;
use crate::formats::number::Numbers;
use crate::formats::table::{Table, split_brackets, words};
use crate::formats::timestamp::{self, Moment};
use crate::formats::units::{self, IRRADIANCE, ToCelsius};
use crate::{Result, Warning};

const GLOBAL: &[&str] = &["ghi", "gh", "gi", "globalhorizontalirradiance", "globalhorizontalradiation"];
const BEAM: &[&str] = &["dni", "gbn", "directnormalirradiance", "directnormalradiation"];
const DIFFUSE: &[&str] = &["dhi", "gdh", "gdi", "diffusehorizontalirradiance", "diffusehorizontalradiation"];
/// The beam on the level, which PVGIS may give in place of the global light.
const LEVEL_BEAM: &[&str] = &["gbi"];
const TEMPERATURE: &[&str] =
    &["temperature", "temp", "t2m", "drybulb", "drybulbtemperature", "tempair", "airtemperature", "tamb"];
const DATE: &[&str] = &["date"];
const TIME: &[&str] = &["time", "timestamp", "datetime"];
const CALENDAR: [&str; 5] = ["year", "month", "day", "hour", "minute"];

/// A sensor reads a little below zero at night. Beyond this range a value is a code for "missing".
const LIGHT: std::ops::RangeInclusive<f64> = -20.0..=2000.0;
const AIR: std::ops::RangeInclusive<f64> = -90.0..=60.0;

/// A heading's unit, if it has one of these names. The brackets of PVGIS's `G(h)` are part of the name.
fn unit_if_named<'a>(heading: &'a str, names: &[&str]) -> Option<&'a str> {
    let is_named = |text: &str| names.contains(&words(text).concat().as_str());
    let (name, unit) = split_brackets(heading);
    if is_named(heading) { Some("") } else { unit.filter(|_| is_named(name)) }
}

pub(super) fn is_header(cells: &[String]) -> bool {
    let has = |names: &[&str]| cells.iter().any(|cell| unit_if_named(cell, names).is_some());
    (has(GLOBAL) || has(LEVEL_BEAM)) && (has(DATE) || has(TIME) || has(&CALENDAR))
}

fn column<'t>(table: &'t Table<'_>, what: &str, names: &[&str]) -> Result<Option<(usize, &'t str)>> {
    let found = table.column(what, |heading| unit_if_named(heading, names).is_some())?;
    Ok(found.and_then(|index| Some((index, unit_if_named(&table.headings[index], names)?))))
}

#[derive(Clone, Copy)]
struct Light {
    index: usize,
    size: f64,
    /// Whether it is the energy of a step, which is the mean power only if that is an hour.
    is_energy: bool,
}

impl Light {
    fn find(table: &Table<'_>, what: &str, names: &[&str]) -> Result<Option<Self>> {
        let Some((index, unit)) = column(table, what, names)? else { return Ok(None) };
        let as_power = unit.to_lowercase().replace("wh", "w");
        let size = if unit.is_empty() { Some(1.0) } else { IRRADIANCE.unit(&as_power) };
        let size = size.ok_or_else(|| table.header_fault(units::unknown_unit(unit, &[IRRADIANCE])))?;
        Ok(Some(Self { index, size, is_energy: as_power != unit.to_lowercase() }))
    }
}

enum Clock {
    /// The year, month, day, hour and minute. The first and the last may be missing.
    Calendar([Option<usize>; 5]),
    /// A date and a time, in one column or two.
    Text(Vec<usize>),
}

pub(super) struct Columns {
    /// The global light, or else the beam on the level.
    level: Light,
    lacks_diffuse: bool,
    beam: Option<Light>,
    diffuse: Option<Light>,
    temperature: Option<(usize, ToCelsius)>,
    clock: Clock,
}

impl Columns {
    pub fn find(table: &Table<'_>, layout: &Layout, warnings: &mut Vec<Warning>) -> Result<Self> {
        let global = Light::find(table, "global irradiance", GLOBAL)?;
        let (beam, diffuse) = (Light::find(table, "beam", BEAM)?, Light::find(table, "diffuse light", DIFFUSE)?);
        let level = global.or(Light::find(table, "beam", LEVEL_BEAM)?.filter(|_| diffuse.is_some()));
        let level = level.ok_or_else(|| table.header_fault("no heading names the global irradiance".into()))?;
        let temperature = column(table, "air temperature", TEMPERATURE)?;
        let convert = units::to_celsius(temperature.map_or("", |(_, unit)| unit));
        let convert = convert.map_err(|message| table.header_fault(message))?;

        let mut assume = |is_assumed: bool, what: &str| {
            warnings.extend(is_assumed.then(|| Warning::new("weather_assumed", what)));
        };
        let is_bare = |index: usize| !layout.is_standard && split_brackets(&table.headings[index]).1.is_none();
        assume(is_bare(level.index), "its light has no unit, and is taken as W/m²");
        assume(temperature.is_some_and(|(index, _)| is_bare(index)), "its temperature has no unit, and is taken as °C");
        assume(temperature.is_none(), &format!("it has no air temperature, so {USUAL_AIR_TEMPERATURE} °C is taken"));
        assume(beam.or(diffuse).is_none(), "it has only the global light, so the diffuse share is by Erbs's formula");
        let temperature = temperature.map(|(index, _)| (index, convert));
        Ok(Self { level, lacks_diffuse: global.is_none(), beam, diffuse, temperature, clock: Self::clock(table)? })
    }

    fn clock(table: &Table<'_>) -> Result<Clock> {
        let index = |what: &str, names: &[&str]| Ok(column(table, what, names)?.map(|(index, _)| index));
        let mut calendar = [None; 5];
        for (found, name) in calendar.iter_mut().zip(CALENDAR) {
            *found = index(name, &[name])?;
        }
        if calendar[1..4].iter().all(Option::is_some) {
            return Ok(Clock::Calendar(calendar));
        }
        let text: Vec<usize> =
            [index("date", DATE)?, index("time", TIME)?.or(calendar[3])].into_iter().flatten().collect();
        match text.is_empty() {
            true => Err(table.header_fault("no headings name a time, or a month, a day and an hour".into())),
            false => Ok(Clock::Text(text)),
        }
    }

    /// Whether a row has no reading, as in the key under a PVGIS table.
    pub fn is_remark(&self, row: &csv::StringRecord) -> bool {
        row.get(self.level.index).and_then(|cell| Numbers::default().parse(cell)).is_none()
    }

    pub fn check_step(&self, table: &Table<'_>, step: f64) -> Result<()> {
        match [Some(self.level), self.beam, self.diffuse].iter().flatten().any(|light| light.is_energy) {
            true if step != 3600.0 => {
                Err(table.header_fault("the rows are not hourly, so give the light in W/m2".into()))
            }
            _ => Ok(()),
        }
    }

    pub fn observation<'t>(
        &self,
        table: &Table<'_>,
        row: &'t csv::StringRecord,
        numbers: &mut Numbers<'t>,
    ) -> Result<Observation, String> {
        let mut value = |index: usize, convert: &dyn Fn(f64) -> f64, range: std::ops::RangeInclusive<f64>| {
            let (cell, heading) = (row.get(index).unwrap_or_default(), &table.headings[index]);
            match numbers.parse(cell).map(convert) {
                Some(value) if range.contains(&value) => Ok(value),
                Some(_) => Err(format!("\"{cell}\" under \"{heading}\" is missing data, or in another unit")),
                None => Err(format!("\"{cell}\" under \"{heading}\" is not a number. Every row needs one")),
            }
        };
        let air_temperature = self.temperature.map(|(index, convert)| value(index, &convert, AIR)).transpose()?;
        let mut light =
            |light: Light| value(light.index, &|number| number * light.size, LIGHT).map(|light| light.max(0.0));
        let (beam, diffuse) = (self.beam.map(&mut light).transpose()?, self.diffuse.map(&mut light).transpose()?);
        let global = light(self.level)? + diffuse.filter(|_| self.lacks_diffuse).unwrap_or(0.0);
        Ok(Observation { global, beam, diffuse, air_temperature: air_temperature.unwrap_or(USUAL_AIR_TEMPERATURE) })
    }

    pub fn moments(&self, table: &Table<'_>) -> Result<Vec<Moment>> {
        match &self.clock {
            Clock::Text(columns) => timestamp::of_rows(table, columns, &mut Vec::new()),
            Clock::Calendar(columns) => table.map_rows(|row| {
                by_calendar(columns, row).ok_or_else(|| "its year, month, day and hour are no real time".into())
            }),
        }
    }
}

fn by_calendar(columns: &[Option<usize>; 5], row: &csv::StringRecord) -> Option<Moment> {
    /// A leap year has every date.
    const ANY_YEAR: u16 = 2000;
    let whole = |column: usize| {
        let number = Numbers::default().parse(row.get(column)?)?;
        (number.fract() == 0.0 && (0.0..1e4).contains(&number)).then_some(number as u16)
    };
    let [year, month, day, hour, minute] = columns.map(|column| column.map(whole));
    let date = NaiveDate::from_ymd_opt(year.unwrap_or(Some(ANY_YEAR))?.into(), month??.into(), day??.into())?;
    let (hour, minute) = (i64::from(hour??), i64::from(minute.unwrap_or(Some(0))?));
    let local = date.and_hms_opt(0, 0, 0)?.and_utc().timestamp() + 3600 * hour + 60 * minute;
    (hour <= 24 && minute <= 60).then_some(Moment { local, offset: 0 })
}
