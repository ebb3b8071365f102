//! The vessel of compressed air that would hold the same energy.

pub(crate) const ATMOSPHERE: f64 = 101_325.0;

/// Pressures are absolute, in pascals.
#[derive(Debug, Clone, Copy)]
pub(crate) struct AirStorage {
    /// Below this the air motor does no useful work.
    pub min_pressure: f64,
    /// n in p·Vⁿ: 1 at a steady temperature, 1.4 with no exchange of heat.
    pub exponent: f64,
    /// From the air to the load.
    pub efficiency: f64,
}

/// The volumes of a vessel that holds some energy, by each of three methods.
#[derive(Debug, Clone, Copy, serde::Serialize)]
pub(crate) struct AirVessel {
    pub pressure_pa: f64,
    pub ideal_volume_m3: f64,
    pub volume_m3: f64,
    pub rigid_volume_m3: f64,
}

impl AirStorage {
    pub fn vessel(&self, energy: f64, pressure: f64) -> AirVessel {
        AirVessel {
            pressure_pa: pressure,
            ideal_volume_m3: self.ideal_volume(energy, pressure),
            volume_m3: self.volume(energy, pressure),
            rigid_volume_m3: self.rigid_volume(energy, pressure),
        }
    }

    /// The formulas are 0/0 at n = 1, and this near to it they give their limit.
    fn n(&self) -> f64 {
        self.exponent.max(1.0 + 1e-7)
    }

    /// The temperature after expanding to the atmosphere, as a share of that before.
    fn cooling(&self, pressure: f64) -> f64 {
        (ATMOSPHERE / pressure).powf(1.0 - 1.0 / self.n())
    }

    /// The volume that holds `energy` by Leaman and Cochran's w = n/(n−1)·p·(1 − (p_air/p)^((n−1)/n)), before losses.
    /// That is the work of air delivered at a steady pressure, which a rigid vessel does not keep up.
    fn ideal_volume(&self, energy: f64, pressure: f64) -> f64 {
        let work = |pressure: f64| self.n() / (self.n() - 1.0) * pressure * (1.0 - self.cooling(pressure));
        energy / (work(pressure) - work(self.min_pressure))
    }

    /// The same, for `energy` at the load.
    fn volume(&self, energy: f64, pressure: f64) -> f64 {
        self.ideal_volume(energy / self.efficiency, pressure)
    }

    /// For `energy` at the load from a rigid vessel: each parcel's work is summed as the pressure behind it falls.
    fn rigid_volume(&self, energy: f64, pressure: f64) -> f64 {
        let work = |pressure: f64| pressure * (1.0 - self.n() * self.cooling(pressure)) / (self.n() - 1.0);
        energy / self.efficiency / (work(pressure) - work(self.min_pressure))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_relative_eq;

    #[test]
    fn at_a_steady_temperature_the_work_is_logarithmic() {
        let air = AirStorage { min_pressure: ATMOSPHERE, exponent: 1.0, efficiency: 1.0 };
        let (pressure, logarithm) = (10.0 * ATMOSPHERE, 10f64.ln());
        assert_relative_eq!(1.0 / air.volume(1.0, pressure), pressure * logarithm, max_relative = 1e-6);
        assert_relative_eq!(
            1.0 / air.rigid_volume(1.0, pressure),
            pressure * logarithm - 9.0 * ATMOSPHERE,
            max_relative = 1e-6
        );
    }

    #[test]
    fn an_adiabatic_vessel_gives_its_loss_of_internal_energy_less_the_exhausts_enthalpy() {
        let air = AirStorage { min_pressure: 5e5, exponent: 1.4, efficiency: 1.0 };
        let share_let_out = 1.0 - (5e5f64 / 3e6).powf(1.0 / 1.4);
        let exhaust = 3.5 * 3e6 * (ATMOSPHERE / 3e6).powf(0.4 / 1.4) * share_let_out;
        assert_relative_eq!(1.0 / air.rigid_volume(1.0, 3e6), 2.5 * (3e6 - 5e5) - exhaust, max_relative = 1e-12);
    }
}
