//! A logger's record of one valve: time, flow, and the pressure on each side.

mod readings;
mod timestamp;

use timestamp::{Moment, Order};

use super::number::Numbers;
use super::table::{Table, names};
use super::units::{self, FLOW, PRESSURE, TIME, WATER_COLUMN};
use crate::network::Times;
use crate::recovery::Reading;
use crate::{Error, Result, Warning};

/// Numbers that loggers write for a missing value. So is any text with no digit, or a spreadsheet's error.
const NO_VALUE: [f64; 9] = [-99_999.0, -32_768.0, -9999.0, -7999.0, -6999.0, -999.0, 9999.0, 32_767.0, 99_999.0];

fn has_word(heading: &str, wanted: &[&str]) -> bool {
    // Loggers put a column of remarks beside each channel, under the same name.
    names(heading, wanted)
        && !names(heading, &["quality", "status", "flag", "alarm", "total", "totaliser", "totalizer"])
}

fn is_date(heading: &str) -> bool {
    has_word(heading, &["date", "day", "datum", "fecha"]) && !is_time(heading) && !is_flow(heading)
}

fn is_time(heading: &str) -> bool {
    has_word(heading, &["time", "timestamp", "datetime", "t", "elapsed", "hour", "hours", "zeit", "hora", "heure"])
        && !is_flow(heading)
}

fn is_flow(heading: &str) -> bool {
    has_word(heading, &["flow", "flowrate", "q", "discharge", "caudal", "débit", "debit", "vazão"])
        && !has_word(heading, &["pressure"])
}

fn is_upstream(heading: &str) -> bool {
    let is_inward = has_word(heading, &["in"]) && !is_downstream(heading) && !is_time(heading);
    (is_inward
        || has_word(heading, &["upstream", "up", "inlet", "us", "p1", "pin", "pup", "before"])
        || heading.to_lowercase().contains("u/s"))
        && !is_flow(heading)
}

fn is_downstream(heading: &str) -> bool {
    (has_word(heading, &["downstream", "down", "outlet", "out", "ds", "p2", "pout", "pdown", "after"])
        || heading.to_lowercase().contains("d/s"))
        && !is_flow(heading)
}

/// The readings, each standing until the next, and what is amiss in the log.
pub(crate) fn read(name: &str, text: &str, specific_weight: f64) -> Result<(Vec<Reading>, Vec<Warning>)> {
    let needs = "a time, a flow, an upstream pressure and a downstream pressure";
    let mut table = Table::read(name, text, needs, |cells| {
        cells.iter().any(|cell| is_flow(cell))
            && cells.iter().any(|cell| is_time(cell) || is_date(cell))
            && cells.len() > 2
    })?;
    let clock: Vec<usize> =
        [table.column("date", is_date)?, table.column("time", is_time)?].into_iter().flatten().collect();
    // Rows such as "Average" stand above and below the data.
    table.trim_rows(|row| {
        !clock
            .iter()
            .filter_map(|&column| row.get(column))
            .any(|cell| cell.contains(|letter: char| letter.is_ascii_digit()))
    });
    if let [date, _] = clock[..] {
        table.fill_down(date);
    }
    let required = |what: &str, example: &str, test: fn(&str) -> bool| {
        let missing =
            || format!("no heading names the {what}, as \"{example}\" would. They are: {}", table.headings.join(", "));
        table.column(what, test)?.ok_or_else(|| table.header_fault(missing()))
    };
    let columns = [
        required("flow", "flow (L/s)", is_flow)?,
        required("upstream pressure", "upstream (bar)", is_upstream)?,
        required("downstream pressure", "downstream (bar)", is_downstream)?,
    ];
    let metres = |unit: &str| PRESSURE.unit(unit).map(|pascals| pascals / specific_weight).or(WATER_COLUMN.unit(unit));
    let pressure_unit =
        |column| table.unit(column, metres, |unit| units::unknown_unit(unit, &[PRESSURE, WATER_COLUMN]));
    let flow_unit = table.unit(columns[0], |unit| FLOW.unit(unit), |unit| units::unknown_unit(unit, &[FLOW]))?;
    let sizes = [flow_unit, pressure_unit(columns[1])?, pressure_unit(columns[2])?];

    let mut numbers = Numbers::default();
    let values = table.map_rows(|row| {
        let mut values = [f64::NAN; 3];
        for (value, (column, size)) in values.iter_mut().zip(columns.into_iter().zip(sizes)) {
            let cell = row.get(column).unwrap_or_default();
            if cell.contains(char::is_numeric) && !cell.starts_with('#') {
                let number = numbers.parse(cell).filter(|number| number.abs() < 1e12);
                let number = number
                    .ok_or_else(|| format!("\"{cell}\" under \"{}\" is not a likely number", table.headings[column]))?;
                *value = if NO_VALUE.contains(&number) { f64::NAN } else { size * number };
            }
        }
        Ok(values)
    })?;
    if let Some((_, message)) = numbers.doubt() {
        return Err(Error::at(name, message));
    }
    let mut warnings = Vec::new();
    let rows = moments(&table, &clock, &mut warnings)?.into_iter().zip(values).collect();
    let readings = readings::of(rows, &mut warnings).map_err(|message| Error::at(name, message))?;
    warnings.iter_mut().for_each(|warning| warning.message = format!("{name}: {}", warning.message));
    Ok((readings, warnings))
}

