//! `leat design pipes`.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use serde_json::Value;

use crate::input::{Encoding, run_job};
use crate::output::{self, Presentation, Units, path_ending_in};
use crate::{Placement, Timing, assignment, quantity, with_unit};
use leat_core::network::Network;
use leat_core::physics::Water;
use leat_core::wording::rounded;
use leat_core::{Error, Result};
use leat_io::native::values::Gauge;
use leat_io::units::{self, Dimension, GRADIENT, LENGTH, VELOCITY};
use leat_io::{Context, extension};
use leat_studies::Settings;
use leat_studies::pipes::PipeSizingSettings;

/// The settings that the library's errors may name. Each has a flag of the same name, with hyphens.
const KEYS: [&str; 8] =
    ["min_pressure", "transit_pressure", "pressure_at", "max_pressure", "keep", "double", "only", "add_tanks"];

/// Choose the least-cost pipe sizes from a catalogue
#[derive(clap::Args)]
#[command(after_help = "Example: leat design pipes town.inp --catalog prices.csv --min-pressure 30m -o sized.inp")]
pub(super) struct Pipes {
    /// A native .json file, an EPANET .inp file, a JalTantra project or a GIS file. Only existing pipes need true diameters
    network: PathBuf,
    /// A price list, as CSV or a spreadsheet, with a row for each size, such as "bore (mm),price per m,rating (m)"
    #[arg(long, visible_alias = "catalogue", value_name = "FILE.csv")]
    catalog: Option<PathBuf>,
    /// A file of settings, such as the app saves. The flags override it
    #[arg(long, value_name = "FILE.json")]
    settings: Option<PathBuf>,
    /// Change any of the settings, such as max_loss=10m/km
    #[arg(long, value_name = "KEY=VALUE", value_parser = assignment)]
    set: Vec<Value>,
    /// Write the sized network (.inp, .json, .geojson or .gpkg), or the table of pipes (.csv)
    #[arg(short, long, value_name = "FILE", value_parser = path_ending_in(&["inp", "json", "geojson", "gpkg", "csv"]))]
    output: Option<PathBuf>,
    #[command(flatten)]
    presentation: Presentation,
    #[command(flatten)]
    timing: Timing,
    #[command(flatten)]
    placement: Placement,
    #[command(flatten)]
    limits: Limits,
    #[command(flatten)]
    choices: Choices,
    #[arg(from_global)]
    encoding: Encoding,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Limits")]
struct Limits {
    /// The least at every junction [default: 20m]
    #[arg(long, value_name = "PRESSURE", value_parser = pressure)]
    min_pressure: Option<Gauge>,
    /// The least at junctions that draw nothing [default: --min-pressure]
    #[arg(long, value_name = "PRESSURE", value_parser = pressure)]
    transit_pressure: Option<Gauge>,
    /// The least at one junction, such as J7=35m. Repeat it for others
    #[arg(long, value_name = "ID=PRESSURE", value_parser = pressure_at)]
    pressure_at: Vec<(String, Gauge)>,
    /// The greatest at any junction while water is drawn
    #[arg(long, value_name = "PRESSURE", value_parser = pressure)]
    max_pressure: Option<Gauge>,
    /// The greatest in a new or doubled pipe, such as 2m/s
    #[arg(long, value_name = "VELOCITY", value_parser = amount(VELOCITY, PipeSizingSettings::VELOCITIES))]
    max_velocity: Option<f64>,
    /// The greatest in a new or doubled pipe, such as 10m/km
    #[arg(long, value_name = "GRADIENT", value_parser = amount(GRADIENT, PipeSizingSettings::GRADIENTS))]
    max_loss: Option<f64>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Choices")]
struct Choices {
    /// Existing pipes to leave as they are
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    keep: Vec<String>,
    /// Existing pipes that may get a new one beside them, or "all" for every pipe not otherwise named
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    double: Vec<String>,
    /// Size only these pipes, and keep the others
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    only: Vec<String>,
    /// In a tree, a pipe changes size after a whole number of these; 0 is anywhere [default: 6m]
    #[arg(long, value_name = "LENGTH", value_parser = amount(LENGTH, PipeSizingSettings::STOCK_LENGTHS))]
    stock_length: Option<f64>,
    /// In a tree, give each pipe one size throughout, as a looped network's always has
    #[arg(long)]
    one_size: bool,
    /// Build break-pressure tanks where the static pressure is above every rating
    #[arg(long)]
    add_tanks: bool,
    /// Starts the search's random numbers [default: 1]
    #[arg(long, value_name = "NUMBER")]
    seed: Option<u64>,
    /// Search this many times as long, from 0.01 to 100 [default: 1]
    #[arg(long, value_name = "FACTOR", value_parser = effort)]
    effort: Option<f64>,
}

fn pressure(text: &str) -> Result<Gauge, String> {
    quantity("30m or 3bar")(text)
}

fn pressure_at(text: &str) -> Result<(String, Gauge), String> {
    let (id, least) = text.rsplit_once('=').ok_or("write it as ID=PRESSURE, such as J7=35m")?;
    Ok((id.trim().to_owned(), pressure(least)?))
}

/// A parser for a quantity that needs its unit, within a range in SI.
fn amount(dimension: Dimension, range: RangeInclusive<f64>) -> impl Fn(&str) -> Result<f64, String> + Clone {
    move |text| {
        let value = with_unit(text, &dimension.example.replace(' ', ""), |text| dimension.parse(text))?;
        let (unit, size) = dimension.units[0];
        let [low, high] = [range.start(), range.end()].map(|limit| rounded(limit / size));
        range.contains(&value).then_some(value).ok_or(format!("it must be between {low} and {high} {unit}"))
    }
}

fn effort(text: &str) -> Result<f64, String> {
    let range = PipeSizingSettings::EFFORTS;
    match units::split(text)? {
        (factor, "") if range.contains(&factor) => Ok(factor),
        _ => Err(format!("it must be a number between {} and {}", range.start(), range.end())),
    }
}

impl Pipes {
    pub fn run(self, units: Units) -> Result<()> {
        let outputs = [self.output.as_deref(), self.presentation.report.as_deref()];
        let mut sizing = run_job(self.encoding, &outputs, |context| {
            let mut document = context.load(&self.network)?;
            document.set_crs(self.placement.crs.as_deref())?;
            output::check_layer(self.output.as_deref(), &document)?;
            self.timing.apply(&mut document.network)?;
            self.settings(&document.network, context)?.run(&document, context).map_err(naming_flags)
        })?;
        match &self.output {
            Some(path) if extension(path) == "csv" => output::write_outcome(path, &sizing)?,
            Some(path) => {
                let of_saving = sizing.save(path)?;
                sizing.warnings.extend(of_saving);
            }
            None => {}
        }
        self.presentation.show(&sizing, units)
    }

