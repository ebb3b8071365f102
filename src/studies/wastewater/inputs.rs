//! The checked inputs of a study of a building's wastewater.

use std::ops::RangeInclusive;

use super::demand::Demand;
use crate::economics::{Finance, Tariff};
use leat_core::network::Fluid;

/// A tank stands a storey below the lowest floor that drains to it, and needs a fall from there.
pub(crate) const LOWEST_TANK_FLOOR: u32 = 3;

/// In SI units, with prices for each kWh.
#[derive(Debug, Clone)]
pub(crate) struct WastewaterInputs {
    pub title: String,
    pub fluid: Fluid,
    pub building: Building,
    pub demand: Demand,
    /// The share of the water that reaches the drains.
    pub return_share: f64,
    pub tank: Tank,
    pub stack: Stack,
    pub turbine: Turbine,
    pub release: Release,
    pub pump_efficiency: f64,
    /// What the pumps add beyond the height of the top floor.
    pub extra_pump_head: f64,
    pub currency: String,
    /// On weekdays and at weekends.
    pub tariffs: [Tariff; 2],
    pub finance: Finance,
    pub map: MapRange,
}

/// The ground floor is floor 1, and the turbine stands on it.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Building {
    pub floors: u32,
    pub floor_height: f64,
    pub first_occupied_floor: u32,
    pub units_per_floor: f64,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Tank {
    /// The lowest floor that drains to it, where that is not to be the best one.
    pub floor: Option<u32>,
    pub volume: f64,
    pub depth: f64,
    /// The volumes above which the valve opens, on weekdays and at weekends.
    pub opens_above: [f64; 2],
    pub cost: f64,
    pub cleaning_cost: f64,
    pub years_between_cleanings: u32,
}

/// The pipe from the tank straight down to the turbine.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Stack {
    pub diameter: f64,
    pub roughness: f64,
    pub minor_loss: f64,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Turbine {
    /// The electrical power under a full tank, in W.
    pub power: f64,
    pub efficiency: f64,
    pub cost: f64,
    /// The annual upkeep.
    pub upkeep_cost: f64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Release {
    /// Open above the day's level, and shut when empty.
    Level,
    /// Hold water for the hours of the day's highest price.
    Peak,
}

/// The buildings of the break-even map, and the powers of its size by which a plant's costs grow.
#[derive(Debug, Clone)]
pub(crate) struct MapRange {
    pub floors: RangeInclusive<u32>,
    pub units_per_floor: RangeInclusive<u32>,
    pub turbine_cost_exponent: f64,
    pub tank_cost_exponent: f64,
    pub upkeep_exponent: f64,
}

impl Building {
    pub fn tank_floors(&self) -> RangeInclusive<u32> {
        self.first_occupied_floor.max(LOWEST_TANK_FLOOR)..=self.floors
    }

    pub fn units(&self) -> f64 {
        self.units_from(self.first_occupied_floor)
    }

    /// On a floor and above it.
    pub fn units_from(&self, floor: u32) -> f64 {
        f64::from(self.floors + 1 - floor) * self.units_per_floor
    }

    pub fn height_of(&self, floor: u32) -> f64 {
        f64::from(floor - 1) * self.floor_height
    }
}
