//! The pages of a pumped-storage study.

mod assumptions;
mod data;
mod figures;

use super::constraints::Constraint;
use super::design::COST_ITEMS;
use super::inputs::MachineOffer;
use super::{PumpedDesign, PumpedStorage, Score, SiteSearch};
use crate::storage::pages::{Pairs, cycle, kwh, storage_outcome};
use leat_core::network::Friction;
use leat_core::wording::{Quantity, Text, count, fixed, list, percent, rounded, text};
use leat_report::page::Page;
use leat_report::table::{Column, Table, row};

storage_outcome!(PumpedStorage, "leat-pumped-storage-results");

/// A part without an id is named by its size, which `description` already gives.
fn named(name: impl Into<Text>, description: Text) -> Text {
    let name = name.into();
    if description.to_string().contains(&format!(" {name}")) { description } else { text!("{}: {}", name, description) }
}

impl PumpedStorage {
    fn page(&self, is_whole: bool) -> Page {
        let Self { chosen, simulation, sites, .. } = self;
        let mut page = Page::new(&self.inputs.title);
        if let Some(description) = &self.inputs.description {
            page.text(description);
        }
        page.section(format!("The design at {}", chosen.layout.site.id), Table::of_pairs(self.main_figures()));
        if is_whole {
            self.add_section_drawing(&mut page);
            page.warnings(&self.warnings);
        }
        cycle::add_losses(&mut page, &chosen.sizing.cycle, is_whole);
        cycle::add_simulation(&mut page, &chosen.sizing.cycle, simulation, is_whole);
        if is_whole && self.is_priced() {
            let items = COST_ITEMS.into_iter().zip(chosen.sizing.costs).map(|(item, cost)| row![item, cost]);
            page.section(
                "Capital",
                Table::new([Column::text("item"), Column::number(&self.inputs.currency, 0)], items),
            );
        }
        if sites.len() > 1 {
            page.section("The best design of each site, and its weighted marks", self.decision_matrix());
            if is_whole {
                self.add_scores(&mut page);
            }
        }
        if self.total(|site| site.tried) > 1 {
            self.add_search(&mut page, is_whole);
        }
        page.section("Left out of the sizing, at worst", Table::of_pairs(self.hazards()));
        if is_whole {
            self.add_growth(&mut page);
        }
        page.section("Assumptions", Table::of_pairs(self.assumptions()));
        page
    }

    fn is_priced(&self) -> bool {
        self.inputs.catalogue.is_priced
    }

    fn cost(&self, design: &PumpedDesign) -> Option<f64> {
        self.is_priced().then(|| design.cost())
    }

    fn total(&self, of: impl Fn(&SiteSearch) -> u64) -> u64 {
        self.sites.iter().map(|(site, _)| of(site)).sum()
    }

    /// The best design of each site that has one.
    fn finalists(&self) -> impl Iterator<Item = (&PumpedDesign, Score)> {
        self.sites.iter().filter_map(|(site, score)| site.best.as_ref().ok().zip(*score))
    }

    fn main_figures(&self) -> Pairs {
        let (design, currency) = (&self.chosen, &self.inputs.currency);
        let (layout, reservoir, pipe) = (&design.layout, design.sizing.reservoir, &design.layout.waterway.pipe);
        let machine = |offer: &MachineOffer| {
            let flow = Quantity::LargeFlow.of(offer.machine.flow);
            named(&offer.id, text!("{} at {}", flow, percent(offer.machine.efficiency)))
        };
        let friction = match layout.pipe.friction {
            Friction::Roughness(height) => text!(", a roughness of {}", Quantity::Diameter.of(height)),
            Friction::Factor(factor) => text!(", a friction factor of {}", rounded(factor)),
            _ => Text::default(),
        };
        let [length, diameter] = [pipe.length, pipe.diameter].map(|metres| Quantity::Length.of(metres));
        let pipes =
            text!("{} of {} by {}{}", count(layout.waterway.count as usize, "pipe"), length, diameter, friction);
        let basin = text!(
            "{} of {}, in a wall {} high and {} long",
            reservoir.shape.name(),
            Quantity::Area.of(reservoir.area).decimals(0),
            Quantity::Length.of(design.wall.height),
            Quantity::Length.of(reservoir.wall_length).decimals(0)
        );

        let mut pairs = cycle::summary(&design.sizing.cycle);
        pairs.extend([
            ("reservoir", basin),
            ("pump", machine(&design.pump)),
            ("turbine", machine(&design.turbine)),
            ("waterway", named(&layout.pipe.name, pipes)),
        ]);
        if !layout.bends.is_empty() {
            let bends = layout.bends.iter().zip(&layout.site.bends);
            let bends: Vec<_> = bends.map(|(bend, (_, number))| format!("{number} × {}", bend.id)).collect();
            pairs.push(("bends", list(&bends).into()));
        }
        if let Some(cost) = self.capital_cost() {
            let per_kwh = rounded(cost / kwh(self.inputs.energy));
            pairs.push(("capital", text!("{} {}, or {} for each kWh stored", fixed(cost, 0), currency, per_kwh)));
        }
        if let Some(lcos) = self.lcos {
            pairs.push(("levelised cost", text!("{} {} for each kWh delivered (LCOS)", rounded(lcos), currency)));
        }
        pairs
    }

