//! The settings of a solar pump: a study of their own, or part of a village's.

use std::ops::RangeInclusive;

use crate::design::solar::{Array, Climate, Duty, MAX_PANELS, MonthlyFigures, Mounting, Panel, Solar, Weather};
use crate::formats::currency;
use crate::formats::native::ranges::{HEAD, MONEY, hours, take, within};
use crate::formats::native::source::read_whole;
use crate::formats::native::values::{Flow, Id, Length, Power, Share, Temperature, Time};
use crate::formats::native::{entry, plausibility};
use crate::formats::number::tidy;
use crate::formats::pump_catalogue::{self, MAX_PUMPS, PumpList, Specification, UsualPump};
use crate::formats::units::DAY;
use crate::formats::weather::{self, USUAL_AIR_TEMPERATURE};
use crate::physics::JOULES_PER_KWH;
use crate::wording::{count, litres_per_second, rounded};
use crate::{Error, Result, Warning};

pub(crate) const STUDY_PUMPS: &str = include_str!("../../../../networks/solar-pumps.csv");
/// The currency of those pumps, and of the usual panel.
const USUAL_CURRENCY: &str = "USD";
const USUAL_PRICE_PER_WATT: f64 = 1.0;
const USUAL_PUMPING_HOURS: f64 = 8.0;
const FLOW: RangeInclusive<f64> = 1e-7..=100.0;

entry! {
    #[derive(Default)]
    SolarPanel {
        ;
        /// Rated. Default 300 W.
        power: Power,
        /// Of one panel with its stand. Default: an illustrative 1 USD a watt.
        price: f64,
        /// The power lost for each kelvin, with either sign. Default 0.4 %.
        temperature_coefficient: Share,
        /// The data sheet's NOCT. Default 45 °C.
        nominal_cell_temperature: Temperature,
        /// What is left after dust, wiring, mismatch and ageing. Default 85 %.
        derating: Share,
    }

    PumpOnOffer {
        name: Id,
        /// The most electrical power that it takes.
        power: Power,
        max_head: Length,
        price: f64;
        /// Below this it is throttled. Default 0.
        min_head: Length,
        /// Default: what its power allows.
        max_flow: Flow,
        /// From wire to water, at `power`. Default: `pump_efficiency`.
        efficiency: Share,
        /// Points of [power, efficiency] at less than full power. It stands still below the least.
        part_load: Vec<(Power, Share)>,
    }

    /// A site's sun, and the panels and pumps on offer. It needs monthly figures, a weather file or both.
    #[derive(Default)]
    SolarSettings {
        ;
        /// In degrees, negative in the south. Default: the weather file's.
        latitude: f64,
        /// The mean kWh/m² a day on the level, from January to December.
        sun_kwh_per_m2_day: Vec<f64>,
        /// Each month's clearness index: that light as a share of the light above the air.
        clearness: Vec<Share>,
        /// Each month's mean, over day and night. Default 25 °C.
        air_temperature: Vec<Temperature>,
        /// An EPW, TMY3, PVGIS or NSRDB file to run the year on. Without monthly figures it sizes the design too.
        /// Its path is relative to this file.
        weather: String,
        /// In degrees from level. Default: the best for the worst month.
        tilt: f64,
        /// Where the panels face, in degrees clockwise from north. Default: due south or north.
        azimuth: f64,
        /// The share of the light that the ground reflects. Default 20 %.
        albedo: Share,
        panel: SolarPanel,
        /// The number of panels is a multiple of this. Default 1.
        panels_in_series: u32,
        /// A number of panels to check. Default: the fewest that are enough.
        panels: u32,
        /// Default, where there is no `pump_catalogue` either: the Gufu study's, at its prices in USD of 2014.
        pumps: Vec<PumpOnOffer>,
        /// A CSV file of pumps. Its path is relative to this file.
        pump_catalogue: String,
        /// From wire to water, for a pump that states none. Default 45 %.
        pump_efficiency: Share,
        /// The share of its power that a pump with no `part_load` needs to run at all. Default 10 %.
        pump_start: Share,
        /// The controller, cables and works. Default 0.
        other_cost: f64,
        /// A code such as "INR". Prices are never converted.
        currency: String,
    }

    /// A solar pump for a day's water at a head.
    #[derive(Default)]
    #[schemars(title = "leat solar pump")]
    SolarStudy {
        ;
        #[serde(rename = "$schema")]
        schema: String,
        /// "leat-solar".
        format: String,
        /// 1.
        version: f64,
        title: String,
        /// The water needed, such as "24 m3/d". Required.
        demand: Flow,
        /// How many share the storage.
        households: u32,
        /// The design flow gives the day's water in this time. Default 8 h.
        pumping_time: Time,
        /// The pump's head at the design flow. Required.
        head: Length,
        /// The part of `head` that is height. The rest goes with the square of the flow. Default: all of it.
        lift: Length,
        /// The most that the well or spring can give. Default: no limit.
        source_yield: Flow,
        solar: SolarSettings,
    }
}

