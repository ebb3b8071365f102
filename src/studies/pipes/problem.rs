//! A network, the sizes that each of its pipes may have, and the limits on the result.

use smallvec::{SmallVec, smallvec};

use super::DesignCriteria;
use super::break_pressure::{AddedTank, add_tanks};
use super::envelope::{Envelope, model_of};
use super::limits::{Limits, listing};
use super::static_heads::StaticHeads;
use super::topology::{Topology, pipes};
use crate::pipework::split_pipe::Portion;
use leat_core::monitor::Monitor;
use leat_core::network::{Conduit, LinkId, Network};
use leat_core::physics::{Law, Resistance, Water};
use leat_core::wording::{count, rounded};
use leat_core::{Error, Result};
use leat_io::pipe_catalogue::PipeCatalogue;

/// Pipes times sizes. Beyond this the tables would not fit in memory.
const MOST_CHOICES: usize = 10_000_000;
/// In metres. It keeps a static pressure that is exactly at a rating clear of the search's margin.
const RATING_SLACK: f64 = 0.01;

/// For each pipe of a problem, the length of each of its choices, from its start to its end.
pub(super) type Lengths = Vec<SmallVec<[Portion; 2]>>;

pub(super) struct SizingProblem<'a> {
    /// With any break-pressure tanks built in.
    pub network: Network,
    pub catalogue: &'a PipeCatalogue,
    pub criteria: &'a DesignCriteria,
    pub monitor: Monitor<'a>,
    pub tanks: Vec<AddedTank>,
    pub water: Water,
    pub topology: Topology,
    pub statics: StaticHeads,
    pub limits: Limits,
    /// The run with the widest size everywhere.
    pub widest: Envelope,
    /// Those that may be replaced or doubled, in the order of their links.
    pub pipes: Vec<Pipe>,
}

pub(super) struct Pipe {
    pub link: LinkId,
    /// As the network has it.
    pub conduit: Conduit,
    pub is_doubled: bool,
    /// By rising price, and never empty.
    pub choices: Vec<Choice>,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Choice {
    /// Its place in the catalogue. `None` lays nothing beside an existing pipe.
    pub size: Option<usize>,
    /// For the whole length.
    pub cost: f64,
    pub resistance: Resistance,
}

impl<'a> SizingProblem<'a> {
    pub fn new(
        network: &Network,
        catalogue: &'a PipeCatalogue,
        criteria: &'a DesignCriteria,
        monitor: Monitor<'a>,
    ) -> Result<Self> {
        let count_of_pipes = pipes(network).filter(|&(link, _)| !criteria.keeps(link)).count();
        if count_of_pipes == 0 {
            return Err(Error::input("there is no pipe to size"));
        } else if count_of_pipes * catalogue.sizes.len() > MOST_CHOICES {
            let sizes = catalogue.sizes.len();
            return Err(Error::input(format!(
                "{count_of_pipes} pipes of {sizes} sizes make more than {MOST_CHOICES} choices. Keep some pipes, or list fewer sizes"
            )));
        }
        let mut network = network.clone();
        let tanks = add_tanks(&mut network, catalogue, criteria);
        if !tanks.is_empty() && !criteria.adds_tanks {
            return Err(suggestion(&network, catalogue, &tanks));
        }
        let (water, topology) = (Water::new(&network.fluid), Topology::new(&network));
        if let Some(&link) = criteria.doubled.iter().find(|link| topology.is_operated[link.index()]) {
            let label = network[link].label();
            return Err(Error::input(format!("{label} cannot be doubled, since a control or a rule shuts it alone")));
        }
        let widest = Envelope::of(&mut model_of(widened(&network, catalogue, criteria))?, monitor)?;
        let statics = StaticHeads::new(&network, &topology, &widest.highest_heads);
        let pipe = |(link, conduit): (LinkId, &Conduit)| {
            let is_doubled = criteria.doubles(link);
            let nothing = is_doubled.then_some(Choice { size: None, cost: 0.0, resistance: Resistance::default() });
            let sizes = worthwhile_sizes(catalogue, conduit, statics.pressure(&network, link), &water);
            Pipe { link, conduit: conduit.clone(), is_doubled, choices: nothing.into_iter().chain(sizes).collect() }
        };
        let pipes: Vec<Pipe> = pipes(&network).filter(|&(link, _)| !criteria.keeps(link)).map(pipe).collect();
        let too_weak = pipes.iter().filter(|pipe| pipe.choices.is_empty()).map(|pipe| {
            let (link, pressure) = (&network[pipe.link], rounded(statics.pressure(&network, pipe.link)));
            (link.id.to_string(), format!("{} needs a rating of {pressure} m", link.label()))
        });
        let too_weak: Vec<_> = too_weak.collect();
        if !too_weak.is_empty() {
            return Err(listing("no size is strong enough, and no break-pressure tank would help:".into(), too_weak));
        }
        let mut limits = Limits::new(&network, criteria, &widest);
        pipes.iter().for_each(|pipe| pipe.protect(&network, catalogue, &mut limits.greatest_heads));
        Ok(Self { network, catalogue, criteria, monitor, tanks, water, topology, statics, limits, widest, pipes })
    }

