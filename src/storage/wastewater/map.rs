//! The same plant in buildings of other sizes, and where it starts to pay.
//!
//! The tank, stack and nozzle grow in step with the water that they collect, so the tank rises and falls as in
//! the study's own building. A year is therefore run once for each floor that a tank could stand on, and serves
//! every building that has that floor.

use rayon::prelude::*;

use super::dispatch::{Dispatch, Year};
use super::plant::Plant;
use super::study::Building;
use super::{Placing, Scale};

/// A building, with its tank on the best floor.
#[derive(Debug, Clone, Copy, serde::Serialize)]
pub(crate) struct Cell {
    pub floors: u32,
    pub units_per_floor: u32,
    pub tank_floor: u32,
    pub tank_volume_m3: f64,
    pub turbine_power_w: f64,
    pub energy_kwh_per_year: f64,
    pub capital_cost: f64,
    pub npv: f64,
}

/// The study's own water falling from another floor.
struct Fall {
    floor: u32,
    power: f64,
    year: Year,
}

/// In rising order of floors, and then of units.
pub(super) fn cells(dispatch: &Dispatch<'_>, chosen: &Placing) -> Vec<Cell> {
    let study = dispatch.study;
    let tallest = Building { floors: *study.map.floors.end(), ..study.building };
    let falls: Vec<Fall> = (tallest.tank_floors().into_par_iter())
        .filter_map(|floor| {
            let plant = Plant::with_flow(study, floor, chosen.plant.flows[1])?;
            Some(Fall { floor, power: plant.power(), year: dispatch.year(&plant, study.collected_share(chosen.floor)) })
        })
        .collect();
    let mut cells = Vec::new();
    for floors in study.map.floors.clone() {
        let energy = |fall: &Fall| f64::from(floors + 1 - fall.floor) * fall.year.energy_kwh;
        let within = falls.iter().filter(|fall| fall.floor <= floors);
        let Some(best) = within.max_by(|a, b| energy(a).total_cmp(&energy(b))) else { continue };
        cells.extend(study.map.units_per_floor.clone().map(|units_per_floor| {
            let building = Building { floors, units_per_floor: units_per_floor.into(), ..study.building };
            let water = building.units_from(best.floor) / study.building.units_from(chosen.floor);
            let project = study.project(&best.year, Scale { water, power: water * best.power / study.turbine.power });
            Cell {
                floors,
                units_per_floor,
                tank_floor: best.floor,
                tank_volume_m3: water * study.tank.volume,
                turbine_power_w: water * best.power,
                energy_kwh_per_year: project.energy_kwh,
                capital_cost: project.capital,
                npv: study.finance.npv(&project),
            }
        }));
    }
    cells
}

/// For each number of floors that has one, the building with the fewest units that pays.
pub(crate) fn break_even(cells: &[Cell]) -> impl Iterator<Item = &Cell> {
    cells.chunk_by(|a, b| a.floors == b.floors).filter_map(|row| row.iter().find(|cell| cell.npv >= 0.0))
}
