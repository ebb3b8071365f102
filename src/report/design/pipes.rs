//! The outcome of `leat design pipes`.

use std::io::{self, Write};

use serde::Serialize;
use serde_json::json;

use super::grade_line;
use crate::Warning;
use crate::design::pipes::{Brief, Catalogue, Design, Method, Part, PipeSize};
use crate::formats::gis::export::LayerWriter;
use crate::network::{LinkId, NodeId};
use crate::report::csv::write_records;
use crate::report::page::Page;
use crate::report::results::{flow, metres};
use crate::report::table::Table;
use crate::report::{Outcome, map::Map, write_json};
use crate::wording::fixed;
use crate::wording::{clock, count, list, litres_per_second, rounded};

/// A terminal shows the pipes if there are no more than this, and a report no more than the second.
const MOST_ROWS: [usize; 2] = [40, 5000];

pub(crate) struct PipesReport<'a> {
    pub title: String,
    pub design: &'a Design,
    pub catalogue: &'a Catalogue,
    pub brief: &'a Brief,
    pub warnings: Vec<Warning>,
}

#[derive(Serialize)]
struct PipeRow<'a> {
    id: &'a str,
    /// The id of the pipe that it is a part of, or lies beside.
    pipe: &'a str,
    from: &'a str,
    to: &'a str,
    work: &'static str,
    size: Option<&'a str>,
    bore_m: f64,
    length_m: f64,
    cost: f64,
    flow_m3s: f64,
    velocity_ms: f64,
    loss_m_per_km: f64,
    static_pressure_m: f64,
}

#[derive(Serialize)]
struct JunctionRow<'a> {
    #[serde(skip)]
    node: NodeId,
    id: &'a str,
    elevation_m: f64,
    /// The lowest of the run.
    pressure_m: f64,
    required_pressure_m: f64,
    static_pressure_m: f64,
}

#[derive(Serialize)]
struct BillRow<'a> {
    size: &'a str,
    bore_m: f64,
    price_per_m: f64,
    length_m: f64,
    cost: f64,
}

/// Without the last digits' noise from adding up.
fn money(amount: f64) -> f64 {
    (amount * 1e4).round() / 1e4 + 0.0
}

