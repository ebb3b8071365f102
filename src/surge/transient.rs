//! Steps a transient through time.

use leat_core::monitor::Monitor;
use leat_core::network::{Network, NodeId};
use leat_core::wording::{list, rounded};
use leat_core::{Error, Result};

use crate::junctions::Junctions;
use crate::layout::{LaidPipe, Layout};
use crate::lumped::Step;
use crate::lumped::branch::Owner;
use crate::lumped::cluster::Cluster;
use crate::pipes::Pipes;
use crate::reach::Arrivals;
use crate::recorder::Recorder;
use crate::{Event, Grid, NodeEnvelope, PipeEnvelope, SteadyState, Transient, plan};

/// Progress is reported, and the heads are checked, after this many steps.
const STEPS_BETWEEN_CHECKS: usize = 64;
/// No real surge is higher, in metres.
const HIGHEST_CREDIBLE_RISE: f32 = 1e5;
/// How often a duration that was not stated is doubled while the envelope is still growing.
const MOST_DOUBLINGS: usize = 3;

/// Simulates an event from a steady state of a network.
///
/// # Errors
/// If the run is beyond the limits of work or memory, goes unstable, or is cancelled.
pub fn simulate(network: &Network, steady: &SteadyState, event: &Event, monitor: Monitor<'_>) -> Result<Transient> {
    let arrivals = Arrivals::new(network, steady, event);
    let run = |duration: f64| {
        let region = arrivals.region(event, duration);
        let grid = plan::grid(network, event, &region, duration)?;
        let layout = Layout::new(network, steady, event, &region, grid.time_step);
        Simulation::new(network, steady, event, layout, grid)?.run(monitor)
    };
    let mut transient =
        run(event.duration.unwrap_or_else(|| plan::likely_duration(network, steady, event, &arrivals)))?;
    for _ in 0..MOST_DOUBLINGS {
        if event.duration.is_some() || transient.still_growing.is_none() {
            break;
        }
        match run(2.0 * transient.grid.duration()) {
            Ok(longer) => transient = longer,
            // The longer run is beyond the limits, and the shorter one says that it is unfinished.
            Err(Error::Input(_)) => break,
            Err(error) => return Err(error),
        }
    }
    Ok(transient)
}

struct Simulation<'a> {
    network: &'a Network,
    steady: &'a SteadyState,
    event: &'a Event,
    grid: Grid,
    layout: Layout,
    pipes: Pipes,
    junctions: Junctions,
    clusters: Vec<Cluster>,
    recorder: Recorder,
    /// Each point's range of head after nine tenths of the run.
    early_ranges: Vec<f32>,
}

impl<'a> Simulation<'a> {
    fn new(
        network: &'a Network,
        steady: &'a SteadyState,
        event: &'a Event,
        mut layout: Layout,
        grid: Grid,
    ) -> Result<Self> {
        let clusters = layout.take_clusters()?;
        Ok(Self {
            network,
            steady,
            event,
            grid,
            pipes: Pipes::new(&layout.stretches, &steady.water),
            junctions: Junctions::new(&layout.points),
            recorder: Recorder::new(steady, event, &layout, &clusters),
            clusters,
            layout,
            early_ranges: Vec::new(),
        })
    }

    fn run(mut self, monitor: Monitor<'_>) -> Result<Transient> {
        if self.pipes.uses_threads {
            // Each step's work is handed out far sooner from one of the pool's own threads.
            rayon::scope(|_| self.take_steps(monitor))?;
        } else {
            self.take_steps(monitor)?;
        }
        self.recorder.finish(&self.clusters);
        let at_edge = (0..).zip(&self.layout.points).filter(|(_, point)| point.open_admittance > 0.0);
        let at_edge = at_edge.map(|(position, _)| self.swing(position));
        Ok(Transient {
            grid: self.grid,
            nodes: self.network.nodes().map(|(node, _)| self.node_envelope(node)).collect(),
            pipes: self.layout.pipes.iter().map(|pipe| self.pipe_envelope(pipe)).collect(),
            still_growing: self.still_growing(),
            surge_at_edge: at_edge.fold(0.0f32, |most, [highest, lowest]| most.max(highest).max(-lowest)).into(),
            heads: self.recorder.heads,
            links: self.recorder.links,
            devices: self.recorder.devices,
        })
    }

