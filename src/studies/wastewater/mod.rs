//! A tank, valve and turbine on a tall building's wastewater, after Walker (2021).
//!
//! A year of operation is simulated with the tank on each floor, and the floor that yields most energy is chosen.
//! The plant is then scaled to buildings of other sizes, to find where it breaks even.
//!
//! ```
//! # std::env::set_current_dir("../..").unwrap();
//! use leat::Context;
//! use leat::studies::Settings;
//! use leat::studies::wastewater::WastewaterSettings;
//!
//! let context = Context::default();
//! let settings = WastewaterSettings::load("networks/wastewater.json", &context)?;
//! let study = settings.with("map.floors", [20, 25])?.run(&context)?;
//! assert_eq!(study.tank_floor(), 13);
//! # Ok::<(), leat::Error>(())
//! ```

mod demand;
mod dispatch;
mod inputs;
mod map;
mod pages;
mod plant;
mod settings;

use dispatch::{AnnualTotals, Dispatch, OperatingInterval};
use inputs::{Release, WastewaterInputs};
use map::MapCell;
use plant::WastewaterPlant;
use rayon::prelude::*;
pub use settings::WastewaterSettings;

use super::storage::YEAR;
use super::storage::outfall::OutfallSimulation;
use crate::economics::{Appraisal, Project, SensitivityCase};
use leat_core::network::Times;
use leat_core::physics::{JOULES_PER_KWH, Water};
use leat_core::wording::{Quantity, Text, list, rounded, text};
use leat_core::{Code, Error, Result, Warning};
use leat_io::Context;

/// The litres that a home is likely to use in a day. Outside this, a unit was probably misread.
const LIKELY_USE: std::ops::RangeInclusive<f64> = 30.0..=3000.0;
/// The share of the water that may overflow without a warning.
const SLIGHT_OVERFLOW: f64 = 1e-3;

/// The result of a study of a building's wastewater. Its accessors describe the plant with its tank on the chosen
/// floor, and money is in the study's currency.
#[derive(Debug, Clone)]
pub struct Wastewater {
    settings: WastewaterSettings,
    inputs: WastewaterInputs,
    chosen: TankPlacement,
    /// Every floor at which the plant works, in rising order.
    floors: Vec<TankPlacement>,
    best_floor: u32,
    /// The totals and the NPV of each release rule at the chosen floor, where the price varies through the day.
    releases: Vec<(Release, AnnualTotals, f64)>,
    /// The pumping for the floors that drain to the tank.
    pumping_above: Pumping,
    /// The pumping for the whole building.
    pumping_in_all: Pumping,
    appraisal: Appraisal,
    sensitivity: Vec<SensitivityCase>,
    first_week: Vec<OperatingInterval>,
    simulation: OutfallSimulation,
    map: Vec<MapCell>,
    /// For each number of floors, the smallest building of the map that pays.
    break_even: Vec<MapCell>,
    warnings: Vec<Warning>,
}

impl Wastewater {
    /// The settings with their defaults filled in. Running them gives this result again.
    pub fn settings_used(&self) -> &WastewaterSettings {
        &self.settings
    }

    /// The lowest floor that drains to the tank. The ground floor is floor 1.
    pub fn tank_floor(&self) -> u32 {
        self.chosen.floor
    }

    /// The electricity generated.
    pub fn energy_kwh_per_year(&self) -> f64 {
        self.chosen.year.energy_kwh
    }

    /// The water that overflows the tank, and so generates nothing.
    pub fn overflow_m3_per_year(&self) -> f64 {
        self.chosen.year.overflow
    }

    /// The capital cost.
    pub fn capital_cost(&self) -> f64 {
        self.appraisal.capital_cost
    }

    /// The net present value.
    pub fn npv(&self) -> f64 {
        self.chosen.npv
    }

    /// The levelised cost of energy (LCOE) for each kWh, if the plant generates any.
    pub fn lcoe_per_kwh(&self) -> Option<f64> {
        self.appraisal.levelised_cost_per_kwh
    }
}

/// The energy that the building's pumps take, and the share of it that the turbine offsets.
#[derive(Debug, Clone, Copy)]
struct Pumping {
    kwh_per_year: f64,
    offset: f64,
}

