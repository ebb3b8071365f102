//! What a project is worth over its life.

use serde::Serialize;

use super::Funding;
use super::cash_flow::CashFlow;

/// Rates are shares a year.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Finance {
    pub years: u32,
    pub discount_rate: f64,
    pub price_escalation: f64,
    /// Of upkeep and replacements.
    pub cost_escalation: f64,
}

/// A project at the prices of its first year.
#[derive(Debug, Clone, Default)]
pub(crate) struct Project {
    pub capital: f64,
    /// Each a year.
    pub energy_kwh: f64,
    pub revenue: f64,
    pub upkeep: f64,
    /// Each with its year.
    pub replacements: Vec<(u32, f64)>,
    pub funding: Funding,
}

/// The financial measures of a project. Money is in the study's currency, at the prices of its price year.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Appraisal {
    /// The electricity generated in a year, in kWh.
    pub energy_kwh_per_year: f64,
    /// The investment at year 0.
    pub capital_cost: f64,
    /// The revenue of the first year.
    pub revenue_per_year: f64,
    /// The operation and maintenance cost of the first year.
    pub upkeep_per_year: f64,
    /// The net present value of the owner's own cash, after any grant and loan.
    pub npv: f64,
    /// The internal rate of return, as a share a year, if there is one.
    pub irr: Option<f64>,
    /// The simple payback period: the capital less any grant, over the first year's net income, if that is positive.
    pub payback_years: Option<f64>,
    /// The time after which the cumulative cash flow stays positive, with escalation and replacements.
    pub break_even_years: Option<f64>,
    /// The levelised cost of energy (LCOE), if any energy is generated.
    pub levelised_cost_per_kwh: Option<f64>,
    pub(crate) cash_flow: CashFlow,
}

/// The NPV with one assumption lowered, and with it raised.
#[derive(Debug, Clone, Serialize)]
pub(crate) struct SensitivityCase {
    pub assumption: &'static str,
    pub change: &'static str,
    pub npv_lowered: f64,
    pub npv_raised: f64,
}

impl<'a> std::iter::Sum<&'a Project> for Project {
    fn sum<I: Iterator<Item = &'a Self>>(projects: I) -> Self {
        projects.fold(Self::default(), |all, one| Self {
            capital: all.capital + one.capital,
            energy_kwh: all.energy_kwh + one.energy_kwh,
            revenue: all.revenue + one.revenue,
            upkeep: all.upkeep + one.upkeep,
            replacements: [all.replacements, one.replacements.clone()].concat(),
            funding: all.funding.and(one.funding),
        })
    }
}

impl Finance {
    pub fn cash_flow(&self, project: &Project) -> CashFlow {
        let funding = project.funding;
        let mut cash = vec![funding.grant + funding.loan - project.capital];
        let (mut price, mut cost) = (1.0, 1.0);
        for year in 1..=self.years {
            let replaced: f64 =
                project.replacements.iter().filter(|&&(due, _)| due == year).map(|(_, cost)| cost).sum();
            let repayment = if year <= funding.loan_years { funding.repayment } else { 0.0 };
            cash.push(price * project.revenue - cost * (project.upkeep + replaced) - repayment);
            (price, cost) = (price * (1.0 + self.price_escalation), cost * (1.0 + self.cost_escalation));
        }
        CashFlow(cash)
    }

    pub fn npv(&self, project: &Project) -> f64 {
        self.cash_flow(project).present_value(self.discount_rate)
    }

    /// The steady price of a kWh at which the project would just pay for itself, with no grant or loan. None if it makes no energy.
    pub fn levelised_cost(&self, project: &Project) -> Option<f64> {
        let costs = -self.npv(&Project { revenue: 0.0, funding: Funding::default(), ..project.clone() });
        let energy =
            Self { price_escalation: 0.0, ..*self }.npv(&Project { revenue: project.energy_kwh, ..Project::default() });
        (energy > 0.0).then(|| costs / energy)
    }

