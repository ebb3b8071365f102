//! Each house's restrictor and flow, as a village design and a retrofit study both show them.

use serde::Serialize;

use super::{Delivery, Equity, EquityCriteria, HouseSupply, Restrictor};
use leat_core::no_other_variant;
use leat_core::wording::{Quantity, Text, count, fixed, percent, rounded, text};
use leat_io::native::design::village::RestrictorKind;
use leat_report::chart::{Axis, Chart};
use leat_report::page::Page;
use leat_report::table::{Column, Table, row};

#[derive(Clone, Copy)]
pub(crate) struct EquityReport<'a> {
    pub equity: &'a Equity,
    pub criteria: &'a EquityCriteria,
}

#[derive(Serialize)]
pub(crate) struct EquitySummary<H> {
    spread_limit: f64,
    spread_before: f64,
    spread: f64,
    draws: usize,
    restrictor_cost: f64,
    houses: Vec<H>,
}

/// Flows are of one tap while it is open. Its restrictor is for each tap, and the cost for all.
#[derive(Serialize)]
pub(crate) struct House<'a> {
    pub id: &'a str,
    pub taps: u32,
    pub pressure_m: f64,
    pub burnt_m: f64,
    pub restrictor: String,
    pub tubing_bore_m: Option<f64>,
    pub tubing_length_m: Option<f64>,
    reynolds: Option<f64>,
    orifice_bores_m: &'a [f64],
    pub cost: f64,
    pub design_flow_m3s: f64,
    pub before: Flows,
    pub after: Flows,
    /// The share of its openings at which the tap gives nothing.
    pub chance_dry: f64,
}

#[derive(Serialize)]
pub(crate) struct Flows {
    pub mean_m3s: f64,
    pub p10_m3s: f64,
    pub p50_m3s: f64,
    pub p90_m3s: f64,
    pub chance_of_too_little: f64,
}

impl From<&Delivery> for Flows {
    fn from(&Delivery { mean, percentiles: [p10_m3s, p50_m3s, p90_m3s], chance_of_too_little, .. }: &Delivery) -> Self {
        Self { mean_m3s: mean, p10_m3s, p50_m3s, p90_m3s, chance_of_too_little }
    }
}

/// Bores with one unit after the last, as in `3 + 4 mm`.
fn list_bores(bores: &[f64], separator: &str) -> Text {
    let numbers = bores.iter().map(|&bore| Quantity::Diameter.of(bore).without_unit());
    text!("{} {}", Text::join(numbers, separator), Quantity::Diameter)
}

fn describe(restrictor: &Restrictor) -> Text {
    match restrictor {
        Restrictor::None => "none".into(),
        Restrictor::Tubing { tube, length } => {
            text!("{} of {} tubing", Quantity::Length.of(*length), Quantity::Diameter.of(tube.bore))
        }
        Restrictor::Orifices { bores, .. } => text!("orifice {}", list_bores(bores, " + ")),
    }
}

