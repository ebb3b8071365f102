//! Linearises many outflows at once, with no branch. The rare cases are marked, and left to [`Outflow::linearise`].
//!
//! [`Outflow::linearise`]: super::Outflow::linearise

use std::ops::Range;

use pulp::Simd;

use super::Outflows;
use super::outflow::AT_REST;
use crate::hydraulics::Tolerance;
use crate::hydraulics::fast_math::{larger, power};
use crate::physics::OutflowKind;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Verdict {
    Fits,
    /// It is linearised, and is further from its law than the tolerance.
    Misfit,
    /// It is at rest, where its law has no tangent, and has yet to be linearised.
    Irregular,
}

/// An outflow's law and the head at it.
#[derive(Clone, Copy)]
struct Input {
    /// The head above that at which it starts to flow.
    excess: f64,
    coefficient: f64,
    min_flow: f64,
    flow: f64,
}

/// Its linearisation, if it is not held at a bound.
struct Line {
    flow: f64,
    predicted: f64,
    conductance: f64,
    is_regular: bool,
    fits: bool,
}

/// Linearises about the present flow. `pressure` is the law's inverse for a coefficient of 1.
#[inline(always)]
fn about_flow(input: Input, exponent: f64, tolerance: Tolerance, pressure: impl Fn(f64) -> f64) -> Line {
    let Input { excess, coefficient, flow, .. } = input;
    let needed = pressure(flow.abs() / coefficient).copysign(flow);
    let conductance = exponent * flow / needed;
    let change = conductance * (excess - needed);
    let fits = ((excess - needed).abs() <= tolerance.head) & (change.abs() <= tolerance.flow);
    Line { flow, predicted: flow + change, conductance, is_regular: needed.abs() >= AT_REST, fits }
}

/// Linearises about the present head. `discharge` is the law for a coefficient of 1.
#[inline(always)]
fn about_head(input: Input, exponent: f64, discharge: impl Fn(f64) -> f64) -> Line {
    let Input { excess, coefficient, min_flow, .. } = input;
    let flow = larger((coefficient * discharge(excess.abs())).copysign(excess), min_flow);
    Line { flow, predicted: flow, conductance: exponent * flow / excess, is_regular: excess != 0.0, fits: true }
}

impl Outflows {
    /// Linearises each outflow at its gathered head, and gives it a verdict. Returns the worst verdict.
    pub(super) fn linearise_regular(&mut self, tolerance: Tolerance) -> Verdict {
        pulp::Arch::new().dispatch(Linearisation { outflows: self, tolerance })
    }

    #[inline(always)]
    fn linearise_group(&mut self, rows: Range<usize>, linearise: impl Fn(Input) -> Line) -> Verdict {
        let (heads, onset_heads) = (&self.gathered[rows.clone()], &self.onset_heads[rows.clone()]);
        let (full_heads, coefficients) = (&self.full_heads[rows.clone()], &self.coefficients[rows.clone()]);
        let (min_flows, max_flows) = (&self.min_flows[rows.clone()], &self.max_flows[rows.clone()]);
        let (flows, predicted) = (&mut self.flows[rows.clone()], &mut self.predicted[rows.clone()]);
        let (conductances, verdicts) = (&mut self.conductances[rows.clone()], &mut self.verdicts[rows]);
        let (mut has_misfits, mut has_irregulars) = (false, false);
        for row in 0..heads.len() {
            let (flow, excess, min_flow) = (flows[row], heads[row] - onset_heads[row], min_flows[row]);
            let is_full = (flow == max_flows[row]) & ((heads[row] >= full_heads[row]) | (max_flows[row] == 0.0));
            let is_at_bound = is_full | ((flow == min_flow) & (excess <= 0.0));
            let line = linearise(Input { excess, coefficient: coefficients[row], min_flow, flow });
            flows[row] = if is_at_bound { flow } else { line.flow };
            predicted[row] = if is_at_bound { flow } else { line.predicted };
            conductances[row] = if is_at_bound { 0.0 } else { line.conductance };
            let (is_irregular, is_misfit) = (!is_at_bound & !line.is_regular, !is_at_bound & !line.fits);
            verdicts[row] = Verdict::of(is_irregular, is_misfit);
            has_irregulars |= is_irregular;
            has_misfits |= is_misfit;
        }
        Verdict::of(has_irregulars, has_misfits)
    }
}

