//! What an InfoWorks WS Pro export keeps outside its features.

use serde_json::Value;

use super::assets::Asset;
use super::guess::Plan;
use super::notes::{Notes, Topic};
use crate::units::DAY;
use leat_core::Code;
use leat_core::network::{Demand, Network};

/// InfoWorks writes most numbers as text, such as "15.".
fn number(value: &Value) -> Option<f64> {
    value.as_f64().or_else(|| value.as_str()?.trim().parse().ok())
}

/// Adds each node's consumers, under the daily profile of their category.
pub(super) fn add_demands(plans: &[Plan<'_>], network: &mut Network, notes: &mut Notes) {
    let model = plans.iter().find_map(|plan| serde_json::from_str::<Value>(plan.layer.model?.get()).ok());
    let Some(model) = model.filter(|model| model["demands"].is_object()) else { return };
    if let Some(minutes) = number(&model["run_time"]["time_step"]).filter(|minutes| (1.0..=1440.0).contains(minutes)) {
        network.times.pattern_step = (60.0 * minutes) as u64;
    }
    let profiles = model["demand_profiles"].as_object().into_iter().flatten().filter_map(|(category, profile)| {
        let multipliers: Vec<f64> = profile.as_array()?.iter().map(number).collect::<Option<_>>()?;
        (!multipliers.is_empty()).then(|| (category.as_str(), network.add_pattern_named(category, multipliers)))
    });
    let profiles: hashbrown::HashMap<_, _> = profiles.collect();
    for (id, consumers) in model["demands"].as_object().into_iter().flatten() {
        for consumer in consumers.as_array().into_iter().flatten() {
            let daily = number(&consumer["spec_consumption"]).zip(number(&consumer["no_of_properties"]));
            let litres = daily.map(|(each, count)| each * count / DAY).or_else(|| number(&consumer["average_demand"]));
            let junction = network.node(id).and_then(|node| network.nodes[node.index()].as_junction_mut());
            let (Some(litres), Some(junction)) = (litres, junction) else {
                notes.add(Topic::Unreadable, id, None, "a demand with no amount, or on no junction");
                continue;
            };
            let category = consumer["category_id"].as_str();
            let pattern = category.and_then(|category| profiles.get(category).copied());
            match junction.demands.iter_mut().find(|demand| demand.category.as_deref() == category) {
                Some(demand) => demand.flow += litres / 1000.0,
                None => {
                    junction.demands.push(Demand { flow: litres / 1000.0, pattern, category: category.map(Into::into) })
                }
            }
        }
    }
    notes.warn(Code::UnitAssumed, "it is assumed that InfoWorks' consumption is in litres a property a day".into());
}

/// Notes the settings that change with time or throttle a valve, which are not carried over.
pub(super) fn doubt_profiles(plans: &[Plan<'_>], assets: &[Asset], notes: &mut Notes) {
    for asset in assets {
        let properties = plans[asset.layer].layer.table.rows[asset.row].json_source();
        let text = properties.map(|properties| properties.get()).filter(|text| text.contains("\"wn_"));
        let Some(row) = text.and_then(|text| serde_json::from_str::<Value>(text).ok()) else { continue };
        let levels: Vec<f64> =
            row["levels"].as_array().into_iter().flatten().filter_map(|step| number(&step[1])).collect();
        let causes = [
            (levels.windows(2).any(|pair| pair[0] != pair[1]), "a level that changes with time"),
            (number(&row["opening"]).is_some_and(|percent| percent > 0.0 && percent < 100.0), "a partial opening"),
            (number(&row["linear_profile"]) == Some(1.0), "a setting that follows a profile"),
        ];
        for (_, cause) in causes.into_iter().filter(|(holds, _)| *holds) {
            notes.add(Topic::Unreadable, &asset.id, asset.position(), cause);
        }
    }
}
