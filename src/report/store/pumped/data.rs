//! A pumped-storage study for programs.

use serde_json::{Value, json};

use super::PumpedReport;
use crate::report::store::cycle::{hours, kwh, losses_json, object, trial_json};
use crate::storage::pumped::{COST_ITEMS, Design, Fault, Findings, Score, SiteSearch, Sizing};

impl PumpedReport {
    pub(super) fn document(&self) -> Value {
        let Findings { chosen, trial, bounds, levelised_cost, sites, ranking, front, .. } = &self.findings;
        let rows = |designs: &[Design]| designs.iter().map(|design| self.row(design)).collect::<Value>();
        json!({
            "title": self.title,
            "currency": self.is_priced().then_some(&self.study.currency),
            "round_trip_efficiency": chosen.efficiency(),
            "design": self.row(chosen),
            "losses_kwh": losses_json(&chosen.sizing.cycle),
            "costs": self.is_priced().then(|| object(COST_ITEMS.into_iter().zip(chosen.sizing.costs))),
            "levelised_cost_per_kwh": levelised_cost,
            "network": trial_json(trial),
            "bounds": bounds,
            "combinations": self.total(|site| site.tried),
            "sites": sites.iter().map(|(search, score)| self.site(search, *score)).collect::<Value>(),
            "front": rows(front),
            "ranking": rows(ranking),
            "assumptions": object(self.assumptions()),
        })
    }

    fn site(&self, search: &SiteSearch, score: Option<Score>) -> Value {
        json!({
            "id": search.site.id,
            "combinations": search.tried,
            "feasible": search.feasible,
            "faults": object(Fault::ALL.map(|fault| fault.names().0).into_iter().zip(search.faults)),
            "best": search.best.as_ref().ok().map(|design| self.row(design)),
            "score": score,
            "reasons": search.best.as_ref().err(),
        })
    }

    pub(super) fn row(&self, design: &Design) -> Value {
        let Design { layout, wall, pump, turbine, sizing: Sizing { cycle, reservoir, .. } } = design;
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
            "pipe": layout.pipe.id,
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
