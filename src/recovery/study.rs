//! Every assumption of a retrofit study, with its default.

use std::fmt::Debug;
use std::sync::Arc;

use super::turbines::{CostModel, Family, StockMachine};
use crate::economics::{Currency, Finance, Money, Tariff};
use crate::network::Network;
use crate::physics::Pelton;

/// Heads and pressures are in metres, powers in watts, and money in `money`.
#[derive(Debug, Clone)]
pub(crate) struct Study {
    /// The sites to study. With none, every site that is found.
    pub sites: Vec<NamedSite>,
    /// What a site that is not named gets, and what a named one starts from.
    pub usual: SiteTerms,
    pub objective: Objective,
    /// A constant-efficiency machine's from water to wire, or a pump's at its best point.
    pub efficiency: Option<f64>,
    /// Where it is not to follow the generator's size.
    pub generator_efficiency: Option<f64>,
    pub inverter_efficiency: f64,
    pub pico_wheel: Pelton,
    pub max_units: u32,
    pub availability: f64,
    pub catalogue: Vec<StockMachine>,
    pub costs: CostTerms,
    pub tariff: Tariff,
    pub finance: Finance,
    pub money: Money,
    pub budget: Option<f64>,
    pub co2_kg_per_kwh: f64,
    pub service_pressure: f64,
    /// How many of the best pipes for a new turbine are tried in the simulation.
    pub pipes_to_confirm: usize,
    pub rules: DesignRules,
    pub scenarios: Vec<Arc<dyn ScenarioDefinition>>,
}

#[derive(Debug, Clone)]
pub(crate) struct NamedSite {
    pub id: String,
    /// In place of the simulated head.
    pub head: Option<f64>,
    pub terms: SiteTerms,
}

/// What can differ from site to site.
#[derive(Debug, Clone)]
pub(crate) struct SiteTerms {
    /// `None` for the best of all.
    pub family: Option<Family>,
    pub residual_head: f64,
    pub capacity_cap: f64,
    /// In place of the cost model's.
    pub capital_cost: Option<f64>,
    pub upkeep_cost: Option<f64>,
    /// Electricity that is used at the site all the time.
    pub load: f64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Objective {
    Npv,
    Energy,
}

#[derive(Debug, Clone)]
pub(crate) struct CostTerms {
    /// `None` for the model that suits each machine.
    pub model: Option<CostModel>,
    /// Works as a multiple of the equipment's price; `None` for what suits the model.
    pub civil_factor: Option<f64>,
    pub civil_cost: f64,
    pub grid_cost: f64,
    /// For each kW. `None` for an estimate.
    pub inverter_cost: Option<f64>,
    /// A year, as a share of the capital.
    pub upkeep_share: f64,
    /// The year, and the share of the equipment that is replaced then.
    pub replacements: Vec<(u32, f64)>,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct DesignRules {
    pub target_velocity: f64,
    pub max_velocity: f64,
    /// Of the grade line above the ground.
    pub clearance: f64,
}

/// The changes that make a scenario. Its network is built only while it is studied, since a study may have many.
pub(crate) trait ScenarioDefinition: Debug + Send + Sync {
    fn apply(&self, original: &Network) -> Result<Scenario, String>;
}

#[derive(Debug, Clone)]
pub(crate) struct Scenario {
    pub name: String,
    pub network: Network,
    /// The ids of the pipes that it adds or changes.
    pub pipes: Vec<String>,
    /// What looks like a slip in it.
    pub warnings: Vec<crate::Warning>,
}

impl Default for Study {
    fn default() -> Self {
        Self {
            sites: Vec::new(),
            usual: SiteTerms {
                family: None,
                residual_head: 0.0,
                capacity_cap: f64::INFINITY,
                capital_cost: None,
                upkeep_cost: None,
                load: 0.0,
            },
            objective: Objective::Npv,
            efficiency: None,
            generator_efficiency: None,
            inverter_efficiency: 0.96,
            pico_wheel: Pelton::default(),
            max_units: 3,
            availability: 0.97,
            catalogue: Vec::new(),
            costs: CostTerms {
                model: None,
                civil_factor: None,
                civil_cost: 0.0,
                grid_cost: 0.0,
                inverter_cost: None,
                upkeep_share: 0.025,
                replacements: Vec::new(),
            },
            tariff: Tariff { bands: Vec::new(), export_price: 0.10, import_price: 0.20, time_of_use: Vec::new() },
            finance: Finance { years: 20, discount_rate: 0.06, price_escalation: 0.02, cost_escalation: 0.02 },
            money: Money {
                currency: Currency { code: "EUR".into(), year: 2026 },
                inflation: 0.02,
                exchange_rates: Default::default(),
            },
            budget: None,
            co2_kg_per_kwh: 0.25,
            service_pressure: 20.0,
            pipes_to_confirm: 3,
            rules: DesignRules { target_velocity: 0.5, max_velocity: 1.0, clearance: 3.0 },
            scenarios: Vec::new(),
        }
    }
}

impl Study {
    pub fn all_terms(&self) -> impl Iterator<Item = &SiteTerms> {
        std::iter::once(&self.usual).chain(self.sites.iter().map(|site| &site.terms))
    }

    /// The displacement turbine's of the Loch Turret study, unless another is given.
    pub fn constant_efficiency(&self) -> f64 {
        self.efficiency.unwrap_or(0.65)
    }

    pub fn pat_efficiency(&self) -> f64 {
        self.efficiency.unwrap_or(0.75)
    }
}
