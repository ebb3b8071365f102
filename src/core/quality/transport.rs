//! The state of a water quality simulation, and its advance over one hydraulic step.

use super::MassBalance;
use super::kinetics::{Kinetics, LITRES_IN_A_CUBIC_METRE, PipeKinetics};
use super::nodes::{Streams, TRACED};
use super::plug::{Passage, Plug};
use super::segment::Tolerance;
use super::tank::TankWater;
use super::warnings::is_taken_as_empty;
use crate::network::{Analysis, LinkId, Network, Node, NodeId, NodeKind, SourceKind};
use crate::physics::Water;
use crate::{Error, Result};

pub(super) const HOUR: f64 = 3600.0;
/// A flow below this, in m³/s, is within the solver's tolerance of none.
pub(super) const STILL: f64 = 1e-9;

/// Segments are joined if that moves the quality by less than this share of itself, and a little more.
const RELATIVE_TOLERANCE: f64 = 2e-3;
/// That little more, for age in hours and for a trace in per cent.
const AGE_TOLERANCE: f64 = 0.005;
const TRACE_TOLERANCE: f64 = 0.02;
/// For a chemical it is this share of the highest concentration that is put in.
const CHEMICAL_TOLERANCE: f64 = 1e-4;

/// The quality of the water throughout a network, which follows a [`Run`](crate::simulation::Run) step by step.
///
/// It simulates the network's [analysis](crate::network::QualityOptions::analysis). Values are in hours for age, in per
/// cent for a trace, and else in the chemical's unit. Its memory does not grow with the duration.
///
/// ```
/// use leat::network::Analysis;
/// use leat::{Conduit, Friction, Model, Network, Node, Transport};
///
/// let mut network = Network::new();
/// let spring = network.add_node(Node::reservoir("spring", 60.0))?;
/// let village = network.add_node(Node::junction("village", 10.0, 0.002))?;
/// network.add_link("main", spring, village, Conduit::new(2000.0, 0.1, Friction::HazenWilliams(120.0)))?;
/// network.set_duration(6 * 3600);
/// network.quality_mut().analysis = Some(Analysis::Age);
///
/// let mut age = Transport::new(&network)?;
/// let mut model = Model::new(network)?;
/// let mut run = model.start();
/// while let Some(step) = run.advance()? {
///     age.advance(step);
/// }
/// let travel_time = 2000.0 * std::f64::consts::FRAC_PI_4 * 0.1 * 0.1 / 0.002 / 3600.0;
/// assert!((age.node(village).unwrap() - travel_time).abs() < 1e-6);
/// # Ok::<(), leat::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Transport {
    pub(super) analysis: Analysis,
    /// Whether there is nothing to carry, so that every value stays zero.
    is_idle: bool,
    /// Whether still water ages or reacts.
    pub(super) changes_at_rest: bool,
    /// For still water that is in no pipe or tank.
    pub(super) bulk_kinetics: Kinetics,
    pub(super) ports: Ports,
    // An age is stored less the hours since the start. It then stays the same as the water moves, like a tracer.
    pub(super) nodes: Vec<NodeWater>,
    pub(super) links: Vec<LinkWater>,
    pub(super) tanks: Vec<StoredWater>,
    pub(super) sources: Vec<Source>,
    /// The volume of all the pipes, in m³.
    pub(super) pipe_volume: f64,
    /// In the unit of quality times m³. Its `stored` is found when it is asked for.
    pub(super) balance: MassBalance,
    pub(super) tolerance: Tolerance,
    /// The start of the step that is being taken, or else the end of the last.
    pub(super) time: u64,
    /// The length of that step.
    pub(super) seconds: f64,

    // The work of one step.
    pub(super) streams: Streams,
    pub(super) waiting: Vec<u32>,
    pub(super) ready: Vec<u32>,
    pub(super) still_nodes: Vec<u32>,
}

/// What transport needs to know of one hydraulic step.
#[derive(Debug, Clone)]
pub struct StepFlows {
    pub(crate) seconds: u64,
    pub(crate) pattern_period: u64,
    /// In each link, in m³/s.
    pub(crate) flows: Vec<f64>,
    /// In each storage tank at the end of the step, in m³.
    pub(crate) tank_volumes: Vec<f64>,
}

#[derive(Debug, Clone, Copy)]
pub(super) enum Role {
    /// A break-pressure tank is one too, since it holds next to no water.
    Junction,
    Reservoir {
        quality: f64,
    },
    Tank(u32),
}

