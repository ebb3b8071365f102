//! The settings of a pumped-storage study, with their defaults and checks.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;
use std::sync::Arc;

use super::Shape;
use super::inputs::{self, Catalogue, Limits, MachineOffer, PumpedInputs};
use crate::settings_file::file_settings;
use crate::storage::checks::{self, BORE, MINOR_LOSS};
use crate::storage::cycle::Machine;
use crate::storage::sweep::Sweep;
use leat_core::network::Friction;
use leat_core::physics::JOULES_PER_KWH;
use leat_core::wording::{Quantity, Text, rounded};
use leat_core::{Result, Warning};
use leat_io::Context;
use leat_io::native::ranges::{EFFICIENCY, MONEY, PRICE, checked, checked_or, currency_code, each, inside, within};
use leat_io::native::settings::Water;
use leat_io::native::values::{Area, Energy, Flow, Id, Length, Share, Time};
use leat_io::native::{choice, entry};
use leat_io::number::tidy;

file_settings! {
    /// The energy to store, and the sites and parts to choose from.
    PumpedStorageSettings(PumpedStorageFile), "leat-pumped-storage"
}

const HEIGHT: RangeInclusive<f64> = 0.01..=5000.0;
const AREA: RangeInclusive<f64> = 0.01..=1e11;
const DEFAULT_PIPE_COUNT: u32 = 1;
const MAX_MACHINES: usize = 100_000;

choice!(
    /// A `triangle` is isosceles, and equilateral unless it has an `aspect`.
    Plan { Circle, Square, Rectangle, Triangle }
);

entry! {
    /// A plan for the reservoir.
    Outline {
        shape: Plan;
        /// A rectangle's length over its width, or a triangle's height over its base.
        aspect: f64,
        /// The largest of this shape that fits. Default: the site's `max_area`.
        max_area: Area,
    }

    /// A place for the upper reservoir.
    Site {
        id: Id,
        /// Of the reservoir's floor, above the lower water level.
        elevation: Length,
        pipe_length: Length;
        /// The angle of each bend in the pipe, in degrees.
        bends: Vec<f64>,
        /// Velocity heads lost at the intake, the outlet and the valves. Default 0.
        minor_loss: f64,
        /// Default: no limit.
        max_area: Area,
        /// Of those that fit, the one with the shortest wall is built. Default: a circle.
        shapes: Vec<Outline>,
        /// Roads, buildings and whatever else is fixed. Default 0.
        cost: f64,
        /// Of the reservoir's floor. Default 0.
        cost_per_m2: f64,
        /// The chance that the project is stopped. Default 0.
        risk: Share,
    }

    /// A pump or a turbine, in one or more sizes. It costs `price` plus `price_per_m3s` times its flow.
    Offer {
        efficiency: Share,
        flow: Sweep<Flow>;
        id: Id,
        /// Default: no limit.
        max_head: Length,
        price: f64,
        price_per_m3s: f64,
    }

    /// Give either `roughness` or `friction_factor`.
    Pipe {
        /// The bore.
        diameter: Length;
        id: Id,
        roughness: Length,
        /// A Darcy factor that does not vary with the flow.
        friction_factor: f64,
        /// Default: no limit.
        max_head: Length,
        /// Laid.
        price_per_m: f64,
    }

    /// It costs `price` plus `price_per_m_of_bore` times the pipe's diameter.
    Bend {
        /// In degrees.
        angle: f64,
        /// Velocity heads.
        loss_coefficient: f64;
        id: Id,
        price: f64,
        price_per_m_of_bore: f64,
    }

    Wall {
        height: Length;
        /// For each metre round the reservoir.
        price_per_m: f64,
    }

    /// Of the decision matrix. They are scaled to add up to one.
    Weights {
        efficiency: Share,
        cost: Share,
        risk: Share;
    }

    /// The worst cases that bound leakage and the pipe's growth.
    #[derive(Default)]
    Hazards {
        ;
        /// Default 2.54 mm.
        crack_width: Length,
        /// Default: the pipe's bore.
        crack_length: Length,
        /// Of the pipe's material. Default 0.000017, for stainless steel.
        expansion_per_kelvin: f64,
        /// From the coldest to the hottest. Default 55.
        temperature_swing_kelvin: f64,
    }

    /// How the scheme is run, for its levelised cost.
    Operation {
        cycles_per_year: f64,
        /// For each kWh pumped with.
        electricity_price: f64;
        /// A year, as a share of the capital. Default 2.5 %.
        upkeep: Share,
        /// Default 50.
        years: u32,
        /// Default 6 %.
        discount_rate: Share,
    }

    /// Every combination of the parts is tried at every site. Give a price for every part, or for none.
    #[schemars(title = "leat pumped storage")]
    PumpedStorageFile {
        /// "leat-pumped-storage".
        format: String,
        /// 1.
        version: f64,
        /// What one discharge must deliver.
        energy: Energy,
        sites: Vec<Site>,
        pumps: Vec<Offer>,
        turbines: Vec<Offer>,
        pipes: Vec<Pipe>,
        walls: Vec<Wall>;
        #[serde(rename = "$schema")]
        schema: String,
        title: String,
        /// Shown under the title.
        description: String,
        /// At least one for each angle that a site has.
        bends: Vec<Bend>,
        /// Pipes side by side, which share the flow. Default 1.
        pipe_count: Sweep<u32>,
        /// Default: no limit.
        max_fill_time: Time,
        /// Default: no limit.
        max_drain_time: Time,
        /// Default: no limit.
        max_wall_height: Length,
        /// From the full water level to the top of the wall. Default 0.
        freeboard: Length,
        water: Water,
        /// A code such as "USD". Default "EUR".
        currency: String,
        /// Default: 35 % efficiency, 45 % cost and 20 % risk.
        weights: Weights,
        /// The cost that scores nothing in the decision matrix. Default: that of the dearest site's best design.
        cost_scale: f64,
        /// How many of the best designs are listed. Default 1000.
        ranking_length: u32,
        hazards: Hazards,
        operation: Operation,
    }
}

