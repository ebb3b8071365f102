//! Looks over the columns that were not read, and warns of those that seem to bear on the hydraulics.
//!
//! No vocabulary knows every heading, so a column is judged by its values, with its heading as a hint.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use serde_json::json;

use super::super::notes::Notes;
use super::super::vocabulary::{self as words, Service, State, look_up};
use super::fields::SAMPLE;
use super::layers::distinct;
use super::{Plan, candidates, setting};
use crate::gis::mapping::{Field, Role, word};
use leat_core::Code;
use leat_core::wording::list;

/// A column with more values than this holds no status.
const MOST_STATUSES: usize = 30;

/// A field that a layer of one of these roles lacks, how a word of its heading would start, and where its values would lie.
type Hint = (&'static [Role], Field, &'static str, RangeInclusive<f64>);

const NODES: &[Role] = &[Role::Junctions, Role::Taps, Role::Customers];
const LEVELS: &str = "lev lvl niv head hgl wl elev cot alt height hgt surf water agua eau";
const HINTS: [Hint; 11] = [
    (&[Role::Pipes], Field::Roughness, "rough rug hw haz coef fric cval cfac mann", 1e-6..=160.0),
    (&[Role::Pipes], Field::Diameter, "dia dn dim bore size calib width od gauge pulg", 0.01..=4000.0),
    (&[Role::Reservoirs], Field::Head, LEVELS, 0.1..=15_000.0),
    (&[Role::Tanks], Field::MaxLevel, "max top over full high hwl twl rebos trop", 0.1..=15_000.0),
    (&[Role::Tanks], Field::Level, "lev lvl niv wl", 0.1..=15_000.0),
    (&[Role::Pumps], Field::Head, "head hmt tdh lift alt haut pres", 1.0..=5000.0),
    (&[Role::Pumps], Field::Flow, "flow q deb caud vaz disch cap", 1e-4..=1e6),
    (&[Role::Valves], Field::Pressure, "set consig outlet downs aval salida jusante", 0.1..=2000.0),
    (NODES, Field::Demand, "dem cons flow deb caud vaz usage q", 1e-9..=1e7),
    (NODES, Field::Elevation, "elev alt cot lev lvl niv height hgt rl gl ngf msnm masl", 0.5..=15_000.0),
    (
        &[Role::Tanks, Role::BreakPressureTanks],
        Field::Elevation,
        "elev alt cot floor base rl gl ngf msnm masl",
        0.5..=15_000.0,
    ),
];

impl Plan<'_> {
    /// The columns that have values, and that play no part in the import.
    pub fn unread_columns(&self) -> Vec<usize> {
        let filters = [&self.mapping.only, &self.mapping.except].into_iter().flatten().flat_map(|filter| filter.keys());
        let positions =
            [Field::Status, Field::Closed, Field::Open].into_iter().filter(|field| self.columns.contains_key(field));
        let read: BTreeSet<usize> = (self.columns.values().chain(&self.layer.spent_columns).copied())
            .chain(filters.filter_map(|name| self.column(name).ok()))
            .chain(positions.flat_map(|field| candidates(&self.layer, field)))
            .collect();
        let has_values = |&column: &usize| self.layer.cells(column).next().is_some();
        (0..self.layer.table.headings.len()).filter(|column| !read.contains(column)).filter(has_values).collect()
    }

    /// Whether the mapping gives a field a column or a value, or says that it has none.
    fn settles(&self, field: Field) -> bool {
        let has = |map: Option<bool>| map == Some(true);
        has(self.mapping.fields.as_ref().map(|fields| fields.contains_key(&field)))
            || has(self.mapping.defaults.as_ref().map(|defaults| defaults.contains_key(&field)))
    }
}

