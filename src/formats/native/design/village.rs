//! The settings of a village supply: `village` in a network file.

use super::super::ranges::{HEAD, MONEY, hours, take, within};
use super::super::values::{Flow, Gauge, Length, Share, Time};
use super::super::{choice, entry};
use super::solar::SolarSettings;
use crate::design::pipes::{Catalogue, PipeSize};
use crate::design::village::Scheme;
use crate::recovery::equity::{Kind, Stock, Tube};
use crate::wording::rounded;

choice!(RestrictorKind for Kind { Tubing, Orifice });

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

    /// What is asked of a village supply, and what it can be built from. All prices are in one currency.
    #[derive(Default)]
    VillageSettings {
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
        /// How much of the time the pipes are to keep their pressure, and give an open tap more than too little.
        /// Default 90 %.
        service_quality: Share,
        /// How far the houses' heights may be wrong against each other. Default 0.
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
        /// A CSV file of pipes and prices, in place of `pipes`. Its path is relative to this file.
        catalogue: String,
        /// With neither these nor a catalogue, the pipes stay as they are.
        pipes: Vec<PipeOnOffer>,
        /// Pipe is sold in lengths of this. Default 6 m.
        stock_length: Length,
        /// Give the transmission line and each of this many tiers one size. Default: any sizes in any pipe.
        tiers: u32,
        /// Have a solar pump chosen.
        solar: SolarSettings,
        /// How long each day the taps draw from a solar pump. Default 8 h.
        supply_time: Time,
    }
}

const BORE: std::ops::RangeInclusive<f64> = 1e-4..=0.1;
const FLOW: std::ops::RangeInclusive<f64> = 1e-8..=0.05;
const MAX_STOCK: f64 = 500.0;

impl VillageSettings {
    /// The scheme without what needs the network or another file: its pipes and its solar pump.
    pub fn resolve(&self) -> Result<Scheme, String> {
        let mut scheme = Scheme::default();
        let terms = &mut scheme.terms;
        take! { self;
            spread: 0.005..=1.0 => terms.limit;
            flow: FLOW => terms.flow;
            tap: FLOW => terms.tap;
            open_share: 0.01..=1.0 => terms.open_share;
            low_share: 0.0..=0.9 => terms.low_share;
            service_quality: 0.1..=1.0 => terms.service_quality;
            level_error: HEAD => terms.level_error;
            stock_length: 0.0..=1e3 => scheme.stock_length;
        }
        terms.draws = within("draws", self.draws, 10.0..=1e6)?.map(|draws| draws as usize);
        terms.seed = self.seed.map_or(terms.seed, Into::into);
        self.resolve_stock(&mut terms.stock)?;
        scheme.tiers = within("tiers", self.tiers, 1.0..=5.0)?.map(|tiers| tiers as usize);
        let hours = hours("supply_time", self.supply_time, 0.1..=24.0)?;
        scheme.supply_time = hours.map_or(scheme.supply_time, |hours| hours * 3600.0);
        Ok(scheme)
    }

    fn resolve_stock(&self, stock: &mut Stock) -> Result<(), String> {
        take! { self;
            least_bore: 0.0..=*BORE.end() => stock.least_bore;
            cut_step: 1e-3..=10.0 => stock.step;
            longest_tubing: stock.step..=1e4 => stock.longest;
            orifice_price: MONEY => stock.orifice_price;
            discharge_coefficient: 0.1..=1.0 => stock.discharge_coefficient;
        }
        stock.kind = self.restrictor.map_or(stock.kind, Into::into);
        stock.most_plates =
            within("most_plates", self.most_plates, 1.0..=20.0)?.map_or(stock.most_plates, |most| most as usize);
        if let Some(tubing) = &self.tubing {
            stock.tubes = tubing.iter().map(|tubing| Tube { bore: tubing.bore.0, price: tubing.price }).collect();
        }
        if let Some(orifices) = &self.orifices {
            stock.orifices = orifices.iter().map(|bore| bore.0).collect();
        }
        within("the number of bores", Some((stock.tubes.len() + stock.orifices.len()) as f64), 0.0..=MAX_STOCK)?;
        for bore in stock.tubes.iter().map(|tube| tube.bore).chain(stock.orifices.iter().copied()) {
            within("a restrictor's bore in metres", Some(bore), BORE)?;
        }
        stock.tubes.iter().try_for_each(|tube| within("the price of tubing", Some(tube.price), MONEY).map(drop))?;
        match stock.bores()[..] {
            [] => {
                Err(format!("no restrictor in stock is as wide as least_bore, {} mm", rounded(1e3 * stock.least_bore)))
            }
            _ => Ok(()),
        }
    }

    /// The pipes that are listed in the settings themselves.
    pub fn listed_pipes(&self, specific_weight: f64) -> Result<Option<Catalogue>, String> {
        let Some(pipes) = &self.pipes else { return Ok(None) };
        within("the number of pipes", Some(pipes.len() as f64), 1.0..=MAX_STOCK)?;
        let mut sizes: Vec<PipeSize> = Vec::new();
        for (index, pipe) in pipes.iter().enumerate() {
            if sizes.iter().any(|size| size.name == pipe.name) {
                return Err(format!("pipes[{index}]: another has the name \"{}\"", pipe.name));
            }
            sizes.push(pipe.size(specific_weight).map_err(|message| format!("pipes[{index}]: {message}"))?);
        }
        sizes.sort_by(|a, b| a.bore.total_cmp(&b.bore));
        Ok(Some(Catalogue { sizes, currency: None }))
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
            ..self.clone()
        }
    }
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
        })
    }
}
