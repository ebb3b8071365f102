//! One scheme in a building of one height: its power, its cost, and the cost of its alternatives.

use std::f64::consts::FRAC_PI_4;

use super::inputs::{Alternative, AlternativeKind, BuildingInputs, Scheme, Upkeep};
use crate::economics::Project;
use crate::storage::cycle::{Cycle, Machine, Waterway};
use leat_core::network::{Conduit, Friction, Times};
use leat_core::physics::{JOULES_PER_KWH, Water};
use leat_core::wording::{Quantity, Text, rounded, text};

pub(crate) const COST_ITEMS: [&str; 5] = ["turbine", "pump", "penstock", "tanks_or_pistons", "columns"];

#[derive(Debug, Clone)]
pub(crate) struct StoragePlant {
    pub height: f64,
    pub waterway: Waterway,
    pub cycle: Cycle,
    /// In the order of [`COST_ITEMS`].
    pub costs: [f64; 5],
    /// Its upkeep includes the electricity for pumping.
    pub project: Project,
    /// The levelised cost of storage (LCOS), for each kWh delivered.
    pub lcos: f64,
    /// The levelised cost of energy (LCOE) of each of the study's alternatives, for the same service.
    pub alternative_lcoes: Vec<f64>,
}

/// What a scheme offers in a building of some height.
struct Capacity {
    head: f64,
    /// Of the tank or of one column, and how many of those there are.
    volume: f64,
    units: f64,
    seal_loss: f64,
    costs: [f64; 2],
}

impl Capacity {
    fn new(scheme: Scheme, height: f64, water: &Water) -> Result<Self, Text> {
        match scheme {
            Scheme::RoofTank { volume, price_each } => {
                Ok(Self { head: height, volume, units: 1.0, seal_loss: 0.0, costs: [2.0 * price_each, 0.0] })
            }
            Scheme::Piston { piston, .. } if piston.height >= height => Err(text!(
                "a piston {} high has no room to move in a column of {}",
                Quantity::Length.of(piston.height),
                Quantity::Length.of(height)
            )),
            Scheme::Piston { piston, .. } if piston.density <= water.density => {
                Err(text!("a piston of {} kg/m³ is no denser than the water, and floats", rounded(piston.density)))
            }
            Scheme::Piston { piston, columns } => Ok(Self {
                // Its weight less its buoyancy, over its area.
                head: piston.height * (piston.density / water.density - 1.0),
                volume: piston.area() * (height - piston.height),
                units: columns.into(),
                seal_loss: piston.seal_loss,
                costs: [piston.mass() * piston.price_per_kg, height * piston.column_price_per_length]
                    .map(|each| each * f64::from(columns)),
            }),
        }
    }
}

impl Upkeep {
    fn per_year(&self, kilowatts: f64, kwh_per_year: f64) -> f64 {
        self.per_kw * kilowatts + self.per_kwh * kwh_per_year
    }
}

