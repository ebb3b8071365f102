//! The heads, flows and water quality of a run at every report time, as JSON or CSV.

use std::io::{self, Write};
use std::marker::PhantomData;
use std::path::Path;

use serde::ser::{Error as _, SerializeSeq};
use serde::{Serialize, Serializer};

use crate::spool::Spool;
use leat_core::network::{Component, LinkId, Network, Status};
use leat_core::no_other_variant;
use leat_core::quality::Transport;
use leat_core::simulation::{Observer, State};
use leat_core::{Error, Result};
use leat_report::csv::{Cell, CsvWriter};
use leat_report::rounding::{flow, metres, quality};

/// JSON groups the values by quantity, so they wait on disk until the run ends. This many take some 6 GB there.
const MAX_ROWS: u64 = 250_000_000;

/// Tables are indexed by time and then by element. JSON has `null` for NaN.
#[derive(Serialize)]
pub(super) struct JsonResults {
    times_s: Spooled<u64>,
    nodes: Nodes,
    links: Links,
    /// Pumps, turbines and flow controllers.
    machines: Machines,
    #[serde(skip)]
    outcome: Result<()>,
}

#[derive(Serialize)]
struct Nodes {
    id: Vec<String>,
    head_m: Spooled<Vec<f64>>,
    pressure_m: Spooled<Vec<f64>>,
    demand_m3s: Spooled<Vec<f64>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    quality: Option<Spooled<Vec<f64>>>,
}

#[derive(Serialize)]
struct Links {
    id: Vec<String>,
    flow_m3s: Spooled<Vec<f64>>,
    status: Spooled<Vec<&'static str>>,
    velocity_ms: Spooled<Vec<f64>>,
    head_loss_m: Spooled<Vec<f64>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    quality: Option<Spooled<Vec<f64>>>,
}

#[derive(Serialize)]
struct Machines {
    #[serde(skip)]
    links: Vec<LinkId>,
    id: Vec<String>,
    head_drop_m: Spooled<Vec<f64>>,
    power_w: Spooled<Vec<f64>>,
}

/// A spooled row for each report time, all of one length in bytes.
struct Spooled<R> {
    spool: Spool,
    rows: usize,
    row_length: usize,
    row: PhantomData<R>,
}

/// What a spooled row is written as.
trait Row: Serialize {
    fn from_bytes(bytes: &[u8]) -> Self;
}

impl Row for u64 {
    fn from_bytes(bytes: &[u8]) -> Self {
        Self::from_ne_bytes(bytes.as_chunks().0[0])
    }
}

impl Row for Vec<f64> {
    fn from_bytes(bytes: &[u8]) -> Self {
        bytes.as_chunks().0.iter().copied().map(f64::from_ne_bytes).collect()
    }
}

/// A status is spooled as its index here.
const STATUSES: [Status; 3] = [Status::Closed, Status::Open, Status::Active];

#[deny(clippy::wildcard_enum_match_arm)]
pub(super) fn status_index(status: Status) -> u8 {
    match status {
        Status::Closed => 0,
        Status::Open => 1,
        Status::Active => 2,
        _ => no_other_variant(),
    }
}

impl Row for Vec<&'static str> {
    fn from_bytes(bytes: &[u8]) -> Self {
        bytes.iter().map(|&index| STATUSES[usize::from(index)].name()).collect()
    }
}

impl<R> Spooled<R> {
    fn new(folder: &Path) -> Self {
        Self { spool: Spool::in_folder(folder.into()), rows: 0, row_length: 0, row: PhantomData }
    }

    fn push_bytes(&mut self, row: impl IntoIterator<Item = u8>) -> Result<()> {
        let place = self.spool.append(row)?;
        self.row_length = (place.end - place.start) as usize;
        self.rows += 1;
        Ok(())
    }
}

impl Spooled<Vec<f64>> {
    fn push(&mut self, row: impl Iterator<Item = f64>) -> Result<()> {
        self.push_bytes(row.flat_map(f64::to_ne_bytes))
    }
}

impl<R: Row> Serialize for Spooled<R> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut reader = self.spool.reader().map_err(S::Error::custom)?;
        let mut bytes = vec![0; self.row_length];
        let mut rows = serializer.serialize_seq(Some(self.rows))?;
        for _ in 0..self.rows {
            reader.read_exact(&mut bytes).map_err(S::Error::custom)?;
            rows.serialize_element(&R::from_bytes(&bytes))?;
        }
        rows.end()
    }
}

/// The water's quality at every report time. It is recorded apart, since another thread may find it.
pub(super) struct QualitySeries {
    nodes: Spooled<Vec<f64>>,
    links: Spooled<Vec<f64>>,
    outcome: Result<()>,
}

impl QualitySeries {
    pub fn new(folder: &Path) -> Self {
        Self { nodes: Spooled::new(folder), links: Spooled::new(folder), outcome: Ok(()) }
    }

    pub fn record(&mut self, transport: &Transport) {
        if self.outcome.is_ok() {
            self.outcome = self
                .nodes
                .push(transport.nodes().map(quality))
                .and_then(|()| self.links.push(transport.links().map(quality)));
        }
    }
}

pub(super) fn is_machine(component: &Component) -> bool {
    component.generates() || matches!(component, Component::Pump(_) | Component::FlowController(_))
}

