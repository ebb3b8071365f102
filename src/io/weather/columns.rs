//! Which column of a weather table holds what, and the values of a row.

use chrono::NaiveDate;

use super::headings::{BEAM_HORIZONTAL, CALENDAR, DATE, DHI, DNI, GHI, Names, TEMPERATURE, TIME};
use super::layout::Layout;
use super::{DEFAULT_AIR_TEMPERATURE, Observation};
use crate::numeral::Numeral;
use crate::table::{Record, Table};
use crate::timestamp::{self, Moment};
use crate::units::{self, IRRADIANCE, ToCelsius};
use leat_core::{Code, Result, Warning};

/// A sensor reads a little below zero at night. Beyond this range a value is a code for "missing".
const IRRADIANCE_RANGE: std::ops::RangeInclusive<f64> = -20.0..=2000.0;
const TEMPERATURE_RANGE: std::ops::RangeInclusive<f64> = -90.0..=60.0;

pub(super) fn is_header(cells: &[String]) -> bool {
    let has = |names: &Names| cells.iter().any(|cell| names.is_in(cell));
    (has(&GHI) || has(&BEAM_HORIZONTAL)) && (has(&DATE) || has(&TIME) || CALENDAR.iter().any(has))
}

#[derive(Clone, Copy)]
struct IrradianceColumn {
    index: usize,
    /// The size of its unit, in W/m².
    size: f64,
    /// Whether it is the energy of a step, which is the mean power only if that is an hour.
    is_energy: bool,
    has_unit: bool,
}

impl IrradianceColumn {
    fn find(table: &Table<'_>, what: &str, names: Names) -> Result<Option<Self>> {
        let Some((index, unit)) = names.column(table, what)? else { return Ok(None) };
        let written = unit.to_lowercase().replace('_', "/");
        let as_power = written.replace("wh", "w");
        let size = if unit.is_empty() { Some(1.0) } else { IRRADIANCE.unit(&as_power) };
        let size = size.ok_or_else(|| table.header_fault(units::unknown_unit(unit, &[IRRADIANCE])))?;
        Ok(Some(Self { index, size, is_energy: as_power != written, has_unit: !unit.is_empty() }))
    }
}

enum Clock {
    /// The year, month, day, hour and minute. The first and the last may be missing.
    Calendar([Option<usize>; 5]),
    /// A date and a time, in one column or two.
    Text(Vec<usize>),
}

pub(super) struct Columns {
    /// The GHI, or else the beam horizontal irradiance.
    horizontal: IrradianceColumn,
    /// Whether the DHI must be added to `horizontal` to make the GHI.
    lacks_diffuse: bool,
    dni: Option<IrradianceColumn>,
    dhi: Option<IrradianceColumn>,
    temperature: Option<(usize, ToCelsius)>,
    clock: Clock,
}

impl Columns {
    pub fn find(table: &Table<'_>, layout: &Layout, warnings: &mut Vec<Warning>) -> Result<Self> {
        let ghi = IrradianceColumn::find(table, "global irradiance", GHI)?;
        let (dni, dhi) =
            (IrradianceColumn::find(table, "beam", DNI)?, IrradianceColumn::find(table, "diffuse light", DHI)?);
        let horizontal = ghi.or(IrradianceColumn::find(table, "beam", BEAM_HORIZONTAL)?.filter(|_| dhi.is_some()));
        let horizontal =
            horizontal.ok_or_else(|| table.header_fault("no heading names the global irradiance".into()))?;
        let temperature = TEMPERATURE.column(table, "air temperature")?;
        let convert = units::to_celsius(temperature.map_or("", |(_, unit)| unit));
        let convert = convert.map_err(|message| table.header_fault(message))?;

        let mut assume = |is_assumed: bool, what: &str| {
            warnings.extend(is_assumed.then(|| Warning::new(Code::WeatherAssumed, what)));
        };
        assume(!layout.is_standard && !horizontal.has_unit, "its light has no unit, and is taken as W/m²");
        let is_bare = !layout.is_standard && temperature.is_some_and(|(_, unit)| unit.is_empty());
        assume(is_bare, "its temperature has no unit, and is taken as °C");
        assume(temperature.is_none(), &format!("it has no air temperature, so {DEFAULT_AIR_TEMPERATURE} °C is taken"));
        assume(dni.or(dhi).is_none(), "it has only the global light, so the diffuse share is by Erbs's formula");
        let temperature = temperature.map(|(index, _)| (index, convert));
        Ok(Self { horizontal, lacks_diffuse: ghi.is_none(), dni, dhi, temperature, clock: Self::clock(table)? })
    }

