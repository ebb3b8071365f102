//! The outcome of a pumped-storage study.

mod assumptions;
mod data;
mod figures;

use std::io::{self, Write};

use super::cycle::{self, Pairs};
use crate::Warning;
use crate::network::Friction;
use crate::report::Outcome;
use crate::report::csv::write_records;
use crate::report::page::Page;
use crate::report::table::Table;
use crate::storage::pumped::study::{MachineOffer, Study};
use crate::storage::pumped::{Bounds, COST_ITEMS, Design, Fault, Findings, Score, SiteSearch};
use crate::wording::fixed;
use crate::wording::{count, list, percent, rounded};

pub(crate) struct PumpedReport {
    pub title: String,
    pub description: Option<String>,
    pub study: Study,
    pub findings: Findings,
}

impl PumpedReport {
    fn page(&self, is_whole: bool) -> Page {
        let Findings { chosen, trial, sites, .. } = &self.findings;
        let mut page = Page::new(&self.title);
        self.description.iter().for_each(|description| page.text(description));
        page.section(&format!("The design at {}", chosen.layout.site.id), Table::of_pairs(self.summary()));
        if is_whole {
            self.add_section_drawing(&mut page);
            page.warnings(self.warnings());
        }
        cycle::add_losses(&mut page, &chosen.sizing.cycle, is_whole);
        cycle::add_trial(&mut page, &chosen.sizing.cycle, trial, is_whole);
        if is_whole && self.is_priced() {
            let items =
                COST_ITEMS.into_iter().zip(chosen.sizing.costs).map(|(item, cost)| vec![item.into(), fixed(cost, 0)]);
            page.section("Capital", Table::untyped(&["item", &self.study.currency], items));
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
        page.section("Left out of the sizing, at worst", Table::of_pairs(self.bounds()));
        if is_whole {
            self.add_growth(&mut page);
        }
        page.section("Assumptions", Table::of_pairs(self.assumptions()));
        page
    }
}

impl Outcome for PumpedReport {
    fn summary(&self) -> Page {
        self.page(false)
    }

    fn report(&self) -> Page {
        self.page(true)
    }

    fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        crate::report::write_json(out, "leat-pumped-storage-results", &self.document(), self.warnings())
    }

    fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        write_records(out, self.findings.ranking.iter().map(|design| self.row(design)))
    }

    fn warnings(&self) -> &[Warning] {
        &self.findings.warnings
    }
}

/// A part without an id is named by its size, which `text` already gives.
fn named(id: &str, text: String) -> String {
    if text.contains(&format!(" {id}")) { text } else { format!("{id}: {text}") }
}

impl PumpedReport {
    fn is_priced(&self) -> bool {
        self.study.catalogue.is_priced
    }

    fn cost(&self, design: &Design) -> Option<f64> {
        self.is_priced().then(|| design.cost())
    }

    fn total(&self, of: impl Fn(&SiteSearch) -> u64) -> u64 {
        self.findings.sites.iter().map(|(site, _)| of(site)).sum()
    }

    /// The best design of each site that has one.
    fn finalists(&self) -> impl Iterator<Item = (&Design, Score)> {
        self.findings.sites.iter().filter_map(|(site, score)| site.best.as_ref().ok().zip(*score))
    }

    fn summary(&self) -> Pairs {
        let (design, currency) = (&self.findings.chosen, &self.study.currency);
        let (layout, reservoir) = (&design.layout, design.sizing.reservoir);
        let machine = |offer: &MachineOffer| {
            named(&offer.id, format!("{} m³/s at {}", rounded(offer.machine.flow), percent(offer.machine.efficiency)))
        };
        let friction = match layout.pipe.friction {
            Friction::Roughness(height) => format!(", a roughness of {} mm", rounded(1e3 * height)),
            Friction::Factor(factor) => format!(", a friction factor of {}", rounded(factor)),
            _ => String::new(),
        };
        let pipe = &layout.waterway.pipe;
        let [length, bore] = [pipe.length, pipe.diameter].map(rounded);
        let pipes = count(layout.waterway.count as usize, "pipe");
        let [area, wall] = [reservoir.area, reservoir.wall_length].map(|size| fixed(size, 0));
        let (shape, height) = (reservoir.shape.name(), rounded(design.wall.height));

        let mut pairs = cycle::summary(&design.sizing.cycle);
        pairs.extend([
            ("reservoir", format!("{shape} of {area} m², in a wall {height} m high and {wall} m long")),
            ("pump", machine(&design.pump)),
            ("turbine", machine(&design.turbine)),
            ("waterway", named(&layout.pipe.id, format!("{pipes} of {length} m by {bore} m{friction}"))),
        ]);
        let bends =
            layout.bends.iter().zip(&layout.site.bends).map(|(bend, (_, number))| format!("{number} × {}", bend.id));
        pairs.extend((!layout.bends.is_empty()).then(|| ("bends", list(&bends.collect::<Vec<_>>()))));
        pairs.extend(self.cost(design).map(|cost| {
            let per_kwh = rounded(cost / cycle::kwh(self.study.energy));
            ("capital", format!("{} {currency}, or {per_kwh} for each kWh stored", fixed(cost, 0)))
        }));
        let levelised = |cost| ("levelised cost", format!("{} {currency} for each kWh delivered", rounded(cost)));
        pairs.extend(self.findings.levelised_cost.map(levelised));
        pairs
    }