impl SolarStudy {
    pub fn read(name: &str, text: &str) -> Result<Self> {
        read_whole(name, text, "leat-solar")
    }

    /// The settings that are valid but probably mistyped.
    pub fn doubts(&self) -> Vec<Warning> {
        let of_demand = self.demand.and_then(|demand| plausibility::of_daily_demand(demand.0, self.households));
        of_demand.into_iter().chain(plausibility::of_settings(self)).collect()
    }

    pub fn duty(&self) -> Result<Duty, String> {
        within("households", self.households, 1.0..=1e7)?;
        let demand = self.demand.ok_or("no demand is given. Give one such as --demand 24m3/d")?.0;
        if !(1e-7..=0.5).contains(&demand) {
            return Err(format!(
                "demand is {} m³ a day. Give it with a unit, as in \"24 m3/d\"",
                rounded(demand * DAY)
            ));
        }
        let head = within("head", self.head.or(self.lift), 0.01..=*HEAD.end())?;
        let head = head.ok_or("no head is given. Give one such as --head 16m")?.0;
        let hours = hours("pumping_time", self.pumping_time, 0.5..=24.0)?.unwrap_or(USUAL_PUMPING_HOURS);
        let mut duty = Duty {
            daily_volume: tidy(demand * DAY),
            flow: demand * 24.0 / hours,
            head,
            lift: head,
            max_flow: f64::INFINITY,
        };
        take! { self;
            lift: 0.0..=head => duty.lift;
            source_yield: FLOW => duty.max_flow;
        }
        if duty.flow > duty.max_flow {
            let [flow, most] = [duty.flow, duty.max_flow].map(litres_per_second);
            return Err(format!("the design flow is {flow}, and source_yield only {most}. Give a longer pumping_time"));
        }
        Ok(duty)
    }
}

impl SolarSettings {
    /// `place` stands for these settings in messages. `attachment` gives the name and text of a file that they name.
    pub fn resolve(
        &self,
        place: &str,
        specific_weight: f64,
        attachment: impl Fn(&str) -> Result<(String, String)>,
    ) -> Result<Solar> {
        let placed = |message| Error::at(place, message);
        let mut warnings = Vec::new();
        within("latitude", self.latitude, -90.0..=90.0).map_err(placed)?;
        let mut weather = None;
        if let Some((name, text)) = self.weather.as_deref().map(&attachment).transpose()? {
            let (read, doubts) = weather::read(&name, &text, self.latitude)?;
            weather = Some(read);
            warnings.extend(doubts);
        }
        let climate = self.climate(weather.as_ref(), &mut warnings).map_err(placed)?;

        let file = match self.pump_catalogue.as_deref() {
            None if self.pumps.is_none() => Some(("the study's pumps".into(), STUDY_PUMPS.into())),
            path => path.map(&attachment).transpose()?,
        };
        let PumpList { pumps: mut offered, currency: priced_in, warnings: of_list } =
            file.map_or(Ok(Default::default()), |(name, text)| pump_catalogue::read(&name, &text))?;
        warnings.extend(of_list);
        offered.extend(self.pumps.iter().flatten().map(PumpOnOffer::specification));
        let currency = self.currency(priced_in, &mut warnings).map_err(placed)?;

        let solar = self.equip(climate, &offered, specific_weight, &mut warnings);
        let mut solar = solar.map_err(placed)?;
        (solar.weather, solar.currency, solar.warnings) = (weather, currency, warnings);
        Ok(solar)
    }

