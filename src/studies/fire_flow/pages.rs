//! A fire-flow study for people: the verdict, the weakest hydrants, and what holds them back.

use std::collections::BTreeMap;

use super::{FireFlow, Hydrant, Limit};
use leat_core::wording::{Quantity, Text, clock, count, rounded, text};
use leat_report::chart::{Axis, Chart, Series};
use leat_report::map::{Map, Scale};
use leat_report::page::Page;
use leat_report::table::{Column, Table, row};
use leat_report::title::title;

/// The rows of the summary's tables, and the most of the report's, which lists the hydrants that fail.
const SHORT_TABLE: usize = 10;
const LONG_TABLE: usize = 200;
/// So many of the weakest hydrants are named on the map.
const MOST_NAMED: usize = 5;

impl Hydrant {
    fn fails(&self) -> bool {
        self.meets_required == Some(false)
    }

    fn limit_in_words(&self) -> String {
        match self.limit {
            Limit::Pressure if self.limited_by == self.id => "its own pressure".into(),
            Limit::Pressure => format!("pressure at {}", self.limited_by),
            Limit::Velocity => format!("velocity in {}", self.limited_by),
            Limit::Supply if self.available_flow_m3s == 0.0 && self.static_pressure_m.is_none() => "no supply".into(),
            Limit::Supply => format!("the supply to {}", self.limited_by),
            Limit::MaxFlow => "the most that is tried".into(),
            Limit::NoSolution => "no solution above it".into(),
        }
    }
}

impl FireFlow {
    /// The summary, or the whole report with its map, chart and warnings.
    pub(super) fn page(&self, is_whole: bool) -> Page {
        let network = &self.document.network;
        let mut page = Page::of_fluid(format!("Fire flow: {}", title(network, &self.document.name)), &network.fluid);
        // Those that fail come first, with the worst at the top.
        let mut ranked: Vec<&Hydrant> = self.hydrants.iter().collect();
        let share = |hydrant: &Hydrant| match hydrant.required_flow_m3s.filter(|_| hydrant.fails()) {
            Some(required) => (false, hydrant.available_flow_m3s / required),
            None => (true, hydrant.available_flow_m3s),
        };
        ranked.sort_by(|a, b| share(a).0.cmp(&share(b).0).then(share(a).1.total_cmp(&share(b).1)));

        self.verdict().into_iter().chain([self.range_in_words(), self.conditions()]).for_each(|text| page.text(text));
        if is_whole {
            page.warnings(&self.warnings);
            self.add_figures(&mut page, &ranked);
        }
        let failing = ranked.iter().filter(|hydrant| hydrant.fails()).count();
        let rows = ranked.len().min(if is_whole { failing.clamp(2 * SHORT_TABLE, LONG_TABLE) } else { SHORT_TABLE });
        page.section("What limits other junctions most often", self.bottleneck_table());
        let heading =
            if rows < ranked.len() { format!("The weakest {rows}") } else { "Hydrants, from the weakest".into() };
        page.section(heading, self.hydrant_table(&ranked[..rows]));
        if is_whole {
            page.heading("Not checked");
            page.text(
                "The loss in each hydrant and its branch, unless the model has them; how long the tanks would last; \
                 two fires at once; a pump or a main that is out of service; the pressure at junctions with no demand, \
                 unless it falls below zero.",
            );
        }
        page
    }

    /// The one flow that is required of every hydrant, if there is one.
    fn common_requirement(&self) -> Option<f64> {
        let first = self.hydrants.first()?.required_flow_m3s;
        first.filter(|_| self.hydrants.iter().all(|hydrant| hydrant.required_flow_m3s == first))
    }

    fn verdict(&self) -> Option<Text> {
        let judged = self.hydrants.iter().filter(|hydrant| hydrant.meets_required.is_some()).count();
        let failing = self.hydrants.iter().filter(|hydrant| hydrant.fails()).count();
        let required = (self.common_requirement())
            .map_or("the flow required".into(), |flow| text!("the required {}", Quantity::Flow.of(flow)));
        match (judged, failing) {
            (0, _) => None,
            (_, 0) => Some(text!("Every junction that was tested gives {}.", required)),
            _ => Some(text!("{} of {} cannot give {}.", failing.to_string(), count(judged, "junction"), required)),
        }
    }

    fn sorted_flows(&self) -> Vec<f64> {
        let mut flows: Vec<f64> = self.hydrants.iter().map(|hydrant| hydrant.available_flow_m3s).collect();
        flows.sort_by(f64::total_cmp);
        flows
    }

    fn range_in_words(&self) -> Text {
        let (flows, show) = (self.sorted_flows(), |flow: f64| Quantity::Flow.of(flow).decimals(1));
        let [least, .., most] = flows[..] else { return text!("The available flow is {}.", show(flows[0])) };
        let is_capped = self.hydrants.iter().any(|hydrant| hydrant.limit == Limit::MaxFlow);
        text!(
            "The available flow at {} runs from {} to {}{}, with a median of {}.",
            count(flows.len(), "junction"),
            show(least).without_unit(),
            show(most),
            if is_capped { " or more" } else { "" },
            show(flows[flows.len() / 2].midpoint(flows[(flows.len() - 1) / 2]))
        )
    }

