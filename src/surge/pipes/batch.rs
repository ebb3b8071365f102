//! The method of characteristics in sixteen pipes side by side, one in each lane of a vector.
//!
//! Let h and q be the deviations from the steady head and the steady flow Q₀, B = a/(gA) the impedance, and S the
//! secant resistance of a reach, which is S₀ at Q₀. A point P between its neighbours L and M obeys
//!
//! ```text
//! C⁺:  h(P) = h(L) + B·q(L) − (S(L) − S₀)·Q₀ − (B + S(L))·q(P)
//! C⁻:  h(P) = h(M) − B·q(M) + (S(M) − S₀)·Q₀ + (B + S(M))·q(P)
//! ```
//!
//! Friction acts on the new flow, which keeps the method stable however heavy it is.
//!
//! Every loop over the lanes is short, free of branches and inlined, so that the compiler turns it into vector
//! instructions. It may leave a longer one scalar, at a third of the speed, so run the benchmark after any change.
#![allow(clippy::needless_range_loop)]

use leat_core::physics::Water;

use super::Stretch;
use super::friction::{Friction, larger, smaller};

pub(super) const LANES: usize = 16;
type Lanes = [f32; LANES];
const ZERO: Lanes = [0.0; LANES];

#[inline(always)]
fn each(value: impl Fn(usize) -> f32) -> Lanes {
    let mut lanes = ZERO;
    for lane in 0..LANES {
        lanes[lane] = value(lane);
    }
    lanes
}

/// Picks by a mask of bits, since the compiler may turn an `if` into a branch for each lane.
#[inline(always)]
fn select(condition: impl Fn(usize) -> bool, if_true: Lanes, if_false: Lanes) -> Lanes {
    each(|lane| {
        let mask = u32::from(condition(lane)).wrapping_neg();
        f32::from_bits(if_true[lane].to_bits() & mask | if_false[lane].to_bits() & !mask)
    })
}

/// One point of each pipe. All four are deviations from the steady state.
#[derive(Debug, Clone, Copy, Default)]
#[repr(align(64))]
struct Row {
    head: Lanes,
    flow: Lanes,
    highest: Lanes,
    lowest: Lanes,
}

/// The characteristics that leave one point of each pipe: h = plus − impedance·q, and h = minus + impedance·q.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Characteristics {
    plus: Lanes,
    minus: Lanes,
    impedance: Lanes,
}

/// One end of each pipe. It gives its node `inflow − admittance·h` more than in the steady state.
#[derive(Debug, Clone, Copy, Default)]
#[repr(align(64))]
struct End {
    nodes: [u32; LANES],
    inflow: Lanes,
    admittance: Lanes,
}

/// Brunone's unsteady friction, in Vítkovský's form. A reach loses k·B·(Δₜq + sign(Q)·|Δₓq|) more.
#[derive(Debug, Clone)]
struct UnsteadyFriction {
    /// k·B.
    coefficient: Lanes,
    previous_flows: Vec<Lanes>,
    /// The loss in the reach before each row. There is one more than there are rows.
    losses: Vec<Lanes>,
}

/// Pipes of about the same number of reaches. The rows beyond a shorter pipe's end are computed, and never used.
#[derive(Debug, Clone)]
pub(super) struct Batch {
    rows: Vec<Row>,
    ends: [End; 2],
    /// The number of lanes that hold a pipe.
    width: usize,
    reaches: [u32; LANES],
    fewest_reaches: usize,
    impedance: Lanes,
    steady_flow: Lanes,
    steady_secant: Lanes,
    is_darcy: bool,
    friction: Friction<LANES>,
    unsteady: Option<UnsteadyFriction>,
    /// The deviation at which the water boils: at the first row, its rise with each row, and its highest in the pipe.
    vapour: Lanes,
    vapour_slope: Lanes,
    highest_vapour: Lanes,
    /// Each point's cavity, as its volume times B/(2·Δt), in metres. It is empty while no pipe has a cavity.
    cavities: Vec<Lanes>,
}

