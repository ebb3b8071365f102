//! Every assumption of a study, under the key that changes it.

use super::StudyReport;
use crate::physics::Pelton;
use crate::recovery::turbines::{Family, INVERTER_EUR_PER_KW, Pat, Plant, SPEEDS, Unit};
use crate::recovery::{Objective, SiteTerms};
use crate::wording::{clock, percent, rounded};

fn kilowatts(watts: f64) -> String {
    if watts.is_finite() { format!("{} kW", rounded(watts / 1000.0)) } else { "none".into() }
}

pub(in crate::report) fn describe_wheel(wheel: &Pelton) -> String {
    format!(
        "radius {} m, bucket factor {}; alternator {} V·s, winding {} Ω, damping {} N·m·s",
        wheel.radius, wheel.bucket_factor, wheel.alternator_constant, wheel.winding_resistance, wheel.damping
    )
}

fn family(terms: &SiteTerms) -> String {
    match terms.family {
        None => "the best of all that suit",
        Some(Family::Constant) => "constant efficiency",
        Some(Family::Pat { has_inverter: false }) => "pump as turbine (PAT)",
        Some(Family::Pat { has_inverter: true }) => "pump as turbine (PAT) with inverter",
        Some(Family::Runner(kind)) => kind.name(),
        Some(Family::PicoPelton) => "pico Pelton wheel and alternator",
        Some(Family::Catalogue) => "from the catalogue",
    }
    .into()
}

