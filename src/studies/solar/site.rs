//! A site's solar resource and equipment, read from a `solar` section. Its defaults and checks are all here.

use std::ops::RangeInclusive;

use super::array::{Array, Mounting, Panel};
use super::climate::{Climate, MonthlyMeans, Weather};
use super::pump::{PumpDefaults, SolarPump};
use super::sizing::MAX_PANELS;
use leat_core::physics::JOULES_PER_KWH;
use leat_core::wording::{count, percent};
use leat_core::{Code, Error, Result, Warning};
use leat_io::Context;
use leat_io::currency;
use leat_io::native::design::solar::{PumpOnOffer, SolarPanel, SolarSection};
use leat_io::native::ranges::{MONEY, take, within};
use leat_io::native::values::{Id, Share};
use leat_io::pump_catalogue::{self, MAX_PUMPS, PumpCatalogue, PumpSpecification};
use leat_io::weather::{self, DEFAULT_AIR_TEMPERATURE};

/// The pumps of the Gufu study, as CSV. They are offered where no others are given.
const DEFAULT_PUMPS: &str = leat_samples::SOLAR_PUMPS;
/// Made-up submersible pumps, which are offered with those and start at the head where those end.
const BOREHOLE_PUMPS: &str = leat_samples::BOREHOLE_PUMPS;
/// The currency of those pumps, and of the default panel.
const DEFAULT_CURRENCY: &str = "USD";
const DEFAULT_PRICE_PER_WATT: f64 = 1.0;

/// A site with its solar resource, and the equipment on offer.
#[derive(Debug, Clone)]
pub(crate) struct SolarSite {
    pub array: Array,
    pub climate: Climate,
    pub weather: Option<Weather>,
    pub pumps: Vec<SolarPump>,
    /// Panels come in multiples of this.
    pub panels_in_series: u32,
    /// A number of panels to use, whether it is enough or not.
    pub panels: Option<u32>,
    /// The cost of the controller, cables and whatever else any installation needs.
    pub other_cost: f64,
    pub currency: Option<String>,
    /// Of the water, in N/m³.
    pub specific_weight: f64,
    /// What was assumed in reading the section and its files.
    pub warnings: Vec<Warning>,
    /// The section with every default filled in. What the design chooses, such as the tilt, stays open.
    pub section_used: SolarSection,
    /// For each month, the power of one panel in W, and for how many seconds of the mean day it holds.
    pub(super) panel_power: Vec<Vec<(f64, f64)>>,
}

impl SolarSite {
    /// Checks a section, reads the files that it names, and chooses the tilt.
    /// `place` stands for the section in messages.
    pub fn new(section: &SolarSection, place: &str, specific_weight: f64, context: &Context<'_>) -> Result<Self> {
        let placed = |message: String| Error::at(place, message);
        let mut warnings = Vec::new();
        within("latitude", section.latitude, -90.0..=90.0).map_err(placed)?;
        let weather = read_weather(section, context, &mut warnings)?;
        let climate = climate(section, weather.as_ref(), &mut warnings).map_err(placed)?;

        let mut catalogue = read_pumps(section, context, &mut warnings)?;
        warnings.append(&mut catalogue.warnings);
        catalogue.pumps.extend(section.pumps.iter().flatten().map(PumpSpecification::from));
        let currency = currency(section, catalogue.currency, &mut warnings).map_err(placed)?;
        let equipment = Equipment::new(section, &catalogue.pumps, &mut warnings).map_err(placed)?;

        let mut section_used = equipment.filled_in(section, &catalogue.pumps);
        section_used.latitude.get_or_insert(climate.latitude);
        section_used.currency.clone_from(&currency);
        if !climate.is_measured {
            section_used.air_temperature.get_or_insert(vec![DEFAULT_AIR_TEMPERATURE.into(); 12]);
        }

        let Equipment { panel, mounting, pumps, panels, panels_in_series, other_cost, .. } = equipment;
        let array = Array::best(panel, mounting, &climate, context.monitor)?;
        let of_months = climate.months.iter().map(|month| month.iter().map(|sky| (array.output(sky), sky.seconds)));
        Ok(Self {
            panel_power: of_months.map(Iterator::collect).collect(),
            array,
            climate,
            weather,
            pumps,
            panels_in_series,
            panels,
            other_cost,
            currency,
            specific_weight,
            warnings,
            section_used,
        })
    }
}

fn read_weather(section: &SolarSection, context: &Context<'_>, warnings: &mut Vec<Warning>) -> Result<Option<Weather>> {
    let Some(path) = &section.weather else { return Ok(None) };
    let stage = context.monitor.stage("reading the weather", 2);
    let text = context.read_text(path, warnings)?;
    stage.advance(1)?;
    let (record, of_file) = weather::read(path, &text, section.latitude)?;
    warnings.extend(of_file);
    stage.advance(1)?;
    Ok(Some(Weather::new(record)))
}

