//! Changes to a model that keep its analysis and its last solution.

use super::Model;
use crate::network::{Component, Demand, Friction, Junction, Link, LinkId, Node, NodeId, NodeKind, Status, Subject};
use crate::physics::OutflowLaw;
use crate::{Error, Result};

/// Edits in place, for loops that solve a network many times. Each changes the model's network, and the next solve
/// gives what a new model of that network would give, within the solver's tolerance. For any other change, edit
/// [the network](Self::into_network) and make a new model.
impl Model {
    /// Changes the bore of a pipe or a valve, in metres.
    ///
    /// # Errors
    /// If the link has no bore, or the bore makes no sense. The model is then unchanged.
    pub fn set_diameter(&mut self, link: LinkId, diameter: f64) -> Result<()> {
        // A design loop spends most of its time here, so the bore is swapped without the copy that `edit_link` keeps.
        let swap = |link: &mut Link, diameter| match &mut link.component {
            Component::Conduit(conduit) => Ok(std::mem::replace(&mut conduit.diameter, diameter)),
            Component::Valve(valve) => Ok(std::mem::replace(&mut valve.diameter, diameter)),
            _ => Err(link.lacks("diameter")),
        };
        self.network.get_link(link)?;
        let before = swap(&mut self.network.links[link.index()], diameter)?;
        if let Err(error) = self.network.validate_part(Subject::Link(link)) {
            return swap(&mut self.network.links[link.index()], before).and(Err(error));
        }
        self.engine.refresh_link(&self.network, link);
        Ok(())
    }

    /// Changes a pipe's roughness, in the same friction formula or another.
    ///
    /// # Errors
    /// If the link is no pipe, or the roughness makes no sense. The model is then unchanged.
    pub fn set_roughness(&mut self, link: LinkId, friction: Friction) -> Result<()> {
        self.edit_link(link, |link| {
            let Component::Conduit(conduit) = &mut link.component else { return Err(link.lacks("roughness")) };
            conduit.friction = friction;
            Ok(())
        })
    }

    /// Changes the [setting](Component::setting) with which a link starts. Its status stays as it is, so a valve that
    /// is fixed open or closed still ignores its setting. A pump with a speed pattern still follows that pattern.
    ///
    /// # Errors
    /// If the link has no setting, or the setting makes no sense. The model is then unchanged.
    pub fn set_setting(&mut self, link: LinkId, setting: f64) -> Result<()> {
        self.edit_link(link, |link| link.set_setting(setting))
    }

    /// Changes the status with which a link starts, as [`Link::set_status`] does.
    ///
    /// # Errors
    /// If the network has no such link.
    pub fn set_status(&mut self, link: LinkId, status: Status) -> Result<()> {
        self.edit_link(link, |link| {
            link.set_status(status);
            Ok(())
        })
    }

    /// Puts another size in a pipe's place, unchecked.
    #[doc(hidden)]
    pub fn resize(&mut self, link: LinkId, diameter: f64, friction: Friction) {
        if let Component::Conduit(conduit) = &mut self.network.links[link.index()].component {
            (conduit.diameter, conduit.friction) = (diameter, friction);
            self.engine.refresh_link(&self.network, link);
        }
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
        let first = self.network.get_node(node)?.as_junction().and_then(|junction| junction.demands.first());
        self.set_demands(node, [Demand { pattern: first.and_then(|demand| demand.pattern), ..Demand::steady(flow) }])
    }

    /// Replaces a junction's demands with these, each with its own pattern.
    ///
    /// # Errors
    /// If the node is no junction, or a demand makes no sense. The model is then unchanged.
    pub fn set_demands(&mut self, node: NodeId, demands: impl IntoIterator<Item = Demand>) -> Result<()> {
        self.edit_junction(node, "demand", |junction| junction.set_demands(demands))?;
        self.engine.demands.replace(node, self.network.junction(node)?.demands());
        Ok(())
    }

    /// Changes the head of a reservoir, in metres. Its pattern still multiplies that head. Its elevation stays as it
    /// is, so its pressure changes too.
    ///
    /// # Errors
    /// If the node is no reservoir, or the head makes no sense. The model is then unchanged.
    pub fn set_reservoir_head(&mut self, node: NodeId, head: f64) -> Result<()> {
        self.edit_node(node, |node| {
            let NodeKind::Boundary { head: old, .. } = &mut node.kind else {
                return Err(Error::input(format!("{} is not a reservoir", node.label())));
            };
            *old = head;
            Ok(())
        })?;
        self.engine.solver.set_level(node, head);
        Ok(())
    }

    /// Changes the level at which a storage tank starts, in metres above its floor.
    ///
    /// # Errors
    /// If the node is no storage tank, or the level is outside the tank's range. The model is then unchanged.
    pub fn set_tank_level(&mut self, node: NodeId, level: f64) -> Result<()> {
        self.edit_node(node, |node| {
            let NodeKind::Tank(tank) = &mut node.kind else {
                return Err(Error::input(format!("{} is not a storage tank", node.label())));
            };
            tank.level = level;
            Ok(())
        })?;
        self.engine.set_initial_level(node, level);
        Ok(())
    }

    /// Changes a link and tells the solver, or takes the change back if it makes no sense.
    fn edit_link(&mut self, link: LinkId, edit: impl FnOnce(&mut Link) -> Result<()>) -> Result<()> {
        let Link { component, status, .. } = self.network.get_link(link)?;
        let before = (component.clone(), *status);
        edit(&mut self.network.links[link.index()])?;
        if let Err(error) = self.network.validate_part(Subject::Link(link)) {
            let edited = &mut self.network.links[link.index()];
            (edited.component, edited.status) = before;
            return Err(error);
        }
        self.engine.refresh_link(&self.network, link);
        Ok(())
    }

    /// Changes a node, or takes the change back if it makes no sense.
    fn edit_node<T>(&mut self, node: NodeId, edit: impl FnOnce(&mut Node) -> Result<T>) -> Result<T> {
        let before = self.network.get_node(node)?.kind.clone();
        let outcome = edit(&mut self.network.nodes[node.index()])?;
        if let Err(error) = self.network.validate_part(Subject::Node(node)) {
            self.network.nodes[node.index()].kind = before;
            return Err(error);
        }
        Ok(outcome)
    }

    fn edit_junction<T>(&mut self, node: NodeId, property: &str, edit: impl FnOnce(&mut Junction) -> T) -> Result<T> {
        self.edit_node(node, |node| match node.as_junction_mut() {
            Some(junction) => Ok(edit(junction)),
            None => Err(Error::input(format!("{} has no {property}", node.label()))),
        })
    }
}
