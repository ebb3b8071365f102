//! Money: tariffs, cash flows and what is judged from them. Every study uses this one copy.

mod budget;
mod cash_flow;
mod currency;
mod finance;
mod funding;
mod rough_rates;
mod tariff;

pub(crate) use budget::best_within;
pub(crate) use currency::Money;
pub use finance::Appraisal;
pub(crate) use finance::{Finance, Project, SensitivityCase};
pub(crate) use funding::{Funding, LoanTerms};
pub(crate) use leat_io::currency::Currency;
pub(crate) use rough_rates::rough_rate;
pub(crate) use tariff::Tariff;
