//! The line search, which shortens a Newton step that overshoots.
//!
//! Among the flows that satisfy continuity, the solution minimises the network's content, Σ ∫ h(Q) dQ less the work
//! done by the fixed heads. The content is convex, and its derivative along a step ΔQ is
//!
//! ```text
//! φ′(t) = −e(Q + t·ΔQ)ᵀ·ΔQ
//! ```
//!
//! A step is accepted if φ′(1) ≤ ½·|φ′(0)|. Otherwise it is cut to the root of the parabola φ′(0) + c·t² that passes
//! through φ′(1), which suits head losses that are nearly quadratic, and is tested again:
//!
//! ```text
//! t = √(|φ′(0)| / (|φ′(0)| + φ′(1)))
//! ```
//!
//! Active pressure valves have no content function, so a step that does not start downhill is left as it is.

use super::Solver;

const MAX_BACKTRACKS: usize = 8;
/// The least and the greatest share of a step that one backtrack keeps.
const KEPT_SHARE: [f64; 2] = [1e-3, 0.7];
/// A value of φ′ below this, in m⁴/s, is rounding error.
const NEGLIGIBLE_ASCENT: f64 = 1e-9;

impl Solver {
    /// Searches along the last step, for which `descent` is −φ′(0). Returns whether a shorter step meets every law.
    pub(super) fn line_search(&mut self, mut descent: f64) -> bool {
        let mut fits = false;
        for _ in 0..MAX_BACKTRACKS {
            let ascent = -self.edges.descent_rate();
            if ascent <= 0.5 * descent || ascent < NEGLIGIBLE_ASCENT {
                break;
            }
            let kept = (descent / (descent + ascent)).sqrt().clamp(KEPT_SHARE[0], KEPT_SHARE[1]);
            self.backtrack(1.0 - kept);
            descent *= kept;
            fits = self.evaluate();
        }
        fits
    }

    /// Takes back a share of the last step.
    pub(super) fn backtrack(&mut self, share: f64) {
        let take_back = |value: &mut f64, correction: &mut f64| {
            *value -= share * *correction;
            *correction *= 1.0 - share;
        };
        for (flow, correction) in self.edges.flows.iter_mut().zip(&mut self.edges.flow_corrections) {
            take_back(flow, correction);
        }
        for (head, correction) in self.nodes.heads.iter_mut().zip(&mut self.system.values) {
            take_back(head, correction);
        }
        for (flow, correction) in self.outflows.flows.iter_mut().zip(&mut self.outflows.corrections) {
            take_back(flow, correction);
        }
    }
}