    fn clock(table: &Table<'_>) -> Result<Clock> {
        let index = |what: &str, names: Names| Ok(names.column(table, what)?.map(|(index, _)| index));
        let mut calendar = [None; 5];
        for (found, names) in calendar.iter_mut().zip(CALENDAR) {
            *found = index(names.usual[0], names)?;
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

    /// The columns of the date and the time.
    pub fn of_clock(&self) -> Vec<usize> {
        match &self.clock {
            Clock::Calendar(columns) => columns.iter().copied().flatten().collect(),
            Clock::Text(columns) => columns.clone(),
        }
    }

    /// Whether a row has no reading, as in the key under a PVGIS table.
    pub fn is_remark(&self, row: &Record<'_>) -> bool {
        row.get(self.horizontal.index).and_then(Numeral::parse).is_none()
    }

    pub fn check_step(&self, table: &Table<'_>, step: f64) -> Result<()> {
        match [Some(self.horizontal), self.dni, self.dhi].iter().flatten().any(|column| column.is_energy) {
            true if step != 3600.0 => {
                Err(table.header_fault("the rows are not hourly, so give the light in W/m2".into()))
            }
            _ => Ok(()),
        }
    }

    pub fn observation(&self, table: &Table<'_>, row: &Record<'_>) -> Result<Observation, String> {
        let value = |index: usize, convert: &dyn Fn(f64) -> f64, range: std::ops::RangeInclusive<f64>| {
            let (cell, heading) = (row.get(index).unwrap_or_default(), &table.headings[index]);
            match table.number(index, row.cell(index))?.map(convert) {
                Some(value) if range.contains(&value) => Ok(value),
                Some(_) => Err(format!("\"{cell}\" under \"{heading}\" is missing data, or in another unit")),
                None => Err(format!("\"{cell}\" under \"{heading}\" is not a number. Every row needs one")),
            }
        };
        let air_temperature =
            self.temperature.map(|(index, convert)| value(index, &convert, TEMPERATURE_RANGE)).transpose()?;
        let irradiance = |column: IrradianceColumn| {
            value(column.index, &|number| number * column.size, IRRADIANCE_RANGE).map(|value| value.max(0.0))
        };
        let (dni, dhi) = (self.dni.map(irradiance).transpose()?, self.dhi.map(irradiance).transpose()?);
        let ghi = irradiance(self.horizontal)? + dhi.filter(|_| self.lacks_diffuse).unwrap_or(0.0);
        Ok(Observation { ghi, dni, dhi, air_temperature: air_temperature.unwrap_or(DEFAULT_AIR_TEMPERATURE) })
    }

    pub fn moments(&self, table: &Table<'_>, warnings: &mut Vec<Warning>) -> Result<Vec<Moment>> {
        match &self.clock {
            Clock::Text(columns) => {
                let moments = timestamp::of_rows(table, columns, warnings);
                // A whole year of dates can be read in only one order.
                warnings.retain(|warning| !warning.is(Code::DateOrder));
                moments
            }
            Clock::Calendar(columns) => table.map_rows(|row| {
                by_calendar(columns, row).ok_or_else(|| "its year, month, day and hour are no real time".into())
            }),
        }
    }
}

fn by_calendar(columns: &[Option<usize>; 5], row: &Record<'_>) -> Option<Moment> {
    /// A leap year has every date.
    const ANY_YEAR: u16 = 2000;
    let whole = |column: usize| {
        let number = Numeral::parse(row.get(column)?)?.as_decimal();
        (number.fract() == 0.0 && (0.0..1e4).contains(&number)).then_some(number as u16)
    };
    let [year, month, day, hour, minute] = columns.map(|column| column.map(whole));
    let date = NaiveDate::from_ymd_opt(year.unwrap_or(Some(ANY_YEAR))?.into(), month??.into(), day??.into())?;
    let in_hours = hour?.filter(|&hour| hour <= 24).map(|hour| 3600 * u64::from(hour));
    let seconds = in_hours.or_else(|| timestamp::time_of_day(row.get(columns[3]?)?))?;
    let minute = i64::from(minute.unwrap_or(Some(0))?);
    let local = date.and_hms_opt(0, 0, 0)?.and_utc().timestamp() + seconds as i64 + 60 * minute;
    (minute <= 60).then_some(Moment { local, offset: 0 })
}
