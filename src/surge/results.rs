//! What a transient leaves behind. Its size follows the network and the recorded series.

use leat_core::network::{LinkId, NodeId};

#[derive(Debug, Clone)]
pub struct Transient {
    pub grid: Grid,
    /// For each of the network's nodes.
    pub nodes: Vec<NodeEnvelope>,
    /// For each pipe that was simulated, in the order of the network.
    pub pipes: Vec<PipeEnvelope>,
    /// For each recorded node, its head in metres at time zero and after every step.
    pub heads: Vec<Vec<f64>>,
    /// For each link that is operated.
    pub links: Vec<LinkSeries>,
    /// For each of the event's devices.
    pub devices: Vec<DeviceUse>,
    /// The node whose envelope grew most in the last tenth of the run, if that was notable.
    pub still_growing: Option<NodeId>,
    /// The largest surge, in metres, at a node from which waves left the simulated part of the network.
    pub surge_at_edge: f64,
}

#[derive(Debug, Clone, Copy)]
pub struct Grid {
    /// In seconds.
    pub time_step: f64,
    pub steps: usize,
    /// The reaches of all the elastic pipes.
    pub segments: usize,
    pub rigid_columns: usize,
    /// The mean, over the elastic pipes' length, of the share by which the wave speed is bent.
    pub mean_bend: f64,
    /// The pipe whose wave speed is bent most, and the share by which it is faster.
    pub worst_bend: Option<(LinkId, f64)>,
    /// The share of the simulated length that is rigid.
    pub rigid_share: f64,
}

impl Grid {
    pub fn duration(&self) -> f64 {
        self.time_step * self.steps as f64
    }
}

/// Heads in metres, and times in seconds. The heads are NaN where nothing determines them.
#[derive(Debug, Clone, Copy)]
pub struct NodeEnvelope {
    pub max_head: f64,
    pub min_head: f64,
    pub max_time: f64,
    pub min_time: f64,
}

#[derive(Debug, Clone)]
pub struct PipeEnvelope {
    pub link: LinkId,
    /// It is zero for a rigid column.
    pub reaches: usize,
    pub(crate) steady_heads: [f64; 2],
    pub(crate) elevations: [f64; 2],
    /// The highest and the lowest deviation at evenly spaced points, from its start to its end.
    pub(crate) swings: Vec<[f32; 2]>,
}

/// One point along a pipe. Levels are in metres.
#[derive(Debug, Clone, Copy)]
pub struct Station {
    /// How far it is from the pipe's start, from 0 to 1.
    pub share: f64,
    pub elevation: f64,
    pub steady_head: f64,
    pub max_head: f64,
    pub min_head: f64,
}

impl PipeEnvelope {
    /// Its evenly spaced points, from its start to its end.
    pub fn stations(&self) -> impl DoubleEndedIterator<Item = Station> + Clone {
        let spaces = (self.swings.len() - 1) as f64;
        self.swings.iter().enumerate().map(move |(index, &[highest, lowest])| {
            let share = index as f64 / spaces;
            let [elevation, steady_head] =
                [self.elevations, self.steady_heads].map(|[start, end]| start + share * (end - start));
            let [max_head, min_head] = [highest, lowest].map(|swing| steady_head + f64::from(swing));
            Station { share, elevation, steady_head, max_head, min_head }
        })
    }
}

/// Values at time zero and after every step.
#[derive(Debug, Clone)]
pub struct LinkSeries {
    pub link: LinkId,
    /// In m³/s.
    pub flows: Vec<f64>,
    /// Of a pump or a turbine, relative to its steady speed. It is empty for a valve.
    pub speeds: Vec<f64>,
}

#[derive(Debug, Clone, Copy, Default)]
pub struct DeviceUse {
    /// In an air vessel, or under an air valve, in m³.
    pub largest_gas_volume: f64,
    /// From a burst or a relief valve, in m³.
    pub spilled_volume: f64,
}
