//! The rows that count, with their values in SI units.

use std::collections::BTreeMap;

use compact_str::{CompactString, ToCompactString, format_compact};
use hashbrown::HashSet;

use super::guess::{Plan, candidates};
use super::notes::{Notes, Topic};
use super::planar::{Point, flat};
use super::reading::{Cell, Record, Shape};
use super::vocabulary::{self as words, State, ValveUse, look_up};
use crate::gis::mapping::{Field, Formula, Role, word};
use crate::native::values::Scalar;
use crate::numeral::{self, Mark, Numeral};
use leat_core::monitor::Monitor;
use leat_core::network::ValveKind;
use leat_core::wording::did_you_mean;
use leat_core::{Error, Result};

#[derive(Debug, Clone)]
enum Datum {
    Number(f64),
    Text(CompactString),
    State(State),
    Use(ValveUse),
    Truth(bool),
}

#[derive(Clone)]
pub(super) struct Asset {
    pub id: CompactString,
    /// The position of its layer's plan.
    pub layer: usize,
    pub role: Role,
    pub shape: Shape,
    /// Its length on the ground over its length on the working plane.
    pub stretch: f64,
    /// Its row in its layer.
    pub row: usize,
    values: Vec<(Field, Datum)>,
}

macro_rules! getters {
    ($($name:ident($($field:ident)?) -> $type:ty: $key:expr, $pattern:pat => $value:expr;)*) => {$(
        pub fn $name(&self $(, $field: Field)?) -> Option<$type> {
            self.values.iter().find_map(|(field, datum)| match datum {
                $pattern if *field == $key => Some($value),
                _ => None,
            })
        }
    )*};
}

impl Asset {
    getters! {
        number(wanted) -> f64: wanted, Datum::Number(number) => *number;
        text(wanted) -> &str: wanted, Datum::Text(text) => text.as_str();
        truth(wanted) -> bool: wanted, Datum::Truth(truth) => *truth;
        state() -> State: Field::Status, Datum::State(state) => *state;
        valve_use() -> ValveUse: Field::Kind, Datum::Use(purpose) => *purpose;
    }

    pub fn is_closed(&self) -> bool {
        self.state() == Some(State::Closed)
            || self.truth(Field::Closed) == Some(true)
            || self.truth(Field::Open) == Some(false)
    }

    /// The ids of the nodes at its ends, where it gives them.
    pub fn ends(&self) -> [Option<&str>; 2] {
        [self.text(Field::From), self.text(Field::To)]
    }

    /// Whether it becomes a link.
    pub fn is_link(&self) -> bool {
        let is_fitting = self.valve_use() == Some(ValveUse::Fitting) && matches!(self.shape, Shape::Point(_));
        matches!(self.role, Role::Pipes | Role::Pumps | Role::Valves) && !is_fitting
    }

    /// Whether it acts differently when it is turned round.
    pub fn needs_a_direction(&self) -> bool {
        let is_one_way = match self.valve_use() {
            Some(ValveUse::Control(kind)) => kind.regulates() || kind == ValveKind::PressureBreaker,
            purpose => purpose == Some(ValveUse::Check),
        };
        is_one_way || self.role == Role::Pumps
    }

    pub fn is_vessel(&self) -> bool {
        matches!(self.role, Role::Tanks | Role::BreakPressureTanks | Role::Reservoirs)
    }

    pub fn position(&self) -> Option<Point> {
        self.shape.vertices().next().map(flat)
    }
}

/// A number in the mapping keeps its plain spelling, so that it can match an id or a code.
fn spelling(value: &Scalar) -> String {
    match value {
        Scalar::Number(number) => number.to_string(),
        Scalar::Text(text) => text.trim().into(),
    }
}

/// A field that a column or the mapping may fill, with that column and the size of its unit.
type Source = (Field, Option<usize>, Option<f64>);

