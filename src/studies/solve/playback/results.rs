//! The results that the map shows at each time.

use super::{links_where, nodes_where};
use crate::solve::time_series::status_index;
use leat_core::network::{Component, Link, LinkId, Network, Node, NodeId};
use leat_core::simulation::State;
use leat_core::wording::Quantity::{Flow, Gradient, Length, Pressure, Velocity};
use leat_report::playback::Classes::{self, Even, Quantiles};
use leat_report::playback::{Elements, Role, Unit, Variable};

/// The map draws a node or a link by the position of its state in these lists, as `web/types.js` says.
const SUPPLIES: [&str; 3] = ["isolated", "in full", "short"];
const STATUSES: [&str; 3] = ["closed", "open", "active"];
/// A smaller unmet demand, in m³/s, is the solver's rounding.
const NEGLIGIBLE: f64 = 1e-9;

/// A variable, and how it is read from a state.
pub(super) struct Recorded {
    pub variable: Variable,
    read: Reader,
}

#[derive(Clone, Copy)]
enum Reader {
    Node(fn(State<'_>, NodeId) -> Option<f64>),
    Link(fn(State<'_>, LinkId) -> Option<f64>),
}

impl Recorded {
    pub fn record(&mut self, state: State<'_>) {
        match self.read {
            Reader::Node(read) => self.variable.push(|node| read(state, NodeId::at(node)).unwrap_or(f64::NAN)),
            Reader::Link(read) => self.variable.push(|link| read(state, LinkId::at(link)).unwrap_or(f64::NAN)),
        }
    }

    fn with(self, change: impl FnOnce(Variable) -> Variable) -> Self {
        Self { variable: change(self.variable), ..self }
    }

    fn mapped(self, classes: Classes) -> Self {
        self.with(|variable| variable.mapped(classes))
    }
}

fn words(words: [&str; 3]) -> Unit {
    Unit::Words(words.map(Into::into).into())
}

fn unmet(state: State<'_>, node: NodeId) -> Option<f64> {
    Some(Some(state.unmet(node)).filter(|&flow| flow > NEGLIGIBLE).unwrap_or(0.0))
}

fn supply(state: State<'_>, node: NodeId) -> Option<f64> {
    Some(match state.head(node) {
        None => 0.0,
        Some(_) if state.unmet(node) <= NEGLIGIBLE => 1.0,
        Some(_) => 2.0,
    })
}

fn unit_head_loss(state: State<'_>, link: LinkId) -> Option<f64> {
    Some(state.head_loss(link)? / state.network()[link].component.as_conduit()?.length)
}

/// In the order in which they are listed.
pub(super) fn of(network: &Network) -> Vec<Recorded> {
    let node = |key, name, unit, has_it: fn(&Node) -> bool, read| Recorded {
        variable: Variable::new(key, name, Elements::Nodes, Role::Result, unit, nodes_where(network, has_it)),
        read: Reader::Node(read),
    };
    let link = |key, name, unit, has_it: fn(&Link) -> bool, read| Recorded {
        variable: Variable::new(key, name, Elements::Links, Role::Result, unit, links_where(network, has_it)),
        read: Reader::Link(read),
    };
    let is_junction = |node: &Node| node.as_junction().is_some();
    let is_store = |node: &Node| node.as_junction().is_none();
    let is_pipe = |link: &Link| link.component.as_conduit().is_some();
    let has_bore = |link: &Link| link.component.diameter().is_some();
    let adds_head = |link: &Link| matches!(link.component, Component::Pump(_) | Component::FlowController(_));
    let takes_head =
        |link: &Link| matches!(link.component, Component::Valve(_) | Component::Orifice(_) | Component::Turbine(_));
    let has_power = |link: &Link| link.component.generates() || matches!(link.component, Component::Pump(_));
    vec![
        node("pressure", "Pressure", Unit::Of(Pressure), is_junction, |state, node| state.pressure(node))
            .mapped(Classes::Pressure),
        node("level", "Level", Unit::Of(Length), |node| node.as_tank().is_some(), |state, node| state.pressure(node)),
        node("head", "Head", Unit::Of(Length), |_| true, |state, node| state.head(node)).mapped(Even),
        node("demand", "Demand", Unit::Of(Flow), is_junction, |state, node| Some(state.demand(node))).mapped(Quantiles),
        node("net_inflow", "Net inflow", Unit::Of(Flow), is_store, |state, node| Some(state.demand(node))),
        node("unmet", "Unmet demand", Unit::Of(Flow), is_junction, unmet).mapped(Quantiles).with(Variable::optional),
        node("supply", "Supply", words(SUPPLIES), is_junction, supply),
        link("flow", "Flow", Unit::Of(Flow), |_| true, |state, link| Some(state.flow(link)))
            .mapped(Quantiles)
            .with(Variable::directed),
        link("velocity", "Velocity", Unit::Of(Velocity), has_bore, |state, link| state.velocity(link))
            .mapped(Quantiles),
        link("unit_head_loss", "Unit head loss", Unit::Of(Gradient), is_pipe, unit_head_loss).mapped(Quantiles),
        link("head_loss", "Head loss", Unit::Of(Length), takes_head, |state, link| state.head_loss(link)),
        link("head_added", "Head added", Unit::Of(Length), adds_head, |state, link| Some(-state.head_loss(link)?)),
        link("power", "Power", Unit::Fixed("kW".into()), has_power, |state, link| Some(state.power(link) / 1e3)),
        link(
            "status",
            "Status",
            words(STATUSES),
            |_| true,
            |state, link| Some(status_index(state.status(link)).into()),
        ),
    ]
}
