//! `leat example`.

use std::path::{Path, PathBuf};

use clap::builder::PossibleValuesParser;

use super::output;
use crate::formats::{Document, extension, native};
use crate::report::page::Page;
use crate::report::table::Table;
use crate::studies::retrofit::{LOCH_TURRET, RetrofitSettings};
use crate::{Result, report};

/// A name, what it is, and its text.
pub(super) type Entry = (&'static str, &'static str, fn() -> String);

/// An example that is a file in `networks/`.
macro_rules! embedded {
    ($name:literal, $file:literal, $description:literal) => {
        ($name, $description, || include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/networks/", $file)).into())
    };
}
pub(super) use embedded;

const EXAMPLES: &[Entry] = &[
    ("loch-turret", "a trunk main with three break-pressure tanks, as built", || LOCH_TURRET.into()),
    embedded!("loch-turret-thesis", "loch-turret-thesis.json", "the same main as its study modelled it"),
    embedded!("loch-turret-extension", "loch-turret-extension.study.json", "a study file with its extension cases"),
    embedded!("hill-town", "hill-town.json", "a town with a pump, a tank, rules and a PRV, over two days"),
    embedded!("valve-log", "valve-log.csv", "a made-up logger file, for recover --log"),
    embedded!("catalogue", "catalogue.csv", "made-up machines and prices, for recover --catalog"),
    embedded!("valley-pipes", "valley-pipes.geojson", "the pipes of a made-up town, for import"),
    embedded!("valley-points", "valley-points.geojson", "its source, valves, customers and spot heights"),
    ("network-schema", "the JSON schema of a network file", || native::schema_text(&native::network_schema())),
    ("study-schema", "the JSON schema of a study file", schema::<RetrofitSettings>),
    ("mapping-schema", "the JSON schema of a GIS mapping", schema::<crate::studies::import::ImportSettings>),
];

fn examples() -> impl Iterator<Item = &'static Entry> {
    [&[EXAMPLES][..], super::design::EXAMPLES, super::store::EXAMPLES].concat().into_iter().flatten()
}

pub(super) fn schema<File: schemars::JsonSchema>() -> String {
    native::schema_text(&schemars::schema_for!(File))
}

/// List the built-in examples, or write one out to edit
#[derive(clap::Args)]
#[command(after_help = "Example: leat example loch-turret -o scheme.json")]
pub(super) struct Example {
    /// The example to write [default: list them]
    #[arg(value_parser = PossibleValuesParser::new(examples().map(|(name, ..)| name)))]
    name: Option<String>,
    /// Write it to this file instead of printing it
    #[arg(short, long, value_name = "FILE", requires = "name")]
    output: Option<PathBuf>,
    #[command(flatten)]
    format: output::TableOrJson,
}

impl Example {
    pub fn run(self) -> Result<()> {
        if let Some((name, _, text)) = examples().find(|(name, ..)| Some(*name) == self.name.as_deref()) {
            return match &self.output {
                Some(path) => save(name, &text(), path),
                None => output::print(&text()),
            };
        }
        if self.format.is_json {
            let describe =
                |(name, description, _): &Entry| serde_json::json!({"name": name, "description": description});
            let examples: Vec<_> = examples().map(describe).collect();
            return output::deliver(None, |out| {
                report::write_json(
                    out,
                    "leat-examples",
                    &serde_json::json!({"examples": examples}),
                    &[] as &[crate::Warning],
                )
            });
        }
        let mut page = Page::new("Examples");
        page.table(Table::of_pairs(examples().map(|&(name, description, _)| (name, description.to_owned()))));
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