impl<'a> EquityReport<'a> {
    pub(crate) fn houses(self) -> impl Iterator<Item = House<'a>> {
        self.equity.shares.iter().map(move |share| {
            let (tubing, orifices) = match &share.restrictor {
                Restrictor::None => (None, &[][..]),
                Restrictor::Tubing { tube, length } => (Some((tube.bore, (length * 1e6).round() / 1e6)), &[][..]),
                Restrictor::Orifices { bores, .. } => (None, &bores[..]),
            };
            House {
                id: self.equity.id(share),
                taps: share.house.taps,
                pressure_m: share.after.pressure.mean(),
                burnt_m: share.burnt,
                restrictor: describe(&share.restrictor).to_string(),
                tubing_bore_m: tubing.unzip().0,
                tubing_length_m: tubing.unzip().1,
                reynolds: share.reynolds,
                orifice_bores_m: orifices,
                cost: share.cost,
                design_flow_m3s: share.house.flow,
                before: (&share.before).into(),
                after: (&share.after).into(),
                chance_dry: share.after.chance_dry(),
            }
        })
    }

    pub(crate) fn summary(self) -> EquitySummary<House<'a>> {
        self.summary_with(self.houses().collect())
    }

    /// With rows for the houses that say more of them.
    pub(crate) fn summary_with<H>(self, houses: Vec<H>) -> EquitySummary<H> {
        EquitySummary {
            spread_limit: self.criteria.limit,
            spread_before: self.equity.spread_before(),
            spread: self.equity.spread(),
            draws: self.equity.draws,
            restrictor_cost: self.equity.cost(),
            houses,
        }
    }

    /// The least and the greatest of a flow over all houses.
    fn flow_range(self, flow: fn(&HouseSupply) -> f64) -> [Text; 2] {
        let flows = self.equity.shares.iter().map(flow);
        let ends = [flows.clone().fold(f64::INFINITY, f64::min), flows.fold(0.0, f64::max)];
        ends.map(|flow| Quantity::Flow.of(flow).into())
    }

    pub(crate) fn verdict(self) -> Text {
        let Self { equity, criteria } = self;
        let taps = count(equity.shares.iter().map(|share| share.house.taps as usize).sum(), "tap");
        let when = if criteria.is_random() {
            format!("In {} draws of {taps} opened at random, an open tap averages", fixed(equity.draws as f64, 0))
        } else {
            format!("With {taps} open, the solver finds")
        };
        let [least, greatest] = self.flow_range(|share| share.after.mean);
        let spread = format!(
            "The spread is {:.3}, within its limit of {}; with no restrictors it would be {:.2}.",
            equity.spread(),
            rounded(criteria.limit),
            equity.spread_before()
        );
        text!("{} {} to {}. {}", when, least, greatest, spread)
    }

    fn flow_column(self, name: &str) -> Column {
        let has_small_flow = self.equity.shares.iter().any(|share| share.house.flow < 5e-5);
        Column::measure(format!("{name}\n"), Quantity::Flow, if has_small_flow { 4 } else { 3 })
    }

    /// Adds the plumber's table, and to a whole report also the chart and the percentiles.
    pub(crate) fn add_to(self, page: &mut Page, is_whole: bool) {
        page.section("Restrictors", self.restrictor_table());
        if is_whole {
            page.figure(self.flow_chart(), "The flow at each house, before and after.");
            if self.criteria.is_random() {
                page.section("How an open tap's flow varies", self.percentile_table());
            }
        }
    }

    fn restrictor_table(self) -> Table {
        let columns = [
            Column::text("house"),
            Column::number("taps", 0),
            Column::measure("head\n", Quantity::Length, 1),
            Column::text("at each tap"),
            self.flow_column("before"),
            self.flow_column("after"),
            Column::number("cost", 2),
            Column::number("too little\n% of time", 1),
            Column::number("dry\n% of time", 1),
        ];
        let rows = self.equity.shares.iter().map(|share| {
            let HouseSupply { house, restrictor, before, after, cost, .. } = share;
            let (id, taps) = (self.equity.id(share), f64::from(house.taps));
            let mut row = row![id, taps, after.pressure.mean(), describe(restrictor), before.mean, after.mean, *cost];
            if self.criteria.is_random() {
                row.extend(row![100.0 * after.chance_of_too_little, 100.0 * after.chance_dry()]);
            }
            row
        });
        Table::new(columns.into_iter().take(if self.criteria.is_random() { 9 } else { 7 }), rows)
    }

    fn flow_chart(self) -> Chart {
        let shares = &self.equity.shares;
        let ids: Vec<String> = shares.iter().map(|share| self.equity.id(share).into()).collect();
        let series = [
            ("with no restrictors", shares.iter().map(|share| share.before.mean).collect()),
            ("as designed", shares.iter().map(|share| share.after.mean).collect()),
        ];
        Chart::bars(Axis::of("flow of an open tap", Quantity::Flow), &ids, &series)
    }

    fn percentile_table(self) -> Table {
        let flows = ["mean", "10th percentile", "median", "90th percentile"].map(|name| self.flow_column(name));
        let rows = self.equity.shares.iter().map(|share| {
            let [low, median, high] = share.after.percentiles;
            row![self.equity.id(share), share.after.mean, low, median, high]
        });
        Table::new([Column::text("house")].into_iter().chain(flows), rows)
    }

    /// The assumptions, each with the key that changes it.
    #[deny(clippy::wildcard_enum_match_arm)]
    pub(crate) fn assumptions(self) -> Vec<(&'static str, Text)> {
        let (criteria, stock) = (self.criteria, &self.criteria.stock);
        let range = |flow: fn(&HouseSupply) -> f64| match self.flow_range(flow) {
            [least, greatest] if least.to_string() == greatest.to_string() => least,
            ends => Text::join(ends, " to "),
        };
        let tap = range(|share| share.house.tap.coefficient);
        let floor = percent(criteria.floor());
        let mut rows = vec![
            ("spread", text!("{}, and no house under {} of its flow", rounded(criteria.limit), floor)),
            ("flow", range(|share| share.house.flow)),
            ("tap", text!("{} at {} of pressure", tap, Quantity::Pressure.of(1.0))),
            ("open_share", percent(criteria.open_share).into()),
            ("level_error", Quantity::Length.of(criteria.level_error).into()),
            ("least_bore", Quantity::Diameter.of(stock.least_bore).into()),
        ];
        if criteria.is_random() {
            rows.push(("low_share", text!("too little is under {} of the flow", percent(criteria.low_share))));
            rows.push(("seed", criteria.seed.to_string().into()));
        }
        let tubes = stock
            .tubes
            .iter()
            .map(|tube| text!("{} at {}", Quantity::Diameter.of(tube.bore), Quantity::PerLength.of(tube.price)));
        rows.extend(match stock.kind {
            RestrictorKind::Tubing => vec![
                ("tubing", Text::join(tubes, ", ")),
                ("cut_step", Quantity::Length.of(stock.step).into()),
                ("longest_tubing", Quantity::Length.of(stock.longest).into()),
            ],
            RestrictorKind::Orifice => vec![
                ("orifices", list_bores(&stock.bores(), ", ")),
                ("orifice_price", rounded(stock.orifice_price).into()),
                ("discharge_coefficient", rounded(stock.discharge_coefficient).into()),
                ("most_plates", stock.most_plates.to_string().into()),
            ],
            _ => no_other_variant(),
        });
        rows
    }
}
