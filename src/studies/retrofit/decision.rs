//! What to do at a site, given how uncertain its cost is.

use serde::Serialize;

use super::{Assumptions, SizedSite};

/// The advice for one site.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Decision {
    /// It pays across the whole range of its cost.
    Build,
    /// It pays in only a part of that range, so a quote must decide.
    GetQuote,
    /// Lowering the head of the pump that feeds it would save more than a turbine makes.
    ChangePump,
    /// It does not pay even at the low end of the range, or no machine suits it.
    DoNotBuild,
}

impl Decision {
    pub(super) fn of(site: &SizedSite, assumptions: &Assumptions) -> Self {
        let Some(plant) = &site.plant else { return Self::DoNotBuild };
        let pays = plant.cost.range.map(|capital| plant.npv_at(capital, assumptions) > 0.0);
        match pays {
            _ if site.is_better_served_at_pump() => Self::ChangePump,
            [_, true] => Self::Build,
            [true, false] => Self::GetQuote,
            [false, false] => Self::DoNotBuild,
        }
    }

    pub(super) fn in_words(self) -> &'static str {
        match self {
            Self::Build => "build",
            Self::GetQuote => "get a quote",
            Self::ChangePump => "change the pump",
            Self::DoNotBuild => "do not build",
        }
    }
}
