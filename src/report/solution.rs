//! A run in a few tables.

use super::page::Page;
use super::results::is_machine;
use super::table::Table;
use crate::network::Network;
use crate::simulation::{MachineEnergy, PressureAt, State, Summary};
use crate::wording::fixed;
use crate::wording::{clock, count, file_name};

/// The first line of a network's title, or else the name of its file.
pub(crate) fn title(network: &Network, file: &str) -> String {
    let first_line = network.title.lines().find(|line| !line.trim().is_empty());
    first_line.map_or_else(|| file_name(file), str::to_owned)
}

pub(crate) fn summary_page(title: String, network: &Network, summary: &Summary) -> Page {
    let mut page = Page::of_fluid(title, &network.fluid);
    let span = match summary.duration_s {
        0 => "one instant".into(),
        seconds => format!("{} h in {}", clock(seconds), count(summary.steps as usize, "step")),
    };
    page.text(format!("{}, {}; {span}.", count(network.nodes.len(), "node"), count(network.links.len(), "link")));
    page.text(format!(
        "Converged in {}; largest residuals {:.1e} m and {:.1e} m³/s.",
        count(summary.iterations as usize, "Newton step"),
        summary.head_residual_m,
        summary.flow_residual_m3s
    ));

    let extremes = [("lowest", &summary.lowest_pressure), ("highest", &summary.highest_pressure)];
    let extremes = extremes.into_iter().filter_map(|(name, extreme)| {
        let PressureAt { pressure_m, node, time_s } = extreme.as_ref()?;
        Some(vec![name.into(), fixed(*pressure_m, 2), node.clone(), clock(*time_s)])
    });
    page.section("Pressure", Table::untyped(&["", "pressure m", "junction", "time"], extremes));

    let flows = &summary.mean_flows_m3s;
    let always = [("supplied", flows.supplied), ("consumed", flows.consumed)];
    let others = [
        ("through emitters", flows.emitted),
        ("leaked", flows.leaked),
        ("into storage", flows.stored),
        ("spilled", flows.spilled),
    ];
    let entries = always
        .into_iter()
        .chain(others.into_iter().filter(|(_, flow)| *flow != 0.0))
        .chain([("unmet demand", flows.unmet)]);
    let columns = if summary.duration_s == 0 { &["", "L/s"][..] } else { &["", "mean L/s", "m³"] };
    let rows = entries.map(|(name, flow)| {
        [name.into(), fixed(flow * 1e3, 2), fixed(flow * summary.duration_s as f64, 1)][..columns.len()].to_vec()
    });
    page.section("Water balance", Table::untyped(columns, rows));

    if summary.duration_s > 0 {
        let energy = &summary.energy;
        page.section("Pumps", energy_table(&energy.pumps, energy.pumping_peak_kw));
        if energy.demand_charge != 0.0 {
            page.text(format!("The demand charge adds {}.", fixed(energy.demand_charge, 2)));
        }
        page.section("Turbines", energy_table(&energy.turbines, f64::NAN));
    }
    page
}

/// The machines that handle most energy, and the sum of all.
fn energy_table(machines: &[MachineEnergy], combined_peak: f64) -> Table {
    const SHOWN: usize = 10;
    let mut ranked: Vec<_> = machines.iter().collect();
    ranked.sort_by(|a, b| b.energy_kwh.total_cmp(&a.energy_kwh));
    let rows = ranked.iter().take(SHOWN).map(|machine| {
        vec![
            machine.id.clone(),
            fixed(machine.energy_kwh, 1),
            fixed(machine.peak_kw, 1),
            fixed(machine.running_hours, 1),
            fixed(machine.cost, 2),
        ]
    });
    let (energy, cost): (f64, Option<f64>) =
        (ranked.iter().map(|one| one.energy_kwh).sum(), ranked.iter().map(|one| one.cost).sum());
    let total = (machines.len() > 1).then(|| {
        vec![format!("all {}", machines.len()), fixed(energy, 1), fixed(combined_peak, 1), "".into(), fixed(cost, 2)]
    });
    Table::untyped(&["", "kWh", "peak kW", "hours", "cost"], rows.chain(total))
}

/// Every node and link of a network that is small enough to read, and the machines of any.
pub(crate) fn instant_tables(state: State<'_>) -> [(&'static str, Table); 3] {
    const SMALL: usize = 30;
    let network = state.network();
    let is_small = network.nodes.len().max(network.links.len()) <= SMALL;
    let nodes = network.nodes().take_while(|_| is_small).map(|(node, id)| {
        vec![id.into(), fixed(state.head(node), 2), fixed(state.pressure(node), 2), fixed(state.demand(node) * 1e3, 3)]
    });
    let links = network.links().take_while(|_| is_small).map(|(link, id)| {
        vec![
            id.into(),
            fixed(state.flow(link) * 1e3, 3),
            fixed(state.head_drop(link), 2),
            state.status(link).name().into(),
        ]
    });
    let machines =
        network.links().filter(|&(link, _)| is_machine(&network[link].component)).take(SMALL).map(|(link, _)| {
            let (gain, power) =
                (state.head_drop(link).map(|drop| -drop), Some(state.power(link) / 1e3).filter(|&power| power > 0.0));
            vec![network[link].label(), fixed(state.flow(link) * 1e3, 3), fixed(gain, 2), fixed(power, 2)]
        });
    [
        ("Nodes", Table::untyped(&["", "head m", "pressure m", "demand L/s"], nodes)),
        ("Links", Table::untyped(&["", "flow L/s", "head lost m", "status"], links)),
        ("Machines", Table::untyped(&["", "flow L/s", "head added m", "kW"], machines)),
    ]
}
