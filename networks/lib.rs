//! The sample files of this folder, built into the program.

pub const BOREHOLE_PUMPS: &str = include_str!("borehole-pumps.csv");
pub const BUILDING_STORAGE: &str = include_str!("building-storage.json");
pub const CATALOGUE: &str = include_str!("catalogue.csv");
pub const GUFU: &str = include_str!("gufu.json");
pub const HILL_TOWN_TRIP: &str = include_str!("hill-town-trip.json");
pub const HILL_TOWN: &str = include_str!("hill-town.json");
pub const HILLSIDE: &str = include_str!("hillside.tpo");
pub const LOCH_TURRET_EXTENSION: &str = include_str!("loch-turret-extension.study.json");
pub const LOCH_TURRET_THESIS: &str = include_str!("loch-turret-thesis.json");
pub const LOCH_TURRET: &str = include_str!("loch-turret.json");
pub const PE_PRICES: &str = include_str!("pe-prices.csv");
pub const PICO_HYDRO: &str = include_str!("pico-hydro.json");
pub const PUMPED_STORAGE_SEARCH: &str = include_str!("pumped-storage-search.json");
pub const PUMPED_STORAGE: &str = include_str!("pumped-storage.json");
pub const RIDGE_VILLAGES: &str = include_str!("ridge-villages.json");
pub const SOLAR_PUMP: &str = include_str!("solar-pump.json");
pub const SOLAR_PUMPS: &str = include_str!("solar-pumps.csv");
pub const SOLAR_WEATHER: &str = include_str!("solar-weather.csv");
pub const SURVEY: &str = include_str!("survey.csv");
pub const VALLEY_PIPES: &str = include_str!("valley-pipes.geojson");
pub const VALLEY_POINTS: &str = include_str!("valley-points.geojson");
pub const VALVE_LOG: &str = include_str!("valve-log.csv");
pub const VILLAGE_PRICES: &str = include_str!("village-prices.csv");
pub const WASTEWATER: &str = include_str!("wastewater.json");
pub const WATER_METER: &str = include_str!("water-meter.csv");
