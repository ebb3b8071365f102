//! Demands: on the nodes, from customers off the pipes, and a total shared out by length.

use super::super::assets::Asset;
use super::super::infoworks;
use super::super::notes::Topic;
use super::super::planar::path_length;
use super::{Builder, Lack};
use crate::gis::mapping::{Field, Role};
use crate::units::PSI;
use leat_core::Code;
use leat_core::network::{Component, Demand};
use leat_core::physics::Water;
use leat_core::wording::{litres_per_second, rounded};

const DEMANDS: Lack = ("demands", "demands", "set `total_demand`, or `customer_demand` for each tap or customer");
const DEMAND_UNIT: Lack = ("demand_unit", "the unit of the demands", "give it in the mapping's units");

impl Builder<'_, '_> {
    pub(super) fn add_demands(&mut self) {
        let super::Drawing { graph, assets, plans, mapping, .. } = self.drawing;
        for joint in 0..graph.joints.len() {
            let points = self.points_on(joint);
            for (place, point) in points.iter().enumerate() {
                self.serve(point, joint);
                let demand = point.number(Field::Demand).filter(|&flow| flow != 0.0 && point.role == Role::Junctions);
                if let Some(flow) =
                    demand.filter(|_| points[..place].iter().any(|other| other.number(Field::Demand) == demand))
                {
                    self.notes.add(Topic::RepeatedDemand, &point.id, point.position(), litres_per_second(flow));
                }
            }
        }
        graph.outside.iter().for_each(|&asset| self.serve_from_afar(&assets[asset]));
        infoworks::add_demands(plans, &mut self.network, self.notes);
        infoworks::doubt_profiles(plans, assets, self.notes);
        if let Some(total) = mapping.total_demand {
            self.share(total.0);
        }

        for plan in plans.iter().filter(|plan| plan.grounds.get(&Field::Demand) == Some(&"not known")) {
            self.lack(DEMAND_UNIT, &format!("layer {}", plan.layer.name));
        }
        let mut junctions = self.network.nodes.iter().filter_map(|node| node.as_junction());
        let draws_water = junctions.any(|junction| !junction.demands.is_empty() || junction.open_emitter().is_some());
        let has_column = plans.iter().any(|plan| plan.columns.contains_key(&Field::Demand));
        if !draws_water && !has_column && mapping.total_demand.is_none() && mapping.customer_demand.is_none() {
            self.lacking.insert(DEMANDS, Vec::new());
        }
    }

    fn demand_of(&self, point: &Asset) -> f64 {
        let usual = self.drawing.mapping.customer_demand.filter(|_| matches!(point.role, Role::Taps | Role::Customers));
        let taps = point.number(Field::Taps).unwrap_or(1.0);
        point.number(Field::Demand).or(usual.map(|flow| taps * flow.0)).unwrap_or(0.0)
    }

    /// Puts what a point draws on a node, or on the junction next to it if that is a tank or a source.
    fn serve(&mut self, point: &Asset, node: usize) {
        let (flow, emitter) = (self.demand_of(point), point.number(Field::Emitter).unwrap_or(0.0));
        let taps = point.number(Field::Taps).map_or(u32::from(point.role == Role::Taps), |taps| taps as u32);
        let is_empty = point.number(Field::Demand).is_none()
            && self.drawing.plans[point.layer].columns.contains_key(&Field::Demand);
        if is_empty && flow == 0.0 && matches!(point.role, Role::Taps | Role::Customers) {
            self.notes.add(Topic::NoDemand, &point.id, point.position(), "");
        }
        if flow == 0.0 && emitter == 0.0 && taps == 0 {
            return;
        }
        let pattern = if flow == 0.0 { None } else { self.pattern(point) };
        let edges = self.drawing.graph.edges.iter().filter(|edge| edge.ends.contains(&node));
        let mut choices = std::iter::once(node).chain(edges.flat_map(|edge| edge.ends));
        let Some(node) = choices.find(|&node| self.network.nodes[node].as_junction().is_some()) else {
            return self.notes.add(Topic::Stray, &point.id, point.position(), "no junction is near to draw its demand");
        };
        // EPANET's US emitters are rated at one psi.
        let psi = PSI / Water::new(&self.network.fluid).specific_weight();
        if let Some(junction) = self.network.nodes[node].as_junction_mut() {
            junction.taps = junction.taps.saturating_add(taps);
            *junction.emitter.get_or_insert(0.0) += if self.drawing.is_us { emitter / psi.sqrt() } else { emitter };
            match junction.demands.iter_mut().find(|demand| demand.pattern == pattern) {
                Some(demand) => demand.flow += flow,
                None => junction.demands.extend((flow != 0.0).then(|| Demand { pattern, ..Demand::steady(flow) })),
            }
        }
    }

