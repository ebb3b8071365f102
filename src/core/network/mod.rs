//! Everything that a network file can hold: nodes, links, patterns, controls, rules, options and water quality.
//!
//! All values are in SI units. A pressure is the height in metres of the column of water that it supports.
//!
//! A [`Network`] accepts any value while it is being edited. [`Network::validate`] lists those that make no sense,
//! and so does [`Model::new`](crate::simulation::Model::new).
//!
//! ```
//! use leat::network::{Action, Conduit, Control, Demand, Friction, Network, Node, Status, Trigger};
//!
//! let mut network = Network::new();
//! let spring = network.add_node(Node::reservoir("spring", 60.0))?;
//! let village = network.add_node(Node::junction("village", 10.0, 0.0))?;
//! let main = network.add_link("main", spring, village, Conduit::new(500.0, 0.1, Friction::HazenWilliams(120.0)))?;
//!
//! let day = network.add_pattern("day", [0.5, 1.5])?;
//! network.junction_mut(village)?.set_demands([Demand::patterned(0.004, day)]);
//! network.pipe_mut(main)?.length = 650.0;
//! network.controls_mut().push(Control::new(main, Action::Status(Status::Closed), Trigger::Time(7200)));
//! network.times_mut().duration = 3 * 3600;
//!
//! let results = leat::Model::new(network)?.simulate()?;
//! let litres: Vec<f64> = results.snapshots().iter().map(|state| (1000.0 * state.flow(main)).round()).collect();
//! assert_eq!(litres, [2.0, 6.0, 0.0, 0.0]);
//! # Ok::<(), leat::Error>(())
//! ```
//!
//! # Handles
//!
//! A [`NodeId`], [`LinkId`] or [`PatternId`] is a position in one network, and is valid in that network's clones too.
//! In any other network, it refers to the element at the same position, and gives an error if there is none.

mod access;
mod bulk;
mod component;
mod control;
mod curve;
mod edit;
mod index;
mod link;
mod lint;
mod machine;
mod node;
mod quality;
mod remark;
mod removal;
mod settings;
mod station;
mod validate;
mod valve;
mod wall;

use compact_str::CompactString;

pub use component::{Component, Conduit, FlowController, Friction, Leak, Orifice};
#[doc(hidden)]
pub use control::Command;
pub use control::{Action, Comparison, Condition, Control, LinkAction, Observed, Rule, Threshold, Trigger};
pub use curve::Curve;
#[doc(hidden)]
pub use edit::unused_name;
use index::NameIndex;
pub use link::{Link, Status};
pub use machine::{Efficiency, Pump, PumpDrive, Turbine};
pub use node::{Demand, Junction, Node, NodeKind, PressureLimits, Tank, TankShape};
pub use quality::{Analysis, Mixing, PipeReactions, QualityOptions, QualitySource, Reactions, SourceKind, WallOrder};
#[doc(hidden)]
pub use remark::Remark;
#[doc(hidden)]
pub use settings::STANDARD_GRAVITY;
pub use settings::{Constants, DarcyFormula, EnergyPrices, Fluid, Options, Stepping, Times};
pub use station::TurbineStation;
#[doc(hidden)]
pub use validate::Subject;
pub use valve::{Valve, ValveKind};
pub use wall::{PipeMaterial, PipeWall};

use crate::{Error, Result};

