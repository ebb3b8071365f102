//! The flags that change a study's assumptions.

use std::path::PathBuf;

use clap::builder::PossibleValuesParser;
use serde_json::{Value, json};

use super::{assignment, number, quantity, without_nulls};
use leat_core::Result;
use leat_io::native::values::{Gauge, Length, Power, Share, Velocity};
use leat_io::{Context, Document};
use leat_studies::Settings;
use leat_studies::retrofit::RetrofitSettings;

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
    /// For a trip's surge, the wave speed in every pipe [default: from each pipe's material, or 1000m/s]
    #[arg(long, value_name = "SPEED", value_parser = quantity::<Velocity>("400m/s"))]
    wave_speed: Option<Velocity>,
    /// For a trip's surge, the rating of every pipe, such as 16bar [default: each pipe's own, or an assumed class]
    #[arg(long, value_name = "PRESSURE", value_parser = quantity::<Gauge>("16bar"))]
    rating: Option<Gauge>,
    /// For a screen of a logged site's surge, the length of its main back to the reservoir, such as 2.5km
    #[arg(long, value_name = "LENGTH", value_parser = quantity::<Length>("2.5km"))]
    main_length: Option<Length>,
    /// The bore of that main, such as 200mm
    #[arg(long, value_name = "LENGTH", value_parser = quantity::<Length>("200mm"))]
    main_diameter: Option<Length>,
    /// Change any key of a study file, such as years=30 or exchange_rates.GBP=1.15
    #[arg(long, value_name = "KEY=VALUE", value_parser = assignment)]
    set: Vec<Value>,
}

impl Assumptions {
    /// The study file over the network's own settings, with the flags on top.
    pub fn settings(&self, document: Option<&Document>, context: &Context<'_>) -> Result<RetrofitSettings> {
        let mut settings = match &self.study {
            Some(path) => RetrofitSettings::load(path, context)?,
            None => RetrofitSettings::default(),
        };
        if let Some(document) = document {
            settings = settings.over(document)?;
        }
        if let Some(path) = &self.catalog {
            settings = settings.with_catalogue(path);
        }
        // These go in by their keys, since a pressure keeps its unit until the network's water is known.
        let flags = [
            ("machine", json!(self.machine.as_ref().map(|word| word.to_lowercase().replace('-', "_")))),
            ("objective", json!(self.objective)),
            ("efficiency", json!(self.efficiency)),
            ("availability", json!(self.availability)),
            ("capacity_cap", json!(self.capacity_cap)),
            ("residual_pressure", json!(self.residual_pressure)),
            ("service_pressure", json!(self.service_pressure)),
            ("export_price", json!(self.export_price)),
            ("discount_rate", json!(self.discount_rate)),
            ("budget", json!(self.budget)),
        ];
        let surge = json!({
            "wave_speed": self.wave_speed,
            "rating": self.rating,
            "main_length": self.main_length,
            "main_diameter": self.main_diameter,
        });
        let mut given = without_nulls(Value::from_iter(flags));
        given["surge"] = without_nulls(surge);
        for changes in [&given].into_iter().chain(&self.set) {
            settings = settings.merged(changes, "--set")?;
        }
        if let Some(ids) = &self.sites {
            settings = settings.with_sites(ids.iter().map(|id| id.trim()));
        }
        Ok(settings)
    }
}
