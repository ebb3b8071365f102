//! `leat design pipes`.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use crate::cli::example::{Entry, embedded};
use crate::cli::input::Encoding;
use crate::cli::output::{self, Presentation, Units, path_ending_in};
use crate::cli::{Placement, Timing, quantity, with_unit};
use crate::design::pipes::{self, Brief, Design};
use crate::formats::gis::export::LayerWriter;
use crate::formats::native::values::Gauge;
use crate::formats::units::{self, Dimension, GRADIENT, LENGTH, VELOCITY};
use crate::formats::{self, Detail, Document, pipe_catalogue};
use crate::network::{LinkId, Network};
use crate::physics::Water;
use crate::report::design::pipes::PipesReport;
use crate::report::solution;
use crate::wording::{did_you_mean, rounded};
use crate::{Error, Result, Warning};

pub(super) const EXAMPLES: &[Entry] = &[
    embedded!("ridge-villages", "ridge-villages.json", "a made-up branched scheme, for design pipes"),
    embedded!("pe-prices", "pe-prices.csv", "polyethylene pipes at illustrative prices, for design pipes"),
];

/// The code of an import's need for diameters, which a design supplies.
const NO_DIAMETER: &str = "diameters";
/// In metres of water.
const PRESSURES: RangeInclusive<f64> = -10.0..=1e4;

/// Choose the least-cost pipe sizes from a catalogue
#[derive(clap::Args)]
#[command(after_help = "Example: leat design pipes town.inp --catalog prices.csv --min-pressure 30m -o sized.inp")]
pub(super) struct Pipes {
    /// A native .json file, an EPANET .inp file or a GIS file. Only existing pipes need true diameters
    network: PathBuf,
    /// A CSV price list with a row for each size, such as "bore (mm),price per m,rating (m)"
    #[arg(long, visible_alias = "catalogue", value_name = "FILE.csv")]
    catalog: PathBuf,
    /// Write the sized network (.inp, .json or .geojson), or the table of pipes (.csv)
    #[arg(short, long, value_name = "FILE", value_parser = path_ending_in(&["inp", "json", "geojson", "csv"]))]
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
    /// The least at every junction
    #[arg(long, value_name = "PRESSURE", default_value = "20m", value_parser = pressure)]
    min_pressure: Gauge,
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
    #[arg(long, value_name = "VELOCITY", value_parser = amount(VELOCITY, 1e-3..=1e3))]
    max_velocity: Option<f64>,
    /// The greatest in a new or doubled pipe, such as 10m/km
    #[arg(long, value_name = "GRADIENT", value_parser = amount(GRADIENT, 1e-6..=1e3))]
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
    /// In a tree, a pipe changes size after a whole number of these; 0 is anywhere
    #[arg(long, value_name = "LENGTH", default_value = "6m", value_parser = amount(LENGTH, 0.0..=1e4))]
    stock_length: f64,
    /// In a tree, give each pipe one size throughout, as a looped network's always has
    #[arg(long)]
    one_size: bool,
    /// Build break-pressure tanks where the static pressure is above every rating
    #[arg(long)]
    add_tanks: bool,
    /// Starts the search's random numbers
    #[arg(long, value_name = "NUMBER", default_value_t = 1)]
    seed: u64,
    /// Search this many times as long, from 0.01 to 100
    #[arg(long, value_name = "FACTOR", default_value_t = 1.0, value_parser = effort)]
    effort: f64,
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
    match units::split(text)? {
        (factor, "") if (0.01..=100.0).contains(&factor) => Ok(factor),
        _ => Err("it must be a number between 0.01 and 100".into()),
    }
}

impl Pipes {
    pub fn run(self, units: Units) -> Result<()> {
        let inputs = [&self.network, &self.catalog].map(|path| Some(path.as_path()));
        output::protect(&inputs, &[&self.output, &self.presentation.report].map(Option::as_deref))?;
        let mut document = Document::load(&self.network, Detail::Whole, &self.encoding.context())?;
        document.set_crs(self.placement.crs.as_deref())?;
        output::check_layer(self.output.as_deref(), &document)?;
        self.timing.apply(&mut document.network)?;
        let specific_weight = Water::new(&document.network.fluid).specific_weight();
        let brief = self.brief(&document.network, specific_weight)?;
        let file = self.network.display().to_string();
        excuse_diameters(&mut document, &brief);
        document.origin.require_complete(&file, &[])?;
        let prices = self.encoding.read_noting(&self.catalog, &mut document.warnings)?;
        let (catalogue, doubts) = pipe_catalogue::read(&self.catalog.display().to_string(), &prices, specific_weight)?;

        let design = pipes::design(&document.network, &catalogue, &brief)?;
        let warnings = [warnings_that_stand(&document, &design), doubts, design.warnings.clone()].concat();
        let title = solution::title(&document.network, &file);
        let mut report = PipesReport { title, design: &design, catalogue: &catalogue, brief: &brief, warnings };
        if let Some(path) = &self.output {
            save(path, Document { network: design.network.clone(), ..document }, &mut report)?;
        }
        self.presentation.show(&report, units)
    }

