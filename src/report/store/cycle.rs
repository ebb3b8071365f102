//! What every storage scheme reports of a charge and a discharge.

use serde_json::{Map, Value, json};

use crate::economics::Finance;
use crate::network::{DarcyFormula, Fluid};
use crate::physics::{JOULES_PER_KWH, Water};
use crate::report::chart::{Chart, Series};
use crate::report::page::Page;
use crate::report::table::Table;
use crate::storage::cycle::Cycle;
use crate::storage::trial::{Sample, Stroke, Trial};
use crate::wording::fixed;
use crate::wording::{percent, rounded};

/// Names, or keys of the study file, with their values in words.
pub(super) type Pairs = Vec<(&'static str, String)>;

pub(super) fn kwh(joules: f64) -> f64 {
    joules / JOULES_PER_KWH
}

pub(super) fn hours(seconds: f64) -> f64 {
    seconds / 3600.0
}

/// The prefix that suits a scheme's energies and powers, and its size in kWh or kW.
fn prefix(cycle: &Cycle) -> (&'static str, f64) {
    if kwh(cycle.output()) < 1e4 { ("k", 1.0) } else { ("M", 1e3) }
}

pub(super) fn summary(cycle: &Cycle) -> Pairs {
    let (prefix, size) = prefix(cycle);
    let stroke = |joules: f64, seconds: f64, watts: f64| {
        let [energy, time, power] = [kwh(joules) / size, hours(seconds), watts / 1e3 / size].map(rounded);
        format!("{energy} {prefix}Wh in {time} h, at a mean of {power} {prefix}W")
    };
    let volume = if cycle.volume < 1e3 { rounded(cycle.volume) } else { fixed(cycle.volume, 0) };
    vec![
        ("round-trip efficiency", format!("{} %", fixed(100.0 * cycle.efficiency(), 3))),
        ("charge", stroke(cycle.input(), cycle.fill_time(), cycle.pump_power())),
        ("discharge", stroke(cycle.output(), cycle.drain_time(), cycle.turbine_power())),
        ("water", format!("{volume} m³ at a mean head of {} m", rounded(cycle.head))),
    ]
}

pub(super) fn add_losses(page: &mut Page, cycle: &Cycle, is_whole: bool) {
    let ((prefix, size), losses) = (prefix(cycle), cycle.losses());
    let row = |(cause, joules): (&str, f64)| {
        vec![cause.into(), fixed(kwh(joules) / size, 3), fixed(100.0 * joules / cycle.input(), 2)]
    };
    page.section(
        "Losses in a cycle",
        Table::untyped(&["cause", &format!("{prefix}Wh"), "% of input"], losses.map(row)),
    );
    if is_whole {
        let shares = losses.map(|(_, joules)| 100.0 * joules / cycle.input()).into();
        let bars = Chart::bars("% of the input", &losses.map(|(cause, _)| cause.into()), &[("lost", shares)]);
        page.figure(bars, "Where the energy goes that is not given back.");
    }
}

pub(super) fn add_trial(page: &mut Page, cycle: &Cycle, trial: &Trial, is_whole: bool) {
    let ((prefix, size), Trial { charge, discharge, .. }) = (prefix(cycle), trial);
    let row = |name: &str, [input, output, fill, drain]: [f64; 4]| {
        let numbers = [kwh(input) / size, kwh(output) / size, 100.0 * output / input, hours(fill), hours(drain)];
        [name.into()].into_iter().chain(numbers.map(|number| fixed(number, 3))).collect()
    };
    let rows = [
        row("the laws", [cycle.input(), cycle.output(), cycle.fill_time(), cycle.drain_time()]),
        row("the solver", [charge.energy, discharge.energy, charge.seconds, discharge.seconds]),
    ];
    let [input, output] = ["input", "output"].map(|name| format!("{name}\n{prefix}Wh"));
    page.section(
        "Run as a network",
        Table::untyped(&["by", &input, &output, "round trip\n%", "fill\nh", "drain\nh"], rows),
    );
    if is_whole {
        let lines = |value: &dyn Fn(&Sample) -> f64| {
            [("charge", charge, 0.0), ("discharge", discharge, charge.seconds)].map(|(name, stroke, start)| {
                Series::line(name, stroke.samples.iter().map(|sample| (hours(start + sample.time), value(sample))))
            })
        };
        let powers = lines(&|sample| sample.power / 1e3 / size);
        let caption = "The power that the pump draws and the turbine gives, from the solver.";
        page.figure(Chart::plot_from_origin("hours", &format!("power, {prefix}W"), &powers), caption);
        if cycle.swing > 0.0 {
            let caption = "The reservoir's level above the lower water, from the solver.";
            page.figure(Chart::plot("hours", "level, m", &lines(&|sample| sample.head)), caption);
        }
    }
}

pub(super) fn losses_json(cycle: &Cycle) -> Value {
    object(cycle.losses().map(|(cause, joules)| (cause.replace(' ', "_"), kwh(joules))))
}

pub(super) fn trial_json(trial: &Trial) -> Value {
    let stroke = |stroke: &Stroke| json!({"energy_kwh": kwh(stroke.energy), "volume_m3": stroke.volume, "time_h": hours(stroke.seconds)});
    json!({
        "round_trip_efficiency": trial.efficiency(),
        "charge": stroke(&trial.charge),
        "discharge": stroke(&trial.discharge),
        "largest_difference": trial.difference,
    })
}

pub(super) fn object(pairs: impl IntoIterator<Item = (impl Into<String>, impl Into<Value>)>) -> Value {
    Value::Object(pairs.into_iter().map(|(key, value)| (key.into(), value.into())).collect::<Map<_, _>>())
}

pub(super) fn water_assumption(fluid: &Fluid) -> (&'static str, String) {
    let water = Water::new(fluid);
    let formula = match water.darcy_formula {
        DarcyFormula::Colebrook => "Colebrook",
        DarcyFormula::SwameeJain => "Swamee and Jain",
        DarcyFormula::Chen => "Chen",
    };
    let [density, viscosity] = [water.density, 1e6 * water.viscosity].map(rounded);
    (
        "water",
        format!("{density} kg/m³, {viscosity} cSt, g = {} m/s²; friction from roughness by {formula}", water.gravity),
    )
}

pub(super) fn finance_in_words(finance: &Finance) -> String {
    format!("{} years at {}, with steady prices", finance.years, percent(finance.discount_rate))
}
