//! The settings of pipe sizing, with their defaults and checks.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize, Serializer};
use serde_json::Value;

use super::placeholders::take_placeholders;
use super::topology::pipes;
use super::{DesignCriteria, PipeSizing};
use crate::Settings;
use crate::pipework::follow_ground;
use leat_core::network::{LinkId, Network, NodeId};
use leat_core::physics::Water;
use leat_core::wording::{did_you_mean, rounded};
use leat_core::{Code, Error, Result, Warning};
use leat_io::Context;
use leat_io::native::ranges::within;
use leat_io::native::values::{Gauge, Gradient, Id, Length, Velocity};
use leat_io::native::{self, plausibility};
use leat_io::pipe_catalogue::SizingTerms;
use leat_io::units::Pressure;
use leat_io::{Document, pipe_catalogue};

/// In metres of water.
const PRESSURES: RangeInclusive<f64> = -10.0..=1e4;
const USUAL_PRESSURE: Gauge = Gauge(Pressure::Metres(20.0));
const USUAL_STOCK_LENGTH: Length = Length(6.0);

/// A pipe catalogue, the limits that a design must keep, and the pipes that it may change.
///
/// Only the catalogue has no default. A JalTantra project brings its own catalogue and defaults.
#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[schemars(title = "leat pipe sizing")]
pub struct PipeSizingSettings {
    /// A price list with a row for each size. Required, unless the network is a JalTantra project.
    #[serde(serialize_with = "as_text")]
    #[schemars(with = "Option<String>")]
    catalogue: Option<PathBuf>,
    /// The minimum pressure at every junction. Default 20 m.
    min_pressure: Option<Gauge>,
    /// The minimum pressure at junctions with no demand. Default: `min_pressure`.
    transit_pressure: Option<Gauge>,
    /// The minimum pressures of single junctions, which override both.
    pressure_at: Vec<JunctionPressure>,
    /// The maximum pressure at any junction while water is drawn.
    max_pressure: Option<Gauge>,
    /// The maximum velocity in a new or doubled pipe.
    max_velocity: Option<Velocity>,
    /// The maximum head-loss gradient in a new or doubled pipe.
    max_loss: Option<Gradient>,
    /// Existing pipes to leave as they are.
    keep: Vec<Id>,
    /// Existing pipes that may get a parallel pipe, or ["all"] for every pipe that is not otherwise named.
    double: Vec<Id>,
    /// If any are listed, only these pipes are sized and the others are kept.
    only: Vec<Id>,
    /// In a tree, a pipe changes size after a whole number of these lengths. With 0 it may change anywhere.
    /// Default 6 m.
    stock_length: Option<Length>,
    /// Whether each pipe of a tree has one size throughout, as those of a looped network always have.
    one_size: bool,
    /// Whether to build break-pressure tanks where the static pressure is above every rating.
    add_tanks: bool,
    /// The seed of the search's random numbers.
    seed: u64,
    /// A factor on the length of the search, from 0.01 to 100.
    effort: f64,
    /// The warnings from reading the settings' own file.
    #[serde(skip)]
    warnings: Vec<Warning>,
}

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct JunctionPressure {
    junction: Id,
    pressure: Gauge,
}

/// A path that is not Unicode must not stop a result from being written.
fn as_text<S: Serializer>(path: &Option<PathBuf>, serializer: S) -> Result<S::Ok, S::Error> {
    path.as_deref().map(Path::to_string_lossy).serialize(serializer)
}

impl Default for PipeSizingSettings {
    fn default() -> Self {
        Self {
            catalogue: None,
            min_pressure: None,
            transit_pressure: None,
            pressure_at: Vec::new(),
            max_pressure: None,
            max_velocity: None,
            max_loss: None,
            keep: Vec::new(),
            double: Vec::new(),
            only: Vec::new(),
            stock_length: None,
            one_size: false,
            add_tanks: false,
            seed: 1,
            effort: 1.0,
            warnings: Vec::new(),
        }
    }
}

impl Settings for PipeSizingSettings {
    fn merged(self, changes: &Value, source: &str) -> Result<Self> {
        let changed = native::changed(&self, changes, source)?;
        Ok(Self { warnings: self.warnings, ..changed })
    }
}

fn ids(ids: impl IntoIterator<Item = impl Into<String>>) -> Vec<Id> {
    ids.into_iter().map(|id| Id(id.into())).collect()
}

