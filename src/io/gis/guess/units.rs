//! Finds the unit of each field: from the mapping, the column's name, the service's definition or
//! the program that wrote the file, and only then from the size of the numbers.

use super::super::notes::Notes;
use super::super::planar::path_length;
use super::super::reading::Shape;
use super::super::vocabulary::{is_listed, plain, words};
use super::fields::{SAMPLE, without_unit};
use super::{Plan, setting};
use crate::gis::mapping::{Field, Formula, Role, word};
use leat_core::physics::FOOT;
use leat_core::wording::rounded;
use leat_core::{Code, Result};

const ASSUMED: &str = "assumed";
const NOMINAL_INCHES: [f64; 33] = [
    0.25, 0.375, 0.5, 0.625, 0.75, 1.0, 1.25, 1.5, 2.0, 2.25, 2.5, 3.0, 4.0, 5.0, 6.0, 8.0, 10.0, 12.0, 14.0, 16.0,
    18.0, 20.0, 24.0, 30.0, 36.0, 42.0, 48.0, 54.0, 60.0, 64.0, 66.0, 72.0, 96.0,
];

/// The program that wrote the layers.
#[derive(Clone, Copy, PartialEq)]
enum Writer {
    /// Always SI.
    Wntr,
    InfoWorks,
    /// Gusnet and epanet-js, whose units are one of EPANET's two sets.
    EpanetEditor,
    Unknown,
}