fn name_or(id: Option<&Id>, default: impl FnOnce() -> String) -> String {
    id.map_or_else(default, |id| id.0.clone())
}

fn rating(max_head: Option<Length>) -> Result<f64, String> {
    checked_or("max_head", max_head, f64::INFINITY, HEIGHT)
}

/// A part without a price would be free, and win.
fn prices<const N: usize>(is_priced: bool, keys: [(&str, Option<f64>); N]) -> Result<[f64; N], String> {
    if is_priced && keys.iter().all(|(_, price)| price.is_none()) {
        return Err(format!("give its {}, since other things have prices", keys.map(|(key, _)| key).join(" or ")));
    }
    keys.iter().try_for_each(|&(key, price)| within(key, price, MONEY).map(drop))?;
    Ok(keys.map(|(_, price)| price.unwrap_or(0.0)))
}

impl Outline {
    const CIRCLE: Self = Self { shape: Plan::Circle, aspect: None, max_area: None };

    fn read(&self, room: f64) -> Result<(Shape, f64), String> {
        let shape = match (self.shape, within("aspect", self.aspect, 0.01..=100.0)?) {
            (Plan::Circle, None) => Shape::Circle,
            (Plan::Square, None) => Shape::SQUARE,
            (Plan::Triangle, None) => Shape::EQUILATERAL,
            (Plan::Triangle, Some(aspect)) => Shape::Triangle(aspect),
            (Plan::Rectangle, Some(aspect)) => Shape::Rectangle(aspect),
            (Plan::Rectangle, None) => return Err("give the rectangle's aspect: its length over its width".into()),
            (Plan::Circle | Plan::Square, Some(_)) => return Err("a circle or a square has no aspect".into()),
        };
        Ok((shape, checked_or("max_area", self.max_area, room, AREA)?.min(room)))
    }
}

