//! Places break-pressure tanks at least cost.
//!
//! A tank may stand wherever a gravity pipe falls through a contour. Dynamic programming on the tree weighs the price
//! of each against the stronger pipe that its lack needs, and against the wider pipe that its lost head needs. Its state
//! is the water surface that feeds a point, and it estimates pipe costs from an even hydraulic gradient. Each tank is
//! then moved, or taken out, for as long as the true least cost of the pipes falls.

use super::VillageCriteria;
use super::limits::USUAL_TAP_PRESSURE;
use super::planner::{PipePlanner, static_heads};
use super::requirements::HeadRequirements;
use super::supply_tree::{SupplyTree, surface};
use crate::equity::House;
use crate::pipework::laying::{Cut, cut};
use leat_core::monitor::Monitor;
use leat_core::network::{Network, NodeKind};
use leat_core::physics::{Law, Water};
use leat_core::{Error, Result};

/// In metres: the interval of the contours, unless the fall is so great that there would be too many.
const CONTOUR: f64 = 2.5;
const MOST_CONTOURS: f64 = 200.0;
/// In metres: the least fall from one water surface to the next.
const LEAST_FALL: f64 = 5.0;
/// The most sets of tanks whose pipes are designed in full.
const MOST_TRIALS: usize = 300;

/// A node, or a site for a tank. In the list of points, all that lie beyond one follow it directly.
struct Point {
    parent: Option<usize>,
    /// The place of the first point that is not beyond it.
    end: usize,
    branch: usize,
    /// From the near end of its branch, and from the source.
    along: f64,
    distance: f64,
    ground: f64,
    role: Role,
    /// The head that it needs.
    least_head: f64,
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Site,
    Junction,
    House,
    /// A source or a tank, with its static level.
    Surface(f64),
    /// Beyond a pump or a valve, where the ground does not tell the pressure.
    Regulated,
}

struct Search<'a> {
    network: &'a Network,
    tree: &'a SupplyTree,
    criteria: &'a VillageCriteria,
    points: Vec<Point>,
    /// For each branch, the price, the head loss and the rating of a metre of each size.
    sizes: Vec<Vec<[f64; 3]>>,
}

/// The network with the tanks that it needs. `tree_of` gives the supply tree of such a network.
pub(super) fn add_tanks(
    network: &Network,
    tree_of: &dyn Fn(&Network) -> Result<SupplyTree>,
    houses: &[House],
    criteria: &VillageCriteria,
    monitor: Monitor<'_>,
) -> Result<Network> {
    let tree = tree_of(network)?;
    let search = Search::new(network, &tree, houses, criteria);
    let limits = criteria.limits.max_pressure.map_or(vec![USUAL_TAP_PRESSURE, f64::INFINITY], |limit| vec![limit]);
    let Some((limit, mut sites)) = limits.into_iter().find_map(|limit| Some((limit, search.best_sites(limit)?))) else {
        return Err(Error::infeasible(
            "no break-pressure tanks keep the static pressure within the pipes' ratings and `max_pressure`, and leave every \
             house its head. A valley may be too deep, or a high house may lie beyond low ones. List a stronger pipe, or \
             allow more pressure",
            Vec::<String>::new(),
        ));
    };
    let cost = |sites: &[usize]| {
        let network = search.with_tanks(sites);
        let tree = tree_of(&network).ok()?;
        let heads = static_heads(&network, &tree);
        let bears = |house: &House| heads[house.node.index()] - network[house.node].elevation <= limit;
        let least_heads = HeadRequirements::new(&network, &tree, houses, criteria).least_heads();
        let plan = PipePlanner::new(&network, &tree, houses, criteria).plan(&network, &least_heads).ok()?;
        houses.iter().all(bears).then(|| plan.pipe_cost(criteria) + sites.len() as f64 * search.tank_price())
    };
    let (mut least, mut trials) = (cost(&sites).unwrap_or(f64::INFINITY), 0);
    let (mut next, mut unimproved) = (0, 0);
    while unimproved < sites.len() && trials < MOST_TRIALS {
        monitor.check()?;
        let moves = search.moves(&sites, next % sites.len());
        trials += moves.len();
        let priced = moves.into_iter().filter_map(|sites| Some((cost(&sites)?, sites)));
        match priced.min_by(|a, b| a.0.total_cmp(&b.0)).filter(|(cost, _)| *cost < least - 1e-9) {
            Some(best) => ((least, sites), unimproved) = (best, 0),
            None => (next, unimproved) = (next + 1, unimproved + 1),
        }
    }
    Ok(search.with_tanks(&sites))
}

impl<'a> Search<'a> {
    fn new(network: &'a Network, tree: &'a SupplyTree, houses: &[House], criteria: &'a VillageCriteria) -> Self {
        let water = Water::new(&network.fluid);
        let of_branch = |branch: &super::supply_tree::Branch| {
            let Some(pipe) = network[branch.link].component.as_conduit() else { return Vec::new() };
            let flow = branch.load.design_flow(criteria.equity.open_share);
            let per_metre = criteria.sizes().iter().map(|size| {
                let loss = size.in_place_of(pipe).resistance(&water).loss(flow, &water).head / pipe.length;
                [size.price, loss, size.rating.unwrap_or(f64::INFINITY)]
            });
            per_metre.collect()
        };
        let sizes = tree.branches.iter().map(of_branch).collect();
        let mut search = Self { network, tree, criteria, points: Vec::new(), sizes };
        search.list_points(houses);
        search
    }

