//! The lowest and highest pressures of a run.

use super::State;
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

/// Extremes are kept in this many lanes, so that the loop compiles to vector instructions.
const LANES: usize = 8;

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

    /// Takes in a state, and returns its lowest pressure.
    pub(super) fn record(&mut self, state: State<'_>) -> f64 {
        let (mut least, mut most) = ([f64::INFINITY; LANES], [f64::NEG_INFINITY; LANES]);
        let mut take = |heads: &[f64], elevations: &[f64], lowest: &mut [f64]| {
            for (lane, ((head, elevation), lowest)) in heads.iter().zip(elevations).zip(lowest).enumerate() {
                let pressure = head - elevation;
                *lowest = if pressure < *lowest { pressure } else { *lowest };
                least[lane] = if pressure < least[lane] { pressure } else { least[lane] };
                most[lane] = if pressure > most[lane] { pressure } else { most[lane] };
            }
        };
        let (heads, last_heads) = state.heads().as_chunks::<LANES>();
        let (elevations, last_elevations) = self.elevations.as_chunks::<LANES>();
        let (lowest, last_lowest) = self.lowest_at.as_chunks_mut::<LANES>();
        heads.iter().zip(elevations).zip(lowest).for_each(|((a, b), c)| take(a, b, c));
        take(last_heads, last_elevations, last_lowest);

        let (least, most) =
            (least.into_iter().fold(f64::INFINITY, f64::min), most.into_iter().fold(f64::NEG_INFINITY, f64::max));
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