/// Whether a layer has a column of one of these names, which must have values if `is_filled`.
fn has_column(plans: &[Plan<'_>], names: &str, is_filled: bool) -> bool {
    plans.iter().map(|plan| &plan.layer).any(|layer| {
        let mut columns = layer.table.headings.iter().enumerate();
        columns.any(|(column, name)| {
            is_listed(&plain(name), names) && (!is_filled || layer.cells(column).next().is_some())
        })
    })
}

/// The second of each pair of names is as a Shapefile cuts it.
fn writer(plans: &[Plan<'_>]) -> Writer {
    let has = |names| has_column(plans, names, false);
    // Gusnet's layers may have WNTR's columns, but not its bores in metres.
    let is_in_metres = || {
        plans
            .iter()
            .filter(|plan| plan.role == Role::Pipes)
            .all(|plan| sizes(plan, Field::Diameter).first().is_none_or(|&least| least < 2.0))
    };
    match () {
        _ if has_column(plans, "endnodename endnoden", true)
            && !has("tankdiameter tankdiame valvestatus valvestat")
            && is_in_metres() =>
        {
            Writer::Wntr
        }
        _ if has("usnodeid") => Writer::InfoWorks,
        _ if has(
            "basedemand basedeman basedem initialstatus initialst initstatus inistatus valvestatus pumpcurve estadoinicial",
        ) =>
        {
            Writer::EpanetEditor
        }
        _ => Writer::Unknown,
    }
}

/// Gusnet's pipes have WNTR's fields and no node ids.
pub(in crate::gis) fn are_from_gusnet(plans: &[Plan<'_>]) -> bool {
    ["minorloss", "initialstatus initialst", "checkvalve checkvalv"].iter().all(|names| has_column(plans, names, false))
        && plans.iter().all(|plan| !plan.columns.contains_key(&Field::From))
}

/// The positive numbers of a field that have no unit of their own, in rising order.
fn sizes(plan: &Plan<'_>, field: Field) -> Vec<f64> {
    let size = |cell: super::Cell<'_>| match plan.quantity(cell) {
        Some((number, "")) if number > 0.0 => Some(number),
        _ => None,
    };
    let mut sizes: Vec<f64> = plan.cells(field).filter_map(size).take(10 * SAMPLE).collect();
    sizes.sort_by(f64::total_cmp);
    sizes
}

fn median(sorted: &[f64]) -> f64 {
    sorted.get(sorted.len() / 2).copied().unwrap_or(f64::NAN)
}

/// `is_us` is whether the place or its grid is one where pipes are sized in inches.
fn diameter_unit(sizes: &[f64], is_us: bool) -> &'static str {
    let are_nominal = 10 * sizes.iter().filter(|size| NOMINAL_INCHES.contains(size)).count() >= 8 * sizes.len();
    let largest = sizes.last().copied().unwrap_or_default();
    match median(sizes) {
        ..0.45 => "m",
        ..3.0 if !are_nominal && largest < 4.0 => "m",
        ..13.0 => "in",
        ..100.0 if are_nominal && is_us => "in",
        ..50.0 if are_nominal && sizes.iter().any(|size| [12.0, 18.0, 24.0, 36.0, 48.0].contains(size)) => "in",
        _ => "mm",
    }
}

/// The unit in which stated lengths agree best with the ground.
fn length_unit(plan: &Plan<'_>) -> Option<&'static str> {
    let column = *plan.columns.get(&Field::Length)?;
    let ratios = plan.layer.table.rows.iter().take(SAMPLE).filter_map(|feature| {
        let Shape::Lines { parts, .. } = &feature.shape else { return None };
        let stated = plan.quantity(feature.attribute(column))?.0;
        Some(parts.iter().map(|part| path_length(part)).sum::<f64>() / stated).filter(|ratio| ratio.is_finite())
    });
    let mut ratios: Vec<f64> = ratios.collect();
    ratios.sort_by(f64::total_cmp);
    let fits = |size: f64| (median(&ratios) / size).ln().abs() < 0.3;
    [("m", 1.0), ("ft", FOOT), ("km", 1000.0)].into_iter().find(|&(_, size)| fits(size)).map(|(unit, _)| unit)
}

fn formula(plan: &Plan<'_>, writer: Writer) -> Option<(Formula, &'static str)> {
    let column = &plan.layer.table.headings[*plan.columns.get(&Field::Roughness)?];
    let (name, unit) = without_unit(column, Field::Roughness);
    Some(match (name.concat().trim_start_matches("leat"), median(&sizes(plan, Field::Roughness))) {
        _ if unit.is_some() => (Formula::DarcyWeisbach, "column name"),
        ("hazenwilliams", _) => (Formula::HazenWilliams, "column name"),
        ("manning", _) => (Formula::Manning, "column name"),
        (_, 20.0..) => (Formula::HazenWilliams, ASSUMED),
        (_, 0.008..0.03) if writer == Writer::Wntr => (Formula::Manning, ASSUMED),
        _ => (Formula::DarcyWeisbach, if writer == Writer::InfoWorks { "InfoWorks" } else { ASSUMED }),
    })
}

/// The fields of a layer whose units matter.
fn measured(plan: &Plan<'_>) -> Vec<Field> {
    let has_inline_curves = plan.cells(Field::Curve).any(|cell| cell.spelling().contains(['(', '[']));
    let borrowed: &[Field] = match plan.role {
        Role::Tanks if has_inline_curves => &[Field::Level, Field::Volume],
        Role::Valves if has_inline_curves => &[Field::Pressure, Field::Flow, Field::Head],
        Role::Valves if plan.columns.contains_key(&Field::Setting) => &[Field::Pressure, Field::Flow],
        _ if has_inline_curves => &[Field::Flow, Field::Head],
        _ => &[],
    };
    let has_unit = |&field: &Field| match field {
        Field::Roughness => plan.mapping.formula == Some(Formula::DarcyWeisbach),
        _ => field.has_unit(),
    };
    plan.columns.keys().chain(borrowed).copied().filter(has_unit).collect()
}

/// A unit that the files themselves give.
fn stated(plan: &Plan<'_>, field: Field, writer: Writer) -> Option<(String, &'static str)> {
    let column = plan.columns.get(&field).map(|&column| &plan.layer.table.headings[column]);
    let by_name = || {
        let unit = without_unit(column?, field).1?;
        // A Shapefile cuts `Diameter_mm` to ten letters.
        let was_cut =
            column?.len() == 10 && unit == "m" && is_absurd(plan, field, "m") && !is_absurd(plan, field, "mm");
        Some(if was_cut { ("mm".into(), ASSUMED) } else { (unit, "column name") })
    };
    let by_definition = || {
        let definition = plan.layer.definitions.iter().find(|known| Some(&known.name) == column)?;
        let words = words(&definition.remarks);
        Some((words.into_iter().find(|word| word != "in" && field.unit(word).is_ok())?, "layer definition"))
    };
    let by_values = || {
        (column.is_some() && sizes(plan, field).is_empty() && has_own_units(plan, field))
            .then(|| (String::new(), "each value"))
    };
    let by_writer = || match (writer, field) {
        (Writer::Wntr, Field::Demand | Field::Flow | Field::Emitter) => Some(("m3/s".into(), "WNTR")),
        (Writer::Wntr, Field::Power) => Some(("W".into(), "WNTR")),
        (Writer::Wntr, Field::Volume) => Some(("m3".into(), "WNTR")),
        (Writer::Wntr, _) => Some(("m".into(), "WNTR")),
        _ => None,
    };
    by_name().or_else(by_definition).or_else(by_values).or_else(by_writer)
}

/// Whether a unit gives the middle one of a field's values a size that no network has.
fn is_absurd(plan: &Plan<'_>, field: Field, unit: &str) -> bool {
    let possible = match (field, plan.role) {
        (Field::Diameter, Role::Tanks) => 0.2..=500.0,
        (Field::Diameter, _) => 0.004..=5.0,
        (Field::Roughness, _) => 0.0..=0.05,
        (Field::Demand, Role::Taps | Role::Customers) => 0.0..=0.1,
        (Field::Demand, _) => 0.0..=5.0,
        (Field::Flow, _) => 0.0..=50.0,
        (Field::Pressure, _) => 0.0..=600.0,
        (Field::Head, Role::Pumps) => 0.0..=2000.0,
        (Field::Elevation | Field::Head, _) => 0.0..=6000.0,
        (Field::Power, _) => 5.0..=5e7,
        (Field::Length, _) => 0.0..=2e5,
        _ => return false,
    };
    let sizes = sizes(plan, field);
    let has_codes = plan.mapping.codes.as_ref().is_some_and(|codes| codes.contains_key(&field));
    !sizes.is_empty() && !has_codes && field.unit(unit).is_ok_and(|unit| !possible.contains(&(median(&sizes) * unit)))
}

/// What the import needs, if a field's unit gives absurd values.
fn absurdity(plan: &Plan<'_>, field: Field, unit: &str) -> Option<String> {
    let heading = &plan.layer.table.headings[*plan.columns.get(&field)?];
    let others = ["mm", "in", "m", "ft", "L/s", "L/d", "kPa", "kW", "W", "cm"].into_iter();
    let better = others.filter(|other| field.unit(other).is_ok()).find(|other| !is_absurd(plan, field, other));
    is_absurd(plan, field, unit).then(|| {
        let remedy = setting(&plan.layer.name, &["units", &word(field)], better.unwrap_or("UNIT").into());
        let (layer, value) = (&plan.layer.name, rounded(median(&sizes(plan, field))));
        format!(
            "the true unit of {heading} in layer {layer}, whose {} cannot be {value} {unit}: for instance, {remedy}",
            word(field)
        )
    })
}

fn has_own_units(plan: &Plan<'_>, field: Field) -> bool {
    plan.cells(field).take(SAMPLE).all(|cell| plan.quantity(cell).is_none_or(|(_, unit)| !unit.is_empty()))
}

/// `None` where no unit is usual enough to assume.
fn usual(plan: &Plan<'_>, field: Field, writer: Writer, is_us: bool) -> Option<&'static str> {
    let either = |metric, us| Some(if is_us { us } else { metric });
    match field {
        Field::Diameter if plan.role != Role::Tanks => Some(diameter_unit(&sizes(plan, field), is_us)),
        Field::Length => length_unit(plan).or(either("m", "ft")),
        Field::Roughness if median(&sizes(plan, field)) < 0.001 => Some("m"),
        Field::Roughness => Some("mm"),
        // Pumps are rated in m³/h as often as in L/s.
        Field::Flow if plan.role == Role::Pumps && writer != Writer::EpanetEditor && !is_us => None,
        Field::Demand if matches!(plan.role, Role::Customers | Role::Taps) && median(&sizes(plan, field)) > 5.0 => None,
        Field::Demand | Field::Flow | Field::Emitter => either("L/s", "gpm"),
        Field::Volume if writer == Writer::EpanetEditor => either("m3", "ft3"),
        Field::Volume if !is_us && median(&sizes(plan, field)) > 1000.0 => None,
        Field::Volume => either("m3", "gal"),
        Field::Power => either("kW", "hp"),
        Field::Pressure if !is_us && writer == Writer::Unknown && median(&sizes(plan, field)) < 10.0 => None,
        Field::Pressure => either("m", "psi"),
        _ => either("m", "ft"),
    }
}

/// `is_in_feet` is said of the coordinates, and `is_in_usa` of the place. Returns whether heights are in feet.
pub(in crate::gis) fn complete_units(
    plans: &mut [Plan<'_>],
    is_in_feet: bool,
    is_in_usa: bool,
    notes: &mut Notes,
) -> Result<bool> {
    let writer = writer(plans);
    let has_inches = plans.iter().filter(|plan| plan.role == Role::Pipes).any(|plan| {
        let sizes = sizes(plan, Field::Diameter);
        !sizes.is_empty()
            && diameter_unit(&sizes, is_in_feet || (is_in_usa && sizes.iter().any(|size| [16.0, 30.0].contains(size))))
                == "in"
    });
    let is_us = match writer {
        Writer::Wntr => false,
        Writer::EpanetEditor | Writer::InfoWorks => has_inches,
        Writer::Unknown => is_in_feet || (has_inches && is_in_usa),
    };
    for plan in plans {
        let mut assumed = Vec::new();
        if plan.mapping.formula.is_none()
            && let Some((formula, ground)) = formula(plan, writer)
        {
            plan.mapping.formula = Some(formula);
            assumed.extend((ground == ASSUMED).then(|| format!("the roughness is for {}", word(formula))));
        }
        let mut units = plan.mapping.units.take().unwrap_or_default();
        units.retain(|_, unit| !unit.is_empty());
        for (&field, unit) in &units {
            field.unit(unit).map_err(|message| plan.fault(format!("{}: {message}", word(field))))?;
            plan.grounds.insert(field, "mapping");
        }
        for field in measured(plan) {
            if units.contains_key(&field) {
                continue;
            }
            let guessed = || {
                usual(plan, field, writer, is_us).map_or((String::new(), "not known"), |unit| (unit.into(), ASSUMED))
            };
            let (unit, ground) = stated(plan, field, writer).unwrap_or_else(guessed);
            let spelt = if unit == "in" { "inches" } else { &unit };
            assumed.extend((ground == ASSUMED).then(|| format!("{} is in {spelt}", word(field))));
            units.insert(field, unit);
            plan.grounds.insert(field, ground);
        }
        plan.absurd = units.iter().filter_map(|(&field, unit)| absurdity(plan, field, unit)).collect();
        plan.mapping.units = Some(units).filter(|units| !units.is_empty());
        if !assumed.is_empty() {
            notes.warn(
                Code::UnitAssumed,
                format!("in layer {} it is assumed that {}", plan.layer.name, assumed.join(", ")),
            );
        }
    }
    Ok(is_us)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn diameters_are_told_by_the_sizes_that_are_made() {
        let sets: [&[f64]; 7] = [
            &[0.5, 0.75, 1.5],
            &[0.6, 0.8, 1.2],
            &[0.1, 0.15, 0.5],
            &[2.0, 6.0, 20.0],
            &[20.0, 20.0, 25.0],
            &[16.0, 24.0, 36.0],
            &[63.0, 110.0],
        ];
        assert_eq!(sets.map(|sizes| diameter_unit(sizes, false)), ["in", "m", "m", "in", "mm", "in", "mm"]);
    }
}
