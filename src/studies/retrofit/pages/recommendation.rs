//! The first screen: the decision, its range, what could change it, and what was not checked.

use super::money::about;
use crate::retrofit::pumped_head::{self, PumpComparison};
use crate::retrofit::selection::SelectionBasis;
use crate::retrofit::settling::{Storage, span_in_words};
use crate::retrofit::{Decision, Retrofit, RetrofitSite, SizedSite};
use leat_core::wording::{count, fixed, list};
use leat_core::{Code, Warning};
use leat_report::page::Page;
use leat_report::table::{Table, row};

/// So many sites get a sentence of their own under each decision.
const MOST_NAMED: usize = 3;
/// Any warning of these subjects bears on the figures, unless it is one of the remarks.
const DECISIVE_SUBJECTS: [&str; 3] =
    ["Turbine retrofits", "Tables, logs and weather", "Checks of a network and its numbers"];
const REMARKS: [Code; 6] = [
    Code::AccurateStepping,
    Code::NoRetrofit,
    Code::NoSites,
    Code::StationImitated,
    Code::SkippedRows,
    Code::NoFairShares,
];
/// These show that the model's own flows and heads are not to be trusted.
const FAULTS_OF_THE_MODEL: [Code; 9] = [
    Code::CutOff,
    Code::ValveLimit,
    Code::NegativePressure,
    Code::ColumnSeparation,
    Code::WaterBalance,
    Code::ControlChatter,
    Code::TankEmpty,
    Code::AssumedUnits,
    Code::ImportedValues,
];

impl Retrofit {
    /// Returns the warnings that it leaves out, which cannot change the decision.
    pub(super) fn add_recommendation(&self, page: &mut Page) -> Vec<&Warning> {
        page.heading("Recommendation");
        self.advice()
            .into_iter()
            .chain(self.total_in_words())
            .chain(self.protection_in_words())
            .chain(self.year_in_words())
            .for_each(|sentence| page.text(sentence));
        let (decisive, others): (Vec<&Warning>, _) =
            self.warnings.iter().partition(|warning| self.is_decisive(warning));
        let rows = decisive.iter().map(|warning| row![warning.text_with_times()]);
        page.section("What could change this", Table::new([], rows));
        if self.sites.iter().any(RetrofitSite::has_machine) {
            page.heading("Not checked");
            page.text(format!("{}.", self.not_checked().join("; ")));
        }
        others
    }

    /// The sites that a reader will look into: those that are chosen or may pay, or else the best.
    pub(super) fn featured_sites(&self) -> impl Iterator<Item = (&RetrofitSite, &SizedSite)> {
        let is_open =
            |site: &RetrofitSite| site.in_total || matches!(site.decision, Decision::Build | Decision::GetQuote);
        let nearest = self.nearest_to_paying().filter(|_| !self.sites.iter().any(is_open));
        let sites = self.sites.iter().zip(&self.analysis.sites);
        sites.filter(move |(site, _)| is_open(site) || nearest.is_some_and(|nearest| nearest.id == site.id))
    }

    fn nearest_to_paying(&self) -> Option<&RetrofitSite> {
        self.sites.first().filter(|site| site.has_machine())
    }

    fn is_decisive(&self, warning: &Warning) -> bool {
        let is_any = |codes: &[Code]| codes.iter().any(|&code| warning.is(code));
        let has_subject =
            Code::BY_SUBJECT.iter().any(|(subject, codes)| DECISIVE_SUBJECTS.contains(subject) && is_any(codes));
        let names = |site: &RetrofitSite| warning.ids.first() == Some(&site.id) && warning.ids.len() <= 2;
        // A warning about one site that is ruled out anyway changes nothing.
        let is_moot =
            self.sites.iter().any(names) && !self.featured_sites().any(|(site, _)| warning.ids.contains(&site.id));
        is_any(&FAULTS_OF_THE_MODEL) || (has_subject && !is_any(&REMARKS) && !is_moot)
    }

