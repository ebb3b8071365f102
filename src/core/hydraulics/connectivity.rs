//! Finds the isolated subnetworks: the parts of the core that no fixed-grade node gives a head.
//!
//! The search runs on a small directed graph. Its vertices are the connected components of the passive links, with
//! each node whose head can be fixed as a component of its own, and one more vertex, the ground, for all fixed grades.
//! An arc shows that a higher head in one component would send water to another. A head is determined if a path
//! leads from it to the ground. An isolated subnetwork is a strongly connected set of components that no arc leaves.

use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::unionfind::UnionFind;
use petgraph::visit::{Dfs, Reversed, Visitable};

use super::csr::CsrAdjacency;

type Graph = DiGraph<(), ()>;

#[derive(Debug, Clone)]
pub(super) struct Connectivity {
    component_of_core_node: Vec<u32>,
    /// One core node of each component.
    representatives: Vec<u32>,
    nodes: CsrAdjacency,
    /// The chains that join two components.
    pub boundary_chains: Vec<u32>,
    /// An arc for each direction in which a higher head sends water. The last vertex is the ground.
    graph: Graph,
    search: Dfs<NodeIndex, <Graph as Visitable>::Map>,
    candidates: Vec<NodeIndex>,
    subnetwork_of_component: Vec<Option<u32>>,
    /// The components of every subnetwork, one subnetwork after another.
    subnetwork_components: CsrAdjacency,
}

impl Connectivity {
    /// `stands_alone` marks the core nodes whose head can be held; `parent_core_nodes` gives each node's core node.
    pub fn new(chain_ends: &[[u32; 2]], stands_alone: &[bool], parent_core_nodes: &[u32]) -> Self {
        let mut pieces = UnionFind::<u32>::new(stands_alone.len());
        let mut boundary_chains = Vec::new();
        for (chain, &[from, to]) in chain_ends.iter().enumerate() {
            if stands_alone[from as usize] || stands_alone[to as usize] {
                boundary_chains.push(chain as u32);
            } else {
                pieces.union(from, to);
            }
        }
        let roots = pieces.into_labeling();
        let representatives: Vec<u32> =
            (0..roots.len() as u32).filter(|&core_node| roots[core_node as usize] == core_node).collect();
        let mut component_of_core_node = vec![0; roots.len()];
        representatives
            .iter()
            .zip(0..)
            .for_each(|(&core_node, component)| component_of_core_node[core_node as usize] = component);
        for (core_node, &root) in roots.iter().enumerate() {
            component_of_core_node[core_node] = component_of_core_node[root as usize];
        }
        let components = representatives.len();
        let nodes = CsrAdjacency::new(
            components,
            parent_core_nodes
                .iter()
                .zip(0..)
                .map(|(&core_node, node)| (component_of_core_node[core_node as usize], node)),
        );
        let mut graph = Graph::new();
        (0..=components).for_each(|_| _ = graph.add_node(()));
        Self {
            component_of_core_node,
            representatives,
            nodes,
            boundary_chains,
            search: Dfs::empty(&graph),
            graph,
            candidates: Vec::new(),
            subnetwork_of_component: vec![None; components],
            subnetwork_components: CsrAdjacency { offsets: vec![0], indices: Vec::new() },
        }
    }

    fn vertex(&self, core_node: u32) -> NodeIndex {
        NodeIndex::new(self.component_of_core_node[core_node as usize] as usize)
    }

    fn ground(&self) -> NodeIndex {
        NodeIndex::new(self.representatives.len())
    }

    pub fn clear(&mut self) {
        self.graph.clear_edges();
    }

    pub fn connect(&mut self, from: u32, to: u32) {
        self.graph.add_edge(self.vertex(from), self.vertex(to), ());
    }

    pub fn connect_to_ground(&mut self, core_node: u32) {
        self.graph.add_edge(self.vertex(core_node), self.ground(), ());
    }

    /// Marks all that drains to `start`. Returns whether `start` was not marked before.
    fn mark_upstream(&mut self, start: NodeIndex) -> bool {
        self.search.move_to(start);
        std::iter::from_fn(|| self.search.next(Reversed(&self.graph))).count() > 0
    }

    /// Finds the subnetworks of the connections made since `clear`, and returns how many there are.
    pub fn find_subnetworks(&mut self) -> usize {
        self.subnetwork_of_component.fill(None);
        self.subnetwork_components.offsets.truncate(1);
        self.subnetwork_components.indices.clear();
        self.candidates.clear();
        self.search.reset(&self.graph);
        self.mark_upstream(self.ground());
        for component in (0..self.representatives.len()).map(NodeIndex::new) {
            if self.mark_upstream(component) {
                self.candidates.push(component);
            }
        }
        // A candidate can drain only to later ones, so going backwards meets the true ends first.
        let mut ends = std::mem::take(&mut self.candidates);
        ends.reverse();
        self.search.reset(&self.graph);
        ends.retain(|&component| self.mark_upstream(component));
        self.search.reset(&self.graph);
        for (&end, subnetwork) in ends.iter().zip(0..) {
            self.search.move_to(end);
            while let Some(component) = self.search.next(&self.graph) {
                self.subnetwork_of_component[component.index()] = Some(subnetwork);
                self.subnetwork_components.indices.push(component.index() as u32);
            }
            self.subnetwork_components.offsets.push(self.subnetwork_components.indices.len() as u32);
        }
        self.candidates = ends;
        self.candidates.len()
    }

    /// A test of whether a core node can be reached from any of `starts`, along `arcs` and plain pipework.
    pub fn reach<'a>(
        &'a self,
        starts: &mut dyn Iterator<Item = u32>,
        arcs: &mut dyn Iterator<Item = [u32; 2]>,
    ) -> impl Fn(u32) -> bool + use<'a> {
        let mut graph = self.graph.filter_map(|_, _| Some(()), |_, _| None::<()>);
        graph.extend_with_edges(starts.map(|core_node| (self.ground(), self.vertex(core_node))));
        graph.extend_with_edges(arcs.map(|[from, to]| (self.vertex(from), self.vertex(to))));
        let mut search = Dfs::new(&graph, self.ground());
        while search.next(&graph).is_some() {}
        move |core_node| search.discovered.contains(self.vertex(core_node).index())
    }

    pub fn subnetwork_of(&self, core_node: u32) -> Option<usize> {
        self.subnetwork_of_component[self.component_of_core_node[core_node as usize] as usize]
            .map(|subnetwork| subnetwork as usize)
    }

    /// The core node whose head serves as the datum in a subnetwork that has no fixed grade.
    pub fn datum_node(&self, subnetwork: usize) -> u32 {
        self.representatives[self.subnetwork_components.row(subnetwork)[0] as usize]
    }

    pub fn nodes_of(&self, subnetwork: usize) -> impl Iterator<Item = usize> + Clone {
        let components = self.subnetwork_components.row(subnetwork).iter();
        components.flat_map(|&component| self.nodes.row(component as usize)).map(|&node| node as usize)
    }
}
