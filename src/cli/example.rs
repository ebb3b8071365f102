//! `leat example`.

use std::path::PathBuf;

use clap::builder::PossibleValuesParser;

use super::output;
use crate::formats::native;
use crate::report::page::{Page, Table};
use crate::{Result, report};

pub(super) const LOCH_TURRET: &str = include_str!("../../networks/loch-turret.json");

/// A name, what it is, and its text.
type Entry = (&'static str, &'static str, fn() -> String);

const EXAMPLES: [Entry; 8] = [
    ("loch-turret", "a trunk main with three break-pressure tanks, as built", || LOCH_TURRET.into()),
    ("loch-turret-thesis", "the same main as its study modelled it", || {
        include_str!("../../networks/loch-turret-thesis.json").into()
    }),
    ("loch-turret-extension", "a study file with that study's four extension cases", || {
        include_str!("../../networks/loch-turret-extension.study.json").into()
    }),
    ("hill-town", "a town with a pump, a tank, rules and a PRV, over two days", || {
        include_str!("../../networks/hill-town.json").into()
    }),
    ("valve-log", "a made-up logger file, for recover --log", || include_str!("../../networks/valve-log.csv").into()),
    ("catalogue", "made-up machines and prices, for recover --catalogue", || {
        include_str!("../../networks/catalogue.csv").into()
    }),
    ("network-schema", "the JSON schema of a network file", || native::schema_text(&native::network_schema())),
    ("study-schema", "the JSON schema of a study file", || {
        native::schema_text(&schemars::schema_for!(native::StudySettings))
    }),
];

/// List the built-in examples, or write one out to edit
#[derive(clap::Args)]
#[command(after_help = "Example: leat example loch-turret -o scheme.json")]
pub(super) struct Example {
    /// The example to write [default: list them]
    #[arg(value_parser = PossibleValuesParser::new(EXAMPLES.map(|(name, ..)| name)))]
    name: Option<String>,
    /// Write it to this file instead of printing it
    #[arg(short, long, value_name = "FILE", requires = "name")]
    output: Option<PathBuf>,
    #[command(flatten)]
    format: output::TableOrJson,
}

impl Example {
    pub fn run(self) -> Result<()> {
        if let Some((name, _, text)) = EXAMPLES.iter().find(|(name, ..)| Some(*name) == self.name.as_deref()) {
            return match &self.output {
                Some(path) if crate::formats::extension(path) == "inp" => {
                    crate::Document::parse(name, &text())?.save(path).map(|warnings| output::tell_warnings(&warnings))
                }
                path => output::deliver(path.as_deref(), |out| out.write_all(text().as_bytes())),
            };
        }
        if self.format.is_json {
            let examples =
                EXAMPLES.map(|(name, description, _)| serde_json::json!({"name": name, "description": description}));
            return output::deliver(None, |out| {
                report::write_json(out, "leat-examples", &serde_json::json!({"examples": examples}), &[])
            });
        }
        let mut page = Page::new("Examples");
        page.table(Table::of_pairs(EXAMPLES.map(|(name, description, _)| (name, description.to_owned()))));
        output::print(&page.to_text())
    }
}
