//! Tells the layers of a mixed file apart, and what each of them holds.

use std::collections::{BTreeMap, BTreeSet};

use super::super::reading::{Layer, Record, Shape};
use super::super::vocabulary::{self as words, State, is_listed, look_up, plain};
use super::candidates;
use crate::gis::mapping::{Field, Role};

/// The different values in a column, unless there are more than `most`.
pub(super) fn distinct(layer: &Layer<'_>, column: usize, most: usize) -> Option<BTreeSet<String>> {
    let mut values = BTreeSet::new();
    for cell in layer.cells(column) {
        if !values.contains(cell.spelling()) && values.insert(cell.spelling().to_owned()) && values.len() > most {
            return None;
        }
    }
    Some(values)
}

fn is_line(feature: &Record<'_>) -> bool {
    matches!(feature.shape, Shape::Lines { .. })
}

/// One layer for each kind of thing that a layer holds.
pub(in crate::gis) fn separate(mut layer: Layer<'_>) -> Vec<Layer<'_>> {
    let has_points = layer.table.rows.iter().any(|feature| matches!(feature.shape, Shape::Point(_)));
    let is_mixed = has_points && layer.table.rows.iter().any(is_line);
    let names_roles = |&column: &usize| {
        let values = distinct(&layer, column, 60).unwrap_or_default();
        values.iter().filter_map(|value| Some(words::role(value, |_| true)? as u8)).collect::<BTreeSet<_>>().len() > 1
    };
    let named = |name| layer.table.headings.iter().position(|column| plain(column) == name);
    let may_be_mixed = is_mixed || words::role(&layer.name, |_| true).is_none();
    let column = words::LAYER_FIELDS.split(' ').filter(|_| may_be_mixed).filter_map(named).find(names_roles);
    if column.is_none() && !is_mixed {
        return vec![layer];
    }
    let mut groups: BTreeMap<String, Vec<Record<'_>>> = BTreeMap::new();
    for feature in std::mem::take(&mut layer.table.rows) {
        let cell = column.map(|column| feature.attribute(column));
        let by_shape = if matches!(feature.shape, Shape::Point(_)) { "points" } else { "lines" };
        let kind = cell.map(|cell| cell.spelling()).filter(|kind| !kind.is_empty()).unwrap_or(by_shape);
        groups.entry(format!("{}/{kind}", layer.name)).or_default().push(feature);
    }
    let part = |(name, features)| {
        let mut part = Layer { name, ..layer.clone() };
        part.table.rows = features;
        part
    };
    groups.into_iter().map(part).collect()
}

/// By its name, or else by its fields and its shape.
pub(super) fn role(layer: &Layer<'_>) -> Role {
    let has_lines =
        layer.table.rows.iter().any(is_line) || layer.table.rows.iter().all(|feature| feature.shape == Shape::None);
    let is_possible = |role| match role {
        Role::Pipes => has_lines,
        Role::Valves | Role::Pumps | Role::Elevations | Role::Ignored => true,
        _ => !layer.table.rows.iter().any(is_line),
    };
    let has = |names: &str| {
        let mut columns = layer.table.headings.iter().enumerate();
        columns.any(|(column, name)| is_listed(&plain(name), names) && layer.cells(column).next().is_some())
    };
    let is_tank =
        has("maxlevel initlevel initiallevel nivelmaximo niveaumax capacity capacite capacidad capacidade volume");
    let has_positions = || {
        let mut cells = candidates(layer, Field::Status).into_iter().flat_map(|column| layer.cells(column));
        cells.any(|cell| matches!(look_up(cell.spelling(), &words::STATES), Some(State::Open | State::Closed)))
    };
    match words::role(layer.name.rsplit('/').next().unwrap_or_default(), is_possible) {
        // To most people a reservoir is a store, where to EPANET it is a source.
        Some(Role::Reservoirs) if is_tank && plain(&layer.name).contains("reservoir") => Role::Tanks,
        Some(Role::Taps) if words::mentions(&layer.name, words::TAPS_OR_VALVES) && has_positions() => Role::Valves,
        Some(role) => role,
        None if has("pumptype pumpcurve") => Role::Pumps,
        None if has("valvetype") => Role::Valves,
        None if has_lines => Role::Pipes,
        None if is_tank => Role::Tanks,
        None if has("basehead fixedlevel") => Role::Reservoirs,
        None => Role::Junctions,
    }
}
