//! `leat design village`.

use std::path::PathBuf;

use serde::Serialize;
use serde_json::{Value, json};

use crate::input::{Encoding, run_job};
use crate::output::{self, Format, Presentation, Units, path_ending_in};
use crate::{Placement, assignment, quantity};
use leat_core::{Error, Result};
use leat_io::extension;
use leat_io::native::values::{Flow, Gauge, Share, Velocity};
use leat_studies::Settings;
use leat_studies::village::VillageSettings;

/// Choose pipes, restrictors and any solar pump so that every house gets its share
#[derive(clap::Args)]
#[command(
    after_help = "Example: leat design village survey.csv --catalog prices.csv --people 300 --yield 0.6L/s --report design.html"
)]
pub(super) struct Village {
    /// A survey as CSV or a spreadsheet, a GPX track, a NeatWork .tpo file, a native .json file, an .inp or a GIS file
    network: PathBuf,
    /// A price list of pipes, as CSV, a spreadsheet or NeatWork's .db [default: the network's list, or else its pipes are kept]
    #[arg(long, visible_alias = "catalogue", value_name = "FILE.csv")]
    catalog: Option<String>,
    /// The greatest (most − least) / mean of the taps' flows [default: 0.1]
    #[arg(long, value_name = "SHARE")]
    spread: Option<Share>,
    /// What each open tap should give, such as 0.1L/s [default: the network's]
    #[arg(long, value_parser = quantity::<Flow>("0.1L/s"))]
    flow: Option<Flow>,
    /// The chance that a tap is open, such as 35% [default: the network's, or else 100%]
    #[arg(long, value_name = "SHARE")]
    open_share: Option<Share>,
    /// What burns a house's surplus head [default: tubing]
    #[arg(long, value_name = "KIND", value_parser = ["tubing", "orifice"])]
    restrictor: Option<String>,
    /// Give the transmission line and each of this many tiers one size
    #[arg(long, value_name = "NUMBER")]
    tiers: Option<u32>,
    /// A year of hourly weather for a solar pump: EPW, TMY3, or CSV from PVGIS or the NSRDB
    #[arg(long, value_name = "FILE")]
    weather: Option<String>,
    /// For the random opening of taps [default: 1]
    #[arg(long, value_name = "NUMBER")]
    seed: Option<u32>,
    /// A file of settings, such as the app saves. It overrides the network's own, and the flags override it
    #[arg(long, value_name = "FILE.json")]
    settings: Option<PathBuf>,
    /// Change any of the village settings, such as least_bore=3mm or solar.panel.price=300
    #[arg(long, value_name = "KEY=VALUE", value_parser = assignment)]
    set: Vec<Value>,
    /// Write the designed network (.inp, .json, .geojson or .gpkg), or the table of houses (.csv)
    #[arg(short, long, value_name = "FILE", value_parser = path_ending_in(&["inp", "json", "geojson", "gpkg", "csv"]))]
    output: Option<PathBuf>,
    /// Write the bill of materials
    #[arg(long, value_name = "FILE.csv", value_parser = path_ending_in(&["csv"]))]
    bill: Option<PathBuf>,
    #[command(flatten)]
    placement: Placement,
    #[command(flatten)]
    presentation: Presentation,
    #[arg(from_global)]
    encoding: Encoding,
    #[command(flatten)]
    demand: Demand,
    #[command(flatten)]
    limits: Limits,
}

/// Each flag here and in [`Limits`] sets the key of the same name.
#[derive(clap::Args, Serialize)]
#[command(next_help_heading = "Demand")]
struct Demand {
    /// The number of people today
    #[arg(long, value_name = "NUMBER")]
    people: Option<u32>,
    /// What each person uses [default: 45L/d]
    #[arg(long, value_name = "FLOW", value_parser = quantity::<Flow>("45L/d"))]
    per_person: Option<Flow>,
    /// The growth of the population in each of 20 years, such as 2.5% [default: 0]
    #[arg(long, value_name = "SHARE")]
    growth: Option<Share>,
    /// What the source gives in the dry season, such as 0.6L/s
    #[arg(long = "yield", value_name = "FLOW", value_parser = quantity::<Flow>("0.6L/s"))]
    #[serde(rename = "yield")]
    source_yield: Option<Flow>,
}

