//! The settings of a study of storage in a building, with their defaults and checks.

use std::ops::RangeInclusive;

use super::inputs::{self, Alternative, AlternativeKind, BuildingInputs, Scheme, Upkeep};
use crate::settings_file::file_settings;
use crate::storage::checks::{self, BORE, MINOR_LOSS};
use crate::storage::sweep::Sweep;
use leat_core::{Result, Warning};
use leat_io::Context;
use leat_io::native::entry;
use leat_io::native::ranges::{EFFICIENCY, MONEY, PRICE, checked, checked_or, currency_code, each, inside};
use leat_io::native::settings::Water;
use leat_io::native::values::{Density, Length, Share, Time, Velocity, Volume};

file_settings! {
    /// The building, the storage schemes to compare in it, and the alternatives to them.
    BuildingStorageSettings(BuildingStorageFile), "leat-building-storage"
}

const HEIGHT: RangeInclusive<f64> = 1.0..=2000.0;

entry! {
    /// A tank on the roof, and a like one at the foot.
    RoofTank {
        volume: Volume,
        /// Of each of the two.
        price: f64;
    }

    /// A solid cylinder that sinks in a column of water as high as the building.
    Piston {
        diameter: Length,
        height: Length,
        price_per_kg: f64,
        column_price_per_m: f64;
        /// Default 7871 kg/m³, for steel.
        density: Density,
        /// What the seal's friction takes off the turbine's efficiency. Default 1.5 %.
        seal_loss: Share,
        /// The numbers of columns to compare, which take turns on one turbine. Default 1 to 4.
        columns: Sweep<u32>,
    }

    Penstock {
        /// The bore.
        diameter: Length,
        price_per_m: f64;
    }

    /// It costs `price` plus `price_per_specific_speed` times rpm·√Q / H^0.75, in m³/s and m.
    Pump {
        efficiency: Share,
        price: f64;
        /// Default 0.
        price_per_specific_speed: f64,
        /// Default 800.
        speed_rpm: f64,
        /// For each kWh that it uses. Default 0.
        upkeep_per_kwh: f64,
    }

    /// It costs `price_factor` times (kW / H^0.2)^0.56, with the head H in m.
    Turbine {
        efficiency: Share,
        price_factor: f64;
        /// A year. Default 0.
        upkeep_per_kw: f64,
        /// Default 0.
        upkeep_per_kwh: f64,
    }

    /// With the power and the energy of the scheme that it is set beside.
    Battery {
        price_per_kwh: f64,
        /// Of a round trip.
        efficiency: Share,
        life_years: u32;
        /// A year. Default 0.
        upkeep_per_kw: f64,
        /// Default 0.
        upkeep_per_kwh: f64,
    }

    /// With the power and the yearly energy of the scheme that it is set beside.
    GasPeaker {
        price_per_kw: f64,
        /// The price of the gas for a kWh of electricity.
        fuel_per_kwh: f64,
        life_years: u32;
        /// A year. Default 0.
        upkeep_per_kw: f64,
        /// Default 0.
        upkeep_per_kwh: f64,
    }

    /// Give a `roof_tank`, a `piston` or both.
    #[schemars(title = "leat building storage")]
    BuildingStorageFile {
        /// "leat-building-storage".
        format: String,
        /// 1.
        version: f64,
        /// Of the building that a scheme is chosen for.
        height: Length,
        pump: Pump,
        turbine: Turbine,
        /// The narrowest that keeps to `max_velocity` is laid.
        penstocks: Vec<Penstock>,
        /// For each kWh that charges the store.
        electricity_price: f64;
        #[serde(rename = "$schema")]
        schema: String,
        title: String,
        /// Shown under the title.
        description: String,
        /// Other heights to compare. Default: 50 to 300 m.
        heights: Sweep<Length>,
        roof_tank: RoofTank,
        piston: Piston,
        battery: Battery,
        gas_peaker: GasPeaker,
        /// To fill or to drain the tank, or one column. Default 1 h.
        stroke_time: Time,
        /// Default 2.
        cycles_per_day: f64,
        /// In the penstock. Default 3.3 m/s.
        max_velocity: Velocity,
        /// Of the penstock. Default 0.046 mm, for steel.
        roughness: Length,
        /// Velocity heads lost in its fittings. Default 0.
        minor_loss: f64,
        water: Water,
        /// A code such as "CAD". Default "EUR".
        currency: String,
        /// Default 50.
        years: u32,
        /// Default 6 %.
        discount_rate: Share,
    }
}

fn default_heights() -> Sweep<Length> {
    Sweep::steps(Length(50.0), Length(300.0), Length(1.0))
}

