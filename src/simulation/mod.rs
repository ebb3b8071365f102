//! Time: patterns, tanks, controls, rules and energy.
//!
//! Each state is handed to an [`Observer`] and then overwritten, so memory does not grow with
//! the duration.

mod controls;
mod demands;
mod diagnosis;
mod energy;
mod engine;
mod matrices;
mod observer;
mod pressures;
mod rules;
mod state;
mod stepping;
mod summary;
mod tanks;

use crate::monitor::Monitor;
use crate::network::{Component, Demand, Friction, Junction, LinkId, Network, NodeId};
use crate::physics::OutflowLaw;
use crate::{Error, Result, Warning};
pub(crate) use energy::MachineEnergy;
use engine::Engine;
pub use matrices::Residuals;
pub use observer::Observer;
pub(crate) use observer::Observers;
pub(crate) use pressures::Pressures;
pub use state::State;
pub(crate) use summary::{PressureAt, Summary, SummaryObserver};

/// A network that has been checked and analysed, ready to be solved any number of times.
///
/// Each solve starts from the last one, so small changes cost little. Clone a model to solve it
/// on several threads.
#[derive(Debug, Clone)]
pub struct Model {
    network: Network,
    engine: Engine,
}

impl Model {
    /// Checks and analyses a network.
    ///
    /// # Errors
    /// Lists everything in the network that makes no sense.
    pub fn new(network: Network) -> Result<Self> {
        network.validate()?;
        Self::of_valid(network)
    }

    /// For a network that a reader has already checked.
    pub(crate) fn of_valid(network: Network) -> Result<Self> {
        Ok(Self { engine: Engine::new(&network)?, network })
    }

    /// The network, with any changes made here.
    pub fn network(&self) -> &Network {
        &self.network
    }

    /// Solves the first instant.
    ///
    /// # Errors
    /// If no state satisfies the equations.
    pub fn solve(&mut self) -> Result<State<'_>> {
        self.engine.restart(&self.network);
        self.engine.settle(&self.network)?;
        Ok(self.engine.state(&self.network))
    }

    /// Simulates the network's whole duration.
    ///
    /// # Errors
    /// If a time is reached at which no state satisfies the equations. The observer has then seen
    /// every state before it.
    pub fn run(&mut self, observer: &mut impl Observer) -> Result<()> {
        self.run_monitored(observer, Monitor::default())
    }

    /// As [`Self::run`], reporting its progress and stopping if it is cancelled.
    pub(crate) fn run_monitored(&mut self, observer: &mut dyn Observer, monitor: Monitor<'_>) -> Result<()> {
        self.engine.run(&self.network, observer, monitor)
    }

    /// What a reader of the last solve or run should know: one entry for each condition.
    pub fn warnings(&self) -> Vec<Warning> {
        self.engine.diagnosis.warnings(&self.network)
    }

    /// The state that the last solve or run ended in.
    pub(crate) fn last_state(&self) -> State<'_> {
        self.engine.state(&self.network)
    }

    /// The extremes of pressure in the last solve or run.
    pub(crate) fn pressures(&self) -> &Pressures {
        &self.engine.diagnosis.pressures
    }

    /// Changes the bore of a pipe or a valve, in metres.
    ///
    /// # Errors
    /// If the link has no bore, or the bore makes no sense. The model is then unchanged.
    pub fn set_diameter(&mut self, link: LinkId, diameter: f64) -> Result<()> {
        let before = self.replace_diameter(link, diameter)?;
        if let Err(error) = self.network.validate_link(link) {
            self.replace_diameter(link, before)?;
            return Err(error);
        }
        self.engine.refresh_link(&self.network, link);
        Ok(())
    }

    fn replace_diameter(&mut self, link: LinkId, diameter: f64) -> Result<f64> {
        let link =
            self.network.links.get_mut(link.index()).ok_or_else(|| Error::input("the link is of another network"))?;
        match &mut link.component {
            Component::Conduit(conduit) => Ok(std::mem::replace(&mut conduit.diameter, diameter)),
            Component::Valve(valve) => Ok(std::mem::replace(&mut valve.diameter, diameter)),
            _ => Err(Error::input(format!("{} has no diameter", link.label()))),
        }
    }

    /// Puts another size in a pipe's place, unchecked.
    pub(crate) fn resize(&mut self, link: LinkId, diameter: f64, friction: Friction) {
        if let Component::Conduit(conduit) = &mut self.network.links[link.index()].component {
            (conduit.diameter, conduit.friction) = (diameter, friction);
            self.engine.refresh_link(&self.network, link);
        }
    }

    /// Saves the time that warnings and extremes of pressure take, for a search that reads neither.
    pub(crate) fn without_diagnosis(mut self) -> Self {
        self.engine.is_diagnosed = false;
        self
    }

    /// Gives a junction an emitter that passes `coefficient` m³/s at one metre of pressure, in place
    /// of any that it had. A coefficient of zero shuts the emitter.
    ///
    /// # Errors
    /// If the node is no junction, or the coefficient makes no sense. The model is then unchanged.
    pub fn set_emitter(&mut self, node: NodeId, coefficient: f64) -> Result<()> {
        self.edit_junction(node, "emitter", |junction| junction.emitter = Some(coefficient))?;
        self.engine.solver.set_emitter(node.index(), OutflowLaw::emitter(coefficient, &self.network.options));
        Ok(())
    }

    /// Replaces a junction's demands with one of `flow` m³/s, which follows the pattern that the
    /// first of them had.
    ///
    /// # Errors
    /// If the node is no junction, or the flow makes no sense. The model is then unchanged.
    pub fn set_demand(&mut self, node: NodeId, flow: f64) -> Result<()> {
        let pattern = self.edit_junction(node, "demand", |junction| {
            let pattern = junction.demands.first().and_then(|demand| demand.pattern);
            junction.demands = [Demand { pattern, ..Demand::steady(flow) }].into();
            pattern
        })?;
        self.engine.demands.replace(node, flow, pattern);
        Ok(())
    }

    /// Changes a junction's `property`, and takes the change back if it makes no sense.
    fn edit_junction<T>(&mut self, node: NodeId, property: &str, edit: impl FnOnce(&mut Junction) -> T) -> Result<T> {
        let place =
            self.network.nodes.get_mut(node.index()).ok_or_else(|| Error::input("the node is of another network"))?;
        let before = place.clone();
        let junction =
            place.as_junction_mut().ok_or_else(|| Error::input(format!("{} has no {property}", before.label())))?;
        let outcome = edit(junction);
        if let Err(error) = self.network.validate_node(node) {
            self.network.nodes[node.index()] = before;
            return Err(error);
        }
        Ok(outcome)
    }
}
