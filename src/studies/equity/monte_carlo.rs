//! Monte Carlo simulation of demand: opens taps at random, and records what each gives.

use rayon::prelude::*;

use super::lanes::{Batch, LANES, Mask, Tree, Workspace};
use super::{Distribution, EquityCriteria, House, Plumbing};
use leat_core::monitor::{Monitor, Stage};
use leat_core::network::{Component, Network};
use leat_core::simulation::Model;
use leat_core::{Error, Result};

/// The share of the time that counts as rare, for low flows and low pressures.
pub(super) const RARE: f64 = 0.1;
/// In metres: less suction than this is rounding.
const SLIGHT_SUCTION: f64 = 0.05;
/// The draws are divided into this many shards, each with its own seed, so that threads do not change the result.
const SHARDS: usize = 8;
/// How often each tap is open in the pilot sample.
const PILOT_OPENINGS: f64 = 64.0;

#[derive(Debug, Clone, Copy)]
pub(super) struct Draws {
    pub count: usize,
    seed: u64,
}

impl Draws {
    pub fn for_tuning(criteria: &EquityCriteria) -> Self {
        Self { count: if criteria.is_random() { criteria.tuning_draws() } else { 1 }, seed: criteria.seed }
    }

    pub fn for_testing(criteria: &EquityCriteria) -> Self {
        Self {
            count: if criteria.is_random() { 4 * Self::for_tuning(criteria).count } else { 1 },
            seed: !criteria.seed,
        }
    }
}

/// What one tap of a house gives while it is open.
#[derive(Debug, Clone)]
pub(crate) struct Delivery {
    pub mean: f64,
    /// The flows that it rarely falls below, that it exceeds half the time, and that it rarely exceeds.
    pub percentiles: [f64; 3],
    pub chance_of_too_little: f64,
    /// The flow that it exceeds as often as the service quality asks.
    pub assured: f64,
    /// The pressure before its restrictor. It fails where the tap is dry.
    pub pressure: Distribution,
    /// How much higher the mean pressure is while the tap is shut.
    pub own_drop: f64,
}

#[derive(Debug, Clone)]
pub(super) struct MonteCarloRun {
    pub deliveries: Vec<Delivery>,
    /// At each node. A pressure fails where the pipe is under suction.
    pub pressures: Vec<Distribution>,
}

/// The pressure at each node, followed by the flow and the pressure at each house's open taps.
#[derive(Clone)]
struct Tally(Vec<Distribution>);

/// What opens the taps and solves the draws.
struct Sampler<'a> {
    houses: &'a [House],
    plumbing: Plumbing,
    model: Model,
    tree: Option<Tree>,
    /// A solved state in every lane. It has the pressures that no tap changes.
    start: Batch,
    open_share: f64,
}

impl MonteCarloRun {
    /// `parts` has, for each house, what stands before each of its taps.
    pub fn run(
        network: &Network,
        houses: &[House],
        parts: &[Vec<Component>],
        criteria: &EquityCriteria,
        draws: Draws,
        monitor: Monitor<'_>,
    ) -> Result<Self> {
        let sampler = Sampler::new(network, houses, parts, criteria)?;
        let at_nodes = network.nodes.iter().map(|_| -SLIGHT_SUCTION);
        let at_houses = houses.iter().flat_map(|house| [criteria.low_share * house.flow, f32::MIN_POSITIVE.into()]);
        let mut tally = Tally(at_nodes.chain(at_houses).map(Distribution::pilot).collect());
        if criteria.is_random() {
            let pilot = Draws { count: draws.count.min((PILOT_OPENINGS / criteria.open_share) as usize), ..draws };
            let range = sampler.tally(pilot, &tally, &monitor.quiet().stage("", 0))?;
            let blank = Tally(range.0.iter().map(Distribution::binned).collect());
            tally = sampler.tally(draws, &blank, &monitor.stage("testing restrictors", draws.count as u64))?;
        } else {
            monitor.stage("testing restrictors", 1).advance(1)?;
            tally.add(&sampler.start, 1, houses);
        }

        let mut pressures = tally.0;
        let at_houses = pressures.split_off(network.nodes.len());
        let delivery = |(house, pair): (&House, &[Distribution])| {
            if pair[0].count() == 0.0 {
                let id = &network[house.node].id;
                return Err(Error::input(format!("{id} is never open in {} draws. Set more \"draws\"", draws.count)));
            }
            Ok(Delivery::of(house, &pair[0], &pair[1], &pressures[house.node.index()], criteria))
        };
        let deliveries = houses.iter().zip(at_houses.chunks(2)).map(delivery).collect::<Result<_>>()?;
        Ok(Self { deliveries, pressures })
    }
}

