//! The `leat` command: arguments and wiring.

#[cfg(feature = "app")]
mod app;
mod assumptions;
mod check;
mod completions;
mod convert;
mod design;
mod example;
mod fireflow;
mod hints;
mod import;
mod input;
mod output;
mod progress;
mod recover;
mod recover_log;
mod signals;
mod solve;
mod store;
mod surge;

use std::ffi::OsString;
use std::process::ExitCode;
use std::str::FromStr;

use clap::{Parser, Subcommand};
use serde_json::Value;

use self::output::Units;
use leat_core::network::{Network, Stepping, Subject};
use leat_core::{Error, Result};
use leat_io::{native, units};

/// Solves water networks, and finds what turbines would earn in them.
#[derive(Parser)]
#[command(
    name = "leat",
    version,
    after_help = "Example: leat recover --report study.html\n\nExit status: 0 done, 1 bad input, 2 bad usage, 3 no solution."
)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// The units of tables, charts, maps and warnings. JSON and CSV stay in SI
    #[arg(long, global = true, default_value = "si", ignore_case = true, help_heading = "Display")]
    units: Units,
    /// The encoding of input files that are not Unicode, such as windows-1251 or gbk
    #[arg(
        id = "encoding",
        long = "encoding",
        global = true,
        value_name = "NAME",
        default_value = "auto",
        help_heading = "Input"
    )]
    _encoding: input::Encoding,
}

#[derive(Subcommand)]
enum Command {
    #[cfg(feature = "app")]
    App(app::App),
    Solve(solve::Solve),
    Surge(Box<surge::Surge>),
    Fireflow(Box<fireflow::Fireflow>),
    Recover(Box<recover::Recover>),
    Design(Box<design::Design>),
    Store(store::Store),
    Import(Box<import::Import>),
    Check(check::Check),
    Convert(convert::Convert),
    Example(example::Example),
    Completions(completions::Completions),
}

/// Runs the command line of this process.
pub fn main() -> ExitCode {
    run(std::env::args_os().collect()).into()
}

/// Runs a command line, whose first word is the program's name, and returns the exit status.
pub fn run(arguments: Vec<OsString>) -> u8 {
    let Arguments { command, units, .. } =
        Arguments::try_parse_from(arguments).unwrap_or_else(|error| output::exit_with_usage(&error));
    let outcome = match command {
        #[cfg(feature = "app")]
        Command::App(command) => command.run(units),
        Command::Solve(command) => command.run(units),
        Command::Surge(command) => command.run(units),
        Command::Fireflow(command) => command.run(units),
        Command::Recover(command) => command.run(units),
        Command::Design(command) => command.run(units),
        Command::Store(command) => command.run(units),
        Command::Example(command) => command.run(),
        Command::Import(command) => command.run(units),
        Command::Check(command) => command.run(units),
        Command::Convert(command) => command.run(units),
        Command::Completions(command) => command.run(),
    };
    let Err(error) = outcome else { return 0 };
    output::tell_error(&error);
    if matches!(error, Error::Input(_)) { 1 } else { 3 }
}

#[derive(clap::Args)]
struct Placement {
    /// The coordinate system of the network's positions, for GIS layers, such as EPSG:27700
    #[arg(long, value_name = "SYSTEM")]
    crs: Option<String>,
}

