//! `leat recover`.

use std::path::{Path, PathBuf};

use super::Timing;
use super::assumptions::Assumptions;
use super::input::{Encoding, run_job};
use super::output::{self, Presentation, Units, path_ending_in};
use super::recover_log::LogFlags;
use leat_core::{Error, Result};
use leat_io::extension;
use leat_io::{Context, Document};
use leat_studies::retrofit::{self, Retrofit};

/// Find what turbines would earn in place of valves and break-pressure tanks
#[derive(clap::Args)]
#[command(after_help = "Example: leat recover town.inp --export-price 0.14 --report study.html")]
pub(super) struct Recover {
    /// A native .json file, an EPANET .inp file or a GIS file [default: the built-in Loch Turret scheme]
    network: Option<PathBuf>,
    #[command(flatten)]
    timing: Timing,
    /// Write the retrofitted network (.inp or .json), or the sites (.csv, .geojson or .gpkg)
    #[arg(short, long, value_name = "FILE", value_parser = path_ending_in(&["inp", "json", "csv", "geojson", "gpkg"]))]
    output: Option<PathBuf>,
    /// Write every junction's surplus head and power
    #[arg(long, value_name = "FILE.csv", value_parser = path_ending_in(&["csv"]))]
    nodes: Option<PathBuf>,
    #[command(flatten)]
    presentation: Presentation,
    #[command(flatten)]
    placement: super::Placement,
    #[command(flatten)]
    logs: LogFlags,
    #[command(flatten)]
    assumptions: Assumptions,
    #[arg(from_global)]
    encoding: Encoding,
}

impl Recover {
    pub fn run(self, units: Units) -> Result<()> {
        self.check_paths()?;
        let outputs = [&self.output, &self.nodes, &self.presentation.report].map(Option::as_deref);
        let mut study = run_job(self.encoding, &outputs, |context| self.study(context)).map_err(with_hint)?;

        if let Some(path) = &self.output {
            write_output(path, &mut study)?;
        }
        if let Some(path) = &self.nodes {
            output::deliver(Some(path), |out| study.write_nodes_csv(out))?;
        }
        let mut hint = "Change an assumption with --set KEY=VALUE.".to_owned();
        if !self.logs.is_given() {
            hint += " --duration sets the length of the run, and --nodes FILE.csv lists every junction's surplus.";
        }
        self.presentation.show_with_hint(&study, Some(&hint), units)?;
        // The turbine study is shown even where the taps cannot be made fair.
        study.fair_shares_error().cloned().map_or(Ok(()), Err)
    }

    /// Refuses the mixes of files that no study could serve.
    fn check_paths(&self) -> Result<()> {
        let refuse = |path: &Path, message| Err(Error::at(path.display(), message));
        match (&self.network, self.logs.is_given(), &self.output) {
            (Some(path), ..) if matches!(extension(path).as_str(), "csv" | "xlsx" | "xls" | "ods") => {
                refuse(path, "is no network. For a logger's file, write --log before it")
            }
            (_, true, Some(path)) => match extension(path).as_str() {
                "csv" => Ok(()),
                "geojson" | "gpkg" => refuse(path, "a log has no place on a map. Write a .csv file"),
                _ => refuse(path, "a log has no network to retrofit. Write a .csv file, or print --format json"),
            },
            _ => Ok(()),
        }
    }

    fn study(&self, context: &Context<'_>) -> Result<Retrofit> {
        if self.logs.is_given() {
            return self.logs.study(self.assumptions.settings(None, context)?, context);
        }
        let document = self.document(context)?;
        output::check_layer(self.output.as_deref(), &document)?;
        self.assumptions.settings(Some(&document), context)?.run(&document, context)
    }

    fn document(&self, context: &Context<'_>) -> Result<Document> {
        let mut document = match &self.network {
            Some(path) => context.load(path)?,
            None => {
                output::tell(
                    "note",
                    "no network was given, so this is the built-in Loch Turret scheme; `leat example loch-turret` prints it",
                );
                retrofit::loch_turret()?
            }
        };
        document.set_crs(self.placement.crs.as_deref())?;
        self.timing.apply(&mut document.network)?;
        Ok(document)
    }
}

/// Writes what the extension asks for. Its warnings are shown with the study's own.
fn write_output(path: &Path, study: &mut Retrofit) -> Result<()> {
    let warnings = match extension(path).as_str() {
        "csv" => return output::write_outcome(path, study),
        "geojson" | "gpkg" => {
            let (layer, warnings) = study.sites_layer(path)?;
            output::deliver(Some(path), |out| out.write_all(&layer))?;
            warnings
        }
        _ => study.save_network(path)?,
    };
    study.add_warnings(warnings);
    Ok(())
}

/// Shows the flag for a missing exchange rate.
fn with_hint(mut error: Error) -> Error {
    if let Error::Input(problems) = &mut error {
        for problem in problems {
            if let Some((_, code)) = problem.message.rsplit_once("the setting exchange_rates.") {
                problem.message = format!("{}, as in --set exchange_rates.{code}=RATE", problem.message);
            }
        }
    }
    error
}