pub(super) fn question(plan: &Plan<'_>, notes: &mut Notes) {
    if plan.role == Role::Ignored {
        return;
    }
    for column in plan.unread_columns() {
        let heading = &plan.layer.table.headings[column];
        // A model's old results, and what leat wrote for itself.
        if words::mentions(heading, "result sim simulation leat original solved") {
            continue;
        }
        if let Some((finding, remedy)) = by_words(plan, column).or_else(|| by_numbers(plan, column)) {
            let message =
                format!("in layer {}, the column {heading} is not read, and {finding}. {remedy}", plan.layer.name);
            notes.warn(Code::UnreadColumn, message);
        }
    }
}

fn quoted(values: &[&String]) -> String {
    list(&values.iter().map(|value| format!("\"{value:.40}\"")).collect::<Vec<_>>())
}

fn to_read(plan: &Plan<'_>, field: Field, column: usize) -> String {
    let heading = plan.layer.table.headings[column].as_str();
    format!(
        "To read it as the {}, {}",
        word(field),
        setting(&plan.layer.name, &["fields", &word(field)], heading.into())
    )
}

/// What a column of words seems to say, and what to do about it.
fn by_words(plan: &Plan<'_>, column: usize) -> Option<(String, String)> {
    let (layer, heading) = (&plan.layer, plan.layer.table.headings[column].as_str());
    let carries_flow =
        plan.role.changes_hydraulics() || plan.role == Role::Valves || plan.columns.contains_key(&Field::Demand);
    // A column of remarks may have a status among its many values.
    let values = distinct(layer, column, SAMPLE).filter(|_| carries_flow)?;
    let those = |test: &dyn Fn(&str) -> bool| {
        values.iter().filter(|value| test(layer.meaning(column, value))).collect::<Vec<_>>()
    };
    let to_leave_out = |values: &[&String]| {
        Some((
            format!("it has {}", quoted(values)),
            format!("To leave those rows out, {}", setting(&layer.name, &["except", heading], json!(values))),
        ))
    };
    let is_of_links = plan.role.fields().contains(&Field::Status);

    let closed = those(&|value| words::is_only_a_status(value) && words::state(value) == Some(State::Closed));
    if is_of_links && !closed.is_empty() && !plan.mapping.declines(Field::Status) {
        return Some((format!("it has {}", quoted(&closed)), to_read(plan, Field::Status, column)));
    }
    let out = those(&|value| words::is_only_a_status(value) && words::service(value) == Some(Service::Out));
    // `Design` and `Construction` are as often the source of a record as the state of a pipe.
    if !out.is_empty() && !words::mentions(heading, "source src origin method accuracy fuente fonte origine") {
        return to_leave_out(&out);
    }
    let foreign = those(&words::is_other_substance);
    if plan.role == Role::Pipes && !foreign.is_empty() && values.len() <= MOST_STATUSES {
        return to_leave_out(&foreign);
    }

    let [yes, no] = [true, false].map(|truth| those(&|value| look_up(value, &words::TRUTHS) == Some(truth)));
    let is_flag = yes.len() + no.len() == values.len();
    let hints = |starts| {
        is_flag
            && words::has_word_starting(heading, starts)
            && !words::has_word_starting(heading, "dir turn clock opening")
    };
    for (field, starts, telling) in
        [(Field::Closed, "clos shut cerr ferm fech", &yes), (Field::Open, "open abiert ouvert abert", &no)]
    {
        if is_of_links && hints(starts) && !telling.is_empty() && !plan.settles(field) {
            return Some((format!("it has {}", quoted(telling)), to_read(plan, field, column)));
        }
    }
    for (starts, telling) in
        [("aban retir inact decom disus remov", &yes), ("activ actif ativ operat inserv enabl", &no)]
    {
        if hints(starts) && !telling.is_empty() {
            return to_leave_out(telling);
        }
    }

    let is_partial = layer.cells(column).count() < layer.table.rows.len();
    // The date on which a pipe was abandoned is given only for those that were.
    if is_partial && !is_flag && words::has_word_starting(heading, "aban retir decom") {
        return to_leave_out(&values.iter().collect::<Vec<_>>());
    }

    let unknown = those(&|value| words::service(value).is_none() && words::state(value).is_none());
    let is_status =
        words::is_plain_status(heading) && values.len() <= MOST_STATUSES && (values.len() > 1 || is_partial);
    let first = unknown.first().filter(|_| is_status && !plan.mapping.declines(Field::Status))?;
    let remedy = setting(&layer.name, &["except", heading], json!([first]));
    Some((
        format!("the meaning of {} is not known", quoted(&unknown)),
        format!("To leave out the rows that have the first, {remedy}"),
    ))
}

