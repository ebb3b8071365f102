//! The least-cost pipes that give each node a required head, at flows that are taken as known.

use std::f64::consts::FRAC_PI_4;

use super::reducers::Choices;
use super::supply_tree::{Branch, behaviour, surface};
use super::{SupplyTree, VillageCriteria, tiers};
use crate::equity::House;
use crate::pipework::split_pipe::{Feed, HeadShortfall, PipeOption, SizedLink, TreeLink};
use leat_core::network::{Component, LinkId, Network, NodeId};
use leat_core::physics::{Law, Regulation, Water};
use leat_core::wording::{count, rounded};
use leat_core::{Error, Result};
use leat_io::pipe_catalogue::PipeSize;

/// Plans the pipes of a supply tree, with the price of reducers and restrictors in their cost. It states a split-pipe
/// programme afresh for each pump head and each set of required heads.
pub(super) struct PipePlanner<'a> {
    pub tree: &'a SupplyTree,
    pub criteria: &'a VillageCriteria,
    water: Water,
    /// Of each branch, where each tier is to have one size.
    pub tiers: Option<Vec<usize>>,
    /// What one more metre of head at each branch's far end costs in restrictors beyond it.
    head_prices: Vec<f64>,
}

/// The sizes for one network, whose pump may differ from plan to plan.
pub(super) struct Plan<'a> {
    /// For each branch: its sizes from the near end, each with its length. Empty if it is kept as it is.
    pub sizes: Vec<Vec<(&'a PipeSize, f64)>>,
    /// At each branch's far end.
    pub heads: Vec<f64>,
    /// Pipes and restrictors, less an amount that no plan changes.
    pub relative_cost: f64,
    /// The size upstream of each branch, where the two are joined.
    inlets: Vec<Option<&'a PipeSize>>,
}

impl Plan<'_> {
    /// The pipes and their reducers.
    pub fn pipe_cost(&self, criteria: &VillageCriteria) -> f64 {
        let mut cost = 0.0;
        for (sizes, mut last) in self.sizes.iter().zip(self.inlets.iter().copied()) {
            for &(size, length) in sizes {
                let changed = last.replace(size).filter(|last| last.name != size.name);
                cost += length * size.price + changed.map_or(0.0, |last| criteria.prices.reducer(last, size).amount);
            }
        }
        cost
    }
}

/// What a pipe must bear and carry.
#[derive(Clone, Copy, Default)]
struct Duty {
    static_pressure: f64,
    peak_flow: f64,
}

/// The head at each node with every tap shut and every tank full. NaN where no source reaches.
pub(super) fn static_heads(network: &Network, tree: &SupplyTree) -> Vec<f64> {
    let water = Water::new(&network.fluid);
    let full = |node: NodeId| {
        network[node].as_tank().map(|tank| network[node].elevation + tank.max_level).or(surface(&network[node]))
    };
    let mut heads: Vec<f64> = network.nodes().map(|(node, _)| full(node).unwrap_or(f64::NAN)).collect();
    for branch in tree.branches.iter().filter(|branch| full(branch.far).is_none()) {
        heads[branch.far.index()] = arriving_head(network, branch, &heads, &water);
    }
    heads
}

/// The still head that a branch brings to its far end, before any float valve there.
fn arriving_head(network: &Network, branch: &Branch, static_heads: &[f64], water: &Water) -> f64 {
    let behaviour = behaviour(&network[branch.link], water);
    let near = static_heads[branch.near.index()];
    match behaviour.regulation {
        Some(Regulation::MaxOutletPressure(pressure)) => near.min(network[branch.far].elevation + pressure),
        // A pump of constant power has no shut-off head, so it is taken at half the flow.
        _ if behaviour.law.least_flow().is_some() => near - behaviour.law.loss(branch.load.mean(0.5), water).head,
        _ => near - behaviour.law.loss(0.0, water).head.min(0.0),
    }
}

impl<'a> PipePlanner<'a> {
    pub fn new(network: &Network, tree: &'a SupplyTree, houses: &[House], criteria: &'a VillageCriteria) -> Self {
        let water = Water::new(&network.fluid);
        let mut prices = vec![0.0; network.nodes.len()];
        for house in houses {
            prices[house.node.index()] =
                f64::from(house.taps) * criteria.equity.stock.price_of_head(house.flow, &water);
        }
        let mut head_prices = vec![0.0; tree.branches.len()];
        for (index, branch) in tree.branches.iter().enumerate().rev() {
            let holds_head = surface(&network[branch.far]).is_some()
                || matches!(
                    behaviour(&network[branch.link], &water).regulation,
                    Some(Regulation::MaxOutletPressure(_))
                );
            head_prices[index] = if holds_head { 0.0 } else { prices[branch.far.index()] };
            prices[branch.near.index()] += head_prices[index];
        }
        Self { tree, criteria, water, tiers: criteria.tiers.map(|most| tiers::assign(tree, most)), head_prices }
    }

