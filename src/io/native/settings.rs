//! What holds for the whole network, in the native format.

use std::collections::{BTreeMap, BTreeSet};

use super::nodes::PressureLimits;
use super::values::{Acceleration, ClockTime, Density, Id, Share, Temperature, Time, Viscosity};
use super::write::pattern_id;
use super::{Scope, choice, entry};
use crate::encoding;
use crate::inp::{Carried, Comment};
use leat_core::network::{self, Constants, DarcyFormula, Fluid, Network, Stepping};

choice!(FrictionFormula for DarcyFormula { Colebrook, SwameeJain, Chen });
choice!(
    /// `epanet` rounds the constants of minor losses, Manning's formula and pump power as EPANET does.
    LawConstants for Constants { Exact, Epanet }
);
choice!(
    /// `epanet` holds the flows for each whole step. `accurate` controls the error, and lets a full tank throttle its inlet.
    TankStepping for Stepping { Epanet, Accurate }
);

entry! {
    Water {
        ;
        /// Default 20 °C.
        temperature: Temperature,
        /// Default: by the temperature.
        density: Density,
        /// Kinematic. Default: by the temperature.
        viscosity: Viscosity,
        /// Default 9.80665 m/s².
        gravity: Acceleration,
        /// For Darcy-Weisbach in turbulent flow. Default `colebrook`.
        friction_formula: FrictionFormula,
        /// Default `exact`.
        constants: LawConstants,
    }

    Options {
        ;
        /// Default 1.
        demand_multiplier: f64,
        /// Makes every demand pressure-driven.
        pressure_limits: PressureLimits,
        /// Default 0.5.
        emitter_exponent: f64,
        /// Whether an emitter draws water in under negative pressure. Default false.
        emitter_backflow: bool,
    }

    Times {
        ;
        /// Default 0: one instant.
        duration: Time,
        /// The longest step. Default 1 h.
        hydraulic_step: Time,
        /// Default 1 h.
        pattern_step: Time,
        /// How far into its patterns the run starts. Default 0.
        pattern_start: Time,
        /// Results are given at multiples of this. Default 1 h.
        report_step: Time,
        /// Default 0.
        report_start: Time,
        /// Default: a tenth of the longest step.
        rule_step: Time,
        /// The time of day at the start. Default 0:00.
        start_clock: ClockTime,
        /// Default `accurate`.
        stepping: TankStepping,
    }

    /// What pumping costs.
    Energy {
        ;
        /// For pumps that state none. Default 75 %.
        efficiency: Share,
        /// For each kWh. Default 0.
        price: f64,
        price_pattern: Id,
        /// For each kW of the highest combined load. Default 0.
        demand_charge: f64,
    }

    /// What an `.inp` file said beside its network, kept for writing one again.
    Epanet {
        ;
        /// The encoding in which an `.inp` file is written, such as "windows-1251". Default UTF-8.
        encoding: String,
        /// Such as "LPS".
        flow_units: String,
        /// Such as "METERS".
        pressure_units: String,
        /// The PATTERN option of the `.inp` file. It changes nothing here, where each demand names its own pattern.
        default_pattern: String,
        /// The junctions whose rows name the default pattern, although they need not.
        naming_default_pattern: BTreeSet<String>,
        /// The type that each curve states, such as "PUMP", by the curve's id.
        curve_types: BTreeMap<String, String>,
        /// Lines of text, by the name of their section. Those about water quality are read into the network.
        lines: BTreeMap<String, Vec<String>>,
        /// Comments, with the descriptions of curves and patterns, by the name of their section.
        comments: BTreeMap<String, Vec<Comment>>,
    }
}

impl Water {
    pub fn read(self) -> Fluid {
        let mut fluid = Fluid::default();
        fluid.temperature = self.temperature.map_or(fluid.temperature, Into::into);
        fluid.density = self.density.map(Into::into);
        fluid.viscosity = self.viscosity.map(Into::into);
        fluid.gravity = self.gravity.map_or(fluid.gravity, Into::into);
        fluid.darcy_formula = self.friction_formula.map_or(fluid.darcy_formula, Into::into);
        fluid.constants = self.constants.map_or(fluid.constants, Into::into);
        fluid
    }

    pub fn of(fluid: &Fluid) -> Self {
        Self {
            temperature: Some(Temperature(fluid.temperature)),
            density: fluid.density.map(Density),
            viscosity: fluid.viscosity.map(Viscosity),
            gravity: Some(Acceleration(fluid.gravity)),
            friction_formula: Some(fluid.darcy_formula.into()),
            constants: Some(fluid.constants.into()),
        }
    }
}

