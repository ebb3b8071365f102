//! Time integration of tank levels: the length of the next step, and the flows that stand for it.
//!
//! A tank of volume V and net inflow Q follows dV/dt = Q. EPANET's stepping is the explicit Euler method,
//! V(t + Δt) = V(t) + Δt·Q(t). Accurate stepping is the implicit midpoint rule, V(t + Δt) = V(t) + Δt·Q(t + Δt/2),
//! with Δt chosen from the difference between the two.

use super::engine::Engine;
use super::tanks::TankState;
use crate::Result;
use crate::network::{Network, Stepping};

/// How far, in metres, a level may end from where the flows at the step's start would take it.
/// The level that is used is of second order, so its own error is far smaller.
const LEVEL_TOLERANCE: f64 = 0.005;
/// A tank whose inflow changes by more than this share in half a step is settling faster than
/// the midpoint rule can follow without oscillating.
const STIFFNESS: f64 = 0.25;
/// Changes of level, in metres, that are too small to count as such an oscillation.
const NEGLIGIBLE_OSCILLATION: f64 = 1e-9;

impl Engine {
    /// The seconds to the next time that is known in advance.
    fn scheduled_step(&self, network: &Network) -> u64 {
        let times = &network.times;
        let period_end = (times.pattern_period(self.time) + 1) * times.pattern_step;
        let to_next_period = match times.stepping {
            // EPANET looks for the period's end without taking the pattern start off again.
            Stepping::Epanet => period_end - self.time,
            Stepping::Accurate => period_end - times.pattern_start - self.time,
        };
        let to_next_report = times.report_step - self.time % times.report_step;
        times.longest_step().min(to_next_period).min(to_next_report).min(times.duration - self.time)
    }

    /// The seconds to each tank limit and each control, at the present flows.
    fn events<'a>(&'a self, network: &'a Network) -> impl Iterator<Item = u64> + 'a {
        let limits = self.tanks.iter().filter_map(TankState::seconds_to_limit);
        limits.chain(self.seconds_to_controls(network)).map(|seconds| (seconds + 0.5) as u64)
    }

    /// Explicit Euler: the present flows hold until the next event.
    /// Leaves the solver with the flows that stand for the step.
    pub(super) fn epanet_step(&mut self, network: &Network, limit: u64) -> Result<u64> {
        // Each round stops a tank at a limit for the rest of this instant, so the rounds are bounded.
        while self.tanks.iter_mut().fold(false, |any, tank| tank.stop_at_limit() | any) {
            self.solve_instant(network)?;
        }
        Ok(self.events(network).filter(|&seconds| seconds > 0).fold(self.scheduled_step(network).min(limit), u64::min))
    }

    /// The implicit midpoint rule, or implicit Euler while tanks settle against each other.
    /// Leaves the solver with the flows that stand for the step.
    pub(super) fn accurate_step(&mut self, network: &Network, limit: u64) -> Result<u64> {
        let until_event = |engine: &Self, limit| engine.events(network).fold(limit, u64::min).max(1);
        let mut seconds = until_event(self, self.scheduled_step(network).min(self.next_step).min(limit));
        if self.tanks.iter().all(|tank| tank.inflow == 0.0) {
            return Ok(seconds);
        }
        let at_start: Vec<f64> = self.tanks.iter().map(|tank| tank.inflow).collect();
        loop {
            let span = seconds as f64;
            let drift = |tank: &TankState, at_start: f64| (tank.inflow - at_start).abs() * span / tank.area();
            self.solve_ahead(network, &at_start, span / 2.0)?;
            let is_oscillating = |(tank, &at_start): (&TankState, &f64)| {
                (tank.inflow - at_start).abs() > STIFFNESS * at_start.abs()
                    && drift(tank, at_start) > NEGLIGIBLE_OSCILLATION
            };
            if self.tanks.iter().zip(&at_start).any(is_oscillating) {
                self.solve_ahead(network, &at_start, span)?;
            }
            let error =
                self.tanks.iter().zip(&at_start).map(|(tank, &at_start)| drift(tank, at_start)).fold(0.0, f64::max);
            let fitting = (0.9 * span * (LEVEL_TOLERANCE / error).sqrt()).max(0.1 * span) as u64;
            if error > LEVEL_TOLERANCE && seconds > 1 {
                seconds = fitting.clamp(1, seconds - 1);
                self.next_step = seconds;
                continue;
            }
            match until_event(self, seconds) {
                sooner if sooner < seconds => seconds = sooner,
                _ => {
                    self.next_step = fitting.clamp(1, self.next_step.saturating_mul(2));
                    return Ok(seconds);
                }
            }
        }
    }

    /// Solves for the flows and the levels that they will have brought about in `seconds`.
    fn solve_ahead(&mut self, network: &Network, at_start: &[f64], seconds: f64) -> Result<()> {
        for (tank, &inflow) in self.tanks.iter().zip(at_start) {
            let is_spilling = tank.properties.overflows && tank.is_full() && inflow > 0.0;
            let storage = if is_spilling { 0.0 } else { tank.area() / seconds };
            self.solver.set_tank(tank.node, tank.limits(Stepping::Accurate), storage);
        }
        self.solve(network)
    }
}
