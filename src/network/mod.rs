//! The model: nodes, the components that link them, and how both change with time.
//!
//! Everything here is in SI units. A pressure is held as the height in metres of the water
//! column that it supports.

mod bulk;
mod component;
mod control;
mod curve;
mod edit;
mod index;
mod lint;
mod node;
mod settings;
mod validate;

use compact_str::CompactString;

pub use component::{Component, Conduit, FlowController, Friction, Orifice, Pump, Turbine, Valve};
pub(crate) use component::{Efficiency, Leak, PumpDrive, ValveKind};
pub(crate) use control::{Action, Command, Comparison, Condition, Control, LinkAction, Observed, Rule, Test, Trigger};
pub(crate) use curve::Curve;
pub(crate) use edit::unused_name;
use index::NameIndex;
pub(crate) use node::{Demand, Junction, NodeKind, PressureLimits, TankShape};
pub use node::{Node, Tank};
pub use settings::Stepping;
pub(crate) use settings::{Constants, DarcyFormula, EnergyPrices, Fluid, Options, STANDARD_GRAVITY, Times};
pub(crate) use validate::Subject;

use crate::{Error, Result};

macro_rules! handle {
    ($(#[$doc:meta])* $visibility:vis $name:ident) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        $visibility struct $name(u32);

        impl $name {
            pub(crate) fn at(index: usize) -> Self {
                Self(index as u32)
            }

            /// Its position in the order in which they were added.
            $visibility fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

handle!(
    /// Refers to a node of one [`Network`].
    pub NodeId
);
handle!(
    /// Refers to a link of one [`Network`].
    pub LinkId
);
handle!(pub(crate) PatternId);

/// Whether a link passes water.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Status {
    /// It passes water by its own loss law. A pump is running; a valve is wide open.
    Open,
    /// It is holding its setting.
    Active,
    /// It passes no water.
    Closed,
}

impl Status {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Open => "open",
            Self::Active => "active",
            Self::Closed => "closed",
        }
    }
}

/// A component placed between two nodes. Flow from `from` to `to` is positive.
#[derive(Debug, Clone, PartialEq)]
pub struct Link {
    pub(crate) id: CompactString,
    pub(crate) from: NodeId,
    pub(crate) to: NodeId,
    pub(crate) component: Component,
    /// The status at the start. A valve that is not `Active` ignores its setting.
    pub(crate) status: Status,
    pub(crate) description: Option<Box<str>>,
    /// Bends in its line on the map.
    pub(crate) vertices: Vec<[f64; 2]>,
}

impl Link {
    /// Its start and its end.
    pub(crate) fn ends(&self) -> [NodeId; 2] {
        [self.from, self.to]
    }

    /// Joins its start (0) or its end (1) to another node.
    pub(crate) fn move_end(&mut self, end: usize, node: NodeId) {
        *[&mut self.from, &mut self.to][end] = node;
    }

    pub(crate) fn new(id: &str, from: NodeId, to: NodeId, component: Component) -> Self {
        let status = component.usual_status();
        Self { id: id.into(), from, to, component, status, description: None, vertices: Vec::new() }
    }

    /// Its kind and id, as messages name it: `pipe P7`.
    pub(crate) fn label(&self) -> String {
        format!("{} {}", self.component.noun(), self.id)
    }
}

/// Multipliers that follow each other at the pattern step, and then repeat.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Pattern {
    pub id: CompactString,
    pub multipliers: Vec<f64>,
}

/// A water network: its layout, its water and its operation over time.
///
/// Build one here or read one with [`load`](crate::load), then hand it to a
/// [`Model`](crate::Model), which checks and solves it.
#[derive(Debug, Clone, Default)]
pub struct Network {
    pub(crate) title: String,
    /// The coordinate system of its positions, where that is known.
    pub(crate) crs: Option<String>,
    pub(crate) nodes: Vec<Node>,
    pub(crate) links: Vec<Link>,
    pub(crate) patterns: Vec<Pattern>,
    pub(crate) controls: Vec<Control>,
    pub(crate) rules: Vec<Rule>,
    pub(crate) fluid: Fluid,
    pub(crate) options: Options,
    pub(crate) times: Times,
    pub(crate) energy: EnergyPrices,
    node_index: NameIndex,
    link_index: NameIndex,
}

