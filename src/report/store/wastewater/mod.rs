//! The outcome of a study of a building's wastewater.

mod assumptions;
mod figures;

use std::io::{self, Write};

use serde_json::{Value, json};

use crate::Warning;
use crate::report::csv::write_records;
use crate::report::page::Page;
use crate::report::store::cycle::Pairs;
use crate::report::table::Table;
use crate::report::{self, Outcome};
use crate::storage::wastewater::study::{Release, Study};
use crate::storage::wastewater::{Cell, Findings, Placing, Year, break_even};
use crate::wording::fixed;
use crate::wording::{percent, rounded};

/// The rows of the break-even line that a table shows.
const MOST_ROWS: usize = 8;

pub(crate) struct WastewaterReport {
    pub study: Study,
    pub findings: Findings,
}

fn name(release: Release) -> &'static str {
    match release {
        Release::Level => "level",
        Release::Peak => "peak",
    }
}

fn year_json(year: &Year, npv: f64) -> Value {
    json!({
        "energy_kwh_per_year": year.energy_kwh,
        "collected_m3_per_year": year.collected,
        "released_m3_per_year": year.released,
        "overflow_m3_per_year": year.overflow,
        "running_hours_per_year": year.running_hours,
        "starts_per_year": year.starts,
        "revenue_per_year": year.revenue,
        "npv": npv,
    })
}

/// The keys of both objects.
fn joined(mut first: Value, second: Value) -> Value {
    if let (Some(first), Value::Object(second)) = (first.as_object_mut(), second) {
        first.extend(second);
    }
    first
}

fn placing_json(Placing { floor, plant, year, npv }: &Placing) -> Value {
    let design = json!({
        "tank_floor": floor,
        "fall_m": plant.outfall.floor,
        "nozzle_m": plant.outfall.nozzle_bore(),
        "flow_m3s": plant.flows[1],
    });
    joined(design, year_json(year, *npv))
}

impl WastewaterReport {
    fn page(&self, is_whole: bool) -> Page {
        let mut page = Page::new(&self.study.title);
        page.section("A year", Table::of_pairs(self.summary()));
        page.section("The valve's two rules", self.release_table());
        if is_whole {
            self.add_operation(&mut page);
        }
        self.findings.check.add_to(&mut page, is_whole);
        if is_whole {
            self.add_floors(&mut page);
            self.add_money(&mut page);
        }
        self.add_break_even(&mut page);
        if is_whole {
            self.add_map(&mut page);
            page.warnings(self.warnings());
        }
        page.section("Assumptions, each changed with --set KEY=VALUE", Table::of_pairs(self.assumptions()));
        page
    }
}

impl Outcome for WastewaterReport {
    fn summary(&self) -> Page {
        self.page(false)
    }

    fn report(&self) -> Page {
        self.page(true)
    }

    fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        let Self { study, findings } = self;
        let [above, whole] = self.pumping();
        let release = |(release, year, npv): &(Release, Year, f64)| {
            joined(json!({"release": name(*release)}), year_json(year, *npv))
        };
        let rest = json!({
            "currency": study.currency,
            "release": name(study.release),
            "best_tank_floor": findings.best_floor,
            "pumping_kwh_per_year": above,
            "pumping_offset": findings.chosen.year.energy_kwh / above,
            "building_pumping_kwh_per_year": whole,
            "building_pumping_offset": findings.chosen.year.energy_kwh / whole,
            "sensitivity": findings.sensitivity,
            "releases": findings.releases.iter().map(release).collect::<Vec<_>>(),
            "check": findings.check.to_json(),
            "floors": findings.floors.iter().map(placing_json).collect::<Vec<_>>(),
            "map": {"break_even": break_even(&findings.map).collect::<Vec<_>>(), "buildings": findings.map},
        });
        let body = joined(joined(placing_json(&findings.chosen), json!(findings.appraisal)), rest);
        report::write_json(out, "leat-wastewater-results", &body, self.warnings())
    }

    fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        write_records(out, &self.findings.map)
    }

    fn warnings(&self) -> &[Warning] {
        &self.findings.warnings
    }
}

