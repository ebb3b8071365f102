//! The figures of a solved state, under WNTR's names and in its units.

use numpy::IntoPyArray;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;
use pyo3::types::PyDict;

use leat_core::network::{Analysis, Friction, LinkId, Network, NodeId, Status};
use leat_core::quality::Transport;
use leat_core::simulation::State;
use leat_core::{Error, Result, no_other_variant};

/// One figure at every node or in every link.
pub(crate) struct Quantity {
    pub name: &'static str,
    pub is_of_nodes: bool,
    /// Writes a value for each of them. It is NaN where nothing determines it.
    pub fill: fn(State<'_>, &mut [f64]),
}

/// Defines each quantity by its value at one element.
macro_rules! quantities {
    ($($name:literal: $handle:ident, $is_of_nodes:literal, $value:expr;)*) => {
        const QUANTITIES: &[Quantity] = &[$(Quantity {
            name: $name,
            is_of_nodes: $is_of_nodes,
            fill: |state, values| {
                let value: fn(State<'_>, $handle) -> Option<f64> = $value;
                for (index, slot) in values.iter_mut().enumerate() {
                    *slot = value(state, $handle::at(index)).unwrap_or(f64::NAN);
                }
            },
        }),*];
    };
}

quantities! {
    "head": NodeId, true, |state, node| state.head(node);
    "pressure": NodeId, true, |state, node| state.pressure(node);
    "demand": NodeId, true, |state, node| Some(state.demand(node));
    "leak_demand": NodeId, true, |state, node| Some(state.leakage(node));
    "unmet_demand": NodeId, true, |state, node| Some(state.unmet_demand(node));
    "flowrate": LinkId, false, |state, link| Some(state.flow(link));
    "velocity": LinkId, false, |state, link| state.velocity(link).or(Some(0.0));
    "headloss": LinkId, false, head_loss;
    "status": LinkId, false, |state, link| Some(status_code(state.status(link)));
    "setting": LinkId, false, setting;
    "friction_factor": LinkId, false, friction_factor;
    "power": LinkId, false, |state, link| Some(state.power(link));
}

/// The water's quality at the nodes and in the links. A state does not have it, so [`Record::push_quality`] records it.
pub(crate) const QUALITIES: [&Quantity; 2] = [
    &Quantity { name: "quality", is_of_nodes: true, fill: |_, values| values.fill(f64::NAN) },
    &Quantity { name: "quality", is_of_nodes: false, fill: |_, values| values.fill(f64::NAN) },
];

/// As in EPANET's results, a pipe's is for each metre of its length.
fn head_loss(state: State<'_>, link: LinkId) -> Option<f64> {
    Some(state.head_loss(link)? / state.network()[link].component.as_conduit().map_or(1.0, |pipe| pipe.length))
}

/// As in EPANET's results, a pipe's is its roughness, and a valve that is fixed open or closed has zero.
fn setting(state: State<'_>, link: LinkId) -> Option<f64> {
    match state.network()[link].component.as_conduit() {
        Some(pipe) => Some(roughness(pipe.friction)),
        None => state.setting(link).or(Some(0.0)),
    }
}

/// The Darcy factor that gives a pipe's whole loss. It is zero for other links and for still water.
fn friction_factor(state: State<'_>, link: LinkId) -> Option<f64> {
    match (state.network()[link].component.as_conduit(), state.velocity(link)) {
        (Some(pipe), Some(velocity)) if velocity > 0.0 => {
            Some(2.0 * state.water().gravity * pipe.diameter * head_loss(state, link)? / (velocity * velocity))
        }
        _ => Some(0.0),
    }
}

/// The number in whichever formula a pipe has.
#[deny(clippy::wildcard_enum_match_arm)]
pub(crate) fn roughness(friction: Friction) -> f64 {
    match friction {
        Friction::Roughness(value)
        | Friction::Factor(value)
        | Friction::HazenWilliams(value)
        | Friction::Manning(value) => value,
        _ => no_other_variant(),
    }
}

/// The statuses in the order of WNTR's numbers for them.
const STATUSES: [Status; 3] = [Status::Closed, Status::Open, Status::Active];

pub(crate) fn status_code(status: Status) -> f64 {
    STATUSES.iter().position(|&other| other == status).map_or(f64::NAN, |code| code as f64)
}

pub(crate) fn status_of(code: f64) -> Result<Status> {
    let status = STATUSES.into_iter().find(|&status| status_code(status) == code);
    status.ok_or_else(|| Error::input(format!("{code} is not a status. Closed is 0, open is 1 and active is 2")))
}

impl Quantity {
    pub fn named(names: &[PyBackedStr]) -> Result<Vec<&'static Self>> {
        let find = |name: &PyBackedStr| {
            QUANTITIES.iter().find(|quantity| quantity.name == &**name).ok_or_else(|| {
                let known: Vec<_> = QUANTITIES.iter().map(|quantity| quantity.name).collect();
                Error::at("keep", format!("\"{name}\" is not a result. These are: {}", known.join(", ")))
            })
        };
        names.iter().map(find).collect()
    }

    /// How many values it has in one state.
    pub fn width(&self, network: &Network) -> usize {
        if self.is_of_nodes { network.nodes.len() } else { network.links.len() }
    }
}

/// Some quantities, each with its values in one state after another.
pub(crate) struct Record(pub Vec<(&'static Quantity, Vec<f64>)>);

impl Record {
    /// An empty record with room for some states. Running out of memory later would end the interpreter.
    pub fn with_room(quantities: &[&'static Quantity], network: &Network, states: usize) -> Result<Self> {
        let column = |&quantity: &&'static Quantity| {
            let mut values = Vec::new();
            values.try_reserve_exact(quantity.width(network).saturating_mul(states)).map_err(|_| {
                Error::input(format!("the results of {states} states do not fit in memory. Ask for fewer at a time"))
            })?;
            Ok((quantity, values))
        };
        quantities.iter().map(column).collect::<Result<_>>().map(Self)
    }

    pub fn of(quantities: &[&'static Quantity], state: State<'_>) -> Result<Self> {
        let mut record = Self::with_room(quantities, state.network(), 1)?;
        record.push(state);
        Ok(record)
    }

    pub fn push(&mut self, state: State<'_>) {
        for (quantity, values) in &mut self.0 {
            let start = values.len();
            values.resize(start + quantity.width(state.network()), 0.0);
            (quantity.fill)(state, &mut values[start..]);
        }
    }

    /// WNTR gives an age in seconds, a trace in per cent, and a concentration in kg/m³.
    pub fn push_quality(&mut self, network: &Network, transport: &Transport) {
        let factor = match (network.quality().analysis, network.quality().unit.to_lowercase()) {
            (Some(Analysis::Age), _) => 3600.0,
            (Some(Analysis::Chemical), unit) if unit.starts_with(['u', 'µ', 'μ']) => 1e-6,
            (Some(Analysis::Chemical), _) => 1e-3,
            _ => 1.0,
        };
        for (quantity, values) in &mut self.0 {
            if quantity.is_of_nodes {
                values.extend(transport.nodes().map(|value| factor * value));
            } else {
                values.extend(transport.links().map(|value| factor * value));
            }
        }
    }
}

/// In Python it is a dictionary of flat arrays.
impl<'py> IntoPyObject<'py> for Record {
    type Target = PyDict;
    type Output = Bound<'py, PyDict>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        let arrays = PyDict::new(py);
        for (quantity, values) in self.0 {
            arrays.set_item(quantity.name, values.into_pyarray(py))?;
        }
        Ok(arrays)
    }
}
