//! The least-cost design of a tree.
//!
//! A pipe that must have one size throughout, as one laid beside another must, makes the programme
//! an integer one. That is solved by branch and bound.

use super::Method;
use super::limits::{Violation, ViolationKind, refusal};
use super::problem::{Lengths, SizingProblem};
use super::programme::SplitPipeProgramme;
use super::topology::pipes;
use crate::pipework::split_pipe::{HeadShortfall, Portion, SizedLink, TreeLink, optimise};
use crate::pipework::{Arc, SpanningForest};
use leat_core::Result;
use leat_core::monitor::Stage;
use leat_core::physics::Regulation;

/// Branch and bound stops when it has sized this many links in all.
const MOST_WORK: f64 = 1e6;

/// `None` if the flows depend on the sizes, or if only a search can tell whether there is a design.
pub(super) fn size(problem: &SizingProblem<'_>) -> Result<Option<(Lengths, Method)>> {
    let SizingProblem { network, topology, widest, criteria, .. } = problem;
    let branches = SpanningForest::of_greatest_flows(network, &topology.graph, &widest.peak.flows)
        .branches(network, &topology.graph);
    if !has_fixed_flows(problem, &branches) {
        return Ok(None);
    }
    let programme =
        SplitPipeProgramme::new(problem, &branches, |arc| widest.flows[arc.link.index()], &widest.lowest_heads);
    if !programme.overloaded.is_empty() {
        return Err(refusal(network, "even at the widest size", None, programme.overloaded));
    }
    let relaxed = optimise(&programme.links, None).map_err(|shortfalls| {
        let violation = |HeadShortfall { link, lacks }| {
            let kind = if lacks > 0.0 { ViolationKind::LowPressure } else { ViolationKind::HighPressure };
            Violation { kind: kind(branches[link].far), excess: lacks.abs() }
        };
        refusal(network, "whatever the sizes", None, shortfalls.into_iter().map(violation).collect())
    })?;
    let is_whole = |origin: &Option<(usize, _)>| {
        origin.as_ref().is_some_and(|(pipe, _)| criteria.is_one_size || problem.pipes[*pipe].is_doubled)
    };
    let whole: Vec<usize> = (0..branches.len()).filter(|&link| is_whole(&programme.origins[link])).collect();
    let tries = (criteria.effort * MOST_WORK / branches.len() as f64) as usize;
    let mut search = BranchAndBound { links: &programme.links, whole: &whole, best: None };
    let is_proved = search.search(tries, &problem.monitor.stage("branch and bound", tries as u64))?;
    let Some((_, taken)) = search.best else { return Ok(None) };

    let mut links = programme.links.clone();
    for (&link, &option) in whole.iter().zip(&taken) {
        links[link].options = vec![links[link].options[option]];
    }
    let Ok(mut sized) = optimise(&links, Some(criteria.stock_length)) else { return Ok(None) };
    whole.iter().zip(&taken).for_each(|(&link, &option)| sized[link].portions[0].option = option);

    let mut lengths = problem.whole_lengths(std::iter::repeat(0));
    for ((arc, origin), sized) in branches.iter().zip(&programme.origins).zip(sized) {
        let Some((pipe, choices)) = origin else { continue };
        lengths[*pipe] = sized.portions.iter().map(|part| Portion { option: choices[part.option], ..*part }).collect();
        if network[arc.link].from != arc.near {
            lengths[*pipe].reverse();
        }
    }
    Ok(Some((lengths, if is_proved { Method::Exact } else { Method::Bounded { least_cost: cost(&relaxed) } })))
}

fn has_fixed_flows(problem: &SizingProblem<'_>, branches: &[Arc]) -> bool {
    let SizingProblem { network, topology, .. } = problem;
    let open = || topology.behaviours.iter().flatten();
    open().count() == branches.len()
        && open().all(|link| matches!(link.regulation, None | Some(Regulation::MaxOutletPressure(_))))
        && !topology.is_operated.contains(&true)
        && network.nodes.iter().filter_map(|node| node.as_junction()).all(|junction| junction.open_emitter().is_none())
        && pipes(network).all(|(_, pipe)| pipe.leak().is_none())
}

fn cost(sized: &[SizedLink]) -> f64 {
    sized.iter().map(|link| link.cost).sum()
}

/// A limit on the options of a link: those that lose at most this much, or those that lose more.
#[derive(Clone, Copy)]
struct Cut {
    link: usize,
    loss: f64,
    is_wide: bool,
}

struct BranchAndBound<'a> {
    links: &'a [TreeLink],
    /// The links that may not be split.
    whole: &'a [usize],
    /// The least cost so far, and the option of each of those links.
    best: Option<(f64, Vec<usize>)>,
}

impl BranchAndBound<'_> {
    /// Returns whether it has proved that nothing beats its best.
    fn search(&mut self, tries: usize, stage: &Stage<'_>) -> Result<bool> {
        // Widening every split link at once soon gives a design to beat.
        let mut cuts = Vec::new();
        while let Some(splits) = self.splits_under(&cuts) {
            stage.advance(0)?;
            cuts.extend(splits);
        }
        let mut pending = vec![Vec::new()];
        for _ in 0..tries {
            let Some(cuts) = pending.pop() else { break };
            stage.advance(1)?;
            if let Some(&[wide, ..]) = self.splits_under(&cuts).as_deref() {
                pending.extend([Cut { is_wide: false, ..wide }, wide].map(|cut| [&cuts[..], &[cut]].concat()));
            }
        }
        Ok(pending.is_empty())
    }

    /// The cuts that would widen each link that is wrongly split. `None` if there is no more to find here.
    fn splits_under(&mut self, cuts: &[Cut]) -> Option<Vec<Cut>> {
        let mut links = self.links.to_vec();
        for cut in cuts {
            links[cut.link].options.retain(|option| (option.loss <= cut.loss) == cut.is_wide);
        }
        let sized = optimise(&links, None).ok()?;
        let cost = cost(&sized);
        if self.best.as_ref().is_some_and(|(best, _)| cost >= best * (1.0 - 1e-9)) {
            return None;
        }
        let first = |link: usize| links[link].options[sized[link].portions[0].option];
        let split = self.whole.iter().filter(|&&link| sized[link].portions.len() > 1);
        let splits: Vec<Cut> = split.map(|&link| Cut { link, loss: first(link).loss, is_wide: true }).collect();
        if splits.is_empty() {
            let taken = |&link: &usize| self.links[link].options.iter().position(|option| *option == first(link));
            self.best = Some((cost, self.whole.iter().filter_map(taken).collect()));
            return None;
        }
        Some(splits)
    }
}