fn moments(table: &Table<'_>, columns: &[usize], warnings: &mut Vec<Warning>) -> Result<Vec<Moment>> {
    let text =
        |row: &csv::StringRecord| columns.iter().filter_map(|&column| row.get(column)).collect::<Vec<_>>().join(" ");
    let number = |row: &csv::StringRecord| {
        text(row).replace(',', ".").parse::<f64>().ok().filter(|number| (0.0..1e13).contains(number))
    };
    if let Some(first) = table.rows.first().and_then(|(_, row)| number(row)) {
        let stated = table.unit(columns[0], |unit| TIME.unit(unit), |unit| units::unknown_unit(unit, &[TIME]));
        let stated = if names(&table.headings[columns[0]], &["hour", "hours"]) { Ok(3600.0) } else { stated };
        let (size, origin) = match (stated, first) {
            (Ok(size), _) => (size, 0.0),
            (_, 1e9..3e9) => (1.0, 0.0),
            (_, 1e12..3e12) => (1e-3, 0.0),
            // A spreadsheet's days since the end of 1899.
            (_, 30_000.0..70_000.0)
                if table.rows.iter().any(|(_, row)| number(row).is_some_and(|days| days.fract() > 0.0)) =>
            {
                (86_400.0, 25_569.0)
            }
            (Err(error), _) => return Err(error),
        };
        return table.map_rows(|row| {
            let seconds = number(row).map(|number| (number - origin) * size).filter(|seconds| seconds.abs() < 1e12);
            seconds
                .map(|seconds| Moment { local: seconds.round() as i64, offset: 0 })
                .ok_or_else(|| format!("\"{}\" is not a time", text(row)))
        });
    }
    let [day_first, month_first] = [Order::DayFirst, Order::MonthFirst].map(|order| {
        table.map_rows(|row| {
            timestamp::parse(&text(row), order).ok_or_else(|| format!("\"{}\" is not a date and time", text(row)))
        })
    });
    let travel = |moments: &[Moment]| moments.windows(2).map(|pair| (pair[1].local - pair[0].local).abs()).sum::<i64>();
    let mut moments = match (day_first, month_first) {
        (Ok(day_first), Ok(month_first)) if travel(&day_first) != travel(&month_first) => {
            // Read the wrong way round, each new day is a month later.
            let (order, moments) =
                if travel(&day_first) < travel(&month_first) { ("day", day_first) } else { ("month", month_first) };
            warnings.push(Warning::new(
                "date_order",
                format!("dates are read with the {order} first, which puts them closest together"),
            ));
            moments
        }
        (Ok(moments), _) | (_, Ok(moments)) => moments,
        (Err(Error::Input(day_first)), Err(Error::Input(month_first))) if month_first.len() < day_first.len() => {
            return Err(Error::Input(month_first));
        }
        (Err(error), _) => return Err(error),
    };
    let is_dated = |moment: &Moment| moment.local >= timestamp::FIRST_REAL_DATE;
    if let Some(at) = moments.iter().position(|moment| is_dated(moment) != is_dated(&moments[0])) {
        return Err(table.row_fault(at, "some rows have a date and some have none".into()));
    }
    if moments.iter().all(|moment| (0..=Times::DAY as i64).contains(&moment.local)) {
        // With no dates, a clock that goes back has passed midnight.
        for index in 1..moments.len() {
            let behind = moments[index - 1].local - moments[index].local;
            moments[index].local += (behind + 86_399).max(0) / 86_400 * 86_400;
        }
    }
    Ok(moments)
}
