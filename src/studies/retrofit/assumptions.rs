//! The settings as the method uses them: checked, in SI units, and with every default filled in.

use super::seasons::Season;
use super::turbines::{CostModel, Family, RunnerKind, estimate_currency};
use super::{HOURS_A_YEAR, MachineKind, Objective};
use crate::economics::{Currency, Finance, LoanTerms, Money, Tariff};
use leat_core::network::Network;
use leat_core::no_other_variant;
use leat_core::physics::{Pelton, Water};
use leat_io::catalogue::StockMachine;
use leat_io::currency;
use leat_io::native::scenario::Scenario;
use leat_io::native::study::{Correlation, Site, StudySettings};
use leat_io::native::values::{Gauge, Length, Power, Share, Velocity};

/// The default prices of a kWh, in the default currency and year.
const EXPORT_PRICE: f64 = 0.10;
const IMPORT_PRICE: f64 = 0.20;
/// The default cost of producing a m³ of water.
const WATER_COST: f64 = 0.40;
const CURRENCY: &str = "EUR";
const PRICE_YEAR: i32 = 2026;

/// Heads and pressures are in metres, powers in watts, and money in `money`.
#[derive(Debug, Clone)]
pub(crate) struct Assumptions {
    /// The sites to study. With none, every site that is found.
    pub sites: Vec<NamedSite>,
    /// The terms of every site that has none of its own.
    pub usual: SiteTerms,
    pub objective: Objective,
    /// The water-to-wire efficiency of a constant machine, or the peak efficiency of a pump as turbine.
    pub efficiency: Option<f64>,
    /// `None` has it follow the generator's size.
    pub generator_efficiency: Option<f64>,
    pub inverter_efficiency: f64,
    pub pico_wheel: Pelton,
    pub max_units: u32,
    pub availability: f64,
    /// The head that a unit's own valves and pipework lose at its rated flow.
    pub station_loss: f64,
    pub may_run_on: bool,
    pub may_change_filling: bool,
    /// Empty if every month is alike.
    pub seasons: Vec<Season>,
    pub surge: SurgeTerms,
    pub catalogue: Vec<StockMachine>,
    pub costs: CostTerms,
    pub tariff: Tariff,
    pub finance: Finance,
    pub money: Money,
    pub budget: Option<f64>,
    /// The cost of a kWh for pumping, and of a m³ of water.
    pub pumping_price: f64,
    pub water_cost: f64,
    pub seed: u64,
    pub co2_kg_per_kwh: f64,
    pub service_pressure: f64,
    /// How many of the best pipes for a new turbine are tried in the simulation.
    pub pipes_to_confirm: usize,
    pub rules: DesignRules,
    pub scenarios: Vec<Scenario>,
}

#[derive(Debug, Clone)]
pub(crate) struct NamedSite {
    pub id: String,
    /// A stated head drop, which replaces the simulated one.
    pub head: Option<f64>,
    pub terms: SiteTerms,
}

/// What can differ from site to site.
#[derive(Debug, Clone)]
pub(crate) struct SiteTerms {
    /// `None` for the best of all.
    pub family: Option<Family>,
    pub residual_head: f64,
    pub capacity_cap: Option<f64>,
    pub quotes: Quotes,
    pub grant: f64,
    /// Electricity that is used at the site, before the load profile.
    pub load: f64,
    /// The yearly cost of the leakage that the site's works add.
    pub leakage_cost: f64,
    /// The estimated price of the protection that a trip needs, in EUR of 2026.
    pub protection_eur: Option<f64>,
    /// Whether costs serve only to compare machines, so that a rough exchange rate will do.
    pub only_compares: bool,
}

/// Stated costs, which replace the estimates once the machine is chosen.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Quotes {
    /// The whole project.
    pub capital: Option<f64>,
    pub machine: Option<f64>,
    pub chamber: Option<f64>,
    pub controls: Option<f64>,
    pub connection: Option<f64>,
    /// A year.
    pub upkeep: Option<f64>,
}

