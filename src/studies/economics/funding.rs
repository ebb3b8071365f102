//! Grants and loans.

/// The terms of a loan that is repaid in equal yearly sums.
#[derive(Debug, Clone, Copy)]
pub(crate) struct LoanTerms {
    /// Of the capital that no grant covers.
    pub share: f64,
    pub rate: f64,
    pub years: u32,
}

/// What others put into a project on the day of the investment.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Funding {
    pub grant: f64,
    pub loan: f64,
    /// Interest and principal, at the end of each of the first `loan_years`.
    pub repayment: f64,
    pub loan_years: u32,
}

impl Funding {
    /// A grant never exceeds the capital.
    pub fn new(capital: f64, grant: f64, terms: Option<LoanTerms>) -> Self {
        let grant = grant.min(capital);
        let Some(LoanTerms { share, rate, years }) = terms else { return Self { grant, ..Self::default() } };
        let loan = share * (capital - grant);
        let annuity: f64 = (1..=years).map(|year| (1.0 + rate).powf(-f64::from(year))).sum();
        Self { grant, loan, repayment: loan / annuity, loan_years: years }
    }

    /// The funding of two projects whose loans have the same terms.
    pub fn and(self, other: Self) -> Self {
        Self {
            grant: self.grant + other.grant,
            loan: self.loan + other.loan,
            repayment: self.repayment + other.repayment,
            loan_years: self.loan_years.max(other.loan_years),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_repayment_is_that_of_the_annuity_tables() {
        // The capital recovery factor for ten years at 5 % is 0.129505.
        let funding = Funding::new(150_000.0, 25_000.0, Some(LoanTerms { share: 0.8, rate: 0.05, years: 10 }));
        assert!(funding.loan == 100_000.0 && (funding.repayment - 12_950.5).abs() < 0.1);
    }
}
