//! The solar pump, whose head is traded against the pipes' cost.

use super::planner::{PipePlanner, Plan};
use super::supply_tree::{Branch, surface};
use super::{SupplyTree, VillageCriteria};
use crate::solar::{Duty, Installation, SolarSite};
use leat_core::monitor::Monitor;
use leat_core::network::{Component, Curve, LinkId, Network, NodeKind, Pump, PumpDrive};
use leat_core::wording::{count, list};
use leat_core::{Error, Result};

/// Where the pump stands, and what it must give.
pub(super) struct PumpSite<'a> {
    site: &'a SolarSite,
    pump: LinkId,
    flow: f64,
    daily_volume: f64,
    source_yield: Option<f64>,
}

/// The network's only pump, or else one that is added at its only reservoir.
pub(super) fn find_or_add_pump(network: &mut Network) -> Result<LinkId> {
    let is_pump = |&(link, _): &(LinkId, &str)| matches!(network[link].component, Component::Pump(_));
    let (pumps, names): (Vec<LinkId>, Vec<&str>) = network.links().filter(is_pump).unzip();
    let sources = network.nodes().map(|(node, _)| node);
    let sources: Vec<_> = sources.filter(|&node| matches!(network[node].kind, NodeKind::Boundary { .. })).collect();
    match (&pumps[..], &sources[..]) {
        (&[pump], _) => Ok(pump),
        ([], &[source]) => {
            let outlet = network.add_junction_at(source, "pump-out");
            for link in &mut network.links {
                [link.from, link.to] = link.ends().map(|end| if end == source { outlet } else { end });
            }
            Ok(network.add_link_named("pump", source, outlet, Pump::with_curve(&[[1.0, 1.0]])))
        }
        ([], _) => Err(Error::input(format!(
            "a solar pump is added at the only reservoir, and there are {}. Draw the pump where it is to stand",
            count(sources.len(), "reservoir")
        ))),
        _ => Err(Error::input(format!("one solar pump is designed, and the network has {}", list(&names)))),
    }
}

impl<'a> PumpSite<'a> {
    pub fn new(
        network: &Network,
        tree: &SupplyTree,
        pump: LinkId,
        site: &'a SolarSite,
        criteria: &VillageCriteria,
    ) -> Result<Self> {
        let branch = tree.branches.iter().find(|branch| branch.link == pump);
        let load = branch.map(|branch| branch.load).filter(|load| load.mean(criteria.equity.open_share) > 0.0);
        let load =
            load.ok_or_else(|| Error::input(format!("{} is shut, or on the way to no house", network[pump].label())))?;
        let open_share = criteria.equity.open_share;
        // A tank's feeder already carries the day's volume in the pumping time.
        let fills_tank = network.nodes.iter().any(|node| node.as_tank().is_some());
        let of_people = criteria.population.as_ref().filter(|_| !fills_tank).map(|people| people.daily_volume());
        let most = criteria.source_yield.map_or(f64::INFINITY, |flow| flow * criteria.supply_time);
        Ok(Self {
            source_yield: criteria.source_yield,
            site,
            pump,
            flow: load.design_flow(open_share),
            daily_volume: of_people.unwrap_or(load.mean(open_share) * criteria.supply_time).min(most),
        })
    }

    fn set_head(&self, network: &mut Network, head: f64) {
        if let Component::Pump(pump) = &mut network.links[self.pump.index()].component {
            pump.drive = PumpDrive::Curve(Curve::new(vec![[self.flow, head]]));
            pump.speed = 1.0;
            pump.speed_pattern = None;
        }
    }

    /// Tries heads from the least that could do, in steps that grow, and leaves the best in `network`.
    pub fn choose<'p>(
        &self,
        network: &mut Network,
        planner: &PipePlanner<'p>,
        least_heads: &[f64],
        monitor: Monitor<'_>,
    ) -> Result<(Plan<'p>, Installation)> {
        /// Metres above the least head: the first, the ratio of each to the last, and how many. They end at 290 m.
        const EXCESSES: (f64, f64, i32) = (0.05, 1.05, 178);
        let ground = |branch: &Branch| surface(&network[branch.far]).unwrap_or(network[branch.far].elevation);
        let lift = self.lift(network, planner.tree, planner.tree.branches.iter().map(ground));
        let least = self.lift(network, planner.tree, least_heads.iter().copied());
        let mut best: Option<(f64, Plan<'p>, Installation)> = None;
        let (mut no_pipes, mut no_pump) = (None, None);
        for head in (0..EXCESSES.2).map(|step| least + EXCESSES.0 * EXCESSES.1.powi(step)) {
            let head = (head * 100.0).round() / 100.0;
            self.set_head(network, head);
            let Self { daily_volume, flow, source_yield, .. } = *self;
            let sized =
                self.site.size(Duty { daily_volume, flow, head, lift: lift.min(head), source_yield }, monitor.quiet());
            if let Err(Error::Cancelled) = sized {
                return Err(Error::Cancelled);
            }
            if sized.is_err() && (best.is_some() || no_pump.is_some()) {
                continue;
            }
            match (planner.plan(network, least_heads), sized) {
                (Ok(plan), Ok(installation)) => {
                    let cost = plan.relative_cost + installation.cost();
                    if best.as_ref().is_none_or(|(least, ..)| cost < *least) {
                        best = Some((cost, plan, installation));
                    }
                }
                (Ok(_), Err(error)) => no_pump = Some(error),
                (Err(error), _) => _ = no_pipes.get_or_insert(error),
            }
        }
        // Where some head would serve the houses, the fault is that no pump gives it.
        let failure = || no_pump.or(no_pipes).expect("a head that gave no design gave a cause");
        let (_, plan, installation) = best.ok_or_else(failure)?;
        self.set_head(network, installation.duty.head);
        Ok((plan, installation))
    }

    /// The lift to the highest of these levels, one for each branch, between the pump and the next tank.
    fn lift(&self, network: &Network, tree: &SupplyTree, levels: impl Iterator<Item = f64>) -> f64 {
        let (mut level, mut lift): (Vec<(f64, bool)>, f64) = (Vec::new(), 0.0);
        for (branch, needed) in tree.branches.iter().zip(levels) {
            let (source, is_pumped) = match (surface(&network[branch.near]), branch.parent) {
                (None, Some(parent)) => level[parent],
                (surface, _) => (surface.unwrap_or(f64::NAN), false),
            };
            level.push((source, is_pumped || branch.link == self.pump));
            if is_pumped || branch.link == self.pump {
                lift = lift.max(needed - source);
            }
        }
        lift
    }
}
