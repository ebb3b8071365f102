//! The decision, the money and the trip, in a figure each.

use super::money::about;
use crate::registry::Headline;
use crate::retrofit::{Decision, Retrofit, RetrofitSite};
use leat_core::wording::{Quantity, Text, count, fixed, list, text};

impl Retrofit {
    /// Those of the chosen sites together, or else of the site that is nearest to paying.
    pub(in crate::retrofit) fn headlines(&self) -> Vec<Headline> {
        let chosen: Vec<&RetrofitSite> = self.sites.iter().filter(|site| site.in_total).collect();
        let (sites, appraisal, [low, high]) = match self.sites.first().filter(|site| site.has_machine()) {
            Some(_) if !chosen.is_empty() => (chosen, &self.total.appraisal, self.total.capital_range),
            Some(nearest) => (vec![nearest], &nearest.appraisal, nearest.capital_range),
            None => return vec![self.decision_headline()],
        };
        let range = if low < high { format!("{} to {}", about(low), about(high)) } else { "as quoted".into() };
        let payback = appraisal.payback_years.filter(|_| appraisal.npv > 0.0);
        let years = count(self.assumptions.finance.years as usize, "year");
        vec![
            self.decision_headline(),
            Headline::new(
                "Energy a year",
                format!("{} kWh", fixed(appraisal.energy_kwh_per_year, 0)),
                format!("at {}", ids(&sites)),
            ),
            Headline::new("Capital", self.amount(appraisal.capital_cost), range),
            Headline::new(
                "Net present value",
                self.amount(appraisal.npv),
                payback.map_or(format!("over {years}"), |years| format!("pays back in {years:.1} years")),
            ),
            trip_headline(&sites),
        ]
    }

    /// The most favourable advice that any site gets. A site that the budget does not reach is not built.
    fn decision_headline(&self) -> Headline {
        let verdicts =
            [(Decision::Build, "Build"), (Decision::GetQuote, "Get a quote"), (Decision::ChangePump, "Change a pump")];
        for (decision, verdict) in verdicts {
            let is_funded = |site: &&RetrofitSite| site.in_total || decision != Decision::Build;
            let sites: Vec<_> = self.sites.iter().filter(|site| site.decision == decision).filter(is_funded).collect();
            if !sites.is_empty() {
                return Headline::new("Decision", verdict, format!("for {}", ids(&sites)));
            }
        }
        let reason = match self.sites.first() {
            None => "no site throttles any head",
            Some(_) if self.sites.iter().any(|site| site.decision == Decision::Build) => "no site fits the budget",
            Some(_) => "no site pays",
        };
        Headline::new("Decision", "Do not build", reason)
    }
}

fn ids(sites: &[&RetrofitSite]) -> String {
    list(&sites.iter().map(|site| site.id.as_str()).collect::<Vec<_>>())
}

/// The worst that holds at any of the sites.
fn trip_headline(sites: &[&RetrofitSite]) -> Headline {
    let surges = || sites.iter().filter_map(|site| site.surge.as_ref());
    let verdict = match surges().count() {
        0 => "Not checked",
        _ if surges().any(|surge| surge.keeps_limits == Some(false)) => "Beyond the limits",
        _ if surges().any(|surge| surge.protection.is_some()) => "Needs protection",
        checked if checked < sites.len() => "Partly checked",
        _ if surges().any(|surge| surge.keeps_limits.is_none()) => "Screened only",
        _ => "Within the limits",
    };
    let highest = surges().filter_map(|surge| surge.max_pressure_m).reduce(f64::max);
    let note = highest.map(|metres| text!("pressure up to {}", Quantity::Pressure.of(metres).decimals(0)));
    Headline::new("Surge of a trip", verdict, note.unwrap_or_else(|| Text::from("")))
}
