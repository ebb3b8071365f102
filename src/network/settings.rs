//! What holds for the whole network: its water, its formulas and its clock.

use super::{PatternId, PressureLimits};

pub(crate) const STANDARD_GRAVITY: f64 = 9.806_65;

/// The water as it was described. Density and viscosity follow the temperature unless stated.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Fluid {
    /// °C.
    pub temperature: f64,
    pub density: Option<f64>,
    /// Kinematic, in m²/s.
    pub viscosity: Option<f64>,
    pub gravity: f64,
    pub darcy_formula: DarcyFormula,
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
pub(crate) enum DarcyFormula {
    Colebrook,
    SwameeJain,
    Chen,
}

/// EPANET rounds the constants of a few laws, and models are calibrated on its results.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Constants {
    Exact,
    Epanet,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Options {
    pub demand_multiplier: f64,
    /// Makes every demand pressure-driven.
    pub pressure_limits: Option<PressureLimits>,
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

/// In whole seconds.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Times {
    pub duration: u64,
    pub hydraulic_step: u64,
    pub pattern_step: u64,
    /// How far into its patterns the simulation starts.
    pub pattern_start: u64,
    pub report_step: u64,
    pub report_start: u64,
    pub rule_step: Option<u64>,
    /// The time of day at the start.
    pub start_clock: u64,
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
    pub const DAY: u64 = 86_400;

    pub fn longest_step(&self) -> u64 {
        self.hydraulic_step.min(self.pattern_step).min(self.report_step)
    }

    pub fn rule_interval(&self) -> u64 {
        self.rule_step.unwrap_or(self.longest_step() / 10).clamp(1, self.longest_step())
    }

    /// A report start beyond the end of the run is ignored.
    pub fn is_reported(&self, time: u64) -> bool {
        let last_report = self.duration - self.duration % self.report_step;
        time.is_multiple_of(self.report_step) && (time >= self.report_start || self.report_start > last_report)
    }

    pub fn pattern_period(&self, time: u64) -> u64 {
        (time + self.pattern_start) / self.pattern_step
    }

    /// Makes a run start where the patterns and the clock would be at `time`.
    pub(crate) fn start_at(&mut self, time: u64) {
        self.pattern_start += time;
        self.start_clock = self.time_of_day(time);
    }

    pub fn time_of_day(&self, time: u64) -> u64 {
        (time + self.start_clock) % Self::DAY
    }
}

/// What pumping costs.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct EnergyPrices {
    /// For pumps that state none.
    pub efficiency: f64,
    /// For each kWh.
    pub price: f64,
    pub price_pattern: Option<PatternId>,
    /// For each kW of the highest combined load.
    pub demand_charge: f64,
}

impl Default for EnergyPrices {
    fn default() -> Self {
        Self { efficiency: 0.75, price: 0.0, price_pattern: None, demand_charge: 0.0 }
    }
}
