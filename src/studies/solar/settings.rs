//! The settings of a solar pump study.

use std::ops::RangeInclusive;
use std::path::Path;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::design::SolarDesign;
use super::pump::Duty;
use super::site::SolarSite;
use crate::Settings;
use leat_core::network::Fluid;
use leat_core::physics::Water;
use leat_core::wording::{litres_per_second, rounded};
use leat_core::{Error, Result, Warning};
use leat_io::Context;
use leat_io::native::design::solar::SolarSection;
use leat_io::native::ranges::{HEAD, hours, within};
use leat_io::native::values::{Flow, Length, Time};
use leat_io::native::{self, plausibility};
use leat_io::number::tidy;
use leat_io::units::DAY;

pub(super) const FORMAT: &str = "leat-solar";
const DEFAULT_TITLE: &str = "Solar pumping";
const DEFAULT_PUMPING_TIME: Time = Time(8 * 3600);
/// In m³/s.
const DEMAND: RangeInclusive<f64> = 1e-7..=0.5;
/// In m³/s.
const SOURCE_YIELD: RangeInclusive<f64> = 1e-7..=100.0;

/// A daily demand at a head, the site's solar resource, and the panels and pumps on offer.
#[derive(Debug, Clone, Default, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(title = "leat solar pump")]
pub struct SolarSettings {
    #[serde(rename = "$schema", skip_serializing_if = "Option::is_none")]
    schema: Option<String>,
    /// "leat-solar".
    #[serde(skip_serializing_if = "Option::is_none")]
    format: Option<String>,
    /// 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    version: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    title: Option<String>,
    /// The water needed, such as "24 m3/d". Required.
    #[serde(skip_serializing_if = "Option::is_none")]
    demand: Option<Flow>,
    /// The number of households that share the storage.
    #[serde(skip_serializing_if = "Option::is_none")]
    households: Option<u32>,
    /// The design flow gives the day's water in this time. Default 8 h.
    #[serde(skip_serializing_if = "Option::is_none")]
    pumping_time: Option<Time>,
    /// The total dynamic head at the design flow. Required.
    #[serde(skip_serializing_if = "Option::is_none")]
    head: Option<Length>,
    /// The static part of `head`. The rest varies with the square of the flow. Default: all of it.
    #[serde(skip_serializing_if = "Option::is_none")]
    lift: Option<Length>,
    /// The most that the well or spring can give. Default: no limit.
    #[serde(skip_serializing_if = "Option::is_none")]
    source_yield: Option<Flow>,
    #[serde(skip_serializing_if = "Option::is_none")]
    solar: Option<SolarSection>,
    /// The file that these were loaded from, for messages.
    #[serde(skip)]
    source: Option<String>,
    /// The warnings from reading that file.
    #[serde(skip)]
    warnings: Vec<Warning>,
}

impl Settings for SolarSettings {
    fn merged(self, changes: &Value, source: &str) -> Result<Self> {
        let changed = native::changed(&self, changes, source)?;
        Ok(Self { source: self.source, warnings: self.warnings, ..changed })
    }
}

impl SolarSettings {
    /// Reads a study file. The paths in it are relative to that file.
    ///
    /// # Errors
    /// If the file cannot be read, or has an unknown key or a value of the wrong kind.
    pub fn load(path: impl AsRef<Path>, context: &Context<'_>) -> Result<Self> {
        let (path, mut warnings) = (path.as_ref(), Vec::new());
        let (name, text) = (path.display().to_string(), context.read_text(path, &mut warnings)?);
        let mut settings: Self = native::read_whole(&name, &text, FORMAT)?;
        warnings.extend(plausibility::of_points(&name, &text));
        if let Some(solar) = &mut settings.solar {
            solar.anchor_paths(path);
        }
        Ok(Self { source: Some(name), warnings, ..settings })
    }

    /// Sets the water needed, as a mean flow over the whole day in m³/s.
    #[must_use]
    pub fn with_demand(self, flow_m3s: f64) -> Self {
        Self { demand: Some(Flow(flow_m3s)), ..self }
    }

    /// Sets the total dynamic head at the design flow, in m.
    #[must_use]
    pub fn with_head(self, head_m: f64) -> Self {
        Self { head: Some(Length(head_m)), ..self }
    }

    /// Sets the static part of the head, in m. By default all of the head is static.
    #[must_use]
    pub fn with_lift(self, lift_m: f64) -> Self {
        Self { lift: Some(Length(lift_m)), ..self }
    }

    /// Sets the number of households that share the storage.
    #[must_use]
    pub fn with_households(self, households: u32) -> Self {
        Self { households: Some(households), ..self }
    }

