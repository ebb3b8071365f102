//! States the split-pipe programme for a forest whose flows are given.

use super::limits::{Violation, ViolationKind};
use super::problem::{Choice, Pipe, SizingProblem};
use super::static_heads::ceiling;
use crate::pipework::Arc;
use crate::pipework::split_pipe::{Feed, PipeOption, TreeLink};
use leat_core::network::NodeKind;
use leat_core::physics::{Law, Resistance, Water};

/// More head than a valve is ever asked to burn.
const ANY_HEAD: f64 = 1e4;

#[derive(Clone)]
pub(super) struct SplitPipeProgramme {
    pub links: Vec<TreeLink>,
    /// For each link that is a pipe to size: its place among the pipes, and the choice behind each option.
    pub origins: Vec<Option<(usize, Vec<usize>)>>,
    /// Pipes that break a limit at every size. Each is given its widest.
    pub overloaded: Vec<Violation>,
}

impl SplitPipeProgramme {
    /// `flows` gives a link's least and greatest flow, and `heads` the heads of the sources.
    pub fn new(problem: &SizingProblem<'_>, branches: &[Arc], flows: impl Fn(Arc) -> [f64; 2], heads: &[f64]) -> Self {
        let SizingProblem { network, limits, .. } = problem;
        let mut programme = Self { links: Vec::new(), origins: Vec::new(), overloaded: Vec::new() };
        let mut feeds: Vec<Feed> = heads.iter().map(|&head| Feed::Head(head)).collect();
        for (index, &arc) in branches.iter().enumerate() {
            let [a, b] = flows(arc).map(|flow| arc.along(network, flow));
            let (onward, greatest) = (a.max(b), a.abs().max(b.abs()));
            let far = arc.far.index();
            let mut link = TreeLink {
                feed: feeds[arc.near.index()],
                length: 1.0,
                options: Vec::new(),
                least_head: limits.least_heads[far],
                greatest_head: None,
            };
            let ceiling = ceiling(network, &problem.topology, arc);
            link.greatest_head = Some(limits.greatest_heads[far].min(ceiling)).filter(|head| head.is_finite());
            feeds[far] = Feed::Link(index);
            if let NodeKind::BreakPressureTank { level } = network[arc.far].kind {
                link.least_head = network[arc.far].elevation + level;
                feeds[far] = Feed::Head(link.least_head);
            }
            let origin = problem.pipe_at(arc.link).map(|place| {
                link.length = problem.pipes[place].conduit.length;
                let (choices, options) = programme.options(problem, &problem.pipes[place], onward, greatest);
                link.options = options;
                (place, choices)
            });
            if let (None, Some(behaviour)) = (&origin, &problem.topology.behaviours[arc.link.index()]) {
                let loss = arc.along(network, behaviour.law.loss(arc.along(network, onward), &problem.water).head);
                let losses = [loss].into_iter().chain(ceiling.is_finite().then_some(ANY_HEAD));
                link.options = losses.map(|loss| PipeOption { price: 0.0, loss }).collect();
            }
            programme.links.push(link);
            programme.origins.push(origin);
        }
        programme
    }

    /// The choices that keep a pipe within its limits at the `greatest` flow, as options at the `onward` flow.
    fn options(
        &mut self,
        problem: &SizingProblem<'_>,
        pipe: &Pipe,
        onward: f64,
        greatest: f64,
    ) -> (Vec<usize>, Vec<PipeOption>) {
        let (limits, length) = (&problem.limits, pipe.conduit.length);
        let (mut choices, mut options) = (Vec::new(), Vec::new());
        for (index, choice) in pipe.choices.iter().enumerate() {
            let (velocity, loss) = carrying(problem, pipe, choice, greatest);
            let too_fast = Violation::of_velocity(pipe.link, velocity - limits.max_velocity);
            let too_steep =
                Violation { kind: ViolationKind::HighGradient(pipe.link), excess: loss - limits.max_loss * length };
            if let Some(violation) = [too_fast, too_steep].into_iter().find(|violation| violation.excess > 0.0) {
                if !options.is_empty() || index + 1 < pipe.choices.len() {
                    continue;
                }
                self.overloaded.push(violation);
            }
            let loss = if onward.abs() == greatest { loss } else { carrying(problem, pipe, choice, onward.abs()).1 };
            choices.push(index);
            options.push(PipeOption { price: choice.cost / length, loss: loss.copysign(onward) / length });
        }
        (choices, options)
    }
}

/// The greatest velocity and the loss, when a choice carries a flow that is not negative.
fn carrying(problem: &SizingProblem<'_>, pipe: &Pipe, choice: &Choice, flow: f64) -> (f64, f64) {
    let water = &problem.water;
    let old = || pipe.conduit.resistance(water);
    let Some(size) = choice.size else { return (flow / pipe.conduit.area(), old().loss(flow, water).head) };
    let in_new = if pipe.is_doubled { share(&choice.resistance, &old(), flow, water) } else { flow };
    let area = std::f64::consts::FRAC_PI_4 * problem.catalogue.sizes[size].bore.powi(2);
    let in_old = if pipe.is_doubled { (flow - in_new) / pipe.conduit.area() } else { 0.0 };
    ((in_new / area).max(in_old), choice.resistance.loss(in_new, water).head)
}

/// The part of a flow that takes the first of two pipes side by side.
fn share(first: &Resistance, second: &Resistance, flow: f64, water: &Water) -> f64 {
    let mut part = flow / 2.0;
    for _ in 0..50 {
        let (a, b) = (first.loss(part, water), second.loss(flow - part, water));
        if (a.head - b.head).abs() <= 1e-10 * a.head {
            break;
        }
        part = (part - (a.head - b.head) / (a.slope + b.slope)).clamp(0.0, flow);
    }
    part
}
