//! The specification with which to ask suppliers for a quote.

use crate::retrofit::filling::SteadyFilling;
use crate::retrofit::specification::Operating;
use crate::retrofit::turbines::{Machine, Unit};
use crate::retrofit::{Retrofit, RetrofitSite, SizedSite};
use leat_core::wording::{Quantity, Text, count, fixed, percent, rounded, text};
use leat_report::page::Page;
use leat_report::table::Table;

type Row = (&'static str, Text);

impl Retrofit {
    pub(super) fn add_specifications(&self, page: &mut Page, most_sites: usize) {
        for (site, sized) in self.featured_sites().take(most_sites) {
            page.section(format!("Specification for {}", site.id), Table::of_pairs(rows(site, sized)));
        }
    }
}

fn point(flow: f64, head: f64) -> Text {
    text!("{} at {}", Quantity::Flow.of(flow).decimals(1), Quantity::Length.of(head).decimals(1))
}

fn span(quantity: Quantity, [least, most]: [f64; 2]) -> Text {
    text!("{} to {}", quantity.of(least).decimals(1).without_unit(), quantity.of(most).decimals(1))
}

fn rows(site: &RetrofitSite, sized: &SizedSite) -> Vec<Row> {
    let (Some(plant), Some(design)) = (&sized.plant, &site.design) else { return Vec::new() };
    let mut rows = vec![("machine", text!("{}, {} kW in all", &site.machine, fixed(site.capacity_kw, 1)))];
    rows.extend(rating_rows(&plant.machine));
    if let (Some(build), Some(specific_speed)) = (plant.machine.unit.build(), design.specific_speed) {
        let stages = count(build.stages as usize, "stage");
        let words =
            format!("{} rpm at 50 Hz, {stages}, with a specific speed nq of {specific_speed:.0}", fixed(build.rpm, 0));
        rows.push(("speed", words.into()));
    }
    rows.extend(design.operating.iter().flat_map(operating_rows));
    if let Some(outlet) = sized.duty.outlet {
        rows.push(("lowest outlet pressure", Quantity::Pressure.of(outlet.pressure).decimals(1).into()));
    }
    rows.extend(super::trip::specification_rows(sized));
    rows.extend(site.steady_filling.iter().flat_map(filling_rows));
    if let Some(pump) = site.pump_comparison.as_ref().filter(|pump| !pump.is_possible()) {
        let words = format!("pump {}, whose head cannot be lowered because {} needs it", pump.pump, pump.limited_by);
        rows.push(("its head comes from", words.into()));
    }
    rows
}

fn rating_rows(machine: &Machine) -> Vec<Row> {
    match &machine.unit {
        Unit::Pat(pat) => {
            let pumps = pat.as_pump().map(|pump| text!("{} by {}", point(pump.flow_m3s, pump.head_m), pump.method));
            let efficiency = percent((100.0 * pat.efficiency).round() / 100.0);
            vec![
                (
                    "best point of a unit",
                    text!("{} as a turbine, at {} or better", point(pat.flow, pat.head), efficiency),
                ),
                ("as a pump", Text::join(pumps, ", or ")),
            ]
        }
        Unit::Runner(runner) => vec![("design point", point(runner.flow, runner.head))],
        Unit::Pico(set) => vec![
            ("design point", point(set.jet.flow(), set.head_at(set.jet.flow()))),
            ("nozzle and load", text!("{} and {} Ω", Quantity::Diameter.of(set.jet.diameter()), rounded(set.load))),
        ],
        Unit::Stock(_) | Unit::Constant { .. } | Unit::Modelled(_) => Vec::new(),
    }
}

fn operating_rows(operating: &Operating) -> Vec<Row> {
    let duty = text!(
        "{}, at {}",
        span(Quantity::Flow, operating.flow_range_m3s),
        span(Quantity::Length, operating.head_range_m)
    );
    let mut rows = vec![("duty range of a unit", duty)];
    if let Some([least, most]) = operating.speed_range_rpm.filter(|[least, most]| least < most) {
        rows.push(("speed range", text!("{} to {} rpm", fixed(least, 0), fixed(most, 0))));
    }
    let starts = operating.starts_per_day.map_or(String::new(), |starts| format!(", with {starts:.1} starts a day"));
    rows.push(("running", text!("{} hours a year{}", fixed(operating.running_hours_per_year, 0), starts)));
    rows.push(("bypassed", text!("{} % of the water", fixed(100.0 * operating.bypassed_share, 0))));
    rows
}

fn filling_rows(filling: &SteadyFilling) -> [Row; 2] {
    let (flow, level) = (|flow| Quantity::Flow.of(flow).decimals(1), |level| Quantity::Length.of(level).decimals(2));
    let controls = text!(
        "fill {} at {} below a level of {}, and at {} below {}. Shut above {}",
        &filling.tank,
        flow(filling.flow_m3s),
        level(filling.resume_level_m),
        flow(filling.full_flow_m3s),
        level(filling.low_level_m),
        level(filling.high_level_m)
    );
    [
        ("new controls", controls),
        ("with today's controls", text!("{} kWh a year", fixed(filling.energy_as_filled_today_kwh, 0))),
    ]
}
