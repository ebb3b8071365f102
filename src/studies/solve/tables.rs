//! A run in a few tables.

use super::time_series::is_machine;
use leat_core::network::Network;
use leat_core::simulation::{MachineEnergy, PressureAt, State, Summary};
use leat_core::wording::{Quantity, clock, count, fixed};
use leat_report::page::Page;
use leat_report::table::{Column, Table, row};

pub(super) fn of_summary(title: &str, network: &Network, summary: &Summary) -> Page {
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
        Some(row![name, *pressure_m, node, clock(*time_s)])
    });
    let pressure = Column::measure("pressure", Quantity::Pressure, 2);
    page.section(
        "Pressure",
        Table::new([Column::text(""), pressure, Column::text("junction"), Column::number("time", 0)], extremes),
    );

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
    let balance = match summary.duration_s {
        0 => Table::new(
            [Column::text(""), Column::measure("", Quantity::Flow, 2)],
            entries.map(|(name, flow)| row![name, flow]),
        ),
        seconds => Table::new(
            [Column::text(""), Column::measure("mean", Quantity::Flow, 2), Column::measure("", Quantity::Volume, 1)],
            entries.map(|(name, flow)| row![name, flow, flow * seconds as f64]),
        ),
    };
    page.section("Water balance", balance);

    if summary.duration_s > 0 {
        let energy = &summary.energy;
        page.section("Pumps", energy_table(&energy.pumps, Some(energy.pumping_peak_kw)));
        if energy.demand_charge != 0.0 {
            page.text(format!("The demand charge adds {}.", fixed(energy.demand_charge, 2)));
        }
        page.section("Turbines", energy_table(&energy.turbines, None));
    }
    page
}

/// The machines that handle most energy, and the sum of all.
fn energy_table(machines: &[MachineEnergy], combined_peak: Option<f64>) -> Table {
    const SHOWN: usize = 10;
    let mut ranked: Vec<_> = machines.iter().collect();
    ranked.sort_by(|a, b| b.energy_kwh.total_cmp(&a.energy_kwh));
    let rows =
        ranked.iter().take(SHOWN).map(|one| row![&one.id, one.energy_kwh, one.peak_kw, one.running_hours, one.cost]);
    let (energy, cost): (f64, Option<f64>) =
        (ranked.iter().map(|one| one.energy_kwh).sum(), ranked.iter().map(|one| one.cost).sum());
    let total = (machines.len() > 1).then(|| row![format!("all {}", machines.len()), energy, combined_peak, "", cost]);
    let figures =
        [("kWh", 1), ("peak kW", 1), ("hours", 1), ("cost", 2)].map(|(name, decimals)| Column::number(name, decimals));
    Table::new([Column::text("")].into_iter().chain(figures), rows.chain(total))
}

/// Every node and link of a network that is small enough to read, and the machines of any.
pub(super) fn of_instant(state: State<'_>) -> [(&'static str, Table); 3] {
    const SMALL: usize = 30;
    let network = state.network();
    let is_small = network.nodes.len().max(network.links.len()) <= SMALL;
    let nodes = network.nodes().take_while(|_| is_small);
    let nodes = nodes.map(|(node, id)| row![id, state.head(node), state.pressure(node), state.demand(node)]);
    let links = network.links().take_while(|_| is_small);
    let links = links.map(|(link, id)| row![id, state.flow(link), state.head_drop(link), state.status(link).name()]);
    let machines = network.links().filter(|&(link, _)| is_machine(&network[link].component)).take(SMALL);
    let machines = machines.map(|(link, _)| {
        let kilowatts = Some(state.power(link) / 1e3).filter(|&power| power > 0.0);
        row![network[link].label(), state.flow(link), state.head_drop(link).map(|drop| -drop), kilowatts]
    });
    let (id, head, flow) = (
        || Column::text(""),
        |name: &str| Column::measure(name, Quantity::Length, 2),
        |name: &str| Column::measure(name, Quantity::Flow, 3),
    );
    let pressure = Column::measure("pressure", Quantity::Pressure, 2);
    [
        ("Nodes", Table::new([id(), head("head"), pressure, flow("demand")], nodes)),
        ("Links", Table::new([id(), flow("flow"), head("head lost"), Column::text("status")], links)),
        ("Machines", Table::new([id(), flow("flow"), head("head added"), Column::number("kW", 2)], machines)),
    ]
}
