//! The schedules of a design: its pipes, its junctions and its bill, rounded as they are reported.

use serde::Serialize;

use super::{SizedNetwork, SizedPipe};
use leat_core::network::{LinkId, Network, NodeId};
use leat_io::pipe_catalogue::{PipeCatalogue, PipeSize};
use leat_report::rounding::{flow, metres};

#[derive(Debug, Clone)]
pub(super) struct Schedule {
    pub pipes: Vec<PipeRow>,
    /// The junctions of the network as it was given.
    pub junctions: Vec<JunctionRow>,
    pub bill: Vec<BillRow>,
    /// The junction with the least pressure to spare.
    pub critical: Option<JunctionRow>,
}

/// Its flow, velocity and loss are the greatest of the run.
#[derive(Debug, Clone, Serialize)]
pub(super) struct PipeRow {
    #[serde(skip)]
    pub link: LinkId,
    pub id: String,
    /// The id of the pipe that it is a part of, or lies beside.
    pipe: String,
    from: String,
    to: String,
    pub work: &'static str,
    pub size: Option<String>,
    pub bore_m: f64,
    pub length_m: f64,
    pub cost: f64,
    pub flow_m3s: f64,
    pub velocity_ms: f64,
    pub loss_m_per_km: f64,
    pub static_pressure_m: f64,
}

#[derive(Debug, Clone, Serialize)]
pub(super) struct JunctionRow {
    #[serde(skip)]
    pub node: NodeId,
    pub id: String,
    pub elevation_m: f64,
    /// The lowest pressure of the run.
    pub pressure_m: f64,
    pub required_pressure_m: f64,
    pub static_pressure_m: f64,
}

#[derive(Debug, Clone, Serialize)]
pub(super) struct BillRow {
    pub size: String,
    pub bore_m: f64,
    pub price_per_m: f64,
    pub length_m: f64,
    pub cost: f64,
}

/// Drops the rounding errors of a sum of prices.
pub(super) fn money(amount: f64) -> f64 {
    (amount * 1e4).round() / 1e4 + 0.0
}

impl Schedule {
    pub fn new(design: &SizedNetwork, catalogue: &PipeCatalogue) -> Self {
        let junctions = junction_rows(design);
        let spare = |row: &JunctionRow| row.pressure_m - row.required_pressure_m;
        let critical =
            junctions.iter().filter(|row| spare(row).is_finite()).min_by(|a, b| spare(a).total_cmp(&spare(b)));
        Self {
            pipes: design.parts.iter().map(|part| pipe_row(&design.network, catalogue, part)).collect(),
            bill: bill_rows(design, catalogue),
            critical: critical.cloned(),
            junctions,
        }
    }
}

fn pipe_row(network: &Network, catalogue: &PipeCatalogue, part: &SizedPipe) -> PipeRow {
    let link = &network[part.link];
    PipeRow {
        link: part.link,
        id: link.id.to_string(),
        pipe: network[part.pipe].id.to_string(),
        from: network[link.from].id.to_string(),
        to: network[link.to].id.to_string(),
        work: match part.size {
            None => "kept",
            Some(_) if part.is_parallel => "parallel",
            Some(_) => "new",
        },
        size: part.size.map(|size| catalogue.sizes[size].name.clone()),
        bore_m: part.bore,
        length_m: metres(part.length),
        cost: money(part.cost),
        flow_m3s: flow(part.flow),
        velocity_ms: metres(part.velocity),
        loss_m_per_km: metres(part.loss * 1e3),
        static_pressure_m: metres(part.static_pressure),
    }
}

fn junction_rows(design: &SizedNetwork) -> Vec<JunctionRow> {
    let SizedNetwork { network, envelope, least_heads, static_heads, .. } = design;
    let given = network.nodes().take(least_heads.len()).filter(|&(node, _)| network[node].as_junction().is_some());
    let row = |(node, id): (NodeId, &str)| {
        let pressure = |heads: &[f64]| metres(heads[node.index()] - network[node].elevation);
        JunctionRow {
            node,
            id: id.into(),
            elevation_m: network[node].elevation,
            pressure_m: pressure(&envelope.lowest_heads),
            required_pressure_m: pressure(least_heads),
            static_pressure_m: pressure(static_heads),
        }
    };
    given.map(row).collect()
}

fn bill_rows(design: &SizedNetwork, catalogue: &PipeCatalogue) -> Vec<BillRow> {
    let mut lengths = vec![0.0; catalogue.sizes.len()];
    for part in &design.parts {
        if let Some(size) = part.size {
            lengths[size] += part.length;
        }
    }
    let row = |(size, length): (&PipeSize, f64)| BillRow {
        size: size.name.clone(),
        bore_m: size.bore,
        price_per_m: size.price,
        length_m: metres(length),
        cost: money(length * size.price),
    };
    catalogue.sizes.iter().zip(lengths).filter(|&(_, length)| length > 0.0).map(row).collect()
}
