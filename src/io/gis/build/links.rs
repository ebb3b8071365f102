//! Pipes, valves and pumps.

use std::collections::VecDeque;

use petgraph::graph::{NodeIndex, UnGraph};
use rayon::prelude::*;

use super::super::assets::{Asset, short_name};
use super::super::notes::Topic;
use super::super::planar::{flat, path_length};
use super::super::topology::Edge;
use super::super::vocabulary::{State, ValveUse};
use super::friction::Frictions;
use super::naming::Names;
use super::walls::Walls;
use super::{Builder, Lack};
use crate::gis::mapping::{Field, Lengths, Role};
use crate::origin::Ground;
use leat_core::Result;
use leat_core::network::{
    Component, Conduit, Friction, Link, NodeId, NodeKind, Pump, PumpDrive, Status, Valve, ValveKind,
};
use leat_core::wording::rounded;

const DIAMETERS: Lack = ("diameters", "the diameters", "name their column in the mapping, or give a default there");
const PUMP_DUTY: Lack =
    ("pump_duty", "a curve, a power, or a head and a flow with its unit", "give them in the mapping's units or rows");
const VALVE_SETTING: Lack = ("valve_setting", "a setting with its unit", "give it in the mapping's units or rows");
const VALVE_KIND: Lack = (
    "valve_kind",
    "the kind of a valve that has a setting",
    "give it, such as PRV, PSV or gate, in the mapping's codes, defaults or rows",
);
/// In metres. No part of a pipe is made shorter.
const LEAST_LENGTH: f64 = 0.01;

impl Builder<'_, '_> {
    pub(super) fn add_links(&mut self) -> Result<()> {
        let super::Drawing { graph, assets, plans, frame, .. } = self.drawing;
        let (diameters, lengths, distances) = (self.diameters(), self.lengths(), self.distances_from_sources());
        let mut frictions = Frictions::new(self.drawing)?;
        let mut stated_walls = Walls::default();
        let mut walls: Vec<Option<Friction>> = vec![None; assets.len()];
        let mut names = Names::reserving(graph.edges.iter().map(|edge| assets[edge.asset].id.as_str()));
        // The cache misses of a million lookups overlap only in a loop of their own.
        let keeps_id: Vec<bool> =
            graph.edges.iter().map(|edge| !edge.is_service(assets) && names.claim(&assets[edge.asset].id)).collect();
        let mut stems = vec![None; assets.len()];
        self.network.links.reserve_exact(graph.edges.len());
        let bends = |edge: &Edge| {
            let bends = edge.path.get(1..edge.path.len().saturating_sub(1)).unwrap_or_default();
            bends.iter().map(|vertex| frame.position(flat(vertex))).collect()
        };
        let vertices: Vec<Vec<_>> = graph.edges.par_iter().map(bends).collect();
        for (number, (edge, vertices)) in graph.edges.iter().zip(vertices).enumerate() {
            let (asset, diameter, length) = (&assets[edge.asset], diameters[number], lengths[number]);
            if edge.is_service(assets) {
                self.add_service(edge, &names.like(&format!("{}-service", asset.id)), length, frictions.unknown());
                continue;
            }
            let id = match &stems[edge.asset] {
                Some(stem) => names.numbered(&format!("{stem}_"), 2),
                None if keeps_id[number] => asset.id.clone(),
                None => {
                    let id = names.like(&format!("{}-{}", short_name(&plans[asset.layer].layer.name), asset.id));
                    self.notes.add(Topic::Renamed, &id, asset.position(), format!("was {}", asset.id));
                    id
                }
            };
            stems[edge.asset].get_or_insert_with(|| id.clone());
            let component = match asset.role {
                Role::Pumps => self.pump(asset)?.into(),
                Role::Valves => self.valve(asset, diameter, frictions.unknown())?,
                _ => {
                    let formula = plans[asset.layer].mapping.formula;
                    let friction = *walls[edge.asset].get_or_insert_with(|| frictions.of(asset, formula, self.notes));
                    let check_valve =
                        asset.truth(Field::CheckValve) == Some(true) || asset.state() == Some(State::CheckValve);
                    // The fittings of a pipe that was split are all in its first part.
                    let minor_loss = asset.number(Field::MinorLoss).filter(|_| stems[edge.asset].as_ref() == Some(&id));
                    let mut pipe = Conduit::new(length, diameter, friction).with_minor_loss(minor_loss.unwrap_or(0.0));
                    pipe.check_valve = check_valve;
                    pipe.set_wall(stated_walls.of(asset, diameter, self.drawing));
                    pipe.into()
                }
            };
            let mut link = Link::new(&id, NodeId::at(edge.ends[0]), NodeId::at(edge.ends[1]), component);
            link.vertices = vertices;
            link.vertices.dedup();
            let ends = link.ends().map(|end| self.network[end].elevation);
            let mut levels = super::relief::turning_points(&edge.path, self.drawing.ground, ends);
            if self.is_turned(edge, &distances) {
                levels = levels.into_iter().rev().map(|[share, level]| [1.0 - share, level]).collect();
                (link.from, link.to) = (link.to, link.from);
                link.vertices.reverse();
            }
            let is_on_map = asset.number(Field::Length).is_none();
            // A slope of a tenth makes a pipe half a per cent longer than its line.
            let has_heights = edge.path.iter().any(|vertex| self.drawing.ground.of_z(vertex[2]).is_some());
            let is_steep = is_on_map && has_heights && (ends[1] - ends[0]).abs() > 0.1 * length;
            self.origin
                .ground
                .extend((is_steep || !levels.is_empty()).then(|| (id.to_string(), Ground { levels, is_on_map })));
            // To a register "open" means that a control valve is in use; only a model means wide open by it.
            let is_fixed_open = asset.state() == Some(State::Open) && self.has_model_statuses(asset);
            if asset.is_closed() || is_fixed_open {
                link.status = if is_fixed_open && !asset.is_closed() { Status::Open } else { Status::Closed };
            }
            self.network.links.push(link);
        }
        self.network.index_links();
        Ok(())
    }

