//! A retrofit study for programs: JSON, CSV and GeoJSON.

use std::io::{self, Write};
use std::path::Path;

use serde::{Serialize, Serializer};
use serde_json::{Map, Value, json};

use crate::economics::{Appraisal, SensitivityCase};
use crate::retrofit::logged_year::LoggedYear;
use crate::retrofit::proof::Proof;
use crate::retrofit::scenarios::ScenarioResult;
use crate::retrofit::surplus::{CandidateSite, NodeSurplus};
use crate::retrofit::{Place, Retrofit, RetrofitSettings, RetrofitSite, RetrofitTotal, RuleViolations};
use crate::spool::SpooledJson;
use leat_core::{Error, Result, Warning};
use leat_io::gis::export::LayerWriter;
use leat_report::csv::write_table;
use leat_report::outcome::serialize_result;

#[derive(Serialize)]
#[serde(untagged)]
enum ListedWarning<'a> {
    InMemory(&'a Warning),
    Spooled(&'a SpooledJson),
}

#[derive(Serialize)]
struct JsonBody<'a, E> {
    title: &'a str,
    currency: &'a str,
    price_year: i32,
    /// The seconds that are scaled to a year. It is zero for a single instant.
    span_s: u64,
    /// The seconds that were simulated before that span, until storage repeated.
    warm_up_s: u64,
    sites: &'a [RetrofitSite],
    total: &'a RetrofitTotal,
    sensitivity: &'a [SensitivityCase],
    proof: Option<&'a Proof>,
    design_rules: Option<&'a RuleViolations>,
    scenarios: &'a [ScenarioResult],
    pipes: &'a [CandidateSite],
    nodes: &'a [NodeSurplus],
    log: Option<&'a LoggedYear>,
    equity: Option<E>,
    assumptions: Map<String, Value>,
    settings: &'a RetrofitSettings,
}

impl Serialize for Retrofit {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let found = self.analysis.network.as_ref();
        // These two keys of the JSON were released with dashes.
        let span_key = if found.is_some() { "--duration" } else { "--log" };
        let assumptions = self.assumption_rows(span_key).into_iter();
        let body = JsonBody {
            title: &self.title,
            currency: self.currency(),
            price_year: self.assumptions.money.currency.year,
            span_s: self.analysis.span,
            warm_up_s: self.warm_up(),
            sites: &self.sites,
            total: &self.total,
            sensitivity: &self.analysis.sensitivity,
            proof: self.proof(),
            design_rules: found.map(|found| &found.violations),
            scenarios: found.map_or(&[], |found| &found.scenarios),
            pipes: found.map_or(&[], |found| &found.candidates),
            nodes: found.map_or(&[], |found| &found.nodes),
            log: self.log.as_ref(),
            equity: self.equity().map(|equity| equity.summary()),
            assumptions: assumptions.map(|(key, value)| (key.into(), value.to_string().into())).collect(),
            settings: &self.settings,
        };
        // The scenarios' warnings stand in the list without their ids, in the scenarios' order.
        let mut spooled = body.scenarios.iter().flat_map(|scenario| &scenario.new_warnings).peekable();
        let with_ids = |warning| match spooled.next_if(|new| &new.without_ids == warning) {
            Some(new) => ListedWarning::Spooled(&new.whole),
            None => ListedWarning::InMemory(warning),
        };
        serialize_result(serializer, "leat-recovery", &body, &self.warnings.iter().map(with_ids).collect::<Vec<_>>())
    }
}

impl Retrofit {
    pub(in crate::retrofit) fn write_sites_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let headings = "id,kind,machine,mean_flow_m3s,usable_head_m,available_kwh_per_year,capacity_kw,energy_kwh_per_year,\
                        capital_cost,revenue_per_year,npv,irr,payback_years,in_total,currency,decision,capital_low,capital_high,break_even_capital";
        let currency = self.assumptions.money.currency.to_string();
        let rows = self.sites.iter().map(|site| {
            let Appraisal { energy_kwh_per_year, capital_cost, revenue_per_year, npv, irr, payback_years, .. } =
                site.appraisal;
            (
                (&site.id, site.kind, &site.machine),
                (site.mean_flow_m3s, site.usable_head_m, site.available_kwh_per_year, site.capacity_kw),
                (
                    energy_kwh_per_year,
                    capital_cost,
                    revenue_per_year,
                    npv,
                    irr,
                    payback_years,
                    site.in_total,
                    &currency,
                ),
                (site.decision, site.capital_range, site.break_even_capital),
            )
        });
        write_table(out, headings, rows)
    }

    /// The sites as a GeoJSON layer of points, and the warnings about their place on a map.
    ///
    /// # Errors
    /// If the study is of a log, or the network's positions do not fit its coordinate system.
    pub fn sites_geojson(&self) -> Result<(String, Vec<Warning>)> {
        let (layer, warnings) = self.sites_layer(Path::new("sites.geojson"))?;
        Ok((String::from_utf8_lossy(&layer).into_owned(), warnings))
    }

    /// The sites as a layer in the format that the path's extension names.
    #[doc(hidden)]
    pub fn sites_layer(&self, path: &Path) -> Result<(Vec<u8>, Vec<Warning>)> {
        #[rustfmt::skip]
        const KEYS: [&str; 14] = [
            "machine", "mean_flow_m3s", "usable_head_m", "available_kwh_per_year", "capacity_kw", "energy_kwh_per_year",
            "capital_cost", "revenue_per_year", "npv", "irr", "payback_years", "in_total", "decision", "break_even_capital",
        ];
        let document = self.document.as_ref().ok_or_else(|| Error::input("a log has no place on a map"))?;
        let writer = LayerWriter::new(&document.network, &document.origin)?.in_format_of(path);
        let features = self.sites.iter().zip(&self.analysis.sites).filter_map(|(site, sized)| {
            let mut site = json!(site);
            let results = KEYS.map(|key| (key, site[key].take())).into();
            match sized.site.place {
                Place::Link(link) => Some(writer.link(link, true, results)),
                Place::Inlet(tank) => Some(writer.node(tank, results)),
                Place::Logged => None,
            }
        });
        let mut layer = Vec::new();
        writer.write_points(&mut layer, "sites", features).map_err(|error| Error::input(error.to_string()))?;
        Ok((layer, writer.warnings))
    }

    /// Writes each junction's lowest pressure, its surplus over the service pressure, its mean demand and the
    /// power in that surplus, as CSV in SI units. The study of a log has no rows.
    ///
    /// # Errors
    /// If `out` cannot be written.
    pub fn write_nodes_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let known = |value: f64| value.is_finite().then_some(value);
        let nodes = self.analysis.network.iter().flat_map(|found| &found.nodes);
        let rows = nodes.map(|node| {
            (&node.id, known(node.lowest_pressure_m), known(node.surplus_m), node.mean_demand_m3s, node.power_w)
        });
        write_table(out, "id,lowest_pressure_m,surplus_m,mean_demand_m3s,power_w", rows)
    }
}