    fn brief(&self, network: &Network, specific_weight: f64) -> Result<Brief> {
        let Self { limits, choices, .. } = self;
        let metres = |flag: &str, Gauge(pressure): Gauge| {
            let metres = Some(pressure.metres(specific_weight)).filter(|metres| PRESSURES.contains(metres));
            metres.ok_or_else(|| {
                Error::at(flag, format!("must be between {} and {} m", PRESSURES.start(), PRESSURES.end()))
            })
        };
        let pressure_at = |(id, pressure): &(String, Gauge)| {
            let junction = network.node(id).filter(|&node| network[node].as_junction().is_some()).ok_or_else(|| {
                let hint = did_you_mean(id, network.nodes().map(|(_, other)| other).filter(|other| other != id));
                Error::at("--pressure-at", format!("\"{id}\" is not a junction.{hint}"))
            })?;
            Ok((junction, metres("--pressure-at", *pressure)?))
        };
        let (kept, doubled) = choices.existing_pipes(network)?;
        let brief = Brief {
            min_pressure: metres("--min-pressure", limits.min_pressure)?,
            transit_pressure: limits.transit_pressure.map(|least| metres("--transit-pressure", least)).transpose()?,
            pressures_at: limits.pressure_at.iter().map(pressure_at).collect::<Result<_>>()?,
            max_pressure: limits.max_pressure.map(|most| metres("--max-pressure", most)).transpose()?,
            max_velocity: limits.max_velocity,
            max_loss: limits.max_loss,
            kept,
            doubled,
            stock_length: choices.stock_length,
            is_one_size: choices.one_size,
            adds_tanks: choices.add_tanks,
            seed: choices.seed,
            effort: choices.effort,
        };
        let least = network.nodes().map(|(node, _)| brief.least_pressure(network, node)).fold(f64::MIN, f64::max);
        match brief.max_pressure {
            Some(most) if most < least => {
                Err(Error::at("--max-pressure", format!("is below a least pressure of {} m", rounded(least))))
            }
            _ => Ok(brief),
        }
    }
}

impl Choices {
    /// The pipes that are kept, and those that may be doubled.
    fn existing_pipes(&self, network: &Network) -> Result<(Vec<LinkId>, Vec<LinkId>)> {
        let is_pipe = |link: &LinkId| network[*link].component.as_conduit().is_some();
        let pipes = || network.links().filter(|(link, _)| is_pipe(link));
        let doubles_all = self.double == ["all"] && network.link("all").is_none();
        let named_doubles = if doubles_all { &[][..] } else { &self.double };
        let mut flags = vec![None; network.links.len()];
        for (flag, ids) in [("--keep", &self.keep[..]), ("--double", named_doubles), ("--only", &self.only)] {
            for id in ids.iter().map(|id| id.trim()) {
                let link = network.link(id).filter(is_pipe).ok_or_else(|| {
                    Error::at(flag, format!("\"{id}\" is not a pipe.{}", did_you_mean(id, pipes().map(|(_, id)| id))))
                })?;
                if let Some(other) = flags[link.index()].replace(flag).filter(|&other| other != flag) {
                    return Err(Error::at(flag, format!("pipe {id} is named by {other} too")));
                }
            }
        }
        let otherwise = if doubles_all { Some("--double") } else { (!self.only.is_empty()).then_some("--keep") };
        let under = |flag| {
            pipes().map(|(link, _)| link).filter(|link| flags[link.index()].or(otherwise) == Some(flag)).collect()
        };
        Ok((under("--keep"), under("--double")))
    }
}

/// An import's need of diameters lapses if every pipe is new.
fn excuse_diameters(document: &mut Document, brief: &Brief) {
    let Document { origin, warnings, .. } = document;
    if brief.kept.is_empty() && brief.doubled.is_empty() {
        origin.needs.retain(|need| need.code != NO_DIAMETER);
    }
    // Any need that is left is an error.
    warnings.retain(|warning| warning.code != "incomplete");
}

/// The file's warnings, with those of odd values made afresh, since its diameters are gone.
fn warnings_that_stand(document: &Document, design: &Design) -> Vec<Warning> {
    let slips = document.network.slips();
    let of_reading = document.warnings.iter().filter(|warning| !slips.contains(warning));
    of_reading.cloned().chain(design.network.slips()).collect()
}

fn save(path: &Path, sized: Document, report: &mut PipesReport<'_>) -> Result<()> {
    match formats::extension(path).as_str() {
        "csv" => output::write_outcome(path, report),
        "geojson" => {
            let writer = LayerWriter::new(&sized.network, &sized.origin)?;
            report.warnings.extend(writer.warnings.iter().cloned());
            output::deliver(Some(path), |out| report.write_geojson(out, &writer))
        }
        _ => sized.save(path).map(|warnings| report.warnings.extend(warnings)),
    }
}
