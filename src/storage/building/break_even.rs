//! Where a scheme becomes as cheap as a rival.

use argmin::core::{CostFunction, Error, Executor};
use argmin::solver::brent::BrentRoot;

use super::plant::Plant;
use super::study::{Rival, RivalKind, Scheme, Study};

/// In metres.
const PRECISION: f64 = 1e-4;

#[derive(Debug, Clone, Copy)]
pub(crate) struct BreakEven {
    /// The least height of the range at which the scheme costs no more.
    pub height: Option<f64>,
    /// The greatest of the heights tried at which it does. Friction can make a taller scheme dearer again.
    pub highest: Option<f64>,
    /// The rival's price, for a kWh of battery or a kW of peaker, above which the scheme is cheaper at the
    /// study's own height.
    pub price: Option<f64>,
}

/// How much more a kWh costs from the scheme than from the rival, by height.
struct Excess<'a> {
    study: &'a Study,
    scheme: Scheme,
    rival: &'a Rival,
}

impl Excess<'_> {
    fn of(&self, plant: &Plant) -> f64 {
        plant.levelised_cost - plant.cost_of(self.rival, self.study)
    }
}

impl CostFunction for Excess<'_> {
    type Param = f64;
    type Output = f64;

    /// A scheme that cannot be built counts as dearer.
    fn cost(&self, height: &f64) -> Result<f64, Error> {
        Ok(Plant::new(self.study, self.scheme, *height).map_or(1.0, |plant| self.of(&plant)))
    }
}

impl BreakEven {
    /// `sweep` has the scheme at each height of the range at which it works, and `plant` at the study's own.
    pub(super) fn new(study: &Study, scheme: Scheme, rival: &Rival, sweep: &[Plant], plant: Option<&Plant>) -> Self {
        let excess = Excess { study, scheme, rival };
        let cheaper: Vec<f64> =
            sweep.iter().filter(|plant| excess.of(plant) <= 0.0).map(|plant| plant.height).collect();
        let height = cheaper.first().map(|&first| {
            let below = study.heights.iter().rfind(|&&height| height < first);
            let crossing = below.and_then(|&below| {
                let search = Executor::new(excess, BrentRoot::new(below, first, PRECISION));
                search.configure(|state| state.max_iters(200)).run().ok()?.state.param
            });
            crossing.unwrap_or(first)
        });
        Self { height, highest: cheaper.last().copied(), price: plant.map(|plant| matching_price(study, rival, plant)) }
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