#[derive(Debug, Clone)]
pub(crate) struct CostTerms {
    /// `None` for the itemised cost of the whole project.
    pub model: Option<CostModel>,
    /// Works as a multiple of the equipment's price; `None` for what suits the model.
    pub civil_factor: Option<f64>,
    pub civil_cost: f64,
    /// The shares for design and for contingency.
    pub overheads: [f64; 2],
    /// Factors on the capital that replace its estimated range.
    pub range: Option<[f64; 2]>,
    pub grant_share: f64,
    pub loan: Option<LoanTerms>,
    /// The cost of an inverter for each kW. `None` has it estimated.
    pub inverter_cost: Option<f64>,
    /// The yearly upkeep, as a share of the capital.
    pub upkeep_share: f64,
    /// The year, and the share of the equipment that is replaced then.
    pub replacements: Vec<(u32, f64)>,
}

#[derive(Debug, Clone)]
pub(crate) struct SurgeTerms {
    pub is_checked: bool,
    /// For all pipes. The rating is there in metres too.
    pub wave_speed: Option<Velocity>,
    pub rating: Option<Gauge>,
    pub rating_head: Option<f64>,
    /// Of one unit, in kg m².
    pub inertia: Option<f64>,
    /// A quote for each site that needs protection.
    pub protection_cost: Option<f64>,
    /// The length and the bore of a logged site's main.
    pub main: Option<[f64; 2]>,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct DesignRules {
    pub target_velocity: f64,
    pub max_velocity: f64,
    /// The least height of the hydraulic grade line above the ground.
    pub clearance: f64,
}

impl Assumptions {
    /// Checks the settings' values, and writes each default into `settings` as it is taken.
    ///
    /// A key stays absent where its default is a rule and not a value, such as an efficiency that depends on the
    /// machine. The catalogue is left empty, and the scenarios are not yet checked.
    pub fn resolve(settings: &mut StudySettings, network: &Network) -> Result<Self, String> {
        // The check of the replacements needs the number of years.
        let years = *settings.years.get_or_insert(20);
        settings.check_values(network)?;

        let specific_weight = Water::new(&network.fluid).specific_weight();
        let metres = |Gauge(pressure): Gauge| pressure.metres(specific_weight);
        let is_constant = settings.efficiency.is_some();
        settings.machine.get_or_insert(if is_constant { MachineKind::Constant } else { MachineKind::Best });
        settings.residual_pressure.get_or_insert(Gauge::metres(0.0));
        settings.site_load.get_or_insert(Power(0.0));
        let common = settings.common_site();
        let terms_of = |site: &Site| SiteTerms {
            family: site.machine.or(common.machine).and_then(family_of),
            residual_head: site.residual_pressure.or(common.residual_pressure).map_or(0.0, metres),
            capacity_cap: site.capacity_cap.or(common.capacity_cap).map(f64::from),
            quotes: Quotes {
                capital: site.capital_cost.or(common.capital_cost),
                machine: site.machine_cost.or(common.machine_cost),
                chamber: site.chamber_cost.or(common.chamber_cost),
                controls: site.controls_cost.or(common.controls_cost),
                connection: site.grid_cost.or(common.grid_cost),
                upkeep: site.upkeep_cost.or(common.upkeep_cost),
            },
            grant: site.grant.or(common.grant).unwrap_or(0.0),
            leakage_cost: 0.0,
            protection_eur: None,
            only_compares: false,
            load: site.site_load.or(common.site_load).map_or(0.0, f64::from),
        };
        let named = |site: &Site| NamedSite {
            id: site.id.0.clone(),
            head: site.pressure_drop.map(metres),
            terms: terms_of(site),
        };
        let (usual, sites) = (terms_of(&common), settings.sites.iter().flatten().map(named).collect::<Vec<_>>());
        let has_load = usual.load > 0.0 || sites.iter().any(|site| site.terms.load > 0.0);

        let pico_wheel = settings.pico_pelton.take().unwrap_or_default().resolve()?;
        settings.pico_pelton = Some(pico_wheel.into());
        let money = resolve_money(settings);
        let tariff = resolve_tariff(settings, &money, has_load)?;
        // These only price side effects, so their defaults need no exact exchange rate.
        let euro = money.rough_factor(&estimate_currency());
        let pumping_price =
            settings.import_price.or(euro.map(|euro| euro * IMPORT_PRICE)).unwrap_or(tariff.export_price);
        let surge = settings.surge.get_or_insert_default();
        let surge = SurgeTerms {
            is_checked: *surge.check.get_or_insert(true),
            wave_speed: surge.wave_speed,
            rating: surge.rating,
            rating_head: surge.rating.map(metres),
            inertia: surge.inertia,
            protection_cost: surge.protection_cost,
            main: surge.main_length.zip(surge.main_diameter).map(|(length, diameter)| [length.0, diameter.0]),
        };
        Ok(Self {
            sites,
            surge,
            usual,
            objective: *settings.objective.get_or_insert(Objective::Npv),
            efficiency: settings.efficiency.map(f64::from),
            generator_efficiency: settings.generator_efficiency.map(f64::from),
            inverter_efficiency: settings.inverter_efficiency.get_or_insert(Share(0.96)).0,
            pico_wheel,
            max_units: *settings.max_units.get_or_insert(3),
            availability: settings.availability.get_or_insert(Share(0.97)).0,
            station_loss: settings.station_loss.get_or_insert(Length(2.0)).0,
            may_run_on: *settings.run_on.get_or_insert(true),
            may_change_filling: *settings.steady_filling.get_or_insert(true),
            seasons: Season::all(settings.monthly_factors.as_deref().unwrap_or_default()),
            catalogue: Vec::new(),
            costs: resolve_costs(settings),
            tariff,
            pumping_price,
            water_cost: settings.water_cost.or(euro.map(|euro| euro * WATER_COST)).unwrap_or(0.0),
            seed: (*settings.seed.get_or_insert(1)).into(),
            finance: Finance {
                years,
                discount_rate: settings.discount_rate.get_or_insert(Share(0.06)).0,
                price_escalation: settings.price_escalation.get_or_insert(Share(0.02)).0,
                cost_escalation: settings.cost_escalation.get_or_insert(Share(0.02)).0,
            },
            money,
            budget: settings.budget,
            co2_kg_per_kwh: *settings.co2_kg_per_kwh.get_or_insert(0.25),
            service_pressure: metres(*settings.service_pressure.get_or_insert(Gauge::metres(20.0))),
            pipes_to_confirm: *settings.pipes_to_confirm.get_or_insert(3) as usize,
            rules: DesignRules {
                target_velocity: settings.target_velocity.get_or_insert(Velocity(0.5)).0,
                max_velocity: settings.max_velocity.get_or_insert(Velocity(1.0)).0,
                clearance: settings.clearance.get_or_insert(Length(3.0)).0,
            },
            scenarios: settings.scenarios.clone().unwrap_or_default(),
        })
    }