macro_rules! handle {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(u32);

        impl $name {
            #[doc(hidden)]
            #[inline]
            pub fn at(index: usize) -> Self {
                Self(index as u32)
            }

            /// Its position in the order in which they were added.
            #[inline]
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

handle!(
    /// Refers to a node of one [`Network`].
    NodeId
);
handle!(
    /// Refers to a link of one [`Network`].
    LinkId
);
handle!(
    /// Refers to a pattern of one [`Network`].
    PatternId
);

/// Multipliers that follow each other at the pattern step, and then repeat.
#[derive(Debug, Clone, PartialEq)]
#[doc(hidden)]
pub struct Pattern {
    pub id: CompactString,
    pub multipliers: Vec<f64>,
}

/// A water network: its layout, its water and its operation over time.
///
/// Build one here or read one with `leat::load`, then hand it to a
/// [`Model`](crate::simulation::Model), which checks and solves it.
#[derive(Debug, Clone, Default)]
pub struct Network {
    #[doc(hidden)]
    pub title: String,
    /// The coordinate system of its positions, where that is known.
    #[doc(hidden)]
    pub crs: Option<String>,
    #[doc(hidden)]
    pub nodes: Vec<Node>,
    #[doc(hidden)]
    pub links: Vec<Link>,
    #[doc(hidden)]
    pub patterns: Vec<Pattern>,
    #[doc(hidden)]
    pub controls: Vec<Control>,
    #[doc(hidden)]
    pub rules: Vec<Rule>,
    #[doc(hidden)]
    pub fluid: Fluid,
    #[doc(hidden)]
    pub options: Options,
    #[doc(hidden)]
    pub times: Times,
    #[doc(hidden)]
    pub energy: EnergyPrices,
    #[doc(hidden)]
    pub quality: QualityOptions,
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
        self.insert_node(node).map_err(|_| repeated_id("nodes", &id))
    }

    /// Joins two nodes with a component. Flow from `from` to `to` is positive.
    ///
    /// # Errors
    /// If another link has this id, or an end is not a node of this network.
    pub fn add_link(&mut self, id: &str, from: NodeId, to: NodeId, component: impl Into<Component>) -> Result<LinkId> {
        let link = Link::new(id, from, to, component.into());
        self.check_ends(&link)?;
        self.insert_link(link).map_err(|_| repeated_id("links", id))
    }

    fn check_ends(&self, link: &Link) -> Result<()> {
        if link.ends().iter().any(|end| end.index() >= self.nodes.len()) {
            return Err(Error::input(format!("link {} ends at a node of another network", link.id)));
        }
        Ok(())
    }

    /// Adds a time pattern. Each multiplier holds for one [pattern step](Times::pattern_step), and the pattern repeats
    /// after the last.
    ///
    /// # Errors
    /// If another pattern has this id.
    pub fn add_pattern(&mut self, id: &str, multipliers: impl Into<Vec<f64>>) -> Result<PatternId> {
        if self.pattern(id).is_some() {
            return Err(repeated_id("patterns", id));
        }
        self.patterns.push(Pattern { id: id.into(), multipliers: multipliers.into() });
        Ok(PatternId::at(self.patterns.len() - 1))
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

    /// The pattern with this id.
    pub fn pattern(&self, id: &str) -> Option<PatternId> {
        self.patterns.iter().position(|pattern| pattern.id == id).map(PatternId::at)
    }

    /// Every node with its id, in the order added.
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = (NodeId, &str)> {
        self.nodes.iter().enumerate().map(|(index, node)| (NodeId::at(index), node.id.as_str()))
    }

    /// Every link with its id, in the order added.
    pub fn links(&self) -> impl ExactSizeIterator<Item = (LinkId, &str)> {
        self.links.iter().enumerate().map(|(index, link)| (LinkId::at(index), link.id.as_str()))
    }

    /// Every pattern with its id, in the order added.
    pub fn patterns(&self) -> impl ExactSizeIterator<Item = (PatternId, &str)> {
        self.patterns.iter().enumerate().map(|(index, pattern)| (PatternId::at(index), pattern.id.as_str()))
    }

    /// Adds a node, or returns the one that already has its id.
    #[doc(hidden)]
    pub fn insert_node(&mut self, node: Node) -> Result<NodeId, NodeId> {
        let index = self.nodes.len();
        self.node_index.insert(&node.id, index, |other| &self.nodes[other].id).map_err(NodeId::at)?;
        self.nodes.push(node);
        Ok(NodeId::at(index))
    }

    /// Adds a link, or returns the one that already has its id.
    #[doc(hidden)]
    pub fn insert_link(&mut self, link: Link) -> Result<LinkId, LinkId> {
        let index = self.links.len();
        self.link_index.insert(&link.id, index, |other| &self.links[other].id).map_err(LinkId::at)?;
        self.links.push(link);
        Ok(LinkId::at(index))
    }

    /// The multiplier that a pattern gives at a time; 1 where there is no pattern.
    #[doc(hidden)]
    pub fn multiplier(&self, pattern: Option<PatternId>, time: u64) -> f64 {
        pattern.map_or(1.0, |pattern| {
            let multipliers = &self.patterns[pattern.index()].multipliers;
            multipliers[(self.times.pattern_period(time) % multipliers.len() as u64) as usize]
        })
    }

    /// Every link that a control or a rule can change.
    #[doc(hidden)]
    pub fn controlled_links(&self) -> impl Iterator<Item = LinkId> {
        let by_rules = self.rules.iter().flat_map(|rule| rule.then.iter().chain(&rule.otherwise));
        self.controls.iter().map(|control| &control.action).chain(by_rules).map(|action| action.link)
    }
}

fn repeated_id(elements: &str, id: &str) -> Error {
    Error::input(format!("two {elements} have the id \"{id}\""))
}

#[doc(hidden)]
impl std::ops::Index<NodeId> for Network {
    type Output = Node;

    #[inline]
    fn index(&self, node: NodeId) -> &Node {
        &self.nodes[node.index()]
    }
}

#[doc(hidden)]
impl std::ops::Index<LinkId> for Network {
    type Output = Link;

    #[inline]
    fn index(&self, link: LinkId) -> &Link {
        &self.links[link.index()]
    }
}