#[derive(Debug, Clone)]
pub(super) struct NodeWater {
    pub value: f64,
    pub role: Role,
    pub source: Option<u32>,
}

#[derive(Debug, Clone)]
pub(super) struct LinkWater {
    pub water: Plug,
    /// Zero for any link but a pipe, unless a loop needs it to hold some water.
    pub volume: f64,
    /// From its start to its end.
    pub flow: f64,
    pub ends: [u32; 2],
    /// Whether water passes its whole length in the present step.
    pub is_flushed: bool,
    pub kinetics: Option<Box<PipeKinetics>>,
}

impl LinkWater {
    pub fn is_flushed_in(&self, seconds: f64) -> bool {
        self.flow.abs() * seconds > self.volume
    }
}

#[derive(Debug, Clone)]
pub(super) struct StoredWater {
    node: usize,
    pub water: TankWater,
    /// The flow that leaves by no link in the present step: over the weir, or as the hydraulics round a level.
    pub overflow: f64,
}

#[derive(Debug, Clone)]
pub(super) struct Source {
    pub kind: SourceKind,
    /// For each period of its pattern.
    strengths: Vec<f64>,
    pub strength_now: f64,
}

/// Where a link meets a node.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Port {
    pub link: u32,
    /// The node at the link's other end.
    pub other: u32,
    /// 1 at the link's end, and −1 at its start.
    sign: f32,
}

impl Port {
    /// The flow from the link into the node.
    pub fn inflow(&self, link: &LinkWater) -> f64 {
        f64::from(self.sign) * link.flow
    }

    pub fn end(&self) -> usize {
        usize::from(self.sign > 0.0)
    }
}

/// The ports of every node, in compressed rows.
#[derive(Debug, Clone)]
pub(super) struct Ports {
    starts: Vec<u32>,
    ports: Vec<Port>,
}

impl Ports {
    fn new(nodes: usize, links: &[LinkWater]) -> Self {
        let mut starts = vec![0; nodes + 1];
        links.iter().flat_map(|link| link.ends).for_each(|node| starts[node as usize + 1] += 1);
        (0..nodes).for_each(|node| starts[node + 1] += starts[node]);
        let (mut next, mut ports) = (starts.clone(), vec![Port::default(); 2 * links.len()]);
        for (link, &LinkWater { ends: [from, to], .. }) in (0..).zip(links) {
            for (node, other, sign) in [(from, to, -1.0), (to, from, 1.0)] {
                ports[next[node as usize] as usize] = Port { link, other, sign };
                next[node as usize] += 1;
            }
        }
        Self { starts, ports }
    }

    pub fn of(&self, node: usize) -> &[Port] {
        &self.ports[self.starts[node] as usize..self.starts[node + 1] as usize]
    }
}

impl Transport {
    /// The water at the start of a simulation. Each pipe has the initial quality of the node at its end.
    ///
    /// # Errors
    /// If the network asks for no analysis, or makes no sense.
    pub fn new(network: &Network) -> Result<Self> {
        network.validate()?;
        Self::of_valid(network).ok_or_else(|| Error::input("the network asks for no analysis of water quality"))
    }

