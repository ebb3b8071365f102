//! Every assumption of a study, under the key that changes it.

use crate::retrofit::turbines::{Family, INVERTER_EUR_PER_KW, Pat, Plant, SPEEDS, Unit};
use crate::retrofit::{Objective, Retrofit, SiteTerms};
use leat_core::wording::{Quantity, Text, clock, count, percent, rounded, text};
use leat_report::wheel::describe_wheel;

fn kilowatts(watts: f64) -> String {
    format!("{} kW", rounded(watts / 1000.0))
}

fn family(terms: &SiteTerms) -> &'static str {
    match terms.family {
        None => "the best of all that suit",
        Some(Family::Constant) => "constant efficiency",
        Some(Family::Pat { has_inverter: false }) => "pump as turbine (PAT)",
        Some(Family::Pat { has_inverter: true }) => "pump as turbine (PAT) with inverter",
        Some(Family::Runner(kind)) => kind.name(),
        Some(Family::PicoPelton) => "pico Pelton wheel and alternator",
        Some(Family::Catalogue) => "from the catalogue",
    }
}

/// Keys, each with its value in words.
#[derive(Default)]
struct Rows(Vec<(&'static str, Text)>);

impl Rows {
    fn add(&mut self, key: &'static str, value: impl Into<Text>) {
        self.0.push((key, value.into()));
    }
}

impl Retrofit {
    /// `span_key` names the first row, which gives the length of the run or of the log.
    pub(super) fn assumption_rows(&self, span_key: &'static str) -> Vec<(&'static str, Text)> {
        let mut rows = Rows::default();
        let span = match self.analysis.span {
            0 => "one instant".into(),
            seconds => format!("{} h", clock(seconds)),
        };
        rows.add(span_key, format!("{span}, scaled to 8,760 h"));
        self.add_machines(&mut rows);
        self.add_costs(&mut rows);
        self.add_income(&mut rows);
        if self.network().is_some() {
            let rules = self.assumptions.rules;
            let velocities =
                [rules.target_velocity, rules.max_velocity].map(|velocity| Quantity::Velocity.of(velocity));
            rows.add("service_pressure", Quantity::Pressure.of(self.assumptions.service_pressure));
            rows.add("target_velocity, max_velocity", Text::join(velocities, ", "));
            rows.add("clearance", Quantity::Length.of(rules.clearance));
        }
        rows.0
    }

    /// A term that sites can set for themselves: the study's, and then any site's that differs.
    fn by_site<T: Into<Text>>(&self, describe: impl Fn(&SiteTerms) -> T) -> Text {
        let usual: Text = describe(&self.assumptions.usual).into();
        let mut all = usual.clone();
        for site in &self.assumptions.sites {
            let own: Text = describe(&site.terms).into();
            if own.to_string() != usual.to_string() {
                all.push(text!("; {} at {}", own, &site.id));
            }
        }
        all
    }

    fn plants(&self) -> impl Iterator<Item = &Plant> + Clone {
        self.analysis.sites.iter().filter_map(|site| site.plant.as_ref())
    }

    /// Whether any site could be given a machine that `test` accepts.
    fn may_use(&self, test: impl Fn(Family) -> bool) -> bool {
        let is_open = self.assumptions.catalogue.is_empty();
        self.analysis
            .sites
            .iter()
            .any(|site| site.site.terms.family.map_or(is_open && test(Family::Pat { has_inverter: true }), &test))
    }

    fn add_machines(&self, rows: &mut Rows) {
        let assumptions = &self.assumptions;
        rows.add("machine", self.by_site(family));
        if !assumptions.catalogue.is_empty() {
            rows.add("catalogue", count(assumptions.catalogue.len(), "machine"));
        }
        if self.may_use(|family| family == Family::Constant) {
            rows.add("efficiency", format!("{} from water to wire", percent(assumptions.constant_efficiency())));
        }
        if self.may_use(|family| matches!(family, Family::Pat { .. })) {
            rows.add("efficiency (PAT)", format!("{} at its best point", percent(assumptions.pat_efficiency())));
        }
        if self.may_use(|family| matches!(family, Family::Pat { .. } | Family::Runner(_))) {
            rows.add(
                "generator_efficiency",
                assumptions
                    .generator_efficiency
                    .map_or("by size: 87 % at 1 kW, 91 % at 10, 95 % at 100".into(), percent),
            );
        }
        if self.may_use(|family| family == Family::Pat { has_inverter: true }) {
            rows.add(
                "inverter_efficiency",
                format!(
                    "{}, at speeds from {} to {}",
                    percent(assumptions.inverter_efficiency),
                    percent(SPEEDS[0]),
                    percent(SPEEDS[1])
                ),
            );
        }
        if self.may_use(|family| family == Family::PicoPelton) {
            rows.add("pico_pelton", describe_wheel(&assumptions.pico_wheel));
        }
        if self.may_use(|family| family != Family::Constant) || !assumptions.catalogue.is_empty() {
            let goal = if assumptions.objective == Objective::Npv {
                "the highest NPV, or the least loss for the capital"
            } else {
                "the most energy"
            };
            rows.add("objective", goal);
            rows.add("max_units", assumptions.max_units.to_string());
        }
        rows.add("availability", percent(assumptions.availability));
        rows.add("residual_pressure", self.by_site(|terms| Quantity::Pressure.of(terms.residual_head)));
        rows.add("capacity_cap", self.by_site(|terms| terms.capacity_cap.map_or("none".into(), kilowatts)));
    }

    fn add_costs(&self, rows: &mut Rows) {
        let (costs, money) = (&self.assumptions.costs, &self.assumptions.money);
        rows.add("currency, price_year", money.currency.to_string());
        let estimates = self
            .analysis
            .sites
            .iter()
            .filter(|site| site.site.terms.capital_cost.is_none())
            .filter_map(|site| site.plant.as_ref());
        let mut models: Vec<String> = Vec::new();
        for plant in estimates {
            let source = match plant.cost.model {
                Some((model, factor)) => {
                    format!("{} in {}, times {}", model.scope(), model.currency(), rounded(factor))
                }
                None => "the catalogue's prices".into(),
            };
            let text = format!("{source}; works {} times that (civil_factor)", rounded(plant.cost.civil_factor));
            if !models.contains(&text) {
                models.push(text);
            }
        }
        if !models.is_empty() {
            rows.add("cost_model", models.join(". "));
            let rates =
                money.exchange_rates.iter().map(|(code, rate)| format!("; 1 {code} is {rate} {}", money.currency.code));
            rows.add(
                "inflation, exchange_rates",
                format!("{} a year{}", percent(money.inflation), rates.collect::<String>()),
            );
            rows.add(
                "civil_cost, grid_cost",
                format!("{}, {} more at each site", rounded(costs.civil_cost), rounded(costs.grid_cost)),
            );
            if self.plants().any(|plant| matches!(plant.machine.unit, Unit::Pat(Pat { has_inverter: true, .. }))) {
                rows.add(
                    "inverter_cost_per_kw",
                    costs.inverter_cost.map_or(format!("{INVERTER_EUR_PER_KW} in EUR 2026, an estimate"), rounded),
                );
            }
        }
        if self.assumptions.all_terms().any(|terms| terms.capital_cost.is_some()) {
            rows.add(
                "capital_cost",
                self.by_site(|terms| {
                    terms.capital_cost.map_or("estimated".into(), |cost| format!("{} a site", rounded(cost)))
                }),
            );
        }
        let upkeep = |terms: &SiteTerms| {
            terms.upkeep_cost.map_or(format!("{} of the capital", percent(costs.upkeep_share)), |cost| {
                format!("{} a site", rounded(cost))
            })
        };
        rows.add("upkeep, upkeep_cost", self.by_site(|terms| format!("{} each year", upkeep(terms))));
        let replacements =
            costs.replacements.iter().map(|&(year, part)| format!("{} of the equipment in year {year}", percent(part)));
        rows.add("replacements", replacements.reduce(|all, next| format!("{all}; {next}")).unwrap_or("none".into()));
        if let Some(budget) = self.assumptions.budget {
            rows.add("budget", rounded(budget));
        }
    }

    fn add_income(&self, rows: &mut Rows) {
        let (tariff, finance) = (&self.assumptions.tariff, self.assumptions.finance);
        rows.add("export_price", format!("{} a kWh", rounded(tariff.export_price)));
        let bands = tariff.bands.iter().map(|band| match band.up_to.is_finite() {
            true => format!("{} a kWh up to {}", rounded(band.price), kilowatts(band.up_to)),
            false => format!("{} a kWh above {}", rounded(band.price), kilowatts(band.above)),
        });
        let periods = tariff.time_of_use.iter().map(|period| {
            format!("{} times from {} to {}", rounded(period.factor), clock(period.from), clock(period.to))
        });
        for (key, entries) in [("tariff_bands", bands.collect::<Vec<_>>()), ("time_of_use", periods.collect())] {
            rows.add(key, if entries.is_empty() { "none".into() } else { entries.join("; ") });
        }
        rows.add("site_load", self.by_site(|terms| kilowatts(terms.load)));
        if self.assumptions.all_terms().any(|terms| terms.load > 0.0) {
            rows.add("import_price", format!("{} a kWh", rounded(tariff.import_price)));
        }
        rows.add("years, discount_rate", format!("{}, {}", finance.years, percent(finance.discount_rate)));
        rows.add("price_escalation", format!("{} a year", percent(finance.price_escalation)));
        rows.add("cost_escalation", format!("{} a year", percent(finance.cost_escalation)));
        rows.add("co2_kg_per_kwh", rounded(self.assumptions.co2_kg_per_kwh));
    }
}
