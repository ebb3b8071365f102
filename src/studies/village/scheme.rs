//! The day's water balance of a whole scheme: its source, its tanks and the feeders that fill them.

use std::f64::consts::FRAC_PI_4;

use super::VillageCriteria;
use super::demand::{HOUR, HOURS, even_around_noon};
use super::supply_tree::{Branch, Preference, SupplyTree, has_pump};
use crate::equity::House;
use crate::pipework::tank_capacity;
use leat_core::network::{Network, NodeId, NodeKind, TankShape, Valve, ValveKind};
use leat_core::wording::{Quantity, did_you_mean, fixed, text};
use leat_core::{Code, Error, Result, Warning};
use leat_io::units::DAY;

/// A network whose tanks are sized, and whose gravity feeders end in a valve that passes the daily flow.
#[derive(Debug, Clone)]
pub(super) struct Scheme {
    pub network: Network,
    /// `None` if nothing was asked of the source or the tanks.
    pub balance: Option<WaterBalance>,
}

#[derive(Debug, Clone)]
pub(super) struct WaterBalance {
    /// In m³ a day.
    pub demand: f64,
    pub source_gives: Option<f64>,
    pub tanks: Vec<StorageTank>,
}

#[derive(Debug, Clone)]
pub(super) struct StorageTank {
    /// The tank, or the source at which one must stand.
    pub node: NodeId,
    pub is_new: bool,
    /// In m³/s, while it is being filled.
    pub inflow: f64,
    /// In m³: what the day's simulation needs, and what it holds.
    pub needed: f64,
    pub volume: f64,
    /// What it holds at each hour of the day from midnight to midnight, beyond its least, in m³.
    pub contents: [f64; HOURS + 1],
}

/// The contents of a tank that takes and gives `volume` in a day, in these hourly shares, above their least.
fn simulate_day(volume: f64, filling: &[f64; HOURS], drawing: &[f64; HOURS]) -> [f64; HOURS + 1] {
    let mut contents = [0.0; HOURS + 1];
    for hour in 0..HOURS {
        contents[hour + 1] = contents[hour] + volume * (filling[hour] - drawing[hour]);
    }
    let least = contents.into_iter().fold(0.0, f64::min);
    contents.map(|held| held - least)
}

/// A spring box is open to the air, so a dead end with a negative demand cannot force its water in. Each becomes a
/// reservoir. Returns their whole yield.
fn open_springs(network: &mut Network) -> Option<f64> {
    let mut links_at = vec![0; network.nodes.len()];
    network.links.iter().flat_map(|link| link.ends()).for_each(|end| links_at[end.index()] += 1);
    let mut total = None;
    for (node, links) in network.nodes.iter_mut().zip(links_at) {
        let drawn: f64 = node.as_junction().into_iter().flat_map(|at| &at.demands).map(|demand| demand.flow).sum();
        if drawn < 0.0 && links == 1 {
            node.kind = NodeKind::Boundary { head: node.elevation, pattern: None };
            *total.get_or_insert(0.0) -= drawn * network.options.demand_multiplier;
        }
    }
    total
}

fn new_tanks(network: &Network, criteria: &VillageCriteria) -> Result<Vec<NodeId>> {
    let tanks = || network.nodes().filter(|&(node, _)| network[node].as_tank().is_some());
    let find = |id: &String| {
        tanks().find(|&(_, other)| other == id).map(|(node, _)| node).ok_or_else(|| {
            Error::at("new_tanks", format!("\"{id}\" is not a tank.{}", did_you_mean(id, tanks().map(|(_, id)| id))))
        })
    };
    criteria.new_tanks.iter().map(find).collect()
}