impl<'a> Sampler<'a> {
    fn new(
        network: &Network,
        houses: &'a [House],
        parts: &[Vec<Component>],
        criteria: &EquityCriteria,
    ) -> Result<Self> {
        let plumbing = Plumbing::new(network, houses, parts);
        let mut model = Model::new(plumbing.network.clone())?;
        let taps = plumbing.outlets.iter().map(Vec::len).sum();
        let blank = |count| vec![[0.0; LANES]; count];
        let mut start = Batch { open: vec![0; taps], flows: blank(taps), pressures: blank(network.nodes.len()) };
        open_at_random(&mut start, criteria.open_share, &mut fastrand::Rng::with_seed(criteria.seed));
        solve_lane(&mut model, &plumbing, houses, &mut start, 0)?;
        for pressures in &mut start.pressures {
            *pressures = [pressures[0]; LANES];
        }
        let pressures: Vec<f32> = start.pressures.iter().map(|lanes| lanes[0]).collect();
        let tree = criteria.is_random().then(|| Tree::new(network, houses, parts, &pressures)).flatten();
        let tree = tree.filter(|tree| agrees(tree, &start, houses));
        Ok(Self { houses, plumbing, model, tree, start, open_share: criteria.open_share })
    }

    /// Adds the draws to a copy of a tally that is empty.
    fn tally(&self, draws: Draws, blank: &Tally, stage: &Stage<'_>) -> Result<Tally> {
        let mut seeds = fastrand::Rng::with_seed(draws.seed);
        let size = draws.count.div_ceil(SHARDS).next_multiple_of(LANES);
        let shards: Vec<_> =
            (0..draws.count).step_by(size).map(|first| (size.min(draws.count - first), seeds.fork())).collect();
        let mut total = blank.clone();
        for shards in shards.chunks(rayon::current_num_threads()) {
            let solve = |(count, random): &(usize, fastrand::Rng)| self.shard(*count, random.clone(), blank, stage);
            for tally in shards.par_iter().map(solve).collect::<Vec<_>>() {
                total.0.iter_mut().zip(&tally?.0).for_each(|(sum, part)| sum.merge(part));
            }
        }
        Ok(total)
    }

    fn shard(&self, count: usize, mut random: fastrand::Rng, blank: &Tally, stage: &Stage<'_>) -> Result<Tally> {
        let (mut tally, mut batch, mut model) = (blank.clone(), self.start.clone(), None);
        let mut workspace = self.tree.as_ref().map(Workspace::new);
        for first in (0..count).step_by(LANES) {
            let lanes = LANES.min(count - first);
            stage.advance(lanes as u64)?;
            open_at_random(&mut batch, self.open_share, &mut random);
            let unsolved = workspace.as_mut().map_or(Mask::MAX, |workspace| workspace.solve(&mut batch));
            for lane in (0..lanes).filter(|lane| unsolved & (1 << lane) != 0) {
                let model = model.get_or_insert_with(|| self.model.clone());
                solve_lane(model, &self.plumbing, self.houses, &mut batch, lane)?;
            }
            tally.add(&batch, lanes, self.houses);
        }
        Ok(tally)
    }
}