    fn serve_customer(&mut self, point: &Asset, node: usize) {
        if let Some(own) = point.number(Field::Elevation) {
            let node = &self.network.nodes[node];
            let detail = format!("at {own:.2} m, and {} at {:.2} m", node.id, node.elevation);
            self.notes.add(Topic::CustomerElevation, &point.id, point.position(), detail);
        }
        self.serve(point, node);
    }

    /// A customer off the pipes draws from the node that it names, or from the nearer end of the nearest pipe.
    fn serve_from_afar(&mut self, point: &Asset) {
        let super::Drawing { graph, pipes, tolerances, .. } = self.drawing;
        let Some(at) = point.position().filter(|_| point.role != Role::Elevations) else { return };
        if let Some(node) = point.text(Field::Junction).and_then(|id| self.network.node(id)) {
            return self.serve_customer(point, node.index());
        }
        let is_customer = matches!(point.role, Role::Taps | Role::Customers) || self.demand_of(point) != 0.0;
        match pipes.nearest(at) {
            Some(foot) if is_customer && foot.gap <= tolerances.reach => {
                let edge = &graph.edges[foot.path];
                let node = edge.ends[usize::from(2.0 * foot.along > path_length(&edge.path))];
                let detail = format!(
                    "{} m from {}; drawn at {}",
                    rounded(foot.gap),
                    self.network.links[foot.path].id,
                    self.network.nodes[node].id
                );
                self.notes.add(Topic::Served, &point.id, at, detail);
                self.serve_customer(point, node);
            }
            foot => {
                let gap = foot.map_or(String::new(), |foot| format!(", {} m from the nearest", rounded(foot.gap)));
                self.notes.add(
                    Topic::Stray,
                    &point.id,
                    at,
                    format!("in layer {}{gap}", self.drawing.plans[point.layer].layer.name),
                );
                self.origin.unserved.extend(is_customer.then(|| point.id.to_string()));
                if point.is_vessel() || point.role == Role::Pumps || point.needs_a_direction() {
                    self.notes
                        .warn(Code::StrayEquipment, format!("{} is left out, as it is off the pipes{gap}", point.id));
                }
            }
        }
    }

    /// Each junction takes half of every drawn pipe that it ends.
    fn share(&mut self, total: f64) {
        let mut lengths = vec![0.0; self.network.nodes.len()];
        for (link, edge) in self.network.links.iter().zip(&self.drawing.graph.edges) {
            if let Component::Conduit(pipe) = &link.component
                && !edge.is_service(self.drawing.assets)
            {
                let ends = link.ends().map(|end| self.network[end].as_junction().map(|_| end.index()));
                let count = ends.iter().flatten().count() as f64;
                ends.into_iter().flatten().for_each(|end| lengths[end] += pipe.length / count);
            }
        }
        let whole: f64 = lengths.iter().sum();
        for ((node, length), joint) in self.network.nodes.iter_mut().zip(lengths).zip(&self.drawing.graph.joints) {
            let flow = total * length / whole;
            if flow.is_normal() {
                self.notes.add(Topic::SharedDemand, &node.id, joint.at, litres_per_second(flow));
                node.as_junction_mut().into_iter().for_each(|junction| junction.demands.push(Demand::steady(flow)));
            }
        }
    }
}