    fn conditions(&self) -> Text {
        let time_of_day = self.document.network.times.time_of_day(self.time);
        let by_clock =
            if time_of_day == self.time { String::new() } else { format!(" ({} by the clock)", clock(time_of_day)) };
        let factor = match self.demand_factor {
            1.0 => String::new(),
            factor => format!(", which is {} times the model's", rounded(factor)),
        };
        let velocity =
            self.criteria.max_velocity.map(|most| text!(" No pipe is brought above {}.", Quantity::Velocity.of(most)));
        text!(
            "Each fire is alone, at {} into the run{}, on top of a demand of {}{}. It leaves at least {} at the hydrant, \
             and at every customer who had that before.{}",
            clock(self.time),
            by_clock,
            Quantity::Flow.of(self.demand).decimals(1),
            factor,
            Quantity::Pressure.of(self.criteria.min_pressure).decimals(1),
            velocity.unwrap_or_default()
        )
    }

    fn hydrant_table(&self, hydrants: &[&Hydrant]) -> Table {
        let is_judged = self.hydrants.iter().any(|hydrant| hydrant.required_flow_m3s.is_some());
        let columns = [
            Column::text(""),
            Column::measure("available\n", Quantity::Flow, 1),
            Column::measure("before\n", Quantity::Pressure, 1),
            Column::measure("residual\n", Quantity::Pressure, 1),
            Column::text("\nlimited by"),
            Column::measure("required\n", Quantity::Flow, 1),
            Column::text(""),
        ];
        let rows = hydrants.iter().map(|hydrant| {
            let mut cells = row![
                &hydrant.id,
                hydrant.available_flow_m3s,
                hydrant.static_pressure_m,
                hydrant.residual_pressure_m,
                hydrant.limit_in_words()
            ];
            if is_judged {
                let verdict = hydrant.meets_required.map_or("", |meets| if meets { "met" } else { "not met" });
                cells.extend(row![hydrant.required_flow_m3s, verdict]);
            }
            cells
        });
        Table::new(columns, rows)
    }

    /// The places that hold back several hydrants, where one improvement would help them all.
    fn bottleneck_table(&self) -> Table {
        let mut groups: BTreeMap<String, Vec<&Hydrant>> = BTreeMap::new();
        for hydrant in &self.hydrants {
            if hydrant.limit == Limit::Velocity
                || (hydrant.limit == Limit::Pressure && hydrant.limited_by != hydrant.id)
            {
                groups.entry(hydrant.limit_in_words()).or_default().push(hydrant);
            }
        }
        let failing = |group: &[&Hydrant]| group.iter().filter(|hydrant| hydrant.fails()).count();
        let mut groups: Vec<_> = groups.into_iter().filter(|(_, group)| group.len() > 1).collect();
        groups.sort_by_key(|(_, group)| std::cmp::Reverse((failing(group), group.len())));
        let any_fails = groups.iter().any(|(_, group)| failing(group) > 0);
        let rows = groups.iter().take(SHORT_TABLE / 2).map(|(limit, group)| {
            let least = group.iter().map(|hydrant| hydrant.available_flow_m3s).fold(f64::INFINITY, f64::min);
            let mut cells = row![limit, group.len(), least];
            cells.extend(any_fails.then(|| failing(group).into()));
            cells
        });
        let least = Column::measure("least flow", Quantity::Flow, 1);
        Table::new([Column::text(""), Column::number("junctions", 0), least, Column::number("not met", 0)], rows)
    }

    fn add_figures(&self, page: &mut Page, ranked: &[&Hydrant]) {
        let (network, required) = (&self.document.network, self.common_requirement());
        // Where the hydrants need different flows, a flow alone would not show which of them fail.
        let shows_shares =
            required.is_none() && self.hydrants.iter().all(|hydrant| hydrant.required_flow_m3s > Some(0.0));
        let mut values = vec![f64::NAN; network.nodes.len()];
        for hydrant in &self.hydrants {
            let whole = hydrant.required_flow_m3s.filter(|_| shows_shares).map_or(1.0, |required| required / 100.0);
            values[hydrant.junction.index()] = hydrant.available_flow_m3s / whole;
        }
        let (scale, subject) = match shows_shares {
            true => {
                (Scale::ShareOfRequired, "The available flow at each junction tested, as a share of the flow required")
            }
            false => (Scale::Flow { required }, "The available flow at each junction tested"),
        };
        let marks: Vec<_> =
            ranked.iter().take(MOST_NAMED).map(|hydrant| (hydrant.junction, hydrant.id.as_str())).collect();
        page.heading("Map");
        page.map(Map::of_values(network, &values, scale, &marks), format!("{subject}. The weakest are named."));

        let flows = self.sorted_flows();
        if flows.len() > SHORT_TABLE {
            let step = flows.len().div_ceil(1000);
            let shares = (0..flows.len())
                .step_by(step)
                .map(|index| (100.0 * index as f64 / (flows.len() - 1) as f64, flows[index]));
            let series = [Series::line("available", shares)]
                .into_iter()
                .chain(required.map(|flow| Series::line("required", [(0.0, flow), (100.0, flow)])));
            let chart = Chart::plot_from_origin(
                "% of the junctions",
                Axis::of("", Quantity::Flow),
                &series.collect::<Vec<_>>(),
            );
            page.figure(chart, "The available flows, from the least to the greatest.");
        }
    }
}