fn open_at_random(batch: &mut Batch, open_share: f64, random: &mut fastrand::Rng) {
    // Each random number decides four lanes, with sixteen bits each.
    let threshold = (open_share * 65_536.0).round() as u64;
    for open in &mut batch.open {
        *open = 0;
        for _ in 0..LANES / 4 {
            let bits = random.u64(..);
            for part in 0..4 {
                *open = *open << 1 | Mask::from((bits >> (16 * part)) & 0xffff < threshold);
            }
        }
    }
}

/// Whether the tree gives what the general solver found in the first lane. It would not with an empty tank, for one.
fn agrees(tree: &Tree, solved: &Batch, houses: &[House]) -> bool {
    /// As a share of a tap's design flow.
    const TOLERANCE: f64 = 0.03;
    let mut batch = solved.clone();
    let is_declined = Workspace::new(tree).solve(&mut batch) & 1 != 0;
    let design_flows = houses.iter().flat_map(|house| std::iter::repeat_n(house.flow, house.taps as usize));
    let misses = batch.flows.iter().zip(&solved.flows).map(|(ours, theirs)| f64::from(ours[0] - theirs[0]).abs());
    is_declined || misses.zip(design_flows).all(|(miss, flow)| miss <= TOLERANCE * flow)
}

/// Solves one lane with the general solver. A pressure is NaN where nothing determines it.
fn solve_lane(model: &mut Model, plumbing: &Plumbing, houses: &[House], batch: &mut Batch, lane: usize) -> Result<()> {
    let taps = houses.iter().zip(&plumbing.outlets).flat_map(|(house, taps)| taps.iter().map(move |&tap| (house, tap)));
    let taps = taps.zip(batch.open.iter().map(|open| open & (1 << lane) != 0));
    for ((house, tap), is_open) in taps.clone() {
        model.set_emitter(tap, if is_open { house.tap.coefficient } else { 0.0 })?;
    }
    let state = model.solve()?;
    for (((house, tap), is_open), flows) in taps.zip(&mut batch.flows) {
        flows[lane] =
            state.pressure(tap).filter(|_| is_open).map_or(0.0, |pressure| house.tap.flow_at(pressure) as f32);
    }
    for (&joint, pressures) in plumbing.joints.iter().zip(&mut batch.pressures) {
        pressures[lane] = state.pressure(joint).unwrap_or(f64::NAN) as f32;
    }
    Ok(())
}

impl Tally {
    /// Adds the first `lanes` draws of a batch.
    fn add(&mut self, batch: &Batch, lanes: usize, houses: &[House]) {
        let (at_nodes, at_houses) = self.0.split_at_mut(batch.pressures.len());
        for (distribution, pressures) in at_nodes.iter_mut().zip(&batch.pressures) {
            distribution.extend(&pressures[..lanes]);
        }
        let mut taps = batch.open.iter().zip(&batch.flows);
        for (house, pair) in houses.iter().zip(at_houses.chunks_mut(2)) {
            for (&open, flows) in taps.by_ref().take(house.taps as usize) {
                let (mut left, mut count, mut seen) = (open & (Mask::MAX >> (LANES - lanes)), 0, [[0.0; LANES]; 2]);
                while left != 0 {
                    let lane = left.trailing_zeros() as usize;
                    (seen[0][count], seen[1][count]) = (flows[lane], batch.pressures[house.node.index()][lane]);
                    (left, count) = (left & (left - 1), count + 1);
                }
                pair[0].extend(&seen[0][..count]);
                pair[1].extend(&seen[1][..count]);
            }
        }
    }
}

impl Delivery {
    /// From the flow and the pressure while a tap is open, and the pressure at all times.
    fn of(
        house: &House,
        flow: &Distribution,
        pressure: &Distribution,
        always: &Distribution,
        criteria: &EquityCriteria,
    ) -> Self {
        let shut_share = 1.0 - pressure.count() / (f64::from(house.taps) * always.count());
        Self {
            mean: flow.mean(),
            chance_of_too_little: flow.chance_of_failure(),
            percentiles: [RARE, 0.5, 1.0 - RARE].map(|share| flow.quantile(share)),
            assured: flow.quantile(1.0 - criteria.service_quality),
            pressure: pressure.clone(),
            own_drop: if shut_share > 0.0 { ((always.mean() - pressure.mean()) / shut_share).max(0.0) } else { 0.0 },
        }
    }