/// How a network is simulated.
#[derive(clap::Args)]
struct Timing {
    /// How long to simulate, such as 48h; 0s is one instant [default: the file's]
    #[arg(long, value_name = "TIME", value_parser = duration)]
    duration: Option<u64>,
    /// How tank levels are advanced [default: epanet for .inp files, accurate for others]
    #[arg(long, value_name = "METHOD")]
    stepping: Option<SteppingWord>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum SteppingWord {
    /// Flows hold for each whole step, as in EPANET
    Epanet,
    /// The error is controlled, and a full tank throttles its inlet
    Accurate,
}

impl Timing {
    fn apply(&self, network: &mut Network) -> Result<()> {
        network.set_duration(self.duration.unwrap_or(network.times.duration));
        network.set_stepping(match self.stepping {
            Some(SteppingWord::Epanet) => Stepping::Epanet,
            Some(SteppingWord::Accurate) => Stepping::Accurate,
            None => network.times.stepping,
        });
        network.validate_part(Subject::Whole)
    }
}

/// Reads a quantity from a flag, where a number alone would be a guess at its unit.
fn with_unit<T>(text: &str, example: &str, parse: impl Fn(&str) -> Result<T, String>) -> Result<T, String> {
    match units::split(text)? {
        (number, "") if number != 0.0 => Err(format!("give a unit too, as in {example}")),
        _ => parse(text),
    }
}

/// Reads a number that has no unit from a flag, as `0,14` or `50 000`.
fn number(text: &str) -> Result<f64, String> {
    match units::split(text)? {
        (number, "") => Ok(number),
        _ => Err("it must be a number alone".into()),
    }
}

/// A parser for a flag that needs a unit, as `example` has.
fn quantity<T: FromStr<Err = String>>(example: &'static str) -> impl Fn(&str) -> Result<T, String> + Clone {
    move |text| with_unit(text, example, str::parse)
}

/// `a.b=c` as a change to settings. The value is JSON if it can be, and text if not.
fn assignment(text: &str) -> Result<Value, String> {
    let (path, value) = text.split_once('=').ok_or("write it as KEY=VALUE")?;
    // In a text such as `5 #2`, the # starts no comment.
    let may_be_json = value.trim_start().starts_with(['[', '{']) || !value.contains(['#', '/']);
    let strict = native::strict(value).filter(|_| may_be_json);
    let value = serde_json::from_str(strict.as_deref().unwrap_or(value)).unwrap_or_else(|_| value.into());
    Ok(leat_studies::settings::nested(path, value))
}

/// An object of flags, without those that were not given.
fn without_nulls(mut flags: Value) -> Value {
    if let Some(keys) = flags.as_object_mut() {
        keys.retain(|_, value| !value.is_null());
    }
    flags
}

fn duration(text: &str) -> Result<u64, String> {
    with_unit(text, "48h", units::parse_seconds)
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use clap::CommandFactory;

    use super::*;

    /// `command` and all that are under it.
    fn family(command: &clap::Command) -> Vec<clap::Command> {
        [command.clone()].into_iter().chain(command.get_subcommands().flat_map(family)).collect()
    }

    #[test]
    fn every_help_has_an_example_that_parses() {
        Arguments::command().debug_assert();
        for mut command in family(&Arguments::command()) {
            let (name, help) = (command.get_name().to_owned(), command.get_after_help().map(ToString::to_string));
            let example = help.as_deref().and_then(|help| help.strip_prefix("Example: ")?.lines().next());
            let words: Vec<_> = example.unwrap_or_default().split(' ').take_while(|&word| word != ">").collect();
            assert!(words.contains(&name.as_str()), "{name} has no example");
            assert!(command.render_help().to_string().contains("Example: leat"));
            Arguments::try_parse_from(words).unwrap_or_else(|error| panic!("{name}: {error}"));
            for argument in command.get_arguments() {
                assert!(argument.get_help().is_some(), "{name}: {} has no help", argument.get_id());
            }
        }
    }

    #[test]
    fn a_flag_is_written_alike_in_every_command() {
        let mut spellings = HashMap::new();
        for command in family(&Arguments::command()) {
            for flag in command.get_arguments() {
                let spelling = format!("{:?}", (flag.get_long(), flag.get_short(), flag.get_all_aliases()));
                for name in flag.get_long_and_visible_aliases().into_iter().flatten() {
                    let first = spellings.entry(name.to_owned()).or_insert_with(|| spelling.clone());
                    assert_eq!(*first, spelling, "--{name} of {}", command.get_name());
                }
            }
        }
        assert_eq!(spellings["catalog"], spellings["catalogue"]);
    }
}
