//! Judges what a layer holds, by its name, its fields and its shapes together.
//!
//! A source, a tank, a pump or a pipe changes the hydraulics. So a word in a layer's name gives it such a role only if
//! that word is what the name is about, or if the layer has the fields of that role.

use super::super::assets::short_name;
use super::super::notes::Notes;
use super::super::reading::{Layer, Record, Shape};
use super::super::vocabulary::{self as words, Fit, Naming, State, is_listed, plain};
use super::fields::holds_positions;
use super::layers::{distinct, is_line, type_columns};
use super::{Certainty, candidates, setting};
use crate::gis::mapping::{Field, Role, word};
use leat_core::Code;

/// The names that a format or a program gives to a layer, which say only what its shapes are.
const UNNAMED: &str = "points lines waypoints routes tracks";

/// A layer's role, and the evidence for it.
#[derive(Clone, Copy)]
pub(in crate::gis) struct Verdict {
    pub role: Role,
    pub certainty: Certainty,
    pub basis: &'static str,
}

impl Verdict {
    pub fn given(role: Role) -> Self {
        Self { role, certainty: Certainty::Given, basis: "the mapping" }
    }

    /// Lines that nothing shows to be pipes.
    pub const BARE_LINES: Self = Self {
        role: Role::Ignored,
        certainty: Certainty::Doubtful,
        basis: "it has neither the name nor the fields of pipes",
    };
    /// Such lines, where there are no others.
    pub const ONLY_LINES: Self =
        Self { role: Role::Pipes, certainty: Certainty::Doubtful, basis: "no other layer has pipes" };

    pub fn is_bare_lines(self) -> bool {
        self.basis == Self::BARE_LINES.basis
    }
}

impl Role {
    pub(super) fn changes_hydraulics(self) -> bool {
        matches!(self, Self::Pipes | Self::Pumps | Self::Reservoirs | Self::Tanks | Self::BreakPressureTanks)
    }
}

/// A CAD drawing has a circle for a node, and an outline for a tank.
fn is_ring(feature: &Record<'_>) -> bool {
    let is_closed = |path: &Vec<[f64; 3]>| path.len() > 3 && path[0][..2] == path[path.len() - 1][..2];
    matches!(&feature.shape, Shape::Lines { parts, .. } if parts.iter().all(is_closed))
}

/// Puts a point in place of each ring, in a layer of things that are not lines.
pub(super) fn rings_to_points(layer: &mut Layer<'_>, role: Role) {
    let is_of_points = !matches!(role, Role::Pipes | Role::Elevations | Role::Ignored);
    for feature in layer.table.rows.iter_mut().filter(|feature| is_of_points && is_ring(feature)) {
        if let Shape::Lines { parts, .. } = &feature.shape {
            feature.shape = Shape::middle_of(&parts[0]);
        }
    }
}

fn has_field(layer: &Layer<'_>, field: Field) -> bool {
    !candidates(layer, field).is_empty()
}

fn has_column(layer: &Layer<'_>, names: &str) -> bool {
    let mut columns = layer.table.headings.iter().enumerate();
    columns.any(|(column, name)| is_listed(&plain(name), names) && layer.cells(column).next().is_some())
}

fn has_positions(layer: &Layer<'_>) -> bool {
    let mut values =
        candidates(layer, Field::Status).into_iter().filter_map(|column| distinct(layer, column, 100)).flatten();
    values.any(|value| matches!(words::state(&value), Some(State::Open | State::Closed)))
}

fn has_fields_of(layer: &Layer<'_>, role: Role) -> bool {
    use Field::*;
    let has_any = |fields: &[Field]| fields.iter().any(|&field| has_field(layer, field));
    match role {
        Role::Pipes => has_any(&[Diameter, Roughness]) || (has_any(&[From]) && has_any(&[To])),
        Role::Valves => has_positions(layer) || has_any(&[Pressure, Setting]) || has_column(layer, "valvetype"),
        Role::Pumps => has_any(&[Head, Power, Curve]),
        Role::Reservoirs => has_any(&[Head]),
        Role::Tanks => has_any(&[Level, MinLevel, MaxLevel, Volume]),
        Role::Junctions | Role::Taps | Role::Customers => has_any(&[Demand, Elevation]),
        Role::Elevations => has_any(&[Elevation]),
        Role::BreakPressureTanks | Role::Ignored => false,
    }
}

