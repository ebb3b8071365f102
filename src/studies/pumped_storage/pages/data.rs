//! The JSON and CSV of a pumped-storage study.

use serde_json::{Value, json};

use crate::pumped_storage::constraints::Constraint;
use crate::pumped_storage::design::{COST_ITEMS, PumpedDesign, ReservoirSizing};
use crate::pumped_storage::{PumpedStorage, Score, SiteSearch};
use crate::storage::pages::cycle::{losses_json, simulation_json};
use crate::storage::pages::{hours, kwh, object, pairs_json};

impl PumpedStorage {
    pub(super) fn document(&self) -> Value {
        let Self { chosen, simulation, bounds, lcos, sites, ranking, pareto_front, .. } = self;
        let rows = |designs: &[PumpedDesign]| designs.iter().map(|design| self.row(design)).collect::<Value>();
        json!({
            "title": self.inputs.title,
            "currency": self.is_priced().then_some(&self.inputs.currency),
            "round_trip_efficiency": chosen.efficiency(),
            "design": self.row(chosen),
            "losses_kwh": losses_json(&chosen.sizing.cycle),
            "costs": self.is_priced().then(|| object(COST_ITEMS.into_iter().zip(chosen.sizing.costs))),
            "levelised_cost_per_kwh": lcos,
            "network": simulation_json(simulation),
            "bounds": bounds,
            "combinations": self.total(|site| site.tried),
            "sites": sites.iter().map(|(search, score)| self.site_json(search, *score)).collect::<Value>(),
            "front": rows(pareto_front),
            "ranking": rows(ranking),
            "assumptions": pairs_json(self.assumptions()),
        })
    }

    fn site_json(&self, search: &SiteSearch, score: Option<Score>) -> Value {
        json!({
            "id": search.site.id,
            "combinations": search.tried,
            "feasible": search.feasible,
            "faults": object(Constraint::ALL.map(|constraint| constraint.names().0).into_iter().zip(search.violations)),
            "best": search.best.as_ref().ok().map(|design| self.row(design)),
            "score": score,
            "reasons": search.best.as_ref().err().map(|reasons| reasons.iter().map(ToString::to_string).collect::<Value>()),
        })
    }

    pub(super) fn records(&self) -> impl Iterator<Item = Value> {
        self.ranking.iter().map(|design| self.row(design))
    }

    fn row(&self, design: &PumpedDesign) -> Value {
        let PumpedDesign { layout, wall, pump, turbine, sizing: ReservoirSizing { cycle, reservoir, .. } } = design;
        json!({
            "site": layout.site.id,
            "round_trip_efficiency": cycle.efficiency(),
            "capital_cost": self.cost(design),
            "cost_over_efficiency": self.cost(design).map(|cost| cost / cycle.efficiency()),
            "pump": pump.id,
            "pump_efficiency": cycle.pump.efficiency,
            "pump_flow_m3s": cycle.pump.flow,
            "turbine": turbine.id,
            "turbine_efficiency": cycle.turbine.efficiency,
            "turbine_flow_m3s": cycle.turbine.flow,
            "pipe": layout.pipe.name.to_string(),
            "pipe_count": layout.waterway.count,
            "pipe_diameter_m": layout.pipe.diameter,
            "bends": layout.bends.iter().map(|bend| bend.id.as_str()).collect::<Vec<_>>().join("; "),
            "wall_height_m": wall.height,
            "wall_length_m": reservoir.wall_length,
            "shape": reservoir.shape.name(),
            "area_m2": reservoir.area,
            "volume_m3": cycle.volume,
            "mean_head_m": cycle.head,
            "input_kwh": kwh(cycle.input()),
            "output_kwh": kwh(cycle.output()),
            "pump_kw": cycle.pump_power() / 1e3,
            "turbine_kw": cycle.turbine_power() / 1e3,
            "fill_time_h": hours(cycle.fill_time()),
            "drain_time_h": hours(cycle.drain_time()),
        })
    }
}