fn sources(plan: &Plan<'_>, units: &BTreeMap<Field, f64>) -> Vec<Source> {
    let mapping = &plan.mapping;
    let is_given = |field: &Field| {
        let mut values = mapping.rows.iter().flat_map(BTreeMap::values).chain(&mapping.defaults);
        values.any(|values| values.contains_key(field)) || mapping.codes.iter().any(|codes| codes.contains_key(field))
    };
    let fields = plan.role.fields().iter().filter(|&&field| field != Field::Id);
    let filled = fields.filter(|field| plan.columns.contains_key(field) || is_given(field));
    filled.map(|field| (*field, plan.columns.get(field).copied(), units.get(field).copied())).collect()
}

struct Reader<'p, 'a> {
    plan: &'p Plan<'a>,
    units: BTreeMap<Field, f64>,
    sources: &'p [Source],
    /// Other columns that say whether a link is closed.
    second_opinions: Vec<(Field, usize)>,
    /// What each word that has been met stands for, since looking one up is slow.
    meanings: hashbrown::HashMap<(Field, CompactString), Option<Datum>>,
}

impl Reader<'_, '_> {
    /// `unit` is for a number that has none of its own.
    fn datum(&mut self, field: Field, cell: Cell<'_>, unit: Option<f64>) -> Result<Option<Datum>, String> {
        let text = cell.spelling();
        let meaning = || match field {
            Field::Status => words::state(text).map(Datum::State),
            Field::Kind => words::valve_use(text).map(Datum::Use),
            _ => look_up(text, &words::TRUTHS).map(Datum::Truth),
        };
        match field {
            _ if cell == Cell::Empty => Ok(None),
            Field::Status
            | Field::Kind
            | Field::Closed
            | Field::Open
            | Field::CheckValve
            | Field::Overflow
            | Field::Reverse => {
                let meaning = self.meanings.entry((field, text.into())).or_insert_with(meaning).clone();
                meaning.map(Some).ok_or_else(|| "is not a word that is known".into())
            }
            _ if field.is_number() => {
                let (number, own_unit) = self.plan.quantity(cell).ok_or("is not a number")?;
                let has_unit = field.has_unit()
                    && (field != Field::Roughness || self.plan.mapping.formula == Some(Formula::DarcyWeisbach));
                let size = match own_unit {
                    "" if !has_unit || number == 0.0 => 1.0,
                    "" => unit.ok_or("has no unit")?,
                    _ if !has_unit => return Err("has a unit, where none belongs".into()),
                    name => field.unit(name).map_err(|_| "has a unit that is not known")?,
                };
                Ok(believed(field, number, size)?.map(Datum::Number))
            }
            _ => Ok(Some(Datum::Text(text.into()))),
        }
    }

    /// A value from a row, where a fault is noted at that row's id and place.
    fn noted_datum(
        &mut self,
        field: Field,
        cell: Cell<'_>,
        unit: Option<f64>,
        (id, at): (&str, Option<Point>),
        notes: &mut Notes,
    ) -> Option<Datum> {
        self.datum(field, cell, unit).unwrap_or_else(|cause| {
            let topic = if field == Field::Kind { Topic::UnknownValve } else { Topic::Unreadable };
            notes.add(topic, id, at, format!("the {} \"{}\" {cause}", word(field), cell.spelling()));
            None
        })
    }

    /// A value from the mapping, where a fault is an error.
    fn given(&mut self, field: Field, value: &Scalar, unit: Option<f64>) -> Result<Option<Datum>> {
        let text = spelling(value);
        let datum = self.datum(field, Cell::Text(&text).as_attribute(), unit);
        datum.map_err(|cause| self.plan.fault(format!("the {} \"{text}\" {cause}", word(field))))
    }

    fn values(&mut self, feature: &Record<'_>, id: &str, notes: &mut Notes) -> Result<Vec<(Field, Datum)>> {
        let mapping = &self.plan.mapping;
        let (row, at) =
            (mapping.rows.as_ref().and_then(|rows| rows.get(id)), feature.shape.vertices().next().map(flat));
        let mut values = Vec::with_capacity(self.sources.len());
        for &(field, column, unit) in self.sources {
            let cell = column.map_or(Cell::Empty, |column| feature.attribute(column));
            let code = mapping.codes.as_ref().and_then(|codes| codes.get(&field)?.get(cell.spelling()));
            let mut datum = match (row.and_then(|row| row.get(&field)), code) {
                (Some(value), _) => self.given(field, value, None)?,
                (None, Some(meaning)) => {
                    let meaning = spelling(meaning);
                    self.noted_datum(field, Cell::Text(&meaning).as_attribute(), unit, (id, at), notes)
                }
                (None, None) => self.noted_datum(field, cell, unit, (id, at), notes),
            };
            if let Some(value) =
                mapping.defaults.as_ref().and_then(|defaults| defaults.get(&field)).filter(|_| datum.is_none())
            {
                datum = self.given(field, value, None)?;
                notes.add(Topic::Default, id, at, format!("{} {}", word(field), spelling(value)));
            }
            values.extend(datum.map(|datum| (field, datum)));
        }
        Ok(values)
    }

