//! Fills a large network quickly.
//!
//! Looking up an id costs a cache miss or two. One after another in a tight loop the processor
//! overlaps those, which it cannot do between the rows of a file. So a reader pushes its nodes and
//! links as they come, and has them indexed and joined afterwards.

use rayon::prelude::*;

use super::{LinkId, Network, NodeId};
use crate::threads;

/// What was wrong with the ids.
#[derive(Debug, Default)]
pub struct Clashes {
    /// Each node that repeats an id, and the first that had it.
    pub nodes: Vec<[NodeId; 2]>,
    pub links: Vec<[LinkId; 2]>,
    /// The links with an end that names no node.
    pub loose: Vec<LinkId>,
}

impl Network {
    /// Indexes every node, which must each have an id of their own.
    #[doc(hidden)]
    pub fn index_nodes(&mut self) {
        let repeats = self.node_index.rebuild(self.nodes.len(), |index| &self.nodes[index].id);
        debug_assert_eq!(repeats, [[0; 2]; 0]);
    }

    /// Indexes every link, which must each have an id of their own.
    #[doc(hidden)]
    pub fn index_links(&mut self) {
        let repeats = self.link_index.rebuild(self.links.len(), |index| &self.links[index].id);
        debug_assert_eq!(repeats, [[0; 2]; 0]);
    }

    /// Indexes every node and link, and joins each link to the two nodes that `ends` names for it.
    #[doc(hidden)]
    pub fn index_and_join(&mut self, ends: &[[&str; 2]]) -> Clashes {
        let Self { nodes, links, node_index, link_index, .. } = self;
        let index_nodes = || node_index.rebuild(nodes.len(), |index| &nodes[index].id);
        let repeats =
            threads::both(links.len(), index_nodes, || link_index.rebuild(links.len(), |index| &links[index].id));

        const BATCH: usize = 256;
        let join = |(batch, (links, ends)): (usize, (&mut [super::Link], &[[&str; 2]]))| {
            let found = node_index.find_all(ends.as_flattened(), |index| &nodes[index].id);
            let mut loose = Vec::new();
            for (offset, (link, pair)) in links.iter_mut().zip(found.chunks(2)).enumerate() {
                match *pair {
                    [Some(from), Some(to)] => (link.from, link.to) = (NodeId(from), NodeId(to)),
                    _ => loose.push(LinkId::at(batch * BATCH + offset)),
                }
            }
            loose
        };
        let loose = match threads::is_worthwhile(links.len()) {
            true => links.par_chunks_mut(BATCH).zip(ends.par_chunks(BATCH)).enumerate().flat_map_iter(join).collect(),
            false => links.chunks_mut(BATCH).zip(ends.chunks(BATCH)).enumerate().flat_map(join).collect(),
        };
        Clashes {
            nodes: repeats.0.into_iter().map(|pair| pair.map(NodeId::at)).collect(),
            links: repeats.1.into_iter().map(|pair| pair.map(LinkId::at)).collect(),
            loose,
        }
    }
}