/// The section's catalogue file, or the default one if the section lists no pumps either.
fn read_pumps(section: &SolarSection, context: &Context<'_>, warnings: &mut Vec<Warning>) -> Result<PumpCatalogue> {
    match (&section.pump_catalogue, &section.pumps) {
        (Some(path), _) => pump_catalogue::read(path, &context.read_text(path, warnings)?),
        (None, None) => {
            let mut catalogue = pump_catalogue::read("the study's pumps", DEFAULT_PUMPS)?;
            catalogue.pumps.extend(pump_catalogue::read("the borehole pumps", BOREHOLE_PUMPS)?.pumps);
            Ok(catalogue)
        }
        (None, Some(_)) => Ok(PumpCatalogue::default()),
    }
}

fn climate(section: &SolarSection, weather: Option<&Weather>, warnings: &mut Vec<Warning>) -> Result<Climate, String> {
    /// In degrees of latitude: about a hundred kilometres.
    const NEARBY: f64 = 1.0;
    if let Some((site, weather)) = section.latitude.zip(weather)
        && (site - weather.latitude).abs() > NEARBY
    {
        let message = format!("the site is at latitude {site}, but {} is from {}", weather.source, weather.latitude);
        warnings.push(Warning::new(Code::WeatherElsewhere, message));
    }
    let ghi = monthly("sun_kwh_per_m2_day", section.sun_kwh_per_m2_day.as_deref(), 0.0..=12.0)?;
    let clearness = monthly("clearness", section.clearness.as_deref(), 0.0..=1.0)?;
    let temperature = monthly("air_temperature", section.air_temperature.as_deref(), -70.0..=50.0)?;
    if ghi[0].or(clearness[0]).is_none() {
        if temperature[0].is_some() {
            warnings
                .push(Warning::new(Code::NotUsed, "air_temperature is not used without monthly figures of the sun"));
        }
        return weather.map(Climate::of_weather).ok_or_else(|| {
            "nothing gives the sun. Give a weather file, or sun_kwh_per_m2_day or clearness for each month".into()
        });
    }
    if temperature[0].is_none() {
        let message = format!("no air_temperature is given, so every month has {DEFAULT_AIR_TEMPERATURE} °C");
        warnings.push(Warning::new(Code::UsualTemperature, message));
    }
    let means = (0..12).map(|month| MonthlyMeans {
        ghi: ghi[month].map(|kwh| kwh * JOULES_PER_KWH),
        clearness: clearness[month],
        air_temperature: temperature[month].unwrap_or(DEFAULT_AIR_TEMPERATURE),
    });
    let latitude = section.latitude.or(weather.map(|weather| weather.latitude));
    Climate::of_months(latitude.ok_or("monthly figures need a latitude")?, &means.collect::<Vec<_>>())
}

/// The one currency that all the prices are in, if any is named.
fn currency(
    section: &SolarSection,
    of_pumps: Option<String>,
    warnings: &mut Vec<Warning>,
) -> Result<Option<String>, String> {
    if section.pumps.is_none() && section.pump_catalogue.is_none() {
        let message = "no pumps are given, so those of the Gufu study are offered, at its prices in USD of 2014, and above 24 m made-up borehole pumps at illustrative prices";
        warnings.push(Warning::new(Code::UsualPumps, message));
    }
    let has_panel_price = section.panel.as_ref().is_some_and(|panel| panel.price.is_some());
    if !has_panel_price {
        let message = format!(
            "no panel.price is given, so an illustrative {DEFAULT_PRICE_PER_WATT} {DEFAULT_CURRENCY} a watt is taken"
        );
        warnings.push(Warning::new(Code::UsualPanelPrice, message));
    }
    let named = [
        ("the currency is", section.currency.as_deref().map(currency::code)),
        ("the pumps are priced in", of_pumps),
        ("the default panel.price is in", (!has_panel_price).then(|| DEFAULT_CURRENCY.into())),
    ];
    let mut named = named.into_iter().filter_map(|(what, code)| Some((what, code?)));
    let Some((first, code)) = named.next() else { return Ok(None) };
    match named.find(|(_, other)| *other != code) {
        Some((second, other)) => Err(format!("{first} {code}, but {second} {other}. Give all prices in one currency")),
        None => Ok(Some(code)),
    }
}

/// A figure for each month, or none for any.
fn monthly<T: Into<f64> + Copy>(
    key: &str,
    figures: Option<&[T]>,
    range: RangeInclusive<f64>,
) -> Result<Vec<Option<f64>>, String> {
    match figures {
        None => Ok(vec![None; 12]),
        Some(figures) if figures.len() != 12 => {
            Err(format!("{key} has {}, and needs 12", count(figures.len(), "figure")))
        }
        Some(figures) => {
            let check =
                |(month, &figure): (usize, &T)| within(&format!("{key}[{month}]"), Some(figure.into()), range.clone());
            figures.iter().enumerate().map(check).collect()
        }
    }
}

