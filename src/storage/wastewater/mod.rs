//! A tank, valve and turbine on a tall building's wastewater, after Walker (2021).

mod demand;
mod dispatch;
mod map;
mod plant;
pub(crate) mod study;

pub(crate) use demand::{Demand, Use};
use dispatch::Dispatch;
pub(crate) use dispatch::{Moment, YEAR, Year};
pub(crate) use map::{Cell, break_even};
pub(crate) use plant::Plant;
use rayon::prelude::*;
use study::{Release, Study};

use super::outfall::Check;
use crate::economics::{Appraisal, Project, SensitivityCase};
use crate::network::Times;
use crate::physics::{JOULES_PER_KWH, Water};
use crate::wording::{list, rounded};
use crate::{Error, Result, Warning};

/// The litres that a home is likely to use in a day. Outside this, a unit was probably misread.
const LIKELY_USE: std::ops::RangeInclusive<f64> = 30.0..=3000.0;
/// The share of the water that may overflow without a warning.
const SLIGHT_OVERFLOW: f64 = 1e-3;

pub(crate) struct Findings {
    pub chosen: Placing,
    /// Every floor at which the plant works, in rising order.
    pub floors: Vec<Placing>,
    pub best_floor: u32,
    /// Each rule at the chosen floor, where the price varies through the day.
    pub releases: Vec<(Release, Year, f64)>,
    pub appraisal: Appraisal,
    pub sensitivity: Vec<SensitivityCase>,
    pub first_week: Vec<Moment>,
    pub check: Check,
    pub map: Vec<Cell>,
    pub warnings: Vec<Warning>,
}

/// The plant with its tank on one floor.
#[derive(Debug, Clone)]
pub(crate) struct Placing {
    pub floor: u32,
    pub plant: Plant,
    pub year: Year,
    pub npv: f64,
}

/// A plant's water and its power, as multiples of those of the study's own.
#[derive(Clone, Copy)]
struct Scale {
    water: f64,
    power: f64,
}

const AS_GIVEN: Scale = Scale { water: 1.0, power: 1.0 };

impl Study {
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

    fn project(&self, year: &Year, Scale { water, power }: Scale) -> Project {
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
        }
    }

    fn npv(&self, year: &Year) -> f64 {
        self.finance.npv(&self.project(year, AS_GIVEN))
    }
}

pub(crate) fn find(study: &Study) -> Result<Findings> {
    let steps = study.demand.steps(&study.tariffs);
    let dispatch = Dispatch { study, steps: &steps, release: study.release };
    let place = |floor| {
        let plant = Plant::new(study, floor)?;
        let year = dispatch.year(&plant, study.collected_share(floor));
        Ok(Placing { floor, plant, year, npv: study.npv(&year) })
    };
    let tried: Vec<(u32, Result<Placing, String>)> =
        study.building.tank_floors().into_par_iter().map(|floor| (floor, place(floor))).collect();
    let floors: Vec<Placing> = tried.iter().filter_map(|(_, placing)| placing.clone().ok()).collect();
    let best = floors.iter().max_by(|a, b| a.year.energy_kwh.total_cmp(&b.year.energy_kwh));
    let best_floor = best.map_or(study.building.floors, |best| best.floor);
    let floor = study.tank.floor.unwrap_or(best_floor);
    let chosen =
        place(floor).map_err(|reason| Error::infeasible(format!("on floor {floor}, {reason}"), ["turbine"]))?;

    let (share, project) = (study.collected_share(floor), study.project(&chosen.year, AS_GIVEN));
    let rules = [Release::Level, Release::Peak].into_iter().filter(|_| steps.iter().any(|step| step.is_peak.is_some()));
    let releases = rules.map(|release| {
        let year = Dispatch { release, ..dispatch }.year(&chosen.plant, share);
        (release, year, study.npv(&year))
    });
    let mut warnings = demand_warnings(study);
    warnings.extend(overflow_warning(&chosen));
    let failures: Vec<_> =
        tried.iter().filter_map(|(floor, placing)| Some((floor.to_string(), placing.as_ref().err()?))).collect();
    if let Some((first, reason)) = failures.first() {
        let floors = list(&failures.iter().map(|(floor, _)| floor).collect::<Vec<_>>());
        warnings
            .push(Warning::new("floors_left_out", format!("floors left out: {floors}. On floor {first}, {reason}")));
    }
    Ok(Findings {
        releases: releases.collect(),
        appraisal: study.finance.appraise(&project),
        sensitivity: sensitivity(study, &project),
        first_week: dispatch.first_week(&chosen.plant, share),
        check: chosen.plant.check(study, chosen.year.collected / YEAR)?,
        map: map::cells(&dispatch, &chosen),
        chosen,
        floors,
        best_floor,
        warnings,
    })
}

fn sensitivity(study: &Study, project: &Project) -> Vec<SensitivityCase> {
    let with_upkeep = |factor: f64| {
        let replacements = project.replacements.iter().map(|&(year, cost)| (year, factor * cost)).collect();
        study.finance.npv(&Project { upkeep: factor * project.upkeep, replacements, ..project.clone() })
    };
    let upkeep = SensitivityCase {
        assumption: "upkeep",
        change: "20 %",
        npv_lowered: with_upkeep(0.8),
        npv_raised: with_upkeep(1.2),
    };
    study.finance.sensitivity_cases(project).into_iter().chain([upkeep]).collect()
}

fn overflow_warning(Placing { year, .. }: &Placing) -> Option<Warning> {
    (year.overflow > SLIGHT_OVERFLOW * year.collected).then(|| {
        let message = format!(
            "{} m³ a year, {} % of the water, overflow to the drain. A larger turbine or tank, or a lower level for \
             the valve, would use it",
            rounded(year.overflow),
            rounded(100.0 * year.overflow / year.collected)
        );
        Warning::new("overflow", message).naming(["tank"])
    })
}

fn demand_warnings(study: &Study) -> Vec<Warning> {
    let mut warnings = Vec::new();
    let litres = 1e3 * study.use_per_unit();
    if !LIKELY_USE.contains(&litres) {
        let message =
            format!("each unit uses {} L a day, which is unlikely for a home. Check the units", rounded(litres));
        warnings.push(Warning::new("unlikely_use", message));
    }
    let days = study.demand.seconds() as f64 / Times::DAY as f64;
    if study.demand.meter.is_some() && days < 350.0 {
        let lack = match study.demand.kinds_of_day() {
            [true, true] => "misses the seasons",
            [true, false] => "has no weekend",
            [false, _] => "has no weekday",
        };
        let message = format!("the meter's {} days are repeated to make a year, which {lack}", rounded(days));
        warnings.push(Warning::new("short_record", message));
    }
    warnings
}
