//! Protection, bursts, check valves and regulating valves.

use std::f64::consts::TAU;

use serde_json::json;

use super::*;
use crate::support::assert_close;

/// In metres of water at 20 °C.
const ATMOSPHERE: f64 = 101_325.0 / (998.2 * GRAVITY);

#[test]
fn a_surge_tank_swings_as_a_pendulum_for_as_long_as_it_needs() {
    let event = json!({"valves": {"VALVE": [[0, 1], [0.1, 0]]}, "surge_tanks": {"V": {"area": 2}}});
    let heads = surge(&main_to_valve(1000.0, 50.0, 1.0), event).heads("V");
    let period = TAU * (1000.0 * 2.0 / (GRAVITY * AREA)).sqrt();
    let swing = AREA * (1000.0 / (GRAVITY * AREA * 2.0)).sqrt();
    let (peak, trough) = (heads.between(0.0, period).peak(), heads.between(0.0, period).trough());
    assert_close(peak.1 - 50.0, swing, 0.005 * swing);
    assert_close(50.0 - trough.1, swing, 0.005 * swing);
    assert_close(trough.0, 0.75 * period, 0.005 * period);
}

#[test]
fn an_air_vessel_follows_a_rigid_column() {
    let event = json!({
        "duration": 40, "valves": {"VALVE": [[0, 1], [0.01, 0]]},
        "air_vessels": {"V": {"gas_volume": 1, "polytropic": 1.3, "volume": 1.1}},
    });
    let results = surge(&main_to_valve(300.0, 30.0, 1.5), event);
    let head_of = |gas: f64| (30.0 + ATMOSPHERE) / gas.powf(1.3) - ATMOSPHERE;
    let [_, gas] =
        runge_kutta([1.5 * AREA, 1.0], 40.0, |_, [flow, gas]| [GRAVITY * AREA * (30.0 - head_of(gas)) / 300.0, -flow]);
    for time in [3.0, 6.0, 12.0, 16.0] {
        assert_close(results.heads("V").at(time), head_of(gas.at(time)), 0.3);
    }
    assert_close(results.number("/devices/0/largest_gas_volume_m3"), gas.peak().1, 0.005);
    results.warning("protection_drained", &["V"]);
}

#[test]
fn a_relief_valve_caps_the_rise_and_spills_the_rest() {
    // A small one is fully open, and a large one is between its set pressure and a tenth above it.
    for (diameter, is_fully_open) in [(0.03, true), (0.08, false)] {
        let event = json!({
            "duration": 1.5, "valves": {"VALVE": [[0, 1], [0, 0]]},
            "relief_valves": {"V": {"set_pressure": "70 m", "diameter": diameter}},
        });
        let results = surge(&main_to_valve(1000.0, 60.0, 1.0), event);
        let orifice = |head: f64| 0.6 * FRAC_PI_4 * diameter * diameter * (2.0 * GRAVITY * head).sqrt();
        let spill = |head: f64| if head > 77.0 { orifice(head) } else { orifice(77.0) * (head - 70.0) / 7.0 };
        let head = root([70.0, 200.0], |head| head - 60.0 - IMPEDANCE * (AREA - spill(head)));
        assert_eq!(head > 77.0, is_fully_open);
        assert_close(results.heads("V").peak().1, head, 0.01);
        assert_close(results.number("/devices/0/spilled_m3"), 1.5 * spill(head), 1e-4);
    }
}

/// R feeds a main through VALVE at 1 m/s, and the main ends at a head of 20 m.
fn valve_to_main() -> Value {
    json!({
        "reservoirs": [{"id": "R", "head": 70}, {"id": "OUT", "head": 20}],
        "junctions": junctions(&["V"]),
        "pipes": [pipe("MAIN", ["V", "OUT"], 1000.0)],
        "valves": [throttle("VALVE", ["R", "V"], 50.0, 1.0)],
    })
}

fn closure_with_air_valve([inlet, outlet]: [f64; 2], duration: f64) -> Results {
    let event = json!({
        "duration": duration, "valves": {"VALVE": [[0, 1], [0, 0]]}, "outlet_elevations": {"OUT": -50},
        "air_valves": {"V": {"inlet_diameter": inlet, "outlet_diameter": outlet}},
    });
    surge(&valve_to_main(), event)
}

