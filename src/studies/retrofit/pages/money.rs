//! The tables of cost, return and risk.

use crate::economics::Appraisal;
use crate::retrofit::turbines::{ITEMS, Source};
use crate::retrofit::{Retrofit, Uncertainty};
use leat_core::wording::fixed;
use leat_report::page::Page;
use leat_report::table::{Cell, Column, Table, row};

/// Costs are itemised for this many sites.
const MOST_ITEMISED: usize = 5;

impl Retrofit {
    pub(super) fn add_money(&self, page: &mut Page) {
        let currency = &self.assumptions.money.currency;
        page.section(format!("What each site may cost, in {currency}"), self.decision_table());
        page.section("Returns at the estimated capital", self.returns_table());
        page.section("Uncertainty: P90 is exceeded nine times in ten", self.uncertainty_table());
        page.section("The capital, item by item", self.items_table());
    }

    fn decision_table(&self) -> Table {
        let amounts = ["\ncapital", "range\nfrom", "\nto", "pays\nup to"].map(|name| Column::number(name, 0));
        let rows = self.sites.iter().filter(|site| site.has_machine()).map(|site| {
            let [low, high] = site.capital_range;
            row![
                self.site_name(site),
                site.appraisal.capital_cost,
                low,
                high,
                site.break_even_capital,
                site.decision.in_words()
            ]
        });
        Table::new([Column::text("")].into_iter().chain(amounts).chain([Column::text("")]), rows)
    }

    fn returns_table(&self) -> Table {
        let columns = [
            Column::text(""),
            Column::number("revenue\na year", 0),
            Column::number("upkeep\na year", 0),
            Column::number("payback\nyears", 1),
            Column::number("IRR\n%", 1),
            Column::number("LCOE\na kWh", 3),
            Column::number("\nNPV", 0),
        ];
        let row_of = |name: &str, appraisal: &Appraisal| {
            row![
                name,
                appraisal.revenue_per_year,
                appraisal.upkeep_per_year,
                appraisal.payback_years,
                appraisal.irr.map(|irr| 100.0 * irr),
                appraisal.levelised_cost_per_kwh,
                appraisal.npv,
            ]
        };
        let rows = self.featured_sites().map(|(site, _)| site).filter(|site| site.has_machine());
        let rows = rows.map(|site| row_of(&self.site_name(site), &site.appraisal));
        Table::new(columns, rows.chain(self.total_name().map(|name| row_of(name, &self.total.appraisal))))
    }

    fn uncertainty_table(&self) -> Table {
        let figures = ["kWh/year\nP90", "\nP50", "\nP10", "NPV\nP90", "\nP50", "\nP10", "chance that\nit pays, %"];
        let row_of = |name: String, Uncertainty { energy_kwh_per_year: energy, npv, chance_of_paying }| {
            row![name, energy.p90, energy.p50, energy.p10, npv.p90, npv.p50, npv.p10, 100.0 * chance_of_paying]
        };
        let rows = self.featured_sites().filter_map(|(site, _)| Some(row_of(self.site_name(site), site.uncertainty?)));
        let total = self.total_name().zip(self.total.uncertainty).map(|(name, spread)| row_of(name.into(), spread));
        Table::new([Column::text("")].into_iter().chain(figures.map(|name| Column::number(name, 0))), rows.chain(total))
    }

    fn items_table(&self) -> Table {
        let itemised =
            self.featured_sites().filter_map(|(site, sized)| Some((site, sized.plant.as_ref()?.cost.items?)));
        let itemised: Vec<_> = itemised.take(MOST_ITEMISED).collect();
        let rows =
            ITEMS.iter().enumerate().filter(|&(index, _)| itemised.iter().any(|(_, items)| items[index].0 > 0.0));
        let rows = rows.map(|(index, &name)| {
            let mut sources: Vec<&str> = itemised.iter().map(|(_, items)| source_in_words(items[index].1)).collect();
            sources.sort_unstable();
            sources.dedup();
            let amounts = itemised.iter().map(|(_, items)| Cell::from(items[index].0));
            row![name].into_iter().chain(amounts).chain(row![sources.join(", or ")]).collect()
        });
        let amounts = itemised.iter().map(|(site, _)| Column::number(site.id.as_str(), 0));
        Table::new([Column::text("")].into_iter().chain(amounts).chain([Column::text("")]), rows)
    }

    /// An amount with its currency.
    pub(super) fn amount(&self, amount: f64) -> String {
        format!("{} {}", about(amount), self.currency())
    }
}

fn source_in_words(source: Source) -> &'static str {
    match source {
        Source::Given => "as given",
        Source::Published => "published correlation",
        Source::Estimated => "estimate",
    }
}

/// A figure to three significant digits, since no estimate is better than that.
pub(super) fn about(figure: f64) -> String {
    let step = 10f64.powf((figure.abs().max(1.0).log10().floor() - 2.0).max(0.0));
    fixed((figure / step).round() * step, 0)
}