impl Batch {
    /// `stretches` are at most [`LANES`], and either all or none have a Darcy-Weisbach roughness.
    pub fn new(stretches: &[Stretch], water: &Water) -> Self {
        let rows = stretches.iter().map(|stretch| stretch.reaches).max().unwrap_or(0) + 1;
        let lanes = |unused: f32, value: &dyn Fn(&Stretch) -> f64| -> Lanes {
            std::array::from_fn(|lane| stretches.get(lane).map_or(unused, |stretch| value(stretch) as f32))
        };
        let has_unsteady_friction = stretches.iter().any(|stretch| stretch.brunone > 0.0);
        let mut batch = Self {
            rows: vec![Row::default(); rows],
            ends: [End::default(); 2],
            width: stretches.len(),
            reaches: [1; LANES],
            fewest_reaches: stretches.iter().map(|stretch| stretch.reaches).min().unwrap_or(0),
            impedance: lanes(1.0, &|stretch| stretch.impedance),
            steady_flow: lanes(0.0, &|stretch| stretch.flow),
            steady_secant: ZERO,
            is_darcy: stretches.iter().any(Stretch::is_darcy),
            friction: Friction::NONE,
            unsteady: has_unsteady_friction.then(|| UnsteadyFriction {
                coefficient: lanes(0.0, &|stretch| stretch.brunone * stretch.impedance),
                previous_flows: vec![ZERO; rows],
                losses: vec![ZERO; rows + 1],
            }),
            vapour: lanes(f32::MIN, &|stretch| stretch.vapour[0]),
            vapour_slope: lanes(0.0, &|stretch| (stretch.vapour[1] - stretch.vapour[0]) / stretch.reaches as f64),
            highest_vapour: lanes(f32::MIN, &|stretch| stretch.vapour[0].max(stretch.vapour[1]).min(0.0)),
            cavities: Vec::new(),
        };
        for (lane, stretch) in stretches.iter().enumerate() {
            batch.reaches[lane] = stretch.reaches as u32;
            [batch.ends[0].nodes[lane], batch.ends[1].nodes[lane]] = stretch.ends;
            batch.friction.set(lane, &stretch.resistance, stretch.share_of_a_reach, water);
            batch.steady_secant[lane] = match batch.is_darcy {
                true => batch.friction.secant::<true>(lane, batch.steady_flow[lane]),
                false => batch.friction.secant::<false>(lane, batch.steady_flow[lane]),
            };
        }
        batch
    }

    /// Takes one time step. `rises` are the deviations of head at the nodes, at the start of the step.
    #[inline(always)]
    pub fn advance(&mut self, rises: &[f32]) {
        self.set_ends(rises);
        self.find_unsteady_losses();
        let lowest = match (self.is_darcy, self.unsteady.is_some()) {
            (false, false) => self.sweep::<false, false>(),
            (false, true) => self.sweep::<false, true>(),
            (true, false) => self.sweep::<true, false>(),
            (true, true) => self.sweep::<true, true>(),
        };
        let mut may_boil = false;
        for lane in 0..LANES {
            may_boil |= lowest[lane] < self.highest_vapour[lane];
        }
        if may_boil || !self.cavities.is_empty() {
            self.follow_cavities();
        }
    }

    /// Adds each pipe end's `[inflow, admittance]` to its node's.
    #[inline(always)]
    pub fn add_ends_to(&self, sums: &mut [[f32; 2]]) {
        for end in &self.ends {
            for lane in 0..self.width.min(LANES) {
                let sum = &mut sums[end.nodes[lane] as usize];
                *sum = [sum[0] + end.inflow[lane], sum[1] + end.admittance[lane]];
            }
        }
    }

    /// The highest and the lowest deviation so far at each point inside one pipe.
    pub fn envelope(&self, lane: usize) -> impl Iterator<Item = [f32; 2]> {
        self.rows[1..self.reaches[lane] as usize].iter().map(move |row| [row.highest[lane], row.lowest[lane]])
    }

    #[inline(always)]
    fn set_ends(&mut self, rises: &[f32]) {
        let [first, last] = &self.ends;
        let head = each(|lane| rises[first.nodes[lane] as usize]);
        self.rows[0].head = head;
        self.rows[0].flow = each(|lane| first.admittance[lane] * head[lane] - first.inflow[lane]);

        let head = each(|lane| rises[last.nodes[lane] as usize]);
        let flow = each(|lane| last.inflow[lane] - last.admittance[lane] * head[lane]);
        for (index, row) in self.rows.iter_mut().enumerate().skip(self.fewest_reaches) {
            let is_last = |lane: usize| index as u32 == self.reaches[lane];
            (row.head, row.flow) = (select(is_last, head, row.head), select(is_last, flow, row.flow));
        }
    }

    /// Δₜq ± Δₓq are the changes of flow along a reach's two characteristics, so the term is the larger or the smaller.
    #[inline(always)]
    fn find_unsteady_losses(&mut self) {
        let Some(UnsteadyFriction { coefficient, previous_flows, losses }) = &mut self.unsteady else { return };
        for ((now, before), loss) in self.rows.windows(2).zip(previous_flows.windows(2)).zip(&mut losses[1..]) {
            for lane in 0..LANES {
                let forward = now[1].flow[lane] - before[0][lane];
                let backward = now[0].flow[lane] - before[1][lane];
                let is_forward = 2.0 * self.steady_flow[lane] + now[0].flow[lane] + now[1].flow[lane] >= 0.0;
                let change = if is_forward { larger(forward, backward) } else { smaller(forward, backward) };
                loss[lane] = coefficient[lane] * change;
            }
        }
        for (before, row) in previous_flows.iter_mut().zip(&self.rows) {
            *before = row.flow;
        }
    }

