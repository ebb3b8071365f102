//! The parts of a study's page that need a network.

use crate::retrofit::assumptions::DesignRules;
use crate::retrofit::proof::{HeadChange, Proof};
use crate::retrofit::scenarios::{PipeFlow, ScenarioResult};
use crate::retrofit::surplus::{CandidateSite, NodeSurplus};
use crate::retrofit::{Assumptions, NetworkAnalysis, RuleViolations};
use leat_core::wording::{Quantity, Text, count, fixed, list, text};
use leat_report::page::Page;
use leat_report::table::{Column, Table, row};

pub(super) fn add(page: &mut Page, found: &NetworkAnalysis, assumptions: &Assumptions, is_whole: bool) {
    // Of the tables that rank pipes and nodes.
    let most_rows = if is_whole { 20 } else { 3 };
    page.section(
        "What the network makes with its stations built in",
        Table::of_pairs(found.proof.iter().flat_map(|proof| proof_rows(proof, &assumptions.money.currency.code))),
    );
    if let Some(proof) = &found.proof {
        super::service::add(page, &proof.service, is_whole);
    }
    page.section("Design rules", rules_table(&found.violations, assumptions.rules));
    page.section("Scenarios, without the cost of their pipes", scenario_table(&found.scenarios));
    page.section(
        "Pipes with head to spare, each taken alone, before any efficiency",
        candidate_table(&found.candidates, most_rows),
    );
    page.section(
        text!("Customers' surplus over {}", Quantity::Pressure.of(assumptions.service_pressure)),
        surplus_table(&found.nodes, most_rows),
    );
}

fn proof_rows(proof: &Proof, currency: &str) -> Vec<(&'static str, Text)> {
    let describe = |change: &HeadChange, quantity: Quantity| match change.metres.abs() < 0.005 {
        true => "no change".into(),
        false => text!("{} at {}, the largest change", quantity.of(change.metres).decimals(2), &change.node),
    };
    let mut rows = vec![("energy", text!("{} kWh a year", fixed(proof.energy_kwh_per_year, 0)))];
    if let Some(change) = &proof.pressure_change {
        rows.push(("customers' pressure", describe(change, Quantity::Pressure)));
    }
    if let Some(change) = &proof.level_change {
        rows.push(("tank levels", describe(change, Quantity::Length)));
    }
    let priced =
        |change: Text, cost: f64| text!("changes by {}, which costs {} {} a year", change, fixed(cost, 0), currency);
    rows.push(match proof.run.mean_leakage() {
        0.0 => ("leakage", "none is modelled".into()),
        _ => (
            "leakage",
            priced(Quantity::Flow.of(proof.leakage_change_m3s).decimals(3).into(), proof.leakage_cost_per_year),
        ),
    });
    if !proof.run.summary.energy.pumps.is_empty() {
        let change = text!("{} kWh a year", fixed(proof.pumping_change_kwh_per_year, 0));
        rows.push(("pumping", priced(change, proof.pumping_cost_per_year)));
    }
    rows.push(("largest residuals", proof.residuals.describe()));
    rows
}

fn rules_table(violations: &RuleViolations, rules: DesignRules) -> Table {
    let verdict = |ids: &[String], noun| match ids.len() {
        0 => "met".into(),
        number => format!("not met by {}: {}", count(number, noun), list(ids)),
    };
    Table::of_pairs([
        (text!("at most {}", Quantity::Velocity.of(rules.max_velocity)), verdict(&violations.too_fast, "pipe")),
        (text!("reaches {}", Quantity::Velocity.of(rules.target_velocity)), verdict(&violations.too_slow, "pipe")),
        (
            text!("grade line {} above ground", Quantity::Length.of(rules.clearance)),
            verdict(&violations.too_low, "junction"),
        ),
    ])
}

fn describe_pipe(pipe: &PipeFlow) -> Text {
    let verdict = if pipe.is_too_fast {
        ", too fast"
    } else if pipe.is_too_slow {
        ", too slow"
    } else {
        ""
    };
    let flow = Quantity::Flow.of(pipe.peak_flow_m3s).decimals(2);
    text!("{}: {}, {}{}", &pipe.id, flow, Quantity::Velocity.of(pipe.peak_velocity_ms).decimals(2), verdict)
}

fn scenario_table(scenarios: &[ScenarioResult]) -> Table {
    let columns = [
        Column::text(""),
        Column::number("as bought\nkWh/year", 0),
        Column::number("as bought\nNPV", 0),
        Column::number("sized anew\nkWh/year", 0),
        Column::number("sized anew\ncapital", 0),
        Column::number("sized anew\nNPV", 0),
        Column::measure("least\npressure", Quantity::Pressure, 1),
        Column::text("\npipes added or changed"),
    ];
    let rows =
        scenarios.iter().map(|ScenarioResult { name, appraisal, same_machines, lowest_pressure_m, pipes, .. }| {
            let pipes = Text::join(pipes.iter().map(describe_pipe), "; ");
            row![
                name,
                same_machines.energy_kwh_per_year,
                same_machines.npv,
                appraisal.energy_kwh_per_year,
                appraisal.capital_cost,
                appraisal.npv,
                *lowest_pressure_m,
                pipes
            ]
        });
    Table::new(columns, rows)
}

fn candidate_table(candidates: &[CandidateSite], most_rows: usize) -> Table {
    let columns = [
        Column::text(""),
        Column::measure("flow\n", Quantity::Flow, 1),
        Column::measure("spare\n", Quantity::Length, 1),
        Column::number("estimate\nkWh/year", 0),
        Column::measure("simulated\n", Quantity::Length, 1),
        Column::number("simulated\nkWh/year", 0),
        Column::text("\nlimited by"),
    ];
    let rows = candidates.iter().take(most_rows).map(|candidate| {
        row![
            &candidate.pipe,
            candidate.mean_flow_m3s,
            candidate.head_m,
            candidate.estimate_kwh_per_year,
            candidate.simulated.map(|simulated| simulated.head_m),
            candidate.simulated.map(|simulated| simulated.kwh_per_year),
            &candidate.limited_by,
        ]
    });
    Table::new(columns, rows)
}

fn surplus_table(nodes: &[NodeSurplus], most_rows: usize) -> Table {
    let columns = [
        Column::text(""),
        Column::measure("surplus pressure", Quantity::Pressure, 1),
        Column::measure("demand", Quantity::Flow, 2),
        Column::number("power W", 0),
    ];
    let mut nodes: Vec<_> = nodes.iter().filter(|node| node.power_w > 0.0).collect();
    nodes.sort_by(|a, b| b.power_w.total_cmp(&a.power_w));
    let watts: f64 = nodes.iter().map(|node| node.power_w).sum();
    let rows =
        nodes.iter().take(most_rows).map(|node| row![&node.id, node.surplus_m, node.mean_demand_m3s, node.power_w]);
    let total = (nodes.len() > 1).then(|| row![format!("all {}", nodes.len()), "", "", watts]);
    Table::new(columns, rows.chain(total))
}
