//! The examples that the page offers. Each is a few of the built-in sample files.

use serde::Serialize;

#[derive(Serialize)]
pub(super) struct Example {
    pub title: &'static str,
    description: &'static str,
    /// The study that it is an example of.
    study: &'static str,
    /// Each is named after its sample.
    pub files: &'static [&'static str],
}

const fn example(
    title: &'static str,
    study: &'static str,
    files: &'static [&'static str],
    description: &'static str,
) -> Example {
    Example { title, description, study, files }
}

#[rustfmt::skip]
pub(super) const EXAMPLES: &[Example] = &[
    example("Hill town", "fire_flow", &["hill-town.json"], "A pump, a tank and a PRV, over two days"),
    example("Loch Turret", "recover", &["loch-turret.json"], "A trunk main with three break-pressure tanks"),
    example("A valve's log", "recover", &["valve-log.csv"], "A day of flows and pressures at a PRV"),
    example("Valley layers", "import", &["valley-pipes.geojson", "valley-points.geojson"], "The GIS export of a small town"),
    example("A village survey", "village", &["survey.csv", "village-prices.csv"], "A spring, four tap stands and a price list"),
    example("Gufu", "village", &["gufu.json"], "48 houses on a solar pump"),
    example("A pump trip", "surge", &["hill-town.json", "hill-town-trip.json"], "The hill town's booster, with an air vessel"),
    example("Ridge villages", "pipes", &["ridge-villages.json", "pe-prices.csv"], "A branched scheme and its price list"),
    example("A solar pump", "solar", &["solar-pump.json"], "A day's water for 48 houses"),
    example("Pumped storage", "storage", &["pumped-storage.json"], "120 MWh of solar energy"),
    example("A tower", "storage", &["building-storage.json"], "A roof tank and gravity pistons"),
    example("A building's drains", "storage", &["wastewater.json"], "A turbine under 23 floors"),
    example("Pico hydro", "storage", &["pico-hydro.json"], "A 250 W Pelton wheel"),
];