    fn add_service(&mut self, edge: &Edge, id: &str, length: f64, friction: Friction) {
        let diameter = self.drawing.mapping.service_diameter();
        let [main, tap] = edge.ends.map(NodeId::at);
        let detail =
            format!("{} m of {} mm, from {}", rounded(length), rounded(1000.0 * diameter), self.network[main].id);
        self.notes.add(Topic::Service, id, self.drawing.graph.joints[tap.index()].at, detail);
        let pipe = Component::from(Conduit::new(length, diameter, friction));
        self.network.links.push(Link::new(id, main, tap, pipe));
    }

    fn has_model_statuses(&self, asset: &Asset) -> bool {
        let plan = &self.drawing.plans[asset.layer];
        let name = plan.columns.get(&Field::Status).map(|&column| plan.layer.table.headings[column].to_lowercase());
        name.is_none_or(|name| ["initial", "inicial", "valve_status", "leat_"].iter().any(|word| name.contains(word)))
    }

    /// One that is missing is taken from the nearest link that has one, and from the narrower of two as near.
    fn diameters(&mut self) -> Vec<f64> {
        let super::Drawing { graph, assets, .. } = self.drawing;
        let mut diameters: Vec<_> = graph.edges.iter().map(|edge| assets[edge.asset].number(Field::Diameter)).collect();
        let mut known: Vec<(f64, usize)> =
            diameters.iter().zip(0..).filter_map(|(size, edge)| Some(((*size)?, edge))).collect();
        if !known.iter().any(|&(_, edge)| assets[graph.edges[edge].asset].role == Role::Pipes) {
            self.lacking.insert(DIAMETERS, Vec::new());
            return diameters.into_iter().map(|size| size.unwrap_or(0.1)).collect();
        }
        if known.len() == diameters.len() {
            return diameters.into_iter().flatten().collect();
        }
        known.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (median, mut edges_at) = (known[known.len() / 2].0, graph.edges_by_joint());
        let mut queue = VecDeque::from(known);
        while let Some((size, edge)) = queue.pop_front() {
            for next in graph.edges[edge].ends.iter().flat_map(|&end| std::mem::take(&mut edges_at[end])) {
                if diameters[next as usize].is_none() {
                    diameters[next as usize] = Some(size);
                    queue.push_back((size, next as usize));
                }
            }
        }
        let mut is_noted = vec![false; assets.len()];
        let settle = |(edge, size): (&Edge, Option<f64>)| {
            let (asset, diameter) = (&assets[edge.asset], size.unwrap_or(median));
            let is_filled = asset.role == Role::Pipes && asset.number(Field::Diameter).is_none();
            if is_filled && !std::mem::replace(&mut is_noted[edge.asset], true) {
                let basis = if size.is_some() { "as the nearest pipe" } else { "the median" };
                self.notes.add(
                    Topic::Diameter,
                    &asset.id,
                    asset.position(),
                    format!("{} mm, {basis}", rounded(1000.0 * diameter)),
                );
            }
            diameter
        };
        graph.edges.iter().zip(diameters).map(settle).collect()
    }

