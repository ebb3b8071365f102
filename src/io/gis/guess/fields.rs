//! Finds the column that holds each field.

use hashbrown::HashSet;

use super::super::reading::Layer;
use super::super::vocabulary::{self as words, is_listed, look_up};
use super::Plan;
use super::layers::distinct;
use crate::gis::mapping::{Field, Role, word};
use crate::table::ending_units;
use leat_core::Result;

/// This many values of a column are enough to tell what it holds.
pub(super) const SAMPLE: usize = 5000;

impl Role {
    pub(in crate::gis) fn fields(self) -> &'static [Field] {
        use Field::*;
        match self {
            Self::Pipes => {
                &[From, To, Id, Diameter, Length, Roughness, Material, MinorLoss, Status, Closed, Open, CheckValve]
            }
            Self::Valves => &[
                From, To, Id, Diameter, Kind, Pressure, Flow, Setting, Curve, MinorLoss, Status, Closed, Open,
                Elevation, Reverse,
            ],
            Self::Pumps => {
                &[From, To, Id, Head, Flow, Power, Curve, Speed, Pattern, Status, Closed, Elevation, Reverse]
            }
            Self::Reservoirs => &[Id, Head, Elevation, Pattern],
            // The levels go first, since `cota_max` would pass for an elevation.
            Self::Tanks => &[Id, Diameter, Level, MinLevel, MaxLevel, Elevation, Volume, Overflow, Curve],
            Self::Junctions => &[Id, Elevation, Demand, Taps, Pattern, Emitter],
            Self::Taps => &[Id, Elevation, Demand, Taps, Pattern, Emitter, Junction],
            Self::Customers => &[Id, Elevation, Demand, Pattern, Emitter, Junction],
            Self::BreakPressureTanks => &[Id, Elevation],
            Self::Elevations => &[Elevation],
            Self::Ignored => &[],
        }
    }
}

/// A column's name without the unit at its end, and that unit.
pub(super) fn without_unit(column: &str, field: Field) -> (Vec<String>, Option<String>) {
    let mut all = words::words(column);
    let tail: Vec<&str> = all.iter().skip(1).map(String::as_str).collect();
    let unit = ending_units(&tail).find(|(unit, _)| field.unit(unit).is_ok());
    all.truncate(all.len() - unit.as_ref().map_or(0, |(_, words)| *words));
    (all, unit.map(|(unit, _)| unit))
}

/// How well a column's name fits a field. Lower is better.
fn rank(column: &str, field: Field) -> Option<(u8, usize)> {
    let (parts, _) = without_unit(column, field);
    let name = parts.concat();
    let position = |fits: &dyn Fn(&str) -> bool| words::names(field).split(' ').position(fits);
    // A shapefile cuts names to ten letters.
    let was_cut = column.chars().count() == 10;
    let may_be_a_word = matches!(field, Field::Diameter | Field::Material | Field::Elevation | Field::Roughness);
    [
        position(&|known| name.strip_prefix("leat") == Some(known)),
        position(&|known| name == known),
        position(&|known| was_cut && name.len() >= 7 && known.starts_with(&name)),
        position(&|known| {
            may_be_a_word && known.len() > 3 && known != "size" && parts.iter().any(|part| part == known)
        }),
    ]
    .into_iter()
    .zip(0..)
    .find_map(|(position, closeness)| Some((closeness, position?)))
}

