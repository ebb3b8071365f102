//! The flags that change a study's assumptions.

use std::path::{Path, PathBuf};

use clap::builder::PossibleValuesParser;
use serde_json::{Value, json};

use super::input::Encoding;
use super::{assignment, beside, number, quantity};
use crate::formats::native::values::{Gauge, Power, Share};
use crate::formats::native::{Site, StudySettings, changed, plausibility};
use crate::{Result, Warning};

const MACHINES: [&str; 12] = [
    "best",
    "constant",
    "pat",
    "pat-inverter",
    "francis",
    "kaplan",
    "propeller",
    "pelton",
    "turgo",
    "cross-flow",
    "pico-pelton",
    "catalogue",
];

#[derive(clap::Args)]
#[command(next_help_heading = "Assumptions")]
pub(super) struct Assumptions {
    /// A study file. It overrides the network's own settings, and these flags override it
    #[arg(long, value_name = "FILE")]
    pub study: Option<PathBuf>,
    /// Study only these valves, turbines or tanks, and sum them all
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    sites: Option<Vec<String>>,
    /// The kind of machine [default: best]
    #[arg(long, value_name = "KIND", ignore_case = true, value_parser = PossibleValuesParser::new(MACHINES))]
    machine: Option<String>,
    /// A CSV file of real machines and prices, in place of the correlations
    #[arg(long, visible_alias = "catalogue", value_name = "FILE.csv")]
    catalog: Option<String>,
    /// What to maximise [default: npv]
    #[arg(long, value_parser = ["npv", "energy"])]
    objective: Option<String>,
    /// A constant efficiency such as 65%, or with --machine a pump's best
    #[arg(long, value_name = "SHARE")]
    efficiency: Option<Share>,
    /// The share of the time that a plant is in service [default: 97%]
    #[arg(long, value_name = "SHARE")]
    availability: Option<Share>,
    /// The most that a site may generate, such as 15kW
    #[arg(long, value_name = "POWER", value_parser = quantity::<Power>("15kW"))]
    capacity_cap: Option<Power>,
    /// Left unused after each machine, such as 0.4bar [default: 0]
    #[arg(long, value_name = "PRESSURE", value_parser = quantity::<Gauge>("0.4bar or 20m"))]
    residual_pressure: Option<Gauge>,
    /// The least that a customer needs [default: 20m]
    #[arg(long, value_name = "PRESSURE", value_parser = quantity::<Gauge>("0.4bar or 20m"))]
    service_pressure: Option<Gauge>,
    /// For each kWh, in the study's currency [default: 0.10 EUR]
    #[arg(long, value_name = "PRICE", value_parser = number)]
    export_price: Option<f64>,
    /// For present values, a year [default: 6%]
    #[arg(long, value_name = "SHARE")]
    discount_rate: Option<Share>,
    /// Choose the best sites for at most this capital
    #[arg(long, value_name = "AMOUNT", value_parser = number)]
    budget: Option<f64>,
    /// Change any key of a study file, such as years=30 or exchange_rates.GBP=1.15
    #[arg(long, value_name = "KEY=VALUE", value_parser = assignment)]
    set: Vec<Value>,
}

/// Makes the catalogue's path relative to the working folder instead of to `file`.
fn anchored(mut settings: StudySettings, file: Option<&Path>) -> StudySettings {
    if let (Some(catalogue), Some(file)) = (&mut settings.catalogue, file) {
        *catalogue = beside(file, catalogue);
    }
    settings
}

impl Assumptions {
    /// The network's own settings, from `network_file`, with the study file's and then the flags' on top.
    pub fn settings(
        &self,
        own: Option<StudySettings>,
        network_file: Option<&Path>,
        encoding: Encoding,
        warnings: &mut Vec<Warning>,
    ) -> Result<StudySettings> {
        let mut settings = anchored(own.unwrap_or_default(), network_file);
        if let Some(path) = &self.study {
            let (name, text) = (path.display().to_string(), encoding.read_noting(path, warnings)?);
            warnings.extend(plausibility::of_points(&name, &text));
            settings = changed(&settings, &json!(anchored(StudySettings::read(&name, &text)?, Some(path))), &name)?;
        }
        let mut flags = json!(StudySettings {
            catalogue: self.catalog.clone(),
            efficiency: self.efficiency,
            availability: self.availability,
            capacity_cap: self.capacity_cap,
            residual_pressure: self.residual_pressure,
            service_pressure: self.service_pressure,
            export_price: self.export_price,
            discount_rate: self.discount_rate,
            budget: self.budget,
            ..StudySettings::default()
        });
        let machine = self.machine.as_deref().or(self.catalog.as_ref().map(|_| "catalogue"));
        for (key, word) in [("machine", machine), ("objective", self.objective.as_deref())] {
            word.inspect(|word| flags[key] = word.to_lowercase().replace('-', "_").into());
        }
        for changes in [&flags].into_iter().chain(&self.set) {
            settings = changed(&settings.without_site_values_for(changes)?, changes, "--set")?;
        }
        if let Some(ids) = &self.sites {
            let known = settings.sites.take().unwrap_or_default();
            let site = |id: &str| known.iter().find(|site| site.id.0 == id).cloned().unwrap_or_else(|| Site::named(id));
            settings.sites = Some(ids.iter().map(|id| site(id.trim())).collect());
        }
        super::add_new(warnings, plausibility::of_settings(&settings));
        Ok(settings)
    }
}
