//! Finds the parts of the core whose heads nothing determines.
//!
//! A head is determined if a rise in it would, link by link, send water to a fixed level. The
//! places where such water would end up instead are called pockets. The search runs on a small
//! graph, in which each stretch of plain pipework is one region.

use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::unionfind::UnionFind;
use petgraph::visit::{Dfs, Reversed, Visitable};

use super::groups::Groups;

type Graph = DiGraph<(), ()>;

#[derive(Debug, Clone)]
pub(super) struct Zones {
    region_of_slot: Vec<u32>,
    /// One slot of each region.
    first_slots: Vec<u32>,
    nodes: Groups,
    /// The chains that join two regions.
    pub borders: Vec<u32>,
    /// An arc for each way that a rise sends water. The last vertex is the ground.
    graph: Graph,
    search: Dfs<NodeIndex, <Graph as Visitable>::Map>,
    candidates: Vec<NodeIndex>,
    pocket_of_region: Vec<Option<u32>>,
    /// The regions of every pocket, one pocket after another.
    pocket_regions: Groups,
}

impl Zones {
    /// `stands_alone` marks the slots whose head can be held; `homes` gives each node's slot.
    pub fn new(chain_ends: &[[u32; 2]], stands_alone: &[bool], homes: &[u32]) -> Self {
        let mut pieces = UnionFind::<u32>::new(stands_alone.len());
        let mut borders = Vec::new();
        for (chain, &[from, to]) in chain_ends.iter().enumerate() {
            if stands_alone[from as usize] || stands_alone[to as usize] {
                borders.push(chain as u32);
            } else {
                pieces.union(from, to);
            }
        }
        let roots = pieces.into_labeling();
        let first_slots: Vec<u32> = (0..roots.len() as u32).filter(|&slot| roots[slot as usize] == slot).collect();
        let mut region_of_slot = vec![0; roots.len()];
        first_slots.iter().zip(0..).for_each(|(&slot, region)| region_of_slot[slot as usize] = region);
        for (slot, &root) in roots.iter().enumerate() {
            region_of_slot[slot] = region_of_slot[root as usize];
        }
        let regions = first_slots.len();
        let nodes =
            Groups::new(regions, homes.iter().zip(0..).map(|(&slot, node)| (region_of_slot[slot as usize], node)));
        let mut graph = Graph::new();
        (0..=regions).for_each(|_| _ = graph.add_node(()));
        Self {
            region_of_slot,
            first_slots,
            nodes,
            borders,
            search: Dfs::empty(&graph),
            graph,
            candidates: Vec::new(),
            pocket_of_region: vec![None; regions],
            pocket_regions: Groups { starts: vec![0], members: Vec::new() },
        }
    }

    fn vertex(&self, slot: u32) -> NodeIndex {
        NodeIndex::new(self.region_of_slot[slot as usize] as usize)
    }

    fn ground(&self) -> NodeIndex {
        NodeIndex::new(self.first_slots.len())
    }

    pub fn clear(&mut self) {
        self.graph.clear_edges();
    }

    pub fn connect(&mut self, from: u32, to: u32) {
        self.graph.add_edge(self.vertex(from), self.vertex(to), ());
    }

    pub fn connect_to_ground(&mut self, slot: u32) {
        self.graph.add_edge(self.vertex(slot), self.ground(), ());
    }

    /// Marks all that drains to `start`. Returns whether `start` was not marked before.
    fn mark_upstream(&mut self, start: NodeIndex) -> bool {
        self.search.move_to(start);
        std::iter::from_fn(|| self.search.next(Reversed(&self.graph))).count() > 0
    }

    /// Finds the pockets of the connections made since `clear`, and returns how many there are.
    pub fn find_pockets(&mut self) -> usize {
        self.pocket_of_region.fill(None);
        self.pocket_regions.starts.truncate(1);
        self.pocket_regions.members.clear();
        self.candidates.clear();
        self.search.reset(&self.graph);
        self.mark_upstream(self.ground());
        for region in (0..self.first_slots.len()).map(NodeIndex::new) {
            if self.mark_upstream(region) {
                self.candidates.push(region);
            }
        }
        // A candidate can drain only to later ones, so going backwards meets the true ends first.
        let mut ends = std::mem::take(&mut self.candidates);
        ends.reverse();
        self.search.reset(&self.graph);
        ends.retain(|&region| self.mark_upstream(region));
        self.search.reset(&self.graph);
        for (&end, pocket) in ends.iter().zip(0..) {
            self.search.move_to(end);
            while let Some(region) = self.search.next(&self.graph) {
                self.pocket_of_region[region.index()] = Some(pocket);
                self.pocket_regions.members.push(region.index() as u32);
            }
            self.pocket_regions.starts.push(self.pocket_regions.members.len() as u32);
        }
        self.candidates = ends;
        self.candidates.len()
    }

    /// A test of whether a slot can be reached from any of `starts`, along `arcs` and plain pipework.
    pub fn reach<'a>(
        &'a self,
        starts: &mut dyn Iterator<Item = u32>,
        arcs: &mut dyn Iterator<Item = [u32; 2]>,
    ) -> impl Fn(u32) -> bool + use<'a> {
        let mut graph = self.graph.filter_map(|_, _| Some(()), |_, _| None::<()>);
        graph.extend_with_edges(starts.map(|slot| (self.ground(), self.vertex(slot))));
        graph.extend_with_edges(arcs.map(|[from, to]| (self.vertex(from), self.vertex(to))));
        let mut search = Dfs::new(&graph, self.ground());
        while search.next(&graph).is_some() {}
        move |slot| search.discovered.contains(self.vertex(slot).index())
    }

    pub fn pocket_of(&self, slot: u32) -> Option<usize> {
        self.pocket_of_region[self.region_of_slot[slot as usize] as usize].map(|pocket| pocket as usize)
    }

    /// The slot whose head stands in for the level that a pocket lacks.
    pub fn anchor(&self, pocket: usize) -> u32 {
        self.first_slots[self.pocket_regions.of(pocket)[0] as usize]
    }

    pub fn nodes_of(&self, pocket: usize) -> impl Iterator<Item = usize> + Clone {
        let regions = self.pocket_regions.of(pocket).iter();
        regions.flat_map(|&region| self.nodes.of(region as usize)).map(|&node| node as usize)
    }
}
