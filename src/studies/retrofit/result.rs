//! The result of a retrofit study.

use std::io::{self, Write};
use std::path::Path;

use serde::Serialize;

use super::analysis::RetrofitAnalysis;
use super::fair_shares::FairShares;
use super::filling::SteadyFilling;
use super::logged_year::LoggedYear;
use super::proof::Proof;
use super::pumped_head::PumpComparison;
use super::selection::SelectionBasis;
use super::settling::Storage;
use super::specification::Operating;
use super::turbines::{ITEMS, Plant, PumpPoint, Source, Unit};
use super::{
    Assumptions, Decision, Duty, RetrofitSettings, SiteSurge, SizedSite, Uncertainty, epanet_model, installation,
};
use crate::economics::Appraisal;
use crate::equity::EquityReport;
use leat_core::network::Network;
use leat_core::{Code, Error, Result, Warning};
use leat_io::{Document, extension};
use leat_report::Outcome;
use leat_report::outcome::write_json_line;
use leat_report::page::Page;

/// The result of a retrofit study. Money is in its [`currency`](Self::currency).
///
/// It serialises as the study's JSON document. The long lists of its scenarios stay in a temporary file until then.
#[derive(Debug)]
pub struct Retrofit {
    pub(super) title: String,
    pub(super) settings: RetrofitSettings,
    pub(super) assumptions: Assumptions,
    pub(super) analysis: RetrofitAnalysis,
    pub(super) sites: Vec<RetrofitSite>,
    pub(super) total: RetrofitTotal,
    /// The network as it was given, without its `recovery` section. `None` in the study of a log.
    pub(super) document: Option<Document>,
    /// `None` in the study of a network.
    pub(super) log: Option<LoggedYear>,
    pub(super) fair_shares: Result<Option<FairShares>>,
    pub(super) warnings: Vec<Warning>,
}

/// A place where head is dissipated, and the machine that suits it best.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct RetrofitSite {
    /// The id of the valve, turbine or tank.
    pub id: String,
    /// What is there today, such as `PRV` or `tank inlet`.
    pub kind: &'static str,
    /// The mean over the year of the flow that has head to spare, in m³/s.
    pub mean_flow_m3s: f64,
    /// The flow-weighted mean of the head that a machine may take, in metres.
    pub usable_head_m: f64,
    /// The hydraulic energy that is dissipated in a year, in kWh, before any residual pressure or efficiency.
    pub available_kwh_per_year: f64,
    /// The machine in words, or `none` if no machine suits the site.
    pub machine: String,
    /// The plant's highest electrical output, in kW.
    pub capacity_kw: f64,
    pub(super) design: Option<MachineDesign>,
    /// The plant's energy, cost and financial measures.
    #[serde(flatten)]
    pub appraisal: Appraisal,
    /// The emissions that its electricity displaces in a year, in kg of CO₂.
    pub co2_avoided_kg_per_year: f64,
    /// Whether its net present value is positive.
    pub pays: bool,
    /// Whether it is one of the sites that the total sums.
    pub in_total: bool,
    /// The advice, given the range of its cost.
    pub decision: Decision,
    /// The least and the most that its capital is likely to be.
    pub capital_range: [f64; 2],
    /// The capital at which its net present value is zero. `None` if it pays at any capital.
    pub break_even_capital: Option<f64>,
    /// The spread of its energy and net present value, if it has a machine.
    pub uncertainty: Option<Uncertainty>,
    /// The surge when its turbine trips. `None` if that was not checked, as for a site that is far from paying.
    pub surge: Option<SiteSurge>,
    pub(super) steady_filling: Option<SteadyFilling>,
    pub(super) pump_comparison: Option<PumpComparison>,
}

#[derive(Debug, Clone, Serialize)]
pub(super) struct MachineDesign {
    units: u32,
    stages: Option<u32>,
    speed_rpm: Option<f64>,
    /// Of one stage at its rated point, in rpm, m³/s and m.
    pub specific_speed: Option<f64>,
    /// Of a pump as turbine, at its shaft.
    peak_efficiency: Option<f64>,
    #[serde(flatten)]
    pub operating: Option<Operating>,
    /// The rated flow and head of one unit.
    flow_m3s: Option<f64>,
    head_m: Option<f64>,
    /// The best-efficiency point of the pump to buy, by two methods.
    pump: Option<[PumpPoint; 2]>,
    /// The nozzle and the electrical load of a pico Pelton.
    #[serde(skip_serializing_if = "Option::is_none")]
    nozzle_m: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    load_ohm: Option<f64>,
    electrical_efficiency: f64,
    equipment_cost: f64,
    cost_model: Option<&'static str>,
    cost_items: Vec<CostItem>,
}

