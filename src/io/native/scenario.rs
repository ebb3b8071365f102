//! A named variant of a network, in a study's settings.

use super::links::{LinkStatus, Pipe};
use super::nodes::{Junction, Reservoir};
use super::values::{Id, Length, Scalar, Temperature};
use super::{Scope, entry};
use leat_core::network::{Component, Network, Status};
use leat_core::{Code, Warning};

entry! {
    /// A change to a link that the network has.
    Change {
        link: Id;
        diameter: Length,
        /// As the link's own setting is written.
        setting: Scalar,
        status: LinkStatus,
    }

    /// The network with some things added or changed.
    Scenario {
        name: String;
        /// Multiplies every demand.
        demand_factor: f64,
        /// It sets the density and the viscosity, even where the network states them.
        temperature: Temperature,
        junctions: Vec<Junction>,
        reservoirs: Vec<Reservoir>,
        pipes: Vec<Pipe>,
        changes: Vec<Change>,
    }
}

/// A network with a scenario's changes made.
#[derive(Debug, Clone)]
pub struct ScenarioNetwork {
    pub name: String,
    pub network: Network,
    /// The ids of the pipes that the scenario adds or changes.
    pub pipes: Vec<String>,
    /// What looks like a mistake in the scenario.
    pub warnings: Vec<Warning>,
}

impl Scenario {
    /// Makes its changes to a copy of `original`. Every node and link keeps its index.
    pub fn apply(self, original: &Network) -> Result<ScenarioNetwork, String> {
        let mut scope = Scope::new(original.clone());
        let (mut pipes, mut warnings) = (Vec::new(), Vec::new());
        for junction in self.junctions.into_iter().flatten() {
            scope.add_node(junction, Junction::read)?;
        }
        for reservoir in self.reservoirs.into_iter().flatten() {
            scope.add_node(reservoir, Reservoir::read)?;
        }
        for pipe in self.pipes.into_iter().flatten() {
            pipes.push(pipe.id.0.clone());
            scope.add_link(pipe, Pipe::read)?;
        }
        for change in self.changes.into_iter().flatten() {
            pipes.extend(change.diameter.map(|_| change.link.0.clone()).filter(|id| !pipes.contains(id)));
            let link = scope.link(&change.link)?;
            if (change.setting.is_some() || change.status.is_some())
                && original.controlled_links().any(|other| other == link)
            {
                let message =
                    format!("a control or a rule commands {}, and may undo the change to it", original[link].label());
                warnings.push(Warning::new(Code::ChangeOverruled, message).naming([change.link.0.as_str()]));
            }
            change.make(&mut scope)?;
        }
        if let Some(doubt) = scope.doubt(&self.name) {
            return Err(doubt.message);
        }
        let mut network = scope.network;
        let old_slips = original.slips();
        warnings.extend(network.slips().into_iter().filter(|slip| !old_slips.contains(slip)));
        network.options.demand_multiplier *= self.demand_factor.unwrap_or(1.0);
        if let Some(Temperature(temperature)) = self.temperature {
            network.fluid.temperature = temperature;
            network.fluid.density = None;
            network.fluid.viscosity = None;
        }
        match network.faults().into_iter().next() {
            Some((_, message)) => Err(message),
            None => Ok(ScenarioNetwork { name: self.name, network, pipes, warnings }),
        }
    }
}

impl Change {
    fn make(self, scope: &mut Scope) -> Result<(), String> {
        let id = scope.link(&self.link)?;
        let mut link = scope.network[id].clone();
        if let Some(setting) = &self.setting {
            let setting = scope.setting(setting, &link.component)?;
            link.component.set_setting(setting);
            link.status = link.component.usual_status();
        }
        match (self.diameter, &mut link.component) {
            (None, _) => {}
            (Some(Length(diameter)), Component::Conduit(pipe)) => pipe.diameter = diameter,
            (Some(Length(diameter)), Component::Valve(valve)) => valve.diameter = diameter,
            (Some(_), _) => return Err(format!("{} has no diameter", link.label())),
        }
        link.status = match self.status.map(Status::from) {
            Some(Status::Active) => link.component.usual_status(),
            status => status.unwrap_or(link.status),
        };
        scope.network.links[id.index()] = link;
        Ok(())
    }
}
