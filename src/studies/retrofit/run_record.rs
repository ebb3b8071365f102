//! What a study needs to know of one run of a network.

use super::HOURS_A_YEAR;
use super::readings::Readings;
use super::sites::Site;
use leat_core::monitor::Monitor;
use leat_core::network::{Link, LinkId, Network, NodeId, NodeKind};
use leat_core::simulation::{MachineEnergy, Model, Observer, Observers, State, Summary, SummaryObserver};
use leat_core::{Result, Warning};

/// Statistics of one simulation. Each mean is over the time for which its value is determined.
#[derive(Debug)]
pub(crate) struct RunRecord {
    pub readings: Readings,
    pub nodes: Vec<NodeRecord>,
    pub links: Vec<LinkRecord>,
    pub summary: Summary,
    pub warnings: Vec<Warning>,
    /// ρg, in N/m³.
    pub specific_weight: f64,
    /// The time at which the links' flows have their largest sum, in seconds from the start.
    pub peak_time: u64,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct NodeRecord {
    /// NaN if it never has one. For a tank, its level.
    pub mean_pressure: f64,
    pub lowest_pressure: f64,
    pub highest_pressure: f64,
    /// The mean of what a junction draws.
    pub mean_demand: f64,
    /// The mean of that times its pressure above the service pressure.
    pub surplus_flow_head: f64,
    /// The mean head that a full tank's inlet valve takes.
    pub mean_throttled_head: f64,
    seconds: f64,
}

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct LinkRecord {
    /// The mean flow from its start to its end, and the mean flow back.
    pub mean_flows: [f64; 2],
    pub peak_flow: f64,
    pub first_flow: f64,
}

impl LinkRecord {
    /// The end at which the water enters, if it always enters there.
    pub fn inlet_end(&self) -> Option<usize> {
        [0, 1]
            .into_iter()
            .find(|&end| self.mean_flows[end] > 1e-7 && self.mean_flows[1 - end] < 0.01 * self.mean_flows[end])
    }

    /// The ends of its link, in the direction that most of the water takes.
    pub fn along_flow(&self, link: &Link) -> [NodeId; 2] {
        let [forward, backward] = self.mean_flows;
        if forward >= backward { link.ends() } else { [link.to, link.from] }
    }
}

struct Recorder<'a> {
    sites: &'a [Site],
    service_pressure: f64,
    readings: Readings,
    /// Whether every reading could be kept.
    outcome: Result<()>,
    nodes: Vec<NodeRecord>,
    links: Vec<LinkRecord>,
    /// The largest sum of the links' flows so far, and its time.
    peak_flow: f64,
    peak_time: u64,
}

impl Observer for Recorder<'_> {
    fn interval(&mut self, state: State<'_>, seconds: u64) {
        if self.outcome.is_ok() {
            self.outcome = self.readings.record(self.sites, state, seconds);
        }
        let (network, seconds) = (state.network(), seconds.max(1) as f64);
        for (index, ((record, node), head)) in self.nodes.iter_mut().zip(&network.nodes).zip(state.heads()).enumerate()
        {
            let has_demand = matches!(&node.kind, NodeKind::Junction(junction) if !junction.demands.is_empty() || junction.open_emitter().is_some());
            let drawn = if has_demand { seconds * state.demand(NodeId::at(index)).max(0.0) } else { 0.0 };
            record.mean_demand += drawn;
            if node.is_vessel() {
                record.mean_throttled_head +=
                    seconds * state.throttling(NodeId::at(index)).map_or(0.0, |[head, _]| head);
            }
            let pressure = head - node.elevation;
            if !pressure.is_nan() {
                record.seconds += seconds;
                record.mean_pressure += seconds * pressure;
                record.lowest_pressure = record.lowest_pressure.min(pressure);
                record.highest_pressure = record.highest_pressure.max(pressure);
                record.surplus_flow_head += drawn * (pressure - self.service_pressure).max(0.0);
            }
        }
        let mut total_flow = 0.0;
        for (index, record) in self.links.iter_mut().enumerate() {
            let flow = state.flow(LinkId::at(index));
            record.mean_flows[usize::from(flow < 0.0)] += seconds * flow.abs();
            if state.time() == 0 {
                record.first_flow = flow;
            }
            record.peak_flow = record.peak_flow.max(flow.abs());
            total_flow += flow.abs();
        }
        if total_flow > self.peak_flow {
            (self.peak_flow, self.peak_time) = (total_flow, state.time());
        }
    }
}

