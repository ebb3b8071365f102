//! What a study shows of its log: where each channel came from, the series, the duration curves and the months.

use serde::{Serialize, Serializer};
use serde_json::json;

use crate::retrofit::logged_year::{LoggedYear, MonthYield, month_labels};
use leat_core::network::Times;
use leat_core::wording::{Quantity, clock, list, percent, rounded, text};
use leat_io::logger::{ChannelOrigin, Interval, LogChannel};
use leat_report::chart::{Axis, Chart, Series};
use leat_report::page::Page;
use leat_report::table::{Column, Table, row};

/// What is shorter than this share of the log cannot be seen in a chart of it.
const VISIBLE: f64 = 0.003;

impl LoggedYear {
    /// Adds the table of channels, and to a whole report the charts too.
    pub(super) fn add_to(&self, page: &mut Page, is_whole: bool) {
        let ([start, end], missing) = (self.log.period_in_words(), self.log.missing_seconds);
        let gaps = match missing {
            0 => String::new(),
            _ => format!(" Gaps leave out {}.", percent(missing as f64 / (missing + self.log.seconds()) as f64)),
        };
        page.heading("The log");
        page.text(format!("From {start} to {end}.{gaps}"));
        page.table(self.channel_table());
        if is_whole {
            self.add_series(page);
            self.add_duration_curves(page);
            self.add_months(page);
        }
    }

    fn channel_table(&self) -> Table {
        let columns = ["", "mean", "range", "every", "read from"].map(Column::text);
        let row_of = |origin: &ChannelOrigin| {
            let quantity = if origin.channel == LogChannel::Flow { Quantity::Flow } else { Quantity::Pressure };
            let [least, mean, most] = self.statistics(origin.channel).map(|value| quantity.of(value));
            let (name, step) = (origin.channel.name(), origin.step.map_or(String::new(), in_words));
            match origin.columns.is_empty() {
                true => row![name, mean, "", "", "stated"],
                false => row![name, mean, text!("{} to {}", least.without_unit(), most), step, list(&origin.columns)],
            }
        };
        Table::new(columns, self.log.channels.iter().map(row_of))
    }

    /// The least value of a channel, its mean over time and its greatest.
    fn statistics(&self, channel: LogChannel) -> [f64; 3] {
        let known = || self.log.intervals.iter().filter(|interval| interval.value(channel).is_finite());
        let values = || known().map(|interval| interval.value(channel));
        let seconds: f64 = known().map(|interval| interval.seconds as f64).sum();
        let total: f64 = known().map(|interval| interval.value(channel) * interval.seconds as f64).sum();
        let [least, most] = [f64::min, f64::max].map(|extreme| values().reduce(extreme).unwrap_or(0.0));
        [least, total / seconds.max(1.0), most]
    }

    fn add_series(&self, page: &mut Page) {
        let intervals = &self.log.intervals;
        let (origin, length) = (self.log.period[0], (self.log.seconds() + self.log.missing_seconds) as f64);
        let (unit, size) =
            if length > 3.0 * Times::DAY as f64 { ("days", Times::DAY as f64) } else { ("hours", 3600.0) };
        let place = |time: i64| (time - origin) as f64 / size;
        let line = |channel: LogChannel| {
            let known: Vec<&Interval> =
                intervals.iter().filter(|interval| interval.value(channel).is_finite()).collect();
            // A reading holds until the next, so one that is long enough to see is drawn as a step.
            let points = known.iter().flat_map(|interval| {
                let end = (interval.seconds as f64 > VISIBLE * length).then_some(interval.end());
                [interval.start].into_iter().chain(end).map(|time| (place(time), interval.value(channel)))
            });
            let gaps = known.windows(2).filter(|pair| (pair[1].start - pair[0].end()) as f64 > VISIBLE * length);
            Series::line(channel.name(), points)
                .broken_at(gaps.map(|pair| place(pair[0].end().midpoint(pair[1].start))))
        };
        let time = format!("{unit} from {}", self.log.period_in_words()[0]);
        page.figure(
            Chart::plot_from_origin(&time, Axis::of("flow", Quantity::Flow), &[line(LogChannel::Flow)]),
            "The flow as it is used in the study. The line breaks at each long gap.",
        );
        let pressures = [LogChannel::Upstream, LogChannel::Downstream].map(line);
        page.figure(
            Chart::plot_from_origin(&time, Axis::of("pressure", Quantity::Pressure), &pressures),
            "The pressure on each side. The distance between the lines is the head that the valve dissipates.",
        );
    }