#[derive(Debug, Clone, Serialize)]
struct CostItem {
    item: &'static str,
    cost: f64,
    source: Source,
}

/// The chosen sites together: those that were named, or else those that pay, or the best within the budget.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct RetrofitTotal {
    /// The ids of the chosen sites, with the best first.
    pub sites: Vec<String>,
    basis: SelectionBasis,
    /// The hydraulic energy that they dissipate in a year, in kWh.
    pub available_kwh_per_year: f64,
    /// Their energy, cost and financial measures.
    #[serde(flatten)]
    pub appraisal: Appraisal,
    /// The emissions that their electricity displaces in a year, in kg of CO₂.
    pub co2_avoided_kg_per_year: f64,
    /// The least and the most that their capital is likely to be.
    pub capital_range: [f64; 2],
    /// The spread of their energy and net present value, if any has a machine.
    pub uncertainty: Option<Uncertainty>,
}

impl MachineDesign {
    fn of(plant: &Plant, duty: &Duty, assumptions: &Assumptions) -> Self {
        let items = plant.cost.items.into_iter().flatten().zip(ITEMS);
        let unit = &plant.machine.unit;
        let pico = if let Unit::Pico(set) = unit { Some(set) } else { None };
        Self {
            units: plant.machine.count,
            stages: unit.build().map(|build| build.stages),
            speed_rpm: unit.build().map(|build| build.rpm),
            specific_speed: unit
                .build()
                .zip(unit.rating())
                .map(|(build, [flow, head])| build.specific_speed(flow, head)),
            peak_efficiency: if let Unit::Pat(pat) = unit { Some(pat.efficiency) } else { None },
            operating: Operating::of(plant, duty, assumptions.availability),
            cost_items: items.map(|((cost, source), item)| CostItem { item, cost, source }).collect(),
            flow_m3s: unit.rating().map(|[flow, _]| flow),
            head_m: unit.rating().map(|[_, head]| head),
            pump: if let Unit::Pat(pat) = unit { Some(pat.as_pump()) } else { None },
            nozzle_m: pico.map(|set| set.jet.diameter()),
            load_ohm: pico.map(|set| set.load),
            electrical_efficiency: plant.electrical_efficiency,
            equipment_cost: plant.cost.equipment,
            cost_model: plant.cost.model.map(|(model, _)| model.scope()),
        }
    }
}

impl RetrofitSite {
    fn of(sized: &SizedSite, uncertainty: Option<Uncertainty>, assumptions: &Assumptions) -> Self {
        let SizedSite { site, duty, plant, appraisal, is_chosen, .. } = sized;
        Self {
            id: site.id.clone(),
            kind: site.kind,
            mean_flow_m3s: duty.mean_flow(),
            usable_head_m: duty.mean_head(),
            available_kwh_per_year: duty.available_kwh,
            machine: plant.as_ref().map_or("none".into(), |plant| plant.machine.name()),
            capacity_kw: plant.as_ref().map_or(0.0, |plant| plant.capacity / 1000.0),
            design: plant.as_ref().map(|plant| MachineDesign::of(plant, duty, assumptions)),
            appraisal: appraisal.clone(),
            co2_avoided_kg_per_year: appraisal.energy_kwh_per_year * assumptions.co2_kg_per_kwh,
            pays: appraisal.npv > 0.0,
            in_total: *is_chosen,
            decision: Decision::of(sized, assumptions),
            capital_range: plant.as_ref().map_or([0.0; 2], |plant| plant.cost.range),
            break_even_capital: plant.as_ref().map_or(Some(0.0), |plant| plant.break_even_capital(assumptions)),
            uncertainty,
            surge: sized.trip.as_ref().and_then(SiteSurge::of),
            steady_filling: site.filling.clone(),
            pump_comparison: sized.pump.clone(),
        }
    }

    pub(super) fn has_machine(&self) -> bool {
        self.design.is_some()
    }
}

