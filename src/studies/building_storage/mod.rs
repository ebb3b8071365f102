//! Storage in a tall building, by a roof tank or by gravity pistons, after Walker (2021).
//!
//! Each scheme is sized and costed over a range of building heights, and compared with a battery and a gas peaker.
//! The scheme with the lowest levelised cost of storage (LCOS) is chosen, and a simulation of one cycle verifies it.
//!
//! ```
//! # std::env::set_current_dir("../..").unwrap();
//! use leat::Context;
//! use leat::studies::Settings;
//! use leat::studies::building_storage::BuildingStorageSettings;
//!
//! let context = Context::default();
//! let settings = BuildingStorageSettings::load("networks/building-storage.json", &context)?;
//! let study = settings.with("height", "50 m")?.run(&context)?;
//! assert!((study.turbine_power_kw() - 43.68).abs() < 0.01);
//! # Ok::<(), leat::Error>(())
//! ```

mod break_even;
mod inputs;
mod pages;
mod plant;
mod sensitivity;
mod settings;

use break_even::BreakEven;
use inputs::{BuildingInputs, Scheme};
use plant::StoragePlant;
use sensitivity::LcosSensitivity;
pub use settings::BuildingStorageSettings;

use super::storage::simulation::CycleSimulation;
use leat_core::monitor::Stage;
use leat_core::physics::Water;
use leat_core::wording::{Quantity, Text, text};
use leat_core::{Code, Error, Result, Warning};
use leat_io::Context;

/// The result of a study of storage in a building. Its accessors describe the chosen scheme at the building's height,
/// and money is in the study's currency.
#[derive(Debug, Clone)]
pub struct BuildingStorage {
    settings: BuildingStorageSettings,
    inputs: BuildingInputs,
    schemes: Vec<SchemeResult>,
    /// The position in `schemes` of the one with the lowest LCOS.
    chosen: usize,
    /// The chosen scheme at the building's height.
    plant: StoragePlant,
    simulation: CycleSimulation,
    warnings: Vec<Warning>,
}

#[derive(Debug, Clone)]
struct SchemeResult {
    scheme: Scheme,
    /// The plant at the building's height, or why it cannot work there.
    plant: Result<StoragePlant, Text>,
    sensitivities: Vec<LcosSensitivity>,
    /// The plant at each height of the range at which it works.
    sweep: Vec<StoragePlant>,
    /// The comparison with each alternative.
    break_even: Vec<BreakEven>,
}

impl BuildingStorage {
    /// The settings with their defaults filled in. Running them gives this result again.
    pub fn settings_used(&self) -> &BuildingStorageSettings {
        &self.settings
    }

    /// The name of the chosen scheme, such as `roof tank` or `4 pistons`.
    pub fn scheme(&self) -> String {
        self.schemes[self.chosen].scheme.name()
    }

    /// The energy delivered over the energy used for pumping, from 0 to 1.
    pub fn round_trip_efficiency(&self) -> f64 {
        self.plant.cycle.efficiency()
    }

    /// The electrical power during a discharge.
    pub fn turbine_power_kw(&self) -> f64 {
        self.plant.cycle.turbine_power() / 1e3
    }

    /// The energy that one discharge delivers.
    pub fn energy_kwh_per_cycle(&self) -> f64 {
        self.plant.kwh_per_cycle()
    }

    /// The capital cost.
    pub fn capital_cost(&self) -> f64 {
        self.plant.project.capital
    }

    /// The levelised cost of storage (LCOS) for each kWh delivered.
    pub fn lcos_per_kwh(&self) -> f64 {
        self.plant.lcos
    }
}

impl BuildingStorageSettings {
    /// Sizes and costs every scheme, chooses the cheapest, and verifies it by simulation.
    ///
    /// # Errors
    /// [`Error::Input`] if a setting is out of range, [`Error::Infeasible`] if no scheme works at the building's
    /// height, and [`Error::Cancelled`] if the context cancels the study.
    pub fn run(&self, context: &Context<'_>) -> Result<BuildingStorage> {
        let (inputs, mut warnings) = self.inputs(context)?;
        let progress = context.monitor.stage("sizing schemes", (inputs.schemes.len() * inputs.heights.len()) as u64);
        let mut schemes = Vec::new();
        for &scheme in &inputs.schemes {
            schemes.push(evaluate(&inputs, scheme, &progress, &mut warnings)?);
        }
        let working =
            schemes.iter().enumerate().filter_map(|(index, result)| Some((index, result.plant.clone().ok()?)));
        let Some((chosen, plant)) = working.min_by(|a, b| a.1.lcos.total_cmp(&b.1.lcos)) else {
            let reason =
                |result: &SchemeResult| Some(text!("{}: {}", result.scheme.name(), result.plant.as_ref().err()?));
            let reasons = Text::join(schemes.iter().filter_map(reason), "\n");
            return Err(Error::infeasible(reasons.to_string(), inputs.schemes.iter().map(Scheme::name)));
        };
        warnings.extend(plant.cycle.velocity_warning(&Water::new(&inputs.fluid)));
        let simulation = CycleSimulation::run(&plant.cycle, &plant.waterway, &inputs.fluid)?;
        Ok(BuildingStorage {
            settings: self.with_defaults(&inputs),
            inputs,
            schemes,
            chosen,
            plant,
            simulation,
            warnings,
        })
    }
}

fn evaluate(
    inputs: &BuildingInputs,
    scheme: Scheme,
    progress: &Stage<'_>,
    warnings: &mut Vec<Warning>,
) -> Result<SchemeResult> {
    let name = scheme.name();
    let plant = StoragePlant::new(inputs, scheme, inputs.height);
    if let Err(reason) = &plant {
        let message = text!("{}: impossible at {}, since {}", &name, Quantity::Length.of(inputs.height), reason);
        warnings.push(Warning::new(Code::SchemeImpossible, message).naming([&name]));
    }
    let (mut sweep, mut gaps) = (Vec::new(), Vec::new());
    for &height in &inputs.heights {
        match StoragePlant::new(inputs, scheme, height) {
            Ok(plant) => sweep.push(plant),
            Err(reason) => gaps.push((height, reason)),
        }
        progress.advance(1)?;
    }
    // A scheme that works nowhere has been explained above.
    if let Some((height, reason)) = gaps.first().filter(|_| plant.is_ok() || !sweep.is_empty()) {
        let counts = format!("{} of the {} heights", gaps.len(), inputs.heights.len());
        let message = text!("{}: left out at {}. At {}, {}", &name, counts, Quantity::Length.of(*height), reason);
        warnings.push(Warning::new(Code::HeightsLeftOut, message).naming([&name]));
    }
    let against = |index| BreakEven::new(inputs, scheme, index, plant.as_ref().ok());
    Ok(SchemeResult {
        scheme,
        sensitivities: plant.iter().flat_map(|plant| sensitivity::sensitivities(inputs, scheme, plant)).collect(),
        break_even: (0..inputs.alternatives.len()).map(against).collect(),
        plant,
        sweep,
    })
}