    fn climate(&self, weather: Option<&Weather>, warnings: &mut Vec<Warning>) -> Result<Climate, String> {
        /// About a hundred kilometres.
        const NEARBY: f64 = 1.0;
        if let Some((site, weather)) = self.latitude.zip(weather)
            && (site - weather.latitude).abs() > NEARBY
        {
            let message =
                format!("the site is at latitude {site}, but {} is from {}", weather.source, weather.latitude);
            warnings.push(Warning::new("weather_elsewhere", message));
        }
        let light = monthly("sun_kwh_per_m2_day", self.sun_kwh_per_m2_day.as_deref(), 0.0..=12.0)?;
        let clearness = monthly("clearness", self.clearness.as_deref(), 0.0..=1.0)?;
        let temperature = monthly("air_temperature", self.air_temperature.as_deref(), -70.0..=50.0)?;
        if light[0].or(clearness[0]).is_none() {
            if temperature[0].is_some() {
                warnings
                    .push(Warning::new("not_used", "air_temperature is not used without monthly figures of the sun"));
            }
            return weather.map(Climate::of_weather).ok_or_else(|| {
                "nothing gives the sun. Give a weather file, or sun_kwh_per_m2_day or clearness for each month".into()
            });
        }
        if temperature[0].is_none() {
            let message = format!("no air_temperature is given, so every month has {USUAL_AIR_TEMPERATURE} °C");
            warnings.push(Warning::new("usual_temperature", message));
        }
        let figures = (0..12).map(|month| MonthlyFigures {
            light: light[month].map(|kwh| kwh * JOULES_PER_KWH),
            clearness: clearness[month],
            air_temperature: temperature[month].unwrap_or(USUAL_AIR_TEMPERATURE),
        });
        let latitude = self.latitude.or(weather.map(|weather| weather.latitude));
        Climate::of_months(latitude.ok_or("monthly figures need a latitude")?, &figures.collect::<Vec<_>>())
    }

    /// The one currency that all the prices are in, if any is named.
    fn currency(&self, of_pumps: Option<String>, warnings: &mut Vec<Warning>) -> Result<Option<String>, String> {
        if self.pumps.is_none() && self.pump_catalogue.is_none() {
            let message = "no pumps are given, so those of the Gufu study are offered, at its prices in USD of 2014";
            warnings.push(Warning::new("usual_pumps", message));
        }
        let has_panel_price = self.panel.as_ref().is_some_and(|panel| panel.price.is_some());
        if !has_panel_price {
            let message = format!(
                "no panel.price is given, so an illustrative {USUAL_PRICE_PER_WATT} {USUAL_CURRENCY} a watt is taken"
            );
            warnings.push(Warning::new("usual_panel_price", message));
        }
        let named = [
            ("the currency is", self.currency.as_deref().map(currency::code)),
            ("the pumps are priced in", of_pumps),
            ("the default panel.price is in", (!has_panel_price).then(|| USUAL_CURRENCY.into())),
        ];
        let mut named = named.into_iter().filter_map(|(what, code)| Some((what, code?)));
        let Some((first, code)) = named.next() else { return Ok(None) };
        match named.find(|(_, other)| *other != code) {
            Some((second, other)) => {
                Err(format!("{first} {code}, but {second} {other}. Give all prices in one currency"))
            }
            None => Ok(Some(code)),
        }
    }

