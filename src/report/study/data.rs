//! A retrofit study for programs: JSON and CSV.

use std::io::{self, Write};

use serde::Serialize;

use super::StudyReport;
use crate::Warning;
use crate::economics::{Appraisal, Swing};
use crate::formats::gis::export::LayerWriter;
use crate::recovery::turbines::{PumpPoint, Unit};
use crate::recovery::{Breaches, Choice, NodeSurplus, Outcome, Place, Proof, Prospect, SiteStudy};
use crate::report::csv::write_table;
use crate::report::write_json;
use crate::spool::SpooledJson;
use crate::studies::equity::{EquityReport, Summary};

#[derive(Serialize)]
#[serde(untagged)]
enum ListedWarning<'a> {
    InMemory(&'a Warning),
    Spooled(&'a SpooledJson),
}

#[derive(Serialize)]
struct Document<'a> {
    title: &'a str,
    currency: &'a str,
    price_year: i32,
    /// What stands for a year; zero for one instant.
    span_s: u64,
    sites: Vec<Site<'a>>,
    total: Total<'a>,
    sensitivity: &'a [Swing],
    proof: Option<&'a Proof>,
    design_rules: Option<&'a Breaches>,
    scenarios: &'a [Outcome],
    pipes: &'a [Prospect],
    nodes: &'a [NodeSurplus],
    equity: Option<Summary<'a>>,
    assumptions: serde_json::Map<String, serde_json::Value>,
}

#[derive(Serialize)]
struct Site<'a> {
    id: &'a str,
    kind: &'a str,
    mean_flow_m3s: f64,
    usable_head_m: f64,
    available_kwh_per_year: f64,
    machine: String,
    capacity_kw: f64,
    design: Option<Design>,
    #[serde(flatten)]
    appraisal: &'a Appraisal,
    co2_avoided_kg_per_year: f64,
    pays: bool,
    in_total: bool,
}

#[derive(Serialize)]
struct Design {
    units: u32,
    /// Of one unit.
    flow_m3s: Option<f64>,
    head_m: Option<f64>,
    /// The pump to buy.
    pump: Option<[PumpPoint; 2]>,
    /// Of a pico Pelton.
    #[serde(skip_serializing_if = "Option::is_none")]
    nozzle_m: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    load_ohm: Option<f64>,
    electrical_efficiency: f64,
    equipment_cost: f64,
    cost_model: Option<&'static str>,
}

#[derive(Serialize)]
struct Total<'a> {
    sites: Vec<&'a str>,
    basis: Choice,
    available_kwh_per_year: f64,
    #[serde(flatten)]
    appraisal: &'a Appraisal,
    co2_avoided_kg_per_year: f64,
}

