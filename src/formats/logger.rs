//! A logger's record of one valve: time, flow, and the pressure on each side.

use super::number::Numbers;
use super::table::{Table, split_brackets, words};
use super::timestamp::{self, Moment, Order};
use super::units::{self, FLOW, PRESSURE, TIME, WATER_COLUMN};
use crate::network::Times;
use crate::recovery::Reading;
use crate::wording::{clock, count};
use crate::{Error, Result, Warning};

/// An interval of more than this many usual ones is a gap.
const GAP: f64 = 1.75;
/// No water is at less than this many metres. A logger that says so means that it has no value.
const VACUUM: f64 = -11.0;
/// What loggers write for a missing value.
const BLANKS: [&str; 9] = ["", "-", "--", "na", "n/a", "#n/a", "nan", "null", "none"];

fn has_word(heading: &str, wanted: &[&str]) -> bool {
    words(split_brackets(heading).0).iter().any(|word| wanted.contains(&word.as_str()))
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
    let table = Table::read(name, text, needs, |cells| {
        cells.iter().any(|cell| is_flow(cell))
            && cells.iter().any(|cell| is_time(cell) || is_date(cell))
            && cells.len() > 2
    })?;
    let required = |what: &str, test: fn(&str) -> bool| {
        table.column(what, test)?.ok_or_else(|| table.header_fault(format!("no heading names the {what}")))
    };
    let columns = [
        required("flow", is_flow)?,
        required("upstream pressure", is_upstream)?,
        required("downstream pressure", is_downstream)?,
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
            if !BLANKS.iter().any(|blank| blank.eq_ignore_ascii_case(cell)) {
                let number = numbers.parse(cell).filter(|number| (number * size).abs() < 1e6);
                *value = size
                    * number.ok_or_else(|| {
                        format!("\"{cell}\" under \"{}\" is not a likely number", table.headings[column])
                    })?;
            }
        }
        Ok(values)
    })?;
    if let Some((_, message)) = numbers.doubt() {
        return Err(Error::at(name, message));
    }
    let mut warnings = Vec::new();
    let rows = moments(&table, &mut warnings)?.into_iter().zip(values).collect();
    let readings = into_readings(rows, &mut warnings).map_err(|message| Error::at(name, message))?;
    warnings.iter_mut().for_each(|warning| warning.message = format!("{name}: {}", warning.message));
    Ok((readings, warnings))
}

fn moments(table: &Table<'_>, warnings: &mut Vec<Warning>) -> Result<Vec<Moment>> {
    let columns: Vec<usize> =
        [table.column("date", is_date)?, table.column("time", is_time)?].into_iter().flatten().collect();
    let text =
        |row: &csv::StringRecord| columns.iter().filter_map(|&column| row.get(column)).collect::<Vec<_>>().join(" ");
    let number = |row: &csv::StringRecord| {
        text(row).replace(',', ".").parse::<f64>().ok().filter(|number| (0.0..1e13).contains(number))
    };
    if let Some(first) = table.rows.first().and_then(|(_, row)| number(row)) {
        let stated = table.unit(columns[0], |unit| TIME.unit(unit), |unit| units::unknown_unit(unit, &[TIME]));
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
    if moments.iter().all(|moment| (0..=Times::DAY as i64).contains(&moment.local)) {
        // With no dates, a clock that goes back has passed midnight.
        for index in 1..moments.len() {
            let behind = moments[index - 1].local - moments[index].local;
            moments[index].local += (behind + 86_399).max(0) / 86_400 * 86_400;
        }
    }
    Ok(moments)
}

fn into_readings(mut rows: Vec<(Moment, [f64; 3])>, warnings: &mut Vec<Warning>) -> Result<Vec<Reading>, &'static str> {
    let universal = |row: &(Moment, [f64; 3])| row.0.local - row.0.offset;
    let mut tally = |code, number: usize, text: &str| {
        warnings.extend((number > 0).then(|| Warning::new(code, format!("{} {text}", count(number, "row")))));
    };
    rows.sort_by_key(universal);
    let all = rows.len();
    rows.dedup_by_key(|row| universal(row));
    tally("repeated_times", all - rows.len(), "left out for repeating an earlier time");
    let mut intervals: Vec<i64> = rows.windows(2).map(|pair| universal(&pair[1]) - universal(&pair[0])).collect();
    let usual = match intervals.len() {
        0 => return Err("has fewer than two different times"),
        length => *intervals.clone().select_nth_unstable((length - 1) / 2).1,
    };
    intervals.push(usual);

    // Each gap's start and length.
    let (mut readings, mut gaps): (_, Vec<(i64, i64)>) = (Vec::new(), Vec::new());
    for (&(moment, [flow, upstream, downstream]), interval) in rows.iter().zip(intervals) {
        let is_whole = flow.is_finite() && upstream > VACUUM && downstream > VACUUM;
        let seconds = match () {
            _ if !is_whole => 0,
            _ if interval as f64 > GAP * usual as f64 => usual,
            _ => interval,
        };
        if is_whole {
            let time_of_day = moment.local.rem_euclid(86_400) as u64;
            readings.push(Reading { time_of_day, seconds: seconds as u64, flow, head: upstream - downstream });
        }
        match gaps.last_mut() {
            _ if seconds == interval => {}
            Some((start, length)) if *start + *length == moment.local + seconds => *length += interval - seconds,
            _ => gaps.push((moment.local + seconds, interval - seconds)),
        }
    }
    if readings.is_empty() {
        return Err("has no row with a flow and both pressures");
    }
    let counting = |test: fn(&Reading) -> bool| readings.iter().filter(|reading| test(reading)).count();
    tally("reverse_flow", counting(|reading| reading.flow < 0.0), "with a negative flow, counted as giving no energy");
    tally(
        "reverse_head",
        counting(|reading| reading.head < 0.0),
        "with more pressure downstream than upstream, counted as giving no energy",
    );
    if let Some(&(start, longest)) = gaps.iter().rev().max_by_key(|(_, length)| *length) {
        let (missing, logged) = (
            gaps.iter().map(|gap| gap.1 as u64).sum::<u64>(),
            readings.iter().map(|reading| reading.seconds).sum::<u64>(),
        );
        let message = format!(
            "{} of {} h in all, {:.1} % of the log, left out of the year's mean; the longest is {} h from {}",
            count(gaps.len(), "gap"),
            clock(missing),
            100.0 * missing as f64 / (missing + logged) as f64,
            clock(longest as u64),
            timestamp::spell(start)
        );
        warnings.push(Warning::new("log_gaps", message));
    }
    Ok(readings)
}
