//! A village supply: its bill, its pipes, and each house's restrictor.

use std::collections::BTreeMap;
use std::io::{self, Write};

use serde::Serialize;

use super::{grade_line, schematic};
use crate::Warning;
use crate::design::village::{Item, LaidPipe, Scheme, Trade, Village};
use crate::report::chart::{Chart, Series};
use crate::report::csv::write_table;
use crate::report::page::Page;
use crate::report::table::Table;
use crate::report::{Outcome, map::Map, write_json};
use crate::studies::equity::{EquityReport, Summary};
use crate::studies::solar::SolarPages;
use crate::wording::fixed;
use crate::wording::{clock, rounded};

pub(crate) struct VillageReport<'a> {
    pub title: &'a str,
    pub scheme: &'a Scheme,
    pub village: &'a Village,
    /// Limits on the spread, each with the cost of its design if there is one. Only a whole report needs them.
    pub costs_of_equity: &'a [(f64, Option<f64>)],
    pub warnings: &'a [Warning],
}

#[derive(Serialize)]
struct Pipe<'a> {
    id: &'a str,
    from: &'a str,
    to: &'a str,
    size: &'a str,
    bore_m: f64,
    length_m: f64,
    cost: f64,
    tier: Option<usize>,
}

fn tier_name(tier: usize) -> String {
    if tier == 0 { "transmission".into() } else { format!("tier {tier}") }
}

impl VillageReport<'_> {
    fn equity(&self) -> EquityReport<'_> {
        EquityReport { equity: &self.village.equity, terms: &self.scheme.terms }
    }

    fn currency(&self) -> Option<&str> {
        let of_pipes = self.scheme.catalogue.as_ref().and_then(|catalogue| catalogue.currency.as_deref());
        of_pipes.or(self.scheme.solar.as_ref().and_then(|solar| solar.currency.as_deref()))
    }

    fn solar(&self) -> Option<SolarPages<'_>> {
        let (solar, supply) = self.scheme.solar.as_ref().zip(self.village.supply.as_ref())?;
        Some(SolarPages { site: solar, installation: self.village.installation.as_ref()?, supply })
    }

    fn pipes(&self) -> impl Iterator<Item = Pipe<'_>> {
        let network = &self.village.network;
        self.village.pipes.iter().map(move |LaidPipe { link, size, length, tier }| Pipe {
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

    fn bill(&self) -> Table {
        let row = |Item { name, quantity, unit, cost, .. }: &Item| {
            let [length, number] =
                if *unit == "m" { [fixed(*quantity, 1), String::new()] } else { [String::new(), fixed(*quantity, 0)] };
            vec![name.clone(), length, number, fixed(*cost, 2)]
        };
        let total = vec!["total".into(), String::new(), String::new(), fixed(self.village.bill.total(), 2)];
        let cost = format!("cost\n{}", self.currency().unwrap_or_default());
        Table::untyped(&["item", "length\nm", "number", &cost], self.village.bill.items.iter().map(row).chain([total]))
    }

    fn tiers(&self) -> Table {
        let mut tiers = BTreeMap::<_, f64>::new();
        for pipe in self.pipes() {
            pipe.tier.inspect(|&tier| *tiers.entry((tier, pipe.size)).or_default() += pipe.length_m);
        }
        let rows = tiers.into_iter().map(|((tier, size), length)| vec![tier_name(tier), size.into(), fixed(length, 1)]);
        Table::untyped(&["", "size", "length\nm"], rows)
    }

    fn add_map(&self, page: &mut Page) {
        let (network, pressures) = (&self.village.network, &self.village.equity.mean_pressures);
        let shares = &self.village.equity.shares;
        let marks: Vec<_> = shares.iter().map(|share| (share.house.node, self.village.equity.id(share))).collect();
        match Map::of_pressures(network, pressures, &marks) {
            None => page.map(
                Map::of_pressures(&schematic::arrange(network), pressures, &marks),
                "Mean pressures, with the houses ringed. There are no coordinates, so each node stands at its distance along the pipes.",
            ),
            drawn => page.map(drawn, "Mean pressures, with the houses ringed."),
        }
        let heads: Vec<f64> =
            network.nodes.iter().zip(pressures).map(|(node, pressure)| node.elevation + pressure).collect();
        if let Some(worst) = shares.iter().min_by(|a, b| a.burnt.total_cmp(&b.burnt)) {
            let caption =
                format!("The mean grade line to {}, which has the least head to spare.", self.village.equity.id(worst));
            page.figure(grade_line::draw(network, &heads, worst.house.node, None), caption);
        }
    }

    fn add_costs_of_equity(&self, page: &mut Page) {
        let rows = self.costs_of_equity.iter().map(|&(limit, cost)| {
            vec![rounded(limit), cost.map_or("no design is possible".into(), |cost| fixed(cost, 2))]
        });
        page.section("Cost against equity", Table::untyped(&["limit on the spread", "total cost"], rows));
        let points = self.costs_of_equity.iter().filter_map(|&(limit, cost)| Some((limit, cost?)));
        let own = [(self.scheme.terms.limit, self.village.bill.total())];
        let series = [Series::line("least cost found", points), Series::dots("this design", own)];
        page.figure(
            Chart::plot("limit on the spread", "total cost", &series),
            "Each point is a whole design of its own.",
        );
    }

    fn assumptions(&self) -> Vec<(&'static str, String)> {
        let scheme = self.scheme;
        let mut rows: Vec<_> =
            self.equity().assumptions().into_iter().map(|(key, text)| (key, text.to_string())).collect();
        match &scheme.catalogue {
            None => rows.push(("catalogue", "none, so the pipes stay as they are".into())),
            Some(catalogue) => {
                let has_prices = catalogue.sizes.iter().all(|size| size.fitting_price.is_some());
                let price = if has_prices { "" } else { ", at the price of a metre where the catalogue gives none" };
                rows.push((
                    "catalogue",
                    format!(
                        "{} sizes, rated at static head; a fitting for each run of pipe{price}",
                        catalogue.sizes.len()
                    ),
                ));
                let quality = format!(
                    "{} % of the time, each tap has more than too little and each pipe has pressure",
                    rounded(100.0 * scheme.terms.service_quality)
                );
                rows.extend(scheme.terms.is_random().then_some(("service_quality", quality)));
                rows.push(match scheme.tiers {
                    Some(tiers) => ("tiers", format!("{tiers} and the transmission line, one size each")),
                    None => (
                        "stock_length",
                        format!("sizes change after whole lengths of {} m", rounded(scheme.stock_length)),
                    ),
                });
            }
        }
        if let Some(solar) = self.solar() {
            rows.push(("supply_time", format!("{} h a day", clock(scheme.supply_time as u64))));
            rows.extend(solar.assumptions().into_iter().map(|(name, text)| (name, text.to_string())));
        }
        rows
    }
}

impl VillageReport<'_> {
    fn page(&self, is_whole: bool) -> Page {
        let (mut page, bill) = (Page::new(format!("Village supply: {}", self.title)), &self.village.bill);
        let currency = self.currency().map_or(String::new(), |currency| format!(" {currency}"));
        page.text(format!(
            "It costs {}{currency}, of which {} is pipe.",
            fixed(bill.total(), 2),
            fixed(bill.cost_of(Trade::Pipes), 2)
        ));
        page.text(self.equity().verdict());
        if is_whole {
            self.add_map(&mut page);
        }
        page.section("Bill of materials", self.bill());
        page.section("Tiers", self.tiers());
        if is_whole || self.scheme.tiers.is_none() {
            let row = |pipe: Pipe<'_>| {
                vec![
                    pipe.id.into(),
                    pipe.from.into(),
                    pipe.to.into(),
                    pipe.size.into(),
                    fixed(pipe.length_m, 1),
                    fixed(pipe.cost, 2),
                ]
            };
            page.section(
                "Pipes",
                Table::untyped(&["pipe", "from", "to", "size", "length\nm", "cost"], self.pipes().map(row)),
            );
        }
        self.equity().add_to(&mut page, is_whole);
        if let Some(solar) = self.solar() {
            solar.add_installation(&mut page);
            if is_whole {
                solar.add_months(&mut page);
            }
            solar.add_supply(&mut page, is_whole);
        }
        if is_whole {
            self.add_costs_of_equity(&mut page);
            page.warnings(self.warnings);
        }
        page.section("Assumptions, each changed with --set KEY=VALUE", Table::of_pairs(self.assumptions()));
        page
    }
}

