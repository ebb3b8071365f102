//! Keeps the series that an event asks for.

use leat_core::network::LinkId;

use crate::layout::Layout;
use crate::lumped::branch::{Branch, Owner};
use crate::lumped::cluster::Cluster;
use crate::{DeviceUse, Event, LinkSeries, SteadyState};

/// The position of a branch: its cluster, and its place there.
type BranchPlace = [usize; 2];

pub(crate) struct Recorder {
    /// Each recorded node's steady head, and its point if it is simulated.
    nodes: Vec<(f64, Option<u32>)>,
    /// The branches that carry each operated link's flow, with their signs.
    link_branches: Vec<Vec<(BranchPlace, f64)>>,
    /// Each burst's and relief valve's branch, and its position among the devices.
    outlets: Vec<(BranchPlace, usize)>,
    pub heads: Vec<Vec<f64>>,
    pub links: Vec<LinkSeries>,
    pub devices: Vec<DeviceUse>,
}

impl Recorder {
    pub fn new(steady: &SteadyState, event: &Event, layout: &Layout, clusters: &[Cluster]) -> Self {
        let operated: Vec<LinkId> = event.operations.keys().copied().collect();
        let (mut link_branches, mut outlets) = (vec![Vec::new(); operated.len()], Vec::new());
        for (cluster, Cluster { branches, .. }) in clusters.iter().enumerate() {
            for (index, branch) in branches.iter().enumerate() {
                match branch.owner {
                    Owner::Link(link, sign) => {
                        if let Ok(position) = operated.binary_search(&link) {
                            link_branches[position].push(([cluster, index], sign));
                        }
                    }
                    Owner::Device(device) => outlets.push(([cluster, index], device)),
                    Owner::PartOf(_) | Owner::Outflow(_) => {}
                }
            }
        }
        Self {
            nodes: (event.record.iter())
                .map(|node| (steady.heads[node.index()], layout.points_of_nodes[node.index()]))
                .collect(),
            link_branches,
            outlets,
            heads: vec![Vec::new(); event.record.len()],
            links: operated
                .into_iter()
                .map(|link| LinkSeries { link, flows: Vec::new(), speeds: Vec::new() })
                .collect(),
            devices: vec![DeviceUse::default(); event.devices.len()],
        }
    }

    /// Adds the state at the end of a step of `seconds`.
    pub fn record(&mut self, rises: &[f32], clusters: &[Cluster], seconds: f64) {
        let branch = |[cluster, index]: BranchPlace| -> &Branch { &clusters[cluster].branches[index] };
        for (&(steady_head, point), heads) in self.nodes.iter().zip(&mut self.heads) {
            heads.push(steady_head + point.map_or(0.0, |point| f64::from(rises[point as usize])));
        }
        for (branches, series) in self.link_branches.iter().zip(&mut self.links) {
            series.flows.push(branches.iter().fold(0.0, |sum, &(place, sign)| sum + sign * branch(place).flow));
            series.speeds.extend(branches.iter().find_map(|&(place, _)| branch(place).element.as_ref()?.speed()));
        }
        for &(place, device) in &self.outlets {
            self.devices[device].spilled_volume += branch(place).flow * seconds;
        }
    }

    pub fn finish(&mut self, clusters: &[Cluster]) {
        for gas in clusters.iter().flat_map(|cluster| &cluster.nodes).flat_map(|node| &node.gases) {
            self.devices[gas.device].largest_gas_volume = gas.largest_volume;
        }
    }
}
