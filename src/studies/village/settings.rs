//! The settings of a village design.

use std::path::Path;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::scheme::Scheme;
use super::supply::SupplyDesign;
use super::{VillageCriteria, VillageDesign};
use crate::Settings;
use crate::equity::EquityCriteria;
use crate::pipework::follow_ground;
use leat_core::network::NodeKind;
use leat_core::{Code, Error, Result, Warning};
use leat_io::Context;
use leat_io::Document;
use leat_io::files::beside;
use leat_io::gis::Need;
pub use leat_io::native::design::village::RestrictorKind;
use leat_io::native::design::village::VillageSection;
use leat_io::native::values::{Flow, Gauge, Id, Share};
use leat_io::native::{self, plausibility};
use leat_io::units::DAY;
use leat_report::title::title;

/// What is asked of a village supply, and what it can be built from.
///
/// Its JSON form is the `village` section of a network file. A setting that is not set here comes from the network's
/// own section or survey, or else has its default.
#[derive(Debug, Clone, Default, Serialize, Deserialize, JsonSchema)]
#[serde(transparent)]
pub struct VillageSettings {
    section: VillageSection,
    /// The warnings from reading the settings' own file.
    #[serde(skip)]
    warnings: Vec<Warning>,
}

impl Settings for VillageSettings {
    fn merged(self, changes: &Value, source: &str) -> Result<Self> {
        Ok(Self { section: native::changed(&self.section, changes, source)?, ..self })
    }
}

/// Makes the paths in a section relative to the file that holds it.
fn anchored(mut section: VillageSection, file: &Path) -> VillageSection {
    section.catalogue = section.catalogue.map(|path| beside(file, &path));
    if let Some(solar) = &mut section.solar {
        solar.anchor_paths(file);
    }
    section
}

/// A tank that a map shows with no water level is yet to be built, so it is designed for nearly empty.
fn take_tank_sites(document: &mut Document, section: &mut VillageSection) {
    let is_of_level = |need: &mut Need| need.code == "tank_levels" && need.message.starts_with("a water level");
    for id in document.origin.needs.extract_if(.., is_of_level).flat_map(|need| need.ids) {
        let node = document.network.node(&id).map(|node| &mut document.network.nodes[node.index()].kind);
        if let Some(NodeKind::Tank(tank)) = node {
            tank.level = tank.min_level + 0.05 * (tank.max_level - tank.min_level);
            section.new_tanks.get_or_insert_default().push(Id(id));
        }
    }
}

impl VillageSettings {
    /// Reads settings that were saved as JSON. The paths in them are relative to that file.
    ///
    /// # Errors
    /// If the file cannot be read, or has an unknown key or a value of the wrong kind.
    pub fn load(path: impl AsRef<Path>, context: &Context<'_>) -> Result<Self> {
        let (path, mut warnings) = (path.as_ref(), Vec::new());
        let (name, text) = (path.display().to_string(), context.read_text(path, &mut warnings)?);
        let section = native::read_object(&name, &text)?;
        warnings.extend(plausibility::of_points(&name, &text));
        Ok(Self { section: anchored(section, path), warnings })
    }

    /// Moves a network's own settings out of its document, so that any of them can be changed or unset.
    pub fn take_from(document: &mut Document) -> Self {
        let section = anchored(document.village.take().unwrap_or_default(), Path::new(&document.name));
        Self { section, warnings: Vec::new() }
    }

    /// Names a price list of pipes. With no catalogue and no `pipes`, the pipes stay as they are.
    #[must_use]
    pub fn with_catalogue(mut self, path: impl AsRef<Path>) -> Self {
        self.section.catalogue = Some(path.as_ref().display().to_string());
        self
    }

    /// Sets the limit on the spread of the taps' flows, (greatest − least) / mean. The default is 0.1.
    #[must_use]
    pub fn with_spread(mut self, spread: f64) -> Self {
        self.section.spread = Some(Share(spread));
        self
    }

    /// Sets what each open tap should give, in m³/s. The default is its junction's demand, or else 0.1 L/s.
    #[must_use]
    pub fn with_flow(mut self, flow_m3s: f64) -> Self {
        self.section.flow = Some(Flow(flow_m3s));
        self
    }

    /// Sets the probability that a tap is open, from 0.01 to 1. The default is 1.
    #[must_use]
    pub fn with_open_share(mut self, probability: f64) -> Self {
        self.section.open_share = Some(Share(probability));
        self
    }

    /// Sets the number of people, and what each uses in a day, in m³. They give the demand that the tanks, their feeders
    /// and any pump are sized for.
    #[must_use]
    pub fn with_people(mut self, people: u32, daily_volume_m3: f64) -> Self {
        (self.section.people, self.section.per_person) = (Some(people), Some(Flow(daily_volume_m3 / DAY)));
        self
    }

    /// Sets what the source gives in the dry season, in m³/s.
    #[must_use]
    pub fn with_yield(mut self, flow_m3s: f64) -> Self {
        self.section.r#yield = Some(Flow(flow_m3s));
        self
    }