    /// One choice for the whole of each pipe.
    pub fn whole_lengths(&self, choices: impl IntoIterator<Item = usize>) -> Lengths {
        let whole = |(pipe, option): (&Pipe, usize)| smallvec![Portion { option, length: pipe.conduit.length }];
        self.pipes.iter().zip(choices).map(whole).collect()
    }

    /// The place of a link among the pipes.
    pub fn pipe_at(&self, link: LinkId) -> Option<usize> {
        self.pipes.binary_search_by_key(&link, |pipe| pipe.link).ok()
    }
}

impl Pipe {
    /// Holds the heads at its ends to what its weakest choice bears. Only water that is forced in
    /// can rise above the static head, which every choice bears.
    fn protect(&self, network: &Network, catalogue: &PipeCatalogue, greatest_heads: &mut [f64]) {
        let ratings = self.choices.iter().filter_map(|choice| catalogue.sizes[choice.size?].rating);
        let [from, to] = network[self.link].ends();
        let head = network[from].elevation.min(network[to].elevation) + ratings.fold(f64::INFINITY, f64::min);
        for end in [from, to].into_iter().filter(|&end| network[end].as_junction().is_some()) {
            greatest_heads[end.index()] = greatest_heads[end.index()].min(head + RATING_SLACK);
        }
    }
}

/// Lays a pipe beside another, as `ID.new`.
pub(super) fn add_parallel(network: &mut Network, link: LinkId, mut conduit: Conduit) -> LinkId {
    let old = network[link].clone();
    conduit.set_leak(None);
    let parallel = network.add_link_named(&format!("{}.new", old.id), old.from, old.to, conduit);
    (network.links[parallel.index()].status, network.links[parallel.index()].vertices) = (old.status, old.vertices);
    parallel
}

fn widened(network: &Network, catalogue: &PipeCatalogue, criteria: &DesignCriteria) -> Network {
    let mut widened = network.clone();
    for ((link, conduit), widest) in pipes(network).zip(catalogue.sizes.last().into_iter().cycle()) {
        if criteria.replaces(link) {
            widened.links[link.index()].component = widest.in_place_of(conduit).into();
        }
    }
    widened
}

/// The sizes that bear `pressure`, less those that a cheaper one matches in both bore and loss.
fn worthwhile_sizes(catalogue: &PipeCatalogue, pipe: &Conduit, pressure: f64, water: &Water) -> Vec<Choice> {
    let sizes = &catalogue.sizes;
    let mut order: Vec<usize> = (0..sizes.len()).filter(|&size| sizes[size].withstands(pressure - 1e-6)).collect();
    order.sort_by(|&a, &b| sizes[a].price.total_cmp(&sizes[b].price).then(b.cmp(&a)));
    let (mut choices, mut last_bore) = (Vec::<Choice>::new(), 0.0);
    for size in order {
        let laid = sizes[size].in_place_of(pipe);
        let resistance = laid.resistance(water);
        // At a metre a second.
        let loss = |resistance: &Resistance| resistance.loss(laid.area(), water).head;
        if laid.diameter > last_bore || choices.last().is_some_and(|last| loss(&resistance) < loss(&last.resistance)) {
            choices.push(Choice { size: Some(size), cost: sizes[size].price * pipe.length, resistance });
            last_bore = laid.diameter;
        }
    }
    choices
}

fn suggestion(network: &Network, catalogue: &PipeCatalogue, tanks: &[AddedTank]) -> Error {
    let sites = tanks.iter().map(|AddedTank { node, pipe, distance }| {
        let (distance, level) = (rounded(*distance), rounded(network[*node].elevation));
        (pipe.clone(), format!("on pipe {pipe}, {distance} m from its start, at a level of {level} m"))
    });
    let cause = format!(
        "the static pressure is above the best rating, {} m. List a stronger pipe, or let `add_tanks` build {}:",
        rounded(catalogue.best_rating().unwrap_or_default()),
        count(tanks.len(), "break-pressure tank"),
    );
    listing(cause, sites.collect())
}