impl Verdict {
    #[inline(always)]
    fn of(is_irregular: bool, is_misfit: bool) -> Self {
        match (is_irregular, is_misfit) {
            (true, _) => Self::Irregular,
            (_, true) => Self::Misfit,
            _ => Self::Fits,
        }
    }
}

struct Linearisation<'a> {
    outflows: &'a mut Outflows,
    tolerance: Tolerance,
}

impl pulp::WithSimd for Linearisation<'_> {
    type Output = Verdict;

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) -> Verdict {
        let Self { outflows, tolerance } = self;
        let mut worst = Verdict::Fits;
        for group in 0..outflows.groups.len() {
            let rows = outflows.groups[group].clone();
            let (kind, exponent) = (outflows.kind(rows.start), outflows.sites[rows.start].exponent);
            let is_convex = exponent > 1.0 && kind != OutflowKind::Demand;
            worst = worst.max(match (exponent, is_convex) {
                (0.5, _) => outflows.linearise_group(
                    rows,
                    #[inline(always)]
                    |input| about_flow(input, 0.5, tolerance, |ratio| ratio * ratio),
                ),
                (1.5, true) => outflows.linearise_group(
                    rows,
                    #[inline(always)]
                    |input| about_head(input, 1.5, |head| head * head.sqrt()),
                ),
                (_, false) => outflows.linearise_group(
                    rows,
                    #[inline(always)]
                    |input| {
                        about_flow(
                            input,
                            exponent,
                            tolerance,
                            #[inline(always)]
                            |ratio| power::<S>(ratio, 1.0 / exponent),
                        )
                    },
                ),
                (_, true) => outflows.linearise_group(
                    rows,
                    #[inline(always)]
                    |input| {
                        about_head(
                            input,
                            exponent,
                            #[inline(always)]
                            |head| power::<S>(head, exponent),
                        )
                    },
                ),
            });
        }
        worst
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::network::{Network, Node, PressureLimits};
    use crate::physics::OutflowLaw;
    use crate::physics::testing::{assert_near, water};

    #[test]
    fn the_kernel_matches_the_plain_linearisation() {
        let tolerance = Tolerance { head: 1e-4, flow: 1e-6 };
        let pressures = [-30.0, 0.0, 2.0, 4.0, 9.0, 20.0, 70.0];
        for (exponent, emitter_backflow) in [(0.5, true), (0.5, false), (0.8, true), (1.5, false), (2.2, true)] {
            let mut network = Network::new();
            (network.options.emitter_exponent, network.options.emitter_backflow) = (exponent, emitter_backflow);
            network.options.pressure_limits = Some(PressureLimits { minimum: 4.0, required: 20.0, exponent });
            for number in 0..pressures.len().pow(2) {
                let mut node = Node::junction(&number.to_string(), 10.0, 0.002);
                node.as_junction_mut().unwrap().emitter = Some(1e-4);
                network.add_node(node).unwrap();
            }
            let mut demands = vec![0.002; network.nodes.len()];
            let mut outflows = Outflows::new(&network, OutflowLaw::of_network(&network, &water(), |_| true));
            outflows.take_demands(&mut demands);
            // Each has the flow of one pressure, and meets another.
            for row in outflows.rows() {
                let node = outflows.node(row).index();
                outflows.update(row, |outflow| outflow.fix(outflow.law.flow_at(pressures[node / pressures.len()])));
                outflows.gathered[row] = 10.0 + pressures[node % pressures.len()];
            }
            let before = outflows.clone();
            outflows.linearise_regular(tolerance);
            let regular: Vec<_> = outflows.rows().filter(|&row| outflows.verdicts[row] != Verdict::Irregular).collect();
            assert!(regular.len() > outflows.rows().len() / 2);
            for row in regular {
                let (mut plain, fast) = (before.get(row), outflows.get(row));
                assert_eq!(plain.linearise(before.gathered[row], tolerance), outflows.verdicts[row] == Verdict::Fits);
                assert_near(1.0 + fast.flow, 1.0 + plain.flow, 1e-10);
                assert_near(1.0 + fast.predicted, 1.0 + plain.predicted, 1e-10);
                assert_near(1e-100 + fast.conductance, 1e-100 + plain.conductance, 1e-9);
            }
        }
    }
}