#[derive(clap::Args, Serialize)]
#[command(next_help_heading = "Limits")]
struct Limits {
    /// The least at a house whose tap is open, and along the mains where the ground allows it
    #[arg(long, value_name = "PRESSURE", value_parser = quantity::<Gauge>("7m"))]
    min_pressure: Option<Gauge>,
    /// The greatest static pressure at a tap [default: none, with a warning above 60m]
    #[arg(long, value_name = "PRESSURE", value_parser = quantity::<Gauge>("60m"))]
    max_pressure: Option<Gauge>,
    /// The greatest in a pipe, such as 1.5m/s
    #[arg(long, value_name = "VELOCITY", value_parser = quantity::<Velocity>("1.5m/s"))]
    max_velocity: Option<Velocity>,
    /// How much of the time an open tap may be dry, such as 1%. The result gives the price of this limit
    #[arg(long, value_name = "SHARE")]
    max_dry: Option<Share>,
    /// Place break-pressure tanks where they are needed or save money
    #[arg(long)]
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    add_tanks: bool,
}

impl Village {
    pub fn run(self, units: Units) -> Result<()> {
        let outputs = [self.output.as_deref(), self.bill.as_deref(), self.presentation.report.as_deref()];
        let mut design = run_job(self.encoding, &outputs, |context| {
            let mut document = context.load(&self.network)?;
            document.set_crs(self.placement.crs.as_deref())?;
            output::check_layer(self.output.as_deref(), &document)?;
            let settings = self.with_flags(match &self.settings {
                Some(path) => VillageSettings::load(path, context)?,
                None => VillageSettings::take_from(&mut document),
            })?;
            settings.run(&document, context).map_err(|error| self.naming_flags(error))
        })?;
        match &self.output {
            Some(path) if extension(path) == "csv" => output::write_outcome(path, &design)?,
            Some(path) => {
                let of_saving = design.save(path)?;
                design.warnings.extend(of_saving);
            }
            None => {}
        }
        if let Some(path) = &self.bill {
            output::deliver(Some(path), |out| design.write_bill(out))?;
        }
        self.presentation.show(&design, units)?;
        if self.presentation.format == Format::Table {
            output::print("\nChange an assumption with --set KEY=VALUE.\n")?;
        }
        Ok(())
    }

    fn with_flags(&self, mut settings: VillageSettings) -> Result<VillageSettings> {
        if let Some(path) = &self.catalog {
            settings = settings.with_catalogue(path);
        }
        if let Some(Share(spread)) = self.spread {
            settings = settings.with_spread(spread);
        }
        if let Some(Flow(flow)) = self.flow {
            settings = settings.with_flow(flow);
        }
        if let Some(Share(probability)) = self.open_share {
            settings = settings.with_open_share(probability);
        }
        if let Some(kind) = &self.restrictor {
            settings = settings.with("restrictor", kind)?;
        }
        if let Some(tiers) = self.tiers {
            settings = settings.with_tiers(tiers);
        }
        if let Some(path) = &self.weather {
            settings = settings.with_weather(path);
        }
        if let Some(seed) = self.seed {
            settings = settings.with_seed(seed);
        }
        for mut flags in [json!(self.demand), json!(self.limits)] {
            flags.as_object_mut().into_iter().for_each(|flags| flags.retain(|_, value| !value.is_null()));
            settings = settings.merged(&flags, "the flags")?;
        }
        if self.presentation.report.is_some() {
            settings = settings.with_cost_curve(true);
        }
        self.set.iter().try_fold(settings, |settings, changes| settings.merged(changes, "--set"))
    }

    /// A faulty solar setting may have come from a flag, and a missing catalogue can be given by one.
    fn naming_flags(&self, mut error: Error) -> Error {
        let Error::Input(problems) = &mut error else { return error };
        for problem in problems {
            if problem.place.as_deref() == Some("solar") {
                problem.place = Some(format!("{} or the flags: solar", self.network.display()));
            }
            problem.message = problem.message.replace("from a catalogue", "from a --catalog");
        }
        error
    }
}
