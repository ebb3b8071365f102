//! The lowest and highest pressures of a run.

use super::State;
use crate::hydraulics::fast_math::{larger, smaller};
use crate::hydraulics::vector_ops::{LANES, vectorised};
use crate::network::{Network, NodeId};

#[derive(Debug, Clone, Copy)]
pub struct Extreme {
    pub pressure: f64,
    pub node: NodeId,
    pub time: u64,
}

/// At the junctions, over every solved time.
#[derive(Debug, Clone, Default)]
pub struct Pressures {
    /// NaN for a node that is no junction, so that it passes no comparison.
    elevations: Vec<f64>,
    /// Each node's lowest; infinite if it never had one.
    pub lowest_at: Vec<f64>,
    pub lowest: Option<Extreme>,
    pub highest: Option<Extreme>,
}

impl Pressures {
    pub(super) fn new(network: &Network) -> Self {
        let elevations = network.nodes.iter().map(|node| node.as_junction().map_or(f64::NAN, |_| node.elevation));
        Self {
            elevations: elevations.collect(),
            lowest_at: vec![f64::INFINITY; network.nodes.len()],
            ..Self::default()
        }
    }

    pub(super) fn clear(&mut self) {
        self.lowest_at.fill(f64::INFINITY);
        (self.lowest, self.highest) = (None, None);
    }

    /// Returns the lowest and the highest pressure. They are kept in lanes, so that the loop compiles to vector instructions.
    #[inline(always)]
    fn record_heads(&mut self, heads: &[f64]) -> [f64; 2] {
        let (mut least, mut most) = ([f64::INFINITY; LANES], [f64::NEG_INFINITY; LANES]);
        let (heads, last_heads) = heads.as_chunks::<LANES>();
        let (elevations, last_elevations) = self.elevations.as_chunks::<LANES>();
        let (lowest, last_lowest) = self.lowest_at.as_chunks_mut::<LANES>();
        for ((&heads, &elevations), lowest) in heads.iter().zip(elevations).zip(lowest) {
            for lane in 0..LANES {
                let pressure = heads[lane] - elevations[lane];
                lowest[lane] = smaller(pressure, lowest[lane]);
                (least[lane], most[lane]) = (smaller(pressure, least[lane]), larger(pressure, most[lane]));
            }
        }
        let mut least = least.into_iter().fold(f64::INFINITY, smaller);
        let mut most = most.into_iter().fold(f64::NEG_INFINITY, larger);
        for ((head, elevation), lowest) in last_heads.iter().zip(last_elevations).zip(last_lowest) {
            let pressure = head - elevation;
            (*lowest, least, most) = (smaller(pressure, *lowest), smaller(pressure, least), larger(pressure, most));
        }
        [least, most]
    }

    /// Takes in a state, and returns its lowest pressure.
    pub(super) fn record(&mut self, state: State<'_>) -> f64 {
        let [least, most] = vectorised(
            #[inline(always)]
            || self.record_heads(state.heads()),
        );
        let locate = |pressure: f64| {
            let at = state
                .heads()
                .iter()
                .zip(&self.elevations)
                .position(|(head, elevation)| head - elevation == pressure)?;
            Some(Extreme { pressure, node: NodeId::at(at), time: state.time() })
        };
        if least < self.lowest.map_or(f64::INFINITY, |extreme| extreme.pressure) {
            self.lowest = locate(least);
        }
        if most > self.highest.map_or(f64::NEG_INFINITY, |extreme| extreme.pressure) {
            self.highest = locate(most);
        }
        least
    }
}
