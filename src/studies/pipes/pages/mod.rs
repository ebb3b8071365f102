//! The tables, map and grade lines of a pipe design.

mod data;

use std::io::{self, Write};

use super::schedule::JunctionRow;
use super::{Method, PipeSizing, SizedNetwork, SizedPipe};
use crate::pipework::grade_line;
use leat_core::Warning;
use leat_core::wording::Quantity::{self, Diameter, Flow, Gradient, Length, PerLength, Pressure, Velocity};
use leat_core::wording::{Text, clock, count, fixed, list, text};
use leat_io::pipe_catalogue::PipeSize;
use leat_report::csv::write_records;
use leat_report::map::Map;
use leat_report::outcome::{Outcome, write_json_line};
use leat_report::page::Page;
use leat_report::table::{Column, Table, row};

/// The pipes are listed only if there are no more than this.
const MOST_PIPES_IN_SUMMARY: usize = 40;
const MOST_PIPES_IN_REPORT: usize = 5000;

impl Outcome for PipeSizing {
    fn summary(&self) -> Page {
        self.page(false)
    }

    fn report(&self) -> Page {
        self.page(true)
    }

    fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        write_json_line(out, self)
    }

    fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        write_records(out, &self.schedule.pipes)
    }
}

impl PipeSizing {
    fn page(&self, is_whole: bool) -> Page {
        let mut page = Page::of_fluid(format!("Pipe sizes: {}", self.title), &self.design.network.fluid);
        page.table(self.main_figures());
        if is_whole {
            page.warnings(&self.warnings);
            self.add_map(&mut page);
            self.add_grade_lines(&mut page);
        }
        page.section("Pipe to buy", self.bill_table());
        page.section("Break-pressure tanks to build, not priced", self.tank_table());
        let pipes = self.schedule.pipes.len();
        if pipes > if is_whole { MOST_PIPES_IN_REPORT } else { MOST_PIPES_IN_SUMMARY } {
            page.text(format!("The CSV output lists all {} pipes.", fixed(pipes as f64, 0)));
        } else {
            page.section("Pipes, at their greatest flows", self.pipe_table());
            if is_whole {
                page.section("Junctions", self.junction_table());
            }
        }
        page.section("Limits and assumptions", self.assumptions());
        page
    }

    fn main_figures(&self) -> Table {
        let SizedNetwork { network, envelope, parts, .. } = &self.design;
        let mut peak = Text::from(Flow.of(envelope.peak_demand));
        if network.times.duration > 0 {
            peak.push(format!(" at {}; checked over {} h", clock(envelope.peak.time), clock(network.times.duration)));
        }
        let mut rows = vec![
            ("pipe cost", text!("{} {}", fixed(self.design.pipe_cost(), 2), self.currency().unwrap_or_default())),
            ("method", self.method()),
            ("peak demand", peak),
        ];
        if let Some(row) = &self.schedule.critical {
            let (pressure, required) = (Pressure.of(row.pressure_m).decimals(2), Pressure.of(row.required_pressure_m));
            rows.push(("tightest pressure", text!("{} at {}, which needs {}", pressure, &row.id, required)));
        }
        let greatest = |name, quantity: Quantity, value: fn(&SizedPipe) -> f64| {
            let part = parts.iter().max_by(|a, b| value(a).total_cmp(&value(b)))?;
            Some((name, text!("{} in {}", quantity.of(value(part)).decimals(2), network[part.link].id.as_str())))
        };
        rows.extend(greatest("greatest velocity", Velocity, |part| part.velocity));
        rows.extend(greatest("greatest loss", Gradient, |part| part.loss));
        Table::of_pairs(rows)
    }

    fn method(&self) -> Text {
        let criteria = &self.criteria;
        match self.design.method {
            Method::Exact if criteria.is_one_size => "the optimum for a tree, with one size to a pipe".into(),
            Method::Exact if criteria.stock_length == 0.0 => "the optimum for a tree".into(),
            Method::Exact => {
                text!("the optimum for a tree, rounded to lengths of {}", Length.of(criteria.stock_length))
            }
            Method::Bounded { least_cost } => {
                text!("the best found for a tree; no design costs less than {}", fixed(least_cost, 0))
            }
            Method::Search { designs } => text!(
                "the best of {} designs solved, with seed {}; a greater effort may find a cheaper one",
                fixed(designs as f64, 0),
                criteria.seed.to_string()
            ),
        }
    }

    fn assumptions(&self) -> Table {
        let (criteria, network) = (&self.criteria, &self.design.network);
        let mut least = Text::from(Pressure.of(criteria.min_pressure));
        if let Some(pressure) = criteria.transit_pressure {
            least.push(text!("; {} where nothing is drawn", Pressure.of(pressure)));
        }
        for &(node, pressure) in &criteria.pressures_at {
            least.push(text!("; {} at {}", Pressure.of(pressure), network[node].id.as_str()));
        }
        let limit = |value: Option<f64>, quantity: Quantity| -> Text {
            value.map_or("no limit".into(), |value| quantity.of(value).into())
        };
        let rating = self.where_stated(
            |size| size.rating.is_some(),
            "at least the static pressure, with nothing for surge",
            "not checked: the catalogue has none",
        );
        let roughness = self.where_stated(
            |size| size.roughness.or(size.hazen_williams).is_some(),
            "the catalogue's",
            "each pipe's own",
        );
        let mut rows = vec![
            ("least pressure", least),
            ("greatest pressure", limit(criteria.max_pressure, Pressure)),
            ("greatest velocity", limit(criteria.max_velocity, Velocity)),
            ("greatest loss", limit(criteria.max_loss, Gradient)),
            ("rating", rating),
            ("roughness", roughness),
        ];
        for (name, links) in [("kept", &criteria.kept), ("kept or doubled", &criteria.doubled)] {
            let ids: Vec<&str> = links.iter().map(|&link| network[link].id.as_str()).collect();
            if !ids.is_empty() {
                rows.push((name, list(&ids).into()));
            }
        }
        Table::of_pairs(rows)
    }

