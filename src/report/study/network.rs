//! The parts of a study's page that only a network can give.

use crate::recovery::{Breaches, Change, NetworkFindings, Proof, Study};
use crate::report::page::Page;
use crate::report::table::Table;
use crate::wording::fixed;
use crate::wording::{count, list, rounded};

/// `rows` limits the tables that rank pipes and nodes.
pub(super) fn add(page: &mut Page, found: &NetworkFindings, study: &Study, rows: usize) {
    page.section(
        "Simulated again with the machines in place",
        Table::of_pairs(found.proof.iter().flat_map(proof_rows)),
    );
    page.section("Design rules", rules_table(&found.breaches, study));

    let scenarios = found.scenarios.iter().map(|outcome| {
        let pipes = outcome.pipes.iter().map(|pipe| {
            let verdict = match () {
                _ if pipe.is_too_fast => ", too fast",
                _ if pipe.is_too_slow => ", too slow",
                _ => "",
            };
            format!(
                "{}: {} L/s, {} m/s{verdict}",
                pipe.id,
                fixed(pipe.peak_flow_m3s * 1e3, 2),
                fixed(pipe.peak_velocity_ms, 2)
            )
        });
        let appraisal = &outcome.appraisal;
        let figures = [
            fixed(appraisal.energy_kwh_per_year, 0),
            fixed(appraisal.capital_cost, 0),
            fixed(appraisal.npv, 0),
            fixed(outcome.lowest_pressure_m, 1),
        ];
        [outcome.name.clone()].into_iter().chain(figures).chain([pipes.collect::<Vec<_>>().join("; ")]).collect()
    });
    let headings = ["", "energy\nkWh/year", "\ncapital", "\nNPV", "least\npressure m", "\npipes added or changed"];
    page.section("Scenarios, without the cost of their pipes", Table::untyped(&headings, scenarios));

    let prospects = found.prospects.iter().take(rows).map(|prospect| {
        vec![
            prospect.pipe.clone(),
            fixed(prospect.mean_flow_m3s * 1e3, 1),
            fixed(prospect.head_m, 1),
            fixed(prospect.estimate_kwh_per_year, 0),
            fixed(prospect.simulated.map(|trial| trial.head_m), 1),
            fixed(prospect.simulated.map(|trial| trial.kwh_per_year), 0),
            prospect.limited_by.clone(),
        ]
    });
    let headings =
        ["", "flow\nL/s", "spare\nm", "estimate\nkWh/year", "simulated\nm", "simulated\nkWh/year", "\nlimited by"];
    page.section(
        "Pipes with head to spare, each taken alone, before any efficiency",
        Table::untyped(&headings, prospects),
    );

    let mut nodes: Vec<_> = found.nodes.iter().filter(|node| node.power_w > 0.0).collect();
    nodes.sort_by(|a, b| b.power_w.total_cmp(&a.power_w));
    let watts: f64 = nodes.iter().map(|node| node.power_w).sum();
    let ranked = nodes.iter().take(rows).map(|node| {
        vec![node.id.clone(), fixed(node.surplus_m, 1), fixed(node.mean_demand_m3s * 1e3, 2), fixed(node.power_w, 0)]
    });
    let total =
        (nodes.len() > 1).then(|| vec![format!("all {}", nodes.len()), String::new(), String::new(), fixed(watts, 0)]);
    let heading =
        format!("Customers' surplus over {} m (--nodes FILE.csv lists every node)", rounded(study.service_pressure));
    page.section(&heading, Table::untyped(&["", "surplus pressure m", "demand L/s", "power W"], ranked.chain(total)));
}

fn proof_rows(proof: &Proof) -> Vec<(&'static str, String)> {
    let change = |change: &Change| match fixed(change.metres, 2) {
        metres if metres == "0.00" => "no change".into(),
        metres => format!("{metres} m at {}, the largest change", change.node),
    };
    let mut rows = vec![("energy", format!("{} kWh a year", fixed(proof.energy_kwh_per_year, 0)))];
    rows.extend(proof.pressure_change.iter().map(|most| ("customers' pressure", change(most))));
    rows.extend(proof.level_change.iter().map(|most| ("tank levels", change(most))));
    let flows = &proof.survey.summary.mean_flows_m3s;
    rows.push(match flows.leaked + flows.emitted {
        0.0 => ("leakage", "none is modelled".into()),
        _ => ("leakage", format!("changes by {} L/s", fixed(proof.leakage_change_m3s * 1e3, 3))),
    });
    if !proof.survey.summary.energy.pumps.is_empty() {
        rows.push(("pumping", format!("changes by {} kWh a year", fixed(proof.pumping_change_kwh_per_year, 0))));
    }
    rows
}

fn rules_table(breaches: &Breaches, study: &Study) -> Table {
    let verdict = |ids: &[String], noun| match ids.len() {
        0 => "met".into(),
        number => format!("not met by {}: {}", count(number, noun), list(ids)),
    };
    let rules = study.rules;
    Table::of_pairs([
        (format!("at most {} m/s", rounded(rules.max_velocity)), verdict(&breaches.too_fast, "pipe")),
        (format!("reaches {} m/s", rounded(rules.target_velocity)), verdict(&breaches.too_slow, "pipe")),
        (format!("grade line {} m above ground", rounded(rules.clearance)), verdict(&breaches.too_low, "junction")),
    ])
}