impl Retrofit {
    /// A result with no network and no fair shares.
    pub(super) fn new(
        title: String,
        settings: RetrofitSettings,
        assumptions: Assumptions,
        analysis: RetrofitAnalysis,
        warnings: Vec<Warning>,
    ) -> Self {
        let sites = analysis.sites.iter().zip(&analysis.uncertainties);
        let sites: Vec<_> =
            sites.map(|(site, &uncertainty)| RetrofitSite::of(site, uncertainty, &assumptions)).collect();
        let chosen = || sites.iter().filter(|site| site.in_total);
        let total = RetrofitTotal {
            sites: analysis.chosen().map(|site| site.site.id.clone()).collect(),
            basis: analysis.basis,
            available_kwh_per_year: analysis.chosen().fold(0.0, |sum, site| sum + site.duty.available_kwh),
            appraisal: analysis.total.clone(),
            capital_range: [0, 1].map(|end| chosen().fold(0.0, |sum, site| sum + site.capital_range[end])),
            uncertainty: analysis.total_uncertainty,
            co2_avoided_kg_per_year: analysis.total.energy_kwh_per_year * assumptions.co2_kg_per_kwh,
        };
        Self {
            title,
            settings,
            assumptions,
            analysis,
            sites,
            total,
            document: None,
            log: None,
            fair_shares: Ok(None),
            warnings,
        }
    }

    /// Every site that was studied, with the best first.
    pub fn sites(&self) -> &[RetrofitSite] {
        &self.sites
    }

    /// The chosen sites together.
    pub fn total(&self) -> &RetrofitTotal {
        &self.total
    }

    /// The code of the study's currency, such as `EUR`.
    pub fn currency(&self) -> &str {
        &self.assumptions.money.currency.code
    }

    /// The settings with the network's own and the defaults filled in. Running them again gives the same result.
    ///
    /// A key is absent where its default is a rule and not a value, such as a generator's efficiency by its size.
    pub fn settings_used(&self) -> &RetrofitSettings {
        &self.settings
    }

    /// The network with the chosen machines built in, as the proof ran it. It starts where its storage repeats, and
    /// lasts for the time that stands for a year. `None` if there are none to build, or the study is of a log.
    pub fn retrofitted_network(&self) -> Option<&Network> {
        self.proof().map(|proof| &proof.network)
    }

    /// Why a network with taps has no table of restrictors. The rest of the study still stands.
    pub fn fair_shares_error(&self) -> Option<&Error> {
        self.fair_shares.as_ref().err()
    }

    /// Writes the retrofitted network as [`Document::save`] does, with all else that its file held but its
    /// `recovery` section. If there is no machine to build, it writes the network as it is, and returns a warning.
    ///
    /// An `.inp` file keeps the original's start and duration, and imitates each station with valves that EPANET has.
    ///
    /// # Errors
    /// If the study is of a log, the format cannot hold the network, or the file cannot be written.
    pub fn save_network(&self, path: impl AsRef<Path>) -> Result<Vec<Warning>> {
        let path = path.as_ref();
        let document =
            self.document.as_ref().ok_or_else(|| Error::at(path.display(), "a log has no network to retrofit"))?;
        let Some(network) = self.retrofitted_network() else {
            let message = format!(
                "no site is chosen that has a machine to build, so {} is the network as it is. Name the `sites` to build them whatever they earn",
                path.display()
            );
            return Ok([vec![Warning::new(Code::NoRetrofit, message)], document.save(path)?].concat());
        };
        let (network, warnings) = match &self.analysis.network {
            Some(found) if extension(path) == "inp" => {
                let mut original = document.network.clone();
                original.set_stepping(found.stepping);
                epanet_model::imitate(original, &installation::buildable(self.analysis.chosen()), &found.run)?
            }
            _ => (network.clone(), Vec::new()),
        };
        Ok([warnings, document.with_network(network).save(path)?].concat())
    }

    /// Adds warnings to those of the study, such as those from writing its files.
    pub fn add_warnings(&mut self, warnings: impl IntoIterator<Item = Warning>) {
        self.warnings.extend(warnings);
    }

    pub(super) fn network(&self) -> Option<&Network> {
        self.document.as_ref().map(|document| &document.network)
    }

    pub(super) fn proof(&self) -> Option<&Proof> {
        self.analysis.network.as_ref()?.proof.as_ref()
    }

    /// The seconds that were simulated before storage repeated.
    pub(super) fn warm_up(&self) -> u64 {
        match self.analysis.network.as_ref().map(|found| &found.storage) {
            Some(Storage::RepeatsAfter(seconds)) => *seconds,
            Some(Storage::Drifts { simulated, .. }) => simulated - self.analysis.span,
            _ => 0,
        }
    }

    pub(super) fn equity(&self) -> Option<EquityReport<'_>> {
        self.fair_shares.as_ref().ok()?.as_ref().map(FairShares::report)
    }
}

impl Outcome for Retrofit {
    fn summary(&self) -> Page {
        self.page(false)
    }

    fn report(&self) -> Page {
        self.page(true)
    }

    fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        write_json_line(out, self)
    }

    fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        self.write_sites_csv(out)
    }
}