    fn equip(
        &self,
        climate: Climate,
        offered: &[Specification],
        specific_weight: f64,
        warnings: &mut Vec<Warning>,
    ) -> Result<Solar, String> {
        let mut mounting = Mounting { tilt: None, azimuth: None, albedo: 0.2 };
        let mut usual = UsualPump { efficiency: 0.45, start: 0.1 };
        take! { self;
            tilt: 0.0..=90.0 => mounting.tilt;
            azimuth: 0.0..=360.0 => mounting.azimuth;
            albedo: 0.0..=1.0 => mounting.albedo;
            pump_efficiency: 0.01..=1.0 => usual.efficiency;
            pump_start: 0.0..=0.9 => usual.start;
        }
        within("the number of pumps", Some(offered.len() as f64), 1.0..=MAX_PUMPS as f64)?;
        let unrated = offered.iter().filter(|pump| pump.points.iter().any(|point| point.1.is_none())).count();
        if unrated > 0 && self.pump_efficiency.is_none() {
            let (pumps, percent) = (count(unrated, "pump"), rounded(100.0 * usual.efficiency));
            let message = format!("no efficiency is stated for {pumps}, so {percent} % from wire to water is taken");
            warnings.push(Warning::new("usual_efficiency", message));
        }
        let pumps = offered.iter().map(|pump| pump.pump(usual)).collect::<Result<_, _>>()?;
        let panel = self.panel.clone().unwrap_or_default().resolve().map_err(|message| format!("panel.{message}"))?;
        let mut solar = Solar::new(Array::best(panel, mounting, &climate), climate, pumps, specific_weight);
        take! { self; other_cost: MONEY => solar.other_cost; }
        solar.panels = within("panels", self.panels, 1.0..=MAX_PANELS.into())?;
        solar.panels_in_series = within("panels_in_series", self.panels_in_series, 1.0..=100.0)?.unwrap_or(1);
        match solar.panels {
            Some(panels) if panels % solar.panels_in_series != 0 => {
                Err("panels is no multiple of panels_in_series".into())
            }
            _ => Ok(solar),
        }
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

impl SolarPanel {
    fn resolve(&self) -> Result<Panel, String> {
        let mut panel = Panel {
            power: 300.0,
            price: 0.0,
            temperature_coefficient: 0.004,
            nominal_cell_temperature: 45.0,
            derating: 0.85,
        };
        if let Some(Share(number)) = self.temperature_coefficient.filter(|share| (0.1..1.0).contains(&share.0.abs())) {
            return Err(format!("temperature_coefficient is {number}. For per cent, write \"{number} %\""));
        }
        take! { self;
            power: 5.0..=1e5 => panel.power;
            temperature_coefficient: -0.01..=0.01 => panel.temperature_coefficient;
            nominal_cell_temperature: 20.0..=80.0 => panel.nominal_cell_temperature;
            derating: 0.3..=1.0 => panel.derating;
        }
        // Data sheets write the loss as a negative gain.
        panel.temperature_coefficient = panel.temperature_coefficient.abs();
        panel.price = within("price", self.price, MONEY)?.unwrap_or(USUAL_PRICE_PER_WATT * panel.power);
        Ok(panel)
    }
}

impl PumpOnOffer {
    fn specification(&self) -> Specification {
        let part_load = self.part_load.iter().flatten().map(|(power, efficiency)| (power.0, Some(efficiency.0)));
        Specification {
            name: self.name.0.clone(),
            price: self.price,
            min_head: self.min_head.map(Into::into),
            max_head: self.max_head.0,
            max_flow: self.max_flow.map(Into::into),
            points: part_load.chain([(self.power.0, self.efficiency.map(Into::into))]).collect(),
        }
    }
}
