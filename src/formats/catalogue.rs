//! A supplier's machines as CSV: a row for each point of each curve.

use super::cells::Column;
use super::table::{Table, names, split_brackets};
use super::units::{FLOW, LENGTH, POWER};
use crate::economics::Currency;
use crate::network::{Curve, Efficiency, Turbine};
use crate::recovery::turbines::StockMachine;
use crate::{Error, Problem, Result};

const MAX_ROWS: usize = 20_000;
const AMOUNTS: std::ops::RangeInclusive<f64> = 0.0..=1e12;

/// One row. The name, the price and the outlet need only be on a machine's first.
struct Point<'a> {
    name: &'a str,
    flow: f64,
    head: f64,
    efficiency: f64,
    price: Option<f64>,
    discharges_to_air: bool,
}

pub(crate) fn read(name: &str, text: &str, specific_weight: f64) -> Result<Vec<StockMachine>> {
    let needs = "a name, a flow, a head, an efficiency or a power, and a price";
    let table = Table::read(name, text, needs, |cells| {
        ["flow", "head"].iter().all(|word| cells.iter().any(|cell| names(cell, &[word]))) && cells.len() > 2
    })?
    .without_totals();
    table.require_at_most(MAX_ROWS, "rows")?;
    let optional = |wanted: &[&str]| table.column(wanted[0], |heading| names(heading, wanted));
    let required = |wanted: &[&str]| {
        optional(wanted)?.ok_or_else(|| table.header_fault(format!("no heading names the {}", wanted[0])))
    };
    let [machine, flow, head, price] = [
        required(&["name", "model", "machine"])?,
        required(&["flow"])?,
        required(&["head"])?,
        required(&["price", "cost"])?,
    ];
    let (flow, head, outlet) = (table.measure(flow, FLOW)?, table.measure(head, LENGTH)?, optional(&["outlet"])?);
    let (output, is_power) = match (optional(&["efficiency"])?, optional(&["power"])?) {
        (Some(efficiency), _) => (table.shares(efficiency), false),
        (None, Some(power)) => (table.measure(power, POWER)?, true),
        (None, None) => return Err(table.header_fault("no heading names the efficiency or the power".into())),
    };
    let currency =
        split_brackets(&table.headings[price]).1.map(|unit| match unit.split_whitespace().collect::<Vec<_>>()[..] {
            [code, year] if code.len() == 3 && year.len() == 4 => {
                year.parse().ok().map(|year| Currency { code: code.to_uppercase(), year })
            }
            _ => None,
        });
    let currency = currency.flatten().ok_or_else(|| {
        table.header_fault("the price needs its currency and year, as in \"price (EUR 2025)\"".into())
    })?;

    let price = Column::unitless(price);
    let points = table.read_rows(|mut row| {
        let (flow, head) = (row.required(flow, AMOUNTS)?, row.required(head, AMOUNTS)?);
        let efficiency = if is_power {
            row.required(output, AMOUNTS)? / (specific_weight * flow * head).max(f64::MIN_POSITIVE)
        } else {
            row.share(output).and_then(|share| row.within(share, output, AMOUNTS))?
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

    let mut groups: Vec<(u64, Vec<Point<'_>>)> = Vec::new();
    let mut current = 0;
    for (point, (line, _)) in points.into_iter().zip(&table.rows) {
        if !point.name.is_empty() || groups.is_empty() {
            current = groups.iter().position(|(_, points)| points[0].name == point.name).unwrap_or(groups.len());
        }
        match groups.get_mut(current) {
            Some((_, points)) => points.push(point),
            None => groups.push((*line, vec![point])),
        }
    }
    let machines = groups.into_iter().map(|(line, points)| {
        assemble(points, &currency).map_err(|message| Problem::at(format!("{name}:{line}"), message))
    });
    let (machines, problems): (Vec<_>, Vec<_>) = machines.partition(Result::is_ok);
    if problems.is_empty() {
        Ok(machines.into_iter().flatten().collect())
    } else {
        Err(Error::Input(problems.into_iter().filter_map(Result::err).collect()))
    }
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
