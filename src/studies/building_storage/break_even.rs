//! Where a scheme becomes as cheap as an alternative.

use super::inputs::{Alternative, AlternativeKind, BuildingInputs, Scheme};
use super::plant::StoragePlant;
use leat_core::physics::search;

#[derive(Debug, Clone)]
pub(crate) struct BreakEven {
    /// The stretches of the study's heights over which the scheme costs no more. There may be several, since
    /// friction or a wider penstock can make a taller scheme dearer again.
    pub spans: Vec<[f64; 2]>,
    /// The alternative's price, for a kWh of battery or a kW of peaker, above which the scheme is cheaper at the
    /// study's own height.
    pub price: Option<f64>,
}

impl BreakEven {
    /// Compares a scheme with the alternative at `index`. `plant` is the scheme at the study's own height.
    pub(super) fn new(inputs: &BuildingInputs, scheme: Scheme, index: usize, plant: Option<&StoragePlant>) -> Self {
        let alternative = &inputs.alternatives[index];
        // A scheme that cannot be built counts as dearer.
        let excess = |height| {
            StoragePlant::new(inputs, scheme, height).map_or(1.0, |plant| plant.lcos - plant.alternative_lcoes[index])
        };
        let is_cheaper: Vec<bool> = inputs.heights.iter().map(|&height| excess(height) <= 0.0).collect();
        let crossing = |above: usize| {
            let ends = [inputs.heights[above - 1], inputs.heights[above]];
            search::root(ends, excess).unwrap_or(ends[usize::from(is_cheaper[above])])
        };
        let last = is_cheaper.len() - 1;
        let crossings = (1..=last).filter(|&above| is_cheaper[above] != is_cheaper[above - 1]).map(crossing);
        let end = |index: usize| is_cheaper[index].then_some(inputs.heights[index]);
        let edges: Vec<f64> = end(0).into_iter().chain(crossings).chain(end(last)).collect();
        Self {
            spans: edges.as_chunks().0.to_vec(),
            price: plant.map(|plant| matching_price(inputs, alternative, plant)),
        }
    }
}

/// The alternative's levelised cost is linear in its price, so two points give the line.
fn matching_price(inputs: &BuildingInputs, alternative: &Alternative, plant: &StoragePlant) -> f64 {
    let [free, at_one] = [0.0, 1.0].map(|price| {
        let mut priced = *alternative;
        let (AlternativeKind::Battery { price_per_kwh: own, .. }
        | AlternativeKind::GasPeaker { price_per_kw: own, .. }) = &mut priced.kind;
        *own = price;
        plant.lcoe_of(&priced, inputs)
    });
    ((plant.lcos - free) / (at_one - free)).max(0.0)
}
