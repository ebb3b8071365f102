//! `leat completions`.

use clap::CommandFactory;
use clap_complete::Shell;

use super::{Arguments, output};
use leat_core::Result;

/// Print a script that lets a shell complete leat's commands and flags
#[derive(clap::Args)]
#[command(after_help = "Example: leat completions bash > ~/.local/share/bash-completion/completions/leat")]
pub(super) struct Completions {
    /// The shell that will read it
    shell: Shell,
}

impl Completions {
    pub fn run(self) -> Result<()> {
        // The generator panics if it cannot write, as into a closed pipe.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Arguments::command(), "leat", &mut script);
        output::deliver(None, |out| out.write_all(&script))
    }
}