/// The field that a column of numbers may hold, if the layer lacks that field.
fn by_numbers(plan: &Plan<'_>, column: usize) -> Option<(String, String)> {
    let (layer, heading) = (&plan.layer, &plan.layer.table.headings[column]);
    let cells: Vec<_> = layer.cells(column).take(SAMPLE).collect();
    let mut numbers: Vec<f64> = cells.iter().filter_map(|&cell| Some(plan.quantity(cell)?.0)).collect();
    if 2 * numbers.len() < cells.len()
        || words::mentions(heading, words::ABOUT_A_VALUE)
        || words::mentions(heading, "id no fid objectid")
    {
        return None;
    }
    numbers.retain(|&number| number != 0.0);
    numbers.sort_by(f64::total_cmp);
    let median = *numbers.get(numbers.len() / 2)?;
    if plan.role == Role::Reservoirs && !plan.settles(Field::Head) && words::has_word_starting(heading, "pres psi bar")
    {
        let remedy = setting(&layer.name, &["defaults", "head"], "LEVEL".into());
        return Some((
            "it may be the pressure of the supply".into(),
            format!("Add that to the ground level, and {remedy}"),
        ));
    }
    let by_values = |field| match field {
        // Hazen-Williams coefficients are round numbers in a narrow range.
        Field::Roughness => {
            plan.settles(Field::Diameter)
                && !words::has_word_starting(
                    heading,
                    "len long comp dia dn size pres class pn rat dep cov prof elev cot age zone sheet map shape",
                )
                && numbers.iter().all(|number| (70.0..=150.0).contains(number) && number % 5.0 == 0.0)
        }
        Field::Head if plan.role == Role::Reservoirs => stands_over_ground(plan, column),
        _ => false,
    };
    let (_, field, ..) = HINTS.iter().find(|(roles, field, starts, range)| {
        let is_lacking = roles.contains(&plan.role) && !plan.settles(*field) && !is_made_up_for(plan, *field);
        is_lacking && range.contains(&median) && (words::has_word_starting(heading, starts) || by_values(*field))
    })?;
    Some((format!("its values, such as {median}, may be the {}", word(field)), to_read(plan, *field, column)))
}

/// Whether a layer has something else that serves in place of a field.
fn is_made_up_for(plan: &Plan<'_>, field: Field) -> bool {
    match (plan.role, field) {
        (Role::Pumps, _) => plan.settles(Field::Curve),
        (Role::Valves, _) => plan.settles(Field::Setting),
        // What a hydrant gave in a test is no demand.
        (_, Field::Demand) => words::mentions(&plan.layer.name, words::HYDRANTS),
        _ => false,
    }
}

/// Whether each value of a column lies at or a little above its feature's ground level, as a water level does.
fn stands_over_ground(plan: &Plan<'_>, column: usize) -> bool {
    const TALLEST_TOWER: f64 = 100.0;
    let heights = plan.layer.table.rows.iter().take(SAMPLE).filter_map(|feature| {
        let number = |column: usize| Some(plan.quantity(feature.attribute(column))?.0);
        let stated = plan.columns.get(&Field::Elevation).and_then(|&column| number(column));
        let ground = stated.or(feature.shape.vertices().next().map(|vertex| vertex[2])).filter(|z| z.is_normal())?;
        Some(number(column)? - ground)
    });
    let mut heights = heights.peekable();
    heights.peek().is_some() && heights.all(|height| (0.0..TALLEST_TOWER).contains(&height))
}
