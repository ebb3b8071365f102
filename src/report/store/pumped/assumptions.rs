//! Every assumption of a pumped-storage study, under the key that changes it.

use super::PumpedReport;
use crate::report::store::cycle::{Pairs, finance_in_words, hours, water_assumption};
use crate::storage::pumped::CRACK_DISCHARGE_COEFFICIENT;
use crate::storage::pumped::study::{Study, Weights};
use crate::wording::fixed;
use crate::wording::{percent, rounded};

impl PumpedReport {
    pub(super) fn assumptions(&self) -> Pairs {
        let Study { limits, hazards, currency, .. } = &self.study;
        let layout = &self.findings.chosen.layout;
        let limit =
            |value: f64, unit| if value.is_finite() { format!("{} {unit}", rounded(value)) } else { "none".into() };
        let crack = [1e3 * hazards.crack_width, hazards.crack_length.unwrap_or(layout.pipe.diameter)].map(rounded);
        let mut pairs = vec![
            ("max_fill_time", limit(hours(limits.fill_time), "h")),
            ("max_drain_time", limit(hours(limits.drain_time), "h")),
            ("max_wall_height", limit(limits.wall_height, "m")),
            (
                "freeboard",
                format!("{} m. Water below the crown of the pipe is not drawn", rounded(self.study.freeboard)),
            ),
            ("elevation", format!("{} m above a lower water level that does not move", rounded(layout.site.elevation))),
            ("minor_loss", format!("{} velocity heads besides those of the bends", rounded(layout.site.minor_loss))),
            water_assumption(&self.study.fluid),
            (
                "hazards",
                format!(
                    "a crack {} mm by {} m with Cd = {CRACK_DISCHARGE_COEFFICIENT}; growth of {} for each of {} K",
                    crack[0],
                    crack[1],
                    rounded(hazards.expansion),
                    rounded(hazards.temperature_swing)
                ),
            ),
        ];
        if self.study.sites.len() > 1 {
            let Weights { efficiency, cost, risk } = self.study.weights;
            let [efficiency, cost, risk] = [efficiency, cost, risk].map(percent);
            pairs.push(("weights", format!("efficiency {efficiency}, cost {cost}, risk {risk}")));
            let scale = format!("{} {currency} earns no mark", fixed(self.findings.cost_scale, 0));
            pairs.extend(self.is_priced().then_some(("cost_scale", scale)));
        }
        pairs.extend(self.study.operation.map(|operation| {
            let [cycles, price] = [operation.cycles_per_year, operation.electricity_price].map(rounded);
            let (upkeep, finance) = (percent(operation.upkeep), finance_in_words(&operation.finance));
            (
                "operation",
                format!("{cycles} cycles a year, pumping at {price} {currency}/kWh, upkeep of {upkeep}; {finance}"),
            )
        }));
        pairs
    }
}