impl<'a> PipesReport<'a> {
    fn pipe_row(&self, part: &Part) -> PipeRow<'a> {
        let network = &self.design.network;
        let link = &network[part.link];
        PipeRow {
            id: &link.id,
            pipe: &network[part.pipe].id,
            from: &network[link.from].id,
            to: &network[link.to].id,
            work: match part.size {
                None => "kept",
                Some(_) if part.is_twin => "parallel",
                Some(_) => "new",
            },
            size: part.size.map(|size| self.catalogue.sizes[size].name.as_str()),
            bore_m: part.bore,
            length_m: metres(part.length),
            cost: money(part.cost),
            flow_m3s: flow(part.flow),
            velocity_ms: metres(part.velocity),
            loss_m_per_km: metres(part.loss * 1e3),
            static_pressure_m: metres(part.static_pressure),
        }
    }

    fn pipes(&self) -> impl Iterator<Item = PipeRow<'a>> {
        self.design.parts.iter().map(|part| self.pipe_row(part))
    }

    /// Those of the network as it was given.
    fn junctions(&self) -> impl Iterator<Item = JunctionRow<'a>> {
        let Design { network, record, least_heads, static_heads, .. } = self.design;
        let given = network.nodes().take(least_heads.len()).filter(|&(node, _)| network[node].as_junction().is_some());
        given.map(|(node, id)| {
            let pressure = |heads: &[f64]| metres(heads[node.index()] - network[node].elevation);
            JunctionRow {
                node,
                id,
                elevation_m: network[node].elevation,
                pressure_m: pressure(&record.lowest_heads),
                required_pressure_m: pressure(least_heads),
                static_pressure_m: pressure(static_heads),
            }
        })
    }

    /// The junction with least to spare.
    fn critical(&self) -> Option<JunctionRow<'a>> {
        let spare = |row: &JunctionRow<'_>| row.pressure_m - row.required_pressure_m;
        self.junctions().filter(|row| spare(row).is_finite()).min_by(|a, b| spare(a).total_cmp(&spare(b)))
    }

    fn bill(&self) -> Vec<BillRow<'a>> {
        let mut lengths = vec![0.0; self.catalogue.sizes.len()];
        self.design.parts.iter().for_each(|part| part.size.into_iter().for_each(|size| lengths[size] += part.length));
        let row = |(size, length): (&'a PipeSize, f64)| BillRow {
            size: &size.name,
            bore_m: size.bore,
            price_per_m: size.price,
            length_m: metres(length),
            cost: money(length * size.price),
        };
        self.catalogue.sizes.iter().zip(lengths).filter(|&(_, length)| length > 0.0).map(row).collect()
    }

    fn summary(&self) -> Table {
        let Design { network, record, parts, .. } = self.design;
        let currency = self.catalogue.currency.as_deref().unwrap_or_default();
        let mut rows = vec![("pipe cost", format!("{} {currency}", fixed(self.design.pipe_cost(), 2)))];
        rows.push(("method", self.method()));
        let when = (network.times.duration > 0)
            .then(|| format!(" at {}; checked over {} h", clock(record.peak.time), clock(network.times.duration)));
        rows.push(("peak demand", litres_per_second(record.peak_demand) + &when.unwrap_or_default()));
        rows.extend(self.critical().map(|row| {
            let (pressure, required) = (fixed(row.pressure_m, 2), rounded(row.required_pressure_m));
            ("tightest pressure", format!("{pressure} m at {}, which needs {required} m", row.id))
        }));
        let greatest = |value: fn(&Part) -> f64, unit: &str| {
            let part = parts.iter().max_by(|a, b| value(a).total_cmp(&value(b)))?;
            Some(format!("{} {unit} in {}", fixed(value(part), 2), network[part.link].id))
        };
        rows.extend(greatest(|part| part.velocity, "m/s").map(|text| ("greatest velocity", text)));
        rows.extend(greatest(|part| part.loss * 1e3, "m/km").map(|text| ("greatest loss", text)));
        Table::of_pairs(rows)
    }

    fn method(&self) -> String {
        match self.design.method {
            Method::Exact if self.brief.is_one_size => "the optimum for a tree, with one size to a pipe".into(),
            Method::Exact if self.brief.stock_length == 0.0 => "the optimum for a tree".into(),
            Method::Exact => {
                format!("the optimum for a tree, rounded to lengths of {} m", rounded(self.brief.stock_length))
            }
            Method::Bounded { least_cost } => {
                format!("the best found for a tree; no design costs less than {}", fixed(least_cost, 0))
            }
            Method::Search { designs } => format!(
                "the best of {} designs solved, with seed {}; a greater --effort may find a cheaper one",
                fixed(designs as f64, 0),
                self.brief.seed
            ),
        }
    }

    fn assumptions(&self) -> Table {
        let (brief, network) = (self.brief, &self.design.network);
        let mut least = format!("{} m", rounded(brief.min_pressure));
        least.extend(brief.transit_pressure.map(|least| format!("; {} m where nothing is drawn", rounded(least))));
        least.extend(
            brief.pressures_at.iter().map(|&(node, least)| format!("; {} m at {}", rounded(least), network[node].id)),
        );
        let limit =
            |value: Option<f64>, unit| value.map_or("no limit".into(), |value| format!("{} {unit}", rounded(value)));
        let from_catalogue = |has: fn(&PipeSize) -> bool, all: &str, none: &str| match self
            .catalogue
            .sizes
            .iter()
            .filter(|size| has(size))
            .count()
        {
            0 => none.to_owned(),
            number if number == self.catalogue.sizes.len() => all.to_owned(),
            number => format!("{all}, for the {} that state one", count(number, "size")),
        };
        let mut rows = vec![
            ("least pressure", least),
            ("greatest pressure", limit(brief.max_pressure, "m")),
            ("greatest velocity", limit(brief.max_velocity, "m/s")),
            ("greatest loss", limit(brief.max_loss.map(|loss| loss * 1e3), "m/km")),
            (
                "rating",
                from_catalogue(
                    |size| size.rating.is_some(),
                    "at least the static pressure, with nothing for surge",
                    "not checked: the catalogue has none",
                ),
            ),
            (
                "roughness",
                from_catalogue(
                    |size| size.roughness.or(size.hazen_williams).is_some(),
                    "the catalogue's",
                    "each pipe's own",
                ),
            ),
        ];
        for (name, links) in [("kept", &brief.kept), ("kept or doubled", &brief.doubled)] {
            let ids: Vec<&str> = links.iter().map(|&link| network[link].id.as_str()).collect();
            rows.extend((!ids.is_empty()).then(|| (name, list(&ids))));
        }
        Table::of_pairs(rows)
    }

    fn bill_table(&self) -> Table {
        let bill = self.bill();
        let length = fixed(bill.iter().map(|row| row.length_m).sum::<f64>(), 1);
        let total = ["total", "", "", &length, &fixed(self.design.pipe_cost(), 2)].map(String::from).to_vec();
        let rows = bill.iter().map(|row| {
            let figures = [(row.bore_m * 1e3, 1), (row.price_per_m, 2), (row.length_m, 1), (row.cost, 2)];
            row_of(&[row.size], &figures)
        });
        Table::untyped(&["", "bore mm", "price per m", "length m", "cost"], rows.chain([total]))
    }

    fn pipe_table(&self) -> Table {
        let rows = self.pipes().map(|row| {
            let size = match row.size {
                None => format!("{} mm, kept", rounded(row.bore_m * 1e3)),
                Some(size) => size.to_owned(),
            };
            let figures = [
                (row.length_m, 1),
                (row.flow_m3s * 1e3, 2),
                (row.velocity_ms, 2),
                (row.loss_m_per_km, 2),
                (row.static_pressure_m, 1),
                (row.cost, 0),
            ];
            row_of(&[row.id, &size], &figures)
        });
        let headings =
            ["", "\nsize", "length\nm", "flow\nL/s", "velocity\nm/s", "loss\nm/km", "static pressure\nm", "\ncost"];
        Table::untyped(&headings, rows)
    }

    fn add_figures(&self, page: &mut Page) {
        let Design { network, record, tanks, .. } = self.design;
        let critical = self.critical();
        let pressures: Vec<f64> =
            network.nodes.iter().zip(&record.lowest_heads).map(|(node, head)| head - node.elevation).collect();
        let marks =
            critical.iter().map(|row| (row.node, row.id)).chain(tanks.iter().map(|tank| (tank.node, "new tank")));
        page.heading("Map");
        page.map(
            Map::with_diameters(network, &pressures, &marks.collect::<Vec<_>>()),
            "Wider lines are wider pipes. Junctions show their lowest pressure, and the tightest is named.",
        );
        // A design uses up its head at many places, and the end that lies lowest in head shows the most of them.
        let head = |row: &JunctionRow<'_>| record.peak.heads[row.node.index()];
        let lowest = self.junctions().filter(|row| head(row).is_finite()).min_by(|a, b| head(a).total_cmp(&head(b)));
        let lowest = lowest.filter(|lowest| critical.as_ref().is_none_or(|critical| critical.node != lowest.node));
        page.heading("Grade line at peak demand");
        for (end, what) in [(critical, "the tightest pressure"), (lowest, "the lowest head")] {
            let Some(end) = end else { continue };
            let is_uniform = self.junctions().all(|row| row.required_pressure_m == end.required_pressure_m);
            let svg =
                grade_line::draw(network, &record.peak.heads, end.node, is_uniform.then_some(end.required_pressure_m));
            page.figure(svg, format!("From the source to {}, which has {what}.", end.id));
        }
    }

    /// Every node and link, with each pipe's size and each node's lowest pressure.
    pub fn write_geojson(&self, out: &mut dyn Write, writer: &LayerWriter<'_>) -> io::Result<()> {
        let Design { network, record, parts, .. } = self.design;
        let mut part_of_link = vec![None; network.links.len()];
        parts.iter().for_each(|part| part_of_link[part.link.index()] = Some(part));
        let at_node = |node: NodeId| {
            vec![("min_pressure_m", metres(record.lowest_heads[node.index()] - network[node].elevation).into())]
        };
        let in_link = |link: LinkId| {
            let Some(part) = part_of_link[link.index()] else { return Vec::new() };
            let row = self.pipe_row(part);
            vec![
                ("design_work", row.work.into()),
                ("design_size", row.size.into()),
                ("design_cost", row.cost.into()),
                ("max_flow_m3s", row.flow_m3s.into()),
                ("max_velocity_ms", row.velocity_ms.into()),
            ]
        };
        writer.write_network(out, at_node, in_link)
    }
}