    fn decision_matrix(&self) -> Table {
        let row = |(design, score): (&Design, Score)| {
            let site = &design.layout.site;
            let facts =
                [fixed(100.0 * design.efficiency(), 2), fixed(self.cost(design), 0), fixed(100.0 * site.risk, 0)];
            let marks = [score.efficiency, score.cost, score.risk, score.total].map(|mark| fixed(mark, 3));
            [site.id.clone()].into_iter().chain(facts).chain(marks).collect()
        };
        let capital = format!("capital\n{}", self.study.currency);
        let headings =
            ["site", "round trip\n%", &capital, "risk\n%", "efficiency\nmark", "cost\nmark", "risk\nmark", "score"];
        Table::untyped(&headings, self.finalists().map(row))
    }

    fn add_search(&self, page: &mut Page, is_whole: bool) {
        let [tried, feasible] =
            [self.total(|site| site.tried), self.total(|site| site.feasible)].map(|n| fixed(n as f64, 0));
        let order = if self.is_priced() { "cost over efficiency" } else { "efficiency" };
        let best = self.findings.ranking.iter().take(if is_whole { 20 } else { 5 });
        page.section(&format!("{feasible} of {tried} combinations work. The best by {order}"), self.designs(best));
        if !is_whole {
            return;
        }
        if self.is_priced() {
            page.heading("The front of cost against efficiency");
            self.add_front(page);
            // A long front is shown by even steps along it.
            let front = &self.findings.front;
            page.table(self.designs(front.iter().step_by(front.len().div_ceil(20).max(1))));
        }
        let faults = Fault::ALL.into_iter().map(|fault| (fault, self.total(|site| site.faults[fault as usize])));
        let rows =
            faults.filter(|&(_, number)| number > 0).map(|(fault, n)| vec![fault.names().1.into(), fixed(n as f64, 0)]);
        page.section("Why the others fail, some for several reasons", Table::untyped(&["cause", "combinations"], rows));
    }

    fn designs<'a>(&self, designs: impl Iterator<Item = &'a Design>) -> Table {
        let machine = |offer: &MachineOffer| format!("{}, {}", offer.id, rounded(offer.machine.flow));
        let row = |design: &Design| {
            vec![
                design.layout.site.id.clone(),
                machine(&design.pump),
                machine(&design.turbine),
                format!("{} × {}", design.layout.waterway.count, design.layout.pipe.id),
                fixed(design.layout.waterway.pipe.minor_loss, 2),
                fixed(design.wall.height, 1),
                fixed(100.0 * design.efficiency(), 2),
                fixed(self.cost(design), 0),
            ]
        };
        let capital = format!("capital\n{}", self.study.currency);
        Table::untyped(
            &["site", "pump,\nm³/s", "turbine,\nm³/s", "pipes", "fittings\nK", "wall\nm", "round trip\n%", &capital],
            designs.map(row),
        )
    }

    fn bounds(&self) -> Pairs {
        let Bounds {
            crack_area_m2,
            crack_head_m,
            leak_m3s,
            leak_share_per_day,
            pipe_growth_m,
            efficiency_lost_to_growth,
        } = self.findings.bounds;
        let [area, head, leak] = [1e4 * crack_area_m2, crack_head_m, 1e3 * leak_m3s].map(rounded);
        let [growth, points] = [1e3 * pipe_growth_m, 100.0 * efficiency_lost_to_growth].map(rounded);
        let share = percent(leak_share_per_day);
        vec![
            ("leakage", format!("a crack of {area} cm² under {head} m loses {leak} L/s: {share} of the water a day")),
            ("thermal growth", format!("the pipe grows by {growth} mm, which costs {points} points of efficiency")),
        ]
    }
}