    /// Another column closes a link whose own says nothing of its position, and is noted where the two differ.
    fn resolve_position(&mut self, asset: &mut Asset, feature: &Record<'_>, notes: &mut Notes) {
        let opinions = if asset.is_closed() { Vec::new() } else { self.second_opinions.clone() };
        let says_closed = |&(field, column): &(Field, usize)| {
            matches!(
                (
                    field,
                    self.datum(
                        field,
                        Cell::Text(self.plan.layer.meaning(column, feature.attribute(column).spelling())),
                        None
                    )
                ),
                (_, Ok(Some(Datum::State(State::Closed))))
                    | (Field::Closed, Ok(Some(Datum::Truth(true))))
                    | (Field::Open, Ok(Some(Datum::Truth(false))))
            )
        };
        let Some((_, column)) = opinions.into_iter().find(says_closed) else { return };
        if asset.state() == Some(State::Open) || asset.truth(Field::Open).or(asset.truth(Field::Closed)).is_some() {
            let detail =
                format!("{} is \"{}\"", self.plan.layer.table.headings[column], feature.attribute(column).spelling());
            notes.add(Topic::PositionDiffers, &asset.id, feature.shape.vertices().next().map(flat), detail);
        } else {
            asset.values.push((Field::Closed, Datum::Truth(true)));
        }
    }

    /// Gives a valve's setting the unit that its kind calls for.
    fn resolve_setting(&self, asset: &mut Asset) {
        use ValveKind::{FlowControl, PressureBreaker, PressureReducing, PressureSustaining};
        let field = match asset.valve_use() {
            Some(ValveUse::Control(PressureReducing | PressureSustaining | PressureBreaker)) => Field::Pressure,
            Some(ValveUse::Control(FlowControl)) => Field::Flow,
            _ => return,
        };
        if let (Some(setting), Some(unit)) = (asset.number(Field::Setting), self.units.get(&field)) {
            asset.values.push((field, Datum::Number(setting * unit)));
        }
    }
}

/// `None` for what stands in for a missing value, and an error for what cannot be.
fn believed(field: Field, number: f64, unit: f64) -> Result<Option<f64>, &'static str> {
    use Field::*;
    let value = number * unit;
    let (least, most) = match field {
        Elevation | Head if number.abs() == 9999.0 || number == -999.0 || number == -99_999.0 => return Ok(None),
        Diameter | Length | Roughness | Volume | Power | MaxLevel if number == 0.0 => return Ok(None),
        Elevation | Head => (-1000.0, 9000.0),
        Taps if number.fract() != 0.0 => return Err("is not a whole number"),
        Taps => (0.0, 1e4),
        Demand => (-1e3, 1e3),
        Diameter => (1e-6, 1e4),
        Level | MinLevel | MaxLevel | Pressure | Flow | Emitter | Speed => (0.0, 9000.0),
        _ => (0.0, 1e8),
    };
    if (least..=most).contains(&value) { Ok(Some(value)) } else { Err("is out of range") }
}