impl Network {
    /// An empty network of water at 20 °C, to be solved for one instant.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a node.
    ///
    /// # Errors
    /// If another node has its id.
    pub fn add_node(&mut self, node: Node) -> Result<NodeId> {
        let id = node.id.clone();
        self.insert_node(node).map_err(|_| Error::input(format!("two nodes have the id \"{id}\"")))
    }

    /// Joins two nodes with a component. Flow from `from` to `to` is positive.
    ///
    /// # Errors
    /// If another link has this id, or an end is not a node of this network.
    pub fn add_link(&mut self, id: &str, from: NodeId, to: NodeId, component: impl Into<Component>) -> Result<LinkId> {
        if from.index().max(to.index()) >= self.nodes.len() {
            return Err(Error::input(format!("link {id} ends at a node of another network")));
        }
        self.insert_link(Link::new(id, from, to, component.into()))
            .map_err(|_| Error::input(format!("two links have the id \"{id}\"")))
    }

    /// Sets how many seconds a simulation covers. Zero is a single instant.
    pub fn set_duration(&mut self, seconds: u64) {
        self.times.duration = seconds;
    }

    /// Sets how tank levels are advanced.
    pub fn set_stepping(&mut self, stepping: Stepping) {
        self.times.stepping = stepping;
    }

    /// Sets the water's temperature in °C, which gives its density and viscosity unless
    /// the network states those.
    pub fn set_temperature(&mut self, celsius: f64) {
        self.fluid.temperature = celsius;
    }

    /// The node with this id.
    pub fn node(&self, id: &str) -> Option<NodeId> {
        self.node_index.find(id, |index| &self.nodes[index].id).map(NodeId::at)
    }

    /// The link with this id.
    pub fn link(&self, id: &str) -> Option<LinkId> {
        self.link_index.find(id, |index| &self.links[index].id).map(LinkId::at)
    }

    /// Every node with its id, in the order added.
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = (NodeId, &str)> {
        self.nodes.iter().enumerate().map(|(index, node)| (NodeId::at(index), node.id.as_str()))
    }

    /// Every link with its id, in the order added.
    pub fn links(&self) -> impl ExactSizeIterator<Item = (LinkId, &str)> {
        self.links.iter().enumerate().map(|(index, link)| (LinkId::at(index), link.id.as_str()))
    }

    /// Adds a node, or returns the one that already has its id.
    pub(crate) fn insert_node(&mut self, node: Node) -> Result<NodeId, NodeId> {
        let index = self.nodes.len();
        self.node_index.insert(&node.id, index, |other| &self.nodes[other].id).map_err(NodeId::at)?;
        self.nodes.push(node);
        Ok(NodeId::at(index))
    }

    /// Adds a link, or returns the one that already has its id.
    pub(crate) fn insert_link(&mut self, link: Link) -> Result<LinkId, LinkId> {
        let index = self.links.len();
        self.link_index.insert(&link.id, index, |other| &self.links[other].id).map_err(LinkId::at)?;
        self.links.push(link);
        Ok(LinkId::at(index))
    }

    /// The multiplier that a pattern gives at a time; 1 where there is no pattern.
    pub(crate) fn multiplier(&self, pattern: Option<PatternId>, time: u64) -> f64 {
        pattern.map_or(1.0, |pattern| {
            let multipliers = &self.patterns[pattern.index()].multipliers;
            multipliers[(self.times.pattern_period(time) % multipliers.len() as u64) as usize]
        })
    }

    /// Every link that a control or a rule can change.
    pub(crate) fn controlled_links(&self) -> impl Iterator<Item = LinkId> {
        let by_rules = self.rules.iter().flat_map(|rule| rule.then.iter().chain(&rule.otherwise));
        self.controls.iter().map(|control| &control.action).chain(by_rules).map(|action| action.link)
    }
}

#[doc(hidden)]
impl std::ops::Index<NodeId> for Network {
    type Output = Node;

    fn index(&self, node: NodeId) -> &Node {
        &self.nodes[node.index()]
    }
}

#[doc(hidden)]
impl std::ops::Index<LinkId> for Network {
    type Output = Link;

    fn index(&self, link: LinkId) -> &Link {
        &self.links[link.index()]
    }
}
