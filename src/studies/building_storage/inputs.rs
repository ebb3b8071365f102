//! The checked inputs of a study of storage in a building, in SI units.

use std::f64::consts::FRAC_PI_4;

use crate::economics::Finance;
use leat_core::network::Fluid;

#[derive(Debug, Clone)]
pub(crate) struct BuildingInputs {
    pub title: String,
    pub description: Option<String>,
    /// The height of the building that a scheme is chosen for.
    pub height: f64,
    /// The heights to compare: at least one, in rising order.
    pub heights: Vec<f64>,
    pub fluid: Fluid,
    /// Narrowest first. The first that keeps to `max_velocity` is laid, as long as the building is high.
    pub penstocks: Vec<Penstock>,
    pub max_velocity: f64,
    pub roughness: f64,
    pub minor_loss: f64,
    /// The seconds to fill or drain the tank, or one column.
    pub stroke_time: f64,
    pub cycles_per_day: f64,
    pub pump: Pump,
    pub turbine: Turbine,
    pub schemes: Vec<Scheme>,
    pub alternatives: Vec<Alternative>,
    pub currency: String,
    pub finance: Finance,
    /// The price of a kWh that charges the store.
    pub electricity_price: f64,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Pump {
    pub efficiency: f64,
    pub speed_rpm: f64,
    pub price: f64,
    pub price_per_specific_speed: f64,
    /// The upkeep for each kWh that it uses.
    pub upkeep_per_kwh: f64,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Turbine {
    pub efficiency: f64,
    pub price_factor: f64,
    pub upkeep: Upkeep,
}

/// The operation and maintenance costs of a plant that generates.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Upkeep {
    /// The annual cost for each kW of capacity.
    pub per_kw: f64,
    pub per_kwh: f64,
}

#[derive(Debug, Clone, Copy)]
pub(crate) enum Scheme {
    /// A tank on the roof and an identical one at the foot, so that the mean head is the building's height.
    RoofTank { volume: f64, price_each: f64 },
    /// Columns that take turns on one pump, turbine and penstock.
    Piston { piston: Piston, columns: u32 },
}

/// A solid cylinder that sinks in a column of water as high as the building.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Piston {
    pub diameter: f64,
    pub height: f64,
    pub density: f64,
    /// What the seal's friction takes off the turbine's efficiency.
    pub seal_loss: f64,
    pub price_per_kg: f64,
    pub column_price_per_length: f64,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Penstock {
    pub diameter: f64,
    pub price_per_length: f64,
}

/// Another way to deliver the same power for the same hours.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Alternative {
    pub kind: AlternativeKind,
    /// It is bought again after this many years.
    pub life: u32,
    pub upkeep: Upkeep,
}

#[derive(Debug, Clone, Copy)]
pub(crate) enum AlternativeKind {
    Battery { price_per_kwh: f64, efficiency: f64 },
    GasPeaker { price_per_kw: f64, fuel_per_kwh: f64 },
}

impl Piston {
    pub fn area(&self) -> f64 {
        FRAC_PI_4 * self.diameter * self.diameter
    }

    pub fn mass(&self) -> f64 {
        self.density * self.area() * self.height
    }
}

impl Scheme {
    pub fn columns(&self) -> Option<u32> {
        match *self {
            Self::RoofTank { .. } => None,
            Self::Piston { columns, .. } => Some(columns),
        }
    }

    pub fn name(&self) -> String {
        self.columns().map_or("roof tank".into(), |columns| leat_core::wording::count(columns as usize, "piston"))
    }
}

impl Alternative {
    /// Its name in files.
    pub fn key(&self) -> &'static str {
        match self.kind {
            AlternativeKind::Battery { .. } => "battery",
            AlternativeKind::GasPeaker { .. } => "gas_peaker",
        }
    }

    pub fn name(&self) -> &'static str {
        match self.kind {
            AlternativeKind::Battery { .. } => "battery",
            AlternativeKind::GasPeaker { .. } => "gas peaker",
        }
    }
}
