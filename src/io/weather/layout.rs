//! Who wrote a weather file, and what the lines above its table say of the site and the clock.

use super::site::{Axis, LATITUDE, LONGITUDE, ZONE};
use crate::numeral::{self, Numeral};
use crate::table::{Record, Table, words};

/// What a row's time means.
#[derive(Debug, Clone, Copy)]
pub(super) enum Stamp {
    /// The end of the step over which its light is a mean.
    End,
    /// Its light is that of this many seconds later.
    Before(f64),
    Unstated,
}

pub(super) struct Layout {
    pub name: &'static str,
    /// Whether the format settles the units and what a time means.
    pub is_standard: bool,
    pub latitude: Option<f64>,
    pub longitude: Option<f64>,
    /// The seconds by which its clock is ahead of UTC.
    pub zone: Option<f64>,
    pub stamp: Stamp,
}

pub(super) fn is_last_of_epw_header(cells: &[String]) -> bool {
    cells[0].eq_ignore_ascii_case("DATA PERIODS")
}

fn number(text: &str) -> Option<f64> {
    Numeral::parse(numeral::split_off_unit(text).0).map(Numeral::as_decimal)
}

/// The name and the value in a line such as `Latitude (decimal degrees): 45.000`, or a cell under one that has just
/// these words. A line may hold several.
fn entry(preamble: &[Record<'_>], label: &[&str]) -> Option<(String, String)> {
    let in_row = |row: &Record<'_>| {
        let cells: Vec<&str> = row.iter().filter(|cell| !cell.is_empty()).collect();
        let starts_entry = |cell: &str| cell.starts_with(char::is_alphabetic) && cell.contains(':');
        cells.chunk_by(|_, next| !starts_entry(next)).find_map(|cells| {
            let line = cells.join(",");
            let (name, value) = line.split_once(':')?;
            let is_named = words(name).windows(label.len()).any(|words| words == label);
            is_named.then(|| (name.to_owned(), value.trim_start_matches([',', ' ']).to_owned()))
        })
    };
    let in_rows = |pair: &[Record<'_>]| {
        let column = pair[0].iter().position(|cell| words(cell) == label)?;
        Some((pair[0][column].to_owned(), pair[1].get(column)?.to_owned()))
    };
    let found = preamble.iter().find_map(in_row).or_else(|| preamble.windows(2).find_map(in_rows));
    found.filter(|(_, value)| !value.is_empty())
}

fn stated(preamble: &[Record<'_>], label: &[&str]) -> Option<f64> {
    number(&entry(preamble, label)?.1)
}

impl Layout {
    /// An EPW file has no headings, so this gives it some.
    pub fn of(table: &mut Table<'_>) -> Result<Self, String> {
        let has_heading = |wanted: &str| table.headings.iter().any(|heading| heading.eq_ignore_ascii_case(wanted));
        let station = table.preamble.iter().find_map(|row| Self::of_station("TMY3", row, [4, 5, 3]));
        let has_dry_bulb = table.headings.iter().any(|heading| words(heading).concat().starts_with("drybulb"));
        let layout = match station {
            _ if is_last_of_epw_header(&table.headings) => Self::epw(table)?,
            Some(station) if has_dry_bulb => station,
            _ if ["G(h)", "G(i)", "Gb(i)"].into_iter().any(has_heading) => Self::pvgis(table)?,
            _ => Self::labelled(table)?,
        };
        let limits = [
            ("latitude", layout.latitude, 90.0),
            ("longitude", layout.longitude, 360.0),
            ("time zone", layout.zone.map(|zone| zone / 3600.0), 14.0),
        ];
        match limits.into_iter().find(|(_, value, limit)| value.is_some_and(|value| value.abs() > *limit)) {
            Some((what, _, limit)) => Err(format!("the {what} above its table is not between -{limit} and {limit}")),
            None => Ok(layout),
        }
    }

    /// From a row that has the latitude, the longitude and the time zone in these cells.
    fn of_station(name: &'static str, row: &Record<'_>, cells: [usize; 3]) -> Option<Self> {
        let [latitude, longitude, zone] = cells.map(|cell| row.get(cell).and_then(number));
        let (latitude, longitude, zone) = (Some(latitude?), Some(longitude?), Some(3600.0 * zone?));
        Some(Self { name, is_standard: true, latitude, longitude, zone, stamp: Stamp::End })
    }

    fn epw(table: &mut Table<'_>) -> Result<Self, String> {
        let location = table.preamble.iter().find(|row| row[0].eq_ignore_ascii_case("LOCATION"));
        // A place's name may hold commas, so the cells are counted from the end.
        let station = location.and_then(|row| {
            let elevation = row.iter().collect::<Vec<_>>().iter().rposition(|cell| !cell.is_empty())?;
            Self::of_station("EPW", row, [elevation.checked_sub(3)?, elevation - 2, elevation - 1])
        });
        let station = station.ok_or("has no LOCATION line with a latitude, a longitude and a time zone")?;
        let is_hourly = table.headings.get(2).is_none_or(|records_an_hour| records_an_hour == "1");
        if !is_hourly {
            return Err("has more than one record an hour. Of EPW files, only hourly ones are read".into());
        }
        table.headings = vec![String::new(); table.rows.iter().map(|row| row.len()).fold(16, usize::max)];
        let known = [
            (0, "Year"),
            (1, "Month"),
            (2, "Day"),
            (3, "Hour"),
            (6, "Dry-bulb"),
            (13, "GHI"),
            (14, "DNI"),
            (15, "DHI"),
        ];
        known.into_iter().for_each(|(column, heading)| table.headings[column] = heading.into());
        // PVGIS names a zone in its EPW files, but counts their hours in UTC.
        Ok(match stated(&table.preamble, &["time", "offset"]) {
            Some(hours) if hours.abs() <= 1.0 => {
                Self { zone: Some(0.0), stamp: Stamp::Before(3600.0 * hours), ..station }
            }
            _ => station,
        })
    }

    fn pvgis(table: &Table<'_>) -> Result<Self, String> {
        let is_level = table.headings.iter().any(|heading| heading.eq_ignore_ascii_case("G(h)"));
        if !is_level && stated(&table.preamble, &["slope"]) != Some(0.0) {
            return Err("has the light on a sloping plane. Ask PVGIS for a fixed slope of 0, or for a TMY".into());
        }
        let offset = stated(&table.preamble, &["time", "offset"]).filter(|hours| hours.abs() <= 1.0);
        let stamp = Stamp::Before(3600.0 * offset.unwrap_or(0.0));
        Ok(Self { name: "PVGIS", is_standard: true, zone: Some(0.0), stamp, ..Self::labelled(table)? })
    }

    /// The NSRDB's layout, or a table of the user's own.
    fn labelled(table: &Table<'_>) -> Result<Self, String> {
        let along =
            |axis: Axis| entry(&table.preamble, axis.label).map(|(name, value)| axis.read(&name, &value)).transpose();
        let is_nsrdb = stated(&table.preamble, &["location", "id"]).is_some();
        Ok(Self {
            name: if is_nsrdb { "NSRDB" } else { "CSV" },
            is_standard: is_nsrdb,
            latitude: along(LATITUDE)?,
            longitude: along(LONGITUDE)?,
            zone: along(ZONE)?.map(|hours| 3600.0 * hours),
            stamp: if is_nsrdb { Stamp::Before(0.0) } else { Stamp::Unstated },
        })
    }
}
