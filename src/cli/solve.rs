//! `leat solve`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::Timing;
use super::input::{Encoding, run_job};
use super::output::{self, Format, Presentation, Units};
use leat_core::Result;
use leat_core::quality::Transport;
use leat_core::simulation::State;
use leat_io::Context;
use leat_io::output::folder_of;
use leat_io::{Detail, Document, is_layer_path};
use leat_studies::solve::{CsvResults, QualityChoice, Recording, Simulation, Solution, Stream};

/// Solve a network's hydraulics and water quality, for one instant or over time
#[derive(clap::Args)]
#[command(after_help = "Example: leat solve town.inp --duration 48h -o results.csv")]
pub(super) struct Solve {
    /// A native .json file, an EPANET .inp file or a GIS file
    network: PathBuf,
    #[command(flatten)]
    timing: Timing,
    /// The water quality to simulate: none, age, chemical or trace:NODE [default: the file's]
    #[arg(long, value_name = "ANALYSIS")]
    quality: Option<QualityChoice>,
    /// Write every head, flow and quality to a .json, .csv, .geojson or .gpkg file
    #[arg(short, long, value_name = "FILE", value_parser = output::path_ending_in(&["json", "csv", "geojson", "gpkg"]))]
    output: Option<PathBuf>,
    #[command(flatten)]
    presentation: Presentation,
    #[command(flatten)]
    placement: super::Placement,
    #[arg(from_global)]
    encoding: Encoding,
}

impl Solve {
    pub fn run(self, units: Units) -> Result<()> {
        let Presentation { format: printed, report } = &self.presentation;
        let layer = self.output.as_deref().filter(|path| is_layer_path(path));
        // A target is a file, or `None` for standard output.
        let targets = |format: Format| {
            let file = self.output.as_deref().filter(|path| output::format_of(path) == Some(format));
            file.map(Some).into_iter().chain((*printed == format).then_some(None)).collect::<Vec<_>>()
        };
        // The system's temporary folder may be small or held in memory, while the output's must have room anyway.
        let spool_folder = |target: &Option<&Path>| target.and_then(folder_of).unwrap_or_else(std::env::temp_dir);
        let states_in = targets(Format::Json).first().map(spool_folder);
        let recording = Recording { states_in, charts: report.is_some(), layer: layer.is_some(), playback_bytes: None };

        let solution = run_job(self.encoding, &[self.output.as_deref(), report.as_deref()], |context| {
            let detail = if recording.charts || recording.layer { Detail::Whole } else { Detail::Hydraulics };
            let mut document = Document::load_complete(&self.network, detail, context)?;
            document.set_crs(self.placement.crs.as_deref())?;
            output::check_layer(layer, &document)?;
            self.timing.apply(&mut document.network)?;
            let simulation =
                Simulation::new(document, &self.network.display().to_string(), self.quality.as_ref(), &recording)?;
            run_with_csv(simulation, None, &targets(Format::Csv), context)
        })?;

        output::tell_warnings(solution.warnings(), units);
        solution.check_recorded()?;
        for target in targets(Format::Json) {
            output::deliver(target, |out| solution.write_json(out))?;
        }
        solution.check_converged()?;
        if let Some(path) = layer {
            let writer = solution.layer_writer()?.in_format_of(path);
            output::tell_warnings(&writer.warnings, units);
            output::deliver(layer, |out| solution.write_layer(out, &writer))?;
        }
        output::write_report(report.as_deref(), units, || solution.report())?;
        if *printed == Format::Table {
            output::print_page(solution.summary(), units)?;
        }
        // Freeing a large model piece by piece takes longer than ending the process.
        std::mem::forget(solution);
        Ok(())
    }
}

/// Runs a simulation, and streams its states as CSV to each target.
fn run_with_csv(
    simulation: Simulation,
    mut stream: Option<&mut Stream<'_>>,
    targets: &[Option<&Path>],
    context: &Context<'_>,
) -> Result<Solution> {
    let Some((&target, others)) = targets.split_first() else { return Ok(simulation.run(stream, context)) };
    let mut outcome = None;
    let written = output::deliver(target, |out: &mut dyn Write| {
        let mut csv = CsvResults::new(out, simulation.has_quality());
        let mut to_all = |state: State<'_>, quality: Option<&Transport>| {
            csv.record(state, quality);
            stream.iter_mut().for_each(|stream| stream(state, quality));
        };
        let solution = outcome.insert(run_with_csv(simulation, Some(&mut to_all), others, context));
        csv.finish()?;
        // A CSV file has no place to say that it is incomplete, so none is left.
        if is_complete(solution) { Ok(()) } else { Err(io::ErrorKind::Interrupted.into()) }
    });
    match (outcome, written) {
        (Some(outcome), Ok(())) => outcome,
        (Some(outcome), Err(_)) if !is_complete(&outcome) => outcome,
        (_, Err(error)) => Err(error),
        (None, Ok(())) => unreachable!("a target that was opened has been filled"),
    }
}

fn is_complete(outcome: &Result<Solution>) -> bool {
    outcome.as_ref().is_ok_and(|solution| solution.check_converged().is_ok())
}