/// Refuses a layer whose numbers may have marks between thousands.
fn check_decimal_marks(plan: &Plan<'_>, units: &BTreeMap<Field, f64>) -> Result<()> {
    if plan.mapping.decimal_mark.is_some() {
        return Ok(());
    }
    let texts: Vec<_> = plan.typed_numbers().collect();
    let numerals = || texts.iter().filter_map(|(_, cell)| Some((cell.numeral_and_unit()?.0, cell.spelling())));
    if Mark::shown_by(numerals().map(|(number, _)| number)).is_some() {
        return Ok(());
    }
    let has_both_marks = numerals().any(|(number, _)| matches!(number, Numeral::Certain(_, Some(_))));
    let is_doubtful =
        |number: Numeral| number.value_alone().is_none() || (has_both_marks && number.is_grouped_under(Mark::Comma));
    let doubtful = numerals().find(|&(number, _)| is_doubtful(number));
    // One number whose point cannot group thousands, such as an elevation of 312.250, settles the others.
    let as_thousands = |(field, cell): &(Field, Cell<'_>)| {
        let number =
            cell.numeral_and_unit().filter(|(number, _)| number.is_grouped_under(Mark::Comma))?.0.value(Mark::Comma);
        believed(*field, number, units.get(field).copied().unwrap_or(1.0)).is_ok().then_some(number)
    };
    let mut pointed = texts.iter().filter(|(_, cell)| cell.spelling().contains('.'));
    let by_points = || {
        let first = pointed.next()?;
        let (text, whole) = (first.1.spelling(), as_thousands(first)?);
        let message = format!("the {} \"{text}\" could mean {} or {whole}", word(first.0), whole / 1000.0);
        pointed.all(|text| as_thousands(text).is_some()).then_some(message)
    };
    doubtful.map(|(_, text)| numeral::ambiguity(text)).or_else(by_points).map_or(Ok(()), |message| {
        let remedy = format!("Set `layers.{}.decimal_mark` to point or comma to settle it", plan.layer.name);
        Err(Error::at(plan.layer.table.name, format!("{message}. {remedy}")))
    })
}

fn second_opinions(plan: &Plan<'_>) -> Vec<(Field, usize)> {
    let fields =
        [Field::Status, Field::Closed, Field::Open].into_iter().filter(|field| plan.columns.contains_key(field));
    let columns =
        fields.flat_map(|field| candidates(&plan.layer, field).into_iter().map(move |column| (field, column)));
    columns.filter(|(field, column)| plan.columns[field] != *column).collect()
}

type Filter = Vec<(usize, Vec<String>)>;

fn filter(plan: &Plan<'_>, columns: &Option<BTreeMap<String, Vec<Scalar>>>) -> Result<Filter> {
    let column =
        |(name, values): (&String, &Vec<Scalar>)| Ok((plan.column(name)?, values.iter().map(spelling).collect()));
    columns.iter().flatten().map(column).collect()
}

fn id_of(plan: &Plan<'_>, feature: &Record<'_>) -> CompactString {
    let own = plan.columns.get(&Field::Id).map(|&column| feature.attribute(column)).filter(|cell| *cell != Cell::Empty);
    match own.or_else(|| Some(feature.key().as_attribute())).filter(|cell| *cell != Cell::Empty) {
        Some(cell) => cell.spelling().to_compact_string(),
        None => format_compact!("{}-{}", short_name(&plan.layer.name), feature.number),
    }
}

pub(super) fn short_name(layer: &str) -> &str {
    layer.rsplit('/').next().unwrap_or_default()
}

