//! The same plant in buildings of other sizes, and where it starts to pay.
//!
//! The tank, stack and nozzle grow in step with the water that they collect, so the tank rises and falls as in
//! the study's own building. A year is therefore run once for each floor that a tank could stand on, and serves
//! every building that has that floor.

use rayon::prelude::*;

use super::dispatch::{AnnualTotals, Dispatch};
use super::inputs::Building;
use super::plant::WastewaterPlant;
use super::{Scale, TankPlacement};
use leat_core::Result;
use leat_core::monitor::Monitor;

/// A building, with its tank on the best floor.
#[derive(Debug, Clone, Copy, serde::Serialize)]
pub(crate) struct MapCell {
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
struct FloorYield {
    floor: u32,
    power: f64,
    year: AnnualTotals,
}

/// In rising order of floors, and then of units.
pub(super) fn cells(dispatch: &Dispatch<'_>, chosen: &TankPlacement, monitor: Monitor<'_>) -> Result<Vec<MapCell>> {
    let inputs = dispatch.inputs;
    let tallest = Building { floors: *inputs.map.floors.end(), ..inputs.building };
    let progress = monitor.stage("simulating other floors", tallest.tank_floors().count() as u64);
    let simulate = |floor| {
        progress.advance(1)?;
        let share = inputs.collected_share(chosen.floor);
        let plant = WastewaterPlant::with_flow(inputs, floor, chosen.plant.flows[1]);
        Ok(plant.map(|plant| FloorYield { floor, power: plant.power(), year: dispatch.year(&plant, share) }))
    };
    let falls: Vec<FloorYield> =
        tallest.tank_floors().into_par_iter().map(simulate).filter_map(Result::transpose).collect::<Result<_>>()?;
    let mut cells = Vec::new();
    let progress = monitor.stage("appraising other buildings", inputs.map.floors.clone().count() as u64);
    for floors in inputs.map.floors.clone() {
        progress.advance(1)?;
        let energy = |fall: &FloorYield| f64::from(floors + 1 - fall.floor) * fall.year.energy_kwh;
        let within = falls.iter().filter(|fall| fall.floor <= floors);
        let Some(best) = within.max_by(|a, b| energy(a).total_cmp(&energy(b))) else { continue };
        cells.extend(inputs.map.units_per_floor.clone().map(|units_per_floor| {
            let building = Building { floors, units_per_floor: units_per_floor.into(), ..inputs.building };
            let water = building.units_from(best.floor) / inputs.building.units_from(chosen.floor);
            let project = inputs.project(&best.year, Scale { water, power: water * best.power / inputs.turbine.power });
            MapCell {
                floors,
                units_per_floor,
                tank_floor: best.floor,
                tank_volume_m3: water * inputs.tank.volume,
                turbine_power_w: water * best.power,
                energy_kwh_per_year: project.energy_kwh,
                capital_cost: project.capital,
                npv: inputs.finance.npv(&project),
            }
        }));
    }
    Ok(cells)
}

/// For each number of floors that has one, the building with the fewest units that pays.
pub(super) fn break_even(cells: &[MapCell]) -> Vec<MapCell> {
    cells
        .chunk_by(|a, b| a.floors == b.floors)
        .filter_map(|row| row.iter().find(|cell| cell.npv >= 0.0))
        .copied()
        .collect()
}