/// Whether a column's values could be those of a field.
fn suits(layer: &Layer<'_>, column: usize, field: Field) -> bool {
    let cells: Vec<_> = layer.cells(column).take(SAMPLE).collect();
    let values: HashSet<&str> = cells.iter().map(|cell| cell.spelling()).collect();
    match field {
        _ if cells.is_empty() => false,
        Field::Id => 2 * values.len() > layer.table.rows.len().min(SAMPLE),
        Field::Status => {
            let holds_positions = words::mentions(&layer.table.headings[column], words::POSITIONS);
            values.iter().any(|value| {
                look_up(value, &words::STATES).is_some()
                    || is_listed(&words::plain(value), words::CLOSED_INITIALS)
                    || (holds_positions && value.len() <= 2)
            })
        }
        // Types that are not known are read too, so that each is noted. A bare "valve" is no type.
        Field::Kind => values.iter().any(|value| {
            words::valve_use(value).is_some() || !is_listed(&words::plain(value), "valve valves valvula vanne registro")
        }),
        _ if field.is_number() => 2 * cells.iter().filter(|cell| cell.quantity(None).is_some()).count() >= cells.len(),
        _ => true,
    }
}

/// The columns that could hold a field, the likeliest first.
pub(in crate::gis) fn candidates(layer: &Layer<'_>, field: Field) -> Vec<usize> {
    let ranked =
        layer.table.headings.iter().enumerate().filter_map(|(column, name)| Some((rank(name, field)?, column)));
    let mut ranked: Vec<_> = ranked.filter(|&(_, column)| suits(layer, column, field)).collect();
    ranked.sort_unstable();
    ranked.into_iter().map(|(_, column)| column).collect()
}

/// `referred` has the ids that links give for their ends.
pub(super) fn complete(plan: &mut Plan<'_>, referred: &HashSet<String>) -> Result<()> {
    let (mapping, possible) = (&plan.mapping, plan.role.fields());
    let mut fields = mapping.fields.clone().unwrap_or_default();
    let valued =
        mapping.defaults.iter().chain(mapping.rows.iter().flat_map(|rows| rows.values())).flat_map(|row| row.keys());
    let stranger = fields.keys().chain(valued).find(|field| !possible.contains(field));
    if let Some(field) = stranger.filter(|_| plan.role != Role::Ignored) {
        let known: Vec<String> = possible.iter().map(word).collect();
        return Err(plan.fault(format!(
            "{} have no field \"{}\". They have: {}",
            word(plan.role),
            word(field),
            known.join(", ")
        )));
    }
    for (&field, name) in fields.iter().filter(|(_, name)| !name.is_empty()) {
        plan.columns.insert(field, plan.column(name)?);
    }
    for &field in possible {
        let layer = &plan.layer;
        let mut free = candidates(layer, field);
        free.retain(|column| !plan.columns.values().any(|taken| taken == column));
        match field {
            Field::Id if !possible.contains(&Field::From) => free.sort_by_cached_key(|&column| {
                !layer.cells(column).take(SAMPLE).any(|cell| referred.contains(cell.spelling()))
            }),
            // The height of a source is more likely that of its walls than that of its water.
            Field::Head if plan.role == Role::Reservoirs => {
                free.retain(|&column| !is_listed(&words::plain(&layer.table.headings[column]), "altura hauteur"));
            }
            Field::Elevation if plan.role == Role::Tanks => {
                free.sort_by_key(|&column| !words::mentions(&layer.table.headings[column], words::FLOORS));
            }
            // One column may give a valve's build, and another what it does.
            Field::Kind => free.sort_by_cached_key(|&column| {
                let values = distinct(layer, column, SAMPLE).unwrap_or_default();
                let uses: Vec<_> = values.iter().filter_map(|value| words::valve_use(value)).collect();
                (!uses.iter().any(|purpose| matches!(purpose, words::ValveUse::Control(_))), uses.is_empty())
            }),
            // A register often has a column for whether a valve is in use beside one for its position.
            Field::Status => free.sort_by_cached_key(|&column| {
                let mut states =
                    layer.cells(column).take(SAMPLE).filter_map(|cell| look_up(cell.spelling(), &words::STATES));
                states.all(|state| state == words::State::Active)
            }),
            _ => {}
        }
        if let Some(&column) = free.first().filter(|_| !fields.contains_key(&field)) {
            fields.insert(field, layer.table.headings[column].clone());
            plan.columns.insert(field, column);
        }
    }
    plan.mapping.fields = Some(fields);
    Ok(())
}
