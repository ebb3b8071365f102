//! The times of a table's rows, where the whole column settles what one cell leaves open.

mod spelling;

use self::spelling::Order;
pub(super) use self::spelling::{Moment, spell};
use super::table::{Table, names};
use super::units::{self, TIME};
use crate::network::Times;
use crate::{Error, Result, Warning};

/// `columns` hold a date and a time, or a number of seconds, hours or a spreadsheet's days.
pub(super) fn of_rows(table: &Table<'_>, columns: &[usize], warnings: &mut Vec<Warning>) -> Result<Vec<Moment>> {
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
            spelling::parse(&text(row), order).ok_or_else(|| format!("\"{}\" is not a date and time", text(row)))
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
    let is_dated = |moment: &Moment| moment.local >= spelling::FIRST_REAL_DATE;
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
