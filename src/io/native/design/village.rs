//! The settings of a village supply: `village` in a network file.

use super::super::entry;
use super::super::ranges::{HEAD, MONEY, hours, within};
use super::super::values::{Flow, Gauge, Id, Length, Share, Time, Velocity};
use super::solar::SolarSection;
use crate::pipe_catalogue::{PipeCatalogue, PipeSize};
use crate::units::DAY;
use leat_core::wording::rounded;

/// What dissipates a house's surplus head.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[cfg_attr(feature = "schemas", derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum RestrictorKind {
    /// A length of narrow tubing.
    Tubing,
    /// One or more orifice plates in series.
    Orifice,
}

entry! {
    Tubing {
        bore: Length,
        /// For each metre.
        price: f64;
    }

    /// A row of a pipe catalogue.
    PipeOnOffer {
        name: String,
        bore: Length,
        /// For each metre.
        price: f64;
        /// The greatest pressure that it may hold.
        rating: Gauge,
        /// Default: that of the pipe which it replaces.
        roughness: Length,
        hazen_williams: f64,
        /// Of a tee, an elbow or a reducer. Default: that of one metre.
        fitting_price: f64,
    }

    /// The price of one of each. One that is left out is estimated from the price of pipe.
    #[derive(Default)]
    PartPrices {
        ;
        tee: f64,
        reducer: f64,
        tap: f64,
        valve: f64,
        air_valve: f64,
        washout: f64,
        break_pressure_tank: f64,
        /// For each cubic metre of a storage tank.
        tank_per_m3: f64,
    }

    /// What is asked of a village supply, and what it can be built from. All prices are in one currency.
    #[derive(Default)]
    #[cfg_attr(feature = "schemas", schemars(rename = "VillageSettings"))]
    VillageSection {
        ;
        /// The greatest spread (most − least) / mean of the taps' flows. Default 0.1.
        spread: Share,
        /// What each open tap should give. Default: its junction's demand, or else 0.1 L/s.
        flow: Flow,
        /// What a bare tap gives at 1 m of pressure. Default: its junction's emitter, or else 0.14 L/s,
        /// or more where that would lose over 5 m.
        tap: Flow,
        /// The chance that a tap is open. Default 100 %.
        open_share: Share,
        /// How many sets of open taps the design is tuned on. Default: enough to open each tap 2,000 times.
        draws: u32,
        /// Default 1.
        seed: u32,
        /// Less than this share of the design flow is too little. Default 50 %.
        low_share: Share,
        /// How much of the time the pipes are to keep the least pressure, and give an open tap more than too little.
        /// Default 90 %.
        service_quality: Share,
        /// How much of the time a main may be under suction. Default 3 %.
        max_suction: Share,
        /// How much of the time an open tap may be dry. Default: no limit of its own.
        max_dry: Share,
        /// The least pressure at a house while its tap is open. Default: what its tap needs.
        min_pressure: Gauge,
        /// The least pressure along the mains, where the ground allows it. Default: `min_pressure`.
        transit_pressure: Gauge,
        /// The greatest static pressure at a tap. Default: none, with a warning above 60 m.
        max_pressure: Gauge,
        /// The greatest velocity in a pipe, at the service quality. Default: none.
        max_velocity: Velocity,
        /// Place break-pressure tanks where they are needed or save money. Default false.
        add_tanks: bool,
        /// The number of people today. Default: the daily demand is what the taps give in `supply_time`.
        people: u32,
        /// What each person uses. Default 45 L/d.
        per_person: Flow,
        /// The growth of the population in a year. Default 0.
        growth: Share,
        /// The years of growth to design for. Default 20.
        design_years: u32,
        /// What the source gives in the dry season. Default: as much as is drawn.
        r#yield: Flow,
        /// The use in each of the 24 hours from midnight, in any unit. Default: a morning and an evening peak.
        daily_pattern: Vec<f64>,
        /// The share of a day's demand that a new tank holds beyond what the day needs. Default 10 %.
        reserve: Share,
        /// The tanks that are yet to be built, whose volume the design chooses.
        new_tanks: Vec<Id>,
        prices: PartPrices,
        /// How far the surveyed heights may be wrong against each other. Default 0.
        level_error: Length,
        /// Default `tubing`.
        restrictor: RestrictorKind,
        /// Anything narrower would clog. Default 2 mm.
        least_bore: Length,
        /// Default: 4.76, 6.35 and 9.53 mm, at illustrative prices.
        tubing: Vec<Tubing>,
        /// Tubing is cut in multiples of this. Default 0.05 m.
        cut_step: Length,
        /// At one tap. Default 100 m.
        longest_tubing: Length,
        /// The bores in stock. Default 1 to 6 mm, in steps of 1 mm.
        orifices: Vec<Length>,
        /// Default 1, which is illustrative.
        orifice_price: f64,
        /// Of an orifice. Default 0.61.
        discharge_coefficient: f64,
        /// In a row at one tap. Default 6.
        most_plates: u32,
        /// A price list of pipes, in place of `pipes`. Its path is relative to this file.
        catalogue: String,
        /// With neither these nor a catalogue, the pipes stay as they are.
        pipes: Vec<PipeOnOffer>,
        /// Pipe is sold in lengths of this. Default 6 m.
        stock_length: Length,
        /// Give the transmission line and each of this many tiers one size. Default: any sizes in any pipe.
        tiers: u32,
        /// Have a solar pump chosen.
        solar: SolarSection,
        /// How long each day a solar pump runs, and the taps draw if `people` is not set. Default 8 h.
        supply_time: Time,
        /// Also design for spreads of 0.05, 0.1, 0.2 and 0.4, for the report's curve of cost against equity.
        /// Default false.
        cost_curve: bool,
    }
}

