//! Where results and messages go.

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::{hints, signals};
use leat_core::no_other_variant;
use leat_core::{Error, Result, Warning, wording::UnitSystem};
use leat_io::gis::export::LayerWriter;
use leat_io::output::{check_writable, resolve, write_whole};
use leat_io::{Document, extension};
use leat_report::Outcome;
use leat_report::page::Page;
use leat_report::terminal::{Printable, printable};

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(super) enum Format {
    /// Short tables for people
    Table,
    /// One JSON document
    Json,
    /// One CSV table
    Csv,
}

#[derive(clap::Args)]
pub(super) struct TableOrJson {
    /// What to print
    #[arg(long = "format", value_name = "FORMAT", default_value = "table", action = clap::ArgAction::Set,
          value_parser = PossibleValuesParser::new(["table", "json"]).map(|word| word == "json"))]
    pub is_json: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(super) enum Units {
    /// Metres, litres a second and cubic metres
    Si,
    /// Feet, psi, gallons a minute and thousands of gallons
    Us,
}

impl From<Units> for UnitSystem {
    fn from(units: Units) -> Self {
        match units {
            Units::Si => Self::Si,
            Units::Us => Self::Us,
        }
    }
}

/// How an outcome is shown.
#[derive(clap::Args)]
pub(super) struct Presentation {
    /// What to print
    #[arg(long, default_value = "table")]
    pub format: Format,
    /// Write the whole report, with its map and charts
    #[arg(long, value_name = "FILE.html", value_parser = path_ending_in(&["html", "htm"]))]
    pub report: Option<PathBuf>,
}

impl Presentation {
    /// Writes the report and prints the outcome.
    pub fn show(&self, outcome: &dyn Outcome, units: Units) -> Result<()> {
        self.show_with_hint(outcome, None, units)
    }

    /// As [`Self::show`], with a paragraph on the command's flags after the printed tables.
    pub fn show_with_hint(&self, outcome: &dyn Outcome, hint: Option<&str>, units: Units) -> Result<()> {
        write_report(self.report.as_deref(), units, || outcome.report())?;
        tell_warnings(outcome.warnings(), units);
        match self.format {
            Format::Table => {
                let mut page = outcome.summary();
                if let Some(hint) = hint {
                    page.heading("Flags");
                    page.text(hint);
                }
                print_page(page, units)
            }
            Format::Json => deliver(None, |out| outcome.write_json(out)),
            Format::Csv => deliver(None, |out| outcome.write_csv(out)),
        }
    }
}

/// Writes an outcome's main table to a `.csv` file, or all of it to a `.json` one.
pub(super) fn write_outcome(path: &Path, outcome: &dyn Outcome) -> Result<()> {
    write_whole(path, |out| match format_of(path) {
        Some(Format::Csv) => outcome.write_csv(out),
        _ => outcome.write_json(out),
    })
}

/// The format that `-o` asks for by its extension.
pub(super) fn format_of(path: &Path) -> Option<Format> {
    match extension(path).as_str() {
        "json" => Some(Format::Json),
        "csv" => Some(Format::Csv),
        _ => None,
    }
}

/// A parser for a path that must have one of these extensions.
pub(super) fn path_ending_in(extensions: &'static [&'static str]) -> impl Fn(&str) -> Result<PathBuf, String> + Clone {
    move |text| match extensions.contains(&extension(Path::new(text)).as_str()) {
        true => Ok(text.into()),
        false => Err(format!("the name must end in .{}", extensions.join(" or ."))),
    }
}

/// Writes to a file, or else to standard output, where a reader that has left is no error.
pub(super) fn deliver(path: Option<&Path>, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    if let Some(path) = path {
        return write_whole(path, fill);
    }
    let stdout = io::stdout().lock();
    let mut out: Box<dyn Write> =
        if stdout.is_terminal() { Box::new(Printable::new(stdout)) } else { Box::new(stdout) };
    match fill(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::input(format!("the results cannot be written: {error}")))
        }
        _ => Ok(()),
    }
}

