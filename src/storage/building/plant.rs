//! One scheme in a building of one height: its power, its cost, and the cost of its rivals.

use std::f64::consts::FRAC_PI_4;

use super::study::{Rival, RivalKind, Scheme, Study, Upkeep};
use crate::economics::Project;
use crate::network::{Conduit, Friction, Times};
use crate::physics::{JOULES_PER_KWH, Water};
use crate::storage::cycle::{Cycle, Machine, Waterway};
use crate::wording::rounded;

pub(crate) const COST_ITEMS: [&str; 5] = ["turbine", "pump", "penstock", "tanks_or_pistons", "columns"];

#[derive(Debug, Clone)]
pub(crate) struct Plant {
    pub height: f64,
    pub waterway: Waterway,
    pub cycle: Cycle,
    /// In the order of [`COST_ITEMS`].
    pub costs: [f64; 5],
    /// Its upkeep includes the electricity for pumping.
    pub project: Project,
    /// For each kWh delivered.
    pub levelised_cost: f64,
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
    fn new(scheme: Scheme, height: f64, water: &Water) -> Result<Self, String> {
        match scheme {
            Scheme::RoofTank { volume, price_each } => {
                Ok(Self { head: height, volume, units: 1.0, seal_loss: 0.0, costs: [2.0 * price_each, 0.0] })
            }
            Scheme::Piston { piston, .. } if piston.height >= height => Err(format!(
                "a piston {} m high has no room to move in a column of {} m",
                rounded(piston.height),
                rounded(height)
            )),
            Scheme::Piston { piston, .. } if piston.density <= water.density => {
                Err(format!("a piston of {} kg/m³ is no denser than the water, and floats", rounded(piston.density)))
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

impl Plant {
    /// Sizes a scheme, or says why it cannot work at this height.
    pub fn new(study: &Study, scheme: Scheme, height: f64) -> Result<Self, String> {
        let water = Water::new(&study.fluid);
        let Capacity { head, volume, units, seal_loss, costs } = Capacity::new(scheme, height, &water)?;
        let cycle_time = 2.0 * units * study.stroke_time;
        if cycle_time * study.cycles_per_day > Times::DAY as f64 {
            let [hours, cycles] = [cycle_time / 3600.0, study.cycles_per_day].map(rounded);
            return Err(format!("a cycle takes {hours} h, so a day has no time for {cycles} of them"));
        }
        let flow = volume / study.stroke_time;
        let least_bore = (flow / study.max_velocity / FRAC_PI_4).sqrt();
        let penstock = study.penstocks.iter().find(|penstock| penstock.diameter >= least_bore).ok_or_else(|| {
            let [flow, bore] = [flow, least_bore].map(rounded);
            format!("{flow} m³/s needs a penstock of {bore} m to keep to max_velocity, and none is that wide")
        })?;
        let pipe = Conduit::new(height, penstock.diameter, Friction::Roughness(study.roughness));
        let waterway = Waterway { pipe: pipe.with_minor_loss(study.minor_loss), count: 1 };
        let [pump, turbine] = [study.pump.efficiency, study.turbine.efficiency - seal_loss]
            .map(|efficiency| waterway.duty(Machine { flow, efficiency }, &water));
        if turbine.loss() >= head {
            let [loss, bore, head] = [turbine.loss(), penstock.diameter, head].map(rounded);
            return Err(format!(
                "friction and fittings take {loss} m in a penstock of {bore} m, and the head is only {head} m. \
                 Lower max_velocity, or use a longer stroke_time"
            ));
        }
        let specific_weight = water.specific_weight();
        let cycle = Cycle { volume: units * volume, head, swing: 0.0, pump, turbine, specific_weight };

        let kilowatts = cycle.turbine_power() / 1e3;
        let specific_speed = study.pump.speed_rpm * flow.sqrt() / head.powf(0.75);
        let costs = [
            // The form of Aggidis and others (2010), as Walker gives it.
            study.turbine.price_factor * (kilowatts / head.powf(0.2)).powf(0.56),
            study.pump.price + study.pump.price_per_specific_speed * specific_speed,
            height * penstock.price_per_length,
            costs[0],
            costs[1],
        ];
        let [used, delivered] =
            [cycle.input(), cycle.output()].map(|joules| 365.0 * study.cycles_per_day * joules / JOULES_PER_KWH);
        let upkeep = study.turbine.upkeep.per_year(kilowatts, delivered)
            + used * (study.electricity_price + study.pump.upkeep_per_kwh);
        let project = Project { capital: costs.iter().sum(), energy_kwh: delivered, upkeep, ..Project::default() };
        let levelised_cost = study.finance.levelised_cost(&project).ok_or("it delivers no energy")?;
        Ok(Self { height, waterway, cycle, costs, project, levelised_cost })
    }

    pub fn kwh_per_cycle(&self) -> f64 {
        self.cycle.output() / JOULES_PER_KWH
    }

    /// The capital for each kWh of one discharge.
    pub fn storage_cost(&self) -> f64 {
        self.project.capital / self.kwh_per_cycle()
    }

    /// The levelised cost of a rival with this plant's power and energy. What is left of its last life has no value.
    pub fn cost_of(&self, rival: &Rival, study: &Study) -> f64 {
        let (kilowatts, energy_kwh) = (self.cycle.turbine_power() / 1e3, self.project.energy_kwh);
        let (capital, supply_per_kwh) = match rival.kind {
            RivalKind::Battery { price_per_kwh, efficiency } => {
                (price_per_kwh * self.kwh_per_cycle(), study.electricity_price / efficiency)
            }
            RivalKind::GasPeaker { price_per_kw, fuel_per_kwh } => (price_per_kw * kilowatts, fuel_per_kwh),
        };
        let upkeep = rival.upkeep.per_year(kilowatts, energy_kwh) + supply_per_kwh * energy_kwh;
        let renewals = (rival.life..study.finance.years).step_by(rival.life as usize);
        let replacements = renewals.map(|year| (year, capital)).collect();
        let project = Project { capital, energy_kwh, upkeep, replacements, revenue: 0.0 };
        study.finance.levelised_cost(&project).unwrap_or(f64::INFINITY)
    }
}