impl StoragePlant {
    /// Sizes a scheme, or says why it cannot work at this height.
    pub fn new(inputs: &BuildingInputs, scheme: Scheme, height: f64) -> Result<Self, Text> {
        let water = Water::new(&inputs.fluid);
        let Capacity { head, volume, units, seal_loss, costs } = Capacity::new(scheme, height, &water)?;
        let cycle_time = 2.0 * units * inputs.stroke_time;
        if cycle_time * inputs.cycles_per_day > Times::DAY as f64 {
            let [hours, cycles] = [cycle_time / 3600.0, inputs.cycles_per_day].map(rounded);
            return Err(format!("a cycle takes {hours} h, so a day has no time for {cycles} of them").into());
        }
        let flow = volume / inputs.stroke_time;
        let least_bore = (flow / inputs.max_velocity / FRAC_PI_4).sqrt();
        let penstock = inputs.penstocks.iter().find(|penstock| penstock.diameter >= least_bore).ok_or_else(|| {
            let (flow, bore) = (Quantity::LargeFlow.of(flow), Quantity::Length.of(least_bore));
            text!("{} needs a penstock of {} to keep to max_velocity, and none is that wide", flow, bore)
        })?;
        let pipe = Conduit::new(height, penstock.diameter, Friction::Roughness(inputs.roughness));
        let waterway = Waterway { pipe: pipe.with_minor_loss(inputs.minor_loss), count: 1 };
        let [pump, turbine] = [inputs.pump.efficiency, inputs.turbine.efficiency - seal_loss]
            .map(|efficiency| waterway.duty(Machine { flow, efficiency }, &water));
        if turbine.loss() >= head {
            let [loss, bore, head] =
                [turbine.loss(), penstock.diameter, head].map(|metres| Quantity::Length.of(metres));
            return Err(text!(
                "friction and fittings take {} in a penstock of {}, and the head is only {}. \
                 Lower max_velocity, or use a longer stroke_time",
                loss,
                bore,
                head
            ));
        }
        let specific_weight = water.specific_weight();
        let cycle = Cycle { volume: units * volume, head, level_range: 0.0, pump, turbine, specific_weight };

        let kilowatts = cycle.turbine_power() / 1e3;
        let specific_speed = inputs.pump.speed_rpm * flow.sqrt() / head.powf(0.75);
        let costs = [
            // The form of Aggidis and others (2010), as Walker gives it.
            inputs.turbine.price_factor * (kilowatts / head.powf(0.2)).powf(0.56),
            inputs.pump.price + inputs.pump.price_per_specific_speed * specific_speed,
            height * penstock.price_per_length,
            costs[0],
            costs[1],
        ];
        let [used, delivered] =
            [cycle.input(), cycle.output()].map(|joules| 365.0 * inputs.cycles_per_day * joules / JOULES_PER_KWH);
        let upkeep = inputs.turbine.upkeep.per_year(kilowatts, delivered)
            + used * (inputs.electricity_price + inputs.pump.upkeep_per_kwh);
        let project = Project { capital: costs.iter().sum(), energy_kwh: delivered, upkeep, ..Project::default() };
        let lcos = inputs.finance.levelised_cost(&project).ok_or("it delivers no energy")?;
        let mut plant = Self { height, waterway, cycle, costs, project, lcos, alternative_lcoes: Vec::new() };
        plant.alternative_lcoes =
            inputs.alternatives.iter().map(|alternative| plant.lcoe_of(alternative, inputs)).collect();
        Ok(plant)
    }

    pub fn kwh_per_cycle(&self) -> f64 {
        self.cycle.output() / JOULES_PER_KWH
    }

    /// The capital for each kWh of one discharge.
    pub fn storage_cost(&self) -> f64 {
        self.project.capital / self.kwh_per_cycle()
    }

    /// The LCOE of an alternative with this plant's power and energy. It has no salvage value.
    pub fn lcoe_of(&self, alternative: &Alternative, inputs: &BuildingInputs) -> f64 {
        let (kilowatts, energy_kwh) = (self.cycle.turbine_power() / 1e3, self.project.energy_kwh);
        let (capital, supply_per_kwh) = match alternative.kind {
            AlternativeKind::Battery { price_per_kwh, efficiency } => {
                (price_per_kwh * self.kwh_per_cycle(), inputs.electricity_price / efficiency)
            }
            AlternativeKind::GasPeaker { price_per_kw, fuel_per_kwh } => (price_per_kw * kilowatts, fuel_per_kwh),
        };
        let upkeep = alternative.upkeep.per_year(kilowatts, energy_kwh) + supply_per_kwh * energy_kwh;
        let renewals = (alternative.life..inputs.finance.years).step_by(alternative.life as usize);
        let replacements = renewals.map(|year| (year, capital)).collect();
        let project = Project { capital, energy_kwh, upkeep, replacements, ..Project::default() };
        inputs.finance.levelised_cost(&project).unwrap_or(f64::INFINITY)
    }
}