    #[inline(always)]
    fn characteristics<const DARCY: bool, const UNSTEADY: bool>(&self, index: usize) -> Characteristics {
        let (row, mut found) = (&self.rows[index], Characteristics::default());
        for lane in 0..LANES {
            let secant = self.friction.secant::<DARCY>(lane, self.steady_flow[lane] + row.flow[lane]);
            let extra_loss = (secant - self.steady_secant[lane]) * self.steady_flow[lane];
            let wave = self.impedance[lane] * row.flow[lane] - extra_loss;
            found.plus[lane] = row.head[lane] + wave;
            found.minus[lane] = row.head[lane] - wave;
            found.impedance[lane] = self.impedance[lane] + secant;
        }
        if UNSTEADY && let Some(unsteady) = &self.unsteady {
            let (behind, ahead) = (&unsteady.losses[index], &unsteady.losses[index + 1]);
            for lane in 0..LANES {
                found.plus[lane] -= ahead[lane];
                found.minus[lane] += behind[lane];
            }
        }
        found
    }

    /// Finds the new state of the inner points and the new lines of the ends. Returns each pipe's lowest deviation.
    #[inline(always)]
    fn sweep<const DARCY: bool, const UNSTEADY: bool>(&mut self) -> Lanes {
        let mut behind = self.characteristics::<DARCY, UNSTEADY>(0);
        let mut here = self.characteristics::<DARCY, UNSTEADY>(1);
        let (second, mut last_but_one, mut lowest, reaches) = (here, behind, ZERO, self.reaches);
        // An open cavity decides its point's head, so the envelope is then left to `follow_cavities`.
        let widens = self.cavities.is_empty();
        for index in 1..self.rows.len() - 1 {
            let ahead = self.characteristics::<DARCY, UNSTEADY>(index + 1);
            let flow =
                each(|lane| (behind.plus[lane] - ahead.minus[lane]) / (behind.impedance[lane] + ahead.impedance[lane]));
            let head = each(|lane| behind.plus[lane] - behind.impedance[lane] * flow[lane]);
            lowest = each(|lane| smaller(lowest[lane], head[lane]));
            let row = &mut self.rows[index];
            (row.head, row.flow) = (head, flow);
            if widens {
                row.highest = each(|lane| larger(row.highest[lane], head[lane]));
                row.lowest = each(|lane| smaller(row.lowest[lane], head[lane]));
            }
            let is_inside = |lane: usize| (index as u32) < reaches[lane];
            last_but_one.plus = select(is_inside, here.plus, last_but_one.plus);
            last_but_one.impedance = select(is_inside, here.impedance, last_but_one.impedance);
            (behind, here) = (here, ahead);
        }
        let [first, last] = &mut self.ends;
        for lane in 0..LANES {
            first.admittance[lane] = 1.0 / second.impedance[lane];
            first.inflow[lane] = second.minus[lane] * first.admittance[lane];
            last.admittance[lane] = 1.0 / last_but_one.impedance[lane];
            last.inflow[lane] = last_but_one.plus[lane] * last.admittance[lane];
        }
        lowest
    }

    /// The discrete vapour cavity model, which widens the envelope too.
    ///
    /// Lifting a point's head by y parts its two flows by 2·y/B, which is the rate at which its cavity grows. The lift
    /// is what keeps the head at the vapour pressure, or else what just closes the cavity. Each characteristic then
    /// leaves as if from a head that is y higher still, so one flow is enough for the point.
    #[inline(always)]
    fn follow_cavities(&mut self) {
        self.cavities.resize(self.rows.len(), ZERO);
        let mut largest = ZERO;
        for (index, (row, cavity)) in self.rows.iter_mut().zip(&mut self.cavities).enumerate().skip(1) {
            for lane in 0..LANES {
                let vapour = smaller(self.vapour[lane] + index as f32 * self.vapour_slope[lane], 0.0);
                let lift = larger(vapour - row.head[lane], -cavity[lane]);
                let lift = if (index as u32) < self.reaches[lane] { lift } else { 0.0 };
                let head = row.head[lane] + lift;
                cavity[lane] += lift;
                largest[lane] = larger(cavity[lane], largest[lane]);
                row.highest[lane] = larger(head, row.highest[lane]);
                // The sweep may have recorded a head below the vapour pressure, before this lifted it.
                row.lowest[lane] = larger(vapour, smaller(head, row.lowest[lane]));
                row.head[lane] = head + lift;
            }
        }
        if largest == ZERO {
            self.cavities.clear();
        }
    }
}
