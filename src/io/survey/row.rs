//! One row of a survey sheet: a station, and the leg that leads to it.

use std::f64::consts::{FRAC_PI_2, PI};

use super::columns::{AngleColumn, AngleUnit, Columns};
use crate::cells::Row;
use crate::numeral::Numeral;
use crate::table::plain_words;

const LEVELS: std::ops::RangeInclusive<f64> = -2e4..=2e4;

/// Lengths are in metres, and angles in radians.
#[derive(Default)]
pub(super) struct Reading<'a> {
    pub station: &'a str,
    pub from: &'a str,
    pub distance: Option<f64>,
    pub elevation: Option<f64>,
    pub rise: Option<f64>,
    /// Above the level, looking towards the station.
    pub angle: Option<f64>,
    /// Clockwise from north.
    pub bearing: Option<f64>,
    pub position: Option<[f64; 2]>,
    pub taps: Option<u32>,
    pub remark: String,
}

impl<'a> Reading<'a> {
    pub fn of(row: Row<'a>, columns: &Columns) -> Result<Self, String> {
        let station = row.text(columns.station);
        if station.is_empty() {
            return Err("names no station".into());
        }
        let (rise, fall) = (row.optional(columns.rise, LEVELS)?, row.optional(columns.fall, LEVELS)?);
        let angle = columns.angle.map_or(Ok(None), |column| angle(row, column))?;
        let angle = angle
            .map(|angle| if columns.angle.is_some_and(|column| column.is_zenith) { FRAC_PI_2 - angle } else { angle });
        if angle.is_some_and(|angle| angle.abs() >= FRAC_PI_2) {
            return Err("the vertical angle is 90° or more. Head the column \"zenith angle\" if 90° is level".into());
        }
        let coordinate = |axis: usize| row.optional(columns.coordinates.map(|pair| pair[axis]), -1e8..=1e8);
        let remarks = columns.remarks.iter().map(|&index| row.text(index)).filter(|remark| !remark.is_empty());
        Ok(Self {
            station,
            from: columns.from.map_or("", |index| row.text(index)),
            distance: row.optional(Some(columns.distance), 0.0..=1e6)?,
            elevation: row.optional(columns.elevation, LEVELS)?,
            rise: rise.or(fall).map(|_| rise.unwrap_or(0.0) - fall.unwrap_or(0.0)),
            angle,
            // A bearing only draws the plan, so one in another notation does not stop a design.
            bearing: columns.bearing.and_then(|column| self::angle(row, column).ok()?),
            position: coordinate(0)?.zip(coordinate(1)?).map(Into::into),
            taps: taps(row, columns)?,
            remark: remarks.collect::<Vec<_>>().join("; "),
        })
    }
}

fn taps(row: Row<'_>, columns: &Columns) -> Result<Option<u32>, String> {
    let Some(column) = columns.taps else { return Ok(None) };
    let taps = match plain_words(row.text(column.index)).concat().as_str() {
        "x" | "yes" | "y" | "si" | "oui" | "sim" | "ja" | "true" => 1.0,
        "no" | "non" | "nao" | "nein" | "false" => 0.0,
        _ => row.optional(Some(column), 0.0..=1e6)?.unwrap_or(0.0),
    };
    if taps.fract() == 0.0 { Ok(Some(taps as u32)) } else { Err(format!("has {taps} taps, which is no whole number")) }
}

/// An angle may be in degrees, minutes and seconds, as `-5°30'` is.
fn angle(row: Row<'_>, column: AngleColumn) -> Result<Option<f64>, String> {
    let text = row.text(column.index);
    if text.is_empty() {
        return Ok(None);
    }
    let fault = || format!("\"{text}\" is not an angle");
    let unsigned = text.trim_start_matches(['+', '-', '−', '–', ' ']);
    let sign = if text.starts_with(['-', '−', '–']) { -1.0 } else { 1.0 };
    let parts = unsigned.split(['°', 'º', '\'', '"', '′', '″', '’', '%', ' ']).filter(|part| !part.is_empty());
    let parts: Vec<f64> =
        parts.map(|part| Numeral::parse(part).map(Numeral::as_decimal)).collect::<Option<_>>().ok_or_else(fault)?;
    if !(1..=3).contains(&parts.len()) || parts[1..].iter().any(|part| !(0.0..60.0).contains(part)) {
        return Err(fault());
    }
    let value = sign * parts.iter().rev().fold(0.0, |smaller, part| part + smaller / 60.0);
    Ok(Some(match if text.contains('%') { AngleUnit::PerCent } else { column.unit } {
        AngleUnit::Degrees => value.to_radians(),
        AngleUnit::Gons => value * PI / 200.0,
        AngleUnit::PerCent => (value / 100.0).atan(),
    }))
}
