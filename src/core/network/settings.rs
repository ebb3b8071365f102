//! What holds for the whole network: its water, its formulas and its clock.

use super::{PatternId, PressureLimits};

#[doc(hidden)]
pub const STANDARD_GRAVITY: f64 = 9.806_65;

/// The properties of the water, and the formulas that use them. The default is water at 20 °C.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Fluid {
    /// The temperature, in °C.
    pub temperature: f64,
    /// The density, in kg/m³. If `None`, it follows the temperature.
    pub density: Option<f64>,
    /// The kinematic viscosity, in m²/s. If `None`, it follows the temperature.
    pub viscosity: Option<f64>,
    /// The acceleration of gravity, in m/s².
    pub gravity: f64,
    /// The formula for the Darcy friction factor in turbulent flow.
    pub darcy_formula: DarcyFormula,
    /// Whether the laws use exact constants or EPANET's rounded ones.
    pub constants: Constants,
}

impl Default for Fluid {
    fn default() -> Self {
        Self {
            temperature: 20.0,
            density: None,
            viscosity: None,
            gravity: STANDARD_GRAVITY,
            darcy_formula: DarcyFormula::Colebrook,
            constants: Constants::Exact,
        }
    }
}

/// The formula for the friction factor in turbulent flow.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum DarcyFormula {
    /// The implicit Colebrook-White equation.
    Colebrook,
    /// Swamee and Jain's explicit approximation, which EPANET uses.
    SwameeJain,
    /// Chen's explicit approximation.
    Chen,
}

/// EPANET rounds the constants of a few laws, and models are calibrated on its results.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Constants {
    /// The constants follow from the fluid's density and gravity.
    Exact,
    /// The constants of minor losses, Manning's formula and pump power are EPANET's.
    Epanet,
}

/// How demands and emitters are modelled throughout the network.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// The factor by which every demand is multiplied. The default is 1.
    pub demand_multiplier: f64,
    /// Limits that make every demand pressure-driven. A junction's own limits take their place.
    pub pressure_limits: Option<PressureLimits>,
    /// The exponent of pressure in the flow of every emitter. The default is 0.5.
    pub emitter_exponent: f64,
    /// Whether an emitter draws water in under negative pressure.
    pub emitter_backflow: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self { demand_multiplier: 1.0, pressure_limits: None, emitter_exponent: 0.5, emitter_backflow: false }
    }
}

/// How tank levels are advanced from one solution to the next.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stepping {
    /// As EPANET does: flows hold for a whole step, and a full tank shuts its inlets for one.
    Epanet,
    /// Steps are shortened to control the error, and a full tank throttles its inlets.
    Accurate,
}

/// The times of an extended period simulation, in seconds. By default the duration is zero and each step is an hour.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Times {
    /// The length of the simulation. Zero gives a single steady state.
    pub duration: u64,
    /// The longest time step.
    pub hydraulic_step: u64,
    /// The time for which each multiplier of a pattern holds.
    pub pattern_step: u64,
    /// How far into its patterns the simulation starts.
    pub pattern_start: u64,
    /// The interval between report times, which are multiples of it.
    pub report_step: u64,
    /// The time before which nothing is reported. It is ignored if no report time follows it.
    pub report_start: u64,
    /// The interval between checks of the rules. If `None`, it is a tenth of the longest step.
    pub rule_step: Option<u64>,
    /// The time of day at the start.
    pub start_clock: u64,
    /// How tank levels are advanced.
    pub stepping: Stepping,
}

impl Default for Times {
    fn default() -> Self {
        Self {
            duration: 0,
            hydraulic_step: 3600,
            pattern_step: 3600,
            pattern_start: 0,
            report_step: 3600,
            report_start: 0,
            rule_step: None,
            start_clock: 0,
            stepping: Stepping::Accurate,
        }
    }
}

impl Times {
    #[doc(hidden)]
    pub const DAY: u64 = 86_400;
    /// The longest time that is accepted: about three centuries.
    pub(crate) const MAX: u64 = 10_000_000_000;

    pub(crate) fn longest_step(&self) -> u64 {
        self.hydraulic_step.min(self.pattern_step).min(self.report_step)
    }

    pub(crate) fn rule_interval(&self) -> u64 {
        self.rule_step.unwrap_or(self.longest_step() / 10).clamp(1, self.longest_step())
    }

    /// A report start beyond the end of the run is ignored.
    pub(crate) fn is_reported(&self, time: u64) -> bool {
        let last_report = self.duration - self.duration % self.report_step;
        time.is_multiple_of(self.report_step) && (time >= self.report_start || self.report_start > last_report)
    }

    #[doc(hidden)]
    pub fn pattern_period(&self, time: u64) -> u64 {
        (time + self.pattern_start) / self.pattern_step
    }

    /// Makes a run start where the patterns and the clock would be at `time`.
    #[doc(hidden)]
    pub fn start_at(&mut self, time: u64) {
        self.pattern_start += time;
        self.start_clock = self.time_of_day(time);
    }

    #[doc(hidden)]
    pub fn time_of_day(&self, time: u64) -> u64 {
        (time + self.start_clock) % Self::DAY
    }
}

/// What pumping costs.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct EnergyPrices {
    /// The efficiency, from 0 to 1, of the pumps that state none. The default is 0.75.
    pub efficiency: f64,
    /// The price of a kWh, for the pumps that state none.
    pub price: f64,
    /// The pattern that multiplies the price, for the pumps that state none.
    pub price_pattern: Option<PatternId>,
    /// The charge for each kW of the pumps' highest combined load.
    pub demand_charge: f64,
}

impl Default for EnergyPrices {
    fn default() -> Self {
        Self { efficiency: 0.75, price: 0.0, price_pattern: None, demand_charge: 0.0 }
    }
}
