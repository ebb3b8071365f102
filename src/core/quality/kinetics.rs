//! Reactions in the water and at the walls of pipes, as EPANET defines them (Rossman, Clark and Grayman, 1994).
//!
//! A concentration C follows dC/dt = bulk(C) + wall(C). [`Reactions`] lists the bulk rates. In a pipe of diameter d,
//! with a wall coefficient k and a mass transfer coefficient f, the wall adds
//!
//! ```text
//! first order:  (4 / d) · k·f / (|k| + f) · C
//! zero order:   (4 / d) · sign(k) · min(|k|, f·C)
//! ```

use super::segment::{Segment, Tolerance};
use crate::network::{Conduit, Reactions, WallOrder};

pub(super) const LITRES_IN_A_CUBIC_METRE: f64 = 1000.0;
/// Unlimited growth is stopped at this concentration, which keeps every sum finite.
const HIGHEST: f64 = 1e30;

/// The rate of reaction in one pipe or tank.
#[derive(Debug, Clone, Copy)]
pub(super) struct Kinetics {
    coefficient: f64,
    order: f64,
    limit: f64,
    /// The wall adds this times the concentration each second, but no more than `most_at_wall` in size.
    wall_rate: f64,
    most_at_wall: f64,
}

impl Kinetics {
    /// In water that touches no wall.
    pub fn bulk(coefficient: f64, order: f64, limit: f64) -> Self {
        Self { coefficient, order, limit, wall_rate: 0.0, most_at_wall: f64::INFINITY }
    }

    pub fn is_inert(&self) -> bool {
        self.coefficient == 0.0 && self.wall_rate == 0.0
    }

    /// The change in a concentration each second.
    pub fn rate(&self, concentration: f64) -> f64 {
        let (c, sign) = (concentration.max(0.0), self.coefficient.signum());
        let potential = match self.order {
            0.0 => 1.0,
            // The rate of decay has a pole at the limit, and is zero above it.
            order if order < 0.0 => match self.limit + sign * c {
                room if room > 0.0 => c / room.max(1e-6 * self.limit),
                _ => 0.0,
            },
            order => {
                let driving = if self.limit == 0.0 { c } else { (sign * (self.limit - c)).max(0.0) };
                match order {
                    1.0 => driving,
                    2.0 => driving * c,
                    _ => driving * c.max(1e-12 * self.limit).max(f64::MIN_POSITIVE).powf(order - 1.0),
                }
            }
        };
        let bulk = if self.coefficient == 0.0 { 0.0 } else { self.coefficient * potential.min(HIGHEST) };
        bulk + (self.wall_rate * c).clamp(-self.most_at_wall, self.most_at_wall)
    }

    /// The constant k, if the rate is k·C.
    pub fn first_order_rate(&self) -> Option<f64> {
        let is_bulk_linear = self.coefficient == 0.0 || (self.order == 1.0 && self.limit == 0.0);
        (is_bulk_linear && self.most_at_wall == f64::INFINITY).then_some(self.coefficient + self.wall_rate)
    }

    /// What a concentration becomes in a time.
    pub fn react(&self, concentration: f64, seconds: f64) -> f64 {
        match self.first_order_rate() {
            Some(rate) => scaled(concentration, growth(rate, seconds)),
            None => self.integrate(concentration, seconds),
        }
    }

    /// The Runge-Kutta pair of Bogacki and Shampine, with its step chosen to meet a relative error.
    fn integrate(&self, mut c: f64, seconds: f64) -> f64 {
        const RELATIVE_ERROR: f64 = 1e-6;
        let shortest = seconds / 4096.0;
        let (mut left, mut step, mut k1) = (seconds, seconds, self.rate(c));
        while left > 0.0 && (k1 > 0.0 && c < HIGHEST || k1 < 0.0 && c > 0.0) {
            step = step.min(left);
            let k2 = self.rate(c + 0.5 * step * k1);
            let k3 = self.rate(c + 0.75 * step * k2);
            let next = c + step * (2.0 * k1 + 3.0 * k2 + 4.0 * k3) / 9.0;
            let k4 = self.rate(next);
            let error = step * (-5.0 * k1 + 6.0 * k2 + 8.0 * k3 - 9.0 * k4).abs() / 72.0;
            let allowed = RELATIVE_ERROR * c.max(next);
            if error <= allowed || step <= shortest {
                (c, left, k1) = (next.clamp(0.0, HIGHEST), left - step, k4);
            }
            if left > 0.0 {
                step = (step * (0.8 * (allowed / error.max(f64::MIN_POSITIVE)).cbrt()).clamp(0.2, 4.0)).max(shortest);
            }
        }
        c
    }

    /// Reacts a segment whose first and last water stay for these seconds, and hands on the result. That is several
    /// segments where one line would not fit it.
    pub fn react_segment(&self, segment: Segment, stays: [f64; 2], tolerance: Tolerance, out: &mut Vec<Segment>) {
        let reacted = [self.react(segment.first, stays[0]), self.react(segment.last, stays[1])];
        self.fit(segment, stays, reacted, tolerance, out, 0);
    }