impl JsonResults {
    /// The results of a long run wait in temporary files in `folder`.
    pub fn new(network: &Network, folder: &Path) -> Result<Self> {
        let (times, elements) = (&network.times, (network.nodes.len() + network.links.len()) as u64);
        let first = if times.report_start > times.duration { 0 } else { times.report_start };
        if (1 + (times.duration - first) / times.report_step) * elements > MAX_ROWS {
            return Err(Error::input(format!(
                "JSON results hold at most {MAX_ROWS} nodes and links times report times. Write CSV, or lengthen the report step"
            )));
        }
        let machines = network.links().filter(|&(link, _)| is_machine(&network[link].component));
        let (links, id) = machines.map(|(link, id)| (link, id.to_owned())).unzip();
        Ok(Self {
            times_s: Spooled::new(folder),
            nodes: Nodes {
                id: network.nodes().map(|(_, id)| id.into()).collect(),
                head_m: Spooled::new(folder),
                pressure_m: Spooled::new(folder),
                demand_m3s: Spooled::new(folder),
                quality: None,
            },
            links: Links {
                id: network.links().map(|(_, id)| id.into()).collect(),
                flow_m3s: Spooled::new(folder),
                status: Spooled::new(folder),
                velocity_ms: Spooled::new(folder),
                head_loss_m: Spooled::new(folder),
                quality: None,
            },
            machines: Machines { links, id, head_drop_m: Spooled::new(folder), power_w: Spooled::new(folder) },
            outcome: Ok(()),
        })
    }

    pub fn add_quality(&mut self, series: QualitySeries) {
        (self.nodes.quality, self.links.quality) = (Some(series.nodes), Some(series.links));
        self.outcome = self.outcome.clone().and(series.outcome);
    }

    /// Fails if any state could not be kept.
    pub fn check_complete(&self) -> Result<()> {
        self.outcome.clone()
    }

    fn record(&mut self, state: State<'_>) -> Result<()> {
        let (network, or_nan) = (state.network(), |value: Option<f64>| value.map_or(f64::NAN, metres));
        let nodes = || network.nodes().map(|(node, _)| node);
        let links = || network.links().map(|(link, _)| link);
        self.times_s.push_bytes(state.time().to_ne_bytes())?;
        self.nodes.head_m.push(nodes().map(|node| or_nan(state.head(node))))?;
        self.nodes.pressure_m.push(nodes().map(|node| or_nan(state.pressure(node))))?;
        self.nodes.demand_m3s.push(nodes().map(|node| flow(state.demand(node))))?;
        self.links.flow_m3s.push(links().map(|link| flow(state.flow(link))))?;
        self.links.status.push_bytes(links().map(|link| status_index(state.status(link))))?;
        self.links.velocity_ms.push(links().map(|link| or_nan(state.velocity(link))))?;
        self.links.head_loss_m.push(links().map(|link| or_nan(state.head_loss(link))))?;
        let machines = &mut self.machines;
        machines.head_drop_m.push(machines.links.iter().map(|&link| or_nan(state.head_drop(link))))?;
        machines.power_w.push(machines.links.iter().map(|&link| metres(state.power(link))))
    }
}

impl Observer for JsonResults {
    fn report(&mut self, state: State<'_>) {
        if self.outcome.is_ok() {
            self.outcome = self.record(state);
        }
    }
}

/// Writes a row for each node and link as the states come, and so keeps nothing.
pub struct CsvResults<W: Write> {
    writer: CsvWriter<W>,
    outcome: io::Result<()>,
}

impl<W: Write> CsvResults<W> {
    /// The last column is there only if the run has water quality.
    const HEADINGS: [&'static str; 11] = [
        "time_s",
        "kind",
        "id",
        "head_m",
        "pressure_m",
        "demand_m3s",
        "flow_m3s",
        "status",
        "velocity_ms",
        "head_loss_m",
        "quality",
    ];

    pub fn new(out: W, has_quality: bool) -> Self {
        let mut writer = CsvWriter::new(out);
        let outcome = writer.write_headings(Self::HEADINGS.into_iter().take(Self::width(has_quality)));
        Self { writer, outcome }
    }

    fn width(has_quality: bool) -> usize {
        Self::HEADINGS.len() - usize::from(!has_quality)
    }

    /// Takes the state at a report time, and the water's quality then.
    pub fn record(&mut self, state: State<'_>, transport: Option<&Transport>) {
        if self.outcome.is_ok() {
            self.outcome = self.write(state, transport);
        }
    }

    fn write(&mut self, state: State<'_>, transport: Option<&Transport>) -> io::Result<()> {
        use Cell::{Empty, Number, Text};
        let (time, width) = (Cell::Integer(state.time().into()), Self::width(transport.is_some()));
        for (node, id) in state.network().nodes() {
            let [head, pressure] = [state.head(node), state.pressure(node)].map(|value| value.map(metres).into());
            let demand = Number(flow(state.demand(node)));
            let quality = transport.and_then(|transport| transport.node(node)).map(quality).into();
            let row = [time, Text("node"), Text(id), head, pressure, demand, Empty, Empty, Empty, Empty, quality];
            self.writer.write_row(&row[..width])?;
        }
        for (link, id) in state.network().links() {
            let (flow, status) = (Number(flow(state.flow(link))), Text(state.status(link).name()));
            let [velocity, loss] = [state.velocity(link), state.head_loss(link)].map(|value| value.map(metres).into());
            let quality = transport.and_then(|transport| transport.link(link)).map(quality).into();
            let row = [time, Text("link"), Text(id), Empty, Empty, Empty, flow, status, velocity, loss, quality];
            self.writer.write_row(&row[..width])?;
        }
        Ok(())
    }

    pub fn finish(self) -> io::Result<()> {
        self.outcome?;
        self.writer.finish()
    }
}