impl WastewaterReport {
    /// The kWh a year for the floors that drain to the tank, and for all.
    fn pumping(&self) -> [f64; 2] {
        [self.findings.chosen.floor, self.study.building.first_occupied_floor]
            .map(|floor| self.study.pumping_kwh(floor))
    }

    fn summary(&self) -> Pairs {
        let Findings { chosen: Placing { floor, plant, year, npv }, appraisal, best_floor, .. } = &self.findings;
        let money = |amount: f64| format!("{} {}", fixed(amount, 0), self.study.currency);
        let best = if floor == best_floor { "the best".into() } else { format!("floor {best_floor} is the best") };
        let [above, whole] = self
            .pumping()
            .map(|kwh| format!("{} % of the {} kWh", fixed(100.0 * year.energy_kwh / kwh, 1), fixed(kwh, 0)));
        let cost = appraisal
            .levelised_cost_per_kwh
            .map_or(String::new(), |cost| format!("; a kWh costs {} {}", rounded(cost), self.study.currency));
        vec![
            ("tank", format!("under floor {floor} ({best}), {} m above the turbine", rounded(plant.outfall.floor))),
            (
                "nozzle",
                format!(
                    "{} mm, passing {} L/s under a full tank",
                    rounded(1e3 * plant.outfall.nozzle_bore()),
                    rounded(1e3 * plant.flows[1])
                ),
            ),
            (
                "energy",
                format!(
                    "{} kWh, in {} h and {} starts",
                    fixed(year.energy_kwh, 0),
                    fixed(year.running_hours, 0),
                    fixed(year.starts, 0)
                ),
            ),
            (
                "pumping offset",
                format!("{above} for floors {floor} to {}; {whole} for all", self.study.building.floors),
            ),
            ("water", format!("{} m³ collected", fixed(year.collected, 0))),
            (
                "overflow",
                format!(
                    "{} m³, {}",
                    fixed(year.overflow, 0),
                    percent((1e4 * year.overflow / year.collected).round() / 1e4)
                ),
            ),
            ("revenue", format!("{}, for a capital of {}", money(year.revenue), money(appraisal.capital_cost))),
            ("NPV", format!("{}: it {}{cost}", money(*npv), if *npv < 0.0 { "does not pay" } else { "pays" })),
        ]
    }

    fn release_table(&self) -> Table {
        let row = |(release, year, npv): &(Release, Year, f64)| {
            let figures = [year.energy_kwh, year.overflow, year.starts, year.revenue, *npv];
            [name(*release).into()].into_iter().chain(figures.map(|figure| fixed(figure, 0))).collect()
        };
        let [revenue, npv] = ["revenue", "NPV"].map(|name| format!("{name}\n{}", self.study.currency));
        Table::untyped(
            &["release", "energy\nkWh", "overflow\nm³", "starts", &revenue, &npv],
            self.findings.releases.iter().map(row),
        )
    }

    fn add_break_even(&self, page: &mut Page) {
        let map = &self.findings.map;
        let paying = map.iter().filter(|cell| cell.npv >= 0.0).count();
        page.heading(format!(
            "Of {} other buildings, {} would pay",
            fixed(map.len() as f64, 0),
            fixed(paying as f64, 0)
        ));
        let mut line: Vec<&Cell> = break_even(map).collect();
        line.dedup_by_key(|cell| cell.units_per_floor);
        let row = |cell: &&Cell| {
            let counts = [cell.floors, cell.units_per_floor, cell.tank_floor].map(|count| count.to_string());
            let figures =
                [fixed(cell.tank_volume_m3, 1), fixed(cell.turbine_power_w, 0), fixed(cell.energy_kwh_per_year, 0)];
            counts.into_iter().chain(figures).collect()
        };
        if !line.is_empty() {
            let headings = ["floors", "least units\na floor", "tank floor", "tank\nm³", "turbine\nW", "energy\nkWh"];
            page.table(Table::untyped(&headings, line.iter().step_by(line.len().div_ceil(MOST_ROWS)).map(row)));
        }
    }
}