#[test]
fn a_large_air_valve_holds_the_pressure_at_zero_until_the_column_returns() {
    // Against 20 m, the column loses 20/B of flow at the valve at once, and twice that in each round trip.
    let results = closure_with_air_valve([0.15, 0.15], 12.0);
    let flows = [1.0, 3.0, 5.0].map(|passes| AREA - passes * 20.0 / IMPEDANCE);
    assert_close(results.heads("V").trough().1, 0.0, 0.02);
    assert_close(results.number("/devices/0/largest_gas_volume_m3"), 2.0 * flows.iter().sum::<f64>(), 0.002);
    // The pocket closes in the sixth round trip, and the flow that it stops gives Joukowsky's rise.
    assert_close(results.heads("V").at(11.0), IMPEDANCE * (11.0 * 20.0 / IMPEDANCE - AREA), 0.5);
}

#[test]
fn a_small_air_valve_is_choked() {
    // A choked jet passes 0.6847·p·A/√(R·T) of air, and the pocket has the pressure at which that fills the gap.
    let free_air = 0.6847 * 0.6 * FRAC_PI_4 * 0.015 * 0.015 * (287.05 * 293.15f64).sqrt();
    let head =
        root([-10.0, 0.0], |head| (AREA - (20.0 - head) / IMPEDANCE) - free_air * ATMOSPHERE / (ATMOSPHERE + head));
    assert!(head < -0.48 * ATMOSPHERE);
    assert_close(closure_with_air_valve([0.015, 0.015], 1.5).heads("V").at(1.4), head, 0.02);
}

#[test]
fn a_small_outlet_cushions_the_return() {
    let [slam, cushioned] =
        [0.15, 0.005].map(|outlet| closure_with_air_valve([0.15, outlet], 40.0).heads("V").peak().1);
    assert!(cushioned < 0.8 * slam, "{cushioned} against {slam}");
}

#[test]
fn a_burst_draws_from_both_sides() {
    let network = json!({
        "reservoirs": [{"id": "R", "head": 80}],
        "junctions": junctions(&["MID", "END"]),
        "pipes": [pipe("FIRST", ["R", "MID"], 1000.0), pipe("SECOND", ["MID", "END"], 1000.0)],
    });
    let results = surge(&network, json!({"duration": 1.5, "bursts": {"MID": [[0.1, 0], [0.3, 0.004]]}}));
    let head = root([0.0, 80.0], |head| 0.004 * head.sqrt() - 2.0 * (80.0 - head) / IMPEDANCE);
    assert_close(results.heads("MID").at(1.0), head, 0.01);
}

#[test]
fn a_check_valve_traps_the_surge() {
    let mut network = main_to_valve(1000.0, 150.0, 1.0);
    network["pipes"][0]["check_valve"] = json!(true);
    let results = surge(&network, json!({"duration": 9, "valves": {"VALVE": [[0, 1], [0.1, 0]]}}));
    // With no check valve, the head would be as far below 150 m at these times.
    for time in [3.0, 7.0] {
        assert_close(results.heads("V").at(time), 150.0 + IMPEDANCE * AREA, 0.01);
    }
}

#[test]
fn a_shut_valve_or_pipe_opens_to_its_stated_loss() {
    let expected = root([0.0, 100.0], |head| AREA * 0.5 * (head / 100.0).sqrt() - (100.0 - head) / IMPEDANCE);
    let mut network = main_to_valve(1000.0, 100.0, 0.5);
    network["valves"][0]["status"] = json!("closed");
    let results =
        folder_of(&network, &json!({})).json(&["surge", "net.json", "--open", "VALVE=0.2s", "--duration", "2.5s"]);
    assert_close(results.heads("V").at(2.0), expected, 0.01);

    let loss = network["valves"][0]["setting"].clone();
    network = json!({"reservoirs": network["reservoirs"], "pipes": [pipe("MAIN", ["R", "OUT"], 1000.0)]});
    network["pipes"][0]["status"] = json!("closed");
    let results = surge(
        &network,
        json!({"duration": 1.5, "valves": {"MAIN": [[0, 0], [0.2, 1]]}, "valve_losses": {"MAIN": loss}}),
    );
    assert_close(results.of_link("MAIN", "flow_m3s").at(1.0), (100.0 - expected) / IMPEDANCE, 1e-5);
}