    /// A stated length is shared among the parts of its pipe.
    fn lengths(&mut self) -> Vec<f64> {
        let super::Drawing { graph, assets, plans, frame, .. } = self.drawing;
        let on_ground = |edge: &Edge| (path_length(&edge.path) * assets[edge.asset].stretch).max(LEAST_LENGTH);
        let mut totals = vec![0.0; assets.len()];
        graph.edges.iter().for_each(|edge| totals[edge.asset] += on_ground(edge));
        let scale = |(asset, &ground): (&Asset, &f64)| {
            let Some(stated) = asset.number(Field::Length).filter(|_| ground > 0.0) else { return 1.0 };
            let is_model = asset.ends().iter().all(Option::is_some);
            let is_used = plans[asset.layer].mapping.lengths.map_or(is_model, |lengths| lengths == Lengths::Stated);
            if (stated - ground).abs() > (0.05 * ground).max(1.0) && !frame.is_schematic {
                let used = if is_used { "stated" } else { "ground" };
                let detail = format!(
                    "stated {} m, on the ground {} m; the {used} length is used",
                    rounded(stated),
                    rounded(ground)
                );
                self.notes.add(Topic::LengthDiffers, &asset.id, asset.position(), detail);
            }
            if is_used { stated / ground } else { 1.0 }
        };
        let scales: Vec<f64> = assets.iter().zip(&totals).map(scale).collect();
        graph.edges.iter().map(|edge| on_ground(edge) * scales[edge.asset]).collect()
    }

    /// Along the pipes from the nearest source, or in a network with none from the nearest tank.
    fn distances_from_sources(&self) -> Vec<f64> {
        let (graph, nodes) = (self.drawing.graph, &self.network.nodes);
        if graph.edges.iter().all(|edge| edge.is_directed) {
            return Vec::new();
        }
        /// A tank counts as a source only where no true one is joined to it.
        const FAR: f64 = 1e9;
        let root = nodes.len() as u32;
        let pipes =
            graph.edges.iter().map(|edge| (edge.ends[0] as u32, edge.ends[1] as u32, path_length(&edge.path) + 1.0));
        let supplies = nodes.iter().zip(0..).filter_map(|(node, number)| match node.kind {
            NodeKind::Boundary { .. } => Some((root, number, 0.0)),
            _ => node.as_tank().map(|_| (root, number, FAR)),
        });
        let paths = UnGraph::<(), f64>::from_edges(pipes.chain(supplies).chain([(root, root, 0.0)]));
        let found = petgraph::algo::dijkstra(&paths, root.into(), None, |edge| *edge.weight());
        (0..nodes.len()).map(|node| found.get(&NodeIndex::new(node)).copied().unwrap_or(f64::INFINITY)).collect()
    }

