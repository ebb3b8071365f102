//! The elastic pipes, packed into batches for vector instructions and threads.

mod batch;
pub(crate) mod friction;

use leat_core::physics::{Resistance, Water};
use rayon::prelude::*;

use batch::{Batch, LANES};

/// A longer pipe is cut into stretches, so that the lanes of a batch are of about one length.
pub(crate) const MOST_REACHES: usize = 48;
/// With fewer reaches than this, sharing a step between threads costs more than it saves.
const WORTH_THREADS: usize = 100_000;
/// The number of pieces into which each thread's share is cut, so that one that is held up can be relieved.
const JOBS_FOR_A_THREAD: usize = 4;

/// A pipe, or a part of one, between two nodes of the layout.
#[derive(Debug, Clone)]
pub(crate) struct Stretch {
    pub ends: [u32; 2],
    pub reaches: usize,
    /// B = a/(gA), in s/m².
    pub impedance: f64,
    /// The steady flow, in m³/s.
    pub flow: f64,
    /// Of the whole pipe, and the share of it that one reach has.
    pub resistance: Resistance,
    pub share_of_a_reach: f64,
    /// The coefficient k of unsteady friction.
    pub brunone: f64,
    /// The deviation of head at which the water boils, at each end.
    pub vapour: [f64; 2],
}

impl Stretch {
    fn is_darcy(&self) -> bool {
        self.resistance.darcy != 0.0
    }
}

/// Brunone's k, from Vardy's shear decay coefficient for a smooth pipe at a Reynolds number.
pub(crate) fn brunone_coefficient(reynolds: f64) -> f64 {
    const LAMINAR: f64 = 0.004_76;
    let is_laminar = reynolds <= leat_core::physics::friction::LAMINAR_LIMIT;
    let decay = if is_laminar { LAMINAR } else { 7.41 / reynolds.powf((14.3 / reynolds.powf(0.05)).log10()) };
    decay.sqrt() / 2.0
}

pub(crate) struct Pipes {
    batches: Vec<Batch>,
    /// The batch and the lane of each stretch.
    places: Vec<(usize, usize)>,
    pub uses_threads: bool,
    instructions: pulp::Arch,
}

impl Pipes {
    pub fn new(stretches: &[Stretch], water: &Water) -> Self {
        let mut order: Vec<usize> = (0..stretches.len()).collect();
        order.sort_by_key(|&index| (stretches[index].is_darcy(), std::cmp::Reverse(stretches[index].reaches)));
        let by_law = order.chunk_by(|&a, &b| stretches[a].is_darcy() == stretches[b].is_darcy());
        let (mut batches, mut places) = (Vec::new(), vec![(0, 0); stretches.len()]);
        for members in by_law.flat_map(|indices| indices.chunks(LANES)) {
            for (lane, &index) in members.iter().enumerate() {
                places[index] = (batches.len(), lane);
            }
            batches.push(Batch::new(&members.iter().map(|&index| stretches[index].clone()).collect::<Vec<_>>(), water));
        }
        let reaches: usize = stretches.iter().map(|stretch| stretch.reaches).sum();
        let uses_threads = reaches >= WORTH_THREADS && rayon::current_num_threads() > 1;
        Self { batches, places, uses_threads, instructions: pulp::Arch::new() }
    }

    /// Takes one time step from the nodes' `rises`, and adds each pipe end's `[inflow, admittance]` to its node's `sums`.
    ///
    /// The result is the same to the last bit, whatever the instruction set and the number of threads.
    pub fn advance(&mut self, rises: &[f32], sums: &mut [[f32; 2]]) {
        let instructions = self.instructions;
        let advance = |batches: &mut [Batch]| {
            instructions.dispatch(
                #[inline(always)]
                || {
                    for batch in batches {
                        batch.advance(rises);
                    }
                },
            );
        };
        if self.uses_threads {
            let job = self.batches.len().div_ceil(JOBS_FOR_A_THREAD * rayon::current_num_threads());
            self.batches.par_chunks_mut(job).for_each(advance);
        } else {
            advance(&mut self.batches);
        }
        for batch in &self.batches {
            batch.add_ends_to(sums);
        }
    }

