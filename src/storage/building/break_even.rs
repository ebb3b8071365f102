//! Where a scheme becomes as cheap as a rival.

use super::plant::Plant;
use super::study::{Rival, RivalKind, Scheme, Study};
use crate::physics::search;

#[derive(Debug, Clone)]
pub(crate) struct BreakEven {
    /// The stretches of the study's heights over which the scheme costs no more. There may be several, since
    /// friction or a wider penstock can make a taller scheme dearer again.
    pub spans: Vec<[f64; 2]>,
    /// The rival's price, for a kWh of battery or a kW of peaker, above which the scheme is cheaper at the
    /// study's own height.
    pub price: Option<f64>,
}

impl BreakEven {
    /// `plant` is the scheme at the study's own height.
    pub(super) fn new(study: &Study, scheme: Scheme, rival: &Rival, plant: Option<&Plant>) -> Self {
        // A scheme that cannot be built counts as dearer.
        let excess = |height| {
            Plant::new(study, scheme, height).map_or(1.0, |plant| plant.levelised_cost - plant.cost_of(rival, study))
        };
        let is_cheaper: Vec<bool> = study.heights.iter().map(|&height| excess(height) <= 0.0).collect();
        let crossing = |above: usize| {
            let ends = [study.heights[above - 1], study.heights[above]];
            search::root(ends, excess).unwrap_or(ends[usize::from(is_cheaper[above])])
        };
        let last = is_cheaper.len() - 1;
        let crossings = (1..=last).filter(|&above| is_cheaper[above] != is_cheaper[above - 1]).map(crossing);
        let end = |index: usize| is_cheaper[index].then_some(study.heights[index]);
        let edges: Vec<f64> = end(0).into_iter().chain(crossings).chain(end(last)).collect();
        Self { spans: edges.as_chunks().0.to_vec(), price: plant.map(|plant| matching_price(study, rival, plant)) }
    }
}

/// The rival's levelised cost is linear in its price, so two points give the line.
fn matching_price(study: &Study, rival: &Rival, plant: &Plant) -> f64 {
    let [free, at_one] = [0.0, 1.0].map(|price| {
        let mut priced = *rival;
        let (RivalKind::Battery { price_per_kwh: own, .. } | RivalKind::GasPeaker { price_per_kw: own, .. }) =
            &mut priced.kind;
        *own = price;
        plant.cost_of(&priced, study)
    });
    ((plant.levelised_cost - free) / (at_one - free)).max(0.0)
}