impl Site {
    fn read(&self, parts: &Catalogue) -> Result<inputs::Site, String> {
        let elevation = checked("elevation", self.elevation, HEIGHT)?;
        let pipe_length = checked("pipe_length", self.pipe_length, 0.01..=1e6)?;
        if pipe_length < elevation {
            return Err(format!(
                "a pipe of {} m cannot rise {} m. The elevation is the height above the lower water, not above the sea",
                rounded(pipe_length),
                rounded(elevation)
            ));
        }
        let mut angles = self.bends.clone().unwrap_or_default();
        if let Some(angle) = angles.iter().find(|&&angle| parts.bends_of(angle).next().is_none()) {
            return Err(format!("it has a bend of {angle}°, and the study's bends include none of that angle"));
        }
        angles.sort_by(f64::total_cmp);
        let room = checked_or("max_area", self.max_area, f64::INFINITY, AREA)?;
        Ok(inputs::Site {
            id: self.id.0.clone(),
            elevation,
            pipe_length,
            bends: angles.chunk_by(|a, b| a == b).map(|like| (like[0], like.len() as u32)).collect(),
            minor_loss: checked_or("minor_loss", self.minor_loss, 0.0, MINOR_LOSS)?,
            shapes: each("shapes", self.shapes.as_deref().unwrap_or(&[Outline::CIRCLE]), |outline| outline.read(room))?,
            cost: checked_or("cost", self.cost, 0.0, MONEY)?,
            cost_per_area: checked_or("cost_per_m2", self.cost_per_m2, 0.0, MONEY)?,
            risk: checked_or("risk", self.risk, 0.0, 0.0..=1.0)?,
        })
    }
}

/// Each size of each offer.
fn machines(key: &str, offers: &[Offer], is_priced: bool) -> Result<Vec<Arc<MachineOffer>>, String> {
    let mut sizes = Vec::new();
    each(key, offers, |offer| {
        let efficiency = tidy(checked("efficiency", offer.efficiency, EFFICIENCY)?);
        let id = name_or(offer.id.as_ref(), || format!("{} %", rounded(100.0 * efficiency)));
        let max_head = rating(offer.max_head)?;
        let [fixed, per_flow] = prices(is_priced, [("price", offer.price), ("price_per_m3s", offer.price_per_m3s)])?;
        sizes.extend(offer.flow.values("flow", 1e-5..=1e4)?.into_iter().map(|flow| MachineOffer {
            id: id.clone(),
            machine: Machine { flow, efficiency },
            max_head,
            price: fixed + per_flow * flow,
        }));
        checked("the number of sizes so far", sizes.len() as f64, 1.0..=MAX_MACHINES as f64)
    })?;
    Ok(sizes.into_iter().map(Arc::new).collect())
}

impl Pipe {
    fn read(&self, is_priced: bool) -> Result<inputs::Pipe, String> {
        let diameter = checked("diameter", self.diameter, BORE)?;
        let friction = match (self.roughness, self.friction_factor) {
            (Some(height), None) => Friction::Roughness(checks::roughness(height, diameter)?),
            (None, Some(factor)) => Friction::Factor(checked("friction_factor", factor, 1e-6..=0.5)?),
            _ => return Err("give either its roughness or its friction_factor".into()),
        };
        let [price_per_length] = prices(is_priced, [("price_per_m", self.price_per_m)])?;
        let name: Text = self.id.as_ref().map_or(Quantity::Length.of(diameter).into(), |id| (&id.0).into());
        Ok(inputs::Pipe { name, diameter, friction, max_head: rating(self.max_head)?, price_per_length })
    }
}

impl Bend {
    fn read(&self, is_priced: bool) -> Result<inputs::Bend, String> {
        let angle = checked("angle", self.angle, 0.0..=180.0)?;
        let loss_coefficient = checked("loss_coefficient", self.loss_coefficient, 0.0..=100.0)?;
        let [price, price_per_bore] =
            prices(is_priced, [("price", self.price), ("price_per_m_of_bore", self.price_per_m_of_bore)])?;
        let id = name_or(self.id.as_ref(), || format!("{angle}° of K = {}", rounded(loss_coefficient)));
        Ok(inputs::Bend { id, angle, loss_coefficient, price, price_per_bore })
    }
}

