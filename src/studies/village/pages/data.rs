//! A village design as JSON and CSV.

use std::io::{self, Write};

use serde::{Serialize, Serializer};
use serde_json::{Map, Value};

use crate::equity::EquitySummary;
use crate::village::{BillItem, LaidPipe, Trade, VillageDesign, VillageSettings};
use leat_report::csv::write_table;
use leat_report::outcome::serialize_result;

#[derive(Serialize)]
struct Body<'a> {
    title: &'a str,
    currency: Option<&'a str>,
    total_cost: f64,
    pipe_cost: f64,
    fitting_cost: f64,
    pumping_cost: f64,
    #[serde(flatten)]
    equity: EquitySummary<'a>,
    pipes: Vec<PipeRow<'a>>,
    bill: &'a [BillItem],
    solar: Option<Value>,
    assumptions: Map<String, Value>,
    settings: &'a VillageSettings,
}

#[derive(Serialize)]
pub(super) struct PipeRow<'a> {
    pub id: &'a str,
    pub from: &'a str,
    pub to: &'a str,
    pub size: &'a str,
    bore_m: f64,
    pub length_m: f64,
    pub cost: f64,
    pub tier: Option<usize>,
}

impl Serialize for VillageDesign {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let bill = &self.supply.bill;
        let assumptions = self.assumptions().into_iter().map(|(key, text)| (key.into(), text.to_string().into()));
        let body = Body {
            title: &self.title,
            currency: self.currency(),
            total_cost: self.total_cost(),
            pipe_cost: self.pipe_cost(),
            fitting_cost: bill.cost_of(Trade::Fittings),
            pumping_cost: bill.cost_of(Trade::Pumping),
            equity: self.equity().summary(),
            pipes: self.pipe_rows().collect(),
            bill: &bill.items,
            solar: self.solar().map(|solar| solar.json()),
            assumptions: assumptions.collect(),
            settings: &self.settings,
        };
        serialize_result(serializer, "leat-village-design", &body, &self.warnings)
    }
}

impl VillageDesign {
    pub(super) fn pipe_rows(&self) -> impl Iterator<Item = PipeRow<'_>> {
        let network = &self.supply.network;
        self.supply.pipes.iter().map(move |LaidPipe { link, size, length, tier }| PipeRow {
            id: &network[*link].id,
            from: &network[network[*link].from].id,
            to: &network[network[*link].to].id,
            size: &size.name,
            bore_m: size.bore,
            length_m: *length,
            cost: length * size.price,
            tier: *tier,
        })
    }

    pub(super) fn write_houses(&self, out: &mut dyn Write) -> io::Result<()> {
        let headings = "id,taps,pressure_m,burnt_m,restrictor,tubing_bore_m,tubing_length_m,cost,design_flow_m3s,\
                        before_m3s,after_m3s,p10_m3s,p50_m3s,p90_m3s,chance_of_too_little";
        let rows = self.equity().houses().map(|house| {
            let restrictor = (house.restrictor, house.tubing_bore_m, house.tubing_length_m, house.cost);
            let flows = (house.design_flow_m3s, house.before.mean_m3s, house.after);
            (house.id, house.taps, house.pressure_m, house.burnt_m, restrictor, flows)
        });
        write_table(out, headings, rows)
    }
}