    fn advice(&self) -> Vec<String> {
        if self.sites.is_empty() {
            return vec!["No valve, turbine or tank inlet throttles any head in this run.".into()];
        }
        let is_budgeted = self.analysis.basis == SelectionBasis::WithinBudget;
        let with = |decision| self.sites.iter().filter(move |site| site.decision == decision);
        let ids = |sites: &[&RetrofitSite]| list(&sites.iter().map(|site| site.id.as_str()).collect::<Vec<_>>());
        let mut sentences = Vec::new();

        let (built, unfunded): (Vec<_>, Vec<_>) = with(Decision::Build).partition(|site| site.in_total || !is_budgeted);
        if !built.is_empty() {
            let is_quoted = built.iter().all(|site| site.capital_range[0] == site.capital_range[1]);
            let subject = if built.len() == 1 { "It pays" } else { "Each pays" };
            let reason = if is_quoted { "at the cost that was given" } else { "across the whole range of its cost" };
            sentences.push(format!("Build {}. {subject} {reason}.", ids(&built)));
        }
        if !unfunded.is_empty() {
            sentences.push(format!("{} would pay too, but the budget does not reach.", ids(&unfunded)));
        }
        let doubtful: Vec<_> = with(Decision::GetQuote).collect();
        for site in doubtful.iter().take(MOST_NAMED) {
            sentences.push(format!("Get a quote for {} before deciding. {}", site.id, self.ceiling_in_words(site)));
        }
        if doubtful.len() > MOST_NAMED {
            sentences.push(format!("Get quotes for {} too.", ids(&doubtful[MOST_NAMED..])));
        }
        sentences.extend(self.pumps_in_words());

        let refused: Vec<_> = with(Decision::DoNotBuild).collect();
        match self.nearest_to_paying() {
            Some(nearest) if refused.len() == self.sites.len() => {
                let studied = if refused.len() == 1 {
                    String::new()
                } else {
                    format!(" None of the {} pays. The nearest is {}.", count(refused.len(), "site"), nearest.id)
                };
                sentences.push(format!("Do not build.{studied} {}", self.ceiling_in_words(nearest)));
            }
            None => sentences.push("Do not build. No machine makes any energy here.".into()),
            Some(_) if refused.is_empty() => {}
            Some(_) => sentences.push(format!("Do not build at {}, where a turbine would not pay.", ids(&refused))),
        }
        sentences
    }

    /// What a site makes, what it may cost at most, and what it is likely to cost.
    fn ceiling_in_words(&self, site: &RetrofitSite) -> String {
        let ([low, high], capital) = (site.capital_range, site.appraisal.capital_cost);
        let likely = match low == high {
            true => format!("The cost that was given is {}", about(capital)),
            false => format!("The estimate is {}, and could be from {} to {}", about(capital), about(low), about(high)),
        };
        format!(
            "It would make {} kWh a year, and pays only if the whole project costs at most {}. {likely}.",
            about(site.appraisal.energy_kwh_per_year),
            self.amount(site.break_even_capital.unwrap_or(high))
        )
    }

    fn pumps_in_words(&self) -> Option<String> {
        let mut changes = pumped_head::changes(&self.analysis.sites);
        changes.retain(|(change, _)| change.saving_kwh_per_year > change.turbines_kwh_per_year);
        let sum = |figure: fn(&PumpComparison) -> f64| changes.iter().map(|(change, _)| figure(change)).sum::<f64>();
        let pumps: Vec<&str> = changes.iter().map(|(change, _)| change.pump.as_str()).collect();
        let sites: Vec<&str> = changes.iter().flat_map(|(_, ids)| ids.iter().copied()).collect();
        (!changes.is_empty()).then(|| {
            format!(
                "Look at the pumping before any turbine at {}. A change to {} would save about {} kWh a year, worth {}, \
                 where turbines would return {} kWh. The cost of that change is not estimated.",
                list(&sites),
                list(&pumps),
                about(sum(|change| change.saving_kwh_per_year)),
                self.amount(sum(|change| change.saving_per_year)),
                about(sum(|change| change.turbines_kwh_per_year))
            )
        })
    }

