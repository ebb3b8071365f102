//! `leat design`.

mod pipes;
mod solar;
mod village;

use super::output::Units;
use leat_core::Result;

/// Design pipe sizes, a village supply or a solar pump at least cost
#[derive(clap::Args)]
#[command(after_help = "Example: leat design village survey.tpo --catalog prices.csv --report design.html")]
pub(super) struct Design {
    #[command(subcommand)]
    subject: Subject,
}

#[derive(clap::Subcommand)]
enum Subject {
    Pipes(Box<pipes::Pipes>),
    Village(Box<village::Village>),
    Solar(Box<solar::Solar>),
}

impl Design {
    pub fn run(self, units: Units) -> Result<()> {
        match self.subject {
            Subject::Pipes(command) => command.run(units),
            Subject::Village(command) => command.run(units),
            Subject::Solar(command) => command.run(units),
        }
    }
}