/// The role that one name gives a layer, if it gives one.
fn by_name(layer: &Layer<'_>, name: &str, is_possible: &dyn Fn(Role) -> bool) -> Option<Verdict> {
    let all = words::roles_named(name);
    let has_rival = |naming: &Naming| {
        let is_rival =
            |other: &Naming| !other.role.changes_hydraulics() && (!other.is_weak || other.role == Role::Ignored);
        all.iter().any(|other| other.role != naming.role && other.fit != Fit::Part && is_rival(other))
    };
    // The word for pipes names nothing else, where `main` and `spring` may name a street or a town.
    let is_plainly_pipes =
        |role| role == Role::Pipes && words::mentions(name, "pipe pipeline mains tuberia conduite canalisation");
    let verdict = |naming: &Naming| {
        let (role, has_fields) = (naming.role, has_fields_of(layer, naming.role));
        let (certainty, basis) = match naming.fit {
            Fit::Part if has_fields => (Certainty::Likely, "a part of its name, and its fields"),
            _ if has_fields => (Certainty::Sure, "its name and its fields"),
            _ if role == Role::BreakPressureTanks && naming.fit != Fit::Part => (Certainty::Likely, "its name"),
            _ if is_plainly_pipes(role) => (Certainty::Likely, "its name"),
            Fit::Part if role == Role::Valves => (Certainty::Doubtful, "a part of its name"),
            Fit::Part => return None,
            _ if !role.changes_hydraulics() => (Certainty::Likely, "its name"),
            _ if has_rival(naming) => return None,
            Fit::Whole => (Certainty::Likely, "its name"),
            Fit::Head => (Certainty::Doubtful, "a word in its name"),
            Fit::Word => return None,
        };
        Some(Verdict { role, certainty, basis })
    };
    let verdict = all.iter().filter(|naming| is_possible(naming.role)).find_map(verdict)?;
    let is_sized =
        || [Field::Level, Field::MinLevel, Field::Volume, Field::Diameter].iter().any(|&field| has_field(layer, field));
    let role = match verdict.role {
        // To most people a reservoir is a store, where to EPANET it is a source.
        Role::Reservoirs if has_column(layer, words::TANK_FIELDS) && plain(name).contains("reservoir") => Role::Tanks,
        Role::Tanks if has_field(layer, Field::Head) && !has_field(layer, Field::MaxLevel) && !is_sized() => {
            Role::Reservoirs
        }
        Role::Taps if words::mentions(name, words::TAPS_OR_VALVES) && has_positions(layer) => Role::Valves,
        _ => return Some(verdict),
    };
    Some(Verdict { role, certainty: Certainty::Likely, basis: "its name and its fields" })
}