impl PipeSizingSettings {
    /// In m/s.
    #[doc(hidden)]
    pub const VELOCITIES: RangeInclusive<f64> = 1e-3..=1e3;
    /// In m/m.
    #[doc(hidden)]
    pub const GRADIENTS: RangeInclusive<f64> = 1e-6..=1e3;
    /// In m.
    #[doc(hidden)]
    pub const STOCK_LENGTHS: RangeInclusive<f64> = 0.0..=1e4;
    #[doc(hidden)]
    pub const EFFORTS: RangeInclusive<f64> = 0.01..=100.0;

    /// Reads settings that were saved as JSON. The catalogue's path is relative to that file.
    ///
    /// # Errors
    /// If the file cannot be read, or has an unknown key or a value of the wrong kind.
    pub fn load(path: impl AsRef<Path>, context: &Context<'_>) -> Result<Self> {
        let (path, mut warnings) = (path.as_ref(), Vec::new());
        let (name, text) = (path.display().to_string(), context.read_text(path, &mut warnings)?);
        let settings: Self = native::read_object(&name, &text)?;
        warnings.extend(plausibility::of_points(&name, &text));
        let catalogue = settings.catalogue.as_ref().map(|catalogue| path.with_file_name("").join(catalogue));
        Ok(Self { catalogue, warnings, ..settings })
    }

    /// Names the CSV price list that the sizes are chosen from.
    #[must_use]
    pub fn with_catalogue(self, path: impl AsRef<Path>) -> Self {
        Self { catalogue: Some(path.as_ref().into()), ..self }
    }

    /// Sets the minimum pressure at every junction, in metres of water. The default is 20 m.
    #[must_use]
    pub fn with_min_pressure(self, pressure_m: f64) -> Self {
        Self { min_pressure: Some(Gauge::metres(pressure_m)), ..self }
    }

    /// Sets another minimum pressure for the junctions that have no demand, in metres of water.
    #[must_use]
    pub fn with_transit_pressure(self, pressure_m: f64) -> Self {
        Self { transit_pressure: Some(Gauge::metres(pressure_m)), ..self }
    }

    /// Sets the minimum pressure at one junction, in metres of water.
    #[must_use]
    pub fn with_pressure_at(mut self, junction: impl Into<String>, pressure_m: f64) -> Self {
        self.pressure_at.push(JunctionPressure { junction: Id(junction.into()), pressure: Gauge::metres(pressure_m) });
        self
    }

    /// Sets the maximum pressure at any junction while water is drawn, in metres of water.
    #[must_use]
    pub fn with_max_pressure(self, pressure_m: f64) -> Self {
        Self { max_pressure: Some(Gauge::metres(pressure_m)), ..self }
    }

    /// Sets the maximum velocity in a new or doubled pipe, in m/s.
    #[must_use]
    pub fn with_max_velocity(self, velocity_ms: f64) -> Self {
        Self { max_velocity: Some(Velocity(velocity_ms)), ..self }
    }

    /// Sets the maximum head-loss gradient in a new or doubled pipe, in m/m.
    #[must_use]
    pub fn with_max_loss(self, gradient: f64) -> Self {
        Self { max_loss: Some(Gradient(gradient)), ..self }
    }

    /// Lists the existing pipes that stay as they are.
    #[must_use]
    pub fn with_keep(self, pipes: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { keep: ids(pipes), ..self }
    }

    /// Lists the existing pipes that stay and may get a parallel pipe. `["all"]` means every pipe that is not
    /// otherwise named.
    #[must_use]
    pub fn with_double(self, pipes: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { double: ids(pipes), ..self }
    }

    /// Lists the only pipes to size. The others are kept.
    #[must_use]
    pub fn with_only(self, pipes: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { only: ids(pipes), ..self }
    }

    /// Sets the length in which pipe is sold, in m. A pipe of a tree changes size after a whole number of these, or
    /// anywhere if it is 0. The default is 6 m.
    #[must_use]
    pub fn with_stock_length(self, length_m: f64) -> Self {
        Self { stock_length: Some(Length(length_m)), ..self }
    }

    /// Sets whether each pipe of a tree must have one size throughout.
    #[must_use]
    pub fn with_one_size(self, one_size: bool) -> Self {
        Self { one_size, ..self }
    }

    /// Sets whether break-pressure tanks are built where the static pressure is above every rating. If they are not,
    /// the error says where they should stand.
    #[must_use]
    pub fn with_add_tanks(self, add_tanks: bool) -> Self {
        Self { add_tanks, ..self }
    }