    /// Sets the greatest static pressure at a tap, in metres of water.
    #[must_use]
    pub fn with_max_pressure(mut self, pressure_m: f64) -> Self {
        self.section.max_pressure = Some(Gauge::metres(pressure_m));
        self
    }

    /// Sets whether break-pressure tanks are placed where they are needed or save money.
    #[must_use]
    pub fn with_add_tanks(mut self, add_tanks: bool) -> Self {
        self.section.add_tanks = Some(add_tanks);
        self
    }

    /// Chooses what dissipates a house's surplus head. The default is tubing.
    #[must_use]
    pub fn with_restrictor(mut self, kind: RestrictorKind) -> Self {
        self.section.restrictor = Some(kind);
        self
    }

    /// Gives one size to the transmission line, and one to each of this many tiers.
    #[must_use]
    pub fn with_tiers(mut self, tiers: u32) -> Self {
        self.section.tiers = Some(tiers);
        self
    }

    /// Names a file of hourly weather for a solar pump: EPW, TMY3, or CSV from PVGIS or the NSRDB.
    #[must_use]
    pub fn with_weather(mut self, path: impl AsRef<Path>) -> Self {
        self.section.solar.get_or_insert_default().weather = Some(path.as_ref().display().to_string());
        self
    }

    /// Sets the seed for the random opening of taps. The default is 1.
    #[must_use]
    pub fn with_seed(mut self, seed: u32) -> Self {
        self.section.seed = Some(seed);
        self
    }

    /// Sets whether the supply is also designed for other limits on the spread, to show what equity costs. That takes
    /// up to five times as long.
    #[must_use]
    pub fn with_cost_curve(mut self, cost_curve: bool) -> Self {
        self.section.cost_curve = Some(cost_curve);
        self
    }

    /// Designs the supply, and tests it with the solver.
    ///
    /// # Errors
    /// [`Error::Input`] if a setting, a file that it names or the network is faulty. [`Error::Infeasible`] if no design
    /// gives every house its share. [`Error::NoSolution`] if a design cannot be solved. [`Error::Cancelled`] if the
    /// context cancels the run.
    pub fn run(&self, document: &Document, context: &Context<'_>) -> Result<VillageDesign> {
        let mut document = document.clone();
        document.network.validate()?;
        let mut section = self.over(Self::take_from(&mut document))?;
        take_tank_sites(&mut document, &mut section);
        let mut warnings = self.warnings.clone();
        let criteria = VillageCriteria::new(&section, &document, context, &mut warnings)?;

        // The design supplies these where an import lacks them.
        let supplied: &[&str] = if criteria.catalogue.is_some() { &["demands", "diameters"] } else { &["demands"] };
        document.origin.require_complete(&document.name, supplied)?;
        document.origin.needs.clear();
        warnings.extend(document.warnings.drain(..).filter(|warning| !warning.is(Code::Incomplete)));
        for warning in plausibility::of_settings(&section) {
            if !warnings.contains(&warning) {
                warnings.push(warning);
            }
        }

        if let Some(catalogue) = &criteria.catalogue {
            warnings.extend(follow_ground(&mut document, |_| true));
            catalogue.lend_friction_law(&mut document.network);
        }

        let scheme = Scheme::plan(&document.network, &criteria, &mut warnings)?;
        let supply = SupplyDesign::design(&scheme, &criteria, context.monitor)?;
        warnings.extend(supply.warnings.iter().cloned());
        let cost_curve = match section.cost_curve {
            Some(true) => supply.cost_curve(&scheme, &criteria, context.monitor)?,
            _ => Vec::new(),
        };
        let cost_without_dry_limit = match criteria.equity.max_dry {
            Some(_) => {
                let equity = EquityCriteria { max_dry: None, ..criteria.equity.clone() };
                SupplyDesign::cost_with(&scheme, &criteria, equity, context.monitor)?
            }
            None => None,
        };
        document.network = supply.equity.network.clone();
        let flow = criteria.equity.flow.map(Flow);
        let open_share = criteria.population.as_ref().map(|_| Share(criteria.equity.open_share)).or(section.open_share);
        document.village = Some(VillageSection { flow, open_share, ..section.as_built() });
        Ok(VillageDesign {
            title: title(&document.network, &document.name),
            settings: Self { section: criteria.fill_in(section), warnings: Vec::new() },
            criteria,
            supply,
            balance: scheme.balance,
            cost_curve,
            cost_without_dry_limit,
            document,
            warnings,
        })
    }

    /// Lays these settings over a network's own.
    fn over(&self, of_network: Self) -> Result<VillageSection> {
        // JSON would turn a number that is not finite into an unset key.
        let VillageSection { spread, flow, open_share, per_person, r#yield, .. } = self.section;
        VillageSection { spread, flow, open_share, per_person, r#yield, ..VillageSection::default() }
            .check()
            .map_err(Error::input)?;
        native::changed(&of_network.section, &json!(self.section), "the settings")
    }
}