    /// Words an assumption by how many of the catalogue's sizes state the property that it needs.
    fn where_stated(&self, is_stated: fn(&PipeSize) -> bool, if_all: &str, if_none: &str) -> Text {
        match self.catalogue.sizes.iter().filter(|size| is_stated(size)).count() {
            0 => if_none.into(),
            number if number == self.catalogue.sizes.len() => if_all.into(),
            number => text!("{}, for the {} that state one", if_all, count(number, "size")),
        }
    }

    fn bill_table(&self) -> Table {
        let columns = [
            Column::text(""),
            Column::measure("bore", Diameter, 1),
            Column::measure("price", PerLength, 2),
            Column::measure("length", Length, 1),
            Column::number("cost", 2),
        ];
        let bill = &self.schedule.bill;
        let rows = bill.iter().map(|item| row![&item.size, item.bore_m, item.price_per_m, item.length_m, item.cost]);
        let length: f64 = bill.iter().map(|item| item.length_m).sum();
        Table::new(columns, rows.chain([row!["total", "", "", length, self.design.pipe_cost()]]))
    }

    fn tank_table(&self) -> Table {
        let columns = [
            Column::text(""),
            Column::text("on pipe"),
            Column::measure("from its start", Length, 1),
            Column::measure("level", Length, 2),
        ];
        let rows = self.design.tanks.iter().map(|tank| {
            let node = &self.design.network[tank.node];
            row![node.id.as_str(), &tank.pipe, tank.distance, node.elevation]
        });
        Table::new(columns, rows)
    }

    fn pipe_table(&self) -> Table {
        let columns = [
            Column::text(""),
            Column::text("\nsize"),
            Column::measure("length\n", Length, 1),
            Column::measure("flow\n", Flow, 2),
            Column::measure("velocity\n", Velocity, 2),
            Column::measure("loss\n", Gradient, 2),
            Column::measure("static pressure\n", Pressure, 1),
            Column::number("\ncost", 0),
        ];
        let rows = self.schedule.pipes.iter().map(|pipe| {
            let size = pipe.size.as_ref().map_or_else(|| text!("{}, kept", Diameter.of(pipe.bore_m)), Text::from);
            let loss = pipe.loss_m_per_km / 1e3;
            row![
                &pipe.id,
                size,
                pipe.length_m,
                pipe.flow_m3s,
                pipe.velocity_ms,
                loss,
                pipe.static_pressure_m,
                pipe.cost
            ]
        });
        Table::new(columns, rows)
    }

    fn junction_table(&self) -> Table {
        let columns = [
            Column::text(""),
            Column::measure("elevation", Length, 2),
            Column::measure("lowest pressure", Pressure, 2),
            Column::measure("required pressure", Pressure, 2),
            Column::measure("static pressure", Pressure, 2),
        ];
        let row = |at: &JunctionRow| {
            row![&at.id, at.elevation_m, at.pressure_m, at.required_pressure_m, at.static_pressure_m]
        };
        Table::new(columns, self.schedule.junctions.iter().map(row))
    }

    fn add_map(&self, page: &mut Page) {
        let SizedNetwork { network, envelope, tanks, .. } = &self.design;
        let pressures: Vec<f64> =
            network.nodes.iter().zip(&envelope.lowest_heads).map(|(node, head)| head - node.elevation).collect();
        let critical = self.schedule.critical.iter().map(|row| (row.node, row.id.as_str()));
        let marks: Vec<_> = critical.chain(tanks.iter().map(|tank| (tank.node, "new tank"))).collect();
        page.heading("Map");
        page.map(
            Map::with_diameters(network, &pressures, &marks),
            "Wider lines are wider pipes. Junctions show their lowest pressure, and the tightest is named.",
        );
    }

    fn add_grade_lines(&self, page: &mut Page) {
        let SizedNetwork { network, envelope, .. } = &self.design;
        let (junctions, critical) = (&self.schedule.junctions, self.schedule.critical.as_ref());
        // A design uses up its head at many places, and the end that lies lowest in head shows the most of them.
        let head = |row: &JunctionRow| envelope.peak.heads[row.node.index()];
        let lowest = junctions.iter().filter(|row| head(row).is_finite()).min_by(|a, b| head(a).total_cmp(&head(b)));
        let lowest = lowest.filter(|lowest| critical.is_none_or(|critical| critical.node != lowest.node));
        page.heading("Grade line at peak demand");
        for (end, what) in [(critical, "the tightest pressure"), (lowest, "the lowest head")] {
            let Some(end) = end else { continue };
            let is_uniform = junctions.iter().all(|row| row.required_pressure_m == end.required_pressure_m);
            let required = is_uniform.then_some(end.required_pressure_m);
            let chart = grade_line::draw(network, &envelope.peak.heads, end.node, required);
            page.figure(chart, format!("From the source to {}, which has {what}.", end.id));
        }
    }
}
