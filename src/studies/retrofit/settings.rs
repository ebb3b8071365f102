//! The settings of a retrofit study, how they are layered, and how a study is run from them.

use std::borrow::Cow;
use std::path::Path;

use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::analysis::RetrofitAnalysis;
use super::fair_shares::FairShares;
use super::{Assumptions, MachineKind, Objective, Retrofit};
use crate::Settings;
use leat_core::physics::Water;
use leat_core::{Error, Result, Warning};
use leat_io::catalogue;
use leat_io::files::beside;
use leat_io::native::study::{FORMAT, Site, StudySettings};
use leat_io::native::values::{Gauge, Power, Share};
use leat_io::native::{VERSION, changed, plausibility};
use leat_io::{Context, Document};
use leat_report::title::title;

/// The settings of a retrofit study. Their JSON form is a study file.
///
/// A setting that is not given comes from the `recovery` section of the network's file, or else has its default.
/// To remove one of the network's own settings, or to override the value that it gives to one site, start from
/// [`of`](Self::of). Values are checked when the study is run.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(transparent)]
pub struct RetrofitSettings {
    pub(super) values: StudySettings,
    /// The study file that was read, for messages.
    #[serde(skip)]
    file: Option<String>,
    /// The warnings from reading that file.
    #[serde(skip)]
    warnings: Vec<Warning>,
}

impl JsonSchema for RetrofitSettings {
    fn schema_name() -> Cow<'static, str> {
        "RetrofitSettings".into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        StudySettings::json_schema(generator)
    }
}

impl Settings for RetrofitSettings {
    /// A change holds at every site, so it replaces any value that a site has for the same key.
    fn merged(self, changes: &Value, source: &str) -> Result<Self> {
        self.require_finite()?;
        let mut sites = json!(self.values.sites);
        for site in sites.as_array_mut().into_iter().flatten().filter_map(Value::as_object_mut) {
            site.retain(|key, _| key == "id" || changes.get(key).is_none());
        }
        let values = changed(&self.values, &json!({"sites": sites}), "sites")?;
        Ok(Self { values: changed(&values, changes, source)?, ..self })
    }
}

/// Makes the catalogue's path relative to the working folder, and no longer to `file`.
fn anchored(mut values: StudySettings, file: &Path) -> StudySettings {
    values.catalogue = values.catalogue.map(|catalogue| beside(file, &catalogue));
    values
}

impl RetrofitSettings {
    /// The settings in the `recovery` section of a network's file, to be changed further.
    pub fn of(document: &Document) -> Self {
        let own = anchored(document.recovery.clone().unwrap_or_default(), Path::new(&document.name));
        Self { values: StudySettings { use_network_settings: Some(false), ..own }, ..Self::default() }
    }

    /// Reads a study file.
    ///
    /// # Errors
    /// If the file cannot be read, or has an unknown key or a value of the wrong kind.
    pub fn load(path: impl AsRef<Path>, context: &Context<'_>) -> Result<Self> {
        let (path, mut warnings) = (path.as_ref(), Vec::new());
        let (name, text) = (path.display().to_string(), context.read_text(path, &mut warnings)?);
        warnings.extend(plausibility::of_points(&name, &text));
        Ok(Self { values: anchored(StudySettings::read(&name, &text)?, path), file: Some(name), warnings })
    }

    /// Lays these settings over the network's own, as [`run`](Self::run) does, so that later changes act on both.
    /// Settings whose `use_network_settings` is false stay as they are.
    ///
    /// # Errors
    /// If a value is not a finite number.
    pub fn over(self, document: &Document) -> Result<Self> {
        if self.values.use_network_settings == Some(false) {
            return Ok(self);
        }
        let source = self.file.as_deref().unwrap_or("the settings");
        self.require_finite()?;
        let values = changed(&Self::of(document).values, &json!(self.values), source)?;
        Ok(Self { values: StudySettings { use_network_settings: Some(false), ..values }, ..self })
    }

    /// Layering goes through JSON, where a NaN or an infinity would become null and so bring back the default.
    fn require_finite(&self) -> Result<()> {
        let values = json!(self.values);
        match values.as_object().into_iter().flatten().find(|(_, value)| value.is_null()) {
            Some((key, _)) => Err(Error::input(format!("{key} is not a finite number"))),
            None => Ok(()),
        }
    }

    /// Studies only these valves, turbines or tanks, and sums them all. A site that these settings already name
    /// keeps its own values.
    #[must_use]
    pub fn with_sites(mut self, ids: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let known = self.values.sites.take().unwrap_or_default();
        let site = |id: &str| known.iter().find(|site| site.id.0 == id).cloned().unwrap_or_else(|| Site::named(id));
        self.values.sites = Some(ids.into_iter().map(|id| site(id.as_ref())).collect());
        self
    }

    pub(super) fn monthly_factors(&self) -> &[f64] {
        self.values.monthly_factors.as_deref().unwrap_or_default()
    }

    fn sites_mut(&mut self) -> impl Iterator<Item = &mut Site> {
        self.values.sites.iter_mut().flatten()
    }

    /// Sets the kind of machine at every site.
    #[must_use]
    pub fn with_machine(mut self, machine: MachineKind) -> Self {
        self.sites_mut().for_each(|site| site.machine = None);
        self.values.machine = Some(machine);
        self
    }