    /// For a network that has been checked. `None` if it asks for no analysis.
    #[doc(hidden)]
    pub fn of_valid(network: &Network) -> Option<Self> {
        let analysis = network.quality.analysis?;
        let reactions = Some(&network.quality.reactions).filter(|_| analysis == Analysis::Chemical);
        let bulk_kinetics = |own: Option<f64>, is_tank: bool| {
            reactions.map_or(Kinetics::bulk(0.0, 1.0, 0.0), |all| {
                let order = if is_tank { all.tank_order } else { all.bulk_order };
                Kinetics::bulk(own.unwrap_or(all.bulk_coefficient), order, all.limit)
            })
        };
        let (mut tanks, mut sources) = (Vec::new(), Vec::new());
        let node_water = |(index, node): (usize, &Node)| {
            let (value, source) = start_of(network, analysis, NodeId::at(index));
            let role = match &node.kind {
                NodeKind::Junction(_) | NodeKind::BreakPressureTank { .. } => Role::Junction,
                NodeKind::Boundary { .. } => Role::Reservoir { quality: value },
                NodeKind::Tank(tank) => {
                    let water = TankWater::new(tank, value, bulk_kinetics(tank.bulk_coefficient, true));
                    tanks.push(StoredWater { node: index, water, overflow: 0.0 });
                    Role::Tank(tanks.len() as u32 - 1)
                }
            };
            let place = source.is_some().then_some(sources.len() as u32);
            sources.extend(source);
            NodeWater { value, role, source: place }
        };
        let nodes: Vec<NodeWater> = network.nodes.iter().enumerate().map(node_water).collect();

        let viscosity = Water::new(&network.fluid).viscosity;
        let links = network.links.iter().map(|link| {
            let pipe = link.component.as_conduit().filter(|pipe| !is_taken_as_empty(network, pipe));
            let volume = pipe.map_or(0.0, |pipe| pipe.area() * pipe.length);
            LinkWater {
                water: Plug::filled(volume, nodes[link.to.index()].value),
                volume,
                flow: 0.0,
                ends: link.ends().map(|node| node.index() as u32),
                is_flushed: false,
                kinetics: pipe
                    .zip(reactions)
                    .and_then(|(pipe, all)| PipeKinetics::new(pipe, all, viscosity))
                    .map(Box::new),
            }
        });
        let links: Vec<LinkWater> = links.collect();
        let absolute = match analysis {
            Analysis::Age => AGE_TOLERANCE,
            Analysis::Trace(_) => TRACE_TOLERANCE,
            Analysis::Chemical => CHEMICAL_TOLERANCE * nodes.iter().map(|node| node.value).fold(0.0, f64::max),
        };
        let mut transport = Self {
            analysis,
            is_idle: analysis == Analysis::Chemical && !network.has_chemical(),
            changes_at_rest: analysis == Analysis::Age || links.iter().any(|link| link.kinetics.is_some()),
            bulk_kinetics: bulk_kinetics(None, false),
            ports: Ports::new(nodes.len(), &links),
            waiting: vec![0; nodes.len()],
            pipe_volume: links.iter().map(|link| link.volume).sum(),
            nodes,
            links,
            tanks,
            sources,
            balance: MassBalance::default(),
            tolerance: Tolerance { absolute, relative: RELATIVE_TOLERANCE, offset: 0.0 },
            time: 0,
            seconds: 0.0,
            streams: Streams::default(),
            ready: Vec::new(),
            still_nodes: Vec::new(),
        };
        transport.balance.initial = transport.stored();
        Some(transport)
    }

    /// What it simulates.
    pub fn analysis(&self) -> Analysis {
        self.analysis
    }

    /// The time that it has reached, in seconds from the start.
    pub fn time(&self) -> u64 {
        self.time
    }

    /// The quality at a node. For a tank it is that of the water at its outlet, before any source doses it.
    pub fn node(&self, node: NodeId) -> Option<f64> {
        self.nodes.get(node.index()).map(|node| self.quality(node.value))
    }

    /// The mean quality of the water in a pipe. For any other link, it is that of the node which feeds it.
    pub fn link(&self, link: LinkId) -> Option<f64> {
        self.links.get(link.index()).map(|link| self.quality_in(link))
    }

    /// The quality at every node, in the order of [`NodeId::index`].
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = f64> {
        self.nodes.iter().map(|node| self.quality(node.value))
    }

    /// The quality in every link, in the order of [`LinkId::index`].
    pub fn links(&self) -> impl ExactSizeIterator<Item = f64> {
        self.links.iter().map(|link| self.quality_in(link))
    }

    /// The mass balance so far.
    pub fn mass_balance(&self) -> MassBalance {
        MassBalance { stored: self.stored(), ..self.balance }.scaled(match self.analysis {
            Analysis::Age => 1.0,
            Analysis::Chemical => LITRES_IN_A_CUBIC_METRE,
            Analysis::Trace(_) => TRACED.recip(),
        })
    }

    fn quality(&self, stored: f64) -> f64 {
        (stored + self.offset_after(0.0)).max(0.0)
    }

    fn quality_in(&self, link: &LinkWater) -> f64 {
        self.quality(match link.volume {
            0.0 => self.nodes[link.ends[usize::from(link.flow < 0.0)] as usize].value,
            volume => link.water.integral() / volume,
        })
    }

    /// The volume of water in the network, in m³.
    fn volume(&self) -> f64 {
        self.tanks.iter().fold(self.pipe_volume, |sum, tank| sum + tank.water.volume())
    }

    fn stored(&self) -> f64 {
        let in_pipes = self.links.iter().map(|link| link.water.integral());
        let in_tanks = self.tanks.iter().map(|tank| tank.water.integral());
        in_pipes.chain(in_tanks).sum::<f64>() + self.volume() * self.offset_after(0.0)
    }