fn upkeep(per_kw: Option<f64>, per_kwh: Option<f64>) -> Result<Upkeep, String> {
    Ok(Upkeep {
        per_kw: checked_or("upkeep_per_kw", per_kw, 0.0, MONEY)?,
        per_kwh: checked_or("upkeep_per_kwh", per_kwh, 0.0, MONEY)?,
    })
}

fn alternative(kind: AlternativeKind, life: u32, upkeep: Upkeep) -> Result<Alternative, String> {
    checked("life_years", life, 1.0..=100.0).map(|_| Alternative { kind, life, upkeep })
}

impl RoofTank {
    fn read(&self) -> Result<Scheme, String> {
        let volume = checked("volume", self.volume, 0.01..=1e6)?;
        Ok(Scheme::RoofTank { volume, price_each: checked("price", self.price, MONEY)? })
    }
}

impl Piston {
    fn read(&self, turbine: &inputs::Turbine) -> Result<Vec<Scheme>, String> {
        let piston = inputs::Piston {
            diameter: checked("diameter", self.diameter, 0.05..=100.0)?,
            height: checked("height", self.height, 0.05..=1000.0)?,
            density: checked_or("density", self.density, 7871.0, 100.0..=25_000.0)?,
            seal_loss: checked_or("seal_loss", self.seal_loss, 0.015, 0.0..=1.0)?,
            price_per_kg: checked("price_per_kg", self.price_per_kg, MONEY)?,
            column_price_per_length: checked("column_price_per_m", self.column_price_per_m, MONEY)?,
        };
        if piston.seal_loss >= turbine.efficiency {
            return Err("seal_loss leaves nothing of the turbine's efficiency".into());
        }
        let counts = self.columns.clone().unwrap_or(Sweep::Each(vec![1, 2, 3, 4])).values("columns", 1.0..=12.0)?;
        Ok(counts.into_iter().map(|columns| Scheme::Piston { piston, columns: columns as u32 }).collect())
    }
}

impl Penstock {
    fn read(&self, roughness: Length) -> Result<inputs::Penstock, String> {
        let diameter = checked("diameter", self.diameter, BORE)?;
        checks::roughness(roughness, diameter)?;
        Ok(inputs::Penstock { diameter, price_per_length: checked("price_per_m", self.price_per_m, MONEY)? })
    }
}

impl Pump {
    fn read(&self) -> Result<inputs::Pump, String> {
        let per_speed = checked_or("price_per_specific_speed", self.price_per_specific_speed, 0.0, MONEY)?;
        Ok(inputs::Pump {
            efficiency: checked("efficiency", self.efficiency, EFFICIENCY)?,
            speed_rpm: checked_or("speed_rpm", self.speed_rpm, 800.0, 10.0..=2e4)?,
            price: checked("price", self.price, MONEY)?,
            price_per_specific_speed: per_speed,
            upkeep_per_kwh: checked_or("upkeep_per_kwh", self.upkeep_per_kwh, 0.0, MONEY)?,
        })
    }
}

impl Turbine {
    fn read(&self) -> Result<inputs::Turbine, String> {
        Ok(inputs::Turbine {
            efficiency: checked("efficiency", self.efficiency, EFFICIENCY)?,
            price_factor: checked("price_factor", self.price_factor, MONEY)?,
            upkeep: upkeep(self.upkeep_per_kw, self.upkeep_per_kwh)?,
        })
    }
}

impl Battery {
    fn read(&self) -> Result<Alternative, String> {
        let kind = AlternativeKind::Battery {
            price_per_kwh: checked("price_per_kwh", self.price_per_kwh, MONEY)?,
            efficiency: checked("efficiency", self.efficiency, EFFICIENCY)?,
        };
        alternative(kind, self.life_years, upkeep(self.upkeep_per_kw, self.upkeep_per_kwh)?)
    }
}

impl GasPeaker {
    fn read(&self) -> Result<Alternative, String> {
        let kind = AlternativeKind::GasPeaker {
            price_per_kw: checked("price_per_kw", self.price_per_kw, MONEY)?,
            fuel_per_kwh: checked("fuel_per_kwh", self.fuel_per_kwh, PRICE)?,
        };
        alternative(kind, self.life_years, upkeep(self.upkeep_per_kw, self.upkeep_per_kwh)?)
    }
}

impl BuildingStorageSettings {
    /// Checks the settings, and gives them in SI units with the warnings about them.
    pub(crate) fn inputs(&self, _: &Context<'_>) -> Result<(BuildingInputs, Vec<Warning>)> {
        Ok((self.file.resolve().map_err(|message| self.origin.error(message))?, self.origin.warnings(&self.file)))
    }

