//! A supplier's machines as a table: a row for each point of each curve.

use super::cells::Column;
use super::currency;
use super::headings::{EFFICIENCY, FLOW_RATE, HEAD, MODEL, POWER_RATING, PRICE, Term};
use super::table::{Table, TableFile, names};
use super::units::{FLOW, LENGTH, POWER};
use crate::currency::Currency;
use leat_core::network::{Curve, Efficiency, Turbine};
use leat_core::{Code, Error, Problem, Result, Warning};

const MAX_ROWS: usize = 20_000;
const AMOUNTS: std::ops::RangeInclusive<f64> = 0.0..=1e12;

/// A machine that a supplier offers.
#[derive(Debug, Clone, PartialEq)]
pub struct StockMachine {
    pub name: String,
    /// Its curve, and its efficiency from water to wire.
    pub turbine: Turbine,
    pub price: f64,
    pub currency: Currency,
    pub discharges_to_air: bool,
}

/// One row. The name, the price and the outlet need only be on a machine's first.
struct Point<'a> {
    name: &'a str,
    flow: f64,
    head: f64,
    efficiency: f64,
    price: Option<f64>,
    discharges_to_air: bool,
}

pub fn read(file: &TableFile, specific_weight: f64) -> Result<(Vec<StockMachine>, Vec<Warning>)> {
    let needs = "a name, a flow, a head, an efficiency or a power, and a price";
    let table = file
        .table(needs, |cells| [FLOW_RATE, HEAD].iter().all(|term| term.position(cells).is_some()) && cells.len() > 2)?
        .without_totals();
    table.require_at_most(MAX_ROWS, "rows")?;
    let required = |term: Term| {
        term.column(&table)?.ok_or_else(|| table.header_fault(format!("no heading names the {}", term.usual[0])))
    };
    let machine = required(Term { usual: &["name", "model", "machine"], others: MODEL })?;
    let (flow, head) = (table.measure(required(FLOW_RATE)?, FLOW)?, table.measure(required(HEAD)?, LENGTH)?);
    let (price, outlet) = (required(PRICE)?, table.column("outlet", |heading| names(heading, &["outlet"]))?);
    let mut warnings = Vec::new();
    let (output, is_power) = match EFFICIENCY.column(&table)? {
        Some(efficiency) => (table.efficiencies(efficiency, &mut warnings), false),
        None => match POWER_RATING.column(&table)? {
            Some(power) => (table.measure(power, POWER)?, true),
            None => return Err(table.header_fault("no heading names the efficiency or the power".into())),
        },
    };
    let currency = currency_of(&table, price, &mut warnings)?;

    let price = Column::unitless(price);
    let points = table.read_rows(|row| {
        let (flow, head) = (row.required(flow, AMOUNTS)?, row.required(head, AMOUNTS)?);
        let efficiency = if is_power {
            row.required(output, AMOUNTS)? / (specific_weight * flow * head).max(f64::MIN_POSITIVE)
        } else {
            row.required(output, AMOUNTS)?
        };
        if efficiency > 1.0 {
            return Err(format!(
                "the efficiency would be {:.0} %. For per cent, put (%) in the heading",
                100.0 * efficiency
            ));
        }
        let discharges_to_air = match outlet.map(|outlet| row.text(outlet)).unwrap_or_default().to_lowercase().as_str()
        {
            "air" | "free" => true,
            "" | "pressure" | "pipe" => false,
            other => return Err(format!("the outlet is \"{other}\", and must be \"air\" or \"pressure\"")),
        };
        let price = row.price(price)?.map(|amount| row.within(Some(amount), price, AMOUNTS)).transpose()?;
        Ok(Point { name: row.text(machine), flow, head, efficiency, price, discharges_to_air })
    })?;

    let mut groups: Vec<(usize, Vec<Point<'_>>)> = Vec::new();
    let mut current = 0;
    for (point, row) in points.into_iter().zip(&table.rows) {
        if !point.name.is_empty() || groups.is_empty() {
            current = groups.iter().position(|(_, points)| points[0].name == point.name).unwrap_or(groups.len());
        }
        match groups.get_mut(current) {
            Some((_, points)) => points.push(point),
            None => groups.push((row.number, vec![point])),
        }
    }
    let machines = groups.into_iter().map(|(number, points)| {
        assemble(points, &currency).map_err(|message| Problem::at(table.place(number), message))
    });
    let (machines, problems): (Vec<_>, Vec<_>) = machines.partition(Result::is_ok);
    if problems.is_empty() {
        Ok((machines.into_iter().flatten().collect(), table.warnings_with(warnings)))
    } else {
        Err(Error::Input(problems.into_iter().filter_map(Result::err).collect()))
    }
}

fn currency_of(table: &Table<'_>, price: usize, warnings: &mut Vec<Warning>) -> Result<Currency> {
    let (Some(written), Some(year)) = currency::in_heading(&table.headings[price]) else {
        return Err(table.header_fault("the price needs its currency and year, as in \"price (EUR 2025)\"".into()));
    };
    let code = currency::code(written);
    if currency::is_shared_sign(written) {
        let message =
            format!("\"{written}\" is taken as {code}. For another currency, write its code of three letters");
        warnings.push(Warning::new(Code::AssumedUnit, message));
    }
    Ok(Currency { code, year })
}

fn assemble(mut points: Vec<Point<'_>>, currency: &Currency) -> Result<StockMachine, String> {
    let name = points[0].name;
    let mut prices = points.iter().filter_map(|point| point.price);
    let price = prices.next().ok_or_else(|| format!("\"{name}\" has no price"))?;
    if prices.any(|other| other != price) {
        return Err(format!("\"{name}\" has two prices"));
    }
    points.sort_by(|a, b| a.flow.total_cmp(&b.flow));
    if name.is_empty()
        || points.len() < 2
        || points.windows(2).any(|pair| pair[1].flow - pair[0].flow < 1e-9 || pair[1].head <= pair[0].head)
    {
        return Err(format!(
            "\"{name}\" needs a name and two or more points whose head rises with the flow, as a turbine's does"
        ));
    }
    let curve = |y: fn(&Point<'_>) -> f64| Curve::new(points.iter().map(|point| [point.flow, y(point)]).collect());
    let efficiency = Efficiency::ByFlow(curve(|point| point.efficiency));
    // With an outlet pressure it has a valve in series and a bypass; the value plays no part here.
    let turbine =
        Turbine { outlet_pressure: Some(0.0), curve: Some(curve(|point| point.head)), ..Turbine::new(efficiency) };
    let discharges_to_air = points.iter().any(|point| point.discharges_to_air);
    Ok(StockMachine { name: name.into(), turbine, price, currency: currency.clone(), discharges_to_air })
}