/// Names, and then figures with their decimals.
fn row_of(names: &[&str], figures: &[(f64, usize)]) -> Vec<String> {
    let figures = figures.iter().map(|&(value, decimals)| fixed(value, decimals));
    names.iter().map(|&name| name.to_owned()).chain(figures).collect()
}

impl PipesReport<'_> {
    fn page(&self, is_whole: bool) -> Page {
        let Design { network, parts, tanks, .. } = self.design;
        let mut page = Page::of_fluid(format!("Pipe sizes: {}", self.title), &network.fluid);
        page.table(self.summary());
        if is_whole {
            page.warnings(&self.warnings);
            self.add_figures(&mut page);
        }
        page.section("Pipe to buy", self.bill_table());
        let tanks = tanks.iter().map(|tank| {
            row_of(&[&network[tank.node].id, &tank.pipe], &[(tank.distance, 1), (network[tank.node].elevation, 2)])
        });
        page.section(
            "Break-pressure tanks to build, not priced",
            Table::untyped(&["", "on pipe", "from its start m", "level m"], tanks),
        );
        if parts.len() <= MOST_ROWS[usize::from(is_whole)] {
            page.section("Pipes, at their greatest flows", self.pipe_table());
            let junctions = self.junctions().filter(|_| is_whole).map(|row| {
                let figures = [row.elevation_m, row.pressure_m, row.required_pressure_m, row.static_pressure_m];
                row_of(&[row.id], &figures.map(|figure| (figure, 2)))
            });
            let headings = ["", "elevation m", "lowest pressure m", "required pressure m", "static pressure m"];
            page.section("Junctions", Table::untyped(&headings, junctions));
        } else {
            page.text(format!("--format csv lists all {} pipes.", fixed(parts.len() as f64, 0)));
        }
        page.section("Limits and assumptions", self.assumptions());
        page
    }
}

