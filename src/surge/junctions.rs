//! The heads at the nodes, and the closed form for a junction that joins only elastic pipes.
//!
//! Its pipes bring F − G·h more water than in the steady state, where h is the rise in head. Its demand is an orifice
//! that drew q₀ at the pressure p₀, and now draws q₀·(1 + s), where 1 + s = √(1 + h/p₀). So
//!
//! ```text
//! G·p₀·(s² + 2·s) + q₀·s = F
//! ```
//!
//! and s = −1 once the pressure is below zero. If h would fall below the vapour pressure it is held there, and a cavity
//! takes up the difference in the flows.

use crate::layout::Point;
use crate::pipes::friction::{larger, smaller};

/// Keeps a node with no elastic pipe from dividing by zero. Such a node's cluster sets its head.
const LEAST_ADMITTANCE: f32 = 1e-20;
/// A smaller rise, in metres, is set to zero. The far fringe of a wave would otherwise fade into subnormal numbers,
/// with which some processors are very slow.
const NEGLIGIBLE_RISE: f32 = 1e-12;

/// One value for each node of the layout, in each array.
pub(crate) struct Junctions {
    /// The deviation of head, in metres.
    pub rises: Vec<f32>,
    /// `[F, G]`.
    pub sums: Vec<[f32; 2]>,
    /// The G of pipes that are not simulated, which carry a wave away and return nothing.
    open_admittances: Vec<f32>,
    /// 1, or 0 at a fixed head.
    is_free: Vec<f32>,
    /// q₀ and p₀.
    demands: Vec<f32>,
    pressures: Vec<f32>,
    vapour: Vec<f32>,
    /// Each cavity's volume over the time step, in m³/s.
    cavities: Vec<f32>,
    pub highest: Extremes,
    pub lowest: Extremes,
    instructions: pulp::Arch,
}

impl Junctions {
    pub fn new(points: &[Point]) -> Self {
        let column = |value: fn(&Point) -> f64| points.iter().map(|point| value(point) as f32).collect::<Vec<_>>();
        let open_admittances = column(|point| point.open_admittance + f64::from(LEAST_ADMITTANCE));
        Self {
            rises: column(|_| 0.0),
            sums: open_admittances.iter().map(|&admittance| [0.0, admittance]).collect(),
            open_admittances,
            is_free: column(|point| if point.is_fixed { 0.0 } else { 1.0 }),
            demands: column(|point| point.orifice_flow),
            pressures: column(|point| if point.orifice_flow > 0.0 { point.pressure() } else { 1.0 }),
            vapour: column(|point| point.vapour.min(0.0)),
            cavities: column(|_| 0.0),
            highest: Extremes::new(points.len()),
            lowest: Extremes::new(points.len()),
            instructions: pulp::Arch::new(),
        }
    }

    /// Finds every rise from the sums, as if no node were in a cluster.
    pub fn solve(&mut self) {
        let constants = [&self.demands, &self.pressures, &self.vapour, &self.is_free].map(Vec::as_slice);
        self.instructions.dispatch(
            #[inline(always)]
            || solve(&self.sums, constants, &mut self.cavities, &mut self.rises),
        );
    }

    /// Widens the envelope, and clears the sums for the next step.
    pub fn finish_step(&mut self, step: u32) {
        self.instructions.dispatch(
            #[inline(always)]
            || {
                self.highest.widen(&self.rises, step, 1.0);
                self.lowest.widen(&self.rises, step, -1.0);
                for (sum, &admittance) in self.sums.iter_mut().zip(&self.open_admittances) {
                    *sum = [0.0, admittance];
                }
            },
        );
    }
}

#[inline(always)]
fn solve(sums: &[[f32; 2]], constants: [&[f32]; 4], cavities: &mut [f32], rises: &mut [f32]) {
    let count = rises.len();
    let [demands, pressures, vapour, is_free] = constants;
    let (sums, cavities) = (&sums[..count], &mut cavities[..count]);
    let (demands, pressures) = (&demands[..count], &pressures[..count]);
    let (vapour, is_free) = (&vapour[..count], &is_free[..count]);
    for node in 0..count {
        let (inflow, admittance, demand) = (sums[node][0] - cavities[node], sums[node][1], demands[node]);
        let stiffness = admittance * pressures[node];
        let half_slope = stiffness + 0.5 * demand;
        let wet_inflow = larger(inflow, -stiffness - demand);
        let root = larger(half_slope * half_slope + stiffness * wet_inflow, 0.0).sqrt();
        let rise = (inflow - demand * wet_inflow / (half_slope + root)) / admittance;
        let floor = vapour[node];
        cavities[node] = is_free[node] * larger(floor - rise, 0.0) * admittance;
        let rise = is_free[node] * larger(floor, rise);
        rises[node] = if rise.abs() < NEGLIGIBLE_RISE { 0.0 } else { rise };
    }
}

/// The highest or the lowest rise so far at each node.
pub(crate) struct Extremes {
    pub rises: Vec<f32>,
    /// The step at which each came.
    pub steps: Vec<u32>,
    /// The rise at that step. An extreme within a millimetre of it keeps its time, so a plateau is timed by its start.
    timed_rises: Vec<f32>,
}

impl Extremes {
    fn new(count: usize) -> Self {
        Self { rises: vec![0.0; count], steps: vec![0; count], timed_rises: vec![0.0; count] }
    }

    /// Keeps the highest rises if `sign` is 1, or the lowest if it is −1.
    #[inline(always)]
    fn widen(&mut self, rises: &[f32], step: u32, sign: f32) {
        const NOTABLE: f32 = 1e-3;
        let timings = self.steps.iter_mut().zip(&mut self.timed_rises);
        for ((&rise, extreme), (time, timed)) in rises.iter().zip(&mut self.rises).zip(timings) {
            let is_new = sign * (rise - *timed) > NOTABLE;
            *time = if is_new { step } else { *time };
            *timed = if is_new { rise } else { *timed };
            *extreme = if sign > 0.0 { larger(rise, *extreme) } else { smaller(rise, *extreme) };
        }
    }
}
