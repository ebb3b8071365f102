//! The numbers of a model that can be set from an array.

use pyo3::prelude::*;
use pyo3::types::PyString;

use crate::failure;
use crate::network::{find_link, find_node};
use crate::quantity::{roughness, status_code, status_of};
use leat_core::network::{Friction, LinkId, Network, NodeId, NodeKind};
use leat_core::simulation::Model;
use leat_core::{Error, Result, no_other_variant};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Property {
    Diameter,
    Roughness,
    Setting,
    Status,
    Demand,
    Emitter,
    ReservoirHead,
    TankLevel,
}

/// One property of some nodes or links. Looking their ids up takes as long as a solve, so a loop does it once.
#[pyclass(frozen, from_py_object, module = "leat._native")]
#[derive(Clone)]
pub(crate) struct Selection {
    pub property: Property,
    pub positions: Vec<usize>,
}

impl Property {
    pub fn named(name: &str) -> Result<Self> {
        Ok(match name {
            "diameters" => Self::Diameter,
            "roughnesses" => Self::Roughness,
            "settings" => Self::Setting,
            "statuses" => Self::Status,
            "demands" => Self::Demand,
            "emitters" => Self::Emitter,
            "reservoir_heads" => Self::ReservoirHead,
            "tank_levels" => Self::TankLevel,
            _ => return Err(Error::input(format!("a model has no {name} to set"))),
        })
    }

    /// This property of the nodes or links that `ids` names. A number stands for its digits, as in a file.
    pub fn of(self, network: &Network, ids: &Bound<'_, PyAny>) -> failure::Result<Selection> {
        let find = |id: &str| match self {
            Self::Diameter | Self::Roughness | Self::Setting | Self::Status => {
                find_link(network, id).map(LinkId::index)
            }
            Self::Demand | Self::Emitter | Self::ReservoirHead | Self::TankLevel => {
                find_node(network, id).map(NodeId::index)
            }
        };
        let mut positions = Vec::new();
        for id in ids.try_iter()? {
            let id = id?;
            positions.push(match id.cast::<PyString>() {
                Ok(text) => find(text.to_str()?)?,
                Err(_) => find(id.str()?.to_str()?)?,
            });
        }
        Ok(Selection { property: self, positions })
    }

    /// `None` if the element has no such property.
    fn get(self, network: &Network, position: usize) -> Option<f64> {
        let (link, node) = (|| &network.links[position], || &network.nodes[position]);
        match self {
            Self::Diameter => link().component.diameter(),
            Self::Roughness => link().component.as_conduit().map(|pipe| roughness(pipe.friction)),
            Self::Setting => link().component.setting(),
            Self::Status => Some(status_code(link().status)),
            Self::Demand => node().as_junction().map(|junction| junction.total_demand()),
            Self::Emitter => node().as_junction().map(|junction| junction.emitter.unwrap_or(0.0)),
            Self::ReservoirHead => match node().kind {
                NodeKind::Boundary { head, .. } => Some(head),
                _ => None,
            },
            Self::TankLevel => node().as_tank().map(|tank| tank.level),
        }
    }

    /// `original` is the network that the model was made from. A demand is shared among its categories as it is there,
    /// so that no value depends on those that were set before it.
    fn set(self, model: &mut Model, original: &Network, position: usize, value: f64) -> Result<()> {
        let (link, node) = (LinkId::at(position), NodeId::at(position));
        match self {
            Self::Diameter => model.set_diameter(link, value),
            Self::Roughness => model.set_roughness(link, in_formula_of(original.pipe(link)?.friction, value)),
            Self::Setting => model.set_setting(link, value),
            Self::Status => model.set_status(link, status_of(value)?),
            Self::Demand => {
                let mut junction = original.junction(node)?.clone();
                junction.set_total_demand(value);
                model.set_demands(node, junction.demands)
            }
            Self::Emitter => model.set_emitter(node, value),
            Self::ReservoirHead => model.set_reservoir_head(node, value),
            Self::TankLevel => model.set_tank_level(node, value),
        }
    }
}

impl Selection {
    /// Sets every value, or none if any makes no sense.
    pub fn set(&self, model: &mut Model, original: &Network, values: &[f64]) -> Result<()> {
        let property = self.property;
        if values.len() != self.positions.len() {
            return Err(Error::input(format!("{} values are given for {} ids", values.len(), self.positions.len())));
        }
        let mut replaced = Vec::with_capacity(values.len());
        for (&position, &value) in self.positions.iter().zip(values) {
            let before = property.get(model.network(), position);
            if before == Some(value) {
                continue;
            }
            if let Err(error) = property.set(model, original, position, value) {
                for (position, before) in replaced.into_iter().rev() {
                    property.set(model, original, position, before)?;
                }
                return Err(error);
            }
            replaced.extend(before.map(|before| (position, before)));
        }
        Ok(())
    }
}

#[deny(clippy::wildcard_enum_match_arm)]
fn in_formula_of(friction: Friction, value: f64) -> Friction {
    match friction {
        Friction::Roughness(_) => Friction::Roughness(value),
        Friction::Factor(_) => Friction::Factor(value),
        Friction::HazenWilliams(_) => Friction::HazenWilliams(value),
        Friction::Manning(_) => Friction::Manning(value),
        _ => no_other_variant(),
    }
}
