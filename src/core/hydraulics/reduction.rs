//! The topological reduction, which removes from the iteration every unknown that continuity alone determines.
//!
//! A passive link is one that is always open and has a plain resistance. Two structures of such links are removed,
//! provided that their inner nodes have only fixed demands d.
//!
//! In a tree, the link that leads to node i carries the accumulated demand of i and its children:
//!
//! ```text
//! Q(i) = d(i) + Σ Q(child)
//! ```
//!
//! A chain of links in series has one unknown, the flow Q into its first link. With D(k) the accumulated demand
//! that is drawn off before link k, the chain acts as one edge whose whole demand is drawn at its end:
//!
//! ```text
//! h(Q) = Σₖ hₖ(Q − D(k))        h′(Q) = Σₖ hₖ′(Q − D(k))
//! ```
//!
//! The nodes that remain are the core nodes. The reduction is exact: after the core is solved, the other heads
//! follow by subtracting the head losses along each chain and tree.

use super::csr::CsrAdjacency;

/// A longer chain is cut at a core node, since [those beside it](super::chains) are padded to its length.
const LONGEST_CHAIN: usize = 32;

/// A passive link, with the direction in which it was walked.
#[derive(Debug, Clone, Copy)]
pub(super) struct Step {
    pub link: u32,
    /// The node that the step arrives at.
    pub node: u32,
    pub is_reversed: bool,
}

/// A link of a tree, walked away from the core.
#[derive(Debug, Clone, Copy)]
pub(super) struct Branch {
    pub parent: u32,
    pub step: Step,
}

#[derive(Debug, Clone)]
pub(super) struct Chain {
    /// The core node at which it starts; its last step arrives at another, or the same.
    pub start: u32,
    pub steps: std::ops::Range<u32>,
}

#[derive(Debug)]
pub(super) struct Reduction {
    /// Leaves first: every branch comes before its parent's.
    pub branches: Vec<Branch>,
    pub chains: Vec<Chain>,
    pub steps: Vec<Step>,
    pub core: Vec<u32>,
}

/// A node's passive links that are still in the graph. One is found as the XOR of all.
#[derive(Clone, Copy, Default)]
struct Remaining {
    count: u32,
    links: u32,
    neighbours: u32,
}

impl Reduction {
    /// `passive` lists the links that may be taken out, and `kept` marks the nodes that may not.
    pub fn new(ends: &[[u32; 2]], passive: &[u32], mut kept: Vec<bool>) -> Self {
        let mut remaining = vec![Remaining::default(); kept.len()];
        for &link in passive {
            let [from, to] = ends[link as usize];
            for (node, other) in [(from, to), (to, from)] {
                let at = &mut remaining[node as usize];
                *at = Remaining { count: at.count + 1, links: at.links ^ link, neighbours: at.neighbours ^ other };
            }
        }
        let step = |link: u32, node: u32| Step { link, node, is_reversed: ends[link as usize][0] == node };

        let mut is_used = vec![false; ends.len()];
        let mut is_gone = vec![false; kept.len()];
        let mut branches = Vec::new();
        // Leaves go in waves, so that neighbours in the list seldom wait for each other's result.
        let is_leaf = |remaining: &[Remaining], node: u32| remaining[node as usize].count == 1 && !kept[node as usize];
        let mut leaves: Vec<u32> = (0..kept.len() as u32).filter(|&node| is_leaf(&remaining, node)).collect();
        let mut next = 0;
        while let Some(&leaf) = leaves.get(next) {
            next += 1;
            let Remaining { count: 1, links: link, neighbours: parent } = remaining[leaf as usize] else { continue };
            branches.push(Branch { parent, step: step(link, leaf) });
            (is_used[link as usize], is_gone[leaf as usize]) = (true, true);
            let at = &mut remaining[parent as usize];
            *at = Remaining { count: at.count - 1, links: at.links ^ link, neighbours: at.neighbours ^ leaf };
            if is_leaf(&remaining, parent) {
                leaves.push(parent);
            }
        }

        for (node, kept) in kept.iter_mut().enumerate() {
            *kept |= !is_gone[node] && remaining[node].count != 2;
        }
        let (mut chains, mut steps) = (Vec::new(), Vec::with_capacity(passive.len() - branches.len()));
        // The second round finds rings that touch no core node, and gives each one.
        for makes_core in [false, true] {
            for &first in passive {
                if is_used[first as usize] {
                    continue;
                }
                let [from, to] = ends[first as usize];
                kept[from as usize] |= makes_core;
                let (mut start, mut node) = match (kept[from as usize], kept[to as usize]) {
                    (true, _) => (from, to),
                    (_, true) => (to, from),
                    _ => continue,
                };
                let (mut link, mut previous, mut begin) = (first, start, steps.len() as u32);
                loop {
                    is_used[link as usize] = true;
                    steps.push(step(link, node));
                    if kept[node as usize] {
                        break;
                    }
                    if steps.len() - begin as usize == LONGEST_CHAIN {
                        chains.push(Chain { start, steps: begin..steps.len() as u32 });
                        (kept[node as usize], start, begin) = (true, node, steps.len() as u32);
                    }
                    let onward = remaining[node as usize];
                    (link, previous, node) = (onward.links ^ link, node, onward.neighbours ^ previous);
                }
                chains.push(Chain { start, steps: begin..steps.len() as u32 });
            }
        }
        let core = (0..kept.len() as u32).filter(|&node| kept[node as usize]).collect();
        Self { branches, chains, steps, core }
    }