    /// The settings with the defaults that `inputs` took.
    pub(super) fn with_defaults(&self, inputs: &BuildingInputs) -> Self {
        let mut file = self.file.clone();
        file.title = Some(inputs.title.clone());
        file.heights.get_or_insert_with(default_heights);
        file.stroke_time = Some(Time(inputs.stroke_time as u64));
        file.cycles_per_day = Some(inputs.cycles_per_day);
        file.max_velocity = Some(Velocity(inputs.max_velocity));
        file.roughness = Some(Length(inputs.roughness));
        file.minor_loss = Some(inputs.minor_loss);
        file.water = Some(Water::of(&inputs.fluid));
        file.currency = Some(inputs.currency.clone());
        file.years = Some(inputs.finance.years);
        file.discount_rate = Some(Share(inputs.finance.discount_rate));
        file.pump.price_per_specific_speed = Some(inputs.pump.price_per_specific_speed);
        file.pump.speed_rpm = Some(inputs.pump.speed_rpm);
        file.pump.upkeep_per_kwh = Some(inputs.pump.upkeep_per_kwh);

        let keys = |upkeep: Upkeep| (Some(upkeep.per_kw), Some(upkeep.per_kwh));
        (file.turbine.upkeep_per_kw, file.turbine.upkeep_per_kwh) = keys(inputs.turbine.upkeep);
        for alternative in &inputs.alternatives {
            match (alternative.kind, &mut file.battery, &mut file.gas_peaker) {
                (AlternativeKind::Battery { .. }, Some(battery), _) => {
                    (battery.upkeep_per_kw, battery.upkeep_per_kwh) = keys(alternative.upkeep);
                }
                (AlternativeKind::GasPeaker { .. }, _, Some(peaker)) => {
                    (peaker.upkeep_per_kw, peaker.upkeep_per_kwh) = keys(alternative.upkeep);
                }
                _ => {}
            }
        }
        if let (Some(piston), Some(Scheme::Piston { piston: used, .. })) = (&mut file.piston, inputs.schemes.last()) {
            piston.density = Some(Density(used.density));
            piston.seal_loss = Some(Share(used.seal_loss));
            piston.columns = Some(Sweep::Each(inputs.schemes.iter().filter_map(Scheme::columns).collect()));
        }
        Self::without_origin(file)
    }
}

impl BuildingStorageFile {
    fn resolve(&self) -> Result<BuildingInputs, String> {
        let turbine = inside("turbine", || self.turbine.read())?;
        let tank = inside("roof_tank", || self.roof_tank.as_ref().map(RoofTank::read).transpose())?;
        let pistons = inside("piston", || self.piston.as_ref().map(|piston| piston.read(&turbine)).transpose())?;
        let schemes: Vec<Scheme> = tank.into_iter().chain(pistons.into_iter().flatten()).collect();
        if schemes.is_empty() {
            return Err("give a roof_tank, a piston or both".into());
        }
        let battery = inside("battery", || self.battery.as_ref().map(Battery::read).transpose())?;
        let peaker = inside("gas_peaker", || self.gas_peaker.as_ref().map(GasPeaker::read).transpose())?;
        let roughness = self.roughness.unwrap_or(Length(0.046e-3));
        let mut penstocks = each("penstocks", &self.penstocks, |penstock| penstock.read(roughness))?;
        penstocks
            .sort_by(|a, b| a.diameter.total_cmp(&b.diameter).then(a.price_per_length.total_cmp(&b.price_per_length)));
        Ok(BuildingInputs {
            title: self.title.clone().unwrap_or_else(|| "Storage in a building".into()),
            description: self.description.clone(),
            height: checked("height", self.height, HEIGHT)?,
            heights: self.heights.clone().unwrap_or_else(default_heights).values("heights", HEIGHT)?,
            fluid: checks::fluid(self.water.as_ref())?,
            penstocks,
            max_velocity: checked_or("max_velocity", self.max_velocity, 3.3, 0.1..=30.0)?,
            roughness: roughness.0,
            minor_loss: checked_or("minor_loss", self.minor_loss, 0.0, MINOR_LOSS)?,
            stroke_time: checks::stroke_time("stroke_time", self.stroke_time.unwrap_or(Time(3600)))?,
            cycles_per_day: checked_or("cycles_per_day", self.cycles_per_day, 2.0, 0.01..=720.0)?,
            pump: inside("pump", || self.pump.read())?,
            turbine,
            schemes,
            alternatives: battery.into_iter().chain(peaker).collect(),
            currency: currency_code(self.currency.as_deref().unwrap_or("EUR"))?,
            finance: checks::finance(self.years, self.discount_rate)?,
            electricity_price: checked("electricity_price", self.electricity_price, PRICE)?,
        })
    }
}
