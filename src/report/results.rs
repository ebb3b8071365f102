//! The heads and flows of a run at every report time, as JSON or CSV.

use std::borrow::Cow;
use std::io::{self, Write};

use serde::Serialize;

use crate::network::{Component, LinkId, Network};
use crate::simulation::{Observer, State};

/// Digits beyond these are far below the solver's tolerance, and would only make files longer.
pub(super) fn metres(value: f64) -> f64 {
    (value * 1e6).round() / 1e6 + 0.0
}

pub(super) fn flow(value: f64) -> f64 {
    (value * 1e12).round() / 1e12 + 0.0
}

/// They are kept until the run ends, and this many take some 6 GB.
const MAX_ROWS: u64 = 250_000_000;

/// Tables are indexed by time and then by element. JSON has `null` for NaN.
#[derive(Debug, Default, Serialize)]
pub(crate) struct Results {
    pub times_s: Vec<u64>,
    nodes: Nodes,
    links: Links,
    /// Pumps, turbines and flow controllers.
    machines: Machines,
}

#[derive(Debug, Default, Serialize)]
struct Nodes {
    id: Vec<String>,
    head_m: Vec<Vec<f64>>,
    pressure_m: Vec<Vec<f64>>,
    demand_m3s: Vec<Vec<f64>>,
}

#[derive(Debug, Default, Serialize)]
struct Links {
    id: Vec<String>,
    flow_m3s: Vec<Vec<f64>>,
    status: Vec<Vec<&'static str>>,
}

#[derive(Debug, Default, Serialize)]
struct Machines {
    #[serde(skip)]
    links: Vec<LinkId>,
    id: Vec<String>,
    head_drop_m: Vec<Vec<f64>>,
    power_w: Vec<Vec<f64>>,
}

pub(super) fn is_machine(component: &Component) -> bool {
    matches!(component, Component::Pump(_) | Component::Turbine(_) | Component::FlowController(_))
}

impl Results {
    pub fn new(network: &Network) -> crate::Result<Self> {
        let (times, elements) = (&network.times, (network.nodes.len() + network.links.len()) as u64);
        let first = if times.report_start > times.duration { 0 } else { times.report_start };
        if (1 + (times.duration - first) / times.report_step) * elements > MAX_ROWS {
            return Err(crate::Error::input(format!(
                "JSON results hold at most {MAX_ROWS} nodes and links times report times. Write CSV, or lengthen the report step"
            )));
        }
        let mut results = Self::default();
        results.nodes.id = network.nodes().map(|(_, id)| id.into()).collect();
        results.links.id = network.links().map(|(_, id)| id.into()).collect();
        let machines = network.links().filter(|&(link, _)| is_machine(&network[link].component));
        (results.machines.links, results.machines.id) = machines.map(|(link, id)| (link, id.to_owned())).unzip();
        Ok(results)
    }
}

impl Observer for Results {
    fn report(&mut self, state: State<'_>) {
        let (network, or_nan) = (state.network(), |value: Option<f64>| value.map_or(f64::NAN, metres));
        let nodes = || network.nodes().map(|(node, _)| node);
        let links = || network.links().map(|(link, _)| link);
        self.times_s.push(state.time());
        self.nodes.head_m.push(nodes().map(|node| or_nan(state.head(node))).collect());
        self.nodes.pressure_m.push(nodes().map(|node| or_nan(state.pressure(node))).collect());
        self.nodes.demand_m3s.push(nodes().map(|node| flow(state.demand(node))).collect());
        self.links.flow_m3s.push(links().map(|link| flow(state.flow(link))).collect());
        self.links.status.push(links().map(|link| state.status(link).name()).collect());
        let machines = &mut self.machines;
        machines.head_drop_m.push(machines.links.iter().map(|&link| or_nan(state.head_drop(link))).collect());
        machines.power_w.push(machines.links.iter().map(|&link| metres(state.power(link))).collect());
    }
}

/// Text that a spreadsheet will not run as a formula.
pub(super) fn inert(text: &str) -> Cow<'_, str> {
    let is_formula = text.starts_with(['=', '+', '-', '@', '\t', '\r']) && text.parse::<f64>().is_err();
    if is_formula { format!("'{text}").into() } else { text.into() }
}

/// Writes a row for each node and link as the states come, and so keeps nothing.
pub(crate) struct CsvResults<W: Write> {
    writer: csv::Writer<W>,
    outcome: csv::Result<()>,
}

impl<W: Write> CsvResults<W> {
    pub fn new(out: W) -> Self {
        let mut writer = csv::Writer::from_writer(out);
        let outcome =
            writer.write_record(["time_s", "kind", "id", "head_m", "pressure_m", "demand_m3s", "flow_m3s", "status"]);
        Self { writer, outcome }
    }

    fn write(&mut self, state: State<'_>) -> csv::Result<()> {
        let (time, blank) = (state.time(), None::<f64>);
        for (node, id) in state.network().nodes() {
            let (head, pressure) = (state.head(node).map(metres), state.pressure(node).map(metres));
            self.writer.serialize((time, "node", inert(id), head, pressure, flow(state.demand(node)), blank, ""))?;
        }
        for (link, id) in state.network().links() {
            self.writer.serialize((
                time,
                "link",
                inert(id),
                blank,
                blank,
                blank,
                flow(state.flow(link)),
                state.status(link).name(),
            ))?;
        }
        Ok(())
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.outcome.map_err(super::csv_failure)?;
        self.writer.flush()
    }
}

impl<W: Write> Observer for CsvResults<W> {
    fn report(&mut self, state: State<'_>) {
        if self.outcome.is_ok() {
            self.outcome = self.write(state);
        }
    }
}