    /// Sets the seed of the search's random numbers. The default is 1.
    #[must_use]
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Multiplies the length of the search by a factor from 0.01 to 100.
    #[must_use]
    pub fn with_effort(self, effort: f64) -> Self {
        Self { effort, ..self }
    }

    /// Sizes the network's pipes, and checks the result over the network's whole duration.
    ///
    /// # Errors
    /// [`Error::Input`] if a setting, the catalogue or the network is faulty. [`Error::Infeasible`] if no design keeps
    /// the limits. [`Error::NoSolution`] if the network cannot be solved even with the widest pipes.
    /// [`Error::Cancelled`] if the context cancels the run.
    pub fn run(&self, document: &Document, context: &Context<'_>) -> Result<PipeSizing> {
        let mut document = document.clone();
        document.network.validate()?;
        let specific_weight = Water::new(&document.network.fluid).specific_weight();
        let terms = document.sizing.take();
        let settings = Self { warnings: Vec::new(), ..self.clone() }.with_defaults(terms.as_ref());
        let criteria =
            settings.clone().doubling_placeholders(&mut document).criteria(&document.network, specific_weight)?;
        // The design supplies the diameters that an import lacks, if every pipe is new.
        let is_all_new = criteria.kept.is_empty() && criteria.doubled.is_empty();
        if is_all_new || terms.is_some() {
            document.origin.needs.retain(|need| need.code != "diameters");
        }
        document.origin.require_complete(&document.name, &[])?;
        document.warnings.retain(|warning| !warning.is(Code::Incomplete));
        document.warnings.extend(self.warnings.iter().cloned());

        let mut catalogue_warnings = Vec::new();
        let catalogue = match (&self.catalogue, terms.and_then(|terms| terms.catalogue)) {
            (Some(path), _) => pipe_catalogue::load(path, specific_weight, context, &mut catalogue_warnings)?,
            (None, own) => own.ok_or_else(|| Error::at("catalogue", "no price list is given"))?,
        };
        if is_all_new {
            catalogue.lend_friction_law(&mut document.network);
        }
        let of_ground = follow_ground(&mut document, |link| criteria.replaces(link));
        document.warnings.extend(of_ground);
        PipeSizing::find(settings, criteria, document, catalogue, catalogue_warnings, context.monitor)
    }

    /// Fills in what is not set: from the network's own terms if it has any, and then from the defaults.
    fn with_defaults(mut self, terms: Option<&SizingTerms>) -> Self {
        if let Some(terms) = terms {
            self.min_pressure.get_or_insert(Gauge::metres(terms.min_pressure));
            self.stock_length.get_or_insert(Length(0.0));
            self.max_loss = self.max_loss.or(terms.max_loss.map(Gradient));
            self.max_velocity = self.max_velocity.or(terms.max_velocity.map(Velocity));
            for (junction, least) in &terms.pressure_at {
                if !self.pressure_at.iter().any(|at| at.junction.0 == *junction) {
                    self = self.with_pressure_at(junction, *least);
                }
            }
            if self.keep.is_empty() && self.double.is_empty() && self.only.is_empty() {
                self = self.with_keep(&terms.keep).with_double(&terms.double);
            }
        }
        self.min_pressure.get_or_insert(USUAL_PRESSURE);
        self.stock_length.get_or_insert(USUAL_STOCK_LENGTH);
        self
    }

    /// Takes the placeholders out of a network, and lets the pipes beside them be doubled. Where the settings name no
    /// pipes but placeholders, the rest of the network is kept.
    fn doubling_placeholders(mut self, document: &mut Document) -> Self {
        let pairs = take_placeholders(document, |id| !self.keep.iter().any(|kept| kept.0 == id));
        let is_placeholder = |id: &Id| pairs.iter().any(|(placeholder, _)| *placeholder == id.0);
        if pairs.is_empty() {
            return self;
        }
        let keeps_the_rest = self.keep.is_empty() && self.only.iter().all(is_placeholder);
        let is_wanted = |id: &String| self.only.is_empty() || self.only.iter().any(|only| only.0 == *id);
        let doubled = ids(pairs.iter().filter(|(placeholder, _)| is_wanted(placeholder)).map(|(_, existing)| existing));
        if self.double != ids(["all"]) {
            self.double.extend(doubled.iter().cloned());
        }
        self.keep.retain(|id| !doubled.contains(id));
        self.only.retain(|id| !is_placeholder(id));
        if keeps_the_rest && self.double != ids(["all"]) {
            let all = ids(pipes(&document.network).map(|(link, _)| document.network[link].id.as_str()));
            self.keep = all.into_iter().filter(|id| !self.double.contains(id)).collect();
        }
        self
    }

