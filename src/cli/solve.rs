//! `leat solve`.

use std::io::Write;
use std::path::{Path, PathBuf};

use serde::Serialize;

use super::Timing;
use super::input::Encoding;
use super::output::{self, Format, Presentation, Units};
use crate::formats::gis::export::LayerWriter;
use crate::formats::output::folder_of;
use crate::formats::{Detail, Document, extension};
use crate::report::atlas::MappedResults;
use crate::report::history::History;
use crate::report::results::{CsvResults, Results};
use crate::report::{self, solution};
use crate::simulation::{Model, Observers, State, Summary, SummaryObserver};
use crate::{Error, Result, Warning};

/// Solve a network's hydraulics, for one instant or over time
#[derive(clap::Args)]
#[command(after_help = "Example: leat solve town.inp --duration 48h -o results.csv")]
pub(super) struct Solve {
    /// A native .json file, an EPANET .inp file or a GIS file
    network: PathBuf,
    #[command(flatten)]
    timing: Timing,
    /// Write every head and flow to a .json, .csv or .geojson file
    #[arg(short, long, value_name = "FILE", value_parser = output::path_ending_in(&["json", "csv", "geojson"]))]
    output: Option<PathBuf>,
    #[command(flatten)]
    presentation: Presentation,
    #[command(flatten)]
    placement: super::Placement,
    #[arg(from_global)]
    encoding: Encoding,
}

#[derive(Serialize)]
struct Solution<'a> {
    /// Whether the run reached its end. The results always stop before a state that did not converge.
    converged: bool,
    #[serde(flatten)]
    results: &'a Results,
    summary: &'a Summary,
}

impl Solve {
    pub fn run(self, units: Units) -> Result<()> {
        let Presentation { format: printed, report: report_file } = &self.presentation;
        output::protect(&[Some(&self.network)], &[self.output.as_deref(), report_file.as_deref()])?;
        let layer = self.output.as_deref().filter(|path| extension(path) == "geojson");
        let detail = if report_file.is_some() || layer.is_some() { Detail::Whole } else { Detail::Hydraulics };
        let mut document = Document::load_complete(&self.network, detail, &self.encoding.context())?;
        document.set_crs(self.placement.crs.as_deref())?;
        output::check_layer(layer, &document)?;
        let Document { mut network, mut warnings, origin, .. } = document;
        self.timing.apply(&mut network)?;
        let mut model = Model::of_valid(network)?;

        let to_file = self.output.as_deref().and_then(|path| Some((output::format_of(path)?, Some(path))));
        let targets: Vec<(Format, Option<&Path>)> = to_file.into_iter().chain([(*printed, None)]).collect();
        let wanting = |format| targets.iter().filter(move |target| target.0 == format).map(|target| target.1);
        let mut summary = SummaryObserver::new(model.network());
        // The system's temporary folder may be small or held in memory, while the output's must have room anyway.
        let spool_folder = |target: Option<&Path>| target.and_then(folder_of).unwrap_or_else(std::env::temp_dir);
        let mut results = wanting(Format::Json)
            .next()
            .map(|target| Results::new(model.network(), &spool_folder(target)))
            .transpose()?;
        let mut history = report_file.as_ref().map(|_| History::new(model.network()));
        let mut mapped = layer.map(|_| MappedResults::default());
        let mut instant = None;
        let mut keep_instant = |state: State<'_>| {
            if state.network().times.duration == 0 {
                instant = Some(solution::instant_tables(state));
            }
        };
        let observers = Observers::of(&mut summary)
            .and(&mut keep_instant)
            .and_any(&mut results)
            .and_any(&mut history)
            .and_any(&mut mapped);
        let csv_targets: Vec<_> = wanting(Format::Csv).collect();
        let outcome = run_with_csv(&mut model, &mut { observers }, &csv_targets)?;
        let summary = summary.finish(&model);

        warnings.extend(model.warnings());
        output::tell_warnings(&warnings, units);
        if let Err(Error::NoSolution(failure)) = &outcome {
            warnings.push(
                Warning::new("no_solution", &failure.message).naming(&failure.ids).during(failure.time, failure.time),
            );
        }
        if let Some(results) = &results {
            results.check_complete()?;
            let solution = Solution { converged: outcome.is_ok(), results, summary: &summary };
            for path in wanting(Format::Json) {
                output::deliver(path, |out| report::write_json(out, "leat-solution", &solution, &warnings))?;
            }
        }
        outcome?;
        if let Some(mapped) = mapped {
            let writer = LayerWriter::new(model.network(), &origin)?;
            output::tell_warnings(&writer.warnings, units);
            output::deliver(layer, |out| mapped.write(out, &writer))?;
        }

        let title = solution::title(model.network(), &self.network.display().to_string());
        let mut page = solution::summary_page(title, model.network(), &summary);
        instant.into_iter().flatten().for_each(|(heading, table)| page.section(heading, table));
        if let Some(history) = history {
            let mut page = page.clone();
            page.warnings(&warnings);
            history.add_figures(&mut page, &model);
            output::write_report(report_file.as_deref(), units, || page)?;
        }
        if *printed == Format::Table {
            output::print_page(page, units)?;
        }
        // Freeing a large model piece by piece takes longer than ending the process.
        std::mem::forget(model);
        Ok(())
    }
}

/// Runs the model, streaming CSV to each target. The outer error is that of writing.
fn run_with_csv(model: &mut Model, observers: &mut Observers<'_>, targets: &[Option<&Path>]) -> Result<Result<()>> {
    let Some((&target, others)) = targets.split_first() else { return Ok(model.run(observers)) };
    let mut outcome = Ok(Ok(()));
    let written = output::deliver(target, |out: &mut dyn Write| {
        let mut csv = CsvResults::new(out);
        outcome = run_with_csv(model, &mut Observers::of(observers).and(&mut csv), others);
        csv.finish()?;
        // A CSV file has no place to say that it is incomplete, so none is left.
        if matches!(outcome, Ok(Ok(()))) { Ok(()) } else { Err(std::io::ErrorKind::Interrupted.into()) }
    });
    if matches!(outcome, Ok(Ok(()))) { written.map(Ok) } else { outcome }
}