    fn take_steps(&mut self, monitor: Monitor<'_>) -> Result<()> {
        let Grid { time_step, steps, .. } = self.grid;
        let stage = monitor.stage("simulating the surge", steps as u64);
        self.recorder.record(&self.junctions.rises, &self.clusters, 0.0);
        for index in 1..=steps {
            let step = Step { time: index as f64 * time_step, length: time_step };
            self.pipes.advance(&self.junctions.rises, &mut self.junctions.sums);
            self.junctions.solve();
            let Junctions { sums, rises, .. } = &mut self.junctions;
            if let Some(cluster) =
                self.clusters.iter_mut().position(|cluster| cluster.advance(step, sums, rises).is_err())
            {
                return Err(self.instability(step, self.ids_in(&self.clusters[cluster])));
            }
            self.junctions.finish_step(index as u32);
            self.recorder.record(&self.junctions.rises, &self.clusters, time_step);

            if index == steps - steps / 10 {
                self.early_ranges = self.ranges().collect();
            }
            if index % STEPS_BETWEEN_CHECKS == 0 || index == steps {
                self.check_heads(step)?;
                stage.advance(STEPS_BETWEEN_CHECKS as u64)?;
            }
        }
        Ok(())
    }

    fn check_heads(&self, step: Step) -> Result<()> {
        // A NaN stays among the rises, though the envelope ignores it.
        let is_wild = |(range, rise): (f32, &f32)| range > HIGHEST_CREDIBLE_RISE || rise.is_nan();
        let mut wild =
            self.ranges().zip(&self.junctions.rises).map(is_wild).zip(&self.layout.points).filter(|it| it.0).peekable();
        if wild.peek().is_none() {
            return Ok(());
        }
        Err(self.instability(step, wild.filter_map(|(_, point)| Some(self.network[point.node?].id())).collect()))
    }

    fn ids_in(&self, cluster: &Cluster) -> Vec<&'a str> {
        let network = self.network;
        let mut ids: Vec<&str> = (cluster.branches.iter())
            .map(|branch| match branch.owner {
                Owner::Link(link, _) | Owner::PartOf(link) => network[link].id(),
                Owner::Device(device) => network[self.event.devices[device].0].id(),
                Owner::Outflow(node) => network[node].id(),
            })
            .collect();
        if ids.is_empty() {
            let nodes = cluster.nodes.iter().filter_map(|node| self.layout.points[node.point as usize].node);
            ids.extend(nodes.map(|node| network[node].id()));
        }
        ids.dedup();
        ids
    }

    fn instability(&self, step: Step, ids: Vec<&str>) -> Error {
        let place = if ids.is_empty() { String::new() } else { format!(", at {}", list(&ids)) };
        let message = format!(
            "the surge run went unstable after {} s{place}. A flow may be forced where it has nowhere to go; if not, \
             try a shorter `time_step`",
            rounded(step.time)
        );
        Error::no_solution(self.steady.time, message, ids)
    }

    /// Each point's highest head so far less its lowest.
    fn ranges(&self) -> impl Iterator<Item = f32> {
        self.junctions.highest.rises.iter().zip(&self.junctions.lowest.rises).map(|(highest, lowest)| highest - lowest)
    }

    fn still_growing(&self) -> Option<NodeId> {
        /// Growth is notable beyond this many metres, and beyond this share of the largest range.
        const NOTABLE: [f32; 2] = [0.1, 0.01];
        let least = NOTABLE[0].max(NOTABLE[1] * self.ranges().fold(0.0, f32::max));
        let growths = self.ranges().zip(&self.early_ranges).map(|(range, early)| range - early);
        let at_nodes = growths.zip(&self.layout.points).filter_map(|(growth, point)| Some((point.node?, growth)));
        at_nodes.filter(|&(_, growth)| growth > least).max_by(|a, b| a.1.total_cmp(&b.1)).map(|(node, _)| node)
    }

    fn swing(&self, point: u32) -> [f32; 2] {
        [self.junctions.highest.rises[point as usize], self.junctions.lowest.rises[point as usize]]
    }

    fn node_envelope(&self, node: NodeId) -> NodeEnvelope {
        let head = self.steady.heads[node.index()];
        let Some(point) = self.layout.points_of_nodes[node.index()] else {
            return NodeEnvelope { max_head: head, min_head: head, max_time: 0.0, min_time: 0.0 };
        };
        let [max_head, min_head] = self.swing(point).map(|swing| head + f64::from(swing));
        let [max_time, min_time] = [&self.junctions.highest.steps, &self.junctions.lowest.steps]
            .map(|steps| f64::from(steps[point as usize]) * self.grid.time_step);
        NodeEnvelope { max_head, min_head, max_time, min_time }
    }

    fn pipe_envelope(&self, pipe: &LaidPipe) -> PipeEnvelope {
        let mut swings = Vec::with_capacity(pipe.reaches.max(1) + 1);
        for stretch in pipe.stretches.clone() {
            swings.push(self.swing(self.layout.stretches[stretch].ends[0]));
            swings.extend(self.pipes.envelope(stretch));
        }
        if swings.is_empty() {
            swings.push(self.swing(pipe.ends[0]));
        }
        swings.push(self.swing(pipe.ends[1]));
        let steady_heads = pipe.ends.map(|end| self.layout.points[end as usize].head);
        PipeEnvelope { link: pipe.link, reaches: pipe.reaches, steady_heads, elevations: pipe.elevations, swings }
    }
}
