//! The weighted decision matrix, which chooses between the best designs of the sites.

use super::inputs::Weights;

/// A design's score under each criterion: its weight times a mark from 0 to 1.
#[derive(Debug, Clone, Copy, serde::Serialize)]
pub(crate) struct Score {
    pub efficiency: f64,
    pub cost: f64,
    pub risk: f64,
    pub total: f64,
}

impl Weights {
    /// A design that costs `cost_scale` earns nothing for its cost. Nor does any where that is zero.
    pub(super) fn score(&self, efficiency: f64, cost: f64, cost_scale: f64, risk: f64) -> Score {
        let cheapness = if cost_scale > 0.0 { 1.0 - cost / cost_scale } else { 0.0 };
        let (efficiency, cost, risk) = (self.efficiency * efficiency, self.cost * cheapness, self.risk * (1.0 - risk));
        Score { efficiency, cost, risk, total: efficiency + cost + risk }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The zones of Devincenzi, Harvey, Stuber and Tharun (2020), with the weight on cost that their matrix omits.
    #[test]
    fn the_three_zones_score_as_worked_by_hand() {
        let weights = Weights { efficiency: 0.35, cost: 0.45, risk: 0.2 };
        for (efficiency, cost, risk, total) in
            [(0.8028, 457_747.07, 0.0, 0.6735), (0.8282, 737_654.85, 1.0, 0.3249), (0.8319, 653_592.82, 0.0, 0.5735)]
        {
            assert!((weights.score(efficiency, cost, 800_000.0, risk).total - total).abs() < 5e-5);
        }
    }
}
