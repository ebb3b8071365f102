//! The units of an `.inp` file, as SI amounts.

use crate::units::{ACRE_FOOT, DAY, IMPERIAL_GALLON, US_GALLON};
use leat_core::network::{Component, Observed, SourceKind, ValveKind, WallOrder};
use leat_core::no_other_variant;
use leat_core::physics::FOOT;

/// Each flow unit in m³/s. The first five put the whole file in US units.
pub(crate) const FLOW_UNITS: [(&str, f64); 11] = [
    ("CFS", FOOT * FOOT * FOOT),
    ("GPM", US_GALLON / 60.0),
    ("MGD", 1e6 * US_GALLON / DAY),
    ("IMGD", 1e6 * IMPERIAL_GALLON / DAY),
    ("AFD", ACRE_FOOT / DAY),
    ("LPS", 1e-3),
    ("LPM", 1e-3 / 60.0),
    ("MLD", 1e3 / DAY),
    ("CMH", 1.0 / 3600.0),
    ("CMD", 1.0 / DAY),
    ("CMS", 1.0),
];
pub(crate) const PRESSURE_UNITS: [&str; 5] = ["PSI", "KPA", "METERS", "BAR", "FEET"];

pub(super) const GRAVITY: f64 = 32.2 * FOOT;
/// The viscosity that the VISCOSITY option multiplies, in m²/s.
pub(super) const VISCOSITY: f64 = 1.1e-5 * FOOT * FOOT;
/// ρg at a specific gravity of 1.
pub(super) const SPECIFIC_WEIGHT: f64 = 9806.65;

#[derive(Debug, Clone, Copy)]
pub(super) struct Units {
    pub flow: f64,
    /// Also of heads and levels.
    pub length: f64,
    pub diameter: f64,
    /// In metres of water.
    pub pressure: f64,
    /// Emitters use psi or metres, whatever the unit of pressure.
    pub emitter_pressure: f64,
    pub power: f64,
}

impl Units {
    /// The names must be from [`FLOW_UNITS`] and [`PRESSURE_UNITS`].
    pub fn new(flow: &str, pressure: Option<&str>, specific_gravity: f64) -> Self {
        let index = FLOW_UNITS.iter().position(|(name, _)| *name == flow).unwrap_or(1);
        let psi = FOOT / (0.4333 * specific_gravity);
        let (length, diameter, emitter_pressure, power) =
            if index < 5 { (FOOT, 0.0254, psi, 745.7) } else { (1.0, 1e-3, 1.0, 1e3) };
        let pressure = match pressure {
            Some("PSI") => psi,
            Some("KPA") => psi / 6.895,
            Some("BAR") => psi / 0.068_948,
            Some("METERS") => 1.0,
            Some("FEET") => FOOT,
            _ => emitter_pressure,
        };
        Self { flow: FLOW_UNITS[index].1, length, diameter, pressure, emitter_pressure, power }
    }

    pub fn is_us(&self) -> bool {
        self.length != 1.0
    }

    /// Of a wall reaction's coefficient: a length a day, or a mass for each unit of area and day.
    pub fn wall(&self, order: WallOrder) -> f64 {
        match order {
            WallOrder::First => self.length / DAY,
            WallOrder::Zero => self.length.powi(-2) / DAY,
        }
    }

    /// A source of mass is given for each minute.
    pub fn source_strength(kind: SourceKind) -> f64 {
        if kind == SourceKind::Mass { 1.0 / 60.0 } else { 1.0 }
    }

    pub fn volume(&self) -> f64 {
        self.length.powi(3)
    }

    /// Millimetres, or thousandths of a foot.
    pub fn roughness(&self) -> f64 {
        self.length / 1000.0
    }

    /// mm² in a hundred units of length, as m² in a metre.
    pub fn leak_area(&self) -> f64 {
        1e-6 / (100.0 * self.length)
    }

    /// Of an emitter's coefficient, as its flow at one metre.
    pub fn emitter(&self, exponent: f64) -> f64 {
        self.flow / self.emitter_pressure.powf(exponent)
    }

    #[deny(clippy::wildcard_enum_match_arm)]
    pub fn valve_setting(&self, kind: ValveKind) -> f64 {
        match kind {
            ValveKind::PressureReducing | ValveKind::PressureSustaining | ValveKind::PressureBreaker => self.pressure,
            ValveKind::FlowControl => self.flow,
            ValveKind::Positional => 0.01,
            ValveKind::Throttle | ValveKind::GeneralPurpose => 1.0,
            _ => no_other_variant(),
        }
    }

    #[deny(clippy::wildcard_enum_match_arm)]
    pub fn setting(&self, component: &Component) -> f64 {
        match component {
            Component::Valve(valve) => self.valve_setting(valve.kind),
            Component::FlowController(_) => self.flow,
            Component::Turbine(_) => self.pressure,
            Component::Conduit(_) | Component::Orifice(_) | Component::Pump(_) => 1.0,
            _ => no_other_variant(),
        }
    }

    /// Of what a rule watches.
    #[deny(clippy::wildcard_enum_match_arm)]
    pub fn observed(&self, observed: Observed, network: &leat_core::network::Network) -> f64 {
        match observed {
            Observed::Time | Observed::ClockTime | Observed::FillTime(_) | Observed::DrainTime(_) => 3600.0,
            Observed::SystemDemand | Observed::Demand(_) | Observed::Flow(_) => self.flow,
            Observed::Head(_) | Observed::Level(_) => self.length,
            Observed::Pressure(_) => self.pressure,
            Observed::Setting(link) => self.setting(&network[link].component),
            _ => no_other_variant(),
        }
    }
}
