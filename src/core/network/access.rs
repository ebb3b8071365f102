//! Reading and editing a network's elements by their handles.

use super::{
    Component, Conduit, Control, EnergyPrices, FlowController, Fluid, Junction, Link, LinkId, Network, Node, NodeId,
    NodeKind, Options, Orifice, PatternId, Pump, Rule, Tank, Times, Turbine, Valve, repeated_id,
};
use crate::{Error, Result};

fn foreign(element: &str) -> Error {
    Error::input(format!("the {element} is of another network"))
}

/// Defines a pair of methods for each kind of node or link, which give its properties to be read and to be changed.
macro_rules! by_kind {
    ($handle:ident: $id:ty, $get:ident, $list:ident.$field:ident as $kinds:ident;
     $($noun:literal: $kind:ident, $read:ident, $change:ident;)*) => {$(
        #[doc = concat!("The properties of ", $noun, ".\n\n# Errors")]
        #[doc = concat!("If the ", stringify!($handle), " is not ", $noun, " of this network.")]
        pub fn $read(&self, $handle: $id) -> Result<&$kind> {
            let element = self.$get($handle)?;
            match &element.$field {
                $kinds::$kind(properties) => Ok(properties),
                _ => Err(Error::input(format!("{} is not {}", element.label(), $noun))),
            }
        }

        #[doc = concat!("The properties of ", $noun, ", to be changed.\n\n# Errors")]
        #[doc = concat!("If the ", stringify!($handle), " is not ", $noun, " of this network.")]
        pub fn $change(&mut self, $handle: $id) -> Result<&mut $kind> {
            self.$read($handle)?;
            match &mut self.$list[$handle.index()].$field {
                $kinds::$kind(properties) => Ok(properties),
                _ => unreachable!("its kind has been checked"),
            }
        }
    )*};
}

/// Nodes and links.
impl Network {
    /// The node that a handle refers to.
    ///
    /// # Errors
    /// If the network has no such node.
    pub fn get_node(&self, node: NodeId) -> Result<&Node> {
        self.nodes.get(node.index()).ok_or_else(|| foreign("node"))
    }

    /// The link that a handle refers to.
    ///
    /// # Errors
    /// If the network has no such link.
    pub fn get_link(&self, link: LinkId) -> Result<&Link> {
        self.links.get(link.index()).ok_or_else(|| foreign("link"))
    }

    /// Changes anything about a node, including its id and its kind, and returns what `edit` returns.
    /// The node keeps its handle and its links.
    ///
    /// # Errors
    /// If the network has no such node, or another node has the new id. The network is then unchanged.
    pub fn edit_node<T>(&mut self, node: NodeId, edit: impl FnOnce(&mut Node) -> T) -> Result<T> {
        let mut edited = self.get_node(node)?.clone();
        let outcome = edit(&mut edited);
        let Self { nodes, node_index, .. } = self;
        node_index
            .rename(node.index(), &edited.id, |index| &nodes[index].id)
            .map_err(|_| repeated_id("nodes", &edited.id))?;
        nodes[node.index()] = edited;
        Ok(outcome)
    }

    /// Changes anything about a link, including its id, its ends and its component, and returns what `edit` returns.
    /// The link keeps its handle.
    ///
    /// # Errors
    /// If the network has no such link, another link has the new id, or an end is not a node of this network.
    /// The network is then unchanged.
    pub fn edit_link<T>(&mut self, link: LinkId, edit: impl FnOnce(&mut Link) -> T) -> Result<T> {
        let mut edited = self.get_link(link)?.clone();
        let outcome = edit(&mut edited);
        self.check_ends(&edited)?;
        let Self { links, link_index, .. } = self;
        link_index
            .rename(link.index(), &edited.id, |index| &links[index].id)
            .map_err(|_| repeated_id("links", &edited.id))?;
        links[link.index()] = edited;
        Ok(outcome)
    }

    by_kind! {
        node: NodeId, get_node, nodes.kind as NodeKind;
        "a junction": Junction, junction, junction_mut;
        "a storage tank": Tank, tank, tank_mut;
    }