impl<'a> StudyReport<'a> {
    fn site(&self, studied: &'a SiteStudy) -> Site<'a> {
        let SiteStudy { site, duty, plant, appraisal, is_chosen } = studied;
        let design = plant.as_ref().map(|plant| Design {
            units: plant.machine.count,
            flow_m3s: plant.machine.unit.rating().map(|[flow, _]| flow),
            head_m: plant.machine.unit.rating().map(|[_, head]| head),
            pump: if let Unit::Pat(pat) = &plant.machine.unit { Some(pat.as_pump()) } else { None },
            nozzle_m: if let Unit::Pico(set) = &plant.machine.unit { Some(set.jet.diameter()) } else { None },
            load_ohm: if let Unit::Pico(set) = &plant.machine.unit { Some(set.load) } else { None },
            electrical_efficiency: plant.electrical_efficiency,
            equipment_cost: plant.cost.equipment,
            cost_model: plant.cost.model.map(|(model, _)| model.scope()),
        });
        Site {
            id: &site.id,
            kind: site.kind,
            mean_flow_m3s: duty.mean_flow(),
            usable_head_m: duty.mean_head(),
            available_kwh_per_year: duty.available_kwh,
            machine: plant.as_ref().map_or("none".into(), |plant| plant.machine.name()),
            capacity_kw: plant.as_ref().map_or(0.0, |plant| plant.capacity / 1000.0),
            design,
            appraisal,
            co2_avoided_kg_per_year: appraisal.energy_kwh_per_year * self.study.co2_kg_per_kwh,
            pays: appraisal.npv > 0.0,
            in_total: *is_chosen,
        }
    }

    pub(super) fn write_document(&self, out: &mut dyn Write) -> io::Result<()> {
        let (findings, found) = (self.findings, self.findings.network.as_ref());
        let document = Document {
            title: self.title,
            currency: &self.study.money.currency.code,
            price_year: self.study.money.currency.year,
            span_s: findings.span,
            sites: findings.sites.iter().map(|site| self.site(site)).collect(),
            total: Total {
                sites: findings.chosen().map(|site| site.site.id.as_str()).collect(),
                basis: findings.choice,
                available_kwh_per_year: findings.chosen().fold(0.0, |sum, site| sum + site.duty.available_kwh),
                appraisal: &findings.total,
                co2_avoided_kg_per_year: findings.total.energy_kwh_per_year * self.study.co2_kg_per_kwh,
            },
            sensitivity: &findings.sensitivity,
            proof: found.and_then(|found| found.proof.as_ref()),
            design_rules: found.map(|found| &found.breaches),
            scenarios: found.map_or(&[], |found| &found.scenarios),
            pipes: found.map_or(&[], |found| &found.prospects),
            nodes: found.map_or(&[], |found| &found.nodes),
            equity: self.equity.map(EquityReport::summary),
            assumptions: self.assumptions().into_iter().map(|(key, value)| (key.into(), value.into())).collect(),
        };
        // The scenarios' warnings stand in the list without their ids, in the scenarios' order.
        let mut spooled = document.scenarios.iter().flat_map(|outcome| &outcome.new_warnings).peekable();
        let with_ids = |warning| match spooled.next_if(|new| &new.without_ids == warning) {
            Some(new) => ListedWarning::Spooled(&new.whole),
            None => ListedWarning::InMemory(warning),
        };
        write_json(out, "leat-recovery", &document, &self.warnings.iter().map(with_ids).collect::<Vec<_>>())
    }

    pub(super) fn write_sites_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let headings = "id,kind,machine,mean_flow_m3s,usable_head_m,available_kwh_per_year,capacity_kw,energy_kwh_per_year,\
                        capital_cost,revenue_per_year,npv,irr,payback_years,in_total,currency";
        let rows = self.findings.sites.iter().map(|site| {
            let Site {
                id,
                kind,
                machine,
                mean_flow_m3s,
                usable_head_m,
                available_kwh_per_year,
                capacity_kw,
                appraisal,
                in_total,
                ..
            } = self.site(site);
            let Appraisal { energy_kwh_per_year, capital_cost, revenue_per_year, npv, irr, payback_years, .. } =
                *appraisal;
            (
                (id, kind, machine, mean_flow_m3s, usable_head_m, available_kwh_per_year, capacity_kw),
                (
                    energy_kwh_per_year,
                    capital_cost,
                    revenue_per_year,
                    npv,
                    irr,
                    payback_years,
                    in_total,
                    self.study.money.currency.to_string(),
                ),
            )
        });
        write_table(out, headings, rows)
    }

    /// Each site as a point.
    pub fn write_sites_geojson(&self, out: &mut dyn Write, writer: &LayerWriter<'_>) -> io::Result<()> {
        #[rustfmt::skip]
        const KEYS: [&str; 12] = [
            "machine", "mean_flow_m3s", "usable_head_m", "available_kwh_per_year", "capacity_kw", "energy_kwh_per_year",
            "capital_cost", "revenue_per_year", "npv", "irr", "payback_years", "in_total",
        ];
        let features = self.findings.sites.iter().filter_map(|studied| {
            let mut site = serde_json::json!(self.site(studied));
            let results = KEYS.map(|key| (key, site[key].take())).into();
            match studied.site.place {
                Place::Link(link) => Some(writer.link(link, true, results)),
                Place::Inlet(tank) => Some(writer.node(tank, results)),
                Place::Logged => None,
            }
        });
        writer.write(out, features)
    }

    pub fn write_nodes_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let known = |value: f64| value.is_finite().then_some(value);
        let nodes = self.findings.network.iter().flat_map(|found| &found.nodes);
        let rows = nodes.map(|node| {
            (&node.id, known(node.lowest_pressure_m), known(node.surplus_m), node.mean_demand_m3s, node.power_w)
        });
        write_table(out, "id,lowest_pressure_m,surplus_m,mean_demand_m3s,power_w", rows)
    }
}
