//! The order in which the nodes are taken during a hydraulic step.
//!
//! A node must wait for a node upstream only if water can pass the whole link between them within the step. Where such
//! links form a loop, as they do round a pump, the loop's nodes go through the step together in shorter windows.

use petgraph::algo::{kosaraju_scc, toposort};
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeFiltered;

use super::nodes::Window;
use super::segment::{Segment, Stream};
use super::transport::Transport;

/// No window is shorter than this, in seconds. Water that would go round a loop faster takes this long.
const SHORTEST_WINDOW: f64 = 1.0;

/// Nodes, and the links that are flushed between them.
type FlowGraph = DiGraph<usize, usize>;

impl Transport {
    /// Carries the water through every node for the whole step. `waiting` must hold, for each node, the number of
    /// flushed links that enter it.
    pub(super) fn visit_nodes(&mut self) {
        let whole = Window { start: 0.0, seconds: self.seconds };
        let mut ready = std::mem::take(&mut self.ready);
        ready.extend((0..self.nodes.len() as u32).rev().filter(|&node| self.waiting[node as usize] == 0));
        let mut visited = 0;
        while let Some(node) = ready.pop() {
            self.visit(node as usize, whole);
            visited += 1;
            for port in self.ports.of(node as usize) {
                let link = &self.links[port.link as usize];
                if link.is_flushed && port.inflow(link) < 0.0 {
                    self.waiting[port.other as usize] -= 1;
                    if self.waiting[port.other as usize] == 0 {
                        ready.push(port.other);
                    }
                }
            }
        }
        self.ready = ready;
        if visited < self.nodes.len() {
            let graph = self.flow_graph((0..self.nodes.len()).filter(|&node| self.waiting[node] > 0).collect());
            // The components come with those downstream first.
            for component in kosaraju_scc(&graph).into_iter().rev() {
                match component[..] {
                    [node] => self.visit(graph[node], whole),
                    _ => self.visit_loop(component.into_iter().map(|node| graph[node]).collect()),
                }
            }
        }
    }

    fn flow_graph(&self, mut nodes: Vec<usize>) -> FlowGraph {
        nodes.sort_unstable();
        let mut graph = FlowGraph::with_capacity(nodes.len(), nodes.len());
        nodes.iter().for_each(|&node| _ = graph.add_node(node));
        for (from, &node) in nodes.iter().enumerate() {
            for port in self.ports.of(node) {
                let link = &self.links[port.link as usize];
                if link.is_flushed
                    && port.inflow(link) < 0.0
                    && let Ok(to) = nodes.binary_search(&(port.other as usize))
                {
                    graph.add_edge(NodeIndex::new(from), NodeIndex::new(to), port.link as usize);
                }
            }
        }
        graph
    }

    /// Takes the nodes of a loop through the step, in windows so short that water cannot go round within one.
    fn visit_loop(&mut self, nodes: Vec<usize>) {
        let graph = self.flow_graph(nodes);
        let (mut windows, most_windows) = (1.0, (self.seconds / SHORTEST_WINDOW).ceil());
        let order = loop {
            windows = most_windows.min(2.0 * windows);
            let seconds = self.seconds / windows;
            let flushed = EdgeFiltered::from_fn(&graph, |edge| self.links[*edge.weight()].is_flushed_in(seconds));
            match toposort(&flushed, None) {
                Ok(order) => break order,
                Err(_) if windows == most_windows => {
                    break kosaraju_scc(&flushed).into_iter().rev().flatten().collect();
                }
                Err(_) => {}
            }
        };
        let seconds = self.seconds / windows;

        let mut rank = vec![0; order.len()];
        order.iter().enumerate().for_each(|(place, node)| rank[node.index()] = place);
        for edge in graph.raw_edges().iter().filter(|edge| rank[edge.source().index()] > rank[edge.target().index()]) {
            self.enlarge(edge.weight, graph[edge.source()], seconds);
        }
        for window in 0..windows as u64 {
            for &node in &order {
                self.visit(graph[node], Window { start: window as f64 * seconds, seconds });
            }
        }
    }

    /// Makes a link hold at least `seconds` of its flow from now on, by adding water from the node that feeds it.
    /// A loop of pumps and valves holds none otherwise.
    fn enlarge(&mut self, link: usize, upstream: usize, seconds: f64) {
        let (value, offset) = (self.nodes[upstream].value, self.offset_after(0.0));
        let link = &mut self.links[link];
        let lacking = link.flow.abs() * seconds - link.volume;
        if lacking > 0.0 {
            link.water.put(&Stream(vec![Segment::level(lacking, value)]), 1.0, self.tolerance);
            link.volume += lacking;
            self.pipe_volume += lacking;
            self.balance.supplied += lacking * (value + offset);
        }
    }
}
