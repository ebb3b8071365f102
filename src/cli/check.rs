//! `leat check`.

use std::path::PathBuf;

use serde::Serialize;

use super::input::Encoding;
use super::output;
use leat_core::wording::count;
use leat_core::{Error, Problem, Result};
use leat_io::{Detail, Document};
use leat_report::write_json;

/// List every problem in a network file, without solving it
#[derive(clap::Args)]
#[command(after_help = "Example: leat check town.inp")]
pub(super) struct Check {
    /// A native .json file, an EPANET .inp file or a GIS file
    network: PathBuf,
    #[command(flatten)]
    format: output::TableOrJson,
    #[arg(from_global)]
    encoding: Encoding,
}

#[derive(Serialize)]
struct Findings<'a> {
    valid: bool,
    problems: &'a [Problem],
}

impl Check {
    pub fn run(self, units: output::Units) -> Result<()> {
        let loaded = Document::load(&self.network, Detail::Whole, &self.encoding.context());
        let (problems, warnings) = match &loaded {
            Ok(document) => {
                (&[][..], document.warnings.iter().cloned().chain(document.network.unreachable()).collect())
            }
            Err(Error::Input(problems)) => (&problems[..], Vec::new()),
            Err(other) => return Err(other.clone()),
        };
        if self.format.is_json {
            let findings = Findings { valid: problems.is_empty(), problems };
            output::deliver(None, |out| write_json(out, "leat-check", &findings, &warnings))?;
        } else if let Ok(document) = &loaded {
            warnings.iter().for_each(|warning| output::tell("warning", &warning.in_units(units.into())));
            let [nodes, links] =
                [count(document.network.nodes.len(), "node"), count(document.network.links.len(), "link")];
            output::print(&format!(
                "{}: {nodes}, {links}, no errors, {}\n",
                self.network.display(),
                count(warnings.len(), "warning")
            ))?;
        }
        loaded.map(drop)
    }
}
