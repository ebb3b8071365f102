//! What is kept of the water's quality at the report times.

use serde::Serialize;

use crate::fire_flow::instant::is_customer;
use crate::solve::Recording;
use crate::solve::figures::{MOST_TANKS, Trace};
use crate::solve::playback::QualityRecorder;
use crate::solve::time_series::QualitySeries;
use leat_core::network::{Analysis, LinkId, Network, NodeId, Times};
use leat_core::quality::{MassBalance, StepFlows, Transport};
use leat_core::wording::fixed;
use leat_core::{Code, Warning, no_other_variant};
use leat_io::gis::export::Properties;
use leat_report::rounding::quality;

/// Water that is older than this share of the run still shows how the run began. A mixed tank is then 6 % too young.
const SETTLED_AGE: f64 = 1.0 / 3.0;

/// A simulation of water quality, with its statistics.
pub(in crate::solve) struct QualityRecord {
    pub transport: Transport,
    pub series: Option<QualitySeries>,
    pub recorder: Option<QualityRecorder>,
    pub(super) history: Option<QualityHistory>,
    /// The junctions with a demand, or all junctions if none has one.
    pub(super) customers: Vec<NodeId>,
    /// The statistics leave out the times before this, which mostly show how the run began.
    pub(super) from_time: u64,
    pub(super) nodes: Vec<NodeStatistics>,
    reports: u32,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct NodeStatistics {
    /// Each with its first time.
    pub lowest: (f64, u64),
    pub highest: (f64, u64),
    sum: f64,
}

/// The series for the report's charts, against hours.
pub(super) struct QualityHistory {
    /// The lowest, the mean and the highest of the customers.
    pub customers: [Trace; 3],
    pub tanks: Vec<(NodeId, Trace)>,
}

/// The analysis and its main results, as JSON has them.
#[derive(Debug, Serialize)]
pub(in crate::solve) struct QualitySummary {
    analysis: &'static str,
    pub(super) unit: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    chemical: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    trace_node: Option<String>,
    /// The extremes are those at the customers, from this time on.
    from_time_s: u64,
    pub(super) lowest: Option<QualityAt>,
    pub(super) highest: Option<QualityAt>,
    pub(super) mass_balance: Balance,
}

#[derive(Debug, Serialize)]
pub(super) struct QualityAt {
    pub value: f64,
    pub node: String,
    pub time_s: u64,
}

#[derive(Debug, Serialize)]
pub(super) struct Balance {
    pub unit: String,
    #[serde(flatten)]
    pub masses: MassBalance,
    pub error: f64,
}

impl QualityRecord {
    /// `None` if the network asks for no analysis.
    pub fn new(network: &Network, recording: &Recording, recorder: Option<QualityRecorder>) -> Option<Self> {
        let transport = Transport::of_valid(network)?;
        let junctions = || network.nodes().map(|(node, _)| node).filter(|&node| network[node].as_junction().is_some());
        let customers: Vec<NodeId> = junctions().filter(|&node| is_customer(&network[node])).collect();
        let tanks = network.nodes().filter(|&(node, _)| network[node].as_tank().is_some()).take(MOST_TANKS);
        let Times { duration, report_step, .. } = network.times;
        let blank = NodeStatistics { lowest: (f64::INFINITY, 0), highest: (f64::NEG_INFINITY, 0), sum: 0.0 };
        Some(Self {
            transport,
            recorder,
            series: recording.states_in.as_deref().map(QualitySeries::new),
            history: recording.charts.then(|| QualityHistory {
                customers: Default::default(),
                tanks: tanks.map(|(node, _)| (node, Trace::default())).collect(),
            }),
            customers: if customers.is_empty() { junctions().collect() } else { customers },
            from_time: (duration - Times::DAY.min(duration / 2)).min(duration - duration % report_step),
            nodes: vec![blank; network.nodes.len()],
            reports: 0,
        })
    }

    pub(super) fn carry(&mut self, step: &StepFlows) {
        self.transport.carry(step);
    }