/// The plant with its tank on one floor.
#[derive(Debug, Clone)]
pub(crate) struct TankPlacement {
    pub floor: u32,
    pub plant: WastewaterPlant,
    pub year: AnnualTotals,
    pub npv: f64,
}

/// A plant's water and its power, as multiples of those of the study's own.
#[derive(Clone, Copy)]
struct Scale {
    water: f64,
    power: f64,
}

const AS_GIVEN: Scale = Scale { water: 1.0, power: 1.0 };

impl WastewaterInputs {
    /// The share of the building's water that drains to a tank.
    fn collected_share(&self, floor: u32) -> f64 {
        self.return_share * self.building.units_from(floor) / self.building.units()
    }

    pub fn pump_head(&self) -> f64 {
        self.building.height_of(self.building.floors) + self.extra_pump_head
    }

    /// The joules that the pumps take for each m³.
    pub fn pumping_per_volume(&self) -> f64 {
        Water::new(&self.fluid).specific_weight() * self.pump_head() / self.pump_efficiency
    }

    /// The kWh that a year's water takes, for a floor and those above it.
    pub fn pumping_kwh(&self, floor: u32) -> f64 {
        let volume = self.demand.mean_flow() * YEAR * self.building.units_from(floor) / self.building.units();
        volume * self.pumping_per_volume() / JOULES_PER_KWH
    }

    /// The mean, in m³ a day.
    pub fn use_per_unit(&self) -> f64 {
        self.demand.mean_flow() * Times::DAY as f64 / self.building.units()
    }

    fn project(&self, year: &AnnualTotals, Scale { water, power }: Scale) -> Project {
        let Self { tank, turbine, map, .. } = self;
        let cleanings =
            (tank.years_between_cleanings..=self.finance.years).step_by(tank.years_between_cleanings as usize);
        Project {
            capital: turbine.cost * power.powf(map.turbine_cost_exponent)
                + tank.cost * water.powf(map.tank_cost_exponent),
            energy_kwh: water * year.energy_kwh,
            revenue: water * year.revenue,
            upkeep: turbine.upkeep_cost * power.powf(map.upkeep_exponent),
            replacements: cleanings.map(|due| (due, tank.cleaning_cost * water.powf(map.upkeep_exponent))).collect(),
            ..Project::default()
        }
    }

    fn npv(&self, year: &AnnualTotals) -> f64 {
        self.finance.npv(&self.project(year, AS_GIVEN))
    }
}

impl WastewaterSettings {
    /// Simulates a year with the tank on each floor, appraises the chosen one, and draws up the break-even map.
    ///
    /// # Errors
    /// [`Error::Input`] if a setting is out of range or the meter's record cannot be read, [`Error::Infeasible`] if
    /// the turbine cannot work at the chosen floor, and [`Error::Cancelled`] if the context cancels the study.
    pub fn run(&self, context: &Context<'_>) -> Result<Wastewater> {
        let (inputs, mut warnings) = self.inputs(context)?;
        let steps = inputs.demand.steps(&inputs.tariffs);
        let dispatch = Dispatch { inputs: &inputs, steps: &steps, release: inputs.release };
        let place = |floor| {
            let plant = WastewaterPlant::new(&inputs, floor)?;
            let year = dispatch.year(&plant, inputs.collected_share(floor));
            Ok(TankPlacement { floor, plant, year, npv: inputs.npv(&year) })
        };
        let progress = context.monitor.stage("simulating each floor", inputs.building.tank_floors().count() as u64);
        let tried: Vec<(u32, Result<TankPlacement, Text>)> = (inputs.building.tank_floors().into_par_iter())
            .map(|floor| progress.advance(1).map(|()| (floor, place(floor))))
            .collect::<Result<_>>()?;
        let floors: Vec<TankPlacement> = tried.iter().filter_map(|(_, placement)| placement.clone().ok()).collect();
        let best = floors.iter().max_by(|a, b| a.year.energy_kwh.total_cmp(&b.year.energy_kwh));
        let best_floor = best.map_or(inputs.building.floors, |best| best.floor);
        let floor = inputs.tank.floor.unwrap_or(best_floor);
        let chosen =
            place(floor).map_err(|reason| Error::infeasible(format!("on floor {floor}, {reason}"), ["turbine"]))?;
        let simulation = chosen.plant.simulate(&inputs, chosen.year.collected / YEAR)?;

        let (share, project) = (inputs.collected_share(floor), inputs.project(&chosen.year, AS_GIVEN));
        let mut releases = Vec::new();
        if steps.iter().any(|step| step.is_peak.is_some()) {
            for release in [Release::Level, Release::Peak] {
                let year = Dispatch { release, ..dispatch }.year(&chosen.plant, share);
                releases.push((release, year, inputs.npv(&year)));
            }
        }
        let [pumping_above, pumping_in_all] = [floor, inputs.building.first_occupied_floor].map(|lowest| {
            let kwh_per_year = inputs.pumping_kwh(lowest);
            Pumping { kwh_per_year, offset: chosen.year.energy_kwh / kwh_per_year }
        });
        let map = map::cells(&dispatch, &chosen, context.monitor)?;
        warnings.extend(demand_warnings(&inputs));
        warnings.extend(overflow_warning(&chosen));
        warnings.extend(floors_warning(&tried));
        Ok(Wastewater {
            settings: self.with_defaults(&inputs),
            appraisal: inputs.finance.appraise(&project),
            sensitivity: sensitivity(&inputs, &project),
            first_week: dispatch.first_week(&chosen.plant, share),
            break_even: map::break_even(&map),
            inputs,
            chosen,
            floors,
            best_floor,
            releases,
            pumping_above,
            pumping_in_all,
            simulation,
            map,
            warnings,
        })
    }
}

