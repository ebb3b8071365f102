//! What every storage scheme reports of a charge and a discharge.

use serde_json::{Value, json};

use super::{Pairs, hours, kwh, object};
use crate::storage::cycle::Cycle;
use crate::storage::simulation::{CycleSimulation, PowerSample, SimulatedStroke};
use leat_core::wording::{Quantity, Text, fixed, rounded, text};
use leat_report::chart::{Axis, Chart, Series};
use leat_report::page::Page;
use leat_report::table::{Column, Table, row};

/// The prefix that suits a scheme's energies and powers, and its size in kWh or kW.
fn prefix(cycle: &Cycle) -> (&'static str, f64) {
    if kwh(cycle.output()) < 1e4 { ("k", 1.0) } else { ("M", 1e3) }
}

pub(crate) fn summary(cycle: &Cycle) -> Pairs {
    let (prefix, size) = prefix(cycle);
    let stroke = |joules: f64, seconds: f64, watts: f64| {
        let [energy, time, power] = [kwh(joules) / size, hours(seconds), watts / 1e3 / size].map(rounded);
        Text::from(format!("{energy} {prefix}Wh in {time} h, at a mean of {power} {prefix}W"))
    };
    let volume = Quantity::Volume.of(cycle.volume);
    let volume = if cycle.volume < 1e3 { volume } else { volume.decimals(0) };
    vec![
        ("round-trip efficiency", text!("{} %", fixed(100.0 * cycle.efficiency(), 3))),
        ("charge", stroke(cycle.input(), cycle.fill_time(), cycle.pump_power())),
        ("discharge", stroke(cycle.output(), cycle.drain_time(), cycle.turbine_power())),
        ("water", text!("{} at a mean head of {}", volume, Quantity::Length.of(cycle.head))),
    ]
}

pub(crate) fn add_losses(page: &mut Page, cycle: &Cycle, is_whole: bool) {
    let ((prefix, size), losses) = (prefix(cycle), cycle.losses());
    let columns = [Column::text("cause"), Column::number(format!("{prefix}Wh"), 3), Column::number("% of input", 2)];
    let rows = losses.map(|(cause, joules)| row![cause, kwh(joules) / size, 100.0 * joules / cycle.input()]);
    page.section("Losses in a cycle", Table::new(columns, rows));
    if is_whole {
        let shares = losses.map(|(_, joules)| 100.0 * joules / cycle.input()).into();
        let bars = Chart::bars("% of the input", &losses.map(|(cause, _)| cause.into()), &[("lost", shares)]);
        page.figure(bars, "Where the energy goes that is not given back.");
    }
}

pub(crate) fn add_simulation(page: &mut Page, cycle: &Cycle, simulation: &CycleSimulation, is_whole: bool) {
    let ((prefix, size), CycleSimulation { charge, discharge, .. }) = (prefix(cycle), simulation);
    let row = |name: &str, [input, output, fill, drain]: [f64; 4]| {
        row![name, kwh(input) / size, kwh(output) / size, 100.0 * output / input, hours(fill), hours(drain)]
    };
    let rows = [
        row("the laws", [cycle.input(), cycle.output(), cycle.fill_time(), cycle.drain_time()]),
        row("the solver", [charge.energy, discharge.energy, charge.seconds, discharge.seconds]),
    ];
    let [input, output] = ["input", "output"].map(|name| format!("{name}\n{prefix}Wh"));
    let figures = [input.as_str(), &output, "round trip\n%", "fill\nh", "drain\nh"].map(|name| Column::number(name, 3));
    page.section("Run as a network", Table::new([Column::text("by")].into_iter().chain(figures), rows));
    if is_whole {
        let lines = |value: &dyn Fn(&PowerSample) -> f64| {
            [("charge", charge, 0.0), ("discharge", discharge, charge.seconds)].map(|(name, stroke, start)| {
                Series::line(name, stroke.samples.iter().map(|sample| (hours(start + sample.time), value(sample))))
            })
        };
        let powers = lines(&|sample| sample.power / 1e3 / size);
        let caption = "The power that the pump draws and the turbine gives, from the solver.";
        page.figure(Chart::plot_from_origin("hours", format!("power, {prefix}W"), &powers), caption);
        if cycle.level_range > 0.0 {
            let caption = "The reservoir's level above the lower water, from the solver.";
            page.figure(
                Chart::plot("hours", Axis::of("level", Quantity::Length), &lines(&|sample| sample.head)),
                caption,
            );
        }
    }
}

pub(crate) fn losses_json(cycle: &Cycle) -> Value {
    object(cycle.losses().map(|(cause, joules)| (cause.replace(' ', "_"), kwh(joules))))
}

pub(crate) fn simulation_json(simulation: &CycleSimulation) -> Value {
    let stroke = |stroke: &SimulatedStroke| json!({"energy_kwh": kwh(stroke.energy), "volume_m3": stroke.volume, "time_h": hours(stroke.seconds)});
    json!({
        "round_trip_efficiency": simulation.efficiency(),
        "charge": stroke(&simulation.charge),
        "discharge": stroke(&simulation.discharge),
        "largest_difference": simulation.difference,
    })
}
