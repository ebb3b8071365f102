//! Each house's restrictor and flow, as `leat design village` and `leat recover` both give them.

use serde::Serialize;

use super::chart::Chart;
use super::page::Page;
use super::table::Table;
use crate::recovery::equity::{Delivery, Equity, Kind, Restrictor, Share, Terms};
use crate::wording::fixed;
use crate::wording::{count, litres_per_second, percent, rounded};

#[derive(Clone, Copy)]
pub(crate) struct EquityReport<'a> {
    pub equity: &'a Equity,
    pub terms: &'a Terms,
}

#[derive(Serialize)]
pub(super) struct Summary<'a> {
    spread_limit: f64,
    spread_before: f64,
    spread: f64,
    draws: usize,
    restrictor_cost: f64,
    houses: Vec<House<'a>>,
}

/// Flows are of one tap while it is open. Its restrictor is for each tap, and the cost for all.
#[derive(Serialize)]
pub(super) struct House<'a> {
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
}

#[derive(Serialize)]
pub(super) struct Flows {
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

fn millimetres(bores: &[f64], between: &str) -> String {
    format!("{} mm", bores.iter().map(|bore| rounded(1e3 * bore)).collect::<Vec<_>>().join(between))
}

fn describe(restrictor: &Restrictor) -> String {
    match restrictor {
        Restrictor::None => "none".into(),
        Restrictor::Tubing { tube, length } => {
            format!("{} m of {} tubing", rounded(*length), millimetres(&[tube.bore], ""))
        }
        Restrictor::Orifices { bores, .. } => format!("orifice {}", millimetres(bores, " + ")),
    }
}

impl<'a> EquityReport<'a> {
    pub(super) fn houses(self) -> impl Iterator<Item = House<'a>> {
        self.equity.shares.iter().map(move |share| {
            let (tubing, orifices) = match &share.restrictor {
                Restrictor::None => (None, &[][..]),
                Restrictor::Tubing { tube, length } => (Some((tube.bore, (length * 1e6).round() / 1e6)), &[][..]),
                Restrictor::Orifices { bores, .. } => (None, &bores[..]),
            };
            House {
                id: self.equity.id(share),
                taps: share.house.taps,
                pressure_m: share.after.pressure,
                burnt_m: share.burnt,
                restrictor: describe(&share.restrictor),
                tubing_bore_m: tubing.unzip().0,
                tubing_length_m: tubing.unzip().1,
                reynolds: share.reynolds,
                orifice_bores_m: orifices,
                cost: share.cost,
                design_flow_m3s: share.house.flow,
                before: (&share.before).into(),
                after: (&share.after).into(),
            }
        })
    }