    /// `least_heads` has one for each branch's far end.
    pub fn plan(&self, network: &Network, least_heads: &[f64]) -> Result<Plan<'a>> {
        let allowed = self.rated_sizes(network)?;
        let tree_link = |index| self.tree_link(network, index, &allowed[index], least_heads[index]);
        let links: Vec<TreeLink> = (0..allowed.len()).map(tree_link).collect();
        let mut choices = Choices { links, sizes: allowed };
        let sized = match &self.tiers {
            Some(tiers) => {
                let tiers = tiers.iter().zip(&choices.sizes).map(|(&tier, sizes)| (!sizes.is_empty()).then_some(tier));
                tiers::optimise(&choices.links, &tiers.collect::<Vec<_>>())
            }
            None => choices.optimise(self.criteria.stock_length, &self.criteria.prices),
        }
        .map_err(|shortfalls| self.explain(network, &shortfalls))?;
        let sizes = |(sized, allowed): (&SizedLink, &Vec<&'a PipeSize>)| {
            sized.portions.iter().filter_map(|portion| Some((*allowed.get(portion.option)?, portion.length))).collect()
        };
        let sizes: Vec<Vec<_>> = sized.iter().zip(&choices.sizes).map(sizes).collect();
        let inlet = |link: &TreeLink| match link.feed {
            Feed::Link(parent) => sizes[parent].last().map(|&(size, _)| size),
            Feed::Head(_) => None,
        };
        Ok(Plan {
            inlets: choices.links.iter().map(inlet).collect(),
            sizes,
            heads: sized.iter().map(|link| link.head).collect(),
            relative_cost: sized.iter().map(|link| link.cost).sum(),
        })
    }

    fn tree_link(&self, network: &Network, index: usize, sizes: &[&PipeSize], least_head: f64) -> TreeLink {
        /// More than any valve would burn.
        const THROTTLED: f64 = 1e5;
        let branch = &self.tree.branches[index];
        let (link, flow) = (&network[branch.link], branch.load.design_flow(self.criteria.equity.open_share));
        let feed = match (surface(&network[branch.near]), branch.parent) {
            (None, Some(parent)) => Feed::Link(parent),
            (level, _) => Feed::Head(level.unwrap_or(f64::NAN)),
        };
        // Head that a link loses need not be burnt in restrictors.
        let option = |price: f64, loss: f64| PipeOption { price: price - loss * self.head_prices[index], loss };
        if let (Component::Conduit(pipe), [_, ..]) = (&link.component, sizes) {
            let per_metre = |size: &&PipeSize| {
                let loss = size.in_place_of(pipe).resistance(&self.water).loss(flow, &self.water).head;
                option(size.price, loss / pipe.length)
            };
            let options = sizes.iter().map(per_metre).collect();
            return TreeLink { feed, length: pipe.length, options, least_head, greatest_head: None };
        }
        let behaviour = behaviour(link, &self.water);
        let mut options = vec![option(0.0, behaviour.law.loss(flow, &self.water).head)];
        let mut greatest_head = None;
        if let Some(Regulation::MaxOutletPressure(pressure)) = behaviour.regulation {
            options.push(option(0.0, THROTTLED));
            greatest_head = Some(network[branch.far].elevation + pressure);
        }
        TreeLink { feed, length: 1.0, options, least_head, greatest_head }
    }

    /// For each branch, the sizes that hold its static pressure with the survey's error and keep the limit on velocity, and do
    /// so for its tier. None for one that is not sized.
    fn rated_sizes(&self, network: &Network) -> Result<Vec<Vec<&'a PipeSize>>> {
        let heads = static_heads(network, self.tree);
        let pressure = |branch: &Branch| {
            let is_pipe = matches!(network[branch.link].component, Component::Conduit(_));
            let lowest = network[branch.near].elevation.min(network[branch.far].elevation);
            is_pipe.then(|| heads[branch.near.index()] - lowest + self.criteria.equity.level_error)
        };
        let pressures: Vec<Option<f64>> = self.tree.branches.iter().map(pressure).collect();
        let Some(catalogue) = &self.criteria.catalogue else { return Ok(vec![Vec::new(); pressures.len()]) };
        let holding = |pressure: f64| catalogue.sizes.iter().filter(move |size| size.withstands(pressure));
        let is_burst = |index: usize| pressures[index].is_some_and(|pressure| holding(pressure).next().is_none());
        let is_first = |&(index, branch): &(usize, &Branch)| is_burst(index) && !branch.parent.is_some_and(is_burst);
        let burst: Vec<&Branch> =
            self.tree.branches.iter().enumerate().filter(is_first).map(|(_, branch)| branch).collect();
        if !burst.is_empty() {
            let rating = catalogue.sizes.iter().filter_map(|size| size.rating).fold(0.0, f64::max);
            let line = |branch: &&Branch| {
                let level = rounded(heads[branch.near.index()] - rating + self.criteria.equity.level_error);
                format!(
                    "{} needs a break-pressure tank before it falls below a level of {level} m",
                    network[branch.link].label()
                )
            };
            let heading = format!(
                "the static pressure passes the highest rating in the catalogue, {} m. List a stronger pipe, or let `add_tanks` place tanks",
                rounded(rating)
            );
            let lines: Vec<String> = [heading].into_iter().chain(burst.iter().map(line)).collect();
            return Err(Error::infeasible(
                lines.join("\n"),
                burst.iter().map(|branch| network[branch.link].id.as_str()),
            ));
        }
        let equity = &self.criteria.equity;
        let duty = |(branch, pressure): (&Branch, Option<f64>)| {
            let peak_flow = branch.load.peak_flow(equity.open_share, equity.service_quality).abs();
            Some(Duty { static_pressure: pressure?, peak_flow })
        };
        let duties: Vec<Option<Duty>> = self.tree.branches.iter().zip(pressures).map(duty).collect();
        let mut by_tier = std::collections::BTreeMap::<usize, Duty>::new();
        for (&tier, duty) in self.tiers.iter().flatten().zip(&duties) {
            let (most, duty) = (by_tier.entry(tier).or_default(), duty.unwrap_or_default());
            most.static_pressure = most.static_pressure.max(duty.static_pressure);
            most.peak_flow = most.peak_flow.max(duty.peak_flow);
        }
        let sizes = |(index, own): (usize, &Option<Duty>)| {
            let Some(own) = own else { return Ok(Vec::new()) };
            let duty = self.tiers.as_ref().map_or(*own, |tiers| by_tier[&tiers[index]]);
            let least_area = self.criteria.limits.max_velocity.map_or(0.0, |most| duty.peak_flow / most);
            let is_wide_enough = |size: &&PipeSize| FRAC_PI_4 * size.bore * size.bore >= least_area;
            let sizes: Vec<_> = holding(duty.static_pressure).filter(is_wide_enough).collect();
            let link = &network[self.tree.branches[index].link];
            let message = || format!("no size is wide enough to keep {} within `max_velocity`", link.label());
            if sizes.is_empty() { Err(Error::infeasible(message(), [link.id.as_str()])) } else { Ok(sizes) }
        };
        duties.iter().enumerate().map(sizes).collect()
    }

    /// The cheapest size that holds the static pressure in a pipe whose flow is not known.
    pub fn size_of_chord(&self, network: &Network, static_heads: &[f64], chord: LinkId) -> Option<&'a PipeSize> {
        let ends = network[chord].ends();
        let head = ends.map(|end| static_heads[end.index()]).into_iter().fold(f64::NEG_INFINITY, f64::max);
        let pressure = head - network[ends[0]].elevation.min(network[ends[1]].elevation);
        let rank = |size: &PipeSize| {
            if size.withstands(pressure) { [0.0, size.price] } else { [1.0, -size.rating.unwrap_or(0.0)] }
        };
        self.criteria
            .catalogue
            .as_ref()?
            .sizes
            .iter()
            .reduce(|best, size| if rank(size) < rank(best) { size } else { best })
    }

    fn explain(&self, network: &Network, shortfalls: &[HeadShortfall]) -> Error {
        let node = |shortfall: &HeadShortfall| &network[self.tree.branches[shortfall.link].far];
        let line = |shortfall: &HeadShortfall| {
            format!("{} needs {:.2} m more head", node(shortfall).id, shortfall.lacks.max(0.01))
        };
        let pipes = if self.criteria.catalogue.is_some() { "even the widest pipes" } else { "these pipes" };
        let heading = format!(
            "with {pipes}, there is too little head at {}. Raise the source, or serve them from another",
            count(shortfalls.len(), "node")
        );
        let lines: Vec<String> = [heading].into_iter().chain(shortfalls.iter().map(line)).collect();
        Error::infeasible(lines.join("\n"), shortfalls.iter().map(|shortfall| node(shortfall).id.as_str()))
    }
}
