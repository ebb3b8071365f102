//! Chosen sizes, built into the network and checked by the solver.

use super::break_pressure::AddedTank;
use super::envelope::{Envelope, model_of};
use super::limits::{Limits, refusal};
use super::problem::{Lengths, SizingProblem, add_parallel};
use super::topology::pipes;
use super::warnings::design_warnings;
use crate::pipework::laying::{Segment, lay};
use leat_core::network::{LinkId, Network};
use leat_core::{Result, Warning};

/// Metres by which a limit may seem broken, from the solver's own tolerance.
const TOLERANCE: f64 = 5e-4;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Method {
    /// The split-pipe programme's optimum, rounded to stock lengths.
    Exact,
    /// Branch and bound stopped early. No design costs less than this.
    Bounded {
        least_cost: f64,
    },
    Search {
        designs: u64,
    },
}

/// One link of the designed network that is a pipe.
#[derive(Debug, Clone)]
pub(super) struct SizedPipe {
    /// The pipe that it is a part of, or lies beside.
    pub pipe: LinkId,
    pub link: LinkId,
    /// Its place in the catalogue; `None` for an existing pipe.
    pub size: Option<usize>,
    pub is_parallel: bool,
    pub length: f64,
    pub bore: f64,
    pub cost: f64,
    /// The greatest of the run, as are the next two.
    pub flow: f64,
    pub velocity: f64,
    /// In each metre.
    pub loss: f64,
    pub static_pressure: f64,
}

#[derive(Debug, Clone)]
pub(super) struct SizedNetwork {
    pub network: Network,
    pub method: Method,
    pub parts: Vec<SizedPipe>,
    pub tanks: Vec<AddedTank>,
    /// The run of the designed network, with every demand met in full.
    pub envelope: Envelope,
    /// For each node but the joints between sizes, which come last.
    pub least_heads: Vec<f64>,
    pub static_heads: Vec<f64>,
    pub warnings: Vec<Warning>,
}

impl SizedNetwork {
    pub(super) fn checked(problem: &SizingProblem<'_>, lengths: &Lengths, method: Method) -> Result<Self> {
        let mut network = problem.network.clone();
        let laid = lay_all(problem, lengths, &mut network);
        let mut model = model_of(network.clone())?;
        let limited = laid.iter().filter(|(pipe, ..)| !problem.criteria.keeps(*pipe)).map(|&(_, link, _)| link);
        let limits = Limits { pipes: limited.collect(), margin: -TOLERANCE, ..problem.limits.clone() };
        let (state, mut violations) = limits.worst_state(&mut model, problem.monitor)?;
        if !violations.is_empty() {
            violations.iter_mut().for_each(|violation| violation.excess += TOLERANCE);
            return Err(refusal(&network, "the search found none. In the nearest", Some(state.time), violations));
        }
        let envelope = Envelope::of(&mut model, problem.monitor)?;
        let part = |(pipe, link, size): (LinkId, LinkId, Option<usize>)| {
            let (conduit, flow) = (network[link].component.as_conduit()?, envelope.greatest_flow(link));
            Some(SizedPipe {
                pipe,
                link,
                size,
                is_parallel: size.is_some() && problem.criteria.doubles(pipe),
                length: conduit.length,
                bore: conduit.diameter,
                cost: size.map_or(0.0, |size| problem.catalogue.sizes[size].price * conduit.length),
                flow,
                velocity: flow / conduit.area(),
                loss: envelope.head_drops[link.index()] / conduit.length,
                static_pressure: problem.statics.pressure(&problem.network, pipe),
            })
        };
        let mut design = Self {
            parts: laid.into_iter().filter_map(part).collect(),
            network,
            method,
            tanks: problem.tanks.clone(),
            envelope,
            least_heads: limits.least_heads,
            static_heads: problem.statics.heads.clone(),
            warnings: model.warnings(),
        };
        design.warnings.extend(design_warnings(problem, &design));
        Ok(design)
    }

    pub fn pipe_cost(&self) -> f64 {
        self.parts.iter().map(|part| part.cost).sum()
    }
}

/// Returns every pipe of the result: the pipe that it came of, its link and its size.
fn lay_all(
    problem: &SizingProblem<'_>,
    lengths: &Lengths,
    network: &mut Network,
) -> Vec<(LinkId, LinkId, Option<usize>)> {
    let sizes = &problem.catalogue.sizes;
    let mut laid = Vec::new();
    for (link, conduit) in pipes(&problem.network) {
        if !problem.criteria.replaces(link) {
            laid.push((link, link, None));
        }
        let Some(place) = problem.pipe_at(link) else { continue };
        let pipe = &problem.pipes[place];
        let bought = || lengths[place].iter().filter_map(|part| Some((pipe.choices[part.option].size?, part.length)));
        let links = if pipe.is_doubled {
            bought().map(|(size, _)| add_parallel(network, link, sizes[size].in_place_of(conduit))).collect()
        } else {
            let segment = |(size, length): (usize, f64)| Segment {
                length,
                diameter: sizes[size].bore,
                friction: sizes[size].friction(conduit.friction),
            };
            lay(network, link, &bought().map(segment).collect::<Vec<_>>())
        };
        laid.extend(links.into_iter().zip(bought()).map(|(part, (size, _))| (link, part, Some(size))));
    }
    laid
}