impl RunRecord {
    /// Simulates a network, and reads the flow and head at each of `sites` in every step.
    pub fn of(network: &Network, sites: &[Site], service_pressure: f64, monitor: Monitor<'_>) -> Result<Self> {
        Self::observed(network, sites, service_pressure, &mut |_: State<'_>| {}, monitor)
    }

    /// As [`Self::of`], with one more observer of the run.
    pub fn observed(
        network: &Network,
        sites: &[Site],
        service_pressure: f64,
        observer: &mut dyn Observer,
        monitor: Monitor<'_>,
    ) -> Result<Self> {
        let blank = NodeRecord {
            mean_pressure: 0.0,
            lowest_pressure: f64::NAN,
            highest_pressure: f64::NAN,
            mean_demand: 0.0,
            surplus_flow_head: 0.0,
            mean_throttled_head: 0.0,
            seconds: 0.0,
        };
        let mut recorder = Recorder {
            sites,
            service_pressure,
            readings: Readings::new(sites),
            outcome: Ok(()),
            nodes: vec![blank; network.nodes.len()],
            links: vec![LinkRecord::default(); network.links.len()],
            peak_flow: 0.0,
            peak_time: 0,
        };
        let (mut model, mut summary) = (Model::new(network.clone())?, SummaryObserver::new(network));
        model.run_monitored(&mut Observers::of(&mut recorder).and(&mut summary).and(observer), monitor)?;

        let Recorder { readings, outcome, mut nodes, mut links, peak_time, .. } = recorder;
        outcome?;
        let span = network.times.duration.max(1) as f64;
        for node in &mut nodes {
            node.mean_pressure /= node.seconds;
            node.mean_throttled_head /= span;
            (node.mean_demand, node.surplus_flow_head) = (node.mean_demand / span, node.surplus_flow_head / span);
        }
        for link in &mut links {
            link.mean_flows = link.mean_flows.map(|volume| volume / span);
        }
        let specific_weight = leat_core::physics::Water::new(&network.fluid).specific_weight();
        Ok(Self {
            readings,
            nodes,
            links,
            summary: summary.finish(&model),
            warnings: model.warnings(),
            specific_weight,
            peak_time,
        })
    }

    /// The junctions that draw water.
    pub fn customers(&self) -> impl Iterator<Item = (NodeId, &NodeRecord)> {
        self.nodes
            .iter()
            .enumerate()
            .filter(|(_, record)| record.mean_demand > 0.0)
            .map(|(index, record)| (NodeId::at(index), record))
    }

    pub fn mean_head(&self, network: &Network, node: NodeId) -> f64 {
        network[node].elevation + self.nodes[node.index()].mean_pressure
    }

    /// The mean flow from leaks and emitters.
    pub fn mean_leakage(&self) -> f64 {
        self.summary.mean_flows_m3s.leaked + self.summary.mean_flows_m3s.emitted
    }

    fn kwh_per_year(&self, machine: &MachineEnergy) -> f64 {
        match self.summary.duration_s {
            0 => machine.peak_kw * HOURS_A_YEAR,
            seconds => machine.energy_kwh * HOURS_A_YEAR * 3600.0 / seconds as f64,
        }
    }

    /// The energy that a pump uses, or that a turbine or a station makes, in a year.
    pub fn machine_kwh_per_year(&self, link: LinkId) -> f64 {
        let mut machines = self.summary.energy.pumps.iter().chain(&self.summary.energy.turbines);
        machines.find(|machine| machine.link == link).map_or(0.0, |machine| self.kwh_per_year(machine))
    }

    /// The energy that all the pumps use in a year.
    pub fn pumping_kwh_per_year(&self) -> f64 {
        self.summary.energy.pumps.iter().fold(0.0, |sum, pump| sum + self.kwh_per_year(pump))
    }
}