pub(super) fn judge(layer: &Layer<'_>) -> Verdict {
    let rows = || layer.table.rows.iter();
    let has_lines = rows().any(is_line) || rows().all(|feature| feature.shape == Shape::None);
    let has_open_lines = rows().any(|feature| is_line(feature) && !is_ring(feature));
    let is_possible = |role| match role {
        Role::Pipes => has_lines,
        Role::Valves | Role::Pumps | Role::Elevations | Role::Ignored => true,
        _ => !has_open_lines,
    };
    let own = short_name(&layer.name);
    // A folder of tanks may hold their fences too, so its name counts only for what has no name of its own.
    let may_inherit = |role: Role| {
        is_listed(own, UNNAMED) || !(role.changes_hydraulics() || role == Role::Ignored) || has_fields_of(layer, role)
    };
    let inherited = || {
        layer.outer_names.iter().find_map(|name| by_name(layer, name, &|role| is_possible(role) && may_inherit(role)))
    };
    let by_fields = |role| Verdict { role, certainty: Certainty::Likely, basis: "its fields" };
    by_name(layer, own, &is_possible).or_else(inherited).unwrap_or_else(|| match () {
        _ if has_column(layer, "pumptype pumpcurve") => by_fields(Role::Pumps),
        _ if has_column(layer, "valvetype") => by_fields(Role::Valves),
        _ if has_lines && has_fields_of(layer, Role::Pipes) => by_fields(Role::Pipes),
        _ if has_lines => Verdict::BARE_LINES,
        _ if has_column(layer, words::TANK_FIELDS) => {
            Verdict { certainty: Certainty::Doubtful, ..by_fields(Role::Tanks) }
        }
        _ if has_column(layer, "basehead fixedlevel") => by_fields(Role::Reservoirs),
        _ if !has_field(layer, Field::Demand)
            && (0..layer.table.headings.len()).any(|column| holds_positions(layer, column)) =>
        {
            Verdict { role: Role::Valves, certainty: Certainty::Doubtful, basis: "a column of open and closed" }
        }
        _ if has_fields_of(layer, Role::Junctions) => by_fields(Role::Junctions),
        _ => {
            Verdict { role: Role::Junctions, certainty: Certainty::Doubtful, basis: "its points, which change no flow" }
        }
    })
}

/// Warns of a layer that is left out, and of a guessed role that would matter if it were wrong.
/// `has_named_pipes` is whether some layer is surely the pipes.
pub(super) fn question(layer: &Layer<'_>, verdict: Verdict, has_named_pipes: bool, notes: &mut Notes) {
    let Verdict { role, certainty, basis } = verdict;
    let own = short_name(&layer.name);
    let set = |role: Role| setting(&layer.name, &["role"], word(role).into());
    let (name, taken) = (&layer.name, word(role));
    let has_lines = layer.table.rows.iter().any(is_line);
    let is_possible = |role: Role| role.changes_hydraulics() && (role == Role::Pipes) == has_lines;
    let hinted = words::roles_named(own).into_iter().find(|naming| is_possible(naming.role));
    let other_kind = || {
        let mut values = type_columns(layer).filter_map(|column| distinct(layer, column, 60)).flatten();
        values.find(|value| matches!(words::role_named(value), Some(Role::Valves | Role::Junctions | Role::Ignored)))
    };
    let (code, message) = match role {
        _ if certainty == Certainty::Given => return,
        Role::Ignored => {
            let cause = if verdict.is_bare_lines() { format!("as {basis}") } else { "for its name".into() };
            let likeliest = hinted.map_or(if has_lines { Role::Pipes } else { Role::Junctions }, |naming| naming.role);
            (Code::IgnoredLayer, format!("layer {name} is left out, {cause}. To use it, {}", set(likeliest)))
        }
        Role::Junctions if basis != "its name" && certainty != Certainty::Sure && hinted.is_some() => {
            let other = hinted.map_or(role, |naming| naming.role);
            let message = format!(
                "layer {name} is read as {taken}, since its name alone does not show that it holds {}",
                word(other)
            );
            (Code::DoubtfulRole, format!("{message}. If it does, {}", set(other)))
        }
        Role::Junctions => return,
        _ => {
            let cause = match () {
                _ if basis == Verdict::ONLY_LINES.basis => format!("only because {basis}"),
                _ if certainty == Certainty::Doubtful
                    || (basis == "its fields" && role == Role::Pipes && has_named_pipes) =>
                {
                    format!("only for {basis}")
                }
                _ if !role.changes_hydraulics() => return,
                _ if words::mentions(own, words::NOT_IN_SERVICE) && has_named_pipes => {
                    "though its name says that they are not in service".into()
                }
                _ => match other_kind().filter(|_| role != Role::Pipes) {
                    Some(kind) => format!("though it has rows of the kind \"{kind}\""),
                    None => return,
                },
            };
            (
                Code::DoubtfulRole,
                format!("layer {name} is read as {taken}, {cause}. If that is wrong, {}", set(Role::Ignored)),
            )
        }
    };
    notes.warn(code, message);
}