    pub fn all_terms(&self) -> impl Iterator<Item = &SiteTerms> {
        std::iter::once(&self.usual).chain(self.sites.iter().map(|site| &site.terms))
    }

    /// The default is that of the displacement turbine in the Loch Turret study.
    pub fn constant_efficiency(&self) -> f64 {
        self.efficiency.unwrap_or(0.65)
    }

    /// What a steady flow of leakage costs in a year.
    pub fn yearly_water_cost(&self, flow: f64) -> f64 {
        self.water_cost * flow * 3600.0 * HOURS_A_YEAR
    }
}

impl SiteTerms {
    /// The terms on which machines are compared. A quote is for one machine, and would make every other look as cheap.
    pub fn for_comparison(&self) -> Self {
        Self { quotes: Quotes::default(), grant: 0.0, only_compares: true, ..self.clone() }
    }

    /// A power in watts, held to the site's cap.
    pub fn capped(&self, power: f64) -> f64 {
        self.capacity_cap.map_or(power, |cap| power.min(cap))
    }
}

fn resolve_money(settings: &mut StudySettings) -> Money {
    let code = currency::code(settings.currency.get_or_insert(CURRENCY.into()));
    let rates = settings.exchange_rates.iter().flatten();
    Money {
        exchange_rates: rates.map(|(code, &rate)| (currency::code(code), rate)).collect(),
        currency: Currency { code, year: *settings.price_year.get_or_insert(PRICE_YEAR) },
        inflation: settings.inflation.get_or_insert(Share(0.02)).0,
    }
}

fn resolve_costs(settings: &mut StudySettings) -> CostTerms {
    CostTerms {
        model: match settings.cost_model.get_or_insert(Correlation::Itemised) {
            Correlation::Itemised => None,
            Correlation::Novara => Some(CostModel::Novara),
            Correlation::Ogayar => Some(CostModel::Ogayar),
            Correlation::Aggidis => Some(CostModel::Aggidis),
            Correlation::Ornl => Some(CostModel::Ornl),
        },
        civil_factor: settings.civil_factor,
        civil_cost: *settings.civil_cost.get_or_insert(0.0),
        overheads: [&mut settings.design_share, &mut settings.contingency_share]
            .map(|share| share.get_or_insert(Share(0.2)).0),
        range: settings.capital_range,
        grant_share: settings.grant_share.map_or(0.0, f64::from),
        loan: settings
            .loan
            .as_ref()
            .and_then(|loan| Some(LoanTerms { share: loan.share?.0, rate: loan.rate?.0, years: loan.years? })),
        inverter_cost: settings.inverter_cost_per_kw,
        upkeep_share: settings.upkeep.get_or_insert(Share(0.025)).0,
        replacements: settings.replacements.iter().flatten().map(|entry| (entry.year, entry.share.0)).collect(),
    }
}

/// A default price needs an exchange rate, so the import price is left alone unless some site has a load.
fn resolve_tariff(settings: &mut StudySettings, money: &Money, has_load: bool) -> Result<Tariff, String> {
    let price = |key: &str, setting: &mut Option<f64>, default: f64| match *setting {
        Some(price) => Ok(price),
        None => {
            match money.factor(&Currency { code: CURRENCY.into(), year: PRICE_YEAR }, &format!("the default {key}")) {
                Ok(factor) => Ok(*setting.insert(factor * default)),
                Err(error) => Err(error.to_string()),
            }
        }
    };
    Ok(Tariff {
        export_price: price("export_price", &mut settings.export_price, EXPORT_PRICE)?,
        import_price: if has_load { price("import_price", &mut settings.import_price, IMPORT_PRICE)? } else { 0.0 },
        bands: settings.bands()?,
        time_of_use: settings.periods()?,
        load_profile: settings.load_profile.clone().unwrap_or_default(),
        is_net_metered: settings.net_metering == Some(true),
    })
}

/// `None` leaves the choice to the sizing.
#[deny(clippy::wildcard_enum_match_arm)]
fn family_of(kind: MachineKind) -> Option<Family> {
    Some(match kind {
        MachineKind::Best => return None,
        MachineKind::Constant => Family::Constant,
        MachineKind::Pat => Family::Pat { has_inverter: false },
        MachineKind::PatInverter => Family::Pat { has_inverter: true },
        MachineKind::Francis => Family::Runner(RunnerKind::Francis),
        MachineKind::Kaplan => Family::Runner(RunnerKind::Kaplan),
        MachineKind::Propeller => Family::Runner(RunnerKind::Propeller),
        MachineKind::Pelton => Family::Runner(RunnerKind::Pelton),
        MachineKind::Turgo => Family::Runner(RunnerKind::Turgo),
        MachineKind::CrossFlow => Family::Runner(RunnerKind::CrossFlow),
        MachineKind::PicoPelton => Family::PicoPelton,
        MachineKind::Catalogue => Family::Catalogue,
        _ => no_other_variant(),
    })
}
