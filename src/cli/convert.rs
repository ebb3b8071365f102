//! `leat convert`.

use std::path::PathBuf;

use super::input::Encoding;
use super::output::{self, Units};
use leat_core::Result;
use leat_core::wording::count;
use leat_io::{Detail, Document};
use leat_report::write_json;

/// Convert a network between native JSON, EPANET's .inp and GIS layers
#[derive(clap::Args)]
#[command(after_help = "Example: leat convert town.inp town.json")]
pub(super) struct Convert {
    /// The file to read
    input: PathBuf,
    /// The file to write: .json, .inp, .geojson or .gpkg
    #[arg(value_parser = output::path_ending_in(&["json", "inp", "geojson", "gpkg"]))]
    output: PathBuf,
    #[command(flatten)]
    placement: super::Placement,
    #[command(flatten)]
    format: output::TableOrJson,
    #[arg(from_global)]
    encoding: Encoding,
}

impl Convert {
    pub fn run(self, units: Units) -> Result<()> {
        output::protect(&[Some(&self.input)], &[Some(&self.output)])?;
        let mut document = Document::load(&self.input, Detail::Whole, &self.encoding.context())?;
        document.set_crs(self.placement.crs.as_deref())?;
        let warnings = [document.warnings.clone(), document.save(&self.output)?].concat();
        let (nodes, links) = (document.network.nodes.len(), document.network.links.len());
        output::tell_warnings(&warnings, units);
        if units == Units::Us {
            output::tell("note", "--units is for tables, and does not change the units of the file that is written");
        }
        if self.format.is_json {
            let counts = serde_json::json!({"nodes": nodes, "links": links});
            return output::deliver(None, |out| write_json(out, "leat-conversion", &counts, &warnings));
        }
        output::print(&format!("{}: {}, {}\n", self.output.display(), count(nodes, "node"), count(links, "link")))
    }
}
