//! Water age and fire flow, before and after the retrofit.

use crate::retrofit::service::{FIRE_CRITERIA, FireCases, NodeChange, ServiceComparison, ZoneService};
use crate::retrofit::settling::span_in_words;
use leat_core::wording::{Quantity, Text, list, text};
use leat_report::page::Page;
use leat_report::table::{Column, Table, row};

/// A change below this share is within the tolerance of the searches.
const NO_CHANGE: f64 = 0.005;

/// The whole report also says how the figures were found.
pub(super) fn add(page: &mut Page, service: &ServiceComparison, is_whole: bool) {
    let zones = service.zones.iter().filter(|zone| zone.oldest_water_h.is_some() || zone.hydrants > 0);
    page.heading("Water age and fire flow in the zone that each site feeds");
    if zones.clone().next().is_some() {
        page.table(table(zones));
    }
    page.text(Text::join(ageing_in_words(service).into_iter().chain(loss_in_words(service)), " "));
    let dependent: Vec<&str> =
        service.zones.iter().filter(|zone| zone.needs_bypass).map(|zone| zone.id.as_str()).collect();
    let need = match dependent.is_empty() {
        true => String::new(),
        false => format!(" The bypass at {} must therefore open by itself, without power.", list(&dependent)),
    };
    page.text(format!(
        "A machine that stops with its bypass open leaves the figures as they are when it runs. \"Stopped\" is with the bypass shut.{need}"
    ));
    if is_whole {
        page.text(text!(
            "Ages are means over the last period of a run of {}{}. Fire flows are at the time of the highest demand, keep {} at \
             the hydrant and at the customers, and are counted up to {}. In a large zone they are those of an even sample.",
            span_in_words(service.age_simulated_s),
            if service.is_age_settled { "" } else { ", when some were still rising" },
            Quantity::Pressure.of(FIRE_CRITERIA.min_pressure).decimals(0),
            Quantity::Flow.of(FIRE_CRITERIA.max_flow).decimals(0)
        ));
    }
}

fn table<'a>(zones: impl Iterator<Item = &'a ZoneService>) -> Table {
    let columns = [
        Column::text(""),
        Column::text(""),
        Column::number("before", 1),
        Column::number("running", 1),
        Column::number("stopped", 1),
    ];
    let rows = zones.flat_map(|zone| {
        let age = zone
            .oldest_water_h
            .map(|age| row!["oldest water", format!("{:.1} h", age.before), format!("{:.1} h", age.running), ""]);
        let flows = |name: &str, flows: Option<FireCases>| {
            let FireCases { before, running, stopped } = flows?;
            let [before, running, stopped] = [before, running, stopped].map(|flow| Quantity::Flow.of(flow).decimals(1));
            Some(row![name, before, running, stopped])
        };
        let median = flows("median fire flow", zone.median_fire_flow_m3s.filter(|_| zone.hydrants > 1));
        let rows = [age, flows("least fire flow", zone.least_fire_flow_m3s), median].into_iter().flatten();
        rows.enumerate().map(|(index, cells)| [row![if index == 0 { &zone.id } else { "" }], cells].concat())
    });
    Table::new(columns, rows)
}

fn ageing_in_words(service: &ServiceComparison) -> Option<Text> {
    let NodeChange { node, before, running } = service.largest_ageing_h.as_ref()?;
    Some(match running - before > (NO_CHANGE * before).max(0.05) {
        true => format!("The water ages most at {node}, from {before:.1} to {running:.1} h.").into(),
        false => "No customer's water gets older.".into(),
    })
}

fn loss_in_words(service: &ServiceComparison) -> Option<Text> {
    let losses = service.zones.iter().filter_map(|zone| zone.largest_fire_flow_loss_m3s.as_ref());
    let NodeChange { node, before, running } =
        losses.min_by(|a, b| (a.running / a.before).total_cmp(&(b.running / b.before)))?;
    let show = |flow: f64| Quantity::Flow.of(flow).decimals(1);
    Some(match before - running > NO_CHANGE * before {
        true => {
            text!("The fire flow falls most at {}, from {} to {}.", node, show(*before).without_unit(), show(*running))
        }
        false => "No fire flow falls on either side of a running machine.".into(),
    })
}
