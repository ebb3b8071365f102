//! Turns a network's nodes and links into the parts that the transient solver knows: points, stretches of elastic pipe,
//! and clusters of branches.

mod links;
mod nodes;
mod pipework;

use std::ops::Range;

use leat_core::Result;
use leat_core::network::{LinkId, Network, NodeId};
use petgraph::unionfind::UnionFind;

use crate::lumped::branch::{Branch, Owner, Throttle};
use crate::lumped::cluster::Cluster;
use crate::lumped::gas::Gas;
use crate::pipes::Stretch;
use crate::reach::Region;
use crate::{Event, SteadyState};

/// The deviation at which water boils if the event has no cavitation, in metres.
const NEVER_BOILS: f64 = -1e30;

/// A node of the network, or one that is added inside a link.
#[derive(Debug, Clone, Default)]
pub(crate) struct Point {
    /// The node that it is, if it is one of the network's.
    pub node: Option<NodeId>,
    /// In the steady state.
    pub head: f64,
    pub elevation: f64,
    pub is_fixed: bool,
    /// The deviation of head at which the water boils. Where that is above zero, the solver takes it as zero.
    pub vapour: f64,
    /// The steady part of its outflow that varies as the root of the pressure, in m³/s.
    pub orifice_flow: f64,
    /// The water that it stores for each metre of head, in m².
    pub capacity: f64,
    pub gases: Vec<Gas>,
    /// The sum of gA/a of its pipes that are not simulated, in m²/s.
    pub open_admittance: f64,
}

impl Point {
    pub fn pressure(&self) -> f64 {
        self.head - self.elevation
    }
}

/// Where one of the network's pipes went.
#[derive(Debug, Clone)]
pub(crate) struct LaidPipe {
    pub link: LinkId,
    /// The points at its own ends, inside any valves that it has.
    pub ends: [u32; 2],
    pub elevations: [f64; 2],
    /// It is zero for a rigid column.
    pub reaches: usize,
    pub stretches: Range<usize>,
}

pub(crate) struct Layout {
    pub points: Vec<Point>,
    /// The point of each of the network's nodes, if it is simulated.
    pub points_of_nodes: Vec<Option<u32>>,
    pub pipes: Vec<LaidPipe>,
    pub stretches: Vec<Stretch>,
    branches: Vec<Branch>,
}

struct Builder<'a> {
    network: &'a Network,
    steady: &'a SteadyState,
    event: &'a Event,
    time_step: f64,
    /// The pressure at which the water boils, in metres, if the event has cavitation.
    vapour_pressure: Option<f64>,
    layout: Layout,
}

impl Layout {
    pub fn new(network: &Network, steady: &SteadyState, event: &Event, region: &Region<'_>, time_step: f64) -> Self {
        let layout = Self {
            points: Vec::new(),
            points_of_nodes: vec![None; network.nodes.len()],
            pipes: Vec::new(),
            stretches: Vec::new(),
            branches: Vec::new(),
        };
        let vapour_pressure =
            event.has_cavitation.then(|| steady.water.vapour_pressure_head(network.fluid.temperature));
        let mut builder = Builder { network, steady, event, time_step, vapour_pressure, layout };
        for &link in &region.inside {
            builder.add_link(link);
        }
        for link in region.beyond() {
            builder.leave_open(link);
        }
        builder.add_outflows();
        builder.add_devices();
        builder.layout
    }

    /// Groups the branches, and the points that store water, into clusters that can be solved apart.
    pub fn take_clusters(&mut self) -> Result<Vec<Cluster>> {
        let mut is_lumped: Vec<bool> = self
            .points
            .iter()
            .map(|point| !point.is_fixed && (point.capacity > 0.0 || !point.gases.is_empty()))
            .collect();
        let mut sets = UnionFind::<u32>::new(self.points.len());
        for branch in &self.branches {
            for end in branch.ends.into_iter().flatten() {
                is_lumped[end as usize] = true;
            }
            if let [Some(start), Some(end)] = branch.ends {
                sets.union(start, end);
            }
        }
        let mut members: Vec<u32> = (0..self.points.len() as u32).filter(|&point| is_lumped[point as usize]).collect();
        for &member in &members {
            self.lump_demand(member);
        }
        let set_of = |branch: &Branch| branch.ends[0].or(branch.ends[1]).map(|end| sets.find(end));
        members.sort_by_key(|&point| sets.find(point));
        self.branches.sort_by_key(set_of);

        let mut branches = std::mem::take(&mut self.branches).into_iter().peekable();
        let mut clusters = Vec::new();
        for group in [&[][..]].into_iter().chain(members.chunk_by(|&a, &b| sets.equiv(a, b))) {
            let set = group.first().map(|&point| sets.find(point));
            let own: Vec<Branch> = std::iter::from_fn(|| branches.next_if(|branch| set_of(branch) == set)).collect();
            if !(group.is_empty() && own.is_empty()) {
                clusters.push(Cluster::new(group, &mut self.points, own)?);
            }
        }
        Ok(clusters)
    }

    /// In a cluster, a demand is one more branch.
    fn lump_demand(&mut self, position: u32) {
        let point = &mut self.points[position as usize];
        let (flow, pressure) = (std::mem::take(&mut point.orifice_flow), point.pressure());
        if let Some(node) = point.node.filter(|_| flow > 0.0) {
            let outlet = Branch::new(Owner::Outflow(node), [Some(position), None], flow, pressure);
            self.branches.push(outlet.one_way(true).with_throttle(Throttle::held(pressure / (flow * flow))));
        }
    }
}

impl Builder<'_> {
    fn vapour(&self, head: f64, elevation: f64) -> f64 {
        self.vapour_pressure.map_or(NEVER_BOILS, |pressure| elevation + pressure - head)
    }

    fn add_point(&mut self, head: f64, elevation: f64) -> u32 {
        self.layout.points.push(Point { head, elevation, vapour: self.vapour(head, elevation), ..Point::default() });
        self.layout.points.len() as u32 - 1
    }

    fn point(&mut self, position: u32) -> &mut Point {
        &mut self.layout.points[position as usize]
    }

    /// A branch with no loss between two points, under their steady heads.
    fn branch(&self, owner: Owner, ends: [u32; 2], flow: f64) -> Branch {
        let [start, end] = ends.map(|end| &self.layout.points[end as usize]);
        let free_ends = [(!start.is_fixed).then_some(ends[0]), (!end.is_fixed).then_some(ends[1])];
        Branch::new(owner, free_ends, flow, start.head - end.head)
    }
}
