//! Tells apart the kinds of thing in a mixed layer.

use std::collections::{BTreeMap, BTreeSet};

use super::super::reading::{Layer, Record, Shape};
use super::super::vocabulary::{self as words, plain};
use crate::gis::mapping::Role;

/// The different values in a column, unless there are more than `most`.
pub(super) fn distinct(layer: &Layer<'_>, column: usize, most: usize) -> Option<BTreeSet<String>> {
    let (mut values, mut last) = (BTreeSet::new(), "");
    for value in layer.cells(column).map(|cell| cell.spelling()) {
        let is_new = std::mem::replace(&mut last, value) != value && !values.contains(value);
        if is_new && values.insert(value.to_owned()) && values.len() > most {
            return None;
        }
    }
    Some(values)
}

pub(super) fn is_line(feature: &Record<'_>) -> bool {
    matches!(feature.shape, Shape::Lines { .. })
}

fn is_point(feature: &Record<'_>) -> bool {
    matches!(feature.shape, Shape::Point(_) | Shape::Points(_))
}

/// The columns whose headings say that they hold the kind of each row, the most telling first.
pub(super) fn type_columns<'s>(layer: &'s Layer<'_>) -> impl Iterator<Item = usize> + 's {
    let headings: Vec<String> = layer.table.headings.iter().map(|heading| plain(heading)).collect();
    words::LAYER_FIELDS.split(' ').filter_map(move |name| headings.iter().position(|heading| heading == name))
}

/// One layer for each kind of thing that a layer holds.
pub(in crate::gis) fn separate(mut layer: Layer<'_>) -> Vec<Layer<'_>> {
    let has_lines = layer.table.rows.iter().any(is_line);
    let is_mixed = has_lines && layer.table.rows.iter().any(is_point);
    let own = words::roles_named(&layer.name).into_iter().find(|naming| naming.fit != words::Fit::Part);
    let tells_kinds_apart = |&column: &usize| {
        let values = distinct(&layer, column, 60).unwrap_or_default();
        let roles: BTreeSet<Role> = values.iter().filter_map(|value| words::role_named(value)).collect();
        let has_equipment = !has_lines
            && roles.iter().any(|&role| role == Role::Valves || (role.changes_hydraulics() && role != Role::Pipes));
        match own {
            _ if is_mixed || plain(&layer.table.headings[column]) == "leattype" => roles.len() > 1,
            None => roles.len() > 1 || has_equipment,
            Some(own) if own.is_weak => has_equipment,
            Some(own) => {
                own.role != Role::BreakPressureTanks && !has_lines && roles.contains(&Role::BreakPressureTanks)
            }
        }
    };
    let column = type_columns(&layer).find(tells_kinds_apart);
    // A waypoint has only its name and its notes to say what it is, as in `Spring` or `Tap 3`.
    let is_from_gps = ["gpx", "kml", "kmz"].contains(&crate::extension(layer.table.name.as_ref()).as_str());
    let named = |name| layer.table.headings.iter().position(|heading| plain(heading) == name);
    let labels = ["name", "desc", "description", "cmt", "sym"].into_iter().filter_map(named);
    let is_unexplained =
        column.is_none() && (is_mixed || own.is_none_or(|own| own.is_weak || own.role == Role::Junctions));
    let labels: Vec<usize> = labels.filter(|_| is_from_gps && is_unexplained).collect();
    let role_of_waypoint = |feature: &Record<'_>| {
        let is_site =
            |role: &Role| matches!(role, Role::Reservoirs | Role::Tanks | Role::BreakPressureTanks | Role::Taps);
        let namings =
            labels.iter().filter(|_| is_point(feature)).flat_map(|&label| words::roles_named(&feature[label]));
        namings.map(|naming| naming.role).find(is_site).map(crate::gis::mapping::word)
    };
    if column.is_none() && !is_mixed && !layer.table.rows.iter().any(|feature| role_of_waypoint(feature).is_some()) {
        return vec![layer];
    }
    let mut groups: BTreeMap<String, Vec<Record<'_>>> = BTreeMap::new();
    for feature in std::mem::take(&mut layer.table.rows) {
        let cell = column.map(|column| feature.attribute(column));
        let by_shape = if is_point(&feature) { "points" } else { "lines" };
        let role = role_of_waypoint(&feature);
        let kind =
            cell.map(|cell| cell.spelling()).or(role.as_deref()).filter(|kind| !kind.is_empty()).unwrap_or(by_shape);
        groups.entry(format!("{}/{kind}", layer.name)).or_default().push(feature);
    }
    layer.spent_columns.extend(column);
    let part = |(name, features): (String, _)| {
        let mut part = layer.clone().named(&name);
        part.table.rows = features;
        part
    };
    groups.into_iter().map(part).collect()
}