    fn total_in_words(&self) -> Option<String> {
        let (total, ids) = (&self.total.appraisal, list(&self.total.sites));
        let Some(spread) = self.total.uncertainty else {
            let is_budgeted = self.analysis.basis == SelectionBasis::WithinBudget && !self.sites.is_empty();
            return is_budgeted.then(|| "No site that pays fits the budget.".into());
        };
        let opening = match self.analysis.basis {
            SelectionBasis::Named => format!("Turbines at the sites named, {ids},"),
            SelectionBasis::Paying => format!("At the cost in the tables, {ids}"),
            SelectionBasis::WithinBudget => {
                format!("Within {} {}, {ids}", fixed(self.assumptions.budget.unwrap_or(0.0), 0), self.currency())
            }
        };
        let [low, high] = self.total.capital_range;
        let range = if low < high { format!(" ({} to {})", about(low), about(high)) } else { String::new() };
        let payback = total.payback_years.filter(|_| total.npv > 0.0);
        let payback = payback.map_or(String::new(), |years| format!(", and the payback takes {years:.1} years"));
        Some(format!(
            "{opening} would make {} kWh a year for a capital of {}{range}, and avoid {} t of CO₂ a year. The NPV over {} is {}{payback}. \
             Eight times in ten, the energy lies from {} to {} kWh and the NPV from {} to {}.",
            fixed(total.energy_kwh_per_year, 0),
            self.amount(total.capital_cost),
            fixed(self.total.co2_avoided_kg_per_year / 1000.0, 1),
            count(self.assumptions.finance.years as usize, "year"),
            self.amount(total.npv),
            about(spread.energy_kwh_per_year.p90),
            about(spread.energy_kwh_per_year.p10),
            about(spread.npv.p90),
            about(spread.npv.p10),
        ))
    }

    fn protection_in_words(&self) -> Option<String> {
        let is_protected = |sized: &SizedSite| sized.plant.as_ref().is_some_and(|plant| plant.cost.has_protection());
        let ids: Vec<&str> =
            self.featured_sites().filter(|(_, sized)| is_protected(sized)).map(|(site, _)| site.id.as_str()).collect();
        (!ids.is_empty())
            .then(|| format!("A trip at {} needs protection against its surge, which is in the capital.", list(&ids)))
    }

    /// Says so where the year is not taken from the model's own run.
    fn year_in_words(&self) -> Option<String> {
        let Storage::RepeatsAfter(warm_up) = self.analysis.network.as_ref()?.storage else { return None };
        let start = if warm_up == 0 { String::new() } else { format!(", after the first {}", span_in_words(warm_up)) };
        let span = span_in_words(self.analysis.span);
        (!self.sites.is_empty())
            .then(|| format!("The model was run on until its storage repeated. The year is taken from {span}{start}."))
    }

    fn not_checked(&self) -> Vec<&'static str> {
        let found = self.analysis.network.as_ref();
        let has_seasons = !self.assumptions.seasons.is_empty() || self.analysis.span > 300 * 86_400;
        let lacks_trip = self.featured_sites().any(|(site, _)| site.surge.is_none());
        let topics = [
            (true, "Space in the chamber, the grid connection, permits and approval for drinking water"),
            (found.is_some() && lacks_trip, "the surge when a turbine trips"),
            (
                found.is_none() && lacks_trip,
                "the surge when the turbine trips (for a screen of it, give surge.main_length and surge.main_diameter)",
            ),
            (
                self.analysis.sites.iter().any(|site| site.simulated_trip().is_some()),
                "the surge when a unit starts, or its inlet valve shuts",
            ),
            (found.is_some(), "whether the model's flows and pressures match the real ones"),
            (found.is_none(), "the effect on the rest of the network"),
            (!has_seasons, "seasons"),
            (found.is_some() && self.proof().is_none(), "water age and fire flow, since no machine is built in"),
            (
                self.sites.iter().any(|site| site.steady_filling.is_some()),
                "the disinfectant and the mixing in a tank that fills more steadily",
            ),
            (self.featured_sites().any(|(_, sized)| sized.duty.outlet.is_none()), "cavitation"),
            (true, "tax"),
        ];
        topics.into_iter().filter_map(|(applies, topic)| applies.then_some(topic)).collect()
    }
}