    pub fn steps_of(&self, chain: &Chain) -> &[Step] {
        &self.steps[chain.steps.start as usize..chain.steps.end as usize]
    }

    pub fn end_of(&self, chain: &Chain) -> u32 {
        self.steps[chain.steps.end as usize - 1].node
    }

    /// Puts the longest chains first. Those of one length are in the order of their starts, which in most files
    /// keeps neighbours together in memory.
    pub fn sort_chains(&mut self) {
        let nodes = self.core.last().map_or(0, |&last| last as usize + 1);
        let by_start = CsrAdjacency::new(nodes, self.chains.iter().zip(0..).map(|(chain, index)| (chain.start, index)));
        let shortfall = |index: u32| (LONGEST_CHAIN - self.chains[index as usize].steps.len()) as u32;
        let order = CsrAdjacency::new(LONGEST_CHAIN, by_start.indices.iter().map(|&index| (shortfall(index), index)));
        self.chains = order.indices.into_iter().map(|index| self.chains[index as usize].clone()).collect();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn reduce(nodes: usize, ends: &[[u32; 2]], kept: &[usize]) -> Reduction {
        let passive: Vec<u32> = (0..ends.len() as u32).collect();
        Reduction::new(ends, &passive, (0..nodes).map(|node| kept.contains(&node)).collect())
    }

    #[test]
    fn a_tree_leaves_only_its_source() {
        let reduction = reduce(4, &[[0, 1], [2, 1], [1, 3]], &[0]);
        assert_eq!(reduction.core, [0]);
        let last = reduction.branches[2];
        assert_eq!((last.parent, last.step.node, reduction.chains.len()), (0, 1, 0));
    }

    #[test]
    fn a_loop_with_a_tail_is_one_chain() {
        let reduction = reduce(5, &[[0, 1], [2, 1], [2, 3], [3, 0], [2, 4]], &[0]);
        assert_eq!((reduction.core.len(), reduction.chains.len(), reduction.branches.len()), (1, 1, 1));
        let walk: Vec<_> = reduction.steps.iter().map(|step| (step.node, step.is_reversed)).collect();
        assert_eq!(walk, [(1, false), (2, true), (3, false), (0, false)]);
    }

    #[test]
    fn a_long_chain_is_cut() {
        let ends: Vec<_> = (0..70).map(|node| [node, node + 1]).collect();
        assert_eq!(reduce(71, &ends, &[0, 70]).core, [0, 32, 64, 70]);
    }

    #[test]
    fn loose_pieces_keep_one_node_each() {
        let reduction = reduce(6, &[[0, 1], [2, 3], [3, 4], [4, 2]], &[]);
        assert_eq!(reduction.core.len(), 3);
    }
}
