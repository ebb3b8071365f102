//! A village design as JSON and CSV.

use std::io::{self, Write};

use serde::{Serialize, Serializer};
use serde_json::{Map, Value};

use crate::equity::{self, EquitySummary};
use crate::village::works::PartKind;
use crate::village::{BillItem, LaidPipe, Trade, VillageDesign, VillageSettings};
use leat_core::network::NodeId;
use leat_io::number::tidy;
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
    tank_cost: f64,
    offcut_cost: f64,
    cost_per_person: Option<f64>,
    cost_without_dry_limit: Option<f64>,
    water: Option<Water<'a>>,
    #[serde(flatten)]
    equity: EquitySummary<HouseRow<'a>>,
    pipes: Vec<PipeRow<'a>>,
    fittings: Vec<FittingRow<'a>>,
    air_locks: Vec<AirLockRow<'a>>,
    greatest_chance_of_suction: f64,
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
    pub max_static_m: Option<f64>,
    pub rating_m: Option<f64>,
}

#[derive(Serialize)]
pub(super) struct HouseRow<'a> {
    #[serde(flatten)]
    pub supply: equity::HouseRow<'a>,
    pub static_m: Option<f64>,
    pub cost_share: f64,
}

#[derive(Serialize)]
struct FittingRow<'a> {
    at: &'a str,
    kind: PartKind,
    name: String,
    count: u32,
    level_m: f64,
}

#[derive(Serialize)]
struct AirLockRow<'a> {
    outlet: &'a str,
    head_lacking_m: f64,
    air_valves: Vec<&'a str>,
}

#[derive(Serialize)]
struct Water<'a> {
    design_people: Option<f64>,
    demand_m3_per_day: f64,
    source_m3_per_day: Option<f64>,
    tanks: Vec<TankRow<'a>>,
}

#[derive(Serialize)]
struct TankRow<'a> {
    id: &'a str,
    is_new: bool,
    inflow_m3s: f64,
    needed_m3: f64,
    volume_m3: f64,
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
            tank_cost: bill.cost_of(Trade::Tanks),
            offcut_cost: bill.cost_of(Trade::Pipes) - self.pipe_cost(),
            cost_per_person: self.cost_per_person(),
            cost_without_dry_limit: self.cost_without_dry_limit,
            water: self.water(),
            equity: self.equity().summary_with(self.house_rows().collect()),
            fittings: self.fitting_rows(),
            air_locks: self.air_lock_rows(),
            greatest_chance_of_suction: self.greatest_chance_of_suction(),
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
            max_static_m: self.supply.works.as_ref().map(|works| works.greatest_static_pressure(network, *link)),
            rating_m: size.rating,
        })
    }

    pub(super) fn house_rows(&self) -> impl Iterator<Item = HouseRow<'_>> {
        let (supply, works) = (&self.supply, self.supply.works.as_ref());
        let statics = supply
            .equity
            .shares
            .iter()
            .map(move |share| Some(works?.static_pressure(&supply.network, share.house.node)));
        let rows = self.equity().houses().zip(statics).zip(&supply.cost_shares);
        rows.map(|((supply, static_m), &cost_share)| HouseRow { supply, static_m, cost_share })
    }

    fn fitting_rows(&self) -> Vec<FittingRow<'_>> {
        let parts = self.supply.works.iter().flat_map(|works| &works.parts);
        let rows = parts.map(|part| {
            let node = &self.supply.network[part.node];
            FittingRow {
                at: &node.id,
                kind: part.kind,
                name: part.name.to_string(),
                count: part.count,
                level_m: node.elevation,
            }
        });
        rows.collect()
    }

    fn air_lock_rows(&self) -> Vec<AirLockRow<'_>> {
        let id = |node: &NodeId| self.supply.network[*node].id.as_str();
        let locks = self.supply.works.iter().flat_map(|works| &works.venting.air_locks);
        let rows = locks.map(|lock| AirLockRow {
            outlet: id(&lock.outlet),
            head_lacking_m: lock.head_lacking,
            air_valves: lock.summits.iter().map(id).collect(),
        });
        rows.collect()
    }

    /// At any node from which a pipe leads on.
    fn greatest_chance_of_suction(&self) -> f64 {
        let mains = self.supply.works.iter().flat_map(|works| &works.tree.branches).map(|branch| branch.near);
        mains.map(|node| self.supply.equity.pressures[node.index()].chance_of_failure()).fold(0.0, f64::max)
    }

    fn water(&self) -> Option<Water<'_>> {
        let balance = self.balance.as_ref()?;
        let tanks = balance.tanks.iter().map(|tank| TankRow {
            id: &self.supply.network[tank.node].id,
            is_new: tank.is_new,
            inflow_m3s: tank.inflow,
            needed_m3: tank.needed,
            volume_m3: tank.volume,
        });
        Some(Water {
            design_people: self.criteria.population.as_ref().map(|people| people.future()),
            demand_m3_per_day: balance.demand,
            source_m3_per_day: balance.source_gives,
            tanks: tanks.collect(),
        })
    }

    /// Writes the bill of materials as CSV, in SI units.
    ///
    /// # Errors
    /// If `out` cannot be written.
    pub fn write_bill(&self, out: &mut dyn Write) -> io::Result<()> {
        let headings = "trade,item,quantity,unit,cost,unit_price,price_is_estimated,laid_m,pieces,piece_length_m";
        let to_the_cent = |item: &BillItem| {
            let mut item = item.clone();
            (item.quantity, item.cost) = (tidy(item.quantity), (100.0 * item.cost).round() / 100.0);
            (item.unit_price, item.laid_m) = (tidy(item.unit_price), item.laid_m.map(tidy));
            item
        };
        write_table(out, headings, self.supply.bill.items.iter().map(to_the_cent))
    }

    pub(super) fn write_houses(&self, out: &mut dyn Write) -> io::Result<()> {
        let headings = "id,taps,pressure_m,burnt_m,restrictor,tubing_bore_m,tubing_length_m,cost,design_flow_m3s,\
                        before_m3s,after_m3s,p10_m3s,p50_m3s,p90_m3s,chance_of_too_little,chance_dry,static_m,cost_share";
        let rows = self.house_rows().map(|HouseRow { supply: house, static_m, cost_share }| {
            let restrictor = (house.restrictor, house.tubing_bore_m, house.tubing_length_m, house.cost);
            let flows = (house.design_flow_m3s, house.before.mean_m3s, house.after);
            (
                house.id,
                house.taps,
                house.pressure_m,
                house.burnt_m,
                restrictor,
                flows,
                (house.chance_dry, static_m, cost_share),
            )
        });
        write_table(out, headings, rows)
    }
}
