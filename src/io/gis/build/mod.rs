//! Turns the graph into a network, and fills what the layers leave out.

mod demands;
mod elevations;
mod friction;
mod links;
mod naming;
mod nodes;
mod relief;
mod series;
mod tanks;
mod walls;

use std::collections::BTreeMap;
use std::ops::Deref;

use compact_str::CompactString;
use rayon::prelude::*;

use super::assets::Asset;
use super::frame::Frame;
use super::ground::Ground;
use super::guess::Plan;
use super::notes::Notes;
use super::planar::PathIndex;
use super::topology::{Graph, Tolerances};
use crate::Context;
use crate::gis::mapping::Mapping;
use crate::origin::{Attributes, Need, Origin};
use leat_core::Result;
use leat_core::network::{Network, NodeKind};
use leat_core::wording::list;

/// Everything that is known once the lines are joined.
#[derive(Clone, Copy)]
pub(super) struct Drawing<'s, 'a> {
    pub plans: &'s [Plan<'a>],
    pub assets: &'s [Asset],
    pub graph: &'s Graph,
    /// It is built when it is first needed.
    pub pipes: &'s (dyn Deref<Target = PathIndex> + Sync),
    pub frame: &'s Frame,
    pub ground: &'s Ground<'s>,
    pub mapping: &'s Mapping,
    pub tolerances: Tolerances,
    /// Whether heights with no stated unit are in feet.
    pub is_us: bool,
    pub context: &'s Context<'s>,
}

/// Node and link numbers are those of the graph's joints and edges.
struct Builder<'s, 'a> {
    drawing: Drawing<'s, 'a>,
    notes: &'s mut Notes,
    network: Network,
    origin: Origin,
    /// The ids that lack each thing, by its code and its remedy.
    lacking: BTreeMap<Lack, Vec<String>>,
    /// The layer and the id of each tank whose highest level was assumed.
    tanks_without_tops: Vec<(usize, String)>,
}

/// A code, what is missing, and how to supply it.
type Lack = (&'static str, &'static str, &'static str);

pub(super) fn network(drawing: Drawing<'_, '_>, notes: &mut Notes) -> Result<(Network, Origin)> {
    let mut builder = Builder {
        drawing,
        notes,
        network: Network::new(),
        origin: Origin::default(),
        lacking: BTreeMap::new(),
        tanks_without_tops: Vec::new(),
    };
    builder.network.crs = Some(drawing.frame.crs.name.clone());
    builder.network.options.demand_multiplier = drawing.mapping.demand_multiplier.unwrap_or(1.0);
    let stage = drawing.context.monitor.stage("building the network", 3);
    builder.add_given_patterns();
    builder.add_nodes()?;
    builder.warn_of_missing_tops();
    builder.add_sources()?;
    stage.advance(1)?;
    builder.add_links()?;
    stage.advance(1)?;
    builder.add_demands();
    stage.advance(1)?;
    if !builder.network.nodes.iter().any(|node| matches!(node.kind, NodeKind::Boundary { .. } | NodeKind::Tank(_))) {
        builder.lacking.insert(("source", "a source", "name a node and its head in `sources`"), Vec::new());
    }
    let Builder { mut network, mut origin, lacking, .. } = builder;
    (origin.nodes, origin.links) = attributes(drawing, &network);
    let longest = network.patterns.iter().map(|pattern| pattern.multipliers.len() as u64).max();
    network.times.duration = longest.unwrap_or(0).saturating_mul(network.times.pattern_step);
    origin.needs = (lacking.into_iter())
        .map(|((code, what, remedy), ids)| {
            let whose = if ids.is_empty() { String::new() } else { format!(" for {}", list(&ids)) };
            Need { code: code.into(), message: format!("{what}{whose}: {remedy}"), ids }
        })
        .collect();
    let absurd = drawing.plans.iter().flat_map(|plan| &plan.absurd);
    origin.needs.extend(absurd.map(|message| Need { code: "units".into(), message: message.clone(), ids: Vec::new() }));
    network.validate()?;
    Ok((network, origin))
}

/// All the attributes of the feature that each node and each link was made from.
fn attributes(Drawing { plans, assets, graph, .. }: Drawing<'_, '_>, network: &Network) -> (Attributes, Attributes) {
    let tables: Vec<_> = plans.iter().map(|plan| (&plan.layer.table.rows, &plan.layer.table.headings)).collect();
    let in_order = |mut sources: Vec<(CompactString, &Asset)>| {
        sources.par_sort_unstable_by(|a, b| a.0.cmp(&b.0));
        let entries = sources.into_par_iter().filter_map(|(id, asset)| {
            let (rows, headings) = tables[asset.layer];
            Some((id.into(), rows[asset.row].to_json(headings)?))
        });
        Attributes::from_iter(entries.collect::<Vec<_>>())
    };
    let nodes = (graph.joints.iter().zip(&network.nodes))
        .filter_map(|(joint, node)| Some((node.id.clone(), *joint.points(assets).first()?)));
    let links = (graph.edges.iter().zip(&network.links).filter(|(edge, _)| !edge.is_service(assets)))
        .map(|(edge, link)| (link.id.clone(), &assets[edge.asset]));
    (in_order(nodes.collect()), in_order(links.collect()))
}

impl Builder<'_, '_> {
    fn lack(&mut self, lack: Lack, id: &str) {
        self.lacking.entry(lack).or_default().push(id.into());
    }
}