impl Outcome for VillageReport<'_> {
    fn summary(&self) -> Page {
        self.page(false)
    }

    fn report(&self) -> Page {
        self.page(true)
    }

    fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        #[derive(Serialize)]
        struct Document<'a> {
            title: &'a str,
            currency: Option<&'a str>,
            total_cost: f64,
            pipe_cost: f64,
            fitting_cost: f64,
            pumping_cost: f64,
            #[serde(flatten)]
            equity: Summary<'a>,
            pipes: Vec<Pipe<'a>>,
            bill: &'a [Item],
            solar: Option<serde_json::Value>,
            assumptions: serde_json::Map<String, serde_json::Value>,
        }
        let bill = &self.village.bill;
        let document = Document {
            title: self.title,
            currency: self.currency(),
            total_cost: bill.total(),
            pipe_cost: bill.cost_of(Trade::Pipes),
            fitting_cost: bill.cost_of(Trade::Fittings),
            pumping_cost: bill.cost_of(Trade::Pumping),
            equity: self.equity().summary(),
            pipes: self.pipes().collect(),
            bill: &bill.items,
            solar: self.solar().map(|solar| solar.json()),
            assumptions: self.assumptions().into_iter().map(|(key, value)| (key.into(), value.into())).collect(),
        };
        write_json(out, "leat-village-design", &document, self.warnings)
    }

    fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let headings = "id,taps,pressure_m,burnt_m,restrictor,tubing_bore_m,tubing_length_m,cost,design_flow_m3s,\
                        before_m3s,after_m3s,p10_m3s,p50_m3s,p90_m3s,chance_of_too_little";
        let rows = self.equity().houses().map(|house| {
            let restrictor = (house.restrictor, house.tubing_bore_m, house.tubing_length_m, house.cost);
            let flows = (house.design_flow_m3s, house.before.mean_m3s, house.after);
            (house.id, house.taps, house.pressure_m, house.burnt_m, restrictor, flows)
        });
        write_table(out, headings, rows)
    }

    fn warnings(&self) -> &[Warning] {
        self.warnings
    }
}
