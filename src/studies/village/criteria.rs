//! What is asked of a village supply and what it can be built from, once its files are read.

use crate::equity::EquityCriteria;
use crate::solar::SolarSite;
use leat_core::physics::Water;
use leat_core::{Error, Result, Warning};
use leat_io::Context;
use leat_io::native::design::village::VillageSection;
use leat_io::native::values::{Length, Time};
use leat_io::pipe_catalogue::{self, PipeCatalogue, PipeSize};
use leat_io::{Document, currency};

const DEFAULT_STOCK_LENGTH: Length = Length(6.0);
const DEFAULT_SUPPLY_TIME: Time = Time(8 * 3600);

#[derive(Debug, Clone)]
pub(super) struct VillageCriteria {
    pub equity: EquityCriteria,
    /// With no catalogue, the pipes stay as they are.
    pub catalogue: Option<PipeCatalogue>,
    /// The length in which pipe is sold, in m.
    pub stock_length: f64,
    /// The most tiers after the transmission line, if each is to have one size.
    pub tiers: Option<usize>,
    pub solar: Option<SolarSite>,
    /// The seconds a day for which the taps draw, and a solar pump runs.
    pub supply_time: f64,
}

impl VillageCriteria {
    /// Checks the settings, and reads the files that they name.
    pub fn new(
        section: &VillageSection,
        document: &Document,
        context: &Context<'_>,
        warnings: &mut Vec<Warning>,
    ) -> Result<Self> {
        let equity = EquityCriteria::of(section)?;
        let specific_weight = Water::new(&document.network.fluid).specific_weight();
        let catalogue = match &section.catalogue {
            Some(path) => {
                let text = context.read_text(path, warnings)?;
                let (catalogue, of_reading) = pipe_catalogue::read(path, &text, specific_weight)?;
                warnings.extend(of_reading);
                Some(catalogue)
            }
            None => section.listed_pipes(specific_weight).map_err(|message| Error::at(&document.name, message))?,
        };
        if section.tiers.is_some() && catalogue.is_none() {
            return Err(Error::input("tiers are sized from a catalogue, and none is given"));
        }
        let solar = section.solar.as_ref().map(|solar| SolarSite::new(solar, "solar", specific_weight, context));
        let criteria = Self {
            equity,
            catalogue,
            stock_length: section.stock_length.unwrap_or(DEFAULT_STOCK_LENGTH).0,
            tiers: section.tiers.map(|tiers| tiers as usize),
            solar: solar.transpose()?,
            supply_time: section.supply_time.unwrap_or(DEFAULT_SUPPLY_TIME).0 as f64,
        };
        if let [Some(pipes), Some(pump)] = criteria.currencies()
            && currency::code(pipes) != pump
        {
            return Err(Error::input(format!(
                "the pipes are priced in {pipes}, but the pump and panels in {pump}. Give all prices in one currency"
            )));
        }
        Ok(criteria)
    }

    /// Fills in the defaults of the section that these criteria came from.
    pub fn fill_in(&self, section: VillageSection) -> VillageSection {
        VillageSection {
            stock_length: Some(Length(self.stock_length)),
            supply_time: Some(Time(self.supply_time as u64)),
            solar: self.solar.as_ref().map(|site| site.section_used.clone()),
            cost_curve: section.cost_curve.or(Some(false)),
            ..self.equity.fill_in(section)
        }
    }

    /// The currencies of the pipes and of the pumping equipment, where they are stated.
    pub fn currencies(&self) -> [Option<&str>; 2] {
        let of_pipes = self.catalogue.as_ref().and_then(|catalogue| catalogue.currency.as_deref());
        [of_pipes, self.solar.as_ref().and_then(|site| site.currency.as_deref())]
    }

    /// Where the catalogue has no price for a fitting, it costs as much as a metre of its pipe.
    pub fn fitting_price(&self, size: &PipeSize) -> f64 {
        size.fitting_price.unwrap_or(size.price)
    }
}