impl Wall {
    fn read(&self, is_priced: bool) -> Result<inputs::Wall, String> {
        let [price_per_length] = prices(is_priced, [("price_per_m", self.price_per_m)])?;
        Ok(inputs::Wall { height: checked("height", self.height, 0.01..=500.0)?, price_per_length })
    }
}

impl Weights {
    const USUAL: Self = Self { efficiency: Share(0.35), cost: Share(0.45), risk: Share(0.2) };

    fn read(&self) -> Result<inputs::Weights, String> {
        let weight = |key, share: Share| checked(key, share, 0.0..=100.0);
        let weights = [weight("efficiency", self.efficiency)?, weight("cost", self.cost)?, weight("risk", self.risk)?];
        let total = checked("their sum", weights.iter().sum::<f64>(), 0.001..=300.0)?;
        let [efficiency, cost, risk] = weights.map(|weight| weight / total);
        Ok(inputs::Weights { efficiency, cost, risk })
    }
}

impl Hazards {
    fn read(&self) -> Result<inputs::Hazards, String> {
        Ok(inputs::Hazards {
            crack_width: checked_or("crack_width", self.crack_width, 0.002_54, 1e-6..=0.05)?,
            crack_length: within("crack_length", self.crack_length.map(f64::from), 0.001..=100.0)?,
            expansion: checked_or("expansion_per_kelvin", self.expansion_per_kelvin, 17e-6, 0.0..=0.001)?,
            temperature_swing: checked_or(
                "temperature_swing_kelvin",
                self.temperature_swing_kelvin,
                55.0,
                0.0..=200.0,
            )?,
        })
    }
}

impl Operation {
    fn read(&self, is_priced: bool) -> Result<inputs::Operation, String> {
        if !is_priced {
            return Err("a levelised cost needs the prices of the parts".into());
        }
        Ok(inputs::Operation {
            finance: checks::finance(self.years, self.discount_rate)?,
            cycles_per_year: checked("cycles_per_year", self.cycles_per_year, 0.01..=1e5)?,
            electricity_price: checked("electricity_price", self.electricity_price, PRICE)?,
            upkeep: checked_or("upkeep", self.upkeep, 0.025, 0.0..=1.0)?,
        })
    }
}

impl PumpedStorageSettings {
    /// Checks the settings, and gives them in SI units with the warnings about them.
    pub(crate) fn inputs(&self, _: &Context<'_>) -> Result<(PumpedInputs, Vec<Warning>)> {
        Ok((self.file.resolve().map_err(|message| self.origin.error(message))?, self.origin.warnings(&self.file)))
    }

    /// The settings with the defaults that `inputs` took. Limits that were not set stay absent.
    pub(super) fn with_defaults(&self, inputs: &PumpedInputs) -> Self {
        let mut file = self.file.clone();
        file.title = Some(inputs.title.clone());
        file.bends.get_or_insert_default();
        file.pipe_count.get_or_insert(Sweep::One(DEFAULT_PIPE_COUNT));
        file.freeboard = Some(Length(inputs.freeboard));
        file.water = Some(Water::of(&inputs.fluid));
        file.currency = Some(inputs.currency.clone());
        file.weights.get_or_insert(Weights::USUAL);
        file.ranking_length = Some(inputs.ranking_length as u32);
        let hazards = file.hazards.get_or_insert_default();
        hazards.crack_width = Some(Length(inputs.hazards.crack_width));
        hazards.expansion_per_kelvin = Some(inputs.hazards.expansion);
        hazards.temperature_swing_kelvin = Some(inputs.hazards.temperature_swing);
        if let (Some(operation), Some(used)) = (&mut file.operation, inputs.operation) {
            operation.upkeep = Some(Share(used.upkeep));
            operation.years = Some(used.finance.years);
            operation.discount_rate = Some(Share(used.finance.discount_rate));
        }
        for (site, used) in file.sites.iter_mut().zip(&inputs.sites) {
            site.bends.get_or_insert_default();
            site.minor_loss = Some(used.minor_loss);
            site.shapes.get_or_insert_with(|| vec![Outline::CIRCLE]);
            site.risk = Some(Share(used.risk));
            // A cost of zero is a price too, and would ask for a price on every part.
            if inputs.catalogue.is_priced {
                (site.cost, site.cost_per_m2) = (Some(used.cost), Some(used.cost_per_area));
            }
        }
        Self::without_origin(file)
    }
}