    fn list_points(&mut self, houses: &[House]) {
        let Self { network, tree, criteria, ref mut points, .. } = *self;
        let (statics, mut is_house) = (static_heads(network, tree), vec![false; network.nodes.len()]);
        houses.iter().for_each(|house| is_house[house.node.index()] = true);
        let least_heads = HeadRequirements::new(network, tree, houses, criteria).least_heads();
        let levels = network.nodes.iter().map(|node| node.elevation);
        let relief = levels.clone().fold(f64::MIN, f64::max) - levels.fold(f64::MAX, f64::min);
        let interval = CONTOUR.max(relief / MOST_CONTOURS);

        let roots = tree.branches.iter().enumerate().filter(|(_, branch)| branch.parent.is_none());
        let mut ahead: Vec<(usize, Option<usize>)> = roots.map(|(index, _)| (index, None)).collect();
        while let Some((index, parent)) = ahead.pop() {
            let branch = &tree.branches[index];
            let [top, foot] = [branch.near, branch.far].map(|node| network[node].elevation);
            let start = parent.map_or(0.0, |parent| points[parent].distance);
            let mut last = parent;
            let mut add = |along: f64, ground, role, least_head| {
                let (parent, distance) = (last.replace(points.len()), start + along);
                points.push(Point {
                    parent,
                    end: points.len() + 1,
                    branch: index,
                    along,
                    distance,
                    ground,
                    role,
                    least_head,
                });
            };
            if parent.is_none() {
                add(0.0, top, Role::Surface(statics[branch.near.index()]), f64::NEG_INFINITY);
            }
            let pipe = network[branch.link].component.as_conduit();
            let is_free = !branch.is_pumped && pipe.is_some();
            let length = pipe.map_or(0.0, |pipe| pipe.length);
            let contours = (foot / interval).floor() as i64 + 1..(top / interval).ceil() as i64;
            for level in contours.rev().map(|contour| contour as f64 * interval).filter(|_| is_free) {
                add(length * (top - level) / (top - foot), level, Role::Site, f64::NEG_INFINITY);
            }
            let role = match surface(&network[branch.far]) {
                Some(_) => Role::Surface(statics[branch.far.index()]),
                None if !is_free => Role::Regulated,
                None if is_house[branch.far.index()] => Role::House,
                None => Role::Junction,
            };
            add(length, foot, role, least_heads[index]);
            ahead.extend(tree.out_of(branch.far).map(|child| (child, last)));
        }
        for index in (0..points.len()).rev() {
            if let Some(parent) = points[index].parent {
                points[parent].end = points[parent].end.max(points[index].end);
            }
        }
    }

    fn tank_price(&self) -> f64 {
        self.criteria.prices.break_pressure_tank().amount
    }

    /// The price of a metre that bears a pressure and loses no more than a gradient, as a mix of two sizes.
    fn price_of_metre(&self, branch: usize, pressure: f64, gradient: f64) -> f64 {
        /// Where even the widest size loses more, other pipes must make up for it.
        const SURCHARGE: f64 = 2.0;
        let strong = || self.sizes[branch].iter().filter(|&&[.., rating]| pressure <= rating);
        let Some(&[price, loss, _]) = strong().filter(|size| size[1] <= gradient).min_by(|a, b| a[0].total_cmp(&b[0]))
        else {
            return strong().min_by(|a, b| a[1].total_cmp(&b[1])).map_or(f64::INFINITY, |widest| SURCHARGE * widest[0]);
        };
        let mixed = |narrow: &[f64; 3]| price + (narrow[0] - price) * (gradient - loss) / (narrow[1] - loss);
        strong().filter(|size| size[1] > gradient).map(mixed).fold(price, f64::min)
    }

