//! Finds the column that holds each field.

use hashbrown::HashSet;

use super::super::notes::Notes;
use super::super::reading::Layer;
use super::super::vocabulary::{self as words, State, is_listed};
use super::layers::distinct;
use super::{Certainty, Plan, setting};
use crate::gis::mapping::{Field, Role, word};
use crate::gis::wall::Entry;
use crate::table::ending_units;
use leat_core::{Code, Result};

/// This many values of a column are enough to tell what it holds.
pub(super) const SAMPLE: usize = 5000;

impl Role {
    pub(in crate::gis) fn fields(self) -> &'static [Field] {
        use Field::*;
        match self {
            Self::Pipes => &[
                From, To, Id, Diameter, Length, Roughness, Material, MinorLoss, Status, Closed, Open, CheckValve,
                Rating, Wall, Sdr,
            ],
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
    // A rating and a wall are read as text, with a unit such as those of a pressure and of a bore.
    let measured = match field {
        Field::Rating => Field::Pressure,
        Field::Wall => Field::Diameter,
        other => other,
    };
    let unit = ending_units(&tail).find(|(unit, _)| measured.unit(unit).is_ok());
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
    let may_be_a_word = matches!(field, Field::Diameter | Field::Material | Field::Elevation | Field::Roughness)
        && !parts.iter().any(|part| is_listed(part, words::ABOUT_A_VALUE));
    let spelled_out = words::spelled_out(&parts);
    [
        position(&|known| name.strip_prefix("leat") == Some(known)),
        position(&|known| name == known),
        position(&|known| was_cut && name.len() >= 7 && known.starts_with(&name)),
        position(&|known| spelled_out.iter().any(|name| name == known && (known.len() > 3 || parts.len() > 1))),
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
    let are_mostly = |read: fn(Entry<'_>) -> Option<f64>| {
        let entries = values.iter().map(|text| Entry { heading: &layer.table.headings[column], text });
        2 * entries.filter_map(read).count() >= values.len()
    };
    match field {
        _ if cells.is_empty() => false,
        Field::Rating => are_mostly(|entry| entry.rating()),
        Field::Wall => are_mostly(|entry| entry.thickness()),
        Field::Sdr => are_mostly(|entry| entry.dimension_ratio()),
        Field::Id => 2 * values.len() > layer.table.rows.len().min(SAMPLE),
        Field::Status => {
            let holds_positions = words::mentions(&layer.table.headings[column], words::POSITIONS);
            values.iter().any(|value| {
                words::state(layer.meaning(column, value)).is_some()
                    || is_listed(&words::plain(value), words::CLOSED_INITIALS)
                    || (holds_positions && value.len() <= 2)
            })
        }
        // Types that are not known are read too, so that each is noted. A bare "valve" is no type.
        Field::Kind => values.iter().any(|value| {
            let is_bare = is_listed(&words::plain(value), "valve valves valvula vanne registro");
            words::valve_use(value).is_some() || !(is_bare || words::is_only_a_status(value))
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

/// Whether nearly every value of a column is open or closed, and no more than that.
pub(super) fn holds_positions(layer: &Layer<'_>, column: usize) -> bool {
    let is_position = |value: &&String| {
        let value = layer.meaning(column, value);
        words::is_only_a_status(value)
            && matches!(words::state(value), Some(State::Open | State::Closed))
            && value.len() > 3
    };
    distinct(layer, column, 10).is_some_and(|values| 2 * values.iter().filter(is_position).count() > values.len())
}

/// Whether most values of a column are ids that links give for their ends.
fn holds_node_ids(layer: &Layer<'_>, column: usize, referred: &HashSet<String>) -> bool {
    let values: HashSet<&str> = layer.cells(column).take(SAMPLE).map(|cell| cell.spelling()).collect();
    2 * values.iter().filter(|&&value| referred.contains(value)).count() > layer.table.rows.len().min(SAMPLE)
}

/// A column whose heading is not known, and whose values show that it holds a field.
fn by_values(plan: &Plan<'_>, field: Field, referred: &HashSet<String>) -> Option<usize> {
    let (layer, possible) = (&plan.layer, plan.role.fields());
    let is_unknown = |&column: &usize| {
        !plan.columns.values().chain(&layer.spent_columns).any(|&taken| taken == column)
            && (field == Field::Status
                || possible.iter().all(|&other| rank(&layer.table.headings[column], other).is_none()))
    };
    let holds = |&column: &usize| match field {
        Field::Id => {
            !possible.contains(&Field::From) && !referred.is_empty() && holds_node_ids(layer, column, referred)
        }
        // A column such as `work_order` may be open or closed too, so only a valve's or a status is taken on trust.
        Field::Status => {
            let heading = &layer.table.headings[column];
            (plan.role == Role::Valves || words::is_plain_status(heading))
                && !words::has_word_starting(heading, "work order ticket job permit fail dir box lid cover")
                && holds_positions(layer, column)
        }
        _ => false,
    };
    (0..layer.table.headings.len()).filter(holds).find(is_unknown)
}

/// How sure it is that a column holds a field, by its heading.
fn certainty(heading: &str, field: Field) -> Certainty {
    let is_vague = is_listed(&without_unit(heading, field).0.concat(), words::VAGUE_FIELDS);
    if !is_vague && rank(heading, field).is_some_and(|(closeness, _)| closeness <= 1) {
        Certainty::Sure
    } else {
        Certainty::Likely
    }
}

/// `referred` has the ids that links give for their ends.
pub(super) fn complete(plan: &mut Plan<'_>, referred: &HashSet<String>, notes: &mut Notes) -> Result<()> {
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
        plan.certainties.insert(field, Certainty::Given);
    }
    for &field in possible {
        if fields.contains_key(&field) {
            continue;
        }
        let layer = &plan.layer;
        let mut free = candidates(layer, field);
        free.retain(|column| !plan.columns.values().any(|taken| taken == column));
        match field {
            Field::Id if !possible.contains(&Field::From) => {
                free.extend(by_values(plan, field, referred));
                free.sort_by_cached_key(|&column| {
                    let is_referred = layer.cells(column).take(SAMPLE).any(|cell| referred.contains(cell.spelling()));
                    (!holds_node_ids(layer, column, referred), !is_referred)
                });
            }
            // The flow of a hydrant is what it gave in a test, and that of an unknown point may be anything.
            Field::Demand if words::mentions(&layer.name, words::HYDRANTS) || plan.verdict.basis == "its fields" => {
                free.retain(|&column| {
                    !is_listed(&without_unit(&layer.table.headings[column], field).0.concat(), words::FLOWS)
                });
            }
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
            Field::Status => {
                free.extend(by_values(plan, field, referred));
                free.sort_by_cached_key(|&column| {
                    let values = distinct(layer, column, SAMPLE).unwrap_or_default();
                    values
                        .iter()
                        .filter_map(|value| words::state(layer.meaning(column, value)))
                        .all(|state| state == State::Active)
                });
            }
            _ => {}
        }
        if let Some(&column) = free.first() {
            fields.insert(field, layer.table.headings[column].clone());
            plan.columns.insert(field, column);
            plan.certainties.insert(field, certainty(&layer.table.headings[column], field));
        }
    }
    question_height(plan, notes);
    plan.mapping.fields = Some(fields);
    Ok(())
}

/// The height of a tank may be the depth of its water, or the height of the tower that it stands on.
fn question_height(plan: &mut Plan<'_>, notes: &mut Notes) {
    /// In metres. Few tanks on the ground are higher.
    const HIGH: f64 = 10.0;
    let Some(heading) = plan.columns.get(&Field::MaxLevel).map(|&column| &plan.layer.table.headings[column]) else {
        return;
    };
    let is_high = plan.cells(Field::MaxLevel).filter_map(|cell| plan.quantity(cell)).any(|(height, _)| height > HIGH);
    let is_tower = words::mentions(&plan.layer.name, words::TOWERS);
    if (is_high || is_tower)
        && words::mentions(heading, words::HEIGHTS)
        && plan.certainties[&Field::MaxLevel] != Certainty::Given
    {
        let (layer, remedy) =
            (&plan.layer.name, setting(&plan.layer.name, &["fields", "min_level"], heading.as_str().into()));
        let message = format!(
            "in layer {layer}, {heading} is read as the top of the water, measured from the elevation. \
             If it is the height of the tank's floor, {remedy}"
        );
        notes.warn(Code::DoubtfulField, message);
        plan.certainties.insert(Field::MaxLevel, Certainty::Doubtful);
    }
}
