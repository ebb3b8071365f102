//! Completes a mapping: what each layer is, which column holds each field, and in what unit.

mod ends;
mod fields;
mod layers;
mod roles;
mod service;
mod units;
mod unread;

use std::collections::BTreeMap;

use hashbrown::HashSet;
use serde::Serialize;
use serde_json::{Value, json};

pub(super) use fields::candidates;
pub(super) use layers::separate;
pub(super) use units::{are_from_gusnet, complete_units};

use self::roles::Verdict;

use super::assets::short_name;
use super::notes::Notes;
use super::reading::{Cell, Definition, Layer};
use super::vocabulary::{self as words, ValveUse, is_listed, plain};
use crate::gis::mapping::{DecimalMark, Field, LayerMapping, Mapping, Role, word};
use crate::native::values::Scalar;
use crate::numeral::{Mark, Numeral};
use leat_core::wording::{did_you_mean, list};
use leat_core::{Code, Error, Result};

/// How sure a reading is, the surest first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Certainty {
    /// The mapping says so.
    Given,
    Sure,
    Likely,
    Doubtful,
}

impl Certainty {
    pub fn name(self) -> String {
        word(self)
    }
}

/// The words that tell a reader how to change a key in a layer's mapping: "set `layers.pipes.role=ignored`".
pub(super) fn setting(layer: &str, keys: &[&str], value: Value) -> String {
    let path = [&[layer], keys].concat();
    if path.iter().any(|key| key.contains(['.', '='])) {
        return format!("set `layers={}`", path.iter().rfold(value, |inner, key| json!({*key: inner})));
    }
    let plain = value.as_str().filter(|text| serde_json::from_str::<Value>(text).is_err());
    format!("set `layers.{}={}`", path.join("."), plain.map_or(value.to_string(), Into::into))
}

/// A layer, and how it is read.
pub(super) struct Plan<'a> {
    pub layer: Layer<'a>,
    pub role: Role,
    pub verdict: Verdict,
    pub mapping: LayerMapping,
    pub columns: BTreeMap<Field, usize>,
    /// How sure it is that each field is in its column.
    pub certainties: BTreeMap<Field, Certainty>,
    /// What is needed for each field whose unit gives values that no network has.
    pub absurd: Vec<String>,
    /// How each unit is known.
    pub grounds: BTreeMap<Field, &'static str>,
    /// Each feature's length on the ground over its length on the working plane, once it is on that plane.
    pub stretches: Vec<f64>,
}

impl Plan<'_> {
    pub fn cells(&self, field: Field) -> impl Iterator<Item = Cell<'_>> {
        self.columns.get(&field).into_iter().flat_map(|&column| self.layer.cells(column))
    }

    /// A cell's number and unit, under the layer's decimal mark.
    pub fn quantity<'s>(&self, cell: Cell<'s>) -> Option<(f64, &'s str)> {
        cell.quantity(
            self.mapping.decimal_mark.map(|mark| if mark == DecimalMark::Comma { Mark::Comma } else { Mark::Point }),
        )
    }

    /// The cells that hold a number as text.
    pub fn typed_numbers(&self) -> impl Iterator<Item = (Field, Cell<'_>)> {
        let fields = self.columns.keys().filter(|field| field.is_number());
        let cells = fields.flat_map(|&field| self.cells(field).map(move |cell| (field, cell)));
        cells.filter(|(_, cell)| matches!(cell, Cell::Text(_)))
    }

    pub fn fault(&self, message: impl Into<String>) -> Error {
        Error::at(format!("the mapping of layer {}", self.layer.name), message)
    }

    pub fn column(&self, name: &str) -> Result<usize> {
        let columns = &self.layer.table.headings;
        let position = |is_same: fn(&str, &str) -> bool| columns.iter().position(|column| is_same(column, name));
        position(|a, b| a == b).or_else(|| position(str::eq_ignore_ascii_case)).ok_or_else(|| {
            self.fault(format!(
                "there is no column \"{name}\".{}",
                did_you_mean(name, columns.iter().map(String::as_str))
            ))
        })
    }
}

