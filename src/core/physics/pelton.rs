//! A Pelton wheel on a permanent-magnet alternator with a resistive load, in steady state
//! (Leaman and Cochran, 2014).
//!
//! The jet's torque r·ρ·A·β·(v − r·ω)² balances the alternator's (k² / (R_load + R_a) + c)·ω.
//! That counts only the water that overtakes one bucket, so the wheel takes at most 8β/27 of the
//! jet's power. A well-made wheel takes more.

use super::search;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Pelton {
    /// r, to the middle of the buckets.
    pub radius: f64,
    /// β: 2 for a bucket that turns the water right round without loss, 1 for a flat plate.
    pub bucket_factor: f64,
    /// k, in volts for each rad/s, which is also N·m for each ampere.
    pub alternator_constant: f64,
    /// R_a, in ohms.
    pub winding_resistance: f64,
    /// c, in N·m for each rad/s.
    pub damping: f64,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Jet {
    pub area: f64,
    pub velocity: f64,
    pub density: f64,
}

/// A steady state. Powers are in watts, and together they are the jet's.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Spin {
    /// In rad/s.
    pub speed: f64,
    pub current: f64,
    pub load_power: f64,
    pub winding_loss: f64,
    pub bearing_loss: f64,
    /// What the water still has when it leaves.
    pub wheel_loss: f64,
}

impl Jet {
    pub fn flow(&self) -> f64 {
        self.area * self.velocity
    }

    pub fn diameter(&self) -> f64 {
        (self.area / std::f64::consts::FRAC_PI_4).sqrt()
    }

    pub fn power(&self) -> f64 {
        0.5 * self.density * self.flow() * self.velocity.powi(2)
    }
}

/// The study's 204 mm wheel. Its alternator's constants are not published; these fit its Table 2.
impl Default for Pelton {
    fn default() -> Self {
        Self {
            radius: 0.102,
            bucket_factor: 2.0,
            alternator_constant: 1.0639,
            winding_resistance: 14.268,
            damping: 0.003_066_4,
        }
    }
}

impl Pelton {
    /// The bore of the widest jet that buckets on a wheel of this size are taken to catch: an estimate.
    pub fn widest_nozzle(&self) -> f64 {
        self.radius / 2.0
    }

    /// With a load of `load` ohms.
    pub fn spin(&self, jet: Jet, load: f64) -> Spin {
        let Self { radius, bucket_factor, alternator_constant, winding_resistance, damping } = *self;
        let circuit = load + winding_resistance;
        let braking = (alternator_constant.powi(2) / circuit + damping) / radius;
        let push = radius * jet.density * jet.area * bucket_factor * jet.velocity;
        // The root of push·(1 − x)² = braking·x at which the buckets are slower than the jet.
        let speed_ratio = 2.0 * push / (2.0 * push + braking + (braking * (4.0 * push + braking)).sqrt());
        let speed = speed_ratio * jet.velocity / radius;
        let current = alternator_constant * speed / circuit;
        let bearing_loss = damping * speed * speed;
        Spin {
            speed,
            current,
            load_power: current * current * load,
            winding_loss: current * current * winding_resistance,
            bearing_loss,
            wheel_loss: jet.power() - current * current * circuit - bearing_loss,
        }
    }

    /// The load that takes most power from a jet. It is never less than the winding's resistance.
    pub fn best_load(&self, jet: Jet) -> f64 {
        let load = |logarithm: f64| self.winding_resistance * logarithm.exp();
        load(search::peak([0.0, 25.0], |logarithm| self.spin(jet, load(logarithm)).load_power))
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::assert_near;
    use super::*;

    const JET: Jet = Jet { area: 1e-4, velocity: 25.0, density: 1000.0 };

    #[test]
    fn the_torques_balance() {
        let Spin { speed, .. } = Pelton::default().spin(JET, 30.0);
        let driving = 0.102 * 1000.0 * 1e-4 * 2.0 * (25.0 - 0.102 * speed).powi(2);
        assert_near((1.0639f64.powi(2) / 44.268 + 0.003_066_4) * speed, driving, 1e-12);
        assert!(0.102 * speed < 25.0);
    }

    #[test]
    fn a_perfect_alternator_takes_sixteen_27ths_at_a_third_of_the_jets_speed() {
        let wheel = Pelton { winding_resistance: 1e-6, damping: 0.0, ..Pelton::default() };
        let best = wheel.spin(JET, wheel.best_load(JET));
        assert_near(best.load_power, 16.0 / 27.0 * 781.25, 1e-6);
        assert_near(best.speed * 0.102, 25.0 / 3.0, 1e-4);
    }
}
