//! The map and the charts of a run's report.

use leat_core::network::{Network, NodeId};
use leat_core::simulation::{Model, Observer, State};
use leat_core::wording::Quantity;
use leat_report::chart::{Axis, Chart, Series};
use leat_report::map::Map;
use leat_report::page::Page;
use leat_report::playback::Playback;

/// More lines than this cannot be told apart on one chart.
pub(super) const TANKS_TO_A_CHART: usize = 4;
pub(super) const MOST_TANKS: usize = 40;

/// The consumption and the tanks' levels at each report time.
pub(super) struct History {
    report_times: usize,
    /// In m³/s, against hours.
    consumed: Trace,
    unmet: Trace,
    levels: Vec<(NodeId, Trace)>,
}

impl History {
    pub fn new(network: &Network) -> Self {
        let tanks = network.nodes().filter(|&(node, _)| network[node].as_tank().is_some()).take(MOST_TANKS);
        let levels = tanks.map(|(node, _)| (node, Trace::default())).collect();
        Self { report_times: 0, consumed: Trace::default(), unmet: Trace::default(), levels }
    }

    pub fn add_figures(&self, page: &mut Page, model: &Model, playback: Option<Playback>) {
        let network = model.network();
        page.heading("Map");
        let pressures = &model.pressures().lowest_at;
        let junctions = network.nodes().filter(|(node, _)| pressures[node.index()].is_finite());
        let lowest = junctions.min_by(|a, b| pressures[a.0.index()].total_cmp(&pressures[b.0.index()]));
        let caption = "Each junction's lowest pressure. The lowest of all is named.";
        let still = Map::of_pressures(network, pressures, lowest.as_slice());
        match playback {
            Some(playback) => page.playback(playback, still, caption),
            None => page.map(still, caption),
        }
        if self.report_times < 2 {
            return;
        }
        page.heading("Over time");
        let flows = [Series::line("consumed", self.consumed.points()), Series::line("unmet", self.unmet.points())];
        page.figure(Chart::plot("hours", Axis::of("", Quantity::Flow), &flows), "Demand.");
        for tanks in self.levels.chunks(TANKS_TO_A_CHART) {
            let line = |(node, levels): &(NodeId, Trace)| Series::line(network[*node].id.as_str(), levels.points());
            let ids: Vec<&str> = tanks.iter().map(|(node, _)| network[*node].id.as_str()).collect();
            let series: Vec<Series> = tanks.iter().map(line).collect();
            page.figure(
                Chart::plot("hours", Axis::of("level", Quantity::Length), &series),
                format!("The level in {}.", leat_core::wording::list(&ids)),
            );
        }
    }
}

impl Observer for History {
    fn report(&mut self, state: State<'_>) {
        let hours = state.time() as f64 / 3600.0;
        self.report_times += 1;
        self.consumed.push((hours, state.totals().consumed));
        self.unmet.push((hours, state.totals().unmet));
        for (node, levels) in &mut self.levels {
            if let Some(level) = state.pressure(*node) {
                levels.push((hours, level));
            }
        }
    }
}

type Point = (f64, f64);

/// A line of any length in bounded memory. It keeps its ends, and the lowest and highest points of equal stretches.
#[derive(Default)]
pub(super) struct Trace {
    extremes: Vec<[Point; 2]>,
    ends: Option<[Point; 2]>,
    count: usize,
    /// A stretch has 2 to this power points.
    doublings: u32,
}

impl Trace {
    /// An even number, far above what a chart can show.
    const MAX_STRETCHES: usize = 10_000;

    pub fn push(&mut self, point: Point) {
        let merge = |[low, high]: [Point; 2], [other_low, other_high]: [Point; 2]| {
            [if other_low.1 < low.1 { other_low } else { low }, if other_high.1 > high.1 { other_high } else { high }]
        };
        if self.count == Self::MAX_STRETCHES << self.doublings {
            self.extremes = self.extremes.chunks_exact(2).map(|pair| merge(pair[0], pair[1])).collect();
            self.doublings += 1;
        }
        match self.extremes.get_mut(self.count >> self.doublings) {
            Some(extremes) => *extremes = merge(*extremes, [point; 2]),
            None => self.extremes.push([point; 2]),
        }
        self.ends.get_or_insert([point; 2])[1] = point;
        self.count += 1;
    }

    pub fn points(&self) -> Vec<Point> {
        let mut points: Vec<Point> = self.extremes.iter().chain(&self.ends).flatten().copied().collect();
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        points.dedup();
        points
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn traced(points: &[Point]) -> Vec<Point> {
        let mut trace = Trace::default();
        points.iter().for_each(|&point| trace.push(point));
        trace.points()
    }

    #[test]
    fn a_short_line_is_kept_whole_and_a_long_one_keeps_its_ends_and_extremes() {
        let mut line: Vec<Point> = (0..200_000).map(f64::from).map(|hour| (hour, hour.sin())).collect();
        assert_eq!(traced(&line[..8760]), line[..8760]);
        (line[77].1, line[150_001].1) = (9.0, -9.0);
        let kept = traced(&line);
        assert!(kept.len() <= 2 * Trace::MAX_STRETCHES + 2);
        assert!([0, 77, 150_001, 199_999].iter().all(|&index| kept.contains(&line[index])));
    }
}