    /// The share of its openings at which the tap gives nothing.
    pub fn chance_dry(&self) -> f64 {
        self.pressure.chance_of_failure()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use leat_core::network::{Conduit, Friction, Node, NodeId, Orifice};
    use leat_io::native::design::village::VillageSection;

    /// A tree on rough ground with a break-pressure tank, a fixed demand, and houses that are often dry.
    fn random_village(random: &mut fastrand::Rng) -> Network {
        let mut network = Network::new();
        network.add_node(Node::reservoir("spring", 1000.0)).unwrap();
        for number in 1..40 {
            let (id, near) = (number.to_string(), NodeId::at(random.usize(number / 2..number)));
            let level = network[near].elevation + 2.0 - 8.0 * random.f64();
            let mut node = match number {
                1 => Node::junction(&id, 980.0, 1e-4),
                6 => Node::break_pressure_tank(&id, level - 15.0),
                _ => Node::junction(&id, level, 0.0),
            };
            node.as_junction_mut().into_iter().for_each(|junction| junction.taps = number as u32 / 15);
            let far = network.add_node(node).unwrap();
            let friction = if random.bool() { Friction::Roughness(1e-5) } else { Friction::HazenWilliams(130.0) };
            let bore = if number < 8 { 0.05 } else { 0.015 + 0.02 * random.f64() };
            network.add_link(&id, near, far, Conduit::new(200.0 * random.f64() + 5.0, bore, friction)).unwrap();
        }
        network
    }

    #[test]
    fn lanes_give_what_the_general_solver_does() {
        let section = VillageSection { open_share: Some(0.4.into()), ..VillageSection::default() };
        let (criteria, mut random) = (EquityCriteria::of(&section).unwrap(), fastrand::Rng::with_seed(3));
        let (mut compared, mut dry) = (0, 0);
        for _ in 0..8 {
            let network = random_village(&mut random);
            let houses = House::all_in(&network, &criteria, &mut Vec::new()).unwrap();
            let tube = Conduit::new(2.0, 6e-3, Friction::Roughness(1.5e-6));
            let kinds = [vec![], vec![tube.into()], vec![Orifice::new(2e-5, 0.6).into(); 2]];
            let parts: Vec<Vec<Component>> = kinds.into_iter().cycle().take(houses.len()).collect();
            let mut sampler = Sampler::new(&network, &houses, &parts, &criteria).unwrap();
            let mut batch = sampler.start.clone();
            let declined = Workspace::new(sampler.tree.as_ref().unwrap()).solve(&mut batch);
            let mut exact = batch.clone();
            for lane in (0..LANES).filter(|lane| declined & (1 << lane) == 0) {
                solve_lane(&mut sampler.model, &sampler.plumbing, &houses, &mut exact, lane).unwrap();
                for ((ours, theirs), open) in batch.flows.iter().zip(&exact.flows).zip(&batch.open) {
                    // A tap that is all but dry is only as exact as the last step.
                    let tolerance = if theirs[lane] > 2e-5 { 3e-3 * theirs[lane] } else { 2e-6 };
                    assert!((ours[lane] - theirs[lane]).abs() < tolerance, "{} for {}", ours[lane], theirs[lane]);
                    dry += usize::from(theirs[lane] == 0.0 && open & (1 << lane) != 0);
                }
                for (ours, theirs) in batch.pressures.iter().zip(&exact.pressures) {
                    assert!((ours[lane] - theirs[lane]).abs() < 0.03, "{} for {}", ours[lane], theirs[lane]);
                }
                compared += 1;
            }
        }
        assert!(compared > 150 && dry > 20, "{compared} draws, {dry} dry taps");
    }
}