/// Takes the geometry out of the layers.
pub(super) fn extract(plans: &mut [Plan<'_>], notes: &mut Notes, monitor: Monitor<'_>) -> Result<Vec<Asset>> {
    let mut assets = Vec::new();
    for (layer, plan) in plans.iter_mut().enumerate().filter(|(_, plan)| plan.role != Role::Ignored) {
        let (only, except) = (filter(plan, &plan.mapping.only)?, filter(plan, &plan.mapping.except)?);
        let sizes =
            plan.mapping.units.iter().flatten().filter_map(|(&field, unit)| Some((field, field.unit(unit).ok()?)));
        let units = sizes.collect();
        let sources = &sources(plan, &units);
        let mut reader =
            Reader { plan, units, sources, second_opinions: second_opinions(plan), meanings: Default::default() };
        check_decimal_marks(plan, &reader.units)?;
        let mut unused: HashSet<&str> = plan.mapping.rows.iter().flatten().map(|(id, _)| id.as_str()).collect();
        let first = assets.len();
        assets.reserve(plan.layer.table.rows.len());
        let stage = monitor.stage("reading attributes", plan.layer.table.rows.len() as u64);
        for (row, feature) in plan.layer.table.rows.iter().enumerate() {
            stage.advance(1)?;
            let (id, at) = (id_of(plan, feature), feature.shape.vertices().next().map(flat));
            unused.remove(id.as_str());
            let matches = |(column, values): &&(usize, Vec<String>)| {
                values.iter().any(|value| value.eq_ignore_ascii_case(feature.attribute(*column).spelling()))
            };
            if let Some(&(column, _)) = only.iter().find(|test| !matches(test)).or_else(|| except.iter().find(matches))
            {
                let cause =
                    format!("{} is \"{}\"", plan.layer.table.headings[column], feature.attribute(column).spelling());
                notes.add(Topic::Excluded, &id, at, cause);
                continue;
            }
            let values = reader.values(feature, &id, notes)?;
            let (role, stretch) = (plan.role, plan.stretches[row]);
            let mut asset = Asset { id, layer, role, shape: Shape::None, stretch, row, values };
            reader.resolve_setting(&mut asset);
            reader.resolve_position(&mut asset, feature, notes);
            if asset.valve_use() == Some(ValveUse::Pump) {
                asset.role = Role::Pumps;
            }
            assets.push(asset);
        }
        if let Some(id) = unused.iter().min() {
            let hint = did_you_mean(id, assets[first..].iter().map(|asset| asset.id.as_str()));
            return Err(plan.fault(format!("no row has the id \"{id}\".{hint}")));
        }
        for asset in &mut assets[first..] {
            asset.shape = std::mem::take(&mut plan.layer.table.rows[asset.row].shape);
        }
        forget_filler_elevations(&mut assets[first..]);
        split_multipoints(&mut assets, first, notes);
    }
    assets.retain(|asset| {
        let is_usable = match asset.shape {
            _ if asset.ends().iter().all(Option::is_some) => {
                asset.role != Role::Pipes
                    || matches!(asset.shape, Shape::Lines { .. })
                    || asset.number(Field::Length).is_some()
            }
            Shape::None => false,
            Shape::Point(_) | Shape::Points(_) => asset.role != Role::Pipes,
            Shape::Lines { .. } => asset.is_link() || asset.role == Role::Elevations,
        };
        if !is_usable {
            notes.add(
                Topic::NoGeometry,
                &asset.id,
                asset.position(),
                format!("in layer {}", plans[asset.layer].layer.name),
            );
        }
        is_usable
    });
    Ok(assets)
}

/// Makes an asset of each point of a row, from `first` on. The points share the row's demand and its taps.
fn split_multipoints(assets: &mut Vec<Asset>, first: usize, notes: &mut Notes) {
    for mut asset in assets.extract_if(first.., |asset| matches!(asset.shape, Shape::Points(_))).collect::<Vec<_>>() {
        notes.add(Topic::MultiPoint, &asset.id, asset.position(), format!("{} points", asset.shape.vertices().count()));
        let points: Vec<_> = std::mem::take(&mut asset.shape).vertices().copied().collect();
        for (field, datum) in &mut asset.values {
            match (field, datum) {
                (Field::Demand, Datum::Number(flow)) => *flow /= points.len() as f64,
                (Field::Taps, Datum::Number(taps)) => *taps = (*taps / points.len() as f64).ceil(),
                _ => {}
            }
        }
        assets.extend(points.into_iter().zip(1..).map(|(point, number)| Asset {
            id: format_compact!("{}_{number}", asset.id),
            shape: Shape::Point(point),
            ..asset.clone()
        }));
    }
}

/// A zero is no elevation in a layer where every other is far above the sea.
fn forget_filler_elevations(layer: &mut [Asset]) {
    const COASTAL: f64 = 30.0;
    let is_model = layer.iter().any(|asset| asset.number(Field::Demand).or(asset.number(Field::Head)).is_some());
    let mut others =
        layer.iter().filter_map(|asset| asset.number(Field::Elevation)).filter(|&level| level != 0.0).peekable();
    if (others.peek().is_some() || !is_model) && others.all(|level| level > COASTAL) {
        for asset in layer {
            asset.values.retain(|value| !matches!(value, (Field::Elevation, Datum::Number(0.0))));
        }
    }
}