#[test]
fn a_float_valve_holds_its_opening() {
    // The wave of a closure above meets the inlet of a break-pressure tank, which had 50 m to throttle.
    let network = json!({
        "reservoirs": [{"id": "R", "head": 100}],
        "break_pressure_tanks": [{"id": "BOX", "elevation": 50}],
        "junctions": [{"id": "V", "elevation": 0}, {"id": "MID", "elevation": 0}, {"id": "TAP", "elevation": 0, "demand": 0.2 * AREA}],
        "pipes": [pipe("FIRST", ["V", "MID"], 1000.0), pipe("SECOND", ["MID", "BOX"], 500.0), pipe("LAST", ["BOX", "TAP"], 100.0)],
        "valves": [throttle("VALVE", ["R", "V"], 1e-3, 0.2)],
    });
    let results = surge(&network, json!({"duration": 2.9, "valves": {"VALVE": [[0, 1], [0, 0]]}, "record": ["MID"]}));
    let arriving = 100.0 - 0.2 * IMPEDANCE * AREA;
    let at_inlet = root([50.0, 100.0], |head| head - arriving + IMPEDANCE * 0.2 * AREA * ((head - 50.0) / 50.0).sqrt());
    assert_close(results.heads("MID").at(1.5), arriving, 0.01);
    assert_close(results.heads("MID").at(2.5), at_inlet, 0.01);
}

/// A PRV between a reservoir at 100 m and a main at 40 m, in which a valve at the far end halves its opening at once.
fn wave_meets_prv(stroke_times: Value, duration: f64) -> Results {
    let network = json!({
        "reservoirs": [{"id": "R", "head": 100}, {"id": "OUT", "head": 0}],
        "junctions": junctions(&["LOW", "V"]),
        "pipes": [pipe("MAIN", ["LOW", "V"], 1000.0)],
        "valves": [
            {"id": "PRV", "from": "R", "to": "LOW", "type": "PRV", "diameter": BORE, "setting": "40 m"},
            throttle("VALVE", ["V", "OUT"], 40.0, 0.4),
        ],
    });
    let event = json!({
        "duration": duration, "valves": {"VALVE": [[0, 1], [0.1, 0.5]]}, "record": ["LOW"],
        "valve_losses": {"PRV": 2.0 * GRAVITY * 60.0}, "stroke_times": stroke_times,
    });
    surge(&network, event)
}

#[test]
fn a_prv_holds_its_opening_or_strokes_at_its_rate() {
    let joukowsky = IMPEDANCE * AREA;
    let wave = root([40.0, 100.0], |head| head - 40.0 - joukowsky * (0.4 - 0.2 * (head / 40.0).sqrt())) - 40.0;
    // Wide open it would pass 1 m/s under its 60 m, so it starts at an opening of 0.4.
    let outlet = |opening: f64| {
        root([0.0, 100.0], |head| {
            head - 40.0 - 2.0 * wave - joukowsky * (opening * ((100.0 - head) / 60.0).sqrt() - 0.4)
        })
    };
    assert_close(wave_meets_prv(json!({}), 2.9).heads("LOW").at(2.5), outlet(0.4), 0.01);
    // The wave arrives at 1 s, and the valve then closes by a twentieth in each second.
    assert_close(wave_meets_prv(json!({"PRV": 20}), 2.9).heads("LOW").at(2.5), outlet(0.4 - 1.5 / 20.0), 0.03);
    let quick = wave_meets_prv(json!({"PRV": 0.2}), 40.0);
    assert_close(quick.heads("LOW").between(1.2, 40.0).peak().1, 40.0, 0.01);
    assert_close(quick.of_link("PRV", "flow_m3s").last(), 0.2 * AREA, 1e-5);
}
