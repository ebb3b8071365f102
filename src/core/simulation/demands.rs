//! Every junction's demand at a time, from flat arrays.

use crate::hydraulics::vector_ops::add_scaled;
use crate::network::{Demand, Network, NodeId, PatternId};

#[derive(Debug, Clone)]
pub(super) struct Demands {
    /// Each node's first demand, and the place in `factors` of what multiplies it.
    flows: Vec<f64>,
    factor_of: Vec<u32>,
    /// The second demands, the third and so on, each in the order of the nodes: node, place in `factors`, flow.
    /// Adding two in a row to one node would make the second wait for the first.
    others: Vec<Vec<(u32, u32, f64)>>,
    /// For no pattern, and then for each pattern in `patterns`. Empty when nothing is worked out.
    factors: Vec<f64>,
    patterns: Vec<PatternId>,
    place_of_pattern: Vec<u32>,
    /// The same demands as a dense matrix, with a row of nodes for each factor. It is empty unless there are few patterns,
    /// and is then several times faster.
    by_factor: Vec<f64>,
}

/// The dense matrix is used if it has no more than this many entries for each demand.
const MOST_ENTRIES: usize = 4;

impl Demands {
    pub fn new(network: &Network) -> Self {
        let mut table = Self {
            flows: vec![0.0; network.nodes.len()],
            factor_of: vec![0; network.nodes.len()],
            others: Vec::new(),
            factors: Vec::new(),
            patterns: Vec::new(),
            place_of_pattern: vec![0; network.patterns.len()],
            by_factor: Vec::new(),
        };
        for (index, node) in network.nodes.iter().enumerate() {
            let demands = node.as_junction().map_or(&[][..], |junction| &junction.demands);
            for (order, demand) in demands.iter().filter(|demand| demand.flow != 0.0).enumerate() {
                let factor = table.place(demand.pattern);
                match order {
                    0 => (table.flows[index], table.factor_of[index]) = (demand.flow, factor),
                    _ => table.others_of_order(order).push((index as u32, factor, demand.flow)),
                }
            }
        }
        let demands = table.flows.len() + table.others.iter().map(Vec::len).sum::<usize>();
        if !table.patterns.is_empty() && (table.patterns.len() + 1) * table.flows.len() <= MOST_ENTRIES * demands {
            table.by_factor = table.dense_matrix();
        }
        table
    }

    fn dense_matrix(&self) -> Vec<f64> {
        let nodes = self.flows.len();
        let mut matrix = vec![0.0; (self.patterns.len() + 1) * nodes];
        let firsts =
            (0..).zip(self.factor_of.iter().zip(&self.flows)).map(|(node, (&factor, &flow))| (node, factor, flow));
        for (node, factor, flow) in firsts.chain(self.others.iter().flatten().copied()) {
            matrix[factor as usize * nodes + node as usize] += flow;
        }
        matrix
    }

    /// The patterns that any demand follows.
    pub fn patterns(&self) -> &[PatternId] {
        &self.patterns
    }

    fn others_of_order(&mut self, order: usize) -> &mut Vec<(u32, u32, f64)> {
        self.others.resize(self.others.len().max(order), Vec::new());
        &mut self.others[order - 1]
    }

    fn place(&mut self, pattern: Option<PatternId>) -> u32 {
        let Some(pattern) = pattern else { return 0 };
        if self.place_of_pattern[pattern.index()] == 0 {
            self.patterns.push(pattern);
            self.place_of_pattern[pattern.index()] = self.patterns.len() as u32;
        }
        self.place_of_pattern[pattern.index()]
    }

    /// Gives a node these demands in place of those that it had.
    pub fn replace(&mut self, node: NodeId, demands: &[Demand]) {
        let at = node.index();
        (self.flows[at], self.factor_of[at]) =
            demands.first().map_or((0.0, 0), |demand| (demand.flow, self.place(demand.pattern)));
        for order in 1..demands.len().max(self.others.len() + 1) {
            let entry = demands.get(order).map(|demand| (at as u32, self.place(demand.pattern), demand.flow));
            let others = self.others_of_order(order);
            let place = others.binary_search_by_key(&at, |&(other, ..)| other as usize);
            others.splice(place.map_or_else(|gap| gap..gap, |found| found..found + 1), entry);
        }
        self.factors.clear();
        self.by_factor.clear();
    }

    /// Moves to `time`, and returns whether any demand has changed.
    pub fn advance(&mut self, network: &Network, time: u64) -> bool {
        let patterns = std::iter::once(None).chain(self.patterns.iter().copied().map(Some));
        self.factors.resize(self.patterns.len() + 1, f64::NAN);
        patterns.zip(&mut self.factors).fold(false, |has_changed, (pattern, factor)| {
            let now = network.options.demand_multiplier * network.multiplier(pattern, time);
            has_changed | (std::mem::replace(factor, now) != now)
        })
    }

    pub fn write(&self, demands: &mut [f64]) {
        let factors = self.factors.as_slice();
        if !self.by_factor.is_empty() {
            demands.fill(0.0);
            for (flows, &factor) in self.by_factor.chunks(demands.len()).zip(factors) {
                add_scaled(demands, factor, flows);
            }
            return;
        }
        for (demand, (flow, &factor)) in demands.iter_mut().zip(self.flows.iter().zip(&self.factor_of)) {
            *demand = flow * factors[factor as usize];
        }
        for others in &self.others {
            for &(node, factor, flow) in others {
                demands[node as usize] += flow * factors[factor as usize];
            }
        }
    }
}
