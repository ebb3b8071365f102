//! The built-in sample files, and the JSON schemas of leat's own formats.

use leat_core::Code;
use leat_io::native::{network_schema, schema_text};
use leat_samples as samples;
use schemars::{JsonSchema, Schema};
use serde::Serialize;

use crate::building_storage::BuildingStorageSettings;
use crate::import::ImportSettings;
use crate::pico_hydro::PicoHydroSettings;
use crate::pumped_storage::PumpedStorageSettings;
use crate::retrofit::RetrofitSettings;
use crate::solar::SolarSettings;
use crate::surge::SurgeSettings;
use crate::wastewater::WastewaterSettings;

/// A file that is built into leat.
#[derive(Debug, Clone, Copy, Serialize)]
pub struct Example {
    /// The name that [`find`] takes.
    pub name: &'static str,
    /// What it holds, in a phrase.
    pub description: &'static str,
    #[serde(skip)]
    content: Content,
}

#[derive(Debug, Clone, Copy)]
enum Content {
    Sample(&'static str),
    Schema(fn() -> Schema),
    WarningCodes,
}

impl Example {
    /// The text of the file.
    pub fn text(&self) -> String {
        match self.content {
            Content::Sample(text) => text.into(),
            Content::Schema(schema) => schema_text(&schema()),
            Content::WarningCodes => warning_codes(),
        }
    }
}

/// The example with this name.
pub fn find(name: &str) -> Option<&'static Example> {
    EXAMPLES.iter().find(|example| example.name == name)
}

/// Every example.
pub const EXAMPLES: &[Example] = &[
    sample("loch-turret", "a trunk main with three break-pressure tanks, as built", samples::LOCH_TURRET),
    sample("loch-turret-thesis", "the same main as its study modelled it", samples::LOCH_TURRET_THESIS),
    sample("loch-turret-extension", "a study file with its extension cases", samples::LOCH_TURRET_EXTENSION),
    sample("hill-town", "a town with a pump, a tank, rules and a PRV, over two days", samples::HILL_TOWN),
    sample("valve-log", "a made-up logger file, for recover --log", samples::VALVE_LOG),
    sample("catalogue", "made-up machines and prices, for recover --catalog", samples::CATALOGUE),
    sample(
        "hill-town-trip",
        "a surge event: the hill town's booster trips, with an air vessel",
        samples::HILL_TOWN_TRIP,
    ),
    schema("surge-schema", "the JSON schema of a surge event", schema_of::<SurgeSettings>),
    sample("valley-pipes", "the pipes of a made-up town, for import", samples::VALLEY_PIPES),
    sample("valley-points", "its source, valves, customers and spot heights", samples::VALLEY_POINTS),
    schema("network-schema", "the JSON schema of a network file", network_schema),
    schema("study-schema", "the JSON schema of a study file", schema_of::<RetrofitSettings>),
    schema("mapping-schema", "the JSON schema of a GIS mapping", schema_of::<ImportSettings>),
    sample("ridge-villages", "a made-up branched scheme, for design pipes", samples::RIDGE_VILLAGES),
    sample("pe-prices", "polyethylene pipes at illustrative prices, for design pipes", samples::PE_PRICES),
    sample("gufu", "a made-up solar village of 48 houses, for design village", samples::GUFU),
    sample("survey", "a made-up survey sheet to fill in, for design village", samples::SURVEY),
    sample("hillside", "a made-up NeatWork survey, for design village", samples::HILLSIDE),
    sample("village-prices", "made-up prices of small PVC pipe, for design village", samples::VILLAGE_PRICES),
    sample("solar-pump", "a solar pump for 48 houses, for design solar", samples::SOLAR_PUMP),
    sample("solar-weather", "a made-up year of hourly weather for it", samples::SOLAR_WEATHER),
    sample("solar-pumps", "the Gufu study's pumps, for design solar --catalog", samples::SOLAR_PUMPS),
    sample("borehole-pumps", "made-up submersible pumps for heads to 200 m", samples::BOREHOLE_PUMPS),
    schema("solar-schema", "the JSON schema of a solar pump study", schema_of::<SolarSettings>),
    sample("pumped-storage", "a published design that stores 120 MWh, for store", samples::PUMPED_STORAGE),
    sample(
        "pumped-storage-search",
        "three sites and made-up parts and prices, for store",
        samples::PUMPED_STORAGE_SEARCH,
    ),
    schema("pumped-storage-schema", "the JSON schema of a pumped-storage study", schema_of::<PumpedStorageSettings>),
    sample("building-storage", "a roof tank and gravity pistons in a tower, for store", samples::BUILDING_STORAGE),
    schema(
        "building-storage-schema",
        "the JSON schema of a building-storage study",
        schema_of::<BuildingStorageSettings>,
    ),
    sample("wastewater", "a turbine on the drains of 23 floors, for store", samples::WASTEWATER),
    sample("water-meter", "two made-up weeks of that building's meter", samples::WATER_METER),
    schema("wastewater-schema", "the JSON schema of a wastewater study", schema_of::<WastewaterSettings>),
    sample("pico-hydro", "a 250 W Pelton wheel under a small reservoir, for store", samples::PICO_HYDRO),
    schema("pico-hydro-schema", "the JSON schema of a pico hydro study", schema_of::<PicoHydroSettings>),
    Example { name: "warning-codes", description: "what each warning code means", content: Content::WarningCodes },
];

const fn sample(name: &'static str, description: &'static str, text: &'static str) -> Example {
    Example { name, description, content: Content::Sample(text) }
}

const fn schema(name: &'static str, description: &'static str, make: fn() -> Schema) -> Example {
    Example { name, description, content: Content::Schema(make) }
}

fn schema_of<File: JsonSchema>() -> Schema {
    schemars::schema_for!(File)
}

/// The manual's page on warnings, in Markdown.
fn warning_codes() -> String {
    let mut page = String::from(
        "# Warnings\n\n\
         A warning leaves a result standing, but its reader should know of it. There is one warning for a condition,\n\
         however long it lasts. In JSON it has a `code`, a `message`, the `ids` concerned, and where they apply\n\
         `first_time_s` and `last_time_s`. `leat example warning-codes` prints this page.\n",
    );
    for (subject, codes) in Code::BY_SUBJECT {
        page += &format!("\n## {subject}\n\n| Code | Meaning |\n|---|---|\n");
        for code in *codes {
            let (first, rest) = code.meaning().split_at(1);
            page += &format!("| `{}` | {}{rest} |\n", code.name(), first.to_uppercase());
        }
    }
    page
}