    pub fn appraise(&self, project: &Project) -> Appraisal {
        let cash_flow = self.cash_flow(project);
        let income = project.revenue - project.upkeep;
        Appraisal {
            energy_kwh_per_year: project.energy_kwh,
            capital_cost: project.capital,
            revenue_per_year: project.revenue,
            upkeep_per_year: project.upkeep,
            npv: cash_flow.present_value(self.discount_rate),
            irr: cash_flow.internal_rate(),
            payback_years: (income > 0.0).then(|| (project.capital - project.funding.grant) / income),
            break_even_years: cash_flow.break_even().filter(|_| project.energy_kwh > 0.0),
            levelised_cost_per_kwh: self.levelised_cost(project),
            cash_flow,
        }
    }

    /// How the NPV moves with the assumptions that are only about money.
    pub fn sensitivity_cases(&self, project: &Project) -> [SensitivityCase; 3] {
        let case = |assumption, change, npv: &dyn Fn(f64) -> f64| SensitivityCase {
            assumption,
            change,
            npv_lowered: npv(-1.0),
            npv_raised: npv(1.0),
        };
        [
            case("tariff", "20 %", &|sign| {
                self.npv(&Project { revenue: project.revenue * (1.0 + 0.2 * sign), ..project.clone() })
            }),
            case("capital cost", "20 %", &|sign| {
                self.npv(&Project { capital: project.capital * (1.0 + 0.2 * sign), ..project.clone() })
            }),
            case("discount rate", "2 points", &|sign| {
                Self { discount_rate: self.discount_rate + 0.02 * sign, ..*self }.npv(project)
            }),
        ]
    }
}

/// The figures are those of Rintoul (2012) for Loch Turret, and of the same cash with the capital at year 0.
#[cfg(test)]
mod tests {
    use super::*;

    const TERMS: Finance = Finance { years: 20, discount_rate: 0.06, price_escalation: 0.01, cost_escalation: 0.04 };

    fn scheme(energy_kwh: f64) -> Project {
        Project { capital: 648_000.0, energy_kwh, revenue: 0.23 * energy_kwh, upkeep: 2100.0, ..Project::default() }
    }

    #[test]
    fn the_twenty_year_tables_are_reproduced() {
        for (energy, cumulative, precision, rate) in
            [(331_000.0, 965_772.81, 0.01, 0.1218), (559_573.0, 2_123_351.0, 1.0, 0.2503)]
        {
            // The study pays the capital in the first year.
            let mut cash = TERMS.cash_flow(&scheme(energy));
            let capital = cash.0.remove(0);
            cash.0[0] += capital;
            assert!((cash.cumulative().last().unwrap() - cumulative).abs() < precision);
            assert!((cash.internal_rate().unwrap() - rate).abs() < 5e-5);
        }
    }

    #[test]
    fn capital_at_year_zero_gives_the_usual_measures() {
        let appraisal = TERMS.appraise(&scheme(331_000.0));
        assert!((appraisal.npv - 262_046.0).abs() < 0.5);
        assert!((appraisal.irr.unwrap() - 0.1045).abs() < 5e-5);
    }

    #[test]
    fn simple_payback_and_cost_are_reproduced() {
        let plain = Finance { years: 20, discount_rate: 0.0, price_escalation: 0.0, cost_escalation: 0.0 };
        let appraisal = plain.appraise(&Project { revenue: 77_121.0, upkeep: 6300.0, ..scheme(331_000.0) });
        assert!((appraisal.payback_years.unwrap() - 9.15).abs() < 0.005);
        assert!((appraisal.levelised_cost_per_kwh.unwrap() - 0.117).abs() < 5e-4);
    }

    #[test]
    fn a_replacement_is_escalated_and_discounted() {
        let replacement = Project { replacements: vec![(10, 1000.0)], ..Project::default() };
        assert!((TERMS.npv(&replacement) + 1000.0 * 1.04f64.powi(9) / 1.06f64.powi(10)).abs() < 1e-9);
    }
}