/// The section's panels and pumps, checked.
struct Equipment {
    panel: Panel,
    mounting: Mounting,
    pumps: Vec<SolarPump>,
    pump_defaults: PumpDefaults,
    panels: Option<u32>,
    panels_in_series: u32,
    other_cost: f64,
}

impl Equipment {
    fn new(section: &SolarSection, offered: &[PumpSpecification], warnings: &mut Vec<Warning>) -> Result<Self, String> {
        let mut mounting = Mounting { tilt: None, azimuth: None, albedo: 0.2 };
        let mut pump_defaults = PumpDefaults { efficiency: 0.45, start: 0.1 };
        take! { section;
            tilt: 0.0..=90.0 => mounting.tilt;
            azimuth: 0.0..=360.0 => mounting.azimuth;
            albedo: 0.0..=1.0 => mounting.albedo;
            pump_efficiency: 0.01..=1.0 => pump_defaults.efficiency;
            pump_start: 0.0..=0.9 => pump_defaults.start;
        }
        within("the number of pumps", Some(offered.len() as f64), 1.0..=MAX_PUMPS as f64)?;
        let unrated = offered.iter().filter(|pump| pump.points.iter().any(|point| point.1.is_none())).count();
        if unrated > 0 && section.pump_efficiency.is_none() {
            let (pumps, efficiency) = (count(unrated, "pump"), percent(pump_defaults.efficiency));
            let message = format!("no efficiency is stated for {pumps}, so {efficiency} from wire to water is taken");
            warnings.push(Warning::new(Code::UsualEfficiency, message));
        }
        let pumps = offered.iter().map(|pump| SolarPump::new(pump, pump_defaults)).collect::<Result<_, _>>()?;
        let panel = panel(&section.panel.clone().unwrap_or_default()).map_err(|message| format!("panel.{message}"))?;
        let other_cost = within("other_cost", section.other_cost, MONEY)?.unwrap_or(0.0);
        let panels = within("panels", section.panels, 1.0..=MAX_PANELS.into())?;
        let panels_in_series = within("panels_in_series", section.panels_in_series, 1.0..=100.0)?.unwrap_or(1);
        if panels.is_some_and(|panels| panels % panels_in_series != 0) {
            return Err("panels is no multiple of panels_in_series".into());
        }
        Ok(Self { panel, mounting, pumps, pump_defaults, panels, panels_in_series, other_cost })
    }

    /// The section that this was read from, with the defaults that were taken.
    fn filled_in(&self, section: &SolarSection, offered: &[PumpSpecification]) -> SolarSection {
        let mut filled = SolarSection {
            albedo: Some(self.mounting.albedo.into()),
            panel: Some(SolarPanel {
                power: Some(self.panel.power.into()),
                price: Some(self.panel.price),
                temperature_coefficient: Some(self.panel.temperature_coefficient.into()),
                nominal_cell_temperature: Some(self.panel.nominal_cell_temperature.into()),
                derating: Some(self.panel.derating.into()),
            }),
            panels_in_series: Some(self.panels_in_series),
            pump_efficiency: Some(self.pump_defaults.efficiency.into()),
            pump_start: Some(self.pump_defaults.start.into()),
            other_cost: Some(self.other_cost),
            ..section.clone()
        };
        if section.pumps.is_none() && section.pump_catalogue.is_none() {
            filled.pumps = Some(offered.iter().map(default_pump_entry).collect());
        }
        filled
    }
}

/// One of the default pumps, which each have a single point.
fn default_pump_entry(pump: &PumpSpecification) -> PumpOnOffer {
    let (power, efficiency) = pump.points[0];
    PumpOnOffer {
        name: Id(pump.name.clone()),
        power: power.into(),
        max_head: pump.max_head.into(),
        price: pump.price,
        min_head: pump.min_head.map(Into::into),
        max_flow: pump.max_flow.map(Into::into),
        efficiency: efficiency.map(Into::into),
        part_load: None,
    }
}

fn panel(entry: &SolarPanel) -> Result<Panel, String> {
    let mut panel = Panel {
        power: 300.0,
        price: 0.0,
        temperature_coefficient: 0.004,
        nominal_cell_temperature: 45.0,
        derating: 0.85,
    };
    if let Some(Share(number)) = entry.temperature_coefficient.filter(|share| (0.1..1.0).contains(&share.0.abs())) {
        return Err(format!("temperature_coefficient is {number}. For per cent, write \"{number} %\""));
    }
    take! { entry;
        power: 5.0..=1e5 => panel.power;
        temperature_coefficient: -0.01..=0.01 => panel.temperature_coefficient;
        nominal_cell_temperature: 20.0..=80.0 => panel.nominal_cell_temperature;
        derating: 0.3..=1.0 => panel.derating;
    }
    // Data sheets write the loss as a negative gain.
    panel.temperature_coefficient = panel.temperature_coefficient.abs();
    panel.price = within("price", entry.price, MONEY)?.unwrap_or(DEFAULT_PRICE_PER_WATT * panel.power);
    Ok(panel)
}