    /// Takes in the present values as those of a report time.
    pub(super) fn report(&mut self) {
        let (transport, time) = (&self.transport, self.transport.time());
        if let Some(series) = &mut self.series {
            series.record(transport);
        }
        if let Some(recorder) = &mut self.recorder {
            recorder.report(transport);
        }
        if let Some(history) = &mut self.history {
            let hours = time as f64 / 3600.0;
            let values = || self.customers.iter().filter_map(|&node| transport.node(node));
            let mean = values().reduce(|sum, value| sum + value).map(|sum| sum / self.customers.len() as f64);
            let customers =
                history.customers.iter_mut().zip([values().reduce(f64::min), mean, values().reduce(f64::max)]);
            let tanks = history.tanks.iter_mut().map(|(node, trace)| (trace, transport.node(*node)));
            for (trace, value) in customers.chain(tanks) {
                value.into_iter().for_each(|value| trace.push((hours, value)));
            }
        }
        if time >= self.from_time {
            self.reports += 1;
            for (node, value) in self.nodes.iter_mut().zip(transport.nodes()) {
                node.lowest = if value < node.lowest.0 { (value, time) } else { node.lowest };
                node.highest = if value > node.highest.0 { (value, time) } else { node.highest };
                node.sum += value;
            }
        }
    }

    pub(super) fn mean_at(&self, node: NodeId) -> f64 {
        self.nodes[node.index()].sum / f64::from(self.reports)
    }

    /// The lowest and the highest quality at some nodes, unless the run stopped too early.
    pub(super) fn extremes(&self, network: &Network, nodes: &[NodeId]) -> [Option<QualityAt>; 2] {
        let extreme = |pick: fn(&NodeStatistics) -> (f64, u64), sign: f64| {
            let values = nodes.iter().map(|&node| (node, pick(&self.nodes[node.index()])));
            let (node, (value, time_s)) = values.min_by(|a, b| (sign * a.1.0).total_cmp(&(sign * b.1.0)))?;
            (self.reports > 0).then(|| QualityAt { value: quality(value), node: network[node].id.to_string(), time_s })
        };
        [extreme(|node| node.lowest, 1.0), extreme(|node| node.highest, -1.0)]
    }

    #[deny(clippy::wildcard_enum_match_arm)]
    pub fn summary(&self, network: &Network) -> QualitySummary {
        let options = &network.quality;
        let (analysis, mass_unit, chemical, trace_node) = match self.transport.analysis() {
            Analysis::Age => ("age", "m³·h".into(), None, None),
            Analysis::Trace(node) => ("trace", "m³".into(), None, Some(network[node].id.to_string())),
            Analysis::Chemical => {
                let mass = options.unit.strip_suffix("/L").or(options.unit.strip_suffix("/l"));
                (
                    "chemical",
                    mass.map_or(format!("{}·L", options.unit), Into::into),
                    Some(options.chemical.clone()),
                    None,
                )
            }
            _ => no_other_variant(),
        };
        let ([lowest, highest], masses) = (self.extremes(network, &self.customers), self.transport.mass_balance());
        QualitySummary {
            analysis,
            unit: options.result_unit().into(),
            chemical,
            trace_node,
            from_time_s: self.from_time,
            lowest,
            highest,
            mass_balance: Balance { unit: mass_unit, masses, error: masses.error() },
        }
    }

    /// Warns if customers still get much of the water that the run began with, as their age shows.
    pub fn unsettled(&self, network: &Network) -> Option<Warning> {
        let is_old = |node: &&NodeId| {
            let (age, time) = self.nodes[node.index()].highest;
            time > 0 && age > SETTLED_AGE * time as f64 / 3600.0
        };
        let old: Vec<&str> = self.customers.iter().filter(is_old).map(|&node| network[node].id.as_str()).collect();
        (self.transport.analysis() == Analysis::Age && !old.is_empty()).then(|| {
            let message = format!(
                "the water at {} of {} customers is older than a third of the run, so a longer run may find it older still",
                fixed(old.len() as f64, 0),
                fixed(self.customers.len() as f64, 0)
            );
            Warning::new(Code::QualityUnsettled, message).naming(old)
        })
    }

    pub fn node_properties(&self, node: NodeId) -> Properties {
        let NodeStatistics { lowest, highest, .. } = self.nodes[node.index()];
        let values = [("min_quality", lowest.0), ("mean_quality", self.mean_at(node)), ("max_quality", highest.0)];
        let last = ("final_quality", self.transport.node(node).map(quality).into());
        values.into_iter().map(|(name, value)| (name, quality(value).into())).chain([last]).collect()
    }

    pub fn link_properties(&self, link: LinkId) -> Properties {
        vec![("final_quality", self.transport.link(link).map(quality).into())]
    }
}
