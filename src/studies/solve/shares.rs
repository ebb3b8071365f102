//! Each house's share of the water over a run, for a scheme that is supplied for some hours a day.

use serde::Serialize;

use crate::pipework::{FlowGraph, tank_capacity};
use leat_core::network::{Component, Network, NodeId, NodeKind, ValveKind};
use leat_core::physics::{Passage, pressure_limits};
use leat_core::simulation::{Observer, State};
use leat_core::wording::{Quantity, count};
use leat_report::page::Page;
use leat_report::table::{Column, Table, row};

struct Account {
    node: NodeId,
    /// In m³. Nothing is wanted where the network does not say how much.
    received: f64,
    wanted: f64,
}

/// Adds up what each house receives.
pub(super) struct Accounts(Vec<Account>);

#[derive(Serialize)]
pub(super) struct Shares<'a> {
    /// Whether a share is of what the house wants. If not, it is of the mean for each tap.
    are_of_demand: bool,
    /// (greatest − least) / mean of the shares.
    spread: f64,
    houses: Vec<Share<'a>>,
}

#[derive(Serialize)]
struct Share<'a> {
    id: &'a str,
    received_m3: f64,
    wanted_m3: Option<f64>,
    share: f64,
}

/// The setting of a flow-control valve on the way to a dead end, and whether water can only flow towards it.
fn connection(network: &Network, graph: &FlowGraph, end: NodeId) -> Option<(Option<f64>, bool)> {
    /// Models put no more links than this between a main and a house.
    const LONGEST: usize = 3;
    let (mut node, mut last, mut setting, mut is_one_way) = (end, None, None, false);
    for _ in 0..LONGEST {
        let mut onward = graph.out_of(node).filter(|arc| Some(arc.link) != last);
        let (Some(arc), None) = (onward.next(), onward.next()) else { break };
        let link = &network[arc.link];
        if link.to == node {
            is_one_way |= link.component.as_conduit().is_some_and(|pipe| pipe.check_valve);
            if let Component::Valve(valve) = &link.component {
                setting = setting.or((valve.kind == ValveKind::FlowControl).then_some(valve.setting));
            }
        }
        (node, last) = (arc.far, Some(arc.link));
    }
    last.map(|_| (setting, is_one_way))
}

/// Models of intermittent supply draw a house as a dead end: a tank that starts empty, or an emitter or a reservoir
/// behind a valve.
fn dead_ends(network: &Network) -> Vec<Account> {
    let has_emitter = |node: NodeId| network[node].as_junction().is_some_and(|at| at.open_emitter().is_some());
    let ends = network.nodes().map(|(node, _)| node);
    let ends: Vec<NodeId> = ends.filter(|&node| network[node].as_junction().is_none() || has_emitter(node)).collect();
    // A town has a few tanks and reservoirs, and should not wait for a graph.
    if ends.len() < 3 || ends.len() * 20 < network.nodes.len() {
        return Vec::new();
    }
    let graph = FlowGraph::new(network, |_| Passage::Both.into());
    let account = |node: NodeId| {
        let (setting, is_one_way) = connection(network, &graph, node)?;
        let of_valve = setting.map(|flow| flow * network.times.duration as f64);
        let wanted = match &network[node].kind {
            NodeKind::Tank(tank) => (tank.level <= tank.min_level).then(|| tank_capacity(tank)),
            NodeKind::Boundary { .. } => of_valve.or(is_one_way.then_some(0.0)),
            _ => of_valve,
        };
        Some(Account { node, received: 0.0, wanted: wanted? })
    };
    ends.into_iter().filter_map(account).collect()
}

impl Accounts {
    /// The houses are the junctions with taps; failing any, those with a pressure-driven demand; failing that, the dead
    /// ends that stand for houses. `None` for one instant, or for fewer than two houses.
    pub fn new(network: &Network) -> Option<Self> {
        if network.times.duration == 0 {
            return None;
        }
        let with = |is_house: &dyn Fn(NodeId) -> Option<bool>| -> Vec<Account> {
            let houses = network.nodes().filter(|&(node, _)| is_house(node) == Some(true));
            houses.map(|(node, _)| Account { node, received: 0.0, wanted: 0.0 }).collect()
        };
        let has_demand =
            |node: NodeId| Some(network[node].as_junction()?.demands.iter().any(|demand| demand.flow > 0.0));
        let draws = |node: NodeId| Some(network[node].as_junction()?.open_emitter().is_some() || has_demand(node)?);
        let mut accounts = with(&|node| Some(network[node].as_junction()?.taps > 0 && draws(node)?));
        if accounts.is_empty() {
            accounts = with(&|node| pressure_limits(network, &network[node]).and_then(|_| has_demand(node)));
        }
        if accounts.is_empty() {
            accounts = dead_ends(network);
        }
        (accounts.len() > 1).then_some(Self(accounts))
    }

    pub fn shares<'a>(&self, network: &'a Network) -> Shares<'a> {
        let taps = |account: &Account| f64::from(network[account.node].as_junction().map_or(1, |at| at.taps.max(1)));
        // A house whose pattern asks for nothing during the run has no share.
        let are_of_demand = self.0.iter().all(|account| account.wanted > 0.0 || account.received <= 0.0)
            && self.0.iter().any(|account| account.wanted > 0.0);
        let accounts = self.0.iter().filter(|account| !are_of_demand || account.wanted > 0.0);
        let per_tap = self.0.iter().map(|account| account.received).sum::<f64>() / self.0.iter().map(taps).sum::<f64>();
        let share = |account: &Account| {
            let fair = if are_of_demand { account.wanted } else { per_tap * taps(account) };
            Share {
                id: &network[account.node].id,
                received_m3: account.received,
                wanted_m3: are_of_demand.then_some(account.wanted),
                share: if fair > 0.0 { account.received / fair } else { 0.0 },
            }
        };
        let houses: Vec<Share<'_>> = accounts.map(share).collect();
        let spread = crate::equity::spread(houses.iter().map(|house| (house.share, 1)));
        Shares { are_of_demand, spread, houses }
    }
}

impl Observer for Accounts {
    fn interval(&mut self, state: State<'_>, seconds: u64) {
        for Account { node, received, wanted } in &mut self.0 {
            let drawn = state.demand(*node) - state.leakage(*node);
            *received += drawn * seconds as f64;
            if state.network()[*node].as_junction().is_some_and(|junction| junction.open_emitter().is_none()) {
                *wanted += (drawn + state.unmet_demand(*node)) * seconds as f64;
            }
        }
    }
}

impl Shares<'_> {
    /// Lists at most this many houses, from the one with the least share. Nothing is added if all get what they want.
    pub fn add_to(mut self, page: &mut Page, most: usize) {
        if self.are_of_demand && self.houses.iter().all(|house| house.share > 0.9995) {
            return;
        }
        self.houses.sort_by(|a, b| a.share.total_cmp(&b.share));
        let basis = if self.are_of_demand { "what the house wants" } else { "the mean for each tap" };
        let shown = if self.houses.len() > most { format!(" These {most} get the least.") } else { String::new() };
        page.heading("Each house's share");
        page.text(format!(
            "A share is of {basis}. The spread over {}, (greatest − least) / mean, is {:.3}.{shown}",
            count(self.houses.len(), "house"),
            self.spread
        ));
        let columns =
            [Column::text("house"), Column::measure("received", Quantity::Volume, 2), Column::number("share %", 1)];
        let rows = self.houses.iter().take(most).map(|house| row![house.id, house.received_m3, 100.0 * house.share]);
        page.table(Table::new(columns, rows));
    }
}