    pub(super) fn summary(self) -> Summary<'a> {
        Summary {
            spread_limit: self.terms.limit,
            spread_before: self.equity.spread_before(),
            spread: self.equity.spread(),
            draws: self.equity.draws,
            restrictor_cost: self.equity.cost(),
            houses: self.houses().collect(),
        }
    }

    pub(super) fn verdict(self) -> String {
        let (Self { equity, terms }, flows) = (self, self.equity.shares.iter().map(|share| share.after.mean));
        let taps = count(equity.shares.iter().map(|share| share.house.taps as usize).sum(), "tap");
        let when = match terms.is_random() {
            true => {
                format!("In {} draws of {taps} opened at random, an open tap averages", fixed(equity.draws as f64, 0))
            }
            false => format!("With {taps} open, the solver finds"),
        };
        format!(
            "{when} {} to {}. The spread is {:.3}, within its limit of {}; with no restrictors it would be {:.2}.",
            litres_per_second(flows.clone().fold(f64::INFINITY, f64::min)),
            litres_per_second(flows.fold(0.0, f64::max)),
            equity.spread(),
            rounded(terms.limit),
            equity.spread_before()
        )
    }

    /// The plumber's table; in a whole report, also the chart and the percentiles.
    pub(super) fn add_to(self, page: &mut Page, is_whole: bool) {
        let least_flow = self.equity.shares.iter().map(|share| share.house.flow).fold(f64::INFINITY, f64::min);
        let litres = |flow: f64| fixed(1e3 * flow, if least_flow < 5e-5 { 4 } else { 3 });
        let row = |house: House<'_>| {
            let mut row = vec![house.id.into(), house.taps.to_string(), fixed(house.pressure_m, 1), house.restrictor];
            row.extend([litres(house.before.mean_m3s), litres(house.after.mean_m3s), fixed(house.cost, 2)]);
            row.extend(self.terms.is_random().then(|| fixed(100.0 * house.after.chance_of_too_little, 1)));
            row
        };
        let headings =
            ["house", "taps", "head\nm", "at each tap", "before\nL/s", "after\nL/s", "cost", "too little\n% of time"];
        let headings = &headings[..headings.len() - usize::from(!self.terms.is_random())];
        page.section("Restrictors", Table::untyped(headings, self.houses().map(row)));
        if !is_whole {
            return;
        }
        let ids: Vec<String> = self.houses().map(|house| house.id.into()).collect();
        let flows = |of: fn(&Share) -> &Delivery| self.equity.shares.iter().map(|share| 1e3 * of(share).mean).collect();
        let series =
            [("with no restrictors", flows(|share| &share.before)), ("as designed", flows(|share| &share.after))];
        page.figure(
            Chart::bars("flow of an open tap, L/s", &ids, &series),
            "The flow at each house, before and after.",
        );
        let percentiles = |House { id, after, .. }: House<'_>| {
            [id.to_owned()]
                .into_iter()
                .chain([after.mean_m3s, after.p10_m3s, after.p50_m3s, after.p90_m3s].map(litres))
                .collect()
        };
        let rows = self.houses().filter(|_| self.terms.is_random()).map(percentiles);
        let headings = ["house", "mean\nL/s", "10th percentile\nL/s", "median\nL/s", "90th percentile\nL/s"];
        page.section("How an open tap's flow varies", Table::untyped(&headings, rows));
    }

    /// Each under the key that changes it.
    pub(super) fn assumptions(self) -> Vec<(&'static str, String)> {
        let (terms, stock) = (self.terms, &self.terms.stock);
        let range = |of: fn(&Share) -> f64| {
            let values = self.equity.shares.iter().map(of);
            let ends =
                [values.clone().fold(f64::INFINITY, f64::min), values.fold(0.0, f64::max)].map(litres_per_second);
            if ends[0] == ends[1] { ends[0].clone() } else { ends.join(" to ") }
        };
        let mut rows = vec![
            (
                "spread",
                format!(
                    "{}, and no house under {} % of its flow",
                    rounded(terms.limit),
                    rounded(100.0 * terms.floor())
                ),
            ),
            ("flow", range(|share| share.house.flow)),
            ("tap", format!("{} at 1 m of pressure", range(|share| share.house.tap.coefficient))),
            ("open_share", percent(terms.open_share)),
            ("level_error", format!("{} m", rounded(terms.level_error))),
            ("least_bore", millimetres(&[stock.least_bore], "")),
        ];
        if terms.is_random() {
            rows.push(("low_share", format!("too little is under {} of the flow", percent(terms.low_share))));
            rows.push(("seed", terms.seed.to_string()));
        }
        let tubes = stock
            .tubes
            .iter()
            .map(|tube| format!("{} at {} a metre", millimetres(&[tube.bore], ""), rounded(tube.price)));
        rows.extend(match stock.kind {
            Kind::Tubing => vec![
                ("tubing", tubes.collect::<Vec<_>>().join(", ")),
                ("cut_step", format!("{} m", rounded(stock.step))),
                ("longest_tubing", format!("{} m", rounded(stock.longest))),
            ],
            Kind::Orifice => vec![
                ("orifices", millimetres(&stock.bores(), ", ")),
                ("orifice_price", rounded(stock.orifice_price)),
                ("discharge_coefficient", rounded(stock.discharge_coefficient)),
                ("most_plates", stock.most_plates.to_string()),
            ],
        });
        rows
    }
}