    fn capital_column(&self) -> Column {
        Column::number(format!("capital\n{}", self.inputs.currency), 0)
    }

    fn decision_matrix(&self) -> Table {
        let facts = [
            Column::text("site"),
            Column::number("round trip\n%", 2),
            self.capital_column(),
            Column::number("risk\n%", 0),
        ];
        let marks = ["efficiency\nmark", "cost\nmark", "risk\nmark", "score"].map(|name| Column::number(name, 3));
        let row = |(design, Score { efficiency, cost, risk, total }): (&PumpedDesign, Score)| {
            let (site, round_trip) = (&design.layout.site, 100.0 * design.efficiency());
            row![&site.id, round_trip, self.cost(design), 100.0 * site.risk, efficiency, cost, risk, total]
        };
        Table::new(facts.into_iter().chain(marks), self.finalists().map(row))
    }

    fn add_search(&self, page: &mut Page, is_whole: bool) {
        let [tried, feasible] =
            [self.total(|site| site.tried), self.total(|site| site.feasible)].map(|n| fixed(n as f64, 0));
        let order = if self.is_priced() { "cost over efficiency" } else { "efficiency" };
        let best = self.ranking.iter().take(if is_whole { 20 } else { 5 });
        page.section(format!("{feasible} of {tried} combinations work. The best by {order}"), self.designs(best));
        if !is_whole {
            return;
        }
        if self.is_priced() {
            page.heading("The Pareto front of cost against efficiency");
            self.add_pareto_front(page);
            // A long front is shown by even steps along it.
            let step = self.pareto_front.len().div_ceil(20).max(1);
            page.table(self.designs(self.pareto_front.iter().step_by(step)));
        }
        let rows = Constraint::ALL.into_iter().filter_map(|constraint| {
            let violations = self.total(|site| site.violations[constraint as usize]);
            (violations > 0).then(|| row![constraint.names().1, violations as f64])
        });
        let columns = [Column::text("cause"), Column::number("combinations", 0)];
        page.section("Why the others fail, some for several reasons", Table::new(columns, rows));
    }

    fn designs<'a>(&self, designs: impl Iterator<Item = &'a PumpedDesign>) -> Table {
        let machine = |offer: &MachineOffer| {
            text!("{}, {}", &offer.id, Quantity::LargeFlow.of(offer.machine.flow).without_unit())
        };
        let row = |design: &PumpedDesign| {
            row![
                &design.layout.site.id,
                machine(&design.pump),
                machine(&design.turbine),
                text!("{} × {}", design.layout.waterway.count.to_string(), &design.layout.pipe.name),
                design.layout.waterway.pipe.minor_loss,
                design.wall.height,
                100.0 * design.efficiency(),
                self.cost(design),
            ]
        };
        let columns = [
            Column::text("site"),
            Column::text(text!("pump,\n{}", Quantity::LargeFlow)),
            Column::text(text!("turbine,\n{}", Quantity::LargeFlow)),
            Column::text("pipes"),
            Column::number("fittings\nK", 2),
            Column::measure("wall\n", Quantity::Length, 1),
            Column::number("round trip\n%", 2),
            self.capital_column(),
        ];
        Table::new(columns, designs.map(row))
    }

    fn hazards(&self) -> Pairs {
        let bounds = &self.bounds;
        let leakage = text!(
            "a crack of {} under {} loses {}: {} of the water a day",
            Quantity::SmallArea.of(bounds.crack_area_m2),
            Quantity::Length.of(bounds.crack_head_m),
            Quantity::Flow.of(bounds.leak_m3s),
            percent(bounds.leak_share_per_day)
        );
        let growth = text!(
            "the pipe grows by {}, which costs {} points of efficiency",
            Quantity::Diameter.of(bounds.pipe_growth_m),
            rounded(100.0 * bounds.efficiency_lost_to_growth)
        );
        vec![("leakage", leakage), ("thermal growth", growth)]
    }
}