impl PumpedStorageFile {
    fn resolve(&self) -> Result<PumpedInputs, String> {
        let Energy(energy) = self.energy;
        if energy > 0.0 && energy < 0.1 * JOULES_PER_KWH {
            return Err(format!("energy is only {energy} J. Write it with its unit, as in \"{energy} kWh\""));
        }
        checked("energy in kWh", energy / JOULES_PER_KWH, 0.1..=1e10)?;
        let catalogue = self.catalogue()?;
        let mut ids = BTreeSet::new();
        let sites = each("sites", &self.sites, |site| match ids.insert(&site.id.0) {
            true => site.read(&catalogue).map(Arc::new),
            false => Err(format!("another site is also called \"{}\"", site.id.0)),
        })?;
        let time = |key, limit: Option<Time>| limit.map_or(Ok(f64::INFINITY), |limit| checks::stroke_time(key, limit));
        let operation = self.operation.as_ref().map(|operation| operation.read(catalogue.is_priced));
        let inputs = PumpedInputs {
            title: self.title.clone().unwrap_or_else(|| "Pumped storage".into()),
            description: self.description.clone(),
            energy,
            fluid: checks::fluid(self.water.as_ref())?,
            limits: Limits {
                fill_time: time("max_fill_time", self.max_fill_time)?,
                drain_time: time("max_drain_time", self.max_drain_time)?,
                wall_height: checked_or("max_wall_height", self.max_wall_height, f64::INFINITY, HEIGHT)?,
            },
            freeboard: checked_or("freeboard", self.freeboard, 0.0, 0.0..=20.0)?,
            sites,
            catalogue,
            currency: currency_code(self.currency.as_deref().unwrap_or("EUR"))?,
            weights: inside("weights", || self.weights.as_ref().unwrap_or(&Weights::USUAL).read())?,
            cost_scale: within("cost_scale", self.cost_scale, MONEY)?,
            ranking_length: checked_or("ranking_length", self.ranking_length, 1e3, 1.0..=1e5)? as usize,
            hazards: inside("hazards", || self.hazards.clone().unwrap_or_default().read())?,
            operation: inside("operation", || operation.transpose())?,
        };
        inputs.check_size().map(|()| inputs)
    }

    fn has_prices(&self) -> bool {
        let machines = self.pumps.iter().chain(&self.turbines).map(|offer| offer.price.or(offer.price_per_m3s));
        let mut prices = machines
            .chain(self.pipes.iter().map(|pipe| pipe.price_per_m))
            .chain(self.bends.iter().flatten().map(|bend| bend.price.or(bend.price_per_m_of_bore)))
            .chain(self.walls.iter().map(|wall| wall.price_per_m))
            .chain(self.sites.iter().map(|site| site.cost.or(site.cost_per_m2)));
        prices.any(|price| price.is_some())
    }

    fn catalogue(&self) -> Result<Catalogue, String> {
        let is_priced = self.has_prices();
        let counts =
            self.pipe_count.as_ref().unwrap_or(&Sweep::One(DEFAULT_PIPE_COUNT)).values("pipe_count", 1.0..=100.0)?;
        Ok(Catalogue {
            is_priced,
            pumps: machines("pumps", &self.pumps, is_priced)?,
            turbines: machines("turbines", &self.turbines, is_priced)?,
            pipes: each("pipes", &self.pipes, |pipe| pipe.read(is_priced).map(Arc::new))?,
            bends: match self.bends.as_deref() {
                None | Some([]) => Vec::new(),
                Some(bends) => each("bends", bends, |bend| bend.read(is_priced).map(Arc::new))?,
            },
            walls: each("walls", &self.walls, |wall| wall.read(is_priced))?,
            pipe_counts: counts.into_iter().map(|count| count as u32).collect(),
        })
    }
}