/// Plans every layer that has features.
pub(super) fn plan<'a>(layers: Vec<Layer<'a>>, mapping: &Mapping, notes: &mut Notes) -> Result<Vec<Plan<'a>>> {
    let given = mapping.layers.clone().unwrap_or_default();
    let unmapped: Vec<&str> =
        layers.iter().map(|layer| &*layer.name).filter(|name| !given.contains_key(*name)).collect();
    for name in given.keys().filter(|name| layers.iter().all(|layer| layer.name != **name)) {
        let message = format!("the mapping has a layer \"{name}\", and the files have none");
        match unmapped.is_empty() {
            true => notes.warn(Code::UnusedMapping, message),
            false => return Err(Error::input(format!("{message}. It says nothing of {}", list(&unmapped)))),
        }
    }
    // A service's definition of a layer comes in a file of its own, with no features.
    let (empty, layers): (Vec<_>, Vec<_>) = layers.into_iter().partition(|layer| layer.table.rows.is_empty());
    for layer in empty.iter().filter(|layer| layer.definitions.is_empty()) {
        notes.warn(Code::EmptyLayer, format!("layer {} has no features", layer.name));
    }
    let definitions: Vec<Definition> = empty.into_iter().flat_map(|layer| layer.definitions).collect();

    let mut plans: Vec<Plan<'a>> = Vec::new();
    for mut layer in layers {
        layer.definitions.extend(definitions.iter().cloned());
        let mapping = given.get(&layer.name).cloned().unwrap_or_default();
        let verdict = mapping.role.map_or_else(|| roles::judge(&layer), Verdict::given);
        plans.push(Plan {
            layer,
            role: verdict.role,
            verdict,
            mapping,
            columns: BTreeMap::new(),
            certainties: BTreeMap::new(),
            absurd: Vec::new(),
            grounds: BTreeMap::new(),
            stretches: Vec::new(),
        });
    }
    let surest_pipes = plans.iter().filter(|plan| plan.role == Role::Pipes).map(|plan| plan.verdict.certainty).min();
    for plan in plans.iter_mut().filter(|plan| surest_pipes.is_none() && plan.verdict.is_bare_lines()) {
        (plan.role, plan.verdict) = (Role::Pipes, Verdict::ONLY_LINES);
    }
    // Links come first, so that the ids which they refer to can pick out the id columns of the nodes.
    plans.sort_by_key(|plan| plan.role);
    let mut referred = HashSet::new();
    for plan in &mut plans {
        plan.mapping.role = Some(plan.role);
        roles::question(&plan.layer, plan.verdict, surest_pipes.is_some_and(|surest| surest <= Certainty::Sure), notes);
        roles::rings_to_points(&mut plan.layer, plan.role);
        fields::complete(plan, &referred, notes)?;
        ends::verify(plan, notes);
        complete_decimal_mark(plan, notes);
        let ends = plan.cells(Field::From).chain(plan.cells(Field::To));
        referred.extend(ends.take(100_000).map(|cell| cell.spelling().to_owned()));
        service::complete(plan, notes);
        complete_codes(plan);
        complete_initials(plan);
        let is_named_for_a_kind =
            matches!(words::valve_use(&plan.layer.name), Some(ValveUse::Control(_) | ValveUse::Check));
        if plan.role == Role::Valves && is_named_for_a_kind {
            plan.mapping
                .defaults
                .get_or_insert_default()
                .entry(Field::Kind)
                .or_insert(Scalar::Text(plan.layer.name.clone()));
        }
        if plan.role == Role::Valves && words::mentions(short_name(&plan.layer.name), words::CLOSED) {
            plan.mapping.defaults.get_or_insert_default().entry(Field::Status).or_insert(Scalar::Text("closed".into()));
        }
        unread::question(plan, notes);
    }
    Ok(plans)
}

/// Sets a layer's decimal mark where its text shows one and has the other mark between thousands.
fn complete_decimal_mark(plan: &mut Plan<'_>, notes: &mut Notes) {
    if plan.mapping.decimal_mark.is_some() {
        return;
    }
    let numerals: Vec<(Numeral, Cell<'_>)> =
        plan.typed_numbers().filter_map(|(_, cell)| Some((cell.numeral_and_unit()?.0, cell))).collect();
    let Some(mark) = Mark::shown_by(numerals.iter().map(|&(number, _)| number)) else { return };
    if let Some((number, cell)) = numerals.iter().find(|(number, _)| number.is_grouped_under(mark)) {
        let (layer, text, value) = (&plan.layer.name, cell.spelling(), number.value(mark));
        notes.warn(
            Code::DecimalMark,
            format!("in layer {layer}, \"{text}\" is read as {value}, with a mark between thousands"),
        );
        plan.mapping.decimal_mark = Some(if mark == Mark::Comma { DecimalMark::Comma } else { DecimalMark::Point });
    }
}

/// Spells out the initials in a column of positions, such as F for fermée.
fn complete_initials(plan: &mut Plan<'_>) {
    let Some(&column) = plan.columns.get(&Field::Status) else { return };
    let values = layers::distinct(&plan.layer, column, 100).unwrap_or_default();
    // Elsewhere C may be for commissioned, and A for active or abandoned.
    let are_of_valves = plan.role == Role::Valves && values.iter().all(|value| is_listed(&plain(value), "c o nc no"));
    if !are_of_valves && !words::mentions(&plan.layer.table.headings[column], words::POSITIONS) {
        return;
    }
    for value in values {
        let meanings = [("closed", words::CLOSED_INITIALS), ("open", words::OPEN_INITIALS)];
        if let Some((meaning, _)) = meanings.into_iter().find(|(_, initials)| is_listed(&plain(&value), initials)) {
            let codes = plan.mapping.codes.get_or_insert_default().entry(Field::Status).or_default();
            codes.entry(value).or_insert(Scalar::Text(meaning.into()));
        }
    }
}

/// Takes the meaning of codes from the layer's domains. The code of a material, such as `DI`, is known as it is.
fn complete_codes(plan: &mut Plan<'_>) {
    for (&field, &column) in &plan.columns {
        let definition = plan.layer.definitions.iter().find(|known| known.name == plan.layer.table.headings[column]);
        let is_a_word = matches!(field, Field::Status | Field::Kind | Field::Closed | Field::Open);
        let is_opaque = |(code, name): &(&String, &String)| code != name && (code.parse::<f64>().is_ok() || is_a_word);
        let codes = definition.into_iter().flat_map(|definition| &definition.codes).filter(is_opaque);
        let codes: BTreeMap<_, _> = codes.map(|(code, name)| (code.clone(), Scalar::Text(name.clone()))).collect();
        if !codes.is_empty() {
            plan.mapping.codes.get_or_insert_default().entry(field).or_insert(codes);
        }
    }
}