    /// Takes the machine at every site from a CSV file or a spreadsheet of curves and prices.
    #[must_use]
    pub fn with_catalogue(mut self, path: impl AsRef<Path>) -> Self {
        self.values.catalogue = Some(path.as_ref().display().to_string());
        self.with_machine(MachineKind::Catalogue)
    }

    /// Sets what the sizing maximises.
    #[must_use]
    pub fn with_objective(mut self, objective: Objective) -> Self {
        self.values.objective = Some(objective);
        self
    }

    /// Sets the water-to-wire efficiency of a constant machine, from 0 to 1. If the machine is a pump as turbine,
    /// this is its peak efficiency.
    #[must_use]
    pub fn with_efficiency(mut self, share: f64) -> Self {
        self.values.efficiency = Some(Share(share));
        self
    }

    /// Sets the share of the time that a plant is in service, from 0 to 1.
    #[must_use]
    pub fn with_availability(mut self, share: f64) -> Self {
        self.values.availability = Some(Share(share));
        self
    }

    /// Sets the most that any site may generate, in watts.
    #[must_use]
    pub fn with_capacity_cap(mut self, watts: f64) -> Self {
        self.sites_mut().for_each(|site| site.capacity_cap = None);
        self.values.capacity_cap = Some(Power(watts));
        self
    }

    /// Sets the pressure that is left unused after every machine, in metres of water.
    #[must_use]
    pub fn with_residual_pressure(mut self, metres: f64) -> Self {
        self.sites_mut().for_each(|site| site.residual_pressure = None);
        self.values.residual_pressure = Some(Gauge::metres(metres));
        self
    }

    /// Sets the least pressure that a customer needs, in metres of water.
    #[must_use]
    pub fn with_service_pressure(mut self, metres: f64) -> Self {
        self.values.service_pressure = Some(Gauge::metres(metres));
        self
    }

    /// Sets the price of each kWh that is exported, in the study's currency.
    #[must_use]
    pub fn with_export_price(mut self, price_per_kwh: f64) -> Self {
        self.values.export_price = Some(price_per_kwh);
        self
    }

    /// Sets the yearly discount rate, as a share such as 0.06.
    #[must_use]
    pub fn with_discount_rate(mut self, share: f64) -> Self {
        self.values.discount_rate = Some(Share(share));
        self
    }

    /// Has the study choose the best sites for at most this capital, in the study's currency.
    #[must_use]
    pub fn with_budget(mut self, capital: f64) -> Self {
        self.values.budget = Some(capital);
        self
    }

    /// Studies a network. One that has taps also gets the restrictors that give each tap a fair share; see
    /// [`Retrofit::fair_shares_error`].
    ///
    /// # Errors
    /// If a setting is out of range, a file cannot be read, the network is incomplete or has no solution, or the
    /// job is cancelled.
    pub fn run(&self, document: &Document, context: &Context<'_>) -> Result<Retrofit> {
        document.origin.require_complete(&document.name, &[])?;
        document.network.validate()?;
        let mut warnings = document.warnings.clone();
        let (settings, assumptions) = self.resolve(document, context, &mut warnings)?;
        let mut analysis = RetrofitAnalysis::of_network(&document.network, &assumptions, context.monitor)?;
        warnings.append(&mut analysis.warnings);
        let fair_shares = FairShares::design(document, &mut warnings, context.monitor);
        context.monitor.check()?;

        let title = title(&document.network, &document.name);
        let mut document = document.clone();
        document.recovery = None;
        let document = Some(document);
        Ok(Retrofit { document, fair_shares, ..Retrofit::new(title, settings, assumptions, analysis, warnings) })
    }

    /// Layers and checks the settings, and reads the catalogue. Returns the settings with their defaults filled in.
    pub(super) fn resolve(
        &self,
        document: &Document,
        context: &Context<'_>,
        warnings: &mut Vec<Warning>,
    ) -> Result<(Self, Assumptions)> {
        let network = &document.network;
        let fault = |message: String| match &self.file {
            Some(file) => Error::at(format!("{file} or the other settings"), message),
            None => Error::input(message),
        };
        let mut values = self.clone().over(document)?.values;
        warnings.extend(self.warnings.iter().cloned());
        for warning in plausibility::of_settings(&values) {
            if !warnings.contains(&warning) {
                warnings.push(warning);
            }
        }

        let mut assumptions = Assumptions::resolve(&mut values, network).map_err(fault)?;
        let stage = context.monitor.stage("checking scenarios", assumptions.scenarios.len() as u64);
        for checked in values.check_scenarios(network) {
            checked.map_err(fault)?;
            stage.advance(1)?;
        }
        if let Some(path) = &values.catalogue {
            let file = context.read_tables(path, warnings)?;
            let (machines, catalogue_warnings) = catalogue::read(&file, Water::new(&network.fluid).specific_weight())?;
            assumptions.catalogue = machines;
            warnings.extend(catalogue_warnings);
        }
        let values =
            StudySettings { schema: None, format: Some(FORMAT.into()), version: Some(VERSION.into()), ..values };
        Ok((Self { values, ..Self::default() }, assumptions))
    }
}
