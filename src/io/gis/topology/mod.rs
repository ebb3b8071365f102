//! Joins drawn lines and points into a graph.

mod joints;
mod placing;
mod relief;
mod services;
mod splitting;

use compact_str::CompactString;
use smallvec::SmallVec;

pub(super) use self::relief::Relief;
use super::assets::Asset;
use super::notes::Notes;
use super::planar::{PathIndex, Point};
use super::reading::Vertex;
use crate::gis::mapping::Role;
use leat_core::Result;
use leat_core::monitor::Monitor;

/// In metres.
#[derive(Debug, Clone, Copy)]
pub(super) struct Tolerances {
    /// Between pipes.
    pub line: f64,
    /// From a point to its pipe.
    pub point: f64,
    /// From a customer to a pipe, and from a node to the elevation that it borrows.
    pub reach: f64,
    /// The least rise and fall that makes a summit or a valley.
    pub relief: f64,
    /// From a link's end to its node, as a share of the link's length.
    pub end_share: f64,
}

/// What becomes a node.
#[derive(Debug, Clone)]
pub(super) struct Joint {
    pub at: Point,
    /// The Z coordinate of a line there, or NaN.
    pub height: f64,
    /// The id that links know it by.
    pub name: Option<CompactString>,
    /// The points that stand on it.
    pub assets: SmallVec<[usize; 1]>,
}

impl Joint {
    fn new([x, y, height]: Vertex) -> Self {
        Self { at: [x, y], height, name: None, assets: SmallVec::new() }
    }

    /// The points on it, the one that decides its kind first.
    pub fn points<'a>(&self, assets: &'a [Asset]) -> Vec<&'a Asset> {
        let mut points: Vec<&Asset> = self.assets.iter().map(|&asset| &assets[asset]).collect();
        points.sort_by_key(|point| (!point.is_vessel(), point.role != Role::Taps, point.layer, point.row));
        points
    }
}

/// What becomes a link: an asset, a part of one, or the service pipe to a tap.
#[derive(Debug, Clone)]
pub(super) struct Edge {
    pub asset: usize,
    pub ends: [usize; 2],
    /// Empty for a thing drawn as a point.
    pub path: Vec<Vertex>,
    /// Whether the drawing says which end is its start.
    pub is_directed: bool,
}

impl Edge {
    pub fn is_service(&self, assets: &[Asset]) -> bool {
        assets[self.asset].role == Role::Taps
    }
}

#[derive(Debug, Default)]
pub(super) struct Graph {
    pub joints: Vec<Joint>,
    pub edges: Vec<Edge>,
    /// The points that stand off the pipes.
    pub outside: Vec<usize>,
}

impl Graph {
    pub fn of(
        assets: &[Asset],
        relief: Relief<'_>,
        tolerances: Tolerances,
        notes: &mut Notes,
        monitor: Monitor<'_>,
    ) -> Result<Self> {
        let stage = monitor.stage("joining pipes", 4);
        let (mut graph, pipes, devices) = joints::join(assets, tolerances, notes);
        stage.advance(1)?;
        let cuts = placing::place(&mut graph, pipes, assets, &devices, tolerances, notes);
        stage.advance(1)?;
        splitting::split(&mut graph, cuts, assets, tolerances, notes);
        stage.advance(1)?;
        services::lay(&mut graph, assets, tolerances, notes);
        relief::add_nodes(&mut graph, assets, relief, tolerances, notes);
        graph.drop_unused_joints();
        stage.advance(1)?;
        Ok(graph)
    }

    pub fn index_of_pipes(&self, assets: &[Asset]) -> PathIndex {
        let pipes = self.edges.iter().enumerate().filter(|(_, edge)| assets[edge.asset].role == Role::Pipes);
        PathIndex::new(pipes.map(|(number, edge)| (number, &edge.path[..])))
    }

    /// The edges at each joint.
    pub fn edges_by_joint(&self) -> Vec<SmallVec<[u32; 4]>> {
        let mut lists = vec![SmallVec::new(); self.joints.len()];
        for (number, edge) in self.edges.iter().enumerate() {
            edge.ends.iter().for_each(|&end| lists[end].push(number as u32));
        }
        lists
    }

    fn add_joint(&mut self, joint: Joint) -> usize {
        self.joints.push(joint);
        self.joints.len() - 1
    }

    fn drop_unused_joints(&mut self) {
        let mut is_used = vec![false; self.joints.len()];
        self.edges.iter().flat_map(|edge| edge.ends).for_each(|end| is_used[end] = true);
        let mut numbers = Vec::with_capacity(is_used.len());
        for (joint, is_used) in std::mem::take(&mut self.joints).into_iter().zip(is_used) {
            numbers.push(self.joints.len());
            if is_used { self.joints.push(joint) } else { self.outside.extend(joint.assets) }
        }
        self.edges.iter_mut().for_each(|edge| edge.ends = edge.ends.map(|end| numbers[end]));
        self.outside.sort_unstable();
    }
}