    /// Checks every setting, and resolves its ids in the network.
    fn criteria(&self, network: &Network, specific_weight: f64) -> Result<DesignCriteria> {
        within("max_velocity", self.max_velocity, Self::VELOCITIES).map_err(Error::input)?;
        within("max_loss", self.max_loss, Self::GRADIENTS).map_err(Error::input)?;
        within("stock_length", self.stock_length, Self::STOCK_LENGTHS).map_err(Error::input)?;
        within("effort", Some(self.effort), Self::EFFORTS).map_err(Error::input)?;
        let metres = |key: &str, pressure: Gauge| metres_of_water(key, pressure, specific_weight);
        let pressure_at = |at: &JunctionPressure| -> Result<_> {
            Ok((junction(network, &at.junction.0)?, metres("pressure_at", at.pressure)?))
        };
        let (kept, doubled) = self.existing_pipes(network)?;
        let criteria = DesignCriteria {
            min_pressure: metres("min_pressure", self.min_pressure.unwrap_or(USUAL_PRESSURE))?,
            transit_pressure: self.transit_pressure.map(|least| metres("transit_pressure", least)).transpose()?,
            pressures_at: self.pressure_at.iter().map(pressure_at).collect::<Result<_>>()?,
            max_pressure: self.max_pressure.map(|most| metres("max_pressure", most)).transpose()?,
            max_velocity: self.max_velocity.map(f64::from),
            max_loss: self.max_loss.map(f64::from),
            kept,
            doubled,
            stock_length: self.stock_length.unwrap_or(USUAL_STOCK_LENGTH).0,
            is_one_size: self.one_size,
            adds_tanks: self.add_tanks,
            seed: self.seed,
            effort: self.effort,
        };
        let least = network.nodes().map(|(node, _)| criteria.least_pressure(network, node)).fold(f64::MIN, f64::max);
        if criteria.max_pressure.is_some_and(|most| most < least) {
            return Err(Error::at("max_pressure", format!("is below a least pressure of {} m", rounded(least))));
        }
        Ok(criteria)
    }

    /// The pipes that are kept, and those that may be doubled.
    fn existing_pipes(&self, network: &Network) -> Result<(Vec<LinkId>, Vec<LinkId>)> {
        let doubles_all = self.double == ids(["all"]) && network.link("all").is_none();
        let named_doubles = if doubles_all { &[][..] } else { &self.double };
        // The key that names each link.
        let mut keys = vec![None; network.links.len()];
        for (key, ids) in [("keep", &self.keep[..]), ("double", named_doubles), ("only", &self.only)] {
            for id in ids.iter().map(|id| id.0.trim()) {
                let Some(link) = network.link(id).filter(|&link| network[link].component.as_conduit().is_some()) else {
                    let hint = did_you_mean(id, pipes(network).map(|(link, _)| network[link].id.as_str()));
                    return Err(Error::at(key, format!("\"{id}\" is not a pipe.{hint}")));
                };
                if let Some(other) = keys[link.index()].replace(key).filter(|&other| other != key) {
                    return Err(Error::at(key, format!("pipe {id} is named by `{other}` too")));
                }
            }
        }
        let of_unnamed = if doubles_all { Some("double") } else { (!self.only.is_empty()).then_some("keep") };
        let under = |key| {
            pipes(network).map(|(link, _)| link).filter(|link| keys[link.index()].or(of_unnamed) == Some(key)).collect()
        };
        Ok((under("keep"), under("double")))
    }
}

fn metres_of_water(key: &str, Gauge(pressure): Gauge, specific_weight: f64) -> Result<f64> {
    if let Pressure::Pascals(number) = pressure
        && (1e-9..1000.0).contains(&number.abs())
    {
        return Err(Error::at(key, format!("{number} would be pascals. Write \"{number} m\" or \"{number} bar\"")));
    }
    let metres = pressure.metres(specific_weight);
    if !PRESSURES.contains(&metres) {
        return Err(Error::at(key, format!("must be between {} and {} m", PRESSURES.start(), PRESSURES.end())));
    }
    Ok(metres)
}

fn junction(network: &Network, id: &str) -> Result<NodeId> {
    network.node(id).filter(|&node| network[node].as_junction().is_some()).ok_or_else(|| {
        let hint = did_you_mean(id, network.nodes().map(|(_, other)| other).filter(|&other| other != id));
        Error::at("pressure_at", format!("\"{id}\" is not a junction.{hint}"))
    })
}
