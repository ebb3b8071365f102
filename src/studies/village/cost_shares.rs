//! What each house costs.
//!
//! A house pays for its own taps and restrictors. Each pipe, fitting and tank is shared between the houses beyond it, in
//! proportion to their design flows. Where the flows are equal, that is the Shapley value of the tree's cost. What
//! serves all or none, such as the pump, a loop or the offcuts, is shared between all in the same proportion.

use super::LaidPipe;
use super::works::{PartKind, Works};
use crate::equity::HouseSupply;
use leat_core::network::Network;

/// One for each house. They add up to `total`.
pub(super) fn cost_shares(
    network: &Network,
    works: Option<&Works>,
    pipes: &[LaidPipe],
    houses: &[HouseSupply],
    total: f64,
) -> Vec<f64> {
    let weight = |house: &HouseSupply| f64::from(house.house.taps) * house.house.flow;
    // For each node: the cost of its own taps, and the cost for each unit of flow of all that serves it.
    let (mut taps, mut rates) = (vec![0.0; network.nodes.len()], vec![0.0; network.nodes.len()]);
    if let Some(Works { tree, parts, .. }) = works {
        let mut costs = vec![0.0; network.nodes.len()];
        for pipe in pipes {
            let feeds = |end: &_| tree.branch_to(*end).is_some_and(|branch| tree.branches[branch].link == pipe.link);
            if let Some(far) = network[pipe.link].ends().into_iter().find(feeds) {
                costs[far.index()] += pipe.length * pipe.size.price;
            }
        }
        for part in parts {
            let sums = if part.kind == PartKind::Tap { &mut taps } else { &mut costs };
            sums[part.serves.index()] += f64::from(part.count) * part.price.amount;
        }
        for (node, _) in network.nodes().filter(|&(node, _)| tree.served_from(node) > 0.0) {
            rates[node.index()] = costs[node.index()] / tree.served_from(node);
        }
        for branch in &tree.branches {
            rates[branch.far.index()] += rates[branch.near.index()];
        }
    }
    let own = |house: &HouseSupply| {
        house.cost + taps[house.house.node.index()] + weight(house) * rates[house.house.node.index()]
    };
    let common = (total - houses.iter().map(own).sum::<f64>()) / houses.iter().map(weight).sum::<f64>();
    houses.iter().map(|house| own(house) + common * weight(house)).collect()
}
