//! What is asked of a village supply and what it can be built from, once its files are read.

use super::demand::Population;
use super::limits::Limits;
use super::prices::Prices;
use crate::equity::{EquityCriteria, House};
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
    pub limits: Limits,
    pub prices: Prices,
    pub population: Option<Population>,
    /// In m³/s.
    pub source_yield: Option<f64>,
    /// The share of a day's demand that a new tank holds beyond what the day needs.
    pub reserve: f64,
    pub new_tanks: Vec<String>,
}

impl VillageCriteria {
    /// Checks the settings, and reads the files that they name.
    pub fn new(
        section: &VillageSection,
        document: &Document,
        context: &Context<'_>,
        warnings: &mut Vec<Warning>,
    ) -> Result<Self> {
        let (mut equity, population) = (EquityCriteria::of(section)?, Population::of(section));
        if let Some(population) = &population {
            let houses = House::all_in(&document.network, &equity, &mut Vec::new())?;
            let at_houses = houses.iter().filter_map(|house| document.network[house.node].as_junction());
            let has_flows = at_houses.flat_map(|junction| &junction.demands).any(|demand| demand.flow > 0.0);
            warnings.extend(population.suit_taps(section, &houses, has_flows, &mut equity));
        } else if section.per_person.is_some() || section.growth.is_some() || section.daily_pattern.is_some() {
            return Err(Error::input("`per_person`, `growth` and `daily_pattern` need the number of `people`"));
        }
        let specific_weight = Water::new(&document.network.fluid).specific_weight();
        let catalogue = match &section.catalogue {
            Some(path) => Some(pipe_catalogue::load(path.as_ref(), specific_weight, context, warnings)?),
            None => section.listed_pipes(specific_weight).map_err(|message| Error::at(&document.name, message))?,
        };
        if section.tiers.is_some() && catalogue.is_none() {
            return Err(Error::input("tiers are sized from a catalogue, and none is given"));
        }
        let limits = Limits::of(section, &document.network).map_err(Error::input)?;
        let pipe_limits = [section.min_pressure.is_some(), section.max_velocity.is_some(), limits.adds_tanks];
        if catalogue.is_none() && section.solar.is_none() && (pipe_limits.contains(&true) || section.max_dry.is_some())
        {
            return Err(Error::input(
                "`min_pressure`, `max_velocity`, `max_dry` and `add_tanks` are for pipes that are chosen from a catalogue, and none is given",
            ));
        }
        let solar = section.solar.as_ref().map(|solar| SolarSite::new(solar, "solar", specific_weight, context));
        let criteria = Self {
            equity,
            limits,
            prices: Prices::new(section.prices.clone().unwrap_or_default(), catalogue.as_ref()),
            population,
            source_yield: section.r#yield.map(f64::from),
            reserve: section.reserve.map_or(0.1, f64::from),
            new_tanks: section.new_tanks.iter().flatten().map(|id| id.0.clone()).collect(),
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
            per_person: self.population.as_ref().map(|people| people.per_person.into()),
            growth: self.population.as_ref().map(|people| people.growth.into()),
            design_years: self.population.as_ref().map(|people| people.years),
            reserve: Some(self.reserve.into()),
            add_tanks: Some(self.limits.adds_tanks),
            flow: self.equity.flow.map(Into::into),
            cost_curve: section.cost_curve.or(Some(false)),
            ..self.equity.fill_in(section)
        }
    }

    /// The currencies of the pipes and of the pumping equipment, where they are stated.
    pub fn currencies(&self) -> [Option<&str>; 2] {
        let of_pipes = self.catalogue.as_ref().and_then(|catalogue| catalogue.currency.as_deref());
        [of_pipes, self.solar.as_ref().and_then(|site| site.currency.as_deref())]
    }

    /// The sizes on offer.
    pub fn sizes(&self) -> &[PipeSize] {
        self.catalogue.as_ref().map_or(&[], |catalogue| &catalogue.sizes)
    }
}
