//! Solar pumps on offer. As CSV, a pump has one row, or a row for each point of its efficiency against power.

use super::cells::{Column, Row};
use super::currency;
use super::headings::{EFFICIENCY, FLOW_RATE, HEAD, MODEL, POWER_RATING, PRICE, Term};
use super::table::{Table, names, split_brackets};
use super::units::{FLOW, LENGTH, POWER};
use leat_core::{Result, Warning};

pub const MAX_PUMPS: usize = 2000;

/// A pump as its supplier describes it. Heads are in m, and the flow is in m³/s.
#[derive(Debug, Clone)]
pub struct PumpSpecification {
    pub name: String,
    pub price: f64,
    pub min_head: Option<f64>,
    pub max_head: f64,
    pub max_flow: Option<f64>,
    /// Electrical powers in W, each with its wire-to-water efficiency. A single point is the rating.
    pub points: Vec<(f64, Option<f64>)>,
}

/// What a CSV file of pumps holds.
#[derive(Default)]
pub struct PumpCatalogue {
    pub pumps: Vec<PumpSpecification>,
    /// The code of the currency that the heading of the prices names.
    pub currency: Option<String>,
    pub warnings: Vec<Warning>,
}

pub fn read(name: &str, text: &str) -> Result<PumpCatalogue> {
    let needs = "a model, a power, a greatest head and a price";
    let table = Table::read(name, text, needs, |cells| {
        HEAD.position(cells).zip(PRICE.position(cells)).is_some_and(|(head, price)| head != price)
    })?
    .without_totals();
    let (mut pumps, mut warnings) = (Vec::new(), Vec::new());
    let columns = Columns::find(&table, &mut warnings)?;
    table.read_rows(|row| add_row(row, &columns, &mut pumps))?;
    let heading = &table.headings[columns.price.index];
    let first_in_brackets = split_brackets(heading).1.and_then(|unit| unit.split_whitespace().next());
    let currency = first_in_brackets.map(|first| currency::code(currency::in_heading(heading).0.unwrap_or(first)));
    Ok(PumpCatalogue { pumps, currency, warnings: table.warnings_with(warnings) })
}

struct Columns {
    name: usize,
    price: Column,
    power: Column,
    min_head: Option<Column>,
    /// The greatest head, or a range such as `9.1 - 14.3`.
    head: Column,
    max_flow: Option<Column>,
    efficiency: Option<Column>,
}

impl Columns {
    fn find(table: &Table<'_>, warnings: &mut Vec<Warning>) -> Result<Self> {
        let is_least =
            |heading: &str| names(heading, &["min", "minimum", "least", "minima", "minimo", "minimale", "mini"]);
        // The "min" of `flow_l_min` is no minimum.
        let is_least_flow = |heading: &str| is_least(heading.to_lowercase().trim_end_matches("min"));
        let missing = |what: &str| table.header_fault(format!("no heading names the {what}"));
        let measure =
            |column: Option<usize>, dimension| column.map(|column| table.measure(column, dimension)).transpose();
        let head = |what, least| HEAD.column_where(table, what, |heading| is_least(heading) == least);
        // A "discharge" may be the size of the outlet, so only a heading that says "flow" has to have a flow's unit.
        let is_flow = |heading: &str| {
            let index = table.headings.iter().position(|other| other == heading).unwrap_or_default();
            !is_least_flow(heading) && (names(heading, FLOW_RATE.usual) || table.measure(index, FLOW).is_ok())
        };
        let flow = FLOW_RATE.column_where(table, "greatest flow", is_flow)?;
        let is_pump =
            |heading: &String| ["pump", "bomba", "pompe", "pumpe", "pompa"].contains(&&*heading.to_lowercase());
        let name = match table.headings.iter().position(is_pump) {
            Some(pump) => Term { usual: &["model", "name"], others: &[] }.column(table)?.or(Some(pump)),
            None => Term { usual: &["model", "name"], others: MODEL }.column(table)?,
        };
        Ok(Self {
            name: name.ok_or_else(|| missing("model"))?,
            price: PRICE.column(table)?.map(Column::unitless).ok_or_else(|| missing("price"))?,
            power: measure(POWER_RATING.column(table)?, POWER)?.ok_or_else(|| missing("power"))?,
            min_head: measure(head("least head", true)?, LENGTH)?,
            head: measure(head("greatest head", false)?, LENGTH)?.ok_or_else(|| missing("greatest head"))?,
            max_flow: measure(flow, FLOW)?,
            efficiency: EFFICIENCY.column(table)?.map(|column| table.efficiencies(column, warnings)),
        })
    }
}

/// A row with no name, or with an earlier one's, is another point of that pump.
fn add_row(row: Row<'_>, columns: &Columns, pumps: &mut Vec<PumpSpecification>) -> Result<(), String> {
    let power = row.number(columns.power)?.ok_or("has no power")?;
    let point = (power, columns.efficiency.map_or(Ok(None), |column| row.number(column))?);
    let heads = row.text(columns.head.index);
    let (least, most) = heads.split_once(['-', '–']).filter(|(least, _)| !least.is_empty()).unwrap_or(("", heads));
    // In `30 - 47 ft` the unit is that of both.
    let head = columns.head.in_unit_of(most.trim());
    let [min_head, max_flow] =
        [columns.min_head, columns.max_flow].map(|column| column.map_or(Ok(None), |column| row.number(column)));
    let (min_head, max_flow) = (row.number_in(least.trim(), head)?.or(min_head?), max_flow?);
    let max_head = row.number_in(most.trim(), head)?;
    let (name, price) = (row.text(columns.name), row.price(columns.price)?);
    if let Some(pump) = pumps.iter_mut().rev().find(|pump| name.is_empty() || pump.name == name) {
        let pairs = [
            (price, Some(pump.price)),
            (max_head, Some(pump.max_head)),
            (min_head, pump.min_head),
            (max_flow, pump.max_flow),
        ];
        if pairs.iter().any(|(here, first)| here.is_some() && here != first) {
            return Err(format!("gives \"{}\" a second price, head or flow. Each pump needs its own name", pump.name));
        }
        pump.points.push(point);
        return Ok(());
    }
    match (price, max_head) {
        _ if pumps.len() == MAX_PUMPS => return Err(format!("is past the {MAX_PUMPS} pumps that are read")),
        (Some(price), Some(max_head)) if !name.is_empty() => {
            pumps.push(PumpSpecification {
                name: name.into(),
                price,
                min_head,
                max_head,
                max_flow,
                points: vec![point],
            });
        }
        _ => return Err("a pump's first row needs its name, its greatest head and its price".into()),
    }
    Ok(())
}