    fn settings(&self, network: &Network, context: &Context<'_>) -> Result<PipeSizingSettings> {
        let Self { limits, choices, .. } = self;
        let specific_weight = Water::new(&network.fluid).specific_weight();
        let metres = |Gauge(pressure): Gauge| pressure.metres(specific_weight);
        let mut settings = match &self.settings {
            Some(path) => PipeSizingSettings::load(path, context)?,
            None => PipeSizingSettings::default(),
        };
        if !choices.keep.is_empty() {
            settings = settings.with_keep(&choices.keep);
        }
        if !choices.double.is_empty() {
            settings = settings.with_double(&choices.double);
        }
        if !choices.only.is_empty() {
            settings = settings.with_only(&choices.only);
        }
        if choices.one_size {
            settings = settings.with_one_size(true);
        }
        if choices.add_tanks {
            settings = settings.with_add_tanks(true);
        }
        if let Some(path) = &self.catalog {
            settings = settings.with_catalogue(path);
        }
        for (junction, pressure) in &limits.pressure_at {
            settings = settings.with_pressure_at(junction, metres(*pressure));
        }
        if let Some(pressure) = limits.min_pressure {
            settings = settings.with_min_pressure(metres(pressure));
        }
        if let Some(pressure) = limits.transit_pressure {
            settings = settings.with_transit_pressure(metres(pressure));
        }
        if let Some(pressure) = limits.max_pressure {
            settings = settings.with_max_pressure(metres(pressure));
        }
        if let Some(velocity) = limits.max_velocity {
            settings = settings.with_max_velocity(velocity);
        }
        if let Some(gradient) = limits.max_loss {
            settings = settings.with_max_loss(gradient);
        }
        if let Some(length) = choices.stock_length {
            settings = settings.with_stock_length(length);
        }
        if let Some(seed) = choices.seed {
            settings = settings.with_seed(seed);
        }
        if let Some(effort) = choices.effort {
            settings = settings.with_effort(effort);
        }
        self.set.iter().try_fold(settings, |settings, changes| settings.merged(changes, "--set"))
    }
}

/// Puts the flag in place of each setting that an error names.
fn naming_flags(mut error: Error) -> Error {
    for key in KEYS {
        let (quoted, flag) = (format!("`{key}`"), format!("--{}", key.replace('_', "-")));
        match &mut error {
            Error::Input(problems) => {
                for problem in problems {
                    problem.message = problem.message.replace(&quoted, &flag);
                    if problem.place.as_deref() == Some("catalogue") {
                        problem.place = Some("--catalog".into());
                    }
                    if problem.place.as_deref() == Some(key) {
                        problem.place = Some(flag.clone());
                    }
                }
            }
            Error::Infeasible(failure) => failure.message = failure.message.replace(&quoted, &flag),
            _ => {}
        }
    }
    error
}
