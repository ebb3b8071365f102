//! `leat design village`.

use std::path::PathBuf;

use serde_json::Value;

use crate::input::{Encoding, run_job};
use crate::output::{self, Format, Presentation, Units, path_ending_in};
use crate::{Placement, assignment, quantity};
use leat_core::{Error, Result};
use leat_io::extension;
use leat_io::native::values::{Flow, Share};
use leat_studies::Settings;
use leat_studies::village::VillageSettings;

/// Choose pipes, restrictors and any solar pump so that every house gets its share
#[derive(clap::Args)]
#[command(
    after_help = "Example: leat design village survey.tpo --catalog prices.csv -o design.inp --report design.html"
)]
pub(super) struct Village {
    /// A native .json file, a NeatWork .tpo survey, an EPANET .inp file or a GIS file
    network: PathBuf,
    /// A CSV file of pipe sizes and prices [default: the network's list, or else its pipes are kept]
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
    /// Change any of the village settings, such as least_bore=3mm or solar.panel.price=300
    #[arg(long, value_name = "KEY=VALUE", value_parser = assignment)]
    set: Vec<Value>,
    /// Write the designed network (.inp, .json, .geojson or .gpkg), or the table of houses (.csv)
    #[arg(short, long, value_name = "FILE", value_parser = path_ending_in(&["inp", "json", "geojson", "gpkg", "csv"]))]
    output: Option<PathBuf>,
    #[command(flatten)]
    placement: Placement,
    #[command(flatten)]
    presentation: Presentation,
    #[arg(from_global)]
    encoding: Encoding,
}

impl Village {
    pub fn run(self, units: Units) -> Result<()> {
        let outputs = [self.output.as_deref(), self.presentation.report.as_deref()];
        let mut design = run_job(self.encoding, &outputs, |context| {
            let mut document = context.load(&self.network)?;
            document.set_crs(self.placement.crs.as_deref())?;
            output::check_layer(self.output.as_deref(), &document)?;
            let settings = self.with_flags(VillageSettings::take_from(&mut document))?;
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
