//! Gas at a node: the charge of an air vessel, and the pocket that an air valve admits.

use std::f64::consts::FRAC_PI_4;

use leat_core::physics::Water;

/// Keeps a gas law finite where the absolute pressure would fall to zero, in metres.
const LEAST_ABSOLUTE_HEAD: f64 = 0.05;

/// A body of gas at a node.
#[derive(Debug, Clone)]
pub(crate) struct Gas {
    /// Its position among the event's devices.
    pub device: usize,
    law: GasLaw,
    /// The node's steady pressure above a vacuum, in metres.
    absolute_head: f64,
    /// At the start of the step, and the largest so far, in m³.
    pub volume: f64,
    pub largest_volume: f64,
}

#[derive(Debug, Clone)]
enum GasLaw {
    /// p·Vⁿ is constant.
    Vessel { steady_volume: f64, polytropic: f64 },
    /// The pocket stays at the valve and at the water's temperature. `free_air` is its volume under one atmosphere.
    Pocket { valve: AirValve, free_air: f64 },
}

#[derive(Debug, Clone)]
struct AirValve {
    /// The areas of the jets through the inlet and the outlet, in m².
    jet_areas: [f64; 2],
    atmosphere: f64,
}

impl AirValve {
    const DISCHARGE_COEFFICIENT: f64 = 0.6;
    /// R·T of air at 20 °C, in m²/s².
    const GAS_CONSTANT_TIMES_TEMPERATURE: f64 = 287.05 * 293.15;
    const HEAT_RATIO: f64 = 1.4;
    /// The ratio of pressures below which the jet is choked.
    const CRITICAL_RATIO: f64 = 0.528_28;
    /// Within this many metres of the atmosphere, the flow is taken to be proportional to the pressure.
    const LINEAR_WITHIN: f64 = 0.01;

    /// The free air that leaves through an isentropic jet for each metre of gauge `pressure`, in m²/s.
    fn conductance(&self, pressure: f64) -> f64 {
        let pressure = pressure.abs().max(Self::LINEAR_WITHIN).copysign(pressure);
        let inside = self.atmosphere + pressure;
        let (upstream, downstream) = (inside.max(self.atmosphere), inside.min(self.atmosphere));
        let (ratio, gamma) = ((downstream / upstream).max(Self::CRITICAL_RATIO), Self::HEAT_RATIO);
        let expansion = 2.0 * gamma / (gamma - 1.0) * (ratio.powf(2.0 / gamma) - ratio.powf(1.0 + 1.0 / gamma));
        let velocity = (Self::GAS_CONSTANT_TIMES_TEMPERATURE * expansion).sqrt() * upstream / self.atmosphere;
        self.jet_areas[usize::from(pressure > 0.0)] * velocity / pressure.abs()
    }
}

impl Gas {
    /// `pressure` is the node's steady pressure, in metres.
    pub fn vessel(device: usize, volume: f64, polytropic: f64, pressure: f64, water: &Water) -> Self {
        let law = GasLaw::Vessel { steady_volume: volume, polytropic };
        Self { device, law, absolute_head: pressure + water.atmospheric_head(), volume, largest_volume: volume }
    }

    /// `diameters` are those of the inlet and the outlet.
    pub fn air_valve(device: usize, diameters: [f64; 2], pressure: f64, water: &Water) -> Self {
        let jet_areas = diameters.map(|diameter| AirValve::DISCHARGE_COEFFICIENT * FRAC_PI_4 * diameter * diameter);
        let atmosphere = water.atmospheric_head();
        let law = GasLaw::Pocket { valve: AirValve { jet_areas, atmosphere }, free_air: 0.0 };
        Self { device, law, absolute_head: pressure + atmosphere, volume: 0.0, largest_volume: 0.0 }
    }

    /// Its volume if the step ends with this rise in head, and how much that shrinks with each further metre.
    pub fn volume_at(&self, rise: f64, time_step: f64) -> [f64; 2] {
        let head = (self.absolute_head + rise).max(LEAST_ABSOLUTE_HEAD);
        let [volume, shrinking] = match &self.law {
            GasLaw::Vessel { steady_volume, polytropic } => {
                let volume = steady_volume * (self.absolute_head / head).powf(1.0 / polytropic);
                [volume, volume / (polytropic * head)]
            }
            GasLaw::Pocket { valve, free_air } if *free_air == 0.0 && head >= valve.atmosphere => [0.0; 2],
            GasLaw::Pocket { valve, free_air } => {
                let pressure = head - valve.atmosphere;
                // The jet's secant stands for its tangent, with which Newton's method would swing about zero pressure.
                let venting = time_step * valve.conductance(pressure);
                let volume = (free_air - venting * pressure) * valve.atmosphere / head;
                if volume > 0.0 { [volume, (volume + venting * valve.atmosphere) / head] } else { [0.0; 2] }
            }
        };
        [volume + shrinking * (head - self.absolute_head - rise), shrinking]
    }

    pub fn finish_step(&mut self, rise: f64, time_step: f64) {
        self.volume = self.volume_at(rise, time_step)[0];
        self.largest_volume = self.largest_volume.max(self.volume);
        if let GasLaw::Pocket { valve, free_air } = &mut self.law {
            *free_air = self.volume * (self.absolute_head + rise).max(LEAST_ABSOLUTE_HEAD) / valve.atmosphere;
        }
    }
}