type Rows = Vec<(&'static str, String)>;

impl StudyReport<'_> {
    pub(super) fn assumptions(&self) -> Rows {
        let span = match self.findings.span {
            0 => "one instant".into(),
            seconds => format!("{} h", clock(seconds)),
        };
        let mut rows =
            vec![(if self.network.is_some() { "--duration" } else { "--log" }, format!("{span}, scaled to 8,760 h"))];
        rows.extend([self.of_machines(), self.of_costs(), self.of_income()].concat());
        if self.network.is_some() {
            let rules = self.study.rules;
            rows.push(("service_pressure", format!("{} m", rounded(self.study.service_pressure))));
            rows.push((
                "target_velocity, max_velocity",
                format!("{} m/s, {} m/s", rounded(rules.target_velocity), rounded(rules.max_velocity)),
            ));
            rows.push(("clearance", format!("{} m", rounded(rules.clearance))));
        }
        rows
    }

    /// A term that sites can set for themselves: the study's, and then any site's that differs.
    fn by_site(&self, spell: impl Fn(&SiteTerms) -> String) -> String {
        let usual = spell(&self.study.usual);
        let own = self.study.sites.iter().map(|site| (&site.id, spell(&site.terms))).filter(|(_, own)| *own != usual);
        own.fold(usual.clone(), |text, (id, own)| format!("{text}; {own} at {id}"))
    }

    fn plants(&self) -> impl Iterator<Item = &Plant> + Clone {
        self.findings.sites.iter().filter_map(|site| site.plant.as_ref())
    }

    /// Whether any site could be given a machine that `test` accepts.
    fn may_use(&self, test: impl Fn(Family) -> bool) -> bool {
        let is_open = self.study.catalogue.is_empty();
        self.findings
            .sites
            .iter()
            .any(|site| site.site.terms.family.map_or(is_open && test(Family::Pat { has_inverter: true }), &test))
    }

    fn of_machines(&self) -> Rows {
        let study = self.study;
        let mut rows = vec![("machine", self.by_site(family))];
        if !study.catalogue.is_empty() {
            rows.push(("catalogue", crate::wording::count(study.catalogue.len(), "machine")));
        }
        if self.may_use(|family| family == Family::Constant) {
            rows.push(("efficiency", format!("{} from water to wire", percent(study.constant_efficiency()))));
        }
        if self.may_use(|family| matches!(family, Family::Pat { .. })) {
            rows.push(("efficiency (PAT)", format!("{} at its best point", percent(study.pat_efficiency()))));
        }
        if self.may_use(|family| matches!(family, Family::Pat { .. } | Family::Runner(_))) {
            rows.push((
                "generator_efficiency",
                study.generator_efficiency.map_or("by size: 87 % at 1 kW, 91 % at 10, 95 % at 100".into(), percent),
            ));
        }
        if self.may_use(|family| family == Family::Pat { has_inverter: true }) {
            rows.push((
                "inverter_efficiency",
                format!(
                    "{}, at speeds from {} to {}",
                    percent(study.inverter_efficiency),
                    percent(SPEEDS[0]),
                    percent(SPEEDS[1])
                ),
            ));
        }
        if self.may_use(|family| family == Family::PicoPelton) {
            rows.push(("pico_pelton", describe_wheel(&study.pico_wheel)));
        }
        if self.may_use(|family| family != Family::Constant) || !study.catalogue.is_empty() {
            let goal = if study.objective == Objective::Npv {
                "the highest NPV, or the least loss for the capital"
            } else {
                "the most energy"
            };
            rows.extend([("objective", goal.into()), ("max_units", study.max_units.to_string())]);
        }
        rows.push(("availability", percent(study.availability)));
        rows.push(("residual_pressure", self.by_site(|terms| format!("{} m", rounded(terms.residual_head)))));
        rows.push(("capacity_cap", self.by_site(|terms| kilowatts(terms.capacity_cap))));
        rows
    }

    fn of_costs(&self) -> Rows {
        let (costs, money) = (&self.study.costs, &self.study.money);
        let mut rows = vec![("currency, price_year", money.currency.to_string())];
        let estimates = self
            .findings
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
            models.extend((!models.contains(&text)).then_some(text));
        }
        if !models.is_empty() {
            rows.push(("cost_model", models.join(". ")));
            let rates =
                money.exchange_rates.iter().map(|(code, rate)| format!("; 1 {code} is {rate} {}", money.currency.code));
            rows.push((
                "inflation, exchange_rates",
                format!("{} a year{}", percent(money.inflation), rates.collect::<String>()),
            ));
            rows.push((
                "civil_cost, grid_cost",
                format!("{}, {} more at each site", rounded(costs.civil_cost), rounded(costs.grid_cost)),
            ));
            if self.plants().any(|plant| matches!(plant.machine.unit, Unit::Pat(Pat { has_inverter: true, .. }))) {
                rows.push((
                    "inverter_cost_per_kw",
                    costs.inverter_cost.map_or(format!("{INVERTER_EUR_PER_KW} in EUR 2026, an estimate"), rounded),
                ));
            }
        }
        if self.study.all_terms().any(|terms| terms.capital_cost.is_some()) {
            rows.push((
                "capital_cost",
                self.by_site(|terms| {
                    terms.capital_cost.map_or("estimated".into(), |cost| format!("{} a site", rounded(cost)))
                }),
            ));
        }
        let upkeep = |terms: &SiteTerms| {
            terms.upkeep_cost.map_or(format!("{} of the capital", percent(costs.upkeep_share)), |cost| {
                format!("{} a site", rounded(cost))
            })
        };
        rows.push(("upkeep, upkeep_cost", self.by_site(|terms| format!("{} each year", upkeep(terms)))));
        let replacements =
            costs.replacements.iter().map(|&(year, part)| format!("{} of the equipment in year {year}", percent(part)));
        rows.push(("replacements", replacements.reduce(|all, next| format!("{all}; {next}")).unwrap_or("none".into())));
        rows.extend(self.study.budget.map(|budget| ("budget", rounded(budget))));
        rows
    }

    fn of_income(&self) -> Rows {
        let (tariff, finance) = (&self.study.tariff, self.study.finance);
        let mut rows = vec![("export_price", format!("{} a kWh", rounded(tariff.export_price)))];
        let bands = tariff.bands.iter().map(|band| match band.up_to.is_finite() {
            true => format!("{} a kWh up to {}", rounded(band.price), kilowatts(band.up_to)),
            false => format!("{} a kWh above {}", rounded(band.price), kilowatts(band.above)),
        });
        let periods = tariff.time_of_use.iter().map(|period| {
            format!("{} times from {} to {}", rounded(period.factor), clock(period.from), clock(period.to))
        });
        for (key, entries) in [("tariff_bands", bands.collect::<Vec<_>>()), ("time_of_use", periods.collect())] {
            rows.push((key, if entries.is_empty() { "none".into() } else { entries.join("; ") }));
        }
        rows.push(("site_load", self.by_site(|terms| kilowatts(terms.load))));
        if self.study.all_terms().any(|terms| terms.load > 0.0) {
            rows.push(("import_price", format!("{} a kWh", rounded(tariff.import_price))));
        }
        rows.push(("years, discount_rate", format!("{}, {}", finance.years, percent(finance.discount_rate))));
        rows.push(("price_escalation", format!("{} a year", percent(finance.price_escalation))));
        rows.push(("cost_escalation", format!("{} a year", percent(finance.cost_escalation))));
        rows.push(("co2_kg_per_kwh", rounded(self.study.co2_kg_per_kwh)));
        rows
    }
}
