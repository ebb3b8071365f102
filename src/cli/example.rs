//! `leat example`.

use std::path::{Path, PathBuf};

use clap::builder::PossibleValuesParser;

use super::output;
use leat_core::{Result, Warning};
use leat_io::{Document, extension};
use leat_report::page::Page;
use leat_report::table::Table;
use leat_report::write_json;
use leat_studies::examples::{self, EXAMPLES};

/// List the built-in examples, or write one out to edit
#[derive(clap::Args)]
#[command(after_help = "Example: leat example loch-turret -o scheme.json")]
pub(super) struct Example {
    /// The example to write [default: list them]
    #[arg(value_parser = PossibleValuesParser::new(EXAMPLES.iter().map(|example| example.name)))]
    name: Option<String>,
    /// Write it to this file instead of printing it
    #[arg(short, long, value_name = "FILE", requires = "name")]
    output: Option<PathBuf>,
    #[command(flatten)]
    format: output::TableOrJson,
}

impl Example {
    pub fn run(self) -> Result<()> {
        if let Some(example) = self.name.as_deref().and_then(examples::find) {
            return match &self.output {
                Some(path) => save(example.name, &example.text(), path),
                None => output::print(&example.text()),
            };
        }
        if self.format.is_json {
            let list = serde_json::json!({"examples": EXAMPLES});
            return output::deliver(None, |out| write_json(out, "leat-examples", &list, &[] as &[Warning]));
        }
        let mut page = Page::new("Examples");
        page.table(Table::of_pairs(EXAMPLES.iter().map(|example| (example.name, example.description.to_owned()))));
        output::print_page(page, output::Units::Si)
    }
}

/// Writes an example as it is, or converts a network to `.inp`.
fn save(name: &str, text: &str, path: &Path) -> Result<()> {
    output::protect(&[], &[Some(path)])?;
    let extension = extension(path);
    if extension == "inp" {
        return Document::parse(name, text)?
            .save(path)
            .map(|warnings| output::tell_warnings(&warnings, output::Units::Si));
    }
    let (kind, extensions) = match text.starts_with('{') {
        true if text.contains("\"FeatureCollection\"") => ("GeoJSON", &["geojson", "json"][..]),
        true => ("JSON", &["json"][..]),
        false => ("a table in plain text", &["csv", "tpo", "txt"][..]),
    };
    if !extensions.contains(&extension.as_str()) {
        output::tell("warning", &format!("{} will hold {kind}, which its extension does not say", path.display()));
    }
    output::deliver(Some(path), |out| out.write_all(text.as_bytes()))
}
