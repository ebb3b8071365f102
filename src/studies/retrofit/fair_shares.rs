//! The restrictors that give every tap a fair share, for a network that has taps.

use crate::equity::{Equity, EquityCriteria, EquityReport, House};
use leat_core::monitor::Monitor;
use leat_core::{Code, Error, Result, Warning};
use leat_io::Document;

#[derive(Debug)]
pub(super) struct FairShares {
    equity: Equity,
    criteria: EquityCriteria,
}

impl FairShares {
    /// `None` if the network has no taps.
    pub fn design(document: &Document, warnings: &mut Vec<Warning>, monitor: Monitor<'_>) -> Result<Option<Self>> {
        let network = &document.network;
        if document.village.is_none() && !House::any_in(network) {
            return Ok(None);
        }
        let criteria = EquityCriteria::of(&document.village.clone().unwrap_or_default())?;
        match Equity::design(network, &criteria, monitor, warnings) {
            Ok(equity) => {
                warnings.extend(equity.warnings.iter().cloned());
                Ok(Some(Self { equity, criteria }))
            }
            Err(Error::Cancelled) => Err(Error::Cancelled),
            // Taps that an import found on a map are no request for a design.
            Err(error) if document.village.is_none() && !document.origin.is_empty() => {
                let cause = error.to_string().lines().next().unwrap_or_default().to_owned();
                warnings
                    .push(Warning::new(Code::NoFairShares, format!("its taps have no table of restrictors: {cause}")));
                Ok(None)
            }
            Err(error) => Err(error),
        }
    }

    pub fn report(&self) -> EquityReport<'_> {
        EquityReport { equity: &self.equity, criteria: &self.criteria }
    }
}