    fn fit(
        &self,
        mut segment: Segment,
        stays: [f64; 2],
        reacted: [f64; 2],
        tolerance: Tolerance,
        out: &mut Vec<Segment>,
        depth: u32,
    ) {
        const MOST_HALVINGS: u32 = 6;
        /// A bow is not made good by later mixing, as the error of a join often is, so it gets less of the tolerance.
        const SHARE_OF_TOLERANCE: f64 = 0.25;
        let stay = 0.5 * (stays[0] + stays[1]);
        let middle = self.react(segment.mean(), stay);
        let bow = middle - 0.5 * (reacted[0] + reacted[1]);
        if bow.abs() > SHARE_OF_TOLERANCE * tolerance.at(middle) && depth < MOST_HALVINGS {
            let half = segment.split_off(0.5 * segment.span);
            self.fit(half, [stays[0], stay], [reacted[0], middle], tolerance, out, depth + 1);
            return self.fit(segment, [stay, stays[1]], [middle, reacted[1]], tolerance, out, depth + 1);
        }
        // The shift gives the line the mass that Simpson's rule gives the curve.
        let shift = (2.0 / 3.0 * bow).max(-reacted[0].min(reacted[1]));
        out.push(Segment { span: segment.span, first: reacted[0] + shift, last: reacted[1] + shift });
    }
}

/// The factor by which a first-order reaction changes any concentration.
pub(super) fn growth(rate: f64, seconds: f64) -> f64 {
    (rate * seconds).exp().min(HIGHEST)
}

pub(super) fn scaled(concentration: f64, growth: f64) -> f64 {
    (concentration * growth).min(HIGHEST)
}

/// The reactions of one pipe, which depend on its flow.
#[derive(Debug, Clone)]
pub(super) struct PipeKinetics {
    /// At the flow that was last set.
    pub now: Kinetics,
    wall_coefficient: f64,
    wall_order: WallOrder,
    diameter: f64,
    length: f64,
    viscosity: f64,
    diffusivity: f64,
}

impl PipeKinetics {
    /// `None` if nothing reacts in the pipe.
    pub fn new(pipe: &Conduit, reactions: &Reactions, viscosity: f64) -> Option<Self> {
        let bulk = pipe.reactions().bulk.unwrap_or(reactions.bulk_coefficient);
        let wall_coefficient = reactions.wall_coefficient_of(pipe);
        (bulk != 0.0 || wall_coefficient != 0.0).then(|| Self {
            now: Kinetics::bulk(bulk, reactions.bulk_order, reactions.limit),
            wall_coefficient,
            wall_order: reactions.wall_order,
            diameter: pipe.diameter,
            length: pipe.length,
            viscosity,
            diffusivity: reactions.diffusivity,
        })
    }

    pub fn set_flow(&mut self, flow: f64) {
        if self.wall_coefficient == 0.0 {
            return;
        }
        let (k, transfer) = (self.wall_coefficient, self.mass_transfer(flow));
        let area_for_volume = 4.0 / self.diameter;
        (self.now.wall_rate, self.now.most_at_wall) = match self.wall_order {
            WallOrder::First => (area_for_volume * k / (1.0 + k.abs() / transfer), f64::INFINITY),
            WallOrder::Zero => {
                (area_for_volume * transfer.copysign(k), area_for_volume * k.abs() / LITRES_IN_A_CUBIC_METRE)
            }
        };
    }

    /// The mass transfer coefficient in m/s, from the Sherwood number of Notter and Sleicher in turbulent flow and of
    /// the Graetz problem in laminar flow.
    fn mass_transfer(&self, flow: f64) -> f64 {
        const UNLIMITED: f64 = 1e12;
        if self.diffusivity == 0.0 {
            return UNLIMITED;
        }
        let reynolds = 4.0 * flow / (std::f64::consts::PI * self.diameter * self.viscosity);
        let schmidt = self.viscosity / self.diffusivity;
        let sherwood = match reynolds {
            ..1.0 => 2.0,
            ..2300.0 => {
                let graetz = self.diameter / self.length * reynolds * schmidt;
                3.65 + 0.0668 * graetz / (1.0 + 0.04 * graetz.powf(0.667))
            }
            _ => 0.0149 * reynolds.powf(0.88) * schmidt.powf(0.333),
        };
        sherwood * self.diffusivity / self.diameter
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_bulk_reaction_follows_its_closed_form() {
        let after = |k, order, limit, c| Kinetics::bulk(k, order, limit).react(c, 2.0);
        for (found, expected) in [
            (after(-0.3, 0.0, 0.0, 1.0), 0.4),
            (after(-0.8, 0.0, 0.0, 1.0), 0.0),
            (after(-0.5, 0.5, 0.0, 4.0), 1.5f64.powi(2)),
            (after(-0.5, 2.0, 0.0, 3.0), 3.0 / (1.0 + 3.0)),
            (after(0.7, 1.0, 5.0, 0.0), 5.0 * (1.0 - (-1.4f64).exp())),
            (after(-40.0, 1.0, 0.2, 1.0), 0.2),
            (after(-0.7, 1.0, 2.0, 1.0), 1.0),
            // The logistic curve.
            (after(0.4, 2.0, 5.0, 1.0), 5.0 / (1.0 + 4.0 * (-4.0f64).exp())),
        ] {
            assert!((found - expected).abs() < 1e-4, "{found} is not {expected}");
        }
        // Michaelis-Menten has the implicit solution L·ln(C / C₀) ± (C − C₀) = k·t.
        for k in [0.9f64, -0.9] {
            let c = after(k, -1.0, 3.0, 1.0);
            assert!((3.0 * c.ln() + k.signum() * (c - 1.0) - 2.0 * k).abs() < 1e-4);
        }
    }

    #[test]
    fn growth_that_runs_away_stays_finite() {
        for order in [1.0, 2.0, 7.5] {
            assert!(Kinetics::bulk(50.0, order, 0.0).react(10.0, 3600.0).is_finite());
        }
    }
}