pub(super) fn print(text: &str) -> Result<()> {
    deliver(None, |out| out.write_all(text.as_bytes()))
}

pub(super) fn print_page(page: Page, units: Units) -> Result<()> {
    print(&page.to_text(width(), units.into()))
}

/// The columns that `COLUMNS` gives, or else those of the terminal.
fn width() -> usize {
    const OF_A_FILE_OR_PIPE: usize = 100;
    const LEAST: usize = 40;
    let stated = std::env::var("COLUMNS").ok().and_then(|columns| columns.parse().ok()).filter(|&columns| columns > 0);
    let measured = || terminal_size::terminal_size_of(io::stdout()).map(|(width, _)| width.0.into());
    stated.or_else(measured).unwrap_or(OF_A_FILE_OR_PIPE).max(LEAST)
}

/// Draws and writes the report, if one is wanted.
pub(super) fn write_report(path: Option<&Path>, units: Units, page: impl FnOnce() -> Page) -> Result<()> {
    path.map_or(Ok(()), |path| write_whole(path, |out| out.write_all(page().to_html(units.into()).as_bytes())))
}

/// Refuses an output that cannot be written, or that would replace an input or another output.
/// Every command calls this before its work starts.
pub(super) fn protect(inputs: &[Option<&Path>], outputs: &[Option<&Path>]) -> Result<()> {
    let mut taken: Vec<PathBuf> = inputs.iter().flatten().map(|path| resolve(path)).collect();
    for output in outputs.iter().flatten() {
        if taken.contains(&resolve(output)) {
            return Err(Error::at(
                output.display(),
                "is an input or another output of this command. Choose another name",
            ));
        }
        signals::clean_up_when_stopped();
        check_writable(output)?;
        taken.push(resolve(output));
    }
    Ok(())
}

/// Refuses a layer as output before the work starts, if the network cannot be placed on a map.
pub(super) fn check_layer(output: Option<&Path>, document: &Document) -> Result<()> {
    if output.is_some_and(leat_io::is_layer_path) {
        LayerWriter::new(&document.network, &document.origin)?;
    }
    Ok(())
}

/// Writes a line to standard error. If that fails there is nobody to tell.
pub(super) fn tell(kind: &str, message: &str) {
    _ = io::stderr().write_all(format!("{kind}: {}\n", printable(message)).as_bytes());
}

/// A long list would push the first entries, which matter most, off the screen.
const MOST_MESSAGES: usize = 25;

pub(super) fn tell_warnings(warnings: &[Warning], units: Units) {
    warnings.iter().take(MOST_MESSAGES).for_each(|warning| tell("warning", &warning.in_units(units.into())));
    if warnings.len() > MOST_MESSAGES {
        tell("warning", &format!("and {} more; --format json lists them all", warnings.len() - MOST_MESSAGES));
    }
    hints::tell_for(warnings.iter().take(MOST_MESSAGES).map(|warning| warning.message.as_str()));
}

#[deny(clippy::wildcard_enum_match_arm)]
pub(super) fn tell_error(error: &Error) {
    match error {
        Error::Input(problems) => {
            problems.iter().for_each(|problem| tell("error", &problem.to_string()));
            hints::tell_for(problems.iter().map(|problem| problem.message.as_str()));
        }
        Error::NoSolution(failure) => tell("error", &failure.to_string()),
        Error::Cancelled => tell("error", &error.to_string()),
        Error::Infeasible(failure) => failure.to_string().lines().for_each(|line| tell("error", line)),
        _ => no_other_variant(),
    }
}

/// Prints the help, the version or a usage error, and ends the process.
pub(super) fn exit_with_usage(error: &clap::Error) -> ! {
    // A usage error quotes the arguments, and a file's name may hold anything.
    let has_controls = std::env::args_os().any(|argument| argument.to_string_lossy().contains(char::is_control));
    if error.use_stderr() && has_controls {
        _ = write!(Printable::new(io::stderr()), "{error}");
        std::process::exit(error.exit_code());
    }
    error.exit()
}