impl Outcome for PipesReport<'_> {
    fn summary(&self) -> Page {
        self.page(false)
    }

    fn report(&self) -> Page {
        self.page(true)
    }

    fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        let (Design { network, record, method, tanks, .. }, brief) = (self.design, self.brief);
        let method = match *method {
            Method::Exact => json!({"name": "exact", "stock_length_m": brief.stock_length}),
            Method::Bounded { least_cost } => json!({"name": "bounded", "least_cost": money(least_cost)}),
            Method::Search { designs } => json!({"name": "search", "seed": brief.seed, "designs": designs}),
        };
        let tanks = tanks.iter().map(|tank| {
            let (node, distance) = (&network[tank.node], metres(tank.distance));
            json!({"id": node.id, "pipe": tank.pipe, "distance_m": distance, "level_m": metres(node.elevation)})
        });
        let body = json!({
            "pipe_cost": money(self.design.pipe_cost()),
            "currency": self.catalogue.currency,
            "method": method,
            "limits": {
                "min_pressure_m": brief.min_pressure,
                "transit_pressure_m": brief.transit_pressure,
                "max_pressure_m": brief.max_pressure,
                "max_velocity_ms": brief.max_velocity,
                "max_loss_m_per_km": brief.max_loss.map(|loss| metres(loss * 1e3)),
            },
            "peak_time_s": record.peak.time,
            "peak_demand_m3s": flow(record.peak_demand),
            "bill": self.bill(),
            "pipes": self.pipes().collect::<Vec<_>>(),
            "junctions": self.junctions().collect::<Vec<_>>(),
            "break_pressure_tanks": tanks.collect::<Vec<_>>(),
        });
        write_json(out, "leat-pipe-design", &body, &self.warnings)
    }

    fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        write_records(out, self.pipes())
    }

    fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}
