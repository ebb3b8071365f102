//! Every assumption of a study, under the key that changes it.

use crate::retrofit::settling::{Storage, span_in_words};
use crate::retrofit::turbines::{Family, INVERTER_EUR_PER_KW, Pat, Plant, SPEEDS, Unit};
use crate::retrofit::uncertainty::{AVAILABILITY, CORRELATED_EFFICIENCY, GIVEN_EFFICIENCY, PRICE};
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
        if let Some(Storage::RepeatsAfter(seconds)) = self.analysis.network.as_ref().map(|found| &found.storage) {
            let start =
                if *seconds == 0 { "at the start".into() } else { format!("after {}", span_in_words(*seconds)) };
            rows.add("run_on", format!("the model was run on until its storage repeats. That span begins {start}"));
        }
        let seasons = self.settings.monthly_factors().iter().map(|&factor| rounded(factor)).collect::<Vec<_>>();
        rows.add("monthly_factors", if seasons.is_empty() { "none".into() } else { seasons.join(", ") });
        self.add_machines(&mut rows);
        rows.0.extend(self.trip_assumptions());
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
            let by_size = "by its size and specific speed, as Regulation (EU) 547/2012 asks of pumps";
            rows.add(
                "efficiency (PAT)",
                assumptions.efficiency.map_or(by_size.into(), |share| format!("{} at its best point", percent(share))),
            );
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
                    "{}, at speeds from {} to {}. The runner loses up to 12 % more at low speeds",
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
            rows.add("station_loss", text!("{} at a unit's rated flow", Quantity::Length.of(assumptions.station_loss)));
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
            .filter(|site| site.site.terms.quotes.capital.is_none())
            .filter_map(|site| site.plant.as_ref());
        let mut models: Vec<String> = Vec::new();
        for plant in estimates {
            let source = match plant.cost.model {
                Some((model, factor)) => {
                    format!("{} in {}, times {}", model.scope(), model.currency(), rounded(factor))
                }
                None => "the machine's given price".into(),
            };
            let text = match plant.cost.civil_factor {
                Some(factor) => format!("{source}; works {} times that (civil_factor)", rounded(factor)),
                None => format!("itemised, from {source}"),
            };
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
            let quoted = |quote: Option<f64>| quote.map_or("not quoted".into(), rounded);
            rows.add("machine_cost", self.by_site(|terms| quoted(terms.quotes.machine)));
            rows.add("chamber_cost", self.by_site(|terms| quoted(terms.quotes.chamber)));
            rows.add("controls_cost", self.by_site(|terms| quoted(terms.quotes.controls)));
            rows.add("grid_cost", self.by_site(|terms| quoted(terms.quotes.connection)));
            rows.add("civil_cost", format!("{} more at each site", rounded(costs.civil_cost)));
            if costs.model.is_none() && costs.civil_factor.is_none() {
                rows.add("design_share, contingency_share", costs.overheads.map(percent).join(", "));
            }
            if self.plants().any(|plant| matches!(plant.machine.unit, Unit::Pat(Pat { has_inverter: true, .. }))) {
                rows.add(
                    "inverter_cost_per_kw",
                    costs.inverter_cost.map_or(format!("{INVERTER_EUR_PER_KW} in EUR 2026, an estimate"), rounded),
                );
            }
        }
        if self.assumptions.all_terms().any(|terms| terms.quotes.capital.is_some()) {
            rows.add(
                "capital_cost",
                self.by_site(|terms| {
                    terms.quotes.capital.map_or("estimated".into(), |cost| format!("{} a site", rounded(cost)))
                }),
            );
        }
        let factors = |[low, high]: [f64; 2]| format!("{} to {} times the capital", rounded(low), rounded(high));
        rows.add("capital_range", costs.range.map_or("from half to twice of whatever is not quoted".into(), factors));
        let grant = |terms: &SiteTerms| {
            format!("{} a site, and {} of the capital", rounded(terms.grant), percent(costs.grant_share))
        };
        rows.add("grant, grant_share", self.by_site(grant));
        let loan = costs.loan.map(|loan| {
            format!("{} at {} over {}", percent(loan.share), percent(loan.rate), count(loan.years as usize, "year"))
        });
        rows.add("loan", loan.unwrap_or("none".into()));
        let upkeep = |terms: &SiteTerms| {
            terms.quotes.upkeep.map_or(format!("{} of the capital", percent(costs.upkeep_share)), |cost| {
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
            let profile: Vec<String> = tariff.load_profile.iter().map(|&factor| rounded(factor)).collect();
            rows.add("load_profile", if profile.is_empty() { "steady".into() } else { profile.join(", ") });
            rows.add("net_metering", if tariff.is_net_metered { "over the year" } else { "none" });
        } else if self.sites.iter().any(|site| site.pump_comparison.is_some()) || self.proof().is_some() {
            rows.add("import_price", format!("{} a kWh of pumping", rounded(self.assumptions.pumping_price)));
        }
        if self.proof().is_some_and(|proof| proof.run.mean_leakage() > 0.0) {
            rows.add("water_cost", format!("{} a m³", rounded(self.assumptions.water_cost)));
        }
        rows.add("years, discount_rate", format!("{}, {}", finance.years, percent(finance.discount_rate)));
        rows.add("price_escalation", format!("{} a year", percent(finance.price_escalation)));
        rows.add("cost_escalation", format!("{} a year", percent(finance.cost_escalation)));
        let spread = |[least, _, most]: [f64; 3]| format!("{} to {}", percent(least), percent(most));
        let draws = format!(
            "{}. The draws take {} of the efficiency, or {} of a given one; {} of the availability; {} of the prices; \
             90 to 110 % of the demand; and the range of the capital",
            self.assumptions.seed,
            spread(CORRELATED_EFFICIENCY),
            spread(GIVEN_EFFICIENCY),
            spread(AVAILABILITY),
            spread(PRICE)
        );
        rows.add("seed", draws);
        rows.add("co2_kg_per_kwh", rounded(self.assumptions.co2_kg_per_kwh));
    }
}