    by_kind! {
        link: LinkId, get_link, links.component as Component;
        "a pipe": Conduit, pipe, pipe_mut;
        "a pump": Pump, pump, pump_mut;
        "a valve": Valve, valve, valve_mut;
        "a turbine": Turbine, turbine, turbine_mut;
        "an orifice": Orifice, orifice, orifice_mut;
        "a flow controller": FlowController, flow_controller, flow_controller_mut;
    }
}

/// Patterns, controls and rules.
impl Network {
    /// The multipliers of a pattern.
    ///
    /// # Errors
    /// If the network has no such pattern.
    pub fn multipliers(&self, pattern: PatternId) -> Result<&[f64]> {
        Ok(&self.patterns.get(pattern.index()).ok_or_else(|| foreign("pattern"))?.multipliers)
    }

    /// The multipliers of a pattern, to be changed.
    ///
    /// # Errors
    /// If the network has no such pattern.
    pub fn multipliers_mut(&mut self, pattern: PatternId) -> Result<&mut Vec<f64>> {
        Ok(&mut self.patterns.get_mut(pattern.index()).ok_or_else(|| foreign("pattern"))?.multipliers)
    }

    /// The id of a pattern.
    ///
    /// # Errors
    /// If the network has no such pattern.
    pub fn pattern_id(&self, pattern: PatternId) -> Result<&str> {
        Ok(&self.patterns.get(pattern.index()).ok_or_else(|| foreign("pattern"))?.id)
    }

    /// Changes the id of a pattern.
    ///
    /// # Errors
    /// If the network has no such pattern, or another pattern has the id.
    pub fn set_pattern_id(&mut self, pattern: PatternId, id: &str) -> Result<()> {
        if self.pattern_id(pattern)? != id && self.pattern(id).is_some() {
            return Err(repeated_id("patterns", id));
        }
        self.patterns[pattern.index()].id = id.into();
        Ok(())
    }

    /// The simple controls. Where several act on a link at once, the last one wins.
    pub fn controls(&self) -> &[Control] {
        &self.controls
    }

    /// The simple controls, to be added to, changed or removed.
    pub fn controls_mut(&mut self) -> &mut Vec<Control> {
        &mut self.controls
    }

    /// The rule-based controls.
    pub fn rules(&self) -> &[Rule] {
        &self.rules
    }

    /// The rule-based controls, to be added to, changed or removed.
    pub fn rules_mut(&mut self) -> &mut Vec<Rule> {
        &mut self.rules
    }
}

/// What holds for the whole network.
impl Network {
    /// The title, which may be empty or have several lines.
    pub fn title(&self) -> &str {
        &self.title
    }

    /// Changes the title.
    pub fn set_title(&mut self, title: &str) {
        self.title = title.into();
    }

    /// The coordinate reference system of the positions, where it is known.
    pub fn crs(&self) -> Option<&str> {
        self.crs.as_deref()
    }

    /// Names the coordinate reference system of the positions, such as `EPSG:27700` or `local`. No position is
    /// converted. The name is checked when the network is saved.
    pub fn set_crs(&mut self, crs: Option<&str>) {
        self.crs = crs.map(Into::into);
    }

    /// The properties of the water.
    pub fn fluid(&self) -> &Fluid {
        &self.fluid
    }

    /// The properties of the water, to be changed.
    pub fn fluid_mut(&mut self) -> &mut Fluid {
        &mut self.fluid
    }

    /// The options for demands and emitters.
    pub fn options(&self) -> &Options {
        &self.options
    }

    /// The options for demands and emitters, to be changed.
    pub fn options_mut(&mut self) -> &mut Options {
        &mut self.options
    }

    /// The duration and the time steps.
    pub fn times(&self) -> &Times {
        &self.times
    }

    /// The duration and the time steps, to be changed.
    pub fn times_mut(&mut self) -> &mut Times {
        &mut self.times
    }

    /// What pumping costs.
    pub fn energy_prices(&self) -> &EnergyPrices {
        &self.energy
    }

    /// What pumping costs, to be changed.
    pub fn energy_prices_mut(&mut self) -> &mut EnergyPrices {
        &mut self.energy
    }
}
