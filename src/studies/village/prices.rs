//! The prices of fittings, valves, taps and tanks.
//!
//! A price list may be in any currency, so a price that is not given is estimated as that of some metres of pipe.

use leat_io::native::design::village::PartPrices;
use leat_io::pipe_catalogue::{PipeCatalogue, PipeSize};

/// Parts of no particular size are priced by the cheapest pipe that has at least this bore, in metres.
const REFERENCE_BORE: f64 = 0.025;

#[derive(Debug, Clone, Copy)]
pub(super) struct Price {
    pub amount: f64,
    pub is_estimated: bool,
}

impl Price {
    pub fn stated(amount: f64) -> Self {
        Self { amount, is_estimated: false }
    }

    fn stated_or(stated: Option<f64>, estimate: f64) -> Self {
        stated.map_or(Self { amount: estimate, is_estimated: true }, Self::stated)
    }
}

#[derive(Debug, Clone)]
pub(super) struct Prices {
    stated: PartPrices,
    /// Of a metre of the reference pipe.
    reference: f64,
}

impl Prices {
    pub fn new(stated: PartPrices, catalogue: Option<&PipeCatalogue>) -> Self {
        let sizes = catalogue.map_or(&[][..], |catalogue| &catalogue.sizes);
        let wide_enough = sizes.iter().filter(|size| size.bore >= REFERENCE_BORE);
        let cheapest = wide_enough.map(|size| size.price).reduce(f64::min);
        Self { stated, reference: cheapest.or(sizes.last().map(|size| size.price)).unwrap_or(0.0) }
    }

    pub fn tee(&self, size: &PipeSize) -> Price {
        Price::stated_or(self.stated.tee.or(size.fitting_price), size.price)
    }

    pub fn reducer(&self, one: &PipeSize, other: &PipeSize) -> Price {
        let wider = if one.bore >= other.bore { one } else { other };
        Price::stated_or(self.stated.reducer.or(wider.fitting_price), wider.price)
    }

    pub fn valve(&self, size: &PipeSize) -> Price {
        Price::stated_or(self.stated.valve, 6.0 * size.price)
    }

    pub fn tap(&self) -> Price {
        Price::stated_or(self.stated.tap, 4.0 * self.reference)
    }

    pub fn air_valve(&self) -> Price {
        Price::stated_or(self.stated.air_valve, 15.0 * self.reference)
    }

    pub fn washout(&self) -> Price {
        Price::stated_or(self.stated.washout, 10.0 * self.reference)
    }

    pub fn break_pressure_tank(&self) -> Price {
        Price::stated_or(self.stated.break_pressure_tank, 150.0 * self.reference)
    }

    /// `volume` is in m³.
    pub fn tank(&self, volume: f64) -> Price {
        Price::stated_or(self.stated.tank_per_m3.map(|price| price * volume), 100.0 * self.reference * volume)
    }
}