    fn is_turned(&mut self, edge: &Edge, distances: &[f64]) -> bool {
        let asset = &self.drawing.assets[edge.asset];
        let is_guessed = !edge.is_directed && asset.needs_a_direction();
        let is_turned = (is_guessed && distances[edge.ends[0]] > distances[edge.ends[1]])
            != (asset.truth(Field::Reverse) == Some(true));
        if is_guessed && asset.truth(Field::Reverse).is_none() {
            let [from, to] = [is_turned, !is_turned].map(|end| &self.network.nodes[edge.ends[usize::from(end)]].id);
            self.notes.add(Topic::Direction, &asset.id, asset.position(), format!("from {from} to {to}"));
        }
        is_turned
    }

    fn pump(&mut self, asset: &Asset) -> Result<Pump> {
        let [head, flow, power] =
            [Field::Head, Field::Flow, Field::Power].map(|field| asset.number(field).filter(|&value| value > 0.0));
        let drive = match (self.curve(asset, [Field::Flow, Field::Head])?, head.zip(flow), power) {
            (Some(curve), ..) => PumpDrive::Curve(curve),
            (None, Some((head, flow)), _) => Pump::with_curve(&[[flow, head]]).drive,
            (None, None, Some(power)) if head.is_none() => PumpDrive::Power(power),
            _ => {
                if asset.text(Field::Curve).is_none() {
                    self.lack(PUMP_DUTY, &asset.id);
                }
                Pump::with_curve(&[[0.001, head.unwrap_or(1.0)]]).drive
            }
        };
        let mut pump = Pump::new(drive);
        pump.speed = asset.number(Field::Speed).unwrap_or(1.0);
        pump.speed_pattern = self.pattern(asset);
        Ok(pump)
    }

    /// The cell counts too, since a pressure of no known unit is left unread.
    fn has_setting(&self, valve: &Asset) -> bool {
        let plan = &self.drawing.plans[valve.layer];
        let written =
            |field| Some(plan.quantity(plan.layer.table.rows[valve.row].attribute(*plan.columns.get(&field)?))?.0);
        let mut settings = [Field::Pressure, Field::Setting]
            .into_iter()
            .filter_map(|field| valve.number(field).or_else(|| written(field)));
        settings.any(|setting| setting > 0.0)
    }

    fn valve(&mut self, asset: &Asset, diameter: f64, friction: Friction) -> Result<Component> {
        let minor_loss = asset.number(Field::MinorLoss).unwrap_or(0.0);
        let isolating = Valve::throttle(diameter, minor_loss).with_minor_loss(minor_loss);
        let kind = match asset.valve_use() {
            Some(ValveUse::Control(kind)) => kind,
            Some(ValveUse::Check) => {
                let body = Conduit::new(LEAST_LENGTH, diameter, friction);
                return Ok(body.with_minor_loss(minor_loss).with_check_valve().into());
            }
            purpose => {
                if purpose.is_none() && !asset.is_closed() && self.has_setting(asset) {
                    self.lack(VALVE_KIND, &asset.id);
                }
                return Ok(isolating.into());
            }
        };
        let (setting, curve) = match kind {
            ValveKind::GeneralPurpose => {
                let curve = self.curve(asset, [Field::Flow, Field::Head])?;
                (curve.is_some().then_some(0.0), curve)
            }
            ValveKind::FlowControl => (asset.number(Field::Flow), None),
            ValveKind::Throttle => (asset.number(Field::Setting), None),
            ValveKind::Positional => (asset.number(Field::Setting).map(|percent| percent / 100.0), None),
            _ => (asset.number(Field::Pressure), None),
        };
        match setting {
            Some(setting) => return Ok(Valve { minor_loss, curve, ..Valve::new(kind, diameter, setting) }.into()),
            None if kind == ValveKind::Throttle => self.notes.add(Topic::OpenValve, &asset.id, asset.position(), ""),
            None if asset.is_closed() => {}
            None => self.lack(VALVE_SETTING, &asset.id),
        }
        Ok(isolating.into())
    }
}