    /// Names a file of hourly weather: EPW, TMY3, or CSV from PVGIS or the NSRDB.
    #[must_use]
    pub fn with_weather(mut self, path: impl AsRef<Path>) -> Self {
        self.solar.get_or_insert_default().weather = Some(path.as_ref().display().to_string());
        self
    }

    /// Names a CSV file of pumps, which replaces any pumps that the settings list.
    #[must_use]
    pub fn with_pump_catalogue(mut self, path: impl AsRef<Path>) -> Self {
        let solar = self.solar.get_or_insert_default();
        solar.pump_catalogue = Some(path.as_ref().display().to_string());
        solar.pumps = None;
        self
    }

    /// Fixes the tilt, in degrees from horizontal. By default it is the best for the worst month.
    #[must_use]
    pub fn with_tilt(mut self, tilt_deg: f64) -> Self {
        self.solar.get_or_insert_default().tilt = Some(tilt_deg);
        self
    }

    /// Fixes the number of panels. By default it is the fewest that meet the demand.
    #[must_use]
    pub fn with_panels(mut self, panels: u32) -> Self {
        self.solar.get_or_insert_default().panels = Some(panels);
        self
    }

    /// Chooses the tilt, the pump and the number of panels, and runs that design through any weather file.
    ///
    /// # Errors
    /// [`Error::Input`] if a setting is missing or out of range, or a file that they name is faulty.
    /// [`Error::Infeasible`] if no pump can do the duty. [`Error::Cancelled`] if the context cancels the run.
    pub fn run(&self, context: &Context<'_>) -> Result<SolarDesign> {
        let (duty, site) = self.resolve(context)?;
        let installation = site.size(duty, context.monitor)?;
        let mut supply = site.supply(&installation, self.households, context.monitor)?;

        let mut warnings = self.warnings.clone();
        warnings.extend(self.demand.and_then(|demand| plausibility::of_daily_demand(demand.0, self.households)));
        warnings.extend(plausibility::of_settings(self));
        supply.warnings.splice(..0, warnings);

        let settings = Self {
            format: Some(FORMAT.into()),
            version: Some(1.0),
            title: Some(self.title().into()),
            pumping_time: Some(self.pumping_time.unwrap_or(DEFAULT_PUMPING_TIME)),
            head: Some(Length(duty.head)),
            lift: Some(Length(duty.lift)),
            solar: Some(site.section_used.clone()),
            source: None,
            warnings: Vec::new(),
            ..self.clone()
        };
        Ok(SolarDesign { settings, site, installation, supply })
    }

    pub(super) fn title(&self) -> &str {
        self.title.as_deref().unwrap_or(DEFAULT_TITLE)
    }

    /// What stands for these settings in messages.
    #[doc(hidden)]
    pub fn place(&self) -> &str {
        self.source.as_deref().unwrap_or("the settings")
    }

    /// Checks the settings without running them.
    #[cfg(fuzzing)]
    #[doc(hidden)]
    pub fn check(&self, context: &Context<'_>) -> Result<()> {
        self.resolve(context).map(drop)
    }

    /// Checks every setting, and reads the files that they name.
    pub(crate) fn resolve(&self, context: &Context<'_>) -> Result<(Duty, SolarSite)> {
        let duty = self.duty().map_err(|message| Error::at(self.place(), message))?;
        let specific_weight = Water::new(&Fluid::default()).specific_weight();
        let site = SolarSite::new(&self.solar.clone().unwrap_or_default(), self.place(), specific_weight, context)?;
        Ok((duty, site))
    }

    fn duty(&self) -> Result<Duty, String> {
        within("households", self.households, 1.0..=1e7)?;
        let demand = self.demand.ok_or("no demand is given")?.0;
        if !DEMAND.contains(&demand) {
            let daily = rounded(demand * DAY);
            return Err(format!("demand is {daily} m³ a day. Give it with a unit, as in \"24 m3/d\""));
        }
        let head = within("head", self.head.or(self.lift), 0.01..=*HEAD.end())?.ok_or("no head is given")?.0;
        let pumping_time = self.pumping_time.unwrap_or(DEFAULT_PUMPING_TIME);
        hours("pumping_time", Some(pumping_time), 0.5..=24.0)?;
        let flow = demand * 24.0 / (pumping_time.0 as f64 / 3600.0);
        let lift = within("lift", self.lift, 0.0..=head)?.map_or(head, f64::from);
        let source_yield = within("source_yield", self.source_yield, SOURCE_YIELD)?.map(f64::from);
        if let Some(most) = source_yield.filter(|&most| flow > most) {
            let [flow, most] = [flow, most].map(litres_per_second);
            return Err(format!("the design flow is {flow}, and source_yield only {most}. Give a longer pumping_time"));
        }
        Ok(Duty { daily_volume: tidy(demand * DAY), flow, head, lift, source_yield })
    }
}