const BORE: std::ops::RangeInclusive<f64> = 1e-4..=0.1;
const FLOW: std::ops::RangeInclusive<f64> = 1e-8..=0.05;
const MAX_STOCK: f64 = 500.0;

impl VillageSection {
    /// Checks the settings that need neither the network nor another file.
    pub fn check(&self) -> Result<(), String> {
        within("spread", self.spread, 0.005..=1.0)?;
        within("flow", self.flow, FLOW)?;
        within("tap", self.tap, FLOW)?;
        within("open_share", self.open_share, 0.01..=1.0)?;
        within("low_share", self.low_share, 0.0..=0.9)?;
        within("service_quality", self.service_quality, 0.1..=1.0)?;
        within("level_error", self.level_error, HEAD)?;
        within("stock_length", self.stock_length, 0.0..=1e3)?;
        within("draws", self.draws, 10.0..=1e6)?;
        self.check_restrictors()?;
        self.check_scheme()?;
        within("tiers", self.tiers, 1.0..=5.0)?;
        hours("supply_time", self.supply_time, 0.1..=24.0)?;
        Ok(())
    }

    fn check_scheme(&self) -> Result<(), String> {
        within("max_suction", self.max_suction, 0.0..=0.9)?;
        within("max_dry", self.max_dry, 0.0..=0.9)?;
        within("max_velocity", self.max_velocity, 0.01..=100.0)?;
        within("people", self.people, 1.0..=1e7)?;
        within("per_person in litres a day", self.per_person.map(|flow| flow.0 * 1e3 * DAY), 1.0..=2000.0)?;
        within("growth in per cent", self.growth.map(|share| 100.0 * share.0), -10.0..=20.0)?;
        within("design_years", self.design_years, 0.0..=100.0)?;
        within("yield in litres a second", self.r#yield.map(|flow| 1e3 * flow.0), 1e-4..=1e4)?;
        within("reserve", self.reserve, 0.0..=10.0)?;
        if let Some(hours) = &self.daily_pattern
            && !(hours.len() == 24 && hours.iter().all(|hour| MONEY.contains(hour)) && hours.iter().sum::<f64>() > 0.0)
        {
            return Err("daily_pattern needs 24 numbers, none of them negative and not all zero".into());
        }
        let PartPrices { tee, reducer, tap, valve, air_valve, washout, break_pressure_tank, tank_per_m3 } =
            self.prices.clone().unwrap_or_default();
        [tee, reducer, tap, valve, air_valve, washout, break_pressure_tank, tank_per_m3]
            .into_iter()
            .try_for_each(|price| within("one of the prices", price, MONEY).map(drop))
    }

    fn check_restrictors(&self) -> Result<(), String> {
        within("least_bore", self.least_bore, 0.0..=*BORE.end())?;
        within("cut_step", self.cut_step, 1e-3..=10.0)?;
        within("longest_tubing", self.longest_tubing, self.cut_step_or_default()..=1e4)?;
        within("orifice_price", self.orifice_price, MONEY)?;
        within("discharge_coefficient", self.discharge_coefficient, 0.1..=1.0)?;
        within("most_plates", self.most_plates, 1.0..=20.0)?;
        let (tubing, orifices) = (self.tubing_or_default(), self.orifices_or_default());
        let tubing_bores: Vec<f64> = tubing.iter().map(|tube| tube.bore.0).collect();
        within("the number of bores", Some((tubing.len() + orifices.len()) as f64), 0.0..=MAX_STOCK)?;
        for &bore in tubing_bores.iter().chain(&orifices) {
            within("a restrictor's bore in metres", Some(bore), BORE)?;
        }
        for tube in &tubing {
            within("the price of tubing", Some(tube.price), MONEY)?;
        }
        let bores = if self.restrictor == Some(RestrictorKind::Orifice) { orifices } else { tubing_bores };
        let least_bore = self.least_bore_or_default();
        if !bores.iter().any(|&bore| is_wide_enough(bore, least_bore)) {
            return Err(format!("no restrictor in stock is as wide as least_bore, {} mm", rounded(1e3 * least_bore)));
        }
        Ok(())
    }

    // A file is checked as it is read, so the four defaults that the check depends on are part of the format.

    pub fn least_bore_or_default(&self) -> f64 {
        self.least_bore.map_or(2e-3, f64::from)
    }

    pub fn cut_step_or_default(&self) -> f64 {
        self.cut_step.map_or(0.05, f64::from)
    }

    pub fn tubing_or_default(&self) -> Vec<Tubing> {
        // The bores are 3/16, 1/4 and 3/8 inch.
        let usual = [(4.76e-3, 0.4), (6.35e-3, 0.5), (9.53e-3, 0.8)];
        self.tubing.clone().unwrap_or_else(|| usual.map(|(bore, price)| Tubing { bore: Length(bore), price }).into())
    }

    pub fn orifices_or_default(&self) -> Vec<f64> {
        match &self.orifices {
            Some(bores) => bores.iter().map(|bore| bore.0).collect(),
            None => (1..=6).map(|millimetres| f64::from(millimetres) * 1e-3).collect(),
        }
    }

    /// The pipes that are listed in the settings themselves.
    pub fn listed_pipes(&self, specific_weight: f64) -> Result<Option<PipeCatalogue>, String> {
        let Some(pipes) = &self.pipes else { return Ok(None) };
        within("the number of pipes", Some(pipes.len() as f64), 1.0..=MAX_STOCK)?;
        let mut sizes: Vec<PipeSize> = Vec::new();
        for (index, pipe) in pipes.iter().enumerate() {
            if sizes.iter().any(|size| size.name == pipe.name && size.bore == pipe.bore.0) {
                return Err(format!("pipes[{index}]: another has the name \"{}\"", pipe.name));
            }
            sizes.push(pipe.size(specific_weight).map_err(|message| format!("pipes[{index}]: {message}"))?);
        }
        Ok(Some(PipeCatalogue::new(sizes, None)))
    }

    /// What still holds for the network once it is designed.
    pub fn as_built(&self) -> Self {
        Self {
            catalogue: None,
            pipes: None,
            stock_length: None,
            tiers: None,
            solar: None,
            supply_time: None,
            cost_curve: None,
            add_tanks: None,
            min_pressure: None,
            max_velocity: None,
            max_dry: None,
            new_tanks: None,
            ..self.clone()
        }
    }
}

/// Whether a restrictor's bore is at least `least_bore`, allowing for the rounding of a unit conversion.
pub fn is_wide_enough(bore: f64, least_bore: f64) -> bool {
    bore >= least_bore * (1.0 - 1e-9)
}

impl PipeOnOffer {
    fn size(&self, specific_weight: f64) -> Result<PipeSize, String> {
        within("bore in metres", Some(self.bore), 1e-3..=2.0)?;
        within("price", Some(self.price), MONEY)?;
        let rating = self.rating.map(|rating| rating.0.metres(specific_weight));
        Ok(PipeSize {
            name: self.name.clone(),
            bore: self.bore.0,
            price: self.price,
            rating: within("rating in metres of water", rating, 1.0..=1e4)?,
            roughness: within("roughness in metres", self.roughness, 0.0..=self.bore.0 / 10.0)?.map(Into::into),
            hazen_williams: within("hazen_williams", self.hazen_williams, 10.0..=200.0)?,
            fitting_price: within("fitting_price", self.fitting_price, MONEY)?,
            sold_length: None,
        })
    }
}
