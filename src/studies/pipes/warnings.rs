//! What the reader of a design that keeps its limits should still know.

use super::limits::SLIGHT_FALL;
use super::problem::SizingProblem;
use super::topology::pipes;
use super::{SizedNetwork, SizedPipe};
use crate::pipework::is_source;
use leat_core::network::{Friction, Node};
use leat_core::no_other_variant;
use leat_core::wording::{Quantity, Text, list, text};
use leat_core::{Code, Warning};

#[deny(clippy::wildcard_enum_match_arm)]
pub(super) fn design_warnings(problem: &SizingProblem<'_>, design: &SizedNetwork) -> Vec<Warning> {
    let (SizingProblem { catalogue, criteria, limits, .. }, SizedNetwork { network, envelope, .. }) = (problem, design);
    let mut warnings = Vec::new();
    let mut warn_of = |code, ids: Vec<&str>, message: &dyn Fn(String) -> Text| {
        warnings.extend((!ids.is_empty()).then(|| Warning::new(code, message(list(&ids))).naming(ids)));
    };
    let parts = |test: &dyn Fn(&SizedPipe) -> bool| -> Vec<&str> {
        design.parts.iter().filter(|part| test(part)).map(|part| network[part.link].id.as_str()).collect()
    };
    let nodes = |test: &dyn Fn(usize, &Node) -> bool| -> Vec<&str> {
        let given = problem.network.nodes.iter().enumerate();
        given.filter(|(index, node)| test(*index, node)).map(|(_, node)| node.id.as_str()).collect()
    };

    let is_overloaded = |part: &SizedPipe| part.velocity > limits.max_velocity || part.loss > limits.max_loss;
    warn_of(Code::KeptPipeOverloaded, parts(&|part| criteria.keeps(part.pipe) && is_overloaded(part)), &|ids| {
        text!("the limit on velocity or loss is broken in {}, kept as it is; a parallel pipe may relieve it", ids)
    });
    warn_of(Code::NoFlow, parts(&|part| part.size.is_some() && part.flow < 1e-9), &|ids| {
        text!("nothing flows in {}, so the cheapest size is taken", ids)
    });
    let too_high = nodes(&|index, _| design.static_heads[index] > limits.greatest_heads[index]);
    warn_of(Code::StaticPressure, too_high, &|ids| {
        text!(
            "when nothing is drawn, the pressure rises above the greatest allowed at {}; only a valve or a tank can hold it down",
            ids
        )
    });
    let has_only_taps = |_, node: &Node| {
        node.as_junction().is_some_and(|at| at.taps > 0 && at.demands.is_empty() && at.open_emitter().is_none())
    };
    warn_of(Code::TapsIgnored, nodes(&has_only_taps), &|ids| {
        text!(
            "the taps at {} have no demand, so they draw nothing here; `leat design village` sizes pipes for taps",
            ids
        )
    });
    let sources = network.nodes().filter(|&(node, _)| is_source(network, node)).count();
    for (node, last) in network.nodes.iter().zip(&envelope.last_heads) {
        let Some(fall) = node.as_tank().map(|tank| node.elevation + tank.level - last) else { continue };
        if network.times.duration == 0 && sources > 1 {
            warn_of(Code::TankAsSource, vec![&node.id], &|id| {
                text!(
                    "tank {} is taken as a source that never runs out; give the run a duration to check that it refills",
                    id
                )
            });
        } else if fall > SLIGHT_FALL {
            warn_of(Code::TankDrawnDown, vec![&node.id], &|id| {
                text!(
                    "tank {} ends {} lower than it starts; a longer duration shows whether it lasts",
                    id,
                    Quantity::Length.of(fall)
                )
            });
        }
    }

    let is_unused = |friction: Friction| {
        catalogue.sizes.iter().any(|size| match friction {
            Friction::Roughness(_) => size.roughness.is_none() && size.hazen_williams.is_some(),
            Friction::HazenWilliams(_) => size.hazen_williams.is_none() && size.roughness.is_some(),
            Friction::Factor(_) | Friction::Manning(_) => size.roughness.or(size.hazen_williams).is_some(),
            _ => no_other_variant(),
        })
    };
    if pipes(&problem.network).any(|(link, pipe)| !criteria.keeps(link) && is_unused(pipe.friction)) {
        let message =
            "the catalogue's roughness is for another friction law than the network's, so each pipe keeps its own";
        warnings.push(Warning::new(Code::RoughnessUnused, message));
    }
    warnings
}