    /// The least cost of all beyond a water surface, and the next tanks that give it. `costs` has the same for each
    /// site further on.
    fn cost_beyond(&self, top: usize, limit: f64, costs: &[(f64, Vec<usize>)]) -> (f64, Vec<usize>) {
        let (points, origin) = (&self.points, &self.points[top]);
        let level = if let Role::Surface(level) = origin.role { level } else { origin.ground };
        // For each point, the cost of all beyond it and the steepest gradient that it allows.
        let mut beyond = vec![(0.0, f64::INFINITY); origin.end - top];
        let mut has_tank = vec![false; origin.end - top];
        // A pipe has one class, which must bear the pressure at its lowest point before any tank.
        let mut lowest = f64::INFINITY;
        for index in (top + 1..origin.end).rev() {
            let (point, (mut cost, mut gradient)) = (&points[index], beyond[index - top]);
            let parent = point.parent.expect("it lies beyond another point");
            let to = |head: f64| (level - head) / (point.distance - origin.distance).max(1e-3);
            lowest = if point.role == Role::Site { lowest } else { point.ground.min(points[parent].ground) };
            let pressure = |ground: f64| level - ground + self.criteria.equity.level_error;
            let length = point.distance - points[parent].distance;
            let down_to = |ground, gradient| length * self.price_of_metre(point.branch, pressure(ground), gradient);
            let pipe = move |gradient| down_to(lowest, gradient);
            gradient = gradient.min(to(point.least_head));
            match point.role {
                Role::Regulated => (cost, gradient) = (0.0, f64::INFINITY),
                Role::Surface(_) if length == 0.0 => (cost, gradient) = (0.0, to(point.least_head)),
                Role::Surface(_) => (cost, gradient) = (pipe(to(point.least_head)), to(point.least_head)),
                Role::House if level - point.ground > limit => cost = f64::INFINITY,
                _ if gradient <= 0.0 && origin.role == Role::Site => cost = f64::INFINITY,
                _ => cost += pipe(gradient),
            }
            if point.role == Role::Site && level - point.ground >= LEAST_FALL {
                let with_tank = self.tank_price() + costs[index].0 + down_to(point.ground, to(point.ground));
                // The pipe from the tank up to the last node would change its class too.
                let above = (point.along - length).min(point.distance - length - origin.distance);
                let class_of = |ground, gradient| above * self.price_of_metre(point.branch, pressure(ground), gradient);
                let [with, without] = [(point.ground, to(point.ground)), (lowest, gradient)]
                    .map(|(ground, gradient)| if above > 1e-9 { class_of(ground, gradient) } else { 0.0 });
                if with_tank + with < cost + without {
                    lowest = point.ground;
                    (cost, gradient, has_tank[index - top]) = (with_tank, to(point.ground), true);
                }
            }
            let sum = &mut beyond[parent - top];
            *sum = (sum.0 + cost, sum.1.min(gradient));
        }
        let (mut next_tanks, mut index) = (Vec::new(), top + 1);
        while index < origin.end {
            let ends_zone = has_tank[index - top] || matches!(points[index].role, Role::Surface(_) | Role::Regulated);
            next_tanks.extend(has_tank[index - top].then_some(index));
            index = if ends_zone { points[index].end } else { index + 1 };
        }
        (beyond[0].0, next_tanks)
    }

    /// `None` if no tanks keep every pipe within its rating and every tap within the limit.
    fn best_sites(&self, limit: f64) -> Option<Vec<usize>> {
        let (mut costs, mut sites) = (vec![(f64::INFINITY, Vec::new()); self.points.len()], Vec::<usize>::new());
        for (index, point) in self.points.iter().enumerate().rev() {
            if matches!(point.role, Role::Site | Role::Surface(_)) {
                costs[index] = self.cost_beyond(index, limit, &costs);
            }
            if let Role::Surface(_) = point.role {
                sites.extend(costs[index].0.is_finite().then_some(&costs[index].1)?);
            }
        }
        let mut next = 0;
        while let Some(&site) = sites.get(next) {
            sites.extend(&costs[site].1);
            next += 1;
        }
        Some(sites)
    }

    /// The sites with one of them taken out, or moved by some contours up or down its pipe.
    fn moves(&self, sites: &[usize], moved: usize) -> Vec<Vec<usize>> {
        let is_site = |index: &usize| self.points[*index].role == Role::Site;
        let site = sites[moved];
        let above = std::iter::successors(self.points[site].parent, |&point| self.points[point].parent).filter(is_site);
        let below = (site + 1..self.points[site].end).filter(is_site);
        let (above, below): (Vec<usize>, Vec<usize>) = (above.take(8).collect(), below.take(8).collect());
        let others = [0, 2, 7].into_iter().flat_map(|step| [above.get(step), below.get(step)]).flatten();
        let places = others.filter(|other| !sites.contains(other)).map(|&other| Some(other)).chain([None]);
        places.map(|place| [&sites[..moved], place.as_slice(), &sites[moved + 1..]].concat()).collect()
    }

    fn with_tanks(&self, sites: &[usize]) -> Network {
        let (mut network, mut sites) = (self.network.clone(), sites.to_vec());
        sites.sort_unstable();
        let mut number = 0;
        for on_one_pipe in sites.chunk_by(|&a, &b| self.points[a].branch == self.points[b].branch) {
            let branch = &self.tree.branches[self.points[on_one_pipe[0]].branch];
            // Water passes a break-pressure tank only in the direction of its pipes.
            let link = &mut network.links[branch.link.index()];
            if link.from != branch.near {
                (link.from, link.to) = (link.to, link.from);
                link.vertices.reverse();
            }
            let at = |&site: &usize| {
                number += 1;
                Cut { name: format!("BPT{number}"), distance: self.points[site].along, level: self.points[site].ground }
            };
            for node in cut(&mut network, branch.link, &on_one_pipe.iter().map(at).collect::<Vec<_>>()) {
                network.nodes[node.index()].kind = NodeKind::BreakPressureTank { level: 0.0 };
            }
        }
        network
    }
}
