//! Every assumption of a pumped-storage study, under the key that changes it.

use crate::pumped_storage::PumpedStorage;
use crate::pumped_storage::hazards::CRACK_DISCHARGE_COEFFICIENT;
use crate::pumped_storage::inputs::{PumpedInputs, Weights};
use crate::storage::pages::{Pairs, finance_in_words, hours, water_assumption};
use leat_core::wording::{Quantity, Text, fixed, percent, rounded, text};

impl PumpedStorage {
    pub(super) fn assumptions(&self) -> Pairs {
        let PumpedInputs { limits, hazards, currency, .. } = &self.inputs;
        let (layout, length) = (&self.chosen.layout, |metres| Quantity::Length.of(metres));
        let limit = |value: f64, words: Text| if value.is_finite() { words } else { "none".into() };
        let time_limit = |seconds| limit(seconds, text!("{} h", rounded(hours(seconds))));
        let worst_cases = text!(
            "a crack {} by {} with Cd = {}; growth of {} for each of {} K",
            Quantity::Diameter.of(hazards.crack_width),
            length(hazards.crack_length.unwrap_or(layout.pipe.diameter)),
            rounded(CRACK_DISCHARGE_COEFFICIENT),
            rounded(hazards.expansion),
            rounded(hazards.temperature_swing)
        );
        let mut pairs = vec![
            ("max_fill_time", time_limit(limits.fill_time)),
            ("max_drain_time", time_limit(limits.drain_time)),
            ("max_wall_height", limit(limits.wall_height, length(limits.wall_height).into())),
            ("freeboard", text!("{}. Water below the crown of the pipe is not drawn", length(self.inputs.freeboard))),
            ("elevation", text!("{} above a lower water level that does not move", length(layout.site.elevation))),
            ("minor_loss", text!("{} velocity heads besides those of the bends", rounded(layout.site.minor_loss))),
            water_assumption(&self.inputs.fluid),
            ("hazards", worst_cases),
        ];
        if self.inputs.sites.len() > 1 {
            let Weights { efficiency, cost, risk } = self.inputs.weights;
            pairs.push((
                "weights",
                text!("efficiency {}, cost {}, risk {}", percent(efficiency), percent(cost), percent(risk)),
            ));
            if self.is_priced() {
                pairs.push(("cost_scale", text!("{} {} earns no mark", fixed(self.cost_scale, 0), currency)));
            }
        }
        if let Some(operation) = self.inputs.operation {
            let [cycles, price] = [operation.cycles_per_year, operation.electricity_price].map(rounded);
            let (upkeep, finance) = (percent(operation.upkeep), finance_in_words(&operation.finance));
            let words =
                format!("{cycles} cycles a year, pumping at {price} {currency}/kWh, upkeep of {upkeep}; {finance}");
            pairs.push(("operation", words.into()));
        }
        pairs
    }
}