fn floors_warning(tried: &[(u32, Result<TankPlacement, Text>)]) -> Option<Warning> {
    let failures: Vec<_> =
        tried.iter().filter_map(|(floor, placement)| Some((floor.to_string(), placement.as_ref().err()?))).collect();
    let (first, reason) = failures.first()?;
    let floors = list(&failures.iter().map(|(floor, _)| floor).collect::<Vec<_>>());
    Some(Warning::new(Code::FloorsLeftOut, text!("floors left out: {}. On floor {}, {}", floors, first, *reason)))
}

fn sensitivity(inputs: &WastewaterInputs, project: &Project) -> Vec<SensitivityCase> {
    let with_upkeep = |factor: f64| {
        let replacements = project.replacements.iter().map(|&(year, cost)| (year, factor * cost)).collect();
        inputs.finance.npv(&Project { upkeep: factor * project.upkeep, replacements, ..project.clone() })
    };
    let upkeep = SensitivityCase {
        assumption: "upkeep",
        change: "20 %",
        npv_lowered: with_upkeep(0.8),
        npv_raised: with_upkeep(1.2),
    };
    inputs.finance.sensitivity_cases(project).into_iter().chain([upkeep]).collect()
}

fn overflow_warning(TankPlacement { year, .. }: &TankPlacement) -> Option<Warning> {
    (year.overflow > SLIGHT_OVERFLOW * year.collected).then(|| {
        let message = text!(
            "{} a year, {} % of the water, overflow to the drain. A larger turbine or tank, or a lower level for \
             the valve, would use it",
            Quantity::Volume.of(year.overflow),
            rounded(100.0 * year.overflow / year.collected)
        );
        Warning::new(Code::Overflow, message).naming(["tank"])
    })
}

fn demand_warnings(inputs: &WastewaterInputs) -> Vec<Warning> {
    let mut warnings = Vec::new();
    let litres = 1e3 * inputs.use_per_unit();
    if !LIKELY_USE.contains(&litres) {
        let volume = Quantity::SmallVolume.of(inputs.use_per_unit());
        let message = text!("each unit uses {} a day, which is unlikely for a home. Check the units", volume);
        warnings.push(Warning::new(Code::UnlikelyUse, message));
    }
    let days = inputs.demand.seconds() as f64 / Times::DAY as f64;
    if inputs.demand.meter.is_some() && days < 350.0 {
        let lack = match inputs.demand.kinds_of_day() {
            [true, true] => "misses the seasons",
            [true, false] => "has no weekend",
            [false, _] => "has no weekday",
        };
        let message = format!("the meter's {} days are repeated to make a year, which {lack}", rounded(days));
        warnings.push(Warning::new(Code::ShortRecord, message));
    }
    warnings
}