    /// Moves the water over one hydraulic step.
    #[doc(hidden)]
    pub fn carry(&mut self, step: &StepFlows) {
        if !self.is_idle && step.seconds > 0 {
            self.seconds = step.seconds as f64;
            self.tolerance.offset = self.offset_after(0.5 * self.seconds);
            let in_tanks = self.volume() - self.pipe_volume;
            self.begin_sources(step);
            self.begin_links(&step.flows);
            self.begin_tanks(&step.tank_volumes);
            self.visit_nodes();
            self.settle_still_nodes();
            if self.analysis == Analysis::Age {
                self.balance.formed += 0.5 * (self.pipe_volume + in_tanks + self.volume()) * self.seconds / HOUR;
            }
        }
        self.time += step.seconds;
    }

    fn begin_sources(&mut self, step: &StepFlows) {
        let mut largest_flow = None;
        for source in &mut self.sources {
            source.strength_now = source.strengths[(step.pattern_period % source.strengths.len() as u64) as usize];
            // A source of mass gives at least the concentration that it would in the largest flow.
            let dilution = match source.kind {
                SourceKind::Mass => *largest_flow.get_or_insert_with(|| {
                    LITRES_IN_A_CUBIC_METRE * step.flows.iter().fold(1e-3, |most, flow| flow.abs().max(most))
                }),
                _ => 1.0,
            };
            self.tolerance.absolute = self.tolerance.absolute.max(CHEMICAL_TOLERANCE * source.strength_now / dilution);
        }
    }

    fn begin_links(&mut self, flows: &[f64]) {
        self.waiting.fill(0);
        for (link, &flow) in self.links.iter_mut().zip(flows) {
            link.flow = if flow.abs() > STILL { flow } else { 0.0 };
            link.is_flushed = link.is_flushed_in(self.seconds);
            self.waiting[link.ends[usize::from(flow > 0.0)] as usize] += u32::from(link.is_flushed);
            if link.flow != 0.0 {
                link.water.orient(flow < 0.0);
            }
            if let Some(kinetics) = &mut link.kinetics {
                let (flow, volume, seconds) = (link.flow.abs(), link.volume, self.seconds);
                kinetics.set_flow(flow);
                let passage = Passage { volume, inflow: flow, outflow: flow, seconds, kinetics: &kinetics.now };
                self.balance.formed += link.water.react(&passage, self.tolerance, &mut self.streams.spares[0]);
            }
        }
    }

    fn begin_tanks(&mut self, volumes: &[f64]) {
        for (index, tank) in self.tanks.iter_mut().enumerate() {
            let [mut inflow, mut outflow] = [0.0; 2];
            for port in self.ports.of(tank.node) {
                let flow = port.inflow(&self.links[port.link as usize]);
                *(if flow > 0.0 { &mut inflow } else { &mut outflow }) += flow.abs();
            }
            let gain = volumes.get(index).map(|volume| (volume.max(0.0) - tank.water.volume()) / self.seconds);
            tank.overflow = gain.map(|gain| inflow - outflow - gain).filter(|flow| flow.abs() > STILL).unwrap_or(0.0);
            let flows = [inflow + (-tank.overflow).max(0.0), outflow + tank.overflow.max(0.0)];
            self.balance.formed += tank.water.begin(flows, self.seconds, self.tolerance, &mut self.streams.spares[0]);
        }
    }
}

/// The quality with which a node starts, and its source.
fn start_of(network: &Network, analysis: Analysis, node: NodeId) -> (f64, Option<Source>) {
    let source = |kind, strengths| Source { kind, strengths, strength_now: 0.0 };
    match analysis {
        Analysis::Age => (network[node].initial_quality, None),
        Analysis::Trace(traced) if traced == node => (TRACED, Some(source(SourceKind::Setpoint, vec![TRACED]))),
        Analysis::Trace(_) if network[node].as_tank().is_some() => (network[node].initial_quality.min(TRACED), None),
        Analysis::Trace(_) => (0.0, None),
        Analysis::Chemical => {
            let given = network[node].quality_source().filter(|given| given.strength > 0.0).map(|given| {
                let multipliers = given.pattern.map_or(&[1.0][..], |id| &network.patterns[id.index()].multipliers);
                source(given.kind, multipliers.iter().map(|factor| given.strength * factor.max(0.0)).collect())
            });
            (network[node].initial_quality, given)
        }
    }
}