    fn add_duration_curves(&self, page: &mut Page) {
        let readings = self.log.readings();
        let time = "% of the time for which it is reached";
        page.heading("Duration curves");
        let flows = duration_curve(readings.iter().map(|reading| (reading.flow, reading.seconds)));
        page.figure(
            Chart::plot_from_origin(time, Axis::of("flow", Quantity::Flow), &[Series::line("flow", flows)]),
            "The flow duration curve. The flatter it is, the more of the flow one machine can use.",
        );
        let flowing = readings.iter().filter(|reading| reading.flow > 0.0);
        let heads = duration_curve(flowing.map(|reading| (reading.head, reading.seconds)));
        page.figure(
            Chart::plot_from_origin(time, Axis::of("head", Quantity::Length), &[Series::line("head", heads)]),
            "The duration curve of the head across the valve, over the time for which water flows.",
        );
    }

    fn add_months(&self, page: &mut Page) {
        if self.months.is_empty() {
            return;
        }
        let of_each = |energy: fn(&MonthYield) -> f64| {
            (1..=12)
                .map(|number| self.months.iter().find(|month| month.month == number).map_or(f64::NAN, energy))
                .collect()
        };
        let series =
            [("available", of_each(|month| month.available_kwh)), ("generated", of_each(|month| month.energy_kwh))];
        page.heading("Yield by month");
        page.figure(
            Chart::bars("kWh a month", &month_labels(), &series),
            "The logged days of each month, scaled to the whole month. A month with no bars has no readings.",
        );
        let columns = [
            Column::text(""),
            Column::number("logged\ndays", 1),
            Column::measure("mean flow\n", Quantity::Flow, 1),
            Column::number("available\nkWh", 0),
            Column::number("generated\nkWh", 0),
        ];
        let row_of = |month: &MonthYield| {
            row![month.name(), month.logged_days, month.mean_flow_m3s, month.available_kwh, month.energy_kwh]
        };
        page.table(Table::new(columns, self.months.iter().map(row_of)));
    }
}

/// As `15 min`.
fn in_words(seconds: u64) -> String {
    match seconds {
        ..60 => format!("{seconds} s"),
        60..3600 => format!("{} min", rounded(seconds as f64 / 60.0)),
        _ if seconds.is_multiple_of(3600) => format!("{} h", seconds / 3600),
        _ => format!("{} h", clock(seconds)),
    }
}

/// The steps of a duration curve: each value, from the highest down, between the percentages of the time that it takes.
fn duration_curve(values: impl Iterator<Item = (f64, u64)>) -> Vec<(f64, f64)> {
    let mut values: Vec<(f64, u64)> = values.collect();
    values.sort_unstable_by(|one, other| other.0.total_cmp(&one.0));
    let whole: u64 = values.iter().map(|&(_, seconds)| seconds).sum();
    let (mut points, mut elapsed) = (Vec::new(), 0);
    for equal in values.chunk_by(|one, next| one.0 == next.0) {
        let before = elapsed;
        elapsed += equal.iter().map(|&(_, seconds)| seconds).sum::<u64>();
        points.extend([before, elapsed].map(|seconds| (100.0 * seconds as f64 / whole as f64, equal[0].0)));
    }
    points
}

/// The field `log` of the study's JSON.
impl Serialize for LoggedYear {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let channel = |ChannelOrigin { channel, columns, readings, step }: &ChannelOrigin| json!({"channel": channel, "columns": columns, "readings": readings, "step_s": step});
        let ([start, end], channels) =
            (self.log.period_in_words(), self.log.channels.iter().map(channel).collect::<Vec<_>>());
        json!({"start": start, "end": end, "missing_s": self.log.missing_seconds, "channels": channels, "months": self.months})
            .serialize(serializer)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_duration_curve_weighs_each_value_by_its_time() {
        let curve = duration_curve([(2.0, 10), (5.0, 25), (2.0, 65)].into_iter());
        assert_eq!(curve, [(0.0, 5.0), (25.0, 5.0), (25.0, 2.0), (100.0, 2.0)]);
    }
}
