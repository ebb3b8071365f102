//! A pipe design as JSON and as a GIS layer.

use std::path::Path;

use serde::{Serialize, Serializer};
use serde_json::json;

use crate::pipes::schedule::money;
use crate::pipes::{Method, PipeSizing, SizedNetwork};
use leat_core::network::{LinkId, NodeId};
use leat_core::{Result, Warning};
use leat_io::gis::export::LayerWriter;
use leat_io::output::write_whole;
use leat_report::outcome::serialize_result;
use leat_report::rounding::{flow, metres};

impl Serialize for PipeSizing {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (SizedNetwork { network, envelope, method, tanks, .. }, criteria) = (&self.design, &self.criteria);
        let method = match *method {
            Method::Exact => json!({"name": "exact", "stock_length_m": criteria.stock_length}),
            Method::Bounded { least_cost } => json!({"name": "bounded", "least_cost": money(least_cost)}),
            Method::Search { designs } => json!({"name": "search", "seed": criteria.seed, "designs": designs}),
        };
        let tanks = tanks.iter().map(|tank| {
            let (node, distance) = (&network[tank.node], metres(tank.distance));
            json!({"id": node.id, "pipe": tank.pipe, "distance_m": distance, "level_m": metres(node.elevation)})
        });
        let body = json!({
            "pipe_cost": self.pipe_cost(),
            "currency": self.currency(),
            "method": method,
            "limits": {
                "min_pressure_m": criteria.min_pressure,
                "transit_pressure_m": criteria.transit_pressure,
                "max_pressure_m": criteria.max_pressure,
                "max_velocity_ms": criteria.max_velocity,
                "max_loss_m_per_km": criteria.max_loss.map(|loss| metres(loss * 1e3)),
            },
            "peak_time_s": envelope.peak.time,
            "peak_demand_m3s": flow(envelope.peak_demand),
            "bill": self.schedule.bill,
            "pipes": self.schedule.pipes,
            "junctions": self.schedule.junctions,
            "break_pressure_tanks": tanks.collect::<Vec<_>>(),
            "settings": self.settings,
        });
        serialize_result(serializer, "leat-pipe-design", &body, &self.warnings)
    }
}

impl PipeSizing {
    /// Writes every node and link as a GIS layer, with each pipe's size and each node's lowest pressure.
    pub(in crate::pipes) fn save_layer(&self, path: &Path) -> Result<Vec<Warning>> {
        let SizedNetwork { network, envelope, .. } = &self.design;
        let mut row_of_link = vec![None; network.links.len()];
        for row in &self.schedule.pipes {
            row_of_link[row.link.index()] = Some(row);
        }
        let at_node = |node: NodeId| {
            vec![("min_pressure_m", metres(envelope.lowest_heads[node.index()] - network[node].elevation).into())]
        };
        let in_link = |link: LinkId| {
            let Some(row) = row_of_link[link.index()] else { return Vec::new() };
            vec![
                ("design_work", row.work.into()),
                ("design_size", row.size.as_deref().into()),
                ("design_cost", row.cost.into()),
                ("max_flow_m3s", row.flow_m3s.into()),
                ("max_velocity_ms", row.velocity_ms.into()),
            ]
        };
        let writer = LayerWriter::new(network, &self.document.origin)?.in_format_of(path);
        write_whole(path, |out| writer.write_network(out, at_node, in_link))?;
        Ok(writer.warnings)
    }
}