impl Options {
    pub(super) fn read(self, scope: &mut Scope) -> network::Options {
        let mut options = network::Options::default();
        options.demand_multiplier = self.demand_multiplier.unwrap_or(options.demand_multiplier);
        options.pressure_limits = self.pressure_limits.map(|limits| limits.read(scope));
        options.emitter_exponent = self.emitter_exponent.unwrap_or(options.emitter_exponent);
        options.emitter_backflow = self.emitter_backflow.unwrap_or(options.emitter_backflow);
        options
    }

    pub(super) fn of(options: &network::Options) -> Self {
        Self {
            demand_multiplier: Some(options.demand_multiplier),
            pressure_limits: options.pressure_limits.as_ref().map(PressureLimits::of),
            emitter_exponent: Some(options.emitter_exponent),
            emitter_backflow: Some(options.emitter_backflow),
        }
    }
}

impl Times {
    pub(super) fn read(self) -> network::Times {
        let mut times = network::Times::default();
        times.duration = self.duration.map_or(times.duration, Into::into);
        times.hydraulic_step = self.hydraulic_step.map_or(times.hydraulic_step, Into::into);
        times.pattern_step = self.pattern_step.map_or(times.pattern_step, Into::into);
        times.pattern_start = self.pattern_start.map_or(times.pattern_start, Into::into);
        times.report_step = self.report_step.map_or(times.report_step, Into::into);
        times.report_start = self.report_start.map_or(times.report_start, Into::into);
        times.rule_step = self.rule_step.map(Into::into);
        times.start_clock = self.start_clock.map_or(times.start_clock, |time| time.0);
        times.stepping = self.stepping.map_or(times.stepping, Into::into);
        times
    }

    pub(super) fn of(times: &network::Times) -> Self {
        Self {
            duration: Some(Time(times.duration)),
            hydraulic_step: Some(Time(times.hydraulic_step)),
            pattern_step: Some(Time(times.pattern_step)),
            pattern_start: Some(Time(times.pattern_start)),
            report_step: Some(Time(times.report_step)),
            report_start: Some(Time(times.report_start)),
            rule_step: times.rule_step.map(Time),
            start_clock: Some(ClockTime(times.start_clock)),
            stepping: Some(times.stepping.into()),
        }
    }
}

impl Energy {
    pub(super) fn read(self, scope: &Scope) -> Result<network::EnergyPrices, String> {
        let mut energy = network::EnergyPrices::default();
        energy.efficiency = self.efficiency.map_or(energy.efficiency, Into::into);
        energy.price = self.price.unwrap_or(energy.price);
        energy.price_pattern = scope.pattern(self.price_pattern)?;
        energy.demand_charge = self.demand_charge.unwrap_or(energy.demand_charge);
        Ok(energy)
    }

    pub(super) fn of(network: &Network) -> Self {
        let energy = &network.energy;
        Self {
            efficiency: Some(Share(energy.efficiency)),
            price: Some(energy.price),
            price_pattern: pattern_id(network, energy.price_pattern),
            demand_charge: Some(energy.demand_charge),
        }
    }
}

impl Epanet {
    pub(super) fn read(self) -> Result<Carried, String> {
        let (lines, comments) = (self.lines.unwrap_or_default(), self.comments.unwrap_or_default());
        let curve_types = self.curve_types.unwrap_or_default();
        if let Some(kind) =
            curve_types.values().find(|kind| !kind.starts_with(char::is_alphabetic) || kind.contains(char::is_control))
        {
            return Err(format!("{kind:?} is not a type of curve"));
        }
        Ok(Carried {
            encoding: self.encoding.as_deref().map(encoding::named).transpose()?,
            default_pattern: self.default_pattern,
            naming_default_pattern: self.naming_default_pattern.unwrap_or_default(),
            curve_types,
            ..Carried::new(self.flow_units.as_deref(), self.pressure_units.as_deref(), lines, comments)?
        })
    }

    pub(super) fn of(carried: &Carried) -> Self {
        let comments = carried.comments.iter().map(|(&section, comments)| (section.into(), comments.clone()));
        Self {
            encoding: carried.encoding.map(|encoding| encoding.name().into()),
            default_pattern: carried.default_pattern.clone(),
            naming_default_pattern: Some(carried.naming_default_pattern.clone()).filter(|ids| !ids.is_empty()),
            curve_types: Some(carried.curve_types.clone()).filter(|types| !types.is_empty()),
            comments: (!carried.comments.is_empty()).then(|| comments.collect()),
            flow_units: carried.flow_units.map(Into::into),
            pressure_units: carried.pressure_units.map(Into::into),
            lines: Some(carried.lines.iter().map(|(&section, lines)| (section.into(), lines.clone())).collect()),
        }
    }
}