impl Scheme {
    pub fn plan(network: &Network, criteria: &VillageCriteria, warnings: &mut Vec<Warning>) -> Result<Self> {
        let mut network = network.clone();
        let of_springs = criteria.catalogue.as_ref().and_then(|_| open_springs(&mut network));
        let (source_yield, new) = (criteria.source_yield.or(of_springs), new_tanks(&network, criteria)?);
        if criteria.population.is_none() && source_yield.is_none() && new.is_empty() {
            return Ok(Self { network, balance: None });
        }
        let houses = House::all_in(&network, &criteria.equity, &mut Vec::new())?;
        let tree = SupplyTree::new(&network, &houses, &[], Preference::Nearest)?;
        let roots = || tree.branches.iter().filter(|branch| branch.parent.is_none());
        let drawn: f64 = roots().map(|branch| branch.load.mean(criteria.equity.open_share)).sum();
        let (demand, drawing) = match &criteria.population {
            Some(population) => (population.daily_volume(), population.pattern),
            None => (drawn * criteria.supply_time, even_around_noon(criteria.supply_time)),
        };
        let is_pumped = criteria.solar.is_some() || has_pump(&network);
        let filling_time = if is_pumped { criteria.supply_time } else { DAY };
        let mut balance =
            WaterBalance { demand, source_gives: source_yield.map(|flow| flow * filling_time), tanks: Vec::new() };
        let supplied = balance.source_gives.map_or(demand, |most| demand.min(most));

        let all_served: f64 = roots().map(|branch| branch.load.served).sum();
        let size = |node: NodeId, existing: Option<f64>| {
            let volume = supplied * tree.served_from(node) / all_served;
            let contents = simulate_day(volume, &even_around_noon(filling_time), &drawing);
            let needed = contents.into_iter().fold(0.0, f64::max);
            // To the next half of a cubic metre.
            let built = (2.0 * (needed + criteria.reserve * volume) - 1e-9).ceil().max(1.0) / 2.0;
            let (is_new, inflow) = (existing.is_none(), volume / filling_time);
            StorageTank { node, is_new, inflow, needed, volume: existing.unwrap_or(built), contents }
        };
        for (node, _) in network.nodes().filter(|&(node, _)| tree.served_from(node) > 0.0) {
            let tank = network[node].as_tank();
            balance.tanks.extend(tank.map(|tank| size(node, (!new.contains(&node)).then(|| tank_capacity(tank)))));
        }
        let peak = (demand * drawing.into_iter().fold(0.0, f64::max) / HOUR).max(drawn);
        if balance.tanks.is_empty() && !is_pumped && source_yield.is_some_and(|flow| flow < peak) {
            let mut sources: Vec<NodeId> = roots().map(|branch| branch.near).collect();
            sources.sort_unstable();
            sources.dedup();
            balance.tanks.extend(sources.into_iter().map(|source| size(source, None)));
        }

        for tank in &balance.tanks {
            tank.build(&mut network);
            let feeder = tree.branch_to(tank.node).filter(|_| criteria.catalogue.is_some() && !is_pumped);
            feeder.inspect(|&feeder| regulate(&mut network, &tree.branches[feeder], tank.inflow));
        }
        warnings.extend(balance.shortage(criteria));
        warnings.extend(balance.tanks.iter().filter_map(|tank| tank.shortage(&network)));
        Ok(Self { network, balance: Some(balance) })
    }

    pub fn tanks(&self) -> &[StorageTank] {
        self.balance.as_ref().map_or(&[], |balance| &balance.tanks)
    }
}

/// Ends a tank's feeder in a valve. Without one, the pipe would carry more than the spring gives, and draw air.
fn regulate(network: &mut Network, feeder: &Branch, flow: f64) {
    let Some(bore) = network[feeder.link].component.as_conduit().map(|pipe| pipe.diameter) else { return };
    let id = network[feeder.far].id.clone();
    let inlet = network.add_junction_at(feeder.far, &format!("{id}-inlet"));
    let link = &mut network.links[feeder.link.index()];
    [link.from, link.to] = link.ends().map(|end| if end == feeder.far { inlet } else { end });
    network.add_link_named(&format!("{id}-valve"), inlet, feeder.far, Valve::new(ValveKind::FlowControl, bore, flow));
}

impl WaterBalance {
    fn shortage(&self, criteria: &VillageCriteria) -> Option<Warning> {
        let gives = self.source_gives.filter(|&gives| gives < self.demand * (1.0 - 1e-9))?;
        let daily = |volume: f64| Quantity::DailyFlow.of(volume / DAY);
        let mut message = text!("the source's yield is {}, and the demand is {}. ", daily(gives), daily(self.demand));
        message.push(match &criteria.population {
            Some(population) => text!(
                "It is enough for {} people, or for {} a day each. Find another source, or ration the water",
                fixed((population.future() * gives / self.demand + 1e-6).floor(), 0),
                Quantity::SmallVolume.of(gives / population.future())
            ),
            None => text!(
                "The taps can draw for {} h a day, and any tank will then be empty",
                fixed(criteria.supply_time / HOUR * gives / self.demand, 1)
            ),
        });
        Some(Warning::new(Code::SourceTooSmall, message))
    }
}

impl StorageTank {
    /// Gives a new tank its diameter.
    fn build(&self, network: &mut Network) {
        if let NodeKind::Tank(tank) = &mut network.nodes[self.node.index()].kind
            && self.is_new
        {
            let diameter = (self.volume / FRAC_PI_4 / (tank.max_level - tank.min_level).max(0.1)).sqrt();
            tank.shape = TankShape::Cylinder { diameter };
        }
    }

    fn shortage(&self, network: &Network) -> Option<Warning> {
        (self.volume < self.needed * (1.0 - 1e-9)).then(|| {
            let [holds, needs] = [self.volume, self.needed].map(|volume| Quantity::Volume.of(volume));
            let message = text!(
                "{} holds {}, and needs {} to last the day. List it in `new_tanks` to have a larger one priced",
                network[self.node].label(),
                holds,
                needs
            );
            Warning::new(Code::TankTooSmall, message).naming([network[self.node].id.as_str()])
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// It must keep what comes in the 16 hours when nothing is drawn.
    #[test]
    fn a_tank_that_is_drawn_on_for_eight_hours_holds_two_thirds_of_the_day() {
        let contents = simulate_day(24.0, &even_around_noon(DAY), &even_around_noon(8.0 * HOUR));
        assert!((contents[8] - 16.0).abs() < 1e-9 && contents[16].abs() < 1e-9, "{contents:?}");
    }
}
