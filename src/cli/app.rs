//! `leat app`.

use std::path::PathBuf;

use super::output::{self, Units};
use leat_core::Result;

/// Open leat in the browser: the map, retrofits, imports, villages and every other study
#[derive(clap::Args)]
#[command(after_help = "Example: leat app town.inp")]
pub(super) struct App {
    /// Files to open at the start. Others can be dropped on the page
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Only print the address
    #[arg(long)]
    no_browser: bool,
    /// The port to listen on [default: any that is free]
    #[arg(long, value_name = "NUMBER")]
    port: Option<u16>,
}

impl App {
    pub fn run(self, units: Units) -> Result<()> {
        let app = leat_app::App::listen(self.port.unwrap_or(0))?;
        self.files.iter().try_for_each(|path| app.open(path))?;
        output::print(&format!("{}\n", app.address()))?;
        output::tell("note", "leat is running at that address. Keep this window open, and press Ctrl-C to stop it");
        if !self.no_browser && app.open_browser().is_err() {
            output::tell("note", "no browser could be started. Copy the address into yours");
        }
        app.serve(units.into())
    }
}