    /// The highest and the lowest deviation so far at each point inside a stretch.
    pub fn envelope(&self, stretch: usize) -> impl Iterator<Item = [f32; 2]> {
        let (batch, lane) = self.places[stretch];
        self.batches[batch].envelope(lane)
    }
}

#[cfg(test)]
mod tests {
    use leat_core::network::{Conduit, Fluid, Friction};
    use leat_core::physics::Law;

    use super::*;

    const STEPS: usize = 150;

    /// The head is forced at the start of every pipe, and held at its end.
    fn forced_rise(step: usize) -> f64 {
        30.0 * (0.2 * step as f64).sin()
    }

    /// The textbook method for one pipe, in whole heads and flows and double precision, with the plain friction law.
    /// Returns the highest deviation at each inner point.
    fn plain_method(stretch: &Stretch, water: &Water) -> Vec<f64> {
        let (count, impedance) = (stretch.reaches, stretch.impedance);
        let secant = |flow: f64| stretch.resistance.loss(flow, water).head / flow / count as f64;
        let steady: Vec<f64> = (0..=count).map(|point| -(point as f64) * secant(stretch.flow) * stretch.flow).collect();
        let mut points: Vec<[f64; 2]> = steady.iter().map(|&head| [head, stretch.flow]).collect();
        let mut highest = vec![0.0f64; count + 1];
        for step in 1..=STEPS {
            let line = |[head, flow]: [f64; 2], sign: f64| [head + sign * impedance * flow, impedance + secant(flow)];
            let new = |point: usize| {
                let [plus, behind] = line(points[point.max(1) - 1], 1.0);
                let [minus, ahead] = line(points[(point + 1).min(count)], -1.0);
                match point {
                    0 => [forced_rise(step), (forced_rise(step) - minus) / ahead],
                    _ if point == count => [steady[count], (plus - steady[count]) / behind],
                    _ => [(plus * ahead + minus * behind) / (behind + ahead), (plus - minus) / (behind + ahead)],
                }
            };
            points = (0..=count).map(new).collect();
            for point in 0..=count {
                highest[point] = highest[point].max(points[point][0] - steady[point]);
            }
        }
        highest[1..count].to_vec()
    }

    #[test]
    fn batches_match_the_plain_method_on_every_instruction_set() {
        let water = Water::new(&Fluid::default());
        let stretch = |index: usize| {
            let wall = [Friction::HazenWilliams(90.0), Friction::Roughness(1e-3), Friction::Manning(0.013)][index % 3];
            let (reaches, pipe) = (1 + index, Conduit::new(50.0 * (1 + index) as f64, 0.1, wall));
            Stretch {
                ends: [0, 1],
                reaches,
                impedance: 1000.0 / (water.gravity * pipe.area()),
                flow: [0.012, -0.001][index % 2],
                resistance: pipe.resistance(&water),
                share_of_a_reach: 1.0 / reaches as f64,
                brunone: 0.0,
                vapour: [-1e30; 2],
            }
        };
        let stretches: Vec<Stretch> = (0..40).map(stretch).collect();
        let [fastest, scalar] =
            [(pulp::Arch::new(), true), (pulp::Arch::Scalar, false)].map(|(instructions, uses_threads)| {
                let mut pipes = Pipes { instructions, uses_threads, ..Pipes::new(&stretches, &water) };
                for step in 0..STEPS {
                    pipes.advance(&[forced_rise(step) as f32, 0.0], &mut [[0.0; 2]; 2]);
                }
                (0..stretches.len()).map(|index| pipes.envelope(index).collect::<Vec<_>>()).collect::<Vec<_>>()
            });
        assert_eq!(fastest, scalar);
        for (stretch, envelope) in stretches.iter().zip(fastest) {
            for ([highest, _], expected) in envelope.into_iter().zip(plain_method(stretch, &water)) {
                assert!((f64::from(highest) - expected).abs() < 0.01, "{highest} against {expected}");
            }
        }
    }
}
